//! Lemmas about ranges of cells: the widest on which the samples of a location agree.
//!
//! A range runs between two cuts, which are the location's positions, and may be open at one end.
//! That a call leaves the cells outside a range unchanged is one such lemma at its exit.

use super::runs::WINDOW;
use super::vocabulary::Vocabulary;
use crate::budget::{Budget, Stopped};
use crate::cube;
use crate::model::Model;
use crate::system::{Pc, System};
use crate::term::{Sort, Term};

const MOST_CUTS: usize = 22;
/// The most arrays and values that formulas are made up about.
const MOST_ARRAYS: usize = 4;
const MOST_VALUES: usize = 4;
/// The most tests under which ranges are sought.
const MOST_TESTS: usize = 2;
/// The fewest cells, in all samples together, that a range must have.
const LEAST_SUPPORT: u32 = 12;
/// The most ranges, or pairs of them, for one formula.
const MOST_RANGES: usize = 5;

/// A set of indices in [`WINDOW`] for each sample.
type Cells = Vec<u32>;

struct Range {
    /// The first index, and the one past the last.
    from: Option<Term>,
    to: Option<Term>,
    cells: Cells,
}

impl Range {
    fn has(&self, index: Term) -> Term {
        let (lower, upper) =
            (self.from.map(|from| from.at_most(index)), self.to.map(|to| index.less(to)));
        Term::and(lower.into_iter().chain(upper))
    }
}

fn is_within(inner: &[u32], outer: &[u32]) -> bool {
    inner.iter().zip(outer).all(|(inner, outer)| inner & !outer == 0)
}

fn size(cells: &[u32]) -> u32 {
    cells.iter().map(|own| own.count_ones()).sum()
}

/// The places in the window of the indices in a set.
fn members(set: u32) -> impl Iterator<Item = usize> {
    (0..u32::BITS as usize).filter(move |at| set >> at & 1 == 1)
}

/// A few of the lemmas, each the one that speaks of the most cells that those before it do not.
fn covering(mut lemmas: Vec<(Cells, Term)>) -> Vec<Term> {
    let mut chosen = Vec::new();
    lemmas.retain(|own| size(&own.0) >= LEAST_SUPPORT);
    while chosen.len() < MOST_RANGES
        && let Some((covered, lemma)) = lemmas.iter().rev().max_by_key(|own| size(&own.0)).cloned()
    {
        chosen.push(lemma);
        lemmas.retain_mut(|(cells, _)| {
            cells.iter_mut().zip(&covered).for_each(|(own, covered)| *own &= !covered);
            size(cells) > 0
        });
    }
    chosen
}

/// The indices at which `holds` is true.
fn set(mut holds: impl FnMut(i128) -> bool) -> u32 {
    WINDOW.filter(|&index| holds(index)).map(|index| 1 << (index - WINDOW.start)).sum()
}

/// As [`propose`], also under tests of the location's values, such as of a result that says whether all is well.
pub(super) fn propose_under_tests(
    system: &System,
    pc: Pc,
    words: &Vocabulary,
    samples: &[Model],
    is_open: &dyn Fn(Term) -> bool,
    budget: &Budget,
) -> Result<Vec<Term>, Stopped> {
    let always = propose(system, pc, words, samples, is_open, budget)?;
    let is_of_values = |test: &&Term| {
        cube::is_scalar(**test) && test.vars().iter().all(|var| !words.positions.contains(var))
    };
    let mut found = always.clone();
    let tests = words.comparisons[pc.0].iter().filter(is_of_values).take(MOST_TESTS);
    for test in tests.flat_map(|&test| [test, !test]) {
        let passing: Vec<_> =
            samples.iter().filter(|own| own.truth(test) == Some(true)).cloned().collect();
        if passing.len() < samples.len() {
            let is_open = |lemma| is_open(test.implies(lemma));
            let lemmas = propose(system, pc, words, &passing, &is_open, budget)?.into_iter();
            found.extend(lemmas.filter(|own| !always.contains(own)).map(|own| test.implies(own)));
        }
    }
    Ok(found)
}

