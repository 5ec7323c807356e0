//! Assignment, compound assignment, increment and decrement.

use lang_c::ast;

use super::facts::is_pure;
use super::{Expression, Lowerer, Value, refuse};
use crate::cfg::ArithOp;
use crate::ir::{Mode, Place, Term, Type};
use crate::{Result, Span};

/// What the context needs of an expression, so that `i++;` costs no temporary.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Effect,
    Value,
    /// The value from before the assignment.
    OldValue,
}

impl Wanted {
    /// What a postfix operator gives.
    pub(super) fn or_old(self) -> Wanted {
        if self == Wanted::Effect { self } else { Wanted::OldValue }
    }
}

impl<'a> Lowerer<'a> {
    /// `left = right`, or `left op= right`.
    pub(super) fn assign(
        &mut self,
        left: &'a Expression,
        op: Option<ArithOp>,
        right: &'a Expression,
        wanted: Wanted,
        span: Span,
    ) -> Result<Value> {
        // gcc evaluates the right side first, unless it is a call whose result is stored as it is.
        let (place, ty, value);
        if op.is_none() && matches!(right.node, ast::Expression::Call(_)) {
            let (found, found_type) = self.assignable(left)?;
            (place, ty) = (self.pin_place(found, span), found_type);
            value = self.value(right)?;
        } else {
            let found = self.value(right)?;
            value = if is_pure(left) { found } else { self.pin(found, span) };
            (place, ty) = self.assignable(left)?;
        }
        let Some(op) = op else {
            let value = self.convert(value, &ty, self.span(right))?;
            self.access(&place, Mode::Write, left);
            return Ok(self.write(place, &ty, value, wanted, span));
        };
        self.update((place, ty), left, (op, value), wanted, span)
    }

    /// `++` or `--`.
    pub(super) fn step(
        &mut self,
        operand: &'a Expression,
        op: ArithOp,
        wanted: Wanted,
        span: Span,
    ) -> Result<Value> {
        let target = self.assignable(operand)?;
        self.update(target, operand, (op, Value::int(Term::Const(1))), wanted, span)
    }

    fn assignable(&mut self, expression: &'a Expression) -> Result<(Place, Type)> {
        match self.place(expression)? {
            (_, ty @ (Type::Array(..) | Type::Function(_) | Type::Void)) => {
                let ty = self.types().spell(&ty);
                refuse(self.span(expression), format!("`{ty}` cannot be assigned to"))
            }
            target => Ok(target),
        }
    }

    fn update(
        &mut self,
        (place, ty): (Place, Type),
        written: &'a Expression,
        (op, operand): (ArithOp, Value),
        wanted: Wanted,
        span: Span,
    ) -> Result<Value> {
        self.access(&place, Mode::Update, written);
        let current = self.contents(place.clone(), &ty);
        let old = (wanted == Wanted::OldValue).then(|| self.snapshot(current.clone(), span));
        let new = self.arithmetic(op, current, operand, span)?;
        let new = self.convert(new, &ty, span)?;
        let new = self.write(place, &ty, new, wanted, span);
        Ok(old.unwrap_or(new))
    }

    /// Stores a value, and gives it back in a form that the store has not changed.
    fn write(
        &mut self,
        place: Place,
        ty: &Type,
        value: Value,
        wanted: Wanted,
        span: Span,
    ) -> Value {
        if wanted != Wanted::Value {
            self.store(place, value, span);
            Value::Void
        } else if place.variable().is_some() {
            self.store(place.clone(), value, span);
            self.contents(place, ty)
        } else {
            let value = self.snapshot(value, span);
            self.store(place, value.clone(), span);
            value
        }
    }
}
