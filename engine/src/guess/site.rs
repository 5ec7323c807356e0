//! One location in one round, as the proposers see it.

use super::houdini::Filter;
use super::nest::Nest;
use super::samples::Sample;
use super::shape::Shape;
use super::transitions::forward;
use super::tuning::{ENOUGH_SAMPLES, MAX_CONDITIONS, MAX_FLAGS, MAX_RELATED};
use super::{Effort, cuts, grid, pairs};
use crate::budget::Budget;
use crate::system::Pc;
use crate::term::{Node, Substitution, Term};
use rustc_hash::FxHashSet;

/// All that a proposer may look at.
pub(super) struct Site<'a> {
    pub(super) shape: &'a Shape<'a>,
    pub(super) nest: &'a Nest,
    pub(super) pc: Pc,
    pub(super) effort: Effort,
    pub(super) budget: &'a Budget,
    pub(super) filter: &'a Filter<'a>,
    pub(super) samples: &'a [Sample],
    pub(super) goals: &'a [Term],
    pub(super) comparisons: &'a [Term],
    pub(super) candidates: &'a [Term],
    pub(super) cuts: &'a [cuts::Cut],
    pub(super) conditions: &'a [Term],
}

impl Site<'_> {
    pub(super) fn knows(&self, term: Term) -> bool {
        self.shape.knows(self.pc, term)
    }

    pub(super) fn has_samples(&self) -> bool {
        self.samples.len() >= ENOUGH_SAMPLES
    }

    pub(super) fn is_established(&self, lemma: Term) -> bool {
        self.filter.has_established(self.pc, lemma)
    }

    pub(super) fn was_dropped(&self, lemma: Term) -> bool {
        self.filter.has_dropped(self.pc, lemma)
    }

    /// Whether some assertion is about the order of an array's cells.
    pub(super) fn wants_order(&self) -> bool {
        self.goals.iter().any(|&goal| pairs::is_order(goal))
    }

    /// The highest degree worth fitting.
    pub(super) fn degree(&self) -> usize {
        match (self.shape.is_linear, self.effort) {
            (false, _) => 3,
            (true, Effort::Conditional) => 2,
            (true, _) => 1,
        }
    }

    /// The integer variables in the order in which fits should rely on them.
    pub(super) fn scalars_stable_first(&self) -> Vec<Term> {
        let mut vars: Vec<_> = self.shape.quantities(self.pc).collect();
        vars.sort_by_cached_key(|&var| {
            (
                !var.is_var(),
                self.nest.moves(var),
                !self.shape.positions.contains(&var),
                !self.shape.is_constant(var),
            )
        });
        vars.truncate(2 * MAX_RELATED);
        vars
    }

    /// The lemmas of the loops before this one: as they are, and with their counters at the end.
    pub(super) fn inherited(&self) -> impl Iterator<Item = Term> {
        let system = self.shape.system;
        let mut lemmas = Vec::new();
        for transition in self.nest.entries.iter().map(|&id| &system[id]) {
            let earlier =
                self.shape.nests.iter().filter(|nest| nest.pcs.contains(&transition.source));
            let limits = earlier
                .flat_map(|nest| &nest.counters)
                .filter_map(|c| Some((c.var, *c.limits.first()?)));
            let mut finished = Substitution::from_iter(limits);
            let mut after = forward(system, transition, &self.nest.moving, None);
            let mut carry = |lemma: Term| {
                let carried = after.apply(lemma);
                if self.knows(carried) { carried } else { after.apply(finished.apply(lemma)) }
            };
            let passed: Vec<_> = self.filter.passed(transition.source).collect();
            // What is known of a variable that is forgotten still holds of the count that it equals.
            let definition = |&lemma: &Term| {
                let Node::IsZero(side) = lemma.node() else { return None };
                let mut vars = side.vars().into_iter().filter(|&var| !self.knows(carry(var)));
                let (var, value) = vars.find_map(|var| Some((var, side.solve_for(var)?)))?;
                (value.has_summation() && self.knows(carry(value))).then_some((var, value))
            };
            let mut defined: Substitution = passed.iter().filter_map(definition).collect();
            lemmas.extend(passed.into_iter().map(|lemma| carry(defined.apply(lemma))));
        }
        lemmas.into_iter().filter(|&lemma| self.knows(lemma))
    }
}

/// Tests, and their negations, that split the samples: first of flags, and later whether a loop has
/// made a turn and the comparisons that are no loop condition.
pub(super) fn conditions(
    shape: &Shape,
    pc: Pc,
    comparisons: &[Term],
    nest: &Nest,
    samples: &[Sample],
    effort: Effort,
) -> Vec<Term> {
    let mut grid = grid::Grid::new(samples, &[]);
    let ends_loop = |test: Term| {
        nest.counters.iter().any(|c| {
            c.limits.iter().any(|&limit| {
                limit.vars().into_iter().chain([c.var]).all(|v| test.contains(v))
                    && limit.as_int().is_none()
            })
        })
    };
    let unmoved =
        nest.counters.iter().filter_map(|counter| Some(counter.var.equals(counter.start?)));
    let later = comparisons
        .iter()
        .copied()
        .filter(|&test| test.reads().is_empty() && !ends_loop(test))
        .chain(unmoved);
    let tests = shape.flags.iter().copied().chain(later.filter(|_| effort == Effort::Conditional));
    let most = if effort == Effort::Conditional { MAX_CONDITIONS } else { 2 * MAX_FLAGS };
    let mut seen = FxHashSet::default();
    let splits = |test: &Term| {
        let truth = grid.truth(*test);
        !truth.is_clear() && !truth.is_full() && seen.insert(truth)
    };
    tests
        .filter(|&test| shape.knows(pc, test))
        .flat_map(|test| [test, !test])
        .filter(splits)
        .take(most)
        .collect()
}
