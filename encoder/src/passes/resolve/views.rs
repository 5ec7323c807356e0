//! Using a pointer at a type, which after a cast need not be that of its target.

use frontend::cfg::{ArithOp, Expr, IntType};
use frontend::typed::Type;

use super::Resolver;
use super::referents::Referent;
use super::slots::{Part, SlotId};
use super::target::{Target, Unknown};

/// What a pointer is used for.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Access,
    /// Which may leave a struct's first member, so the struct does not count as that member.
    Arithmetic,
}

impl Resolver {
    /// The places that pointers lead to, taken to be of a type.
    pub(super) fn dereference(&mut self, referents: Vec<Referent>, ty: &Type) -> Vec<Referent> {
        let whole = |own: Referent| match own.target {
            Target::Bytes { .. } => own.provided(false.into(), Unknown::Punned),
            _ => vec![own],
        };
        self.targets_at(referents, ty).into_iter().flat_map(whole).collect()
    }

    /// The same, and the bytes that they lead to where nothing has that type.
    pub(super) fn targets_at(&mut self, referents: Vec<Referent>, ty: &Type) -> Vec<Referent> {
        let mut places = Vec::new();
        for referent in referents {
            let viewed = self.view(referent, ty, Use::Access);
            places.extend(viewed.into_iter().map(|referent| self.unflattened(referent)));
        }
        places
    }

    /// A pointer plus `count` elements of a type.
    pub(super) fn advance(
        &mut self,
        referent: Referent,
        count: &Expr,
        element: &Type,
    ) -> Vec<Referent> {
        if count.constant() == Some(0) || referent.target.slot().is_none() {
            return vec![referent];
        }
        let viewed = self.view(referent.clone(), element, Use::Arithmetic);
        let is_in_bytes = element.is_character() || *element == Type::Void;
        if viewed.iter().any(|referent| referent.target.slot().is_some()) {
            return viewed
                .into_iter()
                .map(|referent| self.moved(referent, count.clone()))
                .collect();
        }
        let bytes = count.clone().times(self.size(element));
        let size = self.unit_size(referent.target);
        let (whole, mut is_whole) = self.divided(bytes.clone(), size);
        let in_bytes = self.in_bytes(&referent);
        // Generic code steps over whole elements of any type with a `char *`, by multiples of their size.
        let is_product = matches!(count, Expr::Arith(ArithOp::Mul, ..));
        if !is_in_bytes || in_bytes.is_some() && !is_product && is_whole.constant().is_none() {
            is_whole = false.into();
        }
        let rest = match in_bytes {
            Some(own) => self.moved(own, bytes),
            None => Referent {
                when: referent.when.clone(),
                ..Referent::at(Target::Unknown(Unknown::Punned), Vec::new())
            },
        };
        let whole = self.moved(referent, whole).given(is_whole.clone());
        whole.into_iter().chain(rest.given(is_whole.negated())).collect()
    }

