//! Arithmetic and comparison, with C's conversions and the checks that they need.

use lang_c::ast::{self, BinaryOperator, UnaryOperator};

use super::assignment::Wanted;
use super::{Lowerer, Value, refuse};
use crate::cfg::{ArithOp, CheckKind, CompareOp, Explanation, IntType};
use crate::ir::{Atom, Op, Opaque, Pointer, Relation, Term, Type};
use crate::{Result, Span};

/// A binary operator, by how its operands are evaluated.
pub(super) enum Operator {
    Strict(Strict),
    Logical(Logical),
    Assign(Option<ArithOp>),
}

#[derive(Clone, Copy)]
pub(super) enum Strict {
    Arith(ArithOp),
    Compare(CompareOp),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Logical {
    And,
    Or,
}

impl Operator {
    pub(super) fn of(operator: &BinaryOperator) -> Operator {
        use {ArithOp::*, BinaryOperator::*, CompareOp::*};
        let arith = |op| Operator::Strict(Strict::Arith(op));
        let compare = |op| Operator::Strict(Strict::Compare(op));
        let update = |op| Operator::Assign(Some(op));
        match operator {
            Plus | Index => arith(Add),
            Minus => arith(Sub),
            Multiply => arith(Mul),
            Divide => arith(Div),
            Modulo => arith(Rem),
            ShiftLeft => arith(Shl),
            ShiftRight => arith(Shr),
            BitwiseAnd => arith(BitAnd),
            BitwiseOr => arith(BitOr),
            BitwiseXor => arith(BitXor),
            Less => compare(Lt),
            LessOrEqual => compare(Le),
            Greater => compare(Gt),
            GreaterOrEqual => compare(Ge),
            Equals => compare(Eq),
            NotEquals => compare(Ne),
            LogicalAnd => Operator::Logical(Logical::And),
            LogicalOr => Operator::Logical(Logical::Or),
            Assign => Operator::Assign(None),
            AssignPlus => update(Add),
            AssignMinus => update(Sub),
            AssignMultiply => update(Mul),
            AssignDivide => update(Div),
            AssignModulo => update(Rem),
            AssignShiftLeft => update(Shl),
            AssignShiftRight => update(Shr),
            AssignBitwiseAnd => update(BitAnd),
            AssignBitwiseOr => update(BitOr),
            AssignBitwiseXor => update(BitXor),
        }
    }
}

/// The integer promotion.
pub(super) fn promoted(ty: IntType) -> IntType {
    if IntType::INT.includes(ty) { IntType::INT } else { ty }
}

/// The type that the usual arithmetic conversions give.
pub(super) fn common(a: IntType, b: IntType) -> IntType {
    let rank = |ty: &IntType| (ty.bits().unwrap_or(u8::MAX), matches!(ty, IntType::Unsigned(_)));
    std::cmp::max_by_key(promoted(a), promoted(b), rank)
}

/// The type of an operation on two numbers, if it is not modelled.
pub(super) fn common_opaque(a: &Value, b: &Value) -> Option<Opaque> {
    match (a, b) {
        (Value::Opaque(a, _), Value::Opaque(b, _)) => Some(if a.size < b.size { *b } else { *a }),
        (Value::Opaque(ty, _), Value::Int(..)) | (Value::Int(..), Value::Opaque(ty, _)) => {
            Some(*ty)
        }
        _ => None,
    }
}

/// Two integers in their common type.
pub(super) fn balanced(left: &Value, right: &Value) -> Option<(Term, Term, IntType)> {
    // A whole literal such as `1e6` compares with a narrow integer just as the integer would.
    let whole = |value: &Value, other: &Value| match (value, other) {
        (Value::Int(term, ty), _) => Some((term.clone(), *ty)),
        (Value::Opaque(_, Some(literal)), Value::Int(_, ty))
            if literal.fract() == 0.0 && ty.bits().is_some_and(|bits| bits <= 32) =>
        {
            Some((Term::Const(*literal as i64 as i128), IntType::Signed(64)))
        }
        _ => None,
    };
    let ((a, from_a), (b, from_b)) = (whole(left, right)?, whole(right, left)?);
    let ty = common(from_a, from_b);
    Some((a.convert(from_a, ty), b.convert(from_b, ty), ty))
}

impl<'a> Lowerer<'a> {
    pub(super) fn unary(
        &mut self,
        expression: &'a ast::UnaryOperatorExpression,
        wanted: Wanted,
        span: Span,
    ) -> Result<Value> {
        use UnaryOperator::*;
        let (operator, operand) = (&expression.operator.node, &*expression.operand);
        match operator {
            Address => return self.address(operand),
            Negate => return Ok(Value::int(self.condition(operand)?.negated())),
            PreIncrement => return self.step(operand, ArithOp::Add, wanted, span),
            PreDecrement => return self.step(operand, ArithOp::Sub, wanted, span),
            PostIncrement => return self.step(operand, ArithOp::Add, wanted.or_old(), span),
            PostDecrement => return self.step(operand, ArithOp::Sub, wanted.or_old(), span),
            Plus | Minus | Complement | Indirection => {}
        }
        let (term, ty) = match self.value(operand)? {
            Value::Int(term, ty) => (term, promoted(ty)),
            Value::Opaque(ty, literal) => {
                let sign = if *operator == Minus { -1.0 } else { 1.0 };
                return Ok(Value::Opaque(ty, literal.map(|value| sign * value)));
            }
            other => return self.expected("a number", &other, self.span(operand)),
        };
        let result = match operator {
            Minus => self.checked(ArithOp::Sub, ty, Term::Const(0), term, span),
            Complement => Term::Const(ty.wrap(-1)).arith(ArithOp::Sub, ty, term),
            _ => term,
        };
        Ok(Value::Int(result, ty))
    }

