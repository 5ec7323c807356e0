//! Which locations of a system come after which.

use engine::{Pc, System};
use rustc_hash::FxHashSet;

/// `pending` and the locations after them, but for `BAD`.
pub(crate) fn reachable(system: &System, mut pending: Vec<Pc>) -> FxHashSet<Pc> {
    let mut seen = FxHashSet::default();
    while let Some(pc) = pending.pop() {
        if pc != Pc::BAD && seen.insert(pc) {
            pending.extend(system.outgoing(pc).map(|(_, step)| step.target));
        }
    }
    seen
}
