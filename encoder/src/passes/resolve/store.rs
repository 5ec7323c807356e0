//! Stores, and what they teach about pointers and unions.

use frontend::cfg::{CompareOp, Expr};
use frontend::graph::Source;
use frontend::typed::{ObjectId, Place, Storage, Type};

use super::aggregates::Filling;
use super::referents::{Referent, choose, in_memory};
use super::slots::{Part, SlotId};
use super::target::Target;
use super::variables::Aspect;
use super::{Fact, Resolver};

impl Resolver {
    pub(super) fn store(&mut self, place: &Place, source: &Source) {
        place.object().into_iter().for_each(|object| self.set_in_scope(object, true));
        let referents = in_memory(self.place_or_bytes(place));
        self.for_each_case(referents, |this, referent| {
            let slot = match (referent.target, source) {
                (Target::Slot(slot), _) => slot,
                (Target::Bytes { .. }, Source::Int(term, ty)) => {
                    let value = this.term(term);
                    return this.store_bytes(referent, value, *ty);
                }
                _ => return this.unsupported("type punning"),
            };
            match source {
                Source::Int(term, ty) => {
                    let own = this.slots[slot].ty.number().unwrap_or(*ty);
                    let value = this.term(term).convert(*ty, own);
                    let (referent, value) = match this.unions_around(slot).is_empty() {
                        true => (referent, value),
                        false => (referent, this.pinned(value)),
                    };
                    let referent = this.claim(referent);
                    this.write(slot, &referent.indices, [(Aspect::Value, value)]);
                }
                Source::Pointer(pointer) => {
                    let value = this.pointer(pointer);
                    let referent = this.claim(referent);
                    this.store_pointer(slot, &referent.indices, value);
                }
                Source::Copy(from) => {
                    let sources = in_memory(this.place(from));
                    this.for_each_case(sources, |this, from| {
                        let (from, to) =
                            (this.pinned_referent(from), this.pinned_referent(referent.clone()));
                        let to = this.claim(to);
                        this.copy(&to, &from);
                    });
                }
                Source::Opaque => {
                    let referent = this.claim(referent);
                    this.write(slot, &referent.indices, [(Aspect::Unset, false.into())]);
                }
                Source::Zero => {
                    let referent = this.claim(referent);
                    this.fill(&referent, &Filling::ZERO);
                }
                Source::Arbitrary(kind) => this.fill(&referent, &Filling::Arbitrary(kind.clone())),
                Source::Outside(array, kind) => this.receive(&referent, *array, kind),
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

    pub(super) fn pinned_referent(&mut self, referent: Referent) -> Referent {
        let indices = referent.indices.into_iter().map(|index| self.pinned(index)).collect();
        Referent { indices, ..referent }
    }

    pub(super) fn store_pointer(
        &mut self,
        holder: SlotId,
        indices: &[Expr],
        mut value: Vec<Referent>,
    ) {
        for referent in &mut value {
            if let (Target::Slot(cells), [number, Expr::Const(0)]) =
                (referent.target, &referent.indices[..])
                && self.slots.array_of(cells) == Some(self.slots.root_of(cells))
                && (number.constant().is_none() && indices.last() == Some(number))
                && referent.stamp.constant() == Some(0)
            {
                referent.target = Target::Row(cells);
            }
        }
        value.iter().for_each(|referent| self.note_target(holder, referent.target));
        let real = in_memory(value.clone());
        let mut values = Vec::new();
        for aspect in self.aspects(holder) {
            let case = |referent: &Referent| {
                let value = match aspect {
                    Aspect::Outer(at) if at < self.outer_count(referent.target) => {
                        referent.indices[at].clone()
                    }
                    Aspect::Offset => self.offset(referent),
                    Aspect::Stamp => referent.stamp.clone(),
                    _ => return None,
                };
                Some((referent.when.clone(), value))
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
fn tag_of(referents: &[Referent]) -> Expr {
    let tested = |referent: &Referent| match &referent.when {
        Expr::Compare(CompareOp::Eq, tag, own) if own.constant() == Some(referent.target.tag()) => {
            Some(Expr::clone(tag))
        }
        _ => None,
    };
    match referents.first().and_then(tested) {
        Some(tag) if referents.iter().all(|referent| tested(referent).as_ref() == Some(&tag)) => {
            tag
        }
        _ => choose(
            referents.iter().map(|s| (s.when.clone(), Expr::Const(s.target.tag()))).collect(),
        ),
    }
}
