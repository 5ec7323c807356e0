//! Terms, and predicates without quantifiers. Integers are mathematical, and no index is checked.

use lang_c::ast::Identifier;
use lang_c::span::Node;

use super::{Claim, Meaning, Scope};
use crate::acsl::{Expr, Kind, Moment, TypeName};
use crate::cfg::{ArithOp, CompareOp, IntType};
use crate::ir::{Atom, Place, Pointer, Term, Type};
use crate::lower::operators::as_pointer;
use crate::lower::scope::Symbol;
use crate::lower::value::Operand;
use crate::lower::{Lowerer, Value, refuse};
use crate::{Diagnostic, Error, Result, Span};

pub(super) fn integer(term: impl Into<Term>) -> Value {
    Value::Int(term.into(), IntType::Math)
}

impl<'a> Lowerer<'a> {
    /// Whether a claim without quantifiers holds.
    pub(super) fn holds(&mut self, claim: &Claim<'a>) -> Result<Term> {
        let truth = self.predicate(claim.formula, &claim.scope)?;
        Ok(if claim.is_positive { truth } else { truth.negated() })
    }

    /// Lowers a part that matters only if `condition` holds.
    pub(super) fn provided<T>(&mut self, condition: Term, lower: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.guard.clone().and(condition);
        let outer = std::mem::replace(&mut self.guard, inner);
        let result = lower(self);
        self.guard = outer;
        result
    }

