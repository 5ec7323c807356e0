//! Stores, and what they teach about pointers and unions.

use super::access::member_number;
use super::aggregates::Filling;
use super::slots::{Part, SlotId};
use super::spots::{Spot, choose, in_memory};
use super::target::Target;
use super::variables::Aspect;
use super::{Fact, Resolver};
use crate::cfg::{CompareOp, Expr, InputKind};
use crate::graph::Source;
use crate::typed::{ObjectId, Place, Storage, Type};

impl Resolver {
    pub(super) fn store(&mut self, place: &Place, source: &Source) {
        let spots = in_memory(self.place(place));
        self.for_each_case(spots, |this, spot| {
            let Target::Slot(slot) = spot.target else { return };
            match source {
                Source::Int(term, ty) => {
                    let own = this.slots[slot].ty.integer().unwrap_or(*ty);
                    let value = this.term(term).convert(*ty, own);
                    let (spot, value) = match this.unions_around(slot).is_empty() {
                        true => (spot, value),
                        false => (spot, this.pinned(value)),
                    };
                    let spot = this.claim(spot);
                    this.write(slot, &spot.indices, [(Aspect::Value, value)]);
                }
                Source::Pointer(pointer) => {
                    let value = this.pointer(pointer);
                    let spot = this.claim(spot);
                    this.store_pointer(slot, &spot.indices, value);
                }
                Source::Copy(from) => {
                    let sources = in_memory(this.place(from));
                    this.for_each_case(sources, |this, from| {
                        let (from, to) = (this.pinned_spot(from), this.pinned_spot(spot.clone()));
                        let to = this.claim(to);
                        this.copy(&to, &from);
                    });
                }
                Source::Opaque => _ = this.claim(spot),
                Source::Zero => {
                    let spot = this.claim(spot);
                    this.fill(&spot, &Filling::ZERO);
                }
                Source::Arbitrary(kind) => this.fill(&spot, &Filling::Arbitrary(kind.clone())),
                Source::Rows(rows) => this.give_rows(slot, *rows),
            }
        });
    }

    /// Points each element of an array to an arbitrary array of its own, all of them one object.
    fn give_rows(&mut self, array: SlotId, rows: ObjectId) {
        let holder = self.part(array, Part::Element);
        let root = self.slots.root(rows, &self.program.symbols.objects[rows].ty, 1);
        let target = Target::Row(self.part(root, Part::Element));
        self.known.may_point(holder, target);
        for aspect in self.aspects(holder) {
            if self.fixed(holder, aspect).is_none() {
                self.reset(holder, aspect, if aspect == Aspect::Tag { target.tag() } else { 0 });
            }
        }
    }

    pub(super) fn pinned_spot(&mut self, spot: Spot) -> Spot {
        let indices = spot.indices.into_iter().map(|index| self.pinned(index)).collect();
        Spot { indices, ..spot }
    }

    fn unions_around(&self, slot: SlotId) -> Vec<(SlotId, usize)> {
        let member = |(whole, part)| match part {
            Part::Field(position) if self.is_union(whole) => Some((whole, position)),
            _ => None,
        };
        self.slots.path(slot).into_iter().filter_map(member).collect()
    }

    /// Makes each union around a spot hold the member that the spot is in. What the other members
    /// leave in the rest of that member is not modelled.
    pub(super) fn claim(&mut self, spot: Spot) -> Spot {
        let unions = spot.target.slot().map_or(Vec::new(), |slot| self.unions_around(slot));
        if unions.is_empty() {
            return spot;
        }
        let spot = self.pinned_spot(spot);
        for (union, position) in unions {
            let whole =
                Spot::at(Target::Slot(union), spot.indices[..self.slots[union].rank].to_vec());
            let member = self.field(whole, position);
            if member.target != spot.target {
                let last = self.read(union, Aspect::Member, &spot.indices);
                let is_other = last.clone().compare(CompareOp::Ne, member_number(position));
                let left_over = InputKind::Unmodelled("type punning through a union".into());
                self.when(last.and(is_other), |this| {
                    this.fill(&member, &Filling::Arbitrary(left_over))
                });
            }
            self.write(union, &spot.indices, [(Aspect::Member, member_number(position))]);
        }
        spot
    }

    pub(super) fn store_pointer(&mut self, holder: SlotId, indices: &[Expr], mut value: Vec<Spot>) {
        for spot in &mut value {
            if let (Target::Slot(cells), [number, Expr::Const(0)]) =
                (spot.target, &spot.indices[..])
                && self.slots.array_of(cells) == Some(self.slots.root_of(cells))
                && (number.constant().is_none() && indices.last() == Some(number))
                && spot.stamp.constant() == Some(0)
            {
                spot.target = Target::Row(cells);
            }
        }
        value.iter().for_each(|spot| self.note_target(holder, spot.target));
        let real = in_memory(value.clone());
        let mut values = Vec::new();
        for aspect in self.aspects(holder) {
            let case = |spot: &Spot| {
                let value = match aspect {
                    Aspect::Outer(at) if at < self.outer_count(spot.target) => {
                        spot.indices[at].clone()
                    }
                    Aspect::Offset => self.offset(spot),
                    Aspect::Stamp => spot.stamp.clone(),
                    _ => return None,
                };
                Some((spot.when.clone(), value))
            };
            let value = match aspect {
                Aspect::Tag => tag_of(&value),
                _ => choose(real.iter().filter_map(case).collect()),
            };
            values.push((aspect, self.bounded(value)));
        }
        self.write(holder, indices, values);
    }

    pub(super) fn note_target(&mut self, holder: SlotId, target: Target) {
        self.known.may_point(holder, target);
        let Some(slot) = target.within() else { return };
        let (object, keeper) = (self.slots[slot].object, self.object_of(holder));
        let (is_named, storage) = (keeper.is_named(), keeper.storage);
        if let Storage::Automatic(block) | Storage::Stack(block) = self.object_of(slot).storage
            && !matches!(storage, Storage::Automatic(own) if self.program.symbols.encloses(block, own))
        {
            self.known.learn(Fact::Escapes(object));
        }
        if self.allocations.contains_key(&object) {
            let stores = self.known.first_stores.entry(object).or_default();
            let first = stores.entry(holder).or_insert(self.origin);
            *first = self.origin.min(*first);
            if is_named || self.known.holders.contains_key(&self.slots[holder].object) {
                self.known.holders.entry(object).or_insert(holder);
            }
            if let Type::Pointer(to) = self.slots[holder].ty.clone()
                && !to.is_character()
            {
                self.suggest_type(slot, &to);
            }
        }
    }
}

/// The tag of a pointer. One that was only read and moved keeps the tag that was read.
fn tag_of(spots: &[Spot]) -> Expr {
    let tested = |spot: &Spot| match &spot.when {
        Expr::Compare(CompareOp::Eq, tag, own) if own.constant() == Some(spot.target.tag()) => {
            Some(Expr::clone(tag))
        }
        _ => None,
    };
    match spots.first().and_then(tested) {
        Some(tag) if spots.iter().all(|spot| tested(spot).as_ref() == Some(&tag)) => tag,
        _ => choose(spots.iter().map(|s| (s.when.clone(), Expr::Const(s.target.tag()))).collect()),
    }
}
