//! The engine's entry point: which searches run, and how they share what they find.

use crate::bmc::bmc;
use crate::budget::{Budget, Contender};
use crate::check::{Flaw, Refusal, rehearse};
use crate::established::Established;
use crate::event::Observer;
use crate::guess::{Task, guess, guess_summaries};
use crate::outcome::Outcome;
use crate::quic3::{QGen, quic3};
use crate::system::{Invariant, Pc, Step, System, Trace};
use crate::tuning::{
    BMC_DELAY, BMC_SHARE, GUESS_SHARE, LEAD_PER_LOCATION, LONGEST_LEAD, OPENING_SHARE, QUIC3_DELAY,
    QUIC3_SHARE, SUMMARIES_DELAY, SUMMARIES_SHARE, Work,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Guessed lemmas, Quic3 and bounded model checking together.
    #[default]
    Auto,
    /// The paper's algorithm alone.
    Quic3,
    Bmc,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub strategy: Strategy,
    pub qgen: QGen,
    /// Lemmas worth trying. They are checked like any other guess.
    pub hints: Invariant,
    /// Whether Quic3 has a head start. It is quicker on easy systems, but guessed lemmas read better.
    pub opens_with_quic3: bool,
}

pub fn solve(system: &System, options: &Options, budget: &Budget, observer: Observer) -> Outcome {
    solve_with(&Established::default(), system, options, budget, observer)
}

/// Starts from the lemmas that other calls on the same `system` have established, and adds to them.
pub fn solve_with(
    known: &Established,
    system: &System,
    options: &Options,
    budget: &Budget,
    observer: Observer,
) -> Outcome {
    let task = Task { system, hints: &options.hints, known, observer };
    let guess = |budget: &Budget| guess(task, budget).ok()?;
    let summarise = |budget: &Budget| guess_summaries(task, budget).ok()?;
    let quic3 = |budget: &Budget| quic3(system, options.qgen, known, budget, observer).ok()?;
    let bmc = |budget: &Budget| bmc(system, budget, observer).ok()?;
    let outcome = match options.strategy {
        Strategy::Quic3 => quic3(budget),
        Strategy::Bmc if system.has_calls() => None,
        Strategy::Auto if system.has_calls() => {
            let has_arrays =
                system.locations.iter().flat_map(|at| &at.vars).any(|var| var.sort().is_array());
            let share = if has_arrays { SUMMARIES_SHARE } else { 1 };
            budget.race(vec![
                Contender::new(1, quic3),
                Contender::new(share, summarise).after(SUMMARIES_DELAY),
            ])
        }
        Strategy::Bmc => bmc(budget),
        Strategy::Auto if system.pcs().all(|pc| pc <= Pc::BAD) => without_loops(system, budget),
        Strategy::Auto if options.opens_with_quic3 => {
            // Each search takes longer on a chain of loops, so the head start grows with it.
            let lead = LONGEST_LEAD.min(LEAD_PER_LOCATION * (system.locations.len() as Work - 1));
            budget.race(vec![
                Contender::new(OPENING_SHARE, quic3),
                Contender::new(GUESS_SHARE, guess).after(lead),
                Contender::new(BMC_SHARE, bmc).after(lead),
            ])
        }
        Strategy::Auto => budget.race(vec![
            Contender::new(GUESS_SHARE, guess),
            Contender::new(QUIC3_SHARE, quic3).after(QUIC3_DELAY),
            Contender::new(BMC_SHARE, bmc).after(BMC_DELAY),
        ]),
    };
    outcome.unwrap_or(Outcome::Unknown)
}

/// There is no invariant to find, so the checker's own queries decide.
fn without_loops(system: &System, budget: &Budget) -> Option<Outcome> {
    match rehearse(system, &Invariant::default(), budget) {
        Ok(claim) => Some(Outcome::Safe(claim)),
        Err(Refusal::Rejected(Flaw::Broken { transition, before, .. })) => {
            Some(Outcome::Unsafe(Trace { steps: vec![Step { transition, values: before }] }))
        }
        Err(Refusal::Undecided(Some(_))) => bmc(system, budget, &|_| {}).ok()?,
        Err(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::tests::{budget, figure_1, twice};

    #[test]
    fn quic3_finds_a_summary_or_a_tree_of_calls() {
        let options = Options { strategy: Strategy::Quic3, ..Options::default() };
        let outcome = |bad| solve(&twice(bad), &options, &budget(), &|_| {});
        assert!(matches!(outcome(-3), Outcome::Safe(_)));
        let Outcome::Unsafe(Trace { steps }) = outcome(6) else { panic!("no counterexample") };
        assert_eq!(Vec::from_iter(steps.iter().map(|step| step.transition.0)), [0, 1, 1, 1, 2]);
    }

    #[test]
    fn a_later_call_starts_from_the_lemmas_of_an_earlier_one() {
        let system = figure_1();
        let queries = |known: &Established, strategy| {
            let (options, budget) = (Options { strategy, ..Options::default() }, budget());
            let outcome = solve_with(known, &system, &options, &budget, &|_| {});
            assert!(matches!(outcome, Outcome::Safe(_)), "{outcome:?}");
            budget.queries()
        };
        let known = Established::default();
        let first = queries(&known, Strategy::Auto);
        assert!(queries(&known, Strategy::Auto) < first);
        let alone = queries(&Established::default(), Strategy::Quic3);
        assert!(queries(&known, Strategy::Quic3) < alone);
    }
}
