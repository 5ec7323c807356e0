//! Interval arithmetic over the operations of the graph.

use frontend::cfg::{ArithOp, CompareOp, IntType};

/// The integers from `low` to `high`. The extremes of `i128` stand for no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Interval {
    pub(super) low: i128,
    pub(super) high: i128,
}

/// Bounds past this are dropped, so that the product of two bounds cannot overflow unnoticed.
const HORIZON: i128 = 1 << 100;

impl Interval {
    pub(super) const ALL: Interval = Interval { low: -i128::MAX, high: i128::MAX };
    pub(super) const TRUTH: Interval = Interval { low: 0, high: 1 };

    pub(super) fn new(low: i128, high: i128) -> Interval {
        Interval {
            low: if low < -HORIZON { Self::ALL.low } else { low.min(HORIZON) },
            high: if high > HORIZON { Self::ALL.high } else { high.max(-HORIZON) },
        }
    }

    pub(super) fn of(ty: IntType) -> Interval {
        ty.range().map_or(Self::ALL, |(low, high)| Interval { low, high })
    }

    pub(super) fn single(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub(super) fn fits(self, ty: IntType) -> bool {
        self.meet(Self::of(ty)) == Some(self)
    }

    pub(super) fn meet(self, other: Interval) -> Option<Interval> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Interval { low, high })
    }

    /// The part within a type, for a value that is known to be of that type.
    pub(super) fn clamp(self, ty: IntType) -> Interval {
        self.meet(Self::of(ty)).unwrap_or(Self::of(ty))
    }

    pub(super) fn join(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// A join that can grow only a few times. It tries to keep the sign.
    pub(super) fn widen(self, next: Interval) -> Interval {
        let floor = [0, -1].into_iter().find(|&floor| floor <= next.low).unwrap_or(Self::ALL.low);
        Interval {
            low: if next.low < self.low { floor } else { self.low },
            high: if next.high > self.high { Self::ALL.high } else { self.high },
        }
    }

    /// The narrowest type that holds every value.
    pub(super) fn narrowest_type(self) -> Option<IntType> {
        let family = if self.low >= 0 { IntType::Unsigned } else { IntType::Signed };
        (1..=64).map(family).find(|&ty| self.fits(ty))
    }

    /// The values that stand in the relation `op` to some value of `other`.
    pub(super) fn satisfying(self, op: CompareOp, other: Interval) -> Option<Interval> {
        let Interval { low, high } = Self::ALL;
        self.meet(match (op, other.single()) {
            (CompareOp::Eq, _) => other,
            (CompareOp::Le, _) => Self::new(low, other.high),
            (CompareOp::Lt, _) => Self::new(low, other.high - 1),
            (CompareOp::Ge, _) => Self::new(other.low, high),
            (CompareOp::Gt, _) => Self::new(other.low + 1, high),
            (CompareOp::Ne, Some(value)) if value == self.low => Self::new(value + 1, high),
            (CompareOp::Ne, Some(value)) if value == self.high => Self::new(low, value - 1),
            (CompareOp::Ne, _) => Self::ALL,
        })
    }

    /// The results of an operation, before any wrapping.
    pub(super) fn apply(self, op: ArithOp, other: Interval) -> Interval {
        let (a, b) = (self, other);
        let natural = a.low >= 0 && b.low >= 0;
        if a.narrowest_type().and(b.narrowest_type()).is_none() {
            return a.apply_unbounded(op, b);
        }
        let corners = |f: &dyn Fn(i128, i128) -> i128| {
            let [p, q, r, s] =
                [f(a.low, b.low), f(a.low, b.high), f(a.high, b.low), f(a.high, b.high)];
            Self::new(p.min(q).min(r).min(s), p.max(q).max(r).max(s))
        };
        let magnitude = |x: Interval| x.high.max(-x.low);
        let is_count = b.low >= 0 && b.high < 64;
        match op {
            ArithOp::Add => corners(&|x, y| x + y),
            ArithOp::Sub => corners(&|x, y| x - y),
            ArithOp::Mul => corners(&i128::saturating_mul),
            ArithOp::Div if b.low > 0 => corners(&|x, y| x / y),
            ArithOp::Div if natural => Self::new(0, a.high),
            ArithOp::Div => Self::new(-magnitude(a), magnitude(a)),
            ArithOp::Rem => {
                let most = (magnitude(b) - 1).max(0);
                Self::new(a.low.clamp(-most, 0), a.high.clamp(0, most))
            }
            ArithOp::Shl if is_count => corners(&|x, y| x.saturating_mul(1 << y)),
            ArithOp::Shr if is_count => corners(&|x, y| x >> y),
            ArithOp::Shl => Self::ALL,
            ArithOp::Shr => a.join(Self::new(0, 0)),
            ArithOp::BitAnd if natural => Self::new(0, a.high.min(b.high)),
            ArithOp::BitAnd if a.low >= 0 => Self::new(0, a.high),
            ArithOp::BitAnd if b.low >= 0 => Self::new(0, b.high),
            ArithOp::BitAnd | ArithOp::BitOr | ArithOp::BitXor => {
                a.join(b).narrowest_type().map_or(Self::ALL, Self::of)
            }
        }
    }

    /// With an operand past 64 bits, only signs are followed.
    fn apply_unbounded(self, op: ArithOp, other: Interval) -> Interval {
        let keeps_sign = matches!(op, ArithOp::Add | ArithOp::Mul | ArithOp::Div | ArithOp::Rem);
        let natural = keeps_sign && self.low >= 0 && other.low >= 0;
        if natural { Interval { low: 0, ..Self::ALL } } else { Self::ALL }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ArithOp::*;

    #[test]
    fn every_result_lies_in_the_interval() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut draw = || {
                let reach = 1 << random.u32(1..62);
                let mut values = [(); 3].map(|()| random.i128(-reach / 2..reach));
                values.sort_unstable();
                (values[1], Interval::new(values[0], values[2]))
            };
            let ((x, a), (y, b)) = (draw(), draw());
            for op in [Add, Sub, Mul, Div, Rem, Shl, Shr, BitAnd, BitOr, BitXor] {
                let Some(value) = op.apply(IntType::Math, x, y) else { continue };
                let Interval { low, high } = a.apply(op, b);
                assert!(low <= value && value <= high, "{x} {op:?} {y} in {a:?}, {b:?}");
            }
        }
    }
}
