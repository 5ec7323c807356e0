//! From an input and settings to one verdict: what to try, refinement, replay and marking. Nothing
//! here renders. This crate is not a public API.

mod bugs;
mod clauses;
mod finding;
mod impasse;
mod keep_going;
mod marking;
mod methods;
mod observer;
mod places;
mod program;
mod progress;
mod readable;
mod refine;
mod review;
mod search;
mod settings;
mod strategies;
mod termination;
#[cfg(test)]
mod tests;
mod tuning;
mod vacuity;
mod vector;
mod verdict;

use std::sync::Arc;

use encoder::horn::Script;
use engine::{Budget, System};
use frontend::cfg::Cfg;
use frontend::read::Unit;
use frontend::{Diagnostic, Sources};

pub use impasse::diagnose;
pub use marking::{Diagnosis, Example, Goal, Review};
pub use observer::{Observer, Origin};
pub use settings::{Settings, Solo};
pub use strategies::strategy_names;
pub use vector::{Choice, TestVector};
pub use verdict::{
    Analysis, Caveat, CheckStatus, Derivation, Failure, Part, Proved, RESET, Reason, Safe, Status,
    Unknown, Unsafe, Variant, Verdict,
};

/// A file as it was read.
pub enum Input {
    /// The files that are linked.
    Program(Vec<Unit>),
    Clauses(Script),
}

pub fn verify(
    input: &Input,
    sources: &Sources,
    settings: &Settings,
    budget: &Budget,
    observer: &dyn Observer,
) -> Analysis {
    match input {
        Input::Program(units) => program::verify(units, sources, settings, budget, observer),
        Input::Clauses(script) => clauses::verify(script, settings, budget, observer),
    }
}

/// The graph of a program, as [`verify`] first sees it.
pub fn lower(
    input: &Input,
    sources: &Sources,
    settings: &Settings,
    budget: &Budget,
) -> Result<Arc<Cfg>, Diagnostic> {
    match input {
        Input::Program(units) => program::graph(units, sources, settings, budget),
        Input::Clauses(_) => Err(Diagnostic::new("Horn clauses have no control-flow graph")
            .note("use --emit system or --emit chc")),
    }
}

/// A system for each question of the input. All are safe exactly if the input is.
pub fn encode(
    input: &Input,
    sources: &Sources,
    settings: &Settings,
    budget: &Budget,
) -> Result<Vec<System>, Diagnostic> {
    match input {
        Input::Program(units) => Ok(vec![program::system(units, sources, settings, budget)?]),
        Input::Clauses(script) => {
            Ok(script.problems.iter().map(|problem| problem.system().clone()).collect())
        }
    }
}
