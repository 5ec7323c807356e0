//! Cubes, the paper's monomials, as lists of literals.

use crate::term::{Integer, Node, Substitution, Term};
use std::cmp::Reverse;

/// The `t` of a bound `t <= 0`.
pub(crate) fn as_bound(literal: Term) -> Option<Term> {
    if let Node::AtMostZero(term) = *literal.node() { Some(term) } else { None }
}

/// The `t` of an equation `t == 0`.
pub(crate) fn as_equation(literal: Term) -> Option<Term> {
    if let Node::IsZero(term) = *literal.node() { Some(term) } else { None }
}

/// Whether `term` mentions no array.
pub(crate) fn is_scalar(term: Term) -> bool {
    let mut scalar = true;
    term.walk(|part| {
        scalar &= !part.sort().is_array();
        scalar
    });
    scalar
}

/// The index of every read in `term`.
pub(crate) fn indices(term: Term) -> Vec<Term> {
    let mut found = Vec::new();
    term.walk(|part| {
        if let Node::Select(_, index) = *part.node() {
            found.push(index);
        }
        true
    });
    found
}

/// `a - b`, if that is a number.
pub(crate) fn distance(a: Term, b: Term) -> Option<Integer> {
    multiple_apart(a, b, 1)
}

/// `a - sign · b`, if that is a number.
fn multiple_apart(a: Term, b: Term, sign: i128) -> Option<Integer> {
    let (Node::Sum(a), Node::Sum(b)) = (a.node(), b.node()) else {
        let (a, b) = (a.short_linear()?, b.short_linear()?);
        return (a.0 == b.0.map(|part| (part.0, part.1 * sign))).then(|| a.1 - b.1 * sign);
    };
    let is_scaled = |(x, y): (&(Term, Integer), &(Term, Integer))| x.0 == y.0 && x.1 == y.1 * sign;
    (a.parts.len() == b.parts.len() && a.parts.iter().zip(&b.parts).all(is_scaled))
        .then(|| a.constant - b.constant * sign)
}

/// Whether one literal implies another because they differ in their constants alone.
pub(crate) fn implies(premise: Term, conclusion: Term) -> bool {
    let either_sign = |a, b, test: fn(Integer) -> bool| {
        [1, -1].into_iter().any(|sign| multiple_apart(a, b, sign).is_some_and(test))
    };
    match (premise.node(), conclusion.node()) {
        _ if premise == conclusion => true,
        (&Node::AtMostZero(a), &Node::AtMostZero(b)) => distance(b, a).is_some_and(|d| d <= 0),
        (&Node::IsZero(a), &Node::AtMostZero(b)) => either_sign(b, a, |d| d <= 0),
        (&Node::AtMostZero(a), &Node::Not(atom)) => {
            as_equation(atom).is_some_and(|b| either_sign(a, b, |d| d > 0))
        }
        _ => false,
    }
}

/// Whether every state of `inner` is plainly one of `outer`.
pub(crate) fn includes(outer: &[Term], inner: &[Term]) -> bool {
    outer.iter().all(|&wanted| inner.iter().any(|&literal| implies(literal, wanted)))
}

/// The same cube with no literal that another implies, and with opposite bounds as equations.
pub(crate) fn tidy(literals: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut literals = Term::and(literals).conjuncts();
    let bounds: Vec<_> = literals.iter().copied().filter_map(as_bound).collect();
    let is_pinned =
        |a: &&Term| bounds.iter().any(|&b| multiple_apart(**a, b, -1) == Some(Integer::ZERO));
    literals.extend(bounds.iter().filter(is_pinned).map(|bound| bound.is_zero()));
    without_implied(literals)
}

pub(crate) fn without_implied(literals: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let literals = Term::and(literals).conjuncts();
    let is_implied = |literal| literals.iter().any(|&by| by != literal && implies(by, literal));
    literals.iter().copied().filter(|&literal| !is_implied(literal)).collect()
}

/// The same cube with each equation between scalars as two bounds.
pub(crate) fn split_equations(literals: &[Term]) -> Vec<Term> {
    let split = |&literal: &Term| match as_equation(literal) {
        Some(term) if is_scalar(term) => vec![term.at_most_zero(), (-term).at_most_zero()],
        _ => vec![literal],
    };
    literals.iter().flat_map(split).collect()
}

/// The bound variables of `term`, lowest first.
pub(crate) fn bound_vars(term: Term) -> Vec<Term> {
    (0..).map(Term::bound).take(term.arity()).filter(|&var| term.contains(var)).collect()
}

/// The paper's `abs`: puts `v_i` for `constants[i]`.
pub(crate) fn abstracted(term: Term, constants: &[Term]) -> Term {
    Substitution::from_iter(constants.iter().copied().zip((0..).map(Term::bound))).apply(term)
}

/// The same cube with no counter in its array literals that an equation gives a value for. So
/// `i = 2 ∧ a[i] ≠ b[2]` reads both arrays at 2, whatever becomes of the equation.
pub(crate) fn with_aligned_indices(cube: Term, counters: &[Term]) -> Term {
    let (scalars, cells): (Vec<_>, Vec<_>) = cube.conjuncts().iter().partition(|&&l| is_scalar(l));
    let mut cells = Term::and(cells);
    for &counter in counters {
        let equations = scalars.iter().copied().filter_map(as_equation);
        let values = equations.filter_map(|equation| equation.solve_for(counter));
        let fixed = values.filter(|value| !counters.iter().any(|&other| value.contains(other)));
        // Of several values, the one that is most like the other indices.
        let strangeness = |value: &Term| {
            let vars = value.vars();
            (vars.iter().filter(|&&var| !cells.contains(var)).count(), Reverse(vars.len()))
        };
        if let Some(value) = fixed.min_by_key(strangeness) {
            cells = cells.replace(counter, value);
        }
    }
    Term::and(scalars) & cells
}
