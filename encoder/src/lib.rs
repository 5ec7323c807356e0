//! Programs to transition systems, and results back. This crate is not a public API.

mod driver;
mod encoding;
#[allow(dead_code)]
mod readable;
mod script;
mod verdict;

pub use driver::{Observer, encode, lower, verify};
pub use encoding::Encoding;
pub use script::{Choice, Script};
pub use verdict::{
    Analysis, CheckStatus, Failure, LoopInvariant, Reason, Safe, Settings, Status, Unknown, Verdict,
};

pub mod horn;
