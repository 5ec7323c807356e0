//! What is said of an unknown verdict: why, what resisted, and what to try.

use std::time::Duration;

use driver::{Reason, Status, Unknown};
use frontend::read::Label;
use frontend::{Diagnostic, Span};

use super::Report;
use super::given::subject;
use crate::phrases::counted;

/// The columns that are left of a hundred, after the margin and a note's heading.
const NOTE_WIDTH: usize = 78;

/// Says where something is.
type Place<'a> = &'a dyn Fn(Span) -> String;

/// What can stop a search.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Limit {
    Time(Duration),
    /// In megabytes.
    Memory(usize),
    Interrupt,
    /// A process was ended from outside, since it had not kept to its time.
    Overrun,
}

impl Report {
    pub(super) fn reason(&self, unknown: &Unknown) -> String {
        let text = match unknown.reason {
            Reason::Stopped => match self.limit {
                Limit::Time(time) => {
                    return format!("the time limit of {} s was reached", time.as_secs_f64());
                }
                Limit::Memory(_) => "the memory limit was reached",
                Limit::Interrupt => "interrupted",
                Limit::Overrun => "the time limit was reached",
            },
            Reason::NotGiven => "the given invariants do not prove the program",
            Reason::GaveUp if self.is_program() => {
                "the search ended with neither a proof nor a failing run"
            }
            Reason::GaveUp => "the search ended with neither a solution nor a derivation",
            Reason::Imprecise => "some operation could only be approximated",
            Reason::Unmodelled { ref what, .. } => return format!("{what} is not supported"),
            Reason::Leaks(_) => "no run that ends loses a block, but termination was not shown",
            Reason::Recursion { .. } => "the depth of the recursion could not be bounded",
            Reason::WeakContract { ref function, .. } => {
                return format!("the contract of `{function}` is too weak for a check");
            }
            Reason::Endless(_) => "every other check holds, but termination was not shown",
            Reason::UnconfirmedSolution => "a solution was found, but not confirmed on the clauses",
            Reason::UnconfirmedDerivation => {
                "a derivation was found, but not confirmed on the clauses"
            }
        };
        text.into()
    }

    /// How many checks hold. Where none is known to, the reason says more.
    pub(super) fn headline(&self, unknown: &Unknown) -> String {
        self.score().unwrap_or_else(|| self.reason(unknown))
    }

    fn score(&self) -> Option<String> {
        let checks = &self.analysis.checks;
        let held = checks.iter().filter(|check| check.status == Status::Holds).count();
        let verb = if held == 1 { "holds" } else { "hold" };
        (held > 0).then(|| format!("{held} of {} checks {verb}", checks.len()))
    }

    /// The check that resisted, and the loop, call or allocation that is to blame.
    pub(crate) fn obstacles(&self, unknown: &Unknown) -> Vec<Label> {
        let cfg = &self.analysis.cfg;
        let check =
            unknown.resisting_check.map(|id| (cfg.checks[id].site.span, "not proved".into()));
        let cause = match unknown.reason {
            Reason::Unmodelled { span, ref what } => {
                Some((span, format!("{what} is not supported")))
            }
            Reason::Leaks(span) => Some((span, "this block might be lost".into())),
            Reason::WeakContract { span, .. } => {
                Some((span, "only its contract is known here".into()))
            }
            Reason::Endless(span) => Some((span, "this was not shown to end".into())),
            Reason::Recursion { span, depth: 0 } => Some((span, "this call recurses".into())),
            Reason::Recursion { span, depth } => {
                Some((span, format!("no run fails within {depth} nested calls")))
            }
            _ => unknown.resisting_loop.map(|id| {
                // Without a state, the loop is only the one that the search worked hardest on.
                let surely = if unknown.not_ruled_out.is_empty() { "may be" } else { "is" };
                (cfg.loops[id].site.span, format!("the proof {surely} stuck at this loop"))
            }),
        };
        check.into_iter().chain(cause).map(|(span, text)| Label { span, text }).collect()
    }

    /// The obstacles with all that is known of them, if there is a place to point at.
    pub(super) fn impasse(&self, unknown: &Unknown) -> Option<Diagnostic> {
        self.impasse_at(unknown, &|span| self.line(span))
    }

    fn line(&self, span: Span) -> String {
        format!("line {}", self.sources.line(span))
    }

