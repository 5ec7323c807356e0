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
    if let Some(is_maximum) = extreme(value) {
        return sorted(value, is_maximum).unwrap_or(value);
    }
    let (change, addends) = (then - otherwise, then.linear().parts.len());
    let is_step = addends < MAX_FOLD_OPERANDS && change.linear().parts.len() < addends.max(1);
    if is_step { otherwise + test.ite(change, Term::int(0)) } else { value }
}

/// Whether a conditional picks the greater of its branches, if it picks that or the lesser.
fn extreme(value: Term) -> Option<bool> {
    let &Node::Ite(test, then, otherwise) = value.node() else { return None };
    if let Node::IsZero(_) = test.node() {
        return None;
    }
    let is_ordered = |a: Term, b: Term| test == a.at_most(b) || test == a.less(b);
    [true, false].into_iter().find(|&is_maximum| {
        if is_maximum { is_ordered(otherwise, then) } else { is_ordered(then, otherwise) }
    })
}

fn sorted(value: Term, is_maximum: bool) -> Option<Term> {
    let (mut pending, mut operands) = (vec![value], Vec::new());
    while let Some(term) = pending.pop() {
        match *term.node() {
            Node::Ite(_, a, b) if extreme(term) == Some(is_maximum) => pending.extend([a, b]),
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
