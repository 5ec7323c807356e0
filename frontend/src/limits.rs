//! How large a program may grow while it is lowered, and the other tuning constants.

use crate::{Diagnostic, Error, Span};

/// Expressions, statements and initialised cells in the typed program.
pub(crate) const MAX_TYPED: usize = 2_000_000;
/// Scalar fields and array dimensions in one type.
pub(crate) const MAX_SCALARS: usize = 10_000;
/// Bytes in one type, as in gcc.
pub(crate) const MAX_TYPE_BYTES: i128 = i64::MAX as i128;

/// A subexpression larger than this goes to a temporary. Each check repeats its operands, so the
/// graph would otherwise grow with the square of an expression's length.
pub(crate) const SPILL_NODES: usize = 100;
/// Likewise for one that reads more than this many places in arrays or behind pointers.
pub(crate) const SPILL_ACCESSES: usize = 8;
/// Uses of logic definitions, one inside the other.
pub(crate) const DEFINITIONS: usize = 100;
/// How many variables the explanation of a failure shows.
pub(crate) const MAX_MENTIONS: usize = 6;
/// The most values of a bound variable that the interpreter goes through.
pub(crate) const ENUMERATED: i128 = 1 << 20;
/// The most calls of logic functions that it has in progress.
pub(crate) const CALLS: usize = 400;
/// How much work passes between two looks at the clock.
pub const POLL_INTERVAL: usize = 1024;

/// The error for a program that has more than `limit` of `what`.
pub fn exceeded(span: Span, limit: usize, what: &str) -> Error {
    let message = format!("the program is too large: more than {limit} {what}");
    Error::TooLarge(Diagnostic::new(message).label(span, "the limit is reached here"))
}
