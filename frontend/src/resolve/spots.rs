//! The values of terms, places and pointers. A place or a pointer is a list of cases.

use std::collections::BTreeSet;

use super::Resolver;
use super::slots::{Part, SlotId};
use super::target::{Target, Unknown};
use super::variables::Aspect;
use crate::cfg::{Expr, IntType};
use crate::limits;
use crate::typed::{Atom, InstantId, Place, Pointer, Term};

/// One case of a place or a pointer. The conditions of the cases exclude each other.
#[derive(Clone)]
pub(super) struct Spot {
    pub when: Expr,
    pub target: Target,
    pub indices: Vec<Expr>,
    /// How far arithmetic has moved it from something that is not an element of an array.
    pub stray: Expr,
    pub stamp: Expr,
}

impl Spot {
    pub(super) fn at(target: Target, indices: Vec<Expr>) -> Spot {
        Spot { when: true.into(), target, indices, stray: Expr::Const(0), stamp: Expr::Const(0) }
    }

    /// The case in which `condition` holds as well, unless it cannot.
    pub(super) fn given(self, condition: Expr) -> Option<Spot> {
        let when = self.when.and(condition);
        (when.constant() != Some(0)).then_some(Spot { when, ..self })
    }

    /// Itself where `condition` holds, and an unknown pointer elsewhere.
    pub(super) fn provided(self, condition: Expr, otherwise: Unknown) -> Vec<Spot> {
        let unknown =
            Spot { when: self.when.clone(), ..Spot::at(Target::Unknown(otherwise), vec![]) };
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
pub(super) fn is_where(spots: &[Spot], test: impl Fn(Target) -> bool) -> Expr {
    any(spots.iter().filter(|spot| test(spot.target)).map(|spot| spot.when.clone()))
}

/// The cases that are in some object.
pub(super) fn in_memory(mut spots: Vec<Spot>) -> Vec<Spot> {
    spots.retain(|spot| spot.target.slot().is_some());
    spots
}

impl Resolver {
    pub(super) fn term(&mut self, term: &Term) -> Expr {
        let expr = term.substitute(&mut |atom| match atom {
            Atom::Load(place, ty) => self.load_integer(place, None, *ty),
            Atom::Past(instant, place, ty) => self.load_integer(place, Some(*instant), *ty),
            Atom::Compare(op, left, right) => self.compare(*op, left, right),
            Atom::Difference(left, right, element) => self.difference(left, right, element),
            Atom::Valid { start, bytes, writes } => self.is_valid(start, bytes, *writes),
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
        for spot in self.place(place) {
            if let Target::Slot(slot) = spot.target
                && let Some(own) = self.slots[slot].ty.integer()
            {
                let value = self.read_at(instant, slot, Aspect::Value, &spot.indices);
                cases.push((spot.when, value.convert(own, ty)));
            }
        }
        choose(cases)
    }

    pub(super) fn place(&mut self, place: &Place) -> Vec<Spot> {
        match place {
            Place::Object(object) => {
                let root = self.root(*object);
                let stamp = self.read(root, Aspect::Life, &[]);
                vec![Spot { stamp, ..Spot::at(Target::Slot(root), Vec::new()) }]
            }
            Place::Deref(pointer, ty) => {
                let spots = self.pointer(pointer);
                self.dereference(spots, ty)
            }
            Place::Field(record, position) => {
                self.place(record).into_iter().map(|spot| self.field(spot, *position)).collect()
            }
            Place::Index(array, index) => {
                let index = self.term(index);
                let spots = self.place(array).into_iter();
                spots.map(|spot| self.element(spot, index.clone())).collect()
            }
        }
    }

    pub(super) fn field(&mut self, mut spot: Spot, position: usize) -> Spot {
        if let Target::Slot(record) = spot.target {
            spot.target = Target::Slot(self.part(record, Part::Field(position)));
        }
        spot
    }

    pub(super) fn element(&mut self, mut spot: Spot, index: Expr) -> Spot {
        if let Target::Slot(array) = spot.target {
            spot.target = Target::Slot(self.part(array, Part::Element));
            spot.indices.push(index);
        }
        spot
    }

    pub(super) fn pointer(&mut self, pointer: &Pointer) -> Vec<Spot> {
        let only = |target| vec![Spot::at(target, Vec::new())];
        match pointer {
            Pointer::Null => only(Target::Null),
            Pointer::Foreign => only(Target::Unknown(Unknown::Foreign)),
            Pointer::Function(function) => only(Target::Function(*function)),
            Pointer::Address(place) => {
                let settle = |spot: Spot| {
                    let is_inside = spot.stray.clone().negated();
                    Spot { stray: Expr::Const(0), ..spot }.provided(is_inside, Unknown::Invalid)
                };
                self.place(place).into_iter().flat_map(settle).collect()
            }
            Pointer::Block(object) => vec![self.newest_block(*object)],
            Pointer::Resized(old) => {
                let renew = |spot: Spot| Spot { stamp: spot.stamp.plus(Expr::Const(1)), ..spot };
                in_memory(self.pointer(old)).into_iter().map(renew).collect()
            }
            Pointer::Load(place) => {
                let spots = self.place(place);
                self.load_pointer(spots, None)
            }
            Pointer::Past(instant, place) => {
                let spots = self.place(place);
                self.load_pointer(spots, Some(*instant))
            }
            Pointer::Offset(base, count, element) => {
                let (spots, count) = (self.pointer(base), self.term(count));
                spots.into_iter().flat_map(|spot| self.advance(spot, &count, element)).collect()
            }
            Pointer::Select(condition, then, otherwise) => {
                let condition = self.term(condition);
                let mut spots = Vec::new();
                for (arm, when) in [(then, condition.clone()), (otherwise, condition.negated())] {
                    spots.extend(
                        self.pointer(arm).into_iter().filter_map(|s| s.given(when.clone())),
                    );
                }
                spots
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
    pub(super) fn offset(&self, spot: &Spot) -> Expr {
        let last = spot.indices.last().filter(|_| self.is_in_array(spot.target));
        last.unwrap_or(&spot.stray).clone()
    }

    pub(super) fn moved(&self, mut spot: Spot, count: Expr) -> Spot {
        let last = spot.indices.last_mut().filter(|_| self.is_in_array(spot.target));
        let offset = last.unwrap_or(&mut spot.stray);
        *offset = offset.clone().plus(count);
        spot
    }

    /// The pointer that is stored in a place.
    pub(super) fn load_pointer(
        &mut self,
        holders: Vec<Spot>,
        instant: Option<InstantId>,
    ) -> Vec<Spot> {
        let holders: Vec<_> =
            holders.into_iter().filter_map(|spot| Some((spot.target.slot()?, spot))).collect();
        let mut targets: BTreeSet<_> =
            holders.iter().flat_map(|(slot, _)| self.known.targets(*slot)).collect();
        let last_unknown = targets.iter().rfind(|t| matches!(t, Target::Unknown(_))).copied();
        targets.retain(|t| !matches!(t, Target::Unknown(_)) || Some(*t) == last_unknown);

        let read = |this: &mut Self, aspect| {
            let case = |(slot, spot): &(SlotId, Spot)| {
                (spot.when.clone(), this.read_at(instant, *slot, aspect, &spot.indices))
            };
            let value = choose(holders.iter().map(case).collect());
            this.bounded(value)
        };
        let [tag, offset, stamp] =
            [Aspect::Tag, Aspect::Offset, Aspect::Stamp].map(|a| read(self, a));
        let mut spots = Vec::new();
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
                    let row = Spot {
                        when: holder.when.clone(),
                        ..Spot::at(Target::Slot(cells), indices)
                    };
                    spots.extend(row.given(is_it.clone()));
                }
                continue;
            }
            let mut spot = Spot::at(target, Vec::new());
            if target.slot().is_some() {
                let outer = (0..self.outer_count(target)).map(Aspect::Outer);
                spot.indices = outer.map(|aspect| read(self, aspect)).collect();
                spot.indices.extend(self.is_in_array(target).then_some(Expr::Const(0)));
                spot = self.moved(Spot { stamp: stamp.clone(), ..spot }, offset.clone());
            }
            spots.extend(spot.given(is_it));
        }
        spots
    }
}
