//! Setting and copying whole structs and arrays.

use frontend::cfg::{Action, CheckKind, CompareOp, Expr, InputKind, IntType};
use frontend::typed::Type;

use super::pieces::decoded;
use super::referents::Referent;
use super::slots::SlotId;
use super::target::{Target, Unknown};
use super::variables::Aspect;
use super::{Fact, Resolver};

/// What every scalar of an aggregate is set to.
#[derive(Clone)]
pub(super) enum Filling {
    /// Each byte has this value.
    Bytes(Expr),
    Arbitrary(InputKind),
}

impl Filling {
    pub(super) const ZERO: Filling = Filling::Bytes(Expr::Const(0));
    pub(super) const UNINITIALISED: Filling = Filling::Arbitrary(InputKind::Uninitialised);
}

impl Resolver {
    /// Sets every scalar in a referent.
    pub(super) fn fill(&mut self, referent: &Referent, filling: &Filling) {
        let Target::Slot(slot) = referent.target else { return };
        let is_uniform = !matches!(filling, Filling::Bytes(byte) if byte.constant().is_none());
        if referent.indices.is_empty() && is_uniform {
            return self.fill_all(slot, filling);
        }
        self.fill_scalar(slot, Some(&referent.indices), filling);
        for position in 0..self.fields(slot).len() {
            let field = self.field(referent.clone(), position);
            self.fill(&field, filling);
        }
        if matches!(self.slots[slot].ty, Type::Array(..)) {
            match self.length(slot, &referent.indices) {
                Some(length) => self.repeat_for_member(length, |this, index| {
                    let element = this.element(referent.clone(), index);
                    this.fill(&element, filling);
                }),
                None if matches!(filling, Filling::Arbitrary(_)) => self.fill_all(slot, filling),
                None => self.unsupported("writing all of an array of unknown length"),
            }
        }
    }

    /// Sets every scalar that a slot stands for, whatever its indices. A byte must be a constant.
    pub(super) fn fill_all(&mut self, slot: SlotId, filling: &Filling) {
        for part in self.contents(slot) {
            self.fill_scalar(part, None, filling);
        }
    }

    /// Sets the aspects of a slot itself, at some indices or else at all.
    fn fill_scalar(&mut self, slot: SlotId, indices: Option<&[Expr]>, filling: &Filling) {
        self.note_write(slot);
        if matches!(self.slots[slot].ty, Type::Pointer(_)) {
            let unknown = match filling {
                Filling::Bytes(byte) if byte.constant() == Some(0) => None,
                Filling::Arbitrary(InputKind::Uninitialised) => Some(Unknown::Invalid),
                _ => Some(Unknown::Foreign),
            };
            for target in unknown.map(Target::Unknown).into_iter().chain([Target::Null]) {
                self.known.may_point(slot, target);
            }
        }
        let is_unset = matches!(filling, Filling::Arbitrary(InputKind::Uninitialised));
        for aspect in self.aspects(slot) {
            if aspect == Aspect::Unset && is_unset {
                self.known.learn(Fact::Varies(slot, aspect));
            }
            let ty = match aspect {
                _ if self.fixed(slot, aspect).is_some() => continue,
                Aspect::Value => self.slots[slot].ty.number(),
                Aspect::Tag => Some(IntType::BOOL),
                _ => None,
            };
            let var = self.var(slot, aspect);
            let is_map = self.cfg.vars[var].rank() > 0;
            let value = match (ty, filling) {
                (None, _) => (aspect == Aspect::Unset && is_unset).into(),
                (Some(_), Filling::Bytes(byte)) if aspect == Aspect::Tag => byte.clone().truth(),
                (Some(ty), Filling::Bytes(byte)) => self.repeated_byte(byte, ty),
                (Some(ty), Filling::Arbitrary(kind)) if indices.is_none() || !is_map => {
                    self.havoc(var, ty, kind);
                    continue;
                }
                (Some(ty), Filling::Arbitrary(kind)) => {
                    let any = self.temporary(ty);
                    self.havoc(any, ty, kind);
                    any.into()
                }
            };
            match (indices, value.constant()) {
                (None, Some(constant)) if is_map => self.emit(Action::Fill(var, constant)),
                _ => self.write(slot, indices.unwrap_or_default(), [(aspect, value)]),
            }
        }
    }

