//! Lemmas as obligations, after Quip (Ivrii and Gurfinkel, 2015).
//!
//! An obligation tends to come back one level higher, where its lemma has failed to be pushed for
//! want of other lemmas. We then conjecture the lemma at that level. Its predecessors are as general
//! as it is, so a quantified lemma asks for quantified support at once. A conjecture that is
//! reached from `INIT` is no counterexample: it is given up, and leaves reachable states behind.

use super::frames::LemmaId;
use super::{Obligation, Quic3};
use crate::budget::Stopped;
use crate::event::Event;
use crate::system::{Pc, TransitionId};
use crate::term::Term;
use crate::tuning::CONJECTURE_STEPS;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Conjectures {
    /// The lemmas that were made for each obligation.
    made_for: FxHashMap<(Pc, Term), Vec<LemmaId>>,
    abandoned: FxHashSet<LemmaId>,
    /// The predecessors that the outermost open conjecture has led to.
    steps: usize,
}

impl Conjectures {
    pub(super) fn note(&mut self, obligation: &Obligation, lemma: LemmaId) {
        self.made_for.entry((obligation.pc, obligation.formula())).or_default().push(lemma);
    }
}

impl Quic3<'_> {
    /// A lemma that would block the top of `queue` if it held at a higher level.
    pub(super) fn conjecture(&mut self, queue: &[Obligation]) -> Option<Obligation> {
        let top @ &Obligation { pc, level, conjecture, .. } = queue.last()?;
        let made = self.conjectures.made_for.get(&(pc, top.formula())).into_iter().flatten();
        let made = made.map(|&id| self.frames.heir(id));
        let is_promising = |&id: &LemmaId| {
            let lemma = &self.frames[id];
            lemma.level < level
                && !lemma.cube.is_empty()
                && !self.conjectures.abandoned.contains(&id)
                && !self.reached.meets(pc, &lemma.cube)
        };
        let mut lemmas = made.chain(self.frames.excluding(pc, &top.cube));
        let id = lemmas.find(is_promising).filter(|_| conjecture.is_none())?;
        if queue.iter().all(|obligation| obligation.conjecture.is_none()) {
            self.conjectures.steps = 0;
        }
        let (cube, lemma) = (self.frames[id].cube.clone(), self.frames[id].formula());
        (self.observer)(Event::Conjecture { pc, level: level.0, lemma });
        let sigma = (0..).map(Term::skolem).take(lemma.arity()).collect();
        Some(Obligation { pc, cube, sigma, level, exit: None, conjecture: Some(id) })
    }

    /// Counts a predecessor, and tells whether the open conjectures have had too many.
    pub(super) fn is_overdrawn(&mut self, queue: &[Obligation]) -> bool {
        self.conjectures.steps += 1;
        self.conjectures.steps > CONJECTURE_STEPS && queue.iter().any(|o| o.conjecture.is_some())
    }

    /// Removes the innermost conjecture from `queue`, with its predecessors, for good. `entry` is
    /// a step from `INIT` into the last of them, if that is why. False if there is no conjecture.
    pub(super) fn abandon(
        &mut self,
        queue: &mut Vec<Obligation>,
        entry: Option<TransitionId>,
    ) -> Result<bool, Stopped> {
        let Some(place) = queue.iter().rposition(|o| o.conjecture.is_some()) else {
            return Ok(false);
        };
        let path = queue.split_off(place);
        self.conjectures.abandoned.extend(path[0].conjecture);
        if let Some(first) = entry
            && let Some(run) = self.run_along(first, &path)?
        {
            self.reached.add(self.system, &run);
        }
        Ok(true)
    }
}
