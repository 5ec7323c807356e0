//! The operators, and the conversions that C applies to their operands.

use lang_c::ast::{self, BinaryOperator, UnaryOperator};

use super::{Checker, Expression};
use crate::cfg::{ArithOp, CompareOp, IntType};
use crate::typed::{Expr, Kind, Lvalue, Type, Update};
use crate::{Result, Span, refuse};

enum Operator {
    Arith(ArithOp),
    Compare(CompareOp),
    Logical(fn(Box<Expr>, Box<Expr>) -> Kind),
    Assign,
    Update(ArithOp),
}

impl Operator {
    fn of(operator: &BinaryOperator) -> Operator {
        use {ArithOp::*, BinaryOperator::*, CompareOp::*, Operator::*};
        match operator {
            Plus | Index => Arith(Add),
            Minus => Arith(Sub),
            Multiply => Arith(Mul),
            Divide => Arith(Div),
            Modulo => Arith(Rem),
            ShiftLeft => Arith(Shl),
            ShiftRight => Arith(Shr),
            BitwiseAnd => Arith(BitAnd),
            BitwiseOr => Arith(BitOr),
            BitwiseXor => Arith(BitXor),
            Less => Compare(Lt),
            LessOrEqual => Compare(Le),
            Greater => Compare(Gt),
            GreaterOrEqual => Compare(Ge),
            Equals => Compare(Eq),
            NotEquals => Compare(Ne),
            LogicalAnd => Logical(Kind::And),
            LogicalOr => Logical(Kind::Or),
            BinaryOperator::Assign => Operator::Assign,
            AssignPlus => Update(Add),
            AssignMinus => Update(Sub),
            AssignMultiply => Update(Mul),
            AssignDivide => Update(Div),
            AssignModulo => Update(Rem),
            AssignShiftLeft => Update(Shl),
            AssignShiftRight => Update(Shr),
            AssignBitwiseAnd => Update(BitAnd),
            AssignBitwiseOr => Update(BitOr),
            AssignBitwiseXor => Update(BitXor),
        }
    }
}

/// The integer promotion.
pub(super) fn promoted(ty: IntType) -> IntType {
    if IntType::INT.includes(ty) { IntType::INT } else { ty }
}

/// The type that the usual arithmetic conversions give, if both are numbers.
fn common(a: &Type, b: &Type) -> Option<Type> {
    let rank = |ty: &IntType| (ty.bits(), matches!(ty, IntType::Unsigned(_)));
    match (a, b) {
        (Type::Opaque(x), Type::Opaque(y)) => Some(if x.size < y.size { b } else { a }.clone()),
        (real @ Type::Opaque(_), whole) | (whole, real @ Type::Opaque(_)) => {
            whole.number().map(|_| real.clone())
        }
        (Type::Float(x), Type::Float(y)) => Some(Type::Float(*x.max(y))),
        (real @ Type::Float(_), whole) | (whole, real @ Type::Float(_)) => {
            whole.integer().map(|_| real.clone())
        }
        _ => {
            let [a, b] = [a.integer()?, b.integer()?].map(promoted);
            Some(Type::Int(std::cmp::max_by_key(a, b, rank)))
        }
    }
}

impl<'a> Checker<'a> {
    /// A conversion that C implies.
    pub(super) fn convert(&self, value: Expr, to: &Type) -> Result<Expr> {
        let span = value.span;
        if value.ty == *to { Ok(value) } else { self.cast(value, to, span) }
    }

    pub(super) fn cast(&self, value: Expr, to: &Type, span: Span) -> Result<Expr> {
        let is_allowed = match (&value.ty, to) {
            (from, to) if from == to || *to == Type::Void => true,
            (Type::Void | Type::Record(_), Type::Bool) => {
                return self.expected("a number or a pointer", &value);
            }
            (Type::Pointer(_), Type::Float(_) | Type::Opaque(_))
            | (Type::Float(_) | Type::Opaque(_), Type::Pointer(_)) => false,
            (Type::Void | Type::Record(_), _) => false,
            (_, to) => !to.is_aggregate() && !matches!(to, Type::Function(_)),
        };
        if !is_allowed {
            let (from, to) = (self.types().spell(&value.ty), self.types().spell(to));
            return refuse(span, format!("`{from}` cannot be converted to `{to}`"));
        }
        Ok(Expr::new(Kind::Convert(value.into()), to.clone(), span))
    }

