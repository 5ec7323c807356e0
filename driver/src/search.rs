//! The searches that race on one graph.

use std::sync::{Arc, OnceLock};

use encoder::{Goals, Precision, Prepared, Sizes, accelerate, translate, unroll};
use engine::{Budget, Contender, Stopped, Strategy, Work};
use frontend::Diagnostic;
use frontend::cfg::Cfg;
use frontend::interpret::Outcome;

use crate::bugs::{Runner, Tester, Witness, carry, is_bitwise, smallest_failure, solve_for_inputs};
use crate::finding::Finding;
use crate::progress::Progress;
use crate::refine::{End, Refiner};
use crate::tuning::{
    BITWISE_LANE, CLOSED_FORMS_LANE, DEEP, DEEP_LANE, Depth, FIRST_RUNS, LEAST_SIZES,
    LONG_RUNS_LANE, MAIN_SHARE, RUNS_LANE, SEARCH_OF_VARIANT, SHALLOW, SHALLOW_LANE,
    SMALL_SIZES_LANE, UNABRIDGED_STEPS, UNROLLED_LANE, WITNESSES_LANE, WRAPPING_LANE,
};
use crate::{Failure, Observer, Script, Settings};

pub(crate) struct Search<'a> {
    pub(crate) cfg: &'a Arc<Cfg>,
    pub(crate) program: Arc<Prepared>,
    pub(crate) runner: Runner<'a>,
    pub(crate) settings: &'a Settings,
    pub(crate) observer: Observer<'a>,
    pub(crate) progress: Progress,
    accelerated: OnceLock<Option<Arc<Cfg>>>,
}

type Attempt = Result<Option<Finding>, Stopped>;

impl<'a> Search<'a> {
    pub(crate) fn new(
        cfg: &'a Arc<Cfg>,
        settings: &'a Settings,
        observer: Observer<'a>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let program = Arc::new(Prepared::new(Cfg::clone(cfg), budget)?);
        let runner = Runner::new(cfg, settings.checks);
        let (progress, accelerated) = Default::default();
        Ok(Search { cfg, program, runner, settings, observer, progress, accelerated })
    }

    /// Nothing if the budget stops or every search gives up.
    pub(crate) fn decide(&self, goals: &Goals, budget: &Budget) -> Option<Finding> {
        let main = |budget: &Budget| self.prove(&self.program, goals, Precision::default(), budget);
        if self.settings.strategy != Strategy::Auto {
            return main(budget).ok()?;
        }
        let mut tester = Tester::new(&self.runner);
        let is_wanted = |outcome: &Outcome| goals.is_settled_by(outcome);
        if let Ok(Some(run)) = tester.find(is_wanted, &budget.limited(FIRST_RUNS)) {
            return finding(&self.runner, run, budget);
        }
        let shallow = |budget: &Budget| self.rare_values(SHALLOW, goals, budget);
        // One query about bits can keep the main search busy for long, so these get a head start.
        let is_bitwise = is_bitwise(&self.program);
        if is_bitwise && let Ok(found @ Some(_)) = shallow(budget) {
            return found;
        }
        let mut lanes = vec![
            lane((MAIN_SHARE, 0), main),
            lane(if tester.needs_long_runs() { LONG_RUNS_LANE } else { RUNS_LANE }, |budget| {
                self.deep_bugs(tester, goals, budget)
            }),
            lane(WRAPPING_LANE, |budget| self.with_wrapping(goals, budget)),
            lane(WITNESSES_LANE, |budget| self.with_witnesses(goals, budget)),
            lane(UNROLLED_LANE, |budget| self.unrolled(goals, budget)),
            lane(SMALL_SIZES_LANE, |budget| self.at_small_sizes(goals, budget)),
            lane(CLOSED_FORMS_LANE, |budget| self.with_closed_forms(goals, budget)),
            lane(if is_bitwise { BITWISE_LANE } else { DEEP_LANE }, |budget| {
                self.rare_values(DEEP, goals, budget)
            }),
        ];
        lanes.extend((!is_bitwise).then(|| lane(SHALLOW_LANE, shallow)));
        race(lanes, budget)
    }

