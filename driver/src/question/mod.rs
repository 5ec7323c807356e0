//! The entry points for C programs: from the syntax tree to the analysis.

mod recursion;

use std::sync::Arc;

use encoder::{Encoding, Goals, Precision, Prepared, translate};
use engine::{Budget, Stopped};
use frontend::cfg::Cfg;
use frontend::graph::Program;
use frontend::read::Unit;
use frontend::{Diagnostic, Error, Property, Sources};

use crate::bugs::Runner;
use crate::finding::Finding;
use crate::marking::refuted;
use crate::places::{Place, Statuses, place};
use crate::progress::Progress;
use crate::readable::readable;
use crate::search::Search;
use crate::vacuity::Vacuity;
use crate::{
    Analysis, Caveat, CheckStatus, Observer, Reason, Safe, Settings, Status, Verdict, keep_going,
    vacuity,
};
use recursion::Inlining;

/// A program and what is asked about it.
struct Question<'a> {
    unit: &'a Unit,
    program: Program,
    settings: &'a Settings,
    budget: &'a Budget,
}

/// The graph of a program, as `verify` first sees it.
pub fn lower(
    unit: &Unit,
    sources: &Sources,
    settings: &Settings,
    budget: &Budget,
) -> Result<Arc<Cfg>, Diagnostic> {
    let question = Question::new(unit, sources, settings, budget);
    question.and_then(|question| question.flatten(Inlining::FIRST_DEPTH, false)).map_err(|error| {
        match error {
            Error::Refused(refusal) | Error::TooLarge(refusal) => refusal,
            Error::Stopped => out_of_time(Stopped),
        }
    })
}

/// The system that is safe exactly if the program is.
pub fn encode(
    cfg: &Arc<Cfg>,
    settings: &Settings,
    budget: &Budget,
) -> Result<Encoding, Diagnostic> {
    let program = Prepared::new(Cfg::clone(cfg), budget).map_err(out_of_time)?;
    let goals = Goals::new(cfg, settings.checks);
    translate(&Arc::new(program), &goals, &Precision::exact(), &[], budget).map_err(out_of_time)
}

fn out_of_time(_: Stopped) -> Diagnostic {
    Diagnostic::new("a limit was reached before the program was encoded")
}

/// Decides a program. The error is a refusal to lower it.
pub fn verify(
    unit: &Unit,
    sources: &Sources,
    settings: &Settings,
    budget: &Budget,
    observer: Observer,
) -> Result<Analysis, Diagnostic> {
    let analysis = Question::new(unit, sources, settings, budget).and_then(|question| {
        let cfg = question.flatten(Inlining::FIRST_DEPTH, false)?;
        Ok(question.deepen(Inlining::first(cfg), observer))
    });
    match analysis {
        Ok(analysis) => Ok(analysis),
        Err(Error::Refused(refusal) | Error::TooLarge(refusal)) => Err(refusal),
        Err(Error::Stopped) => Ok(unexamined(settings, Arc::default(), Reason::Stopped)),
    }
}

impl<'a> Question<'a> {
    fn new(
        unit: &'a Unit,
        sources: &Sources,
        settings: &'a Settings,
        budget: &'a Budget,
    ) -> Result<Self, Error> {
        let Settings { property, data_model, .. } = settings.clone();
        let options = frontend::Options { data_model, property };
        let program = frontend::lower(unit, sources, &options, &|| budget.is_stopped())?;
        Ok(Question { unit, program, settings, budget })
    }

    fn flatten(&self, recursion_depth: u32, summarises_recursion: bool) -> Result<Arc<Cfg>, Error> {
        let Settings { property, entry, .. } = self.settings.clone();
        let options = encoder::Options { entry, recursion_depth, summarises_recursion, property };
        encoder::flatten(&self.program, &options, &|| self.budget.is_stopped()).map(Arc::new)
    }

