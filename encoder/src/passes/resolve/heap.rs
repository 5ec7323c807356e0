//! The lengths and lives of objects: allocation, `realloc`, `free` and the end of a block.

use frontend::cfg::{Action, CheckKind, CompareOp, Expr, InputKind, IntType, Site};
use frontend::typed::{Length, ObjectId, Pointer, Storage, Term, Type};

use super::aggregates::Filling;
use super::allocations::Numbering;
use super::referents::{Referent, any, in_memory};
use super::slots::{Part, SlotId};
use super::target::Target;
use super::variables::Aspect;
use super::{Fact, Resolver};

impl Resolver {
    /// Gives a block that has no type yet that of a use of it.
    pub(super) fn suggest_type(&mut self, element: SlotId, ty: &Type) {
        let object = self.slots[element].object;
        let Some(allocation) = self.allocations.get(&object) else { return };
        // The length of a row must be known at the allocation, and stay the same.
        let is_known = |size: Length| {
            let mut is_known = true;
            size.for_each_read(&mut |length| {
                is_known &= !allocation.is_numbered() && *length < object
            });
            is_known
        };
        if self.slots[element].ty == Type::Void
            && !matches!(ty, Type::Void | Type::Function(_))
            && self.program.symbols.types.size(ty).is_some_and(is_known)
        {
            self.slots.set_element_type(element, ty.clone());
            self.known.has_grown = true;
        }
    }

    /// The length of a block that is the same in every run.
    pub(super) fn constant_length(&self, block: SlotId) -> Option<i128> {
        let (object, Type::Array(element, _)) = (self.slots[block].object, &self.slots[block].ty)
        else {
            return None;
        };
        let bytes = self.allocations.get(&object)?.constant_bytes?;
        let types = &self.program.symbols.types;
        let length = bytes.checked_div(types.size(element)?.constant()?)?;
        let length = if types.flexible_member(element).is_some() { length.min(1) } else { length };
        (!self.known.holds(Fact::Resized(object))).then_some(length)
    }

    /// The number of elements of an array, unless its bounds are assumed. `indices` are those of
    /// the array or of something in it.
    pub(super) fn length(&mut self, array: SlotId, indices: &[Expr]) -> Option<Expr> {
        match self.slots[array].ty.clone() {
            Type::Array(_, Some(length)) => Some(self.extent_of(&length)),
            _ if self.allocations.contains_key(&self.slots[array].object) => {
                let constant =
                    self.constant_length(array).filter(|_| self.slots[array].parent.is_none());
                Some(
                    constant.map_or_else(|| self.read(array, Aspect::Length, indices), Expr::Const),
                )
            }
            _ if self.slots[array].parent.is_none() => self.valid_limits(array).map(|[_, end]| end),
            _ => (self.object_of(array).storage != Storage::Argument).then_some(Expr::Const(0)),
        }
    }

    pub(super) fn first_index(&mut self, array: SlotId) -> Expr {
        if let Some([low, _]) = self.valid_limits(array) {
            return low;
        }
        let first =
            self.object_of(array).first.clone().filter(|_| self.slots[array].parent.is_none());
        first.map_or(Expr::Const(0), |first| self.extent_of(&first))
    }

    /// The length of all the arrays that a slot stands for, if they have the same.
    pub(super) fn common_length(&mut self, array: SlotId) -> Option<Expr> {
        let is_declared = matches!(self.slots[array].ty, Type::Array(_, Some(_)));
        let is_block = self.slots[array].parent.is_none();
        if is_declared || self.slots[array].rank == 0 {
            return self.length(array, &[]);
        }
        self.constant_length(array).filter(|_| is_block).map(Expr::Const)
    }