    pub(super) fn condition(&mut self, expression: &'a Expression) -> Result<Expr> {
        let value = self.value(expression)?;
        self.convert(value, &Type::Bool)
    }

    pub(super) fn expected<T>(&self, what: &str, found: &Expr) -> Result<T> {
        let ty = self.types().spell(&found.ty);
        refuse(found.span, format!("expected {what}, but this is `{ty}`"))
    }

    pub(super) fn mismatch<T>(&self, symbol: &str, a: &Type, b: &Type, span: Span) -> Result<T> {
        let (a, b) = (self.types().spell(a), self.types().spell(b));
        refuse(span, format!("`{symbol}` cannot be applied to `{a}` and `{b}`"))
    }

    pub(super) fn unary(
        &mut self,
        e: &'a ast::UnaryOperatorExpression,
        span: Span,
    ) -> Result<Expr> {
        use UnaryOperator::*;
        let (operator, operand) = (&e.operator.node, &*e.operand);
        let step = match operator {
            Address => return self.address(operand, span),
            Negate => {
                return Ok(Expr::new(Kind::Not(self.condition(operand)?.into()), Type::INT, span));
            }
            PreIncrement | PostIncrement => Some(ArithOp::Add),
            PreDecrement | PostDecrement => Some(ArithOp::Sub),
            Plus | Minus | Complement | Indirection => None,
        };
        if let Some(op) = step {
            let is_postfix = matches!(operator, PostIncrement | PostDecrement);
            return self.update(operand, (op, Expr::int(1, span)), is_postfix, span);
        }
        let value = self.value(operand)?;
        let ty = common(&value.ty, &Type::INT);
        let Some(ty) = ty.filter(|ty| *operator != Complement || ty.integer().is_some()) else {
            return self.expected("a number", &value);
        };
        let value = self.convert(value, &ty)?;
        match operator {
            Minus => self.arithmetic(ArithOp::Sub, Expr::int(0, span), value, span),
            Complement => Ok(Expr::new(Kind::Complement(value.into()), ty, span)),
            _ => Ok(value),
        }
    }

