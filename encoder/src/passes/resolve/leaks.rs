//! That no block is lost when the program ends.
//!
//! Each allocation counts its blocks that are not freed. Each of those must be pointed to by a
//! variable that is in scope, or by another such block. That is all there is to it, unless blocks can
//! point to each other in a circle.

use std::collections::{BTreeMap, BTreeSet};

use frontend::Property;
use frontend::cfg::{CheckKind, CompareOp, Explanation, Expr, FoldOp, Site};
use frontend::typed::{ObjectId, Storage};

use super::Resolver;
use super::allocations::Numbering;
use super::compare::agree;
use super::referents::{Referent, any};
use super::slots::SlotId;
use super::target::Target;
use super::variables::Aspect;

/// For the blocks of each allocation, the pointers that can keep them.
type Keepers = BTreeMap<SlotId, BTreeSet<SlotId>>;

impl Resolver {
    fn tracks_blocks(&self) -> bool {
        self.options.checks.contains(CheckKind::Leak)
    }

    /// Notes that a block has been made or freed.
    pub(super) fn set_held(&mut self, root: SlotId, number: &[Expr], is_held: bool) {
        if !self.tracks_blocks() {
            return;
        }
        if let (Numbering::ByIndex(_), true, Some(own)) =
            (self.numbering(root), is_held, number.first())
        {
            for (aspect, op) in [(Aspect::Oldest, CompareOp::Lt), (Aspect::Newest, CompareOp::Gt)] {
                let limit = self.read(root, aspect, &[]);
                let wider = own.clone().compare(op, limit.clone()).select(own.clone(), limit);
                self.write(root, &[], [(aspect, wider)]);
            }
        }
        if self.object_of(root).storage == Storage::Heap {
            let count =
                self.read(root, Aspect::Count, &[]).plus(Expr::Const(if is_held { 1 } else { -1 }));
            self.write(root, number, [(Aspect::Held, is_held.into()), (Aspect::Count, count)]);
        } else {
            self.set_in_scope(self.slots[root].object, is_held);
        }
    }

    /// Notes that the life of a local has begun or ended.
    pub(super) fn set_in_scope(&mut self, id: ObjectId, is_in_scope: bool) {
        let (object, types) = (&self.program.symbols.objects[id], &self.program.symbols.types);
        let may_keep = match object.storage {
            Storage::Automatic(_) => {
                (object.is_named() || object.is_addressed) && types.holds_pointer(&object.ty)
            }
            storage => matches!(storage, Storage::Stack(_)),
        };
        if may_keep && self.tracks_blocks() {
            let root = self.root(id);
            self.write(root, &[], [(Aspect::InScope, is_in_scope.into())]);
        }
    }

    /// `result` is that of the entry function, if it has returned.
    pub(super) fn audit(&mut self, result: Option<ObjectId>) {
        let (keepers, outer) = (self.keepers(result), self.site);
        let mut is_ordered = [Expr::from(true), true.into()];
        for root in keepers.keys().copied() {
            self.site = Site { within: None, ..self.allocations[&self.slots[root].object].site };
            let holds = self.is_kept(root, &keepers, None, result);
            let why = match self.must_clean_up() {
                true => "this block is not freed when the program ends",
                false => "this block is neither freed nor reachable when the program ends",
            };
            self.list_check(CheckKind::Leak, holds, Explanation::new(why, []));
            if self.leads_to(root, root, &keepers) {
                for (all, order) in is_ordered.iter_mut().zip([CompareOp::Lt, CompareOp::Gt]) {
                    *all = all.clone().and(self.is_kept(root, &keepers, Some(order), result));
                }
            }
        }
        // No circle passes only from older blocks to newer ones, or the other way.
        let what = "looking for leaks among blocks that may point to each other in a circle";
        self.forbid(CheckKind::Unmodelled, any(is_ordered).negated(), what);
        self.site = outer;
    }

    fn must_clean_up(&self) -> bool {
        matches!(self.options.property, Some(Property::MemorySafety { cleans_up: true, .. }))
    }

