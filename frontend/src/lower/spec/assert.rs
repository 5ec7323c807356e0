//! Checking a claim: one check for each conjunct, so that a failure names the part at fault.

use super::{Claim, Form};
use crate::acsl::{Expr, Kind};
use crate::cfg::{Explanation, FoldOp};
use crate::ir::Term;
use crate::lower::{Lowerer, Value};
use crate::{Result, limits};

impl<'a> Lowerer<'a> {
    /// Checks a claim where the guard holds, for all values of the variables that are bound.
    pub(super) fn assert_claim(&mut self, claim: Claim<'a>) -> Result<()> {
        self.spend(claim.scope.span)?;
        match self.form(&claim)? {
            Form::Inner(inner) => self.assert_claim(inner),
            Form::Both(a, b) => {
                self.assert_claim(a)?;
                self.assert_claim(b)
            }
            Form::Either(a, b)
                if claim.formula.is_about_memory()
                    || !(a.formula.is_quantified && b.formula.is_quantified) =>
            {
                self.unless_simpler(a, b, Self::assert_claim)
            }
            Form::Quantified(FoldOp::Forall, binders, body) => {
                let check = |this: &mut Self, body: &Claim<'a>| {
                    this.assert_claim(body.clone()).map(|()| true.into())
                };
                self.quantify(FoldOp::Forall, binders, body, check).map(drop)
            }
            Form::Valid(cells) => self.assert_valid(cells, &claim),
            Form::Separated(first, second) => self.assert_separated([first, second], &claim),
            Form::Plain | Form::Either(..) | Form::Quantified(..) => {
                let (holds, explanation) = self.explained(&claim)?;
                self.assert(holds, explanation, claim.scope.span);
                Ok(())
            }
        }
    }

    /// Whether a claim holds, and what to say if it does not.
    fn explained(&mut self, claim: &Claim<'a>) -> Result<(Term, Explanation<Term>)> {
        let Claim { formula, scope, is_positive } = claim;
        let mut explanation = self.explanation(claim);
        let holds = match &formula.kind {
            Kind::Compare(op, a, b) => {
                let op = if *is_positive { *op } else { op.negated() };
                let (a, b) = (self.term(a, scope)?, self.term(b, scope)?);
                if let (Value::Int(a, _), Value::Int(b, _)) = (&a, &b) {
                    explanation.template += &format!(": {{}} {} {{}} is false", op.symbol());
                    explanation.values = vec![a.clone(), b.clone()];
                }
                self.logic_comparison(op, &a, &b, formula.span)?
            }
            _ => self.formula(claim)?,
        };
        Ok((holds, explanation))
    }

    /// Quotes the part of a clause that fails, and shows its variables.
    pub(super) fn explanation(&mut self, claim: &Claim<'a>) -> Explanation<Term> {
        let words = self.sources.snippet(claim.formula.span).split_whitespace();
        let text = words.filter(|word| !matches!(*word, "@" | "//@")).collect::<Vec<_>>().join(" ");
        let outcome = if claim.is_positive { "fails" } else { "holds" };
        let mut explanation =
            Explanation::new(format!("`{}` {outcome}", text.replace("{}", "{ }")), []);
        let mut names = Vec::new();
        free_names(claim.formula, &mut names);
        for expr in names.into_iter().take(limits::MAX_MENTIONS) {
            let name = expr.as_name().unwrap_or("\\result");
            if let Ok(Value::Int(term, _)) = self.unevaluated(|this| this.term(expr, &claim.scope))
            {
                explanation.mentions.push((name.into(), term));
            }
        }
        explanation
    }
}

/// The first use of each name that is not bound inside, and of `\result`.
fn free_names<'a>(expr: &'a Expr, found: &mut Vec<&'a Expr>) {
    match &expr.kind {
        Kind::Name(_) | Kind::Result if found.iter().all(|old| old.as_name() != expr.as_name()) => {
            found.push(expr);
        }
        Kind::Quantified(_, binders, body) => {
            let mut inner = found.clone();
            free_names(body, &mut inner);
            let is_free = |own: &&Expr| binders.iter().all(|b| own.as_name() != Some(&b.name));
            found.extend(inner.split_off(found.len()).into_iter().filter(is_free));
        }
        Kind::Apply(_, arguments) => arguments.iter().for_each(|part| free_names(part, found)),
        kind => kind.children().into_iter().for_each(|part| free_names(part, found)),
    }
}
