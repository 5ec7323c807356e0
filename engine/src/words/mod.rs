//! Integers as bit-vectors, for questions about bits and wrap-around that integer terms make hard.
//!
//! A proof by exhaustion rests on this module. Any other answer is for the caller to confirm.

mod ast;
mod blast;
mod floats;

use z3_sys::*;

use crate::budget::{Budget, Stopped};
use crate::contexts::Binary;
use ast::Ast;
use blast::Blaster;
pub use floats::Format;

/// The least and the greatest value.
type Range = (i128, i128);

/// An integer, in as many bits as its range needs. As a condition, it holds if it is not zero.
/// It belongs to the [`Word::scope`] that it was made in.
#[derive(Clone, PartialEq)]
pub struct Word(Form);

#[derive(Clone, PartialEq)]
enum Form {
    Constant(i128),
    /// 0 or 1.
    Truth(Ast),
    /// In two's complement if the range has negative numbers.
    Bits(Ast, Range),
}

fn width((min, max): Range) -> u32 {
    let digits = |value: i128| i128::BITS - value.max(0).leading_zeros();
    if min < 0 { 1 + digits(!min).max(digits(max)) } else { digits(max).max(1) }
}

fn hull(a: Range, b: Range) -> Range {
    (a.0.min(b.0), a.1.max(b.1))
}

fn magnitude((min, max): Range) -> i128 {
    min.saturating_abs().max(max)
}

impl From<i128> for Word {
    fn from(value: i128) -> Word {
        Word(Form::Constant(value))
    }
}

impl Word {
    /// Lets `work` make words, in a context of `budget`.
    pub fn scope<T: Send>(budget: &Budget, work: impl FnOnce() -> T + Send) -> T {
        ast::with_context(budget, work)
    }

    /// A new unknown. The range is all that some number of bits can hold.
    pub fn any(range: Range) -> Word {
        Word(Form::Bits(Ast::unknown(width(range)), range))
    }

    #[inline]
    pub fn constant(&self) -> Option<i128> {
        if let Form::Constant(value) = self.0 { Some(value) } else { None }
    }

    /// No value lies outside this.
    pub fn range(&self) -> Range {
        match self.0 {
            Form::Constant(value) => (value, value),
            Form::Truth(_) => (0, 1),
            Form::Bits(_, range) => range,
        }
    }

    /// A result in `range`, whose low bits `build` makes at the width that it is given.
    fn within(range: Range, build: impl FnOnce(u32) -> Ast) -> Word {
        if range.0 == range.1 {
            return range.0.into();
        }
        Word(Form::Bits(build(width(range)).resized(range.0 < 0, width(range)), range))
    }

    /// The lowest `width` bits.
    fn bits(&self, width: u32) -> Ast {
        match &self.0 {
            Form::Constant(value) if width <= 64 => Ast::number(*value as u64, width),
            Form::Constant(value) => Ast::number((value >> 64) as u64, width - 64)
                .binary(Z3_mk_concat, &Ast::number(*value as u64, 64)),
            Form::Truth(holds) => {
                holds.ternary(Z3_mk_ite, &Ast::number(1, width), &Ast::number(0, width))
            }
            Form::Bits(bits, range) => bits.resized(range.0 < 0, width),
        }
    }

    /// Both at a width that holds both, and whether that needs a sign.
    fn aligned(&self, other: &Word) -> (Ast, Ast, bool) {
        let both = hull(self.range(), other.range());
        (self.bits(width(both)), other.bits(width(both)), both.0 < 0)
    }

    fn formula(&self) -> Ast {
        match &self.0 {
            Form::Constant(value) => {
                Ast::nullary(if *value == 0 { Z3_mk_false } else { Z3_mk_true })
            }
            Form::Truth(holds) => holds.clone(),
            Form::Bits(bits, _) => {
                bits.binary(Z3_mk_eq, &Ast::number(0, bits.width())).unary(Z3_mk_not)
            }
        }
    }

    /// The congruent value in a range that is all that some number of bits can hold.
    pub fn wrapped(&self, range: Range) -> Word {
        match self.0 {
            _ if hull(self.range(), range) == range => self.clone(),
            Form::Constant(value) => {
                ((value.wrapping_sub(range.0) & (range.1 - range.0)) + range.0).into()
            }
            _ => Word::within(range, |width| self.bits(width)),
        }
    }

    /// An operation that is monotone in each operand, and whose low bits need only theirs.
    fn monotone(&self, other: &Word, exact: fn(i128, i128) -> Option<i128>, build: Binary) -> Word {
        let ((a, b), (c, d)) = (self.range(), other.range());
        let corner = |(x, y)| exact(x, y).map_or((i128::MIN, i128::MAX), |value| (value, value));
        let range = [(a, d), (b, c), (b, d)].map(corner).into_iter().fold(corner((a, c)), hull);
        Word::within(range, |width| self.bits(width).binary(build, &other.bits(width)))
    }

