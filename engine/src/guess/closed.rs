//! Closed forms for what loops add up, where each addend is one of a few known values.
//!
//! If a cell holds 0 or, below the diagonal, perhaps 1, then the sum lies between the sums of the
//! least and the greatest values, and those are polynomials by cases. A nest is summed from the
//! inside out: the total of a row is the addend of the loop around it.

use super::contents::alternatives;
use super::distinct;
use super::grid::{Grid, Points};
use super::nest::{Counter, Nest};
use super::piecewise::{antidifference, cases, simplified, tree};
use super::samples::Samples;
use super::shape::Shape;
use super::space::{Range, lemma};
use super::transitions::{assignments, increment};
use super::tuning::{DENOMINATOR, LONGEST_DENSE_RANGE, MAX_CLOSED_CASES, MAX_SUMMED_LOOPS};
use crate::budget::{Budget, Stopped};
use crate::system::{Invariant, Pc, TransitionId};
use crate::term::{Sort, Substitution, Term};

#[derive(Default)]
pub(super) struct ClosedForms {
    pub(super) guesses: Invariant,
    /// What these take for granted of the cells, for the loops before to establish.
    pub(super) candidates: Vec<Term>,
}

/// How a sum compares with its closed form.
#[derive(Clone, Copy, PartialEq)]
enum Relation {
    Equal,
    AtMost,
    AtLeast,
}

/// One of the loops around an accumulator. The bound variable of its depth stands for its counter.
struct Level<'a> {
    counter: &'a Counter,
    head: Pc,
    range: Range,
}

impl ClosedForms {
    pub(super) fn of(shape: &Shape, samples: &Samples, budget: &Budget) -> Result<Self, Stopped> {
        let mut forms = ClosedForms::default();
        for (place, nest) in shape.nests.iter().enumerate() {
            for &id in &nest.inner {
                let turn = &shape.system[id];
                for (var, update) in assignments(shape.system, turn) {
                    let addend = (var.sort() == Sort::Int).then(|| increment(var, update));
                    let addend = addend.flatten().filter(|addend| addend.as_int().is_none());
                    let sum =
                        addend.and_then(|addend| Sum::new(shape, place, id, var, addend, samples));
                    if let Some((mut sum, addend)) = sum {
                        let depth = sum.levels.len() - 1;
                        sum.add_up(depth, addend, 1, Relation::Equal, &[]);
                        if !sum.lemmas.is_empty() {
                            sum.note_cells(addend);
                            forms.extend(&sum, samples);
                        }
                        budget.spend(sum.grid.work())?;
                    }
                }
            }
        }
        Ok(forms)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.guesses.iter().next().is_none()
    }

    fn extend(&mut self, sum: &Sum, samples: &Samples) {
        let ranges: Vec<_> = sum.levels.iter().map(|level| level.range).collect();
        let facts = distinct(sum.facts.iter().copied());
        let lemmas = facts.iter().map(|&fact| lemma(fact, &ranges[..fact.arity()]));
        let lemmas: Vec<_> = lemmas.collect();
        for &pc in sum.shape.nests[..=sum.place].iter().flat_map(|nest| &nest.pcs) {
            let mut grid = Grid::dense(samples.at(pc), &ranges);
            let own = sum.lemmas.iter().filter(|own| own.0 == pc).map(|own| own.1);
            let mut states = Grid::new(samples.at(pc), &[]);
            self.guesses[pc].extend(own.filter(|&own| states.always(own)));
            let holds = |&own: &Term| sum.shape.knows(pc, own) && grid.always(own);
            self.guesses[pc].extend(lemmas.iter().copied().filter(holds));
        }
        self.candidates.extend(facts);
    }
}

/// One accumulator.
struct Sum<'a> {
    shape: &'a Shape<'a>,
    place: usize,
    /// What it has gained since it started.
    gain: Term,
    /// Outermost first.
    levels: Vec<Level<'a>>,
    grid: Grid<'a>,
    lemmas: Vec<(Pc, Term)>,
    facts: Vec<Term>,
}

