//! C to a control-flow graph for each function. This crate is not a public API.
//!
//! [`read`] parses a file, and [`lower()`] takes it through two stages:
//!
//! 1. `typing` resolves names, makes conversions explicit, and types contracts as formulas.
//! 2. `lower` orders the effects of expressions and adds checks.
//!
//! The result is a [`graph::Program`]. The encoder's passes make one [`cfg::Cfg`] of it, which
//! [`interpret`] can run.

mod acsl;
pub mod cfg;
pub mod graph;
pub mod interpret;
mod limits;
mod lower;
pub mod read;
mod table;
pub mod typed;
mod typing;

pub use limits::{POLL_INTERVAL, exceeded};
pub use read::{DataModel, Diagnostic, Sources, Span};
pub use table::{Id, Table};

/// How to lower a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub data_model: DataModel,
    pub property: Option<Property>,
    /// Uninitialised reads and leaks need more of the graph, which it has only if they are asked.
    pub checks: cfg::Checks,
}

/// A property of SV-COMP, whose rules replace our own conventions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Property {
    /// The function of this name is never called.
    Unreachable(String),
    NoOverflow,
    Termination,
    /// Which of `valid-deref`, `valid-free`, `valid-memtrack` and `valid-memcleanup` are asked.
    MemorySafety {
        derefs: bool,
        frees: bool,
        tracks: bool,
        cleans_up: bool,
    },
}

/// Why there is no graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// The program is not valid C, or uses what is not supported.
    Refused(Diagnostic),
    /// The program grew past a limit.
    TooLarge(Diagnostic),
    /// The caller asked to stop.
    Stopped,
}

pub type Result<T> = std::result::Result<T, Error>;

fn refuse<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Error::Refused(Diagnostic::at(span, message)))
}

/// Links the units, and types and lowers each function once. `stop` is polled throughout.
pub fn lower(
    units: &[read::Unit],
    sources: &Sources,
    options: &Options,
    stop: &dyn Fn() -> bool,
) -> Result<graph::Program> {
    lower::lower(typing::check(units, sources, options, stop)?, sources, options, stop)
}