    /// Likewise, with `place` to name the loop's.
    pub(crate) fn impasse_at(&self, unknown: &Unknown, place: Place) -> Option<Diagnostic> {
        let message = match unknown.resisting_check {
            Some(check) => format!("could not prove this {}", subject(&self.analysis.cfg, check)),
            None => "neither proved nor refuted".into(),
        };
        let mut labels = self.obstacles(unknown);
        if unknown.resisting_check.is_some() {
            labels[0].text.clear();
        }
        let notes = self.findings(unknown, place);
        (!labels.is_empty()).then_some(Diagnostic { message, labels, notes })
    }

    /// The lines below the verdict: all that the headline and the impasse have not said.
    pub(super) fn remarks(&self, unknown: &Unknown) -> Vec<String> {
        let reason = self.score().map(|_| self.reason(unknown));
        let findings = self
            .impasse(unknown)
            .is_none()
            .then(|| self.findings(unknown, &|span| self.line(span)));
        reason
            .into_iter()
            .chain(findings.into_iter().flatten())
            .chain(self.options(unknown))
            .collect()
    }

    /// How far the search got, and what to try.
    pub(super) fn prospects(&self, unknown: &Unknown) -> Vec<String> {
        [self.findings(unknown, &|span| self.line(span)), self.options(unknown)].concat()
    }

    /// What is known and what is not, and what to write.
    fn findings(&self, unknown: &Unknown, place: Place) -> Vec<String> {
        let known = unknown.known_there.iter().filter(|clause| clause.len() <= NOTE_WIDTH);
        let known = filled("known there: ", known.cloned(), "; ");
        let values = unknown.not_ruled_out.iter().map(|(name, value)| format!("{name} = {value}"));
        let cleared = unknown.cleared.filter(|&steps| steps > 0).map(|n| match self.is_program() {
            true => format!("no run fails within {}", counted(n, "loop turn", "loop turns")),
            false => format!("no query is derived within {}", counted(n, "step", "steps")),
        });
        let help = self.help(unknown, place).map(|text| format!("help: {text}"));
        [known, filled("not ruled out: ", values, ", "), cleared, help]
            .into_iter()
            .flatten()
            .collect()
    }

    fn help(&self, unknown: &Unknown, place: Place) -> Option<String> {
        match unknown.reason {
            Reason::Recursion { .. } => {
                return Some("bound the argument with `assume`, or write a loop".into());
            }
            Reason::WeakContract { ref function, .. } => {
                return Some(format!(
                    "say more in the `ensures` or `assigns` clauses of `{function}`"
                ));
            }
            Reason::Endless(_) => {
                return Some("give a `loop variant` or a `decreases` clause".into());
            }
            _ => {}
        }
        let own = &self.analysis.cfg.loops[unknown.resisting_loop?];
        let what = if own.given.is_empty() { "a" } else { "another" };
        let aim = if unknown.not_ruled_out.is_empty() { "" } else { " that excludes this state" };
        Some(format!("write {what} `//@ loop invariant ...;` above {}{aim}", place(own.site.span)))
    }

    /// What to change on the command line.
    fn options(&self, unknown: &Unknown) -> Vec<String> {
        let raise = match (&unknown.reason, self.limit) {
            (Reason::Stopped, Limit::Time(time)) => {
                let seconds = (time.as_secs_f64() * 5.0).ceil();
                Some(format!("allow more time, as with --timeout {seconds}"))
            }
            (Reason::Stopped, Limit::Memory(megabytes)) => {
                Some(format!("allow more than --memory {megabytes}, or raise `ulimit -v`"))
            }
            _ => None,
        };
        let widen = self.is_one_engine.then(|| "leave out --engine, to use every method".into());
        raise.into_iter().chain(widen).map(|text| format!("try: {text}")).collect()
    }
}

/// A heading and its items, on as few lines as they fit. Nothing without items.
fn filled(heading: &str, items: impl Iterator<Item = String>, separator: &str) -> Option<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.len() + separator.len() + item.len() <= NOTE_WIDTH => {
                *line += &format!("{separator}{item}");
            }
            _ => lines.push(item),
        }
    }
    let line_break = format!("{}\n{:width$}", separator.trim_end(), "", width = heading.len());
    (!lines.is_empty()).then(|| format!("{heading}{}", lines.join(&line_break)))
}