impl<'a> Sum<'a> {
    /// With the addend over the bound variables. Nothing if it depends on what the nest changes.
    fn new(
        shape: &'a Shape,
        place: usize,
        turn: TransitionId,
        var: Term,
        addend: Term,
        samples: &'a Samples,
    ) -> Option<(Sum<'a>, Term)> {
        let nest = &shape.nests[place];
        let mut levels = levels(shape, nest, turn, var);
        let mut bind = Substitution::from_iter(
            levels.iter().zip(0..).map(|(level, depth)| (level.counter.var, Term::bound(depth))),
        );
        for level in &mut levels {
            level.range = (bind.apply(level.range.0), bind.apply(level.range.1));
        }
        let addend = bind.apply(nest.lockstep(levels.last()?.counter).apply(addend));
        let (outer, ranges) = (&levels[0], Vec::from_iter(levels.iter().map(|level| level.range)));
        let is_fixed = |term: Term| shape.knows(outer.head, term) && !nest.moves(term);
        if !ranges.iter().all(|range| is_fixed(range.0) && is_fixed(range.1)) || !is_fixed(addend) {
            return None;
        }
        let states = samples.at(outer.head);
        let at_start = outer.counter.var.equals(outer.counter.start?);
        let first = states.iter().find(|sample| sample.state.truth(at_start) == Some(true))?;
        let start = nest.start_of(shape.system, var).unwrap_or(first.state.get(var).to_term());
        let (grid, lemmas, facts) = (Grid::dense(states, &ranges), Vec::new(), Vec::new());
        Some((Sum { shape, place, gain: var - start, levels, grid, lemmas, facts }, addend))
    }

    /// The points at which the first `depth` counters are short of their limits.
    fn within(&mut self, depth: usize) -> Points {
        let short = |(level, k): (&Level, u32)| Term::bound(k).less(level.range.1);
        self.grid.truth(Term::and(self.levels[..depth].iter().zip(0..).map(short)))
    }

    /// Sums `addend`, which is `scale` times too large, over the loop at `depth`, and goes on
    /// outwards. `inner` has what the loops inside have added so far in this turn, at each head.
    fn add_up(
        &mut self,
        depth: usize,
        addend: Term,
        scale: i128,
        relation: Relation,
        inner: &[(Pc, Term)],
    ) {
        let (k, stated) = (Term::bound(depth as u32), self.lemmas.len());
        let Level { counter, head, range } = self.levels[depth];
        let (turning, arriving) = (self.within(depth + 1), self.within(depth));
        let (wanted, scale) = (relation, scale * DENOMINATOR);
        let Some((bounds, fact)) = self.bounds(addend, &turning, wanted) else { return };
        for (relation, bound) in bounds {
            let bound = simplified(&mut self.grid, &turning, bound * DENOMINATOR);
            let Some(sum) = bound.and_then(|bound| antidifference(bound, k)) else { continue };
            let between = |(lo, hi): Range| sum.replace(k, hi) - sum.replace(k, lo);
            // Here `k` is the end of the cells that have been visited.
            let visited = if counter.step > 0 { (range.0, k) } else { (k, range.1) };
            let Some(so_far) = simplified(&mut self.grid, &arriving, between(visited)) else {
                continue;
            };
            let so_far = so_far.replace(k, k + i128::from(counter.step < 0));
            let inner = inner.iter().map(|&(pc, part)| (pc, so_far + part * DENOMINATOR));
            let parts: Vec<_> = inner.chain([(head, so_far)]).collect();
            if depth == 0 {
                parts.iter().for_each(|&(pc, form)| self.state(pc, form, scale, relation));
            } else if let Some(total) = simplified(&mut self.grid, &arriving, between(range)) {
                self.add_up(depth - 1, total, scale, relation, &parts);
            }
            if relation == Relation::Equal && self.lemmas.len() > stated {
                break;
            }
        }
        if self.lemmas.len() > stated && !addend.reads().is_empty() {
            self.facts.push(fact);
        }
    }

    /// Terms to sum in place of `addend`: itself where it may have several values and otherwise the
    /// one, its greatest value, and its least. They come with the fact that they rest on.
    fn bounds(
        &mut self,
        addend: Term,
        points: &Points,
        wanted: Relation,
    ) -> Option<(Vec<(Relation, Term)>, Term)> {
        if addend.reads().is_empty() {
            return Some((vec![(wanted, addend)], Term::bool(true)));
        }
        let values = self.values(addend, points)?;
        let fact = self.one_of(addend, &values, points)?;
        let extreme = |relation| {
            move |grid: &mut Grid, points: &Points, terms: &[Term]| {
                let (&own, values) = terms.split_last()?;
                let suits = |value: &Term| {
                    let compared = values.iter().map(|&other| compare(other, relation, *value));
                    points.is_subset(&grid.truth(Term::and(compared)))
                };
                values.iter().copied().find(suits).or((relation == Relation::Equal).then_some(own))
            }
        };
        let terms = [&values[..], &[addend]].concat();
        let mut found: Vec<(Relation, Term)> = Vec::new();
        for relation in [Relation::Equal, Relation::AtMost, Relation::AtLeast] {
            let both = if relation == Relation::Equal { wanted } else { relation };
            let bound = tree(&mut self.grid, points, &terms, &extreme(relation));
            let is_new = |bound: &Term| found.iter().all(|known| known.1 != *bound);
            let suits = wanted == Relation::Equal || wanted == both;
            found.extend(bound.filter(|bound| suits && is_new(bound)).map(|bound| (both, bound)));
        }
        Some((found, fact))
    }

