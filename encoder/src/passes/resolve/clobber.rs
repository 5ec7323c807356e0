//! What a function may write of which only the arguments are known.

use frontend::cfg::InputKind;
use frontend::graph::Reach;
use frontend::typed::{Pointer, Storage};
use rustc_hash::FxHashSet;

use super::Resolver;
use super::aggregates::Filling;
use super::referents::Referent;
use super::slots::SlotId;
use super::target::{Target, Unknown};

impl Resolver {
    pub(super) fn clobber(&mut self, pointer: &Pointer, reach: Reach, kind: &InputKind) {
        let (referents, filling) = (self.pointer(pointer), Filling::Arbitrary(kind.clone()));
        self.for_each_case(referents, |this, referent| match referent.target {
            // A pointer from outside may lead into anything that has been handed out.
            Target::Unknown(Unknown::Foreign) if matches!(reach, Reach::Target | Reach::Object) => {
                let what = "a write through a pointer from outside";
                for root in this.known.exposed.clone() {
                    this.fill_all(root, &Filling::Arbitrary(InputKind::Unmodelled(what.into())));
                }
            }
            Target::Unknown(why @ Unknown::Punned) => {
                this.unsupported(why.construct().unwrap_or_default());
            }
            _ => this.clobber_referent(referent, reach, &filling),
        });
    }

    fn clobber_referent(&mut self, mut referent: Referent, reach: Reach, filling: &Filling) {
        let Some(mut slot) = referent.target.slot() else { return };
        self.take_as_written();
        if let Some(array) = self.slots.array_of(slot) {
            slot = array;
            referent.indices.pop();
        }
        let root = self.slots.root_of(slot);
        let mut beyond = self.reachable_from(if reach == Reach::Object { root } else { slot });
        let is_writable = self.object_of(slot).storage != Storage::Literal;
        if self.object_of(slot).is_addressed {
            for &exposed in beyond.iter().chain(is_writable.then_some(&root)) {
                self.known.has_grown |= self.known.exposed.insert(exposed);
            }
        }
        match reach {
            Reach::Object if is_writable => beyond.push(root),
            Reach::Target | Reach::Handle if is_writable => {
                let referent =
                    self.pinned_referent(Referent { target: Target::Slot(slot), ..referent });
                let referent = self.claim(referent);
                self.fill(&referent, filling);
            }
            _ => {}
        }
        beyond.into_iter().for_each(|root| self.fill_all(root, filling));
    }

    /// Notes that a function without a body is taken to initialise what it may write.
    pub(super) fn take_as_written(&mut self) {
        let assumption =
            "that a function without a body initialises all that it may write".to_owned();
        if self.tracks_writes() && !self.cfg.assumptions.contains(&assumption) {
            self.cfg.assumptions.push(assumption);
        }
    }

    /// The objects that can be written through the pointers in a slot, in any number of steps.
    fn reachable_from(&mut self, start: SlotId) -> Vec<SlotId> {
        let (mut roots, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![start]);
        while let Some(slot) = pending.pop() {
            for holder in self.contents(slot) {
                let targets = self.known.targets(holder).filter_map(Target::within);
                for root in targets.map(|target| self.slots.root_of(target)) {
                    if self.object_of(root).storage != Storage::Literal && seen.insert(root) {
                        roots.push(root);
                        pending.push(root);
                    }
                }
            }
        }
        roots
    }
}
