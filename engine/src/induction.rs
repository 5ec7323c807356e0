//! What follows from a guard only by induction over a range, and so by no number of instances.
//! These laws are trusted, and a certificate that uses one says so.

use crate::term::{Integer, Node, Sort, Term};
use crate::tuning::{AVERAGED_SUMMAND, MOST_RATES};

/// The index of the root, and the children of a node.
const HEAPS: [(i128, i128); 4] = [(0, 2), (1, 2), (0, 3), (0, 4)];

/// The universal conjuncts of a guard, and then what they say of cells that are far apart.
pub(crate) fn assumptions(guard: Term) -> Vec<Term> {
    let own = guard.universals();
    own.iter().copied().chain(own.iter().filter_map(|&clause| chained(clause))).collect()
}

/// From `a[k] <= a[k + 1]` throughout a range, `a[i] <= a[j]` for `i < j` in it, and likewise along
/// the rows or columns of a matrix. Any constant may be added to a side, and the relation may be
/// `==`. From order between each node of a heap and its parent, the same between it and the root.
pub(crate) fn chained(clause: Term) -> Option<Term> {
    let arity = Some(clause.arity() as u32).filter(|&arity| arity <= 2)?;
    (0..arity).find_map(|place| chained_along(clause, Term::bound(place), Term::bound(arity)))
}

/// The other variables of the clause stay as they are, and `j` is none of them.
fn chained_along(clause: Term, k: Term, j: Term) -> Option<Term> {
    // Each such case excludes a half-line, so what is left has no gaps.
    let is_limit = |case: &Term| match case.node() {
        Node::AtMostZero(sum) => !sum.split(k).1.contains(k),
        _ => !case.contains(k),
    };
    let (limits, steps): (Vec<_>, Vec<_>) = clause.disjuncts().into_iter().partition(is_limit);
    let [step] = steps[..] else { return None };
    let (Node::AtMostZero(difference) | Node::IsZero(difference)) = step.node() else {
        return None;
    };
    let (sum, outside) = (difference.linear(), Term::or(limits));
    let [a, b] = sum.parts[..] else { return None };
    let leads_to = |index: Term| {
        let is_next = |(this, next): &((Term, Integer), (Term, Integer))| {
            this.0.replace(k, index) == next.0 && this.1 == -next.1
        };
        [(a, b), (b, a)].into_iter().find(is_next).map(|pair| pair.0)
    };
    if let Some((cell, factor)) = leads_to(k + 1) {
        // The differences at `k`, `k + 1`, ..., `j - 1`, added up.
        let whole = (cell - cell.replace(k, j)) * factor + (j - k) * sum.constant;
        return Some(
            outside | outside.replace(k, j - 1) | j.at_most(k) | step.map_children(|_| whole),
        );
    }
    let to_root = |(root, children): (i128, i128)| {
        let (cell, factor) = leads_to((k - root - 1).div_euclid(Term::int(children)) + root)?;
        let root = Term::int(root);
        let order = step.map_children(|_| (cell - cell.replace(k, root)) * factor);
        Some(outside | outside.replace(k, root + 1) | k.at_most(root) | order)
    };
    HEAPS.into_iter().filter(|_| sum.constant == 0).find_map(to_root)
}

/// Two integers are equal unless they differ in some bit. Its place is a new constant.
pub(crate) fn differing_bit(a: Term, b: Term) -> Term {
    let place = Term::var(&format!("#where {a} != {b}"), Sort::Int);
    a.equals(b) | place.at_least(Term::int(0)) & !a.has_bit(place).equals(b.has_bit(place))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Model, Value};

    /// On every small array and range: a clause that holds gives a chain that does.
    #[test]
    fn a_chain_follows_from_its_clause() {
        let [k, other] = [0, 1].map(Term::bound);
        let [lo, hi] = ["lo", "hi"].map(|name| Term::var(name, Sort::Int));
        let a = Term::var("a", Sort::array_of(Sort::Int));
        let above = |root: i128| a.select((k - root - 1).div_euclid(Term::int(2)) + root);
        let steps = [
            a.select(k - 1).less(a.select(k)),
            a.select(other + k).at_most(a.select(other + k + 1))
                | other.less(lo)
                | other.greater(lo),
            above(0).at_least(a.select(k)),
            above(1).equals(a.select(k)),
        ];
        for step in steps {
            let clause = (lo.at_most(k) & k.less(hi)).implies(step);
            let chain = chained(clause).unwrap();
            for case in 0..3i128.pow(4) * 9 {
                let digit = |place: u32| case / 3i128.pow(place) % 3;
                let cell = |array: Value, at| array.store(i128::from(at), Value::int(digit(at)));
                let cells = (0..4).try_fold(Value::zero(a.sort()), cell).unwrap();
                let ends = [(lo, Value::int(digit(4))), (hi, Value::int(digit(5) + 3))];
                let state: Model = ends.into_iter().chain([(a, cells)]).collect();
                let mut state = state.evaluator();
                let mut holds = |formula: Term| {
                    (0..7i128.pow(formula.arity() as u32)).all(|tuple| {
                        state.bind(&[1, 7, 49].map(|unit| tuple / unit % 7 - 1));
                        state.truth(formula) == Some(true)
                    })
                };
                assert!(!holds(clause) || holds(chain), "{chain} in case {case}");
            }
        }
    }
}
