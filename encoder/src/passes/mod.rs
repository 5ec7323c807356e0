//! From a graph for each function to one graph over integers and maps, and rewrites of that.
//!
//! 1. `inline` puts a copy of each function at its calls.
//! 2. `resolve` finds what each pointer can point to, and turns objects into integer maps.
//! 3. `tidy` removes the bookkeeping that turned out not to be needed.
//!
//! That is the graph which the interpreter runs. `prepare` then simplifies it for translation.

mod entries;
mod inline;
mod limits;
pub(crate) mod prepare;
mod resolve;
mod tidy;

use frontend::cfg::{Cfg, Checks};
use frontend::graph::Program;
use frontend::{Property, Result, Span};

pub use entries::{Entry, Plan, choose, plan};

/// How to make one graph of a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// By default `main`, or else the only function that nothing calls.
    pub entry: Option<String>,
    /// How many calls of a function from within itself are inlined before the graph is cut.
    /// Recursion that no input decides, and tail calls, do not count.
    pub recursion_depth: u32,
    /// Whether to keep a recursive function as a procedure where possible, in place of inlining it.
    pub summarises_recursion: bool,
    /// Whether, besides, to keep one that is large and called from several places.
    pub shares_functions: bool,
    /// Whether to leave out the clauses that a verdict can do without, such as `loop variant`.
    pub omits_secondary: bool,
    pub property: Option<Property>,
    /// Whether the entry function is checked for all the callers that its contract allows.
    pub is_modular: bool,
    pub calls: Calls,
    /// Each by the span of its name.
    pub proved_lemmas: Vec<Span>,
    /// Those that the program was lowered for.
    pub checks: Checks,
}

/// What becomes of a call of a function that has both a body and a contract.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Calls {
    #[default]
    Inlined,
    ByContract,
}

/// Builds the graph of everything that the entry function reaches. `stop` is polled throughout.
pub fn flatten(program: &Program, options: &Options, stop: &dyn Fn() -> bool) -> Result<Cfg> {
    let inlined = inline::inline(program, options, stop)?;
    let mut cfg = resolve::resolve(inlined, options, stop)?;
    crate::procedure::leave_results_open(&mut cfg);
    tidy::tidy(&mut cfg, stop)?;
    Ok(cfg)
}
