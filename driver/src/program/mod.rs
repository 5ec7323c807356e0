//! From the syntax tree of a C program to its analysis.

mod ending;
mod modular;
mod parts;
mod recursion;
mod secondary;

use std::sync::Arc;

use encoder::{Calls, Entry, Goals, Precision, Prepared, translate};
use engine::{Budget, Stopped, System};
use frontend::cfg::{Cfg, CheckKind, ClauseKind};
use frontend::graph::Program;
use frontend::read::Unit;
use frontend::{Diagnostic, Error, Sources};

use crate::bugs::Runner;
use crate::finding::{Finding, Found};
use crate::marking::refuted;
use crate::observer::{Listener, observed};
use crate::places::{Place, Statuses, place};
use crate::readable::readable;
use crate::search::Search;
use crate::tuning::SEARCH_BESIDE_UNMODELLED;
use crate::vacuity::{self, Vacuity};
use crate::{
    Analysis, Caveat, CheckStatus, Failure, Observer, Proved, Reason, Safe, Settings, Status,
    Unknown, Unsafe, Verdict, keep_going,
};
use recursion::{FIRST_DEPTH, Inlining};

/// A program and what is asked about it.
struct Question<'a> {
    units: &'a [Unit],
    program: &'a Program,
    options: &'a encoder::Options,
    settings: &'a Settings,
    budget: &'a Budget,
    listener: Listener<'a>,
}

pub(crate) fn verify(
    units: &[Unit],
    sources: &Sources,
    settings: &Settings,
    budget: &Budget,
    observer: &dyn Observer,
) -> Analysis {
    let (program, options) = (lower(units, sources, settings, budget), &options(settings));
    observed(settings, budget, observer, |settings, budget, listener| {
        let program = match &program {
            Ok(program) => program,
            Err(error) => return unanswered(error.clone()),
        };
        let question = Question { units, program, options, settings, budget, listener };
        match encoder::plan(program, settings.entry.as_deref(), settings.is_modular) {
            Some(plan) => question.by_parts(settings.narrow(plan)),
            None => question.answer_as_whole(),
        }
    })
}

fn unanswered(error: Error) -> Analysis {
    match error {
        Error::Refused(refusal) | Error::TooLarge(refusal) => Verdict::Refused(refusal).into(),
        Error::Stopped => Verdict::from(Reason::Stopped).into(),
    }
}

pub(crate) fn graph(
    units: &[Unit],
    sources: &Sources,
    settings: &Settings,
    budget: &Budget,
) -> Result<Arc<Cfg>, Diagnostic> {
    graph_with(false, units, sources, settings, budget)
}

fn graph_with(
    summarises_recursion: bool,
    units: &[Unit],
    sources: &Sources,
    settings: &Settings,
    budget: &Budget,
) -> Result<Arc<Cfg>, Diagnostic> {
    let mut options = encoder::Options { summarises_recursion, ..options(settings) };
    if settings.is_modular {
        (options.is_modular, options.calls) = (true, Calls::ByContract);
    }
    let flatten = |program| encoder::flatten(&program, &options, &|| budget.is_stopped());
    match lower(units, sources, settings, budget).and_then(flatten) {
        Ok(cfg) => Ok(cfg.into()),
        Err(Error::Refused(refusal) | Error::TooLarge(refusal)) => Err(refusal),
        Err(Error::Stopped) => Err(out_of_time(Stopped)),
    }
}

/// The system that is safe exactly if the program is.
pub(crate) fn system(
    units: &[Unit],
    sources: &Sources,
    settings: &Settings,
    budget: &Budget,
) -> Result<System, Diagnostic> {
    let mut cfg = graph(units, sources, settings, budget)?;
    if cfg.is_cut() {
        cfg = graph_with(true, units, sources, settings, budget).unwrap_or(cfg);
    }
    let goals = Goals::new(&cfg, settings.checks);
    let program = Arc::new(Prepared::new(Arc::unwrap_or_clone(cfg), budget).map_err(out_of_time)?);
    Ok(translate(&program, &goals, &Precision::exact(), &[], budget).map_err(out_of_time)?.system)
}

fn out_of_time(_: Stopped) -> Diagnostic {
    Diagnostic::new("a limit was reached before the program was encoded")
}

/// A graph for each function.
fn lower(
    units: &[Unit],
    sources: &Sources,
    settings: &Settings,
    budget: &Budget,
) -> Result<Program, Error> {
    let Settings { property, data_model, checks, .. } = settings.clone();
    frontend::lower(units, sources, &frontend::Options { data_model, property, checks }, &|| {
        budget.is_stopped()
    })
}

/// For the first graph of a program that is verified as a whole.
fn options(settings: &Settings) -> encoder::Options {
    let Settings { property, entry, checks, .. } = settings.clone();
    encoder::Options {
        entry,
        property,
        checks,
        recursion_depth: FIRST_DEPTH,
        omits_secondary: true,
        ..Default::default()
    }
}