    pub(super) fn binary(
        &mut self,
        e: &'a ast::BinaryOperatorExpression,
        span: Span,
    ) -> Result<Expr> {
        let (left, right) = (&*e.lhs, &*e.rhs);
        match Operator::of(&e.operator.node) {
            Operator::Arith(op) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.arithmetic(op, left, right, span)
            }
            Operator::Compare(op) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.comparison(op, left, right, span)
            }
            Operator::Logical(join) => {
                let (left, right) = (self.condition(left)?, self.condition(right)?);
                Ok(Expr::new(join(left.into(), right.into()), Type::INT, span))
            }
            Operator::Assign => {
                let (target, value) = (self.assignable(left)?, self.value(right)?);
                let (value, ty) = (self.convert(value, &target.ty)?, target.ty.clone());
                Ok(Expr::new(Kind::Assign(target, value.into()), ty, span))
            }
            Operator::Update(op) => {
                let operand = self.value(right)?;
                self.update(left, (op, operand), false, span)
            }
        }
    }

    fn assignable(&mut self, expression: &'a Expression) -> Result<Lvalue> {
        let target = self.lvalue(expression)?;
        if let Type::Array(..) | Type::Function(_) | Type::Void = target.ty {
            let ty = self.types().spell(&target.ty);
            return refuse(target.span, format!("`{ty}` cannot be assigned to"));
        }
        if let Some(object) = target.object() {
            self.object(object).is_assigned = true;
            self.note_use(object, true);
        }
        Ok(target)
    }

    fn update(
        &mut self,
        target: &'a Expression,
        (op, operand): (ArithOp, Expr),
        is_postfix: bool,
        span: Span,
    ) -> Result<Expr> {
        let target = self.assignable(target)?;
        let ty = target.ty.clone();
        match self.operation(op, &ty, &operand.ty) {
            Some([at, right, result]) if result == at => {
                let operand = self.convert(operand, &right)?;
                let update = Update { target, op, at, operand, is_postfix };
                Ok(Expr::new(Kind::Update(update.into()), ty, span))
            }
            _ => self.mismatch(op.symbol(), &ty, &operand.ty, span),
        }
    }

    /// The types that the operands are converted to, and that of the result.
    fn operation(&self, op: ArithOp, a: &Type, b: &Type) -> Option<[Type; 3]> {
        use ArithOp::*;
        let same = |ty: Type, right: &Type| Some([ty.clone(), right.clone(), ty]);
        match (op, a, b) {
            (Sub, Type::Pointer(_), Type::Pointer(_)) => {
                Some([a.clone(), b.clone(), Type::Int(self.types().long())])
            }
            (Add | Sub, Type::Pointer(_), _) => b.integer().and(same(a.clone(), b)),
            (Shl | Shr, ..) => b.integer().and(same(Type::Int(promoted(a.integer()?)), b)),
            _ => {
                let is_any = matches!(op, Add | Sub | Mul | Div);
                let ty = common(a, b).filter(|ty| is_any || ty.integer().is_some())?;
                same(ty.clone(), &ty)
            }
        }
    }

    pub(super) fn arithmetic(&self, op: ArithOp, a: Expr, b: Expr, span: Span) -> Result<Expr> {
        let is_swapped = op == ArithOp::Add && b.ty.target().is_some() && a.ty.integer().is_some();
        let (a, b) = if is_swapped { (b, a) } else { (a, b) };
        let Some([left, right, result]) = self.operation(op, &a.ty, &b.ty) else {
            return self.mismatch(op.symbol(), &a.ty, &b.ty, span);
        };
        let kind = Kind::Arith(op, self.convert(a, &left)?.into(), self.convert(b, &right)?.into());
        Ok(Expr::new(kind, result, span))
    }

    fn comparison(&self, op: CompareOp, a: Expr, b: Expr, span: Span) -> Result<Expr> {
        // CIL writes `p == 0` as `(unsigned long)p == (unsigned long)(void *)0`.
        if let (CompareOp::Eq | CompareOp::Ne, Kind::Convert(pointer)) = (op, &a.kind)
            && pointer.ty.target().is_some()
            && a.ty == Type::Int(self.types().size_t())
            && b.ty.integer().is_some()
            && self.literal_value(b.unconverted()) == Some(0)
        {
            return self.comparison(op, Expr::clone(pointer), Expr::int(0, b.span), span);
        }
        let Some(ty) = common(&a.ty, &b.ty).or_else(|| self.common_pointer(&a, &b)) else {
            return self.mismatch(op.symbol(), &a.ty, &b.ty, span);
        };
        let kind = Kind::Compare(op, self.convert(a, &ty)?.into(), self.convert(b, &ty)?.into());
        Ok(Expr::new(kind, Type::INT, span))
    }

    pub(super) fn conditional(
        &mut self,
        e: &'a ast::ConditionalExpression,
        span: Span,
    ) -> Result<Expr> {
        let condition = self.condition(&e.condition)?;
        let (a, b) = (self.value(&e.then_expression)?, self.value(&e.else_expression)?);
        let ty = match (&a.ty, &b.ty) {
            (Type::Void, _) | (_, Type::Void) => Some(Type::Void),
            (Type::Record(x), Type::Record(y)) if x == y => Some(a.ty.clone()),
            (x, y) => common(x, y).or_else(|| self.common_pointer(&a, &b)),
        };
        let Some(ty) = ty else { return self.mismatch("?:", &a.ty, &b.ty, span) };
        let (a, b) = (self.convert(a, &ty)?, self.convert(b, &ty)?);
        Ok(Expr::new(Kind::Cond(condition.into(), a.into(), b.into()), ty, span))
    }

    /// The type in which a pointer meets another, or an integer.
    fn common_pointer(&self, a: &Expr, b: &Expr) -> Option<Type> {
        let yields = |own: &Expr| {
            own.ty.integer().is_some()
                || own.ty.target().is_some() && self.literal_value(own.unconverted()) == Some(0)
        };
        match (a.ty.target(), b.ty.target()) {
            (_, Some(_)) if yields(a) => Some(b.ty.clone()),
            (Some(_), _) if yields(b) => Some(a.ty.clone()),
            (Some(_), Some(to)) => Some(if **to == Type::Void { b } else { a }.ty.clone()),
            _ => None,
        }
    }
}
