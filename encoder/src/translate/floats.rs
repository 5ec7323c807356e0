//! Floating-point operations as inputs, with laws that hold of every result.
//!
//! Rounding keeps order. So where the operands lie between two limits, the result lies between what
//! the operation gives for those. The limits that are tried are the numbers which the program compares
//! its variables with, and what earlier operations have made of them.

use engine::{Node, Sort, Term};
use frontend::cfg::{Action, ArithOp, Cfg, CompareOp, Expr, FloatOp, FloatType, IntType};
use rustc_hash::FxHashMap;

use crate::tuning::{FLOAT_LIMITS, FLOAT_PAIRS};

/// The least and the greatest value that a term is supposed to have.
pub(crate) type Limits = (i128, i128);

/// An operation with its operands.
type Operation = (FloatOp, FloatType, [Term; 2]);

#[derive(Default)]
pub(crate) struct Floats {
    /// Each with its result, and the laws about that.
    operations: Vec<(Operation, Term, Term)>,
    /// For each result, its limits under each of the `suppositions`, and first by the path.
    limits: FxHashMap<Term, Vec<Option<Limits>>>,
    /// Limits for whatever is no result.
    suppositions: Option<Vec<(f64, f64)>>,
}

/// `double(x)` for the ordinal `x` of a `float`, which is exact.
pub(super) fn widened(ordinal: Term) -> Term {
    let (single, double) = (FloatType::Single, FloatType::Double);
    let widen = |ordinal| FloatOp::FromFloat.apply(double, ordinal, 0);
    let size = magnitude(ordinal);
    // Each power of two below the normal numbers has a scale of its own.
    let scaled =
        |bit: u8| (size - (1 << bit)) * (1 << (double.digits() - 1 - bit)) + widen(1 << bit);
    let finite = (0..single.digits()).fold(Term::int(0), |smaller, bit| {
        size.at_least(Term::int(1 << bit)).ite(scaled(bit), smaller)
    });
    let beyond = size - single.infinity() + double.infinity();
    let size = size.at_least(Term::int(single.infinity())).ite(beyond, finite);
    ordinal.at_least(Term::int(0)).ite(size, -size)
}

fn magnitude(value: Term) -> Term {
    value.at_least(Term::int(0)).ite(value, -value)
}

impl Floats {
    /// The result and its laws. `known` gives the limits that the path sets to a term.
    pub(super) fn apply(
        &mut self,
        cfg: &Cfg,
        operation: Operation,
        known: &dyn Fn(Term) -> Option<Limits>,
    ) -> (Term, Term) {
        if let Some(&(_, result, laws)) = self.operations.iter().find(|own| own.0 == operation) {
            return (result, laws);
        }
        let (op, ty, operands) = operation;
        let result = Term::var(&format!("float!!{}", self.operations.len()), Sort::Int);
        let from = match op {
            FloatOp::FromInt => None,
            FloatOp::FromFloat => Some(ty.other()),
            _ => Some(ty),
        };
        self.suppositions.get_or_insert_with(|| suppositions(cfg));
        let [first, second] = operands.map(|own| self.limits_of(own, from, known));
        let mut laws = vec![general_laws(operation, result)];
        let mut limits = Vec::new();
        for pair in first.into_iter().zip(second) {
            let own = pair.0.zip(pair.1).and_then(|pair| Some((pair, image(op, ty, pair)?)));
            laws.extend(own.map(|(pair, image)| limit_law(operation, result, pair, image)));
            limits.push(own.map(|own| own.1));
        }
        let earlier = self.operations.iter().rev().take(FLOAT_PAIRS);
        laws.extend(earlier.filter_map(|own| pair_law((operation, result), (own.0, own.1))));
        let laws = Term::and(laws);
        self.limits.insert(result, limits);
        self.operations.push((operation, result, laws));
        (result, laws)
    }

