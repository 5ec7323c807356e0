//! Simpler ways to say what some lemmas say. They are only proposals, and need not be equivalent.

use encoder::cases::clauses;
use engine::{Node, Term};

use super::clauses::{difference, is_limit};
use crate::tuning::LARGEST_PLAIN_LIMIT;

#[derive(Debug, PartialEq)]
pub(super) struct Rewrite {
    pub old: Vec<Term>,
    pub new: Vec<Term>,
}

/// Lemmas with a nameless variable, each with the same lemma in terms of what that variable equals.
pub(super) fn renamings(lemmas: &[Term], named: &dyn Fn(Term) -> bool) -> Vec<(Term, Term)> {
    let is_nameless = |var: &Term| var.is_ground() && !named(*var);
    let value = |var: Term| {
        let zeros = lemmas.iter().filter_map(|&lemma| match *lemma.node() {
            Node::IsZero(zero) => Some(zero),
            Node::AtMostZero(zero) if lemmas.contains(&(-zero).at_most_zero()) => Some(zero),
            _ => None,
        });
        let mut values = zeros.filter_map(|zero| zero.solve_for(var));
        values.find(|value| value.is_ground() && !value.vars().iter().any(is_nameless))
    };
    let rename = |&lemma: &Term| {
        let nameless = lemma.vars().into_iter().filter(is_nameless);
        let known = nameless.filter_map(|var| Some((var, value(var)?)));
        let new = known.fold(lemma, |new, (var, value)| new.replace(var, value));
        (new != lemma && new.as_bool().is_none()).then_some((lemma, new))
    };
    lemmas.iter().filter_map(rename).collect()
}

impl Rewrite {
    fn new(old: &[Term], new: Term) -> Rewrite {
        Rewrite { old: old.to_vec(), new: clauses(new, true) }
    }
}

/// `length` gives the number of cells along one axis of an array.
pub(super) fn simplifications(
    lemmas: &[Term],
    length: &dyn Fn(Term, usize) -> Option<Term>,
) -> Vec<Rewrite> {
    let mut rewrites: Vec<_> = lemmas.iter().map(|&lemma| Rewrite::new(&[lemma], lemma)).collect();
    for &first in lemmas {
        let single = within_array(first, length).into_iter().chain(shortenings(first));
        rewrites.extend(single.map(|new| Rewrite::new(&[first], new)));
        for &second in lemmas.iter().filter(|&&second| second != first) {
            let bridge = bridge(first, second).map(|new| Rewrite::new(&[first], new));
            rewrites.extend(bridge);
            let unions = unions(first, second).into_iter();
            rewrites.extend(unions.map(|new| Rewrite::new(&[first, second], new)));
        }
    }
    rewrites.retain(|rewrite| rewrite.old != rewrite.new);
    rewrites
}

/// 1 if the literal is the negation of a lower limit on a variable, -1 for an upper one, else 0.
fn direction(literal: Term, var: Term) -> i128 {
    match literal.node() {
        Node::AtMostZero(side) if is_limit(literal) => side.split(var).0.signum(),
        _ => 0,
    }
}

/// The clause for the cells of its array alone, where an end of its range is open or lies outside.
fn within_array(lemma: Term, length: &dyn Fn(Term, usize) -> Option<Term>) -> Option<Term> {
    let mut cases = lemma.disjuncts();
    for (array, indices) in lemma.reads().into_iter().filter_map(Term::as_read) {
        for (axis, &var) in indices.iter().enumerate().filter(|(_, i)| i.is_var() && !i.is_ground())
        {
            let ends = [
                (1, Some(var.less(Term::int(0)))),
                (-1, length(array, axis).map(|n| n.at_most(var))),
            ];
            for (way, outside) in ends.into_iter().filter_map(|(way, end)| Some((way, end?))) {
                // A limit that is a number is of use only if it is the tighter one.
                let is_idle = |&case: &Term| match (case.node(), outside.node()) {
                    (&Node::AtMostZero(own), &Node::AtMostZero(end)) => {
                        match (own - end).as_int() {
                            Some(gap) => gap > 0,
                            None => {
                                own.vars() == [var] && own.linear().constant > LARGEST_PLAIN_LIMIT
                            }
                        }
                    }
                    _ => false,
                };
                if cases.iter().filter(|&&case| direction(case, var) == way).all(is_idle) {
                    cases.retain(|&case| direction(case, var) != way);
                    cases.push(outside);
                }
            }
        }
    }
    Some(Term::or(cases)).filter(|&new| new != lemma)
}

/// The clause without one of its cases. A range keeps a limit on each side, as people write it.
fn shortenings(lemma: Term) -> impl Iterator<Item = Term> {
    let cases = lemma.disjuncts();
    (0..cases.len()).filter_map(move |position| {
        let (dropped, mut rest) = (cases[position], cases.clone());
        rest.remove(position);
        let has_stand_in = |var: Term| {
            let lost = direction(dropped, var);
            lost == 0 || rest.iter().any(|&other| direction(other, var) == lost)
        };
        let is_bounded =
            dropped.vars().into_iter().filter(|var| !var.is_ground()).all(has_stand_in);
        let says_something = rest.iter().any(|&case| !is_limit(case));
        (is_bounded && says_something).then(|| Term::or(rest))
    })
}

/// `i <= n`, by which `a[k] <= n` follows from `a[k] <= i`.
fn bridge(first: Term, second: Term) -> Option<Term> {
    let (_, first, second) = difference(first, second)?;
    let (&Node::AtMostZero(wide), &Node::AtMostZero(tight)) = (first.node(), second.node()) else {
        return None;
    };
    let gap = (wide - tight).at_most_zero();
    (!first.reads().is_empty() && gap.is_ground() && gap.reads().is_empty()).then_some(gap)
}

/// `first` with one end of its range moved, so that it takes in `second`.
fn unions(first: Term, second: Term) -> Vec<Term> {
    let (limits, body): (Vec<_>, Vec<_>) =
        first.disjuncts().into_iter().partition(|&l| is_limit(l));
    let others = second.disjuncts();
    let covers = |body: Term| body.disjuncts().iter().all(|case| others.contains(case));
    let body = Term::or(body);
    let mut found = Vec::new();
    for &limit in &limits {
        let &Node::AtMostZero(side) = limit.node() else { continue };
        let moved = |new: Term| first.replace(limit, new);
        for var in side.vars().into_iter().filter(|var| !var.is_ground()) {
            // The limit excludes the cell where its side is zero, and `second` is about that cell.
            if side.solve_for(var).is_some_and(|edge| covers(body.replace(var, edge))) {
                found.push(moved((side + 1).at_most_zero()));
            }
            let is_parallel = |other: &&Term| match other.node() {
                Node::AtMostZero(end) => end.split(var).0 == side.split(var).0,
                _ => false,
            };
            let ends = others.iter().filter(|&&other| is_limit(other) && other != limit);
            found.extend(ends.filter(is_parallel).filter(|_| covers(body)).map(|&end| moved(end)));
        }
    }
    found
}
