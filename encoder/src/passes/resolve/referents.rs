//! The values of terms, places and pointers. A place or a pointer is a list of cases.

use std::collections::BTreeSet;

use frontend::cfg::{Expr, IntType};
use frontend::typed::{Atom, InstantId, Place, Pointer, Term};

use super::Resolver;
use super::slots::{Part, SlotId};
use super::target::{Target, Unknown};
use super::variables::Aspect;
use crate::passes::limits;

/// One case of a place or a pointer. The conditions of the cases exclude each other.
#[derive(Clone)]
pub(super) struct Referent {
    pub when: Expr,
    pub target: Target,
    pub indices: Vec<Expr>,
    /// How far arithmetic has moved it from something that is not an element of an array.
    pub stray: Expr,
    pub stamp: Expr,
}

impl Referent {
    pub(super) fn at(target: Target, indices: Vec<Expr>) -> Referent {
        Referent {
            when: true.into(),
            target,
            indices,
            stray: Expr::Const(0),
            stamp: Expr::Const(0),
        }
    }

    /// The case in which `condition` holds as well, unless it cannot.
    pub(super) fn given(self, condition: Expr) -> Option<Referent> {
        let when = self.when.and(condition);
        (when.constant() != Some(0)).then_some(Referent { when, ..self })
    }

    /// Itself where `condition` holds, and an unknown pointer elsewhere.
    pub(super) fn provided(self, condition: Expr, otherwise: Unknown) -> Vec<Referent> {
        let unknown = Referent {
            when: self.when.clone(),
            ..Referent::at(Target::Unknown(otherwise), vec![])
        };
        self.given(condition.clone())
            .into_iter()
            .chain(unknown.given(condition.negated()))
            .collect()
    }
}

/// The value of the case that applies, given that one does.
pub(super) fn choose(cases: Vec<(Expr, Expr)>) -> Expr {
    let mut cases = cases.into_iter().rev();
    let last = cases.next().map_or(Expr::Const(0), |(_, value)| value);
    cases.fold(last, |rest, (when, value)| when.select(value, rest))
}

/// Whether one of the conditions holds.
pub(super) fn any(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    conditions.into_iter().fold(false.into(), Expr::or)
}

/// Whether the case that applies has a target that passes `test`.
pub(super) fn is_where(referents: &[Referent], test: impl Fn(Target) -> bool) -> Expr {
    any(referents
        .iter()
        .filter(|referent| test(referent.target))
        .map(|referent| referent.when.clone()))
}

/// The cases that are in some object.
pub(super) fn in_memory(mut referents: Vec<Referent>) -> Vec<Referent> {
    referents.retain(|referent| referent.target.slot().is_some());
    referents
}

impl Resolver {
    pub(super) fn term(&mut self, term: &Term) -> Expr {
        let expr = term.substitute(&mut |atom| match atom {
            Atom::Load(place, ty) => self.load_integer(place, None, *ty),
            Atom::Past(instant, place, ty) => self.load_integer(place, Some(*instant), *ty),
            Atom::Compare(op, left, right) => self.compare(*op, left, right),
            Atom::Difference(left, right, element) => self.difference(left, right, element),
            Atom::Valid { cells, writes, instant } => self.is_valid(cells, *writes, *instant),
            Atom::Proved(lemma) => self.options.proved_lemmas.contains(lemma).into(),
            Atom::Separated(both) => self.are_separated(both),
        });
        self.bounded(expr)
    }

    /// Splitting into cases can make an expression exponentially large, which ends the pass.
    pub(super) fn bounded(&mut self, expr: Expr) -> Expr {
        self.is_too_large = self.is_too_large || !expr.is_within(limits::MAX_EXPRESSION_NODES);
        if self.is_too_large { Expr::Const(0) } else { expr }
    }

    fn load_integer(&mut self, place: &Place, instant: Option<InstantId>, ty: IntType) -> Expr {
        let mut cases = Vec::new();
        for referent in self.place_or_bytes(place) {
            if let Target::Bytes { .. } = referent.target {
                cases.push((referent.when.clone(), self.load_bytes(&referent, ty)));
            } else if let Target::Slot(slot) = referent.target
                && let Some(own) = self.slots[slot].ty.number()
            {
                let value = self.read_at(instant, slot, Aspect::Value, &referent.indices);
                cases.push((referent.when, value.convert(own, ty)));
            }
        }
        choose(cases)
    }

    /// As [`Self::place`], for a number that may be made of the bytes of others.
    pub(super) fn place_or_bytes(&mut self, place: &Place) -> Vec<Referent> {
        let Place::Deref(pointer, ty) = place else { return self.place(place) };
        let referents = self.pointer(pointer);
        self.targets_at(referents, ty)
    }

    pub(super) fn place(&mut self, place: &Place) -> Vec<Referent> {
        match place {
            Place::Object(object) => {
                let root = self.root(*object);
                let stamp = self.read(root, Aspect::Life, &[]);
                vec![Referent { stamp, ..Referent::at(Target::Slot(root), Vec::new()) }]
            }
            Place::Deref(pointer, ty) => {
                let referents = self.pointer(pointer);
                self.dereference(referents, ty)
            }
            Place::Field(record, position) => self
                .place(record)
                .into_iter()
                .map(|referent| self.field(referent, *position))
                .collect(),
            Place::Index(array, index) => {
                let index = self.term(index);
                let referents = self.place(array).into_iter();
                referents.map(|referent| self.element(referent, index.clone())).collect()
            }
        }
    }

    pub(super) fn field(&mut self, mut referent: Referent, position: usize) -> Referent {
        if let Target::Slot(record) = referent.target {
            referent.target = Target::Slot(self.part(record, Part::Field(position)));
        }
        referent
    }

