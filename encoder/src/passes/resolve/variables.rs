//! The variables that hold what is known of a slot.

use frontend::cfg::{Cell, CheckKind, Expr, IntType, Name, Role, Var, VarId};
use frontend::typed::{Storage, Type};

use super::slots::{Part, SlotId};
use super::target::Target;
use super::{Fact, Resolver};

/// One integer about each of the things that a slot stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Aspect {
    /// Of an integer.
    Value,
    /// Of a pointer: [`Target::tag`], the index that arithmetic changes, the indices before that,
    /// and the target's [`Aspect::Life`] when the pointer was made.
    Tag,
    Offset,
    Outer(usize),
    Stamp,
    /// Of a union: one more than the position of the member written last, or 0 if any will do.
    Member,
    /// Of an object: how many times it has died or been moved.
    Life,
    /// Of an object: where it lies, which only decides the order of unrelated pointers.
    Address,
    /// Of an allocated block or its flexible member.
    Length,
    /// Of an allocation that is repeated: the greatest and the least index of its blocks.
    Newest,
    Oldest,
    /// Of a scalar, if uninitialised reads are sought: whether it has yet to be written.
    Unset,
    /// If leaks are sought: whether a block is allocated and not freed, how many such its allocation
    /// has, and whether a local is alive.
    Held,
    Count,
    InScope,
}

impl Aspect {
    /// Whether it is taken to be zero until something else is written.
    fn starts_constant(self) -> bool {
        use Aspect::*;
        matches!(
            self,
            Offset | Outer(_) | Stamp | Member | Life | Oldest | Unset | Held | Count | InScope
        )
    }
}

impl Resolver {
    pub(super) fn temporary(&mut self, ty: IntType) -> VarId {
        let name = Name { root: "tmp".into(), path: Vec::new() };
        let (span, call) = (self.site.span, self.site.call);
        self.cfg.vars.push(Var { ty, lengths: Vec::new(), name, role: Role::Temporary, span, call })
    }

    /// Whether an array needs no index, because it is a block or an argument of just one element.
    pub(super) fn is_single(&self, array: SlotId) -> bool {
        let slot = &self.slots[array];
        let may_be = match self.object_of(array).storage {
            Storage::Argument => matches!(slot.ty, Type::Array(_, None)),
            _ => slot.parent.is_none() && self.constant_length(array) == Some(1),
        };
        may_be && slot.parent.is_none() && !self.known.holds(Fact::Indexed(slot.object))
    }

    /// The position among a slot's indices of the one that its variables do without.
    pub(super) fn omitted_index(&self, slot: SlotId) -> Option<usize> {
        let root = self.slots.root_of(slot);
        (root != slot && self.is_single(root)).then_some(self.slots[root].rank)
    }

    /// How many of a slot's indices an aspect depends on.
    fn rank(&self, slot: SlotId, aspect: Aspect) -> usize {
        match aspect {
            Aspect::Newest | Aspect::Oldest | Aspect::Count | Aspect::InScope => 0,
            // Blocks from `alloca` all die together.
            Aspect::Life if matches!(self.object_of(slot).storage, Storage::Stack(_)) => 0,
            _ => self.slots[slot].rank,
        }
    }

    pub(super) fn var(&mut self, slot: SlotId, aspect: Aspect) -> VarId {
        if let Some(var) = self.vars.get(&(slot, aspect)) {
            return *var;
        }
        let ty = self.slots[slot].ty.number().filter(|_| aspect == Aspect::Value);
        let var = self.temporary(ty.unwrap_or(IntType::Math));
        self.vars.insert((slot, aspect), var);
        let mut lengths = vec![None; self.slots[self.slots.root_of(slot)].rank];
        for (array, part) in self.slots.path(slot) {
            if part == Part::Element && !self.is_single(array) {
                lengths.push(self.common_length(array));
            }
        }
        lengths.truncate(self.rank(slot, aspect));
        self.cfg.vars[var].lengths = lengths;
        var
    }

    /// `indices` are those of the slot or of something in it.
    pub(super) fn cell(&mut self, slot: SlotId, aspect: Aspect, indices: &[Expr]) -> Cell {
        let mut indices: Vec<_> = indices.iter().take(self.rank(slot, aspect)).cloned().collect();
        if let Some(position) = self.omitted_index(slot).filter(|&at| at < indices.len()) {
            let is_first = indices.remove(position).constant() == Some(0);
            if !is_first && self.object_of(slot).storage == Storage::Argument {
                self.known.learn(Fact::Indexed(self.slots[slot].object));
            }
        }
        Cell { var: self.var(slot, aspect), indices }
    }

    /// The value of an aspect that needs no variable.
    pub(super) fn fixed(&self, slot: SlotId, aspect: Aspect) -> Option<i128> {
        if aspect == Aspect::Tag {
            let mut tags = self.known.targets(slot).map(Target::tag);
            let first = tags.next().unwrap_or(0);
            return tags.all(|tag| tag == first).then_some(first);
        }
        let may_vary = self.known.holds(Fact::Varies(slot, aspect))
            || self.known.is_coarse && aspect < Aspect::Life;
        (aspect.starts_constant() && !may_vary).then_some(0)
    }

    pub(super) fn read(&mut self, slot: SlotId, aspect: Aspect, indices: &[Expr]) -> Expr {
        match self.fixed(slot, aspect) {
            Some(value) => Expr::Const(value),
            None => Expr::Read(self.cell(slot, aspect, indices)),
        }
    }

    /// Sets several aspects at once.
    pub(super) fn write(
        &mut self,
        slot: SlotId,
        indices: &[Expr],
        values: impl IntoIterator<Item = (Aspect, Expr)>,
    ) {
        let mut assignments = Vec::new();
        self.note_write(slot);
        let mut values = Vec::from_iter(values);
        let sets = |wanted: &[Aspect]| values.iter().any(|own| wanted.contains(&own.0));
        if self.tracks_writes() && sets(&[Aspect::Value]) && !sets(&[Aspect::Unset]) {
            values.push((Aspect::Unset, false.into()));
        }
        for (aspect, value) in values {
            if aspect.starts_constant() && value.constant() != Some(0) {
                self.known.learn(Fact::Varies(slot, aspect));
            }
            if self.fixed(slot, aspect).is_none() {
                assignments.push((self.cell(slot, aspect, indices), value));
            }
        }
        self.assign_all(assignments);
    }

    /// The aspects that make up the value of a slot, apart from those of the slots in it.
    pub(super) fn aspects(&self, slot: SlotId) -> Vec<Aspect> {
        let mut aspects = match self.slots[slot].ty {
            Type::Bool | Type::Int(_) | Type::Float(_) => vec![Aspect::Value],
            Type::Pointer(_) => {
                let outer = self.known.targets(slot).map(|target| self.outer_count(target)).max();
                let outer = (0..outer.unwrap_or(0)).map(Aspect::Outer);
                [Aspect::Offset, Aspect::Stamp, Aspect::Tag].into_iter().chain(outer).collect()
            }
            _ if self.is_union(slot) => vec![Aspect::Member],
            _ => Vec::new(),
        };
        let ty = &self.slots[slot].ty;
        aspects.extend(
            (self.tracks_writes() && !ty.is_aggregate() && *ty != Type::Void)
                .then_some(Aspect::Unset),
        );
        aspects
    }

    pub(super) fn tracks_writes(&self) -> bool {
        self.options.checks.contains(CheckKind::Uninitialised)
    }
}
