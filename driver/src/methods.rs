//! What the rows of the table of strategies run.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use encoder::{Encoding, Goals, Precision, Prepared, Sizes, split, translate, unroll};
use engine::{Budget, Node, Observer, Options, Stopped, Strategy, System, Term, Work, exhaust};
use frontend::cfg::Cfg;
use frontend::interpret::Outcome;

use crate::bugs::{Recording, Runner, Tester, carry, smallest_failure, solve_for_inputs};
use crate::finding::Finding;
use crate::refine::{End, Refiner};
use crate::search::Search;
use crate::tuning::{
    DEEP, Depth, EXHAUSTION, FIRST_RUNS, LEAST_SIZES, SEARCH_OF_PIECE, SEARCH_OF_VARIANT, SHALLOW,
    UNABRIDGED_STEPS, WHOLE,
};
use crate::{Failure, Settings, TestVector};

pub(crate) type Attempt = Result<Option<Finding>, Stopped>;

/// The strategies at work on one set of goals.
pub(crate) struct Round<'a> {
    search: &'a Search<'a>,
    goals: &'a Goals,
    /// Only one row at a time makes random runs.
    tester: Mutex<Tester<'a>>,
    /// The coarsest encoding, once a row has made it.
    coarse: OnceLock<Arc<Encoding>>,
}

/// The engine on a system as it stands.
pub(crate) fn solve(
    system: &System,
    settings: &Settings,
    budget: &Budget,
    observer: Observer,
) -> Option<engine::Outcome> {
    let options = Options {
        strategy: settings.engine,
        qgen: settings.qgen,
        opens_with_quic3: true,
        ..Options::default()
    };
    let outcome = engine::solve(system, &options, budget, observer);
    Some(outcome).filter(|outcome| !matches!(outcome, engine::Outcome::Unknown))
}

/// The engine on the coarsest system of a program, with refinement.
pub(crate) fn coarse(round: &Round, budget: &Budget) -> Attempt {
    let refiner = Refiner { progress: Some(&round.search.progress), ..round.search.refiner() };
    let end = refiner.resume(round.coarse(budget)?, round.goals, Precision::default(), budget)?;
    round.settle(end, budget)
}

/// A counter may wrap harmlessly after more turns than any trace can have. Refinement would then
/// try for ever to prove that it does not.
pub(crate) fn wrapping(round: &Round, budget: &Budget) -> Attempt {
    if round.coarse(budget)?.overflows.iter().all(Vec::is_empty) {
        return Ok(None);
    }
    let Round { search, goals, .. } = round;
    let end = search.refiner().refine(&search.program, goals, Precision::wrapping(), budget)?;
    round.settle(end, budget)
}

/// The proof may need to say that some cell has a property, or to speak of single bits.
pub(crate) fn ghost_indices(round: &Round, budget: &Budget) -> Attempt {
    let Round { search, goals, .. } = round;
    if search.program.shape.heads().next().is_none() {
        return Ok(None);
    }
    let precision = Precision { witnesses: true, ..Precision::default() };
    let encoding = translate(&search.program, goals, &precision, &[], budget)?;
    let has_ghosts = !encoding.witnesses.vars.is_empty() || encoding.witnesses.has_prophecy;
    if !has_ghosts && !search.is_bitwise {
        return Ok(None);
    }
    round.settle(search.refiner().resume(Arc::new(encoding), goals, precision, budget)?, budget)
}

/// One query about a long stretch of code takes far longer than one about each piece of it.
pub(crate) fn pieces(round: &Round, budget: &Budget) -> Attempt {
    let Round { search, goals, .. } = round;
    // Inlined recursion is long too, but a nest and no chain.
    let program = search.program.in_pieces().filter(|_| !search.cfg.is_cut());
    let Some(program) = program.map(Arc::new) else { return Ok(None) };
    let part = budget.limited(SEARCH_OF_PIECE * program.shape.heads().count() as Work);
    round.settle(search.refiner().refine(&program, goals, Precision::default(), &part)?, budget)
}

pub(crate) fn unrolled(round: &Round, budget: &Budget) -> Attempt {
    unroll(&round.search.program, budget)?.map_or(Ok(None), |cfg| rewritten(round, cfg, budget))
}

