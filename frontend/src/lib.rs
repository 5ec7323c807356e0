//! C to a control-flow graph. This crate is not a public API.
//!
//! [`read`] parses a file, and [`lower()`] takes it through three stages:
//!
//! 1. `lower` gives types to expressions, orders their effects, inlines calls and adds checks.
//! 2. `resolve` finds what each pointer can point to, and turns objects into integer maps.
//! 3. `tidy` removes the bookkeeping that turned out not to be needed.
//!
//! The result is a [`cfg::Cfg`], which [`interpret`] can run.

mod acsl;
pub mod cfg;
pub mod graph;
mod inline;
pub mod interpret;
mod limits;
mod lower;
pub mod read;
mod resolve;
mod table;
mod tidy;
pub mod typed;
mod typing;

pub use read::{DataModel, Diagnostic, Sources, Span};
pub use table::{Id, Table};

/// How to lower a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub data_model: DataModel,
    /// By default `main`, or else the only function that nothing calls.
    pub entry: Option<String>,
    /// How many calls of a function from within itself are inlined before the graph is cut.
    /// Recursion that no input decides, and tail calls, do not count.
    pub recursion_depth: u32,
    /// Whether to over-approximate recursion where that is possible, in place of inlining it.
    pub summarises_recursion: bool,
    /// The checks that will be goals. The graph has the others too.
    pub checks: cfg::Checks,
    pub property: Option<Property>,
}

/// A property of SV-COMP, whose rules replace our own conventions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Property {
    /// The function of this name is never called.
    Unreachable(String),
    NoOverflow,
    /// Which of `valid-deref`, `valid-free` and `valid-memtrack` are asked.
    MemorySafety {
        derefs: bool,
        frees: bool,
        tracks: bool,
    },
}

/// Why there is no graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// The program is not valid C, or uses what is not supported.
    Refused(Diagnostic),
    /// Inlining went past a limit.
    TooLarge(Diagnostic),
    /// The caller asked to stop.
    Stopped,
}

type Result<T> = std::result::Result<T, Error>;

fn refuse<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Error::Refused(Diagnostic::at(span, message)))
}

/// Builds the graph of everything that the entry function reaches. `stop` is polled throughout.
pub fn lower(
    unit: &read::Unit,
    sources: &Sources,
    options: &Options,
    stop: &dyn Fn() -> bool,
) -> Result<cfg::Cfg> {
    let program =
        lower::lower(typing::check(unit, sources, options, stop)?, sources, options, stop)?;
    let mut cfg = resolve::resolve(inline::inline(&program, options, stop)?, options, stop)?;
    tidy::tidy(&mut cfg, stop)?;
    Ok(cfg)
}
