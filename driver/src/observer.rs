//! What can be heard of a verification while it runs.

use encoder::Encoding;
use engine::{Budget, Event, Strategy, System};

use crate::tuning::SOLO;
use crate::{Settings, Solo};

/// The system that an event speaks of.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Program(&'a Encoding),
    Clauses(&'a System),
}

/// Searches may run at the same time, so an observer takes care of its own locking.
pub trait Observer: Sync {
    /// An event of any search for the verdict.
    fn event(&self, _: &Event) {}

    /// An event of Quic3, while nothing else runs.
    fn rule(&self, _: Origin, _: &Event) {}

    /// Quic3 no longer runs alone.
    fn rules_end(&self, _others_follow: bool) {}

    /// The phase of this name is over.
    fn phase(&self, _: &'static str) {}
}

impl Observer for () {}

/// Takes the events of one search.
pub(crate) type Listener<'a> = &'a (dyn Fn(Origin, &Event) + Sync);

/// Runs `search` under observation, with Quic3's solo before or after it if one is asked for.
pub(crate) fn observed<T>(
    settings: &Settings,
    budget: &Budget,
    observer: &dyn Observer,
    search: impl Fn(&Settings, &Budget, Listener) -> T,
) -> T {
    let solo = |when| {
        if settings.engine == Strategy::Auto && settings.solo == Some(when) {
            let alone = Settings { engine: Strategy::Quic3, ..settings.clone() };
            search(&alone, &budget.limited(SOLO), &|origin, event| observer.rule(origin, event));
            observer.rules_end(true);
        }
    };
    solo(Solo::First);
    let result = search(settings, budget, &|origin, event| {
        observer.event(event);
        if settings.engine == Strategy::Quic3 {
            observer.rule(origin, event);
        }
    });
    observer.rules_end(false);
    observer.phase("solve");
    solo(Solo::Last);
    result
}
