//! C's operations on integers as terms of integer arithmetic.

use engine::{Node, Term};
use frontend::cfg::IntType;

/// Whether a value lies in the range of a type.
pub(super) fn fits(value: Term, ty: IntType) -> Term {
    let within = |(min, max)| value.at_least(Term::int(min)) & value.at_most(Term::int(max));
    ty.range().map_or(Term::bool(true), within)
}

/// The value of a type that is congruent to `value`.
pub(super) fn wrap(value: Term, ty: IntType) -> Term {
    let Some((min, max)) = ty.range() else { return value };
    (value - min).rem_euclid(Term::int(max - min + 1)) + min
}

/// Division that rounds towards zero.
pub(crate) fn quotient(a: Term, b: Term) -> Term {
    a.at_least(Term::int(0)).ite(a.div_euclid(b), -(-a).div_euclid(b))
}

/// The remainder with the sign of the dividend.
pub(crate) fn remainder(a: Term, b: Term) -> Term {
    a.at_least(Term::int(0)).ite(a.rem_euclid(b), -(-a).rem_euclid(b))
}

/// `scale(2^count)`, by cases on a count that is below the width of `ty`.
pub(super) fn shift(count: Term, ty: IntType, scale: impl Fn(Term) -> Term) -> Term {
    let width = i128::from(ty.bits().unwrap_or(64));
    let by = |count: i128| scale(Term::int(1 << count));
    match count.as_int() {
        Some(count) => by(count.clamp(0, 120)),
        None => (1..width).fold(by(0), |rest, n| count.equals(Term::int(n)).ite(by(n), rest)),
    }
}

/// `a & b`, where that has a short form.
pub(super) fn simple_and(a: Term, b: Term, ty: IntType) -> Option<Term> {
    let by_cases = |x: Term, y: Term| match *x.node() {
        Node::Int(mask) => Some(masked(y, mask.to_i128()?)),
        Node::Ite(condition, then, otherwise) => {
            Some(condition.ite(masked(y, then.as_int()?), masked(y, otherwise.as_int()?)))
        }
        _ => None,
    };
    match ty {
        _ if a == b => Some(a),
        IntType::BOOL => Some(a.is_zero().ite(Term::int(0), b)),
        _ => by_cases(a, b).or_else(|| by_cases(b, a)),
    }
}

/// `value & mask`: each run of ones keeps a difference of two remainders.
fn masked(value: Term, mask: i128) -> Term {
    if mask < 0 {
        return value - masked(value, !mask);
    }
    let low_bits = |count: u32| value.rem_euclid(Term::int(1 << count));
    let mut parts = Vec::new();
    let mut rest = mask;
    while rest != 0 {
        let start = rest.trailing_zeros();
        let end = start + (rest >> start).trailing_ones();
        parts.extend([(low_bits(end), 1), (low_bits(start), -1)]);
        rest = rest >> end << end;
    }
    Term::sum(parts)
}

/// `a & b`, bit by bit.
pub(super) fn exact_and(a: Term, b: Term, ty: IntType) -> Term {
    let width = ty.bits().unwrap_or(64);
    let bit = |place: u8| {
        let weight = 1 << place;
        let is_set = |x: Term| x.rem_euclid(Term::int(2 * weight)).at_least(Term::int(weight));
        let is_sign = place + 1 == width && !matches!(ty, IntType::Unsigned(_));
        let both = (is_set(a) & is_set(b)).ite(Term::int(1), Term::int(0));
        (both, if is_sign { -weight } else { weight })
    };
    Term::sum((0..width).map(bit))
}

/// Linear facts that hold of `result = a & b`.
pub(super) fn and_bounds(a: Term, b: Term, result: Term) -> Term {
    let zero = Term::int(0);
    let below = |x: Term| x.at_least(zero).implies(result.at_least(zero) & result.at_most(x));
    let negative = (a.less(zero) & b.less(zero))
        .implies(result.at_most(a) & result.at_most(b) & result.greater(a + b));
    Term::and([below(a), below(b), negative, a.equals(b).implies(result.equals(a))])
}

#[cfg(test)]
mod tests {
    use engine::{Model, Sort, Value};

    use super::*;

    #[test]
    fn terms_agree_with_machine_arithmetic() {
        let mut random = fastrand::Rng::with_seed(2);
        let (a, b) = (Term::var("a", Sort::Int), Term::var("b", Sort::Int));
        for ty in [8, 32, 64].map(|n| [IntType::Signed(n), IntType::Unsigned(n)]).concat() {
            let and = exact_and(a, b, ty);
            for _ in 0..100 {
                let mut draw = || ty.wrap((random.i64(..) >> random.u32(0..64)).into());
                let (x, y) = (draw(), draw());
                let model = Model::from_iter([(a, Value::int(x)), (b, Value::int(y))]);
                assert_eq!(model.int(and), Some(x & y));
                assert_eq!(model.int(masked(a, y)), Some(x & y));
                assert_eq!(model.truth(and_bounds(a, b, Term::int(x & y))), Some(true));
                assert_eq!(model.int(wrap(a * 3 - b, ty)), Some(ty.wrap(3 * x - y)));
                if y != 0 {
                    assert_eq!(model.int(quotient(a, b)), Some(x / y));
                    assert_eq!(model.int(remainder(a, b)), Some(x % y));
                }
            }
        }
    }
}
