//! The phrases that every format shares.

use driver::{Caveat, Status, Verdict};
use frontend::Span;
use frontend::cfg::CheckKind;

use super::{Proved, Report};
use crate::phrases::{counted, listed};

pub(crate) struct Wording {
    pub one: &'static str,
    pub many: &'static str,
    pub failure: &'static str,
    /// Follows "assuming no".
    fault: &'static str,
}

pub(crate) fn wording(kind: CheckKind) -> Wording {
    let (one, many, failure, fault) = match kind {
        CheckKind::Assert => ("assertion", "assertions", "assertion can fail", "failed assertion"),
        CheckKind::Bounds => (
            "array access",
            "array accesses",
            "access can be out of bounds",
            "access out of bounds",
        ),
        CheckKind::Pointer => {
            ("pointer use", "pointer uses", "pointer can be invalid", "invalid pointer")
        }
        CheckKind::DivByZero => {
            ("division", "divisions", "divisor can be zero", "division by zero")
        }
        CheckKind::Shift => ("shift", "shifts", "shift can be undefined", "undefined shift"),
        CheckKind::Overflow => {
            ("signed operation", "signed operations", "arithmetic can overflow", "signed overflow")
        }
        CheckKind::Uninitialised => {
            ("read", "reads", "read can be of an uninitialised value", "uninitialised read")
        }
        CheckKind::Leak => ("allocation", "allocations", "block can be leaked", "leak"),
        CheckKind::Termination => {
            ("termination", "terminations", "loop can go on for ever", "endless run")
        }
        CheckKind::RecursionCut | CheckKind::Unmodelled => {
            ("construct", "constructs", "construct is not modelled", "unmodelled construct")
        }
    };
    Wording { one, many, failure, fault }
}

pub(crate) fn status_name(status: Status) -> &'static str {
    match status {
        Status::Holds => "holds",
        Status::Fails => "fails",
        Status::Unreachable => "unreachable",
        Status::Undecided => "undecided",
    }
}

impl Report {
    /// The verdict's reason, in one phrase.
    pub(crate) fn summary(&self) -> String {
        match &self.analysis.verdict {
            Verdict::Safe(_) if !self.is_program() => "no query can be derived".into(),
            Verdict::Safe(_) => {
                let caveats: Vec<_> =
                    self.analysis.caveats.iter().map(|&own| self.caveat(own).1).collect();
                let caveats = listed(&caveats, "and");
                match self.proved() {
                    Proved::Nothing => format!("nothing was proved: {caveats}"),
                    Proved::Part => format!("not all was proved: {caveats}"),
                    Proved::All => self.tally(),
                }
            }
            Verdict::Unsafe(_) => match &self.failures[..] {
                [only] => only.diagnostic.message.clone(),
                failures => format!("{} checks can fail", failures.len()),
            },
            Verdict::Unknown(unknown) => self.reason(unknown),
            Verdict::Refused(error) => error.message.clone(),
            Verdict::Fault(fault) => format!("internal fault: {fault}"),
        }
    }

    /// How many checks of a safe program hold, and how many are out of reach.
    fn tally(&self) -> String {
        let with = |status| {
            let checks =
                self.analysis.checks.iter().filter(|check| check.kind != CheckKind::Termination);
            let checks = checks.filter(move |check| check.status == status);
            let kinds = CheckKind::SELECTABLE.into_iter().filter_map(|kind| {
                let count = checks.clone().filter(|check| check.kind == kind).count();
                (count > 0).then(|| counted(count, wording(kind).one, wording(kind).many))
            });
            (listed(&kinds.collect::<Vec<_>>(), "and"), checks.count())
        };
        let held = match with(Status::Holds) {
            (_, 0) => None,
            (one, 1) => Some(format!("{one} holds for every input")),
            (many, _) => Some(format!("{many} hold for every input")),
        };
        let (unreached, count) = with(Status::Unreachable);
        let unreached = (count > 0).then(|| format!("no run reaches {unreached}"));
        let ends = self.analysis.checks.iter().any(|own| own.kind == CheckKind::Termination);
        held.into_iter()
            .chain(unreached)
            .chain(ends.then(|| "every run ends".into()))
            .collect::<Vec<_>>()
            .join("; ")
    }

    /// Its name for scripts, a clause for people, and what it points at.
    pub(super) fn caveat(&self, caveat: Caveat) -> (&'static str, String, Option<Span>) {
        let at = |name, text: &str, span| {
            (name, format!("{text} on line {}", self.sources.line(span)), Some(span))
        };
        match caveat {
            Caveat::NothingToCheck => ("no-checks", "there is nothing to check".into(), None),
            Caveat::NothingReached => ("unreachable", "no run reaches any check".into(), None),
            Caveat::Assumption(span) => at("assumption", "no run gets past the assumption", span),
            Caveat::Precondition(span) => {
                at("precondition", "no call satisfies the precondition", span)
            }
            Caveat::Undefined(kind, span) => {
                let text = format!("code is reached only through {}", wording(kind).fault);
                at("undefined-behaviour", &text, span)
            }
            Caveat::AssertionsRemoved(span) => at("ndebug", "NDEBUG removes the assertion", span),
        }
    }

    /// What the checks that are switched off leave outside the claim.
    pub(super) fn unchecked_phrase(&self) -> Option<String> {
        let faults: Vec<_> =
            self.unchecked.iter().map(|&kind| wording(kind).fault.into()).collect();
        (!faults.is_empty()).then(|| format!("no {}", listed(&faults, "or")))
    }

    pub(crate) fn all_assumptions(&self) -> Vec<String> {
        self.analysis.cfg.assumptions.iter().cloned().chain(self.unchecked_phrase()).collect()
    }

    /// For an unknown verdict, how far the search got and what to try. For a partial proof, its tally.
    pub(crate) fn outlook(&self) -> Vec<String> {
        match &self.analysis.verdict {
            Verdict::Unknown(unknown) => self.prospects(unknown),
            Verdict::Safe(_) if self.proved() == Proved::Part => vec![self.tally()],
            _ => Vec::new(),
        }
    }
}
