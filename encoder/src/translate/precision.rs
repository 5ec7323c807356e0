//! What a system is asked to show, and how closely it follows C.

use std::hash::Hash;

use frontend::Table;
use frontend::cfg::{Cfg, CheckId, CheckKind, Checks, EdgeId};
use frontend::interpret::Outcome;
use rustc_hash::FxHashSet;

use crate::tuning::SINGLE_REFINEMENTS;

/// The checks whose failure is sought. A run that fails any other check just ends.
#[derive(Clone, Debug)]
pub struct Goals {
    /// The kinds that the user asked for.
    pub enabled: Checks,
    is_goal: Table<CheckId, bool>,
    /// Whether a run that gets to something that is not modelled is of interest.
    seeks_cutoffs: bool,
    /// Whether each check gets a transition of its own.
    pub(super) is_itemised: bool,
}

impl Goals {
    pub fn new(cfg: &Cfg, enabled: Checks) -> Goals {
        let is_goal = cfg.checks.map(|check| enabled.is_goal(check.kind));
        Goals { enabled, is_goal, seeks_cutoffs: true, is_itemised: false }
    }

    pub fn itemised(&self) -> Goals {
        Goals { is_itemised: true, ..self.clone() }
    }

    /// The goals for the runs that stay clear of every cutoff.
    pub fn without_cutoffs(&self, cfg: &Cfg) -> Goals {
        Goals { seeks_cutoffs: false, ..self.only(|check| !cfg.checks[check].kind.is_cutoff()) }
    }

    pub fn contains(&self, check: CheckId) -> bool {
        self.is_goal[check]
    }

    /// Whether a run that ends like this shows that the goals cannot all be proved.
    pub fn is_settled_by(&self, outcome: &Outcome) -> bool {
        match *outcome {
            Outcome::Failed(check) | Outcome::Cut(check) => self.contains(check),
            Outcome::Unmodelled { check, .. } => self.seeks_cutoffs && self.contains(check),
            _ => false,
        }
    }

    /// The goals that `keep` accepts.
    pub fn only(&self, keep: impl Fn(CheckId) -> bool) -> Goals {
        let is_goal = self.is_goal.iter().map(|(id, &is_goal)| is_goal && keep(id)).collect();
        Goals { is_goal, ..*self }
    }
}

/// At every precision the system is safe only if the program is. The default is the coarsest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Precision {
    /// Whether inputs, variables and cells are known to lie in their types.
    pub ranges: bool,
    /// Whether `&`, `|` and `^` of two variables are spelt out bit by bit.
    pub bits: bool,
    /// The edges on which values wrap around. On the others, wrapping counts as a failure.
    pub wraps: Selection<EdgeId>,
    /// The checks for undefined behaviour that are not goals, but are known to end a run.
    pub assumed: Selection<CheckId>,
    /// Whether ghost variables remember indices and bit operations have laws, so that lemmas can say more.
    pub witnesses: bool,
}

impl Precision {
    /// The system has just the runs of the program.
    pub fn exact() -> Precision {
        Precision { ranges: true, bits: true, assumed: Selection::All, ..Precision::wrapping() }
    }

    /// The coarsest at which values wrap around as they do in C.
    pub fn wrapping() -> Precision {
        Precision { wraps: Selection::All, ..Precision::default() }
    }

    /// Takes the next step towards exactness, unless there is none.
    pub fn escalate(&mut self) -> bool {
        if !self.bits {
            self.bits = true;
        } else if !self.ranges {
            self.ranges = true;
        } else {
            let exact = Precision { witnesses: self.witnesses, ..Precision::exact() };
            return std::mem::replace(self, exact) != *self;
        }
        true
    }

    /// Whether the transitions say that a run has passed a check. Leaving that out is sound, and
    /// keeps guards plain.
    pub(super) fn assumes(&self, goals: &Goals, id: CheckId, kind: CheckKind) -> bool {
        match kind {
            CheckKind::Bounds | CheckKind::Pointer | CheckKind::Overflow => {
                !goals.contains(id) && (goals.enabled.contains(kind) || self.assumed.contains(id))
            }
            _ => true,
        }
    }
}

/// A set that becomes everything once it has grown a few times.
#[derive(Clone, Debug, PartialEq)]
pub enum Selection<T: Eq + Hash> {
    Some { members: FxHashSet<T>, additions: usize },
    All,
}

impl<T: Eq + Hash> Default for Selection<T> {
    fn default() -> Self {
        Selection::Some { members: FxHashSet::default(), additions: 0 }
    }
}

impl<T: Eq + Hash> Selection<T> {
    pub(crate) fn contains(&self, member: T) -> bool {
        match self {
            Selection::Some { members, .. } => members.contains(&member),
            Selection::All => true,
        }
    }

    pub fn add(&mut self, new: impl IntoIterator<Item = T>) {
        let Selection::Some { members, additions } = self else { return };
        let before = members.len();
        members.extend(new);
        *additions += usize::from(members.len() > before);
        if *additions > SINGLE_REFINEMENTS {
            *self = Selection::All;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escalation_ends_at_the_exact_system_and_keeps_the_ghosts() {
        let mut precision = Precision { witnesses: true, ..Precision::default() };
        while precision.escalate() {}
        assert_eq!(precision, Precision { witnesses: true, ..Precision::exact() });
    }
}
