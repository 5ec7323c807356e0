//! Small random runs of a system with calls.
//!
//! A run is a table of states. A transition that calls waits until the table has states for its
//! callees, which give values to the inputs among its arguments.

use super::vocabulary::Vocabulary;
use crate::budget::{Budget, Stopped};
use crate::model::{Model, Value};
use crate::system::{Call, Pc, System, Transition};
use crate::term::{Sort, Term};
use crate::tuning::Work;
use fastrand::Rng;
use std::ops::Range;

/// The indices at which sample arrays have cells of their own.
pub(super) const WINDOW: Range<i128> = -3..19;
const LARGEST_POSITION: i128 = 8;
/// The ranges of other values; each run takes one.
const SPREADS: [Range<i128>; 4] = [0..3, 0..8, -20..40, -90..130];
const RUNS: usize = 64;
const STATES_PER_RUN: usize = 120;
/// How often the inputs are drawn to let a run go on.
const DRAWS: usize = 24;
const SAMPLING_WORK: Work = 200_000;
/// The samples that a location keeps.
const KEPT: usize = 300;

/// Some reachable states of each location.
pub(super) fn samples(system: &System, words: &Vocabulary, budget: &Budget) -> Vec<Vec<Model>> {
    let (mut samples, mut rng) = (vec![Vec::new(); system.locations.len()], Rng::with_seed(0));
    let budget = &budget.limited(SAMPLING_WORK);
    for number in 0..RUNS {
        let (spread, climbs) = (SPREADS[number % SPREADS.len()].clone(), number % 5 == 0);
        let table = vec![Vec::new(); system.locations.len()];
        let mut run = Run { system, words, budget, rng: &mut rng, spread, climbs, table };
        if run.complete().is_err() {
            break;
        }
        samples.iter_mut().zip(run.table).for_each(|(all, own)| all.extend(own));
    }
    for states in &mut samples {
        rng.shuffle(states);
        states.truncate(KEPT);
    }
    samples
}

struct Run<'a> {
    system: &'a System,
    words: &'a Vocabulary,
    budget: &'a Budget,
    rng: &'a mut Rng,
    spread: Range<i128>,
    /// Whether arrays start out sorted.
    climbs: bool,
    table: Vec<Vec<Model>>,
}

impl<'a> Run<'a> {
    fn complete(&mut self) -> Result<(), Stopped> {
        let (mut fresh, mut waiting) = (vec![(Pc::INIT, Model::default())], Vec::new());
        for _ in 0..STATES_PER_RUN {
            let Some((pc, state)) = fresh.pop() else { break };
            let values = self.with_inputs(pc, state);
            let calls_here = |step: &Transition| step.calls.iter().any(|call| call.callee == pc);
            let mut ready: Vec<_> =
                waiting.extract_if(.., |own: &mut (_, _)| calls_here(own.0)).collect();
            ready.extend(self.onward(pc).map(|step| (step, values.clone())));
            self.budget.spend(5 * ready.len() as u64)?;
            for (step, values) in ready {
                match self.take(step, &step.calls, &values, &mut Vec::new()) {
                    Some(next) if self.table[step.target.0].contains(&next) => {}
                    Some(next) => {
                        self.table[step.target.0].push(next.clone());
                        fresh.push((step.target, next));
                    }
                    None => waiting.extend((!step.calls.is_empty()).then_some((step, values))),
                }
            }
        }
        Ok(())
    }

    fn onward(&self, pc: Pc) -> impl Iterator<Item = &'a Transition> + use<'a> {
        self.system.outgoing(pc).map(|step| step.1).filter(|step| step.target != Pc::BAD)
    }

    /// The state with values for the inputs of all its transitions, if possible such that one
    /// without calls can be taken. Those that go into a callee and past it then agree.
    fn with_inputs(&mut self, pc: Pc, mut values: Model) -> Model {
        let inputs: Vec<_> = self.onward(pc).flat_map(|step| step.inputs.clone()).collect();
        for _ in 0..DRAWS {
            inputs.iter().for_each(|&input| values.set(input, self.draw(input)));
            let mut plain = self.onward(pc).filter(|step| step.calls.is_empty()).peekable();
            if inputs.is_empty()
                || plain.peek().is_none()
                || plain.any(|step| self.system.successor(step, &values).is_some())
            {
                break;
            }
        }
        values
    }

    /// The state after `step`, if the table has states for `calls` that let it be taken. The inputs
    /// in `bound` have their values from earlier calls.
    fn take(
        &self,
        step: &Transition,
        calls: &[Call],
        values: &Model,
        bound: &mut Vec<Term>,
    ) -> Option<Model> {
        let Some((call, later)) = calls.split_first() else {
            let next = self.system.successor(step, values)?;
            let is_small =
                |&var: &Term| var.sort() != Sort::Int || next.get(var).as_int().is_some();
            return self.system[step.target].vars.iter().all(is_small).then_some(next);
        };
        self.budget.spend(1 + self.table[call.callee.0].len() as Work / 4).ok()?;
        let (mut open, mut given, known) = (Vec::new(), Vec::new(), bound.len());
        for (&var, &argument) in self.system[call.callee].vars.iter().zip(&call.arguments) {
            if step.inputs.contains(&argument) && !bound.contains(&argument) {
                bound.push(argument);
                open.push((var, argument));
            } else {
                given.push((var, argument));
            }
        }
        let is_fixed = |pair: &(Term, Term)| !open.iter().any(|own| pair.1.contains(own.1));
        let (fixed, dependent): (Vec<_>, Vec<_>) = given.into_iter().partition(is_fixed);
        let fixed: Vec<_> = fixed.into_iter().map(|(var, term)| (var, values.eval(term))).collect();
        let fits =
            |state: &&Model| fixed.iter().all(|(var, value)| Some(state.get(*var)) == *value);
        let mut states =
            self.table[call.callee.0].iter().rev().filter(fits).take(DRAWS / (1 + later.len()));
        let next = states.find_map(|state| {
            let mut values = values.clone();
            open.iter().for_each(|&(var, input)| values.set(input, state.get(var)));
            let agrees =
                dependent.iter().all(|&(var, term)| values.eval(term) == Some(state.get(var)));
            (agrees && self.budget.spend(1).is_ok())
                .then(|| self.take(step, later, &values, bound))?
        });
        bound.truncate(known);
        next
    }

    fn draw(&mut self, input: Term) -> Value {
        match self.words.positions.contains(&input) && input.sort() == Sort::Int {
            // Only long arrays tell a true range from one that is too wide.
            true => {
                let [a, b] = [(); 2].map(|()| self.rng.i128(0..=LARGEST_POSITION));
                Value::int(a.max(b))
            }
            false => self.value(input.sort()),
        }
    }

    fn value(&mut self, sort: Sort) -> Value {
        match sort {
            Sort::Bool => Value::Bool(self.rng.bool()),
            Sort::Int => Value::int(self.rng.i128(self.spread.clone())),
            Sort::Array(&element) if element.is_array() => Value::fill(self.value(element)),
            Sort::Array(&element) => {
                let mut cells: Vec<_> = WINDOW.map(|_| self.value(element)).collect();
                if self.climbs {
                    cells.sort_by_key(Value::as_int);
                }
                let mut cells = WINDOW.zip(cells);
                let array =
                    cells.try_fold(Value::zero(sort), |all, (at, cell)| all.store(at, cell));
                array.unwrap_or_else(|| Value::zero(sort))
            }
        }
    }
}