/// Guesses for `pc`, all of which `is_open` accepts.
pub(super) fn propose(
    system: &System,
    pc: Pc,
    words: &Vocabulary,
    samples: &[Model],
    is_open: &dyn Fn(Term) -> bool,
    budget: &Budget,
) -> Result<Vec<Term>, Stopped> {
    let of_sort = |sort| system[pc].vars.iter().copied().filter(move |var| var.sort() == sort);
    let arrays: Vec<_> = of_sort(Sort::array_of(Sort::Int)).take(MOST_ARRAYS).collect();
    if arrays.is_empty() || samples.is_empty() {
        return Ok(Vec::new());
    }
    let (positions, values): (Vec<_>, Vec<_>) =
        of_sort(Sort::Int).partition(|var| words.positions.contains(var));
    let values = &values[..values.len().min(MOST_VALUES)];
    let proposer = Proposer { ranges: ranges(pc, &positions, words, samples), samples, is_open };
    let (at, mut formulas, mut found) = (Term::bound(0), Vec::new(), Vec::new());
    for (place, &array) in arrays.iter().enumerate() {
        let cell = array.select(at);
        formulas.extend(arrays[..place].iter().map(|other| cell.equals(other.select(at))));
        for &value in values {
            formulas.extend([cell.equals(value), cell.at_most(value), value.at_most(cell)]);
            found.extend(proposer.sums(array, value));
        }
        found.extend(arrays[..=place].iter().flat_map(|&other| proposer.reversals(other, array)));
    }
    formulas.extend(&words.about_cells[pc.0]);
    for formula in crate::guess::distinct(formulas) {
        budget.spend(samples.len() as u64 * 2)?;
        found.extend(proposer.throughout(formula));
    }
    let ordered = || arrays.iter().copied().filter(|array| words.ordered.contains(array));
    for (left, right) in ordered().flat_map(|left| ordered().map(move |right| (left, right))) {
        budget.spend((samples.len() * proposer.ranges.len() / 10) as u64)?;
        found.extend(proposer.orders(left, right, 1));
        found.extend(
            Vec::from_iter((left == right).then(|| proposer.orders(left, right, -1))).concat(),
        );
    }
    Ok(found)
}

/// The ranges that the samples tell apart, the widest first.
fn ranges(pc: Pc, positions: &[Term], words: &Vocabulary, samples: &[Model]) -> Vec<Range> {
    let mut cuts = [&[Term::int(0)], positions].concat();
    cuts.extend(positions.iter().map(|&position| position + 1));
    for (place, &a) in positions.iter().enumerate().filter(|_| words.has_offsets) {
        cuts.extend(positions[..place].iter().map(|&b| a + b));
    }
    let indices = words.indices[pc.0].iter().filter(|index| index.reads().is_empty());
    cuts.extend(indices.flat_map(|&index| [index, index + 1]));
    let mut cuts = crate::guess::distinct(cuts);
    cuts.truncate(MOST_CUTS);
    let below = |cut: Term| {
        let own = |state: &Model| state.int(cut).map_or(0, |cut| set(|index| index < cut));
        (Some(cut), samples.iter().map(own).collect::<Cells>())
    };
    let cuts: Vec<_> = cuts.into_iter().map(below).collect();
    let [lowest, highest] =
        [false, true].map(|is_all| (None, vec![set(|_| is_all); samples.len()]));
    let mut found: Vec<Range> = Vec::new();
    for (from, before) in cuts.iter().chain([&lowest]) {
        for (to, below) in cuts.iter().chain([&highest]) {
            let cells: Cells =
                below.iter().zip(before).map(|(below, before)| below & !before).collect();
            let is_telling =
                size(&cells) >= LEAST_SUPPORT && cells.iter().any(|c| c.count_ones() > 1);
            if is_telling && found.iter().all(|other| other.cells != cells) {
                found.push(Range { from: *from, to: *to, cells });
            }
        }
    }
    found.sort_by_cached_key(|range| std::cmp::Reverse(size(&range.cells)));
    found
}

struct Proposer<'a> {
    ranges: Vec<Range>,
    samples: &'a [Model],
    is_open: &'a dyn Fn(Term) -> bool,
}

