//! Guesses about buffers that indices go round.
//!
//! What a queue holds is a stretch from its head, and perhaps a second one from the start of the
//! buffer. Saying it of each keeps the indices linear.

use super::grid::Grid;
use super::transitions::assignments;
use super::tuning::{MAX_FIXED_CELLS, MAX_RELATED};
use super::{Effort, Site, distinct};
use crate::budget::Stopped;
use crate::term::{Node, Sort, Term};

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    let rounding = rounding(site);
    let counts = site.nest.counters.iter().map(|counter| counter.var).take(MAX_RELATED);
    let counts: Vec<_> = counts.filter(|&var| rounding.iter().all(|own| own.0 != var)).collect();
    let (mut states, mut guesses) = (Grid::new(site.samples, &[]), Vec::new());
    for &(head, size) in &rounding {
        let mut scalar = vec![head.at_least(Term::int(0)), head.less(size)];
        let mut lengths = counts.clone();
        lengths.extend(counts.iter().flat_map(|&a| counts.iter().map(move |&b| a - b)));
        lengths.retain(|&length| {
            !length.vars().is_empty()
                && states.always(length.at_least(Term::int(0)) & length.at_most(size))
        });
        scalar.extend(lengths.iter().map(|length| length.at_most(size)));
        // Of two such indices, one is ahead by some count, or by that less a lap.
        for &(tail, _) in rounding.iter().filter(|other| other.0 != head && other.1 == size) {
            let ends = lengths.iter().map(|&length| head + length);
            scalar.extend(ends.map(|end| tail.equals(end) | tail.equals(end - size)));
            lengths.push(head.at_most(tail).ite(tail - head, tail + size - head));
        }
        guesses.extend(scalar.into_iter().filter(|&guess| states.always(guess)));
        if site.effort > Effort::Direct && site.has_samples() {
            guesses.extend(contents(site, head, size, &lengths, &counts));
        }
    }
    site.budget.spend(states.work())?;
    Ok(guesses)
}

/// The variables that start again from zero when they get to a size, each with that size.
fn rounding(site: &Site) -> Vec<(Term, Term)> {
    let system = site.shape.system;
    let lap = |(var, update): (Term, Term)| {
        let size = |part: Term| match *part.node() {
            Node::Mod(next, size) if next.contains(var) => Some(size),
            Node::Ite(test, a, b)
                if [a, b].contains(&Term::int(0)) && [a, b].contains(&(var + 1)) =>
            {
                let (Node::AtMostZero(side) | Node::IsZero(side)) = *test.node() else {
                    return None;
                };
                let is_last = a == Term::int(0);
                Some(side.solve_for(var)? + if is_last { 1 } else { 2 })
            }
            _ => None,
        };
        let size = update.find_all(|_| true).into_iter().find_map(size)?;
        (site.knows(var) && site.knows(size) && !site.nest.moves(size)).then_some((var, size))
    };
    let updates = site.nest.inner.iter().flat_map(|&id| assignments(system, &system[id]));
    let mut found = distinct(updates.filter(|pair| pair.0.sort() == Sort::Int).filter_map(lap));
    found.truncate(MAX_FIXED_CELLS);
    found
}

/// What the program tests of the cell at `head`, said of those that are to come there, or that a
/// search has passed. By the time that one is at the head, some count may have gone on as far.
fn contents(site: &Site, head: Term, size: Term, lengths: &[Term], counts: &[Term]) -> Vec<Term> {
    let (k, zero) = (Term::bound(0), Term::int(0));
    let mut grid = Grid::dense(site.samples, &[(zero, size)]);
    let is_at_head = |read: &Term| matches!(*read.node(), Node::Select(_, at) if at == head);
    let mut guesses = Vec::new();
    for &test in site.comparisons {
        let Some(cell) = test.reads().into_iter().find(is_at_head) else { continue };
        let general = test.replace(cell, cell.replace(head, k));
        let shifts = counts.iter().copied().filter(|&count| test.contains(count)).map(Some);
        for (shift, fact) in
            shifts.chain([None]).flat_map(|count| [(count, general), (count, !general)])
        {
            for &length in lengths {
                let stretch = |(start, end): (Term, Term), turns: Term| {
                    let fact = shift.map_or(fact, |count| fact.replace(count, count + turns));
                    (start.at_most(k) & k.less(end) & turns.less(length)).implies(fact)
                };
                let to_come =
                    [stretch((head, size), k - head), stretch((zero, size), k + size - head)];
                let back = head - 1 - k;
                let passed = [stretch((zero, head), back), stretch((head, size), back + size)];
                for both in [to_come].into_iter().chain(shift.is_none().then_some(passed)) {
                    if both.iter().all(|&guess| grid.always(guess)) {
                        guesses.extend(both);
                    }
                }
            }
        }
    }
    guesses
}
