//! ACSL clauses as typed formulas. Integers are mathematical, and no index is checked.

mod clause;
mod memory;
mod quantifier;
mod secondary;
mod term;

use super::scope::Instant;
use crate::cfg::{IntType, Range};
use crate::typed::{Atom, ObjectId, Term, Value};

/// An earlier instant, or else the present.
type State = Option<Instant>;

/// The names that a formula has besides those of C, and the state that it is about.
#[derive(Clone)]
struct Scope<'a> {
    names: Vec<(&'a str, Meaning)>,
    /// The ranges of the quantified variables.
    ranges: Vec<Range<Atom>>,
    /// Whether the local variables of C are out of sight, as in a contract or a definition.
    is_closed: bool,
    state: State,
    /// The labels of a definition, and any others that mean something else here than elsewhere.
    labels: Vec<(&'a str, State)>,
    result: Option<ObjectId>,
}

#[derive(Clone)]
enum Meaning {
    Value(Value),
    /// In a postcondition it has the value that it started with.
    Parameter(ObjectId, Option<State>),
}

impl<'a> Scope<'a> {
    fn open() -> Self {
        let (names, ranges, labels, result) = Default::default();
        Scope { names, ranges, is_closed: false, state: None, labels, result }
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
