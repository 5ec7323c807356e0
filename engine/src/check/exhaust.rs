//! A proof without an invariant, for a system of small integers whose runs are all short.
//!
//! All runs are followed at once, in bit-vectors that are wide enough for every value, so nothing
//! wraps around that does not in the system. One query then says that none fails or goes on.

use super::Proof;
use crate::budget::{Budget, Stopped};
use crate::system::{Invariant, Pc, System, Transition};
use crate::term::{Bitwise, Integer, Node, Sort, Term};
use crate::tuning::EXHAUSTED_TURNS;
use crate::words::Word;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The range of a [`Word`] is exact only well short of `i128`.
const LARGEST: u128 = 1 << 120;
const WORK_PER_TERM: u64 = 10;

/// Nothing if the system has an array, an unbounded input, a long run or a failure.
pub fn exhaust(system: &System, budget: &Budget) -> Result<Option<Proof>, Stopped> {
    Word::scope(budget, || {
        let Some((fails, goes_on)) = ends(system, budget)? else { return Ok(None) };
        let wrong = fails.or(&goes_on);
        let proof = || Proof {
            invariant: Invariant::default(),
            obligations: Vec::new(),
            exhaustion: Some(wrong.to_smtlib()),
        };
        Ok(fails.is_impossible(budget)?.then(proof))
    })
}

/// The runs that are at some location.
struct Runs {
    exist: Word,
    values: Vec<Word>,
}

impl Runs {
    fn or(self, other: Runs) -> Runs {
        let is_first = self.exist.and(&other.exist.negated().or(&Word::any((0, 1))));
        let values = self.values.iter().zip(&other.values).map(|(a, b)| is_first.select(a, b));
        Runs { exist: self.exist.or(&other.exist), values: values.collect() }
    }
}

/// When a run fails, and when it goes on past those that were followed, which is never.
fn ends(system: &System, budget: &Budget) -> Result<Option<(Word, Word)>, Stopped> {
    let mut pending = BTreeMap::from([(Pc::INIT, Runs { exist: 1.into(), values: Vec::new() })]);
    let (mut fails, mut goes_on) = (Word::from(0), Word::from(0));
    let mut visits = vec![0; system.locations.len()];
    while let Some((pc, runs)) = pending.pop_first() {
        visits[pc.0] += 1;
        if pc == Pc::BAD {
            fails = fails.or(&runs.exist);
            continue;
        }
        if EXHAUSTED_TURNS.contains(&visits[pc.0]) && runs.exist.is_impossible(budget)? {
            goes_on = goes_on.or(&runs.exist);
            continue;
        }
        if EXHAUSTED_TURNS.iter().all(|&most| visits[pc.0] >= most) {
            return Ok(None);
        }
        let mut state = Words(system[pc].vars.iter().copied().zip(runs.values).collect());
        // The transitions share their inputs, and so most of their terms.
        let steps = || system.outgoing(pc).map(|step| step.1);
        state.0.extend(inputs(steps()));
        for step in steps() {
            let guard = state.of(step.guard).filter(|_| step.calls.is_empty());
            let values: Option<Vec<_>> = step.updates.iter().map(|&own| state.of(own)).collect();
            let Some((guard, values)) = guard.zip(values) else { return Ok(None) };
            let next = Runs { exist: runs.exist.and(&guard), values };
            if next.exist.constant() != Some(0) {
                let merged = pending.remove(&step.target).into_iter().fold(next, Runs::or);
                pending.insert(step.target, merged);
            }
        }
        budget.spend(WORK_PER_TERM * state.0.len() as u64)?;
    }
    Ok(Some((fails, goes_on)))
}

/// An unknown for each input that every transition which has it keeps within bounds.
fn inputs<'a>(steps: impl Iterator<Item = &'a Transition>) -> Vec<(Term, Word)> {
    let mut ranges = BTreeMap::new();
    for step in steps {
        for &input in &step.inputs {
            let all = ranges.entry(input).or_insert(Some((0, 1)));
            let both = all.zip(range(input, step.guard));
            *all = both.map(|(a, b): ((i128, i128), _)| (a.0.min(b.0), a.1.max(b.1)));
        }
    }
    let word = |(input, range): (Term, Option<(i128, i128)>)| {
        let (least, most) = range?;
        let size = (most.max(!least) as u128 + 1).next_power_of_two() as i128;
        Some((input, Word::any((if least < 0 { -size } else { 0 }, size - 1))))
    };
    ranges.into_iter().filter_map(word).collect()
}

fn range(input: Term, guard: Term) -> Option<(i128, i128)> {
    let limit = |sign: i128| {
        let own = |test: Term| match test.node() {
            Node::AtMostZero(side) => (input * sign - *side).as_int(),
            Node::IsZero(side) => Some(side.solve_for(input)?.as_int()? * sign),
            _ => None,
        };
        guard.conjuncts().into_iter().filter_map(own).min()
    };
    match input.sort() {
        Sort::Bool => Some((0, 1)),
        Sort::Int => Some((-limit(-1)?, limit(1)?)),
        Sort::Array(_) => None,
    }
}

/// The values of the variables in one step, and of the terms met so far.
struct Words(FxHashMap<Term, Word>);

impl Words {
    fn of(&mut self, term: Term) -> Option<Word> {
        if !self.0.contains_key(&term) {
            let word = self.build(term)?;
            self.0.insert(term, word);
        }
        exact(self.0[&term].clone())
    }

