//! The given invariants as hints for the search.

use engine::{Invariant, Pc, Term};

use crate::Encoding;

/// The given lemmas, at their own loops and at the later ones that have their variables.
pub fn hints(encoding: &Encoding) -> Invariant {
    let mut hints: Invariant = encoding.given.iter().map(|given| (given.pc, given.lemma)).collect();
    for pc in encoding.system.pcs().filter(|_| !encoding.given.is_empty()) {
        let sources = encoding.system.incoming(pc).map(|(_, step)| step.source);
        let inherited: Vec<_> = sources.flat_map(|source| hints[source].clone()).collect();
        hints.extend(inherited.into_iter().map(|lemma| (pc, lemma)));
        hints[pc].retain(|&lemma| is_over(encoding, pc, lemma));
    }
    hints
}

/// Whether a lemma says something, and only of the variables that a location has.
pub fn is_over(encoding: &Encoding, pc: Pc, lemma: Term) -> bool {
    let known = |var: &Term| !var.is_ground() || encoding.system[pc].vars.contains(var);
    lemma.as_bool() != Some(true) && lemma.vars().iter().all(known)
}