    pub(super) fn element(&mut self, mut referent: Referent, index: Expr) -> Referent {
        if let Target::Slot(array) = referent.target {
            referent.target = Target::Slot(self.part(array, Part::Element));
            referent.indices.push(index);
        }
        referent
    }

    pub(super) fn pointer(&mut self, pointer: &Pointer) -> Vec<Referent> {
        let only = |target| vec![Referent::at(target, Vec::new())];
        match pointer {
            Pointer::Null => only(Target::Null),
            Pointer::Foreign => only(Target::Unknown(Unknown::Foreign)),
            Pointer::Function(function) => only(Target::Function(*function)),
            Pointer::Address(place) => {
                let settle = |referent: Referent| {
                    let is_inside = referent.stray.clone().negated();
                    Referent { stray: Expr::Const(0), ..referent }
                        .provided(is_inside, Unknown::Invalid)
                };
                self.place(place).into_iter().flat_map(settle).collect()
            }
            Pointer::Block(object) => vec![self.newest_block(*object)],
            Pointer::Resized(old) => {
                let renew = |referent: Referent| Referent {
                    stamp: referent.stamp.plus(Expr::Const(1)),
                    ..referent
                };
                in_memory(self.pointer(old)).into_iter().map(renew).collect()
            }
            Pointer::Start(inner) => {
                let mut referents = self.pointer(inner);
                for own in &mut referents {
                    let last = own.indices.last_mut().filter(|_| self.is_in_array(own.target));
                    *last.unwrap_or(&mut own.stray) = Expr::Const(0);
                }
                referents
            }
            Pointer::Load(place) => {
                let referents = self.place(place);
                self.load_pointer(referents, None)
            }
            Pointer::Past(instant, place) => {
                let referents = self.place(place);
                self.load_pointer(referents, Some(*instant))
            }
            Pointer::Offset(base, count, element) => {
                let (referents, count) = (self.pointer(base), self.term(count));
                referents
                    .into_iter()
                    .flat_map(|referent| self.advance(referent, &count, element))
                    .collect()
            }
            Pointer::Select(condition, then, otherwise) => {
                let condition = self.term(condition);
                let mut referents = Vec::new();
                for (arm, when) in [(then, condition.clone()), (otherwise, condition.negated())] {
                    referents.extend(
                        self.pointer(arm).into_iter().filter_map(|s| s.given(when.clone())),
                    );
                }
                referents
            }
        }
    }

    /// Whether arithmetic on a pointer to the target changes its last index.
    pub(super) fn is_in_array(&self, target: Target) -> bool {
        target.slot().is_some_and(|slot| self.slots.array_of(slot).is_some())
    }

    /// How many indices a pointer to the target has that arithmetic does not change.
    pub(super) fn outer_count(&self, target: Target) -> usize {
        target.slot().map_or(0, |slot| self.slots[slot].rank)
            - usize::from(self.is_in_array(target))
    }

    /// The part of a pointer that arithmetic changes.
    pub(super) fn offset(&self, referent: &Referent) -> Expr {
        let last = referent.indices.last().filter(|_| self.is_in_array(referent.target));
        last.unwrap_or(&referent.stray).clone()
    }

    pub(super) fn moved(&self, mut referent: Referent, count: Expr) -> Referent {
        let last = referent.indices.last_mut().filter(|_| self.is_in_array(referent.target));
        let offset = last.unwrap_or(&mut referent.stray);
        *offset = offset.clone().plus(count);
        referent
    }

    /// The pointer that is stored in a place.
    pub(super) fn load_pointer(
        &mut self,
        holders: Vec<Referent>,
        instant: Option<InstantId>,
    ) -> Vec<Referent> {
        let holders: Vec<_> = holders
            .into_iter()
            .filter_map(|referent| Some((referent.target.slot()?, referent)))
            .collect();
        let mut targets: BTreeSet<_> =
            holders.iter().flat_map(|(slot, _)| self.known.targets(*slot)).collect();
        let last_unknown = targets.iter().rfind(|t| matches!(t, Target::Unknown(_))).copied();
        targets.retain(|t| !matches!(t, Target::Unknown(_)) || Some(*t) == last_unknown);

        let read = |this: &mut Self, aspect| {
            let case = |(slot, referent): &(SlotId, Referent)| {
                (referent.when.clone(), this.read_at(instant, *slot, aspect, &referent.indices))
            };
            let value = choose(holders.iter().map(case).collect());
            this.bounded(value)
        };
        let [tag, offset, stamp] =
            [Aspect::Tag, Aspect::Offset, Aspect::Stamp].map(|a| read(self, a));
        let mut referents = Vec::new();
        for target in targets {
            let is_it = tag.clone().equals(Expr::Const(target.tag()));
            if let Target::Row(cells) = target {
                for (_, holder) in holders
                    .iter()
                    .filter(|(slot, _)| self.known.targets(*slot).any(|own| own == target))
                {
                    let indices = holder
                        .indices
                        .last()
                        .cloned()
                        .into_iter()
                        .chain([Expr::Const(0)])
                        .collect();
                    let row = Referent {
                        when: holder.when.clone(),
                        ..Referent::at(Target::Slot(cells), indices)
                    };
                    referents.extend(row.given(is_it.clone()));
                }
                continue;
            }
            let mut referent = Referent::at(target, Vec::new());
            if target.slot().is_some() {
                let outer = (0..self.outer_count(target)).map(Aspect::Outer);
                referent.indices = outer.map(|aspect| read(self, aspect)).collect();
                referent.indices.extend(self.is_in_array(target).then_some(Expr::Const(0)));
                referent =
                    self.moved(Referent { stamp: stamp.clone(), ..referent }, offset.clone());
            }
            referents.extend(referent.given(is_it));
        }
        referents
    }
}
