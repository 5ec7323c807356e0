//! Expressions by their form, and assignment.

use super::Lowerer;
use crate::cfg::{ArithOp, CheckKind, IntType};
use crate::graph::{Mode, Op};
use crate::typed::{
    Expr, Kind, Lvalue, LvalueKind, ObjectId, Place, Pointer, Term, Type, Update, Value,
};
use crate::{Result, Span, limits, refuse};

impl Lowerer<'_> {
    pub(super) fn value(&mut self, expression: &Expr) -> Result<Value> {
        let value = self.evaluate(expression, true)?;
        Ok(self.spill(value, expression.span))
    }

    /// Lowers an expression for its effects and checks alone.
    pub(super) fn effect(&mut self, expression: &Expr) -> Result<()> {
        self.evaluate(expression, false).map(drop)
    }

    pub(super) fn integer(&mut self, expression: &Expr) -> Result<Term> {
        match self.value(expression)? {
            Value::Int(term, _) => Ok(term),
            _ => refuse(expression.span, "expected an integer"),
        }
    }

    /// An integer as a value of an integer type.
    pub(super) fn typed(term: Term, ty: &Type) -> Value {
        Value::Int(term, ty.integer().unwrap_or(IntType::Math))
    }

    /// Where the value is not wanted, `i++` costs no temporary.
    fn evaluate(&mut self, expression: &Expr, is_wanted: bool) -> Result<Value> {
        let Expr { kind, ty, span, .. } = expression;
        let pointer =
            |to: Pointer| Value::Pointer(to, ty.target().cloned().unwrap_or(Type::Void.into()));
        Ok(match kind {
            Kind::Int(value) => Self::typed(Term::Const(*value), ty),
            Kind::Float(value) => match (value, ty) {
                (Some(ordinal), Type::Float(ty)) => Value::Float(Term::Const(*ordinal), *ty),
                _ => Self::opaque(ty),
            },
            Kind::Size(bytes) => Self::typed(Term::of_length(bytes), ty),
            Kind::Function(function) => pointer(Pointer::Function(*function)),
            Kind::Address(target) => pointer(self.place(target)?.address()),
            Kind::Load(source) => {
                let place = self.place(source)?;
                if let Some(own) = self.bound.iter().find(|own| place == Place::Object(own.0)) {
                    return Ok(Self::typed(Term::Bound(own.1), ty));
                }
                if is_wanted || !matches!(place, Place::Object(_)) {
                    self.access(&place, Mode::Read, source);
                }
                Value::contents(place, ty)
            }
            Kind::Convert(operand) if *ty == Type::Void => {
                self.effect(operand).map(|()| Value::Void)?
            }
            Kind::Convert(operand) => {
                let value = self.evaluate(operand, true)?;
                self.convert(value, ty, *span)?
            }
            Kind::Arith(op, left, right) => {
                let (a, b) = self.operands(left, right)?;
                self.operation(*op, a, (b, right), ty, *span)
            }
            Kind::Complement(operand) => {
                let range = ty.integer().unwrap_or(IntType::INT);
                let ones = Term::Const(-1).convert(IntType::INT, range);
                Value::Int(ones.arith(ArithOp::Sub, range, self.integer(operand)?), range)
            }
            Kind::Compare(op, a, b) => {
                let (a, b) = self.operands(a, b)?;
                Value::int(self.comparison(*op, a, b, *span))
            }
            Kind::Not(operand) => Value::int(self.integer(operand)?.negated()),
            Kind::And(..) | Kind::Or(..) => self.logical(expression)?,
            Kind::Cond(condition, a, b) => self.conditional(condition, [a, b], ty, *span)?,
            Kind::Assign(target, value) => self.assign(target, value, is_wanted, *span)?,
            Kind::Update(update) => self.update(update, is_wanted, *span)?,
            Kind::Call(callee, arguments) => self.call(callee, arguments, ty, is_wanted, *span)?,
            Kind::After(statements, value) => {
                self.statements(statements)?;
                self.evaluate(value, is_wanted)?
            }
            Kind::Quantified(whole) => self.quantified(whole, *span)?,
        })
    }

    /// Its right operand comes with the expression that gave it.
    fn operation(
        &mut self,
        op: ArithOp,
        a: Value,
        (b, right): (Value, &Expr),
        ty: &Type,
        span: Span,
    ) -> Value {
        let result = self.arithmetic(op, a, b.clone(), ty, span);
        if op == ArithOp::Div { self.signed_by_zero(result, (&b, right), span) } else { result }
    }

    /// The operands of a binary operator, from left to right.
    pub(super) fn operands(&mut self, left: &Expr, right: &Expr) -> Result<(Value, Value)> {
        let first = self.value(left)?;
        let first = if right.is_pure { first } else { self.pin(first, left.span) };
        Ok((first, self.value(right)?))
    }

    pub(super) fn place(&mut self, lvalue: &Lvalue) -> Result<Place> {
        Ok(match &lvalue.kind {
            LvalueKind::Object(object) => Place::Object(*object),
            LvalueKind::Literal(statements, object) => {
                self.statements(statements).map(|()| Place::Object(*object))?
            }
            LvalueKind::Holder(value) | LvalueKind::Deref(value) => match self.value(value)? {
                Value::Pointer(pointer, to) => Place::Deref(pointer.into(), to),
                Value::Record(place, _) => place,
                _ => return refuse(value.span, "expected a pointer or a struct"),
            },
            LvalueKind::Field(record, position) => self.place(record)?.field(*position),
            LvalueKind::Index(array, index) => {
                let array = self.place(array)?;
                let array = if index.is_pure { array } else { self.pin_place(array, lvalue.span) };
                array.index(self.integer(index)?)
            }
        })
    }

    /// Checks an access to the place that an lvalue gave.
    fn access(&mut self, place: &Place, mode: Mode, lvalue: &Lvalue) {
        let may_be_unset =
            mode != Mode::Write && self.options.checks.contains(CheckKind::Uninitialised);
        if (may_be_unset || !matches!(place, Place::Object(_))) && lvalue.ty != Type::Void {
            let mentions =
                self.mentions(lvalue.is_pure(), |most, found| lvalue.variables(most, found));
            self.emit(Op::Access(place.clone(), mode, mentions), lvalue.span);
        }
    }

    /// The integer variables among those that `list` finds in a pure expression, to show if it fails.
    pub(super) fn mentions(
        &self,
        is_pure: bool,
        list: impl FnOnce(usize, &mut Vec<ObjectId>),
    ) -> Vec<(String, Term)> {
        let mut variables = Vec::new();
        if is_pure {
            list(2 * limits::MAX_MENTIONS, &mut variables);
        }
        let mention = |id| {
            let object = &self.symbols.objects[id];
            Some((object.identifier()?.to_owned(), Place::Object(id).load(object.ty.integer()?)))
        };
        variables.into_iter().filter_map(mention).take(limits::MAX_MENTIONS).collect()
    }

    /// gcc evaluates the right side first, unless it is a call whose result is stored as it is.
    fn assign(
        &mut self,
        target: &Lvalue,
        source: &Expr,
        is_wanted: bool,
        span: Span,
    ) -> Result<Value> {
        let (place, value) = if matches!(source.unconverted().kind, Kind::Call(..)) {
            let place = self.place(target)?;
            (self.pin_place(place, span), self.value(source)?)
        } else {
            self.value_then_place(source, target, span)?
        };
        self.access(&place, Mode::Write, target);
        Ok(self.write(place, &target.ty, value, is_wanted, span))
    }

    fn value_then_place(
        &mut self,
        source: &Expr,
        target: &Lvalue,
        span: Span,
    ) -> Result<(Place, Value)> {
        let value = self.value(source)?;
        let value = if target.is_pure() { value } else { self.pin(value, span) };
        Ok((self.place(target)?, value))
    }

    fn update(&mut self, update: &Update, is_wanted: bool, span: Span) -> Result<Value> {
        let Update { target, op, at, operand, is_postfix } = update;
        let (place, value) = self.value_then_place(operand, target, span)?;
        self.access(&place, Mode::Update, target);
        let current = Value::contents(place.clone(), &target.ty);
        let old = (is_wanted && *is_postfix).then(|| self.snapshot(current.clone(), span));
        let current = self.convert(current, at, span)?;
        let new = self.operation(*op, current, (value, operand), at, span);
        let new = self.convert(new, &target.ty, span)?;
        let new = self.write(place, &target.ty, new, is_wanted && !is_postfix, span);
        Ok(old.unwrap_or(new))
    }

    /// Stores a value, and gives it back in a form that the store has not changed.
    fn write(
        &mut self,
        place: Place,
        ty: &Type,
        value: Value,
        is_wanted: bool,
        span: Span,
    ) -> Value {
        if !is_wanted || place.variable().is_some() {
            self.store(place.clone(), value, span);
            return Value::contents(place, ty);
        }
        let value = self.snapshot(value, span);
        self.store(place, value.clone(), span);
        value
    }
}
