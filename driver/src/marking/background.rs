//! What is known without being written: the invariants of the loops that are not the user's to
//! annotate, and at the others, facts about the variables that they leave alone.

use encoder::Encoding;
use encoder::given::is_over;
use engine::{Entailment, Invariant, Pc, Prover, Sort, Stopped, Substitution, Term, Transition};

/// Adds to the guesses at each location those of its predecessors, and what the way there says.
pub(crate) fn propagate(encoding: &Encoding, guesses: &mut Invariant) {
    let system = &encoding.system;
    let changed = |step: &Transition| {
        let assigned = system[step.target].vars.iter().zip(&step.updates);
        let is_changed =
            |(var, new): &(&Term, &Term)| var != new && system[step.source].vars.contains(var);
        assigned.filter(is_changed).map(|pair| *pair.0).collect::<Vec<_>>()
    };
    let changes: Vec<_> = system.transitions.iter().flat_map(changed).collect();
    for pc in system.pcs().filter(|&pc| pc != Pc::BAD) {
        for (_, step) in system.incoming(pc).filter(|(_, step)| step.source.0 < pc.0) {
            let assigned = || system[pc].vars.iter().copied().zip(step.updates.iter().copied());
            // Where several variables take one input, a fact lasts longest about one that keeps it.
            let mut inputs: Vec<_> =
                assigned().filter(|pair| step.inputs.contains(&pair.1)).collect();
            inputs.sort_by_key(|pair| !changes.contains(&pair.0));
            let mut named: Substitution = inputs.iter().map(|&(var, input)| (input, var)).collect();
            let arrays = assigned().filter(|pair| pair.0.sort() == Sort::array_of(Sort::Int));
            let cells = arrays.map(|(var, value)| {
                var.select(Term::bound(0)).equals(value.select(Term::bound(0)))
            });
            let scalars = assigned().filter(|pair| pair.0.sort() == Sort::Int);
            let starts = scalars.flat_map(|(var, value)| {
                [var.at_most(value), var.at_least(value)]
                    .into_iter()
                    .chain(engine::clamps(var, value))
            });
            let facts = step.guard.conjuncts().into_iter().chain(starts).chain(cells);
            let facts: Vec<_> =
                facts.map(|fact| named.apply(fact)).chain(guesses[step.source].clone()).collect();
            let facts = facts.into_iter().filter(|&fact| is_over(encoding, pc, fact));
            guesses.extend(facts.map(|fact| (pc, fact)));
        }
    }
}

/// That each scalar lies in its type, which nobody should have to write.
pub(crate) fn type_ranges(encoding: &Encoding) -> Vec<(Pc, Term)> {
    let range = |var: Term| {
        let own = &encoding.cfg.vars[encoding.symbols.var(var)?];
        let (least, greatest) = own.ty.range().filter(|_| own.rank() == 0)?;
        Some(Term::int(least).at_most(var) & var.at_most(Term::int(greatest)))
    };
    let at =
        |pc: Pc| encoding.system[pc].vars.iter().filter_map(move |&var| Some((pc, range(var)?)));
    encoding.system.pcs().flat_map(at).collect()
}

/// Keeps the guesses that are inductive if `given` is taken to hold.
pub(crate) fn sift(
    encoding: &Encoding,
    given: &Invariant,
    guesses: &mut Invariant,
    prover: &mut Prover,
) -> Result<(), Stopped> {
    let system = &encoding.system;
    let mut pending: Vec<&Transition> = system.transitions.iter().rev().collect();
    while let Some(step) = pending.pop() {
        let premises = [&given[step.source][..], &guesses[step.source]].concat();
        let mut effect = system.effect(step);
        let mut goals: Vec<_> =
            guesses[step.target].iter().map(|&g| (g, effect.apply(g))).collect();
        goals.retain(|goal| !premises.contains(&goal.1));
        let broken = broken(&premises, step.guard, &goals, prover)?;
        if !broken.is_empty() {
            guesses[step.target].retain(|guess| !broken.contains(guess));
            pending.retain(|other| other.source != step.target);
            pending.splice(0..0, system.outgoing(step.target).map(|(_, next)| next));
            pending.extend((step.source != step.target).then_some(step));
        }
    }
    Ok(())
}

/// Some of the guesses whose goals do not follow, unless all do.
fn broken(
    premises: &[Term],
    guard: Term,
    goals: &[(Term, Term)],
    prover: &mut Prover,
) -> Result<Vec<Term>, Stopped> {
    let all = Term::and(goals.iter().map(|goal| goal.1));
    let failing: Vec<_> = match prover.entails(premises, guard, all)? {
        Entailment::Follows(_) => return Ok(Vec::new()),
        _ if goals.len() == 1 => vec![goals[0].0],
        Entailment::Fails(state) => {
            let fails =
                |goal: Term| !goal.has_summation() && state.truth(goal.skolemise()) == Some(false);
            goals.iter().filter(|goal| fails(goal.1)).map(|goal| goal.0).collect()
        }
        Entailment::Unknown => Vec::new(),
    };
    if !failing.is_empty() {
        return Ok(failing);
    }
    let (first, second) = goals.split_at(goals.len() / 2);
    Ok([broken(premises, guard, first, prover)?, broken(premises, guard, second, prover)?].concat())
}
