//! What the user calls each variable, at its declaration and in each scope.

use frontend::cfg::{Binding, CallId, Name, Role, Step, Var, VarId};
use frontend::typed::{Naming, Storage, Type};
use rustc_hash::FxHashMap;

use super::Resolver;
use super::slots::{Part, SlotId};
use super::target::Target;
use super::variables::Aspect;
use crate::passes::limits;

impl Resolver {
    /// The name of a slot at its declaration. A block has that of the first pointer to hold it.
    pub(super) fn name(&self, slot: SlotId) -> Name {
        let root = self.slots.root_of(slot);
        let plain = |root: &str| Name { root: root.into(), path: Vec::new() };
        let holder = self.known.holders.get(&self.slots[root].object).copied();
        if let Some(holder) = holder.filter(|holder| self.own_rows(*holder).is_some()) {
            return self.extended(self.name(holder), root, slot);
        }
        let is_repeated = self.slots[root].rank > 0;
        // A pointer that may point elsewhere too would be a misleading name.
        let is_loyal = holder.is_some_and(|holder| self.only_target(holder).is_some());
        let holder = holder.map(|holder| self.name(holder));
        let mut name = match (&self.object_of(root).name, holder) {
            (Naming::Source(name) | Naming::LengthOf(name), _) => plain(name),
            (_, Some(holder)) if is_repeated => plain(&format!("blocks({holder})")),
            (_, Some(holder)) if is_loyal && !holder.path.contains(&Step::Index) => holder,
            (_, Some(holder)) => plain(&format!("block({holder})")),
            _ if self.allocations.contains_key(&self.slots[root].object) => plain("block"),
            _ => plain("tmp"),
        };
        name.path.extend(std::iter::repeat_n(Step::Index, self.slots[root].rank));
        self.extended(name, root, slot)
    }

    /// The name of a slot, given that of one around it.
    fn extended(&self, mut name: Name, outer: SlotId, slot: SlotId) -> Name {
        for (whole, part) in self.slots.path(slot).into_iter().skip_while(|step| step.0 != outer) {
            name.path.extend(match part {
                Part::Element if self.is_single(whole) => Some(Step::Deref),
                Part::Element => Some(Step::Index),
                Part::Field(position) => {
                    self.fields(whole).get(position).and_then(|f| f.name.clone()).map(Step::Field)
                }
            });
        }
        name
    }

    /// An array, for a message.
    pub(super) fn describe(&self, array: SlotId) -> String {
        let object = self.slots[array].object;
        let name = self.name(array).to_string().replace("{}", "{ }");
        match self.slots[array].parent {
            None if self.allocations.contains_key(&object) => match self.known.holders.get(&object)
            {
                Some(holder) => format!("the block allocated for `{}`", self.name(*holder)),
                None => "its block".into(),
            },
            None if !self.object_of(array).is_named() => "its array".into(),
            Some((_, Part::Element)) => format!("a row of `{name}`"),
            _ => format!("`{name}`"),
        }
    }

    /// The only thing that a pointer can point into, if it has no indices but the pointer's offset.
    fn only_target(&self, pointer: SlotId) -> Option<SlotId> {
        let mut targets = self.known.targets(pointer).filter(|target| target.within().is_some());
        match (targets.next()?, targets.next()) {
            (only @ Target::Slot(slot), None) if self.outer_count(only) == 0 => Some(slot),
            _ => None,
        }
    }

    /// The cells of the rows that an array of pointers points to, each to the one of its index.
    fn own_rows(&self, pointer: SlotId) -> Option<SlotId> {
        let mut targets = self.known.targets(pointer).filter(|target| target.within().is_some());
        match (targets.next()?, targets.next()) {
            (Target::Row(cells), None)
                if self.slots[pointer].rank == 1 + self.omitted_count(pointer) =>
            {
                Some(cells)
            }
            _ => None,
        }
    }

    /// What a pointer that never moves always points to the start of: an array, or else an object.
    fn anchor(&self, pointer: SlotId) -> Option<SlotId> {
        let stays = self.slots[pointer].rank == self.omitted_count(pointer)
            && self.fixed(pointer, Aspect::Offset).is_some();
        self.only_target(pointer).filter(|_| stays)
    }

    pub(super) fn omitted_count(&self, slot: SlotId) -> usize {
        usize::from(self.omitted_index(slot).is_some())
    }

