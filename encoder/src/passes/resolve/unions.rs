//! Each member of a union has variables of its own, and one more says which was written last.
//!
//! In a small union of numbers, that member passes its bits on when another is used. In any other,
//! using another member is not modelled.

use frontend::cfg::{CompareOp, Expr, InputKind};
use frontend::typed::Type;

use super::Resolver;
use super::aggregates::Filling;
use super::pieces::{AMBIGUOUS, Piece, covers, decoded, encoded, is_ambiguous, part};
use super::referents::Referent;
use super::slots::{Part, SlotId};
use super::target::Target;
use super::variables::Aspect;
use crate::passes::limits;

pub(super) const PUNNING: &str = "type punning through a union";

/// The value of [`Aspect::Member`] once the member at a position has been written.
pub(super) fn member_number(position: usize) -> Expr {
    Expr::Const(position as i128 + 1)
}

impl Resolver {
    pub(super) fn unions_around(&self, slot: SlotId) -> Vec<(SlotId, usize)> {
        let member = |(whole, part)| match part {
            Part::Field(position) if self.is_union(whole) => Some((whole, position)),
            _ => None,
        };
        self.slots.path(slot).into_iter().filter_map(member).collect()
    }

    fn around(&self, union: SlotId, inner: &Referent) -> Referent {
        Referent::at(Target::Slot(union), inner.indices[..self.slots[union].rank].to_vec())
    }

    /// Its size in bits, if it is a small union of numbers.
    fn shared_bits(&mut self, union: SlotId) -> Option<i128> {
        let size = self.size(&self.slots[union].ty.clone()).constant()?;
        let is_plain =
            self.contents(union).into_iter().skip(1).all(|own| match &self.slots[own].ty {
                Type::Array(_, length) => length.is_some(),
                Type::Record(_) => !self.is_union(own),
                ty => *ty != Type::Bool && ty.number().is_some_and(|own| own.range().is_some()),
            });
        (is_plain && size <= limits::PUNNED_BYTES && self.allows_punning()).then_some(8 * size)
    }

    /// Brings up to date the member that a referent is in, before it is read.
    pub(super) fn refresh(&mut self, referent: &Referent) {
        let unions = referent.target.slot().map_or(Vec::new(), |slot| self.unions_around(slot));
        for (union, position) in unions {
            let whole = self.around(union, referent);
            self.when(referent.when.clone(), |this| _ = this.hand_over(&whole, position, true));
        }
    }

    /// Makes each union around a referent hold the member that the referent is in.
    pub(super) fn claim(&mut self, referent: Referent) -> Referent {
        let unions = referent.target.slot().map_or(Vec::new(), |slot| self.unions_around(slot));
        if unions.is_empty() {
            return referent;
        }
        let referent = self.pinned_referent(referent);
        for (union, position) in unions {
            let whole = self.around(union, &referent);
            let member = self.field(whole.clone(), position);
            let is_partial = member.target != referent.target;
            if !self.hand_over(&whole, position, is_partial) && is_partial {
                let last = self.read(union, Aspect::Member, &referent.indices);
                let is_other = last.clone().compare(CompareOp::Ne, member_number(position));
                let left_over = Filling::Arbitrary(InputKind::Unmodelled(PUNNING.into()));
                self.when(last.and(is_other), |this| this.fill(&member, &left_over));
            }
            self.write(union, &referent.indices, [(Aspect::Member, member_number(position))]);
        }
        referent
    }

    /// If the member written last is not the one at `position`, passes its bits on to the rest, and to
    /// that one if it `needs` them. Says whether the union is one that can.
    fn hand_over(&mut self, whole: &Referent, position: usize, needs: bool) -> bool {
        let Some(union) = whole.target.slot() else { return false };
        let Some(bits) = self.shared_bits(union) else { return false };
        let members = 0..self.fields(union).len();
        for last in members.clone().filter(|&last| last != position) {
            let is_last =
                self.read(union, Aspect::Member, &whole.indices).equals(member_number(last));
            self.when(is_last, |this| {
                let from = this.field(whole.clone(), last);
                for other in
                    members.clone().filter(|&own| own != last && (needs || own != position))
                {
                    let to = this.field(whole.clone(), other);
                    this.pieces_at(to, 0, bits)
                        .iter()
                        .for_each(|number| this.overlay(number, &from));
                }
                this.write(union, &whole.indices, [(Aspect::Member, Expr::Const(0))]);
            });
        }
        true
    }

    /// Gives a number in one member the bits that it shares with another.
    fn overlay(&mut self, number: &Piece, from: &Referent) {
        let shared = self.pieces_at(from.clone(), number.at, number.bits);
        if shared.is_empty() {
            return;
        }
        let (mut bits, mut is_unsure) = (self.gathered(&shared), self.is_unsure(&shared));
        if covers(&shared, number.bits).constant() != Some(1) {
            let old = self.read(number.slot, Aspect::Value, &number.number.indices);
            is_unsure = is_unsure.or(is_ambiguous(&old, number.ty));
            let old = encoded(old, number.ty);
            bits = shared.iter().fold(bits.plus(old.clone()), |bits, own| {
                let replaced = part(old.clone(), number.bits, own.at, own.bits);
                bits.minus(replaced.times(Expr::Const(1 << own.at)))
            });
        }
        let unknown = InputKind::Unmodelled(AMBIGUOUS.into());
        self.either(
            is_unsure,
            |this| this.fill(&number.number, &Filling::Arbitrary(unknown)),
            |this| {
                let value = decoded(bits, number.ty);
                this.write(number.slot, &number.number.indices, [(Aspect::Value, value)]);
            },
        );
    }
}
