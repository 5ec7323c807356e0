//! Discarding the runs in which a claim is false.

use super::{Claim, Form, Meaning};
use crate::acsl::Binder;
use crate::cfg::{InputKind, IntType};
use crate::ir::{Op, Term};
use crate::lower::{Lowerer, Value};
use crate::{Result, Span};

impl<'a> Lowerer<'a> {
    /// Assumes a claim in the runs where `when` holds.
    pub(super) fn assume_claim(&mut self, claim: Claim<'a>, when: Term) -> Result<()> {
        let span = claim.scope.span;
        self.spend(span)?;
        match self.form(&claim)? {
            Form::Inner(inner) => self.assume_claim(inner, when),
            Form::Both(a, b) if claim.formula.is_quantified => {
                self.assume_claim(a, when.clone())?;
                self.assume_claim(b, when)
            }
            Form::Either(a, b) if claim.formula.is_quantified => {
                let (a, b) = if a.formula.is_quantified { (b, a) } else { (a, b) };
                let first = if a.formula.is_quantified {
                    let chosen = self.choice(span);
                    self.assume_claim(a, when.clone().and(chosen.clone()))?;
                    chosen
                } else {
                    self.provided(when.clone(), |this| this.holds(&a))?
                };
                self.assume_claim(b, when.and(first.negated()))
            }
            Form::Some(binders, body) => {
                let body = self.at_any_index(binders, body)?;
                self.assume_claim(body, when)
            }
            Form::All(binders, body) => {
                let skipped;
                (self.at, skipped) = self.fork(when, span);
                // The body says something only where its negation could hold.
                let each = &mut |this: &mut Self, denial: Claim<'a>, in_type| {
                    this.assume_claim(denial.negated(), in_type)
                };
                self.for_each_binding(binders, &body.negated(), each, true.into())?;
                self.admit(skipped, span);
                Ok(())
            }
            Form::Valid(cells) => self.assume_valid(cells, &claim, when),
            Form::Separated(first, second) => self.assume_separated([first, second], &claim),
            Form::Plain | Form::Both(..) | Form::Either(..) => {
                let holds = self.provided(when.clone(), |this| this.holds(&claim))?;
                self.emit(Op::Assume(when.implies(holds)), span);
                Ok(())
            }
        }
    }

    /// The claim with an arbitrary value for each variable.
    pub(super) fn at_any_index(
        &mut self,
        binders: &'a [Binder],
        mut body: Claim<'a>,
    ) -> Result<Claim<'a>> {
        for binder in binders {
            let ty = self.binder_type(binder)?;
            let index = self.arbitrary(ty, InputKind::Quantified, body.scope.span);
            body =
                body.within(body.scope.with(&binder.name, Meaning::Bound(Value::Int(index, ty))));
        }
        Ok(body)
    }

    /// True or false, as the run likes.
    pub(super) fn choice(&mut self, span: Span) -> Term {
        self.arbitrary(IntType::BOOL, InputKind::Quantified, span).truth()
    }
}
