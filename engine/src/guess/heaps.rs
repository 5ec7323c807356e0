//! Guesses about trees that are laid out in an array: order between each cell and its parent, but
//! for the one that is on its way up or down.

use super::grid::{Grid, Points};
use super::tuning::MAX_HEAP_POSITIONS;
use super::{Effort, Site, distinct};
use crate::budget::Stopped;
use crate::term::Term;

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    let mut guesses = Vec::new();
    for &(array, arity) in &site.shape.trees {
        let is_due = site.effort > Effort::Direct && site.has_samples();
        if is_due && site.knows(array) && site.shape.ordered.contains(&array) {
            // The root is the first cell, or in some binary heaps the second.
            for root in 0..=i128::from(arity == 2) {
                guesses.extend(Heap { site, array, arity, root }.guesses()?);
            }
        }
    }
    Ok(guesses)
}

struct Heap<'a> {
    site: &'a Site<'a>,
    array: Term,
    arity: i128,
    root: i128,
}

impl Heap<'_> {
    fn parent(&self, node: Term) -> Term {
        (node - self.root - 1).div_euclid(Term::int(self.arity)) + self.root
    }

    fn guesses(&self) -> Result<Vec<Term>, Stopped> {
        let (site, k, root) = (self.site, Term::bound(0), Term::int(self.root));
        let (mut positions, values): (Vec<_>, Vec<_>) =
            site.shape.scalars(site.pc).partition(|var| site.shape.positions.contains(var));
        positions.truncate(MAX_HEAP_POSITIONS);
        let sizes = site.shape.spans().map(|span| span.1).filter(|&end| site.knows(end));
        let ends = distinct(positions.iter().flat_map(|&end| [end, end + 1]).chain(sizes));
        let last = ends.iter().fold(root, |most, &end| most.less(end).ite(end, most));
        let mut grid = Grid::dense(site.samples, &[(root + 1, last)]);
        let moving: Vec<_> = positions.into_iter().filter(|&var| site.nest.moves(var)).collect();
        // While a heap is built, only the subtrees from some node on are in order.
        let tops: Vec<_> =
            [root].into_iter().chain(moving.iter().flat_map(|&i| [i, i + 1])).collect();
        let ranged = |conditions: Vec<Term>| -> Vec<Term> {
            let within =
                |&end: &Term| conditions.iter().map(move |&c| c & root.less(k) & k.less(end));
            ends.iter().flat_map(within).collect()
        };
        let (cell, above) = (|at| self.array.select(at), |at| self.array.select(self.parent(at)));
        let mut guesses = Vec::new();
        for order in [Term::at_most, Term::at_least] {
            let mut offer = |fact, domains| guesses.extend(widest(site, &mut grid, fact, domains));
            let exceptions = moving.iter().flat_map(|&i| [k.equals(i), self.parent(k).equals(i)]);
            let exceptions: Vec<_> = [Term::bool(false)].into_iter().chain(exceptions).collect();
            let edges = tops.iter().flat_map(|&top| {
                let is_below = top.at_most(self.parent(k)) | Term::bool(top == root);
                exceptions.iter().map(move |&exception| is_below & !exception)
            });
            offer(order(above(k), cell(k)), ranged(edges.collect()));
            for &i in &moving {
                let has_parent = tops.iter().map(|&top| top.less(i));
                let is_child = self.parent(k).equals(i);
                let inner = has_parent.clone().map(|has_parent| has_parent & is_child);
                offer(order(above(i), cell(k)), ranged(inner.collect()));
                for &held in &values {
                    offer(order(held, cell(k)), ranged(vec![is_child]));
                    offer(order(above(i), held), has_parent.clone().collect());
                }
            }
        }
        site.budget.spend(grid.work())?;
        Ok(guesses)
    }
}

/// `fact` in the largest of the `domains` on which the samples agree. One that the filter has
/// dropped is offered again, but hides no other.
fn widest(site: &Site, grid: &mut Grid, fact: Term, domains: Vec<Term>) -> Vec<Term> {
    let truth = grid.truth(fact);
    let mut domains: Vec<_> =
        domains.into_iter().map(|domain| (domain, grid.truth(domain))).collect();
    domains.retain(|(_, points)| !points.is_clear() && points.is_subset(&truth));
    domains.sort_by_key(|(_, points)| std::cmp::Reverse(points.count_ones(..)));
    let (mut lemmas, mut covered) = (Vec::new(), Vec::<Points>::new());
    for (domain, points) in domains {
        if !covered.iter().any(|wider| points.is_subset(wider)) {
            let lemma = domain.implies(fact);
            covered.extend((!site.was_dropped(lemma)).then_some(points));
            lemmas.push(lemma);
        }
    }
    lemmas
}
