//! The transitions of a system while it is being reduced.

use engine::{Pc, Substitution, System, Term, Transition, TransitionId};

/// Variables outside the state are inputs.
#[derive(Clone, Debug)]
pub(super) struct Command {
    pub(super) guard: Term,
    /// The values of the target's variables, and then the arguments of each call.
    pub(super) updates: Vec<Term>,
}

/// A transition between locations of the literal system.
#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub(super) source: Pc,
    pub(super) target: Pc,
    pub(super) callees: Vec<Pc>,
    pub(super) command: Command,
    /// The literal transitions that it takes, in order.
    pub(super) rules: Vec<usize>,
}

impl Edge {
    pub(super) fn of(id: TransitionId, transition: &Transition) -> Edge {
        let Transition { source, target, guard, ref updates, ref calls, .. } = *transition;
        let arguments = calls.iter().flat_map(|call| &call.arguments);
        let command =
            Command { guard, updates: updates.iter().chain(arguments).copied().collect() };
        let callees = calls.iter().map(|call| call.callee).collect();
        Edge { source, target, callees, command, rules: vec![id.0] }
    }

    /// The arguments of all its calls.
    pub(super) fn arguments(&self, literal: &System) -> &[Term] {
        &self.command.updates[literal[self.target].vars.len()..]
    }
}

impl Command {
    pub(super) fn effect(&self, literal: &System, target: Pc) -> Substitution {
        literal[target].vars.iter().copied().zip(self.updates.iter().copied()).collect()
    }
}
