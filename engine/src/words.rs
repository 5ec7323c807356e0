//! Integers as bit-vectors, for questions about bits and wrap-around that integer terms make hard.
//!
//! A proof by exhaustion rests on this module. Any other answer is for the caller to confirm.

mod floats;

use rustc_hash::FxHashSet;
use z3::ast::{Ast, BV, Bool, Dynamic};
use z3::{DeclKind, Params, Probe, SatResult, StatisticsValue, Tactic};

use crate::budget::{Budget, Stopped};
use crate::tuning::{GATES_OF_FLOAT_SUM, RESOURCES_PER_WORK, WORK_PER_GATE, Work};
pub use floats::Format;

/// The work after which a query first pauses for other contenders. Each retry gets thrice as much.
const FIRST_ATTEMPT: Work = 50_000;

/// The least and the greatest value.
type Range = (i128, i128);

/// An integer, in as many bits as its range needs. As a condition, it holds if it is not zero.
/// It belongs to the thread that made it.
#[derive(Clone, PartialEq)]
pub struct Word(Form);

#[derive(Clone, PartialEq)]
enum Form {
    Constant(i128),
    /// 0 or 1.
    Truth(Bool),
    /// In two's complement if the range has negative numbers.
    Bits(BV, Range),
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

fn resize(bits: BV, is_signed: bool, width: u32) -> BV {
    match width.checked_sub(bits.get_size()) {
        Some(0) => bits,
        Some(more) if is_signed => bits.sign_ext(more),
        Some(more) => bits.zero_ext(more),
        None => bits.extract(width - 1, 0),
    }
}

impl From<i128> for Word {
    fn from(value: i128) -> Word {
        Word(Form::Constant(value))
    }
}

impl Word {
    /// Gives `work` a Z3 context of its own, so that the thread's other solvers are neither
    /// charged for its queries nor hit by their interrupts.
    pub fn apart<T: Send + Sync>(work: impl FnOnce() -> T + Send + Sync) -> T {
        z3::with_z3_config(&z3::Config::new(), work)
    }

