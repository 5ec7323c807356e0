//! The proof checker. It shares no state with any search, and is the only source of a `Proof`.
//!
//! Each transition gives one obligation: from the source's lemmas, those of each callee at its
//! arguments, and the guard, the target's lemmas hold afterwards. Nothing is assumed at `INIT`,
//! which makes initiation; `BAD` demands false, which makes safety; the rest is consecution.
//!
//! A rehearsal finds the instances that each obligation takes, or a flaw, with either solver. That
//! the obligation holds is always Z3's word.

mod exhaust;
#[cfg(test)]
pub(crate) mod tests;

use crate::budget::{Budget, Stopped};
use crate::induction::chained;
use crate::instantiate::{Instance, Matcher, Pattern};
use crate::model::Model;
use crate::solver::{Answer, Solver};
use crate::system::{Call, Invariant, Pc, System, Transition, TransitionId};
use crate::term::Term;
use crate::tuning::CHECK_GENERATIONS;
pub use exhaust::exhaust;

/// An invariant that has passed the checker, with the instances that showed it.
#[derive(Clone, Debug)]
pub struct Proof {
    invariant: Invariant,
    pub(crate) obligations: Vec<Discharged>,
    /// In place of both, where every run was followed: the query that has no answer, as SMT-LIB.
    pub(crate) exhaustion: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Discharged {
    pub(crate) transition: TransitionId,
    /// Instances of the quantified ones among its [`premises`].
    pub(crate) instances: Vec<Instance>,
    /// Instances of what the guard assumes of all values.
    pub(crate) assumed: Vec<Instance>,
    /// Instances of the laws of summations and functions.
    pub(crate) laws: Vec<Term>,
    /// Instances of what the source's lemmas say of cells that are far apart.
    pub(crate) chains: Vec<Term>,
}

impl Proof {
    pub fn invariant(&self) -> &Invariant {
        &self.invariant
    }
}

/// An invariant that has passed a rehearsal. Nothing rests on it until it is confirmed.
#[derive(Clone, Debug)]
pub struct Claim {
    proof: Proof,
    /// The queries, each a conjunction, that only the light solver has refuted.
    unconfirmed: Vec<Vec<Term>>,
}

impl Claim {
    pub fn invariant(&self) -> &Invariant {
        &self.proof.invariant
    }