    fn conclude(&self, search: &Search, goals: &Goals, finding: Option<Finding>) -> Analysis {
        let (mut statuses, mut vacuity) = (Statuses::new(), Vacuity::default());
        let mut cfg = search.cfg;
        let tracks =
            matches!(self.settings.property, Some(Property::MemorySafety { tracks: true, .. }));
        let verdict = match finding {
            Some(Finding::Proof(..)) if tracks && cfg.allocation.is_some() => {
                let reason = Reason::Leaks(cfg.allocation.unwrap_or_default());
                Verdict::Unknown(Progress::default().unknown(reason))
            }
            Some(Finding::Proof(encoding, proof)) => {
                let proof = readable(&encoding.system, proof, &*encoding, self.budget);
                vacuity = vacuity::examine(search, |_| true, self.budget);
                let invariants = encoding.invariants(proof.invariant());
                Verdict::Safe(Safe { invariants, encoding, proof })
            }
            Some(Finding::Failure(failure)) => {
                let mut failures = vec![failure];
                if self.settings.keep_going {
                    statuses = keep_going::decide_rest(search, goals, &mut failures, self.budget);
                    let holds = |place: &Place| statuses.get(place) == Some(&Status::Holds);
                    vacuity = vacuity::examine(search, holds, self.budget);
                }
                if failures.iter().any(|failure| failure.is_abridged) {
                    cfg = search.accelerated().unwrap_or(cfg);
                    let runner = Runner::new(cfg, goals.enabled);
                    failures.iter_mut().for_each(|failure| runner.adopt(failure));
                }
                failures.sort_by_key(|failure| place(search.cfg, failure.check));
                statuses
                    .extend(failures.iter().map(|f| (place(search.cfg, f.check), Status::Fails)));
                Verdict::Unsafe(failures)
            }
            Some(Finding::Unmodelled(refusal)) => Verdict::Refused(refusal),
            Some(Finding::Fault(fault)) => Verdict::Fault(fault),
            None if self.settings.given_only && !self.budget.is_stopped() => {
                Verdict::Unknown(Progress::default().unknown(Reason::NotGiven))
            }
            Some(Finding::Cut(_)) | None => {
                Verdict::Unknown(search.progress.unknown(search.progress.reason(self.budget)))
            }
        };
        statuses.extend(vacuity.statuses);
        let mut analysis = analysis(self.settings, cfg.clone(), verdict, statuses);
        if let Verdict::Safe(_) = analysis.verdict {
            let is_idle = analysis.checks.is_empty() && vacuity.caveats.is_empty();
            analysis.caveats = if is_idle { vec![Caveat::NothingToCheck] } else { vacuity.caveats };
            let removed = self.unit.removed_assertion.filter(|_| self.settings.property.is_none());
            analysis.caveats.splice(0..0, removed.map(Caveat::AssertionsRemoved));
        }
        analysis.warnings.splice(0..0, vacuity.warnings);
        analysis
    }
}

fn unexamined(settings: &Settings, cfg: Arc<Cfg>, reason: Reason) -> Analysis {
    let unknown = Progress::default().unknown(reason);
    analysis(settings, cfg, Verdict::Unknown(unknown), Statuses::new())
}

fn analysis(
    settings: &Settings,
    cfg: Arc<Cfg>,
    verdict: Verdict,
    mut statuses: Statuses,
) -> Analysis {
    let usual = if let Verdict::Safe(_) = verdict { Status::Holds } else { Status::Undecided };
    for (id, check) in cfg.checks.iter() {
        if settings.checks.contains(check.kind) {
            statuses.entry(place(&cfg, id)).or_insert(usual);
        }
    }
    let status = |((span, kind), status)| CheckStatus { kind, span, status };
    let checks: Vec<_> = statuses.into_iter().map(status).collect();
    let (assumptions, warnings) = (cfg.assumptions.clone(), cfg.warnings.clone());
    let failures = if let Verdict::Unsafe(failures) = &verdict { &failures[..] } else { &[] };
    let reviews = failures.iter().filter_map(|f| refuted(&cfg, settings.checks, f)).collect();
    Analysis { assumptions, cfg, verdict, checks, caveats: Vec::new(), warnings, reviews }
}
