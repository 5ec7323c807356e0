//! Typed values: loading, storing, converting, and keeping them safe from later effects.

use std::rc::Rc;

use super::{Expression, Lowerer, facts, refuse};
use crate::cfg::{InputKind, IntType};
use crate::ir::{
    Atom, BlockId, Mode, ObjectId, Op, Opaque, Place, Pointer, RecordId, Source, Storage, Term,
    Type,
};
use crate::{Result, Span, limits};

/// The result of an expression. It reads memory when it is used, not when it is made, so it must
/// be pinned if an effect can come between.
#[derive(Clone)]
pub(super) enum Value {
    Void,
    Int(Term, IntType),
    /// With the type pointed to.
    Pointer(Pointer, Rc<Type>),
    Record(Place, RecordId),
    /// With its value, if it is a constant `double`.
    Opaque(Opaque, Option<f64>),
}

/// An expression before it is known whether its value or its place is wanted.
pub(super) enum Operand {
    Place(Place, Type),
    Value(Value),
}

impl Value {
    pub(super) fn int(term: impl Into<Term>) -> Value {
        Value::Int(term.into(), IntType::INT)
    }

    pub(super) fn ty(&self) -> Type {
        match self {
            Value::Void => Type::Void,
            Value::Int(_, ty) => Type::Int(*ty),
            Value::Pointer(_, to) => Type::Pointer(to.clone()),
            Value::Record(_, record) => Type::Record(*record),
            Value::Opaque(opaque, _) => Type::Opaque(*opaque),
        }
    }

    /// Whether this is just what the object holds.
    pub(super) fn is_contents_of(&self, object: ObjectId) -> bool {
        match self {
            Value::Int(Term::Read(Atom::Load(place, _)), _)
            | Value::Pointer(Pointer::Load(place), _) => *place == Place::Object(object),
            _ => false,
        }
    }

    /// The value of a constant, once it is converted to `double`.
    pub(super) fn double(&self) -> Option<f64> {
        match self {
            Value::Opaque(_, value) => *value,
            _ => self.constant().map(|value| value as f64),
        }
    }

    pub(super) fn constant(&self) -> Option<i128> {
        match self {
            Value::Int(term, _) => term.constant(),
            _ => None,
        }
    }
}

impl<'a> Lowerer<'a> {
    /// The value in a place, without any check. An array gives a pointer to its start.
    pub(super) fn contents(&self, place: Place, ty: &Type) -> Value {
        let integer = |place: Place, ty| match &place {
            Place::Object(object) => {
                let known = self.variables[*object].value.clone();
                Value::Int(known.unwrap_or_else(|| place.load(ty)), ty)
            }
            _ => Value::Int(place.load(ty), ty),
        };
        match ty {
            Type::Void => Value::Void,
            Type::Bool => integer(place, IntType::BOOL),
            Type::Int(ty) => integer(place, *ty),
            Type::Opaque(opaque) => Value::Opaque(*opaque, None),
            Type::Pointer(to) => Value::Pointer(Pointer::Load(place), to.clone()),
            Type::Array(element, _) => {
                Value::Pointer(place.index(Term::Const(0)).address(), element.clone())
            }
            Type::Record(record) => Value::Record(place, *record),
            Type::Function(_) => Value::Pointer(place.address(), ty.clone().into()),
        }
    }

    /// The value of the operand that `expression` gave.
    pub(super) fn load(&mut self, operand: Operand, expression: &'a Expression) -> Value {
        let (place, ty) = match operand {
            Operand::Value(value) => return value,
            Operand::Place(place, ty) => (place, ty),
        };
        if !matches!(ty, Type::Array(..) | Type::Function(_) | Type::Void) {
            self.access(&place, Mode::Read, expression);
        }
        self.contents(place, &ty)
    }