    pub(crate) fn refiner(&self) -> Refiner<'_> {
        let Settings { strategy, qgen, .. } = *self.settings;
        Refiner { strategy, qgen, observer: self.observer, progress: None }
    }

    /// Asks the engine about a program that has the same runs as the original.
    fn prove(
        &self,
        program: &Arc<Prepared>,
        goals: &Goals,
        precision: Precision,
        budget: &Budget,
    ) -> Attempt {
        let is_main = Arc::ptr_eq(program, &self.program) && precision == Precision::default();
        let refiner = Refiner { progress: is_main.then_some(&self.progress), ..self.refiner() };
        Ok(match refiner.refine(program, goals, precision, budget)? {
            End::Settled(finding) => Some(finding),
            End::Run(inputs) => confirm(&self.runner, &inputs, u64::MAX, goals, budget)?,
            End::Open => None,
        })
    }

    /// A counter may wrap harmlessly after more turns than any trace can have. The main search
    /// would then try for ever to prove that it does not.
    fn with_wrapping(&self, goals: &Goals, budget: &Budget) -> Attempt {
        let coarse = translate(&self.program, goals, &Precision::default(), &[], budget)?;
        if coarse.overflows.iter().all(Vec::is_empty) {
            return Ok(None);
        }
        self.prove(&self.program, goals, Precision::wrapping(), budget)
    }

    /// The proof may need to say that some cell has a property.
    fn with_witnesses(&self, goals: &Goals, budget: &Budget) -> Attempt {
        let precision = Precision { witnesses: true, ..Precision::default() };
        if translate(&self.program, goals, &precision, &[], budget)?.witnesses.vars.is_empty() {
            return Ok(None);
        }
        self.prove(&self.program, goals, precision, budget)
    }

    fn unrolled(&self, goals: &Goals, budget: &Budget) -> Attempt {
        let Some(cfg) = unroll(&self.program, budget)? else { return Ok(None) };
        let program = Arc::new(Prepared::new(cfg, budget)?);
        // With the terms exact from the start, values that are computed alike are seen to be equal.
        self.prove(&program, goals, Precision::wrapping(), budget)
    }

    /// Looks for a bug with small values in place of the large constants.
    fn at_small_sizes(&self, goals: &Goals, budget: &Budget) -> Attempt {
        let Some(constants) = Sizes::of(&self.program) else { return Ok(None) };
        for least in LEAST_SIZES.into_iter().filter(|&least| least < constants.smallest()) {
            let Some((cfg, sizes)) = constants.generalise(self.cfg, least) else { break };
            let Some(small) = self.bounded(cfg, goals, budget)? else { break };
            let is_wanted = |outcome: &Outcome| goals.is_settled_by(outcome);
            if let Some(run) = carry(&self.runner, &small, &sizes, is_wanted, budget)? {
                return Ok(finding(&self.runner, run, budget));
            }
        }
        Ok(None)
    }

    /// The inputs of a failing run of a variant of the program, by a short bounded search.
    fn bounded(&self, cfg: Cfg, goals: &Goals, budget: &Budget) -> Result<Option<Script>, Stopped> {
        let program = Arc::new(Prepared::new(cfg, budget)?);
        let part = budget.limited(SEARCH_OF_VARIANT);
        let refiner = Refiner { strategy: Strategy::Bmc, ..self.refiner() };
        Ok(match refiner.refine(&program, goals, Precision::default(), &part)? {
            End::Run(inputs) => Some(inputs),
            End::Settled(_) | End::Open => None,
        })
    }

    /// The graph with closed forms for its counting loops, if it has any.
    pub(crate) fn accelerated(&self) -> Option<&Arc<Cfg>> {
        let build = || accelerate(self.cfg, &self.program.shape).map(Arc::new);
        self.accelerated.get_or_init(build).as_ref()
    }

    /// Goes on with random runs. With shortcuts through loops they get further.
    fn deep_bugs(&self, mut tester: Tester, goals: &Goals, budget: &Budget) -> Attempt {
        let is_wanted = |outcome: &Outcome| goals.is_settled_by(outcome);
        let found = match self.accelerated() {
            Some(cfg) => Tester::new(&Runner::new(cfg, goals.enabled)).find(is_wanted, budget)?,
            None => tester.find(is_wanted, budget)?,
        };
        found.map_or(Ok(None), |run| self.confirm_with_shortcuts(&run.script, goals, budget))
    }

    /// Bounded model checking, in which a step may be any number of turns of a counting loop.
    fn with_closed_forms(&self, goals: &Goals, budget: &Budget) -> Attempt {
        let Some(cfg) = self.accelerated() else { return Ok(None) };
        let Some(inputs) = self.bounded(Cfg::clone(cfg), goals, budget)? else { return Ok(None) };
        self.confirm_with_shortcuts(&inputs, goals, budget)
    }

    /// Solves for the inputs of a failing run, bit by bit.
    fn rare_values(&self, effort: (&[Depth], Work), goals: &Goals, budget: &Budget) -> Attempt {
        let (depths, allowance) = effort;
        let inputs = solve_for_inputs(self.cfg, goals, depths, &budget.limited(allowance))?;
        inputs.map_or(Ok(None), |inputs| confirm(&self.runner, &inputs, u64::MAX, goals, budget))
    }

    /// Like [`confirm`], for inputs whose run may be too long to follow turn by turn.
    fn confirm_with_shortcuts(&self, inputs: &Script, goals: &Goals, budget: &Budget) -> Attempt {
        let Some(cfg) = self.accelerated() else {
            return confirm(&self.runner, inputs, u64::MAX, goals, budget);
        };
        let fast = Runner::new(cfg, goals.enabled);
        Ok(match confirm(&fast, inputs, u64::MAX, goals, budget)? {
            Some(Finding::Failure(failure)) => {
                let whole = confirm(&self.runner, &failure.inputs, UNABRIDGED_STEPS, goals, budget);
                let abridged = || Finding::Failure(Failure { is_abridged: true, ..failure });
                Some(whole.ok().flatten().unwrap_or_else(abridged))
            }
            other => other,
        })
    }
}

