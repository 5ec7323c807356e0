//! What the engine has reported so far. The progress line and `--stats` read this.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use engine::Event;

use crate::report::Stats;

pub(crate) struct Journal {
    start: Instant,
    stats: Mutex<Stats>,
}

impl Journal {
    pub(super) fn new(start: Instant) -> Journal {
        Journal { start, stats: Mutex::default() }
    }

    pub(super) fn hear(&self, event: &Event) {
        let mut stats = self.stats();
        match *event {
            Event::Cleared { steps } => stats.depth = stats.depth.max(steps),
            Event::Established { .. } | Event::NewLemma { .. } => stats.lemmas += 1,
            _ => {}
        }
    }

    /// Books the time since the last call.
    pub(super) fn finish_phase(&self, name: &'static str) {
        let phases = &mut self.stats().phases;
        let booked: Duration = phases.iter().map(|phase| phase.1).sum();
        phases.push((name, self.start.elapsed() - booked));
    }

    pub(crate) fn progress(&self) -> String {
        let Stats { depth, lemmas, phases, .. } = &*self.stats();
        if phases.is_empty() { "reading".into() } else { format!("depth {depth}, {lemmas} lemmas") }
    }

    pub(super) fn stats(&self) -> MutexGuard<'_, Stats> {
        self.stats.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
