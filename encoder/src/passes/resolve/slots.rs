//! The parts of objects. All the elements of an array are one slot, told apart by an index.

use frontend::typed::{Field, Object, ObjectId, Type};
use frontend::{Table, id};
use rustc_hash::FxHashMap;

use super::Resolver;

id! {
    pub(super) SlotId;
}

/// An object, or a field or the elements of another slot.
pub(super) struct Slot {
    pub object: ObjectId,
    pub parent: Option<(SlotId, Part)>,
    pub ty: Type,
    /// How many indices pick out one of the things that it stands for.
    pub rank: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Field(usize),
    Element,
}

#[derive(Default)]
pub(super) struct Slots {
    table: Table<SlotId, Slot>,
    roots: FxHashMap<ObjectId, SlotId>,
    parts: FxHashMap<(SlotId, Part), SlotId>,
}

impl std::ops::Index<SlotId> for Slots {
    type Output = Slot;

    fn index(&self, id: SlotId) -> &Slot {
        &self.table[id]
    }
}

impl Slots {
    /// The array that a slot is the elements of.
    pub(super) fn array_of(&self, slot: SlotId) -> Option<SlotId> {
        self[slot].parent.filter(|(_, part)| *part == Part::Element).map(|(array, _)| array)
    }

    /// The steps from a slot's object down to it, each with the slot that it starts from.
    pub(super) fn path(&self, slot: SlotId) -> Vec<(SlotId, Part)> {
        let steps = std::iter::successors(self[slot].parent, |(parent, _)| self[*parent].parent);
        let mut path: Vec<_> = steps.collect();
        path.reverse();
        path
    }

    pub(super) fn root_of(&self, slot: SlotId) -> SlotId {
        self.roots[&self[slot].object]
    }

    pub(super) fn roots(&self) -> Vec<SlotId> {
        self.table.iter().filter(|(_, slot)| slot.parent.is_none()).map(|(id, _)| id).collect()
    }

    /// The slot of an object. If it is new, there is one object for each value of `rank` indices.
    pub(super) fn root(&mut self, object: ObjectId, ty: &Type, rank: usize) -> SlotId {
        let add = || self.table.push(Slot { object, parent: None, ty: ty.clone(), rank });
        *self.roots.entry(object).or_insert_with(add)
    }

    /// Gives the elements of an allocated block their type.
    pub(super) fn set_element_type(&mut self, element: SlotId, ty: Type) {
        let block = self.root_of(element);
        self.table[block].ty = ty.clone().array(None);
        self.table[element].ty = ty;
    }
}

impl Resolver {
    pub(super) fn root(&mut self, object: ObjectId) -> SlotId {
        let (ty, rank) = match self.allocations.get(&object) {
            Some(allocation) => (Type::Void.array(None), usize::from(allocation.is_numbered())),
            None => (self.program.symbols.objects[object].ty.clone(), 0),
        };
        self.slots.root(object, &ty, rank)
    }

    pub(super) fn object_of(&self, slot: SlotId) -> &Object {
        &self.program.symbols.objects[self.slots[slot].object]
    }

    /// The fields of a struct or union, and none for any other slot.
    pub(super) fn fields(&self, slot: SlotId) -> &[Field] {
        match self.slots[slot].ty {
            Type::Record(record) => &self.program.symbols.types.records[record].fields,
            _ => &[],
        }
    }

    pub(super) fn is_union(&self, slot: SlotId) -> bool {
        matches!(self.slots[slot].ty, Type::Record(id) if self.program.symbols.types.records[id].is_union)
    }

    pub(super) fn part(&mut self, whole: SlotId, part: Part) -> SlotId {
        if let Some(slot) = self.slots.parts.get(&(whole, part)) {
            return *slot;
        }
        let Slot { object, ref ty, rank, .. } = self.slots[whole];
        let (ty, rank) = match (part, ty) {
            (Part::Element, Type::Array(element, _)) => (Type::clone(element), rank + 1),
            (Part::Element, _) => (Type::Void, rank + 1),
            (Part::Field(position), _) => {
                (self.fields(whole).get(position).map_or(Type::Void, |f| f.ty.clone()), rank)
            }
        };
        let slot = self.slots.table.push(Slot { object, parent: Some((whole, part)), ty, rank });
        self.slots.parts.insert((whole, part), slot);
        slot
    }

    /// A slot and everything in it. Slots of the same type give lists that correspond.
    pub(super) fn contents(&mut self, slot: SlotId) -> Vec<SlotId> {
        let (mut all, mut pending) = (Vec::new(), vec![slot]);
        while let Some(slot) = pending.pop() {
            all.push(slot);
            if matches!(self.slots[slot].ty, Type::Array(..)) {
                pending.push(self.part(slot, Part::Element));
            }
            for position in (0..self.fields(slot).len()).rev() {
                pending.push(self.part(slot, Part::Field(position)));
            }
        }
        all
    }
}
