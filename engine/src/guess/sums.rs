//! Guesses about sums and counts: linear relations among the scalars and the totals of what the
//! program adds up.

use super::facts::stores;
use super::fit::relations;
use super::grid::Grid;
use super::shape::{Nest, assignments, increment};
use super::tuning::{MAX_SUMMANDS, MAX_TOTALS};
use super::{Effort, Site, distinct};
use crate::budget::Stopped;
use crate::system::System;
use crate::term::{Sort, Term};

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    let is_due = site.effort > Effort::Plain
        || site.effort == Effort::Plain && site.goals.iter().any(|goal| goal.has_total());
    let summands = site
        .shape
        .summands
        .iter()
        .copied()
        .filter(|&summand| is_due && site.has_samples() && site.knows(summand));
    let summands: Vec<_> = summands.take(MAX_SUMMANDS).collect();
    if summands.is_empty() {
        return Ok(Vec::new());
    }
    let here = site.nest.counters.iter().filter(|counter| !counter.limits.is_empty());
    let here: Vec<_> = here.map(|counter| counter.range(counter.var, counter.var).0).collect();
    let counters = site
        .shape
        .nests
        .iter()
        .flat_map(|nest| &nest.counters)
        .filter(|counter| counter.steady_on.is_some());
    let ends = counters
        .filter_map(|counter| Some(counter.range(counter.start?, *counter.limits.first()?)));
    let mut ends = distinct(ends.map(|range| range.1).chain(here.iter().copied()));
    ends.retain(|&end| site.knows(end));

    let total = |&end: &Term| summands.iter().map(move |&summand| Term::total(summand, end));
    let totals: Vec<_> = ends.iter().flat_map(total).take(MAX_TOTALS).collect();
    let arrays = site.shape.system[site.pc]
        .vars
        .iter()
        .filter(|array| array.sort() == Sort::array_of(Sort::Int));
    let cells = arrays
        .flat_map(|array| ends.iter().flat_map(|&end| [array.select(end), array.select(end - 1)]));
    let (positions, values): (Vec<_>, Vec<_>) =
        site.scalars_stable_first().into_iter().partition(|var| site.shape.positions.contains(var));
    let features =
        distinct(positions.into_iter().chain(totals).chain(values).chain(cells.take(MAX_TOTALS)));

    let mut grid = Grid::new(site.samples, &[]);
    let all = grid.truth(Term::bool(true));
    let equations = relations(&mut grid, &all, &features).into_iter().map(|relation| relation.1);
    let equations = equations.filter(|equation| equation.has_total()).collect();
    site.budget.spend(8 * grid.work())?;
    Ok(equations)
}

/// What the loops of `nest` add up, over `Cell` in place of their counter.
pub(super) fn summands(system: &System, nest: &Nest) -> Vec<Term> {
    let mut found = Vec::new();
    for counter in nest.counters.iter().filter(|counter| !counter.limits.is_empty()) {
        for transition in nest.inner.iter().map(|&id| &system[id]) {
            let scalars = assignments(system, transition).filter(|pair| pair.0.sort() == Sort::Int);
            let cells = stores(system, transition)
                .into_iter()
                .filter(|store| !store.0.contains(counter.var));
            for change in scalars.chain(cells).filter_map(|(var, update)| increment(var, update)) {
                let change =
                    nest.lockstep(counter).apply(change).replace(counter.var, Term::cell());
                let is_fixed = |var: &Term| var.sort().is_array() || !nest.moving.contains(var);
                let atoms = change.linear().parts.into_iter().map(|part| part.0);
                found.extend(atoms.filter(|atom| {
                    atom.has_cell() && !atom.reads().is_empty() && atom.vars().iter().all(is_fixed)
                }));
            }
        }
    }

    found
}
