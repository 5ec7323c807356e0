//! A state at a loop that agrees with all that is known there, and from which the program fails.

use encoder::Encoding;
use engine::{
    Budget, Invariant, Options, Outcome, Pc, Stopped, Strategy, Substitution, System, Term,
    Transition, TransitionId,
};

use super::tally::without;
use crate::marking::{example, shown, type_ranges};
use crate::tuning::SEARCH_FROM_LOOP;

pub(super) struct Start {
    /// Each variable with its value.
    pub state: Vec<(String, String)>,
    /// The last step of the run from there.
    pub failure: TransitionId,
}

/// Searches the short runs that start at `pc`, in any state that the facts and the user's own
/// invariant allow, and end in one of the `open` failures.
pub(super) fn failing(
    exact: &Encoding,
    pc: Pc,
    facts: &[Term],
    open: &[TransitionId],
    budget: &Budget,
) -> Result<Option<Start>, Stopped> {
    let given = exact.given.iter().map(|given| (given.pc, given.lemma));
    let own = given.chain(type_ranges(exact)).filter(|own| own.0 == pc).map(|own| own.1);
    let allowed = Term::and(facts.iter().copied().chain(own));

    let is_closed = |id, step: &Transition| step.target == Pc::BAD && !open.contains(&id);
    let mut system =
        without(&exact.system, |id, step| step.source == Pc::INIT || is_closed(id, step));
    let vars = system[pc].vars.clone();
    system.add_transition(Transition::new(Pc::INIT, pc, vars.clone(), allowed, vars));
    let options = Options { strategy: Strategy::Bmc, ..Options::default() };
    let outcome = engine::solve(&system, &options, &budget.limited(SEARCH_FROM_LOOP), &|_| {});
    let Outcome::Unsafe(trace) = outcome else { return budget.spend(0).map(|()| None) };
    let [entry, run @ ..] = &trace.steps[..] else { return Ok(None) };

    let path: Vec<_> = run.iter().map(|step| step.transition).collect();
    let whole = in_one_step(&system, pc, allowed, &path);
    let small = example(exact, &Invariant::default(), &whole, Term::bool(false), budget)?;
    let state = small.map_or_else(|| shown(exact, pc, &entry.values), |example| example.before);
    Ok(path.last().map(|&failure| Start { state, failure }))
}

/// A path from `source` to `BAD` as one transition, for the states in which `guard` holds.
fn in_one_step(system: &System, source: Pc, mut guard: Term, path: &[TransitionId]) -> Transition {
    let (mut state, mut inputs) = (system[source].vars.clone(), Vec::new());
    for step in path.iter().map(|&id| &system[id]) {
        let first = inputs.len();
        let fresh = |(n, input): (usize, &Term)| Term::var(&format!("#input{n}"), input.sort());
        inputs.extend((first..).zip(&step.inputs).map(fresh));
        let names = system[step.source].vars.iter().chain(&step.inputs).copied();
        let mut values: Substitution =
            names.zip(state.iter().chain(&inputs[first..]).copied()).collect();
        guard = guard & values.apply(step.guard);
        state = step.updates.iter().map(|&update| values.apply(update)).collect();
    }
    Transition::new(source, Pc::BAD, inputs, guard, Vec::new())
}
