//! Integers of any size, as cheap to copy as terms are.

use super::arena::{Arena, Handle};
use num_bigint::{BigInt, ParseBigIntError};
use num_integer::Integer as _;
use num_traits::Euclid;
use std::cmp::Ordering;
use std::fmt::{self, Debug, Display, Formatter};
use std::hash::{Hash, Hasher};
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};
use std::str::FromStr;

/// Its operators mean what those of `i128` do, but never overflow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Integer(Form);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Small(i128),
    /// Only for what `i128` cannot hold.
    Large(Handle<BigInt>),
}

impl Integer {
    pub const ZERO: Integer = Integer(Form::Small(0));
    pub const ONE: Integer = Integer(Form::Small(1));
    pub const MINUS_ONE: Integer = Integer(Form::Small(-1));

    #[inline]
    pub fn to_i128(self) -> Option<i128> {
        if let Form::Small(value) = self.0 { Some(value) } else { None }
    }

    pub fn signum(self) -> i128 {
        self.cmp(&Integer::ZERO) as i128
    }

    pub fn abs(self) -> Integer {
        if self < 0 { -self } else { self }
    }

    /// This and the integers after it, as far as `last`.
    pub fn up_to(self, last: Integer) -> impl Iterator<Item = Integer> {
        std::iter::successors(Some(self), |&at| Some(at + 1)).take_while(move |&at| at <= last)
    }

    /// The length of the magnitude.
    pub(crate) fn bits(self) -> u64 {
        match self.0 {
            Form::Small(value) => (i128::BITS - value.unsigned_abs().leading_zeros()).into(),
            Form::Large(value) => value.get().bits(),
        }
    }

    /// SMT-LIB's `div`.
    pub fn div_euclid(self, divisor: Integer) -> Integer {
        self.combine(divisor, i128::checked_div_euclid, |a, b| Euclid::div_euclid(&a, &b))
    }

    /// SMT-LIB's `mod`.
    pub fn rem_euclid(self, divisor: Integer) -> Integer {
        self.combine(divisor, i128::checked_rem_euclid, |a, b| Euclid::rem_euclid(&a, &b))
    }

    pub fn gcd(self, other: Integer) -> Integer {
        if self == 1 || other == 1 || other == -1 {
            return Integer::ONE;
        }
        let small = |a: i128, b: i128| a.unsigned_abs().gcd(&b.unsigned_abs()).try_into().ok();
        self.combine(other, small, |a, b| a.gcd(&b))
    }

    #[inline(always)]
    fn combine(
        self,
        other: Integer,
        small: impl FnOnce(i128, i128) -> Option<i128>,
        large: fn(BigInt, BigInt) -> BigInt,
    ) -> Integer {
        match self.to_i128().zip(other.to_i128()).and_then(|(a, b)| small(a, b)) {
            Some(value) => value.into(),
            None => self.combine_large(other, large),
        }
    }

    #[cold]
    #[inline(never)]
    fn combine_large(self, other: Integer, large: fn(BigInt, BigInt) -> BigInt) -> Integer {
        Integer::of_big(large(self.big(), other.big()))
    }

    #[cold]
    #[inline(never)]
    fn compare_large(self, other: Integer) -> Ordering {
        self.big().cmp(&other.big())
    }

    #[cold]
    fn big(self) -> BigInt {
        match self.0 {
            Form::Small(value) => value.into(),
            Form::Large(value) => value.get().clone(),
        }
    }

    fn of_big(value: BigInt) -> Integer {
        Integer(match i128::try_from(&value) {
            Ok(value) => Form::Small(value),
            Err(_) => Form::Large(Arena::with_current(|arena| {
                arena.numbers.intern(value, |known| known, |value, _| value)
            })),
        })
    }
}

macro_rules! operators {
    ($($operator:ident $name:ident $checked:path),*) => {$(
        impl<T: Into<Integer>> $operator<T> for Integer {
            type Output = Integer;
            #[inline]
            fn $name(self, other: T) -> Integer {
                self.combine(other.into(), $checked, BigInt::$name)
            }
        }
    )*};
}

operators!(Add add i128::checked_add, Sub sub i128::checked_sub, Mul mul product);
operators!(Div div i128::checked_div, Rem rem i128::checked_rem);

/// Numbers of one word take a single instruction, and cannot overflow.
#[inline]
fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

impl Neg for Integer {
    type Output = Integer;
    fn neg(self) -> Integer {
        Integer::ZERO - self
    }
}

impl From<i128> for Integer {
    #[inline]
    fn from(value: i128) -> Integer {
        Integer(Form::Small(value))
    }
}

impl FromStr for Integer {
    type Err = ParseBigIntError;
    fn from_str(text: &str) -> Result<Integer, ParseBigIntError> {
        text.parse().map(Integer::of_big)
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Integer) -> Ordering {
        match (self.0, other.0) {
            (Form::Small(a), Form::Small(b)) => a.cmp(&b),
            _ => self.compare_large(*other),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Integer) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq<i128> for Integer {
    #[inline]
    fn eq(&self, other: &i128) -> bool {
        self.to_i128() == Some(*other)
    }
}

impl PartialOrd<i128> for Integer {
    #[inline]
    fn partial_cmp(&self, other: &i128) -> Option<Ordering> {
        Some(self.cmp(&Integer::from(*other)))
    }
}

impl Hash for Integer {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.0 {
            Form::Small(value) => value.hash(state),
            Form::Large(value) => value.get().hash(state),
        }
    }
}

impl Display for Integer {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        Display::fmt(&self.big(), f)
    }
}

impl Debug for Integer {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}
