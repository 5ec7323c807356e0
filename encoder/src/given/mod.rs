//! The loop invariants that the user wrote, and what the loops leave alone.

mod effects;
mod lemmas;

pub use effects::{Effects, enclosing};
pub use lemmas::{hints, is_over};
