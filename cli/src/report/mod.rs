//! What is said about one file, as data, and the formats that it is said in.

mod given;
mod json;
pub(crate) mod sarif;
mod snippet;
mod text;
mod wording;

use std::path::Path;
use std::time::Duration;

use driver::{Caveat, CheckStatus};
use frontend::cfg::CheckKind;
use frontend::read::Label;
use frontend::{Diagnostic, Sources, Span};

use crate::args::{Args, Format};
use crate::files;
pub(crate) use crate::phrases::{counted, excerpt};
use crate::story::Step;
pub(crate) use given::{Mark, stray_cells, subject};
pub(crate) use json::one_line;
pub(crate) use wording::{status_name, wording};

#[derive(Debug)]
pub(crate) struct Report {
    /// As the user named it.
    pub file: String,
    pub sources: Sources,
    pub subject: Subject,
    pub verdict: Verdict,
    pub checks: Vec<CheckStatus>,
    /// Why a safe verdict says less than it seems to.
    pub caveats: Vec<Caveat>,
    /// The kinds of failure that the program might have and that were not looked for.
    pub unchecked: Vec<CheckKind>,
    /// Phrases that follow "assuming".
    pub assumptions: Vec<String>,
    pub warnings: Vec<Diagnostic>,
    /// Of the loop invariants that the user gave.
    pub marks: Vec<Mark>,
    pub elapsed: Duration,
    pub stats: Option<Stats>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Program,
    /// Horn clauses as in CHC-COMP, where `sat` means safe.
    Clauses,
    /// Horn clauses in Z3's rule syntax, where `sat` means that the query can be derived.
    Rules,
}

#[derive(Debug)]
pub(crate) enum Verdict {
    Safe(Vec<Invariant>),
    Unsafe(Vec<Failure>),
    Unknown(Unknown),
    Error(Diagnostic),
    Fault(String),
}

/// How much of what the source asks for a safe verdict covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Proved {
    All,
    Part,
    Nothing,
}

/// Of a loop, or of a predicate of Horn clauses.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Invariant {
    pub span: Span,
    pub clauses: Vec<String>,
    /// The calls that it is specific to.
    pub calls: Vec<Label>,
}

#[derive(Debug)]
pub(crate) struct Failure {
    pub check: CheckKind,
    /// Its first label is the failing expression, and says why.
    pub diagnostic: Diagnostic,
    pub steps: Vec<Step>,
    pub replayable: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Unknown {
    pub reason: String,
    /// No run fails within this many steps.
    pub cleared: Option<usize>,
    pub established: Vec<Invariant>,
    /// The check and the loop that resisted.
    pub obstacles: Vec<Label>,
    pub advice: Vec<String>,
}

#[derive(Debug)]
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

impl Verdict {
    pub(crate) fn status(&self) -> Status {
        match self {
            Self::Safe(_) => Status::Safe,
            Self::Unsafe(_) => Status::Unsafe,
            Self::Unknown(_) => Status::Unknown,
            Self::Error(_) => Status::Error,
            Self::Fault(_) => Status::Fault,
        }
    }

    /// Those of the proof, or those established so far.
    pub(crate) fn invariants(&self) -> &[Invariant] {
        match self {
            Self::Safe(invariants) | Self::Unknown(Unknown { established: invariants, .. }) => {
                invariants
            }
            _ => &[],
        }
    }

    pub(crate) fn failures(&self) -> &[Failure] {
        if let Self::Unsafe(failures) = self { failures } else { &[] }
    }
}

impl Report {
    /// A verdict with nothing else known.
    pub(crate) fn bare(file: &Path, verdict: Verdict) -> Report {
        Report {
            file: files::name(file),
            sources: Sources::default(),
            subject: Subject::Program,
            verdict,
            checks: Vec::new(),
            caveats: Vec::new(),
            unchecked: Vec::new(),
            assumptions: Vec::new(),
            warnings: Vec::new(),
            marks: Vec::new(),
            elapsed: Duration::ZERO,
            stats: None,
        }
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
        match (self.caveats.is_empty(), self.checks.iter().any(holds)) {
            (true, _) => Proved::All,
            (false, true) => Proved::Part,
            (false, false) => Proved::Nothing,
        }
    }

    fn bare_answer(&self) -> &'static str {
        match (&self.verdict, self.subject == Subject::Rules) {
            (Verdict::Safe(_), false) | (Verdict::Unsafe(_), true) => "sat",
            (Verdict::Safe(_), true) | (Verdict::Unsafe(_), false) => "unsat",
            _ => "unknown",
        }
    }
}
