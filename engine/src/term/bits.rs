//! `&`, `|` and `^` of integers in two's complement, as functions whose laws are about single bits.

use super::{Function, Node, Sort, Term};

const BIT: &str = "(({} >> {}) & 1)";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bitwise {
    And,
    Or,
    Xor,
}

impl Bitwise {
    pub fn apply(self, a: Term, b: Term) -> Term {
        let [x, y] = parameters();
        let (place, both) = (Term::bound(0), |a: Term, b: Term| self.on_truths(a, b));
        let is_odd = |value: Term| !value.rem_euclid(Term::int(2)).is_zero();
        let body = Term::itself().applied_to([half(x), half(y)]) * 2
            + both(is_odd(x), is_odd(y)).ite(Term::int(1), Term::int(0));
        let result = Term::itself().applied_to([x, y]);
        let laws = result.has_bit(place).equals(both(x.has_bit(place), y.has_bit(place)));
        let masks = |mask: Term| {
            let within = result.at_least(Term::int(0)) & result.at_most(mask);
            (Term::bool(self == Bitwise::And) & mask.at_least(Term::int(0))).implies(within)
        };
        function(self.name(), body, laws & masks(x) & masks(y)).applied_to([a, b])
    }

    /// The operation and the operands of `term`.
    pub(crate) fn of(term: Term) -> Option<(Bitwise, [Term; 2])> {
        let Node::Apply(symbol, arguments) = term.node() else { return None };
        Some((Bitwise::named(&symbol.as_function()?.name)?, arguments[..].try_into().ok()?))
    }

    fn named(name: &str) -> Option<Bitwise> {
        [Bitwise::And, Bitwise::Or, Bitwise::Xor].into_iter().find(|op| op.name() == name)
    }

    fn name(self) -> &'static str {
        match self {
            Bitwise::And => "({} & {})",
            Bitwise::Or => "({} | {})",
            Bitwise::Xor => "({} ^ {})",
        }
    }

    fn on_truths(self, a: Term, b: Term) -> Term {
        match self {
            Bitwise::And => a & b,
            Bitwise::Or => a | b,
            Bitwise::Xor => !a.equals(b),
        }
    }
}

impl Term {
    /// Whether the bit at `place` is set. A negative place counts as the lowest.
    pub(crate) fn has_bit(self, place: Term) -> Term {
        if let Some(value @ (0 | -1)) = self.as_int() {
            return Term::bool(value != 0);
        }
        let ([x, y], zero) = (parameters(), Term::int(0));
        let higher = Term::itself().applied_to([half(x), y - 1]);
        let body = y.at_most(zero).ite(x.rem_euclid(Term::int(2)), higher);
        let is_clear = Term::itself().applied_to([x, y]).is_zero();
        let laws = x.is_zero().implies(is_clear) & (x + 1).is_zero().implies(!is_clear);
        !function(BIT, body, laws).applied_to([self, place]).is_zero()
    }

    /// Whether this is the function behind [`Self::has_bit`].
    pub(crate) fn picks_bit(self) -> bool {
        self.as_function().is_some_and(|function| &*function.name == BIT)
    }

    /// What a function of this module computes.
    pub(crate) fn on_bits(self) -> Option<fn(i128, i128) -> i128> {
        Some(match Bitwise::named(&self.as_function()?.name) {
            Some(Bitwise::And) => |a, b| a & b,
            Some(Bitwise::Or) => |a, b| a | b,
            Some(Bitwise::Xor) => |a, b| a ^ b,
            None if self.picks_bit() => |a, place| (a >> place.clamp(0, 127)) & 1,
            None => return None,
        })
    }
}

fn parameters() -> [Term; 2] {
    ["#0", "#1"].map(|name| Term::var(name, Sort::Int))
}

fn half(value: Term) -> Term {
    value.div_euclid(Term::int(2))
}

fn function(name: &str, body: Term, laws: Term) -> Term {
    let parameters = parameters().into();
    Term::function(Function { name: name.into(), parameters, body, is_opaque: true, laws })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Model, Value};

    #[test]
    fn the_laws_hold_of_machine_integers() {
        let ([x, y], mut random) =
            (["x", "y"].map(|n| Term::var(n, Sort::Int)), fastrand::Rng::with_seed(3));
        for _ in 0..200 {
            let [a, b] = [(); 2].map(|()| i128::from(random.i64(..) >> random.u32(0..64)));
            let state = Model::from_iter([(x, Value::int(a)), (y, Value::int(b))]);
            let place = Term::int(random.i128(-1..70));
            for (op, value) in [(Bitwise::And, a & b), (Bitwise::Or, a | b), (Bitwise::Xor, a ^ b)]
            {
                assert_eq!(state.int(op.apply(x, y)), Some(value));
                let law = op.apply(x, y).unfolding().instantiate(&[place]);
                for part in law.find_all(|_| true) {
                    assert_eq!(state.truth(part.unfolding().instantiate(&[place])), Some(true));
                }
            }
        }
    }
}
