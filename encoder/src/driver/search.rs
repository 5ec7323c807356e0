//! The searches that race on one graph.

use std::sync::{Arc, OnceLock};

use engine::{Budget, Contender, Proof, Stopped, Strategy, Work};
use frontend::cfg::Cfg;
use frontend::interpret::Outcome;
use frontend::{Diagnostic, Span};

use super::Observer;
use super::progress::Progress;
use super::refine::End;
use crate::bugs::{Runner, Tester, Witness, carry};
use crate::prepare::{Program, Sizes, accelerate, unroll};
use crate::translate::{Goals, Precision, translate};
use crate::tuning::{
    FIRST_RUNS, LEAST_SIZES, LONG_RUNS_LANE, MAIN_SHARE, RUNS_LANE, SEARCH_OF_VARIANT,
    SMALL_SIZES_LANE, UNABRIDGED_STEPS, UNROLLED_LANE, WITNESSES_LANE, WRAPPING_LANE,
};
use crate::{Encoding, Failure, Script, Settings};

/// What settles a set of goals.
pub(super) enum Finding {
    Proof(Arc<Encoding>, Proof),
    Failure(Failure),
    /// A run gets to this call, which was not inlined.
    Cut(Span),
    /// A run gets to something that is not modelled.
    Unmodelled(Diagnostic),
    Fault(String),
}

impl Finding {
    pub(super) fn is_failure(&self) -> bool {
        matches!(self, Finding::Failure(_))
    }
}

pub(super) struct Search<'a> {
    pub(super) cfg: &'a Arc<Cfg>,
    pub(super) program: Arc<Program>,
    pub(super) runner: Runner<'a>,
    pub(super) settings: &'a Settings,
    pub(super) observer: Observer<'a>,
    pub(super) progress: Progress,
    accelerated: OnceLock<Option<Arc<Cfg>>>,
}

type Attempt = Result<Option<Finding>, Stopped>;

impl<'a> Search<'a> {
    pub(super) fn new(
        cfg: &'a Arc<Cfg>,
        settings: &'a Settings,
        observer: Observer<'a>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let program = Arc::new(Program::new(Cfg::clone(cfg), budget)?);
        let runner = Runner::new(cfg, settings.checks);
        let (progress, accelerated) = Default::default();
        Ok(Search { cfg, program, runner, settings, observer, progress, accelerated })
    }

    /// Nothing if the budget stops or every search gives up.
    pub(super) fn decide(&self, goals: &Goals, budget: &Budget) -> Option<Finding> {
        let main = |budget: &Budget| self.prove(&self.program, goals, Precision::default(), budget);
        if self.settings.strategy != Strategy::Auto {
            return main(budget).ok()?;
        }
        let mut tester = Tester::new(&self.runner);
        let is_wanted = |outcome: &Outcome| goals.is_settled_by(outcome);
        if let Ok(Some(witness)) = tester.find(is_wanted, &budget.limited(FIRST_RUNS)) {
            return finding(&self.runner, witness, budget);
        }
        budget.race(vec![
            lane((MAIN_SHARE, 0), main),
            lane(if tester.needs_long_runs() { LONG_RUNS_LANE } else { RUNS_LANE }, |budget| {
                self.deep_bugs(tester, goals, budget)
            }),
            lane(WRAPPING_LANE, |budget| self.with_wrapping(goals, budget)),
            lane(WITNESSES_LANE, |budget| self.with_witnesses(goals, budget)),
            lane(UNROLLED_LANE, |budget| self.unrolled(goals, budget)),
            lane(SMALL_SIZES_LANE, |budget| self.at_small_sizes(goals, budget)),
        ])
    }

    /// Asks the engine about a program that has the same runs as the original.
    pub(super) fn prove(
        &self,
        program: &Arc<Program>,
        goals: &Goals,
        precision: Precision,
        budget: &Budget,
    ) -> Attempt {
        Ok(match self.refine(program, goals, precision, self.settings.strategy, budget)? {
            End::Settled(finding) => Some(finding),
            End::Run(script) => confirm(&self.runner, &script, u64::MAX, goals, budget)?,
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
        let program = Arc::new(Program::new(cfg, budget)?);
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
            if let Some(witness) = carry(&self.runner, &small, &sizes, is_wanted, budget)? {
                return Ok(finding(&self.runner, witness, budget));
            }
        }
        Ok(None)
    }

    /// The inputs of a failing run of a variant of the program, by a short bounded search.
    fn bounded(&self, cfg: Cfg, goals: &Goals, budget: &Budget) -> Result<Option<Script>, Stopped> {
        let program = Arc::new(Program::new(cfg, budget)?);
        let part = budget.limited(SEARCH_OF_VARIANT);
        Ok(match self.refine(&program, goals, Precision::default(), Strategy::Bmc, &part)? {
            End::Run(script) => Some(script),
            End::Settled(_) | End::Open => None,
        })
    }

    /// The graph with closed forms for its counting loops, if it has any.
    pub(super) fn accelerated(&self) -> Option<&Arc<Cfg>> {
        let build = || accelerate(self.cfg, &self.program.shape).map(Arc::new);
        self.accelerated.get_or_init(build).as_ref()
    }

    /// Goes on with random runs. With shortcuts through loops they get further, and so does
    /// bounded model checking.
    fn deep_bugs(&self, mut tester: Tester, goals: &Goals, budget: &Budget) -> Attempt {
        let is_wanted = |outcome: &Outcome| goals.is_settled_by(outcome);
        let Some(cfg) = self.accelerated() else {
            let witness = tester.find(is_wanted, budget)?;
            return Ok(witness.and_then(|witness| finding(&self.runner, witness, budget)));
        };
        let fast = Runner::new(cfg, goals.enabled);
        let script = match Tester::new(&fast).find(is_wanted, budget)? {
            Some(witness) => Some(witness.script),
            None => self.bounded(Cfg::clone(cfg), goals, budget)?,
        };
        let Some(script) = script else { return Ok(None) };
        Ok(match confirm(&fast, &script, u64::MAX, goals, budget)? {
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
    script: &Script,
    max_steps: u64,
    goals: &Goals,
    budget: &Budget,
) -> Attempt {
    let witness = runner.repeat(script, max_steps, budget)?;
    Ok(goals
        .is_settled_by(&witness.run.outcome)
        .then(|| finding(runner, witness, budget))
        .flatten())
}

fn finding(runner: &Runner, witness: Witness, budget: &Budget) -> Option<Finding> {
    match witness.run.outcome {
        Outcome::Failed(id) => Some(Finding::Failure(runner.failure(witness, id, budget))),
        Outcome::Cut(id) => Some(Finding::Cut(runner.cfg.checks[id].site.span)),
        Outcome::Unmodelled { span, what } => Some(Finding::Unmodelled(
            Diagnostic::new(format!("{what} is not supported"))
                .label(span, "a check depends on this"),
        )),
        _ => None,
    }
}

fn lane<'a>(
    (share, delay): (u64, Work),
    attempt: impl FnOnce(&Budget) -> Attempt + Send + 'a,
) -> Contender<'a, Finding> {
    Contender::new(share, |budget| attempt(budget).ok()?).after(delay)
}
