//! Constructors of integer terms and comparisons.

use super::{Integer, Linear, Node, Sort, Term};
use crate::tuning::{LONGEST_PRODUCT, MAX_MONOMIALS};
use std::ops::{Add, Mul, Neg, Sub};

impl Term {
    pub fn int(value: impl Into<Integer>) -> Term {
        Term::intern(Node::Int(value.into()), Sort::Int)
    }

    fn unexpanded(a: Term, b: Term) -> Term {
        let mut factors = [a.factors(), b.factors()].concat();
        factors.sort_unstable();
        Term::intern(Node::Product(factors.into()), Sort::Int)
    }

    /// The factors of a product; any other term is its own single factor.
    fn factors(self) -> Vec<Term> {
        if let Node::Product(factors) = self.node() { factors.to_vec() } else { vec![self] }
    }

    /// Euclidean division, as SMT-LIB's `div`: rounds down for a positive divisor.
    pub fn div_euclid(self, divisor: Term) -> Term {
        let plain = |dividend| Term::intern(Node::Div(dividend, divisor), Sort::Int);
        match divisor.as_integer() {
            None | Some(Integer::ZERO) => plain(self),
            Some(d) if d < 0 => -self.div_euclid(-divisor),
            Some(d) => match self.divide(d) {
                (quotient, rest) if rest.as_integer().is_some() => quotient,
                (quotient, rest) => quotient + plain(rest),
            },
        }
    }

    /// SMT-LIB's `mod`: never negative.
    pub fn rem_euclid(self, divisor: Term) -> Term {
        let Some(d) = divisor.as_integer().filter(|&d| d != 0).map(Integer::abs) else {
            return Term::intern(Node::Mod(self, divisor), Sort::Int);
        };
        // Reducing modulo a multiple of `d` first changes nothing.
        let unreduced = |(atom, coefficient): (Term, Integer)| match atom.node() {
            Node::Mod(inner, m) if m.as_integer().is_some_and(|m| m != 0 && m % d == 0) => {
                (*inner, coefficient)
            }
            _ => (atom, coefficient),
        };
        let Linear { parts, constant } = self.linear();
        let rest = (Term::sum(parts.into_iter().map(unreduced)) + constant).divide(d).1;
        match rest.as_integer() {
            Some(_) => rest,
            None => Term::intern(Node::Mod(rest, Term::int(d)), Sort::Int),
        }
    }

    /// Writes this term as `d · quotient + rest`, with the rest's constant in `0..d`.
    fn divide(self, d: Integer) -> (Term, Term) {
        let Linear { parts, constant } = self.linear();
        let (mut multiples, parts): (Vec<_>, _) = parts.into_iter().partition(|p| p.1 % d == 0);
        multiples.iter_mut().for_each(|part| part.1 = part.1 / d);
        let quotient = Linear { parts: multiples, constant: constant.div_euclid(d) };
        (quotient.into_term(), Linear { parts, constant: constant.rem_euclid(d) }.into_term())
    }

    pub fn at_most(self, other: Term) -> Term {
        (self - other).at_most_zero()
    }

    pub fn less(self, other: Term) -> Term {
        Term::affine([(self, 1), (other, -1)], Integer::ONE).at_most_zero()
    }

    pub fn at_least(self, other: Term) -> Term {
        other.at_most(self)
    }

    pub fn greater(self, other: Term) -> Term {
        other.less(self)
    }

    pub fn at_most_zero(self) -> Term {
        let mut sum = self.linear();
        let content = sum.content();
        if content == 0 {
            return Term::bool(sum.constant <= 0);
        }
        if content != 1 {
            sum.parts.iter_mut().for_each(|part| part.1 = part.1 / content);
            sum.constant = -(-sum.constant).div_euclid(content);
        }
        Term::by_cases(&sum, Term::at_most_zero).unwrap_or_else(|| {
            let reduced = if content == 1 { self } else { sum.into_term() };
            Term::intern(Node::AtMostZero(reduced), Sort::Bool)
        })
    }

    pub fn is_zero(self) -> Term {
        let mut sum = self.linear();
        let Some(first) = sum.parts.first() else { return Term::bool(sum.constant == 0) };
        let content = sum.content() * first.1.signum();
        if sum.constant % content != 0 {
            return Term::bool(false);
        }
        sum.parts.iter_mut().for_each(|part| part.1 = part.1 / content);
        sum.constant = sum.constant / content;
        Term::by_cases(&sum, Term::is_zero)
            .unwrap_or_else(|| Term::intern(Node::IsZero(sum.into_term()), Sort::Bool))
    }

    /// Compares each branch of a lone conditional with a constant branch, such as C's `c ? 1 : 0`.
    fn by_cases(sum: &Linear, compare: fn(Term) -> Term) -> Option<Term> {
        let [(atom, coefficient)] = sum.parts[..] else { return None };
        let &Node::Ite(condition, then, otherwise) = atom.node() else { return None };
        then.as_integer().or(otherwise.as_integer())?;
        let case = |value: Term| compare(value * coefficient + sum.constant);
        Some(condition.ite(case(then), case(otherwise)))
    }
}

impl Add for Term {
    type Output = Term;
    fn add(self, other: Term) -> Term {
        Term::sum([(self, 1), (other, 1)])
    }
}

impl<T: Into<Integer>> Add<T> for Term {
    type Output = Term;
    fn add(self, other: T) -> Term {
        Term::affine([(self, 1)], other.into())
    }
}

impl Sub for Term {
    type Output = Term;
    fn sub(self, other: Term) -> Term {
        Term::sum([(self, 1), (other, -1)])
    }
}

impl<T: Into<Integer>> Sub<T> for Term {
    type Output = Term;
    fn sub(self, other: T) -> Term {
        self + -other.into()
    }
}

impl Neg for Term {
    type Output = Term;
    fn neg(self) -> Term {
        self * -1
    }
}

impl<T: Into<Integer>> Mul<T> for Term {
    type Output = Term;
    fn mul(self, factor: T) -> Term {
        Term::sum([(self, factor)])
    }
}

impl Mul for Term {
    type Output = Term;
    fn mul(self, other: Term) -> Term {
        let (left, right) = (self.linear(), other.linear());
        if left.parts.len() * right.parts.len() > MAX_MONOMIALS
            || left.bits() + right.bits() > LONGEST_PRODUCT
        {
            return Term::unexpanded(self, other);
        }
        if right.parts.is_empty() {
            return self * right.constant;
        }
        if left.parts.is_empty() {
            return other * left.constant;
        }
        let row = |&(a, coefficient): &(Term, Integer)| {
            let products = right.parts.iter().map(|&(b, factor)| (Term::unexpanded(a, b), factor));
            (Term::sum(products.chain([(a, right.constant)])), coefficient)
        };
        Term::sum(left.parts.iter().map(row).chain([(other, left.constant)]))
    }
}
