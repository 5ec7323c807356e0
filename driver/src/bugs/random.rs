//! Runs on random and boundary inputs, small ones first.

use std::collections::BTreeSet;

use engine::{Budget, Stopped};
use fastrand::Rng;
use frontend::Table;
use frontend::cfg::{Action, ArithOp, Cfg, EdgeId, Expr, InputId, IntType};
use frontend::interpret::{Outcome, Request};

use super::coverage::{Coverage, Summary};
use super::runner::{Recording, Runner};
use crate::tuning::{ALL_RUNS, RUN_LENGTHS, RUNS_PER_REACH, STEPS_PER_WORK};

/// How the values of one input are chosen during one run.
#[derive(Clone, Copy)]
enum Style {
    Between(i128, i128),
    /// By position: the occurrence of a call, or the index of a cell.
    Ramp {
        start: i128,
        step: i128,
    },
    /// One value but for one position.
    Outlier {
        usual: i128,
        position: i128,
        value: i128,
    },
    /// Constants of the program, their neighbours, and the limits of the type.
    Boundaries,
    /// Any bits.
    Wide,
}

/// The kind of run, among the [`RUN_LENGTHS`], that tries each small value of the first input.
const SWEEP: usize = RUN_LENGTHS.len() - 1;

/// A deterministic series of runs.
pub(crate) struct Tester<'a> {
    runner: &'a Runner<'a>,
    random: Rng,
    constants: Vec<i128>,
    runs: u64,
    /// The runs of the kind [`SWEEP`].
    swept: i128,
    /// The runs that were not cut short.
    finished: u64,
    /// The steps spent on runs of each of the [`RUN_LENGTHS`].
    spent: [u64; RUN_LENGTHS.len()],
    /// Whether the latest run was cut short before it had asked for an input.
    seems_closed: bool,
    is_exhausted: bool,
    /// How the latest run started and how long it could get, if it was the one sought.
    wanted: Option<(Rng, Option<i128>, u64)>,
    pub(crate) coverage: Coverage,
}

impl<'a> Tester<'a> {
    pub(crate) fn new(runner: &'a Runner) -> Self {
        Tester {
            runner,
            random: Rng::with_seed(0),
            constants: constants(runner.cfg),
            runs: 0,
            spent: RUN_LENGTHS.map(|length| (length - RUN_LENGTHS[0]) / 64),
            swept: 0,
            finished: 0,
            seems_closed: false,
            is_exhausted: false,
            wanted: None,
            coverage: Coverage::new(runner.cfg),
        }
    }

    /// The first run that `is_wanted` accepts; nothing once further runs are not worth their time.
    pub(crate) fn find(
        &mut self,
        is_wanted: impl Fn(&Outcome) -> bool,
        budget: &Budget,
    ) -> Result<Option<Recording>, Stopped> {
        while self.wanted.is_none() && !self.is_exhausted {
            let start = (self.random.clone(), self.next_first_input(), self.next_length());
            self.wanted = is_wanted(&self.next(budget)?).then_some(start);
        }
        // Recording every run's inputs would take most of the memory, so this one is repeated.
        let Some((mut random, first, max_steps)) = self.wanted.clone() else { return Ok(None) };
        let mut inputs = draw(self.runner.cfg, &mut random, &self.constants, self.runs, first);
        self.runner.run(&mut inputs, max_steps, budget).map(Some)
    }

    /// Whether most runs so far were too long to finish, so that little has been tested.
    pub(crate) fn needs_long_runs(&self) -> bool {
        2 * self.finished < self.runs
    }

    /// Makes runs until each of the edges has been taken, and one run has got to the end.
    pub(crate) fn cover(&mut self, edges: &[EdgeId], budget: &Budget) {
        while !self.coverage.includes(edges) && !self.is_exhausted && self.next(budget).is_ok() {}
    }

    /// Which of the [`RUN_LENGTHS`] is due.
    fn tier(&self) -> usize {
        (0..self.spent.len()).min_by_key(|&tier| self.spent[tier]).unwrap_or(0)
    }

    fn next_first_input(&self) -> Option<i128> {
        (self.tier() == SWEEP).then_some(self.swept)
    }

    fn next_length(&self) -> u64 {
        if self.seems_closed { u64::MAX } else { RUN_LENGTHS[self.tier()] }
    }

    fn next(&mut self, budget: &Budget) -> Result<Outcome, Stopped> {
        let (tier, first, max_steps) = (self.tier(), self.next_first_input(), self.next_length());
        self.swept += i128::from(first.is_some());
        self.runs += 1;
        let inputs = draw(self.runner.cfg, &mut self.random, &self.constants, self.runs, first);
        let Summary { outcome, steps, is_closed } =
            self.coverage.run(self.runner, inputs, max_steps, budget)?;
        self.spent[tier] += steps + STEPS_PER_WORK;
        let was_cut = outcome == Outcome::Stopped && max_steps != u64::MAX;
        self.finished += u64::from(outcome != Outcome::Stopped);
        self.seems_closed = is_closed && was_cut;
        self.is_exhausted = is_closed && !was_cut
            || self.spent.iter().sum::<u64>() > ALL_RUNS.saturating_mul(STEPS_PER_WORK);
        Ok(outcome)
    }
}

