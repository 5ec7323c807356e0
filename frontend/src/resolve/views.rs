//! Using a pointer at a type, which after a cast need not be that of its target.

use super::Resolver;
use super::slots::{Part, SlotId};
use super::spots::Spot;
use super::target::{Target, Unknown};
use crate::cfg::{ArithOp, Expr, IntType};
use crate::typed::Type;

/// What a pointer is used for.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Access,
    /// Which may leave a struct's first member, so the struct does not count as that member.
    Arithmetic,
}

impl Resolver {
    /// The places that pointers lead to, taken to be of a type.
    pub(super) fn dereference(&mut self, spots: Vec<Spot>, ty: &Type) -> Vec<Spot> {
        let mut places = Vec::new();
        for spot in spots {
            let viewed = self.view(spot, ty, Use::Access);
            places.extend(viewed.into_iter().map(|spot| self.unflattened(spot)));
        }
        places
    }

    /// A pointer plus `count` elements of a type.
    pub(super) fn advance(&mut self, spot: Spot, count: &Expr, element: &Type) -> Vec<Spot> {
        if count.constant() == Some(0) || spot.target.slot().is_none() {
            return vec![spot];
        }
        let viewed = self.view(spot.clone(), element, Use::Arithmetic);
        let is_in_bytes = element.is_character() || *element == Type::Void;
        if is_in_bytes && viewed.iter().all(|spot| spot.target.slot().is_none()) {
            // Generic code steps over whole elements of any type with a `char *`.
            let size = self.unit_size(spot.target);
            let (count, is_whole) = self.divided(count.clone(), size);
            return self.moved(spot, count).provided(is_whole, Unknown::Punned);
        }
        viewed.into_iter().map(|spot| self.moved(spot, count.clone())).collect()
    }

    fn view(&mut self, spot: Spot, ty: &Type, purpose: Use) -> Vec<Spot> {
        let found = match spot.target {
            Target::Slot(slot) => {
                self.suggest_type(slot, ty);
                let own = self.slots[slot].ty.clone();
                (self.agreement(&own, ty).map(|agrees| (spot.clone(), agrees)))
                    .or_else(|| self.first_part(spot.clone(), ty, purpose))
                    .or_else(|| self.enclosing(spot.clone(), ty))
            }
            Target::Flat { cells, .. } => {
                let own = self.slots[cells].ty.clone();
                self.agreement(&own, ty).map(|agrees| (spot.clone(), agrees))
            }
            _ => return vec![spot],
        };
        let (spot, is_valid) = found.unwrap_or((spot, false.into()));
        spot.provided(is_valid, Unknown::Punned)
    }

    /// When an object of type `own` can be used at type `used`, if ever.
    pub(super) fn agreement(&mut self, own: &Type, used: &Type) -> Option<Expr> {
        match (own, used) {
            (Type::Array(a, own_length), Type::Array(b, used_length)) => {
                let lengths_agree = match used_length {
                    Some(length) => {
                        self.extent_of(own_length.as_ref()?).equals(self.extent_of(length))
                    }
                    None => true.into(),
                };
                Some(lengths_agree.and(self.agreement(a, b)?)).filter(|e| e.constant() != Some(0))
            }
            _ => own.has_shape_of(used).then(|| true.into()),
        }
    }

    /// What starts at the same address inside a spot and has the type, and when that is so.
    fn first_part(&mut self, mut spot: Spot, ty: &Type, purpose: Use) -> Option<(Spot, Expr)> {
        let is_inside = std::mem::replace(&mut spot.stray, Expr::Const(0)).negated();
        loop {
            let own = match spot.target {
                Target::Slot(slot) if self.slots[slot].ty.is_aggregate() => slot,
                _ => return None,
            };
            if let Some((flat, agrees)) = self.flattened(&spot, ty) {
                return Some((flat, agrees.and(is_inside)));
            }
            spot = match self.fields(own) {
                _ if matches!(self.slots[own].ty, Type::Array(..)) => {
                    self.element(spot, Expr::Const(0))
                }
                [first, ..] if purpose == Use::Access && !first.is_bit_field => self.field(spot, 0),
                _ => return None,
            };
            let part = self.slots[spot.target.slot()?].ty.clone();
            if let Some(agrees) = self.agreement(&part, ty) {
                return Some((spot, agrees.and(is_inside)));
            }
        }
    }

    /// A pointer to a row as one to the cells of all the rows, which have the type.
    pub(super) fn flattened(&mut self, spot: &Spot, ty: &Type) -> Option<(Spot, Expr)> {
        let rows = spot.target.slot().filter(|_| self.is_in_array(spot.target))?;
        let (mut cells, mut spot) = (rows, spot.clone());
        while let Type::Array(element, Some(length)) = self.slots[cells].ty.clone() {
            cells = self.part(cells, Part::Element);
            let (offset, length) = (spot.indices.pop()?, self.extent_of(&length));
            spot.indices.push(offset.times(length));
            if let Some(agrees) = self.agreement(&element, ty) {
                return Some((Spot { target: Target::Flat { rows, cells }, ..spot }, agrees));
            }
        }
        None
    }

    /// The same cell, with an index for each dimension.
    pub(super) fn unflattened(&mut self, mut spot: Spot) -> Spot {
        let Target::Flat { rows, cells } = spot.target else { return spot };
        let Some(mut offset) = spot.indices.pop() else { return spot };
        let (mut inner, mut slot) = (Vec::new(), cells);
        while let Some(array) = self.slots.array_of(slot).filter(|_| slot != rows) {
            let length = self.length(array, &spot.indices).unwrap_or(Expr::Const(1));
            inner.push(offset.clone().arith(ArithOp::Rem, IntType::Math, length.clone()));
            (offset, slot) = (offset.arith(ArithOp::Div, IntType::Math, length), array);
        }
        spot.indices.extend([offset].into_iter().chain(inner.into_iter().rev()));
        Spot { target: Target::Slot(cells), ..spot }
    }

    /// What starts at the same address around a spot and has the type, and when that is so.
    fn enclosing(&mut self, mut spot: Spot, ty: &Type) -> Option<(Spot, Expr)> {
        let mut is_first = spot.stray.clone().negated();
        loop {
            let (whole, part) = self.slots[spot.target.slot()?].parent?;
            match part {
                Part::Element => is_first = is_first.and(spot.indices.pop()?.negated()),
                Part::Field(position) if position == 0 || self.is_union(whole) => {}
                Part::Field(_) => return None,
            }
            spot.target = Target::Slot(whole);
            let own = self.slots[whole].ty.clone();
            if let Some(agrees) = self.agreement(&own, ty) {
                return Some((spot, agrees.and(is_first)));
            }
        }
    }

    /// The slot of what a pointer to the target points at.
    pub(super) fn unit(&self, target: Target) -> Option<SlotId> {
        match target {
            Target::Flat { cells, .. } => Some(cells),
            _ => target.slot(),
        }
    }

    /// The number of bytes in one step of a pointer to the target.
    pub(super) fn unit_size(&mut self, target: Target) -> Expr {
        let ty = self.unit(target).map_or(Type::Void, |unit| self.slots[unit].ty.clone());
        self.size(&ty)
    }
}
