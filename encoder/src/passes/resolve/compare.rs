//! Comparing and subtracting pointers.

use frontend::cfg::{CheckKind, CompareOp, Expr};
use frontend::graph::Relation;
use frontend::typed::{Cells, Pointer, Type};

use super::referents::{Referent, any, choose, in_memory, is_where};
use super::slots::Part;
use super::target::Target;
use super::variables::Aspect;
use super::{Fact, Resolver};

/// Whether two lists of indices agree as far as the shorter goes.
pub(super) fn agree(a: &[Expr], b: &[Expr]) -> Expr {
    a.iter().zip(b).fold(true.into(), |all, (a, b)| all.and(a.clone().equals(b.clone())))
}

/// Each case of one pointer with each of another, and when both apply.
fn pairs<'s>(
    a: &'s [Referent],
    b: &'s [Referent],
) -> impl Iterator<Item = (Expr, &'s Referent, &'s Referent)> {
    a.iter().flat_map(move |a| b.iter().map(move |b| (a.when.clone().and(b.when.clone()), a, b)))
}

impl Resolver {
    /// Checks that the outcome of relating two pointers is modelled.
    pub(super) fn relate(&mut self, left: &Pointer, right: &Pointer, relation: Relation) {
        let (left, right) = (self.pointer(left), self.pointer(right));
        let (mut unknown, mut apart, mut stale) = (Vec::new(), Vec::new(), Vec::new());
        for (both, a, b) in pairs(&left, &right) {
            let is_same = self.is_same_object(a, b);
            match (a.target, b.target) {
                (Target::Null, Target::Null) => {}
                (Target::Null, _) | (_, Target::Null) if relation != Relation::Distance => {}
                (Target::Unknown(_), _) | (_, Target::Unknown(_)) => unknown.push(both),
                _ => {
                    let has_moved = a.stamp.clone().compare(CompareOp::Ne, b.stamp.clone());
                    stale.push(both.clone().and(is_same.clone()).and(has_moved));
                    apart.extend(
                        (relation == Relation::Distance).then(|| both.and(is_same.negated())),
                    );
                }
            }
        }
        for (cases, what) in [
            (unknown, "comparing a pointer whose target is not known"),
            (apart, "subtracting pointers into different objects"),
            (stale, "comparing a pointer to an object that has been moved or has died"),
        ] {
            let fault = self.bounded(any(cases));
            self.forbid(CheckKind::Unmodelled, fault, what);
        }
    }

    pub(super) fn compare(&mut self, op: CompareOp, left: &Pointer, right: &Pointer) -> Expr {
        if op == CompareOp::Ne {
            return self.compare(CompareOp::Eq, left, right).negated();
        }
        let (left, right) = (self.pointer(left), self.pointer(right));
        let cases = pairs(&left, &right).map(|(both, a, b)| (both, self.compare_case(op, a, b)));
        match op {
            CompareOp::Eq => any(cases.map(|(both, holds)| both.and(holds))),
            _ => choose(cases.collect()),
        }
    }

    fn compare_case(&mut self, op: CompareOp, a: &Referent, b: &Referent) -> Expr {
        self.note_pair(a.target, b.target, Fact::Related);
        if a.target.slot().is_none() || b.target.slot().is_none() {
            return op.holds(a.target.tag(), b.target.tag()).into();
        }
        let is_same = self.is_same_object(a, b);
        let apart = match op {
            _ if is_same.constant() == Some(1) => false.into(),
            CompareOp::Eq => false.into(),
            CompareOp::Lt | CompareOp::Le => self.lies_before(a, b),
            _ => self.lies_before(b, a),
        };
        let by_address = self.address(a).compare(op, self.address(b));
        let by_offset = self.offset(a).compare(op, self.offset(b));
        is_same.select(self.is_same_array(a, b).select(by_offset, by_address), apart)
    }

    /// The order of two objects, which may be either.
    fn lies_before(&mut self, a: &Referent, b: &Referent) -> Expr {
        let [(a_at, a_rest), (b_at, b_rest)] = [a, b].map(|referent| {
            let Some(slot) = referent.target.slot() else { return (Expr::Const(0), vec![]) };
            let root = self.slots.root_of(slot);
            self.known.learn(Fact::Varies(root, Aspect::Address));
            let block = referent.indices.iter().take(self.slots[root].rank).cloned();
            let rest = [Expr::Const(Target::Slot(root).tag())].into_iter().chain(block).collect();
            (self.read(root, Aspect::Address, &referent.indices), rest)
        });
        let keys = [(a_at, b_at)].into_iter().chain(a_rest.into_iter().zip(b_rest));
        keys.rev().fold(false.into(), |later, (a, b)| {
            a.clone().compare(CompareOp::Lt, b.clone()).or(a.equals(b).and(later))
        })
    }

