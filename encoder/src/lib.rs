//! Programs and Horn clauses to transition systems, and answers back to their terms. Nothing here
//! searches or runs. This crate is not a public API.

pub mod cases;
mod encoding;
pub mod given;
pub mod horn;
mod passes;
mod procedure;
mod shape;
pub mod termination;
mod translate;
mod tuning;

pub use encoding::{Annotation, Extent, LoopInvariant, Obligation};
pub use passes::prepare::{Prepared, Size, Sizes, accelerate, split, unroll};
pub use passes::{Calls, Entry, Options, Plan, choose, flatten, plan};
pub use shape::Shape;
pub use translate::{Cause, Encoding, Given, Goals, Precision, skolem, translate};
pub use tuning::SIZE_SLACK;
