//! Inputs for a run that is worth watching: small numbers, a few turns of each loop, every branch.

use driver::{Choice, TestVector};
use fastrand::Rng;
use frontend::Table;
use frontend::cfg::{Cfg, InputId, LoopId};
use frontend::interpret::{Interpreter, Observer, Outcome, Request, State, Step};
use rustc_hash::FxHashSet;

use crate::trace::Turns;

const TRIALS: usize = 400;
/// How many turns of a loop are best to watch, and how many where there is a matrix to draw.
const TURNS: u64 = 9;
const MATRIX_TURNS: u64 = 6;

/// How the values of one input are drawn.
#[derive(Clone, Copy)]
enum Style {
    Between(i128, i128),
    /// Rising with the index or the call, for programs that assume a sorted array.
    Rising,
    /// A word and then zeros, for those that assume a string.
    Word,
}

const STYLES: [Style; 8] = [
    Style::Between(1, 9),
    Style::Between(6, 8),
    Style::Between(3, 5),
    Style::Between(0, 3),
    Style::Between(-5, 9),
    Style::Between(0, 1),
    Style::Rising,
    Style::Word,
];

/// The trials end once they have taken `max_steps` together.
pub(super) fn choose(cfg: &Cfg, interpreter: &Interpreter, max_steps: u64) -> TestVector {
    let mut random = Rng::with_seed(0);
    let (mut best, mut steps) = (None, 0);
    for _ in 0..TRIALS {
        let styles: Table<InputId, Style> =
            cfg.inputs.map(|_| STYLES[random.usize(..STYLES.len())]);
        let mut inputs = |request: Request| {
            let position = request.indices.last().copied().unwrap_or(request.occurrence.into());
            match styles[request.input] {
                Style::Between(low, high) => random.i128(low..=high),
                Style::Rising => 1 + 3 * position + random.i128(0..3),
                Style::Word => usize::try_from(position)
                    .ok()
                    .and_then(|at| b"array".get(at))
                    .map_or(0, |&letter| letter.into()),
            }
        };
        let mut trial = Trial::new(cfg);
        let run = interpreter.run(&mut inputs, max_steps, &mut trial);
        let merit = (run.outcome == Outcome::Finished, trial.merit());
        let is_only_run = trial.vector.0.is_empty();
        if best.as_ref().is_none_or(|(highest, _)| merit > *highest) {
            best = Some((merit, trial.vector));
        }
        steps += run.steps;
        if is_only_run || steps >= max_steps {
            break;
        }
    }
    best.map(|(_, vector)| vector).unwrap_or_default()
}

struct Trial<'a> {
    vector: TestVector,
    turns: Turns<'a>,
    /// The most turns of each loop in one stay.
    longest: Table<LoopId, u64>,
    taken: Vec<bool>,
    ideal: u64,
}

impl<'a> Trial<'a> {
    fn new(cfg: &'a Cfg) -> Self {
        Trial {
            vector: TestVector::default(),
            turns: Turns::new(cfg),
            longest: cfg.loops.map(|_| 0),
            ideal: if cfg.vars.values().any(|var| var.rank() > 1) { MATRIX_TURNS } else { TURNS },
            taken: vec![false; cfg.graph.edge_count()],
        }
    }

    /// Code that is reached counts most, then loops of a good length, then variety in the values.
    fn merit(&self) -> (usize, u64, usize) {
        let length = |&turns: &u64| self.ideal.saturating_sub(turns.abs_diff(self.ideal));
        let values: FxHashSet<i128> = self.vector.0.iter().map(|choice| choice.value).collect();
        let in_order = |pair: &[Choice]| pair[0].value < pair[1].value;
        let zigzags = self.vector.0.windows(3).filter(|own| in_order(own) != in_order(&own[1..]));
        let reached = self.taken.iter().filter(|&&taken| taken).count();
        (reached, self.longest.values().map(length).sum(), values.len() + zigzags.count())
    }
}

impl Observer for Trial<'_> {
    fn input(&mut self, request: Request<'_>, value: i128) {
        self.vector.0.push(Choice::new(request, value));
    }

    fn step(&mut self, step: Step<'_>, _: &State) {
        self.taken[step.id.index()] = true;
        if let Some(id) = self.turns.step(step) {
            self.longest[id] = self.longest[id].max(self.turns.count(id));
        }
    }
}
