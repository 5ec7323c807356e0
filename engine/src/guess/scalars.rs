//! Guesses without a quantifier: bounds, equalities and congruences that the samples bear out.

use super::candidates::index_vars;
use super::fit::{monomials, relations};
use super::grid::Grid;
use super::subsume::subsumes;
use super::transitions::{assignments, forward, stores};
use super::tuning::{MAX_FLAGS, MAX_PHASE_TESTS, MAX_RELATED, MAX_SCALAR_GUESSES, TYPE_LIMIT};
use super::{Effort, Site, counters, distinct, piecewise};
use crate::budget::Stopped;
use crate::term::{Integer, Node, Sort, Term};

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    let mut grid = Grid::new(site.samples, &[]);
    let goals: Vec<_> = site.goals.iter().copied().filter(|goal| goal.is_ground()).collect();
    let mut guesses = goals.clone();
    guesses.extend(site.inherited().filter(|lemma| lemma.is_ground()));
    guesses.extend(fitted(site, &mut grid, Term::bool(true)));
    guesses.extend(on_entry(site));
    guesses.extend(counters::guesses(site, &mut grid));
    guesses.extend(
        site.comparisons
            .iter()
            .filter(|c| site.effort > Effort::Plain || c.reads().is_empty())
            .flat_map(|&atom| loosened(atom)),
    );
    guesses.extend(bounds(site, &mut grid, Term::bool(true)));
    guesses.extend(alike(site));
    guesses.extend(congruences(site, &mut grid, Term::bool(true)));
    if site.effort > Effort::Direct {
        let failing: Vec<_> =
            guesses.iter().copied().filter(|&g| site.knows(g) && !grid.always(g)).collect();
        for &condition in site.conditions {
            let mut cases = fitted(site, &mut grid, condition);
            cases.extend(failing.iter().filter(|g| g.vars().len() > 1 || goals.contains(g)));
            if site.effort > Effort::Plain {
                cases.extend(bounds(site, &mut grid, condition));
                cases.extend(congruences(site, &mut grid, condition));
            }
            cases.retain(|&case| !grid.always(case) && !subsumes(condition, case));
            guesses.extend(cases.into_iter().map(|case| condition.implies(case)));
        }
    }
    if site.effort > Effort::Single {
        guesses.extend(wrapped(site, &mut grid));
        // If what must not happen is so, then a search is still on its way there.
        let is_settled = |goal: &&Term| !goal.reads().is_empty() && !site.nest.moves(**goal);
        for &goal in goals.iter().filter(is_settled).take(MAX_FLAGS) {
            let mut cases = bounds(site, &mut grid, !goal);
            let is_about_search = |case: &Term| {
                site.nest.moves(*case)
                    && case.vars().iter().any(|&var| index_vars(goal).contains(&var))
            };
            cases.retain(|case| is_about_search(case) && !grid.always(*case) && !grid.always(goal));
            guesses.extend(cases.into_iter().map(|case| goal | case));
        }
    }
    if site.effort > Effort::Plain {
        for phase in phases(site, &mut grid) {
            let mut cases = fitted(site, &mut grid, phase);
            cases.retain(|&case| !grid.always(case));
            guesses.extend(cases.into_iter().map(|case| phase.implies(case)));
        }
    }
    guesses.retain(|&guess| site.knows(guess) && grid.always(guess));
    let mut guesses =
        distinct(guesses.into_iter().flat_map(|guess| sharpened(site, &mut grid, guess)));
    guesses.truncate(MAX_SCALAR_GUESSES);
    site.budget.spend(grid.work())?;
    Ok(guesses)
}

