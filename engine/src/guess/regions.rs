//! Quantified guesses: each fact over the largest regions of cells on which the samples agree.

use super::facts::{self, bind};
use super::fit::{monomials, relations};
use super::space::{Range, Spaces};
use super::transitions::stores;
use super::tuning::{MAX_ARITY, MAX_CELL_GUESSES, MAX_RELATED};
use super::{Effort, Site, distinct, pairs, visited};
use crate::budget::Stopped;
use crate::term::{Node, Sort, Term};
use rustc_hash::FxHashSet;

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    let facts = given(site);
    let mut spaces = Spaces::new(site);
    let is_likely = |fact: &Term| {
        let is_matrix_value = fact.arity() > 1 && matches!(fact.node(), Node::IsZero(_));
        site.goals.contains(fact) || is_matrix_value || !site.has_samples()
    };
    let likely: Vec<_> = facts.iter().copied().filter(is_likely).collect();
    let mut guesses = visited::by_shape(site, &likely);
    guesses.retain(|&guess| {
        guess.arity() <= MAX_ARITY
            && !site.is_established(guess)
            && spaces.of(guess).grid.always(guess)
    });
    guesses.truncate(MAX_CELL_GUESSES);
    if !site.has_samples() {
        return Ok(guesses);
    }
    for fact in worth_trying(site, facts, &mut spaces) {
        let is_flag = |test: Term| site.shape.flags.iter().any(|&flag| test.contains(flag));
        let suits = |&test: &Term| fact.arity() == 1 || fact.arity() == 2 && is_flag(test);
        let space = spaces.of(fact);
        for condition in
            [Term::bool(true)].into_iter().chain(site.conditions.iter().copied().filter(suits))
        {
            guesses.extend(space.cover(site, fact, condition));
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

/// The facts that the assertions ask for, and then those that the program states.
fn given(site: &Site) -> Vec<Term> {
    let mut facts: Vec<_> = site.goals.iter().copied().filter(|goal| !goal.is_ground()).collect();
    facts.extend(site.goals.iter().flat_map(|&goal| pairs::triangles(goal)));
    facts.extend(site.facts);
    if site.shape.is_triangular() {
        facts.extend(facts.iter().flat_map(|&fact| pairs::halves(fact)).collect::<Vec<_>>());
    }
    facts
}

/// The facts of this round, in order. What an earlier one covers is not said again by a weaker one.
fn worth_trying(site: &Site, mut facts: Vec<Term>, spaces: &mut Spaces) -> Vec<Term> {
    let (effort, wants_order) = (site.effort, site.wants_order());
    let fitted = if effort > Effort::Direct { fitted(site, &facts, spaces) } else { Vec::new() };
    let mut orderings = Vec::new();
    if effort > Effort::Plain || effort == Effort::Plain && wants_order {
        orderings = pairs::orderings(site.shape, &facts);
        orderings.retain(|&fact| site.knows(fact));
    }
    let place = if wants_order { 0 } else { facts.len() };
    if effort > Effort::Plain {
        facts.extend(facts::templates(site.shape, site.pc, &facts));
    }
    facts.splice(place..place, orderings);
    // Of an array whose values are known outright, nothing else need be said.
    let closed = fitted.iter().filter(|fact| effort <= Effort::Plain && fact.reads().len() == 1);
    let closed: Vec<_> = closed.flat_map(|fact| fact.vars()).collect();
    let is_open = |var: &Term| var.sort().is_array() && !closed.contains(var);
    let is_due = |fact: Term| effort != Effort::Single || !pairs::is_of_pairs(fact);
    facts.retain(|&fact| {
        site.goals.contains(&fact) || fact.vars().iter().any(is_open) && is_due(fact)
    });
    let mut seen = FxHashSet::default();
    let all = fitted.into_iter().chain(facts).filter(|&fact| seen.insert(facts::unshifted(fact)));
    all.filter(|fact| (1..=MAX_ARITY).contains(&fact.arity())).collect()
}

/// The value of each cell that a loop has written, as a polynomial in its index, the scalars
/// and other cells.
fn fitted(site: &Site, facts: &[Term], spaces: &mut Spaces) -> Vec<Term> {
    let k = Term::bound(0);
    let cells =
        distinct(facts.iter().filter(|fact| fact.arity() == 1).flat_map(|fact| fact.reads()));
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
            .or_else(|| fit(&anything, 1, &others));
        found.extend(relation.map(|relation| relation.1));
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
            let vars = facts::index_vars(cell);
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
            found.extend(ranges.into_iter().map(|(from, to)| (cell, counter.range(from, to))));
        }
        if here {
            break;
        }
    }
    found.retain(|&(cell, (lo, hi))| {
        cell.sort() == Sort::Int && [cell, lo, hi].into_iter().all(|t| site.knows(t))
    });
    distinct(found)
}
