//! The clauses of specifications, as typed formulas.

use super::ids::InstantId;
use super::terms::{Atom, Place, Term};
use crate::Span;
use crate::cfg::{Explanation, Range};

/// A clause, split so that a failure can name the part at fault.
#[derive(Clone)]
pub(crate) struct Clause {
    pub span: Span,
    pub conjuncts: Vec<Conjunct>,
    /// Whether it counts for the other side of a contract. After `check` it does not.
    pub is_assumed: bool,
}

/// Says that what existed at an instant and is not listed still holds what it held then.
#[derive(Clone)]
pub struct Assigns {
    pub span: Span,
    pub since: InstantId,
    /// When it says so, if it belongs to a behavior.
    pub applies: Term,
    pub listed: Vec<Locations>,
}

/// A place for all values of some bound variables, as in `a[0 .. n - 1]`.
#[derive(Clone)]
pub struct Locations {
    pub ranges: Vec<Range<Atom>>,
    pub place: Place,
}

#[derive(Clone)]
pub(crate) struct Conjunct {
    pub formula: Term,
    pub explanation: Explanation<Term>,
    /// What the formula says of the length of an array, if that is all it says.
    pub extent: Option<Extent>,
}

/// `\valid(pointer + (first .. end - 1))`
#[derive(Clone)]
pub(crate) struct Extent {
    pub pointer: Place,
    pub first: Term,
    pub end: Term,
}