    pub(super) fn difference(&mut self, left: &Pointer, right: &Pointer, element: &Type) -> Expr {
        let (left, right) = (self.pointer(left), self.pointer(right));
        let is_null = |referents: &[Referent]| is_where(referents, |t| t == Target::Null);
        let mut cases = vec![(is_null(&left).and(is_null(&right)), Expr::Const(0))];
        let size = self.size(element);
        for (both, a, b) in pairs(&in_memory(left), &in_memory(right)) {
            self.note_pair(a.target, b.target, Fact::Related);
            if self.is_same_object(a, b).constant() != Some(0) {
                let bytes = self.address(a).minus(self.address(b));
                let by_address = self.divided(bytes, size.clone()).0;
                let is_plain = self.is_same_array(a, b);
                let is_plain = is_plain.and(self.unit_size(a.target).equals(size.clone()));
                cases.push((
                    both,
                    is_plain.select(self.offset(a).minus(self.offset(b)), by_address),
                ));
            }
        }
        choose(cases)
    }

    pub(super) fn are_separated(&mut self, both: &[Cells; 2]) -> Expr {
        let mut separate = Expr::from(true);
        let [(first, a_size), (second, b_size)] = both.each_ref().map(|own| {
            let ends = [&own.first, &own.end].map(|end| self.term(end));
            ((in_memory(self.pointer(&own.base)), ends), self.size(&own.element))
        });
        for (applies, a, b) in pairs(&first.0, &second.0) {
            // Within one array of these very elements, there is no need to count bytes.
            let is_plain = self.is_same_array(a, b).constant() == Some(1)
                && a_size == b_size
                && self.unit_size(a.target) == a_size;
            let [[a_low, a_end], [b_low, b_end]] =
                [(a, &first.1, &a_size), (b, &second.1, &b_size)].map(|(base, ends, size)| {
                    ends.clone().map(|end| match is_plain {
                        true => self.offset(base).plus(end),
                        false => self.address(base).plus(end.times(size.clone())),
                    })
                });
            let apart = a_end.compare(CompareOp::Le, b_low).or(b_end.compare(CompareOp::Le, a_low));
            separate = separate.and(applies.and(self.is_same_object(a, b)).implies(apart));
        }
        let is_empty = |[first, end]: [Expr; 2]| first.compare(CompareOp::Ge, end);
        is_empty(first.1).or(is_empty(second.1)).or(separate)
    }

    fn is_same_object(&self, a: &Referent, b: &Referent) -> Expr {
        match [a, b].map(|referent| referent.target.slot().map(|slot| self.slots.root_of(slot))) {
            [Some(first), Some(second)] if first == second => {
                agree(&a.indices[..self.slots[first].rank], &b.indices)
            }
            _ => false.into(),
        }
    }

    /// Whether two pointers into the same object differ in nothing but their offsets.
    fn is_same_array(&self, a: &Referent, b: &Referent) -> Expr {
        match a.target.slot() {
            Some(slot) if a.target == b.target => {
                let outer = self.slots[self.slots.root_of(slot)].rank..self.outer_count(a.target);
                agree(&a.indices[outer.clone()], &b.indices[outer])
            }
            _ => false.into(),
        }
    }

    /// The distance in bytes from the start of the object.
    pub(super) fn address(&mut self, referent: &Referent) -> Expr {
        let Some(slot) = referent.target.slot() else { return Expr::Const(0) };
        let mut address = self.offset(referent).times(self.unit_size(referent.target));
        let mut path = self.slots.path(slot);
        path.truncate(path.len() - usize::from(self.is_in_array(referent.target)));
        for (whole, part) in path {
            address = address.plus(match part {
                Part::Field(position) => {
                    Expr::Const(self.fields(whole).get(position).map_or(0, |field| field.offset))
                }
                Part::Element => {
                    let element = Target::Slot(self.part(whole, part));
                    referent.indices[self.slots[whole].rank].clone().times(self.unit_size(element))
                }
            });
        }
        address
    }
}