    fn predicate(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Term> {
        let value = self.term(expr, scope)?;
        self.truth(value, expr.span)
    }

    pub(super) fn number(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Term> {
        match self.term(expr, scope)? {
            Value::Int(term, _) => Ok(term),
            other => self.expected("an integer", &other, expr.span),
        }
    }

    pub(super) fn term(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Value> {
        let value = match self.logic_operand(expr, scope)? {
            Operand::Value(value) => value,
            Operand::Place(place, ty) => self.contents_at(scope.moment, place, &ty, expr.span)?,
        };
        match value {
            Value::Opaque(opaque, _) => {
                refuse(expr.span, format!("{} is not supported in an annotation", opaque.what))
            }
            _ => Ok(value),
        }
    }

    /// What is inside `\at`, `\let` or the use of a definition, and the scope there.
    pub(super) fn unwrapped(
        &mut self,
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) -> Result<Option<(&'a Expr, Scope<'a>)>> {
        Ok(Some(match &expr.kind {
            Kind::At(inner, moment) => (inner, Scope { moment: *moment, ..scope.clone() }),
            Kind::Let(name, value, body) => {
                (body, scope.with(name, Meaning::Value(self.term(value, scope)?)))
            }
            Kind::Apply(definition, arguments) => {
                let (names, result) = (Vec::new(), None);
                let mut inner = Scope { names, result, is_closed: true, ..*scope };
                for (parameter, argument) in definition.parameters.iter().zip(arguments) {
                    inner
                        .names
                        .push((&parameter.name, Meaning::Value(self.term(argument, scope)?)));
                }
                (&definition.body, inner)
            }
            _ => return Ok(None),
        }))
    }

    fn logic_operand(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Operand> {
        let span = expr.span;
        self.nested(span, |this| match &expr.kind {
            Kind::Name(name) => this.logic_name(name, scope, span),
            Kind::Deref(pointer) => match &pointer.kind {
                Kind::Arith(ArithOp::Add, base, index) => this.element(base, index, scope),
                _ => this.term(pointer, scope).and_then(|pointer| this.dereference(pointer, span)),
            },
            Kind::Member(record, name) => {
                let (mut place, mut ty) = match this.logic_operand(record, scope)? {
                    Operand::Place(place, ty) => (place, ty),
                    Operand::Value(Value::Record(place, record)) => (place, Type::Record(record)),
                    Operand::Value(other) => return this.expected("a struct", &other, record.span),
                };
                let member =
                    Node::new(Identifier { name: name.clone() }, lang_c::span::Span::none());
                let path = this.member_path(&ty, &member).map_err(|error| moved(error, span))?;
                for (position, field) in path {
                    (place, ty) = (place.field(position), field.ty);
                }
                Ok(Operand::Place(place, ty))
            }
            _ => this.logic_value(expr, scope).map(Operand::Value),
        })
    }

    fn logic_name(&mut self, name: &'a str, scope: &Scope<'a>, span: Span) -> Result<Operand> {
        match scope.names.iter().rev().find(|(own, _)| *own == name) {
            Some((_, Meaning::Value(value))) => Ok(Operand::Value(value.clone())),
            Some(&(_, Meaning::Parameter(object, moment))) => {
                let (place, ty) = (Place::Object(object), self.program.objects[object].ty.clone());
                match moment {
                    Moment::Here => Ok(Operand::Place(place, ty)),
                    _ => self.contents_at(moment, place, &ty, span).map(Operand::Value),
                }
            }
            None if scope.is_closed => {
                let locals = std::mem::take(&mut self.frame.scopes);
                let global = self.identifier(name, span);
                self.frame.scopes = locals;
                global
            }
            None => self.identifier(name, span),
        }
    }

    /// `base[index]`
    fn element(&mut self, base: &'a Expr, index: &'a Expr, scope: &Scope<'a>) -> Result<Operand> {
        let left = match self.logic_operand(base, scope)? {
            Operand::Place(array, Type::Array(element, _)) => {
                let place = array.index(self.number(index, scope)?);
                return Ok(Operand::Place(place, Type::clone(&element)));
            }
            Operand::Place(place, ty) => self.contents_at(scope.moment, place, &ty, base.span)?,
            Operand::Value(value) => value,
        };
        let right = self.term(index, scope)?;
        let sum = self.logic_arithmetic(ArithOp::Add, left, right, base.span)?;
        self.dereference(sum, base.span)
    }

    fn logic_value(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Value> {
        let span = expr.span;
        if let Some((inner, scope)) = self.unwrapped(expr, scope)? {
            return match self.term(inner, &scope)? {
                Value::Record(..) if scope.moment != Moment::Here => refuse(
                    span,
                    "a whole struct in an earlier state is not supported; name a member",
                ),
                value => Ok(value),
            };
        }
        Ok(match &expr.kind {
            Kind::Int(value) => integer(Term::Const(*value)),
            Kind::Null => Value::Pointer(Pointer::Null, Type::Void.into()),
            Kind::Result => match &scope.result {
                Some(Value::Void) => return refuse(span, "this function returns no `\\result`"),
                Some(result) => result.clone(),
                None => return refuse(span, "`\\result` can be used only in `ensures`"),
            },
            Kind::Not(a) => integer(self.predicate(a, scope)?.negated()),
            Kind::And(a, b) | Kind::Or(a, b) | Kind::Implies(a, b) => {
                let first = self.predicate(a, scope)?;
                let goes_on = if let Kind::Or(..) = expr.kind { first.negated() } else { first };
                let second = self.provided(goes_on.clone(), |this| this.predicate(b, scope))?;
                integer(if let Kind::And(..) = expr.kind {
                    goes_on.and(second)
                } else {
                    goes_on.implies(second)
                })
            }
            Kind::Cond(test, a, b) => {
                let test = self.predicate(test, scope)?;
                let a = self.provided(test.clone(), |this| this.number(a, scope))?;
                let b = self.provided(test.clone().negated(), |this| this.number(b, scope))?;
                integer(test.select(a, b))
            }
            Kind::Arith(op, a, b) => {
                let (a, b) = (self.term(a, scope)?, self.term(b, scope)?);
                self.logic_arithmetic(*op, a, b, span)?
            }
            Kind::Compare(op, a, b) => {
                let (a, b) = (self.term(a, scope)?, self.term(b, scope)?);
                integer(self.logic_comparison(*op, &a, &b, span)?)
            }
            Kind::Address(operand) => match self.logic_operand(operand, scope)? {
                Operand::Place(place, ty) if !self.is_private(&place) => {
                    Value::Pointer(place.address(), ty.into())
                }
                _ => return refuse(span, "the program itself never takes this address"),
            },
            Kind::Cast(to, operand) => match (self.term(operand, scope)?, to.is_pointer) {
                (Value::Int(Term::Const(0), _), true) => {
                    Value::Pointer(Pointer::Null, Type::Void.into())
                }
                (_, true) => return refuse(span, "a cast to a pointer is not supported here"),
                (value, false) => {
                    self.logic_type(to).and_then(|to| self.convert(value, &to, span))?
                }
            },
            Kind::Sum { low, high, index, summand } => {
                integer(self.sum(low, high, index, summand, scope)?)
            }
            Kind::Range(..) => {
                return refuse(span, "a range can be used only in `\\valid` and `\\separated`");
            }
            _ => return refuse(span, "this is true or false, and cannot be used as a number"),
        })
    }

    fn is_private(&self, place: &Place) -> bool {
        place.variable().is_some_and(|object| self.program.objects[object].is_private)
    }

    fn logic_arithmetic(&mut self, op: ArithOp, a: Value, b: Value, span: Span) -> Result<Value> {
        use ArithOp::*;
        let ((a, from_a), (b, from_b)) = match (a, b) {
            (Value::Int(a, from_a), Value::Int(b, from_b)) => ((a, from_a), (b, from_b)),
            (Value::Pointer(a, to), Value::Pointer(b, _)) if op == Sub => {
                return Ok(integer(Term::Read(Atom::Difference(a.into(), b.into(), to))));
            }
            (a, b) => return self.arithmetic(op, a, b, span),
        };
        let is_wide = |ty| ty == IntType::Unsigned(64);
        let word = if is_wide(from_a) || is_wide(from_b) {
            IntType::Unsigned(64)
        } else {
            IntType::Signed(64)
        };
        Ok(integer(match (op, b.constant()) {
            (Div | Rem, Some(0)) => return refuse(span, "this divides by zero"),
            (Div | Rem, _) => b.clone().select(a.arith(op, IntType::Math, b), Term::Const(0)),
            (Add | Sub | Mul, _) => a.arith(op, IntType::Math, b),
            (Shl, Some(count @ 0..=64)) => a.times(Term::Const(1 << count)),
            (Shr, Some(0..64)) => a.convert(from_a, word).arith(op, word, b),
            (Shl | Shr, _) => {
                return refuse(span, "an annotation can shift only by a small constant");
            }
            (BitAnd | BitOr | BitXor, _) => {
                a.convert(from_a, word).arith(op, word, b.convert(from_b, word))
            }
        }))
    }

    pub(super) fn logic_comparison(
        &self,
        op: CompareOp,
        a: &Value,
        b: &Value,
        span: Span,
    ) -> Result<Term> {
        match (a, b, as_pointer(a).zip(as_pointer(b))) {
            (Value::Int(a, _), Value::Int(b, _), _) => Ok(a.clone().compare(op, b.clone())),
            (Value::Int(number, _), ..) | (_, Value::Int(number, _), _)
                if number.constant() != Some(0) =>
            {
                self.mismatch(op.symbol(), a, b, span)
            }
            (.., Some((a, b))) => Ok(a.compare(op, b)),
            _ => self.mismatch(op.symbol(), a, b, span),
        }
    }

    /// An integer type, of logic or of C.
    pub(super) fn logic_type(&self, name: &TypeName) -> Result<Type> {
        let count = |word: &str| name.words.iter().filter(|own| *own == word).count();
        let known = ["char", "short", "int", "long", "signed", "unsigned"].map(count);
        let ty = match (&name.words[..], known) {
            _ if name.is_pointer => None,
            ([word], _) if word == "integer" => Some(Type::Int(IntType::Math)),
            ([word], _) if word == "boolean" || word == "_Bool" => Some(Type::Bool),
            (words, [char, short, _, long, _, unsigned])
                if known.iter().sum::<usize>() == words.len() =>
            {
                let bits = match (char, short, long) {
                    (1.., ..) => 8,
                    (_, 1.., _) => 16,
                    (.., 0) => 32,
                    (.., 1) => self.options.data_model.pointer_bits() as u8,
                    _ => 64,
                };
                Some(Type::Int(if unsigned > 0 {
                    IntType::Unsigned(bits)
                } else {
                    IntType::Signed(bits)
                }))
            }
            ([word], _) => match self.lookup(word) {
                Some(Symbol::Typedef(ty)) if ty.integer().is_some() => Some(ty.clone()),
                _ => None,
            },
            _ => None,
        };
        ty.map_or_else(|| refuse(name.span, "expected an integer type, such as `integer`"), Ok)
    }
}

/// The same error at another place.
fn moved(error: Error, span: Span) -> Error {
    match error {
        Error::Refused(refusal) => Error::Refused(Diagnostic::at(span, refusal.message)),
        other => other,
    }
}
