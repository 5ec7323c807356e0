//! `__int128`, spelt out in mathematical integers and halves of 64 bits. No expression has such a
//! type, since its limits and its modulus are beyond what a constant can hold.

use super::{ArithOp, CompareOp, Expr, IntType};

const HALF_BITS: u8 = 64;
const LOW: IntType = IntType::Unsigned(HALF_BITS);

/// The type of the upper half.
fn upper(ty: IntType) -> IntType {
    if matches!(ty, IntType::Signed(_)) { IntType::Signed(HALF_BITS) } else { LOW }
}

impl<R: Clone + PartialEq> Expr<R> {
    fn high(self) -> Self {
        self.arith(ArithOp::Shr, IntType::Math, Expr::Const(HALF_BITS.into()))
    }

    fn raised(self) -> Self {
        self.times(Expr::Const(1 << HALF_BITS))
    }

    fn halves(self, ty: IntType) -> [Self; 2] {
        [self.clone().high().convert(IntType::Math, upper(ty)), self.convert(IntType::Math, LOW)]
    }

    pub(super) fn fits_wide(self, ty: IntType) -> Self {
        self.high().fits(upper(ty))
    }

    pub(super) fn wrap_wide(self, ty: IntType) -> Self {
        let [high, low] = self.clone().halves(ty);
        self.clone().fits_wide(ty).select(self, high.raised().plus(low))
    }

    pub(super) fn arith_wide(self, op: ArithOp, ty: IntType, other: Self) -> Self {
        use ArithOp::*;
        match op {
            Add | Sub | Mul if upper(ty) == LOW => {
                self.arith(op, IntType::Math, other).wrap_wide(ty)
            }
            Add | Sub | Mul | Div | Rem => self.arith(op, IntType::Math, other),
            Shl | Shr => {
                let half = Expr::Const(HALF_BITS.into());
                let is_short = other.clone().compare(CompareOp::Lt, half.clone());
                let moved = if op == Shl { self.clone().raised() } else { self.clone().high() };
                let far = moved.arith(op, IntType::Math, other.clone().minus(half));
                let shifted = is_short.select(self.arith(op, IntType::Math, other), far);
                if op == Shl { shifted.wrap_wide(ty) } else { shifted }
            }
            BitAnd | BitOr | BitXor => {
                let ([a, b], [c, d]) = (self.halves(ty), other.halves(ty));
                a.arith(op, upper(ty), c).raised().plus(b.arith(op, LOW, d))
            }
        }
    }
}