    /// Nothing unless Z3 agrees.
    pub fn confirm(self, budget: &Budget) -> Option<Proof> {
        let mut solver = patient_solver(budget);
        let is_refuted = |query: Vec<Term>| {
            solver.push();
            query.into_iter().for_each(|formula| solver.assert(formula));
            let answer = solver.check_by_z3(&[]);
            solver.pop();
            answer == Ok(Answer::Unsat)
        };
        self.unconfirmed.into_iter().all(is_refuted).then_some(self.proof)
    }
}

/// Why an invariant was not accepted.
#[derive(Clone, Debug)]
pub enum Refusal {
    /// It is wrong, so a search that claimed it is at fault.
    Rejected(Flaw),
    /// It is beyond the checker, and may well be right. Either the solver gave up or was stopped,
    /// or it found this flaw, which a missed instance of a quantifier or a law may rule out.
    Undecided(Option<Flaw>),
}

#[derive(Clone, Debug)]
pub enum Flaw {
    /// `transition` leads from `before` to a state that breaks `lemma`, which is false at `BAD`.
    /// `before` holds the source's variables, the inputs, and the lemma's variables as Skolems.
    Broken { transition: TransitionId, lemma: Term, before: Model },
    /// A lemma mentions a variable that its location does not have, or a call does not fit it.
    IllFormed(Pc),
}

/// The lemmas of the source, and then those of each callee at its arguments.
pub(crate) fn premises(system: &System, invariant: &Invariant, step: &Transition) -> Vec<Term> {
    let mut lemmas = Vec::new();
    for premise in system.premises(step) {
        let mut binding = system.binding(&premise);
        lemmas.extend(invariant[premise.callee].iter().map(|&lemma| binding.apply(lemma)));
    }
    lemmas
}

pub(crate) fn goals(invariant: &Invariant, pc: Pc) -> Vec<Term> {
    if pc == Pc::BAD { vec![Term::bool(false)] } else { invariant[pc].clone() }
}

/// Confirms initiation, consecution and safety.
pub fn check(system: &System, invariant: &Invariant, budget: &Budget) -> Result<Proof, Refusal> {
    rehearse(system, invariant, budget)?.confirm(budget).ok_or(Refusal::Undecided(None))
}

/// The first half of [`check`], which is all that a search needs to know that it is done.
pub(crate) fn rehearse(
    system: &System,
    invariant: &Invariant,
    budget: &Budget,
) -> Result<Claim, Refusal> {
    for (pc, lemma) in invariant.iter() {
        if lemma.vars().iter().any(|var| var.is_ground() && !system[pc].vars.contains(var)) {
            return Err(Refusal::Rejected(Flaw::IllFormed(pc)));
        }
    }
    for Call { callee, arguments } in system.transitions.iter().flat_map(|step| &step.calls) {
        if *callee <= Pc::BAD || arguments.len() != system[*callee].vars.len() {
            return Err(Refusal::Rejected(Flaw::IllFormed(*callee)));
        }
    }
    let (mut solver, mut unconfirmed) = (patient_solver(budget), Vec::new());
    let discharge = |(id, _)| {
        solver.push();
        let (discharged, failures) = discharge(system, invariant, id, &mut solver)?;
        if !failures.is_empty() {
            unconfirmed.push([solver.assertions(), &[Term::or(failures)]].concat());
        }
        solver.pop();
        Ok(discharged)
    };
    let obligations = system.steps().map(discharge).collect::<Result<_, _>>()?;
    let proof = Proof { invariant: invariant.clone(), obligations, exhaustion: None };
    Ok(Claim { proof, unconfirmed })
}

fn patient_solver(budget: &Budget) -> Solver {
    Solver::new(budget).with_patience(u64::MAX)
}

/// With the failures of goals that only the light solver has refuted, from what `solver` now holds.
fn discharge(
    system: &System,
    invariant: &Invariant,
    id: TransitionId,
    solver: &mut Solver,
) -> Result<(Discharged, Vec<Term>), Refusal> {
    let transition = &system[id];
    let premises = &premises(system, invariant, transition)[..];
    let mut given = Matcher::new(CHECK_GENERATIONS);
    given.add_instantiation_terms(&invariant.instantiation_terms);
    for &premise in premises {
        given.observe(premise);
        if premise.is_ground() {
            solver.assert(premise);
        }
    }
    given.assume(transition.guard);
    solver.assert(transition.guard.ground_part());
    let chains = premises.iter().filter_map(|&lemma| chained(lemma));
    let patterns: Vec<_> = premises.iter().copied().chain(chains).map(Pattern::new).collect();
    let patterns: Vec<_> = patterns.iter().collect();
    let mut effect = system.effect(transition);
    // What one summation unfolds to may be what another goal needs.
    let about_summations =
        goals(invariant, transition.target).into_iter().filter(|lemma| lemma.has_summation());
    about_summations.for_each(|lemma| given.observe(effect.apply(lemma).skolemise()));
    let (instances, assumed, laws, chains) = Default::default();
    let mut done = Discharged { transition: id, instances, assumed, laws, chains };
    let mut unconfirmed = Vec::new();
    for lemma in goals(invariant, transition.target) {
        let after = effect.apply(lemma);
        let goal = after.skolemise();
        if let Some(place) = premises.iter().position(|&premise| premise == after) {
            done.instances.push(Instance::at_skolems(place, after));
            continue;
        }
        let mut matcher = given.clone();
        matcher.observe(goal);
        let record = |instance: &Instance| {
            match instance.lemma < premises.len() {
                true => done.instances.push(instance.clone()),
                false => done.chains.push(instance.formula),
            }
            instance.formula
        };
        match matcher.search(solver, &[!goal], &patterns, record) {
            Ok(Answer::Unsat) => {
                unconfirmed.extend((!solver.is_from_z3()).then_some(!goal));
                done.assumed.append(&mut matcher.assumed);
                done.laws.append(&mut matcher.laws);
            }
            Ok(Answer::Sat(before)) => {
                let flaw = Flaw::Broken { transition: id, lemma, before };
                let query = [premises, &[transition.guard, goal]].concat();
                return Err(match query.into_iter().all(Term::is_plain) {
                    true => Refusal::Rejected(flaw),
                    false => Refusal::Undecided(Some(flaw)),
                });
            }
            Ok(Answer::Unknown) | Err(Stopped) => return Err(Refusal::Undecided(None)),
        }
    }
    Ok((done, unconfirmed))
}