    /// That `subject` has one of `values`. Split into cases, the equations lose any common factor.
    fn one_of(&mut self, subject: Term, values: &[Term], points: &Points) -> Option<Term> {
        let equations = |_: &mut Grid, _: &Points, terms: &[Term]| {
            Some(Term::or(terms[1..].iter().map(|&value| terms[0].equals(value))))
        };
        tree(&mut self.grid, points, &[&[subject], values].concat(), &equations)
    }

    /// The cells that are added up may only be known together because each is known by itself.
    fn note_cells(&mut self, addend: Term) {
        let points = self.within(self.levels.len());
        for cell in addend.reads() {
            let Some(all) = self.values(cell, &points) else { continue };
            // The first is what a loop that writes freely starts from.
            for values in [&all[..], &all[..1]] {
                let fact = self.one_of(cell, values, &points);
                self.facts.extend(fact);
            }
        }
    }

    /// The values that the loops before may have given to `subject`, if they are all known.
    fn values(&mut self, subject: Term, points: &Points) -> Option<Vec<Term>> {
        let (nest, head) = (&self.shape.nests[self.place], self.levels[0].head);
        let mut values = Vec::new();
        for value in alternatives(self.shape, self.place, subject) {
            let value = simplified(&mut self.grid, points, value)?;
            if !value.reads().is_empty() || !self.shape.knows(head, value) || nest.moves(value) {
                return None;
            }
            if !values.iter().any(|&known| points.is_subset(&self.grid.truth(value.equals(known))))
            {
                values.push(value);
            }
        }
        Some(values)
    }

    /// Guesses that `scale` times the gain compares so with `form` at `pc`, case by case.
    fn state(&mut self, pc: Pc, form: Term, scale: i128, relation: Relation) {
        let Some(depth) = self.levels.iter().position(|level| level.head == pc) else { return };
        let counters: Vec<_> = self.levels.iter().map(|level| level.counter.var).collect();
        let points = self.within(depth);
        let is_upward = self.levels.iter().all(|level| level.counter.step > 0);
        let form = if is_upward { simplified(&mut self.grid, &points, form) } else { Some(form) };
        let cases = form.map(cases).filter(|cases| cases.len() <= MAX_CLOSED_CASES);
        for (condition, value) in cases.into_iter().flatten() {
            let claim = condition.implies(compare(self.gain * scale, relation, value));
            self.lemmas.push((pc, claim.instantiate(&counters)));
        }
    }
}

fn compare(a: Term, relation: Relation, b: Term) -> Term {
    match relation {
        Relation::Equal => a.equals(b),
        Relation::AtMost => a.at_most(b),
        Relation::AtLeast => a.at_least(b),
    }
}

/// The counting loops around `turn` through which `var` carries on, outermost first.
fn levels<'a>(shape: &Shape, nest: &'a Nest, turn: TransitionId, var: Term) -> Vec<Level<'a>> {
    let system = shape.system;
    let level = |is_step: &dyn Fn(TransitionId) -> bool| {
        nest.counters.iter().filter(|counter| counter.step.abs() == 1).find_map(|counter| {
            let head = system[counter.steady_on.filter(|&id| is_step(id))?].target;
            let far = counter.start? + counter.step * (LONGEST_DENSE_RANGE as i128 - 1);
            let range =
                counter.range(counter.start?, counter.limits.first().copied().unwrap_or(far));
            system[head].vars.contains(&var).then_some(Level { counter, head, range })
        })
    };
    let is_reset = |&id: &TransitionId| {
        assignments(system, &system[id]).any(|(own, update)| own == var && !update.contains(var))
    };
    let most = if nest.inner.iter().any(is_reset) { 1 } else { MAX_SUMMED_LOOPS };
    let outwards = |inner: &Level| {
        level(&|id| system[id].source == inner.head && system[id].target != inner.head)
    };
    let first = level(&|id| id == turn && system[id].source == system[id].target);
    let mut levels: Vec<_> = std::iter::successors(first, outwards).take(most).collect();
    levels.reverse();
    levels
}