/// Where inputs have few values, each case may have only short runs.
pub(crate) fn small_inputs(round: &Round, budget: &Budget) -> Attempt {
    split(&round.search.program, budget)?.map_or(Ok(None), |cfg| rewritten(round, cfg, budget))
}

/// Follows all runs at once, on bit-vectors. Where nothing is cut into bits, integers do better.
pub(crate) fn exhaustion(round: &Round, budget: &Budget) -> Attempt {
    let Round { search, goals, .. } = round;
    let system = &round.coarse(budget)?.system;
    let has_arrays = system.pcs().flat_map(|pc| &system[pc].vars).any(|var| var.sort().is_array());
    let terms = system.transitions.iter().flat_map(|step| step.updates.iter().chain([&step.guard]));
    let divides = |part: Term| matches!(part.node(), Node::Div(..) | Node::Mod(..));
    if has_arrays || !search.is_bitwise && { terms }.all(|term| term.find_all(divides).is_empty()) {
        return Ok(None);
    }
    let precision = Precision { witnesses: true, ..Precision::exact() };
    let encoding = Arc::new(translate(&search.program, goals, &precision, &[], budget)?);
    Ok(exhaust(&encoding.system, &budget.limited(EXHAUSTION))?
        .map(|proof| Finding::Proof(encoding, proof)))
}

/// The engine on a graph with the same runs as the program.
fn rewritten(round: &Round, cfg: Cfg, budget: &Budget) -> Attempt {
    let Round { search, goals, .. } = round;
    let program = Arc::new(Prepared::new(cfg, budget)?);
    // With the terms exact from the start, values that are computed alike are seen to be equal.
    round.settle(search.refiner().refine(&program, goals, Precision::wrapping(), budget)?, budget)
}

/// Looks for a bug with small values in place of the large constants.
pub(crate) fn small_sizes(round: &Round, budget: &Budget) -> Attempt {
    let Search { cfg, program, runner, .. } = round.search;
    let Some(constants) = Sizes::of(program) else { return Ok(None) };
    for least in LEAST_SIZES.into_iter().filter(|&least| least < constants.smallest()) {
        let Some((cfg, sizes)) = constants.generalise(cfg, least) else { break };
        let Some(small) = round.bounded(cfg, budget)? else { break };
        if let Some(run) = carry(runner, &small, &sizes, round.is_settled_by(), budget)? {
            return Ok(finding(runner, run, budget));
        }
    }
    Ok(None)
}

/// Bounded model checking, in which a step may be any number of turns of a counting loop.
pub(crate) fn closed_forms(round: &Round, budget: &Budget) -> Attempt {
    let Some(cfg) = round.search.accelerated() else { return Ok(None) };
    let Some(inputs) = round.bounded(Cfg::clone(cfg), budget)? else { return Ok(None) };
    round.confirm_with_shortcuts(&inputs, budget)
}

pub(crate) fn first_runs(round: &Round, budget: &Budget) -> Attempt {
    let run = round.tester().find(round.is_settled_by(), &budget.limited(FIRST_RUNS))?;
    Ok(run.and_then(|run| finding(&round.search.runner, run, budget)))
}

/// Goes on with random runs. With shortcuts through loops they get further.
pub(crate) fn runs(round: &Round, budget: &Budget) -> Attempt {
    let is_wanted = round.is_settled_by();
    let found = match round.search.accelerated() {
        Some(cfg) => Tester::new(&Runner::new(cfg, round.goals.enabled)).find(is_wanted, budget)?,
        None => round.tester().find(is_wanted, budget)?,
    };
    found.map_or(Ok(None), |run| round.confirm_with_shortcuts(&run.vector, budget))
}

/// Where no loop depends on an input, one query covers all runs.
pub(crate) fn whole_symbolic(round: &Round, budget: &Budget) -> Attempt {
    symbolic(round, WHOLE, budget)
}

pub(crate) fn shallow_symbolic(round: &Round, budget: &Budget) -> Attempt {
    symbolic(round, SHALLOW, budget)
}

pub(crate) fn deep_symbolic(round: &Round, budget: &Budget) -> Attempt {
    symbolic(round, DEEP, budget)
}