    pub fn plus(&self, other: &Word) -> Word {
        self.monotone(other, i128::checked_add, Z3_mk_bvadd)
    }

    pub fn minus(&self, other: &Word) -> Word {
        self.monotone(other, i128::checked_sub, Z3_mk_bvsub)
    }

    pub fn times(&self, other: &Word) -> Word {
        self.monotone(other, i128::checked_mul, Z3_mk_bvmul)
    }

    /// The count is taken modulo 64.
    pub fn shifted_left(&self, count: &Word) -> Word {
        self.monotone(&count.wrapped((0, 63)), |a, b| a.checked_mul(1 << b), Z3_mk_bvshl)
    }

    /// Rounds down. The count is taken modulo 64.
    pub fn shifted_right(&self, count: &Word) -> Word {
        let count = count.wrapped((0, 63));
        let ((min, max), (least, most)) = (self.range(), count.range());
        Word::within(hull((min >> least, max >> least), (min >> most, max >> most)), |_| {
            let (a, b, is_signed) = self.aligned(&count);
            a.binary(if is_signed { Z3_mk_bvashr } else { Z3_mk_bvlshr }, &b)
        })
    }

    /// Rounds towards zero. Dividing by zero gives anything.
    pub fn quotient(&self, other: &Word) -> Word {
        let (own, divisor) = (self.range(), other.range());
        let most = magnitude(own) / divisor.0.max(1);
        let is_signed = own.0 < 0 || divisor.0 < 0;
        let range = (if is_signed { -most } else { 0 }, most);
        Word::within(range, |_| {
            let width = width(hull(range, hull(own, divisor)));
            let (a, b) = (self.bits(width), other.bits(width));
            a.binary(if is_signed { Z3_mk_bvsdiv } else { Z3_mk_bvudiv }, &b)
        })
    }

    /// Has the sign of the dividend.
    pub fn remainder(&self, other: &Word) -> Word {
        let ((min, max), most) = (self.range(), (magnitude(other.range()) - 1).max(0));
        Word::within((min.clamp(-most, 0), max.clamp(0, most)), |_| {
            let (a, b, is_signed) = self.aligned(other);
            a.binary(if is_signed { Z3_mk_bvsrem } else { Z3_mk_bvurem }, &b)
        })
    }

    fn bitwise(&self, other: &Word, build: Binary) -> Word {
        let both = hull(self.range(), other.range());
        let max = i128::MAX >> (i128::BITS - width(both) - u32::from(both.0 >= 0));
        let range = (if both.0 < 0 { !max } else { 0 }, max);
        Word::within(range, |width| self.bits(width).binary(build, &other.bits(width)))
    }

    pub fn bit_and(&self, other: &Word) -> Word {
        let masks = [self.range(), other.range()].into_iter().filter(|range| range.0 >= 0);
        match masks.map(|range| range.1).min() {
            Some(max) => Word::within((0, max), |width| {
                self.bits(width).binary(Z3_mk_bvand, &other.bits(width))
            }),
            None => self.bitwise(other, Z3_mk_bvand),
        }
    }

    pub fn bit_or(&self, other: &Word) -> Word {
        self.bitwise(other, Z3_mk_bvor)
    }

    pub fn bit_xor(&self, other: &Word) -> Word {
        self.bitwise(other, Z3_mk_bvxor)
    }

    pub fn less(&self, other: &Word) -> Word {
        let (own, others) = (self.range(), other.range());
        if own.1 < others.0 || own.0 >= others.1 {
            return i128::from(own.1 < others.0).into();
        }
        let (a, b, is_signed) = self.aligned(other);
        Word(Form::Truth(a.binary(if is_signed { Z3_mk_bvslt } else { Z3_mk_bvult }, &b)))
    }

    pub fn equals(&self, other: &Word) -> Word {
        let (own, others) = (self.range(), other.range());
        if self == other || own.1 < others.0 || others.1 < own.0 {
            return i128::from(self == other).into();
        }
        let (a, b, _) = self.aligned(other);
        Word(Form::Truth(a.binary(Z3_mk_eq, &b)))
    }

    /// Whether the value lies from `min` to `max`.
    pub fn is_within(&self, (min, max): Range) -> Word {
        self.less(&min.into()).or(&Word::from(max).less(self)).negated()
    }

    pub fn negated(&self) -> Word {
        match self.0 {
            Form::Constant(value) => i128::from(value == 0).into(),
            _ => Word(Form::Truth(self.formula().unary(Z3_mk_not))),
        }
    }

