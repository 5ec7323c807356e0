//! IEEE 754 arithmetic on words, by Z3's theory of floating point.
//!
//! A word holds a number's ordinal: its bits without the sign, negated if it is negative. The ordinal
//! after that of infinity is NaN.

use z3_sys::*;

use super::ast::Ast;
use super::{Form, Word, width};
use crate::contexts::Ternary;

/// A binary format. Results are rounded to the nearest, and ties to even.
#[derive(Clone, Copy)]
pub struct Format {
    pub bits: u32,
    /// Those of the significand, the hidden one included.
    pub digits: u32,
}

fn to_nearest() -> Ast {
    Ast::nullary(Z3_mk_fpa_rne)
}

type Conversion = unsafe extern "C" fn(Z3_context, Z3_ast, Z3_ast, Z3_sort) -> Option<Z3_ast>;

impl Format {
    fn sort(self, context: Z3_context) -> Option<Z3_sort> {
        unsafe { Z3_mk_fpa_sort(context, self.bits - self.digits, self.digits) }
    }

    fn infinity(self) -> i128 {
        ((1 << (self.bits - self.digits)) - 1) << (self.digits - 1)
    }

    fn number(self, ordinal: &Word) -> Ast {
        let is_negative = ordinal.less(&0.into());
        let size = is_negative.select(&Word::from(0).minus(ordinal), ordinal);
        let bits = is_negative.bits(1).binary(Z3_mk_concat, &size.bits(self.bits - 1));
        Ast::make(|context| unsafe { Z3_mk_fpa_to_fp_bv(context, bits.raw, self.sort(context)?) })
    }

    fn ordinal(self, number: &Ast) -> Word {
        let infinity = self.infinity();
        let bits = number.unary(Z3_mk_fpa_to_ieee_bv).extract(self.bits - 2, 0);
        let size = Word(Form::Bits(bits, (0, infinity)));
        let test = |make| Word(Form::Truth(number.unary(make)));
        let signed = test(Z3_mk_fpa_is_negative).select(&Word::from(0).minus(&size), &size);
        test(Z3_mk_fpa_is_nan).select(&(infinity + 1).into(), &signed)
    }

    fn rounded(self, make: Ternary, a: &Word, b: &Word) -> Word {
        self.ordinal(&to_nearest().ternary(make, &self.number(a), &self.number(b)))
    }

    pub fn sum(self, a: &Word, b: &Word) -> Word {
        self.rounded(Z3_mk_fpa_add, a, b)
    }

    pub fn difference(self, a: &Word, b: &Word) -> Word {
        self.rounded(Z3_mk_fpa_sub, a, b)
    }

    pub fn product(self, a: &Word, b: &Word) -> Word {
        self.rounded(Z3_mk_fpa_mul, a, b)
    }

    pub fn quotient(self, a: &Word, b: &Word) -> Word {
        self.rounded(Z3_mk_fpa_div, a, b)
    }

    pub fn root(self, a: &Word) -> Word {
        self.ordinal(&to_nearest().binary(Z3_mk_fpa_sqrt, &self.number(a)))
    }

    pub fn floor(self, a: &Word) -> Word {
        let down = Ast::nullary(Z3_mk_fpa_rtn);
        self.ordinal(&down.binary(Z3_mk_fpa_round_to_integral, &self.number(a)))
    }

    fn convert(self, make: Conversion, value: &Ast) -> Word {
        let rounding = to_nearest();
        self.ordinal(&Ast::make(|context| unsafe {
            make(context, rounding.raw, value.raw, self.sort(context)?)
        }))
    }

    pub fn converted(self, a: &Word, from: Format) -> Word {
        self.convert(Z3_mk_fpa_to_fp_float, &from.number(a))
    }

    /// The number that is nearest to an integer.
    pub fn nearest(self, integer: &Word) -> Word {
        self.convert(Z3_mk_fpa_to_fp_signed, &integer.bits(width(integer.range()) + 1))
    }

    /// The whole part of a number, but no further from zero than `limit`, where NaN is too. The limit
    /// is a power of two.
    pub fn truncated(self, a: &Word, limit: i128) -> Word {
        let bias = (1 << (self.bits - self.digits - 1)) - 1;
        let edge = (bias + i128::from(limit.ilog2())) << (self.digits - 1);
        let range = (-limit, limit);
        let (rounding, number) = (Ast::nullary(Z3_mk_fpa_rtz), self.number(a));
        let whole = Ast::make(|context| unsafe {
            Z3_mk_fpa_to_sbv(context, rounding.raw, number.raw, width(range))
        });
        let within = a.less(&edge.into()).select(&Word(Form::Bits(whole, range)), &limit.into());
        Word::from(-edge).less(a).select(&within, &(-limit).into())
    }
}
