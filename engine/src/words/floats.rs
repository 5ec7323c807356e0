//! IEEE 754 arithmetic on words, by Z3's theory of floating point.
//!
//! A word holds a number's ordinal: its bits without the sign, negated if it is negative. The ordinal
//! after that of infinity is NaN.

use z3::ast::{Ast, BV, Float, RoundingMode};
use z3::{Context, Sort};

use super::{Form, Word, width};

/// A binary format. Results are rounded to the nearest, and ties to even.
#[derive(Clone, Copy)]
pub struct Format {
    pub bits: u32,
    /// Those of the significand, the hidden one included.
    pub digits: u32,
}

fn to_nearest() -> RoundingMode {
    RoundingMode::round_nearest_ties_to_even()
}

impl Format {
    fn sort(self) -> Sort {
        Sort::float(self.bits - self.digits, self.digits)
    }

    fn infinity(self) -> i128 {
        ((1 << (self.bits - self.digits)) - 1) << (self.digits - 1)
    }

    fn number(self, ordinal: &Word) -> Float {
        let is_negative = ordinal.less(&0.into());
        let size = is_negative.select(&Word::from(0).minus(ordinal), ordinal);
        let (bits, sort) = (is_negative.bits(1).concat(size.bits(self.bits - 1)), self.sort());
        let context = Context::thread_local();
        // SAFETY: the operands are alive, belong to this context, and have the same width.
        unsafe {
            let number = z3_sys::Z3_mk_fpa_to_fp_bv(
                context.get_z3_context(),
                bits.get_z3_ast(),
                sort.get_z3_sort(),
            );
            Float::wrap(&context, number.expect("bits of a format's width are a number"))
        }
    }

    fn ordinal(self, number: &Float) -> Word {
        // Otherwise the bits of NaN are an uninterpreted function, which cannot be bit-blasted.
        z3::set_global_param("rewriter.hi_fp_unspecified", "true");
        let infinity = self.infinity();
        let size = Word(Form::Bits(number.to_ieee_bv().extract(self.bits - 2, 0), (0, infinity)));
        let signed =
            Word(Form::Truth(number.is_negative())).select(&Word::from(0).minus(&size), &size);
        Word(Form::Truth(number.is_nan())).select(&(infinity + 1).into(), &signed)
    }

    pub fn sum(self, a: &Word, b: &Word) -> Word {
        self.ordinal(&to_nearest().add(self.number(a), self.number(b)))
    }

    pub fn difference(self, a: &Word, b: &Word) -> Word {
        self.ordinal(&to_nearest().sub(self.number(a), self.number(b)))
    }

    pub fn product(self, a: &Word, b: &Word) -> Word {
        self.ordinal(&to_nearest().mul(self.number(a), self.number(b)))
    }

    pub fn quotient(self, a: &Word, b: &Word) -> Word {
        self.ordinal(&to_nearest().div(self.number(a), self.number(b)))
    }

    pub fn root(self, a: &Word) -> Word {
        self.ordinal(&self.number(a).sqrt_with_rounding_mode(&to_nearest()))
    }

    pub fn floor(self, a: &Word) -> Word {
        let down = RoundingMode::round_towards_negative();
        self.ordinal(&self.number(a).round_to_integral_with_rounding_mode(&down))
    }

    pub fn converted(self, a: &Word, from: Format) -> Word {
        self.ordinal(&from.number(a).to_fp_with_rounding_mode(&to_nearest(), &self.sort()))
    }

    /// The number that is nearest to an integer.
    pub fn nearest(self, integer: &Word) -> Word {
        let bits: BV = integer.bits(width(integer.range()) + 1);
        let (context, rounding, sort) = (Context::thread_local(), to_nearest(), self.sort());
        // SAFETY: the operands are alive, and belong to this context.
        self.ordinal(&unsafe {
            let number = z3_sys::Z3_mk_fpa_to_fp_signed(
                context.get_z3_context(),
                rounding.get_z3_ast(),
                bits.get_z3_ast(),
                sort.get_z3_sort(),
            );
            Float::wrap(&context, number.expect("every integer has a nearest number"))
        })
    }

    /// The whole part of a number, but no further from zero than `limit`, where NaN is too. The limit
    /// is a power of two.
    pub fn truncated(self, a: &Word, limit: i128) -> Word {
        let bias = (1 << (self.bits - self.digits - 1)) - 1;
        let edge = (bias + i128::from(limit.ilog2())) << (self.digits - 1);
        let range = (-limit, limit);
        let whole = self
            .number(a)
            .to_sbv_with_rounding_mode(&RoundingMode::round_towards_zero(), width(range));
        let within = a.less(&edge.into()).select(&Word(Form::Bits(whole, range)), &limit.into());
        Word::from(-edge).less(a).select(&within, &(-limit).into())
    }
}
