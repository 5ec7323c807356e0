//! Marks the loop invariants that the user wrote.
//!
//! They are marked by Hoare's rules. At the head of a loop, all that is known is its invariant and
//! what holds of the variables that the loop leaves alone.

mod background;
mod rules;
mod state;

use frontend::Span;
use frontend::cfg::{CheckId, LoopId};

pub(crate) use background::{propagate, sift, type_ranges};
pub(crate) use rules::{Marks, mark, refuted};
pub(crate) use state::{example, shown};

/// What is to be said of the invariant that the user gave for one loop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Review {
    pub id: LoopId,
    pub diagnosis: Diagnosis,
    /// Whether it has been proved to hold on every run, perhaps with the help of other lemmas.
    pub is_true: bool,
}

/// A span is that of the clause at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Diagnosis {
    /// The failing run gets to the loop with the clause false.
    FalseOnEntry(Span),
    /// The failing run breaks the clause in this many turns.
    FalseOnRun(Span, u64),
    /// One turn leads from a state that the invariant allows to one that breaks the clause. If
    /// `inner` is set, the turn is followed from the head of that loop within.
    NotPreserved {
        clause: Span,
        inner: Option<LoopId>,
        example: Example,
    },
    /// It is preserved, but something later does not follow from it.
    TooWeak {
        goal: Goal,
        example: Option<Example>,
    },
    /// The clause could be neither confirmed nor faulted.
    Undecided(Span),
    Enough,
}

/// What an invariant is needed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Check(CheckId),
    /// A clause of another loop, on entry to it.
    Clause(Span),
}

/// A state that the invariants allow, though perhaps no run reaches it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Example {
    /// Each variable with its value.
    pub before: Vec<(String, String)>,
    /// The same after the turn, if one is taken.
    pub after: Vec<(String, String)>,
    /// The values of the quantified variables for which the clause then fails.
    pub indices: Vec<i128>,
}
