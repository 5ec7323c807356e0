//! A small state that satisfies the invariants and from which a step goes wrong.

use encoder::Encoding;
use engine::{Answer, Budget, Invariant, Model, Node, Pc, Solver, Sort, Stopped, Term, Transition};
use frontend::cfg::{IntType, Role};

use super::Example;
use crate::tuning::{EXAMPLE_CELLS, EXAMPLE_INSTANCES, EXAMPLE_RANGES, SEARCH_OF_EXAMPLE};

/// Nothing if there is none, once the lemmas are applied to all the cells that would be shown.
pub(crate) fn example(
    encoding: &Encoding,
    known: &Invariant,
    step: &Transition,
    lemma: Term,
    budget: &Budget,
) -> Result<Option<Example>, Stopped> {
    let system = &encoding.system;
    let goal = system.effect(step).apply(lemma).skolemise();
    let universals = known[step.source].iter().copied().chain(step.guard.universals());
    let facts = Term::and(universals.flat_map(instances).chain([step.guard.ground_part(), !goal]));
    let indices: Vec<_> = (0..).map(Term::skolem).take(lemma.arity()).collect();
    let values = system[step.source].vars.iter().chain(&step.inputs).chain(&indices);
    let mut solver = Solver::new(budget).with_patience(SEARCH_OF_EXAMPLE);
    solver.assert(facts);
    facts
        .find_all(|part| part.has_summation())
        .into_iter()
        .flat_map(written_out)
        .for_each(|law| solver.assert(law));

    let mut tiers: Vec<_> = values.map(|&var| (var, 0)).collect();
    let before = loop {
        let wishes: Vec<_> = tiers.iter().map(|&(var, tier)| within(var, tier)).collect();
        match solver.check(&wishes)? {
            Answer::Sat(model) => break Some(model),
            Answer::Unknown => break None,
            Answer::Unsat => {
                let core = solver.core();
                let blamed = tiers
                    .iter_mut()
                    .zip(&wishes)
                    .filter(|(_, wish)| wish.as_bool().is_none() && core.contains(wish));
                let Some(((_, tier), _)) = blamed.min_by_key(|((_, tier), _)| *tier) else {
                    break None;
                };
                *tier += 1;
            }
        }
    };
    // Past the cells that were instantiated, the state may break what the guard says of all.
    let is_real =
        |before: &Model| step.guard.is_ground() || system.successor(step, before).is_some();
    Ok(before.filter(is_real).map(|before| Example {
        after: system
            .successor(step, &before)
            .map_or(Vec::new(), |after| shown(encoding, step.target, &after)),
        indices: indices.iter().filter_map(|&index| before.int(index)).collect(),
        before: shown(encoding, step.source, &before),
    }))
}

/// The lemma at every tuple of small indices.
fn instances(lemma: Term) -> Vec<Term> {
    let arity = lemma.arity() as u32;
    let fits = |count: &usize| count.checked_pow(arity).is_some_and(|all| all <= EXAMPLE_INSTANCES);
    let count = (1..=EXAMPLE_CELLS as usize + 2).rev().find(fits).unwrap_or(1);
    let tuple = |rank: usize| -> Vec<_> {
        (0..arity).map(|place| Term::int((rank / count.pow(place) % count) as i128 - 1)).collect()
    };
    (0..count.pow(arity))
        .map(|rank| lemma.instantiate(&tuple(rank)))
        .chain([lemma.skolemise()])
        .collect()
}

/// The value of a sum for each small number of cells, of which the solver knows nothing else.
fn written_out(term: Term) -> Vec<Term> {
    let &Node::Summation(summand, end) = term.node() else { return Vec::new() };
    let sum =
        |count| Term::sum((0..count).map(|at| (summand.replace(Term::cell(), Term::int(at)), 1)));
    (0..=EXAMPLE_CELLS)
        .map(|count| end.equals(Term::int(count)).implies(term.equals(sum(count))))
        .collect()
}

/// That a scalar, or each of the first cells of an array, lies in one of the preferred ranges.
fn within(value: Term, tier: usize) -> Term {
    match (value.sort(), EXAMPLE_RANGES.get(tier)) {
        (Sort::Int, Some(&(least, greatest))) => {
            Term::int(least).at_most(value) & value.at_most(Term::int(greatest))
        }
        (Sort::Array(_), _) => {
            Term::and((0..EXAMPLE_CELLS).map(|at| within(value.select(Term::int(at)), tier)))
        }
        _ => Term::bool(true),
    }
}

/// The variables that the user can name, scalars first.
pub(crate) fn shown(encoding: &Encoding, pc: Pc, state: &Model) -> Vec<(String, String)> {
    let all = &encoding.system[pc].vars;
    let mut vars: Vec<_> =
        all.iter().copied().filter(|&var| encoding.is_expressible(pc, var)).collect();
    vars.retain(|&var| encoding.role(var) != Some(&Role::Witness));
    vars.sort_by_key(|var| var.sort().is_array());
    let furthest = vars.iter().filter_map(|&var| state.int(var)).max().unwrap_or(0);
    let entry = |&var: &Term| {
        let declared = &encoding.cfg.vars[encoding.symbols.var(var)?];
        let (rank, ty) = (declared.rank(), declared.ty);
        let length = |axis| encoding.length(pc, var, axis).and_then(|length| state.int(length));
        let lengths = (0..rank).map(|axis| length(axis).unwrap_or(furthest + 1));
        Some((encoding.describe(pc, var), spelt((var, ty), &lengths.collect::<Vec<_>>(), state)))
    };
    vars.iter().filter_map(entry).collect()
}

fn spelt((value, ty): (Term, IntType), lengths: &[i128], state: &Model) -> String {
    let Some((&length, inner)) = lengths.split_first() else {
        return state.int(value).map_or("?".into(), |value| ty.spell(value));
    };
    let cells = (0..length.min(EXAMPLE_CELLS))
        .map(|at| spelt((value.select(Term::int(at)), ty), inner, state));
    let cells: Vec<_> = cells.chain((length > EXAMPLE_CELLS).then(|| "...".into())).collect();
    format!("[{}]", cells.join(", "))
}