    fn build(&mut self, term: Term) -> Option<Word> {
        let number = |value: Integer| exact(value.to_i128()?.into());
        Some(match *term.node() {
            Node::Bool(holds) => i128::from(holds).into(),
            Node::Int(value) => number(value)?,
            Node::Sum(ref sum) => {
                let mut total = number(sum.constant)?;
                for &(atom, factor) in &sum.parts {
                    let part = exact(scaled(self.of(atom)?, factor.abs().to_i128()?))?;
                    total = exact(if factor < 0 { total.minus(&part) } else { total.plus(&part) })?;
                }
                total
            }
            Node::Product(ref factors) => self.fold(factors, 1, Word::times)?,
            Node::And(ref parts) => self.fold(parts, 1, Word::and)?,
            Node::Or(ref parts) => self.fold(parts, 0, Word::or)?,
            Node::Div(a, b) => divided(self.of(a)?, self.of(b)?)?.0,
            Node::Mod(a, b) => divided(self.of(a)?, self.of(b)?)?.1,
            Node::Ite(test, a, b) => match self.of(test)?.constant() {
                Some(holds) => self.of(if holds != 0 { a } else { b })?,
                None => self.of(test)?.select(&self.of(a)?, &self.of(b)?),
            },
            Node::AtMostZero(side) | Node::IsZero(side) => {
                // A comparison of two sides is a smaller circuit than their difference.
                let left = Term::sum(side.linear().parts.into_iter().filter(|part| part.1 > 0));
                let (left, right) = (self.of(left)?, self.of(left - side)?);
                match term.node() {
                    Node::IsZero(_) => left.equals(&right),
                    _ => right.less(&left).negated(),
                }
            }
            Node::Same(a, b) => self.of(a)?.equals(&self.of(b)?),
            Node::Not(a) => self.of(a)?.negated(),
            _ => {
                let (operation, [a, b]) = Bitwise::of(term)?;
                let (a, b) = (self.of(a)?, self.of(b)?);
                match operation {
                    Bitwise::And => a.bit_and(&b),
                    Bitwise::Or => a.bit_or(&b),
                    Bitwise::Xor => a.bit_xor(&b),
                }
            }
        })
    }

    fn fold(&mut self, parts: &[Term], unit: i128, by: fn(&Word, &Word) -> Word) -> Option<Word> {
        parts.iter().try_fold(unit.into(), |all, &part| exact(by(&all, &self.of(part)?)))
    }
}

fn exact(word: Word) -> Option<Word> {
    let (least, most) = word.range();
    (least.unsigned_abs().max(most.unsigned_abs()) <= LARGEST).then_some(word)
}

/// A multiplier is a large circuit, and most factors need none.
fn scaled(word: Word, factor: i128) -> Word {
    match factor {
        1 => word,
        _ if factor.count_ones() == 1 && factor < 1 << 64 => {
            word.shifted_left(&i128::from(factor.ilog2()).into())
        }
        _ => word.times(&factor.into()),
    }
}

/// The Euclidean quotient and remainder, by a divisor that is positive.
fn divided(a: Word, b: Word) -> Option<(Word, Word)> {
    if let Some(power) = b.constant().filter(|&b| b > 1 && b <= 1 << 64 && b.count_ones() == 1) {
        let count = i128::from(power.ilog2());
        let quotient = a.shifted_right(&1.into()).shifted_right(&(count - 1).into());
        return Some((quotient, a.wrapped((0, power - 1))));
    }
    (b.range().0 > 0).then(|| {
        let (quotient, rest) = (a.quotient(&b), a.remainder(&b));
        let is_short = rest.less(&0.into());
        (quotient.minus(&is_short), is_short.select(&rest.plus(&b), &rest))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::tests::budget;
    use crate::model::{Model, Value};

    /// Each term is shown to have its value at some inputs, and not to have another.
    #[test]
    fn words_agree_with_evaluation() {
        let ([x, y], int) =
            (["x", "y"].map(|name| Term::var(name, Sort::Int)), |n: i128| Term::int(n));
        let terms = [
            (x * 3 - y * 8 + 5).div_euclid(int(4)) + (x - y).rem_euclid(int(16)),
            (x * y).div_euclid(int(7)) - (x + y).rem_euclid(int(10)),
            (x * (1i128 << 40) + y).div_euclid(int(1 << 64)) + x.rem_euclid(int(1 << 64)),
            (x.less(y) | !(x * 2).equals(y + 1) & y.at_most(int(3))).ite(x, -y),
            Bitwise::And.apply(x, y) + Bitwise::Or.apply(x, y + 1) * 2 - Bitwise::Xor.apply(x, y),
        ];
        let mut random = fastrand::Rng::with_seed(4);
        for term in terms.into_iter().cycle().take(25) {
            let [a, b] = [(); 2].map(|()| i128::from(random.i32(..) >> random.u32(0..32)));
            let value = Model::from_iter([(x, Value::int(a)), (y, Value::int(b))]).int(term);
            let is_proved = |value: i128| {
                let guard = x.equals(int(a)) & y.equals(int(b)) & !term.equals(int(value));
                let mut system = System::default();
                system.add_transition(Transition::new(
                    Pc::INIT,
                    Pc::BAD,
                    vec![x, y],
                    guard,
                    vec![],
                ));
                exhaust(&system, &budget()).unwrap().is_some()
            };
            assert!(
                is_proved(value.unwrap()) && !is_proved(value.unwrap() + 1),
                "{term}, {a}, {b}"
            );
        }
    }
}
