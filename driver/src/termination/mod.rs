//! Whether the cycles of a graph end: a measure is learnt from runs, and then proved like any check.
//! A run that refutes it teaches the next one.

mod endless;
mod learn;
mod samples;

use std::collections::BTreeSet;
use std::sync::Arc;

use encoder::termination::{Cycle, Feature, Measure, cycles, features, relevant, with_measures};
use encoder::{Encoding, Goals, Precision};
use engine::{Budget, Proof, Work};
use frontend::Span;
use frontend::cfg::{Cfg, CheckId, ClauseKind, Demand, LoopKind, VarId};

use crate::finding::Finding;
use crate::search::Search;
use crate::tuning::{FIRST_SAMPLED_RUNS, MORE_SAMPLED_RUNS, REFUTED_MEASURES, SEARCH_OF_MEASURE};
use crate::{Failure, Settings, Variant};
use learn::{Guess, learn};
use samples::Sampler;

pub(crate) enum Ending {
    /// The proof is about the graph with the checks of the variants.
    Shown { cfg: Arc<Cfg>, encoding: Arc<Encoding>, proof: Proof, variants: Vec<Variant> },
    /// A run that never ends, or that breaks a variant of the user's.
    Refuted(Arc<Cfg>, Failure),
    /// A run gets to a call that was not inlined.
    Cut,
    /// This cycle was not shown to end.
    Open(Span),
}

/// A cycle that has to end.
struct Task {
    cycle: Cycle,
    demand: Demand,
    features: Vec<Feature>,
    /// The variables that decide what a run does in it.
    relevant: BTreeSet<VarId>,
    guess: Option<Guess>,
    /// The guesses that failed without a reason to learn from, and those that ran out of time.
    refuted: Vec<Guess>,
    postponed: Vec<Guess>,
    is_proved: bool,
}

/// The cycles that some demand is about, each with the most certain one.
fn demanded(cfg: &Cfg) -> Vec<(Cycle, Demand)> {
    let demand = |cycle: Cycle| {
        let calls: Vec<_> =
            std::iter::successors(Some(cycle.site.call), |call| Some(cfg.calls[(*call)?].caller))
                .collect();
        let demand = cfg
            .demands
            .iter()
            .filter(|own| calls.contains(&own.call))
            .max_by_key(|own| own.is_certain);
        Some((cycle, *demand?))
    };
    cycles(cfg).into_iter().filter_map(demand).collect()
}

/// Where the cycles are that have to end.
pub(crate) fn places(cfg: &Cfg) -> Vec<Span> {
    demanded(cfg).into_iter().map(|own| own.0.site.span).collect()
}

/// Whether some cycle has to end that no `loop variant` speaks for.
pub(crate) fn needs_measures(cfg: &Cfg) -> bool {
    !cfg.demands.is_empty() && demanded(cfg).iter().any(|own| !own.0.has_variant(cfg))
}

pub(crate) struct Prover<'a> {
    cfg: &'a Cfg,
    /// They have the check of termination.
    settings: &'a Settings,
    budget: &'a Budget,
    tasks: Vec<Task>,
    sampler: Sampler,
}

/// What came of some guesses.
enum Attempt {
    Settled(Ending),
    Refuted(usize, Failure),
    Undecided,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(cfg: &'a Cfg, settings: &'a Settings, budget: &'a Budget) -> Self {
        let task = |(cycle, demand): (Cycle, Demand)| {
            let (guess, refuted, postponed, is_proved) = Default::default();
            let (features, relevant) = (features(cfg, &cycle), relevant(cfg, &cycle));
            Task { features, relevant, cycle, demand, guess, refuted, postponed, is_proved }
        };
        let tasks: Vec<_> =
            demanded(cfg).into_iter().filter(|own| !own.0.has_variant(cfg)).map(task).collect();
        Prover { cfg, settings, budget, sampler: Sampler::new(tasks.len()), tasks }
    }

    pub(crate) fn decide(mut self) -> Ending {
        self.sample(FIRST_SAMPLED_RUNS);
        let (mut allowance, mut patience, mut refutations) = (SEARCH_OF_MEASURE, 2, 0);
        let mut has_sought_endless = false;
        loop {
            let lacking = (0..self.tasks.len()).find(|&at| !self.guess(at));
            let doubted = lacking.or_else(|| self.tasks.iter().position(|own| !own.is_proved));
            let span = doubted.map_or(Span::default(), |at| self.tasks[at].cycle.site.span);
            let is_stuck =
                lacking.is_some() || self.tasks.iter().any(|own| own.postponed.len() >= patience);
            if (is_stuck || refutations == REFUTED_MEASURES)
                && !std::mem::replace(&mut has_sought_endless, true)
                && let Some(ending) = self.endless_run(SEARCH_OF_MEASURE)
            {
                return ending;
            }
            if self.budget.is_stopped() {
                return Ending::Open(span);
            }
            if is_stuck {
                if lacking.is_some_and(|at| self.tasks[at].postponed.is_empty()) {
                    return self.endless_run(Work::MAX).unwrap_or(Ending::Open(span));
                }
                self.tasks
                    .iter_mut()
                    .filter(|own| !own.is_proved)
                    .for_each(|own| (own.guess, own.postponed) = (None, Vec::new()));
                (allowance, patience) = (allowance.saturating_mul(4), patience + 1);
                continue;
            }
            // All at once is quickest. Only where that fails does each get a search of its own.
            let is_alone = self.tasks.iter().any(|own| !own.postponed.is_empty() || own.is_proved);
            let alone = doubted.filter(|_| is_alone && self.tasks.len() > 1);
            let chosen: Vec<_> = alone.map_or((0..self.tasks.len()).collect(), |only| vec![only]);
            match self.attempt(&chosen, if doubted.is_some() { allowance } else { Work::MAX }) {
                Attempt::Settled(Ending::Shown { .. }) if alone.is_some() => {
                    self.tasks[chosen[0]].is_proved = true
                }
                Attempt::Settled(ending) => return ending,
                Attempt::Refuted(at, failure) => {
                    refutations += 1;
                    self.learn_from(at, &failure);
                }
                Attempt::Undecided if doubted.is_none() => {
                    return Ending::Open(
                        self.tasks.first().map_or(span, |own| own.cycle.site.span),
                    );
                }
                Attempt::Undecided if chosen.len() > 1 => self.try_each(allowance),
                Attempt::Undecided => self.postpone(chosen[0]),
            }
        }
    }

