//! Conditions, and the operators that may skip an operand: `&&`, `||` and `?:`.
//!
//! An operand without effects stays part of one expression, and only its checks are guarded. One
//! with effects needs a branch.

use lang_c::ast::{self, UnaryOperator};

use super::facts::is_pure;
use super::operators::{Logical, Operator, common, common_opaque};
use super::{Expression, Lowerer, Point, Value};
use crate::ir::{Place, Pointer, Term, Type};
use crate::{Result, Span};

/// The parts of `left && right` or `left || right`.
fn logical_parts(expression: &Expression) -> Option<(&Expression, Logical, &Expression)> {
    let ast::Expression::BinaryOperator(e) = &expression.node else { return None };
    let Operator::Logical(op) = Operator::of(&e.node.operator.node) else { return None };
    Some((&e.node.lhs, op, &e.node.rhs))
}

impl<'a> Lowerer<'a> {
    pub(super) fn condition(&mut self, expression: &'a Expression) -> Result<Term> {
        let value = self.value(expression)?;
        self.truth(value, self.span(expression))
    }

    /// The points where a condition holds and where it does not.
    pub(super) fn branch(&mut self, expression: &'a Expression) -> Result<(Point, Point)> {
        let span = self.span(expression);
        if let Some((left, op, right)) = logical_parts(expression)
            && !is_pure(right)
        {
            let (yes, no) = self.nested(span, |this| this.branch(left))?;
            self.at = if op == Logical::And { yes } else { no };
            let (then_yes, then_no) = self.nested(span, |this| this.branch(right))?;
            return Ok(match op {
                Logical::And => (then_yes, self.join(no, then_no, span)),
                Logical::Or => (self.join(yes, then_yes, span), then_no),
            });
        }
        if let ast::Expression::UnaryOperator(e) = &expression.node
            && e.node.operator.node == UnaryOperator::Negate
            && logical_parts(&e.node.operand).is_some()
        {
            return self.branch(&e.node.operand).map(|(yes, no)| (no, yes));
        }
        let condition = self.condition(expression)?;
        Ok(self.fork(condition, span))
    }

    /// The value of `&&` or `||`.
    pub(super) fn logical(&mut self, expression: &'a Expression) -> Result<Value> {
        let Some((left, op, right)) = logical_parts(expression).filter(|parts| is_pure(parts.2))
        else {
            let (yes, no) = self.branch(expression)?;
            let arms = vec![(yes, Value::int(true)), (no, Value::int(false))];
            return self.merge(arms, &Type::INT, self.span(expression));
        };
        let left = self.condition(left)?;
        Ok(Value::int(match op {
            Logical::And => left.clone().and(self.guarded(left, |this| this.condition(right))?),
            Logical::Or => {
                left.clone().or(self.guarded(left.negated(), |this| this.condition(right))?)
            }
        }))
    }

    pub(super) fn conditional(
        &mut self,
        expression: &'a ast::ConditionalExpression,
        span: Span,
    ) -> Result<Value> {
        let (then, otherwise) = (&*expression.then_expression, &*expression.else_expression);
        if !is_pure(then) || !is_pure(otherwise) {
            let (yes, no) = self.branch(&expression.condition)?;
            let mut arms = Vec::new();
            for (start, arm) in [(yes, then), (no, otherwise)] {
                self.at = start;
                let value = self.value(arm)?;
                arms.push((self.at, value));
            }
            let ty = self.common_type(&arms[0].1, &arms[1].1, span)?;
            return self.merge(arms, &ty, span);
        }
        let condition = self.condition(&expression.condition)?;
        let a = self.guarded(condition.clone(), |this| this.value(then))?;
        let b = self.guarded(condition.clone().negated(), |this| this.value(otherwise))?;
        let ty = self.common_type(&a, &b, span)?;
        Ok(match (self.convert(a, &ty, span)?, self.convert(b, &ty, span)?) {
            (Value::Int(a, ty), Value::Int(b, _)) => Value::Int(condition.select(a, b), ty),
            (Value::Pointer(a, to), Value::Pointer(b, _)) => {
                Value::Pointer(Pointer::select(condition, a, b), to)
            }
            (a @ Value::Record(..), b) => {
                let (yes, no) = self.fork(condition, span);
                self.merge(vec![(yes, a), (no, b)], &ty, span)?
            }
            (Value::Opaque(ty, _), _) => Value::Opaque(ty, None),
            (void, _) => void,
        })
    }

    /// The type of `?:`.
    fn common_type(&self, a: &Value, b: &Value, span: Span) -> Result<Type> {
        if let Some(opaque) = common_opaque(a, b) {
            return Ok(Type::Opaque(opaque));
        }
        Ok(match (a, b) {
            (Value::Void, _) | (_, Value::Void) => Type::Void,
            (Value::Int(_, a), Value::Int(_, b)) => Type::Int(common(*a, *b)),
            (Value::Int(..) | Value::Pointer(Pointer::Null, _), Value::Pointer(..)) => b.ty(),
            (Value::Pointer(..), Value::Int(..) | Value::Pointer(Pointer::Null, _)) => a.ty(),
            (Value::Pointer(..), Value::Pointer(_, to)) if **to == Type::Void => b.ty(),
            (Value::Pointer(..), Value::Pointer(..)) => a.ty(),
            (Value::Record(_, x), Value::Record(_, y)) if x == y => a.ty(),
            _ => return self.mismatch("?:", a, b, span),
        })
    }

    /// Joins several points, each with a value, into one with a value of the type.
    pub(super) fn merge(
        &mut self,
        mut arms: Vec<(Point, Value)>,
        ty: &Type,
        span: Span,
    ) -> Result<Value> {
        arms.retain(|(end, _)| end.is_some());
        if let [(end, value)] = arms.as_slice() {
            self.at = *end;
            return self.convert(value.clone(), ty, span);
        }
        let result = Place::Object(self.temporary(ty.clone(), span));
        let mut joint = None;
        for (end, value) in arms {
            self.at = end;
            let value = self.convert(value, ty, span)?;
            self.store(result.clone(), value, span);
            joint = self.join(joint, self.at, span);
        }
        self.at = joint;
        Ok(self.contents(result, ty))
    }
}
