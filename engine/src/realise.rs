//! Models that satisfy universal assumptions over their whole ranges, and give summations their
//! true values. Matching alone looks only at the cells that a query mentions.

use crate::budget::Stopped;
use crate::model::Model;
use crate::solver::{Answer, Solver};
use crate::term::{Node, Sort, SumFunction, Term};
use crate::tuning::{LONGEST_SUMMATION, MAX_ROUNDS, MAX_TUPLES, SMALL_RANGES};
use crate::universal::{ends, violations};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

/// Checks `goal`, and asserts the instances of `universals` and the laws of summations that a model
/// violates until none is left. Ranges are kept as short as they can be, so that this ends.
pub(crate) fn realise(
    solver: &mut Solver,
    goal: Term,
    universals: &[Term],
) -> Result<Answer, Stopped> {
    // For the end of each range, its place in `SMALL_RANGES`.
    let mut tiers: BTreeMap<Term, usize> =
        universals.iter().flat_map(|&clause| ends(clause)).map(|end| (end, 0)).collect();
    let mut added = FxHashSet::default();
    for _ in 0..MAX_ROUNDS {
        let wishes: Vec<_> = tiers.iter().map(|(&end, &tier)| wish(end, tier)).collect();
        let model = match solver.check(&[&[goal], &wishes[..]].concat())? {
            Answer::Sat(model) => model,
            Answer::Unknown => break,
            Answer::Unsat => {
                let core = solver.core();
                let is_blamed = |wish: &Term| wish.as_bool().is_none() && core.contains(wish);
                if !wishes.iter().any(is_blamed) {
                    return Ok(Answer::Unsat);
                }
                let blamed = tiers.values_mut().zip(&wishes).filter(|pair| is_blamed(pair.1));
                blamed.for_each(|(tier, _)| *tier += 1);
                continue;
            }
        };
        let known = tiers.len();
        summations(&model).for_each(|(_, end)| _ = tiers.entry(end).or_insert(0));
        for (_, _, arguments) in applications(&model) {
            let numbers = arguments.into_iter().filter(|own| own.sort() == Sort::Int);
            numbers.for_each(|argument| _ = tiers.entry(argument).or_insert(0));
        }
        if tiers.len() == known {
            let mut missing = missing_instances(&model, universals);
            missing.retain(|&formula| added.insert(formula));
            if missing.is_empty() {
                return Ok(Answer::Sat(model));
            }
            missing.into_iter().for_each(|formula| solver.assert(formula));
        }
    }
    Ok(Answer::Unknown)
}

fn wish(end: Term, tier: usize) -> Term {
    let within = |&most: &i128| end.at_least(Term::int(-most)) & end.at_most(Term::int(most));
    SMALL_RANGES.get(tier).filter(|_| end.as_int().is_none()).map_or(Term::bool(true), within)
}

/// The summand and the end of each summation that the solver has chosen a value for.
fn summations(model: &Model) -> impl Iterator<Item = (Term, Term)> {
    model.terms().filter_map(|term| match *term.node() {
        Node::Summation(summand, end) => Some((summand, end)),
        _ => None,
    })
}

/// Likewise each application, with its function and arguments.
fn applications(model: &Model) -> BTreeSet<(Term, Term, Vec<Term>)> {
    let parts = |term: Term| match term.node() {
        Node::Apply(function, arguments) => Some((term, *function, arguments.to_vec())),
        _ => None,
    };
    model.terms().filter_map(parts).collect()
}

fn missing_instances(model: &Model, universals: &[Term]) -> Vec<Term> {
    let (mut state, mut formulas) = (model.evaluator(), Vec::new());
    for &clause in universals {
        for tuple in violations(clause, &mut state, MAX_TUPLES) {
            formulas.push(clause.instantiate(&Vec::from_iter(tuple.into_iter().map(Term::int))));
        }
    }
    for (term, function, arguments) in applications(model) {
        let Some(value) = state.unfold(function, &arguments) else { continue };
        if value != model.get(term) && function.on_bits().is_some() {
            let here =
                arguments.iter().filter_map(|&own| Some(own.equals(state.eval(own)?.to_term())));
            formulas.push(Term::and(here).implies(term.equals(value.to_term())));
        } else if value != model.get(term) {
            formulas.push(term.unfolding().ground_part());
        }
    }
    let mut spans = BTreeMap::new();
    for (summand, end) in BTreeSet::from_iter(summations(model)) {
        formulas.push(SumFunction::laws(summand, end)[0]);
        let (most, span) = (LONGEST_SUMMATION, spans.entry(summand).or_insert(0..0));
        let end = state.int(end).filter(|end| (-most..=most).contains(end)).unwrap_or(0);
        *span = end.min(span.start)..end.max(span.end);
    }
    for (summand, span) in spans {
        formulas.extend(span.map(|cell| SumFunction::laws(summand, Term::int(cell))[1]));
    }
    formulas
}