    fn limits_of(
        &self,
        term: Term,
        ty: Option<FloatType>,
        known: &dyn Fn(Term) -> Option<Limits>,
    ) -> Vec<Option<Limits>> {
        let suppositions = self.suppositions.as_deref().unwrap_or_default();
        if let Some(own) = self.limits.get(&term) {
            return own.clone();
        } else if let Some(own) = self.limits.get(&-term) {
            return own.iter().map(|own| own.map(|(low, high)| (-high, -low))).collect();
        } else if let Some(value) = term.as_int() {
            return vec![Some((value, value)); 1 + suppositions.len()];
        } else if let &Node::Ite(_, a, b) = term.node()
            && [a, b].iter().all(|arm| !matches!(arm.node(), Node::Ite(..)))
        {
            let [a, b] = [a, b].map(|arm| self.limits_of(arm, ty, known));
            let hull = |(a, b): (Limits, Limits)| (a.0.min(b.0), a.1.max(b.1));
            return a.into_iter().zip(b).map(|(a, b)| a.zip(b).map(hull)).collect();
        }
        let supposed = suppositions.iter().map(|&(low, high)| match ty {
            Some(ty) => Some((ty.ordinal(low), ty.ordinal(high))),
            None => Some((low.ceil() as i128, high.floor() as i128)),
        });
        [known(term)].into_iter().chain(supposed).collect()
    }
}

/// Pairs of the numbers at which the program's comparisons change their outcome.
fn suppositions(cfg: &Cfg) -> Vec<(f64, f64)> {
    fn collect(cfg: &Cfg, expr: &Expr, found: &mut [Vec<f64>; 2]) {
        expr.operands().for_each(|operand| collect(cfg, operand, found));
        let (op, ty, limit) = match expr {
            Expr::Compare(op, a, b) => match (&**a, &**b) {
                (Expr::Read(cell), Expr::Const(limit)) => (*op, cfg.vars[cell.var].ty, *limit),
                (Expr::Const(limit), Expr::Read(cell)) => {
                    (op.mirrored(), cfg.vars[cell.var].ty, *limit)
                }
                _ => return,
            },
            Expr::Arith(ArithOp::Rem, _, _, divisor) => {
                (CompareOp::Lt, IntType::Math, divisor.constant().unwrap_or(0))
            }
            _ => return,
        };
        let below = limit - i128::from(matches!(op, CompareOp::Lt | CompareOp::Ge));
        for (side, value) in found.iter_mut().zip([below + 1, below]) {
            let number = if let IntType::Float(ty) = ty { ty.number(value) } else { value as f64 };
            side.extend((number.is_finite() && !side.contains(&number)).then_some(number));
        }
    }
    let mut found = [vec![0.0], Vec::new()];
    for edge in cfg.graph.edge_weights() {
        if let Action::Branch(own) | Action::Assume(own) | Action::Assign(_, own) = &edge.action {
            collect(cfg, own, &mut found);
        }
    }
    let [lows, highs] = found;
    let pairs = lows.iter().flat_map(|&low| highs.iter().map(move |&high| (low, high)));
    let mut pairs: Vec<_> = pairs.filter(|(low, high)| low < high).collect();
    // The widest come first, since they are the likeliest to be those of the data.
    pairs.sort_by(|a, b| (b.1 - b.0).total_cmp(&(a.1 - a.0)));
    pairs.truncate(FLOAT_LIMITS);
    pairs
}

/// The limits of the result, unless it may be NaN or does not keep order there.
fn image(op: FloatOp, ty: FloatType, (a, b): (Limits, Limits)) -> Option<Limits> {
    let from = if op == FloatOp::FromFloat { ty.other() } else { ty };
    let is_finite =
        |(low, high): Limits| low <= high && -from.infinity() < low && high < from.infinity();
    let is_orderly = match op {
        FloatOp::FromInt => a.0 <= a.1,
        FloatOp::Div => is_finite(a) && is_finite(b) && (b.0 > 0 || b.1 < 0),
        FloatOp::Sqrt => is_finite(a) && a.0 >= 0,
        _ => is_finite(a) && is_finite(b),
    };
    let corners = [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)].map(|(x, y)| op.apply(ty, x, y));
    corners.into_iter().min().zip(corners.into_iter().max()).filter(|_| is_orderly)
}

