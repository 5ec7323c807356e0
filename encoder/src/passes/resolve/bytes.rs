//! `memset`, `memmove` and `memcmp`, which work element by element.

use frontend::cfg::{Action, ArithOp, CheckKind, CompareOp, Explanation, Expr, IntType};
use frontend::graph::Mode;
use frontend::typed::{ObjectId, Pointer, Term, Type};

use super::aggregates::Filling;
use super::compare::agree;
use super::referents::{Referent, choose, in_memory};
use super::slots::SlotId;
use super::target::Target;
use super::variables::Aspect;
use super::{Fact, Resolver};

const PART_OF_AN_ELEMENT: &str = "a range of bytes that ends inside an element";
const WIDEST: IntType = IntType::Unsigned(64);

/// So many elements, and so many bytes of the next.
struct Extent {
    count: Expr,
    spare: Expr,
}

impl Resolver {
    pub(super) fn set_bytes(&mut self, to: &Pointer, value: &Term, bytes: &Term) {
        let (value, bytes) = (self.term(value), self.term(bytes));
        self.with_target(to, |this, to| {
            if let Target::Bytes { .. } = to.target {
                let value = this.pinned(value.clone());
                let is_done = this.for_each_word([&to], &bytes, |this, [word], ty| {
                    this.check_referent(&word, Mode::Write, &[]);
                    let value = this.repeated_byte(&value, ty);
                    this.store_bytes(word, value, ty);
                });
                return this.forbid(CheckKind::Unmodelled, (!is_done).into(), "type punning");
            }
            let to = this.with_unit_for(to, &bytes);
            let Extent { count, spare } = this.extent(&to, &bytes);
            this.check_range(&to, &count, Mode::Write);
            let value = this.pinned(value.clone());
            this.when(spare.clone(), |this| {
                let (last, filler) =
                    (this.nth(&to, count.clone()), this.repeated_byte(&value, WIDEST));
                this.set_first_bytes(last, &spare, filler);
            });
            let filling = Filling::Bytes(value.clone());
            let array = this.whole_array(&to).filter(|_| value.constant().is_some());
            let is_whole = this.has_length(array, &count);
            let by_element = |this: &mut Self| {
                this.repeat(Expr::Const(0), count.clone(), |this, index| {
                    let element = this.nth(&to, index);
                    let element = this.claim(element);
                    this.fill(&element, &filling);
                });
            };
            let at_once =
                |this: &mut Self| array.into_iter().for_each(|a| this.fill_all(a, &filling));
            this.either(is_whole, at_once, by_element);
        });
    }

    pub(super) fn move_bytes(&mut self, to: &Pointer, from: &Pointer, bytes: &Term) {
        self.with_ranges(
            [to, from],
            bytes,
            Mode::Write,
            |this, [to, from], Extent { count, spare }| {
                let last_source = this.temporary(IntType::Math);
                this.emit(Action::Assign(last_source.into(), Expr::Const(0)));
                this.when(spare.clone(), |this| {
                    let last = this.nth(&from, count.clone());
                    this.check_referent(&last, Mode::Read, &[]);
                    if let Some(slot) = last.target.slot() {
                        let value = this.read(slot, Aspect::Value, &last.indices);
                        this.emit(Action::Assign(last_source.into(), value));
                    }
                });
                let arrays = this.whole_array(&to).zip(this.whole_array(&from));
                let arrays = arrays.filter(|_| this.unit_type(&to) == this.unit_type(&from));
                let is_whole = this.has_length(arrays.map(|(to, _)| to), &count);
                this.either(
                    is_whole,
                    |this| arrays.into_iter().for_each(|(to, from)| this.copy_all(to, from)),
                    |this| this.move_elements(&to, &from, &count),
                );
                this.when(spare.clone(), |this| {
                    let last = this.nth(&to, count);
                    this.set_first_bytes(last, &spare, last_source.into());
                });
            },
        );
    }

