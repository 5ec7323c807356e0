//! Arithmetic, comparison and conversion, with the checks that they need.

use super::Lowerer;
use crate::cfg::{ArithOp, CheckKind, CompareOp, Explanation, FloatOp, InputKind, IntType};
use crate::graph::{Op, Relation};
use crate::typed::{Atom, Pointer, Term, Type, Value};
use crate::{Property, Result, Span, refuse};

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
            (Value::Float(a, ty), Value::Float(b, _)) => {
                self.float_arithmetic(op, ty, [a, b], span)
            }
            _ => Self::opaque(ty),
        }
    }

    pub(super) fn comparison(&mut self, op: CompareOp, a: Value, b: Value, span: Span) -> Term {
        match (a, b) {
            (Value::Int(a, _), Value::Int(b, _)) => a.compare(op, b),
            (Value::Float(a, ty), Value::Float(b, _)) => a.compare_floats(op, ty, b),
            (Value::Pointer(left, _), Value::Pointer(right, _)) => {
                let holds = left.clone().compare(op, right.clone());
                self.emit(Op::Relate { left, right, relation: Relation::Comparison }, span);
                holds
            }
            (other, _) => {
                let what = if let Value::Opaque(ty) = other { ty.what } else { "this comparison" };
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
        let least = ty.range().map_or(-i128::MAX, |(least, _)| least);
        let fits = match op {
            Add | Sub | Mul if result != a && result != b => result.clone().fits(ty),
            Div | Rem => {
                self.check(CheckKind::DivByZero, b.clone().truth(), span, |_| {
                    Explanation::new(format!("{{}} {symbol} {{}} divides by zero"), operands())
                });
                let is_least = match ty.is_wide() {
                    true => a.clone().compare(CompareOp::Lt, Term::Const(least)),
                    false => a.clone().equals(Term::Const(least)),
                };
                is_least.and(b.clone().equals(Term::Const(-1))).negated()
            }
            Shl | Shr => {
                let bits = ty.bits().map_or(0, i128::from);
                self.check(CheckKind::Shift, b.clone().is_below(Term::Const(bits)), span, |_| {
                    let template = format!("the shift count {{}} is outside 0..{}", bits - 1);
                    Explanation::new(template, [b.clone()])
                });
                let within =
                    |op, end| a.clone().compare(op, Term::Const(end).arith(Shr, ty, b.clone()));
                // In ISO C, a signed result that does not fit is an overflow. In gcc it wraps.
                match ty.range() {
                    Some((min, max))
                        if op == Shl && self.options.property == Some(Property::NoOverflow) =>
                    {
                        within(CompareOp::Ge, min).and(within(CompareOp::Le, max))
                    }
                    _ => true.into(),
                }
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

    /// A value of a type that is not modelled.
    pub(super) fn opaque(ty: &Type) -> Value {
        if let Type::Opaque(ty) = ty { Value::Opaque(*ty) } else { Value::Void }
    }

    /// Converts as a cast does.
    pub(super) fn convert(&mut self, value: Value, to: &Type, span: Span) -> Result<Value> {
        Ok(match (value, to) {
            (_, Type::Void) => Value::Void,
            (value @ Value::Int(_, IntType::BOOL), Type::Bool) => value,
            (Value::Opaque(opaque), Type::Bool) => {
                Self::typed(self.unmodelled(opaque.what, IntType::BOOL, span).truth(), to)
            }
            (value @ (Value::Int(..) | Value::Pointer(..) | Value::Float(..)), Type::Bool) => {
                Self::typed(value.truth().unwrap_or(true.into()), to)
            }
            (Value::Int(term, from), Type::Int(to)) => Value::Int(term.convert(from, *to), *to),
            (Value::Float(term, from), Type::Int(to)) => {
                Value::Int(self.truncated(term, from, *to, span), *to)
            }
            (Value::Int(term, _), Type::Float(to)) => {
                Value::Float(term.mapped(FloatOp::FromInt, *to), *to)
            }
            (Value::Float(term, from), Type::Float(to)) => Value::Float(
                if from == *to { term } else { term.mapped(FloatOp::FromFloat, *to) },
                *to,
            ),
            (Value::Opaque(opaque), Type::Int(_) | Type::Float(_)) => {
                self.input(to, InputKind::Unmodelled(opaque.what.into()), span)
            }
            (Value::Pointer(Pointer::Null, _), Type::Int(to)) => Value::Int(Term::Const(0), *to),
            (Value::Pointer(..), Type::Int(to)) => {
                Value::Int(self.unmodelled("converting a pointer to an integer", *to, span), *to)
            }
            (Value::Int(..) | Value::Float(..) | Value::Opaque(_), Type::Opaque(to)) => {
                Value::Opaque(*to)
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
}