    /// Sets up, before the program starts, what must last through all the lives of an object.
    pub(super) fn prologue(&mut self) {
        self.cfg.entry = self.node();
        (self.at, self.guard) = (Some(self.cfg.entry), true.into());
        for root in self.slots.roots() {
            self.site = Site { span: self.object_of(root).span, call: None, within: None };
            for aspect in
                [Aspect::Life, Aspect::Oldest, Aspect::Held, Aspect::Count, Aspect::InScope]
            {
                if self.fixed(root, aspect).is_none() {
                    self.reset(root, aspect, 0);
                }
            }
            if self.known.holds(Fact::Varies(root, Aspect::Address)) {
                let address = self.var(root, Aspect::Address);
                self.havoc(address, IntType::Unsigned(16), &InputKind::Uninitialised);
            }
            if self.allocations.get(&self.slots[root].object).is_some_and(|a| a.is_numbered()) {
                if self.vars.contains_key(&(root, Aspect::Newest)) {
                    self.reset(root, Aspect::Newest, -1);
                }
                self.fill_fresh(root);
                for array in self.contents(root) {
                    if self.vars.contains_key(&(array, Aspect::Length)) {
                        self.reset(array, Aspect::Length, 0);
                    }
                }
            }
        }
        self.jump(self.program.entry);
    }

    pub(super) fn reset(&mut self, slot: SlotId, aspect: Aspect, value: i128) {
        let var = self.var(slot, aspect);
        self.emit(match self.cfg.vars[var].rank() {
            0 => Action::Assign(var.into(), Expr::Const(value)),
            _ => Action::Fill(var, value),
        });
    }

    fn is_zeroed(&self, block: SlotId) -> bool {
        self.allocations.get(&self.slots[block].object).is_some_and(|a| a.is_zeroed)
    }

    fn fill_fresh(&mut self, block: SlotId) {
        let filling = if self.is_zeroed(block) { Filling::ZERO } else { Filling::UNINITIALISED };
        self.fill_all(block, &filling);
    }

    /// A pointer to the start of the block that was allocated last.
    pub(super) fn newest_block(&mut self, object: ObjectId) -> Referent {
        let root = self.root(object);
        let mut block = Referent::at(Target::Slot(root), self.newest_number(root));
        if self.object_of(root).storage != Storage::Heap {
            block.stamp = self.read(root, Aspect::Life, &[]);
        }
        self.element(block, Expr::Const(0))
    }

    pub(super) fn numbering(&self, block: SlotId) -> Numbering {
        self.allocations
            .get(&self.slots[block].object)
            .map_or(Numbering::Once, |a| a.numbering.clone())
    }

    /// The indices of the block that was allocated last: one, or none.
    fn newest_number(&mut self, block: SlotId) -> Vec<Expr> {
        match self.numbering(block) {
            Numbering::Once | Numbering::PerTurn(_) => Vec::new(),
            Numbering::ByIndex(index) => vec![self.term(&index)],
            Numbering::Counted => vec![self.read(block, Aspect::Newest, &[])],
        }
    }

    pub(super) fn allocate(&mut self, object: ObjectId, bytes: &Term) {
        let (root, bytes) = (self.root(object), self.term(bytes));
        let number = self.newest_number(root);
        if self.object_of(root).storage == Storage::Heap {
            self.cfg.allocation.get_or_insert(self.site.span);
        }
        match self.numbering(root) {
            Numbering::Counted => {
                self.write(root, &[], [(Aspect::Newest, number[0].clone().plus(Expr::Const(1)))]);
            }
            Numbering::PerTurn(_) => self.write(root, &[], [(Aspect::Life, Expr::Const(0))]),
            Numbering::Once | Numbering::ByIndex(_) => {}
        }
        for (array, length) in self.lengths_for(root, bytes) {
            self.set_length(array, &number, length);
        }
        self.set_held(root, &number, true);
        if number.is_empty() {
            self.fill_fresh(root);
        }
    }

    /// The lengths of a block of so many bytes, and of its flexible member.
    fn lengths_for(&mut self, block: SlotId, bytes: Expr) -> Vec<(SlotId, Expr)> {
        let element = self.part(block, Part::Element);
        let ty = self.slots[element].ty.clone();
        let size = self.size(&ty);
        let Some(offset) =
            self.program.symbols.types.flexible_member(&ty).map(|member| member.offset)
        else {
            let (count, is_whole) = self.count(bytes, size);
            if is_whole.constant() != Some(1) {
                self.known.learn(Fact::Ragged(self.slots[block].object));
            }
            return vec![(block, count)];
        };
        let member = self.part(element, Part::Field(self.fields(element).len() - 1));
        let cells = Target::Slot(self.part(member, Part::Element));
        let cell_size = self.unit_size(cells);
        let room = self.count(bytes.clone().minus(Expr::Const(offset)), cell_size).0;
        vec![(block, bytes.compare(CompareOp::Ge, size)), (member, room)]
    }