    /// Gives the first few bytes of an integer those of `value`, which are the low ones.
    fn set_first_bytes(&mut self, referent: Referent, count: &Expr, value: Expr) {
        let Some(slot) = referent.target.slot() else { return };
        let Some(ty) = self.slots[slot].ty.integer() else { return };
        self.check_referent(&referent, Mode::Update, &[]);
        let old = self.read(slot, Aspect::Value, &referent.indices);
        let case = |bytes: u8| {
            let low =
                |value: &Expr| value.clone().convert(IntType::Math, IntType::Unsigned(8 * bytes));
            let new = old.clone().minus(low(&old)).plus(low(&value));
            (count.clone().equals(Expr::Const(bytes.into())), new)
        };
        let new = choose((1..ty.bits().unwrap_or(0) / 8).map(case).collect());
        self.write(slot, &referent.indices, [(Aspect::Value, new)]);
    }

    fn move_elements(&mut self, to: &Referent, from: &Referent, count: &Expr) {
        let copy_each = |this: &mut Self, is_backwards: bool| {
            this.repeat(Expr::Const(0), count.clone(), |this, turn| {
                let last = count.clone().minus(Expr::Const(1));
                let index = if is_backwards { last.minus(turn) } else { turn };
                let (to, from) = (this.nth(to, index.clone()), this.nth(from, index));
                let to = this.claim(to);
                this.copy(&to, &from);
            });
        };
        let would_overwrite = match self.unit(to.target) == self.unit(from.target) {
            true if to.target == from.target => {
                let outer = agree(&to.indices[..self.outer_count(to.target)], &from.indices);
                outer.and(self.offset(to).compare(CompareOp::Gt, self.offset(from)))
            }
            true => self.address(to).compare(CompareOp::Gt, self.address(from)),
            false => false.into(),
        };
        self.either(would_overwrite, |this| copy_each(this, true), |this| copy_each(this, false));
    }

    pub(super) fn compare_bytes(
        &mut self,
        result: ObjectId,
        a: &Pointer,
        b: &Pointer,
        bytes: &Term,
    ) {
        let result = self.root(result);
        self.write(result, &[], [(Aspect::Value, Expr::Const(0))]);
        self.with_ranges([a, b], bytes, Mode::Read, |this, [a, b], Extent { count, spare }| {
            this.forbid(CheckKind::Unmodelled, spare, PART_OF_AN_ELEMENT);
            let mut differs = None;
            this.repeat(Expr::Const(0), count, |this, index| {
                let (a, b) = (this.nth(&a, index.clone()), this.nth(&b, index));
                this.compare_scalars(&a, &b, &mut |this, order| {
                    this.write(result, &[], [(Aspect::Value, order)]);
                    this.admit(differs);
                    differs = this.at.take();
                });
            });
            this.admit(differs);
        });
    }

    /// Goes on where two referents hold the same bytes, and calls `differ` with their order elsewhere.
    fn compare_scalars(
        &mut self,
        a: &Referent,
        b: &Referent,
        differ: &mut dyn FnMut(&mut Self, Expr),
    ) {
        let (Target::Slot(left), Target::Slot(right)) = (a.target, b.target) else { return };
        match (self.slots[left].ty.clone(), self.slots[right].ty.integer()) {
            (Type::Array(_, Some(length)), _) => {
                let length = self.extent_of(&length);
                self.repeat(Expr::Const(0), length, |this, index| {
                    let (a, b) =
                        (this.element(a.clone(), index.clone()), this.element(b.clone(), index));
                    this.compare_scalars(&a, &b, differ);
                });
            }
            (ty @ Type::Record(_), _) if self.is_unpadded(left, &ty) => {
                for position in 0..self.fields(left).len() {
                    let (a, b) = (self.field(a.clone(), position), self.field(b.clone(), position));
                    self.compare_scalars(&a, &b, differ);
                }
            }
            (ty, Some(other)) => {
                let own = ty.integer().unwrap_or(other);
                [a, b].into_iter().for_each(|side| self.check_written(side, &[]));
                let a = self.read(left, Aspect::Value, &a.indices);
                let b = self.read(right, Aspect::Value, &b.indices).convert(other, own);
                let order = byte_order(&a, &b, own);
                self.when(a.compare(CompareOp::Ne, b), |this| differ(this, order));
            }
            _ => self
                .unsupported("comparing the bytes of pointers, floating-point numbers or padding"),
        }
    }

