//! Incremental bounded model checking: all runs of one length at a time, in one solver.

use crate::budget::{Budget, Stopped};
use crate::event::{Event, Observer};
use crate::instantiate::Matcher;
use crate::model::Model;
use crate::outcome::Outcome;
use crate::realise::realise;
use crate::solver::{Answer, Solver};
use crate::system::{Pc, Step, System, Trace, TransitionId};
use crate::term::{Substitution, Term};
use crate::tuning::{DEEPEST_UNROLLING, SEARCH_GENERATIONS, UNROLLING_WORK};
use std::collections::BTreeMap;

/// Looks for a shortest counterexample. Nothing if every run ends first, or the depth runs out.
pub(crate) fn bmc(
    system: &System,
    budget: &Budget,
    observer: Observer,
) -> Result<Option<Outcome>, Stopped> {
    let mut unrolling = Unrolling::new(system, budget);
    let mut is_exhaustive = true;
    for steps in 1..=DEEPEST_UNROLLING {
        unrolling.extend(|_| true)?;
        match unrolling.failure()? {
            Answer::Sat(model) => return Ok(unrolling.trace(&model).map(Outcome::Unsafe)),
            Answer::Unsat => {}
            Answer::Unknown => is_exhaustive = false,
        }
        if unrolling.layers[steps].is_empty() {
            break;
        } else if is_exhaustive {
            observer(Event::Cleared { steps });
        }
    }
    Ok(None)
}

/// A counterexample that takes just these transitions, if there is one.
pub(crate) fn along(
    system: &System,
    path: impl IntoIterator<Item = TransitionId>,
    budget: &Budget,
) -> Result<Option<Trace>, Stopped> {
    let mut unrolling = Unrolling::new(system, budget);
    path.into_iter().try_for_each(|next| unrolling.extend(|id| id == next))?;
    Ok(match unrolling.failure()? {
        Answer::Sat(model) => unrolling.trace(&model),
        Answer::Unsat | Answer::Unknown => None,
    })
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
    /// The universal conjuncts of the guards, each under the condition that its step is taken.
    universals: Vec<Term>,
    /// Only for a system that has formulas.
    matcher: Option<Matcher>,
}

impl<'a> Unrolling<'a> {
    fn new(system: &'a System, budget: &'a Budget) -> Self {
        let start = Visit { reached: Term::bool(true), state: Vec::new(), arrivals: Vec::new() };
        let solver = Solver::new(budget).with_patience(u64::MAX);
        let layers = vec![Layer::from([(Pc::INIT, start)])];
        let matcher = system.has_formulas().then(|| Matcher::new(SEARCH_GENERATIONS));
        Unrolling { system, budget, solver, layers, universals: Vec::new(), matcher }
    }

    /// Whether a run is at `BAD` after the last layer.
    fn failure(&mut self) -> Result<Answer, Stopped> {
        let visit = self.layers.last().and_then(|layer| layer.get(&Pc::BAD));
        let Some(failure) = visit.map(|visit| visit.reached) else { return Ok(Answer::Unsat) };
        let answer = match &mut self.matcher {
            Some(matcher) => {
                match matcher.search(&mut self.solver, &[failure], &[], |i| i.formula)? {
                    Answer::Unsat => Answer::Unsat,
                    _ => realise(&mut self.solver, failure, &self.universals)?,
                }
            }
            None => self.solver.check(&[failure])?,
        };
        if let Answer::Unsat = answer {
            self.solver.assert(!failure);
        }
        Ok(answer)
    }

    fn extend(&mut self, is_allowed: impl Fn(TransitionId) -> bool) -> Result<(), Stopped> {
        let depth = self.layers.len();
        let mut arrivals: BTreeMap<Pc, Vec<Arrival>> = BTreeMap::new();
        for (id, transition) in self.system.steps().filter(|step| is_allowed(step.0)) {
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
        self.solver.assert(choice.implies(enabled.ground_part()));
        if let Some(matcher) = &mut self.matcher {
            let known = self.universals.len();
            self.universals.extend(enabled.universals().into_iter().map(|all| choice.implies(all)));
            matcher.observe(enabled);
            self.universals[known..].iter().for_each(|&clause| matcher.assume(clause));
        }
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
            self.matcher.iter_mut().for_each(|matcher| matcher.observe(merged));
            name
        };
        let state = self.system[pc].vars.iter().enumerate().map(value).collect();
        Visit { reached: Term::or(arrivals.iter().map(|arrival| arrival.taken)), state, arrivals }
    }

    /// The run in a model, followed back from `BAD`.
    fn trace(&self, model: &Model) -> Option<Trace> {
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
