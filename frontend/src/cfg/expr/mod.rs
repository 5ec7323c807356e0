//! Pure integer expressions and their meaning.

mod constructors;
mod float;
mod formula;
mod wide;

use std::sync::Arc;

pub use float::{FloatOp, FloatType};
pub use formula::{Application, Binder, Definition, Fold, FoldOp, Range};

use super::{BinderId, VarId};

/// A range of integers: that of a C type or bit-field, or all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntType {
    /// Two's complement, with 1 to 64 bits or with 128.
    Signed(u8),
    Unsigned(u8),
    /// The ordinals of floating-point numbers.
    Float(FloatType),
    /// The mathematical integers, for offsets, lengths and specifications.
    Math,
}

impl IntType {
    pub const BOOL: IntType = IntType::Unsigned(1);
    pub const INT: IntType = IntType::Signed(32);

    pub fn bits(self) -> Option<u8> {
        match self {
            Self::Signed(bits) | Self::Unsigned(bits) => Some(bits),
            Self::Float(ty) => Some(ty.bits()),
            Self::Math => None,
        }
    }

    /// Whether it is that of an `__int128`.
    pub fn is_wide(self) -> bool {
        matches!(self, Self::Signed(128) | Self::Unsigned(128))
    }

    /// The least and the greatest value, for a type of up to 64 bits.
    pub fn range(self) -> Option<(i128, i128)> {
        match self {
            _ if self.is_wide() => None,
            Self::Float(ty) => Some((-ty.infinity(), ty.nan())),
            Self::Signed(bits) => Some((-(1 << (bits - 1)), (1 << (bits - 1)) - 1)),
            Self::Unsigned(bits) => Some((0, (1 << bits) - 1)),
            Self::Math => None,
        }
    }

    pub fn contains(self, value: i128) -> bool {
        self.wrap(value) == value
    }

    /// Whether every value of `other` is one of `self`.
    pub fn includes(self, other: IntType) -> bool {
        self == Self::Math
            || self == other
            || other.range().is_some_and(|(min, max)| self.contains(min) && self.contains(max))
    }

    /// The value of this type that is congruent to `value`, or else any one.
    #[inline]
    pub fn wrap(self, value: i128) -> i128 {
        match self {
            Self::Signed(128) => value,
            Self::Unsigned(128) => value.max(!value),
            Self::Float(ty) if value.unsigned_abs() > ty.infinity().unsigned_abs() => ty.nan(),
            Self::Float(_) => value,
            Self::Signed(bits) => ((value as i64) << (64 - bits) >> (64 - bits)).into(),
            Self::Unsigned(bits) => ((value as u64) << (64 - bits) >> (64 - bits)).into(),
            Self::Math => value,
        }
    }

    /// A value as the user would write it.
    pub fn spell(self, value: i128) -> String {
        if let Self::Float(ty) = self { ty.spell(value) } else { value.to_string() }
    }
}

/// A scalar variable (with no indices) or one cell of a map.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub var: VarId,
    pub indices: Vec<Expr>,
}

impl From<VarId> for Cell {
    fn from(var: VarId) -> Self {
        Cell { var, indices: Vec::new() }
    }
}

/// An integer-valued expression without effects. As in C, a condition holds if it is not zero,
/// and comparisons and logical operators give 0 or 1.
///
/// Values are mathematical integers, so a conversion that cannot change a value does not appear.
/// `R` is what the expression reads; only the front end's earlier stages read anything but cells.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr<R = Cell> {
    Const(i128),
    Read(R),
    /// An operation at a type that the operands (but for a shift count) belong to.
    Arith(ArithOp, IntType, Arc<Self>, Arc<Self>),
    Float(FloatOp, FloatType, Arc<Self>, Arc<Self>),
    /// [`IntType::wrap`] to the type `to`, of a value of the type `from`.
    Convert {
        from: IntType,
        to: IntType,
        value: Arc<Self>,
    },
    /// Whether the value lies in the range of the type.
    Fits(IntType, Arc<Self>),
    Compare(CompareOp, Arc<Self>, Arc<Self>),
    Not(Arc<Self>),
    And(Arc<Self>, Arc<Self>),
    Or(Arc<Self>, Arc<Self>),
    /// `condition ? then : otherwise`
    Cond(Arc<Self>, Arc<Self>, Arc<Self>),
    /// The variable of an enclosing fold, or a parameter of an enclosing definition.
    Bound(BinderId),
    /// A quantifier or a sum.
    Fold(Arc<Fold<R>>),
    Apply(Arc<Application<R>>),
}

