//! Quantified guesses: each candidate over the largest regions of cells on which the samples agree.

use super::candidates::{self, bind};
use super::fit::{monomials, relations};
use super::grid::Grid;
use super::space::{Range, Spaces};
use super::subsume::subsumes;
use super::transitions::stores;
use super::tuning::{MAX_ARITY, MAX_BORROWED, MAX_CELL_GUESSES, MAX_RELATED};
use super::{Effort, Site, distinct, pairs, visited};
use crate::budget::Stopped;
use crate::term::{Node, Sort, Term};
use rustc_hash::FxHashSet;

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    let candidates = given(site);
    let mut spaces = Spaces::new(site);
    let is_likely = |candidate: &Term| {
        let is_matrix_value = candidate.arity() > 1 && matches!(candidate.node(), Node::IsZero(_));
        site.goals.contains(candidate) || is_matrix_value || !site.has_samples()
    };
    let likely: Vec<_> = candidates.iter().copied().filter(is_likely).collect();
    let mut guesses = visited::by_shape(site, &likely);
    guesses.retain(|&guess| {
        guess.arity() <= MAX_ARITY
            && !site.is_established(guess)
            && spaces.of(guess).bears_out(guess)
    });
    guesses.truncate(MAX_CELL_GUESSES);
    if !site.has_samples() {
        return Ok(guesses);
    }
    for candidate in worth_trying(site, candidates, &mut spaces) {
        let is_flag = |test: Term| site.shape.flags.iter().any(|&flag| test.contains(flag));
        let suits =
            |&test: &Term| candidate.arity() == 1 || candidate.arity() == 2 && is_flag(test);
        let space = spaces.of(candidate);
        for condition in
            [Term::bool(true)].into_iter().chain(site.conditions.iter().copied().filter(suits))
        {
            guesses.extend(space.cover(site, candidate, condition));
        }
        site.budget.spend(std::mem::take(&mut space.work))?;
        if guesses.len() >= MAX_CELL_GUESSES {
            break;
        }
    }
    if site.effort == Effort::Plain || site.effort == Effort::Conditional {
        let known = site.filter.passed(site.pc).chain(guesses.iter().copied());
        let is_still = |lemma: &Term| {
            lemma.vars().iter().all(|var| !var.sort().is_array() || !site.nest.moving.contains(var))
        };
        guesses.extend(known.filter(is_still).filter_map(pairs::transitive).collect::<Vec<_>>());
    }
    site.budget.spend(spaces.work())?;
    Ok(guesses)
}

/// Of the guesses at all the heads of a nest, those about single cells that this one lacks, though
/// its samples agree. The filter would drop them everywhere.
pub(super) fn borrowed(site: &Site, all: &[Term], own: &[Term]) -> Result<Vec<Term>, Stopped> {
    let mut spaces = Spaces::new(site);
    let is_lacking = |&&guess: &&Term| {
        guess.arity() == 1
            && site.knows(guess)
            && !site.is_established(guess)
            && !own.iter().any(|&own| subsumes(own, guess))
    };
    let lacking = all.iter().filter(is_lacking).copied();
    let agreed = lacking.filter(|&guess| site.has_samples() && spaces.of(guess).bears_out(guess));
    let agreed = agreed.take(MAX_BORROWED).collect();
    site.budget.spend(spaces.work())?;
    Ok(agreed)
}

/// The candidates that the assertions ask for, and then those that the program states.
fn given(site: &Site) -> Vec<Term> {
    let mut candidates: Vec<_> =
        site.goals.iter().copied().filter(|goal| !goal.is_ground()).collect();
    candidates.extend(site.goals.iter().flat_map(|&goal| pairs::triangles(goal)));
    if site.effort > Effort::Single {
        candidates.extend(site.goals.iter().flat_map(|&goal| pairs::prefixes(site.shape, goal)));
    }
    candidates.extend(site.candidates.iter().map(|&candidate| pairs::off_diagonal(candidate)));
    candidates.retain(|&candidate| !candidates::is_about_a_choice(candidate));
    if site.shape.is_triangular() {
        candidates.extend(
            candidates.iter().flat_map(|&candidate| pairs::halves(candidate)).collect::<Vec<_>>(),
        );
    }
    candidates
}

/// The candidates of this round, in order. What an earlier one covers is not said again by a weaker
/// one.
fn worth_trying(site: &Site, mut candidates: Vec<Term>, spaces: &mut Spaces) -> Vec<Term> {
    let (effort, wants_order) = (site.effort, site.wants_order());
    let fitted =
        if effort > Effort::Direct { fitted(site, &candidates, spaces) } else { Vec::new() };
    let mut orderings = Vec::new();
    if effort > Effort::Plain || effort == Effort::Plain && wants_order {
        orderings = pairs::orderings(site.shape, &candidates);
        orderings.retain(|&candidate| site.knows(candidate));
    }
    let place = if wants_order { 0 } else { candidates.len() };
    if effort > Effort::Plain {
        candidates.extend(candidates::templates(site.shape, site.pc, &candidates));
    }
    candidates.splice(place..place, orderings);
    // Of an array whose values are known outright, nothing else need be said.
    let is_to_come = |range: Range| {
        let mut counters = site.nest.counters.iter().filter(|_| site.nest.pcs.len() == 1);
        counters.any(|own| own.limits.iter().any(|&limit| own.range(own.var, limit) == range))
    };
    let closed = fitted.iter().filter(|&&(candidate, range)| {
        effort <= Effort::Plain && candidate.reads().len() == 1 && !is_to_come(range)
    });
    let closed: Vec<_> = closed.flat_map(|own| own.0.vars()).collect();
    let is_open = |var: &Term| var.sort().is_array() && !closed.contains(var);
    let is_due = |candidate: Term| effort != Effort::Single || !pairs::is_of_pairs(candidate);
    candidates.retain(|&candidate| {
        site.goals.contains(&candidate) || candidate.vars().iter().any(is_open) && is_due(candidate)
    });
    let mut seen = FxHashSet::default();
    let all = fitted
        .into_iter()
        .map(|own| own.0)
        .chain(candidates)
        .filter(|&candidate| seen.insert(candidates::unshifted(candidate)));
    all.filter(|candidate| (1..=MAX_ARITY).contains(&candidate.arity())).collect()
}

