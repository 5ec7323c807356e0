//! The searches that race on one graph.

use std::sync::Arc;

use engine::{Budget, Contender, Proof, Stopped, Strategy, Work};
use frontend::cfg::Cfg;
use frontend::interpret::Outcome;
use frontend::{Diagnostic, Span};

use super::Observer;
use super::progress::Progress;
use super::refine::End;
use crate::bugs::{Runner, Tester, Witness, carry};
use crate::prepare::{Program, Sizes, unroll};
use crate::translate::{Goals, Precision, Selection, translate};
use crate::tuning::{
    FAMILY_LANE, FIRST_RUNS, LEAST_SIZES, MAIN_SHARE, RUNS_LANE, UNROLLED_LANE, WRAPPING_LANE,
};
use crate::{Encoding, Failure, Settings};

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
}

type Attempt = Result<Option<Finding>, Stopped>;

impl<'a> Search<'a> {
    pub(super) fn new(
        cfg: &'a Arc<Cfg>,
        settings: &'a Settings,
        observer: Observer<'a>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let program = Arc::new(Program::new(Cfg::clone(cfg), Vec::new(), budget)?);
        let runner = Runner::new(cfg, settings.checks);
        Ok(Search { cfg, program, runner, settings, observer, progress: Progress::default() })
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
            return self.finding(witness, budget);
        }
        budget.race(vec![
            lane((MAIN_SHARE, 0), main),
            lane(RUNS_LANE, |budget| {
                Ok(tester.find(is_wanted, budget)?.and_then(|run| self.finding(run, budget)))
            }),
            lane(WRAPPING_LANE, |budget| self.with_wrapping(goals, budget)),
            lane(UNROLLED_LANE, |budget| self.unrolled(goals, budget)),
            lane(FAMILY_LANE, |budget| self.at_any_size(goals, budget)),
        ])
    }

    /// Asks the engine about a program that has the same runs as the original.
    fn prove(
        &self,
        program: &Arc<Program>,
        goals: &Goals,
        precision: Precision,
        budget: &Budget,
    ) -> Attempt {
        Ok(match self.refine(program, goals, precision, budget)? {
            End::Settled(finding) => Some(finding),
            End::Run(script) => {
                let witness = self.runner.repeat(&script, budget)?;
                let is_confirmed = goals.is_settled_by(&witness.run.outcome);
                is_confirmed.then(|| self.finding(witness, budget)).flatten()
            }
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
        let precision = Precision { wraps: Selection::All, ..Precision::default() };
        self.prove(&self.program, goals, precision, budget)
    }

    fn unrolled(&self, goals: &Goals, budget: &Budget) -> Attempt {
        let Some(cfg) = unroll(&self.program, budget)? else { return Ok(None) };
        let program = Arc::new(Program::new(cfg, Vec::new(), budget)?);
        self.prove(&program, goals, Precision::default(), budget)
    }

    /// Asks about the program with symbols for its large constants.
    fn at_any_size(&self, goals: &Goals, budget: &Budget) -> Attempt {
        let Some(constants) = Sizes::of(&self.program) else { return Ok(None) };
        for least in LEAST_SIZES.into_iter().filter(|&least| least < constants.smallest()) {
            let Some((cfg, sizes)) = constants.generalise(self.cfg, least) else { break };
            let family = Arc::new(Program::new(cfg, sizes, budget)?);
            let small = match self.refine(&family, goals, Precision::default(), budget)? {
                End::Settled(finding) => return Ok(Some(finding)),
                End::Run(script) => script,
                End::Open => break,
            };
            let is_wanted = |outcome: &Outcome| goals.is_settled_by(outcome);
            if let Some(witness) = carry(&self.runner, &small, &family.sizes, is_wanted, budget)? {
                return Ok(self.finding(witness, budget));
            }
        }
        Ok(None)
    }

    /// What a run of the original program shows.
    fn finding(&self, witness: Witness, budget: &Budget) -> Option<Finding> {
        match witness.run.outcome {
            Outcome::Failed(id) => Some(Finding::Failure(self.runner.failure(witness, id, budget))),
            Outcome::Cut(id) => Some(Finding::Cut(self.cfg.checks[id].site.span)),
            Outcome::Unmodelled { span, what } => Some(Finding::Unmodelled(
                Diagnostic::new(format!("{what} is not supported"))
                    .label(span, "a check depends on this"),
            )),
            _ => None,
        }
    }
}

fn lane<'a>(
    (share, delay): (u64, Work),
    attempt: impl FnOnce(&Budget) -> Attempt + Send + 'a,
) -> Contender<'a, Finding> {
    Contender::new(share, |budget| attempt(budget).ok()?).after(delay)
}
