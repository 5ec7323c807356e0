//! Quic3's events, in the user's names: narrated for `--explain`, and recorded for the page.

mod frames;
mod narration;
mod vocabulary;

use std::sync::{Mutex, MutexGuard, PoisonError};

use driver::Origin;
use engine::Event;
use frontend::Sources;
use serde_json::Value;

use crate::args::Args;
use frames::Frames;
use narration::Narration;
use vocabulary::{Loops, Predicates, Vocabulary};

pub(crate) struct Explainer(Mutex<Listeners>);

struct Listeners {
    narration: Option<Narration>,
    frames: Option<Frames>,
}

impl Explainer {
    pub(crate) fn new(args: &Args) -> Explainer {
        Explainer(Mutex::new(Listeners {
            narration: args.explain.then(|| Narration::new(args)),
            frames: args.html.as_ref().map(|_| Frames::default()),
        }))
    }

    pub(crate) fn hear(&self, origin: Origin, sources: &Sources, event: &Event) {
        let words: &dyn Vocabulary = match origin {
            Origin::Program(encoding) => &Loops { encoding, sources },
            Origin::Clauses(system) => &Predicates(system),
        };
        let Listeners { narration, frames } = &mut *self.listeners();
        narration.iter_mut().for_each(|narration| narration.hear(words, event));
        frames.iter_mut().for_each(|frames| frames.hear(words, event));
    }

    /// Ends the narration. `others_follow` says whether further methods will now be tried.
    pub(crate) fn close(&self, others_follow: bool) {
        self.listeners().narration.take().into_iter().for_each(|own| own.close(others_follow));
    }

    /// The moves of the latest search, for the page.
    pub(crate) fn frames(&self) -> Value {
        self.listeners().frames.take().map(Frames::into_json).unwrap_or_default()
    }

    fn listeners(&self) -> MutexGuard<'_, Listeners> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
