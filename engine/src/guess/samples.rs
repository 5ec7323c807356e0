//! Small random runs of the system. Their states refute most guesses before a solver sees them.

use super::Effort;
use super::shape::Shape;
use super::tuning::*;
use crate::budget::{Budget, Stopped};
use crate::model::{Model, Value, newly_evaluated};
use crate::system::{Pc, Step, Trace, Transition, TransitionId};
use crate::term::{Node, Sort, Term};
use crate::tuning::VALUES_PER_WORK;
use crate::universal::{holds, violations};
use fastrand::Rng;

pub(super) struct Samples {
    rng: Rng,
    /// A fair selection of the states seen at each location, and how many were seen.
    states: Vec<(Vec<Sample>, usize)>,
    runs: usize,
    /// The largest size that a run draws. It grows for as long as runs stay short.
    largest: i128,
    /// The styles of the runs that got to the most locations, and that number.
    farthest: (Vec<Style>, usize),
    outgoing: Vec<Vec<Move>>,
}

#[derive(Clone)]
pub(super) struct Sample {
    pub(super) state: Model,
    /// States of one run share most of their cells, so they are no independent evidence.
    pub(super) run: usize,
}

/// A transition with its guard split by whether the inputs bear on it.
struct Move {
    id: TransitionId,
    stays: bool,
    /// Whether there is a later nest to get to.
    goes_on: bool,
    fixed: Term,
    open: Vec<(Term, Vec<Term>)>,
}

/// How one run draws its inputs.
#[derive(Clone, Copy)]
struct Style {
    size: i128,
    low: i128,
    high: i128,
    /// Successive values climb or fall, as in a sorted array, unless this is zero.
    slope: i128,
    /// Of eight values, how many are at or next to a constant of the program.
    aims: usize,
    last: i128,
}

impl Samples {
    pub(super) fn new(shape: &Shape) -> Samples {
        let system = shape.system;
        let mut outgoing: Vec<Vec<Move>> = system.pcs().map(|_| Vec::new()).collect();
        for nest in &shape.nests {
            for id in nest.outgoing() {
                let transition = &system[id];
                let inputs =
                    |test: Term| test.find_all(|v| v.is_var() && transition.inputs.contains(&v));
                let tests =
                    transition.guard.conjuncts().into_iter().map(|test| (test, inputs(test)));
                let (fixed, mut open): (Vec<_>, Vec<_>) = tests.partition(|test| test.1.is_empty());
                // The ranges are settled before the cells in them.
                open.sort_by_key(|test| !test.0.is_ground());
                let fixed = Term::and(fixed.into_iter().map(|test| test.0));
                outgoing[transition.source.0].push(Move {
                    id,
                    stays: nest.inner.contains(&id),
                    goes_on: nest.exits.iter().any(|&exit| system[exit].target != Pc::BAD),
                    fixed,
                    open,
                });
            }
        }
        Samples {
            rng: Rng::with_seed(0),
            runs: 0,
            largest: if shape.depth() > 2 { FIRST_SIZE_OF_DEEP_NESTS } else { LARGEST_SIZE },
            farthest: Default::default(),
            states: vec![Default::default(); outgoing.len()],
            outgoing,
        }
    }

    pub(super) fn at(&self, pc: Pc) -> &[Sample] {
        &self.states[pc.0].0
    }

    fn most_steps(&self) -> usize {
        RUN_STEPS.max(STEPS_PER_LOCATION * self.states.len())
    }

    /// Adds a round of runs. Returns a run that fails, if there happens to be one.
    pub(super) fn extend(
        &mut self,
        shape: &Shape,
        effort: Effort,
        budget: &Budget,
    ) -> Result<Option<Trace>, Stopped> {
        let share = if effort == Effort::Direct { 3 } else { 1 };
        let (mut steps_left, mut failure, mut longest) =
            (LONG_RUNS * self.most_steps() / share, None, 0);
        let mut evaluation = 0;
        for run in 0..MOST_RUNS / share {
            let wanting = self.states[2..].iter().any(|states| states.1 < KEPT_SAMPLES / 2 / share);
            let is_costly = evaluation > EVALUATION_PER_ROUND && run >= FEWEST_COSTLY_RUNS;
            if steps_left == 0 || is_costly || run >= FEWEST_RUNS / share && !wanting {
                break;
            }
            let steps = self.run(shape);
            self.runs += 1;
            longest = steps.len().max(longest);
            let work = newly_evaluated() / VALUES_PER_WORK;
            evaluation += work;
            budget.spend(work + 5 * steps.len() as u64 + 10)?;
            steps_left = steps_left.saturating_sub(steps.len());
            if steps.last().is_some_and(|step| shape.system[step.transition].target == Pc::BAD) {
                failure.get_or_insert(Trace { steps });
            }
        }
        if 3 * longest < self.most_steps() {
            self.largest = LARGEST_SIZE.min(self.largest + 2);
        }
        self.states.iter_mut().for_each(|states| self.rng.shuffle(&mut states.0));
        Ok(failure)
    }