    /// Finds the first cycle whose guess resists.
    fn try_each(&mut self, allowance: Work) {
        for at in 0..self.tasks.len() {
            match self.attempt(&[at], allowance) {
                Attempt::Settled(Ending::Shown { .. }) => self.tasks[at].is_proved = true,
                Attempt::Refuted(_, failure) => return self.learn_from(at, &failure),
                _ => return self.postpone(at),
            }
        }
    }

    fn postpone(&mut self, at: usize) {
        let task = &mut self.tasks[at];
        task.postponed.extend(task.guess.take());
        self.sample(MORE_SAMPLED_RUNS);
    }

    fn learn_from(&mut self, at: usize, failure: &Failure) {
        self.sampler.repeat(self.cfg, self.settings.checks, &self.tasks, failure);
        let task = &mut self.tasks[at];
        let guess = task.guess.take();
        task.refuted.extend(guess.filter(|own| own.fits(&self.sampler.turns[at])));
        self.sample(MORE_SAMPLED_RUNS);
    }

    fn sample(&mut self, runs: u64) {
        self.sampler.sample(self.cfg, self.settings.checks, &self.tasks, runs, self.budget);
    }

    /// Sees to it that a cycle has a guess which fits its samples, if there is any.
    fn guess(&mut self, at: usize) -> bool {
        let (task, turns) = (&mut self.tasks[at], &self.sampler.turns[at]);
        if !task.is_proved && task.guess.as_ref().is_none_or(|own| !own.fits(turns)) {
            let barred: Vec<_> = task.refuted.iter().chain(&task.postponed).collect();
            task.guess =
                learn(&task.features, turns, self.sampler.constants(), &barred, self.budget);
        }
        task.guess.is_some()
    }

    fn attempt(&self, chosen: &[usize], allowance: Work) -> Attempt {
        let measure = |&at: &usize| {
            let task = &self.tasks[at];
            Some((&task.cycle, task.guess.as_ref()?.measure(&task.features)))
        };
        let measures: Vec<_> = chosen.iter().filter_map(measure).collect();
        let (cfg, checks) = with_measures(self.cfg, &measures);
        let is_given = |id: CheckId| {
            let clause = cfg.clause_at(cfg.checks[id].site.span);
            clause
                .is_some_and(|own| matches!(own.kind, ClauseKind::Variant | ClauseKind::Decreases))
        };
        let goals = Goals::new(&cfg, self.settings.checks);
        let goals = goals
            .only(|id| checks.contains(&id) || is_given(id) || cfg.checks[id].kind.is_cutoff());
        let cfg = Arc::new(cfg);
        Attempt::Settled(match self.search(&cfg, &goals, allowance) {
            Some(Finding::Proof(encoding, proof)) => {
                let variants = measures
                    .iter()
                    .map(|(cycle, measure)| variant(&encoding, cycle, measure))
                    .collect();
                Ending::Shown { cfg, encoding, proof, variants }
            }
            Some(Finding::Failure(failure)) => {
                match checks.iter().position(|&own| own == failure.check) {
                    Some(place) => return Attempt::Refuted(chosen[place], failure),
                    None => Ending::Refuted(cfg, failure),
                }
            }
            Some(Finding::Cut(_)) => Ending::Cut,
            _ => return Attempt::Undecided,
        })
    }

    fn search(&self, cfg: &Arc<Cfg>, goals: &Goals, allowance: Work) -> Option<Finding> {
        let budget = &self.budget.limited(allowance);
        let search = Search::new(cfg, self.settings, &|_, _| {}, budget).ok()?;
        match cfg.is_summarised {
            true => search.summarise(goals, Precision::default(), budget),
            false => Some(search.decide(goals, budget)?.0),
        }
    }
}

fn variant(encoding: &Encoding, cycle: &Cycle, measure: &Measure) -> Variant {
    let kind = cycle.id.map(|id| encoding.cfg.loops[id].kind);
    let is_recursion = matches!(kind, Some(LoopKind::Procedure | LoopKind::TailCall));
    let (text, is_acsl) = match measure {
        Measure::Turns(most) if is_recursion => (format!("at most {most} nested calls"), false),
        Measure::Turns(most) => (format!("at most {most} turns"), false),
        Measure::Falls(parts) => {
            let (texts, are_acsl): (Vec<_>, Vec<_>) =
                parts.iter().map(|own| encoding.spell(cycle.id, own)).unzip();
            (texts.join(", then "), are_acsl == [true])
        }
    };
    let is_count = matches!(measure, Measure::Turns(_));
    Variant { span: cycle.site.span, call: cycle.site.call, is_recursion, text, is_acsl, is_count }
}
