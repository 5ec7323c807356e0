//! Checking a claim.
//!
//! What is universal becomes checks in a straight line. Anything else fails in a side branch, which
//! a run may take if it can assume the opposite. Invariants are universal, so they can rule out that
//! branch for an `\exists` only by naming an index: it is closed wherever a likely index will do.

use super::term::integer;
use super::{Claim, Form, Meaning, Scope};
use crate::acsl::{Binder, Expr, Kind};
use crate::cfg::{Explanation, IntType};
use crate::ir::{Label, ObjectId, Place, Term, Type};
use crate::lower::{Lowerer, Value};
use crate::table::Id;
use crate::{Result, limits};

/// One pass over a clause.
struct Pass<'w> {
    /// The ghosts of a loop invariant, and how many of them have been met.
    witnesses: Option<&'w mut Vec<ObjectId>>,
    met: usize,
    /// If not, the pass only updates the witnesses.
    checks: bool,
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

    /// Whether the body of an `\exists` holds at a likely index.
    fn likely(&mut self, binders: &'a [Binder], body: Claim<'a>, pass: &mut Pass) -> Result<Term> {
        let ([binder], false) = (binders, body.formula.is_quantified) else {
            return Ok(false.into());
        };
        let ty = self.binder_type(binder)?;
        let holds_at = |this: &mut Self, index: &Term| -> Result<Term> {
            let scope = body.scope.with(&binder.name, Meaning::Bound(integer(index.clone())));
            let in_type = if ty == IntType::Math { true.into() } else { index.clone().fits(ty) };
            Ok(in_type.and(this.holds(&body.within(scope))?))
        };
        let Some(ghosts) = pass.witnesses.as_mut().filter(|_| !body.scope.is_quantified()) else {
            let indices = self.likely_indices(binders, &body)?;
            return indices
                .iter()
                .try_fold(Term::from(false), |any, at| Ok(any.or(holds_at(self, at)?)));
        };
        let span = body.scope.span;
        if pass.met == ghosts.len() {
            ghosts.push(self.ghost(Label::Witness, span));
        }
        let (ghost, place) = (ghosts[pass.met], Place::Object(ghosts[pass.met]));
        pass.met += 1;
        if pass.checks {
            return holds_at(self, &place.load(IntType::Math));
        }
        let mut indices = self.likely_indices(binders, &body)?;
        let last = indices.pop().unwrap_or(Term::Const(0));
        let best = indices.into_iter().try_rfold(last, |otherwise, index| -> Result<Term> {
            Ok(holds_at(self, &index)?.select(index, otherwise))
        })?;
        self.store(place, integer(best), span);
        if !self.frame.context.witnesses.contains(&ghost) {
            self.frame.context.witnesses.push(ghost);
        }
        Ok(false.into())
    }

    /// The latest witnesses, the ends of the range, the result, and the function's indices.
    fn likely_indices(&mut self, binders: &'a [Binder], body: &Claim<'a>) -> Result<Vec<Term>> {
        let witnesses = self.frame.context.witnesses.iter().rev().take(limits::LIKELY_INDICES / 2);
        let mut indices: Vec<_> =
            witnesses.map(|&w| Place::Object(w).load(IntType::Math)).collect();
        let [low, end] = self.ends(binders, body)?;
        indices.extend(end.map(|end| end.minus(Term::Const(1))).into_iter().chain(low));
        let Scope { names, result, .. } = &*body.scope;
        let bound = names.iter().filter_map(|(_, meaning)| match meaning {
            Meaning::Bound(value) => Some(value),
            _ => None,
        });
        let locals = (self.frame.context.first..self.variables.len()).map(ObjectId::at);
        let locals = locals.filter_map(|id| {
            let object = &self.program.objects[id];
            let is_own =
                object.call == self.frame.call && object.is_named() && !self.variables[id].is_fixed;
            (is_own && matches!(object.ty, Type::Int(_)))
                .then(|| self.contents(Place::Object(id), &object.ty))
        });
        for value in bound.chain(result).cloned().chain(locals) {
            match value {
                Value::Int(index, _) if !indices.contains(&index) => indices.push(index),
                _ => {}
            }
        }
        indices.truncate(limits::LIKELY_INDICES);
        Ok(indices)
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