/// Solves for the inputs of a failing run, bit by bit.
fn symbolic(round: &Round, (depths, allowance): (&[Depth], Work), budget: &Budget) -> Attempt {
    let Round { search, goals, .. } = round;
    let inputs = solve_for_inputs(search.cfg, goals, depths, &budget.limited(allowance))?;
    inputs.map_or(Ok(None), |inputs| round.confirm(&search.runner, &inputs, u64::MAX, budget))
}

impl<'a> Round<'a> {
    pub(crate) fn new(search: &'a Search, goals: &'a Goals) -> Self {
        let tester = Mutex::new(Tester::new(&search.runner));
        Round { search, goals, tester, coarse: OnceLock::new() }
    }

    pub(crate) fn tester(&self) -> MutexGuard<'_, Tester<'a>> {
        self.tester.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A row must not wait for another, which may need its turn. So on an idle core, a second one
    /// may translate too.
    fn coarse(&self, budget: &Budget) -> Result<Arc<Encoding>, Stopped> {
        if let Some(known) = self.coarse.get() {
            return Ok(known.clone());
        }
        let own = translate(&self.search.program, self.goals, &Precision::default(), &[], budget)?;
        Ok(self.coarse.get_or_init(|| Arc::new(own)).clone())
    }

    fn is_settled_by(&self) -> impl Fn(&Outcome) -> bool {
        |outcome| self.goals.is_settled_by(outcome)
    }

    /// What the engine's answer shows, about a program that has the same runs as the original.
    fn settle(&self, end: End, budget: &Budget) -> Attempt {
        match end {
            End::Settled(finding) => Ok(Some(finding)),
            End::Run(inputs) => self.confirm(&self.search.runner, &inputs, u64::MAX, budget),
            End::Open => Ok(None),
        }
    }

    /// The inputs of a failing run of a variant of the program, by a short bounded search.
    fn bounded(&self, cfg: Cfg, budget: &Budget) -> Result<Option<TestVector>, Stopped> {
        let program = Arc::new(Prepared::new(cfg, budget)?);
        let part = budget.limited(SEARCH_OF_VARIANT);
        let refiner = Refiner { engine: Strategy::Bmc, ..self.search.refiner() };
        Ok(match refiner.refine(&program, self.goals, Precision::default(), &part)? {
            End::Run(inputs) => Some(inputs),
            End::Settled(_) | End::Open => None,
        })
    }

    /// What the run with these inputs shows about the goals.
    fn confirm(
        &self,
        runner: &Runner,
        inputs: &TestVector,
        max_steps: u64,
        budget: &Budget,
    ) -> Attempt {
        let run = runner.repeat(inputs, max_steps, budget)?;
        let is_wanted = self.goals.is_settled_by(&run.run.outcome);
        Ok(is_wanted.then(|| finding(runner, run, budget)).flatten())
    }

    /// Likewise for inputs whose run may be too long to follow turn by turn.
    fn confirm_with_shortcuts(&self, inputs: &TestVector, budget: &Budget) -> Attempt {
        let plain = &self.search.runner;
        let Some(cfg) = self.search.accelerated() else {
            return self.confirm(plain, inputs, u64::MAX, budget);
        };
        let fast = Runner::new(cfg, self.goals.enabled);
        Ok(match self.confirm(&fast, inputs, u64::MAX, budget)? {
            Some(Finding::Failure(failure)) => {
                let whole = self.confirm(plain, &failure.inputs, UNABRIDGED_STEPS, budget);
                let abridged = || Finding::Failure(Failure { is_abridged: true, ..failure });
                Some(whole.ok().flatten().unwrap_or_else(abridged))
            }
            other => other,
        })
    }
}

fn finding(runner: &Runner, run: Recording, budget: &Budget) -> Option<Finding> {
    match run.run.outcome {
        Outcome::Failed(id) => Some(Finding::Failure(smallest_failure(runner, run, id, budget))),
        Outcome::Cut(id) => Some(Finding::Cut(runner.cfg.checks[id].site.span)),
        Outcome::Unmodelled { check, span, what } => {
            Some(Finding::Unmodelled { check, span, what })
        }
        _ => None,
    }
}
