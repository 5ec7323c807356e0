//! Pure expressions over C's memory: integers, places and pointers. A formula is a term.

use std::sync::Arc;

use super::ids::{FunctionId, InstantId, ObjectId};
use super::types::{Length, Type};
use crate::Span;
use crate::cfg::{CompareOp, Expr, IntType};

/// An integer.
pub type Term = Expr<Atom>;

/// An integer that depends on memory.
#[derive(Clone, PartialEq)]
pub enum Atom {
    Load(Place, IntType),
    /// What the place, found as it is now, held at an instant.
    Past(InstantId, Place, IntType),
    Compare(CompareOp, Arc<Pointer>, Arc<Pointer>),
    /// The first pointer less the second, in elements of the type.
    Difference(Arc<Pointer>, Arc<Pointer>, Arc<Type>),
    /// Whether cells, of which there is at least one, may be read or written, now or at an instant.
    Valid {
        cells: Arc<Cells>,
        writes: bool,
        instant: Option<InstantId>,
    },
    Separated(Arc<[Cells; 2]>),
    /// Whether the lemma whose name is at this span has been proved.
    Proved(Span),
}

/// `base + (first .. end - 1)`
#[derive(Clone, PartialEq)]
pub struct Cells {
    pub base: Pointer,
    pub element: Arc<Type>,
    pub first: Term,
    pub end: Term,
}

impl Cells {
    pub fn is_empty(&self) -> Term {
        self.first.clone().compare(CompareOp::Ge, self.end.clone())
    }

    pub fn start(&self) -> Pointer {
        self.base.clone().offset(self.first.clone(), self.element.clone())
    }

    fn all_loads(&self, test: &mut impl FnMut(&Place) -> bool) -> bool {
        self.base.all_loads(test) && self.first.all_loads(test) && self.end.all_loads(test)
    }

    fn any(&self, test: &mut dyn FnMut(&Term) -> bool) -> bool {
        self.base.any(test) || self.first.any(test) || self.end.any(test)
    }
}

/// An lvalue.
#[derive(Clone, PartialEq)]
pub enum Place {
    Object(ObjectId),
    /// What a pointer points to, taken to be of this type.
    Deref(Arc<Pointer>, Arc<Type>),
    Field(Arc<Place>, usize),
    Index(Arc<Place>, Arc<Term>),
}

/// A pointer. Casts do not appear: each use says at which type it is made.
#[derive(Clone, PartialEq)]
pub enum Pointer {
    Null,
    /// Not null, but to memory that is not modelled.
    Foreign,
    Function(FunctionId),
    Address(Place),
    /// The start of the block that was allocated last.
    Block(ObjectId),
    /// What `realloc` makes of a pointer.
    Resized(Arc<Pointer>),
    /// The element at index 0 of the array that a pointer is in.
    Start(Arc<Pointer>),
    Load(Place),
    /// What the place, found as it is now, held at an instant.
    Past(InstantId, Place),
    /// So many elements of the type further on.
    Offset(Arc<Pointer>, Arc<Term>, Arc<Type>),
    Select(Arc<Term>, Arc<Pointer>, Arc<Pointer>),
}

impl Place {
    pub fn field(self, position: usize) -> Place {
        Place::Field(self.into(), position)
    }

    pub fn index(self, index: Term) -> Place {
        Place::Index(self.into(), index.into())
    }

    pub fn load(self, ty: IntType) -> Term {
        Term::Read(Atom::Load(self, ty))
    }

    pub fn address(self) -> Pointer {
        match self {
            Place::Deref(pointer, _) => Arc::unwrap_or_clone(pointer),
            _ => Pointer::Address(self),
        }
    }

    /// The variable that the place is, or is a field of. No access to such a place can fail.
    pub fn variable(&self) -> Option<ObjectId> {
        match self {
            Place::Object(object) => Some(*object),
            Place::Field(record, _) => record.variable(),
            Place::Deref(..) | Place::Index(..) => None,
        }
    }

    /// The object that the place is a part of, unless a pointer leads to it.
    pub fn object(&self) -> Option<ObjectId> {
        match self {
            Place::Object(object) => Some(*object),
            Place::Field(whole, _) | Place::Index(whole, _) => whole.object(),
            Place::Deref(..) => None,
        }
    }

    /// As [`Term::any`].
    pub fn any(&self, test: &mut dyn FnMut(&Term) -> bool) -> bool {
        match self {
            Place::Object(_) => false,
            Place::Deref(pointer, _) => pointer.any(test),
            Place::Field(record, _) => record.any(test),
            Place::Index(array, index) => array.any(test) || index.any(test),
        }
    }

    /// Whether `test` holds of each place that must be read to find this one.
    pub fn all_loads(&self, test: &mut impl FnMut(&Place) -> bool) -> bool {
        match self {
            Place::Object(_) => true,
            Place::Deref(pointer, _) => pointer.all_loads(test),
            Place::Field(record, _) => record.all_loads(test),
            Place::Index(array, index) => array.all_loads(test) && index.all_loads(test),
        }
    }
}

impl Pointer {
    pub fn compare(self, op: CompareOp, other: Pointer) -> Term {
        match (&self, &other) {
            (Pointer::Null, Pointer::Null) => op.holds(0, 0).into(),
            _ => Term::Read(Atom::Compare(op, self.into(), other.into())),
        }
    }

