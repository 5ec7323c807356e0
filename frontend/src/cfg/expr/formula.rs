//! Quantifiers, sums and recursive functions, which only specifications have.

use std::sync::Arc;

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

/// A recursive function at some arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Application<R> {
    /// Its name shows how to write an application: `count{@}({*}, {})` takes a label, a pointer and
    /// an integer. The argument for a pointer is its offset.
    pub function: BinderId,
    /// `None` for a call from within the innermost definition.
    pub definition: Option<Arc<Definition<R>>>,
    pub arguments: Vec<Expr<R>>,
}

/// A function as it is for one application, which has fixed the arrays and the state that it reads.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Definition<R> {
    pub parameters: Vec<BinderId>,
    /// Where nothing is known of the value, it is the function at its own parameters.
    pub body: Expr<R>,
    /// What else holds of it.
    pub laws: Vec<Expr<R>>,
    /// Cells of the arrays that it depends on, whatever the body shows.
    pub reads: Vec<Expr<R>>,
}

impl<R> Definition<R> {
    pub fn parts(&self) -> impl Iterator<Item = &Expr<R>> {
        [&self.body].into_iter().chain(&self.laws).chain(&self.reads)
    }
}

impl<R> Application<R> {
    pub(super) fn parts(&self) -> impl Iterator<Item = &Expr<R>> {
        self.arguments.iter().chain(self.definition.iter().flat_map(|own| own.parts()))
    }

    pub(super) fn map<S>(&self, mut convert: impl FnMut(&Expr<R>) -> Expr<S>) -> Application<S> {
        let arguments = self.arguments.iter().map(&mut convert).collect();
        let definition = self.definition.as_ref().map(|own| {
            let (body, parameters) = (convert(&own.body), own.parameters.clone());
            let [laws, reads] =
                [&own.laws, &own.reads].map(|all| all.iter().map(&mut convert).collect());
            Definition { parameters, body, laws, reads }.into()
        });
        Application { function: self.function, definition, arguments }
    }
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
    /// Whether there is a fold outside the reads and the definitions.
    pub fn has_fold(&self) -> bool {
        match self {
            Expr::Fold(_) => true,
            Expr::Apply(own) => own.arguments.iter().any(Self::has_fold),
            _ => self.operands().any(Self::has_fold),
        }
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
