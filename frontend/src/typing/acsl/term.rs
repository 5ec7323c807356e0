//! Terms and predicates.

use super::{Meaning, Scope, State, integer, successor};
use crate::acsl::{Aggregate, Expr, Kind, Quantifier, TypeName};
use crate::cfg::{ArithOp, CompareOp, FloatOp, FloatType, FoldOp, IntType};
use crate::typed::{Atom, ObjectId, Place, Pointer, Term, Type, Value};
use crate::typing::Checker;
use crate::typing::scope::Symbol;
use crate::{Error, Result, Span, refuse};

/// A term before it is known whether its value or its place is wanted.
pub(super) enum Operand {
    /// With the state in which it is read.
    Place(Place, Type, State),
    Value(Value),
}

impl<'a> Checker<'a> {
    pub(super) fn predicate(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Term> {
        self.spend(expr.span)?;
        Ok(match &expr.kind {
            Kind::Not(a) => self.predicate(a, scope)?.negated(),
            Kind::And(a, b) => self.predicate(a, scope)?.and(self.predicate(b, scope)?),
            Kind::Or(a, b) => self.predicate(a, scope)?.or(self.predicate(b, scope)?),
            Kind::Implies(a, b) => self.predicate(a, scope)?.implies(self.predicate(b, scope)?),
            Kind::Iff(a, b) => {
                self.predicate(a, scope)?.truth().equals(self.predicate(b, scope)?.truth())
            }
            Kind::Quantified(quantifier, binders, body) => {
                let (bound, inner) =
                    self.bind_all(*quantifier, &Vec::from_iter(binders), body, scope)?;
                let op =
                    if *quantifier == Quantifier::Forall { FoldOp::Forall } else { FoldOp::Exists };
                bound.fold(op, self.predicate(body, &inner)?)
            }
            Kind::Valid { cells, writes } => self.valid(cells, *writes, scope)?,
            Kind::Separated(a, b) => self.separated(a, b, scope)?,
            Kind::At(..) | Kind::Let(..) | Kind::Apply(..) => {
                self.inside(expr, scope, Self::predicate, Term::truth)?
            }
            _ => {
                let value = self.term(expr, scope)?;
                return value.truth().map_or_else(
                    || self.unexpected("a number or a pointer", &value, expr.span),
                    Ok,
                );
            }
        })
    }

    pub(super) fn number(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Term> {
        match self.term(expr, scope)? {
            Value::Int(term, _) => Ok(term),
            other => self.unexpected("an integer", &other, expr.span),
        }
    }

    pub(super) fn number_or_truth(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Term> {
        if expr.is_quantified { self.predicate(expr, scope) } else { self.number(expr, scope) }
    }

    pub(super) fn term(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Value> {
        let operand = self.logic_operand(expr, scope)?;
        self.mentioned(expr, operand)
    }

    /// The value of an operand, which the explanation of a failure may then show.
    pub(super) fn mentioned(&mut self, expr: &'a Expr, operand: Operand) -> Result<Value> {
        let value = self.read(operand, expr.span)?;
        let is_read =
            matches!(expr.kind, Kind::Name(_) | Kind::Result | Kind::Deref(_) | Kind::Member(..));
        if let (Value::Int(term, _), Some(mentions), true) =
            (&value, &mut self.frame.mentions, is_read)
        {
            mentions.push((expr, term.clone()));
        }
        Ok(value)
    }

    fn read(&mut self, operand: Operand, span: Span) -> Result<Value> {
        match operand {
            Operand::Value(value) => Ok(value),
            Operand::Place(_, Type::Opaque(opaque), _) => {
                refuse(span, format!("{} is not supported in an annotation", opaque.what))
            }
            Operand::Place(place, ty, state) => self.contents_at(state, (place, &ty), span),
        }
    }

    pub(super) fn unexpected<T>(&self, what: &str, found: &Value, span: Span) -> Result<T> {
        refuse(span, format!("expected {what}, but this is `{}`", self.types().spell(&found.ty())))
    }

    pub(super) fn logic_operand(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Operand> {
        let span = expr.span;
        self.spend(span)?;
        match &expr.kind {
            Kind::Quantified(..) | Kind::Valid { .. } | Kind::Separated(..) => {
                refuse(span, "this is true or false, and cannot be used as a number")
            }
            Kind::Refused(refusal) => Err(Error::Refused(refusal.clone())),
            Kind::Name(name) => self.logic_name(name, scope, span),
            Kind::Result => match scope.result.map(|result| self.place_of(result, None)) {
                Some(Operand::Place(_, Type::Void, _)) => {
                    refuse(span, "this function returns no `\\result`")
                }
                Some(result) => Ok(result),
                None => refuse(span, "`\\result` can be used only in `ensures`"),
            },
            Kind::Deref(pointer) => self.target(pointer, scope),
            Kind::Member(record, name) => {
                let (mut place, mut ty, state) = match self.logic_operand(record, scope)? {
                    Operand::Place(place, ty, state) => (place, ty, state),
                    Operand::Value(Value::Record(place, id)) => {
                        (place, Type::Record(id), scope.state)
                    }
                    Operand::Value(other) => {
                        return self.unexpected("a struct", &other, record.span);
                    }
                };
                for (position, field) in self.member_path(&ty, name, span)? {
                    (place, ty) = (place.field(position), field.ty);
                }
                Ok(Operand::Place(place, ty, state))
            }
            Kind::At(..) | Kind::Let(..) | Kind::Apply(..) => {
                self.inside(expr, scope, Self::logic_operand, |term| Operand::Value(integer(term)))
            }
            _ => self.logic_value(expr, scope).map(Operand::Value),
        }
    }

    fn place_of(&self, object: ObjectId, state: State) -> Operand {
        Operand::Place(
            Place::Object(object),
            self.program.symbols.objects[object].ty.clone(),
            state,
        )
    }

    fn logic_name(&mut self, name: &'a str, scope: &Scope<'a>, span: Span) -> Result<Operand> {
        let symbol = match scope.names.iter().rev().find(|(own, _)| *own == name) {
            Some((_, Meaning::Value(value))) => return Ok(Operand::Value(value.clone())),
            Some((_, Meaning::Place(place, ty, state))) => {
                return Ok(Operand::Place(place.clone(), ty.clone(), state.or(scope.state)));
            }
            Some((_, Meaning::Record(place, ty, state))) => {
                return Ok(Operand::Place(place.clone(), ty.clone(), *state));
            }
            None if scope.is_closed => self.file.own.names.symbols.get(name),
            None => self.lookup(name),
        };
        match symbol.cloned() {
            Some(Symbol::Object(object)) => {
                self.note_use(object, false);
                Ok(self.place_of(object, scope.state))
            }
            Some(Symbol::Enumerator(value, ty)) => {
                Ok(Operand::Value(Value::Int(Term::Const(value), ty)))
            }
            Some(Symbol::Function(id)) => {
                let id = self.library_twin(id)?.unwrap_or(id);
                let ty = Type::Function(self.program.functions[id].signature.clone());
                Ok(Operand::Value(Value::Pointer(Pointer::Function(id), ty.into())))
            }
            Some(Symbol::Broken(error)) => Err(error),
            Some(Symbol::Typedef(_)) => refuse(span, format!("`{name}` is a type")),
            None => Err(self.undeclared(name, span)),
        }
    }

    /// `*pointer`, which is also what `base[index]` is.
    fn target(&mut self, pointer: &'a Expr, scope: &Scope<'a>) -> Result<Operand> {
        let value = match &pointer.kind {
            Kind::Arith(ArithOp::Add, base, index) => match self.logic_operand(base, scope)? {
                Operand::Place(array, Type::Array(element, _), state) => {
                    let place = array.index(self.number(index, scope)?);
                    return Ok(Operand::Place(place, Type::clone(&element), state));
                }
                other => {
                    let (left, right) = (self.read(other, base.span)?, self.term(index, scope)?);
                    self.logic_arithmetic(ArithOp::Add, left, right, base.span)?
                }
            },
            _ => self.term(pointer, scope)?,
        };
        let Value::Pointer(address, to) = value else {
            return self.unexpected("a pointer or an array", &value, pointer.span);
        };
        Ok(Operand::Place(Place::Deref(address.into(), to.clone()), Type::clone(&to), scope.state))
    }

    fn logic_value(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Value> {
        let span = expr.span;
        Ok(match &expr.kind {
            Kind::Int(value) => integer(Term::Const(*value)),
            Kind::Real(value) => {
                Value::Float(Term::Const(FloatType::Double.ordinal(*value)), FloatType::Double)
            }
            Kind::Null => Value::Pointer(Pointer::Null, Type::Void.into()),
            Kind::Cond(test, a, b) => {
                let test = self.predicate(test, scope)?;
                match (self.term(a, scope)?, self.term(b, scope)?) {
                    (Value::Pointer(a, to), Value::Pointer(b, other)) => {
                        let to = if *to == Type::Void { other } else { to };
                        Value::Pointer(Pointer::select(test, a, b), to)
                    }
                    (Value::Int(a, _), Value::Int(b, _)) => integer(test.select(a, b)),
                    (Value::Float(a, ty), Value::Float(b, other)) if ty == other => {
                        Value::Float(test.select(a, b), ty)
                    }
                    (a, b) => return self.mismatch("?:", &a.ty(), &b.ty(), span),
                }
            }
            Kind::Arith(op, a, b) => {
                let (a, b) = (self.term(a, scope)?, self.term(b, scope)?);
                self.logic_arithmetic(*op, a, b, span)?
            }
            Kind::Compare(op, a, b) => {
                let (a, b) = (self.term(a, scope)?, self.term(b, scope)?);
                integer(self.logic_comparison(*op, &a, &b, span)?)
            }
            Kind::Address(operand) => {
                let Operand::Place(place, ty, _) = self.logic_operand(operand, scope)? else {
                    return refuse(span, "this has no address");
                };
                place.variable().into_iter().for_each(|own| self.object(own).is_addressed = true);
                Value::Pointer(place.address(), ty.into())
            }
            Kind::Cast(to, operand) => self.logic_cast(operand, to, scope)?,
            Kind::Aggregate { op: Aggregate::Sum, low, high, index, summand } => {
                integer(self.sum([low, high], index, summand, scope)?)
            }
            Kind::Aggregate { op, low, high, index, summand } => {
                integer(self.aggregate(*op, [low, high], (index, summand), scope)?)
            }
            Kind::SizeOf(ty) => {
                integer(Term::of_length(&self.size_of(&self.logic_type(ty)?, span)?))
            }
            Kind::Range(first, last) if self.frame.ranges.is_some() => {
                let [first, last] = [first, last].map(|end| match end.kind {
                    Kind::Open => Ok(None),
                    _ => self.number(end, scope).map(Some),
                });
                let range = self.range("k", [first?, last?.map(successor)], span);
                let index = Term::Bound(range.binder);
                self.frame.ranges.get_or_insert_default().push(range);
                integer(index)
            }
            Kind::Range(..) | Kind::Set(_) | Kind::Open => {
                return refuse(
                    span,
                    "a range can be used only in `assigns`, `\\in`, `\\valid` and `\\separated`",
                );
            }
            _ => integer(self.predicate(expr, scope)?),
        })
    }

    fn logic_cast(&mut self, operand: &'a Expr, to: &TypeName, scope: &Scope<'a>) -> Result<Value> {
        match (self.term(operand, scope)?, to.stars > 0) {
            (Value::Int(Term::Const(0), _), true) => {
                Ok(Value::Pointer(Pointer::Null, Type::Void.into()))
            }
            (Value::Pointer(pointer, _), true) => match self.logic_type(to)? {
                Type::Pointer(to) => Ok(Value::Pointer(pointer, to)),
                _ => refuse(to.span, "expected a pointer type"),
            },
            (_, true) => refuse(to.span, "a cast to a pointer is not supported here"),
            (Value::Int(term, from), false) => Ok(match self.logic_type(to)? {
                Type::Int(to) => Value::Int(term.convert(from, to), to),
                Type::Bool => Value::Int(term.truth(), IntType::BOOL),
                _ => return refuse(to.span, "expected an integer type, such as `integer`"),
            }),
            (other, false) => self.unexpected("an integer", &other, operand.span),
        }
    }

    fn logic_arithmetic(&self, op: ArithOp, a: Value, b: Value, span: Span) -> Result<Value> {
        use ArithOp::*;
        let ((a, from_a), (b, from_b)) = match (a, b) {
            (Value::Int(a, from_a), Value::Int(b, from_b)) => ((a, from_a), (b, from_b)),
            (Value::Int(zero @ Term::Const(0), _), Value::Float(b, ty)) if op == Sub => {
                return Ok(Value::Float(zero.float(FloatOp::Sub, ty, b), ty));
            }
            (Value::Float(..), _) | (_, Value::Float(..)) => {
                return refuse(
                    span,
                    "an annotation can compare floating-point numbers, but not compute with them",
                );
            }
            (Value::Pointer(a, to), Value::Pointer(b, _)) if op == Sub => {
                return Ok(integer(Term::Read(Atom::Difference(a.into(), b.into(), to))));
            }
            (Value::Pointer(base, to), Value::Int(count, _)) if op == Sub => {
                return Ok(Value::Pointer(
                    base.offset(Term::Const(0).minus(count), to.clone()),
                    to,
                ));
            }
            (Value::Pointer(base, to), Value::Int(count, _))
            | (Value::Int(count, _), Value::Pointer(base, to))
                if op == Add =>
            {
                return Ok(Value::Pointer(base.offset(count, to.clone()), to));
            }
            (a, b) => return self.mismatch(op.symbol(), &a.ty(), &b.ty(), span),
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

    fn logic_comparison(&self, op: CompareOp, a: &Value, b: &Value, span: Span) -> Result<Term> {
        match (a, b, a.pointer().zip(b.pointer())) {
            (Value::Int(a, _), Value::Int(b, _), _) => Ok(a.clone().compare(op, b.clone())),
            (Value::Float(..), ..) | (_, Value::Float(..), _) => {
                let compared = [FloatType::Single, FloatType::Double]
                    .into_iter()
                    .find_map(|ty| Some(exactly(a, ty)?.compare_floats(op, ty, exactly(b, ty)?)));
                let why = "real numbers are not supported: compare a floating-point number with another, or with a constant";
                compared.map_or_else(|| refuse(span, why), Ok)
            }
            (Value::Int(number, _), ..) | (_, Value::Int(number, _), _)
                if number.constant() != Some(0) =>
            {
                self.mismatch(op.symbol(), &a.ty(), &b.ty(), span)
            }
            (.., Some((a, b))) => Ok(a.compare(op, b)),
            _ => self.mismatch(op.symbol(), &a.ty(), &b.ty(), span),
        }
    }

    /// A type of logic or of C.
    pub(super) fn logic_type(&self, name: &TypeName) -> Result<Type> {
        let count = |word: &str| name.words.iter().filter(|own| *own == word).count();
        let known = ["char", "short", "int", "long", "signed", "unsigned"].map(count);
        let ty = match (&name.words[..], known) {
            ([word], _) if word == "void" => Some(Type::Void),
            ([kind, tag], _) if matches!(kind.as_str(), "struct" | "union" | "enum") => {
                self.lookup_tag(tag).cloned()
            }
            ([word], _) if word == "float" => Some(Type::Float(FloatType::Single)),
            ([word], _) if word == "double" => Some(Type::Float(FloatType::Double)),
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
                Some(Symbol::Typedef(ty)) => Some(ty.clone()),
                _ => None,
            },
            _ => None,
        };
        let ty = ty.map(|ty| (0..name.stars).fold(ty, |ty, _| ty.pointer()));
        ty.map_or_else(|| refuse(name.span, "expected an integer type, such as `integer`"), Ok)
    }
}

/// A floating-point number or an integer constant at a type that holds it exactly.
fn exactly(value: &Value, ty: FloatType) -> Option<Term> {
    let number = match value {
        Value::Float(term, own) if *own == ty => return Some(term.clone()),
        Value::Float(term, FloatType::Single) => {
            return Some(term.clone().mapped(FloatOp::FromFloat, ty));
        }
        Value::Float(term, own) => own.number(term.constant()?),
        Value::Int(term, _) => {
            term.constant().filter(|&whole| whole as f64 as i128 == whole)? as f64
        }
        _ => return None,
    };
    (ty.number(ty.ordinal(number)) == number).then(|| Term::Const(ty.ordinal(number)))
}
