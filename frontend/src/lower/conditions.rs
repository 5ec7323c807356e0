//! Conditions, and the operators that may skip an operand: `&&`, `||` and `?:`.
//!
//! An operand without effects stays part of one expression, and only its checks are guarded. One
//! with effects needs a branch.

use super::Lowerer;
use crate::cfg::NodeId;
use crate::typed::{Expr, Kind, Place, Pointer, Type, Value};
use crate::{Result, Span};

impl Lowerer<'_> {
    /// Goes on where a condition holds, and gives the node where it does not.
    pub(super) fn branch(&mut self, condition: &Expr) -> Result<NodeId> {
        let span = condition.span;
        match &condition.kind {
            Kind::Convert(inner) if condition.ty == Type::Bool && inner.ty.integer().is_some() => {
                self.branch(inner)
            }
            Kind::And(left, right) if !right.is_pure => {
                let (first, second) = (self.branch(left)?, self.branch(right)?);
                let yes = std::mem::replace(&mut self.at, first);
                self.admit([second], span);
                Ok(std::mem::replace(&mut self.at, yes))
            }
            Kind::Or(left, right) if !right.is_pure => {
                let otherwise = self.branch(left)?;
                let yes = std::mem::replace(&mut self.at, otherwise);
                let no = self.branch(right)?;
                self.admit([yes], span);
                Ok(no)
            }
            Kind::Not(inner)
                if matches!(inner.unconverted().kind, Kind::And(..) | Kind::Or(..))
                    && !inner.is_pure =>
            {
                let yes = self.branch(inner)?;
                Ok(std::mem::replace(&mut self.at, yes))
            }
            _ => {
                let holds = self.integer(condition)?.truth();
                Ok(self.fork(holds, span))
            }
        }
    }

    /// The value of `&&` or `||`.
    pub(super) fn logical(&mut self, expression: &Expr) -> Result<Value> {
        let span = expression.span;
        match &expression.kind {
            Kind::And(left, right) if right.is_pure => {
                let left = self.integer(left)?;
                Ok(Value::int(
                    left.clone().and(self.guarded(left, span, |this| this.integer(right))?),
                ))
            }
            Kind::Or(left, right) if right.is_pure => {
                let left = self.integer(left)?;
                let right =
                    self.guarded(left.clone().negated(), span, |this| this.integer(right))?;
                Ok(Value::int(left.or(right)))
            }
            _ => {
                let no = self.branch(expression)?;
                let arms = vec![(self.at, Value::int(true)), (no, Value::int(false))];
                self.merge(arms, &Type::INT, span)
            }
        }
    }

    pub(super) fn conditional(
        &mut self,
        condition: &Expr,
        [then, otherwise]: [&Expr; 2],
        ty: &Type,
        span: Span,
    ) -> Result<Value> {
        if !then.is_pure || !otherwise.is_pure || ty.is_aggregate() {
            let (no, first) = (self.branch(condition)?, self.value(then)?);
            let after_then = std::mem::replace(&mut self.at, no);
            let second = self.value(otherwise)?;
            return self.merge(vec![(after_then, first), (self.at, second)], ty, span);
        }
        let condition = self.integer(condition)?;
        let a = self.guarded(condition.clone(), span, |this| this.value(then))?;
        let b = self.guarded(condition.clone().negated(), span, |this| this.value(otherwise))?;
        Ok(match (a, b) {
            (Value::Int(a, ty), Value::Int(b, _)) => Value::Int(condition.select(a, b), ty),
            (Value::Pointer(a, to), Value::Pointer(b, _)) => {
                Value::Pointer(Pointer::select(condition, a, b), to)
            }
            (Value::Float(a, ty), Value::Float(b, _)) => Value::Float(condition.select(a, b), ty),
            _ => Self::opaque(ty),
        })
    }

    /// Joins several nodes, each with a value, into one with a value of the type.
    pub(super) fn merge(
        &mut self,
        arms: Vec<(NodeId, Value)>,
        ty: &Type,
        span: Span,
    ) -> Result<Value> {
        let (result, mut ends) = (self.temporary(ty.clone(), span), Vec::new());
        for (end, value) in arms {
            self.at = end;
            let value = self.convert(value, ty, span)?;
            self.store(Place::Object(result), value, span);
            ends.push(self.set_aside());
        }
        self.admit(ends, span);
        Ok(self.contents(result))
    }
}