/// The value of each cell that a loop has written, as a polynomial in its index, the scalars
/// and other cells, with the range that it was fitted to.
fn fitted(site: &Site, candidates: &[Term], spaces: &mut Spaces) -> Vec<(Term, Range)> {
    let k = Term::bound(0);
    let cells = distinct(
        candidates
            .iter()
            .filter(|candidate| candidate.arity() == 1)
            .flat_map(|candidate| candidate.reads()),
    );
    let scalars = site.scalars_stable_first();
    let fixed = |var: &Term| site.shape.is_constant(*var);
    let constants: Vec<_> = [k].into_iter().chain(scalars.iter().copied().filter(fixed)).collect();
    let anything: Vec<_> = [k].into_iter().chain(scalars).collect();
    let mut found = Vec::new();
    for (cell, (lo, hi)) in written(site) {
        let root = |read: Term| read.as_read().map(|read| read.0);
        let others = cells
            .iter()
            .copied()
            .filter(|&c| !c.is_ground() && c.sort() == Sort::Int && root(c) != root(cell));
        let others: Vec<_> = others.take(MAX_RELATED).collect();
        let grid = &mut spaces.of(cell).grid;
        let points = grid.truth(lo.at_most(k) & k.less(hi));
        let mut fit = |vars: &[Term], degree, others: &[Term]| {
            let features = [vars, &monomials(vars, degree), others, &[cell]].concat();
            relations(grid, &points, &features).into_iter().find(|relation| relation.0 == cell)
        };
        let polynomial = (1..=site.degree()).find_map(|degree| fit(&constants, degree, &[]));
        let relation = polynomial
            .or_else(|| fit(&constants, 1, &others))
            .or_else(|| fit(&anything, 1, &others))
            .or_else(|| {
                let factors = [&anything[..1], &others, &anything[1..]].concat();
                (site.degree() > 1 && site.nest.pcs.len() > 1).then(|| fit(&factors, 2, &[]))?
            });
        found.extend(relation.map(|relation| (relation.1, (lo, hi))));
    }
    found
}

/// The cells that this nest has written so far, and those that earlier nests wrote.
fn written(site: &Site) -> Vec<(Term, Range)> {
    let system = site.shape.system;
    let mut found = Vec::new();
    for nest in &site.shape.nests {
        let here = std::ptr::eq(nest, site.nest);
        for (cell, _) in nest.inner.iter().flat_map(|&id| stores(system, &system[id])) {
            let vars = candidates::index_vars(cell);
            let Some(counter) = vars.iter().find_map(|&var| nest.counter_of(var)) else {
                // A cell chosen freely may be any of the array's.
                let free: Vec<_> = vars.into_iter().filter(|&var| !site.knows(var)).collect();
                found.extend(
                    site.shape
                        .spans()
                        .filter(|_| free.len() == 1)
                        .take(2)
                        .map(|span| (bind(cell, &free), span)),
                );
                continue;
            };
            let cell = bind(nest.lockstep(counter).apply(cell), &[counter.var]);
            let Some(start) = counter.start else { continue };
            let limit = counter.limits.first().copied().unwrap_or(counter.var);
            let ranges = if here {
                vec![(start, counter.var), (counter.var, limit)]
            } else {
                vec![(start, limit)]
            };
            if here && nest.pcs.len() > 1 && cell.arity() == 1 {
                found.extend(segments(site).into_iter().map(|range| (cell, range)));
            }
            found.extend(ranges.into_iter().map(|(from, to)| (cell, counter.range(from, to))));
        }
        if here {
            break;
        }
    }
    found.retain(|&(cell, (lo, hi))| {
        cell.sort() == Sort::Int
            && !site.shape.has_ghost_array(cell)
            && [cell, lo, hi].into_iter().all(|t| site.knows(t))
    });
    distinct(found)
}

/// The ranges between neighbouring places at which the counters of a nest start, stand and stop.
fn segments(site: &Site) -> Vec<Range> {
    let mut states = Grid::new(site.samples, &[]);
    let places = site.nest.counters.iter().flat_map(|counter| {
        let places = counter.start.iter().chain([&counter.var]).chain(counter.limits.first());
        places.map(|&place| counter.range(place, place).0)
    });
    let places = distinct(places.filter(|&place| site.knows(place)));
    let pairs = places.iter().flat_map(|&lo| places.iter().map(move |&hi| (lo, hi)));
    let ordered: Vec<_> =
        pairs.filter(|&(lo, hi)| lo != hi && states.always(lo.at_most(hi))).collect();
    let is_split = |(lo, hi): Range| {
        places
            .iter()
            .any(|&middle| ordered.contains(&(lo, middle)) && ordered.contains(&(middle, hi)))
    };
    ordered.iter().copied().filter(|&range| !is_split(range)).collect()
}
