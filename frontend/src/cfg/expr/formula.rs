//! Quantifiers and sums, which only specifications have.

use super::Expr;
use crate::cfg::{BinderId, InputId};

/// A bound variable. No formula binds the same one twice, so substitution captures none.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: String,
    /// What a run is asked for a value that decides a quantifier, where there are too many to try.
    /// The indices of the request are the values of the variables that are bound around it.
    pub candidate: InputId,
}

/// The integers from `low` up to but excluding `end`, as the values of a bound variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Range<R> {
    pub binder: BinderId,
    pub low: Option<Expr<R>>,
    pub end: Option<Expr<R>>,
}

/// The values of `body` over a range, combined into one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fold<R> {
    pub op: FoldOp,
    pub range: Range<R>,
    pub body: Expr<R>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FoldOp {
    Forall,
    Exists,
    /// Its range has both limits.
    Sum,
}

impl FoldOp {
    /// The value over an empty range.
    pub fn unit(self) -> i128 {
        (self == FoldOp::Forall).into()
    }
}

impl<R> Range<R> {
    /// The same variable between other limits.
    pub fn map<S>(&self, mut convert: impl FnMut(&Expr<R>) -> Expr<S>) -> Range<S> {
        let [low, end] = [&self.low, &self.end].map(|limit| limit.as_ref().map(&mut convert));
        Range { binder: self.binder, low, end }
    }
}

impl<R: Clone + PartialEq> Expr<R> {
    /// Whether there is a fold outside the reads.
    pub fn has_fold(&self) -> bool {
        matches!(self, Expr::Fold(_)) || self.operands().any(Self::has_fold)
    }

    /// This expression, folded over a range.
    pub fn fold(self, op: FoldOp, range: Range<R>) -> Self {
        let body = if op == FoldOp::Sum { self } else { self.truth() };
        let [low, end] = [&range.low, &range.end].map(|limit| limit.as_ref()?.constant());
        let is_empty = low.zip(end).is_some_and(|(low, end)| end <= low);
        if is_empty || body.constant() == Some(op.unit()) {
            return Expr::Const(op.unit());
        }
        Expr::Fold(Fold { op, range, body }.into())
    }
}