/// `Add`, `Sub` and `Mul` wrap at unsigned types. At signed ones they are mathematical, like
/// `Div` and `Rem`, since an overflow check comes first. `Div` and `Rem` truncate. `Shl` wraps at
/// signed types too, and `Shr` rounds down, as in gcc. No run depends on the result of dividing by
/// zero or of shifting by a count outside the width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArithOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    BitAnd,
    BitOr,
    BitXor,
}

impl ArithOp {
    /// The result, unless it is undefined or needs more than 127 bits and a sign.
    #[inline]
    pub fn apply(self, ty: IntType, a: i128, b: i128) -> Option<i128> {
        let wraps = matches!(ty, IntType::Unsigned(_));
        let has_opposite = |result: &i128| *result != i128::MIN;
        let count = || u32::try_from(b).ok().filter(|&count| count < i128::BITS - 1);
        match self {
            Self::Add if wraps => Some(ty.wrap(a.wrapping_add(b))),
            Self::Sub if wraps => Some(ty.wrap(a.wrapping_sub(b))),
            Self::Mul if wraps => Some(ty.wrap(a.wrapping_mul(b))),
            Self::Add => a.checked_add(b).filter(has_opposite),
            Self::Sub => a.checked_sub(b).filter(has_opposite),
            Self::Mul => a.checked_mul(b).filter(has_opposite),
            Self::Div => a.checked_div(b),
            Self::Rem => a.checked_rem(b),
            Self::Shl if ty == IntType::Math => a.checked_mul(1 << count()?).filter(has_opposite),
            Self::Shl => Some(ty.wrap(a << count()?)),
            Self::Shr => Some(a >> count()?),
            Self::BitAnd => Some(a & b),
            Self::BitOr => Some(a | b),
            Self::BitXor => Some(a ^ b),
        }
    }

    /// Whether the result has no bound.
    pub(crate) fn can_grow(self, ty: IntType) -> bool {
        matches!((self, ty), (Self::Add | Self::Sub | Self::Mul, _) | (Self::Shl, IntType::Math))
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::BitAnd => "&",
            Self::BitOr => "|",
            Self::BitXor => "^",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareOp {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl CompareOp {
    #[inline]
    pub fn holds(self, a: i128, b: i128) -> bool {
        match self {
            Self::Eq => a == b,
            Self::Ne => a != b,
            Self::Lt => a < b,
            Self::Le => a <= b,
            Self::Gt => a > b,
            Self::Ge => a >= b,
        }
    }

    /// The same comparison with its operands exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Eq | Self::Ne => self,
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        }
    }
}

impl<R> From<bool> for Expr<R> {
    fn from(holds: bool) -> Self {
        Expr::Const(holds.into())
    }
}

impl From<VarId> for Expr {
    fn from(var: VarId) -> Self {
        Expr::Read(var.into())
    }
}

impl<R> Expr<R> {
    pub fn constant(&self) -> Option<i128> {
        match self {
            Expr::Const(value) => Some(*value),
            _ => None,
        }
    }

    /// The direct subexpressions, not counting those inside a read.
    pub fn operands(&self) -> impl Iterator<Item = &Self> {
        let operands: [Option<&Self>; 3] = match self {
            Expr::Const(_) | Expr::Read(_) | Expr::Bound(_) | Expr::Apply(_) => [None, None, None],
            Expr::Convert { value: a, .. } | Expr::Fits(_, a) | Expr::Not(a) => {
                [Some(a), None, None]
            }
            Expr::Arith(_, _, a, b)
            | Expr::Float(_, _, a, b)
            | Expr::Compare(_, a, b)
            | Expr::And(a, b)
            | Expr::Or(a, b) => [Some(a), Some(b), None],
            Expr::Cond(a, b, c) => [Some(a), Some(b), Some(c)],
            Expr::Fold(fold) => {
                [fold.range.low.as_ref(), fold.range.end.as_ref(), Some(&fold.body)]
            }
        };
        let applied = if let Expr::Apply(own) = self { Some(own.parts()) } else { None };
        operands.into_iter().flatten().chain(applied.into_iter().flatten())
    }

