//! States that are known to be reachable, because a run to them refuted a conjecture or gave a fact.
//!
//! A lemma that excludes one of them holds only up to some level, so generalisation avoids it.

use crate::model::Model;
use crate::system::{Pc, System, Trace, Transition};
use crate::term::Term;
use crate::tuning::{KEPT_STATES, TRIED_INDICES};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Reached(FxHashMap<Pc, Vec<Model>>);

impl Reached {
    pub(super) fn add(&mut self, system: &System, run: &Trace) {
        for step in &run.steps {
            self.add_step(system, &system[step.transition], &step.values);
        }
    }

    /// Adds the state after `transition`, whose premises are reached in `before`.
    pub(super) fn add_step(&mut self, system: &System, transition: &Transition, before: &Model) {
        let states = self.0.entry(transition.target).or_default();
        let state = system.successor(transition, before);
        states.extend(state.filter(|state| !states.contains(state)));
        states.drain(..states.len().saturating_sub(KEPT_STATES));
    }

    /// Whether one of the states is seen to lie in `cube`. Its variables get small values only.
    pub(super) fn meets(&self, pc: Pc, cube: &[Term]) -> bool {
        let Some(states) = self.0.get(&pc) else { return false };
        let (ground, quantified): (Vec<_>, Vec<_>) = cube.iter().partition(|l| l.is_ground());
        let (ground, quantified) = (Term::and(ground), Term::and(quantified));
        let arity = quantified.arity().min(2) as u32;
        states.iter().any(|state| {
            let mut state = state.evaluator();
            state.truth(ground) == Some(true)
                && (0..TRIED_INDICES.pow(arity)).any(|rank| {
                    state.bind(&[rank % TRIED_INDICES, rank / TRIED_INDICES]);
                    state.truth(quantified) == Some(true)
                })
        })
    }
}
