//! The store through which searches share their lemmas.

use crate::event::{Event, Observer};
use crate::system::Invariant;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Lemmas of one system that are inductive together, and so hold in every reachable state.
/// They only save work: the checker confirms again those that a proof uses.
#[derive(Debug, Default)]
pub struct Established(Mutex<Invariant>);

impl Established {
    pub fn lemmas(&self) -> Invariant {
        self.lock().clone()
    }

    /// All the lemmas, if there are more than in `seen`, which an earlier call gave.
    pub(crate) fn newer_than(&self, seen: &Invariant) -> Option<Invariant> {
        let all = self.lock();
        (all.iter().count() > seen.iter().count()).then(|| all.clone())
    }

    /// Adds lemmas that are inductive given those here, and reports the new ones.
    pub(crate) fn add(&self, proved: &Invariant, observer: Observer) {
        let mut all = self.lock();
        for (pc, lemma) in proved.iter() {
            if !all[pc].contains(&lemma) {
                all[pc].push(lemma);
                observer(Event::Established { pc, lemma });
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, Invariant> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
