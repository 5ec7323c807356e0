//! How large a program may grow while it is lowered, and the other tuning constants.

use crate::{Diagnostic, Error, Span};

/// Edges of the graph, after inlining.
pub(crate) const MAX_EDGES: usize = 500_000;
/// The same once pointers are resolved, before the empty steps are removed.
pub(crate) const MAX_RESOLVED_EDGES: usize = 2 * MAX_EDGES;
/// Expressions, statements and initialised cells in the typed program.
pub(crate) const MAX_TYPED: usize = 2_000_000;
/// Instructions looked at, counting each inlined copy.
pub(crate) const MAX_WORK: usize = 20_000_000;
/// Inlined calls in progress at once. It bounds the stack.
pub(crate) const MAX_NESTING: usize = 10_000;
/// Scalar fields and array dimensions in one type.
pub(crate) const MAX_SCALARS: usize = 10_000;
/// Bytes in one type, as in gcc.
pub(crate) const MAX_TYPE_BYTES: i128 = i64::MAX as i128;
/// Nodes of one expression once its pointers have been split into cases.
pub(crate) const MAX_EXPRESSION_NODES: usize = 100_000;

/// A subexpression larger than this goes to a temporary. Each check repeats its operands, so the
/// graph would otherwise grow with the square of an expression's length.
pub(crate) const SPILL_NODES: usize = 100;
/// Likewise for one that reads more than this many places in arrays or behind pointers.
pub(crate) const SPILL_ACCESSES: usize = 8;
/// How deep recursion that no input decides is unfolded, whatever depth was asked for.
pub(crate) const FORCED_RECURSION: usize = 1500;
/// The same for a function that could become a loop instead.
pub(crate) const FORCED_TAIL_RECURSION: usize = 100;
/// Copying or filling at most this many elements needs no loop.
pub(crate) const UNROLLED_ELEMENTS: i128 = 16;
/// The same for an array in a struct. It is often a name that no check depends on, and the encoder
/// can drop its assignments but not a loop.
pub(crate) const UNROLLED_MEMBER: i128 = 128;
/// How many passes over the pointers skip what seems dead. Each may get only one loop further.
pub(crate) const PRUNING_PASSES: usize = 5;
/// How many passes find out which parts of pointers vary. Each may get only one copy further.
pub(crate) const PRECISE_PASSES: usize = 16;
/// A bookkeeping variable is replaced by its value if that has no more nodes than this.
pub(crate) const PROPAGATED_NODES: usize = 12;
/// How many times the graph is tidied at most. Each round may decide branches for the next.
pub(crate) const TIDY_ROUNDS: usize = 8;
/// How many variables the explanation of a failure shows.
pub(crate) const MAX_MENTIONS: usize = 6;
/// The most values of a bound variable that the interpreter goes through.
pub(crate) const ENUMERATED: i128 = 1 << 20;
/// Through how many pointers a variable is given a name, as in `v->data[k]`.
pub(crate) const NAMING_DEPTH: usize = 2;
/// How much work passes between two looks at the clock.
pub(crate) const POLL_INTERVAL: usize = 1024;

/// The error for a program that has more than `limit` of `what`.
pub(crate) fn exceeded(span: Span, limit: usize, what: &str) -> Error {
    let message = format!("the program is too large: more than {limit} {what}");
    Error::TooLarge(Diagnostic::new(message).label(span, "the limit is reached here"))
}