    fn keepers(&mut self, result: Option<ObjectId>) -> Keepers {
        let is_block = |this: &Self, root| this.object_of(root).storage == Storage::Heap;
        let (blocks, mut pending): (Vec<_>, Vec<_>) =
            self.slots.roots().into_iter().partition(|&own| is_block(self, own));
        let mut keepers: Keepers = blocks.into_iter().map(|root| (root, BTreeSet::new())).collect();
        pending.retain(|&root| match self.object_of(root).storage {
            _ if self.must_clean_up() => false,
            Storage::Automatic(_) | Storage::Stack(_) if result.is_none() => {
                self.fixed(root, Aspect::InScope).is_none()
            }
            Storage::Automatic(_) | Storage::Stack(_) => result == Some(self.slots[root].object),
            _ => true,
        });
        while let Some(root) = pending.pop() {
            for pointer in self.contents(root) {
                let targets = self.known.targets(pointer).filter_map(Target::within);
                for block in targets.map(|own| self.slots.root_of(own)) {
                    if let Some(own) = keepers.get_mut(&block) {
                        pending.extend(own.is_empty().then_some(block));
                        own.insert(pointer);
                    }
                }
            }
        }
        keepers
    }

    fn leads_to(&self, from: SlotId, to: SlotId, keepers: &Keepers) -> bool {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![to]);
        while let Some(block) = pending.pop() {
            let owners =
                keepers.get(&block).into_iter().flatten().map(|&own| self.slots.root_of(own));
            pending.extend(owners.filter(|&own| seen.insert(own)));
        }
        seen.contains(&from)
    }

    /// Whether some pointer keeps each block of an allocation. With an `order`, one in a block that
    /// it can lead to counts only if that comes so before it.
    fn is_kept(
        &mut self,
        root: SlotId,
        keepers: &Keepers,
        order: Option<CompareOp>,
        result: Option<ObjectId>,
    ) -> Expr {
        let count = self.read(root, Aspect::Count, &[]);
        if keepers[&root].is_empty() {
            return count.negated();
        }
        let range = (self.slots[root].rank > 0).then(|| {
            let [low, end] = self.block_numbers(root);
            self.range(low, end)
        });
        let number = Vec::from_iter(range.iter().map(|own| Expr::Bound(own.binder)));
        let mut is_kept = Expr::from(false);
        for &pointer in &keepers[&root] {
            let order = order.filter(|_| self.leads_to(root, self.slots.root_of(pointer), keepers));
            is_kept = is_kept.or(self.points_to(pointer, (root, &number), order, result));
        }
        let is_held = self.read(root, Aspect::Held, &number);
        count.clone().negated().or(match range {
            Some(range) => is_held.implies(is_kept).fold(FoldOp::Forall, range),
            None => count.equals(is_held).and(is_kept),
        })
    }

    /// The limits of the numbers of an allocation's blocks so far.
    fn block_numbers(&mut self, root: SlotId) -> [Option<Expr>; 2] {
        let end = self.read(root, Aspect::Newest, &[]).plus(Expr::Const(1));
        [Some(self.read(root, Aspect::Oldest, &[])), Some(end)]
    }

    /// Whether one of the pointers that a slot stands for is alive, and points into a block.
    fn points_to(
        &mut self,
        pointer: SlotId,
        (root, number): (SlotId, &[Expr]),
        order: Option<CompareOp>,
        result: Option<ObjectId>,
    ) -> Expr {
        let owner = self.slots.root_of(pointer);
        let (mut ranges, indices) = self.any_indices(pointer);
        if self.slots[owner].rank > 0 && self.allocations.contains_key(&self.slots[owner].object) {
            [ranges[0].low, ranges[0].end] = self.block_numbers(owner);
        }
        let is_alive = match self.object_of(owner).storage {
            Storage::Heap => self.read(owner, Aspect::Held, &indices),
            Storage::Automatic(_) | Storage::Stack(_) if result.is_none() => {
                self.read(owner, Aspect::InScope, &[])
            }
            _ => true.into(),
        };
        let is_in_order = match (order, number) {
            (Some(order), [own]) if owner == root => indices[0].clone().compare(order, own.clone()),
            (Some(order), _) => order.holds(owner.cmp(&root) as i128, 0).into(),
            (None, _) => true.into(),
        };
        let life = self.read(root, Aspect::Life, number);
        let mut targets =
            self.load_pointer(vec![Referent::at(Target::Slot(pointer), indices)], None);
        targets.retain(|own| own.target.slot().is_some_and(|own| self.slots.root_of(own) == root));
        let is_it = |own: Referent| {
            own.when.and(agree(number, &own.indices)).and(own.stamp.equals(life.clone()))
        };
        let holds = is_alive.and(is_in_order).and(any(targets.into_iter().map(is_it)));
        ranges.into_iter().rev().fold(holds, |body, range| body.fold(FoldOp::Exists, range))
    }
}