    fn run(&mut self, shape: &Shape) -> Vec<Step> {
        let (low, high) =
            [(0, 1), (-2, 3), (1, 9), (-12, 12), (0, 4), (-40, 120)][self.rng.usize(..6)];
        let size = self.rng.i128(2..=self.largest);
        let mut style = Style {
            size,
            low,
            high,
            slope: [1, 1, -1, 0, 0, 0, 0, 0, 0][self.rng.usize(..9)],
            aims: [4, 8, 0, 0, 0][self.rng.usize(..5)],
            last: low,
        };
        // Few styles get past an assumption such as sortedness.
        if let Some(&tried) = self
            .rng
            .choice(&self.farthest.0)
            .filter(|_| self.rng.usize(..3) > 0 && self.runs >= FEWEST_RUNS)
        {
            style = Style { size, last: tried.low, ..tried };
        }
        let (mut pc, mut state, mut steps) = (Pc::INIT, Model::default(), Vec::new());
        let (mut latest, mut retries) = (None, RETRIES);
        while steps.len() < self.most_steps() {
            let Some((step, next)) = self.step(shape, pc, state, &mut style) else {
                // An assumption may be about an input of some steps ago.
                let goes_on = self.outgoing[pc.0].iter().any(|own| own.goes_on);
                let Some(place) = latest.take().filter(|_| goes_on && retries > 0) else { break };
                let Some(Step { transition, values }) = steps.drain(place..).next() else { break };
                (pc, state, retries) = (shape.system[transition].source, values, retries - 1);
                continue;
            };
            let transition = &shape.system[step.transition];
            if transition.source != Pc::INIT && !transition.inputs.is_empty() {
                latest = Some(steps.len());
            }
            (pc, state) = (shape.system[step.transition].target, next);
            // Such growth soon makes every step slow, and is of no use to a fit.
            if shape.scalars(pc).any(|var| state.get(var).as_int().is_none()) {
                break;
            }
            steps.push(step);
            self.keep(pc, &state);
        }
        let visited =
            super::distinct(steps.iter().map(|step| shape.system[step.transition].target)).len();
        if visited > self.farthest.1 {
            self.farthest = (Vec::new(), visited);
        }
        let is_telling = visited == self.farthest.1 && steps.len() >= 3 * visited;
        self.farthest.0.extend(is_telling.then_some(style));
        steps
    }

    fn keep(&mut self, pc: Pc, state: &Model) {
        let (kept, seen) = &mut self.states[pc.0];
        *seen += 1;
        let sample = || Sample { state: state.clone(), run: self.runs };
        if kept.len() < KEPT_SAMPLES {
            kept.push(sample());
        } else if let Some(old) = kept.get_mut(self.rng.usize(..*seen)) {
            *old = sample();
        }
    }

    fn step(
        &mut self,
        shape: &Shape,
        pc: Pc,
        mut values: Model,
        style: &mut Style,
    ) -> Option<(Step, Model)> {
        let mut moves: Vec<_> = self.outgoing[pc.0].iter().collect();
        let mut state = values.evaluator();
        moves.retain(|option| holds(option.fixed, &mut state));
        self.rng.shuffle(&mut moves);
        let stay = self.rng.i128(0..=style.size) > 0;
        moves.sort_by_key(|option| {
            (shape.system[option.id].target != Pc::BAD, option.stays != stay)
        });
        for option in moves {
            let transition = &shape.system[option.id];
            if !option.stays {
                style.last = style.low + self.rng.i128(0..4);
            }
            let mut inputs = Inputs { rng: &mut self.rng, shape, style };
            inputs.satisfy(transition, &option.open, &mut values);
            if let Some(mut next) = shape.system.successor(transition, &values) {
                for result in &shape.results {
                    next.set(
                        result.ghost,
                        values.get(if result.transition == option.id {
                            result.sum
                        } else {
                            result.ghost
                        }),
                    );
                }
                return Some((Step { transition: option.id, values }, next));
            }
        }
        None
    }
}

struct Inputs<'a> {
    rng: &'a mut Rng,
    shape: &'a Shape<'a>,
    style: &'a mut Style,
}

