//! Linear sums over atoms, the normal form of every integer term.

use super::{Integer, Node, Sort, Term};

/// `constant + Σ coefficient · atom`, with the atoms sorted and no zero coefficient.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    pub parts: Vec<(Term, Integer)>,
    pub constant: Integer,
}

impl Linear {
    pub fn coefficient(&self, atom: Term) -> Integer {
        self.parts.iter().find(|part| part.0 == atom).map_or(Integer::ZERO, |part| part.1)
    }

    /// The atom and its coefficient, if there is just one and that is 1 or -1.
    pub fn as_signed_atom(&self) -> Option<(Term, i128)> {
        let [(atom, coefficient)] = self.parts[..] else { return None };
        (coefficient.abs() == 1).then(|| (atom, coefficient.signum()))
    }

    /// The greatest common divisor of the coefficients.
    pub(super) fn content(&self) -> Integer {
        self.parts.iter().fold(Integer::ZERO, |divisor, part| divisor.gcd(part.1))
    }

    /// The length of the longest number.
    pub(super) fn bits(&self) -> u64 {
        self.parts.iter().fold(self.constant.bits(), |most, part| most.max(part.1.bits()))
    }

    pub(super) fn into_term(self) -> Term {
        match self.parts[..] {
            [] => Term::intern(Node::Int(self.constant), Sort::Int),
            [(atom, Integer::ONE)] if self.constant == 0 => atom,
            _ => Term::intern(Node::Sum(self), Sort::Int),
        }
    }
}

impl Term {
    /// `Σ factor · term`.
    pub fn sum(terms: impl IntoIterator<Item = (Term, impl Into<Integer>)>) -> Term {
        Term::affine(terms, Integer::ZERO)
    }

    /// `constant + Σ factor · term`.
    pub(super) fn affine(
        terms: impl IntoIterator<Item = (Term, impl Into<Integer>)>,
        mut constant: Integer,
    ) -> Term {
        let mut parts = Vec::new();
        for (term, factor) in terms {
            let factor: Integer = factor.into();
            match term.node() {
                Node::Int(value) => constant = constant + *value * factor,
                Node::Sum(inner) => {
                    parts.extend(inner.parts.iter().map(|&(atom, own)| (atom, own * factor)));
                    constant = constant + inner.constant * factor;
                }
                _ => parts.push((term, factor)),
            }
        }
        parts.sort_unstable_by_key(|part| part.0);
        parts.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            if is_same {
                kept.1 = kept.1 + next.1;
            }
            is_same
        });
        parts.retain(|part| part.1 != 0);
        Linear { parts, constant }.into_term()
    }

    /// This integer term as a sum.
    pub fn linear(self) -> Linear {
        match self.node() {
            Node::Int(value) => Linear { parts: Vec::new(), constant: *value },
            Node::Sum(sum) => sum.clone(),
            _ => Linear { parts: vec![(self, Integer::ONE)], constant: Integer::ZERO },
        }
    }

    /// The same without allocating, as the one part and the constant, unless there are more parts.
    pub(crate) fn short_linear(self) -> Option<(Option<(Term, Integer)>, Integer)> {
        match self.node() {
            Node::Int(value) => Some((None, *value)),
            Node::Sum(sum) => (sum.parts.len() == 1).then(|| (Some(sum.parts[0]), sum.constant)),
            _ => Some((Some((self, Integer::ONE)), Integer::ZERO)),
        }
    }

    /// Writes this term as `coefficient · atom + rest`. The rest may still hold `atom` deeper down.
    pub fn split(self, atom: Term) -> (Integer, Term) {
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
}
