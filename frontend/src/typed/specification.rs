//! The clauses of specifications, as typed formulas.

use std::collections::BTreeSet;

use super::ids::{InstantId, ObjectId};
use super::terms::{Atom, Cells, Place, Term};
use super::types::Type;
use crate::Span;
use crate::cfg::{Explanation, Range};

#[derive(Clone, Default)]
pub(crate) struct Contract {
    pub requires: Vec<Clause>,
    /// The globals that those name, and that are not `const`.
    pub globals: BTreeSet<ObjectId>,
    /// The memory that is valid in some behaviors only.
    pub optional: Vec<Grant>,
    /// That the behaviors are complete, or disjoint.
    pub cases: Vec<Clause>,
    pub ensures: Vec<Clause>,
    pub exits: Vec<Clause>,
    /// One for each behavior that has any. That of all calls comes first.
    pub assigns: Vec<Assigns>,
    /// These two read the state at the start.
    pub decreases: Option<(Span, Term)>,
    pub terminates: Option<(Span, Term)>,
}

/// A clause, split so that a failure can name the part at fault.
#[derive(Clone)]
pub(crate) struct Clause {
    pub span: Span,
    pub conjuncts: Vec<Conjunct>,
    /// Whether it counts for the other side of a contract. After `check` it does not.
    pub is_assumed: bool,
    /// After `admit` it is taken for granted.
    pub is_checked: bool,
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
    pub ty: Type,
}

#[derive(Clone)]
pub(crate) struct Conjunct {
    pub formula: Term,
    pub explanation: Explanation<Term>,
    /// The memory that the formula says is valid, if that is all it says.
    pub grant: Option<Grant>,
}

/// That some cells are valid, for all values of some bound variables.
#[derive(Clone)]
pub struct Grant {
    pub ranges: Vec<Range<Atom>>,
    pub cells: Cells,
    pub writes: bool,
}
