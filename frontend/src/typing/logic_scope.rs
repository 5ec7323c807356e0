//! What the names and labels in a formula stand for.

use crate::cfg::Range;
use crate::typed::{Atom, InstantId, ObjectId, Place, Type, Value};

/// A point that a formula can look back to.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Instant {
    pub id: InstantId,
    /// How many objects had been declared by then.
    pub objects: usize,
}

/// An earlier instant, or else the present.
pub(super) type State = Option<Instant>;

/// The names that a formula has besides those of C, and the state that it is about.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub names: Vec<(&'a str, Meaning)>,
    /// The ranges of the quantified variables.
    pub ranges: Vec<Range<Atom>>,
    /// Whether the local variables of C are out of sight, as in a contract or a definition.
    pub is_closed: bool,
    pub state: State,
    /// The labels of a definition, and any others that mean something else here than elsewhere.
    pub labels: Vec<(&'a str, State)>,
    pub result: Option<ObjectId>,
    /// How many uses of definitions it is inside.
    pub depth: usize,
}

#[derive(Clone)]
pub(super) enum Meaning {
    Value(Value),
    /// It is read at this instant, if there is one, and otherwise in the state of the formula.
    Place(Place, Type, State),
    /// A struct as it is in one state.
    Record(Place, Type, State),
}

impl Meaning {
    pub(super) fn ty(&self) -> Type {
        match self {
            Meaning::Value(value) => value.ty(),
            Meaning::Place(_, ty, _) | Meaning::Record(_, ty, _) => ty.clone(),
        }
    }
}

impl<'a> Scope<'a> {
    pub(super) fn open() -> Self {
        let (names, ranges, labels, result) = Default::default();
        Scope { names, ranges, is_closed: false, state: None, labels, result, depth: 0 }
    }

    pub(super) fn with(&self, name: &'a str, value: Value) -> Self {
        let mut inner = self.clone();
        inner.names.push((name, Meaning::Value(value)));
        inner
    }
}
