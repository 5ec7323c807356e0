//! Arithmetic and conversions of `float` and `double`.

use super::Lowerer;
use crate::cfg::{ArithOp, CompareOp, FloatOp, FloatType, InputKind, IntType};
use crate::typed::{Expr, Kind, Term, Value};
use crate::{DataModel, Span};

impl Lowerer<'_> {
    pub(super) fn float_arithmetic(
        &mut self,
        op: ArithOp,
        ty: FloatType,
        [a, b]: [Term; 2],
        span: Span,
    ) -> Value {
        if self.symbols.types.model == DataModel::Ilp32 {
            let rounding = "that each floating-point result is rounded, as with -mfpmath=sse";
            self.take_for_granted(rounding, span);
        }
        Value::Float(a.float(FloatOp::of(op), ty, b), ty)
    }

    /// Dividing by zero gives an infinity with the sign of that zero. Only an integer's and a
    /// literal's is known.
    pub(super) fn signed_by_zero(
        &mut self,
        quotient: Value,
        (divisor, written): (&Value, &Expr),
        span: Span,
    ) -> Value {
        let source = written.unconverted();
        let is_known = source.ty.integer().is_some() || matches!(source.kind, Kind::Float(_));
        let (Value::Float(quotient, ty), Value::Float(divisor, _), false) =
            (quotient.clone(), divisor, is_known)
        else {
            return quotient;
        };
        let is_zero = divisor.clone().equals(Term::Const(0));
        if is_zero.constant() == Some(0) {
            return Value::Float(quotient, ty);
        }
        let is_negative = self.unmodelled("the sign of a floating-point zero", IntType::BOOL, span);
        let opposite = Term::Const(0).float(FloatOp::Sub, ty, quotient.clone());
        Value::Float(is_zero.and(is_negative).select(opposite, quotient), ty)
    }

    /// A number that does not fit gives any value, as Annex F of the standard says.
    pub(super) fn truncated(
        &mut self,
        value: Term,
        from: FloatType,
        to: IntType,
        span: Span,
    ) -> Term {
        let whole = value.mapped(FloatOp::ToInt, from);
        let (fits, kind) = match to.is_wide() {
            true => {
                let is_near = whole.clone().compare(CompareOp::Gt, Term::Const(-FloatOp::BEYOND));
                let is_near =
                    is_near.and(whole.clone().compare(CompareOp::Lt, Term::Const(FloatOp::BEYOND)));
                let what = "converting so large a floating-point number";
                (is_near.and(whole.clone().fits(to)), InputKind::Unmodelled(what.into()))
            }
            false => (whole.clone().fits(to), InputKind::Unspecified),
        };
        if fits.constant() == Some(1) {
            return whole;
        }
        fits.select(whole, self.arbitrary(to, kind, span))
    }
}
