//! What the loops and the guards of a system add up.

use super::nest::{Counter, Nest};
use super::transitions::{assignments, increment, stores};
use crate::system::{Pc, System, TransitionId};
use crate::term::{Node, Sort, Term};

/// A variable that gets a function of a finished sum, such as an average or a narrowed value.
/// Samples remember the sum in `ghost`, since only that is linear in the summations.
pub(super) struct Derived {
    pub(super) var: Term,
    pub(super) transition: TransitionId,
    pub(super) sum: Term,
    pub(super) ghost: Term,
    /// Over `ghost`.
    pub(super) value: Term,
}

pub(super) fn results(system: &System, nest: &Nest) -> Vec<Derived> {
    let result = |transition: TransitionId, (var, update): (Term, Term)| {
        let moving: Vec<_> =
            update.vars().into_iter().filter(|var| nest.moving.contains(var)).collect();
        let [sum] = moving[..] else { return None };
        let is_function = sum.sort() == Sort::Int
            && var.sort() == Sort::Int
            && update.reads().is_empty()
            && update.linear().coefficient(sum) == 0;
        let ghost = Term::var(&format!("#sum of {var} at {}", transition.0), Sort::Int);
        is_function.then(|| Derived {
            var,
            transition,
            sum,
            ghost,
            value: update.replace(sum, ghost),
        })
    };
    let exits = nest
        .exits
        .iter()
        .flat_map(|&id| assignments(system, &system[id]).map(move |pair| (id, pair)));
    exits.filter_map(|(id, pair)| result(id, pair)).collect()
}

/// The summand and the end of each summation in a guard.
pub(super) fn stated(system: &System) -> Vec<(Term, Term)> {
    let guards = system.transitions.iter().map(|step| step.guard).filter(|g| g.has_summation());
    let parts = |summation: Term| match *summation.node() {
        Node::Summation(summand, end) if summation.is_ground() => Some((summand, end)),
        _ => None,
    };
    guards.flat_map(|guard| guard.find_all(Term::has_summation)).filter_map(parts).collect()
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
                let is_count = matches!(change.node(), Node::Ite(..));
                let change =
                    nest.lockstep(counter).apply(change).replace(counter.var, Term::cell());
                let is_fixed =
                    |var: &Term| !nest.moving.contains(var) || var.sort().is_array() && !is_count;
                let atoms = change.linear().parts.into_iter().map(|part| part.0);
                let adds_cells = !change.reads().is_empty() && change.vars().iter().all(is_fixed);
                found.extend(atoms.filter(|atom| adds_cells && atom.has_cell()));
            }
        }
    }

    found
}

/// A cell that is picked by the counter of an outer loop, and in which an inner loop adds up a row.
pub(super) struct Row {
    pub(super) outer: Term,
    pub(super) range: (Term, Term),
    /// That the cell holds the whole sum.
    pub(super) total: Term,
    /// That it holds the sum so far, at the head of the inner loop.
    pub(super) so_far: Term,
    pub(super) head: Pc,
}

pub(super) fn rows(system: &System, nest: &Nest) -> Vec<Row> {
    let span = |counter: &Counter| Some(counter.range(counter.start?, *counter.limits.first()?));
    let mut found = Vec::new();
    for inner in nest.counters.iter().filter(|counter| counter.step.abs() == 1) {
        let row = |(cell, value): (Term, Term)| {
            let is_outer = |outer: &&Counter| outer.var != inner.var && cell.contains(outer.var);
            let outer =
                nest.counters.iter().find(is_outer).filter(|_| !cell.contains(inner.var))?;
            let summand = increment(cell, value).filter(|change| !change.reads().is_empty())?;
            let sum = |end| Term::summation(summand.replace(inner.var, Term::cell()), end);
            let holds = |(lo, hi)| cell.equals(sum(hi) - sum(lo));
            Some(Row {
                outer: outer.var,
                range: span(outer)?,
                total: holds(span(inner)?),
                so_far: holds(inner.range(inner.start?, inner.var)),
                head: system[inner.steady_on?].target,
            })
        };
        let turn = inner.steady_on.into_iter().flat_map(|id| stores(system, &system[id]));
        found.extend(turn.filter_map(row));
    }
    found
}

/// The cells, at `Cell`, of the arrays in which a loop counts how often each value occurs.
pub(super) fn histograms(system: &System) -> Vec<Term> {
    let histogram = |(cell, value): (Term, Term)| {
        let &Node::Select(array, index) = cell.node() else { return None };
        let counts = increment(cell, value)?.as_int() == Some(1) && !index.reads().is_empty();
        (counts && array.is_var()).then(|| array.select(Term::cell()))
    };
    system.transitions.iter().flat_map(|step| stores(system, step)).filter_map(histogram).collect()
}
