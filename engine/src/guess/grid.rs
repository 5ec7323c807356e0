//! Terms evaluated over many points at once. A point is a sample state with values for the
//! bound variables, chosen around the cut points of that state.

use super::samples::Sample;
use super::tuning::{LONGEST_DENSE_RANGE, POINTS_PER_DIMENSION};
use crate::model::{Evaluator, Value};
use crate::term::{Integer, Node, Term};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

/// A set of points of one grid.
pub(super) type Points = FixedBitSet;

#[derive(Default)]
pub(super) struct Grid<'a> {
    /// Each state with the values of the bound variables at its points.
    states: Vec<(Evaluator<'a>, Tuples)>,
    /// The run that each point comes from.
    runs: Vec<usize>,
    columns: FxHashMap<Term, Rc<[i128]>>,
    comparisons: FxHashMap<Term, Points>,
}

/// Tuples of one length, end to end.
struct Tuples {
    values: Vec<i128>,
    length: usize,
    count: usize,
}

impl Tuples {
    /// Just the one without a value.
    const EMPTY: Tuples = Tuples { values: Vec::new(), length: 0, count: 1 };

    fn iter(&self) -> impl Iterator<Item = &[i128]> {
        (0..self.count).map(|place| &self.values[place * self.length..][..self.length])
    }

    /// Each tuple with each of the values that `next` gives for it.
    fn extended<I: Iterator<Item = i128>>(&self, mut next: impl FnMut(&[i128]) -> I) -> Tuples {
        let (mut values, length) = (Vec::new(), self.length + 1);
        for tuple in self.iter() {
            next(tuple).for_each(|last| values.extend(tuple.iter().chain([&last])));
        }
        Tuples { count: values.len() / length, values, length }
    }
}