    /// Whether the tree has no more than `limit` nodes outside its reads. It takes no longer than
    /// that to find out.
    pub(crate) fn has_at_most(&self, mut limit: usize) -> bool {
        self.fits_budget(&mut limit, &|_, _| true)
    }

    /// Takes one from `budget` for each node, and says whether it lasted.
    pub(crate) fn fits_budget(
        &self,
        budget: &mut usize,
        read: &impl Fn(&R, &mut usize) -> bool,
    ) -> bool {
        let Some(rest) = budget.checked_sub(1) else { return false };
        *budget = rest;
        match self {
            Expr::Read(inner) => read(inner, budget),
            _ => self.operands().all(|operand| operand.fits_budget(budget, read)),
        }
    }

    /// Calls `visit` on each outermost read.
    pub fn for_each_read<'a>(&'a self, visit: &mut impl FnMut(&'a R)) {
        match self {
            Expr::Read(read) => visit(read),
            _ => self.operands().for_each(|operand| operand.for_each_read(visit)),
        }
    }

    /// Replaces each outermost read, and folds the constants that result.
    pub fn substitute<S: Clone + PartialEq>(
        &self,
        replace: &mut impl FnMut(&R) -> Expr<S>,
    ) -> Expr<S> {
        self.rebuild(replace, |replace, read| replace(read), |replace, e| e.substitute(replace))
    }

    /// The same operator over new operands. A read has none, and stays.
    pub fn map_operands(&self, mut convert: impl FnMut(&Self) -> Self) -> Self
    where
        R: Clone + PartialEq,
    {
        self.rebuild(&mut convert, |_, read| Expr::Read(read.clone()), |convert, e| convert(e))
    }

    fn rebuild<S: Clone + PartialEq, C>(
        &self,
        context: &mut C,
        read: impl FnOnce(&mut C, &R) -> Expr<S>,
        operand: impl Fn(&mut C, &Self) -> Expr<S>,
    ) -> Expr<S> {
        let mut go = |expr: &Self| operand(context, expr);
        match self {
            Expr::Const(value) => Expr::Const(*value),
            Expr::Read(inner) => read(context, inner),
            Expr::Arith(op, ty, a, b) => go(a).arith(*op, *ty, go(b)),
            Expr::Float(op, ty, a, b) => go(a).float(*op, *ty, go(b)),
            Expr::Convert { from, to, value } => go(value).convert(*from, *to),
            Expr::Fits(ty, value) => go(value).fits(*ty),
            Expr::Compare(op, a, b) => go(a).compare(*op, go(b)),
            Expr::Not(a) => go(a).negated(),
            Expr::And(a, b) => go(a).and(go(b)),
            Expr::Or(a, b) => go(a).or(go(b)),
            Expr::Cond(condition, a, b) => go(condition).select(go(a), go(b)),
            Expr::Bound(binder) => Expr::Bound(*binder),
            Expr::Fold(fold) => go(&fold.body).fold(fold.op, fold.range.map(go)),
            Expr::Apply(application) => Expr::Apply(application.map(go).into()),
        }
    }
}

impl Expr {
    /// Whether the tree has no more than `limit` nodes, those in indices included.
    pub fn is_within(&self, mut limit: usize) -> bool {
        fn indices_fit(cell: &Cell, budget: &mut usize) -> bool {
            cell.indices.iter().all(|index| index.fits_budget(budget, &indices_fit))
        }
        self.fits_budget(&mut limit, &indices_fit)
    }

    /// Calls `visit` on each variable that is read, those in indices included.
    pub fn for_each_var(&self, visit: &mut impl FnMut(VarId)) {
        self.for_each_read(&mut |cell| {
            visit(cell.var);
            cell.indices.iter().for_each(|index| index.for_each_var(visit));
        });
    }
}
