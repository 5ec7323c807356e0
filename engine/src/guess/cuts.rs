//! Cut points: the terms at which a range of cells may begin or end.

use super::nest::{Counter, Nest};
use super::shape::Shape;
use super::transitions::{terms, written_cells};
use super::tuning::MAX_ARITY;
use super::{assumed, distinct};
use crate::term::{Node, Substitution, Term};
use crate::universal;

/// A cut point, and the dimension in which its term is used as an index, if it is.
pub(super) type Cut = (Term, Option<usize>);

/// The indices that the nest reads or writes, each with its dimension.
fn indices(shape: &Shape, nest: &Nest) -> Vec<(Term, usize)> {
    let mut cells = Vec::new();
    for term in nest.outgoing().flat_map(|id| terms(&shape.system[id])) {
        cells.extend(written_cells(term));
        cells.extend(term.reads().into_iter().filter_map(|read| Some(read.as_read()?.1)));
    }
    cells.retain(|at| at.iter().all(|index| index.is_ground() && !index.has_cell()));
    distinct(cells.into_iter().flat_map(|at| at.into_iter().zip(0..MAX_ARITY)))
}

/// The counters that are indices as they stand, outermost loop first, each with its dimension.
pub(super) fn axes<'a>(shape: &Shape, nest: &'a Nest) -> Vec<(&'a Counter, usize)> {
    let axis = |(index, dimension)| Some((nest.counter_of(index)?, dimension));
    let mut axes: Vec<_> = indices(shape, nest).into_iter().filter_map(axis).collect();
    axes.sort_by_key(|(counter, _)| counter.steady_on.map(|id| shape.system[id].target));
    axes.dedup_by_key(|(counter, _)| counter.var);
    axes
}

/// Where the counters of a nest stand, start and stop, and the ranges that it assumes something of.
pub(super) fn ends(shape: &Shape, nest: &Nest) -> Vec<Cut> {
    let indices = indices(shape, nest);
    let mut cuts = Vec::new();
    for counter in &nest.counters {
        let indexing = indices.iter().filter(|index| index.0.contains(counter.var));
        let mut dimensions = distinct(indexing.map(|index| Some(index.1)));
        let is_passes = counter.steady_on.is_some() && nest.pcs.len() > 1 && !indices.is_empty();
        if dimensions.is_empty() && shape.positions.contains(&counter.var) && !is_passes {
            dimensions.push(None);
        }
        for dimension in dimensions {
            let ends =
                counter.start.iter().chain(&counter.limits).map(|&end| counter.range(end, end).0);
            cuts.extend(
                [counter.var, counter.var + 1].into_iter().chain(ends).map(|cut| (cut, dimension)),
            );
        }
    }
    let assumed =
        nest.outgoing().flat_map(|id| assumed::after(shape.system, nest, &shape.system[id]));
    cuts.extend(assumed.flat_map(universal::ends).map(|end| (end, None)));
    cuts
}

/// The cut points of one nest, the likeliest first.
pub(super) fn of_nest(shape: &Shape, nest: &Nest) -> Vec<Cut> {
    let indices = indices(shape, nest);
    let mut likely = ends(shape, nest);
    let fixed =
        likely.iter().filter(|cut| nest.counter_of(cut.0).or(nest.counter_of(cut.0 - 1)).is_none());
    let mut further: Vec<_> =
        fixed.flat_map(|&(end, dimension)| [(end + 1, dimension), (end - 1, dimension)]).collect();
    let mut at_start: Substitution =
        nest.counters.iter().filter_map(|c| Some((c.var, c.start?))).collect();
    let mut at_limit: Substitution =
        nest.counters.iter().filter_map(|c| Some((c.var, *c.limits.first()?))).collect();
    for (index, dimension) in indices.into_iter().filter(|index| index.0.reads().is_empty()) {
        // An index with a fixed base is abstracted by its counter, whose cuts are there already.
        let has_base = index.linear().parts.iter().filter(|part| part.1 > 0).count() > 1;
        let cuts = [index, at_start.apply(index), at_limit.apply(index)]
            .into_iter()
            .flat_map(|at| [at, at + 1]);
        if has_base { &mut further } else { &mut likely }
            .extend(cuts.map(|cut| (cut, Some(dimension))));
    }
    for test in nest
        .outgoing()
        .flat_map(|id| super::candidates::comparisons(shape.system, nest, &shape.system[id]))
    {
        let (Node::AtMostZero(difference) | Node::IsZero(difference)) = *test.node() else {
            continue;
        };
        let vars = difference
            .vars()
            .into_iter()
            .filter(|var| shape.positions.contains(var) && difference.reads().is_empty());
        let varying = |var: &Term| {
            nest.moving.contains(var) || nest.pcs.iter().all(|&pc| !shape.knows(pc, *var))
        };
        further.extend(
            vars.filter(varying)
                .filter_map(|var| difference.solve_for(var))
                .flat_map(|at| [(at, None), (at + 1, None)]),
        );
    }
    distinct(likely.into_iter().chain(further))
}
