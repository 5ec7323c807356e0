//! The pointers that an unknown caller passes, which may be null and may alias.
//!
//! Each starts with an array of its own. Two come to share one only where a run could tell the
//! difference: if one is written and nothing separates them, or if they are compared. Likewise a
//! pointer is null only if it is tested.

use std::collections::{BTreeMap, BTreeSet};

use frontend::cfg::{CheckKind, Expr, InputKind, IntType};
use frontend::typed::{ObjectId, Storage};

use super::aggregates::Filling;
use super::referents::Referent;
use super::slots::{Part, SlotId};
use super::target::Target;
use super::variables::Aspect;
use super::{Fact, Resolver};

#[derive(Clone, Default, PartialEq)]
pub(super) struct Sharing {
    /// For each array, in order, the first of those that are one with it.
    hosts: BTreeMap<ObjectId, ObjectId>,
    nullable: BTreeSet<ObjectId>,
    /// The structs and globals that the pointer to an array may point into instead.
    containers: BTreeSet<(ObjectId, ObjectId)>,
    /// The pairs of arrays whose valid cells the precondition separates, once that is known.
    apart: Option<BTreeSet<(ObjectId, ObjectId)>>,
}

impl Sharing {
    pub(super) fn is_outside(&self, array: ObjectId) -> bool {
        self.hosts.contains_key(&array)
    }

    /// Whether two arrays are two only because the precondition separates their valid cells.
    pub(super) fn are_apart(&self, a: ObjectId, b: ObjectId) -> bool {
        let members = |host| self.hosts.iter().filter(move |own| *own.1 == host).map(|own| *own.0);
        let is_listed = |pair| self.apart.as_ref().is_some_and(|all| all.contains(&pair));
        a != b && members(a).any(|x| members(b).any(|y| is_listed((x, y))))
    }

    /// Whether several pointers of the caller's can lead into an array.
    pub(super) fn is_shared(&self, array: ObjectId) -> bool {
        self.hosts.values().filter(|&&host| host == array).count() > 1
    }
}

impl Resolver {
    /// Makes a pointer one that the caller could have passed.
    pub(super) fn receive(&mut self, holder: &Referent, array: ObjectId, kind: &InputKind) {
        let Target::Slot(slot) = holder.target else { return };
        let host = *self.sharing.hosts.entry(array).or_insert(array);
        let root = self.root(host);
        let cells = self.part(root, Part::Element);
        let own = self.root(array);
        let (name, mut ends) = (self.name(own).root, Vec::new());
        let containers: Vec<_> =
            self.sharing.containers.iter().filter(|own| own.0 == array).map(|own| own.1).collect();
        let parts: Vec<_> =
            containers.into_iter().flat_map(|own| self.parts_like(own, cells)).collect();
        let null = self.sharing.nullable.contains(&array).then_some(Target::Null);
        // An array that others point into is there even if its own pointer is elsewhere.
        let is_hosting = self.sharing.is_shared(array);
        if is_hosting {
            self.fill_all(root, &Filling::Arbitrary(kind.clone()));
        }
        for target in null.into_iter().chain(parts.into_iter().map(Target::Slot)) {
            let (spelt, rank) = match target {
                Target::Slot(part) => {
                    (format!("&{}", self.name(part).spell(&["i"; 8])), self.slots[part].rank)
                }
                _ => ("NULL".into(), 0),
            };
            let is_chosen =
                self.choice(IntType::BOOL, InputKind::Alias(format!("{name} = {spelt}")));
            let otherwise = self.fork(is_chosen);
            let omitted = target.slot().and_then(|part| self.omitted_index(part));
            let index = |at| match Some(at) == omitted {
                true => Expr::Const(0),
                false => self.choice(IntType::Signed(64), InputKind::Overlap),
            };
            let indices = (0..rank).map(index).collect();
            self.store_pointer(slot, &holder.indices, vec![Referent::at(target, indices)]);
            ends.push(std::mem::replace(&mut self.at, otherwise));
        }
        let mut offset = Expr::Const(0);
        if host != array {
            let alias = InputKind::Alias(format!("{name} = {} + {{}}", self.name(root).root));
            // Invariants can name the pointer's own offset, and no temporary.
            self.known.learn(Fact::Varies(slot, Aspect::Offset));
            let own = self.var(slot, Aspect::Offset);
            let var =
                if self.cfg.vars[own].rank() == 0 { own } else { self.temporary(IntType::Math) };
            self.havoc(var, IntType::Signed(64), &alias);
            offset = var.into();
        } else if !is_hosting {
            self.fill_all(root, &Filling::Arbitrary(kind.clone()));
        }
        self.store_pointer(
            slot,
            &holder.indices,
            vec![Referent::at(Target::Slot(cells), vec![offset])],
        );
        ends.into_iter().for_each(|end| self.admit(end));
    }

