//! Quantified generalisation: from a lemma about some cells to one about a range of cells.
//!
//! Both heuristics propose a [`Slide`]: the lemma's array literals with their indices moved by a
//! new variable. The variable is then bounded by the other literals, in several ways, and the
//! solver says which of these candidates are lemmas.

mod arithmetic;
mod history;
mod simple;
#[cfg(test)]
mod tests;

pub(super) use history::History;

use super::frames::Level;
use super::interpolate::{cancelling_sums, substitutions};
use super::query::Reason;
use super::{Obligation, Quic3};
use crate::budget::Stopped;
use crate::cube::{self, as_bound, is_scalar};
use crate::event::{Event, QGenKind};
use crate::quic3::QGen;
use crate::system::Pc;
use crate::term::{Integer, Term};
use crate::tuning::{MOST_CANDIDATES, MOST_GENERALISATIONS, MOST_QUANTIFIERS};

/// Array literals, moved by the distance `step`. At `step = 0` they are those of the lemma.
#[derive(Clone, Debug, PartialEq)]
struct Slide {
    kind: QGenKind,
    cells: Term,
    /// The least value of `step`.
    start: Integer,
    /// Upper bounds on `step` that hold at 0. Each is tried on its own.
    limits: Vec<Term>,
}

/// What the heuristics work from.
struct Seed<'a> {
    /// The array literals.
    cells: Term,
    /// Terms `t` for which `t <= 0` holds in the obligation.
    bounds: &'a [Term],
    /// The variables that a loop at this location changes.
    counters: &'a [Term],
    /// The last indices of loops whose length is a number.
    ends: &'a [i128],
    /// The new quantified variable.
    step: Term,
}

impl Quic3<'_> {
    /// Quantified lemmas that are stronger than `lemma`, which blocks `obligation`.
    pub(super) fn qgen(
        &mut self,
        obligation: &Obligation,
        lemma: &Reason,
    ) -> Result<Vec<Reason>, Stopped> {
        let Obligation { pc, level, .. } = *obligation;
        let from = !Term::and(lemma.core.iter().copied());
        if self.qgen == QGen::Off
            || is_scalar(from)
            || cube::bound_vars(from).len() >= MOST_QUANTIFIERS
        {
            return Ok(Vec::new());
        }
        let candidates = self.candidates(obligation, &lemma.core);
        let mut found: Vec<Reason> = Vec::new();
        // Lemmas with two variables are costly.
        let enough = if from.is_ground() { MOST_GENERALISATIONS } else { 1 };
        for level in [Level::INDUCTIVE, level] {
            for candidate in &candidates {
                if let Some(reason) = self.confirm(pc, candidate, level)? {
                    let (kind, to) = (candidate.kind, !Term::and(reason.core.iter().copied()));
                    if found.iter().all(|old| old.core != reason.core) {
                        let level = obligation.level.0;
                        (self.observer)(Event::QGen { pc, level, kind, from, to });
                        found.push(reason);
                    }
                    if level == Level::INDUCTIVE || found.len() == enough {
                        return Ok(found);
                    }
                }
            }
        }
        Ok(found)
    }

    /// The lemma that a candidate leads to, if it is blocked and says more than the old lemma.
    fn confirm(
        &mut self,
        pc: Pc,
        candidate: &Candidate,
        level: Level,
    ) -> Result<Option<Reason>, Stopped> {
        let Some(reason) = self.blocked(pc, &candidate.cube, level)? else { return Ok(None) };
        if self.blocked(pc, &candidate.beyond, Level::INDUCTIVE)?.is_some() {
            return Ok(None);
        }
        let reason = self.drop_literals(pc, reason, level, |l| l.is_ground())?;
        let reason = self.drop_literals(pc, reason, level, |l| !l.is_ground() && is_scalar(l))?;
        let is_quantified = reason.core.iter().any(|&l| !l.is_ground() && !is_scalar(l));
        Ok(is_quantified.then_some(reason))
    }

    fn candidates(&mut self, obligation: &Obligation, lemma: &[Term]) -> Vec<Candidate> {
        let pc = obligation.pc;
        let step = Term::bound(obligation.formula().arity() as u32);
        let bounds = bounds(lemma, &obligation.cube);
        let mut found: Vec<Candidate> = Vec::new();
        for cube in [vec![lemma.to_vec()], substitutions(lemma)].concat() {
            let (scalars, cells): (Vec<_>, Vec<_>) = cube.iter().partition(|&&l| is_scalar(l));
            let (cells, counters) = (Term::and(cells), &self.history.counters[pc.0]);
            let seed = Seed { cells, bounds: &bounds, counters, ends: &self.history.ends, step };
            let mut slides = Vec::new();
            if self.qgen == QGen::All {
                slides.extend(arithmetic::slides(&seed, &self.history.siblings[pc.0]));
            }
            slides.extend(simple::slides(&seed));
            found.extend(slides.iter().flat_map(|slide| slide.candidates(&seed, &scalars)));
            self.history.remember(pc, cells);
        }
        found.sort_by_key(|candidate| candidate.rank);
        let mut seen = rustc_hash::FxHashSet::default();
        found.retain(|candidate| seen.insert(candidate.cube.clone()));
        found.truncate(MOST_CANDIDATES);
        found
    }
}