    fn set_length(&mut self, array: SlotId, number: &[Expr], length: Expr) {
        if self.slots[array].parent.is_some() || self.constant_length(array).is_none() {
            self.write(array, &[number, &[Expr::Const(0)]].concat(), [(Aspect::Length, length)]);
        }
    }

    /// Checks that a pointer which is not null may be given to `free` or `realloc`.
    fn check_block(&mut self, referents: &[Referent]) -> Vec<Referent> {
        let mut referents = referents.to_vec();
        referents.retain(|referent| referent.target != Target::Null);
        self.check_target(&referents);
        let (blocks, others): (Vec<_>, Vec<_>) =
            in_memory(referents).into_iter().partition(|referent| {
                let storage = referent.target.slot().map(|slot| self.object_of(slot).storage);
                matches!(storage, Some(Storage::Heap | Storage::Argument))
            });
        let is_other = any(others.into_iter().map(|referent| referent.when));
        self.forbid(CheckKind::Pointer, is_other, "this memory does not come from `malloc`");
        for referent in &blocks {
            let Some(slot) = referent.target.slot() else { continue };
            let (kind, is_alive, why) = self.is_alive(referent, slot);
            self.forbid(kind, referent.when.clone().and(is_alive.negated()), why.template);
            let is_inside = referent.when.clone().and(self.address(referent));
            self.forbid(
                CheckKind::Pointer,
                is_inside,
                "the pointer is not to the start of its block",
            );
        }
        blocks
    }

    pub(super) fn free(&mut self, pointer: &Pointer) {
        let referents = self.pointer(pointer);
        let mut cases = self.check_block(&referents);
        cases.extend(referents.into_iter().filter(|referent| referent.target == Target::Null));
        self.for_each_case(cases, |this, referent| {
            if let Some(slot) = referent.target.slot() {
                let root = this.slots.root_of(slot);
                this.end_life(root, &referent.indices);
                this.set_held(root, &referent.indices, false);
            }
        });
    }

    pub(super) fn resize(&mut self, pointer: &Pointer, bytes: &Term) {
        let (referents, bytes) = (self.pointer(pointer), self.term(bytes));
        let blocks = self.check_block(&referents);
        self.for_each_case(blocks, |this, referent| {
            let Some(root) = referent.target.slot().map(|slot| this.slots.root_of(slot)) else {
                return;
            };
            if this.object_of(root).storage == Storage::Argument {
                return this.unsupported("`realloc` of a parameter of the entry function");
            }
            this.known.learn(Fact::Resized(this.slots[root].object));
            let mut number = this.pinned_referent(referent).indices;
            number.truncate(this.slots[root].rank);
            let lengths = this.lengths_for(root, bytes.clone());
            let lengths: Vec<_> = lengths.into_iter().map(|(a, n)| (a, this.pinned(n))).collect();
            for (array, length) in lengths {
                let mut indices = number.clone();
                indices.resize(this.slots[array].rank, Expr::Const(0));
                this.forget_spare_cells(Referent::at(Target::Slot(array), indices), length.clone());
                this.set_length(array, &number, length);
            }
            this.end_life(root, &number);
        });
    }

    /// Sees to it that the cells which an array gains, now or later, are arbitrary. Those past the
    /// end of a block from `malloc` already are, and must be again if it shrinks.
    fn forget_spare_cells(&mut self, array: Referent, new: Expr) {
        let Target::Slot(slot) = array.target else { return };
        let Some(old) = self.length(slot, &array.indices) else { return };
        let (first, end) = if self.is_zeroed(slot) { (old, new) } else { (new, old) };
        self.when(first.clone().compare(CompareOp::Lt, end.clone()), |this| {
            this.repeat(first, end, |this, index| {
                let element = this.element(array.clone(), index);
                this.fill(&element, &Filling::UNINITIALISED);
            });
        });
    }

    pub(super) fn end(&mut self, object: ObjectId) {
        self.set_in_scope(object, false);
        if self.known.holds(Fact::Escapes(object)) {
            let root = self.root(object);
            self.end_life(root, &[]);
        }
    }

    fn end_life(&mut self, root: SlotId, indices: &[Expr]) {
        let next = self.read(root, Aspect::Life, indices).plus(Expr::Const(1));
        self.write(root, indices, [(Aspect::Life, next)]);
    }
}
