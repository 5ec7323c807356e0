//! The plainest measure that falls in all the turns that have been seen.
//!
//! A part is a small sum of features. It is admissible for some turns if it never rises to a value
//! that is not negative, and it accounts for those in which it falls from such a value. The turns that
//! are left go to the next part. A part may count only while some condition holds, which suits a cycle
//! that changes its direction.

use encoder::termination::{Feature, Measure};
use engine::Budget;
use frontend::cfg::{CompareOp, Expr};

use super::samples::{Turns, Values};
use crate::tuning::{MEASURE_FEATURES, MEASURE_PARTS, MOST_COUNTED_TURNS};

type Pair = (Values, Values);

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Part {
    /// The positions of features, each with its factor.
    terms: Vec<(usize, i128)>,
    offset: i128,
    /// Unless this feature compares so with zero, the part is negative.
    gate: Option<(usize, CompareOp)>,
    cost: usize,
}

/// Negative whatever the offset.
const SHUT: i128 = i128::MIN / 4;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Guess {
    Falls(Vec<Part>),
    Turns(i128),
}

impl Part {
    fn value(&self, values: &Values) -> Option<i128> {
        let add = |sum: i128, &(at, factor): &(usize, i128)| {
            sum.checked_add(values[at]?.checked_mul(factor)?)
        };
        match self.gate {
            Some((at, op)) if !op.holds(values[at]?, 0) => Some(SHUT),
            _ => self.terms.iter().try_fold(self.offset, add),
        }
    }

    /// Whether it accounts for a turn. Nothing if it is not admissible there.
    fn accounts_for(&self, (before, after): &Pair) -> Option<bool> {
        // A turn that lacks a value says nothing against it.
        let Some((before, after)) = self.value(before).zip(self.value(after)) else {
            return Some(true);
        };
        (after <= before || after < 0).then_some(before >= 0 && after < before)
    }
}

impl Guess {
    pub(super) fn allows(&self, pair: &Pair) -> bool {
        let Guess::Falls(parts) = self else { return true };
        parts.iter().map_while(|part| part.accounts_for(pair)).any(|falls| falls)
    }

    pub(super) fn fits(&self, turns: &Turns) -> bool {
        match self {
            Guess::Turns(most) => turns.most <= *most,
            Guess::Falls(_) => turns.pairs.iter().all(|pair| self.allows(pair)),
        }
    }

    pub(super) fn measure(&self, features: &[Feature]) -> Measure {
        let value = |part: &Part| {
            let term = |&(at, factor): &(usize, i128)| {
                features[at].value.clone().times(Expr::Const(factor))
            };
            let sum = part.terms.iter().map(term).fold(Expr::Const(part.offset), Expr::plus);
            let Some((at, op)) = part.gate else { return sum };
            features[at].value.clone().compare(op, Expr::Const(0)).select(sum, Expr::Const(-1))
        };
        match self {
            Guess::Falls(parts) => Measure::Falls(parts.iter().map(value).collect()),
            Guess::Turns(most) => Measure::Turns(*most),
        }
    }
}

