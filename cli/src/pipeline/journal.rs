//! What the engine has reported so far. The progress line and `--stats` read this.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use engine::Event;

use crate::report::Stats;

pub(crate) struct Journal(Mutex<Entries>);

struct Entries {
    cleared: Option<usize>,
    lemmas: usize,
    phases: Vec<(&'static str, Duration)>,
    phase_start: Instant,
}

impl Journal {
    pub(super) fn new(start: Instant) -> Journal {
        let entries = Entries { cleared: None, lemmas: 0, phases: Vec::new(), phase_start: start };
        Journal(Mutex::new(entries))
    }

    pub(super) fn hear(&self, event: &Event) {
        let mut entries = self.entries();
        match *event {
            Event::Cleared { steps } => entries.cleared = entries.cleared.max(Some(steps)),
            Event::Established { .. } | Event::NewLemma { .. } => entries.lemmas += 1,
            _ => {}
        }
    }

    /// Books the time since the last call.
    pub(super) fn finish_phase(&self, name: &'static str) {
        let mut entries = self.entries();
        let start = std::mem::replace(&mut entries.phase_start, Instant::now());
        entries.phases.push((name, start.elapsed()));
    }

    pub(super) fn cleared(&self) -> Option<usize> {
        self.entries().cleared
    }

    pub(crate) fn progress(&self) -> String {
        let entries = self.entries();
        if entries.phases.is_empty() {
            return "reading".into();
        }
        format!("depth {}, {} lemmas", entries.cleared.unwrap_or(0), entries.lemmas)
    }

    pub(super) fn stats(&self, queries: u64) -> Stats {
        let Entries { cleared, lemmas, phases, .. } = &*self.entries();
        Stats { depth: cleared.unwrap_or(0), lemmas: *lemmas, queries, phases: phases.clone() }
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