    /// The integer whose every byte is `byte`.
    pub(super) fn repeated_byte(&mut self, byte: &Expr, ty: IntType) -> Expr {
        let bits = ty.bits().unwrap_or(64);
        if bits > 64 {
            let what = "filling an `__int128` with bytes that are not zero";
            self.forbid(CheckKind::Unmodelled, byte.clone().truth(), what);
            return Expr::Const(0);
        } else if bits < 8 || !bits.is_power_of_two() {
            let what = "filling a `_Bool` or a bit-field with bytes that are not zero";
            let greatest = Expr::Const((ty == IntType::BOOL).into());
            self.forbid(CheckKind::Unmodelled, byte.clone().compare(CompareOp::Gt, greatest), what);
            return byte.clone().convert(IntType::Unsigned(8), ty);
        }
        let ones = Expr::Const(((1 << bits) - 1) / 255);
        decoded(byte.clone().times(ones), ty)
    }

    /// Copies between referents of the same shape, whose indices the copy does not change.
    pub(super) fn copy(&mut self, to: &Referent, from: &Referent) {
        let (Target::Slot(slot), Target::Slot(source)) = (to.target, from.target) else { return };
        if matches!(self.slots[slot].ty, Type::Array(..)) {
            if to.indices.is_empty() && from.indices.is_empty() {
                return self.copy_all(slot, source);
            }
            // A flexible member is not part of the value of its struct.
            let Type::Array(_, Some(length)) = self.slots[slot].ty.clone() else { return };
            let length = self.extent_of(&length);
            return self.repeat_for_member(length, |this, index| {
                let to = this.element(to.clone(), index.clone());
                let from = this.element(from.clone(), index);
                this.copy(&to, &from);
            });
        }
        if matches!(self.slots[slot].ty, Type::Pointer(_)) {
            let pointer = self.load_pointer(vec![from.clone()], None);
            let is_unset = self.read(source, Aspect::Unset, &from.indices);
            let is_unset = self.pinned(is_unset);
            self.store_pointer(slot, &to.indices, pointer);
            return self.write(slot, &to.indices, [(Aspect::Unset, is_unset)]);
        }
        let mut values = Vec::new();
        for aspect in self.aspects(slot) {
            let value = self.read(source, aspect, &from.indices);
            values.push(match (self.slots[source].ty.integer(), self.slots[slot].ty.integer()) {
                (Some(from), Some(to)) if aspect == Aspect::Value => {
                    (aspect, value.convert(from, to))
                }
                _ => (aspect, value),
            });
        }
        self.write(slot, &to.indices, values);
        for position in 0..self.fields(slot).len() {
            let (to, from) = (self.field(to.clone(), position), self.field(from.clone(), position));
            self.copy(&to, &from);
        }
    }

    /// Copies an array to another with elements of the very same type, map by map.
    pub(super) fn copy_all(&mut self, to: SlotId, from: SlotId) {
        for (slot, source) in self.contents(to).into_iter().zip(self.contents(from)) {
            self.note_write(slot);
            for target in self.known.targets(source).collect::<Vec<_>>() {
                self.note_target(slot, target);
            }
            for aspect in self.aspects(slot) {
                let constant = self.fixed(source, aspect);
                if constant.is_none() {
                    self.known.learn(Fact::Varies(slot, aspect));
                }
                if self.fixed(slot, aspect).is_none() && slot != source {
                    let to = self.var(slot, aspect);
                    let action = match constant {
                        Some(value) => Action::Fill(to, value),
                        None => Action::Copy { to, from: self.var(source, aspect) },
                    };
                    self.emit(action);
                }
            }
        }
    }
}
