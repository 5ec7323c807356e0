//! Guesses about sums and counts: linear relations among the scalars and the summations of what the
//! program adds up.

use super::accumulators::stated;
use super::fit::relations;
use super::grid::Grid;
use super::transitions::{assignments, stores, terms};
use super::tuning::{MAX_FLAGS, MAX_SUMMANDS, MAX_SUMMATIONS};
use super::{Effort, Site, distinct};
use crate::budget::Stopped;
use crate::term::{Node, Sort, Term};

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    let is_due = site.effort > Effort::Direct && site.has_samples();
    let summands =
        site.shape.summands.iter().copied().filter(|&summand| is_due && site.knows(summand));
    let summands: Vec<_> = summands.take(MAX_SUMMANDS).collect();
    if summands.iter().all(|summand| summand.reads().is_empty()) {
        return Ok(of_rows(site));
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
    if site.effort > Effort::Single {
        let starts = site.shape.spans().map(|span| span.0);
        let marks = site.shape.scalars(site.pc).filter(|var| site.shape.positions.contains(var));
        ends = distinct(ends.into_iter().chain(starts).chain(marks));
        ends.retain(|end| end.as_int() != Some(0));
    }
    let all = ends.clone();
    // Summations one cell apart are related by definition.
    ends.retain(|&end| site.knows(end) && (here.contains(&end) || !all.contains(&(end + 1))));

    let summation =
        |&end: &Term| summands.iter().map(move |&summand| Term::summation(summand, end));
    let mut summations: Vec<_> = ends.iter().flat_map(summation).collect();
    if summations.len() > MAX_SUMMATIONS {
        keep_likeliest(site, &mut summations);
    }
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
        let at = site.nest.counters.iter().map(|counter| counter.var).filter(|&at| site.knows(at));
        let at =
            distinct(at.filter(|at| site.shape.positions.contains(at)).chain(here.iter().copied()));
        at.into_iter().map(|at| summand.replace(Term::cell(), at)).chain(aside).collect::<Vec<_>>()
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
    let guess = |(feature, equation): (Term, Term)| match (
        results.iter().find(|result| result.ghost == feature),
        equation.node(),
    ) {
        (Some(result), Node::IsZero(difference)) => {
            Some(result.var.equals(result.value.replace(feature, difference.solve_for(feature)?)))
        }
        _ => Some(equation),
    };
    let mut guesses = Vec::new();
    for condition in [Term::bool(true)].into_iter().chain(special_values(site, &summands)) {
        let points = grid.truth(condition);
        let mut own: Vec<_> =
            relations(&mut grid, &points, &features).into_iter().filter_map(guess).collect();
        let is_general = condition.as_bool().is_some();
        // One that only adds a cell to a summation is true by definition.
        own.retain(|&own| {
            !is_unfolding(own) && own.has_summation() && (is_general || !grid.always(own))
        });
        guesses.extend(own.into_iter().map(|own| condition.implies(own)));
    }
    site.budget.spend(8 * grid.work())?;
    guesses.extend(of_rows(site));
    if site.effort > Effort::Single {
        guesses.extend(count_bounds(site, &mut grid, &summands, &values));
    }
    guesses.extend(monotone(site, &summands, &ends));
    if site.effort > Effort::Plain {
        guesses.extend(segments(site, &summands, &here, &values)?);
    }
    Ok(guesses)
}

/// Whether a count includes the cells that hold one of the program's constants, and whether not.
fn special_values(site: &Site, summands: &[Term]) -> Vec<Term> {
    let test = |summand: &Term| match (summand.node(), &summand.reads()[..]) {
        (&Node::Ite(test, ..), &[cell]) if site.effort > Effort::Single => Some((test, cell)),
        _ => None,
    };
    let at_landmarks = |(test, cell): (Term, Term)| {
        site.shape.landmarks.iter().map(move |&value| test.replace(cell, Term::int(value)))
    };
    let tests = summands.iter().filter_map(test).flat_map(at_landmarks);
    let tests = tests.filter(|test| test.as_bool().is_none() && !test.has_cell());
    tests.take(MAX_FLAGS).flat_map(|test| [test, !test]).collect()
}

/// A cell that an inner loop adds up in holds the sum of its row, for the rows that are done.
fn of_rows(site: &Site) -> Vec<Term> {
    let k = Term::bound(0);
    let mut guesses = Vec::new();
    for row in site.shape.rows.iter().filter(|_| site.effort > Effort::Single && site.has_samples())
    {
        if row.head == site.pc {
            let so_far = Some(row.so_far).filter(|&guess| site.knows(guess));
            guesses.extend(so_far.filter(|&guess| Grid::new(site.samples, &[]).always(guess)));
        }
        let so_far = site.nest.counter_of(row.outer).and_then(|c| Some(c.range(c.start?, c.var)));
        let done = so_far.unwrap_or(row.range);
        let guess = (done.0.at_most(k) & k.less(done.1)).implies(row.total.replace(row.outer, k));
        let holds = site.knows(guess) && Grid::dense(site.samples, &[done]).always(guess);
        guesses.extend(holds.then_some(guess));
    }
    guesses
}

