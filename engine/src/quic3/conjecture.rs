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
use crate::term::Term;
use crate::tuning::{CONJECTURE_STEPS, MOST_SUMS};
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
        let mut cubes = self.widenings(top);
        cubes.sort_by_key(attempts);
        let cube = cubes.into_iter().find(is_open)?;

        *self.conjectures.attempts.entry((pc, cube)).or_default() += 1;
        if queue.iter().all(|obligation| !obligation.is_conjecture) {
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
    fn widenings(&self, obligation: &Obligation) -> Vec<Term> {
        let pc = obligation.pc;
        let made = self.conjectures.made_for.get(&(pc, obligation.formula()));
        let mut cubes = made.cloned().unwrap_or_default();
        let lemma = self.frames.excluding(pc, &obligation.cube).map(|id| &self.frames[id].cube);
        let Some(lemma) = lemma.filter(|lemma| !lemma.is_empty()) else { return cubes };
        cubes.push(Term::and(lemma.iter().copied()));

        // A bound on a counter holds for so many turns only.
        let counters = &self.history.counters[pc.0];
        let drifts = |literal: &Term| {
            cube::is_scalar(*literal) && counters.iter().any(|&counter| literal.contains(counter))
        };
        let whole = cube::split_equations(&obligation.cube);
        let is_used = |literal: &Term| {
            let uses = |used| cube::implies(*literal, used);
            drifts(literal) && cube::split_equations(lemma).into_iter().any(uses)
        };
        if whole.iter().any(is_used) {
            let (drifting, rest): (Vec<_>, Vec<_>) = whole.iter().copied().partition(drifts);
            let sums = self.lasting_sums(pc, &drifting).into_iter().take(MOST_SUMS);
            cubes.extend(sums.map(|sum| sum & Term::and(rest.iter().copied())));
            cubes.push(Term::and(whole.iter().copied().filter(|literal| !is_used(literal))));
        }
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
