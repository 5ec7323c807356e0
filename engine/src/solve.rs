//! The engine's entry point: which searches run, and how they share what they find.

use crate::bmc::bmc;
use crate::budget::{Budget, Contender};
use crate::check::{Flaw, Proof, check};
use crate::event::{Event, Observer};
use crate::guess::guess;
use crate::quic3::quic3;
use crate::system::{Invariant, Pc, Step, System, Trace};
use crate::tuning::{BMC_DELAY, BMC_SHARE, GUESS_SHARE, QUIC3_DELAY, QUIC3_SHARE};
use std::sync::{Mutex, PoisonError};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Guessed lemmas, Quic3 and bounded model checking together.
    #[default]
    Auto,
    /// The paper's algorithm alone.
    Quic3,
    Bmc,
}

/// Which quantified generalisations Quic3 uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum QGen {
    Off,
    Simple,
    #[default]
    All,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub strategy: Strategy,
    pub qgen: QGen,
    /// Lemmas worth trying. They are checked like any other guess.
    pub hints: Invariant,
}

#[derive(Clone, Debug)]
pub enum Outcome {
    Safe(Proof),
    Unsafe(Trace),
    /// The budget stopped or every search gave up. The events tell what is known.
    Unknown,
    /// A search claimed an invariant that the checker rejects: a fault of ours.
    Rejected(Flaw),
}

pub fn solve(system: &System, options: &Options, budget: &Budget, observer: Observer) -> Outcome {
    let known = Mutex::new(Invariant::default());
    let publish = |proved: &Invariant| {
        let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
        for (pc, lemma) in proved.iter() {
            if !known[pc].contains(&lemma) {
                known[pc].push(lemma);
                observer(Event::Established { pc, lemma });
            }
        }
    };
    // The checker may miss an instance on which a guessed lemma rests. That is no fault.
    let is_final = |outcome: &Outcome| match outcome {
        Outcome::Rejected(Flaw::Broken { lemma, .. }) => {
            let known = known.lock().unwrap_or_else(PoisonError::into_inner);
            known.iter().all(|(_, guessed)| guessed != *lemma)
        }
        _ => true,
    };
    let guess = |budget: &Budget| guess(system, &options.hints, budget, &publish).ok().flatten();
    let quic3 =
        |budget: &Budget| quic3(system, options.qgen, &known, budget, observer).ok().flatten();
    let bmc = |budget: &Budget| bmc(system, budget, observer).ok().flatten();
    let outcome = match options.strategy {
        Strategy::Quic3 => quic3(budget),
        Strategy::Bmc => bmc(budget),
        Strategy::Auto if system.pcs().all(|pc| pc <= Pc::BAD) => without_loops(system, budget),
        Strategy::Auto => budget.race(vec![
            Contender::new(GUESS_SHARE, guess),
            Contender::new(QUIC3_SHARE, |budget| quic3(budget).filter(is_final)).after(QUIC3_DELAY),
            Contender::new(BMC_SHARE, bmc).after(BMC_DELAY),
        ]),
    };
    outcome.unwrap_or(Outcome::Unknown)
}

/// There is no invariant to find, so the checker's own queries decide.
fn without_loops(system: &System, budget: &Budget) -> Option<Outcome> {
    match check(system, &Invariant::default(), budget) {
        Ok(proof) => Some(Outcome::Safe(proof)),
        Err(Flaw::Broken { .. }) if system.has_formulas() => bmc(system, budget, &|_| {}).ok()?,
        Err(Flaw::Broken { transition, before, .. }) => {
            Some(Outcome::Unsafe(Trace { steps: vec![Step { transition, values: before }] }))
        }
        Err(_) => None,
    }
}