impl<'a> Grid<'a> {
    /// `cuts` has the cut points of each bound variable; with none, a point is just a state.
    pub(super) fn new(samples: &'a [Sample], cuts: &[Vec<Term>]) -> Grid<'a> {
        let mut grid = Grid::default();
        let reach = if cuts.len() == 1 { 3 } else { 1 };
        for sample in samples {
            let mut state = sample.state.evaluator();
            let mut points = Tuples::EMPTY;
            for cuts in cuts {
                let mut cuts: Vec<_> = cuts.iter().filter_map(|&cut| state.int(cut)).collect();
                cuts.sort_unstable();
                let (mut values, mut next) = (Vec::new(), cuts.first().copied().unwrap_or(0));
                for cut in &cuts {
                    let end = cut.saturating_add(reach + 1).min(cuts[cuts.len() - 1]);
                    values.extend(next.max(cut.saturating_sub(reach))..end);
                    next = next.max(end);
                }
                points = points.extended(|_| values.iter().copied());
            }
            grid.runs.extend(points.iter().map(|_| sample.run));
            grid.states.push((state, points));
            if grid.len() > POINTS_PER_DIMENSION * cuts.len().pow(2).max(1) {
                break;
            }
        }
        grid
    }

    /// Every point of a box, its far sides included, where a range may depend on the variables
    /// before it. A box of several dimensions is large, so it takes one state of each run.
    pub(super) fn dense(samples: &'a [Sample], ranges: &[(Term, Term)]) -> Grid<'a> {
        let mut grid = Grid::default();
        let mut seen = BTreeSet::new();
        for sample in samples.iter().filter(|sample| seen.insert(sample.run) || ranges.len() == 1) {
            let mut state = sample.state.evaluator();
            let mut points = Tuples::EMPTY;
            for &(lo, hi) in ranges {
                points = points.extended(|point| {
                    state.bind(point);
                    let (lo, hi) = state.int(lo).zip(state.int(hi)).unwrap_or_default();
                    (lo..=hi.max(lo)).take(LONGEST_DENSE_RANGE)
                });
            }
            grid.runs.extend(points.iter().map(|_| sample.run));
            grid.states.push((state, points));
            if grid.len() > POINTS_PER_DIMENSION * ranges.len() {
                break;
            }
        }
        grid
    }

    pub(super) fn len(&self) -> usize {
        self.runs.len()
    }

    /// How many different runs `points` come from.
    pub(super) fn runs(&self, points: impl Iterator<Item = usize>) -> usize {
        points.map(|at| self.runs[at]).collect::<Points>().count_ones(..)
    }

    /// The work that evaluation has taken so far.
    pub(super) fn work(&self) -> u64 {
        (self.len() * self.columns.len() / 40) as u64
    }

    /// The value of `term` at each point. True is 1; false and undefined are 0.
    pub(super) fn column(&mut self, term: Term) -> Rc<[i128]> {
        if let Some(column) = self.columns.get(&term) {
            return column.clone();
        }
        let column: Rc<[i128]> = match *term.node() {
            Node::Sum(ref sum) => {
                let mut sums = vec![clamped(sum.constant); self.len()];
                for (atom, factor) in sum.parts.iter().map(|part| (part.0, clamped(part.1))) {
                    let add = |(sums, value): (&mut i128, &i128)| {
                        *sums = sums.wrapping_add(value.wrapping_mul(factor))
                    };
                    sums.iter_mut().zip(self.column(atom).iter()).for_each(add);
                }
                sums.into()
            }
            _ => self.pointwise(term).into(),
        };
        self.columns.insert(term, column.clone());
        column
    }

    fn pointwise(&mut self, term: Term) -> Vec<i128> {
        let mut column = Vec::with_capacity(self.len());
        for (state, points) in &mut self.states {
            for (place, point) in points.iter().enumerate() {
                if place > 0 && term.is_ground() {
                    column.push(column[column.len() - 1]);
                    continue;
                }
                state.bind(point);
                column.push(match state.eval(term) {
                    Some(Value::Int(value)) => clamped(value),
                    value => i128::from(value == Some(Value::Bool(true))),
                });
            }
        }
        column
    }

    /// The points at which `formula` is true.
    pub(super) fn truth(&mut self, formula: Term) -> Points {
        let mut points = Points::with_capacity(self.len());
        match *formula.node() {
            Node::AtMostZero(difference) | Node::IsZero(difference) => {
                if let Some(known) = self.comparisons.get(&formula) {
                    return known.clone();
                }
                let constant = difference.linear().constant;
                let (values, limit) = (self.column(difference - constant), clamped(-constant));
                points = match formula.node() {
                    Node::IsZero(_) => among(&values, |value| value == limit),
                    _ => among(&values, |value| value <= limit),
                };
                self.comparisons.insert(formula, points.clone());
            }
            Node::Not(inner) => {
                points = self.truth(inner);
                points.toggle_range(..);
            }
            Node::Or(ref parts) => {
                parts.iter().for_each(|&part| points.union_with(&self.truth(part)))
            }
            Node::And(ref parts) => {
                points.toggle_range(..);
                parts.iter().for_each(|&part| points.intersect_with(&self.truth(part)));
            }
            _ => points = among(&self.column(formula), |value| value != 0),
        }
        points
    }

    pub(super) fn always(&mut self, formula: Term) -> bool {
        self.truth(formula).is_full()
    }
}

/// The points of a column whose values pass a test, gathered a word at a time.
fn among(column: &[i128], test: impl Fn(i128) -> bool) -> Points {
    let word =
        |values: &[i128]| values.iter().rfold(0, |bits, &v| bits << 1 | usize::from(test(v)));
    Points::with_capacity_and_blocks(column.len(), column.chunks(usize::BITS as usize).map(word))
}

/// Columns hold machine numbers for speed. One that is off only makes for a worse guess.
fn clamped(value: Integer) -> i128 {
    value.to_i128().unwrap_or(i128::MAX * value.signum())
}