    fn view(&mut self, referent: Referent, ty: &Type, purpose: Use) -> Vec<Referent> {
        let found = match referent.target {
            Target::Slot(slot) => {
                self.suggest_type(slot, ty);
                let own = self.slots[slot].ty.clone();
                (self.agreement(&own, ty).map(|agrees| (referent.clone(), agrees)))
                    .or_else(|| self.first_part(referent.clone(), ty, purpose))
                    .or_else(|| self.enclosing(referent.clone(), ty))
            }
            Target::Flat { cells, .. } => {
                let own = self.slots[cells].ty.clone();
                self.agreement(&own, ty).map(|agrees| (referent.clone(), agrees))
            }
            Target::Bytes { .. } => None,
            _ => return vec![referent],
        };
        match found.filter(|own| own.1.constant() != Some(0)) {
            Some((found, is_valid)) => found.provided(is_valid, Unknown::Punned),
            None => match self.in_bytes(&referent).filter(|_| purpose == Use::Access) {
                Some(bytes) => self.locate(bytes, ty),
                None => referent.provided(false.into(), Unknown::Punned),
            },
        }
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

    /// What starts at the same address inside a referent and has the type, and when that is so.
    fn first_part(
        &mut self,
        mut referent: Referent,
        ty: &Type,
        purpose: Use,
    ) -> Option<(Referent, Expr)> {
        let is_inside = std::mem::replace(&mut referent.stray, Expr::Const(0)).negated();
        loop {
            let own = match referent.target {
                Target::Slot(slot) if self.slots[slot].ty.is_aggregate() => slot,
                _ => return None,
            };
            if let Some((flat, agrees)) = self.flattened(&referent, ty) {
                return Some((flat, agrees.and(is_inside)));
            }
            referent = match self.fields(own) {
                _ if matches!(self.slots[own].ty, Type::Array(..)) => {
                    self.element(referent, Expr::Const(0))
                }
                [first, ..] if purpose == Use::Access && !first.is_bit_field => {
                    self.field(referent, 0)
                }
                _ => return None,
            };
            let part = self.slots[referent.target.slot()?].ty.clone();
            if let Some(agrees) = self.agreement(&part, ty) {
                return Some((referent, agrees.and(is_inside)));
            }
        }
    }

    /// A pointer to a row as one to the cells of all the rows, which have the type.
    pub(super) fn flattened(&mut self, referent: &Referent, ty: &Type) -> Option<(Referent, Expr)> {
        let rows = referent.target.slot().filter(|_| self.is_in_array(referent.target))?;
        let (mut cells, mut referent) = (rows, referent.clone());
        while let Type::Array(element, Some(length)) = self.slots[cells].ty.clone() {
            cells = self.part(cells, Part::Element);
            let (offset, length) = (referent.indices.pop()?, self.extent_of(&length));
            referent.indices.push(offset.times(length));
            if let Some(agrees) = self.agreement(&element, ty) {
                return Some((
                    Referent { target: Target::Flat { rows, cells }, ..referent },
                    agrees,
                ));
            }
        }
        None
    }

    /// The same cell, with an index for each dimension.
    pub(super) fn unflattened(&mut self, mut referent: Referent) -> Referent {
        let Target::Flat { rows, cells } = referent.target else { return referent };
        let Some(mut offset) = referent.indices.pop() else { return referent };
        let (mut inner, mut slot) = (Vec::new(), cells);
        while let Some(array) = self.slots.array_of(slot).filter(|_| slot != rows) {
            let length = self.length(array, &referent.indices).unwrap_or(Expr::Const(1));
            inner.push(offset.clone().arith(ArithOp::Rem, IntType::Math, length.clone()));
            (offset, slot) = (offset.arith(ArithOp::Div, IntType::Math, length), array);
        }
        referent.indices.extend([offset].into_iter().chain(inner.into_iter().rev()));
        Referent { target: Target::Slot(cells), ..referent }
    }

    /// What starts at the same address around a referent and has the type, and when that is so.
    fn enclosing(&mut self, mut referent: Referent, ty: &Type) -> Option<(Referent, Expr)> {
        let mut is_first = referent.stray.clone().negated();
        loop {
            let (whole, part) = self.slots[referent.target.slot()?].parent?;
            match part {
                Part::Element => is_first = is_first.and(referent.indices.pop()?.negated()),
                Part::Field(position) if position == 0 || self.is_union(whole) => {}
                Part::Field(_) => return None,
            }
            referent.target = Target::Slot(whole);
            let own = self.slots[whole].ty.clone();
            if let Some(agrees) = self.agreement(&own, ty) {
                return Some((referent, agrees.and(is_first)));
            }
        }
    }

    /// The slot of what a pointer to the target points at.
    pub(super) fn unit(&self, target: Target) -> Option<SlotId> {
        match target {
            Target::Flat { cells, .. } => Some(cells),
            Target::Bytes { .. } => None,
            _ => target.slot(),
        }
    }

    /// The number of bytes in one step of a pointer to the target.
    pub(super) fn unit_size(&mut self, target: Target) -> Expr {
        let ty = self.unit(target).map_or(Type::Void, |unit| self.slots[unit].ty.clone());
        self.size(&ty)
    }
}