/// No part of a histogram adds up to more than the whole.
fn monotone(site: &Site, summands: &[Term], ends: &[Term]) -> Vec<Term> {
    let k = Term::bound(0);
    let mut guesses = Vec::new();
    for &summand in summands.iter().filter(|summand| site.shape.histograms.contains(summand)) {
        for &end in ends.iter().filter(|&&end| site.shape.is_constant(end)) {
            let (zero, sum) = (Term::int(0), |end| Term::summation(summand, end));
            let guess = (zero.at_most(k) & k.at_most(end)).implies(sum(k).at_most(sum(end)));
            guesses
                .extend(Grid::dense(site.samples, &[(zero, end)]).always(guess).then_some(guess));
        }
    }
    guesses
}

/// A value that no stretch of the visited cells adds up to more than, or less: any stretch, or any
/// that ends with the last of them.
fn segments(
    site: &Site,
    summands: &[Term],
    here: &[Term],
    values: &[Term],
) -> Result<Vec<Term>, Stopped> {
    let (j, k, zero) = (Term::bound(0), Term::bound(1), Term::int(0));
    let is_extreme = |var: &&Term| {
        let turns = site.nest.inner.iter().map(|&id| &site.shape.system[id]);
        let mut updates = turns.flat_map(|turn| assignments(site.shape.system, turn));
        updates.any(|(own, update)| own == **var && matches!(update.node(), Node::Ite(..)))
    };
    let cells = summands.iter().filter(|summand| summand.as_read().is_some());
    let mut guesses = Vec::new();
    for (&summand, &end) in cells.flat_map(|own| here.iter().map(move |end| (own, end))) {
        let mut grid = Grid::dense(site.samples, &[(zero, end), (j, end)]);
        for &value in values.iter().filter(is_extreme) {
            for order in [Term::at_most, Term::at_least] {
                let sum = Term::summation(summand, k) - Term::summation(summand, j);
                let any =
                    (zero.at_most(j) & j.at_most(k) & k.at_most(end)).implies(order(sum, value));
                let mut both = [any, any.replace(k, end)].into_iter();
                guesses.extend(both.find(|&guess| site.knows(guess) && grid.always(guess)));
            }
        }
        site.budget.spend(8 * grid.work())?;
    }
    Ok(guesses)
}

/// Keeps the summations that end at a cell which the nest visits, and then the first of the others.
fn keep_likeliest(site: &Site, summations: &mut Vec<Term>) {
    let system = site.shape.system;
    let mut visited = Vec::new();
    for turn in site.nest.inner.iter().map(|&id| &system[id]) {
        visited.extend(terms(turn).flat_map(Term::reads));
        visited.extend(stores(system, turn).into_iter().map(|store| store.0));
    }
    let is_visited = |summation: &Term| match *summation.node() {
        Node::Summation(summand, end) => {
            summand.replace(Term::cell(), end).reads().iter().any(|cell| visited.contains(cell))
        }
        _ => false,
    };
    let own = summations.iter().filter(|own| is_visited(own)).count();
    let mut room = MAX_SUMMATIONS.saturating_sub(own / 2);
    summations.retain(|summation| {
        is_visited(summation) || room.checked_sub(1).map(|left| room = left).is_some()
    });
}

fn is_unfolding(equation: Term) -> bool {
    let is_summation = |part: Term| matches!(part.node(), Node::Summation(..));
    let unfolds = |&part: &Term| {
        let &Node::Summation(summand, end) = part.node() else { return false };
        let next = Term::summation(summand, end + 1);
        equation == next.equals(part + summand.replace(Term::cell(), end))
    };
    equation.find_all(is_summation).iter().any(unfolds)
}

/// Where a loop holds a cell's value and a tally, as in voting: how far the tally keeps a count from
/// all or half of the cells so far, according to whether that value is one of those counted.
fn count_bounds(site: &Site, grid: &mut Grid, summands: &[Term], values: &[Term]) -> Vec<Term> {
    let moving = values.iter().copied().filter(|&var| site.nest.moves(var));
    let (tallies, held): (Vec<_>, Vec<_>) =
        moving.partition(|&var| grid.always(var.at_least(Term::int(0))));
    let Some(turns) =
        site.nest.counters.iter().find(|own| own.steady_on.is_some() && own.step == 1)
    else {
        return Vec::new();
    };
    let mut guesses = Vec::new();
    for &summand in summands {
        let (&Node::Ite(test, ..), &[cell]) = (summand.node(), &summand.reads()[..]) else {
            continue;
        };
        let count = Term::summation(summand, turns.var);
        let tests = held.iter().map(|&value| test.replace(cell, value));
        for (test, &tally) in tests.flat_map(|test| tallies.iter().map(move |tally| (test, tally)))
        {
            for condition in [test, !test] {
                // The one without the tally outlives it.
                let sides = [count * 2 + tally, count * 2 - tally, count + tally, count * 2];
                let bounds = sides.map(|side| condition.implies(side.at_most(turns.var)));
                guesses
                    .extend(bounds.into_iter().filter(|&own| !own.has_cell() && grid.always(own)));
            }
        }
    }
    guesses
}
