//! Guesses about sums and counts: linear relations among the scalars and the summations of what the
//! program adds up.

use super::accumulators::stated;
use super::fit::relations;
use super::grid::Grid;
use super::tuning::{MAX_SUMMANDS, MAX_SUMMATIONS};
use super::{Effort, Site, distinct};
use crate::budget::Stopped;
use crate::term::{Node, Sort, Term};

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    let is_due = site.effort > Effort::Direct && site.has_samples();
    let summands =
        site.shape.summands.iter().copied().filter(|&summand| is_due && site.knows(summand));
    let summands: Vec<_> = summands.take(MAX_SUMMANDS).collect();
    if summands.iter().all(|summand| summand.reads().is_empty()) {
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
    let stated = stated(site.shape.system).into_iter().map(|summation| summation.1);
    let mut ends = distinct(ends.map(|range| range.1).chain(here.iter().copied()).chain(stated));
    let all = ends.clone();
    // Summations one cell apart are related by definition.
    ends.retain(|&end| site.knows(end) && (here.contains(&end) || !all.contains(&(end + 1))));

    let summation =
        |&end: &Term| summands.iter().map(move |&summand| Term::summation(summand, end));
    let summations: Vec<_> = ends.iter().flat_map(summation).take(MAX_SUMMATIONS).collect();
    let arrays = site.shape.system[site.pc]
        .vars
        .iter()
        .filter(|array| array.sort() == Sort::array_of(Sort::Int));
    let cells = arrays.flat_map(|array| ends.iter().map(|&end| array.select(end)));
    let (positions, values): (Vec<_>, Vec<_>) =
        site.scalars_stable_first().into_iter().partition(|var| site.shape.positions.contains(var));
    // A count also changes by what it makes of a cell in passing, or of a value held aside.
    let counted = summands.iter().filter(|summand| matches!(summand.node(), Node::Ite(..)));
    let single = |&summand: &Term| {
        let aside = summand
            .reads()
            .into_iter()
            .flat_map(|read| values.iter().map(move |&value| summand.replace(read, value)));
        here.iter().map(|&at| summand.replace(Term::cell(), at)).chain(aside).collect::<Vec<_>>()
    };
    let singles: Vec<_> =
        counted.flat_map(single).filter(|single| !single.has_cell()).take(MAX_SUMMATIONS).collect();
    let results: Vec<_> =
        site.shape.results.iter().filter(|result| site.knows(result.var)).collect();
    let plain =
        values.iter().copied().filter(|&var| results.iter().all(|result| result.var != var));
    let features = positions
        .into_iter()
        .chain(summations)
        .chain(plain)
        .chain(cells.take(MAX_SUMMATIONS))
        .chain(singles);
    let features = distinct(features.chain(results.iter().map(|result| result.ghost)));

    let mut grid = Grid::new(site.samples, &[]);
    let all = grid.truth(Term::bool(true));
    let guess = |(feature, equation): (Term, Term)| match (
        results.iter().find(|result| result.ghost == feature),
        equation.node(),
    ) {
        (Some(result), Node::IsZero(difference)) => {
            Some(result.var.equals(result.value.replace(feature, difference.solve_for(feature)?)))
        }
        _ => Some(equation),
    };
    let guesses = relations(&mut grid, &all, &features).into_iter().filter_map(guess);
    let guesses = guesses.filter(|guess| guess.has_summation()).collect();
    site.budget.spend(8 * grid.work())?;
    Ok(guesses)
}
