//! Conjectures: obligations that need not hold, after Quip (Ivrii and Gurfinkel, 2015).
//!
//! An obligation tends to come back one level higher, where its lemma could not be pushed. Either
//! the lemma lacks support, or it was an accident of its level. So we first try to block a wider
//! cube: the lemma's, or one that the lemma does not bear on. The predecessors of a wide cube are
//! wide, so a quantified lemma asks for quantified support at once. A conjecture that is reached
//! from `INIT` is no counterexample: it is given up, and leaves reachable states behind.

use super::frames::Level;
use super::{Obligation, Quic3};
use crate::budget::Stopped;
use crate::cube;
use crate::event::Event;
use crate::system::{Pc, TransitionId};
use crate::term::{Integer, Linear, Term};
use crate::tuning::{CONJECTURE_STEPS, FEW_TURNS, MOST_SUMS};
use rustc_hash::{FxHashMap, FxHashSet};

/// A cube at a location.
type Region = (Pc, Term);

#[derive(Default)]
pub(super) struct Conjectures {
    /// The cubes of the lemmas that were made for each obligation.
    made_for: FxHashMap<Region, Vec<Term>>,
    attempts: FxHashMap<Region, usize>,
    abandoned: FxHashSet<Region>,
    /// The predecessors that the outermost open conjecture has led to.
    steps: usize,
}

impl Conjectures {
    pub(super) fn note(&mut self, obligation: &Obligation, lemma: Term) {
        let made = self.made_for.entry((obligation.pc, obligation.formula())).or_default();
        if !lemma.is_ground() && !made.contains(&!lemma) {
            made.push(!lemma);
        }
    }
}

