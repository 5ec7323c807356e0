//! Joins lemmas into clauses, with no change of meaning.

use engine::{Node, Term};

use crate::tuning::LONGEST_CHAIN;

pub(super) fn group(lemmas: &[Term]) -> Vec<Term> {
    let equations = joined(lemmas.to_vec(), equation);
    let (bounds, others) = equations.into_iter().partition(|&lemma| ends(lemma).is_some());
    [chains(bounds), joined(others, shared_range)].concat()
}

/// Replaces pairs of lemmas by what `join` makes of them.
fn joined(lemmas: Vec<Term>, join: fn(Term, Term) -> Option<Term>) -> Vec<Term> {
    let mut done: Vec<Term> = Vec::new();
    for lemma in lemmas {
        match done.iter_mut().find_map(|other| Some((join(*other, lemma)?, other))) {
            Some((both, other)) => *other = both,
            None => done.push(lemma),
        }
    }
    done
}

/// The cases that two clauses share, and the one case of its own that each has.
pub(super) fn difference(first: Term, second: Term) -> Option<(Term, Term, Term)> {
    let mut second = second.disjuncts();
    let (shared, first): (Vec<_>, Vec<_>) =
        first.disjuncts().into_iter().partition(|case| second.contains(case));
    second.retain(|case| !shared.contains(case));
    let (&[first], &[second]) = (&first[..], &second[..]) else { return None };
    Some((Term::or(shared), first, second))
}

/// `x <= y` and `y <= x`, under the same conditions.
fn equation(first: Term, second: Term) -> Option<Term> {
    let (shared, first, second) = difference(first, second)?;
    let &Node::AtMostZero(side) = first.node() else { return None };
    ((-side).at_most_zero() == second).then(|| shared | side.is_zero())
}

/// Two facts about the same cells, or under the same condition.
fn shared_range(first: Term, second: Term) -> Option<Term> {
    let (shared, first, second) = difference(first, second)?;
    let is_condition = |case: &Term| is_limit(*case) || case.is_ground();
    let is_fact = |case: Term| !is_limit(case) && case.is_ground() == shared.is_ground();
    let conditions = shared.disjuncts();
    (!conditions.is_empty()
        && conditions.iter().all(is_condition)
        && is_fact(first)
        && is_fact(second))
    .then(|| shared | (first & second))
}

/// The lesser and the greater side of a comparison of scalars, without their constants.
fn ends(lemma: Term) -> Option<(Term, Term)> {
    let Node::AtMostZero(side) = lemma.node() else { return None };
    let parts = side.linear().parts;
    let with_sign = |sign: i128| {
        let signed = parts.iter().map(|&(atom, factor)| (atom, factor * sign));
        Term::sum(signed.filter(|part| part.1 > 0))
    };
    (lemma.is_ground() && !lemma.has_summation()).then(|| (with_sign(1), with_sign(-1)))
}

/// Joins `0 <= i` and `i <= n`, each chain as long as it can be.
fn chains(mut bounds: Vec<Term>) -> Vec<Term> {
    let mut chains = Vec::new();
    while let Some(chain) =
        bounds.iter().map(|&first| chain_from(first, &bounds)).max_by_key(Vec::len)
    {
        bounds.retain(|bound| !chain.contains(bound));
        chains.push(Term::and(chain));
    }
    chains
}

fn chain_from(first: Term, bounds: &[Term]) -> Vec<Term> {
    let mut chain = vec![first];
    while let Some((_, top)) = chain.last().and_then(|&last| ends(last))
        && chain.len() < LONGEST_CHAIN
        && top.as_int().is_none()
    {
        let continues = |bound: &&Term| {
            !chain.contains(bound) && ends(**bound).is_some_and(|(bottom, _)| bottom == top)
        };
        let Some(&next) = bounds.iter().find(continues) else { break };
        chain.push(next);
    }
    chain
}

/// The literal's bound variables occur outside any read: it is the negation of part of a range.
pub(super) fn is_limit(literal: Term) -> bool {
    matches!(literal.node(), Node::AtMostZero(_))
        && !literal.is_ground()
        && !literal.has_summation()
        && literal.reads().iter().all(|read| read.is_ground())
}
