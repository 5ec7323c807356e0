//! The values of the variables, in terms of the inputs, in all the runs that follow one path.

use engine::{Format, Word};
use frontend::Table;
use frontend::cfg::{ArithOp, Cell, Cfg, CompareOp, Expr, FloatOp, FloatType, IntType, VarId};

use super::memory::Map;
use super::path::Path;
use crate::tuning::SIZE_OF_FLOAT_OPERATION;

#[derive(Clone)]
pub(super) struct State {
    pub(super) path: Path,
    pub(super) scalars: Table<VarId, Word>,
    pub(super) maps: Table<VarId, Map>,
}

impl State {
    pub(super) fn new(cfg: &Cfg) -> State {
        let empty = Map::filled(0);
        let (scalars, maps) = (cfg.vars.map(|_| 0.into()), cfg.vars.map(|_| empty.clone()));
        State { path: Path::empty(), scalars, maps }
    }

    pub(super) fn join(self, mut other: State) -> State {
        let (path, is_own) = self.path.join(other.path);
        for (own, others) in self.scalars.values().zip(other.scalars.values_mut()) {
            *others = is_own.select(own, others);
        }
        for (own, others) in self.maps.values().zip(other.maps.values_mut()) {
            others.join(&is_own, own.clone());
        }
        State { path, ..other }
    }
}

/// Evaluates expressions, until the formulas have had `limit` operations on unknown values.
pub(super) struct Evaluator {
    pub(super) size: usize,
    pub(super) limit: usize,
}

impl Evaluator {
    /// Nothing if the value is too large, or has no form in bits.
    pub(super) fn value(&mut self, state: &State, expr: &Expr) -> Option<Word> {
        let mut value = |operand: &Expr| self.value(state, operand);
        let result = match expr {
            Expr::Const(value) => return Some((*value).into()),
            Expr::Read(cell) if cell.indices.is_empty() => {
                return Some(state.scalars[cell.var].clone());
            }
            Expr::Read(cell) => {
                let indices = self.indices(state, cell)?;
                return state.maps[cell.var].read(&indices, &mut self.size, self.limit);
            }
            Expr::Arith(op, ty, a, b) => arith(*op, *ty, &value(a)?, &value(b)?),
            Expr::Float(op, ty, a, b) => {
                let result = float(*op, *ty, &value(a)?, &value(b)?);
                self.size += SIZE_OF_FLOAT_OPERATION * usize::from(result.constant().is_none());
                result
            }
            Expr::Convert { to, value: a, .. } => wrapped(value(a)?, *to),
            Expr::Fits(ty, a) => value(a)?.is_within(ty.range()?),
            Expr::Compare(op, a, b) => compare(*op, &value(a)?, &value(b)?),
            Expr::Not(a) => value(a)?.negated(),
            Expr::And(a, b) => value(a)?.and(&value(b)?),
            Expr::Or(a, b) => value(a)?.or(&value(b)?),
            Expr::Cond(condition, a, b) => value(condition)?.select(&value(a)?, &value(b)?),
            _ => return None,
        };
        self.size += usize::from(result.constant().is_none());
        Some(result)
    }

    pub(super) fn indices(&mut self, state: &State, cell: &Cell) -> Option<Vec<Word>> {
        cell.indices.iter().map(|index| self.value(state, index)).collect()
    }
}

pub(super) fn wrapped(value: Word, ty: IntType) -> Word {
    let range = ty.range().filter(|_| !matches!(ty, IntType::Float(_)));
    range.map(|range| value.wrapped(range)).unwrap_or(value)
}

fn arith(op: ArithOp, ty: IntType, a: &Word, b: &Word) -> Word {
    if let (Some(a), Some(b)) = (a.constant(), b.constant()) {
        return op.apply(ty, a, b).unwrap_or(0).into();
    }
    let exact = match op {
        ArithOp::Add => a.plus(b),
        ArithOp::Sub => a.minus(b),
        ArithOp::Mul => a.times(b),
        ArithOp::Div => a.quotient(b),
        ArithOp::Rem => a.remainder(b),
        ArithOp::Shl => a.shifted_left(b),
        ArithOp::Shr => a.shifted_right(b),
        ArithOp::BitAnd => a.bit_and(b),
        ArithOp::BitOr => a.bit_or(b),
        ArithOp::BitXor => a.bit_xor(b),
    };
    let wraps = op == ArithOp::Shl || matches!(ty, IntType::Unsigned(_));
    if wraps { wrapped(exact, ty) } else { exact }
}

fn float(op: FloatOp, ty: FloatType, a: &Word, b: &Word) -> Word {
    if let (Some(a), Some(b)) = (a.constant(), b.constant()) {
        return op.apply(ty, a, b).into();
    }
    let format = |ty: FloatType| Format { bits: ty.bits().into(), digits: ty.digits().into() };
    let own = format(ty);
    match op {
        FloatOp::Add => own.sum(a, b),
        FloatOp::Sub => own.difference(a, b),
        FloatOp::Mul => own.product(a, b),
        FloatOp::Div => own.quotient(a, b),
        FloatOp::Sqrt => own.root(a),
        FloatOp::Floor => own.floor(a),
        FloatOp::FromInt => own.nearest(a),
        FloatOp::FromFloat => own.converted(a, format(ty.other())),
        FloatOp::ToInt => own.truncated(a, FloatOp::BEYOND),
    }
}

fn compare(op: CompareOp, a: &Word, b: &Word) -> Word {
    match op {
        CompareOp::Eq => a.equals(b),
        CompareOp::Ne => a.equals(b).negated(),
        CompareOp::Lt => a.less(b),
        CompareOp::Le => b.less(a).negated(),
        CompareOp::Gt => b.less(a),
        CompareOp::Ge => a.less(b).negated(),
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, Instant};

    use engine::Budget;

    use super::*;

    #[test]
    fn symbolic_floats_compute_as_the_interpreter_does() {
        use FloatOp::*;
        let budget = Budget::new(Instant::now() + Duration::from_secs(600), 1);
        let mut random = fastrand::Rng::with_seed(1);
        let numbers = [0.0, 0.1, -2.5, 3.0, 1e-40, -1e19, 3e19, 3e38, f64::NEG_INFINITY, f64::NAN];
        let compare = |ty: FloatType| {
            let [x, y] = [(); 2].map(|()| ty.ordinal(random.choice(numbers).unwrap()));
            let [a, b] = [(); 2].map(|()| Word::any((i64::MIN.into(), i64::MAX.into())));
            let given = a.equals(&x.into()).and(&b.equals(&y.into()));
            let assignment = given.solve(&budget).unwrap().unwrap();
            for op in [Add, Sub, Mul, Div, Sqrt, Floor, FromInt, FromFloat, ToInt] {
                let ty = if op == FromFloat { ty.other() } else { ty };
                let found = assignment.value(&float(op, ty, &a, &b));
                assert_eq!(found, Some(op.apply(ty, x, y)), "{op:?} on {x} and {y}");
            }
        };
        let types = [FloatType::Single, FloatType::Double].repeat(15);
        Word::scope(&budget, || types.into_iter().for_each(compare));
    }
}