impl Inputs<'_> {
    /// Draws the inputs, then mends one failing test at a time.
    fn satisfy(
        &mut self,
        transition: &Transition,
        tests: &[(Term, Vec<Term>)],
        values: &mut Model,
    ) {
        for &input in &transition.inputs {
            values.set(input, self.draw(input));
        }
        let repairs = |test: &(Term, _)| if test.0.is_ground() { 2 } else { CELL_REPAIRS };
        let attempts = match transition.target {
            Pc::BAD => DRAWS / 4,
            _ => DRAWS + tests.iter().map(repairs).sum::<usize>(),
        };
        for _ in 0..attempts {
            let mut state = values.evaluator();
            let Some((test, inputs)) = tests.iter().find(|t| !holds(t.0, &mut state)) else {
                return;
            };
            if test.is_ground() || self.mend_instance(*test, inputs, values).is_none() {
                let input = inputs[self.rng.usize(..inputs.len())];
                let value = self.mend(*test, input, values).unwrap_or_else(|| self.draw(input));
                values.set(input, value);
            }
        }
    }

    /// Changes the last cell of `inputs` that a universal test reads where it first fails. For want
    /// of one it gives that index to an input, which may be asking for a witness.
    fn mend_instance(&mut self, test: Term, inputs: &[Term], values: &mut Model) -> Option<()> {
        let tuple = violations(test, &mut values.evaluator(), 1).pop()?;
        let instance = test.instantiate(&Vec::from_iter(tuple.iter().map(|&at| Term::int(at))));
        let mut cells = Vec::new();
        for case in instance.disjuncts() {
            for read in case.reads() {
                let (array, at) = read.as_read()?;
                let at: Vec<_> =
                    at.iter().map(|&index| values.integer(index)).collect::<Option<_>>()?;
                cells.extend(inputs.contains(&array).then_some((at, array, read, case)));
            }
        }
        self.rng.shuffle(&mut cells);
        let Some((at, array, read, case)) = cells.into_iter().max_by(|a, b| a.0.cmp(&b.0)) else {
            let input = self.rng.choice(inputs).filter(|input| input.sort() == Sort::Int)?;
            values.set(*input, Value::int(*self.rng.choice(&tuple)?));
            return Some(());
        };
        let value = self.mend(case, read, values).unwrap_or_else(|| self.value(read.sort(), 1));
        let at = Vec::from_iter(at.into_iter().map(Term::int));
        values.set(array, values.eval(array.store_at(&at, value.to_term()))?);
        Some(())
    }

    /// A value of `input`, or of a cell, near the boundary of a linear test.
    fn mend(&mut self, test: Term, input: Term, values: &Model) -> Option<Value> {
        let (difference, slack) = match *test.node() {
            Node::IsZero(difference) => (difference, 0),
            Node::AtMostZero(difference) => (difference, self.rng.i128(0..self.style.size)),
            Node::Same(a, b) if a == input || b == input => {
                return values.eval(if a == input { b } else { a });
            }
            _ => return None,
        };
        let coefficient = Some(difference.linear().coefficient(input)).filter(|&own| own != 0)?;
        let change = (values.integer(difference)? + slack) / coefficient;
        Some(Value::Int(values.integer(input)? - change))
    }

    fn draw(&mut self, input: Term) -> Value {
        let size = self.style.size;
        match self.rng.usize(..12) {
            _ if input.sort().is_array() => {
                // Each array climbs by itself, and not every one does.
                let whole = *self.style;
                self.style.slope *= i128::from(self.rng.usize(..3) > 0);
                let array = self.value(input.sort(), 1);
                *self.style = whole;
                array
            }
            _ if !self.shape.positions.contains(&input) => self.value(input.sort(), 1),
            0 => Value::int(self.rng.i128(-2..=1)),
            1..6 => Value::int(self.rng.i128(0..=size)),
            _ => Value::int(self.rng.i128((size + 1) / 2..=size)),
        }
    }

    fn value(&mut self, sort: Sort, depth: i128) -> Value {
        match sort {
            Sort::Bool => Value::Bool(self.rng.bool()),
            Sort::Int if self.style.slope != 0 => {
                self.style.last += self.style.slope * self.rng.i128(0..3);
                Value::int(self.style.last)
            }
            Sort::Int if self.rng.usize(..8) < self.style.aims => {
                let landmark = self.rng.choice(&self.shape.landmarks).unwrap_or(&0);
                let is_exact = self.style.aims == 8 && self.shape.landmarks.len() > 2;
                Value::int(landmark + if is_exact { 0 } else { self.rng.i128(-2..=2) / 2 })
            }
            Sort::Int => Value::int(self.rng.i128(self.style.low..=self.style.high)),
            Sort::Array(&element) => {
                let flat = depth == 1 && !element.is_array();
                let cells = if flat {
                    -1..3 * self.style.size
                } else {
                    0..(self.style.size + 1).min(12 / depth)
                };
                let default = Value::fill(self.value(element, depth + 1));
                let filled = cells
                    .into_iter()
                    .try_fold(default, |array, at| array.store(at, self.value(element, depth + 1)));
                filled.unwrap_or_else(|| Value::zero(sort))
            }
        }
    }
}
