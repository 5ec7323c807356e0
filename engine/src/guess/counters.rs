//! Guesses about how variables move from turn to turn.

use super::grid::Grid;
use super::transitions::{assignments, increment};
use super::tuning::{MAX_CONSTANTS, MAX_FIXED_CELLS, MAX_RELATED, MAX_SUMMED_COUNTERS};
use super::{Effort, Site, distinct};
use crate::term::{Node, Sort, Term};

pub(super) fn guesses(site: &Site, grid: &mut Grid) -> Vec<Term> {
    let mut guesses = between_ends(site, grid);
    if site.effort > Effort::Direct {
        guesses.extend(
            [rates(site), strides(site), past_ghosts(site, grid), shares(site, grid)].concat(),
        );
    }
    if site.effort > Effort::Plain {
        guesses.extend(capacities(site));
    }
    guesses
}

/// A counter stays between its start and its limit, on its stride.
fn between_ends(site: &Site, grid: &mut Grid) -> Vec<Term> {
    let mut guesses = Vec::new();
    for counter in site.nest.counters.iter().filter(|counter| site.knows(counter.var)) {
        let (var, step) = (counter.var, counter.step);
        let not_past =
            |from: Term, to: Term| if step > 0 { from.at_most(to) } else { to.at_most(from) };
        for &limit in counter.limits.iter().filter(|&&limit| site.knows(limit)) {
            let within = not_past(var, limit + (step - step.signum()));
            guesses.push(within);
            // A loop that starts past its limit makes no turn.
            let unsure = site.effort > Effort::Plain || !site.has_samples() || !grid.always(within);
            guesses
                .extend(counter.start.filter(|_| unsure).map(|start| within | var.equals(start)));
        }
        if let Some(start) = counter.start {
            guesses.extend([
                not_past(start, var),
                (var - start).rem_euclid(Term::int(step)).is_zero(),
            ]);
        }
    }
    guesses
}

/// A variable stays within a constant bound that the program sets for some index.
fn capacities(site: &Site) -> Vec<Term> {
    let is_position = |var: Term| site.shape.positions.contains(&var);
    let capacity = |test: &Term| {
        let &Node::AtMostZero(difference) = test.node() else { return None };
        let sum = difference.linear();
        let (var, sign) = sum.as_signed_atom()?;
        Some(-sum.constant * sign - i128::from(sign < 0))
            .filter(|&most| most > 1 && is_position(var))
    };
    let bounds = distinct(site.comparisons.iter().filter_map(capacity));
    let vars = site.scalars_stable_first().into_iter().take(MAX_RELATED);
    let within = |var: Term| {
        bounds.iter().take(MAX_CONSTANTS).map(move |&most| var.at_most(Term::int(most)))
    };
    vars.flat_map(within).collect()
}

/// What is added up moves by at most some constant of the program in each turn.
fn rates(site: &Site) -> Vec<Term> {
    let system = site.shape.system;
    let mut guesses = Vec::new();
    for counter in site.nest.counters.iter().filter(|c| !c.limits.is_empty() && c.step.abs() == 1) {
        let (Some(turn), Some(start)) = (counter.steady_on, counter.start) else { continue };
        let turns = (counter.var - start) * counter.step;
        for (var, update) in assignments(system, &system[turn]).filter(|p| p.0.sort() == Sort::Int)
        {
            let change = increment(var, update).filter(|change| change.as_int().is_none());
            let Some(first) = change.and_then(|_| site.nest.start_of(system, var)) else {
                continue;
            };
            let extremes = site.shape.landmarks.iter().filter(|rate| rate.abs() > 1);
            for rate in extremes.take(MAX_CONSTANTS) {
                guesses.extend([
                    var.at_most(first + turns * *rate),
                    var.at_least(first + turns * *rate),
                ]);
            }
        }
    }
    guesses
}

/// A variable that moves by a stride that is not a number stays a multiple of it from its start.
fn strides(site: &Site) -> Vec<Term> {
    let system = site.shape.system;
    let turns =
        site.nest.inner.iter().map(|&id| &system[id]).filter(|turn| turn.source == turn.target);
    let multiple = |(var, update): (Term, Term)| {
        let is_stride = |step: &Term| step.is_var() && !site.nest.moves(*step);
        let stride = (var.sort() == Sort::Int).then(|| update - var).filter(is_stride)?;
        Some(
            (var - site.nest.start_of(system, var)?).rem_euclid(stride).is_zero()
                | stride.is_zero(),
        )
    };
    turns.flat_map(|turn| assignments(system, turn)).filter_map(multiple).collect()
}

/// A count is at least so much once the loop has passed a cell that it is known to count.
fn past_ghosts(site: &Site, grid: &mut Grid) -> Vec<Term> {
    let (steady, counts): (Vec<_>, Vec<_>) =
        site.nest.counters.iter().partition(|counter| counter.steady_on.is_some());
    let mut guesses = Vec::new();
    for &ghost in site.shape.ghosts.iter().filter(|&&ghost| site.knows(ghost)) {
        for counter in &steady {
            let is_past = (ghost * counter.step).less(counter.var * counter.step);
            let points = grid.truth(is_past);
            for count in &counts {
                let values = grid.column(count.var);
                let least = points.ones().map(|at| values[at]).min().unwrap_or(0);
                let bounds = (1..=least.min(MAX_FIXED_CELLS as i128)).map(Term::int);
                guesses.extend(bounds.map(|least| is_past.implies(count.var.at_least(least))));
            }
        }
    }
    guesses
}

/// Where counters take turns, as in merging, one stays within the sum of two others.
fn shares(site: &Site, grid: &mut Grid) -> Vec<Term> {
    let counters = site.shape.nests.iter().flat_map(|nest| &nest.counters);
    let unsteady =
        counters.filter(|counter| counter.steady_on.is_none()).map(|counter| counter.var);
    let mut vars = distinct(unsteady.filter(|&var| site.knows(var)));
    // A loop that finishes off one of them may have outlived another.
    let spans =
        site.shape.spans().map(|span| span.1).filter(|end| end.is_var() && site.knows(*end));
    let own = site.nest.counters.iter().map(|counter| counter.var).filter(|&var| site.knows(var));
    if vars.len() >= 2 {
        vars = distinct(vars.into_iter().chain(own).chain(spans));
    }
    vars.truncate(MAX_SUMMED_COUNTERS);
    let mut guesses = Vec::new();
    for &whole in vars.iter().filter(|&&var| site.nest.moves(var)) {
        let parts: Vec<_> = vars.iter().copied().filter(|&var| var != whole).collect();
        for (place, &a) in parts.iter().enumerate() {
            for &b in &parts[..place] {
                let is_plain = [a, b].into_iter().any(|part| grid.always(whole.at_most(part)));
                guesses.extend((!is_plain).then(|| whole.at_most(a + b)));
                guesses.push(whole.at_least(a + b));
            }
        }
    }
    guesses
}
