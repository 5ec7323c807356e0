//! Where the proof of a program is stuck, from the lemmas that its search has left behind.
//!
//! All of this is asked of the exact system, so that what is shown is true of the C program.

mod facts;
mod start;
mod tally;

use std::collections::BTreeSet;

use encoder::given::is_over;
use encoder::{Cause, Encoding, Goals, Precision, translate};
use engine::{Budget, Invariant, Prover, Stopped, Term, TransitionId};
use frontend::cfg::{CheckId, LoopId};

use crate::marking::{propagate, sift, type_ranges};
use crate::places::place;
use crate::tuning::DIAGNOSIS;
use crate::verdict::Lemmas;
use crate::{Analysis, Settings, Status, Unknown, Verdict};

/// Adds to an unknown verdict the checks that do hold, the loop that needs a stronger invariant,
/// and a state that shows why. Whatever is found before `budget` stops is kept.
pub fn diagnose(analysis: &mut Analysis, settings: &Settings, budget: &Budget) {
    if analysis.parts.is_empty() {
        _ = attempt(analysis, settings, &budget.limited(DIAGNOSIS));
    } else {
        analysis.parts.iter_mut().for_each(|part| diagnose(&mut part.analysis, settings, budget));
        analysis.take_worst_part();
    }
}

fn attempt(analysis: &mut Analysis, settings: &Settings, budget: &Budget) -> Result<(), Stopped> {
    let Verdict::Unknown(unknown) = &mut analysis.verdict else { return Ok(()) };
    let Some(lemmas) = unknown.lemmas.take() else { return Ok(()) };
    let goals = Goals::new(&analysis.cfg, settings.checks).itemised();
    let exact = &translate(&lemmas.program, &goals, &Precision::exact(), &[], budget)?;
    // A step is taken for its guard and updates alone.
    if exact.system.has_calls() {
        return Ok(());
    }
    let mut prover = Prover::new(&[], budget);
    let known = carried_over(&lemmas, exact, &mut prover)?;
    let open = tally::open_failures(&exact.system, &known, &mut prover)?;
    let unproved: BTreeSet<_> = open.iter().flat_map(|&id| checks(exact, id)).collect();
    if unproved.is_empty() {
        // The search was about to finish, so nothing is to blame.
        (unknown.resisting_check, unknown.resisting_loop) = (None, None);
        return Ok(());
    }
    if !unknown.resisting_check.is_some_and(|check| unproved.contains(&check)) {
        unknown.resisting_check = unproved.first().copied();
    }

    // Nothing is known of the runs that go on past a cutoff.
    let is_whole = unproved.iter().all(|&check| !exact.cfg.checks[check].kind.is_cutoff());
    if is_whole && tally::confirms_rest(&exact.system, &open, &known, &mut prover, budget)? {
        let places: BTreeSet<_> = unproved.iter().map(|&id| place(&exact.cfg, id)).collect();
        let held = analysis.checks.iter_mut().filter(|own| !places.contains(&(own.span, own.kind)));
        held.for_each(|check| check.status = Status::Holds);
    }
    blame(unknown, exact, &known, &open, &mut prover, budget)
}

/// The lemmas that hold in the exact system too.
fn carried_over(
    lemmas: &Lemmas,
    exact: &Encoding,
    prover: &mut Prover,
) -> Result<Invariant, Stopped> {
    let placed = |lemmas: &[(LoopId, Term)]| -> Invariant {
        let at = |pc| {
            lemmas
                .iter()
                .filter(move |own| exact.loop_at(pc) == Some(own.0))
                .map(move |own| (pc, own.1))
        };
        exact.system.pcs().flat_map(at).filter(|&(pc, lemma)| is_over(exact, pc, lemma)).collect()
    };
    let (mut known, mut likely) = (placed(&lemmas.certain), placed(&lemmas.likely));
    // Where the search has not got to, nobody should be asked to write the obvious.
    let is_early = exact.system.pcs().any(|pc| exact.is_shown(pc) && known[pc].is_empty());
    if is_early || !lemmas.likely.is_empty() {
        propagate(exact, &mut likely);
        likely.extend(type_ranges(exact));
        sift(exact, &known, &mut likely, prover)?;
        known.extend(likely.iter());
    }
    Ok(known)
}

/// Finds the first loop at which what is known allows a state from which the program fails. No
/// proof can do without excluding that state, whatever it says of the later loops. Those are tried
/// first, since their runs are shorter.
fn blame(
    unknown: &mut Unknown,
    exact: &Encoding,
    known: &Invariant,
    open: &[TransitionId],
    prover: &mut Prover,
    budget: &Budget,
) -> Result<(), Stopped> {
    // Loops are numbered in the order in which a run first meets them.
    let last = open.iter().filter_map(|&id| exact.loop_at(exact.system[id].source)).max();
    let precedes = |id: LoopId| Some(id) <= last || exact.cfg.loops[id].site.within.is_some();
    let mut loops: Vec<_> = exact.system.pcs().filter(|&pc| exact.is_shown(pc)).collect();
    loops.retain(|&pc| exact.loop_at(pc).is_some_and(precedes));
    loops.sort_by_key(|&pc| exact.loop_at(pc));
    for pc in loops.into_iter().rev() {
        let facts = facts::independent(&known[pc], prover)?;
        if let Some(start) = start::failing(exact, pc, &facts, open, budget)? {
            unknown.resisting_loop = exact.loop_at(pc);
            unknown.resisting_check = checks(exact, start.failure).next();
            unknown.known_there = facts::shown(exact, pc, &facts);
            unknown.not_ruled_out = start.state;
        }
    }
    Ok(())
}

/// The checks that fail on a transition to `BAD`.
fn checks(exact: &Encoding, id: TransitionId) -> impl Iterator<Item = CheckId> {
    exact.causes[id.0].iter().filter_map(|cause| match *cause {
        Cause::Check(check) => Some(check),
        Cause::Wrap(_) => None,
    })
}