/// `constants` are tried as offsets. A guess that is `barred` does not come back, nor its last part.
pub(super) fn learn(
    features: &[Feature],
    turns: &Turns,
    constants: &[i128],
    barred: &[&Guess],
    budget: &Budget,
) -> Option<Guess> {
    let pairs: Vec<_> = turns.pairs.iter().collect();
    let mut offsets: Vec<_> = constants
        .iter()
        .flat_map(|own| [0, 1].map(|more| own.saturating_abs().saturating_add(more)))
        .collect();
    offsets.retain(|&own| own < 1 << 20);
    offsets.extend([0, 1, 2, 3, 5, 10]);
    offsets.sort_unstable();
    offsets.dedup();
    let is_barred = |part: &Part| {
        barred.iter().any(|own| matches!(own, Guess::Falls(parts) if parts.last().is_some_and(|last| (&last.terms, last.gate) == (&part.terms, part.gate) && last.offset <= part.offset)))
    };
    let falls = [false, true].into_iter().find_map(|is_wide| {
        let sums = sums(features, &pairs, is_wide);
        let learner = Learner { sums, offsets: &offsets, is_barred: &is_barred, budget };
        let parts = pruned(learner.parts(&pairs, &[])?, &pairs);
        (parts.len() <= MEASURE_PARTS).then_some(parts)
    });
    let counted = (turns.lingering.is_empty() && turns.most <= MOST_COUNTED_TURNS)
        .then_some(Guess::Turns(turns.most));
    let counted = counted.filter(|own| !barred.contains(&own));
    // After several guesses in vain, the cycle may simply be short.
    let falls = falls.filter(|_| barred.len() % 3 != 2 || counted.is_none());
    falls.map(Guess::Falls).filter(|own| !barred.contains(&own)).or(counted)
}

/// The sums of up to three features, cheapest first, with no offset yet. The wide choice adds gates and
/// greater factors.
fn sums(features: &[Feature], pairs: &[&Pair], is_wide: bool) -> Vec<Part> {
    let is_known = |&at: &usize| {
        2 * pairs.iter().filter(|own| own.0[at].and(own.1[at]).is_none()).count() <= pairs.len()
    };
    let usable: Vec<_> = (0..features.len()).filter(is_known).take(MEASURE_FEATURES).collect();
    let factors = |at: usize, most: i128| {
        let signs = if features[at].is_variable { &[1, -1][..] } else { &[1] };
        (1..=most).flat_map(move |size| signs.iter().map(move |sign| (at, sign * size)))
    };
    let mut all = Vec::new();
    for (place, &a) in usable.iter().enumerate() {
        all.extend(factors(a, 1).map(|term| vec![term]));
        for (next, &b) in usable.iter().enumerate().skip(place + 1) {
            let both = factors(a, 4).flat_map(|x| factors(b, 4).map(move |y| vec![x, y]));
            let steep = [(a, b), (b, a)].into_iter().filter(|_| is_wide).flat_map(|(a, b)| {
                let great = factors(a, 12).filter(|own| own.1.abs() > 4);
                great.flat_map(move |x| factors(b, 1).map(move |y| vec![x, y]))
            });
            all.extend(steep);
            all.extend(both.filter(|own| own[0].1.abs() != own[1].1.abs() || own[0].1.abs() == 1));
            for &c in &usable[next + 1..] {
                for (x, y) in factors(a, 1).flat_map(|x| factors(b, 1).map(move |y| (x, y))) {
                    all.extend(factors(c, 1).map(|z| vec![x, y, z]));
                }
            }
        }
    }
    let part = |terms: Vec<(usize, i128)>| {
        let cost = terms
            .iter()
            .map(|&(at, factor)| features[at].cost + 2 * (factor.unsigned_abs() as usize - 1))
            .sum();
        Part { terms, offset: 0, gate: None, cost }
    };
    let mut sums: Vec<_> = all.into_iter().map(part).collect();
    let single: Vec<_> =
        sums.iter().filter(|own| is_wide && own.terms.len() == 1).cloned().collect();
    for &at in &usable {
        for op in [CompareOp::Gt, CompareOp::Le, CompareOp::Ge, CompareOp::Lt] {
            let (gate, more) = (Some((at, op)), features[at].cost + 2);
            sums.extend(single.iter().map(|own| Part {
                gate,
                cost: own.cost + more,
                ..own.clone()
            }));
        }
    }
    sums.sort_by_key(|own| own.cost);
    sums
}

struct Learner<'a> {
    sums: Vec<Part>,
    offsets: &'a [i128],
    is_barred: &'a dyn Fn(&Part) -> bool,
    budget: &'a Budget,
}

