//! What the searches report as they go. Narration, statistics and progress all read these.

use crate::system::Pc;
use crate::term::Term;

#[derive(Clone, Debug)]
pub enum Event {
    /// No counterexample has this many steps or fewer.
    Cleared { steps: usize },
    /// A lemma that holds in every reachable state.
    Established { pc: Pc, lemma: Term },
}

/// Searches may run at the same time, so an observer takes care of its own locking.
pub type Observer<'a> = &'a (dyn Fn(Event) + Sync);