fn limit_law(
    (op, _, [a, b]): Operation,
    result: Term,
    (of_a, of_b): (Limits, Limits),
    image: Limits,
) -> Term {
    let above = |term: Term, limits: Limits| term.at_least(Term::int(limits.0));
    let below = |term: Term, limits: Limits| term.at_most(Term::int(limits.1));
    let within = |term, limits| above(term, limits) & below(term, limits);
    if op.is_binary() || op == FloatOp::Sqrt {
        return (within(a, of_a) & within(b, of_b)).implies(within(result, image));
    }
    // NaN is last among the operands and among the results.
    above(a, of_a).implies(above(result, image)) & below(a, of_a).implies(below(result, image))
}

/// What two results have to do with each other.
fn pair_law(
    ((op, ty, [a, b]), result): (Operation, Term),
    ((other, from, [c, d]), earlier): (Operation, Term),
) -> Option<Term> {
    let is_exact = |whole: Term| magnitude(whole).at_most(Term::int(1 << ty.digits()));
    match (op, other) {
        _ if ty != from => None,
        (FloatOp::ToInt, FloatOp::FromInt) => {
            Some((a.equals(earlier) & is_exact(c)).implies(result.equals(c)))
        }
        _ if op != other => None,
        _ if op.is_binary() || op == FloatOp::Sqrt => {
            Some((a.equals(c) & b.equals(d)).implies(result.equals(earlier)))
        }
        _ => {
            let keeps_order = a.at_most(c).implies(result.at_most(earlier))
                & a.at_least(c).implies(result.at_least(earlier));
            let keeps_apart =
                (is_exact(a) & is_exact(c) & result.equals(earlier)).implies(a.equals(c));
            Some(if op == FloatOp::FromInt { keeps_order & keeps_apart } else { keeps_order })
        }
    }
}

/// When the result is NaN, and otherwise its sign and how it compares with the operands.
fn general_laws((op, ty, [a, b]): Operation, result: Term) -> Term {
    let (zero, one, infinity) =
        (Term::int(0), Term::int(ty.ordinal(1.0)), Term::int(ty.infinity()));
    let is_nan = |value: Term| value.greater(infinity);
    let [size_a, size_b, size] = [a, b, result].map(magnitude);
    // The result stands to `pivot` as `cause` does to `turn`, but may be rounded to it.
    let follows = |cause: Term, turn: Term, effect: Term, pivot: Term| {
        cause.at_least(turn).implies(effect.at_least(pivot))
            & cause.at_most(turn).implies(effect.at_most(pivot))
    };
    let keeps_sign = || {
        let (plain, flipped) = (follows(a, zero, result, zero), follows(a, zero, -result, zero));
        b.at_least(zero).ite(plain, flipped)
    };
    let (is_invalid, laws) = match op {
        FloatOp::Add | FloatOp::Sub => {
            let added = if op == FloatOp::Add { b } else { -b };
            let is_exact_sign = (a + added).is_zero().ite(result.is_zero(), !result.is_zero());
            let laws = [
                follows(added, zero, result, a),
                follows(a, zero, result, added),
                follows(a + added, zero, result, zero),
                is_exact_sign,
            ];
            (is_nan(b) | size_a.equals(infinity) & a.equals(-added), Term::and(laws))
        }
        FloatOp::Mul => {
            let is_invalid =
                a.is_zero() & size_b.equals(infinity) | b.is_zero() & size_a.equals(infinity);
            let laws = [
                keeps_sign(),
                follows(size_b, one, size, size_a),
                follows(size_a, one, size, size_b),
                b.is_zero().implies(result.is_zero()),
            ];
            (is_nan(b) | is_invalid, Term::and(laws))
        }
        FloatOp::Div => {
            let is_invalid = size_a.equals(size_b) & (a.is_zero() | size_a.equals(infinity));
            let laws = [
                keeps_sign(),
                follows(size_a, size_b, size, one),
                follows(one, size_b, size, size_a),
            ];
            (is_nan(b) | is_invalid, Term::and(laws))
        }
        FloatOp::Sqrt => (
            a.less(zero),
            follows(a, one, result, one) & follows(a, one, a, result) & result.at_least(zero),
        ),
        FloatOp::Floor => {
            (Term::bool(false), result.at_most(a) & a.at_least(zero).implies(result.at_least(zero)))
        }
        FloatOp::FromInt => {
            let laws = follows(a, zero, result, zero) & (!a.is_zero()).implies(size.at_least(one));
            return laws & size.at_most(infinity);
        }
        FloatOp::FromFloat => {
            let was_nan = a.greater(Term::int(ty.other().infinity()));
            return was_nan.ite(
                result.equals(infinity + 1),
                follows(a, zero, result, zero) & size.at_most(infinity),
            );
        }
        FloatOp::ToInt => {
            return follows(a, zero, result, zero)
                & size_a.less(one).ite(result.is_zero(), !result.is_zero());
        }
    };
    (is_nan(a) | is_invalid).ite(result.equals(infinity + 1), laws & size.at_most(infinity))
}

