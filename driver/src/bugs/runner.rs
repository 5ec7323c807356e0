//! The interpreter on a budget, with a record of the inputs.

use engine::{Budget, Stopped, Work};
use frontend::cfg::{Action, Cfg, Checks, InputId};
use frontend::interpret::{Inputs, Interpreter, Observer, Request, Run, State, Step};
use rustc_hash::FxHashMap;

use crate::tuning::{MAX_CELLS, STEPS_PER_WORK};
use crate::{Choice, Failure, TestVector};

/// Runs a graph within a budget.
pub(crate) struct Runner<'a> {
    pub(crate) cfg: &'a Cfg,
    interpreter: Interpreter<'a>,
}

/// A run with the inputs that it consumed.
pub(crate) struct Recording {
    pub(crate) run: Run,
    pub(crate) vector: TestVector,
}

impl<'a> Runner<'a> {
    pub(crate) fn new(cfg: &'a Cfg, enabled: Checks) -> Self {
        Runner { cfg, interpreter: Interpreter::new(cfg, enabled) }
    }

    /// `watch` sees each step. The inputs go to `vector`, if there is one.
    pub(super) fn watch(
        &self,
        inputs: &mut dyn Inputs,
        max_steps: u64,
        budget: &Budget,
        vector: Option<&mut TestVector>,
        watch: impl FnMut(Step),
    ) -> Result<Run, Stopped> {
        let mut meter = Meter { budget, watch, vector, extra: 0, paid: 0, cells: 0 };
        let run = self.interpreter.run(inputs, max_steps, &mut meter);
        // Making the state counts as a unit of work, and a step for each variable.
        meter.pay(run.steps + STEPS_PER_WORK + self.cfg.vars.len() as u64)?;
        Ok(run)
    }

    /// Like [`Self::watch`], and keeps the inputs.
    pub(super) fn record(
        &self,
        inputs: &mut dyn Inputs,
        max_steps: u64,
        budget: &Budget,
        watch: impl FnMut(Step),
    ) -> Result<Recording, Stopped> {
        let mut vector = TestVector::default();
        let run = self.watch(inputs, max_steps, budget, Some(&mut vector), watch)?;
        Ok(Recording { run, vector })
    }

    pub(crate) fn run(
        &self,
        inputs: &mut dyn Inputs,
        max_steps: u64,
        budget: &Budget,
    ) -> Result<Recording, Stopped> {
        self.record(inputs, max_steps, budget, |_| {})
    }

    /// Runs with the values that a run of this or of a prepared graph consumed.
    pub(crate) fn repeat(
        &self,
        vector: &TestVector,
        max_steps: u64,
        budget: &Budget,
    ) -> Result<Recording, Stopped> {
        self.run(&mut Plan::of(vector), max_steps, budget)
    }

    /// Makes a failure in another graph of the same program one in this graph.
    pub(crate) fn adopt(&self, failure: &mut Failure) {
        let mut vector = TestVector::default();
        let mut plan = Plan::of(&failure.inputs);
        let mut inputs = |request: Request| {
            let value = self.cfg.inputs[request.input].ty.wrap(plan.value(request));
            vector.0.push(Choice::new(request, value));
            value
        };
        failure.steps = self.interpreter.run(&mut inputs, u64::MAX, &mut ()).steps;
        failure.inputs = vector;
    }
}

/// Values by the request that they answer, so that they keep their meaning when a run takes
/// another way. Any other request gets zero.
pub(crate) struct Plan(FxHashMap<(InputId, u64, Vec<i128>), i128>);

impl Plan {
    pub(crate) fn of(vector: &TestVector) -> Plan {
        let entry = |c: &Choice| ((c.input, c.occurrence, c.indices.clone()), c.value);
        Plan(vector.0.iter().filter(|choice| choice.value != 0).map(entry).collect())
    }
}

impl Inputs for Plan {
    fn value(&mut self, request: Request<'_>) -> i128 {
        let key = (request.input, request.occurrence, request.indices.to_vec());
        self.0.get(&key).copied().unwrap_or(0)
    }
}

/// Records the inputs of a run, and accounts for its time and memory.
struct Meter<'a, W> {
    budget: &'a Budget,
    watch: W,
    vector: Option<&'a mut TestVector>,
    /// What inputs and copies have cost beyond their steps, in steps.
    extra: u64,
    paid: Work,
    cells: u64,
}

impl<W> Meter<'_, W> {
    /// Tells the budget of what is new in a run that has come to so many steps.
    fn pay(&mut self, steps: u64) -> Result<(), Stopped> {
        let work = (steps + self.extra) / STEPS_PER_WORK;
        self.budget.spend(work - std::mem::replace(&mut self.paid, work))
    }
}

/// A recorded input takes about as much time as this many steps, and memory as this many cells.
const INPUT_WEIGHT: u64 = 4;

impl<W: FnMut(Step)> Observer for Meter<'_, W> {
    fn input(&mut self, request: Request<'_>, value: i128) {
        self.vector.iter_mut().for_each(|vector| vector.0.push(Choice::new(request, value)));
        self.extra += INPUT_WEIGHT;
        self.cells += INPUT_WEIGHT;
    }

    #[inline]
    fn step(&mut self, step: Step<'_>, _: &State) {
        self.cells += u64::from(step.written.is_some_and(|(indices, _)| !indices.is_empty()));
        if let Action::Copy { .. } = step.edge.action {
            self.extra += self.cells / INPUT_WEIGHT;
        }
        (self.watch)(step);
    }

    fn should_stop(&mut self, steps: u64) -> bool {
        self.pay(steps).is_err() || self.cells > MAX_CELLS
    }
}