/// Where variables wrap around: the equations of small values, as congruences.
fn wrapped(site: &Site, grid: &mut Grid) -> Vec<Term> {
    let system = site.shape.system;
    let modulus = |(var, update): (Term, Term)| match *update.node() {
        Node::Mod(_, modulus) if modulus.as_int()? > TYPE_LIMIT => Some((var, modulus)),
        _ => None,
    };
    let updates = system.transitions.iter().flat_map(|step| assignments(system, step));
    let wrapping = distinct(updates.filter_map(modulus).filter(|own| site.knows(own.0)));
    let Some(&(_, modulus)) = wrapping.first() else { return Vec::new() };
    let are_small = Term::and(wrapping.iter().map(|own| own.0.less(Term::int(TYPE_LIMIT))));
    let congruence = |equation: Term| match *equation.node() {
        Node::IsZero(side) if !site.is_established(equation) && site.shape.is_linear => {
            Some(side.rem_euclid(modulus).is_zero())
        }
        _ => None,
    };
    let ranges = wrapping.iter().map(|&(var, modulus)| var.less(modulus));
    fitted(site, grid, are_small).into_iter().filter_map(congruence).chain(ranges).collect()
}

/// The combinations of outcomes that the samples have for the tests on which the updates branch.
fn phases(site: &Site, grid: &mut Grid) -> Vec<Term> {
    let turns = site.nest.inner.iter().map(|&id| &site.shape.system[id]);
    let updates = turns.flat_map(|turn| &turn.updates).filter(|update| update.sort() == Sort::Int);
    let tests = updates.flat_map(|&update| piecewise::tests(update));
    let tests = distinct(tests.filter(|&test| site.knows(test) && site.nest.moves(test)));
    let mut phases = vec![Term::bool(true)];
    for test in tests.into_iter().take(MAX_PHASE_TESTS) {
        let split = |phase: Term| {
            let parts = vec![phase & test, phase & !test];
            if parts.iter().any(|&part| grid.truth(part).is_clear()) { vec![phase] } else { parts }
        };
        phases = phases.into_iter().flat_map(split).collect();
    }
    phases.retain(|phase| phase.as_bool().is_none());
    phases
}

/// In place of a disjunction, those of its parts that seem to hold by themselves.
fn sharpened(site: &Site, grid: &mut Grid, guess: Term) -> Vec<Term> {
    let mut parts = guess.disjuncts();
    parts.retain(|&part| site.has_samples() && !site.was_dropped(part) && grid.always(part));
    let is_settled =
        site.effort == Effort::Direct || parts.iter().any(|&part| site.is_established(part));
    parts.extend((parts.is_empty() || !is_settled).then_some(guess));
    parts
}

/// A comparison both ways, and each a little weaker: a loop ends one step past its condition.
fn loosened(atom: Term) -> Vec<Term> {
    match *atom.node() {
        Node::AtMostZero(d) => vec![atom, !atom, (d - 1).at_most_zero(), (-d).at_most_zero()],
        Node::IsZero(d) => vec![atom, !atom, d.at_most_zero(), (-d).at_most_zero()],
        _ => Vec::new(),
    }
}

/// The equations that hold on the samples that satisfy `condition`.
fn fitted(site: &Site, grid: &mut Grid, condition: Term) -> Vec<Term> {
    let points = grid.truth(condition);
    let vars = site.scalars_stable_first();
    let linear = relations(grid, &points, &vars);
    let free: Vec<_> = vars.into_iter().filter(|var| linear.iter().all(|r| r.0 != *var)).collect();
    let mut equations: Vec<_> = linear.into_iter().map(|relation| relation.1).collect();
    let is_base = |&var: &Term| match site.nest.counter_of(var) {
        Some(counter) if counter.steady_on.is_some() => !counter.limits.is_empty(),
        _ => site.shape.positions.contains(&var) || var.is_var() && !site.nest.moves(var),
    };
    let (base, mut rest): (Vec<_>, Vec<_>) = free.into_iter().partition(is_base);
    for degree in 2..=site.degree() {
        if rest.is_empty() {
            break;
        }
        let features = [base.clone(), monomials(&base, degree), rest.clone()].concat();
        for (feature, equation) in relations(grid, &points, &features) {
            if let Some(place) = rest.iter().position(|&var| var == feature) {
                rest.remove(place);
                equations.push(equation);
            }
        }
    }
    equations
}

