//! The search on a program whose loops have invariants of the user's.

use std::sync::Arc;

use encoder::{Goals, Precision, translate};
use engine::Budget;
use frontend::cfg::LoopKind;

use crate::finding::{Finding, Found};
use crate::marking::{Marks, Review, mark};
use crate::search::Search;
use crate::strategies::GIVEN;
use crate::tuning::{MARKING, SEARCH_BEFORE_MARKING};

impl Search<'_> {
    /// Like [`Search::decide`], but marks the given invariants too: at once, in case they are enough;
    /// after a short search, so that there is something to say if the long one runs out of time;
    /// and with all the background that a proof provides.
    pub(crate) fn review(&self, goals: &Goals, budget: &Budget) -> (Option<Found>, Vec<Review>) {
        let is_strict = self.settings.given_only;
        if !is_strict && self.cfg.loops.values().all(|own| own.given.is_empty()) {
            return (self.decide(goals, budget), Vec::new());
        }
        let (proof, mut reviews) = self.marks(goals, None, budget).unwrap_or_default();
        if proof.is_some() {
            return (proof, reviews);
        }
        // Until the search has found the other loops' invariants, a fault may lie with those.
        if self.cfg.loops.values().any(|own| own.given.is_empty() && own.kind != LoopKind::Hidden) {
            reviews.clear();
        }
        let short = budget.limited(SEARCH_BEFORE_MARKING);
        for allowance in [&short, budget] {
            let finding = self.decide(goals, allowance);
            if !matches!(finding, None | Some((Finding::Proof(..), _))) {
                return (finding, Vec::new());
            }
            let mut marked = None;
            if let Some((proof, own)) = self.marks(goals, finding.as_ref(), budget) {
                (marked, reviews) = (proof, own);
            }
            match (finding, marked) {
                (Some(_), None) if is_strict => break,
                (Some(finding), _) | (None, Some(finding)) => return (Some(finding), reviews),
                (None, None) if is_strict || !short.is_stopped() => break,
                (None, None) => {}
            }
        }
        (None, reviews)
    }

    /// Marks on the exact system, so that the states which are shown are states of the C program.
    fn marks(
        &self,
        goals: &Goals,
        finding: Option<&Found>,
        budget: &Budget,
    ) -> Option<(Option<Found>, Vec<Review>)> {
        let budget = budget.limited(MARKING);
        let mut found = self.progress.established();
        if let Some((Finding::Proof(encoding, proof), _)) = finding {
            found.extend(encoding.by_loop(proof.invariant()));
        }
        let exact =
            translate(&self.program, &goals.itemised(), &Precision::exact(), &[], &budget).ok()?;
        let Marks { mut reviews, proof } =
            mark(&exact, &found, self.settings.given_only, &budget).ok()?;
        reviews.iter_mut().for_each(|review| review.is_true = finding.is_some() || proof.is_some());
        Some((proof.map(|proof| (Finding::Proof(Arc::new(exact), proof), GIVEN)), reviews))
    }
}