    /// A new unknown. The range is all that some number of bits can hold.
    pub fn any(range: Range) -> Word {
        Word(Form::Bits(BV::fresh_const("word", width(range)), range))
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
    fn within(range: Range, build: impl FnOnce(u32) -> BV) -> Word {
        if range.0 == range.1 {
            return range.0.into();
        }
        Word(Form::Bits(resize(build(width(range)), range.0 < 0, width(range)), range))
    }

    /// The lowest `width` bits.
    fn bits(&self, width: u32) -> BV {
        match &self.0 {
            Form::Constant(value) if width <= 64 => BV::from_u64(*value as u64, width),
            Form::Constant(value) => BV::from_u64((value >> 64) as u64, width - 64)
                .concat(BV::from_u64(*value as u64, 64)),
            Form::Truth(holds) => holds.ite(&BV::from_u64(1, width), &BV::from_u64(0, width)),
            Form::Bits(bits, range) => resize(bits.clone(), range.0 < 0, width),
        }
    }

    /// Both at a width that holds both, and whether that needs a sign.
    fn aligned(&self, other: &Word) -> (BV, BV, bool) {
        let both = hull(self.range(), other.range());
        (self.bits(width(both)), other.bits(width(both)), both.0 < 0)
    }

    fn formula(&self) -> Bool {
        match &self.0 {
            Form::Constant(value) => Bool::from_bool(*value != 0),
            Form::Truth(holds) => holds.clone(),
            Form::Bits(bits, _) => bits.eq(BV::from_u64(0, bits.get_size())).not(),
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
    fn monotone(
        &self,
        other: &Word,
        exact: fn(i128, i128) -> Option<i128>,
        build: fn(&BV, BV) -> BV,
    ) -> Word {
        let ((a, b), (c, d)) = (self.range(), other.range());
        let corner = |(x, y)| exact(x, y).map_or((i128::MIN, i128::MAX), |value| (value, value));
        let range = [(a, d), (b, c), (b, d)].map(corner).into_iter().fold(corner((a, c)), hull);
        Word::within(range, |width| build(&self.bits(width), other.bits(width)))
    }

    pub fn plus(&self, other: &Word) -> Word {
        self.monotone(other, i128::checked_add, |a, b| a.bvadd(b))
    }

    pub fn minus(&self, other: &Word) -> Word {
        self.monotone(other, i128::checked_sub, |a, b| a.bvsub(b))
    }

    pub fn times(&self, other: &Word) -> Word {
        self.monotone(other, i128::checked_mul, |a, b| a.bvmul(b))
    }

    /// The count is taken modulo 64.
    pub fn shifted_left(&self, count: &Word) -> Word {
        self.monotone(&count.wrapped((0, 63)), |a, b| a.checked_mul(1 << b), |a, b| a.bvshl(b))
    }

    /// Rounds down. The count is taken modulo 64.
    pub fn shifted_right(&self, count: &Word) -> Word {
        let count = count.wrapped((0, 63));
        let ((min, max), (least, most)) = (self.range(), count.range());
        Word::within(hull((min >> least, max >> least), (min >> most, max >> most)), |_| {
            let (a, b, is_signed) = self.aligned(&count);
            if is_signed { a.bvashr(b) } else { a.bvlshr(b) }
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
            if is_signed { a.bvsdiv(b) } else { a.bvudiv(b) }
        })
    }

    /// Has the sign of the dividend.
    pub fn remainder(&self, other: &Word) -> Word {
        let ((min, max), most) = (self.range(), (magnitude(other.range()) - 1).max(0));
        Word::within((min.clamp(-most, 0), max.clamp(0, most)), |_| {
            let (a, b, is_signed) = self.aligned(other);
            if is_signed { a.bvsrem(b) } else { a.bvurem(b) }
        })
    }

    fn bitwise(&self, other: &Word, build: fn(&BV, BV) -> BV) -> Word {
        let both = hull(self.range(), other.range());
        let max = i128::MAX >> (i128::BITS - width(both) - u32::from(both.0 >= 0));
        let range = (if both.0 < 0 { !max } else { 0 }, max);
        Word::within(range, |width| build(&self.bits(width), other.bits(width)))
    }

    pub fn bit_and(&self, other: &Word) -> Word {
        let masks = [self.range(), other.range()].into_iter().filter(|range| range.0 >= 0);
        match masks.map(|range| range.1).min() {
            Some(max) => Word::within((0, max), |width| self.bits(width).bvand(other.bits(width))),
            None => self.bitwise(other, |a, b| a.bvand(b)),
        }
    }

    pub fn bit_or(&self, other: &Word) -> Word {
        self.bitwise(other, |a, b| a.bvor(b))
    }

    pub fn bit_xor(&self, other: &Word) -> Word {
        self.bitwise(other, |a, b| a.bvxor(b))
    }

    pub fn less(&self, other: &Word) -> Word {
        let (own, others) = (self.range(), other.range());
        if own.1 < others.0 || own.0 >= others.1 {
            return i128::from(own.1 < others.0).into();
        }
        let (a, b, is_signed) = self.aligned(other);
        Word(Form::Truth(if is_signed { a.bvslt(b) } else { a.bvult(b) }))
    }

    pub fn equals(&self, other: &Word) -> Word {
        let (own, others) = (self.range(), other.range());
        if self == other || own.1 < others.0 || others.1 < own.0 {
            return i128::from(self == other).into();
        }
        let (a, b, _) = self.aligned(other);
        Word(Form::Truth(a.eq(b)))
    }

    /// Whether the value lies from `min` to `max`.
    pub fn is_within(&self, (min, max): Range) -> Word {
        self.less(&min.into()).or(&Word::from(max).less(self)).negated()
    }

    pub fn negated(&self) -> Word {
        match self.0 {
            Form::Constant(value) => i128::from(value == 0).into(),
            _ => Word(Form::Truth(self.formula().not())),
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
            (_, (0, 1)) => {
                Word(Form::Truth(self.formula().ite(&then.formula(), &otherwise.formula())))
            }
            (_, range) => Word::within(range, |width| {
                self.formula().ite(&then.bits(width), &otherwise.bits(width))
            }),
        }
    }

    /// Values of the unknowns with which this holds, unless there are none or Z3 gives up.
    pub fn solve(&self, budget: &Budget) -> Result<Option<Assignment>, Stopped> {
        Ok(self.check(budget)?.1.map(Assignment))
    }

    /// Whether Z3 shows that this never holds.
    pub(crate) fn is_impossible(&self, budget: &Budget) -> Result<bool, Stopped> {
        Ok(self.check(budget)?.0 == SatResult::Unsat)
    }

    /// The declarations of the unknowns, and the assertion that this holds.
    pub(crate) fn to_smtlib(&self) -> String {
        let solver = z3::Solver::new();
        solver.assert(self.formula());
        solver.to_string()
    }

    fn check(&self, budget: &Budget) -> Result<(SatResult, Option<z3::Model>), Stopped> {
        if self.constant() == Some(0) {
            return Ok((SatResult::Unsat, None));
        }
        // Flattening would hide the stages of a hash, which are easy to undo one at a time.
        let mut staged = Params::new();
        staged.set_bool("flat", false);
        let simplify = Tactic::new("simplify").with(&staged);
        let floats = Tactic::new("fpa2bv").and_then(&simplify);
        let bits = simplify.and_then(&floats.when(&Probe::new("is-qfbv").not()));
        let solver =
            bits.and_then(&Tactic::new("bit-blast")).and_then(&Tactic::new("sat")).solver();
        let formula = self.formula();
        solver.assert(&formula);
        let blasting = WORK_PER_GATE * gates(&formula);
        let (mut attempt, mut counted) = (FIRST_ATTEMPT, resources(&solver));
        loop {
            // Each attempt makes the gates anew, which Z3 hardly counts and cannot pause in.
            budget.give_way(blasting)?;
            let mut params = Params::new();
            params.set_bool("ctrl_c", false);
            params.set_u32("rlimit", (attempt * RESOURCES_PER_WORK).try_into().unwrap_or(u32::MAX));
            solver.set_params(&params);
            let handle = solver.get_context().handle();
            budget.count_query();
            let result = budget.interruptible(&|| handle.interrupt(), || solver.check());
            let before = std::mem::replace(&mut counted, resources(&solver));
            let work = counted.saturating_sub(before) / RESOURCES_PER_WORK;
            budget.spend(work)?;
            match result {
                SatResult::Sat => return Ok((result, solver.get_model())),
                SatResult::Unknown if work >= attempt => attempt *= 3,
                SatResult::Unsat | SatResult::Unknown => return Ok((result, None)),
            }
        }
    }
}

/// Roughly how many gates a formula has once it is in bits.
fn gates(formula: &Bool) -> u64 {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![Dynamic::from_ast(formula)]);
    let mut gates = 0;
    while let Some(part) = pending.pop() {
        let children = part.children();
        let last = children.last().and_then(Dynamic::as_bv);
        let width = last.map_or(1, |bits| u64::from(bits.get_size()));
        gates += match part.decl().kind() {
            _ if children.is_empty() => 0,
            DeclKind::Extract | DeclKind::Concat | DeclKind::SignExt | DeclKind::ZeroExt => 0,
            DeclKind::Bmul | DeclKind::Bsdiv | DeclKind::Budiv => width * width,
            DeclKind::Bsrem | DeclKind::Burem => width * width,
            DeclKind::FpaAdd | DeclKind::FpaSub => GATES_OF_FLOAT_SUM,
            DeclKind::FpaMul | DeclKind::FpaDiv | DeclKind::FpaSqrt => 4 * GATES_OF_FLOAT_SUM,
            _ => width,
        };
        pending.extend(children.into_iter().filter(|child| seen.insert(child.clone())));
    }
    gates
}

/// What Z3 has counted in the solver's context.
fn resources(solver: &z3::Solver) -> u64 {
    match solver.get_statistics().value("rlimit count") {
        Some(StatisticsValue::UInt(count)) => count.into(),
        Some(StatisticsValue::Double(count)) => count as u64,
        None => 0,
    }
}

/// A value for each unknown.
pub struct Assignment(z3::Model);

impl Assignment {
    pub fn value(&self, word: &Word) -> Option<i128> {
        let bits = word.bits(i128::BITS);
        let half = |low| self.0.eval(&bits.extract(low + 63, low), true)?.as_u64().map(i128::from);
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
        for _ in 0..60 {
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
        }
    }
}