impl Proposer<'_> {
    /// That a formula about `v0` holds in each of the widest ranges where it does.
    fn throughout(&self, formula: Term) -> Vec<Term> {
        let truth = |state: &Model| {
            let mut state = state.evaluator();
            set(|index| {
                state.bind(&[index]);
                state.truth(formula) == Some(true)
            })
        };
        let truth: Cells = self.samples.iter().map(truth).collect();
        let mut found: Vec<(&Range, Term)> = Vec::new();
        for range in self.ranges.iter().filter(|range| is_within(&range.cells, &truth)) {
            if found.len() < MOST_RANGES
                && !found.iter().any(|wider| is_within(&range.cells, &wider.0.cells))
            {
                let lemma = range.has(Term::bound(0)).implies(formula);
                found.extend((self.is_open)(lemma).then_some((range, lemma)));
            }
        }
        found.into_iter().map(|own| own.1).collect()
    }

    /// That `sign` times a cell of `left` in one range is at most that of `right` in another. In one
    /// array, this speaks only of later cells.
    fn orders(&self, left: Term, right: Term, sign: i128) -> Vec<Term> {
        let partners: Vec<_> = WINDOW.map(|i| set(|j| left != right || i < j)).collect();
        let inversions = |state: &Model| -> Vec<u32> {
            let [left, right] = [left, right].map(|array| {
                let array = state.get(array);
                Vec::from_iter(WINDOW.map(|index| Some(array.select(index)?.as_int()? * sign)))
            });
            let smaller = |cell| set(|index| right[(index - WINDOW.start) as usize] < cell);
            left.iter().zip(&partners).map(|(&cell, partners)| smaller(cell) & partners).collect()
        };
        let inversions: Vec<_> = self.samples.iter().map(inversions).collect();
        let [i, j] = [0, 1].map(Term::bound);
        let order = (left.select(i) * sign).at_most(right.select(j) * sign);
        let order = if left == right { i.less(j).implies(order) } else { order };
        let closed = || self.ranges.iter().filter(|range| range.from.and(range.to).is_some());
        let mut found: Vec<(&Range, &Range, Term)> = Vec::new();
        for first in closed() {
            let allowed = |(&cells, inverted): (&u32, &Vec<u32>)| {
                !members(cells).fold(0, |all, at| all | inverted[at])
            };
            let allowed: Cells = first.cells.iter().zip(&inversions).map(allowed).collect();
            for second in closed().filter(|second| is_within(&second.cells, &allowed)) {
                let covers = |own: &(&Range, &Range, _)| {
                    is_within(&first.cells, &own.0.cells) && is_within(&second.cells, &own.1.cells)
                };
                if !found.iter().any(covers) {
                    let lemma = (first.has(i) & second.has(j)).implies(order);
                    found.extend((self.is_open)(lemma).then_some((first, second, lemma)));
                }
            }
        }
        // For each sample and index, the partners that a lemma speaks of with it.
        let pairs = |(first, second, lemma): (&Range, &Range, Term)| {
            let mut pairs = vec![0; self.samples.len() * partners.len()];
            for ((row, &firsts), seconds) in
                pairs.chunks_mut(partners.len()).zip(&first.cells).zip(&second.cells)
            {
                members(firsts).for_each(|at| row[at] = seconds & partners[at]);
            }
            (pairs, lemma)
        };
        covering(found.into_iter().map(pairs).collect())
    }

    /// That a range of `after` has the cells of `before` in reverse.
    fn reversals(&self, before: Term, after: Term) -> Vec<Term> {
        let lemma = |range: &Range| {
            let (at, last) = (Term::bound(0), range.from? + range.to? - 1);
            let reversed = after.select(at).equals(before.select(last - at));
            let holds = |(state, cells): (&Model, &u32)| {
                let mut state = state.evaluator();
                WINDOW.filter(|index| cells >> (index - WINDOW.start) & 1 == 1).all(|index| {
                    state.bind(&[index]);
                    state.truth(reversed) == Some(true)
                })
            };
            self.samples
                .iter()
                .zip(&range.cells)
                .all(holds)
                .then(|| range.has(at).implies(reversed))
        };
        self.ranges
            .iter()
            .filter_map(lemma)
            .filter(|&lemma| (self.is_open)(lemma))
            .take(1)
            .collect()
    }

    /// That `total` is the sum of a range.
    fn sums(&self, array: Term, total: Term) -> Vec<Term> {
        let up_to = |end| Term::summation(array.select(Term::cell()), end);
        let lemma = |range: &Range| Some(total.equals(up_to(range.to?) - up_to(range.from?)));
        let holds =
            |&lemma: &Term| self.samples.iter().all(|state| state.truth(lemma) == Some(true));
        self.ranges
            .iter()
            .filter_map(lemma)
            .filter(holds)
            .filter(|&l| (self.is_open)(l))
            .take(1)
            .collect()
    }
}
