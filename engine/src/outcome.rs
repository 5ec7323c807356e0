//! What a search comes to.

use crate::check::{Claim, Flaw, Refusal};
use crate::system::Trace;

#[derive(Clone, Debug)]
pub enum Outcome {
    Safe(Claim),
    Unsafe(Trace),
    /// The budget stopped or every search gave up. The events tell what is known.
    Unknown,
    /// A search claimed an invariant that the checker rejects: a fault of ours.
    Rejected(Flaw),
}

impl Outcome {
    /// The checker's answer to a claimed invariant. One that is beyond it settles nothing.
    pub(crate) fn of_claim(checked: Result<Claim, Refusal>) -> Option<Outcome> {
        match checked {
            Ok(claim) => Some(Outcome::Safe(claim)),
            Err(Refusal::Rejected(flaw)) => Some(Outcome::Rejected(flaw)),
            Err(Refusal::Undecided(_)) => None,
        }
    }
}