/// What the run with these inputs shows about the goals.
fn confirm(
    runner: &Runner,
    inputs: &Script,
    max_steps: u64,
    goals: &Goals,
    budget: &Budget,
) -> Attempt {
    let run = runner.repeat(inputs, max_steps, budget)?;
    Ok(goals.is_settled_by(&run.run.outcome).then(|| finding(runner, run, budget)).flatten())
}

fn finding(runner: &Runner, run: Witness, budget: &Budget) -> Option<Finding> {
    match run.run.outcome {
        Outcome::Failed(id) => Some(Finding::Failure(smallest_failure(runner, run, id, budget))),
        Outcome::Cut(id) => Some(Finding::Cut(runner.cfg.checks[id].site.span)),
        Outcome::Unmodelled { span, what } => Some(Finding::Unmodelled(
            Diagnostic::new(format!("{what} is not supported"))
                .label(span, "a check depends on this"),
        )),
        _ => None,
    }
}

/// A search, its share of the time, and the work that the main search does before it starts.
type Lane<'a> = (Contender<'a, Finding>, u64, Work);

fn lane<'a>(
    (share, delay): (u64, Work),
    attempt: impl FnOnce(&Budget) -> Attempt + Send + 'a,
) -> Lane<'a> {
    (Contender::new(share, |budget| attempt(budget).ok()?), share, delay)
}

fn race(lanes: Vec<Lane>, budget: &Budget) -> Option<Finding> {
    // A race counts a delay as if all its contenders were at work.
    let shares: u64 = lanes.iter().map(|lane| lane.1).sum();
    let delayed = lanes.into_iter().map(|(own, _, delay)| own.after(delay * shares / MAIN_SHARE));
    budget.race(delayed.collect())
}