    pub(super) fn binary(
        &mut self,
        op: Strict,
        left: Value,
        right: Value,
        span: Span,
    ) -> Result<Value> {
        match op {
            Strict::Arith(op) => self.arithmetic(op, left, right, span),
            Strict::Compare(op) => self.comparison(op, left, right, span).map(Value::int),
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        op: ArithOp,
        left: Value,
        right: Value,
        span: Span,
    ) -> Result<Value> {
        use ArithOp::*;
        if let Some(opaque) = common_opaque(&left, &right) {
            let fold = |(a, b): (f64, f64)| match op {
                Add => Some(a + b),
                Sub => Some(a - b),
                Mul => Some(a * b),
                Div => Some(a / b).filter(|quotient| quotient.is_finite()),
                _ => None,
            };
            return Ok(Value::Opaque(opaque, left.double().zip(right.double()).and_then(fold)));
        }
        Ok(match (op, left, right) {
            (Shl | Shr, Value::Int(a, ty), Value::Int(b, _)) => {
                Value::Int(self.checked(op, promoted(ty), a, b, span), promoted(ty))
            }
            (_, Value::Int(a, from_a), Value::Int(b, from_b)) => {
                let ty = common(from_a, from_b);
                let (a, b) = (a.convert(from_a, ty), b.convert(from_b, ty));
                Value::Int(self.checked(op, ty, a, b, span), ty)
            }
            (Add | Sub, Value::Pointer(base, to), Value::Int(count, _))
            | (Add, Value::Int(count, _), Value::Pointer(base, to)) => {
                let count = if op == Sub { Term::Const(0).minus(count) } else { count };
                Value::Pointer(base.offset(count, to.clone()), to)
            }
            (Sub, Value::Pointer(left, to), Value::Pointer(right, _)) => {
                let (a, b) = (left.clone().into(), right.clone().into());
                self.emit(Op::Relate { left, right, relation: Relation::Distance }, span);
                Value::Int(Term::Read(Atom::Difference(a, b, to)), self.types().long())
            }
            (_, left, right) => return self.mismatch(op.symbol(), &left, &right, span),
        })
    }

    pub(super) fn comparison(
        &mut self,
        op: CompareOp,
        left: Value,
        right: Value,
        span: Span,
    ) -> Result<Term> {
        if let Some((a, b, _)) = balanced(&left, &right) {
            return Ok(a.compare(op, b));
        }
        if let Some(opaque) = common_opaque(&left, &right) {
            if let Some(order) =
                left.double().zip(right.double()).and_then(|(a, b)| a.partial_cmp(&b))
            {
                return Ok(op.holds(order as i128, 0).into());
            }
            return Ok(self.unmodelled(opaque.what, IntType::BOOL, span).truth());
        }
        let (Some(a), Some(b)) = (as_pointer(&left), as_pointer(&right)) else {
            return self.mismatch(op.symbol(), &left, &right, span);
        };
        let relation = Relation::Comparison;
        self.emit(Op::Relate { left: a.clone(), right: b.clone(), relation }, span);
        Ok(a.compare(op, b))
    }

    pub(super) fn mismatch<T>(&self, symbol: &str, a: &Value, b: &Value, span: Span) -> Result<T> {
        let (a, b) = (self.types().spell(&a.ty()), self.types().spell(&b.ty()));
        refuse(span, format!("`{symbol}` cannot be applied to `{a}` and `{b}`"))
    }

    /// An operation on integers of one type, after the checks that it is defined.
    fn checked(&mut self, op: ArithOp, ty: IntType, a: Term, b: Term, span: Span) -> Term {
        use ArithOp::*;
        let symbol = op.symbol();
        let operands = || [a.clone(), b.clone()];
        let result = a.clone().arith(op, ty, b.clone());
        let fits = match (op, ty.range()) {
            (Add | Sub | Mul, _) if result != a && result != b => result.clone().fits(ty),
            (Div | Rem, Some((min, _))) => {
                self.check(CheckKind::DivByZero, b.clone().truth(), span, |_| {
                    Explanation::new(format!("{{}} {symbol} {{}} divides by zero"), operands())
                });
                let is_least = a.clone().equals(Term::Const(min));
                is_least.and(b.clone().equals(Term::Const(-1))).negated()
            }
            (Shl | Shr, _) => {
                let bits = ty.bits().map_or(0, i128::from);
                self.check(CheckKind::Shift, b.clone().is_below(Term::Const(bits)), span, |_| {
                    let template = format!("the shift count {{}} is outside 0..{}", bits - 1);
                    Explanation::new(template, [b.clone()])
                });
                true.into()
            }
            _ => true.into(),
        };
        if matches!(ty, IntType::Signed(_)) {
            self.check(CheckKind::Overflow, fits, span, |this| {
                let name = this.types().spell(&Type::Int(ty));
                Explanation::new(format!("{{}} {symbol} {{}} does not fit in `{name}`"), operands())
            });
        }
        // No run goes on from an overflow, but a constant such as an enumerator wraps, as in gcc.
        result.constant().map_or(result, |value| Term::Const(ty.wrap(value)))
    }
}

/// A pointer, or an integer as a cast would make it one.
pub(super) fn as_pointer(value: &Value) -> Option<Pointer> {
    match value {
        Value::Pointer(pointer, _) => Some(pointer.clone()),
        Value::Int(term, _) => Some(Pointer::select(term.clone(), Pointer::Foreign, Pointer::Null)),
        _ => None,
    }
}
