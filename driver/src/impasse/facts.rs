//! What is known at a loop, without the repetitions and truisms that a search piles up.

use encoder::Encoding;
use engine::{Entailment, Invariant, Pc, Prover, Stopped, Term};

use crate::readable::digest;

/// Some of the lemmas, which say as much as all. Small ones are preferred.
pub(super) fn independent(lemmas: &[Term], prover: &mut Prover) -> Result<Vec<Term>, Stopped> {
    let mut follows = |others: &[Term], lemma| {
        Ok(matches!(prover.entails(others, Term::bool(true), lemma)?, Entailment::Follows(_)))
    };
    let mut sorted = lemmas.to_vec();
    sorted.sort_by_cached_key(|lemma| (lemma.arity(), lemma.size()));
    let mut kept = Vec::new();
    for lemma in sorted {
        if !follows(&kept, lemma)? {
            kept.push(lemma);
        }
    }
    for place in (0..kept.len()).rev() {
        let lemma = kept.remove(place);
        if !follows(&kept, lemma)? {
            kept.insert(place, lemma);
        }
    }
    Ok(kept)
}

/// The plainest of the facts that the user could have written at a loop, as ACSL.
pub(super) fn shown(exact: &Encoding, pc: Pc, facts: &[Term]) -> Vec<String> {
    let named = facts.iter().filter(|&&fact| exact.is_expressible(pc, fact));
    let named: Invariant = named.map(|&fact| (pc, fact)).collect();
    let plain = exact.invariants(&digest(&exact.system, &named));
    plain.into_iter().flat_map(|invariant| invariant.clauses).collect()
}