    fn is_unpadded(&self, record: SlotId, ty: &Type) -> bool {
        let size = |ty| self.program.symbols.types.size(ty).and_then(|size| size.constant());
        let fields = self.fields(record).iter();
        let used = fields.map(|field| size(&field.ty).filter(|_| !field.is_bit_field));
        !self.is_union(record) && used.sum::<Option<i128>>() == size(ty)
    }

    /// Checks that a pointer is into some object, and acts on each that it can be.
    fn with_target(&mut self, pointer: &Pointer, mut act: impl FnMut(&mut Self, Referent)) {
        let referents = self.pointer(pointer);
        self.check_target(&referents);
        self.for_each_case(in_memory(referents), |this, referent| {
            let referent = this.pinned_referent(referent);
            act(this, referent);
        });
    }

    /// Checks two ranges of so many bytes, and acts on them as so many elements of one shape.
    /// `mode` is how the first is used.
    fn with_ranges(
        &mut self,
        [first, second]: [&Pointer; 2],
        bytes: &Term,
        mode: Mode,
        mut act: impl FnMut(&mut Self, [Referent; 2], Extent),
    ) {
        let bytes = self.term(bytes);
        self.with_target(first, |this, a| {
            this.with_target(second, |this, b| {
                let (mut a, mut b) =
                    (this.with_unit_for(a.clone(), &bytes), this.with_unit_for(b, &bytes));
                for (untyped, typed) in [(&a, &b), (&b, &a)] {
                    let ty = this.unit_type(typed);
                    untyped.target.slot().into_iter().for_each(|slot| this.suggest_type(slot, &ty));
                }
                if this.agreement(&this.unit_type(&a), &this.unit_type(&b)).is_none() {
                    (a, b) = (this.with_smallest_unit(a), this.with_smallest_unit(b));
                }
                let agrees = this.agreement(&this.unit_type(&a), &this.unit_type(&b));
                let agrees =
                    agrees.filter(|_| this.unit(a.target).and(this.unit(b.target)).is_some());
                let copy = |this: &mut Self, [to, from]: [Referent; 2], ty| {
                    this.check_referent(&from, Mode::Read, &[]);
                    this.check_referent(&to, Mode::Write, &[]);
                    let value = this.load_bytes(&from, ty);
                    this.store_bytes(to, value, ty);
                };
                if agrees.is_none()
                    && mode == Mode::Write
                    && this.for_each_word([&a, &b], &bytes, copy)
                {
                    return;
                }
                let differs = agrees.map_or(true.into(), Expr::negated);
                this.forbid(CheckKind::Unmodelled, differs, "type punning");
                let extent = this.extent(&a, &bytes);
                this.check_range(&a, &extent.count, mode);
                this.check_range(&b, &extent.count, Mode::Read);
                if this.at.is_some() {
                    act(this, [a, b], extent);
                }
            });
        });
    }

    fn unit_type(&self, referent: &Referent) -> Type {
        self.unit(referent.target).map_or(Type::Void, |unit| self.slots[unit].ty.clone())
    }

    /// The same address, as a pointer to the largest elements that plainly make up `bytes`.
    pub(super) fn with_unit_for(&mut self, mut referent: Referent, bytes: &Expr) -> Referent {
        while matches!(self.unit_type(&referent), Type::Array(..))
            && !self.is_in_array(referent.target)
            && referent.stray.constant() == Some(0)
        {
            referent = self.element(referent, Expr::Const(0));
        }
        // `memset(m[0], 0, sizeof m)` means several rows.
        while let (Target::Slot(cells), [.., _, Expr::Const(0)]) =
            (referent.target, &referent.indices[..])
            && let Some(row) = self.slots.array_of(cells).map(Target::Slot)
            && self.is_in_array(row)
            && let size = self.unit_size(row)
            && self.is_multiple(bytes, &size)
            && self.count(bytes.clone(), size).0.constant() != Some(1)
        {
            referent.target = row;
            referent.indices.pop();
        }
        let size = self.unit_size(referent.target);
        if self.is_multiple(bytes, &size) { referent } else { self.with_smallest_unit(referent) }
    }

