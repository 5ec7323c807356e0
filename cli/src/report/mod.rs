//! What is said about one file, as data, and the formats that it is said in.

mod clauses;
mod given;
mod json;
mod parts;
mod program;
pub(crate) mod sarif;
mod snippet;
mod text;
mod unknown;
mod wording;

use std::path::Path;
use std::time::Duration;

use driver::{Analysis, CheckStatus, Part, Reason, Safe, Settings, Unsafe, Verdict};
use encoder::horn::Syntax;
use engine::{Budget, Strategy};
use frontend::cfg::{CheckKind, Checks};
use frontend::read::Label;
use frontend::{Diagnostic, Sources, Span};

use crate::args::{Args, Format};
use crate::files;
pub(crate) use crate::phrases::{counted, excerpt};
use crate::trace::Step;
use given::Mark;
pub(crate) use json::one_line;
pub(crate) use program::replay;
pub(crate) use unknown::Limit;
pub(crate) use wording::{status_name, wording};

/// The driver's analysis, with those parts of it put into words that every format shows.
/// It outlives the verification, so rendering it must look at no term.
pub(crate) struct Report {
    /// As the user named it.
    pub file: String,
    pub sources: Sources,
    pub analysis: Analysis,
    /// Those of the proof, or those established so far.
    pub invariants: Vec<Invariant>,
    pub failures: Vec<Failure>,
    /// Of the loop invariants that the user gave.
    pub marks: Vec<Mark>,
    /// One for each part of the analysis. The lists above then have the entries of them all.
    pub parts: Vec<Report>,
    /// The kinds of failure that the program might have and that were not looked for.
    pub unchecked: Vec<CheckKind>,
    /// Whether `--engine` kept the other methods from a program.
    pub is_one_engine: bool,
    /// What stopped the search, if the verdict says that something did.
    pub limit: Limit,
    pub elapsed: Duration,
    pub stats: Option<Stats>,
}

/// How much of what the source asks for a safe verdict covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Proved {
    All,
    Part,
    Nothing,
}

/// Of a loop, or of a predicate of Horn clauses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Invariant {
    pub span: Span,
    pub clauses: Vec<String>,
    /// What they come to, in words.
    pub remark: Option<String>,
    /// The calls that it is specific to.
    pub calls: Vec<Label>,
    /// Whether it is the summary of a recursive function.
    pub is_contract: bool,
    /// Why the loop or the recursion ends, if it has to.
    pub variant: Option<driver::Variant>,
}

impl Invariant {
    /// The clauses, the remark, and the variant with its keyword.
    pub(crate) fn lines(&self) -> Vec<String> {
        let remark = self.remark.iter().map(|remark| format!("that is, {remark}"));
        let keyword = if self.is_contract { "decreases" } else { "loop variant" };
        let variant = self.variant.iter().map(|own| match own.is_count {
            true => format!("it ends after {}", own.text),
            false => format!("{keyword} {}", own.text),
        });
        self.clauses.iter().cloned().chain(remark).chain(variant).collect()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub check: CheckKind,
    /// Its first label is the failing expression, and says why.
    pub diagnostic: Diagnostic,
    pub steps: Vec<Step>,
    pub hindrance: Option<Hindrance>,
}

/// Why a harness cannot repeat a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hindrance {
    /// It rests on what a caller has done before the call.
    Caller,
    /// It rests on a value that no input sets.
    Unset,
    /// It never ends, or only with endless input.
    Endless,
    /// A C compiler lacks a header or the syntax of the program.
    Foreign,
}

#[derive(Clone, Default)]
pub(crate) struct Stats {
    pub depth: usize,
    pub lemmas: usize,
    pub queries: u64,
    pub phases: Vec<(&'static str, Duration)>,
}

/// The kinds of verdict. Over several files, the greatest decides the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Safe,
    Unknown,
    Unsafe,
    Error,
    Fault,
}

impl Status {
    pub(crate) const ALL: [Status; 5] =
        [Self::Safe, Self::Unsafe, Self::Unknown, Self::Error, Self::Fault];

    pub(crate) fn code(self) -> u8 {
        match self {
            Self::Safe => 0,
            Self::Unsafe => 10,
            Self::Unknown => 5,
            Self::Error => 2,
            Self::Fault => 6,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Safe => "safe",
            Self::Unsafe => "unsafe",
            Self::Unknown => "unknown",
            Self::Error | Self::Fault => "error",
        }
    }
}