    /// Checks an access to the place that `expression` gave.
    pub(super) fn access(&mut self, place: &Place, mode: Mode, expression: &'a Expression) {
        if self.at.is_some() && !matches!(place, Place::Object(_)) {
            let op = Op::Access(place.clone(), mode, self.mentions(expression));
            self.emit(op, self.span(expression));
        }
    }

    /// The integer variables in an expression, to show when it fails.
    pub(super) fn mentions(&self, expression: &'a Expression) -> Vec<(String, Term)> {
        if self.frame.library_call.is_some() || !facts::is_pure(expression) {
            return Vec::new();
        }
        let mention = |name: &str| {
            let object = self.object_named(name)?;
            match self.contents(Place::Object(object), &self.program.objects[object].ty) {
                Value::Int(term, _) => Some((name.to_owned(), term)),
                _ => None,
            }
        };
        let names = facts::identifiers(expression, 2 * limits::MAX_MENTIONS);
        names.into_iter().filter_map(mention).take(limits::MAX_MENTIONS).collect()
    }

    /// Stores a value that has the type of the place, without any check.
    pub(super) fn store(&mut self, place: Place, value: Value, span: Span) {
        let source = match value {
            Value::Void => return,
            Value::Int(term, ty) => Source::Int(term, ty),
            Value::Pointer(pointer, _) => Source::Pointer(pointer),
            Value::Record(from, _) => Source::Copy(from),
            Value::Opaque(..) => Source::Opaque,
        };
        self.emit(Op::Store(place, source), span);
    }

    /// Converts as a cast does.
    pub(super) fn convert(&mut self, value: Value, to: &Type, span: Span) -> Result<Value> {
        Ok(match (value, to) {
            (_, Type::Void) => Value::Void,
            (value, Type::Bool) => Value::Int(self.truth(value, span)?, IntType::BOOL),
            (Value::Int(term, from), Type::Int(to)) => Value::Int(term.convert(from, *to), *to),
            (Value::Opaque(_, Some(literal)), Type::Int(to))
                if literal.is_finite() && to.contains(literal as i128) =>
            {
                Value::Int(Term::Const(literal as i128), *to)
            }
            (Value::Opaque(opaque, _), Type::Int(to)) => {
                Value::Int(self.unmodelled(opaque.what, *to, span), *to)
            }
            (Value::Pointer(Pointer::Null, _), Type::Int(to)) => Value::Int(Term::Const(0), *to),
            (Value::Pointer(..), Type::Int(to)) => {
                Value::Int(self.unmodelled("converting a pointer to an integer", *to, span), *to)
            }
            (value @ (Value::Int(..) | Value::Opaque(..)), Type::Opaque(to)) => {
                Value::Opaque(*to, value.double().filter(|_| *to == Opaque::float(8)))
            }
            (Value::Pointer(pointer, _), Type::Pointer(to)) => Value::Pointer(pointer, to.clone()),
            (Value::Int(term, _), Type::Pointer(to)) => {
                Value::Pointer(Pointer::select(term, Pointer::Foreign, Pointer::Null), to.clone())
            }
            (value @ Value::Record(..), _) if value.ty() == *to => value,
            (value, _) => {
                let (from, to) = (self.types().spell(&value.ty()), self.types().spell(to));
                return refuse(span, format!("`{from}` cannot be converted to `{to}`"));
            }
        })
    }

    /// Whether a scalar is not zero.
    pub(super) fn truth(&mut self, value: Value, span: Span) -> Result<Term> {
        match value {
            Value::Int(term, _) => Ok(term.truth()),
            Value::Pointer(pointer, _) => Ok(pointer.is_null().negated()),
            Value::Opaque(_, Some(literal)) => Ok((literal != 0.0).into()),
            Value::Opaque(opaque, _) => {
                Ok(self.unmodelled(opaque.what, IntType::BOOL, span).truth())
            }
            Value::Void | Value::Record(..) => self.expected("a number or a pointer", &value, span),
        }
    }

