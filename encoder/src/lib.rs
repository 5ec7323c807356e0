//! Programs to transition systems, and results back. This crate is not a public API.

mod bugs;
mod driver;
mod encoding;
mod given;
mod prepare;
mod readable;
mod script;
mod shape;
#[cfg(test)]
mod tests;
mod translate;
mod tuning;
mod verdict;

pub use driver::{Observer, encode, lower, verify};
pub use encoding::{Annotation, Encoding, Extent, Obligation};
pub use given::{Diagnosis, Example, Goal, Review};
pub use script::{Choice, Script};
pub use verdict::{
    Analysis, Caveat, CheckStatus, Failure, LoopInvariant, Reason, Safe, Settings, Status, Unknown,
    Verdict,
};

pub mod horn;