impl Quic3<'_> {
    /// A cube around the top of `queue`, if that has been blocked before. The cubes take turns.
    pub(super) fn conjecture(&mut self, queue: &[Obligation]) -> Option<Obligation> {
        let top @ &Obligation { pc, level, .. } = queue.last().filter(|top| !top.is_conjecture)?;
        let is_open = |&cube: &Term| {
            let literals = cube.conjuncts();
            let blocked_to = self.frames.excluding(pc, &literals).map(|id| self.frames[id].level);
            cube.as_bool().is_none()
                && cube != top.formula()
                && blocked_to.unwrap_or(Level(0)) < level
                && !self.conjectures.abandoned.contains(&(pc, cube))
                && !self.reached.meets(pc, &literals)
        };
        let attempts = |&cube: &Term| self.conjectures.attempts.get(&(pc, cube)).copied();
        let is_nested = queue.iter().any(|obligation| obligation.is_conjecture);
        let mut cubes = self.widenings(top, is_nested);
        cubes.sort_by_key(attempts);
        let cube = cubes.into_iter().find(is_open)?;

        *self.conjectures.attempts.entry((pc, cube)).or_default() += 1;
        if !is_nested {
            self.conjectures.steps = 0;
        }
        (self.observer)(Event::Conjecture { pc, level: level.0, lemma: !cube });
        let sigma = (0..).map(Term::skolem).take(cube.arity()).collect();
        Some(Obligation {
            pc,
            cube: cube.conjuncts(),
            sigma,
            level,
            exit: None,
            is_conjecture: true,
        })
    }

    /// Cubes that include the obligation's, the most promising first.
    fn widenings(&self, obligation: &Obligation, is_nested: bool) -> Vec<Term> {
        let pc = obligation.pc;
        let made = self.conjectures.made_for.get(&(pc, obligation.formula()));
        let mut cubes = made.cloned().unwrap_or_default();
        let Some(lemma) = self.frames.excluding(pc, &obligation.cube) else { return cubes };
        let lemma = cube::split_equations(&self.frames[lemma].cube);
        let whole = cube::split_equations(&obligation.cube);

        // A bound on a counter may hold for so many turns only, above all a bound by a number.
        let counters = &self.history.counters[pc.0];
        let drifts = |literal: &Term| {
            cube::is_scalar(*literal) && counters.iter().any(|&counter| literal.contains(counter))
        };
        let is_used = |literal: &Term| {
            drifts(literal) && lemma.iter().any(|&used| cube::implies(*literal, used))
        };
        let used: Vec<_> = whole.iter().copied().filter(is_used).collect();
        let is_far_off = used.iter().any(|&literal| as_far_bound(literal).is_some());
        let own = Term::and(lemma.iter().copied());
        let unused = Term::and(whole.iter().copied().filter(|literal| !is_used(literal)));

        cubes.extend((!is_far_off).then_some(own));
        let passed = used.iter().flat_map(|&literal| just_past_a_cell(literal, &whole));
        cubes.extend(passed.map(|bound| bound & unused));
        if is_far_off || !used.is_empty() && cube::is_scalar(obligation.formula()) {
            let (drifting, rest): (Vec<_>, Vec<_>) = whole.iter().copied().partition(drifts);
            let sums = self.lasting_sums(pc, &drifting).into_iter().take(MOST_SUMS);
            cubes.extend(sums.map(|sum| sum & Term::and(rest.iter().copied())));
            cubes.push(unused);
        }
        cubes.extend((is_far_off && !is_nested).then_some(own));
        cubes
    }

    /// Counts a predecessor, and tells whether the open conjectures have had too many.
    pub(super) fn is_overdrawn(&mut self, queue: &[Obligation]) -> bool {
        self.conjectures.steps += 1;
        self.conjectures.steps > CONJECTURE_STEPS && queue.iter().any(|o| o.is_conjecture)
    }

    /// Removes the innermost conjecture from `queue`, with its predecessors, for good. `entry` is
    /// a step from `INIT` into the last of them, if that is why. False if there is no conjecture.
    pub(super) fn abandon(
        &mut self,
        queue: &mut Vec<Obligation>,
        entry: Option<TransitionId>,
    ) -> Result<bool, Stopped> {
        let Some(place) = queue.iter().rposition(|o| o.is_conjecture) else {
            return Ok(false);
        };
        let path = queue.split_off(place);
        self.conjectures.abandoned.insert((path[0].pc, path[0].formula()));
        if let Some(first) = entry
            && let Some(run) = self.run_along(first, &path)?
        {
            self.reached.add(self.system, &run);
        }
        Ok(true)
    }
}

/// The parts of `sign · counter + constant <= 0`, if the constant is more than a few turns from 0.
fn as_far_bound(literal: Term) -> Option<(Term, Integer, Integer)> {
    let Linear { parts, constant } = cube::as_bound(literal)?.linear();
    let [(counter, sign)] = parts[..] else { return None };
    (constant.abs() > FEW_TURNS).then_some((counter, sign, constant))
}

/// Weakens a bound such as `i >= 100000`, to say only that `i` is past a cell that `cube` reads.
fn just_past_a_cell(literal: Term, cube: &[Term]) -> Vec<Term> {
    let Some((counter, sign, constant)) = as_far_bound(literal) else { return Vec::new() };
    let bounds: Vec<_> = cube.iter().copied().filter_map(cube::as_bound).collect();
    let past = |index: Term| {
        let Linear { parts, constant: offset } = index.linear();
        let cell = Term::sum(parts.into_iter().filter(|part| !part.0.is_ground())) + offset;
        // The literal implies the result if the cell lies before the literal's own limit.
        let before = Term::int(-constant + 1) - cell * sign;
        let is_before = |bound| cube::distance(before, bound).is_some_and(|gap| gap <= 0);
        let holds = bounds.iter().copied().chain([Term::int(0)]).any(is_before);
        holds.then(|| ((counter - cell) * sign + 1).at_most_zero())
    };
    let indices = cube::indices(Term::and(cube.iter().copied()));
    indices.into_iter().filter(|index| !index.contains(counter)).filter_map(past).collect()
}