    pub(super) fn expected<T>(&self, what: &str, found: &Value, span: Span) -> Result<T> {
        refuse(span, format!("expected {what}, but this is `{}`", self.types().spell(&found.ty())))
    }

    /// An arbitrary integer in place of one that the construct `what` would give.
    pub(super) fn unmodelled(&mut self, what: &str, ty: IntType, span: Span) -> Term {
        self.arbitrary(ty, InputKind::Unmodelled(what.into()), span)
    }

    /// A value of a type that stands in for one that is never computed.
    pub(super) fn placeholder(&mut self, ty: &Type, span: Span) -> Value {
        let object = self.temporary(ty.clone(), span);
        self.contents(Place::Object(object), ty)
    }

    /// The same value, in a temporary.
    pub(super) fn snapshot(&mut self, value: Value, span: Span) -> Value {
        self.snapshot_in(self.block(), value, span)
    }

    /// The same value, in a temporary that lasts as long as `block`.
    pub(super) fn snapshot_in(&mut self, block: BlockId, value: Value, span: Span) -> Value {
        if value.constant().is_some() || matches!(value, Value::Void | Value::Opaque(..)) {
            return value;
        }
        let ty = value.ty();
        let object = self.temporary(ty.clone(), span);
        self.program.objects[object].storage = Storage::Automatic(block);
        self.store(Place::Object(object), value, span);
        self.contents(Place::Object(object), &ty)
    }

    /// The same value, in a form that no call can change.
    pub(super) fn pin(&mut self, value: Value, span: Span) -> Value {
        let is_private = &mut |place: &Place| {
            place.variable().is_some_and(|object| self.program.objects[object].is_private)
        };
        let is_safe = match &value {
            Value::Int(term, _) => term.all_loads(is_private),
            Value::Pointer(pointer, _) => pointer.all_loads(is_private),
            Value::Record(place, _) => is_private(place),
            Value::Void | Value::Opaque(..) => true,
        };
        if is_safe { value } else { self.snapshot(value, span) }
    }

    /// The same place, in a form that no call can change.
    pub(super) fn pin_place(&mut self, place: Place, span: Span) -> Place {
        let inner = Rc::unwrap_or_clone;
        match place {
            Place::Object(_) => place,
            Place::Field(record, position) => self.pin_place(inner(record), span).field(position),
            Place::Index(array, index) => {
                let index = self.pin_term(Rc::unwrap_or_clone(index), span);
                self.pin_place(inner(array), span).index(index)
            }
            Place::Deref(ref pointer, ref ty) => {
                match self.pin(Value::Pointer(Pointer::clone(pointer), ty.clone()), span) {
                    Value::Pointer(pointer, ty) => Place::Deref(pointer.into(), ty),
                    _ => place,
                }
            }
        }
    }

    pub(super) fn pin_term(&mut self, term: Term, span: Span) -> Term {
        match self.pin(Value::Int(term.clone(), IntType::Math), span) {
            Value::Int(pinned, _) => pinned,
            _ => term,
        }
    }

    /// The same value, in a temporary if it has grown large.
    pub(super) fn spill(&mut self, value: Value, span: Span) -> Value {
        let mut loads = 0;
        let mut accesses = 0;
        let count = &mut |place: &Place| {
            loads += 1;
            accesses += usize::from(place.variable().is_none());
            loads <= limits::SPILL_NODES && accesses <= limits::SPILL_ACCESSES
        };
        let is_small = match &value {
            Value::Int(term, _) => term.has_at_most(limits::SPILL_NODES) && term.all_loads(count),
            Value::Pointer(pointer, _) => pointer.all_loads(count),
            Value::Void | Value::Record(..) | Value::Opaque(..) => true,
        };
        if is_small { value } else { self.snapshot(value, span) }
    }

    pub(super) fn spill_term(&mut self, condition: Term) -> Term {
        match self.spill(Value::int(condition.clone()), self.frame.span) {
            Value::Int(spilled, _) => spilled,
            _ => condition,
        }
    }
}
