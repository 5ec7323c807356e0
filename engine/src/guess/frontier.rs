//! Guesses about the cells at which counters stand: how the last cell written compares with the
//! next ones to be read, as in merging.

use super::grid::Grid;
use super::transitions::{stores, terms};
use super::tuning::{MAX_FIXED_CELLS, MAX_TERM_SIZE};
use super::{Effort, Site, assumed, distinct};
use crate::budget::Stopped;
use crate::term::{Sort, Term};

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    if site.effort == Effort::Direct || !site.has_samples() {
        return Ok(Vec::new());
    }
    let system = site.shape.system;
    let transitions = || site.nest.inner.iter().map(|&id| &system[id]);
    let counter_of = |cell: Term| {
        let is_ordered =
            cell.sort() == Sort::Int && site.shape.ordered.contains(&cell.as_read()?.0);
        site.nest
            .counters
            .iter()
            .find(|counter| is_ordered && site.knows(cell) && cell.contains(counter.var))
    };
    // Each cell comes with the condition under which it exists.
    let last = |(cell, _): (Term, Term)| {
        let counter = counter_of(cell)?;
        let start = counter.start.filter(|&start| site.knows(start)).unwrap_or(Term::int(0));
        let (lo, hi) = counter.range(start, counter.var);
        Some((cell.replace(counter.var, counter.var - counter.step), lo.less(hi)))
    };
    let next = |cell: Term| {
        let counter = counter_of(cell)?;
        let (lo, hi) = counter.range(counter.var, *counter.limits.first()?);
        Some((cell, lo.less(hi)))
    };
    let written =
        distinct(transitions().flat_map(|transition| stores(system, transition)).filter_map(last));
    let read = distinct(transitions().flat_map(terms).flat_map(Term::reads).filter_map(next));

    let mut grid = Grid::new(site.samples, &[]);
    let mut guesses = Vec::new();
    for &(a, a_exists) in written.iter().take(MAX_FIXED_CELLS) {
        for &(b, b_exists) in read.iter().take(MAX_FIXED_CELLS) {
            let orders = [a.less(b), a.greater(b), a.at_most(b), a.at_least(b)];
            let orders = orders.map(|order| (a_exists & b_exists).implies(order));
            guesses.extend(orders.into_iter().filter(|&guess| grid.always(guess)));
        }
    }
    site.budget.spend(grid.work())?;
    Ok(guesses)
}

/// What is assumed on the way into a loop, which stays true if the loop leaves its cells alone.
pub(super) fn assumptions(site: &Site) -> Result<Vec<Term>, Stopped> {
    let system = site.shape.system;
    let entries = system.incoming(site.pc).filter(|step| step.1.source != site.pc);
    let mut guesses: Vec<_> =
        entries.flat_map(|step| assumed::after(system, site.nest, step.1)).collect();
    if system.transitions.iter().any(|step| !step.guard.is_ground()) {
        guesses.extend(site.inherited().filter(|lemma| !lemma.is_ground()));
    }
    Ok(guesses)
}

/// What must hold before a store for a goal to hold of the new cell, and likewise one step earlier.
pub(super) fn preconditions(site: &Site) -> Result<Vec<Term>, Stopped> {
    if site.effort <= Effort::Single || !site.has_samples() {
        return Ok(Vec::new());
    }
    let system = site.shape.system;
    let inner = || site.nest.inner.iter().map(|&id| &system[id]);
    let (mut grid, mut guesses) = (Grid::new(site.samples, &[]), Vec::new());
    for turn in inner() {
        for (cell, _) in stores(system, turn) {
            let Some((array, at)) = cell.as_read() else { continue };
            let is_about = |goal: &&Term| goal.arity() == at.len() && goal.contains(array);
            let is_first =
                at.iter().filter_map(|&at| Some(at.equals(site.nest.counter_of(at)?.start?)));
            let is_first = Term::or(is_first);
            for goal in site.goals.iter().filter(is_about).flat_map(|&goal| parts(goal)) {
                let mut wanted = vec![is_first | system.effect(turn).apply(goal).instantiate(&at)];
                if turn.source != site.pc {
                    let steps =
                        inner().filter(|step| (step.source, step.target) == (site.pc, turn.source));
                    wanted = steps.map(|step| system.effect(step).apply(wanted[0])).collect();
                }
                wanted.retain(|&guess| guess.size() <= MAX_TERM_SIZE && site.knows(guess));
                guesses.extend(wanted.into_iter().filter(|&guess| grid.always(guess)));
            }
        }
    }
    site.budget.spend(grid.work())?;
    Ok(guesses)
}

/// A goal, and each of its cases that is about cells: the others may be assertions that came before.
fn parts(goal: Term) -> Vec<Term> {
    let cases = goal.disjuncts().into_iter().filter(|case| !case.reads().is_empty());
    distinct([goal].into_iter().chain(cases))
}