    pub fn offset(self, count: Term, element: Arc<Type>) -> Pointer {
        match self {
            Pointer::Offset(base, first, ty) if ty == element => {
                Pointer::Offset(base, Arc::unwrap_or_clone(first).plus(count).into(), ty)
            }
            _ => Pointer::Offset(self.into(), count.into(), element),
        }
    }

    /// The start of its array, and how many elements lie between.
    pub fn in_array(self, element: &Arc<Type>) -> (Pointer, Term) {
        match self {
            Pointer::Start(_) => (self, Term::Const(0)),
            Pointer::Offset(base, count, ty) if ty == *element => {
                let (start, offset) = Arc::unwrap_or_clone(base).in_array(element);
                (start, offset.plus(Arc::unwrap_or_clone(count)))
            }
            _ => {
                let own = Arc::new(self);
                let start = Pointer::Start(own.clone());
                (start.clone(), Term::Read(Atom::Difference(own, start.into(), element.clone())))
            }
        }
    }

    fn any(&self, test: &mut dyn FnMut(&Term) -> bool) -> bool {
        match self {
            Pointer::Null | Pointer::Foreign | Pointer::Function(_) | Pointer::Block(_) => false,
            Pointer::Address(place) | Pointer::Load(place) | Pointer::Past(_, place) => {
                place.any(test)
            }
            Pointer::Resized(pointer) | Pointer::Start(pointer) => pointer.any(test),
            Pointer::Offset(base, offset, _) => base.any(test) || offset.any(test),
            Pointer::Select(condition, a, b) => condition.any(test) || a.any(test) || b.any(test),
        }
    }

    pub fn is_null(&self) -> Term {
        self.clone().compare(CompareOp::Eq, Pointer::Null)
    }

    pub fn select(condition: Term, then: Pointer, otherwise: Pointer) -> Pointer {
        match condition.constant() {
            Some(0) => otherwise,
            Some(_) => then,
            None => Pointer::Select(condition.into(), then.into(), otherwise.into()),
        }
    }

    /// Whether `test` holds of each place that is read.
    pub fn all_loads(&self, test: &mut impl FnMut(&Place) -> bool) -> bool {
        match self {
            Pointer::Null | Pointer::Foreign | Pointer::Function(_) | Pointer::Block(_) => true,
            Pointer::Address(place) => place.all_loads(test),
            Pointer::Resized(pointer) | Pointer::Start(pointer) => pointer.all_loads(test),
            Pointer::Load(place) | Pointer::Past(_, place) => test(place) && place.all_loads(test),
            Pointer::Offset(base, offset, _) => base.all_loads(test) && offset.all_loads(test),
            Pointer::Select(condition, a, b) => {
                condition.all_loads(test) && a.all_loads(test) && b.all_loads(test)
            }
        }
    }
}

impl Term {
    /// Whether `test` holds of each place that is read.
    pub fn all_loads(&self, test: &mut impl FnMut(&Place) -> bool) -> bool {
        match self {
            Term::Read(Atom::Load(place, _) | Atom::Past(_, place, _)) => {
                test(place) && place.all_loads(test)
            }
            Term::Read(Atom::Compare(_, a, b) | Atom::Difference(a, b, _)) => {
                a.all_loads(test) && b.all_loads(test)
            }
            Term::Read(Atom::Valid { cells, .. }) => cells.all_loads(test),
            Term::Read(Atom::Separated(both)) => both.iter().all(|own| own.all_loads(test)),
            _ => self.operands().all(|operand| operand.all_loads(test)),
        }
    }

    /// Whether `test` holds of this or of any term in it, those in places included.
    pub fn any(&self, test: &mut dyn FnMut(&Term) -> bool) -> bool {
        test(self)
            || match self {
                Term::Read(Atom::Load(place, _) | Atom::Past(_, place, _)) => place.any(test),
                Term::Read(Atom::Compare(_, a, b) | Atom::Difference(a, b, _)) => {
                    a.any(test) || b.any(test)
                }
                Term::Read(Atom::Valid { cells, .. }) => cells.any(test),
                Term::Read(Atom::Separated(both)) => both.iter().any(|own| own.any(test)),
                _ => self.operands().any(|operand| operand.any(test)),
            }
    }

    pub fn is_about_validity(&self) -> bool {
        self.any(&mut |part| matches!(part, Term::Read(Atom::Valid { .. })))
    }

    /// The atom whose truth this is.
    pub fn as_atom(&self) -> Option<&Atom> {
        match self {
            Term::Read(atom) => Some(atom),
            Term::Compare(CompareOp::Ne, claim, zero) if zero.constant() == Some(0) => {
                claim.as_atom()
            }
            _ => None,
        }
    }

    pub fn of_length(length: &Length) -> Term {
        length.substitute(&mut |object| Place::Object(*object).load(IntType::Math))
    }

    /// The same number as a length, if it reads nothing but variables that pass `test`.
    pub fn as_length(&self, test: impl Fn(ObjectId) -> bool) -> Option<Length> {
        let mut is_length = true;
        let length = self.substitute(&mut |atom| match atom {
            Atom::Load(Place::Object(object), _) if test(*object) => Length::Read(*object),
            _ => std::mem::take(&mut is_length).into(),
        });
        is_length.then_some(length)
    }
}