/// The scalar bounds of the lemma and the obligation, and sums of pairs of them, simplest first.
fn bounds(lemma: &[Term], obligation: &[Term]) -> Vec<Term> {
    let of = |cube: &[Term]| -> Vec<_> {
        cube::split_equations(cube)
            .into_iter()
            .filter(|&l| is_scalar(l))
            .filter_map(as_bound)
            .collect()
    };
    let (mut bounds, others) = (of(lemma), of(obligation));
    let pairs = (0..others.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    let sums: Vec<_> = pairs.flat_map(|(i, j)| cancelling_sums(others[i], others[j])).collect();
    let vars = Term::and(lemma.iter().copied()).vars();
    for bound in others.into_iter().chain(sums) {
        let is_in_scope = bound.vars().iter().all(|var| var.is_ground() || vars.contains(var));
        if is_in_scope && bound.as_int().is_none() && !bounds.contains(&bound) {
            bounds.push(bound);
        }
    }
    bounds.sort_by_key(|bound| bound.linear().parts.len());
    bounds
}

struct Candidate {
    kind: QGenKind,
    cube: Vec<Term>,
    /// Its scalar part, away from the lemma's own cell. If that is blocked, nothing is gained.
    beyond: Vec<Term>,
    /// Lower ranks are tried first.
    rank: usize,
}

impl Slide {
    fn candidates(&self, seed: &Seed, scalars: &[Term]) -> Vec<Candidate> {
        let step = seed.step;
        // The bounds on counters may stay or go. If cells move downwards, they may also loosen,
        // as those cells were visited sooner.
        let counts =
            |literal: &Term| seed.counters.iter().any(|&counter| literal.contains(counter));
        let (counted, others): (Vec<_>, Vec<_>) = scalars.iter().copied().partition(counts);
        let others = Term::and(others);
        let mut variants = vec![Term::and(counted.iter().copied()) & others, others];
        if cube::indices(self.cells).iter().any(|index| index.split(step).0 < 0) {
            let bounds = counted.into_iter().filter_map(as_bound);
            variants.push(Term::and(bounds.map(|bound| (bound - step).at_most_zero())) & others);
        }
        let unlimited = self.limits.is_empty().then_some(Term::bool(true));
        let mut found = Vec::new();
        for (place, &limit) in self.limits.iter().chain(&unlimited).enumerate() {
            let position = self.step_by_position(seed, limit);
            for (rank, &scalars) in (place..).zip(&variants) {
                let range = scalars & limit & Term::int(self.start).at_most(step);
                let cube = (self.cells & range).replace(step, position).conjuncts();
                let beyond = range.replace(step, Term::int(1)).conjuncts();
                found.push(Candidate { kind: self.kind, cube, beyond, rank });
            }
        }
        found
    }

    /// `step` in terms of a variable that is an index itself, but for the array's base.
    fn step_by_position(&self, seed: &Seed, limit: Term) -> Term {
        let moving = cube::indices(self.cells).into_iter().filter_map(|index| {
            let (sign, rest) = index.split(seed.step);
            let rest = rest.linear();
            let counts = |atom: Term| seed.counters.contains(&atom) || limit.contains(atom);
            let counted = rest.parts.iter().filter(|part| counts(part.0));
            let offset = Term::sum(counted.copied()) + rest.constant;
            let rank = (-sign, rest.parts.len(), rest.constant.abs());
            (sign.abs() == 1).then(|| (rank, (seed.step - offset) * sign))
        });
        moving.min().map_or(seed.step - self.start, |best| best.1)
    }
}