/// What entering the nest establishes. The filter combines equations that the loop then breaks.
fn on_entry(site: &Site) -> Vec<Term> {
    let system = site.shape.system;
    let mut guesses = Vec::new();
    for (_, transition) in system.incoming(site.pc).filter(|step| step.1.source != site.pc) {
        let mut after = forward(system, transition, &site.nest.moving, None);
        let tests = transition.guard.ground_part().conjuncts();
        guesses.extend(tests.into_iter().map(|test| after.apply(test)));
        let is_inner = site.nest.pcs.contains(&transition.source);
        for (cell, value) in if is_inner { Vec::new() } else { stores(system, transition) } {
            if let (Some((array, at)), Some(_)) = (cell.as_read(), value.as_int())
                && !site.shape.has_ghost_array(cell)
            {
                let at: Vec<_> = at.into_iter().map(|index| after.apply(index)).collect();
                guesses.push(array.select_at(&at).equals(value));
            }
        }
        for (var, update) in assignments(system, transition).filter(|(var, update)| var != update) {
            let value = forward(system, transition, &site.nest.moving, Some(var)).apply(update);
            match var.sort() {
                Sort::Int => {
                    guesses.extend([var.equals(value), var.at_least(value), var.at_most(value)]);
                    guesses.extend(super::clamps(var, update));
                }
                _ if value.is_var() || var.sort() == Sort::Bool => guesses.push(var.equals(value)),
                _ => {}
            }
        }
    }
    guesses
}

/// The signs of the variables and their order, where `condition` holds.
fn bounds(site: &Site, grid: &mut Grid, condition: Term) -> Vec<Term> {
    let points = grid.truth(condition);
    let vars = site.scalars_stable_first();
    let is_position = |var: &Term| site.shape.positions.contains(var);
    let mut guesses = Vec::new();
    for (place, var) in vars.iter().enumerate() {
        let related =
            |other: &&Term| site.effort > Effort::Direct || is_position(var) && is_position(other);
        let others = vars[..place].iter().take(MAX_RELATED).filter(related).copied();
        let sides = others.chain([Term::int(0)]).flat_map(|other| [*var - other, other - *var]);
        let bounds = sides.flat_map(|side| [1, 0, -1].map(|slack| (side + slack).at_most_zero()));
        guesses.extend(bounds.filter(|&bound| points.is_subset(&grid.truth(bound))));
    }
    guesses
}

/// Arrays and Booleans that have each other's value, and Booleans that have always the same.
fn alike(site: &Site) -> Vec<Term> {
    let mut guesses = Vec::new();
    let all = &site.shape.system[site.pc].vars;
    for (place, &var) in all.iter().enumerate().filter(|(_, var)| var.sort() != Sort::Int) {
        let others = all[..place].iter().filter(|other| other.sort() == var.sort());
        guesses.extend(others.map(|&other| var.equals(other)));
        guesses.extend((var.sort() == Sort::Bool).then(|| [var, !var]).into_iter().flatten());
    }
    guesses
}

/// The remainders that the variables keep where `condition` holds.
fn congruences(site: &Site, grid: &mut Grid, condition: Term) -> Vec<Term> {
    let points = grid.truth(condition);
    let congruence = |var: Term| {
        let values = grid.column(var);
        let first = values[points.minimum()?];
        let gaps = points.ones().map(|at| (Integer::from(values[at]) - first) % (1 << 64));
        let modulus = gaps.fold(Integer::ZERO, Integer::gcd);
        (modulus > 1).then(|| (var - first).rem_euclid(Term::int(modulus)).is_zero())
    };
    let vars = site.scalars_stable_first().into_iter().filter(|_| site.has_samples());
    vars.filter_map(congruence).collect()
}
