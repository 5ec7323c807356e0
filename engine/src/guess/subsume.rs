//! Implications between guesses that show in their text.

use crate::term::{Node, Term};

/// Whether each part of the clause `a` implies a part of `b`.
pub(super) fn subsumes(a: Term, b: Term) -> bool {
    let parts = |clause: &Term| match clause.node() {
        Node::Or(parts) => parts.to_vec(),
        _ => vec![*clause],
    };
    let weak = parts(&b);
    parts(&a).into_iter().all(|strong| weak.iter().any(|&weak| implies(strong, weak)))
}

/// `lemmas` without those that a `trusted` one of them subsumes.
pub(super) fn strongest(lemmas: &[Term], trusted: impl Fn(Term) -> bool) -> Vec<Term> {
    let trusted: Vec<_> = lemmas.iter().copied().filter(|&lemma| trusted(lemma)).collect();
    let is_weak = |lemma: Term| {
        trusted.iter().any(|&other| subsumes(other, lemma) && !subsumes(lemma, other))
    };
    lemmas.iter().copied().filter(|&lemma| !is_weak(lemma)).collect()
}

fn implies(a: Term, b: Term) -> bool {
    // The constant of `a - sign · b`, if the two differ by no more.
    let gap = |a: Term, b: Term, sign: i128| {
        let (a, b) = (a.linear(), b.linear());
        let alike =
            a.parts.iter().copied().eq(b.parts.iter().map(|&(atom, factor)| (atom, sign * factor)));
        alike.then(|| a.constant - sign * b.constant)
    };
    match (a.node(), b.node()) {
        _ if a == b => true,
        (&Node::AtMostZero(a), &Node::AtMostZero(b)) => gap(a, b, 1) >= Some(0),
        (&Node::IsZero(a), &Node::AtMostZero(b)) => {
            gap(a, b, 1) >= Some(0) || gap(a, b, -1).is_some_and(|gap| gap <= 0)
        }
        (&Node::AtMostZero(a), Node::Not(b)) => {
            matches!(*b.node(), Node::IsZero(b) if gap(a, b, 1).max(gap(a, b, -1)) > Some(0))
        }
        _ => false,
    }
}
