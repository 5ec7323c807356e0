//! The phrases that every format shares.

use encoder::Status;
use frontend::cfg::CheckKind;

use super::{Report, Subject, Verdict};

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

pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Source text on one short line.
pub(crate) fn excerpt(code: &str) -> String {
    const MOST: usize = 60;
    let words = code.split_whitespace().take(MOST).collect::<Vec<_>>().join(" ");
    match words.char_indices().nth(MOST) {
        Some((end, _)) => format!("{}…", &words[..end]),
        None => words,
    }
}

/// As in `a, b and c`.
pub(crate) fn listed(items: &[String], conjunction: &str) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => {
            format!("{} {conjunction} {last}", first.join(", "))
        }
        _ => items.concat(),
    }
}

impl Report {
    /// The verdict's reason, in one phrase.
    pub(crate) fn summary(&self) -> String {
        match &self.verdict {
            Verdict::Safe(_) if self.subject != Subject::Program => {
                "no query can be derived".into()
            }
            Verdict::Safe(_) if self.checks.is_empty() => "there is nothing to check".into(),
            Verdict::Safe(_) => {
                let kinds = CheckKind::SELECTABLE.into_iter().filter_map(|kind| {
                    let count = self.checks.iter().filter(|check| check.kind == kind).count();
                    (count > 0).then(|| counted(count, wording(kind).one, wording(kind).many))
                });
                let verb = if self.checks.len() == 1 { "holds" } else { "hold" };
                format!("{} {verb} for every input", listed(&kinds.collect::<Vec<_>>(), "and"))
            }
            Verdict::Unsafe(failures) => match failures.as_slice() {
                [only] => only.diagnostic.message.clone(),
                _ => format!("{} checks can fail", failures.len()),
            },
            Verdict::Unknown(unknown) => unknown.reason.clone(),
            Verdict::Error(error) => error.message.clone(),
            Verdict::Fault(fault) => format!("internal fault: {fault}"),
        }
    }

    /// What the checks that are switched off leave outside the claim.
    pub(super) fn unchecked_phrase(&self) -> Option<String> {
        let faults: Vec<_> =
            self.unchecked.iter().map(|&kind| wording(kind).fault.into()).collect();
        (!faults.is_empty()).then(|| format!("no {}", listed(&faults, "or")))
    }

    pub(crate) fn all_assumptions(&self) -> Vec<String> {
        self.assumptions.iter().cloned().chain(self.unchecked_phrase()).collect()
    }

    /// For an unknown verdict: how far the search got, and what to try.
    pub(crate) fn outlook(&self) -> Vec<String> {
        let Verdict::Unknown(unknown) = &self.verdict else { return Vec::new() };
        let (one, many) = match self.subject {
            Subject::Program => ("loop turn", "loop turns"),
            Subject::Clauses | Subject::Rules => ("step", "steps"),
        };
        let cleared = unknown.cleared.filter(|&steps| steps > 0);
        let cleared =
            cleared.map(|n| format!("known: nothing fails within {}", counted(n, one, many)));
        cleared
            .into_iter()
            .chain(unknown.advice.iter().map(|text| format!("try: {text}")))
            .collect()
    }
}
