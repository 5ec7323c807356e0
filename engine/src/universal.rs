//! The universal conjuncts of guards, and their truth in a concrete state.
//!
//! Such a clause has its range among its disjuncts: `k < 0 ∨ k >= n ∨ a[k] > 0`. Where that leaves
//! a variable without a limit, or there are too many tuples, only some are tried. So a trace may
//! still be spurious, and no proof rests on this module.

use crate::model::Evaluator;
use crate::term::{Integer, Linear, Node, Term};
use crate::tuning::{ENUMERATED_TUPLES, LIMIT_CHAIN, OPEN_RANGE, WHOLE_TYPE};

/// Whether a guard holds, with its universal conjuncts tried over their ranges.
pub(crate) fn holds(guard: Term, state: &mut Evaluator) -> bool {
    state.truth(guard.ground_part()) == Some(true)
        && guard.universals().into_iter().all(|clause| violations(clause, state, 1).is_empty())
}

/// The first values of its variables, `most` tuples at most, for which a clause does not hold.
pub(crate) fn violations(clause: Term, state: &mut Evaluator, most: usize) -> Vec<Vec<Integer>> {
    let is_excused = |case: &Term| case.is_ground() && state.truth(*case) == Some(true);
    if clause.disjuncts().iter().any(is_excused) {
        return Vec::new();
    }
    let limits = &limits(clause);
    let mut walk = Walk { most, ..Walk::new(clause, limits, state) };
    walk.descend(clause.arity());
    walk.found
}

/// Where the ranges of a clause start and stop, as ground terms: `0` and `n` for `0 <= k < n`.
pub(crate) fn ends(clause: Term) -> Vec<Term> {
    let end = |limit: Linear| {
        let (bound, rest): (Vec<_>, Vec<_>) = limit.parts.iter().partition(|p| !p.0.is_ground());
        let rest = Term::sum(rest) + limit.constant;
        match bound[..] {
            [(var, Integer::ONE)] if var.is_var() => Some(Term::int(1) - rest),
            [(var, factor)] if var.is_var() && factor < 0 => Some(rest),
            _ => None,
        }
    };
    limits(clause).into_iter().filter_map(end).collect()
}

/// The first and the last value of a variable of a clause whose ranges do not depend on the state.
pub(crate) fn fixed_range(clause: Term, var: usize) -> Option<(Integer, Integer)> {
    let nothing = crate::model::Model::default();
    let mut state = nothing.evaluator();
    let mut limits = limits(clause);
    limits.retain(|limit| limit.parts.iter().all(|p| matches!(p.0.node(), Node::Bound(_))));
    let mut walk = Walk::new(clause, &limits, &mut state);
    let var = Term::bound(var as u32);
    walk.limit(var, -1, LIMIT_CHAIN).zip(walk.limit(var, 1, LIMIT_CHAIN))
}

/// The sums that are positive wherever the clause says something.
fn limits(clause: Term) -> Vec<Linear> {
    let limit = |case: Term| match case.node() {
        Node::AtMostZero(sum) if !sum.is_ground() => Some(sum.linear()),
        _ => None,
    };
    clause.disjuncts().into_iter().filter_map(limit).collect()
}

struct Walk<'a, 'b> {
    clause: Term,
    limits: &'a [Linear],
    state: &'a mut Evaluator<'b>,
    /// The values of the first variables.
    tuple: Vec<Integer>,
    found: Vec<Vec<Integer>>,
    most: usize,
    tried: usize,
}

impl<'a, 'b> Walk<'a, 'b> {
    fn new(clause: Term, limits: &'a [Linear], state: &'a mut Evaluator<'b>) -> Self {
        let (tuple, found) = Default::default();
        Walk { clause, limits, state, tuple, found, most: 0, tried: 0 }
    }

    fn descend(&mut self, arity: usize) {
        self.state.bind(&self.tuple);
        if self.tuple.len() == arity {
            let fails = self.state.truth(self.clause) != Some(true);
            return self.found.extend(fails.then(|| self.tuple.clone()));
        }
        let var = Term::bound(self.tuple.len() as u32);
        let mut ends = [-1, 1].map(|side| self.limit(var, side, LIMIT_CHAIN));
        if matches!(ends, [Some(first), Some(last)] if last - first > WHOLE_TYPE) {
            ends = ends.map(|end| end.filter(|end| end.abs() < WHOLE_TYPE / 2));
        }
        let ([first, last], zero) = (ends, Integer::ZERO);
        let first = first.unwrap_or(last.unwrap_or(zero).min(zero) - OPEN_RANGE);
        for value in first.up_to(last.unwrap_or(first.max(zero) + OPEN_RANGE)) {
            self.tried += 1;
            if self.found.len() == self.most || self.tried > ENUMERATED_TUPLES {
                break;
            }
            self.tuple.push(value);
            self.descend(arity);
            self.tuple.pop();
        }
    }

    /// The greatest value of `atom` in the range if `side` is 1, and the least if it is -1. It
    /// looks through `chain` variables that have no value yet, as in `i < j < n`.
    fn limit(&mut self, atom: Term, side: i128, chain: usize) -> Option<Integer> {
        if atom.arity() <= self.tuple.len() {
            return self.state.integer(atom);
        }
        let chain = chain.checked_sub(1).filter(|_| atom.is_var())?;
        let scaled = self.limits.iter().filter_map(|limit| {
            let factor = Some(limit.coefficient(atom) * -side).filter(|&factor| factor > 0)?;
            let mut others = limit.parts.iter().filter(|part| part.0 != atom);
            let room = others.try_fold(limit.constant - 1, |room, &(other, coefficient)| {
                let extreme = self.limit(other, coefficient.signum(), chain)?;
                Some(room + extreme * coefficient)
            })?;
            Some(room.div_euclid(factor))
        });
        Some(scaled.min()? * side)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;

    /// The first value from `low` to `high` that violates "none is `odd_one`".
    fn first_violation(low: i128, high: i128, odd_one: i128) -> Option<Integer> {
        let [low, high, odd_one] = [low, high, odd_one].map(Term::int);
        let var = Term::bound(0);
        let clause = (low.at_most(var) & var.at_most(high)).implies(!var.equals(odd_one));
        violations(clause, &mut Model::default().evaluator(), 1).pop().map(|tuple| tuple[0])
    }

    #[test]
    fn the_range_of_a_type_is_tried_near_zero() {
        assert_eq!(first_violation(i32::MIN.into(), i32::MAX.into(), -3), Some((-3).into()));
        assert_eq!(first_violation(0, u64::MAX.into(), 5), Some(5.into()));
        assert_eq!(first_violation(0, u32::MAX.into(), -3), None);
    }

    #[test]
    fn any_other_range_is_tried_from_its_start() {
        let far = 1 << 40;
        assert_eq!(first_violation(far, far + 100_000, far + 500), Some((far + 500).into()));
    }
}
