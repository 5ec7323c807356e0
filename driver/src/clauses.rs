//! From Horn clauses to their analysis.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use encoder::horn::{Problem, Script};
use engine::{Budget, Event, Outcome};

use crate::observer::observed;
use crate::strategies::decide_system;
use crate::{
    Analysis, Derivation, Observer, Origin, Reason, Safe, Settings, Unknown, Unsafe, Verdict,
};

/// The file is safe if each of its questions is, and the first unsafe one ends the search.
pub(crate) fn verify(
    script: &Script,
    settings: &Settings,
    budget: &Budget,
    observer: &dyn Observer,
) -> Analysis {
    let mut analysis = Analysis::from(Verdict::Safe(Safe::Clauses(Vec::new())));
    analysis.warnings.clone_from(&script.warnings);
    for problem in &script.problems {
        analysis.syntax = Some(problem.syntax());
        let is_alone = script.problems.len() == 1;
        let (verdict, strategy) = decide(problem, is_alone, settings, budget, observer);
        match (verdict, &mut analysis.verdict) {
            (Verdict::Safe(Safe::Clauses(own)), Verdict::Safe(Safe::Clauses(all))) => {
                all.extend(own);
            }
            (Verdict::Safe(_), _) => continue,
            (worse, verdict) => *verdict = worse,
        }
        analysis.strategy = strategy;
        if !matches!(analysis.verdict, Verdict::Safe(_) | Verdict::Unknown(_)) {
            break;
        }
    }
    observer.phase("check");
    analysis
}

/// The verdict on one question, and the strategy that settled it.
fn decide(
    problem: &Problem,
    is_alone: bool,
    settings: &Settings,
    budget: &Budget,
    observer: &dyn Observer,
) -> (Verdict, Option<&'static str>) {
    let system = problem.system();
    let (found, cleared) = observed(settings, budget, observer, |settings, budget, listener| {
        let cleared = AtomicUsize::new(0);
        let hear = |event: Event| {
            if let Event::Cleared { steps } = event {
                cleared.fetch_max(steps, Relaxed);
            }
            listener(Origin::Clauses(system), &event);
        };
        (decide_system(system, settings, budget, &hear), cleared.into_inner())
    });
    let unknown = |reason| {
        let reason = if budget.is_stopped() { Reason::Stopped } else { reason };
        // What is cleared for one question says nothing of the others.
        let unknown = Unknown { cleared: is_alone.then_some(cleared), ..Unknown::from(reason) };
        (Verdict::Unknown(unknown), None)
    };
    let question = problem.question().filter(|_| !is_alone);
    match found {
        Some((Outcome::Safe(claim), name)) => match problem.solution(claim.invariant(), budget) {
            Ok(solution) => (Verdict::Safe(Safe::Clauses(vec![(question, solution)])), Some(name)),
            Err(_) => unknown(Reason::UnconfirmedSolution),
        },
        Some((Outcome::Unsafe(trace), name)) => match problem.derivation(&trace, budget) {
            Some(inferences) => {
                (Verdict::Unsafe(Unsafe::Clauses(Derivation { inferences, question })), Some(name))
            }
            None => unknown(Reason::UnconfirmedDerivation),
        },
        Some((Outcome::Rejected(_), name)) => {
            (Verdict::Fault("the invariant fails its own check".into()), Some(name))
        }
        Some((Outcome::Unknown, _)) | None => unknown(Reason::GaveUp),
    }
}
