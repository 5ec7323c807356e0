//! What a search comes to.

use crate::check::{Flaw, Proof, Refusal};
use crate::system::Trace;

#[derive(Clone, Debug)]
pub enum Outcome {
    Safe(Proof),
    Unsafe(Trace),
    /// The budget stopped or every search gave up. The events tell what is known.
    Unknown,
    /// A search claimed an invariant that the checker rejects: a fault of ours.
    Rejected(Flaw),
}

impl Outcome {
    /// The checker's answer to a claimed invariant. One that is beyond it settles nothing.
    pub(crate) fn of_claim(checked: Result<Proof, Refusal>) -> Option<Outcome> {
        match checked {
            Ok(proof) => Some(Outcome::Safe(proof)),
            Err(Refusal::Rejected(flaw)) => Some(Outcome::Rejected(flaw)),
            Err(Refusal::Undecided(_)) => None,
        }
    }
}
