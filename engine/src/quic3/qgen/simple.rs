//! Simple QGen: abstracts one term of the indices, and takes its bounds as guards.

use super::{Seed, Slide};
use crate::cube;
use crate::event::QGenKind;
use crate::term::{Integer, Node, Sort, Substitution, Term};

pub(super) fn slides(seed: &Seed) -> Vec<Slide> {
    let mut indices = cube::indices(seed.cells);
    indices.retain(|&index| index.is_ground() && cube::is_scalar(index));
    indices.sort_unstable();
    indices.dedup();
    let is_counted = |index: &Term| seed.counters.iter().any(|&counter| index.contains(counter));
    let (counted, fixed): (Vec<_>, Vec<_>) = indices.iter().copied().partition(is_counted);

    let mut slides = Vec::new();
    let mut vars: Vec<_> = counted.iter().flat_map(|index| index.vars()).collect();
    vars.retain(|var| seed.counters.contains(var) && var.sort() == Sort::Int);
    for var in vars {
        slides.extend([1, -1].into_iter().flat_map(|sign| of_variable(seed, var, sign)));
    }
    if !fixed.is_empty() {
        slides.extend(of_constant(seed, &fixed));
    }
    // Cells of one array may be ordered, one against a range. Two arrays mostly move together.
    let reads: Vec<_> = seed.cells.reads().into_iter().filter_map(Term::as_read).collect();
    if fixed.len() > 1 && reads.windows(2).all(|pair| pair[0].0 == pair[1].0) {
        slides.extend(fixed.iter().flat_map(|&index| of_constant(seed, &[index])));
    }
    slides
}

/// Moves a variable, everywhere and in indices only. Its own bounds limit it.
fn of_variable(seed: &Seed, var: Term, sign: i128) -> Vec<Slide> {
    let moved = var + seed.step * sign;
    let limits = seed.bounds.iter().filter(|bound| bound.split(var).0 * sign > 0);
    let limits: Vec<_> = limits.map(|bound| bound.replace(var, moved).at_most_zero()).collect();
    let in_indices = move_indices(seed.cells, |index| index.replace(var, moved));
    let slide = |cells| Slide {
        kind: QGenKind::Simple,
        cells,
        start: Integer::ZERO,
        limits: limits.clone(),
    };
    [seed.cells.replace(var, moved), in_indices].map(slide).into()
}

/// Moves the constant of some indices. A constant hides in every bound, so any may limit it.
fn of_constant(seed: &Seed, indices: &[Term]) -> Vec<Slide> {
    // `a[n - 1]` is the end of a range, and `a[0]` its beginning.
    let is_end = |constant: Integer| constant < 0 || seed.ends.iter().any(|&end| constant == end);
    let inwards = |index: Term| if is_end(index.linear().constant) { -1 } else { 1 };
    let slide = |sign: &dyn Fn(Term) -> i128| {
        let moved = |i: Term| if indices.contains(&i) { i + seed.step * sign(i) } else { i };
        let cells = move_indices(seed.cells, moved);
        // Where the size is a number, that the index is within it has left no literal.
        let start = indices[0].linear().constant;
        let room = |&end: &i128| if sign(indices[0]) > 0 { -start + end } else { start };
        let rooms = seed.ends.iter().map(room).filter(|&room| room > 0);
        let bounds = seed.bounds.iter().copied().chain(rooms.map(|room| Term::int(-room)));
        let limits = bounds.map(|bound| (bound + seed.step).at_most_zero()).collect();
        Slide { kind: QGenKind::Simple, cells, start: Integer::ZERO, limits }
    };
    vec![slide(&inwards), slide(&|_| 1)]
}

/// Rewrites the indices that hold no read themselves.
pub(super) fn move_indices(cells: Term, moved: impl Fn(Term) -> Term) -> Term {
    fn rebuild(read: Term, moved: &impl Fn(Term) -> Term) -> Term {
        let Node::Select(array, index) = *read.node() else { return read };
        let index = if cube::is_scalar(index) { moved(index) } else { within(index, moved) };
        rebuild(array, moved).select(index)
    }
    fn within(term: Term, moved: &impl Fn(Term) -> Term) -> Term {
        let reads = term.reads().into_iter().map(|read| (read, rebuild(read, moved)));
        Substitution::from_iter(reads).apply(term)
    }
    within(cells, &moved)
}