impl Learner<'_> {
    /// The cheaper of one part for all the turns, and the cheapest for some of them followed by more.
    /// One that accounts for every turn in which it falls is likelier than one that is only a phase.
    fn parts(&self, pairs: &[&Pair], earlier: &[&Part]) -> Option<Vec<Part>> {
        self.budget.spend(self.sums.len() as u64 / 4).ok()?;
        let (mut whole, mut bounded, mut phase) = (None::<Part>, None, None);
        let is_new = |sum: &&Part| {
            earlier.iter().all(|own| (&own.terms, own.gate) != (&sum.terms, sum.gate))
        };
        for sum in self.sums.iter().filter(is_new) {
            if whole.as_ref().is_some_and(|own| own.cost <= sum.cost) {
                break;
            }
            let Some(Offsets { some, all, greatest, always_falls }) = offsets(sum, pairs) else {
                continue;
            };
            let with_offset = |least: i128| {
                let offset = *self
                    .offsets
                    .iter()
                    .find(|&&own| least <= own)
                    .filter(|&&own| own <= greatest)?;
                Some(Part {
                    offset,
                    cost: sum.cost + usize::from(offset > 0) + usize::from(offset > 3),
                    ..sum.clone()
                })
            };
            let covering = with_offset(all).filter(|own| !(self.is_barred)(own));
            match covering {
                Some(_) if always_falls => {
                    whole = whole.into_iter().chain(covering).min_by_key(|own| own.cost)
                }
                _ => bounded = bounded.or(covering),
            }
            phase = phase.or_else(|| with_offset(some).filter(|_| all > some.max(0)));
        }
        let is_plain = |own: &Part| phase.as_ref().is_none_or(|other| own.cost <= other.cost + 2);
        let several = bounded
            .filter(is_plain)
            .or(phase)
            .filter(|first: &Part| {
                earlier.len() < 2 * MEASURE_PARTS
                    && whole.as_ref().is_none_or(|own| own.cost > first.cost + 2)
            })
            .and_then(|first| {
                let rest: Vec<_> = pairs
                    .iter()
                    .copied()
                    .filter(|pair| first.accounts_for(pair) != Some(true))
                    .collect();
                let rest = self
                    .parts(&rest, &[earlier, &[&first]].concat())
                    .filter(|_| !rest.is_empty())?;
                Some(pruned([vec![first], rest].concat(), pairs))
            });
        let cost = |parts: &Vec<Part>| parts.iter().map(|own| own.cost + 1).sum::<usize>();
        whole.map(|own| vec![own]).into_iter().chain(several).min_by_key(cost)
    }
}

struct Offsets {
    /// The least with which a sum accounts for some turn in which it falls, and for all of those.
    some: i128,
    all: i128,
    /// The greatest with which it is admissible.
    greatest: i128,
    always_falls: bool,
}

/// Nothing if the sum is never admissible, or is seen in some turn and falls in none.
fn offsets(sum: &Part, pairs: &[&Pair]) -> Option<Offsets> {
    let mut found = Offsets { some: i128::MAX, all: 0, greatest: i128::MAX, always_falls: true };
    for (before, after) in pairs.iter().filter_map(|own| sum.value(&own.0).zip(sum.value(&own.1))) {
        if after < before {
            (found.some, found.all) = (found.some.min(-before), found.all.max(-before));
        } else {
            found.always_falls = false;
        }
        if after > before {
            found.greatest = Some(found.greatest.min(-after - 1)).filter(|&own| own >= 0)?;
        }
    }
    (found.always_falls || found.some < i128::MAX).then_some(found)
}

/// Without the parts that the others can do without.
fn pruned(mut parts: Vec<Part>, pairs: &[&Pair]) -> Vec<Part> {
    for at in (0..parts.len()).rev() {
        let mut rest = parts.clone();
        rest.remove(at);
        let guess = Guess::Falls(rest.clone());
        if !rest.is_empty() && pairs.iter().all(|pair| guess.allows(pair)) {
            parts = rest;
        }
    }
    parts
}
