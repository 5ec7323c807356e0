//! Linear sums over atoms, the normal form of every integer term.

use super::{Node, Sort, Term};

/// `constant + Σ coefficient · atom`, with the atoms sorted and no zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    pub parts: Vec<(Term, i128)>,
    pub constant: i128,
}

/// No number in a term is larger, so negating one or adding two cannot overflow.
pub(super) const LARGEST: i128 = i128::MAX / 4;

fn fitting(value: Option<i128>) -> Option<i128> {
    value.filter(|value| value.unsigned_abs() <= LARGEST.unsigned_abs())
}

impl Linear {
    pub fn coefficient(&self, atom: Term) -> i128 {
        self.parts.iter().find(|part| part.0 == atom).map_or(0, |part| part.1)
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> i128 {
        self.parts.iter().fold(0, |divisor, part| Term::gcd(divisor, part.1))
    }

    /// The sum of `terms`, or nothing if a number grows too large.
    pub(super) fn combine(terms: &[(Term, i128)]) -> Option<Linear> {
        let mut sum = Linear::default();
        let mut parts = Vec::with_capacity(terms.len());
        for &(term, factor) in terms {
            let times = |value: i128| fitting(value.checked_mul(factor));
            let constant = match term.node() {
                Node::Int(value) => *value,
                Node::Sum(inner) => {
                    for &(atom, coefficient) in &inner.parts {
                        parts.push((atom, times(coefficient)?));
                    }
                    inner.constant
                }
                _ => {
                    parts.push((term, times(1)?));
                    0
                }
            };
            sum.constant = fitting(sum.constant.checked_add(times(constant)?))?;
        }
        parts.sort_unstable();
        for (atom, coefficient) in parts {
            match sum.parts.last_mut() {
                Some(last) if last.0 == atom => last.1 = fitting(last.1.checked_add(coefficient))?,
                _ => sum.parts.push((atom, coefficient)),
            }
        }
        sum.parts.retain(|part| part.1 != 0);
        Some(sum)
    }

    pub(super) fn into_term(self) -> Term {
        match self.parts[..] {
            [] => Term::intern(Node::Int(self.constant), Sort::Int),
            [(atom, 1)] if self.constant == 0 => atom,
            _ => Term::intern(Node::Sum(self), Sort::Int),
        }
    }
}

impl Term {
    /// This integer term as a sum.
    pub fn linear(self) -> Linear {
        match self.node() {
            Node::Int(value) => Linear { parts: Vec::new(), constant: *value },
            Node::Sum(sum) => sum.clone(),
            _ => Linear { parts: vec![(self, 1)], constant: 0 },
        }
    }

    /// Writes this term as `coefficient · atom + rest`. The rest may still hold `atom` deeper down.
    pub fn split(self, atom: Term) -> (i128, Term) {
        let mut rest = self.linear();
        let coefficient = rest.coefficient(atom);
        rest.parts.retain(|part| part.0 != atom);
        (coefficient, rest.into_term())
    }

    /// The value of `atom` that makes this term zero, if `atom` occurs just once, times 1 or -1.
    pub fn solve_for(self, atom: Term) -> Option<Term> {
        let (coefficient, rest) = self.split(atom);
        (coefficient.abs() == 1 && !rest.contains(atom)).then(|| rest * -coefficient)
    }

    /// The greatest common divisor of two coefficients.
    pub fn gcd(a: i128, b: i128) -> i128 {
        if b == 0 { a.abs() } else { Term::gcd(b, a % b) }
    }
}
