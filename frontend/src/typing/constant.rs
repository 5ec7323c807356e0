//! Constant expressions, and the arithmetic on constant `double`s.

use super::{Checker, Expression};
use crate::cfg::{ArithOp, IntType};
use crate::typed::{Expr, Kind, Lvalue, LvalueKind, Opaque, Type};
use crate::{Result, refuse};

const DOUBLE: Type = Type::Opaque(Opaque::float(8));

/// What may count as a constant.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Leniency {
    /// What has no variable in it, and needs no check.
    Literal,
    /// `const` variables too.
    Known,
    /// What overflows too. It wraps, as in gcc.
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
            Kind::Int(value) => Some(*value),
            Kind::Size(bytes) => bytes.constant(),
            Kind::Load(Lvalue { kind: LvalueKind::Object(object), .. }) => {
                self.file.constants.get(object).copied().filter(|_| leniency > Leniency::Literal)
            }
            Kind::Convert(a) if value.ty == Type::Bool => Some((of(a)? != 0).into()),
            Kind::Convert(a) => Some(ty.wrap(of(a)?)),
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

    /// The same expression, or its value if it is one operation to or on constant `double`s.
    pub(super) fn fold_double(&self, value: Expr) -> Expr {
        let double = |operand: &Expr| if let Kind::Float(own) = operand.kind { own } else { None };
        let whole = |ty: IntType, real: f64| {
            (real.is_finite() && ty.contains(real as i128)).then_some(Kind::Int(real as i128))
        };
        let fold = || match (&value.kind, &value.ty) {
            (Kind::Convert(a), to) if *to == DOUBLE => {
                let whole = || self.evaluate(a, Leniency::Known).map(|whole| whole as f64);
                Some(Kind::Float(Some(double(a).or_else(whole)?)))
            }
            (Kind::Convert(a), Type::Bool) => Some(Kind::Int((double(a)? != 0.0).into())),
            (Kind::Convert(a), Type::Int(ty)) => whole(*ty, double(a)?),
            (Kind::Compare(op, a, b), _) => {
                Some(Kind::Int(op.holds(double(a)?.partial_cmp(&double(b)?)? as i128, 0).into()))
            }
            (Kind::Arith(op, a, b), _) => {
                let (a, b) = (double(a)?, double(b)?);
                let result = match op {
                    ArithOp::Add => a + b,
                    ArithOp::Sub => a - b,
                    ArithOp::Mul => a * b,
                    _ => a / b,
                };
                result.is_finite().then_some(Kind::Float(Some(result)))
            }
            _ => None,
        };
        match fold() {
            Some(kind) => Expr { kind, ..value },
            None => value,
        }
    }
}
