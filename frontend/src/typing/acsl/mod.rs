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

use super::logic_scope::{Meaning, Scope, State};
use crate::cfg::IntType;
use crate::typed::{Term, Value};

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
