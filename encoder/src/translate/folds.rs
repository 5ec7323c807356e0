//! Normal forms for the sums, counts, minima and maxima that an unrolled loop builds up.
//!
//! In these forms the order of the turns no longer shows, so the solver need not try each order.

use engine::{Node, Sort, Term};

use crate::tuning::MAX_FOLD_OPERANDS;

/// A term with the same value.
pub(super) fn normalise(value: Term) -> Term {
    let (&Node::Ite(test, then, otherwise), Sort::Int) = (value.node(), value.sort()) else {
        return value;
    };
    if let Some(is_maximum) = value.picks_greater() {
        return sorted(value, is_maximum).unwrap_or(value);
    }
    let (change, addends) = (then - otherwise, then.linear().parts.len());
    let is_step = addends < MAX_FOLD_OPERANDS && change.linear().parts.len() < addends.max(1);
    if is_step { otherwise + test.ite(change, Term::int(0)) } else { value }
}

fn sorted(value: Term, is_maximum: bool) -> Option<Term> {
    let (mut pending, mut operands) = (vec![value], Vec::new());
    while let Some(term) = pending.pop() {
        match *term.node() {
            Node::Ite(_, a, b) if term.picks_greater() == Some(is_maximum) => {
                pending.extend([a, b])
            }
            _ => operands.push(term),
        }
        if operands.len() > MAX_FOLD_OPERANDS {
            return None;
        }
    }
    operands.sort_unstable();
    operands.dedup();
    let pick = |a: Term, b: Term| if is_maximum { a.at_least(b) } else { a.at_most(b) }.ite(a, b);
    operands.into_iter().reduce(pick)
}
