//! The regions that the shape of a loop suggests by itself: visited, unvisited and whole.

use super::nest::Counter;
use super::space::{Range, lemma};
use super::{Site, cuts, distinct, pairs};
use crate::term::Term;
use std::cell::LazyCell;

/// What needs no evidence: what was known before, and each candidate on the visited and unvisited
/// cells.
pub(super) fn by_shape(site: &Site, candidates: &[Term]) -> Vec<Term> {
    let mut ranges = Vec::new();
    for counter in
        site.nest.counters.iter().filter(|counter| site.cuts.iter().any(|cut| cut.0 == counter.var))
    {
        ranges.extend(counter.start.map(|start| counter.range(start, counter.var)));
        ranges.extend(
            (counter.step > 0 && counter.start == Some(Term::int(1)))
                .then_some((Term::int(0), counter.var)),
        );
        ranges.extend(counter.limits.iter().map(|&limit| counter.range(counter.var, limit)));
    }
    ranges.extend(site.shape.spans());
    ranges.retain(|&(lo, hi)| site.knows(lo) && site.knows(hi) && lo != hi);
    let ranges = distinct(ranges);
    let fresh = candidates
        .iter()
        .filter(|candidate| candidate.arity() == 1)
        .flat_map(|&candidate| ranges.iter().map(move |&range| lemma(candidate, &[range])));
    let axes = LazyCell::new(|| cuts::axes(site.shape, site.nest));
    let of_matrices = candidates
        .iter()
        .filter(|&&candidate| candidate.arity() > 1 && !pairs::is_of_pairs(candidate));
    let swept = of_matrices.flat_map(|&candidate| {
        swept(&axes, candidate.arity()).into_iter().map(move |region| lemma(candidate, &region))
    });
    let all = site.inherited().filter(|lemma| !lemma.is_ground()).chain(fresh).chain(swept);
    all.filter(|&lemma| site.knows(lemma)).collect()
}

/// The cells of a matrix that nested loops have visited: whole rows, and the start of this one.
fn swept(axes: &[(&Counter, usize)], dimensions: usize) -> Vec<Vec<Range>> {
    let span = |counter: &Counter| Some(counter.range(counter.start?, *counter.limits.first()?));
    let spans = (0..dimensions).map(|d| span(axes.iter().find(|axis| axis.1 == d)?.0));
    let Some(mut region) = spans.collect::<Option<Vec<_>>>() else {
        return Vec::new();
    };
    let mut regions = Vec::new();
    for &(counter, dimension) in axes.iter().filter(|axis| axis.1 < dimensions) {
        let Some(start) = counter.start else { break };
        region[dimension] = counter.range(start, counter.var);
        regions.push(region.clone());
        region[dimension] = (counter.var, counter.var + 1);
    }
    regions
}