impl Report {
    pub(crate) fn new(
        file: &Path,
        sources: &Sources,
        analysis: Analysis,
        settings: &Settings,
        budget: &Budget,
    ) -> Report {
        if !analysis.parts.is_empty() {
            let part =
                |own: &Part| Report::new(file, sources, own.analysis.clone(), settings, budget);
            let parts = analysis.parts.iter().map(part).collect();
            return Report::of_parts(
                parts,
                Report { sources: sources.clone(), ..Report::bare(file, analysis) },
            );
        }
        let Analysis { cfg, verdict, reviews, syntax, .. } = &analysis;
        let marks: Vec<_> = reviews.iter().map(|review| Mark::new(cfg, review)).collect();
        let invariants = match verdict {
            Verdict::Safe(Safe::Clauses(solutions)) => clauses::definitions(solutions, sources),
            _ => program::invariants(&analysis),
        };
        let traced = |own| program::failure(cfg, settings.checks, own, &marks, sources, budget);
        let failures = match verdict {
            Verdict::Unsafe(Unsafe::Clauses(derivation)) => vec![clauses::failure(derivation)],
            _ => verdict.failures().iter().map(traced).collect(),
        };
        let mut unchecked = CheckKind::SELECTABLE.to_vec();
        // Nothing is assumed of a kind that is in the graph only if it is asked for.
        unchecked.retain(|&kind| Checks::all().contains(kind));
        let occurs = |kind| cfg.checks.values().any(|check| check.kind == kind);
        unchecked.retain(|&kind| !settings.checks.contains(kind) && occurs(kind));
        let is_one_engine = syntax.is_none() && settings.engine != Strategy::Auto;
        let (sources, bare) = (sources.clone(), Report::bare(file, analysis));
        Report { sources, invariants, failures, marks, unchecked, is_one_engine, ..bare }
    }

    fn of_parts(parts: Vec<Report>, mut whole: Report) -> Report {
        for part in &parts {
            whole.invariants.extend_from_slice(&part.invariants);
            whole.failures.extend_from_slice(&part.failures);
            whole.marks.extend_from_slice(&part.marks);
            whole.unchecked.extend(&part.unchecked);
            whole.is_one_engine |= part.is_one_engine;
        }
        whole.unchecked.sort_unstable();
        whole.unchecked.dedup();
        Report { parts, ..whole }
    }

    /// Says what stopped the search.
    pub(crate) fn set_limit(&mut self, limit: Limit) {
        self.limit = limit;
        self.parts.iter_mut().for_each(|part| part.limit = limit);
    }

    /// With nothing put into words, as suits a verdict that has no proof and no run.
    pub(crate) fn bare(file: &Path, analysis: impl Into<Analysis>) -> Report {
        Report {
            file: files::name(file),
            sources: Sources::default(),
            analysis: analysis.into(),
            invariants: Vec::new(),
            failures: Vec::new(),
            marks: Vec::new(),
            parts: Vec::new(),
            unchecked: Vec::new(),
            is_one_engine: false,
            limit: Limit::Overrun,
            elapsed: Duration::ZERO,
            stats: None,
        }
    }

    /// For a file that was stopped before it had an analysis.
    pub(crate) fn stopped(file: &Path, limit: Limit) -> Report {
        Report { limit, ..Report::bare(file, Verdict::from(Reason::Stopped)) }
    }

    /// Puts an error in the place of the verdict.
    pub(crate) fn withdraw(&mut self, error: Diagnostic) {
        self.analysis.verdict = Verdict::Refused(error);
        (self.invariants, self.failures, self.parts) = Default::default();
    }

    pub(crate) fn status(&self) -> Status {
        match self.analysis.verdict {
            Verdict::Safe(_) => Status::Safe,
            Verdict::Unsafe(_) => Status::Unsafe,
            Verdict::Unknown(_) => Status::Unknown,
            Verdict::Refused(_) => Status::Error,
            Verdict::Fault(_) => Status::Fault,
        }
    }

    pub(crate) fn is_program(&self) -> bool {
        self.analysis.syntax.is_none()
    }

    pub(crate) fn render(&self, args: &Args) -> Vec<u8> {
        match args.format {
            Format::Text => text::render(self, args),
            Format::Json => one_line(&json::report(self)),
            Format::Sarif => one_line(&sarif::log(sarif::results(self))),
            Format::Chc => format!("{}\n", self.bare_answer()).into(),
        }
    }

    fn proved(&self) -> Proved {
        let holds = |check: &CheckStatus| check.status == driver::Status::Holds;
        match (self.analysis.caveats.is_empty(), self.analysis.checks.iter().any(holds)) {
            (true, _) => Proved::All,
            (false, true) => Proved::Part,
            (false, false) => Proved::Nothing,
        }
    }

    /// In CHC-COMP's format `sat` means safe, and in Z3's rule syntax that the query can be derived.
    fn bare_answer(&self) -> &'static str {
        match (self.status(), self.analysis.syntax == Some(Syntax::Rules)) {
            (Status::Safe, false) | (Status::Unsafe, true) => "sat",
            (Status::Safe, true) | (Status::Unsafe, false) => "unsat",
            _ => "unknown",
        }
    }
}
