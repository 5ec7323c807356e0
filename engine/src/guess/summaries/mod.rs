//! Guess, then filter, for a system with calls.
//!
//! Relations among scalars come first, by weakening until they are inductive. Lemmas about ranges
//! of cells are proposed from sample runs, and only those that a proof asks for are filtered. Last,
//! each call is replaced by what is known of it, and the guesser for loops has its turn.

mod argue;
mod cases;
mod ranges;
mod runs;
mod vocabulary;

use super::{Task, guess};
use crate::budget::{Budget, Stopped};
use crate::outcome::Outcome;
use crate::system::{Invariant, Pc, System};
use crate::term::Term;
use crate::tuning::Work;
use argue::Arguer;
use vocabulary::Vocabulary;

/// The work on each round of scalars, and on the loops. Where they need more, Quic3 does better.
const SCALAR_WORK: Work = 250_000;
const LOOP_WORK: Work = 700_000;

/// Proves the system if guessing can.
pub(crate) fn guess_summaries(task: Task, budget: &Budget) -> Result<Option<Outcome>, Stopped> {
    let Task { system, hints, known, observer } = task;
    let words = Vocabulary::of(system, budget)?;
    let samples = runs::samples(system, &words, budget);
    let mut arguer = Arguer::new(system, budget);
    for is_conditional in [false, true] {
        let part = budget.limited(SCALAR_WORK);
        let scalars =
            cases::inductive(system, &words, &samples, &known.lemmas(), is_conditional, &part);
        known.add(&scalars.unwrap_or_default(), observer);
        let ranges = if is_conditional { ranges::propose_under_tests } else { ranges::propose };
        let propose = |pc: Pc, is_open: &dyn Fn(Term) -> bool| {
            Ok([hints[pc].clone(), ranges(system, pc, &words, &samples[pc.0], is_open, budget)?]
                .concat())
        };
        if let Some(claim) = arguer.prove(&known.lemmas(), &propose)? {
            return Ok(Some(Outcome::Safe(claim)));
        }
    }
    let loops = with_summaries(system, &known.lemmas());
    let Some(Outcome::Safe(claim)) =
        guess(Task { system: &loops, ..task }, &budget.limited(LOOP_WORK))?
    else {
        return Ok(None);
    };
    Ok(arguer
        .prove(&known.lemmas(), &|pc, _| Ok(claim.invariant()[pc].clone()))?
        .map(Outcome::Safe))
}

/// The system without calls in which each may return whatever `summaries` allow.
fn with_summaries(system: &System, summaries: &Invariant) -> System {
    let mut result = system.clone();
    for transition in &mut result.transitions {
        for call in std::mem::take(&mut transition.calls) {
            let summary = Term::and(summaries[call.callee].iter().copied());
            transition.guard = transition.guard & system.binding(&call).apply(summary);
        }
    }
    result
}
