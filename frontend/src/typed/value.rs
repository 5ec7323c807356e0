//! Pure values with their types.

use std::sync::Arc;

use super::ids::RecordId;
use super::terms::{Atom, Place, Pointer, Term};
use super::types::{Opaque, Type};
use crate::cfg::{FloatType, IntType};

/// It reads memory when it is used, not when it is made.
#[derive(Clone)]
pub(crate) enum Value {
    Void,
    Int(Term, IntType),
    Float(Term, FloatType),
    /// With the type pointed to.
    Pointer(Pointer, Arc<Type>),
    Record(Place, RecordId),
    Opaque(Opaque),
}

impl Value {
    pub(crate) fn int(term: impl Into<Term>) -> Value {
        Value::Int(term.into(), IntType::INT)
    }

    /// What a place holds. An array gives a pointer to its start.
    pub(crate) fn contents(place: Place, ty: &Type) -> Value {
        match ty {
            Type::Void => Value::Void,
            Type::Bool => Value::Int(place.load(IntType::BOOL), IntType::BOOL),
            Type::Int(ty) => Value::Int(place.load(*ty), *ty),
            Type::Opaque(opaque) => Value::Opaque(*opaque),
            Type::Float(ty) => Value::Float(place.load(IntType::Float(*ty)), *ty),
            Type::Pointer(to) => Value::Pointer(Pointer::Load(place), to.clone()),
            Type::Array(element, _) => {
                Value::Pointer(place.index(Term::Const(0)).address(), element.clone())
            }
            Type::Record(record) => Value::Record(place, *record),
            Type::Function(_) => Value::Pointer(place.address(), ty.clone().into()),
        }
    }

    pub(crate) fn ty(&self) -> Type {
        match self {
            Value::Void => Type::Void,
            Value::Int(_, ty) => Type::Int(*ty),
            Value::Pointer(_, to) => Type::Pointer(to.clone()),
            Value::Record(_, record) => Type::Record(*record),
            Value::Float(_, ty) => Type::Float(*ty),
            Value::Opaque(opaque) => Type::Opaque(*opaque),
        }
    }

    /// The place that it is plainly read from.
    pub(crate) fn source(&self) -> Option<&Place> {
        match self {
            Value::Int(Term::Read(Atom::Load(place, _)), _)
            | Value::Float(Term::Read(Atom::Load(place, _)), _)
            | Value::Pointer(Pointer::Load(place), _) => Some(place),
            _ => None,
        }
    }

    /// A pointer, or an integer as a cast would make it one.
    pub(crate) fn pointer(&self) -> Option<Pointer> {
        match self {
            Value::Pointer(pointer, _) => Some(pointer.clone()),
            Value::Int(term, _) => {
                Some(Pointer::select(term.clone(), Pointer::Foreign, Pointer::Null))
            }
            _ => None,
        }
    }

    /// Whether a number or a pointer is not zero.
    pub(crate) fn truth(&self) -> Option<Term> {
        match self {
            Value::Int(term, _) | Value::Float(term, _) => Some(term.clone().truth()),
            Value::Pointer(pointer, _) => Some(pointer.is_null().negated()),
            _ => None,
        }
    }
}
