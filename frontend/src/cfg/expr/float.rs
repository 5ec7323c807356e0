//! IEEE 754 numbers as integers.
//!
//! A `float` or a `double` is held as its ordinal: 0 for zero, 1 for the least positive number, -1
//! for its opposite, and so on up to the infinities. NaN comes last. So comparing numbers is
//! comparing integers, and an invariant about sorted cells is the same for both. The two zeros share
//! an ordinal, and so do all the NaNs.

use super::{ArithOp, CompareOp, Expr};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum FloatType {
    Single,
    Double,
}

impl FloatType {
    pub fn bits(self) -> u8 {
        if self == Self::Single { 32 } else { 64 }
    }

    /// The bits of the significand, the hidden one included.
    pub fn digits(self) -> u8 {
        if self == Self::Single { 24 } else { 53 }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Single { "float" } else { "double" }
    }

    pub fn other(self) -> Self {
        if self == Self::Single { Self::Double } else { Self::Single }
    }

    pub fn infinity(self) -> i128 {
        self.ordinal(f64::INFINITY)
    }

    pub fn nan(self) -> i128 {
        self.infinity() + 1
    }

    /// That of the nearest number of this type.
    pub fn ordinal(self, number: f64) -> i128 {
        let size = match self {
            _ if number.is_nan() => return self.nan(),
            Self::Single => i128::from((number.abs() as f32).to_bits()),
            Self::Double => i128::from(number.abs().to_bits()),
        };
        if number < 0.0 { -size } else { size }
    }

    pub fn number(self, ordinal: i128) -> f64 {
        let size = match self {
            _ if ordinal.unsigned_abs() > self.infinity().unsigned_abs() => return f64::NAN,
            Self::Single => f32::from_bits(ordinal.unsigned_abs() as u32).into(),
            Self::Double => f64::from_bits(ordinal.unsigned_abs() as u64),
        };
        if ordinal < 0 { -size } else { size }
    }

    /// Whether a decimal is a number of this type as it stands, with no rounding.
    pub fn has(self, decimal: &str) -> bool {
        let digits = |text: &str| {
            let significand = text.split(['e', 'E']).next().unwrap_or("");
            significand.replace(['.', '-'], "").trim_matches('0').to_string()
        };
        let rounded = decimal.parse().map(|number| self.number(self.ordinal(number)));
        // No `double` has more digits than this.
        rounded.is_ok_and(|number| digits(&format!("{number:.800e}")) == digits(decimal))
    }

    /// The shortest decimal that stands for the number, or else `inf` or `NaN`.
    pub fn spell(self, ordinal: i128) -> String {
        match (self, self.number(ordinal)) {
            (Self::Single, number) => format!("{:?}", number as f32),
            (Self::Double, number) => format!("{number:?}"),
        }
    }
}

/// An operation at a floating-point type, rounded to the nearest. The first four have two operands,
/// and the others ignore the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    /// A divisor of zero counts as positive.
    Div,
    Sqrt,
    Floor,
    FromInt,
    /// From the other floating-point type.
    FromFloat,
    /// To an integer, towards zero. It stops at [`FloatOp::BEYOND`] either way, where NaN is too.
    ToInt,
}

impl FloatOp {
    /// No type of up to 64 bits has this value or its opposite.
    pub const BEYOND: i128 = 1 << 64;

    /// What an operator of C that applies to these types means.
    pub(crate) fn of(op: ArithOp) -> Self {
        match op {
            ArithOp::Add => Self::Add,
            ArithOp::Sub => Self::Sub,
            ArithOp::Mul => Self::Mul,
            _ => Self::Div,
        }
    }

    pub fn is_binary(self) -> bool {
        matches!(self, Self::Add | Self::Sub | Self::Mul | Self::Div)
    }

    /// For a `float`, rounding first to a `double` changes no result of these operations.
    pub fn apply(self, ty: FloatType, a: i128, b: i128) -> i128 {
        let (x, y) = (ty.number(a), ty.number(b));
        ty.ordinal(match self {
            Self::Add => x + y,
            Self::Sub => x - y,
            Self::Mul => x * y,
            Self::Div => x / y,
            Self::Sqrt => x.sqrt(),
            Self::Floor => x.floor(),
            Self::FromInt if ty == FloatType::Single => (a as f32).into(),
            Self::FromInt => a as f64,
            Self::FromFloat => ty.other().number(a),
            Self::ToInt if x.is_nan() => return Self::BEYOND,
            Self::ToInt => return (x as i128).clamp(-Self::BEYOND, Self::BEYOND),
        })
    }
}

impl<R: Clone + PartialEq> Expr<R> {
    pub fn float(self, op: FloatOp, ty: FloatType, other: Self) -> Self {
        match (op, self.constant(), other.constant()) {
            (_, Some(a), Some(b)) => Expr::Const(op.apply(ty, a, b)),
            (FloatOp::Add | FloatOp::Sub, _, Some(0)) => self,
            (FloatOp::Add, Some(0), _) => other,
            (FloatOp::Sub, Some(0), _) => {
                other.clone().is_nan(ty).select(other.clone(), Expr::Const(0).minus(other))
            }
            _ => Expr::Float(op, ty, self.into(), other.into()),
        }
    }

    /// An operation of one operand.
    pub fn mapped(self, op: FloatOp, ty: FloatType) -> Self {
        self.float(op, ty, Expr::Const(0))
    }

    pub fn is_nan(self, ty: FloatType) -> Self {
        match &self {
            Expr::Float(FloatOp::FromInt, ..) => false.into(),
            _ => self.compare(CompareOp::Gt, Expr::Const(ty.infinity())),
        }
    }

    /// As C compares: NaN is unequal to everything, and neither less nor greater.
    pub fn compare_floats(self, op: CompareOp, ty: FloatType, other: Self) -> Self {
        match (op, &self, &other) {
            (CompareOp::Ne, ..) => self.compare_floats(CompareOp::Eq, ty, other).negated(),
            (CompareOp::Gt | CompareOp::Ge, ..) => other.compare_floats(op.mirrored(), ty, self),
            _ => {
                let is_equation = op == CompareOp::Eq && self.constant().is_some();
                let greater = if is_equation { self.clone() } else { other.clone() };
                self.compare(op, other).and(greater.is_nan(ty).negated())
            }
        }
    }
}