    /// A pointer to rows as one to their cells.
    fn with_smallest_unit(&mut self, referent: Referent) -> Referent {
        let mut ty = self.unit_type(&referent);
        while let Type::Array(element, _) = ty {
            ty = Type::clone(&element);
        }
        let is_rows = matches!(referent.target, Target::Slot(_));
        self.flattened(&referent, &ty).filter(|_| is_rows).map_or(referent, |(flat, _)| flat)
    }

    fn extent(&mut self, referent: &Referent, bytes: &Expr) -> Extent {
        let size = self.unit_size(referent.target);
        let (count, is_whole) = self.count(bytes.clone(), size.clone());
        let mut spare = Expr::Const(0);
        if self.unit_type(referent).integer().is_none_or(IntType::is_wide) || self.tracks_writes() {
            self.forbid(CheckKind::Unmodelled, is_whole.negated(), PART_OF_AN_ELEMENT);
        } else if is_whole.constant() != Some(1) {
            spare = bytes.clone().arith(ArithOp::Rem, IntType::Math, size);
        }
        Extent { count: self.pinned(count), spare: self.pinned(spare) }
    }

    pub(super) fn nth(&mut self, referent: &Referent, index: Expr) -> Referent {
        self.unflattened(self.moved(referent.clone(), index))
    }

    /// Checks `count` elements from a referent on. A negative count stands for a huge one.
    fn check_range(&mut self, referent: &Referent, count: &Expr, mode: Mode) {
        let is_natural = count.clone().compare(CompareOp::Ge, Expr::Const(0));
        if is_natural.constant() != Some(1) {
            let explanation = Explanation::new("the number of elements is {}", [count.clone()]);
            self.list_check(CheckKind::Bounds, is_natural, explanation);
        }
        let is_member =
            referent.target.slot().is_some_and(|slot| self.slots[slot].parent.is_some());
        if is_member && !self.is_in_array(referent.target) {
            let is_several = count.clone().compare(CompareOp::Gt, Expr::Const(1));
            self.forbid(CheckKind::Unmodelled, is_several, "a range of bytes over several members");
        }
        let when = count.clone().compare(CompareOp::Gt, Expr::Const(0));
        for index in [Expr::Const(0), count.clone().minus(Expr::Const(1))] {
            if let Some(end) = self.nth(referent, index).given(when.clone()) {
                self.check_referent(&end, mode, &[]);
            }
        }
    }

    /// The array that a pointer is to the start of, if whole maps stand for just that array.
    fn whole_array(&self, referent: &Referent) -> Option<SlotId> {
        let (Target::Slot(slot), [Expr::Const(0)]) = (referent.target, referent.indices.as_slice())
        else {
            return None;
        };
        let array = self.slots.array_of(slot)?;
        let is_plain = !self.is_single(array)
            && !self.known.holds(Fact::Resized(self.slots[array].object))
            && self.slots.path(array).iter().all(|(whole, _)| !self.is_union(*whole));
        is_plain.then_some(array)
    }

    fn has_length(&mut self, array: Option<SlotId>, count: &Expr) -> Expr {
        let length = array.and_then(|array| self.length(array, &[]));
        length.map_or(false.into(), |length| length.equals(count.clone()))
    }
}

/// -1 or 1, by the first byte in memory in which two different integers differ.
fn byte_order(a: &Expr, b: &Expr, ty: IntType) -> Expr {
    let byte = |value: &Expr, shift: u8| {
        let shifted = value.clone().arith(ArithOp::Shr, ty, Expr::Const(shift.into()));
        shifted.convert(ty, IntType::Unsigned(8))
    };
    let shifts = (0..ty.bits().unwrap_or(64)).step_by(8).rev();
    let is_less = shifts.fold(Expr::from(false), |later, shift| {
        let (a, b) = (byte(a, shift), byte(b, shift));
        a.clone().compare(CompareOp::Lt, b.clone()).or(a.equals(b).and(later))
    });
    is_less.select(Expr::Const(-1), Expr::Const(1))
}
