//! Temporaries. A value reads memory when it is used, so it must be pinned if an effect can come
//! between.

use std::sync::Arc;

use super::Lowerer;
use crate::cfg::{InputKind, IntType};
use crate::graph::{Op, Source};
use crate::typed::{ObjectId, Place, Pointer, Term, Type, Value};
use crate::{Span, limits};

impl Source {
    pub(super) fn of(value: Value) -> Source {
        match value {
            Value::Int(term, ty) => Source::Int(term, ty),
            Value::Float(term, ty) => Source::Int(term, IntType::Float(ty)),
            Value::Pointer(pointer, _) => Source::Pointer(pointer),
            Value::Record(from, _) => Source::Copy(from),
            Value::Void | Value::Opaque(..) => Source::Opaque,
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn temporary(&mut self, ty: Type, span: Span) -> ObjectId {
        self.symbols.temporary(ty, self.block, span)
    }

    pub(super) fn contents(&self, object: ObjectId) -> Value {
        Value::contents(Place::Object(object), &self.symbols.objects[object].ty)
    }

    /// Stores a value that has the type of the place, without any check.
    pub(super) fn store(&mut self, place: Place, value: Value, span: Span) {
        if !matches!(value, Value::Void) {
            self.emit(Op::Store(place, Source::of(value)), span);
        }
    }

    pub(super) fn make_arbitrary(&mut self, object: ObjectId, kind: InputKind, span: Span) {
        self.emit(Op::Store(Place::Object(object), Source::Arbitrary(kind)), span);
    }

    /// Any value of a type.
    pub(super) fn input(&mut self, ty: &Type, kind: InputKind, span: Span) -> Value {
        let object = self.temporary(ty.clone(), span);
        self.make_arbitrary(object, kind, span);
        self.contents(object)
    }

    /// Any integer of a type.
    pub(super) fn arbitrary(&mut self, ty: IntType, kind: InputKind, span: Span) -> Term {
        let object = self.temporary(Type::Int(ty), span);
        self.make_arbitrary(object, kind, span);
        Place::Object(object).load(ty)
    }

    /// An arbitrary integer in place of one that the construct `what` would give.
    pub(super) fn unmodelled(&mut self, what: &str, ty: IntType, span: Span) -> Term {
        self.arbitrary(ty, InputKind::Unmodelled(what.into()), span)
    }

    /// A value of a type that stands in for one that is never computed.
    pub(super) fn placeholder(&mut self, ty: &Type, span: Span) -> Value {
        let object = self.temporary(ty.clone(), span);
        self.contents(object)
    }

    /// The same value, in a temporary.
    pub(super) fn snapshot(&mut self, value: Value, span: Span) -> Value {
        match value {
            Value::Void | Value::Int(Term::Const(_), _) | Value::Opaque(_) => value,
            _ => {
                let object = self.temporary(value.ty(), span);
                self.store(Place::Object(object), value, span);
                self.contents(object)
            }
        }
    }

    fn on_term(
        &mut self,
        term: Term,
        span: Span,
        keep: fn(&mut Self, Value, Span) -> Value,
    ) -> Term {
        match keep(self, Value::Int(term.clone(), IntType::Math), span) {
            Value::Int(kept, _) => kept,
            _ => term,
        }
    }

    /// The same value, in a form that no call can change.
    pub(super) fn pin(&mut self, value: Value, span: Span) -> Value {
        let is_safe = &mut |place: &Place| {
            let object = place.variable().map(|object| &self.symbols.objects[object]);
            object.is_some_and(|object| object.is_private() || object.is_fixed())
        };
        let is_safe = match &value {
            Value::Int(term, _) | Value::Float(term, _) => term.all_loads(is_safe),
            Value::Pointer(pointer, _) => pointer.all_loads(is_safe),
            Value::Record(place, _) => is_safe(place),
            Value::Void | Value::Opaque(_) => true,
        };
        if is_safe { value } else { self.snapshot(value, span) }
    }

    /// The same place, in a form that no call can change.
    pub(super) fn pin_place(&mut self, place: Place, span: Span) -> Place {
        let inner = Arc::unwrap_or_clone;
        match place {
            Place::Object(_) => place,
            Place::Field(record, position) => self.pin_place(inner(record), span).field(position),
            Place::Index(array, index) => {
                let index = self.on_term(Arc::unwrap_or_clone(index), span, Self::pin);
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

    /// The same value, in a temporary if it has grown large.
    pub(super) fn spill(&mut self, value: Value, span: Span) -> Value {
        let (mut loads, mut accesses) = (0, 0);
        let count = &mut |place: &Place| {
            loads += 1;
            accesses += usize::from(place.variable().is_none());
            loads <= limits::SPILL_NODES && accesses <= limits::SPILL_ACCESSES
        };
        let is_small = match &value {
            // A formula stays whole.
            _ if !self.bound.is_empty() => true,
            Value::Int(term, _) if term.has_fold() => true,
            Value::Int(term, _) | Value::Float(term, _) => {
                term.has_at_most(limits::SPILL_NODES) && term.all_loads(count)
            }
            Value::Pointer(pointer, _) => pointer.all_loads(count),
            Value::Void | Value::Record(..) | Value::Opaque(_) => true,
        };
        if is_small { value } else { self.snapshot(value, span) }
    }

    pub(super) fn spill_term(&mut self, term: Term, span: Span) -> Term {
        self.on_term(term, span, Self::spill)
    }
}