#[cfg(test)]
mod tests {
    use engine::{Model, Value};

    use super::*;

    #[test]
    fn the_laws_hold_of_what_the_processor_computes() {
        use FloatOp::*;
        let mut random = fastrand::Rng::with_seed(3);
        let terms = ["a", "b", "c", "d", "r", "s"].map(|name| Term::var(name, Sort::Int));
        let [a, b, c, d, r, s] = terms;
        let special =
            [0.0, 0.5, 1.0, 2.0, 3.0, 1e-320, 1e-42, 3e38, 1e308, f64::INFINITY, f64::NAN];
        for ty in [FloatType::Single, FloatType::Double] {
            for op in [Add, Sub, Mul, Div, Sqrt, Floor, FromInt, FromFloat, ToInt] {
                let from = if op == FromFloat { ty.other() } else { ty };
                let general = general_laws((op, ty, [a, b]), r);
                let pair = pair_law(((op, ty, [a, b]), r), ((op, ty, [c, d]), s)).unwrap();
                for _ in 0..400 {
                    let [w, x, y, z] = [(); 4].map(|()| {
                        let size = match random.u8(..4) {
                            _ if op == FromInt => random.i128(0..1 << 64) >> random.u32(..65),
                            0 => random.i128(0..from.infinity()),
                            _ => from.ordinal(random.choice(special).unwrap()) + random.i128(-1..2),
                        };
                        let value = if random.bool() { size } else { -size };
                        if op == FromInt { value } else { IntType::Float(from).wrap(value) }
                    });
                    let values = [w, x, y, z, op.apply(ty, w, x), op.apply(ty, y, z)];
                    let model = Model::from_iter(terms.into_iter().zip(values.map(Value::int)));
                    let limits = ((w.min(y), w.max(y)), (x.min(z), x.max(z)));
                    let within = image(op, ty, limits)
                        .map(|own| limit_law((op, ty, [a, b]), r, limits, own));
                    for law in [general, pair].into_iter().chain(within) {
                        assert_eq!(model.truth(law), Some(true), "{op:?} at {ty:?} of {values:?}");
                    }
                    if (op, ty) == (FromFloat, FloatType::Double) {
                        assert_eq!(model.int(widened(a)), Some(values[4]));
                    }
                }
            }
        }
    }
}
