//! Implications between guesses that show in their text.

use crate::cube::implies;
use crate::term::{Node, Term};

/// Whether each part of the clause `a` implies a part of `b`.
pub(super) fn subsumes(a: Term, b: Term) -> bool {
    parts(&a).iter().all(|&strong| parts(&b).iter().any(|&weak| implies(strong, weak)))
}

fn parts(clause: &Term) -> &[Term] {
    if let Node::Or(parts) = clause.node() { parts } else { std::slice::from_ref(clause) }
}

/// `lemmas` without those that a `trusted` one of them subsumes.
pub(super) fn strongest(lemmas: &[Term], trusted: impl Fn(Term) -> bool) -> Vec<Term> {
    let trusted: Vec<_> = lemmas.iter().copied().filter(|&lemma| trusted(lemma)).collect();
    let is_weak = |lemma: Term| {
        trusted.iter().any(|&other| subsumes(other, lemma) && !subsumes(lemma, other))
    };
    lemmas.iter().copied().filter(|&lemma| !is_weak(lemma)).collect()
}
