//! Arithmetic QGen: finds how the constants of array literals vary together.
//!
//! Literals of one shape are points, with a coordinate for each constant. The convex hull of
//! points on a line is a segment, which the bounds of the lemma may then prolong.

use super::{Seed, Slide};
use crate::cube::{self, distance};
use crate::event::QGenKind;
use crate::term::{Integer, Node, Substitution, Term};
use crate::tuning::MOST_LINES;

/// The other points come from the lemma's own premises, and from `siblings`.
pub(super) fn slides(seed: &Seed, siblings: &[Term]) -> Vec<Slide> {
    let literals = seed.cells.conjuncts();
    let mut lines = Vec::new();
    for &conclusion in &literals {
        let (others, premises): (Vec<_>, Vec<_>) = literals
            .iter()
            .filter(|&&literal| literal != conclusion)
            .map(|&literal| (literal, Line::through(conclusion, !literal, seed.step)))
            .partition(|premise| premise.1.is_none());
        let others = Term::and(others.into_iter().map(|other| other.0));
        let on_line = premises.into_iter().filter_map(|premise| premise.1);
        lines.extend(on_line.map(|line| Line { cells: line.cells & others, ..line }));
    }
    lines.extend(siblings.iter().filter_map(|&other| Line::through(seed.cells, other, seed.step)));
    lines.sort_by_key(|line| std::cmp::Reverse(line.length));
    let mut hulls: Vec<Line> = Vec::new();
    for line in lines {
        if hulls.len() < MOST_LINES && hulls.iter().all(|hull| hull.cells != line.cells) {
            hulls.push(line);
        }
    }
    hulls.iter().map(|hull| hull.slide(seed)).collect()
}

/// Literals that are one point at `step = 0`, and another at `step = -length`.
struct Line {
    cells: Term,
    length: Integer,
    /// How far the indices move with each step.
    strides: Vec<Integer>,
}

impl Line {
    fn through(here: Term, there: Term, step: Term) -> Option<Line> {
        let (reads, others) = (innermost_reads(here), innermost_reads(there));
        if reads.len() != others.len() || here.conjuncts().len() != there.conjuncts().len() {
            return None;
        }
        let mut moves = Vec::new();
        for (read, other) in reads.iter().zip(&others) {
            let gaps = read.indices.iter().zip(&other.indices).map(|(&a, &b)| distance(a, b));
            moves.push(gaps.collect::<Option<Vec<_>>>().filter(|_| read.array == other.array)?);
        }
        // With the reads made equal, literals of one shape differ in their constants alone.
        let mut align: Substitution =
            others.iter().map(Read::term).zip(reads.iter().map(Read::term)).collect();
        let aligned = align.apply(there).conjuncts();
        let gap = |literal| aligned.iter().find_map(|&other| constant_gap(literal, other));
        let gaps: Vec<_> = here.conjuncts().into_iter().map(gap).collect::<Option<_>>()?;

        let strides = moves.concat();
        let common = |all: &[Integer]| all.iter().copied().fold(Integer::ZERO, Integer::gcd);
        let length = Some(common(&strides)).filter(|&d| d != 0)?.gcd(common(&gaps));
        let moved = |(read, gaps): (&Read, &Vec<Integer>)| {
            let indices = read.indices.iter().zip(gaps).map(|(&i, &gap)| i + step * (gap / length));
            (read.term(), read.array.select_at(&indices.collect::<Vec<_>>()))
        };
        let mut moved: Substitution = reads.iter().zip(&moves).map(moved).collect();
        let literals = here.conjuncts().into_iter().zip(gaps);
        let cells = Term::and(literals.map(|(literal, gap)| add(literal, step * (gap / length))));
        let strides = strides.iter().map(|&stride| (stride / length).abs()).collect();
        Some(Line { cells: moved.apply(cells), length, strides })
    }

    fn slide(&self, seed: &Seed) -> Slide {
        let mut strides = [&[Integer::ONE, self.length][..], &self.strides].concat();
        strides.retain(|&stride| stride != 0);
        strides.sort_unstable();
        strides.dedup();
        let limit =
            |&bound: &Term| strides.iter().map(move |&s| (bound + seed.step * s).at_most_zero());
        let limits = seed.bounds.iter().flat_map(limit).collect();
        Slide { kind: QGenKind::Arithmetic, cells: self.cells, start: -self.length, limits }
    }
}

struct Read {
    array: Term,
    indices: Vec<Term>,
}

impl Read {
    fn term(&self) -> Term {
        self.array.select_at(&self.indices)
    }
}

/// The reads whose indices hold no read, in an order that moving their constants keeps.
fn innermost_reads(cells: Term) -> Vec<Read> {
    let reads = cells.reads().into_iter().filter_map(Term::as_read);
    let reads = reads.filter(|read| read.1.iter().all(|&index| cube::is_scalar(index)));
    let mut reads: Vec<_> = reads.map(|(array, indices)| Read { array, indices }).collect();
    reads.sort_by_cached_key(|read| {
        let sums = read.indices.iter().map(|index| index.linear());
        let (parts, constants): (Vec<_>, Vec<_>) = sums.map(|s| (s.parts, s.constant)).unzip();
        (read.array, parts, constants)
    });
    reads
}

/// The difference between the constants of two literals that are otherwise the same.
fn constant_gap(here: Term, there: Term) -> Option<Integer> {
    match (here.node(), there.node()) {
        (&Node::Not(a), &Node::Not(b)) => constant_gap(a, b),
        (&Node::IsZero(a), &Node::IsZero(b)) | (&Node::AtMostZero(a), &Node::AtMostZero(b)) => {
            distance(a, b)
        }
        _ => (here == there).then_some(Integer::ZERO),
    }
}

/// Adds `amount` to the constant of a literal.
fn add(literal: Term, amount: Term) -> Term {
    match *literal.node() {
        Node::Not(atom) => !add(atom, amount),
        Node::IsZero(_) | Node::AtMostZero(_) => literal.map_children(|side| side + amount),
        _ => literal,
    }
}
