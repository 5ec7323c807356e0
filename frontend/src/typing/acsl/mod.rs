//! ACSL clauses as typed formulas. Integers are mathematical, and no index is checked.

mod axioms;
mod clause;
mod contract;
mod definition;
mod lemma;
mod memory;
mod quantifier;
mod recursion;
mod secondary;
mod term;

use rustc_hash::FxHashMap;

use super::scope::Instant;
use crate::cfg::{IntType, Range};
use crate::typed::{Atom, ObjectId, Place, Term, Type, Value};

/// An earlier instant, or else the present.
type State = Option<Instant>;

/// The names that a formula has besides those of C, and the state that it is about.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    names: Vec<(&'a str, Meaning)>,
    /// The ranges of the quantified variables.
    ranges: Vec<Range<Atom>>,
    /// Whether the local variables of C are out of sight, as in a contract or a definition.
    is_closed: bool,
    state: State,
    /// The labels of a definition, and any others that mean something else here than elsewhere.
    labels: Vec<(&'a str, State)>,
    result: Option<ObjectId>,
    /// How many uses of definitions it is inside.
    depth: usize,
}

/// What is known of the definitions, and which are being read.
#[derive(Default)]
pub(super) struct Logic {
    is_recursive: FxHashMap<usize, bool>,
    /// Those being read to find that out.
    probed: Vec<usize>,
    recursions: Vec<recursion::Recursion>,
    /// The one whose body stands for a use of it.
    unfolded: Option<usize>,
    /// The lemmas that have become laws, by their names.
    used_lemmas: Vec<crate::Span>,
}

#[derive(Clone)]
enum Meaning {
    Value(Value),
    /// It is read at this instant, if there is one, and otherwise in the state of the formula.
    Place(Place, Type, State),
    /// A struct as it is in one state.
    Record(Place, Type, State),
}

impl Meaning {
    fn ty(&self) -> Type {
        match self {
            Meaning::Value(value) => value.ty(),
            Meaning::Place(_, ty, _) | Meaning::Record(_, ty, _) => ty.clone(),
        }
    }
}

impl<'a> Scope<'a> {
    fn open() -> Self {
        let (names, ranges, labels, result) = Default::default();
        Scope { names, ranges, is_closed: false, state: None, labels, result, depth: 0 }
    }

    fn with(&self, name: &'a str, value: Value) -> Self {
        let mut inner = self.clone();
        inner.names.push((name, Meaning::Value(value)));
        inner
    }
}

fn integer(term: impl Into<Term>) -> Value {
    Value::Int(term.into(), IntType::Math)
}

/// `last + 1`, which is `n` for `n - 1`.
fn successor(last: Term) -> Term {
    match last {
        Term::Arith(crate::cfg::ArithOp::Sub, _, end, one) if one.constant() == Some(1) => {
            Term::clone(&end)
        }
        _ => last.plus(Term::Const(1)),
    }
}
