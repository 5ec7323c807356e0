//! Arithmetic, comparison and conversion, with the checks that they need.

use super::Lowerer;
use crate::cfg::{ArithOp, CheckKind, CompareOp, Explanation, IntType};
use crate::graph::{Op, Relation};
use crate::typed::{Atom, Opaque, Pointer, Term, Type, Value};
use crate::{DataModel, Result, Span, refuse};

impl Lowerer<'_> {
    /// An operation whose result has this type.
    pub(super) fn arithmetic(
        &mut self,
        op: ArithOp,
        a: Value,
        b: Value,
        ty: &Type,
        span: Span,
    ) -> Value {
        match (a, b) {
            (Value::Int(a, ty), Value::Int(b, _)) => {
                Value::Int(self.checked(op, ty, a, b, span), ty)
            }
            (Value::Pointer(base, to), Value::Int(count, _)) => {
                let count = if op == ArithOp::Sub { Term::Const(0).minus(count) } else { count };
                Value::Pointer(base.offset(count, to.clone()), to)
            }
            (Value::Pointer(left, to), Value::Pointer(right, _)) => {
                let (a, b) = (left.clone().into(), right.clone().into());
                self.emit(Op::Relate { left, right, relation: Relation::Distance }, span);
                Self::typed(Term::Read(Atom::Difference(a, b, to)), ty)
            }
            _ => Self::float(None, ty),
        }
    }

    pub(super) fn comparison(&mut self, op: CompareOp, a: Value, b: Value, span: Span) -> Term {
        match (a, b) {
            (Value::Int(a, _), Value::Int(b, _))
            | (Value::Opaque(_, Some(a)), Value::Opaque(_, Some(b))) => a.compare(op, b),
            (Value::Pointer(left, _), Value::Pointer(right, _)) => {
                let holds = left.clone().compare(op, right.clone());
                self.emit(Op::Relate { left, right, relation: Relation::Comparison }, span);
                holds
            }
            (other, _) => {
                let what =
                    if let Value::Opaque(ty, _) = other { ty.what } else { "this comparison" };
                self.unmodelled(what, IntType::BOOL, span).truth()
            }
        }
    }

    /// An operation on integers of one type, after the checks that it is defined.
    fn checked(&mut self, op: ArithOp, ty: IntType, a: Term, b: Term, span: Span) -> Term {
        use ArithOp::*;
        let symbol = op.symbol();
        let operands = || [a.clone(), b.clone()];
        let result = a.clone().arith(op, ty, b.clone());
        let fits = match (op, ty.range()) {
            (Add | Sub | Mul, _) if result != a && result != b => result.clone().fits(ty),
            (Div | Rem, Some((min, _))) => {
                self.check(CheckKind::DivByZero, b.clone().truth(), span, |_| {
                    Explanation::new(format!("{{}} {symbol} {{}} divides by zero"), operands())
                });
                let is_least = a.clone().equals(Term::Const(min));
                is_least.and(b.clone().equals(Term::Const(-1))).negated()
            }
            (Shl | Shr, Some((min, max))) => {
                let bits = ty.bits().map_or(0, i128::from);
                self.check(CheckKind::Shift, b.clone().is_below(Term::Const(bits)), span, |_| {
                    let template = format!("the shift count {{}} is outside 0..{}", bits - 1);
                    Explanation::new(template, [b.clone()])
                });
                let within =
                    |op, end| a.clone().compare(op, Term::Const(end).arith(Shr, ty, b.clone()));
                let fits = within(CompareOp::Ge, min).and(within(CompareOp::Le, max));
                if op == Shl && self.shifts_overflow { fits } else { true.into() }
            }
            _ => true.into(),
        };
        if matches!(ty, IntType::Signed(_)) {
            self.check(CheckKind::Overflow, fits, span, |this| {
                let name = this.symbols.types.spell(&Type::Int(ty));
                Explanation::new(format!("{{}} {symbol} {{}} does not fit in `{name}`"), operands())
            });
        }
        result
    }

    /// A floating-point number, which may be a known `double`.
    pub(super) fn float(value: Option<f64>, ty: &Type) -> Value {
        let Type::Opaque(ty) = ty else { return Value::Void };
        let whole = value.filter(|real| real.fract() == 0.0 && real.abs() <= u64::MAX as f64);
        Value::Opaque(*ty, whole.map(|real| Term::Const(real as i128)))
    }

    /// Converts as a cast does.
    pub(super) fn convert(&mut self, value: Value, to: &Type, span: Span) -> Result<Value> {
        Ok(match (value, to) {
            (_, Type::Void) => Value::Void,
            (value @ Value::Int(_, IntType::BOOL), Type::Bool) => value,
            (Value::Opaque(opaque, None), Type::Bool) => {
                Self::typed(self.unmodelled(opaque.what, IntType::BOOL, span).truth(), to)
            }
            (value @ (Value::Int(..) | Value::Pointer(..) | Value::Opaque(..)), Type::Bool) => {
                Self::typed(value.truth().unwrap_or(true.into()), to)
            }
            (Value::Int(term, from), Type::Int(to)) => Value::Int(term.convert(from, *to), *to),
            (Value::Opaque(opaque, whole), Type::Int(to)) => {
                let other = self.unmodelled(opaque.what, *to, span);
                Value::Int(
                    whole.map_or(other.clone(), |own| own.clone().fits(*to).select(own, other)),
                    *to,
                )
            }
            (Value::Pointer(Pointer::Null, _), Type::Int(to)) => Value::Int(Term::Const(0), *to),
            (Value::Pointer(..), Type::Int(to)) => {
                Value::Int(self.unmodelled("converting a pointer to an integer", *to, span), *to)
            }
            (Value::Int(term, from), Type::Opaque(to)) => {
                Value::Opaque(*to, self.rounded(term, from, *to))
            }
            (Value::Opaque(from, whole), Type::Opaque(to)) => {
                Value::Opaque(*to, whole.filter(|_| from.size <= to.size && from.what == to.what))
            }
            (value @ (Value::Int(..) | Value::Pointer(..)), Type::Pointer(to)) => {
                Value::Pointer(value.pointer().unwrap_or(Pointer::Foreign), to.clone())
            }
            (value @ Value::Record(..), _) if value.ty() == *to => value,
            (value, _) => {
                let [from, to] = [&value.ty(), to].map(|ty| self.symbols.types.spell(ty));
                return refuse(span, format!("`{from}` cannot be converted to `{to}`"));
            }
        })
    }

    /// The nearest number of a floating-point type, or the even one of two, where that is known.
    fn rounded(&self, value: Term, from: IntType, to: Opaque) -> Option<Term> {
        let digits = [(4, 24), (8, 53), (12, 64), (16, 64)].into_iter();
        let (_, digits) = digits.into_iter().find(|&(size, _)| to == Opaque::float(size))?;
        let bits = from.bits()?;
        // The x87 unit rounds only when it must.
        if bits > digits && (self.symbols.types.model == DataModel::Ilp32 || digits < 53) {
            return None;
        }
        let is_negative = value.clone().compare(CompareOp::Lt, Term::Const(0));
        let size = is_negative.clone().select(Term::Const(0).minus(value.clone()), value.clone());
        let divided = |a: Term, op, b: i128| a.arith(op, IntType::Math, Term::Const(b));
        Some((digits..bits).fold(value, |smaller, bit| {
            let step = 2 << (bit - digits);
            let is_odd = divided(divided(size.clone(), ArithOp::Div, step), ArithOp::Rem, 2);
            let raised = size.clone().plus(is_odd).plus(Term::Const(step / 2 - 1));
            let nearest = divided(raised, ArithOp::Div, step).times(Term::Const(step));
            let signed = is_negative.clone().select(Term::Const(0).minus(nearest.clone()), nearest);
            size.clone().compare(CompareOp::Ge, Term::Const(1 << bit)).select(signed, smaller)
        }))
    }
}
