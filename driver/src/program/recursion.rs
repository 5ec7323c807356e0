//! If some run gets to a call that was not inlined, two searches start. One looks for a proof with
//! the recursive functions as procedures. The other inlines them ever deeper, which finds bugs.

use std::sync::{Arc, OnceLock};

use encoder::{Goals, Precision};
use engine::{Budget, Contender, Strategy, Work};
use frontend::Span;
use frontend::cfg::Cfg;

use super::{Question, analysis};
use crate::finding::{Finding, Found};
use crate::places::Statuses;
use crate::search::Search;
use crate::strategies::SUMMARY;
use crate::tuning::{
    INLINING_WORK, MAX_DEEPENED_CALLS, MAX_DEEPENED_COST, MAX_DEEPENED_EDGES, SEARCH_BESIDE_CUTOFF,
    SEARCH_OF_SUMMARY, SEARCH_OF_WRAPPING, WRAPPING_DELAY,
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
    pub(super) fn deepen(&self, inlining: Inlining) -> Analysis {
        self.deepen_from(inlining, None)
    }

    /// `culprit` is the latest call that was found to recurse too deeply.
    fn deepen_from(&self, mut inlining: Inlining, mut culprit: Option<Span>) -> Analysis {
        let budget = self.budget;
        // A depth at which nothing fails.
        let mut cleared = 0;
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
                (cutoff @ Some((Finding::Unmodelled { .. }, _)), _) => {
                    return conclude(beside_cutoff().filter(is_failure).or(cutoff), inlining);
                }
                (finding, _) => return conclude(finding, inlining),
            };
            if culprit.replace(span).is_none()
                && let Some(procedures) = self.with_procedures()
            {
                return self.beside_summaries(&procedures, inlining, span);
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

    /// A proof of a program that is too large to inline, with one copy of each function that is
    /// called from several places. No failure can be shown, since that graph cannot be run.
    pub(super) fn with_shared_functions(&self) -> Option<Analysis> {
        let usual = self.options.clone();
        let options =
            encoder::Options { summarises_recursion: true, shares_functions: true, ..usual };
        let cfg = self.may_summarise().then(|| self.graph(&options).ok())??;
        self.by_summaries(&cfg, Precision::default(), Work::MAX)
    }

    fn may_summarise(&self) -> bool {
        !self.settings.leaves_out(SUMMARY) && !self.settings.given_only
    }

    /// The graph in which recursive functions are procedures, if there are any that can be.
    fn with_procedures(&self) -> Option<Arc<Cfg>> {
        self.may_summarise()
            .then(|| self.flatten(FIRST_DEPTH, true))?
            .filter(|cfg| cfg.is_summarised)
    }

    fn beside_summaries(
        &self,
        procedures: &Arc<Cfg>,
        inlining: Inlining,
        culprit: Span,
    ) -> Analysis {
        if self.settings.engine != Strategy::Auto {
            // One engine is told of as it runs, so its searches come one after the other.
            let proved = self.by_summaries(procedures, Precision::default(), SEARCH_OF_SUMMARY);
            return proved.unwrap_or_else(|| self.deepen_from(inlining, Some(culprit)));
        }
        let (first, undecided) = (inlining.cfg.clone(), OnceLock::new());
        let deepen = |budget: &Budget| {
            let analysis = Question { budget, ..*self }.deepen_from(inlining, Some(culprit));
            match analysis.verdict {
                Verdict::Unknown(_) | Verdict::Refused(_) => undecided.set(analysis).err(),
                _ => Some(analysis),
            }
        };
        let summarise = |precision, work| {
            move |budget: &Budget| {
                Question { budget, ..*self }.by_summaries(procedures, precision, work)
            }
        };
        let decided = self.budget.race(vec![
            // Deep inlining needs the stack of this thread, which goes to the first contender.
            Contender::new(1, deepen),
            Contender::new(3, summarise(Precision::default(), SEARCH_OF_SUMMARY)),
            Contender::new(1, summarise(Precision::wrapping(), SEARCH_OF_WRAPPING))
                .after(WRAPPING_DELAY),
        ]);
        let decided =
            decided.or_else(|| self.by_summaries(procedures, Precision::default(), Work::MAX));
        decided.or(undecided.into_inner()).unwrap_or_else(|| {
            let verdict = Reason::Recursion { span: culprit, depth: 0 }.into();
            analysis(self.settings, first, verdict, Statuses::new())
        })
    }

    /// A proof for every depth at once.
    fn by_summaries(&self, cfg: &Arc<Cfg>, precision: Precision, work: Work) -> Option<Analysis> {
        let budget = &self.budget.limited(work);
        let search = Search::new(cfg, self.settings, self.listener, budget).ok()?;
        let goals = Goals::new(cfg, self.settings.checks);
        let finding = search.summarise(&goals, precision, budget)?;
        Some(self.conclude(&search, &goals, Some((finding, SUMMARY))))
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
