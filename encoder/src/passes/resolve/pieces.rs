//! The bits of an object, whatever numbers they belong to. Bytes come lowest first, as on x86.

use frontend::cfg::{ArithOp, CompareOp, Expr, FloatType, IntType};
use frontend::typed::Type;

use super::Resolver;
use super::referents::{Referent, any};
use super::slots::SlotId;
use super::target::Target;
use super::variables::Aspect;

pub(super) const AMBIGUOUS: &str = "using the bytes of a floating-point zero or NaN";

/// The bits that a range has in common with one number in memory.
#[derive(Clone)]
pub(super) struct Piece {
    pub number: Referent,
    pub slot: SlotId,
    pub ty: IntType,
    /// Where they start in the number and in the range, and how many they are.
    pub own: i128,
    pub at: i128,
    pub bits: i128,
}

impl Piece {
    pub(super) fn size(&self) -> i128 {
        self.ty.bits().unwrap_or(0).into()
    }
}

/// So many bits of a natural number, from the bit `first` up.
pub(super) fn part(value: Expr, size: i128, first: i128, bits: i128) -> Expr {
    let shifted = value.arith(ArithOp::Shr, IntType::Unsigned(64), Expr::Const(first));
    shifted.convert(IntType::Unsigned((size - first) as u8), IntType::Unsigned(bits as u8))
}

/// How memory holds a value, as a natural number.
pub(super) fn encoded(value: Expr, ty: IntType) -> Expr {
    let bits = ty.bits().unwrap_or(64);
    let IntType::Float(_) = ty else { return value.convert(ty, IntType::Unsigned(bits)) };
    let is_negative = value.clone().compare(CompareOp::Lt, Expr::Const(0));
    is_negative.select(Expr::Const(1 << (bits - 1)).minus(value.clone()), value)
}

pub(super) fn decoded(bits: Expr, ty: IntType) -> Expr {
    let width = ty.bits().unwrap_or(64);
    let IntType::Float(float) = ty else { return bits.convert(IntType::Unsigned(width), ty) };
    let size = bits.clone().convert(IntType::Unsigned(width), IntType::Unsigned(width - 1));
    let is_negative = bits.compare(CompareOp::Ge, Expr::Const(1 << (width - 1)));
    let number = is_negative.select(Expr::Const(0).minus(size.clone()), size.clone());
    size.is_nan(float).select(Expr::Const(float.nan()), number)
}

/// Whether an ordinal stands for several patterns of bits.
pub(super) fn is_ambiguous(value: &Expr, ty: IntType) -> Expr {
    let several = |ty: FloatType| value.clone().negated().or(value.clone().is_nan(ty));
    if let IntType::Float(ty) = ty { several(ty) } else { false.into() }
}

/// Whether the pieces that apply make up so many bits.
pub(super) fn covers(pieces: &[Piece], bits: i128) -> Expr {
    let share = |own: &Piece| own.number.when.clone().select(Expr::Const(own.bits), Expr::Const(0));
    pieces.iter().map(share).fold(Expr::Const(0), Expr::plus).equals(Expr::Const(bits))
}

impl Resolver {
    /// The pieces of so many bytes at an offset into an object. Padding, pointers and unions have none.
    pub(super) fn pieces(&mut self, whole: &Referent, offset: &Expr, bytes: i128) -> Vec<Piece> {
        if let Some(offset) = offset.constant() {
            return self.pieces_at(whole.clone(), 8 * offset, 8 * bytes);
        }
        let mut all = Vec::new();
        for byte in 0..bytes {
            let own = self.pieces_of_byte(whole.clone(), offset.clone().plus(Expr::Const(byte)));
            all.extend(own.into_iter().map(|own| Piece { at: own.at + 8 * byte, ..own }));
        }
        all
    }

    /// Those of the bits from `start` on, which may lie before the referent.
    pub(super) fn pieces_at(&mut self, whole: Referent, start: i128, bits: i128) -> Vec<Piece> {
        let Target::Slot(slot) = whole.target else { return Vec::new() };
        let mut parts = Vec::new();
        match self.slots[slot].ty.clone() {
            Type::Array(element, length) => {
                let Some(size @ 1..) = self.size(&element).constant() else { return Vec::new() };
                let end = (start + bits + 8 * size - 1).div_euclid(8 * size);
                let end = length.and_then(|own| own.constant()).map_or(end, |own| end.min(own));
                for index in start.div_euclid(8 * size).max(0)..end {
                    parts.push((self.element(whole.clone(), Expr::Const(index)), 8 * size * index));
                }
            }
            Type::Record(_) if !self.is_union(slot) => {
                for (position, field) in self.fields(slot).to_vec().into_iter().enumerate() {
                    let first = 8 * field.offset + i128::from(field.bit);
                    parts.push((self.field(whole.clone(), position), first));
                }
            }
            Type::Bool => {}
            ty => {
                let Some(ty) = ty.number().filter(|ty| ty.range().is_some()) else {
                    return Vec::new();
                };
                let (own, end) = (start.max(0), (start + bits).min(ty.bits().unwrap_or(0).into()));
                let piece =
                    Piece { number: whole, slot, ty, own, at: own - start, bits: end - own };
                return Vec::from_iter((own < end).then_some(piece));
            }
        }
        parts
            .into_iter()
            .flat_map(|(part, first)| self.pieces_at(part, start - first, bits))
            .collect()
    }

