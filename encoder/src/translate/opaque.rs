//! Inputs that stand for the results of `&`, `|` and `^`, and for the truth of quantifiers.
//!
//! The operations are associative and commutative, so the same operands in any order get the
//! same input.

use engine::{Sort, Term};
use frontend::cfg::ArithOp;
use rustc_hash::FxHashMap;

use super::floats::Floats;
use super::formula::Definitions;
use crate::tuning::MAX_BIT_OPERANDS;

/// An operation over sorted operands.
type Chain = (ArithOp, Vec<Term>);

#[derive(Default)]
pub(crate) struct Opaque {
    results: FxHashMap<Chain, Term>,
    chains: FxHashMap<Term, Chain>,
    /// Whether a function with laws about its bits stands for an operation, and not an input.
    pub(super) has_laws: bool,
    pub(super) quantifiers: Definitions,
    pub(super) floats: Floats,
}

impl Opaque {
    pub(super) fn new(has_laws: bool) -> Opaque {
        Opaque { has_laws, ..Opaque::default() }
    }

    pub(super) fn apply(&mut self, op: ArithOp, a: Term, b: Term) -> Term {
        let operands = |term: Term| match self.chains.get(&term) {
            Some((own, operands)) if *own == op && operands.len() < MAX_BIT_OPERANDS => {
                operands.clone()
            }
            _ => vec![term],
        };
        let mut all = [operands(a), operands(b)].concat();
        all.sort();
        // An operand that comes twice cancels out of `^`, and counts once otherwise.
        let counts = |same: &&[Term]| op != ArithOp::BitXor || same.len() % 2 == 1;
        let all: Vec<_> = all.chunk_by(Term::eq).filter(counts).map(|same| same[0]).collect();
        if all.len() <= 1 {
            return all.first().copied().unwrap_or(Term::int(0));
        }
        let fresh = Term::var(&format!("bits!!{}", self.results.len()), Sort::Int);
        let result = *self.results.entry((op, all.clone())).or_insert(fresh);
        self.chains.insert(result, (op, all));
        result
    }
}
