//! That runs end, and that one does not, as checks of a graph. The driver decides what to try.

mod cycles;
mod features;
mod measures;
mod recurrence;

pub use cycles::{Cycle, cycles};
pub use features::{Feature, features};
pub use measures::{Measure, with_measures};
pub use recurrence::{Trap, descending, relevant, with_repeats};
