//! The clauses of specifications, as typed formulas.

use super::terms::{Place, Term};
use crate::Span;
use crate::cfg::Explanation;

/// A clause, split so that a failure can name the part at fault.
#[derive(Clone)]
pub(crate) struct Clause {
    pub span: Span,
    pub conjuncts: Vec<Conjunct>,
}

#[derive(Clone)]
pub(crate) struct Conjunct {
    pub formula: Term,
    pub explanation: Explanation<Term>,
    /// What the formula says of the length of an array, if that is all it says.
    pub extent: Option<Extent>,
}

/// `\valid(pointer + (0 .. length - 1))`
#[derive(Clone)]
pub(crate) struct Extent {
    pub pointer: Place,
    pub length: Term,
    /// If not, the formula says nothing of some cells before `length`.
    pub starts_at_zero: bool,
}
