//! Constant expressions.

use super::{Checker, Expression};
use crate::cfg::{ArithOp, FloatOp};
use crate::typed::{Expr, Kind, Lvalue, LvalueKind, Type};
use crate::{Result, refuse};

/// What may count as a constant.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Leniency {
    /// What has no variable in it, and needs no check.
    Literal,
    /// `const` variables too, and what overflows. It wraps, as in gcc.
    Required,
}

impl<'a> Checker<'a> {
    pub(super) fn constant(&mut self, expression: &'a Expression) -> Result<i128> {
        let value = self.integer(expression)?;
        self.required_constant(&value).map_or_else(|| refuse(value.span, "expected a constant"), Ok)
    }

    /// The value of an integer where C allows nothing but a constant.
    pub(super) fn required_constant(&self, value: &Expr) -> Option<i128> {
        self.evaluate(value, Leniency::Required)
    }

    /// The value of an integer that is made of literals alone.
    pub(super) fn literal_value(&self, value: &Expr) -> Option<i128> {
        self.evaluate(value, Leniency::Literal)
    }

    fn evaluate(&self, value: &Expr, leniency: Leniency) -> Option<i128> {
        let (ty, of) = (value.ty.integer()?, |operand| self.evaluate(operand, leniency));
        match &value.kind {
            _ if ty.is_wide() => None,
            Kind::Int(value) => Some(*value),
            Kind::Size(bytes) => bytes.constant(),
            Kind::Load(Lvalue { kind: LvalueKind::Object(object), .. }) => {
                self.file.constants.get(object).copied().filter(|_| leniency > Leniency::Literal)
            }
            Kind::Convert(a) if value.ty == Type::Bool => Some((of(a)? != 0).into()),
            Kind::Convert(a) => match a.ty {
                Type::Float(from) => {
                    let whole = FloatOp::ToInt.apply(from, self.evaluate_float(a, leniency)?, 0);
                    ty.contains(whole).then_some(whole)
                }
                _ => Some(ty.wrap(of(a)?)),
            },
            Kind::Arith(op, a, b) => {
                let (a, b) = (of(a)?, of(b)?);
                let is_shift = matches!(op, ArithOp::Shl | ArithOp::Shr);
                let result = op
                    .apply(ty, a, b)
                    .filter(|_| !is_shift || b < ty.bits().unwrap_or(0).into())?;
                let fits = ty.contains(result) && (*op != ArithOp::Rem || ty.contains(a / b));
                (fits || leniency == Leniency::Required).then(|| ty.wrap(result))
            }
            Kind::Complement(a) => Some(ty.wrap(!of(a)?)),
            Kind::Compare(op, a, b) => Some(op.holds(of(a)?, of(b)?).into()),
            Kind::Not(a) => Some((of(a)? == 0).into()),
            Kind::And(a, b) => Some((of(a)? != 0 && of(b)? != 0).into()),
            Kind::Or(a, b) => Some((of(a)? != 0 || of(b)? != 0).into()),
            Kind::Cond(condition, a, b) => of(if of(condition)? != 0 { a } else { b }),
            _ => None,
        }
    }

    /// The ordinal of a floating-point constant.
    fn evaluate_float(&self, value: &Expr, leniency: Leniency) -> Option<i128> {
        let (Type::Float(ty), of) = (&value.ty, |operand| self.evaluate_float(operand, leniency))
        else {
            return None;
        };
        let (op, a, b) = match &value.kind {
            Kind::Float(ordinal) => return *ordinal,
            Kind::Convert(a) if a.ty == value.ty => return of(a),
            Kind::Convert(a) if a.ty.integer().is_some() => {
                (FloatOp::FromInt, self.evaluate(a, leniency)?, 0)
            }
            Kind::Convert(a) => (FloatOp::FromFloat, of(a)?, 0),
            Kind::Arith(op, a, b) => (FloatOp::of(*op), of(a)?, of(b).filter(|&b| b != 0)?),
            _ => return None,
        };
        Some(op.apply(*ty, a, b))
    }
}
