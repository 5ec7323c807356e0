//! What is said of an unknown verdict: why, what resisted, and what to try.

use std::time::Duration;

use driver::{Reason, Unknown};
use frontend::read::Label;

use super::Report;
use crate::phrases::counted;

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
            Reason::Leaks(_) => "no access and no `free` fails, but leaks are not checked",
            Reason::Recursion { .. } => "the depth of the recursion could not be bounded",
            Reason::UnconfirmedSolution => "a solution was found, but not confirmed on the clauses",
            Reason::UnconfirmedDerivation => {
                "a derivation was found, but not confirmed on the clauses"
            }
        };
        text.into()
    }

    /// The check that resisted, and the loop, call or allocation that is to blame.
    pub(crate) fn obstacles(&self, unknown: &Unknown) -> Vec<Label> {
        let cfg = &self.analysis.cfg;
        let check =
            unknown.resisting_check.map(|id| (cfg.checks[id].site.span, "not proved".into()));
        let cause = match unknown.reason {
            Reason::Leaks(span) => Some((span, "this block might be lost".into())),
            Reason::Recursion { span, depth: 0 } => Some((span, "this call recurses".into())),
            Reason::Recursion { span, depth } => {
                Some((span, format!("no run fails within {depth} nested calls")))
            }
            _ => unknown
                .resisting_loop
                .map(|id| (cfg.loops[id].site.span, "no strong enough invariant was found".into())),
        };
        check.into_iter().chain(cause).map(|(span, text)| Label { span, text }).collect()
    }

    /// How far the search got, and what to try.
    pub(super) fn prospects(&self, unknown: &Unknown) -> Vec<String> {
        let (one, many) =
            if self.is_program() { ("loop turn", "loop turns") } else { ("step", "steps") };
        let cleared = unknown.cleared.filter(|&steps| steps > 0);
        let cleared =
            cleared.map(|n| format!("known: nothing fails within {}", counted(n, one, many)));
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
        let rewrite = match unknown.reason {
            Reason::Recursion { .. } => Some("bound the argument with `assume`, or write a loop"),
            _ => unknown
                .resisting_loop
                .and(Some("suggest one above the loop: //@ loop invariant ...;")),
        };
        let widen = self.is_one_engine.then_some("leave out --engine, to use every method");
        let advice = [raise.as_deref(), rewrite, widen].into_iter().flatten();
        cleared.into_iter().chain(advice.map(|text| format!("try: {text}"))).collect()
    }
}
