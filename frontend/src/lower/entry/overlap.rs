//! The pointers that the entry function's precondition relates, and that so can share an array.

use super::{Arrays, Lowerer, array_behind, extent};
use crate::Span;
use crate::cfg::{CompareOp, InputKind, IntType};
use crate::typed::{Atom, Conjunct, ObjectId, Place, Pointer, Term, Type, Value};

/// A pointer that may point into the array of another.
pub(super) struct Overlap {
    /// The array that it would have to itself.
    pub own: ObjectId,
    pub host: ObjectId,
    pub is_shared: Term,
    offset: Term,
}

/// Two arrays whose pointers are compared or subtracted.
struct Relation {
    arrays: [ObjectId; 2],
    /// Whether C gives the operation a meaning only within one array.
    is_ordered: bool,
}

impl Lowerer<'_> {
    /// Of each group of related pointers, one keeps its array and the others may point into that.
    /// One that is ordered against another and has no cells of its own, as `last` often is, must.
    pub(super) fn overlap(&mut self, arrays: &Arrays, conjuncts: &[&Conjunct]) -> Vec<Overlap> {
        let mut relations = Vec::new();
        conjuncts.iter().for_each(|own| find_relations(&own.formula, arrays, &mut relations));
        let element = |array: ObjectId| match &self.symbols.objects[array].ty {
            Type::Array(element, _) => Some(element.clone()),
            _ => None,
        };
        relations.retain(|own| element(own.arrays[0]) == element(own.arrays[1]));
        let valid: Vec<_> =
            conjuncts.iter().filter_map(|own| Some(extent(own, arrays)?.0)).collect();
        let is_sized = |array: ObjectId| valid.contains(&array) || self.bounds(array).is_some();

        let mut guests = Vec::new();
        for (pointer, own) in arrays {
            let host = group(*own, &relations).into_iter().min_by_key(|&a| (!is_sized(a), a));
            if let (Some(host), Some(element)) = (host.filter(|host| host != own), element(*own)) {
                let is_ordered = relations.iter().any(|r| r.is_ordered && r.arrays.contains(own));
                guests.push((pointer, *own, host, element, is_ordered && !is_sized(*own)));
            }
        }
        let mut overlaps = Vec::new();
        for (pointer, own, host, element, must) in guests {
            let span = self.symbols.objects[own].span;
            let is_shared = match must {
                true => true.into(),
                false => self.arbitrary(IntType::Unsigned(1), InputKind::Overlap, span),
            };
            let offset = self.arbitrary(IntType::Signed(64), InputKind::Overlap, span);
            let start = |array| Place::Object(array).index(Term::Const(0)).address();
            let inside = start(host).offset(offset.clone(), element.clone());
            let either = Pointer::select(is_shared.clone(), inside, start(own));
            self.store(pointer.clone(), Value::Pointer(either, element), span);
            overlaps.push(Overlap { own, host, is_shared, offset });
        }
        overlaps
    }

    /// Makes room in the host for the cells that are valid for its guest.
    pub(super) fn accommodate(&mut self, overlap: &Overlap, span: Span) {
        let Overlap { own, host, is_shared, offset } = overlap;
        let (Some([low, high]), Some([first, end])) = (self.bounds(*own), self.bounds(*host))
        else {
            return;
        };
        let moved = |own, otherwise| is_shared.clone().select(offset.clone().plus(own), otherwise);
        self.lengthen(*host, [moved(low, first), moved(high, end)], span);
    }
}

fn find_relations(term: &Term, arrays: &Arrays, found: &mut Vec<Relation>) {
    let (a, b, is_ordered) = match term {
        Term::Read(Atom::Compare(CompareOp::Eq, a, b)) => (a, b, false),
        Term::Read(Atom::Compare(op, a, b)) if *op != CompareOp::Ne => (a, b, true),
        Term::Read(Atom::Difference(a, b, _)) => (a, b, true),
        _ => return term.operands().for_each(|own| find_relations(own, arrays, found)),
    };
    if let (Some(a), Some(b)) = (array_of(a, arrays), array_of(b, arrays)) {
        found.push(Relation { arrays: [a, b], is_ordered });
    }
}

fn array_of(pointer: &Pointer, arrays: &Arrays) -> Option<ObjectId> {
    match pointer {
        Pointer::Load(place) => array_behind(place, arrays),
        Pointer::Offset(base, ..) => array_of(base, arrays),
        Pointer::Address(Place::Deref(base, _)) => array_of(base, arrays),
        _ => None,
    }
}

/// An array and all that are related to it, directly or not.
fn group(start: ObjectId, relations: &[Relation]) -> Vec<ObjectId> {
    let mut members = vec![start];
    let pairs = relations.iter().flat_map(|Relation { arrays: [a, b], .. }| [(*a, *b), (*b, *a)]);
    while let Some((_, new)) =
        pairs.clone().find(|(old, new)| members.contains(old) && !members.contains(new))
    {
        members.push(new);
    }
    members
}
