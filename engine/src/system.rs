//! The safety problem, and the two kinds of answer to it.
//!
//! The paper's `Init`, `Tr` and `Bad` are kept apart by the value of `pc`: `Init` is
//! `pc = INIT`, `Bad` is `pc = BAD`, and `Tr` is the disjunction of the transitions.
//!
//! A procedure is a part of the system whose last location relates its entry to its exit, so that
//! the lemmas there are its summary. A transition calls it by asking for a state of that location.

use crate::model::Model;
use crate::term::{Substitution, Term};
use crate::universal;
use std::ops::{Index, IndexMut};

/// A value of `pc`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pc(pub usize);

impl Pc {
    /// Has no variables and no transition into it.
    pub const INIT: Pc = Pc(0);
    /// Has no variables and no transition out of it.
    pub const BAD: Pc = Pc(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TransitionId(pub usize);

#[derive(Clone, Debug)]
pub struct Location {
    pub name: String,
    /// Distinct variables. Other locations may use the same ones.
    pub vars: Vec<Term>,
}

/// A guarded, simultaneous assignment. Its terms mention only the source's variables and `inputs`.
#[derive(Clone, Debug)]
pub struct Transition {
    pub source: Pc,
    pub target: Pc,
    /// Variables, of any sort, that take any value. None is a variable of the source.
    pub inputs: Vec<Term>,
    /// Its `Bound` variables are universal, so a conjunct that has any assumes something of all
    /// their values.
    pub guard: Term,
    /// The new value of each of the target's variables.
    pub updates: Vec<Term>,
    pub calls: Vec<Call>,
}

/// A condition on a transition: that `callee` can be reached with these values of its variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// Neither `INIT` nor `BAD`.
    pub callee: Pc,
    pub arguments: Vec<Term>,
}

impl Transition {
    /// One that makes no call.
    pub fn new(
        source: Pc,
        target: Pc,
        inputs: Vec<Term>,
        guard: Term,
        updates: Vec<Term>,
    ) -> Transition {
        Transition { source, target, inputs, guard, updates, calls: Vec::new() }
    }
}

#[derive(Clone, Debug)]
pub struct System {
    pub locations: Vec<Location>,
    pub transitions: Vec<Transition>,
}

impl Default for System {
    fn default() -> System {
        let locations =
            ["init", "bad"].map(|name| Location { name: name.into(), vars: Vec::new() });
        System { locations: locations.into(), transitions: Vec::new() }
    }
}

impl System {
    pub fn add_location(&mut self, name: String, vars: Vec<Term>) -> Pc {
        self.locations.push(Location { name, vars });
        Pc(self.locations.len() - 1)
    }

    pub fn add_transition(&mut self, transition: Transition) -> TransitionId {
        self.transitions.push(transition);
        TransitionId(self.transitions.len() - 1)
    }

    pub fn pcs(&self) -> impl Iterator<Item = Pc> + use<> {
        (0..self.locations.len()).map(Pc)
    }

    pub fn steps(&self) -> impl Iterator<Item = (TransitionId, &Transition)> {
        (0..).map(TransitionId).zip(&self.transitions)
    }

    pub fn incoming(&self, pc: Pc) -> impl Iterator<Item = (TransitionId, &Transition)> {
        self.steps().filter(move |(_, transition)| transition.target == pc)
    }

    pub fn outgoing(&self, pc: Pc) -> impl Iterator<Item = (TransitionId, &Transition)> {
        self.steps().filter(move |(_, transition)| transition.source == pc)
    }

    pub fn has_calls(&self) -> bool {
        self.transitions.iter().any(|transition| !transition.calls.is_empty())
    }

    /// The states that must be reachable for `transition` to be taken: that of its source, unless
    /// this is `INIT`, and then those of its calls.
    pub fn premises(&self, transition: &Transition) -> Vec<Call> {
        let Transition { source, calls, .. } = transition;
        let own = Call { callee: *source, arguments: self[*source].vars.clone() };
        (*source != Pc::INIT).then_some(own).into_iter().chain(calls.iter().cloned()).collect()
    }