/// The inputs of the run with this number, of which the first may be given.
pub(crate) fn draw<'a>(
    cfg: &'a Cfg,
    random: &'a mut Rng,
    constants: &'a [i128],
    number: u64,
    mut first: Option<i128>,
) -> impl FnMut(Request) -> i128 + 'a {
    let reach = 2 + i128::from(number / RUNS_PER_REACH);
    let mut chooser = Chooser { random, constants, reach, is_timid: number <= 4 * RUNS_PER_REACH };
    let mut styles: Table<InputId, Option<Style>> = cfg.inputs.map(|_| None);
    move |request: Request| {
        let ty = cfg.inputs[request.input].ty;
        let style = *styles[request.input].get_or_insert_with(|| chooser.style(ty));
        let position = request.indices.last().copied().unwrap_or(request.occurrence.into());
        let value = first.take().unwrap_or_else(|| chooser.value(style, ty, position));
        match ty {
            // A small number stands for itself or for a fraction, and a large one is an ordinal.
            IntType::Float(ty) if value.unsigned_abs() < 1 << 20 => {
                ty.ordinal(value as f64 / [1.0, 1.0, 4.0, 10.0][number as usize % 4])
            }
            _ => value,
        }
    }
}

/// The numbers that a program's conditions have, in order.
pub(crate) fn constants(cfg: &Cfg) -> Vec<i128> {
    let mut constants = BTreeSet::from([0, 1]);
    for edge in cfg.graph.edge_weights() {
        if let Action::Branch(e) | Action::Assume(e) | Action::Check(_, e) = &edge.action {
            collect_constants(e, &mut constants);
        }
    }
    // A narrow counter wraps around after about this many turns.
    let ranges = cfg.vars.values().filter(|var| matches!(var.ty.bits(), Some(8 | 16)));
    constants.extend(ranges.filter_map(|var| Some(var.ty.range()?.1 + 1)));
    constants.into_iter().collect()
}

fn collect_constants(expr: &Expr, constants: &mut BTreeSet<i128>) {
    constants.extend(expr.constant());
    // From here on a square wraps around.
    if let Expr::Arith(ArithOp::Mul, IntType::Unsigned(32), a, b) = expr {
        constants.extend(a.constant().or(b.constant()).is_none().then_some(1 << 16));
    }
    expr.operands().for_each(|operand| collect_constants(operand, constants));
}

struct Chooser<'a> {
    random: &'a mut Rng,
    constants: &'a [i128],
    /// No small value is further from zero.
    reach: i128,
    /// Whether to keep to small values.
    is_timid: bool,
}

impl Chooser<'_> {
    fn style(&mut self, ty: IntType) -> Style {
        // Narrow ranges stay likely, however far the reach has grown.
        let reach = self.reach.min(2 << self.random.u32(0..12));
        let small = self.random.i128(0..=reach);
        match self.random.u32(0..if self.is_timid { 7 } else { 14 }) {
            0 | 1 => Style::Between(1, reach),
            2 | 3 => Style::Between(0, reach),
            4 => Style::Between(-reach, reach),
            5 => Style::Between(small, small),
            6 => Style::Ramp { start: small, step: if self.random.bool() { 1 } else { -1 } },
            7 => Style::Between(0, 1),
            8 => {
                let value = self.boundary(ty);
                Style::Between(value, value)
            }
            9 | 10 => {
                let position = if self.random.bool() { small } else { self.boundary(IntType::INT) };
                let usual = self.random.i128(0..=1);
                let value = if self.random.bool() { 1 - usual } else { self.boundary(ty) };
                Style::Outlier { usual, position, value }
            }
            11 | 12 => Style::Boundaries,
            _ => Style::Wide,
        }
    }

    fn value(&mut self, style: Style, ty: IntType, position: i128) -> i128 {
        match style {
            Style::Between(low, high) => self.random.i128(low..=high),
            Style::Ramp { start, step } => start + step * position,
            Style::Outlier { position: at, value, .. } if at == position => value,
            Style::Outlier { usual, .. } => usual,
            Style::Boundaries => self.boundary(ty),
            Style::Wide if self.random.bool() => self.random.i64(..).into(),
            Style::Wide => (self.random.i32(..) >> self.random.u32(0..32)).into(),
        }
    }

    fn boundary(&mut self, ty: IntType) -> i128 {
        let centre = match (self.random.u32(0..10), ty.range()) {
            (0, Some((min, _))) => min,
            (1, Some((_, max))) => max,
            _ => self.constants[self.random.usize(..self.constants.len())],
        };
        centre.saturating_add([0, 0, -1, 1][self.random.usize(..4)])
    }
}
