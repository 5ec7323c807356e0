//! Pure expressions over C's memory: integers, places and pointers.

use std::rc::Rc;

use super::{FunctionId, ObjectId, Type};
use crate::cfg::{CallId, CompareOp, Expr, IntType, NodeId};

/// An integer.
pub(crate) type Term = Expr<Atom>;

/// An integer that depends on memory.
#[derive(Clone, PartialEq)]
pub(crate) enum Atom {
    Load(Place, IntType),
    /// What the place, found as it is now, held at an instant.
    Past(Instant, Place, IntType),
    Compare(CompareOp, Rc<Pointer>, Rc<Pointer>),
    /// The first pointer less the second, in elements of the type.
    Difference(Rc<Pointer>, Rc<Pointer>, Rc<Type>),
}

/// A point of the run that a specification looks back to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Instant {
    pub node: NodeId,
    /// Its name in `\at`, and the call in which it has that name.
    pub label: &'static str,
    pub call: Option<CallId>,
}

/// An lvalue.
#[derive(Clone, PartialEq)]
pub(crate) enum Place {
    Object(ObjectId),
    /// What a pointer points to, taken to be of this type.
    Deref(Rc<Pointer>, Rc<Type>),
    Field(Rc<Place>, usize),
    Index(Rc<Place>, Rc<Term>),
}

/// A pointer. Casts do not appear: each use says at which type it is made.
#[derive(Clone, PartialEq)]
pub(crate) enum Pointer {
    Null,
    /// Not null, but to memory that is not modelled.
    Foreign,
    Function(FunctionId),
    Address(Place),
    /// The start of the block that was allocated last.
    Block(ObjectId),
    /// What `realloc` makes of a pointer.
    Resized(Rc<Pointer>),
    Load(Place),
    /// So many elements of the type further on.
    Offset(Rc<Pointer>, Rc<Term>, Rc<Type>),
    Select(Rc<Term>, Rc<Pointer>, Rc<Pointer>),
}

impl Place {
    pub(crate) fn field(self, position: usize) -> Place {
        Place::Field(self.into(), position)
    }

    pub(crate) fn index(self, index: Term) -> Place {
        Place::Index(self.into(), index.into())
    }

    pub(crate) fn load(self, ty: IntType) -> Term {
        Term::Read(Atom::Load(self, ty))
    }

    pub(crate) fn address(self) -> Pointer {
        match self {
            Place::Deref(pointer, _) => Rc::unwrap_or_clone(pointer),
            _ => Pointer::Address(self),
        }
    }

    /// The variable that the place is, or is a field of. No access to such a place can fail.
    pub(crate) fn variable(&self) -> Option<ObjectId> {
        match self {
            Place::Object(object) => Some(*object),
            Place::Field(record, _) => record.variable(),
            Place::Deref(..) | Place::Index(..) => None,
        }
    }

    /// Whether `test` holds of each place that must be read to find this one.
    pub(crate) fn all_loads(&self, test: &mut impl FnMut(&Place) -> bool) -> bool {
        match self {
            Place::Object(_) => true,
            Place::Deref(pointer, _) => pointer.all_loads(test),
            Place::Field(record, _) => record.all_loads(test),
            Place::Index(array, index) => array.all_loads(test) && index.all_loads(test),
        }
    }
}

impl Pointer {
    pub(crate) fn compare(self, op: CompareOp, other: Pointer) -> Term {
        match (&self, &other) {
            (Pointer::Null, Pointer::Null) => op.holds(0, 0).into(),
            _ => Term::Read(Atom::Compare(op, self.into(), other.into())),
        }
    }

    pub(crate) fn offset(self, count: Term, element: Rc<Type>) -> Pointer {
        match self {
            Pointer::Offset(base, first, ty) if ty == element => {
                Pointer::Offset(base, Rc::unwrap_or_clone(first).plus(count).into(), ty)
            }
            _ => Pointer::Offset(self.into(), count.into(), element),
        }
    }

    pub(crate) fn is_null(&self) -> Term {
        self.clone().compare(CompareOp::Eq, Pointer::Null)
    }

    pub(crate) fn select(condition: Term, then: Pointer, otherwise: Pointer) -> Pointer {
        match condition.constant() {
            Some(0) => otherwise,
            Some(_) => then,
            None => Pointer::Select(condition.into(), then.into(), otherwise.into()),
        }
    }

    /// Whether `test` holds of each place that is read.
    pub(crate) fn all_loads(&self, test: &mut impl FnMut(&Place) -> bool) -> bool {
        match self {
            Pointer::Null | Pointer::Foreign | Pointer::Function(_) | Pointer::Block(_) => true,
            Pointer::Address(place) => place.all_loads(test),
            Pointer::Resized(pointer) => pointer.all_loads(test),
            Pointer::Load(place) => test(place) && place.all_loads(test),
            Pointer::Offset(base, offset, _) => base.all_loads(test) && offset.all_loads(test),
            Pointer::Select(condition, a, b) => {
                condition.all_loads(test) && a.all_loads(test) && b.all_loads(test)
            }
        }
    }
}

impl Term {
    /// Whether `test` holds of each place that is read, and no bound variable occurs.
    pub(crate) fn all_loads(&self, test: &mut impl FnMut(&Place) -> bool) -> bool {
        match self {
            Term::Bound(_) => false,
            Term::Read(Atom::Load(place, _) | Atom::Past(_, place, _)) => {
                test(place) && place.all_loads(test)
            }
            Term::Read(Atom::Compare(_, a, b) | Atom::Difference(a, b, _)) => {
                a.all_loads(test) && b.all_loads(test)
            }
            _ => self.operands().all(|operand| operand.all_loads(test)),
        }
    }
}