    fn choice(&mut self, ty: IntType, kind: InputKind) -> Expr {
        let var = self.temporary(ty);
        self.havoc(var, ty, &kind);
        var.into()
    }

    /// The parts of an object, or of the array that it has joined, that are of the type of a slot.
    fn parts_like(&mut self, container: ObjectId, like: SlotId) -> Vec<SlotId> {
        let root = self.root(self.sharing.hosts.get(&container).copied().unwrap_or(container));
        let mut parts = self.contents(root);
        parts.retain(|&part| self.slots[part].ty == self.slots[like].ty);
        parts
    }

    /// Notes that a slot changes, and sees that ghost code changes only what is ghost.
    pub(super) fn note_write(&mut self, slot: SlotId) {
        if self.has_started && self.options.is_modular {
            self.known.facts.insert(Fact::Written(slot));
        }
        let (symbols, id) = (&self.program.symbols, self.slots[slot].object);
        if symbols.ghosts.is_empty() {
            return;
        }
        let is_ghost = |span, call| {
            symbols.is_ghost(span) || self.cfg.stack(call).any(|own| symbols.is_ghost(own.span))
        };
        let object = &symbols.objects[id];
        let is_real = object.is_named() || object.storage == Storage::Heap;
        if is_real
            && is_ghost(self.site.span, self.site.call)
            && !is_ghost(object.span, self.program.owners[id])
        {
            self.forbid(CheckKind::Unmodelled, true.into(), "ghost code that changes real memory");
        }
    }

    /// Notes that a run depends on where one pointer lies, from the point of view of another.
    pub(super) fn note_pair(&mut self, a: Target, b: Target, fact: fn(ObjectId, ObjectId) -> Fact) {
        let [a, b] = [a, b].map(|own| (own, own.slot().map(|slot| self.slots[slot].object)));
        for (own, other) in [(a, b), (b, a)] {
            self.known.facts.extend(match (own.1, other) {
                (Some(own), (_, Some(other))) => Some(fact(own, other)),
                (Some(own), (Target::Null, _)) => Some(Fact::Tested(own)),
                _ => None,
            });
        }
    }

    /// Lets arrays overlap wherever the passes so far show that it matters. Says whether any more do.
    pub(super) fn share_arrays(&mut self) -> bool {
        // What was asked of separated arrays is known only now, and takes another pass.
        let is_new = self.sharing.apart.is_none()
            && self.known.facts.iter().any(|own| matches!(own, Fact::Parted(..)));
        if self.sharing.apart.is_none() {
            self.sharing.apart = Some(self.separated_arrays());
        }
        let old = self.sharing.clone();
        let globals = self.slots.roots().into_iter().map(|root| self.slots[root].object);
        let globals: Vec<_> = globals
            .filter(|&own| self.program.symbols.objects[own].storage == Storage::Static)
            .collect();
        for (&array, &host) in &old.hosts {
            let root = self.root(host);
            let cells = self.part(root, Part::Element);
            if self.known.holds(Fact::Tested(host)) && !self.is_surely_valid(root) {
                self.sharing.nullable.insert(array);
            }
            for other in old.hosts.keys().chain(&globals).copied().filter(|&other| other != array) {
                let other_host = old.hosts.get(&other).copied().unwrap_or(other);
                let parts = self.parts_like(other, cells);
                let written: Vec<_> =
                    parts.iter().chain([&root]).flat_map(|&own| self.contents(own)).collect();
                let is_written =
                    written.into_iter().any(|own| self.known.holds(Fact::Written(own)));
                let is_apart = old.apart.as_ref().is_some_and(|all| all.contains(&(array, other)));
                let is_asked = self.known.holds(Fact::Parted(host, other_host));
                let object = &self.program.symbols.objects[other];
                // As in Frama-C's WP, a global is out of reach unless the program takes its address.
                let is_reached = old.is_outside(other)
                    || object.is_addressed && !object.ty.is_aggregate() && !object.is_constant;
                let matters = self.known.holds(Fact::Related(host, other_host))
                    || !is_apart && (is_asked || is_written && is_reached);
                if parts.is_empty() || other_host == host || !matters {
                    continue;
                }
                if old.is_outside(other)
                    && self.slots[parts[0]]
                        .parent
                        .is_some_and(|own| self.slots[own.0].parent.is_none())
                {
                    let both = [array, other].map(|own| self.sharing.hosts[&own]);
                    let joined = self.sharing.hosts.values_mut().filter(|own| both.contains(own));
                    joined.for_each(|own| *own = both[0].min(both[1]));
                } else {
                    self.sharing.containers.insert((array, other));
                }
            }
        }
        self.sharing != old || is_new && !old.hosts.is_empty()
    }
}