impl Question<'_> {
    fn graph(&self, options: &encoder::Options) -> Result<Arc<Cfg>, Error> {
        encoder::flatten(self.program, options, &|| self.budget.is_stopped()).map(Arc::new)
    }

    fn flatten(&self, recursion_depth: u32, summarises_recursion: bool) -> Option<Arc<Cfg>> {
        self.graph(&encoder::Options {
            recursion_depth,
            summarises_recursion,
            ..self.options.clone()
        })
        .ok()
    }

    /// From the entry function, with every call inlined.
    fn answer_as_whole(&self) -> Analysis {
        let first = match self.graph(self.options) {
            Ok(cfg) => {
                let has_contracts = cfg.clauses.iter().any(|own| own.kind == ClauseKind::Ensures);
                let entry = self.program.functions.values().find(|own| own.name == cfg.function);
                let entry = entry.filter(|_| has_contracts && cfg.is_cut()).map(Entry::of);
                if let Some(whole) = entry.and_then(|entry| self.by_contracts(entry)) {
                    return whole;
                }
                self.deepen(Inlining::first(cfg))
            }
            Err(error @ Error::TooLarge(_)) => {
                self.with_shared_functions().unwrap_or_else(|| unanswered(error))
            }
            Err(error) => return unanswered(error),
        };
        let whole = self.with_secondary(first);
        let is_due = self.settings.property.is_some()
            || self.settings.checks.contains(CheckKind::Termination);
        if is_due { self.with_ending(whole) } else { whole }
    }

    /// With the clauses that the options ask for.
    fn answer(&self) -> Analysis {
        match self.graph(self.options) {
            Ok(cfg) => self.with_ending(self.deepen(Inlining::first(cfg))),
            Err(error) => unanswered(error),
        }
    }

    /// A run that is too long to follow makes `cfg` the graph with shortcuts.
    fn failed<'s>(
        &self,
        search: &'s Search,
        mut failures: Vec<Failure>,
        cfg: &mut &'s Arc<Cfg>,
        statuses: &mut Statuses,
    ) -> Verdict {
        if failures.iter().any(|failure| failure.is_abridged) {
            *cfg = search.accelerated().unwrap_or(cfg);
            let runner = Runner::new(cfg, self.settings.checks);
            failures.iter_mut().for_each(|failure| runner.adopt(failure));
        }
        failures.sort_by_key(|failure| place(search.cfg, failure.check));
        statuses.extend(failures.iter().map(|own| (place(search.cfg, own.check), Status::Fails)));
        Verdict::Unsafe(Unsafe::Program(failures))
    }

    fn conclude(&self, search: &Search, goals: &Goals, found: Option<Found>) -> Analysis {
        let (finding, strategy) = found.unzip();
        let (mut statuses, mut vacuity) = (Statuses::new(), Vacuity::default());
        let mut cfg = search.cfg;
        let verdict = match finding {
            Some(Finding::Proof(encoding, proof)) => {
                let proof = readable(&encoding.system, proof, &*encoding, self.budget);
                vacuity = vacuity::examine(search, |_| true, self.budget);
                let invariants = encoding.invariants(proof.invariant());
                Verdict::Safe(Safe::Program(Proved {
                    invariants,
                    variants: Vec::new(),
                    encoding,
                    proof,
                }))
            }
            Some(Finding::Failure(failure)) => {
                let mut failures = vec![failure];
                if self.settings.keep_going {
                    statuses = keep_going::decide_rest(search, goals, &mut failures, self.budget);
                    let holds = |place: &Place| statuses.get(place) == Some(&Status::Holds);
                    vacuity = vacuity::examine(search, holds, self.budget);
                }
                self.failed(search, failures, &mut cfg, &mut statuses)
            }
            Some(Finding::Unmodelled { check, span, what }) => {
                let (budget, mut failures) =
                    (self.budget.limited(SEARCH_BESIDE_UNMODELLED), Vec::new());
                statuses = keep_going::decide_rest(search, goals, &mut failures, &budget);
                let resisting_check = Some(check).filter(|&own| !cfg.checks[own].kind.is_cutoff());
                match failures.is_empty() {
                    true => Verdict::Unknown(Unknown {
                        resisting_check,
                        ..Reason::Unmodelled { span, what }.into()
                    }),
                    false => self.failed(search, failures, &mut cfg, &mut statuses),
                }
            }
            Some(Finding::Fault(fault)) => Verdict::Fault(fault),
            None if self.settings.given_only && !self.budget.is_stopped() => {
                Reason::NotGiven.into()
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
            let removed = self
                .units
                .iter()
                .find_map(|own| own.removed_assertion)
                .filter(|_| self.settings.property.is_none());
            analysis.caveats.splice(0..0, removed.map(Caveat::AssertionsRemoved));
        }
        analysis.warnings.splice(0..0, vacuity.warnings);
        if analysis.caveats.contains(&Caveat::NothingToCheck) {
            let idle = Diagnostic::new(format!("`{}` has nothing to check", cfg.function));
            analysis.warnings.push(idle.note("state what should hold with `assert(...)`"));
        }
        let strategy = strategy.filter(|_| !matches!(analysis.verdict, Verdict::Unknown(_)));
        Analysis { strategy, ..analysis }
    }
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
    let refuted = |failure| refuted(&cfg, settings.checks, failure);
    let reviews = verdict.failures().iter().filter_map(refuted).collect();
    Analysis { warnings: cfg.warnings.clone(), cfg, checks, reviews, ..verdict.into() }
}
