//! Tries a summary of recursion. Failing that, inlines it ever deeper, while some run gets to a
//! call that was not inlined.

use std::sync::Arc;

use encoder::Goals;
use frontend::cfg::Cfg;

use super::{Question, analysis};
use crate::finding::{Finding, Found};
use crate::places::Statuses;
use crate::search::Search;
use crate::strategies::SUMMARY;
use crate::tuning::{
    INLINING_WORK, MAX_DEEPENED_CALLS, MAX_DEEPENED_COST, MAX_DEEPENED_EDGES, SEARCH_BESIDE_CUTOFF,
    SEARCH_OF_SUMMARY,
};
use crate::{Analysis, Reason, Status, Verdict};

pub(super) const FIRST_DEPTH: u32 = 1;

/// The graph at one depth of recursion.
pub(super) struct Inlining {
    cfg: Arc<Cfg>,
    depth: u32,
    /// How much deeper the next one is.
    stride: u32,
}

impl Inlining {
    pub(super) fn first(cfg: Arc<Cfg>) -> Inlining {
        Inlining { cfg, depth: FIRST_DEPTH, stride: 1 }
    }
}

impl Question<'_> {
    pub(super) fn deepen(&self, mut inlining: Inlining) -> Analysis {
        let budget = self.budget;
        // The latest call that was found to recurse too deeply, and a depth at which nothing fails.
        let (mut culprit, mut cleared) = (None, 0);
        loop {
            let (cfg, depth) = (inlining.cfg.clone(), inlining.depth);
            let Ok(search) = Search::new(&cfg, self.settings, self.listener, budget) else {
                let reason = culprit.map(|span| Reason::Recursion { span, depth: cleared });
                let verdict = reason.unwrap_or(Reason::Stopped).into();
                return analysis(self.settings, cfg.clone(), verdict, Statuses::new());
            };
            let goals = Goals::new(&cfg, self.settings.checks);
            let modelled = goals.without_cutoffs(&cfg);
            let beside_cutoff = || search.decide(&modelled, &budget.limited(SEARCH_BESIDE_CUTOFF));
            let (finding, reviews) = search.review(&goals, budget);
            let conclude = |finding, inlining| {
                let mut analysis = self.conclude(&search, &goals, finding);
                analysis.reviews.extend(reviews);
                self.complete(analysis, inlining)
            };
            let span = match (finding, culprit) {
                (Some((Finding::Cut(span), _)), _) | (None, Some(span)) => span,
                (cutoff @ Some((Finding::Unmodelled(_), _)), _) => {
                    return conclude(beside_cutoff().filter(is_failure).or(cutoff), inlining);
                }
                (finding, _) => return conclude(finding, inlining),
            };
            if culprit.replace(span).is_none()
                && let Some(analysis) = self.by_summary()
            {
                return analysis;
            }
            let mut finding = beside_cutoff();
            let is_over = !matches!(finding, None | Some((Finding::Proof(..), _)));
            let deeper = if is_over { None } else { self.deeper(&inlining) };
            if deeper.is_none() {
                finding = finding.or_else(|| search.decide(&modelled, budget));
            }
            match finding {
                Some((Finding::Proof(..), _)) => cleared = depth,
                Some(_) => return conclude(finding, inlining),
                None => {}
            }
            let Some(deeper) = deeper else {
                let unknown = search.progress.unknown(Reason::Recursion { span, depth: cleared });
                return analysis(
                    self.settings,
                    cfg.clone(),
                    Verdict::Unknown(unknown),
                    Statuses::new(),
                );
            };
            inlining = deeper;
        }
    }

    /// A proof for every depth at once, if a short search finds one that needs to know nothing
    /// of what the recursive calls return or write.
    fn by_summary(&self) -> Option<Analysis> {
        if self.settings.leaves_out(SUMMARY) {
            return None;
        }
        let cfg = self.flatten(FIRST_DEPTH, true).filter(|cfg| cfg.is_summarised)?;
        let budget = self.budget.limited(SEARCH_OF_SUMMARY);
        let search = Search::new(&cfg, self.settings, &|_, _| {}, &budget).ok()?;
        let goals = Goals::new(&cfg, self.settings.checks);
        let (Some((proof @ Finding::Proof(..), _)), reviews) = search.review(&goals, &budget)
        else {
            return None;
        };
        Some(Analysis { reviews, ..self.conclude(&search, &goals, Some((proof, SUMMARY))) })
    }

    /// Nothing past the limits of size or time.
    fn deeper(&self, Inlining { cfg, depth, stride }: &Inlining) -> Option<Inlining> {
        let edges = cfg.graph.edge_count();
        let is_costly = edges >= MAX_DEEPENED_EDGES || edges * *depth as usize >= MAX_DEEPENED_COST;
        if *depth >= MAX_DEEPENED_CALLS || is_costly {
            return None;
        }
        let depth = MAX_DEEPENED_CALLS.min(depth + stride);
        let cfg = self.flatten(depth, false)?;
        self.budget.spend(cfg.graph.edge_count() as u64 * INLINING_WORK).ok()?;
        // Where each call makes several, the graph grows too fast for the depth to double.
        let stride = if cfg.graph.edge_count() <= 2 * edges { depth } else { stride.div_ceil(2) };
        Some(Inlining { cfg, depth, stride })
    }

    /// With `--keep-going`, a failure is no reason to stop while other checks need more depth.
    fn complete(&self, mut best: Analysis, mut inlining: Inlining) -> Analysis {
        let undecided = |analysis: &Analysis| {
            analysis.checks.iter().filter(|check| check.status == Status::Undecided).count()
        };
        while self.settings.keep_going
            && matches!(best.verdict, Verdict::Unsafe(_))
            && undecided(&best) > 0
            && inlining.cfg.is_cut()
            && let Some(deeper) = self.deeper(&inlining)
        {
            inlining = deeper;
            let cfg = &inlining.cfg;
            let Ok(search) = Search::new(cfg, self.settings, self.listener, self.budget) else {
                break;
            };
            let goals = Goals::new(cfg, self.settings.checks);
            let finding = search.decide(&goals.without_cutoffs(cfg), self.budget);
            let Some(failure) = finding.filter(is_failure) else { break };
            best = std::cmp::min_by_key(
                best,
                self.conclude(&search, &goals, Some(failure)),
                undecided,
            );
        }
        best
    }
}

fn is_failure((finding, _): &Found) -> bool {
    matches!(finding, Finding::Failure(_))
}
