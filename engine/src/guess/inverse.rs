//! Guesses about arrays of indices. A turn that stores a counter in a cell passes on to that cell
//! what it knows of the counter, as in `src[from[k]] == dst[k]`.

use super::grid::Grid;
use super::piecewise::cases;
use super::transitions::stores;
use super::{Effort, Site, distinct};
use crate::budget::Stopped;
use crate::term::{Node, Term};

/// One branch of a store.
struct Write {
    cell: Term,
    condition: Term,
    value: Term,
}

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    let system = site.shape.system;
    let mut guesses = Vec::new();
    for &id in site.nest.inner.iter().filter(|_| site.effort > Effort::Direct) {
        let branches = |(cell, value): (Term, Term)| {
            let changes = cases(value).into_iter().filter(move |case| case.1 != cell);
            changes.map(move |(condition, value)| Write { cell, condition, value })
        };
        let writes: Vec<_> = stores(system, &system[id]).into_iter().flat_map(branches).collect();
        for write in writes.iter().filter(|write| site.nest.counter_of(write.value).is_some()) {
            guesses.extend(of_write(site, write, &writes).into_iter().flatten());
        }
    }
    Ok(distinct(guesses))
}

/// For the cells that have been visited, if `write` is at a counter too.
fn of_write(site: &Site, write: &Write, all: &[Write]) -> Option<Vec<Term>> {
    let (k, cell, index) = (Term::bound(0), write.cell, write.value);
    let &Node::Select(_, at) = cell.node() else { return None };
    let counter = site.nest.counter_of(at).filter(|_| at != index)?;
    let copies: Vec<_> = all.iter().filter(|copy| copy.value.as_read().is_some()).collect();
    let mut known: Vec<_> = copies.iter().map(|copy| copy.cell.equals(copy.value)).collect();
    // What is copied because it equals another cell is a copy of that cell too.
    for test in write.condition.conjuncts() {
        let (Node::AtMostZero(side) | Node::IsZero(side)) = *test.node() else { continue };
        let compared = copies.iter().filter(|copy| side.contains(copy.value));
        known.extend(compared.map(|copy| side.replace(copy.value, copy.cell).is_zero()));
    }
    known.retain(|fact| fact.reads().iter().any(|read| read.contains(index)));
    let facts = known.into_iter().map(|fact| fact.replace(index, cell));
    let bounds = [cell.less(index), cell.greater(index), cell.at_least(Term::int(0))];

    // A counter that moves on in any case leaves cells unwritten.
    let (lo, hi) = counter.range(counter.start?, at);
    let is_written = write.condition | Term::bool(counter.steady_on.is_none());
    let premise = lo.at_most(k) & k.less(hi) & is_written.replace(at, k);
    let mut grid = Grid::dense(site.samples, &[(lo, hi)]);
    let guesses = facts.chain(bounds).map(|fact| premise.implies(fact.replace(at, k)));
    Some(guesses.filter(|&guess| site.knows(guess) && grid.always(guess)).collect())
}
