//! What follows from a guard only by induction over a range, and so by no number of instances.
//! These laws are trusted, and a certificate that uses one says so.

use crate::term::{Integer, Node, Sort, Term};
use crate::tuning::{AVERAGED_SUMMAND, MOST_RATES};

/// The universal conjuncts of a guard, and then what they say of cells that are far apart.
pub(crate) fn assumptions(guard: Term) -> Vec<Term> {
    let own = guard.universals();
    own.iter().copied().chain(own.iter().filter_map(|&clause| chained(clause))).collect()
}

/// From `a[k] <= a[k + 1]` throughout a range, `a[i] <= a[j]` for `i < j` in it. Any constant may be
/// added to a side, and the relation may be `==`.
pub(crate) fn chained(clause: Term) -> Option<Term> {
    let (k, j) = (Term::bound(0), Term::bound(1));
    // Each such case excludes a half-line, so what is left has no gaps.
    let is_limit = |case: &Term| match case.node() {
        Node::AtMostZero(sum) => sum.split(k).1.is_ground(),
        _ => case.is_ground(),
    };
    let (limits, steps): (Vec<_>, Vec<_>) = clause.disjuncts().into_iter().partition(is_limit);
    let ([step], 1) = (&steps[..], clause.arity()) else { return None };
    let (Node::AtMostZero(difference) | Node::IsZero(difference)) = step.node() else {
        return None;
    };
    let sum = difference.linear();
    let [a, b] = sum.parts[..] else { return None };
    let is_next = |(this, next): &((Term, Integer), (Term, Integer))| {
        this.0.replace(k, k + 1) == next.0 && this.1 == -next.1
    };
    let ((cell, factor), _) = [(a, b), (b, a)].into_iter().find(is_next)?;
    // The differences at `k`, `k + 1`, ..., `j - 1`, added up.
    let whole = (cell - cell.replace(k, j)) * factor + (j - k) * sum.constant;
    let outside = Term::or(limits);
    Some(outside | outside.replace(k, j - 1) | j.at_most(k) | step.map_children(|_| whole))
}

/// A summation rises from `low` to `end` by more than `rate` a cell only if some cell is greater,
/// and by less only if one is less. Each of those cells is a new constant, named after its law.
fn mean_value(summand: Term, low: Term, end: Term, rate: Integer) -> [Term; 2] {
    [(1, '>'), (-1, '<')].map(|(sign, side)| {
        let at = Term::var(&format!("#where {summand} {side} {rate} in {low}..{end}"), Sort::Int);
        let exceeds = |value: Term, limit: Term| (value * sign).greater(limit * sign);
        let change = Term::summation(summand, end) - Term::summation(summand, low);
        let cell = exceeds(summand.replace(Term::cell(), at), Term::int(rate));
        let premise = low.at_most(end) & exceeds(change, (end - low) * rate);
        premise.implies(low.at_most(at) & at.less(end) & cell)
    })
}

/// Two summations that grow differently from `low` to `end` differ in some cell between.
pub(crate) fn agreement([f, g]: [Term; 2], low: Term, end: Term) -> Term {
    let at = Term::var(&format!("#where {f} != {g} in {low}..{end}"), Sort::Int);
    let change = |summand| Term::summation(summand, end) - Term::summation(summand, low);
    let differs = !f.equals(g).replace(Term::cell(), at);
    let premise = low.at_most(end) & !change(f).equals(change(g));
    premise.implies(low.at_most(at) & at.less(end) & differs)
}

/// [`mean_value`] between any two ends of a guard's summations, at the rates that it compares them
/// with.
pub(crate) fn mean_values(guard: Term) -> Vec<Term> {
    let (mut summations, mut rates) = (Vec::new(), vec![Integer::ZERO]);
    guard.walk(|part| {
        match *part.node() {
            Node::Summation(summand, end)
                if part.is_ground() && summand.size() <= AVERAGED_SUMMAND =>
            {
                summations.push((summand, end));
            }
            Node::Sum(ref sum) if part.has_summation() => {
                let others = sum.parts.iter().filter(|other| !other.0.has_summation());
                rates.extend(others.map(|other| other.1.abs()));
            }
            _ => {}
        }
        part.has_summation()
    });
    rates.sort_unstable();
    rates.dedup();
    rates.truncate(MOST_RATES);
    let mut laws = Vec::new();
    for &(summand, end) in &summations {
        let others = summations.iter().filter(|own| own.0 == summand && own.1 != end);
        for low in others.map(|own| own.1).chain([Term::int(0)]) {
            laws.extend(rates.iter().flat_map(|&rate| mean_value(summand, low, end, rate)));
        }
    }
    laws
}
