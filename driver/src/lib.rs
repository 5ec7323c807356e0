//! From an input and options to a verdict: what to try, refinement, replay and marking. Nothing here
//! renders. This crate is not a public API.

mod bugs;
mod finding;
mod keep_going;
mod marking;
mod places;
mod progress;
mod question;
mod readable;
mod refine;
mod review;
mod script;
mod search;
#[cfg(test)]
mod tests;
mod tuning;
mod vacuity;
mod verdict;

pub use marking::{Diagnosis, Example, Goal, Review};
pub use question::{encode, lower, verify};
pub use refine::Observer;
pub use script::{Choice, Script};
pub use verdict::{
    Analysis, Caveat, CheckStatus, Failure, Reason, Safe, Settings, Status, Unknown, Verdict,
};