    pub(super) fn name_variables(&mut self) {
        let mut vars: Vec<_> = self.vars.iter().map(|(key, var)| (*var, *key)).collect();
        vars.sort_unstable();
        // Inside a function, an offset counts from that function's own name for the array.
        let mut bases = FxHashMap::<(Option<CallId>, SlotId), SlotId>::default();
        for root in self.slots.roots().into_iter().filter(|root| self.object_of(*root).is_named()) {
            if let Some(target) = self.anchor(root) {
                bases.entry((self.program.owners[self.slots[root].object], target)).or_insert(root);
            }
        }
        for (var, (slot, aspect)) in vars {
            let (mut name, object) = (self.name(slot), self.object_of(slot));
            let (span, call) = (object.span, self.program.owners[self.slots[slot].object]);
            let is_named =
                object.is_named() || self.allocations.contains_key(&self.slots[slot].object);
            let role = match aspect {
                Aspect::Length => Role::Length,
                _ if matches!(object.name, Naming::LengthOf(_)) => Role::Length,
                _ if !is_named => Role::Temporary,
                Aspect::Value => Role::Value,
                Aspect::Offset => {
                    let base = self.only_target(slot).and_then(|target| {
                        bases.get(&(call, target)).copied().or(self.slots.array_of(target))
                    });
                    Role::Offset { base: base.map(|base| self.name(base).to_string()) }
                }
                _ => {
                    name.root = format!("{}({name})", ghost_word(aspect, object.storage));
                    name.path = vec![Step::Index; self.cfg.vars[var].rank()];
                    Role::Ghost
                }
            };
            let var = &mut self.cfg.vars[var];
            (var.name, var.role, var.span, var.call) = (name, role, span, call);
        }
        for (&(original, instant), &past) in &self.pasts {
            let (label, call) =
                (self.program.symbols.instants[instant].clone(), self.program.instants[instant]);
            let header =
                self.known.places.get(&instant).copied().filter(|_| label.starts_with("Loop"));
            let Var { name, role, span, .. } = self.cfg.vars[original].clone();
            let role = if role == Role::Value {
                Role::Past { label, call, header }
            } else {
                Role::Temporary
            };
            let var = &mut self.cfg.vars[past];
            (var.name, var.role, var.span, var.call) = (name, role, span, call);
        }
        self.bind_declarations();
    }

    fn bind_declarations(&mut self) {
        for declaration in std::mem::take(&mut self.program.symbols.declarations).values() {
            let (identifier, previous) = (declaration.identifier.clone(), declaration.previous);
            let name = Name { root: identifier.clone(), path: Vec::new() };
            let (root, mut vars) = (self.root(declaration.object), Vec::new());
            self.collect_names(root, &name, limits::NAMING_DEPTH, &mut vars);
            self.cfg.bindings.push(Binding { identifier, vars, previous });
        }
    }

    /// Lists the variables of a slot that is called `name`, and those behind `depth` pointers.
    fn collect_names(
        &mut self,
        outer: SlotId,
        name: &Name,
        depth: usize,
        found: &mut Vec<(VarId, Name)>,
    ) {
        for slot in self.contents(outer) {
            let name = self.extended(name.clone(), outer, slot);
            for aspect in [Aspect::Value, Aspect::Offset, Aspect::Length] {
                let Some(&var) = self.vars.get(&(slot, aspect)) else { continue };
                let pasts = self
                    .pasts
                    .iter()
                    .filter(|((own, _), _)| *own == var && aspect == Aspect::Value);
                let vars = [var].into_iter().chain(pasts.map(|(_, past)| *past));
                found.extend(vars.map(|var| (var, name.clone())));
            }
            if let Some(cells) = self.own_rows(slot) {
                self.collect_names(self.slots.root_of(cells), &name, 0, found);
            } else if let (Type::Pointer(_), Some(target), 1..) =
                (&self.slots[slot].ty, self.anchor(slot), depth)
            {
                let (mut name, array) = (name, self.slots.array_of(target));
                name.path.extend(array.is_none().then_some(Step::Deref));
                self.collect_names(array.unwrap_or(target), &name, depth - 1, found);
            }
        }
    }
}

fn ghost_word(aspect: Aspect, storage: Storage) -> &'static str {
    match aspect {
        Aspect::Tag => "target",
        Aspect::Outer(_) => "row",
        Aspect::Stamp => "generation",
        Aspect::Member => "member",
        Aspect::Life if storage == Storage::Heap => "freed",
        Aspect::Life => "ended",
        Aspect::Address => "address",
        Aspect::Newest => "newest",
        Aspect::Oldest => "oldest",
        Aspect::Unset => "unwritten",
        Aspect::Held => "held",
        Aspect::Count => "unfreed",
        Aspect::InScope => "alive",
        Aspect::Value | Aspect::Offset | Aspect::Length => "value",
    }
}
