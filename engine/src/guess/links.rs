//! Guesses about a list that is threaded through an array, as a free list is. A person speaks of
//! the nodes that can be reached, but it is enough that the marked nodes lead only to each other,
//! no two to the same one, and none to the first.

use super::grid::Grid;
use super::piecewise::cases;
use super::transitions::assignments;
use super::tuning::MAX_FLAGS;
use super::{Effort, Site, distinct};
use crate::budget::Stopped;
use crate::term::{Node, Sort, Term};

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    if site.effort == Effort::Direct || !site.has_samples() {
        return Ok(Vec::new());
    }
    let system = site.shape.system;
    let updates = site.nest.inner.iter().flat_map(|&id| assignments(system, &system[id]));
    let followed = |(head, update): (Term, Term)| {
        cases(update).into_iter().find_map(|(_, value)| match *value.node() {
            Node::Select(next, at) if at == head && site.nest.moves(next) => Some((head, next)),
            _ => None,
        })
    };
    let mut guesses = Vec::new();
    for (head, next) in
        distinct(updates.filter(|own| own.0.sort() == Sort::Int).filter_map(followed))
    {
        let tests = site.comparisons.iter().filter(|test| !test.contains(next));
        let marks = tests.filter_map(|test| {
            Some(test.replace(head, Term::bound(0)))
                .filter(|_| test.reads().iter().any(|read| read.contains(head)))
        });
        let marks: Vec<_> = marks.take(MAX_FLAGS).flat_map(|mark| [mark, !mark]).collect();
        for (lo, hi) in site.shape.spans().take(MAX_FLAGS) {
            let mut grid = Grid::dense(site.samples, &[(lo, hi), (lo, hi)]);
            let all = marks.iter().flat_map(|&mark| list(head, next, mark, lo, hi));
            guesses.extend(all.filter(|&guess| site.knows(guess) && grid.always(guess)));
            site.budget.spend(grid.work())?;
        }
    }
    Ok(guesses)
}

/// For the nodes from `lo` to `hi` of which `mark` holds. An index just outside ends the list.
fn list(head: Term, next: Term, mark: Term, lo: Term, hi: Term) -> Vec<Term> {
    let (j, k) = (Term::bound(0), Term::bound(1));
    let is_node = |at: Term| lo.at_most(at) & at.less(hi);
    let is_listed = |at: Term| is_node(at) & mark.instantiate(&[at]);
    let is_link = |to: Term| {
        [(lo - 1).at_most(to), to.less(hi), to.at_most(hi), is_node(to).implies(is_listed(to))]
    };
    let (link, differs) = (next.select(j), |a: Term, b: Term| is_node(a).implies(!a.equals(b)));
    let apart =
        [differs(head, link), (j.less(k) & is_listed(k)).implies(differs(link, next.select(k)))];
    let of_nodes = is_link(link).into_iter().chain(apart).map(|fact| is_listed(j).implies(fact));
    is_link(head).into_iter().chain(of_nodes).collect()
}
