//! Discarding the runs in which a claim is false.

use super::{Claim, Form};
use crate::Result;
use crate::ir::Op;
use crate::lower::Lowerer;

impl<'a> Lowerer<'a> {
    /// Assumes a claim where the guard holds. What it says of memory shapes the entry's arguments.
    pub(super) fn assume_claim(&mut self, claim: Claim<'a>) -> Result<()> {
        self.spend(claim.scope.span)?;
        match self.form(&claim)? {
            Form::Inner(inner) => self.assume_claim(inner),
            Form::Both(a, b) if claim.formula.is_quantified => {
                self.assume_claim(a)?;
                self.assume_claim(b)
            }
            Form::Either(a, b) if claim.formula.is_about_memory() => {
                self.unless_simpler(a, b, Self::assume_claim)
            }
            Form::Valid(cells) => self.assume_valid(cells, &claim),
            Form::Separated(first, second) => self.assume_separated([first, second], &claim),
            _ => {
                let holds = self.formula(&claim)?;
                self.emit(Op::Assume(self.guard.clone().implies(holds)), claim.scope.span);
                Ok(())
            }
        }
    }
}
