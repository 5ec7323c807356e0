//! The transitions of a system while it is being reduced.

use engine::{Pc, Substitution, System, Term};

/// A guard and the values of the target's variables. Variables outside the state are inputs.
#[derive(Clone, Debug)]
pub(super) struct Command {
    pub(super) guard: Term,
    pub(super) updates: Vec<Term>,
}

/// A transition between locations of the literal system.
#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub(super) source: Pc,
    pub(super) target: Pc,
    pub(super) command: Command,
    /// The literal transitions that it takes, in order.
    pub(super) rules: Vec<usize>,
}

impl Command {
    pub(super) fn effect(&self, literal: &System, target: Pc) -> Substitution {
        literal[target].vars.iter().copied().zip(self.updates.iter().copied()).collect()
    }
}
