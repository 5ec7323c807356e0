//! The given invariants, and the contract, as hints for the search.

use engine::{Invariant, Node, Pc, Sort, Term};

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
    let is_bare =
        |&pc: &Pc| encoding.loop_at(pc).is_some_and(|id| encoding.cfg.loops[id].given.is_empty());
    for pc in encoding.system.pcs().filter(is_bare) {
        let guesses = encoding.contract.iter().flat_map(|&clause| so_far(encoding, pc, clause));
        hints
            .extend(guesses.filter(|&guess| is_over(encoding, pc, guess)).map(|guess| (pc, guess)));
    }
    hints
}

/// A clause as it might be part of the way: with a variable of the loop in place of the result, or
/// of an end of a range, or of both.
fn so_far(encoding: &Encoding, pc: Pc, clause: Term) -> Vec<Term> {
    let system = &encoding.system;
    let ty = |term: Term| {
        Some(encoding.cfg.vars[encoding.symbols.var(term)?].ty).filter(|_| term.sort() == Sort::Int)
    };
    let changes = |var: &Term| {
        let turns = system.incoming(pc).filter(|(_, step)| step.source >= pc);
        ty(*var).is_some() && { turns }.any(|(_, step)| system.effect(step).apply(*var) != *var)
    };
    let moving: Vec<_> = system[pc].vars.iter().copied().filter(changes).collect();
    let moved = |own: Term, old: Term| {
        let alike = moving.iter().filter(move |&&new| new != old && ty(new) == ty(old));
        alike.map(move |&new| own.replace(old, new))
    };
    let mut guesses = vec![clause];
    if let Some(result) =
        clause.vars().into_iter().find(|var| var.is_ground() && !system[pc].vars.contains(var))
    {
        guesses = moved(clause, result).collect();
    }
    let is_limit = |part: Term| match part.node() {
        Node::AtMostZero(_) => part.reads().is_empty(),
        node => matches!(node, Node::Apply(..)),
    };
    let mut ends: Vec<_> = clause.find_all(is_limit).into_iter().flat_map(Term::vars).collect();
    ends.retain(|&end| ty(end).is_some() && system[pc].vars.contains(&end));
    let shortened =
        guesses.iter().flat_map(|&guess| ends.iter().flat_map(move |&end| moved(guess, end)));
    [shortened.collect(), guesses.clone()].concat()
}

/// Whether a lemma says something, and only of the variables that a location has.
pub fn is_over(encoding: &Encoding, pc: Pc, lemma: Term) -> bool {
    let known = |var: &Term| !var.is_ground() || encoding.system[pc].vars.contains(var);
    lemma.as_bool() != Some(true) && lemma.vars().iter().all(known)
}
