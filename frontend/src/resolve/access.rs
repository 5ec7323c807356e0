//! The checks that memory may be read or written.

use super::Resolver;
use super::slots::{Part, SlotId};
use super::spots::{Spot, Target, Unknown, in_memory, is_where};
use super::variables::Aspect;
use crate::cfg::{CheckKind, CompareOp, Explanation, Expr};
use crate::ir::{Mode, Place, Pointer, Storage, Term, Type};

/// The variables to show when a check fails.
type Mentions = [(String, Expr)];

impl Resolver {
    pub(super) fn access(&mut self, place: &Place, mode: Mode, mentions: &[(String, Term)]) {
        let mentions: Vec<_> =
            mentions.iter().map(|(name, term)| (name.clone(), self.term(term))).collect();
        let spots = self.place(place);
        self.check_target(&spots);
        for spot in in_memory(spots) {
            self.check_spot(&spot, mode, &mentions);
        }
    }

    pub(super) fn peek(&mut self, string: &Pointer) {
        let mut spots = self.pointer(string);
        spots.retain(|spot| !matches!(spot.target, Target::Unknown(Unknown::Foreign)));
        let spots = self.dereference(spots, &Type::CHAR);
        self.check_target(&spots);
        for spot in in_memory(spots) {
            self.check_spot(&spot, Mode::Read, &[]);
        }
    }

    /// Checks that a pointer is into some object.
    pub(super) fn check_target(&mut self, spots: &[Spot]) {
        let is_invalid = |t| matches!(t, Target::Null | Target::Unknown(Unknown::Invalid));
        let may_be = |target| spots.iter().any(|spot| spot.target == target);
        let what = match (may_be(Target::Null), may_be(Target::Unknown(Unknown::Invalid))) {
            (true, false) => "the pointer is null",
            (false, _) => "the pointer is not valid",
            (true, true) => "the pointer is null or uninitialised",
        };
        self.forbid(CheckKind::Pointer, is_where(spots, is_invalid), what);
        for spot in spots {
            let construct = match spot.target {
                Target::Unknown(why) => why.construct(),
                Target::Function(_) => Some("using a function as data"),
                _ => None,
            };
            if let Some(what) = construct {
                self.forbid(CheckKind::Unmodelled, spot.when.clone(), what);
            }
        }
    }

    pub(super) fn check_spot(&mut self, spot: &Spot, mode: Mode, mentions: &Mentions) {
        let Some(slot) = spot.target.slot() else { return };
        self.check_life(spot, slot);
        if mode != Mode::Read && self.object_of(slot).storage == Storage::Literal {
            self.forbid(
                CheckKind::Pointer,
                spot.when.clone(),
                "a string literal cannot be changed",
            );
        }
        if spot.stray.constant() != Some(0) {
            let template = "index {} is applied to a single object, not to an array";
            let explanation = Explanation::new(template, [spot.stray.clone()]);
            self.check_bound(spot, spot.stray.clone().negated(), explanation, mentions);
        }
        for (whole, part) in self.slots.path(slot) {
            match part {
                Part::Element => self.check_index(spot, whole, mentions),
                Part::Field(position) if mode != Mode::Write && self.is_union(whole) => {
                    let member = self.read(whole, Aspect::Member, &spot.indices);
                    let is_other = member.clone().compare(CompareOp::Ne, member_number(position));
                    let fault = spot.when.clone().and(member.and(is_other));
                    self.forbid(CheckKind::Unmodelled, fault, "type punning through a union");
                }
                Part::Field(_) => {}
            }
        }
    }

    pub(super) fn check_life(&mut self, spot: &Spot, slot: SlotId) {
        let life = self.read(self.slots.root_of(slot), Aspect::Life, &spot.indices);
        let what = match self.object_of(slot).storage {
            Storage::Heap | Storage::Argument => "the block has been freed".into(),
            Storage::Stack(_) => "the function that called `alloca` has returned".into(),
            _ => format!("the life of `{}` has ended", self.name(self.slots.root_of(slot))),
        };
        let is_dead = spot.stamp.clone().compare(CompareOp::Ne, life);
        self.forbid(CheckKind::Pointer, spot.when.clone().and(is_dead), what);
    }

    fn check_index(&mut self, spot: &Spot, array: SlotId, mentions: &Mentions) {
        let Some(length) = self.length(array, &spot.indices) else { return };
        let index = spot.indices[self.slots[array].rank].clone();
        let holds = index.clone().is_below(length.clone());
        if holds.constant() == Some(1) && self.is_single(array) {
            return;
        }
        let template = format!("index {{}} is outside {}, of length {{}}", self.describe(array));
        self.check_bound(spot, holds, Explanation::new(template, [index, length]), mentions);
    }

    fn check_bound(&mut self, spot: &Spot, holds: Expr, mut why: Explanation, mentions: &Mentions) {
        why.mentions = mentions.to_vec();
        self.list_check(CheckKind::Bounds, spot.when.clone().implies(holds), why);
    }
}

/// The value of [`Aspect::Member`] once the member at a position has been written.
pub(super) fn member_number(position: usize) -> Expr {
    Expr::Const(position as i128 + 1)
}
