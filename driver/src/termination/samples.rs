//! The turns that runs take in each cycle, as the values of its features before and after.

use std::collections::BTreeSet;

use encoder::termination::Trap;
use engine::Budget;
use fastrand::Rng;
use frontend::Table;
use frontend::cfg::{Action, Cfg, Checks, Crossing, InputId, InputKind, VarId};
use frontend::interpret::{Inputs, Interpreter, Observer, Outcome, Request, State, Step};

use super::Task;
use crate::bugs::{Plan, constants, draw};
use crate::tuning::{SAMPLED_STEPS, SAMPLED_TURNS, STEPS_PER_WORK};
use crate::{Choice, Failure, TestVector};

/// A feature has no value where it needs an input that the run has not read.
pub(super) type Values = Vec<Option<i128>>;

#[derive(Default)]
pub(super) struct Turns {
    pub pairs: BTreeSet<(Values, Values)>,
    /// The most at a time.
    pub most: i128,
    /// Runs that were still in the cycle when they were cut short, each with the state that it entered in.
    pub lingering: Vec<(Trap, TestVector)>,
}

pub(super) struct Sampler {
    pub turns: Vec<Turns>,
    constants: Vec<i128>,
    random: Rng,
    runs: u64,
}

impl Sampler {
    pub(super) fn new(cycles: usize) -> Self {
        let turns = (0..cycles).map(|_| Turns::default()).collect();
        Sampler { turns, constants: Vec::new(), random: Rng::with_seed(0), runs: 0 }
    }

    /// Those that the program compares with.
    pub(super) fn constants(&self) -> &[i128] {
        &self.constants
    }

    pub(super) fn sample(
        &mut self,
        cfg: &Cfg,
        checks: Checks,
        tasks: &[Task],
        runs: u64,
        budget: &Budget,
    ) {
        let interpreter = Interpreter::new(cfg, checks);
        self.constants = constants(cfg);
        for _ in 0..if tasks.is_empty() { 0 } else { runs } {
            self.runs += 1;
            // The values get wide sooner than they do in the search for bugs.
            let mut inputs = draw(cfg, &mut self.random, &self.constants, 2 * self.runs, None);
            let steps =
                watch(&interpreter, (cfg, tasks), &mut self.turns, &mut inputs, SAMPLED_STEPS);
            if budget.spend(1 + steps / STEPS_PER_WORK).is_err() {
                break;
            }
        }
    }

    /// Takes the turns of a run in which a guess failed.
    pub(super) fn repeat(&mut self, cfg: &Cfg, checks: Checks, tasks: &[Task], failure: &Failure) {
        let (interpreter, mut plan) = (Interpreter::new(cfg, checks), Plan::of(&failure.inputs));
        watch(&interpreter, (cfg, tasks), &mut self.turns, &mut plan, failure.steps + 1);
    }
}

/// Gives the steps of the run.
fn watch(
    interpreter: &Interpreter,
    (cfg, tasks): (&Cfg, &[Task]),
    turns: &mut [Turns],
    inputs: &mut dyn Inputs,
    max_steps: u64,
) -> u64 {
    let mut roles = vec![Vec::new(); cfg.graph.edge_count()];
    for (at, Task { cycle, .. }) in tasks.iter().enumerate() {
        cycle.entries.iter().for_each(|edge| roles[edge.index()].push((at, false)));
        cycle.back.iter().for_each(|edge| roles[edge.index()].push((at, true)));
    }
    let stays = tasks.iter().map(|_| Stay::default()).collect();
    let (vector, latest, is_made_up) = (TestVector::default(), cfg.inputs.map(|_| None), false);
    let mut watcher = Watcher {
        cfg,
        tasks,
        turns,
        roles,
        stays,
        vector,
        latest,
        is_made_up,
        is_over: false,
        clock: 0,
    };
    let run = interpreter.run(inputs, max_steps, &mut watcher);
    let Watcher { stays, turns, vector, latest, clock, .. } = watcher;
    // Of the cycles that the run is in, the one with most turns is the likeliest not to end.
    let current = stays.into_iter().enumerate().filter(|own| 2 * own.1.latest > clock);
    if let (Outcome::Stopped, Some((at, stay))) =
        (run.outcome, current.max_by_key(|own| own.1.count))
        && turns[at].lingering.len() < SAMPLED_TURNS
        && !cfg.is_summarised
    {
        let inputs = latest.iter().filter_map(|(id, value)| Some((id, (*value)?))).collect();
        turns[at].lingering.push((Trap { state: stay.start, inputs }, vector));
    }
    run.steps
}

/// The turns of a cycle since a run last entered it.
#[derive(Default)]
struct Stay {
    start: Vec<(VarId, i128)>,
    before: Option<Values>,
    count: i128,
    /// How many of them have refuted the guess, and when the last one ended.
    refuting: usize,
    latest: u64,
}

struct Watcher<'a> {
    cfg: &'a Cfg,
    tasks: &'a [Task],
    turns: &'a mut [Turns],
    /// For each edge, the cycles that it leads into, or back to the head of.
    roles: Vec<Vec<(usize, bool)>>,
    stays: Vec<Stay>,
    vector: TestVector,
    latest: Table<InputId, Option<i128>>,
    /// Whether a procedure has returned what it pleased. Only the next turn is then worth having.
    is_made_up: bool,
    is_over: bool,
    clock: u64,
}

impl Observer for Watcher<'_> {
    fn input(&mut self, request: Request<'_>, value: i128) {
        self.vector.0.push(Choice::new(request, value));
        self.latest[request.input] = Some(value);
    }

    fn step(&mut self, step: Step<'_>, state: &State) {
        self.clock += 1;
        if let Action::Havoc(_, input) = step.edge.action {
            self.is_made_up |=
                matches!(self.cfg.inputs[input].kind, InputKind::Call(_, Crossing::Result));
        }
        for &(at, is_back) in self.roles[step.id.index()].iter().filter(|_| !self.is_over) {
            let (task, stay, turns) = (&self.tasks[at], &mut self.stays[at], &mut self.turns[at]);
            let is_at_head = step.target == task.cycle.head;
            let now = is_at_head.then(|| {
                task.features.iter().map(|own| state.peek(&own.value)).collect::<Values>()
            });
            if !is_back {
                let known = |var| Some((var, state.get(var, &[])?));
                let start = task.relevant.iter().copied().filter_map(known).collect();
                *stay = Stay { start, before: now, ..Stay::default() };
                continue;
            }
            (stay.count, stay.latest) = (stay.count + 1, self.clock);
            turns.most = turns.most.max(stay.count);
            let Some(pair) = std::mem::replace(&mut stay.before, now.clone()).zip(now) else {
                continue;
            };
            let refutes =
                stay.refuting < 4 && task.guess.as_ref().is_some_and(|own| !own.allows(&pair));
            stay.refuting += usize::from(refutes);
            let is_due = stay.count < 4 || stay.count.count_ones() == 1 || stay.count % 11 == 0;
            if refutes
                || is_due && turns.pairs.len() < SAMPLED_TURNS * (1 + usize::from(stay.count < 4))
            {
                turns.pairs.insert(pair);
            }
        }
        self.is_over |= self.is_made_up && self.roles[step.id.index()].iter().any(|own| own.1);
    }
}
