//! What the loops before a nest may have left in the cells, as terms in their indices.

use super::candidates::index_vars;
use super::distinct;
use super::nest::Nest;
use super::shape::Shape;
use super::transitions::{assignments, stores};
use super::tuning::MAX_ALTERNATIVES;
use crate::system::{System, Transition};
use crate::term::{Substitution, Term};

/// The values that `subject`, which reads cells at bound variables, may have on entering the nest
/// at `place`. Where no loop has filled a cell, it is still read.
pub(super) fn alternatives(shape: &Shape, place: usize, subject: Term) -> Vec<Term> {
    let mut values = vec![subject];
    for nest in shape.nests[..place].iter().rev() {
        for turn in nest.inner.iter().map(|&id| &shape.system[id]) {
            let earlier = |&value: &Term| before_loop(shape.system, nest, turn, value);
            values = distinct(values.iter().flat_map(earlier));
            values.truncate(MAX_ALTERNATIVES);
        }
        for entry in nest.entries.iter().map(|&id| &shape.system[id]) {
            let is_fixed = |update: Term| entry.inputs.iter().all(|&input| !update.contains(input));
            let arrays = assignments(shape.system, entry)
                .filter(|&(var, update)| var.sort().is_array() && is_fixed(update));
            let mut effect = Substitution::from_iter(arrays);
            values.iter_mut().for_each(|value| *value = effect.apply(*value));
        }
    }
    values
}

/// A loop that sweeps an array gives each cell one value. One that picks cells freely may have
/// written any one or two of those that `value` reads, or none.
fn before_loop(system: &System, nest: &Nest, turn: &Transition, value: Term) -> Vec<Term> {
    let mut cells: Vec<_> = stores(system, turn).into_iter().map(|store| store.0).collect();
    cells.sort_by_key(|&cell| std::cmp::Reverse(index_vars(cell).len()));
    let mut effect = system.effect(turn);
    let mut swept = Vec::new();
    for read in value.reads() {
        let sweep = |&cell: &Term| {
            let counters = coincide(cell, read, &|var| nest.counter_of(var).is_some())?;
            let (mut new, mut is_visited) = (effect.apply(read), Term::bool(true));
            for counter in counters.iter().filter_map(|pair| nest.counter_of(pair.0)) {
                let (lo, hi) = counter.range(counter.start?, *counter.limits.first()?);
                let stride = (counter.var - counter.start?).rem_euclid(Term::int(counter.step));
                is_visited =
                    is_visited & lo.at_most(counter.var) & counter.var.less(hi) & stride.is_zero();
                new = nest.lockstep(counter).apply(new);
            }
            Some((read, in_turn(is_visited.ite(new, read), &counters)))
        };
        swept.extend(cells.iter().find_map(sweep));
    }
    let mut pick = |value: Term, read: Term| -> Vec<Term> {
        let is_input = |var| turn.inputs.contains(&var);
        let choices = cells.iter().filter_map(|&cell| coincide(cell, read, &is_input));
        choices.map(|inputs| in_turn(effect.apply(value), &inputs)).collect()
    };
    let (mut values, reads) = (vec![Substitution::from_iter(swept).apply(value)], value.reads());
    for (place, &read) in reads.iter().enumerate() {
        for once in pick(value, read) {
            values.push(once);
            values.extend(reads[..place].iter().flat_map(|&other| pick(once, other)));
        }
    }
    values
}

/// The values of some unknowns, in order, with which `cell` is `read`.
fn coincide(
    cell: Term,
    read: Term,
    is_unknown: &dyn Fn(Term) -> bool,
) -> Option<Vec<(Term, Term)>> {
    let ((written, at), (array, wanted)) = (cell.as_read()?, read.as_read()?);
    let mut solution = Vec::new();
    for (at, wanted) in at.into_iter().zip(wanted).filter(|_| written == array) {
        let gap = in_turn(at, &solution) - wanted;
        let mut unknowns = gap.vars().into_iter().filter(|&var| is_unknown(var));
        solution.extend(unknowns.find_map(|var| Some((var, gap.solve_for(var)?))));
    }
    Some(solution).filter(|solution| !solution.is_empty())
}

fn in_turn(term: Term, solution: &[(Term, Term)]) -> Term {
    solution.iter().fold(term, |term, &(var, value)| term.replace(var, value))
}
