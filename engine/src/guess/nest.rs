//! Nests of loops, and their counters.

use super::transitions::{assignments, forward, increment};
use crate::system::{Pc, System, Transition, TransitionId};
use crate::term::{Integer, Node, Sort, Substitution, Term};
use std::collections::BTreeSet;

/// Locations that reach each other: a loop with the loops inside it.
pub(super) struct Nest {
    pub(super) pcs: Vec<Pc>,
    pub(super) entries: Vec<TransitionId>,
    pub(super) inner: Vec<TransitionId>,
    pub(super) exits: Vec<TransitionId>,
    /// The variables that the nest assigns.
    pub(super) moving: BTreeSet<Term>,
    pub(super) counters: Vec<Counter>,
}

pub(super) struct Counter {
    pub(super) var: Term,
    pub(super) step: Integer,
    /// The transition that always adds `step`; none if the counter sometimes stands still.
    pub(super) steady_on: Option<TransitionId>,
    pub(super) start: Option<Term>,
    /// Whether it starts afresh in each turn of an outer loop.
    restarts: bool,
    /// Values at which the loop stops.
    pub(super) limits: Vec<Term>,
}

impl Nest {
    pub(super) fn new(system: &System, pcs: Vec<Pc>) -> Nest {
        let having = |source, target| {
            let wanted = |t: &Transition| {
                (pcs.contains(&t.source), pcs.contains(&t.target)) == (source, target)
            };
            system.steps().filter(|step| wanted(step.1)).map(|step| step.0).collect::<Vec<_>>()
        };
        let (entries, inner, exits) =
            (having(false, true), having(true, true), having(true, false));
        let assigned = inner.iter().flat_map(|&id| assignments(system, &system[id]));
        let moving = assigned.filter(|(var, update)| var != update).map(|pair| pair.0).collect();
        let mut nest = Nest { pcs, entries, inner, exits, moving, counters: Vec::new() };
        nest.counters = nest.moving.iter().filter_map(|&var| nest.counter(system, var)).collect();
        for place in 0..nest.counters.len() {
            nest.counters[place].limits = nest.limits(system, &nest.counters[place]);
        }
        nest
    }

    fn counter(&self, system: &System, var: Term) -> Option<Counter> {
        let update =
            |id: TransitionId| assignments(system, &system[id]).find(|p| p.0 == var).map(|p| p.1);
        let stepping = |&id: &TransitionId| {
            let change = increment(var, update(id).filter(|_| var.sort() == Sort::Int)?)?;
            let mut branch = change;
            while let &Node::Ite(_, a, b) = branch.node() {
                branch = if a.as_int() == Some(0) { b } else { a };
            }
            Some((branch.as_integer().filter(|&step| step != 0)?, (branch == change).then_some(id)))
        };
        let (step, steady_on) = self.inner.iter().find_map(stepping)?;
        let restarts = self.inner.iter().filter_map(|&id| update(id)).any(|new| !new.contains(var));
        let start = self.start_of(system, var);
        Some(Counter { var, step, steady_on, start, restarts, limits: Vec::new() })
    }

    /// The value with which `var` enters its loop.
    pub(super) fn start_of(&self, system: &System, var: Term) -> Option<Term> {
        let starting = |&id: &TransitionId| {
            let (transition, is_inner) = (&system[id], self.inner.contains(&id));
            let (_, update) = assignments(system, transition)
                .find(|&(set, update)| set == var && !(is_inner && update.contains(var)))?;
            let start = forward(system, transition, &self.moving, Some(var)).apply(update);
            let stays = |v: &Term| is_inner || !self.moving.contains(v);
            let is_known = |v: &Term| system[transition.target].vars.contains(v) && stays(v);
            start.vars().iter().all(is_known).then_some(start)
        };
        self.inner.iter().chain(&self.entries).find_map(starting)
    }

    fn limits(&self, system: &System, counter: &Counter) -> Vec<Term> {
        let mut lockstep = self.lockstep(counter);
        let limit = |test: Term| match *test.node() {
            Node::AtMostZero(difference) => {
                let (coefficient, rest) = difference.split(counter.var);
                let sign = counter.step.signum();
                let last = (-rest).div_euclid(Term::int(coefficient.abs())) * sign;
                (coefficient.signum() == sign).then(|| last + sign)
            }
            Node::Not(stop) => match stop.node() {
                Node::IsZero(difference) => difference.solve_for(counter.var),
                _ => None,
            },
            _ => None,
        };
        // In `j < n - i`, an inner loop's condition, `i` is part of the limit and has none.
        let own_tests = |&id: &TransitionId| {
            let changed: Vec<_> = assignments(system, &system[id])
                .filter(|(var, update)| var != update && update.contains(*var))
                .map(|pair| pair.0)
                .collect();
            let mut tests = system[id].guard.ground_part().conjuncts();
            tests.retain(|test| {
                changed.contains(&counter.var)
                    || !changed.iter().any(|&var| test.contains(var) && var.sort() == Sort::Int)
            });
            tests
        };
        let tests = self.inner.iter().flat_map(own_tests);
        let tests = tests.flat_map(|test| [test, lockstep.apply(test)]);
        let plain = |limit: &Term| !limit.contains(counter.var) && limit.reads().is_empty();
        super::distinct(tests.filter_map(limit).filter(plain))
    }

    /// Writes the counters that step together with `leader` in terms of it.
    pub(super) fn lockstep(&self, leader: &Counter) -> Substitution {
        let follow = |other: &Counter| {
            leader.steady_on.filter(|_| {
                (other.steady_on, other.restarts) == (leader.steady_on, leader.restarts)
            })?;
            let moved = (leader.var - leader.start?) * other.step;
            (other.step % leader.step == 0)
                .then_some((other.var, other.start? + moved.div_euclid(Term::int(leader.step))))
        };
        self.counters.iter().filter_map(follow).collect()
    }

    pub(super) fn moves(&self, term: Term) -> bool {
        term.vars().iter().any(|var| self.moving.contains(var))
    }

    pub(super) fn counter_of(&self, var: Term) -> Option<&Counter> {
        self.counters.iter().find(|counter| counter.var == var)
    }

    /// The transitions that start in the nest.
    pub(super) fn outgoing(&self) -> impl Iterator<Item = TransitionId> {
        self.inner.iter().chain(&self.exits).copied()
    }
}

impl Counter {
    /// The values from `from`, inclusive, to `to`, exclusive, in the counter's direction,
    /// as a half-open range.
    pub(super) fn range(&self, from: Term, to: Term) -> (Term, Term) {
        if self.step > 0 { (from, to) } else { (to + 1, from + 1) }
    }
}