    /// Rewrites a formula about the callee's state into one about the caller's.
    pub fn binding(&self, call: &Call) -> Substitution {
        self[call.callee].vars.iter().copied().zip(call.arguments.iter().copied()).collect()
    }

    /// Whether some transition has a quantifier or a summation. A solver's model of it then need
    /// not be a real step.
    pub(crate) fn has_formulas(&self) -> bool {
        let mut terms = self.transitions.iter().flat_map(|t| t.updates.iter().chain([&t.guard]));
        terms.any(|term| !term.is_plain())
    }

    /// Rewrites a formula about the state after `transition` into one about the state before:
    /// the paper's priming.
    pub fn effect(&self, transition: &Transition) -> Substitution {
        self[transition.target]
            .vars
            .iter()
            .copied()
            .zip(transition.updates.iter().copied())
            .collect()
    }

    /// The state after `transition`, given the state before together with the inputs.
    /// Nothing if the guard does not hold. Calls are taken to return.
    pub fn successor(&self, transition: &Transition, before: &Model) -> Option<Model> {
        let mut before = before.evaluator();
        universal::holds(transition.guard, &mut before).then_some(())?;
        let assignments = self[transition.target].vars.iter().zip(&transition.updates);
        assignments.map(|(&var, &update)| Some((var, before.eval(update)?))).collect()
    }
}

impl Index<Pc> for System {
    type Output = Location;
    fn index(&self, pc: Pc) -> &Location {
        &self.locations[pc.0]
    }
}

impl Index<TransitionId> for System {
    type Output = Transition;
    fn index(&self, id: TransitionId) -> &Transition {
        &self.transitions[id.0]
    }
}

/// Lemmas for each location, over its variables. Their `Bound` variables are universal.
#[derive(Clone, Debug, Default)]
pub struct Invariant {
    lemmas: Vec<Vec<Term>>,
    /// Ground terms at which the search found it useful to instantiate lemmas.
    pub instantiation_terms: Vec<Term>,
}

impl Invariant {
    pub fn iter(&self) -> impl Iterator<Item = (Pc, Term)> {
        (0..).map(Pc).zip(&self.lemmas).flat_map(|(pc, all)| all.iter().map(move |&l| (pc, l)))
    }
}

impl Index<Pc> for Invariant {
    type Output = Vec<Term>;
    fn index(&self, pc: Pc) -> &Vec<Term> {
        static NONE: Vec<Term> = Vec::new();
        self.lemmas.get(pc.0).unwrap_or(&NONE)
    }
}

impl IndexMut<Pc> for Invariant {
    fn index_mut(&mut self, pc: Pc) -> &mut Vec<Term> {
        if self.lemmas.len() <= pc.0 {
            self.lemmas.resize(pc.0 + 1, Vec::new());
        }
        &mut self.lemmas[pc.0]
    }
}

/// Adds each lemma that is not there yet.
impl Extend<(Pc, Term)> for Invariant {
    fn extend<I: IntoIterator<Item = (Pc, Term)>>(&mut self, lemmas: I) {
        for (pc, lemma) in lemmas {
            if !self[pc].contains(&lemma) {
                self[pc].push(lemma);
            }
        }
    }
}

impl FromIterator<(Pc, Term)> for Invariant {
    fn from_iter<I: IntoIterator<Item = (Pc, Term)>>(lemmas: I) -> Invariant {
        let mut invariant = Invariant::default();
        invariant.extend(lemmas);
        invariant
    }
}

/// A path from `INIT` to `BAD`. With calls it is a tree, listed leaves first: each premise of a
/// step is a state that some earlier step leads to.
#[derive(Clone, Debug)]
pub struct Trace {
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub transition: TransitionId,
    /// The source's variables and the transition's inputs.
    pub values: Model,
}
