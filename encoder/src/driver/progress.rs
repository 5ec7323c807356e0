//! What the main search has found so far, for a report on an unknown verdict.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use engine::{Budget, Event, Invariant, Pc, Term};
use frontend::cfg::{CheckId, CheckKind, LoopId, LoopKind};

use crate::readable::digest;
use crate::translate::Cause;
use crate::{Encoding, Reason, Unknown};

#[derive(Default)]
pub(super) struct Progress(Mutex<Facts>);

#[derive(Default)]
struct Facts {
    encoding: Option<Arc<Encoding>>,
    cleared: Option<usize>,
    established: Invariant,
    /// How many lemmas Quic3 has needed at each location.
    effort: Vec<usize>,
    /// Where the latest failure that Quic3 had to rule out starts.
    threatened: Option<Pc>,
    is_imprecise: bool,
}

impl Progress {
    fn facts(&self) -> MutexGuard<'_, Facts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The events from now on speak of this encoding.
    pub(super) fn begin(&self, encoding: &Arc<Encoding>) {
        let effort = vec![0; encoding.system.locations.len()];
        *self.facts() = Facts { encoding: Some(encoding.clone()), effort, ..Facts::default() };
    }

    pub(super) fn hear(&self, event: &Event) {
        let mut facts = self.facts();
        match *event {
            // The first step leads to a loop, and the last away from it.
            Event::Cleared { steps } => facts.cleared = facts.cleared.max(steps.checked_sub(2)),
            Event::Established { pc, lemma } => facts.established.extend([(pc, lemma)]),
            Event::NewLemma { pc, .. } => facts.effort[pc.0] += 1,
            Event::Predecessor { pc, successor: (Pc::BAD, _), .. } => facts.threatened = Some(pc),
            _ => {}
        }
    }

    pub(super) fn established(&self) -> Vec<(LoopId, Term)> {
        let facts = self.facts();
        facts.encoding.as_ref().map(|own| own.by_loop(&facts.established)).unwrap_or_default()
    }

    pub(super) fn note_imprecision(&self) {
        self.facts().is_imprecise = true;
    }

    pub(super) fn reason(&self, budget: &Budget) -> Reason {
        match (budget.is_stopped(), self.facts().is_imprecise) {
            (true, _) => Reason::Stopped,
            (false, true) => Reason::Imprecise,
            (false, false) => Reason::GaveUp,
        }
    }

    pub(super) fn unknown(&self, reason: Reason) -> Unknown {
        let facts = self.facts();
        let encoding = facts.encoding.as_deref();
        Unknown {
            reason,
            cleared: facts.cleared,
            established: encoding
                .map(|e| e.invariants(&digest(&e.system, &facts.established)))
                .unwrap_or_default(),
            resisting_loop: encoding.and_then(|encoding| facts.resisting_loop(encoding)),
            resisting_check: encoding.and_then(|encoding| facts.resisting_check(encoding)),
        }
    }
}

impl Facts {
    fn resisting_loop(&self, encoding: &Encoding) -> Option<LoopId> {
        let loops = encoding.system.pcs().filter_map(|pc| Some((pc, encoding.loop_at(pc)?)));
        let written = loops.filter(|&(_, id)| encoding.cfg.loops[id].kind != LoopKind::Hidden);
        written.max_by_key(|(pc, _)| self.effort[pc.0]).map(|(_, id)| id)
    }

    /// Assertions are harder than other checks, as a rule.
    fn resisting_check(&self, encoding: &Encoding) -> Option<CheckId> {
        let mut candidates = Vec::new();
        for (id, transition) in encoding.system.incoming(Pc::BAD) {
            for cause in &encoding.causes[id.0] {
                let Cause::Check(check) = *cause else { continue };
                let kind = encoding.cfg.checks[check].kind;
                let is_threatened = self.threatened == Some(transition.source);
                if !kind.is_gap() {
                    candidates.push((is_threatened, kind == CheckKind::Assert, check));
                }
            }
        }
        candidates.into_iter().max().map(|(.., check)| check)
    }
}