    fn pieces_of_byte(&mut self, whole: Referent, offset: Expr) -> Vec<Piece> {
        let Target::Slot(slot) = whole.target else { return Vec::new() };
        let ty = self.slots[slot].ty.clone();
        match offset.constant() {
            Some(offset) => self.pieces_at(whole, 8 * offset, 8),
            None if ty.is_aggregate() && !self.is_union(slot) => {
                let parts = self.parts_around(whole, offset);
                parts.into_iter().flat_map(|(part, rest)| self.pieces_of_byte(part, rest)).collect()
            }
            None => {
                let bytes =
                    0..self.size(&ty).constant().filter(|_| ty.number().is_some()).unwrap_or(0);
                let cases = bytes.filter_map(|byte| {
                    Some((whole.clone().given(offset.clone().equals(Expr::Const(byte)))?, byte))
                });
                cases.flat_map(|(case, byte)| self.pieces_at(case, 8 * byte, 8)).collect()
            }
        }
    }

    /// The element or the members that a byte may lie in, each with the byte's offset there.
    pub(super) fn parts_around(&mut self, whole: Referent, offset: Expr) -> Vec<(Referent, Expr)> {
        let Target::Slot(slot) = whole.target else { return Vec::new() };
        if let Type::Array(element, _) = self.slots[slot].ty.clone() {
            let size = self.size(&element);
            let (index, is_whole) = self.divided(offset.clone(), size.clone());
            let rest = offset.arith(ArithOp::Rem, IntType::Math, size);
            let rest = if is_whole.constant() == Some(1) { Expr::Const(0) } else { rest };
            return vec![(self.element(whole, index), rest)];
        }
        let mut parts = Vec::new();
        for (position, field) in self.fields(slot).to_vec().into_iter().enumerate() {
            let rest = offset.clone().minus(Expr::Const(field.offset));
            let is_inside = match field.ty {
                Type::Array(_, None) => rest.clone().compare(CompareOp::Ge, Expr::Const(0)),
                _ => rest.clone().is_below(self.size(&field.ty)),
            };
            let part = self.field(whole.clone(), position).given(is_inside);
            parts.extend(part.filter(|_| !field.is_bit_field).map(|part| (part, rest)));
        }
        parts
    }

    fn value_of(&mut self, piece: &Piece) -> Expr {
        self.read(piece.slot, Aspect::Value, &piece.number.indices)
    }

    /// When [`Self::gathered`] does not know all the bits of the pieces.
    pub(super) fn is_unsure(&mut self, pieces: &[Piece]) -> Expr {
        let unsure =
            |own: &Piece| own.number.when.clone().and(is_ambiguous(&self.value_of(own), own.ty));
        any(pieces.iter().map(unsure).collect::<Vec<_>>())
    }

    /// The bits of the pieces at their places in the range, as a natural number.
    pub(super) fn gathered(&mut self, pieces: &[Piece]) -> Expr {
        pieces.iter().fold(Expr::Const(0), |all, piece| {
            let bits =
                part(encoded(self.value_of(piece), piece.ty), piece.size(), piece.own, piece.bits);
            let placed = bits.times(Expr::Const(1 << piece.at));
            all.plus(piece.number.when.clone().select(placed, Expr::Const(0)))
        })
    }

    /// Gives the pieces their bits of a natural number, which the writes do not change.
    pub(super) fn scatter(&mut self, pieces: &[Piece], value: &Expr, size: i128) {
        for piece in pieces {
            self.when(piece.number.when.clone(), |this| {
                let mut new = part(value.clone(), size, piece.at, piece.bits);
                if piece.bits < piece.size() {
                    let old = encoded(this.value_of(piece), piece.ty);
                    let change = new.minus(part(old.clone(), piece.size(), piece.own, piece.bits));
                    new = old.plus(change.times(Expr::Const(1 << piece.own)));
                }
                let new = decoded(new, piece.ty);
                this.write(piece.slot, &piece.number.indices, [(Aspect::Value, new)]);
            });
        }
    }
}
