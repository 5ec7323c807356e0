//! Constructors of expressions that fold constants.

use std::sync::Arc;

use super::{ArithOp, CompareOp, Expr, FoldOp, IntType};

impl<R: Clone + PartialEq> Expr<R> {
    pub fn arith(self, op: ArithOp, ty: IntType, other: Self) -> Self {
        use ArithOp::*;
        match (op, self.constant(), other.constant()) {
            _ if ty.is_wide() => self.arith_wide(op, ty, other),
            (_, Some(a), Some(b)) => match op.apply(ty, a, b) {
                Some(value) => Expr::Const(value),
                None => Expr::Arith(op, ty, self.into(), other.into()),
            },
            (Add | Sub | Shl | Shr | BitOr | BitXor, _, Some(0)) | (Mul | Div, _, Some(1)) => self,
            (Add | BitOr | BitXor, Some(0), _) | (Mul, Some(1), _) => other,
            (Mul | BitAnd, Some(0), _) | (Mul | BitAnd, _, Some(0)) | (Rem, _, Some(1)) => {
                Expr::Const(0)
            }
            _ => Expr::Arith(op, ty, self.into(), other.into()),
        }
    }

    /// The mathematical sum.
    pub fn plus(self, other: Self) -> Self {
        self.arith(ArithOp::Add, IntType::Math, other)
    }

    /// The mathematical difference.
    pub fn minus(self, other: Self) -> Self {
        self.arith(ArithOp::Sub, IntType::Math, other)
    }

    /// The mathematical product.
    pub fn times(self, other: Self) -> Self {
        self.arith(ArithOp::Mul, IntType::Math, other)
    }

    pub fn convert(self, from: IntType, to: IntType) -> Self {
        match self {
            Expr::Const(value) if !to.is_wide() => Expr::Const(to.wrap(value)),
            _ if to.includes(from) || (self.is_boolean() && to.contains(1)) => self,
            _ if to.is_wide() => self.wrap_wide(to),
            _ => Expr::Convert { from, to, value: self.into() },
        }
    }

    pub fn fits(self, ty: IntType) -> Self {
        match self {
            Expr::Const(value) => ty.contains(value).into(),
            _ if ty.is_wide() => self.fits_wide(ty),
            _ => Expr::Fits(ty, self.into()),
        }
    }

    pub fn compare(self, op: CompareOp, other: Self) -> Self {
        if let (Expr::Cond(condition, a, b), Expr::Const(_)) = (&self, &other)
            && a.constant().and(b.constant()).is_some()
        {
            let arm = |arm: &Self| arm.clone().compare(op, other.clone());
            return Self::clone(condition).select(arm(a), arm(b));
        }
        match (op, self.constant(), other.constant()) {
            (_, Some(a), Some(b)) => op.holds(a, b).into(),
            _ if self == other => op.holds(0, 0).into(),
            (CompareOp::Ne, _, Some(0)) if self.is_boolean() => self,
            (CompareOp::Eq, _, Some(0)) if self.is_boolean() => self.negated(),
            _ => Expr::Compare(op, self.into(), other.into()),
        }
    }

    pub fn equals(self, other: Self) -> Self {
        self.compare(CompareOp::Eq, other)
    }

    /// `0 <= self && self < length`
    pub fn is_below(self, length: Self) -> Self {
        let natural = Expr::Const(0).compare(CompareOp::Le, self.clone());
        natural.and(self.compare(CompareOp::Lt, length))
    }

    /// `self != 0`
    pub fn truth(self) -> Self {
        self.compare(CompareOp::Ne, Expr::Const(0))
    }

    /// `!self`
    pub fn negated(self) -> Self {
        match self {
            Expr::Const(value) => (value == 0).into(),
            Expr::Compare(op, a, b) => Expr::Compare(op.negated(), a, b),
            Expr::Not(inner) => Arc::unwrap_or_clone(inner).truth(),
            _ if self.is_boolean() => Expr::Not(self.into()),
            _ => self.equals(Expr::Const(0)),
        }
    }

    pub fn and(self, other: Self) -> Self {
        match (self.constant(), other.constant()) {
            (Some(0), _) | (_, Some(0)) => false.into(),
            (Some(_), _) => other.truth(),
            (_, Some(_)) => self.truth(),
            _ => Expr::And(self.truth().into(), other.truth().into()),
        }
    }

    pub fn or(self, other: Self) -> Self {
        match (self.constant(), other.constant()) {
            (Some(0), _) => other.truth(),
            (_, Some(0)) => self.truth(),
            (Some(_), _) | (_, Some(_)) => true.into(),
            _ => Expr::Or(self.truth().into(), other.truth().into()),
        }
    }

    pub fn implies(self, other: Self) -> Self {
        self.negated().or(other)
    }

    /// `self ? then : otherwise`
    pub fn select(self, then: Self, otherwise: Self) -> Self {
        match (self.constant(), then.constant(), otherwise.constant()) {
            (Some(0), ..) => otherwise,
            (Some(_), ..) => then,
            _ if then == otherwise => then,
            (_, Some(1), Some(0)) => self.truth(),
            (_, Some(0), Some(1)) => self.negated(),
            (_, _, Some(0)) if then.is_boolean() => self.and(then),
            _ => Expr::Cond(self.truth().into(), then.into(), otherwise.into()),
        }
    }

    /// Whether the form of the expression shows that it is 0 or 1.
    pub fn is_boolean(&self) -> bool {
        match self {
            Expr::Fits(..) | Expr::Compare(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                true
            }
            Expr::Fold(fold) => fold.op != FoldOp::Sum,
            _ => false,
        }
    }
}
