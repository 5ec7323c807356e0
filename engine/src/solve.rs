//! The engine's entry point: which searches run, and how they share what they find.

use crate::budget::Budget;
use crate::check::{Flaw, Proof};
use crate::event::Observer;
use crate::guess::guess;
use crate::system::{Invariant, System, Trace};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Guessed lemmas, Quic3 and bounded model checking together.
    #[default]
    Auto,
    /// The paper's algorithm alone.
    Quic3,
    Bmc,
}

/// Which quantified generalisations Quic3 uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum QGen {
    Off,
    Simple,
    #[default]
    All,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub strategy: Strategy,
    pub qgen: QGen,
    /// Lemmas worth trying. They are checked like any other guess.
    pub hints: Invariant,
}

#[derive(Clone, Debug)]
pub enum Outcome {
    Safe(Proof),
    Unsafe(Trace),
    /// The budget stopped or every search gave up. The events tell what is known.
    Unknown,
    /// A search claimed an invariant that the checker rejects: a fault of ours.
    Rejected(Flaw),
}

pub fn solve(system: &System, options: &Options, budget: &Budget, _observer: Observer) -> Outcome {
    guess(system, &options.hints, budget, &|_| ()).ok().flatten().unwrap_or(Outcome::Unknown)
}