    fn truth(&self) -> Word {
        match self.0 {
            Form::Constant(value) => i128::from(value != 0).into(),
            _ => Word(Form::Truth(self.formula())),
        }
    }

    pub fn and(&self, other: &Word) -> Word {
        self.select(&other.truth(), &0.into())
    }

    pub fn or(&self, other: &Word) -> Word {
        self.select(&1.into(), &other.truth())
    }

    /// `then` if this holds, and else `otherwise`.
    pub fn select(&self, then: &Word, otherwise: &Word) -> Word {
        match (self.constant(), hull(then.range(), otherwise.range())) {
            (Some(0), _) => otherwise.clone(),
            (Some(_), _) => then.clone(),
            _ if then == otherwise => then.clone(),
            (_, (0, 1)) => Word(Form::Truth(self.formula().ternary(
                Z3_mk_ite,
                &then.formula(),
                &otherwise.formula(),
            ))),
            (_, range) => Word::within(range, |width| {
                self.formula().ternary(Z3_mk_ite, &then.bits(width), &otherwise.bits(width))
            }),
        }
    }

    /// Values of the unknowns with which this holds, unless there are none or Z3 gives up.
    pub fn solve(&self, budget: &Budget) -> Result<Option<Assignment>, Stopped> {
        if self.constant() == Some(0) {
            return Ok(None);
        }
        let solver = Blaster::new(&self.formula());
        Ok((solver.check(budget)? == Some(true)).then_some(Assignment(solver)))
    }

    /// Whether Z3 shows that this never holds.
    pub(crate) fn is_impossible(&self, budget: &Budget) -> Result<bool, Stopped> {
        Ok(self.constant() == Some(0)
            || Blaster::new(&self.formula()).check(budget)? == Some(false))
    }

    /// The declarations of the unknowns, and the assertion that this holds.
    pub(crate) fn to_smtlib(&self) -> String {
        Blaster::new(&self.formula()).to_smtlib()
    }
}

/// A value for each unknown.
pub struct Assignment(Blaster);

impl Assignment {
    pub fn value(&self, word: &Word) -> Option<i128> {
        let half =
            |low| self.0.value(&word.bits(i128::BITS).extract(low + 63, low)).map(i128::from);
        word.constant().or_else(|| Some(half(64)? << 64 | half(0)?))
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, Instant};

    use super::*;

    #[test]
    fn words_compute_as_integers_do() {
        type Operation = (fn(&Word, &Word) -> Word, fn(i128, i128) -> Option<i128>);
        let operations: [Operation; 15] = [
            (Word::plus, i128::checked_add),
            (Word::minus, i128::checked_sub),
            (Word::times, i128::checked_mul),
            (Word::quotient, i128::checked_div),
            (Word::remainder, i128::checked_rem),
            (Word::shifted_left, |a, b| a.checked_mul(1 << (b & 63))),
            (Word::shifted_right, |a, b| Some(a >> (b & 63))),
            (Word::bit_and, |a, b| Some(a & b)),
            (Word::bit_or, |a, b| Some(a | b)),
            (Word::bit_xor, |a, b| Some(a ^ b)),
            (Word::less, |a, b| Some((a < b).into())),
            (Word::equals, |a, b| Some((a == b).into())),
            (Word::or, |a, b| Some((a != 0 || b != 0).into())),
            (|a, b| a.less(b).select(a, b), |a, b| Some(a.min(b))),
            (|a, b| a.minus(b).wrapped((-128, 127)), |a, b| Some(((a - b) as i8).into())),
        ];
        let budget = Budget::new(Instant::now() + Duration::from_secs(600), 1);
        let mut random = fastrand::Rng::with_seed(1);
        let mut compare = || {
            let mut draw = || {
                let size = 1 << random.choice([1, 3, 8, 32, 64]).unwrap();
                let min = if random.bool() { 0 } else { -size / 2 };
                let range = (min, min + size - 1);
                let value = [range.0, range.1, random.i128(min..min + size)][random.usize(..3)];
                (if random.u8(..4) == 0 { value.into() } else { Word::any(range) }, value)
            };
            let ((a, x), (b, y)) = (draw(), draw());
            let given = a.equals(&x.into()).and(&b.equals(&y.into()));
            let assignment = given.solve(&budget).unwrap().unwrap();
            for (number, (symbolic, exact)) in operations.iter().enumerate() {
                let Some(expected) = exact(x, y) else { continue };
                let found = assignment.value(&symbolic(&a, &b));
                assert_eq!(found, Some(expected), "operation {number} on {x} and {y}");
            }
        };
        Word::scope(&budget, || (0..60).for_each(|_| compare()));
    }
}
