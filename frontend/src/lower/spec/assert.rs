//! Checking a claim.
//!
//! What is universal becomes checks in a straight line. Anything else fails in a side branch, which
//! a run may take if it can assume the opposite.

use super::{Claim, Form};
use crate::acsl::{Expr, Kind};
use crate::cfg::Explanation;
use crate::ir::{ObjectId, Term};
use crate::lower::{Lowerer, Value};
use crate::{Result, limits};

/// One pass over a clause.
pub(super) struct Pass<'w> {
    /// The ghosts of a loop invariant, and how many of them have been met.
    pub witnesses: Option<&'w mut Vec<ObjectId>>,
    pub met: usize,
    /// If not, the pass only updates the witnesses.
    pub checks: bool,
}

impl<'a> Lowerer<'a> {
    pub(super) fn assert_clause(
        &mut self,
        claim: Claim<'a>,
        witnesses: Option<&mut Vec<ObjectId>>,
    ) -> Result<()> {
        self.assert_claim(claim, true.into(), &mut Pass { witnesses, met: 0, checks: true })
    }

    pub(super) fn choose_witnesses(
        &mut self,
        claim: Claim<'a>,
        witnesses: &mut Vec<ObjectId>,
    ) -> Result<()> {
        self.assert_claim(
            claim,
            true.into(),
            &mut Pass { witnesses: Some(witnesses), met: 0, checks: false },
        )
    }

    /// Checks a claim in the runs where `when` holds.
    fn assert_claim(&mut self, claim: Claim<'a>, when: Term, pass: &mut Pass) -> Result<()> {
        self.spend(claim.scope.span)?;
        if !pass.checks && !claim.formula.is_quantified {
            return Ok(());
        }
        match self.form(&claim)? {
            Form::Inner(inner) => self.assert_claim(inner, when, pass),
            Form::Both(a, b) => {
                self.assert_claim(a, when.clone(), pass)?;
                self.assert_claim(b, when, pass)
            }
            Form::Either(a, b) if !(a.formula.is_quantified && b.formula.is_quantified) => {
                let (a, b) = if a.formula.is_quantified { (b, a) } else { (a, b) };
                let excused = self.provided(when.clone(), |this| this.holds(&a))?;
                self.assert_claim(b, when.and(excused.negated()), pass)
            }
            Form::Some(binders, body) => {
                let shown = self.provided(false.into(), |this| this.likely(binders, body, pass))?;
                if pass.checks { self.fail_unless(claim, when, shown) } else { Ok(()) }
            }
            _ if !pass.checks => Ok(()),
            Form::Either(..) => self.fail_unless(claim, when, false.into()),
            Form::All(binders, body) => {
                let body = self.at_any_index(binders, body)?;
                self.assert_claim(body, when, pass)
            }
            Form::Valid(cells) => self.assert_valid(cells, &claim, when),
            Form::Separated(first, second) => self.assert_separated([first, second], &claim, when),
            Form::Plain => {
                let (holds, explanation) =
                    self.provided(when.clone(), |this| this.explained(&claim))?;
                self.assert(when.implies(holds), explanation, claim.scope.span);
                Ok(())
            }
        }
    }

    /// Whether a claim without quantifiers holds, and what to say if it does not.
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
            _ => self.holds(claim)?,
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

    /// Opens the side branch, unless the claim is `shown` to hold.
    fn fail_unless(&mut self, claim: Claim<'a>, when: Term, shown: Term) -> Result<()> {
        let span = claim.scope.span;
        // No run should get to the check in the branch, so this one tells whether the clause is reached.
        self.assert(true.into(), Explanation::new("", []), span);
        let (settled, open) = self.fork(when.implies(shown), span);
        self.at = open;
        let chosen = self.choice(span);
        let passed;
        (self.at, passed) = self.fork(chosen, span);
        let explanation = self.explanation(&claim);
        self.assume_claim(claim.negated(), true.into())?;
        self.assert(false.into(), explanation, span);
        self.at = self.join(settled, passed, span);
        Ok(())
    }
}

/// The first use of each name, and of `\result`.
fn free_names<'a>(expr: &'a Expr, found: &mut Vec<&'a Expr>) {
    match &expr.kind {
        Kind::Name(_) | Kind::Result if found.iter().all(|old| old.as_name() != expr.as_name()) => {
            found.push(expr);
        }
        Kind::Apply(_, arguments) => arguments.iter().for_each(|part| free_names(part, found)),
        kind => kind.children().into_iter().for_each(|part| free_names(part, found)),
    }
}
