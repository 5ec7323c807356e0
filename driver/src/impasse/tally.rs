//! Which failures the known lemmas rule out.

use engine::{
    Budget, Entailment, Invariant, Pc, Prover, Stopped, System, Term, Transition, TransitionId,
};

/// The transitions to `BAD` that the lemmas do not rule out.
pub(super) fn open_failures(
    system: &System,
    known: &Invariant,
    prover: &mut Prover,
) -> Result<Vec<TransitionId>, Stopped> {
    let mut open = Vec::new();
    for (id, step) in system.incoming(Pc::BAD) {
        if support(system, step, Term::bool(false), known, prover)?.is_none() {
            open.push(id);
        }
    }
    Ok(open)
}

/// Whether the checker accepts a proof, made of known lemmas, that no other failure can happen.
pub(super) fn confirms_rest(
    system: &System,
    open: &[TransitionId],
    known: &Invariant,
    prover: &mut Prover,
    budget: &Budget,
) -> Result<bool, Stopped> {
    let rest = without(system, |id, _| open.contains(&id));
    let mut needed = Invariant::default();
    let mut pending = vec![(Pc::BAD, Term::bool(false))];
    while let Some((pc, lemma)) = pending.pop() {
        for (_, step) in rest.incoming(pc) {
            let Some(mut used) = support(&rest, step, lemma, known, prover)? else {
                return Ok(false);
            };
            used.retain(|lemma| !needed[step.source].contains(lemma));
            needed[step.source].extend(&used);
            pending.extend(used.into_iter().map(|lemma| (step.source, lemma)));
        }
    }
    Ok(prover.claim(&rest, needed, budget).and_then(|claim| claim.confirm(budget)).is_some())
}

/// The system with some transitions disabled. The others keep their ids.
pub(super) fn without(
    system: &System,
    drops: impl Fn(TransitionId, &Transition) -> bool,
) -> System {
    let mut rest = system.clone();
    for (id, _) in system.steps().filter(|&(id, step)| drops(id, step)) {
        rest.transitions[id.0].guard = Term::bool(false);
    }
    rest
}

/// The known lemmas from which `lemma` follows after a step. Most checks need none about cells, so
/// those are only spares.
fn support(
    system: &System,
    step: &Transition,
    lemma: Term,
    known: &Invariant,
    prover: &mut Prover,
) -> Result<Option<Vec<Term>>, Stopped> {
    let is_cheap = |own: &Term| *own == lemma || (own.is_ground() && own.reads().is_empty());
    let (cheap, spares): (Vec<_>, Vec<_>) = known[step.source].iter().copied().partition(is_cheap);
    let goal = system.effect(step).apply(lemma);
    Ok(match prover.entails_with_spares(&cheap, &spares, step.guard, goal)? {
        Entailment::Follows(used) => Some(used),
        Entailment::Fails(_) | Entailment::Unknown => None,
    })
}
