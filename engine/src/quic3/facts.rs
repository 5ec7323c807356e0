//! Reachability facts: for each location, sets of states that are all reachable.
//!
//! They are the under-approximate summaries of a procedure, as its frames are the over-approximate
//! ones. Each remembers how it was derived, so the fact at `BAD` is the root of a counterexample.

use crate::model::Evaluator;
use crate::system::{Call, Pc, System, TransitionId};
use crate::term::{Sort, Substitution, Term};
use rustc_hash::FxHashMap;
use std::ops::Index;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FactId(usize);

pub(super) struct Fact {
    /// Its `Bound` variables are existential.
    pub(super) states: Term,
    /// Each of the states is reached by this transition, from these facts about its premises.
    pub(super) transition: TransitionId,
    pub(super) premises: Vec<FactId>,
}

pub(super) struct Facts {
    facts: Vec<Fact>,
    at: Vec<Vec<FactId>>,
    /// The premises of each transition.
    sites: Vec<Vec<Site>>,
}

struct Site {
    pc: Pc,
    binding: Substitution,
    stated: FxHashMap<FactId, Term>,
}

impl Facts {
    pub(super) fn new(system: &System) -> Facts {
        let site = |call: Call| Site {
            pc: call.callee,
            binding: system.binding(&call),
            stated: FxHashMap::default(),
        };
        let sites = |transition| system.premises(transition).into_iter().map(site).collect();
        let sites = system.transitions.iter().map(sites).collect();
        Facts { facts: Vec::new(), at: vec![Vec::new(); system.locations.len()], sites }
    }

    pub(super) fn insert(&mut self, pc: Pc, fact: Fact) -> FactId {
        let id = FactId(self.facts.len());
        self.facts.push(fact);
        self.at[pc.0].push(id);
        id
    }

    /// That the premise at `place` lies in `fact`, as a ground formula over the state before.
    fn state(&mut self, transition: TransitionId, place: usize, fact: FactId) -> Term {
        let Site { binding, stated, .. } = &mut self.sites[transition.0][place];
        let states = self.facts[fact.0].states;
        *stated.entry(fact).or_insert_with(|| {
            let witness = |index| Term::var(&format!("#witness{place}.{index}"), Sort::Int);
            binding.apply(states).instantiate(&Vec::from_iter((0..states.arity()).map(witness)))
        })
    }

    /// The same of the first premises, each with its fact.
    pub(super) fn state_all(&mut self, transition: TransitionId, facts: &[FactId]) -> Term {
        Term::and(facts.iter().enumerate().map(|(place, &id)| self.state(transition, place, id)))
    }

    /// That the premise at `place` lies in some fact.
    pub(super) fn state_any(&mut self, transition: TransitionId, place: usize) -> Term {
        let known = self.at[self.sites[transition.0][place].pc.0].clone();
        Term::or(known.into_iter().map(|id| self.state(transition, place, id)))
    }

    /// For as many of the first premises as lie in a fact in `model`, the oldest such fact.
    pub(super) fn covering(
        &mut self,
        transition: TransitionId,
        model: &mut Evaluator,
    ) -> Vec<FactId> {
        let places = 0..self.sites[transition.0].len();
        let cover = |place: usize| {
            let known = self.at[self.sites[transition.0][place].pc.0].clone();
            known
                .into_iter()
                .find(|&id| model.truth(self.state(transition, place, id)) == Some(true))
        };
        places.map_while(cover).collect()
    }
}

impl Index<FactId> for Facts {
    type Output = Fact;
    fn index(&self, id: FactId) -> &Fact {
        &self.facts[id.0]
    }
}
