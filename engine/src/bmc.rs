//! Incremental bounded model checking: all runs of one length at a time, in one solver.

use crate::budget::{Budget, Stopped};
use crate::event::{Event, Observer};
use crate::model::Model;
use crate::solve::Outcome;
use crate::solver::{Answer, Solver};
use crate::system::{Pc, Step, System, Trace, TransitionId};
use crate::term::{Substitution, Term};
use crate::tuning::{DEEPEST_UNROLLING, UNROLLING_WORK};
use std::collections::BTreeMap;

/// Looks for a shortest counterexample. Nothing if every run ends first, or the depth runs out.
pub(crate) fn bmc(
    system: &System,
    budget: &Budget,
    observer: Observer,
) -> Result<Option<Outcome>, Stopped> {
    let start = Visit { reached: Term::bool(true), state: Vec::new(), arrivals: Vec::new() };
    let solver = Solver::new(budget).with_patience(u64::MAX);
    let layers = vec![Layer::from([(Pc::INIT, start)])];
    let mut unrolling = Unrolling { system, budget, solver, layers };
    let mut is_exhaustive = true;
    for steps in 1..=DEEPEST_UNROLLING {
        unrolling.extend()?;
        if let Some(failure) = unrolling.layers[steps].get(&Pc::BAD).map(|visit| visit.reached) {
            match unrolling.solver.check(&[failure])? {
                Answer::Sat => return Ok(unrolling.trace().map(Outcome::Unsafe)),
                Answer::Unsat => unrolling.solver.assert(!failure),
                Answer::Unknown => is_exhaustive = false,
            }
        }
        if unrolling.layers[steps].is_empty() {
            break;
        } else if is_exhaustive {
            observer(Event::Cleared { steps });
        }
    }
    Ok(None)
}

/// Where runs can be after some number of steps.
type Layer = BTreeMap<Pc, Visit>;

struct Visit {
    reached: Term,
    /// The value of each of the location's variables, if it is reached.
    state: Vec<Term>,
    /// The first of these that is taken gives the state.
    arrivals: Vec<Arrival>,
}

struct Arrival {
    transition: TransitionId,
    taken: Term,
    /// The source's variables and the inputs, with their values.
    before: Vec<(Term, Term)>,
    after: Vec<Term>,
}

struct Unrolling<'a> {
    system: &'a System,
    budget: &'a Budget,
    solver: Solver,
    layers: Vec<Layer>,
}

impl Unrolling<'_> {
    fn extend(&mut self) -> Result<(), Stopped> {
        let depth = self.layers.len();
        let mut arrivals: BTreeMap<Pc, Vec<Arrival>> = BTreeMap::new();
        for (id, transition) in self.system.steps() {
            let Some(visit) = self.layers[depth - 1].get(&transition.source) else { continue };
            let state =
                self.system[transition.source].vars.iter().copied().zip(visit.state.clone());
            let copy = |(place, &input): (usize, &Term)| {
                (input, Term::var(&format!("#in{depth}.{}.{place}", id.0), input.sort()))
            };
            let before: Vec<_> =
                state.chain(transition.inputs.iter().enumerate().map(copy)).collect();
            let mut values: Substitution = before.iter().copied().collect();
            let enabled = visit.reached & values.apply(transition.guard);
            self.budget.spend(UNROLLING_WORK * (1 + enabled.size() as u64))?;
            if enabled != Term::bool(false) {
                let after = transition.updates.iter().map(|&update| values.apply(update)).collect();
                let taken = self.choice(format!("#taken{depth}.{}", id.0), enabled);
                let arrival = Arrival { transition: id, taken, before, after };
                arrivals.entry(transition.target).or_default().push(arrival);
            }
        }
        let layer = arrivals.into_iter().map(|(pc, all)| (pc, self.merge(pc, all))).collect();
        self.layers.push(layer);
        Ok(())
    }

    /// A Boolean that may be true only if `enabled` is.
    fn choice(&mut self, name: String, enabled: Term) -> Term {
        let choice = Term::var(&name, enabled.sort());
        self.solver.assert(choice.implies(enabled));
        choice
    }

    /// Values that all arrivals agree on stay terms, so that constants propagate.
    fn merge(&mut self, pc: Pc, arrivals: Vec<Arrival>) -> Visit {
        let depth = self.layers.len();
        let value = |(place, var): (usize, &Term)| {
            let cases = arrivals.iter().rev().map(|arrival| (arrival.taken, arrival.after[place]));
            let merged =
                cases.reduce(|(_, others), (taken, value)| (taken, taken.ite(value, others)));
            let merged = merged.map_or(*var, |case| case.1);
            if var.sort().is_array()
                || arrivals.iter().all(|arrival| arrival.after[place] == merged)
            {
                return merged;
            }
            let name = Term::var(&format!("#at{depth}.{}.{place}", pc.0), var.sort());
            self.solver.assert(name.equals(merged));
            name
        };
        let state = self.system[pc].vars.iter().enumerate().map(value).collect();
        Visit { reached: Term::or(arrivals.iter().map(|arrival| arrival.taken)), state, arrivals }
    }

    /// The run in the solver's model, followed back from `BAD`.
    fn trace(&self) -> Option<Trace> {
        let model = self.solver.model()?;
        let mut model = model.evaluator();
        let (mut pc, mut path) = (Pc::BAD, Vec::new());
        for layer in self.layers[1..].iter().rev() {
            let mut arrivals = layer.get(&pc)?.arrivals.iter();
            let arrival = arrivals.find(|arrival| model.truth(arrival.taken) == Some(true))?;
            pc = self.system[arrival.transition].source;
            path.push(arrival);
        }
        let step = |arrival: &Arrival| {
            let values = arrival.before.iter().map(|&(var, term)| Some((var, model.eval(term)?)));
            Some(Step {
                transition: arrival.transition,
                values: values.collect::<Option<Model>>()?,
            })
        };
        Some(Trace { steps: path.into_iter().rev().map(step).collect::<Option<_>>()? })
    }
}
