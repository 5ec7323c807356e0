//! The report for people.

use std::path::Path;

use codespan_reporting::diagnostic::Severity;
use driver::Verdict;
use frontend::cfg::CheckKind;
use frontend::read::Label;
use frontend::{Diagnostic, Sources, Span};

use super::snippet::{place, show};
use super::wording::{status_name, wording};
use super::{Failure, Hindrance, Invariant, Proved, Report, Stats, Status};
use crate::args::Args;
use crate::phrases::{counted, excerpt};
use crate::terminal::{Screen, printable};
use crate::trace::Step;

/// A lone clause goes beside its carets if that takes no more columns than this.
const WIDTH: usize = 96;
const MIN_STEP_WIDTH: usize = 20;
/// A longer step does not push the other rows' context to the right.
const MAX_STEP_WIDTH: usize = 44;

pub(super) fn render(report: &Report, args: &Args) -> Vec<u8> {
    let mut screen = Screen::new(args.color);
    for warning in &report.analysis.warnings {
        show(&mut screen, &report.sources, Severity::Warning, warning);
    }
    report.detailed().for_each(|part| write_findings(&mut screen, part));
    report.write_parts(&mut screen);
    if args.keep_going {
        write_checks(&mut screen, report);
    }
    if let Some(stats) = &report.stats {
        write_stats(&mut screen, stats, report.analysis.strategy);
    }
    if !matches!(report.analysis.verdict, Verdict::Refused(_) | Verdict::Fault(_)) {
        write_verdict(&mut screen, report, args);
    }
    screen.into_bytes()
}

fn write_findings(screen: &mut Screen, report: &Report) {
    let sources = &report.sources;
    // A false invariant is told as the failure that it is.
    for mark in report.marks.iter().filter(|_| report.failures.is_empty()) {
        let severity = if mark.is_enough() { Severity::Note } else { Severity::Warning };
        show(screen, sources, severity, &mark.diagnostic);
    }
    for invariant in report.invariants.iter().filter(|_| report.status() == Status::Safe) {
        let is_given =
            report.marks.iter().any(|mark| mark.is_enough() && mark.span == invariant.span);
        let clauses = if is_given { Vec::new() } else { invariant.clauses.clone() };
        if !clauses.is_empty() || invariant.variant.is_some() {
            write_invariant(screen, report, &Invariant { clauses, ..invariant.clone() });
        }
    }
    match &report.analysis.verdict {
        Verdict::Unsafe(_) => {
            report.failures.iter().for_each(|failure| write_failure(screen, sources, failure));
        }
        Verdict::Unknown(unknown) => {
            report.impasse(unknown).inspect(|own| show(screen, sources, Severity::Warning, own));
        }
        Verdict::Refused(error) => show(screen, sources, Severity::Error, error),
        Verdict::Fault(_) => {
            let note =
                "this is a bug in verify, not in your program; please report it with the file";
            show(screen, sources, Severity::Error, &Diagnostic::new(report.summary()).note(note));
        }
        Verdict::Safe(_) => {}
    }
}

fn write_invariant(screen: &mut Screen, report: &Report, invariant: &Invariant) {
    let (Invariant { span, calls, is_contract, .. }, clauses) = (invariant, invariant.lines());
    if !report.is_program() {
        clauses.iter().for_each(|definition| screen.line(definition));
        return screen.line("");
    }
    let mut note = Diagnostic::new(match (invariant.clauses.is_empty(), is_contract) {
        (true, _) => "why it ends",
        (false, true) => "contract of every call",
        (false, false) => "loop invariant",
    });
    let (beside, below) = match clauses.as_slice() {
        [only] if report.sources.position(span.after()).column + only.len() <= WIDTH => {
            (only.clone(), Vec::new())
        }
        _ => (String::new(), clauses.clone()),
    };
    note.labels = [&[Label { span: *span, text: beside }], &calls[..]].concat();
    note.notes = below;
    show(screen, &report.sources, Severity::Note, &note);
}

fn write_failure(screen: &mut Screen, sources: &Sources, failure: &Failure) {
    show(screen, sources, Severity::Error, &failure.diagnostic);
    if failure.steps.len() == 1 {
        return;
    }
    let widths = failure.steps.iter().map(|step| step.text.chars().count());
    let width = widths.filter(|&width| width <= MAX_STEP_WIDTH).fold(MIN_STEP_WIDTH, usize::max);
    let line = |span: Span| match Path::new(sources.name(span.file)).file_name() {
        Some(name) if sources.named().nth(1).is_some() => {
            format!("{}:{}", printable(&name.to_string_lossy()), sources.line(span))
        }
        _ => sources.line(span).to_string(),
    };
    let lines: Vec<_> =
        failure.steps.iter().map(|step| step.span.map_or("⋮".into(), line)).collect();
    let margin = lines.iter().map(|own| own.chars().count() + 2).fold(6, usize::max);
    screen.faint(&format!("{:>margin$}  step", "line"));
    screen.line("");
    for (Step { text, context, .. }, line) in failure.steps.iter().zip(lines) {
        screen.faint(&format!("{line:>margin$}  "));
        if context.is_empty() {
            screen.plain(text);
        } else {
            screen.plain(&format!("{text:width$}   "));
            screen.faint(context);
        }
        screen.line("");
    }
    screen.line("");
}

fn write_checks(screen: &mut Screen, report: &Report) {
    let places: Vec<_> =
        report.analysis.checks.iter().map(|check| place(&report.sources, check.span)).collect();
    let width = places.iter().map(|place| place.chars().count()).max().unwrap_or(0);
    for (check, place) in report.analysis.checks.iter().zip(places) {
        let like = match check.status {
            driver::Status::Holds => Status::Safe,
            driver::Status::Fails => Status::Unsafe,
            driver::Status::Unreachable | driver::Status::Undecided => Status::Unknown,
        };
        screen.verdict(like, &format!("  {:13}", status_name(check.status)));
        let code = excerpt(report.sources.snippet(check.span));
        screen.line(&format!("{place:width$}  {:16}  {code}", wording(check.kind).one));
    }
    screen.line("");
}

fn write_stats(screen: &mut Screen, stats: &Stats, strategy: Option<&str>) {
    let Stats { depth, lemmas, queries, phases } = stats;
    screen.line(&format!("  strategy {:>7}", strategy.unwrap_or("none")));
    screen.line(&format!("  depth    {depth:>7}\n  lemmas   {lemmas:>7}\n  queries  {queries:>7}"));
    for (phase, time) in phases {
        screen.line(&format!("  {phase:9}{:7.3} s", time.as_secs_f64()));
    }
    screen.line("");
}

fn write_verdict(screen: &mut Screen, report: &Report, args: &Args) {
    let status = report.status();
    let time = format!("({:.2} s)", report.elapsed.as_secs_f64());
    let (like, headline) = match report.proved() {
        Proved::All => (status, status.name().to_uppercase()),
        Proved::Part => (Status::Unknown, "SAFE IN PART".into()),
        Proved::Nothing => (Status::Unknown, "SAFE BUT EMPTY".into()),
    };
    screen.verdict(like, &headline);
    match (&report.analysis.verdict, &report.failures[..]) {
        (Verdict::Unknown(own), _) => screen.line(&format!("  {} {time}", report.headline(own))),
        (_, [_]) => screen.line(&format!("  {time}")),
        _ => screen.line(&format!("  {} {time}", report.summary())),
    }

    let mut remarks = match &report.analysis.verdict {
        Verdict::Unknown(unknown) => report.remarks(unknown),
        _ => report.outlook(),
    };
    if matches!(report.analysis.verdict, Verdict::Safe(_)) {
        remarks.extend(
            report.analysis.cfg.assumptions.iter().map(|phrase| format!("assuming {phrase}")),
        );
        let unchecked = report.unchecked_phrase();
        remarks.extend(
            unchecked.map(|no| format!("assuming {no}; add --check all to prove that too")),
        );
    }
    let hindrance = report.failures.iter().filter_map(|own| own.hindrance).max();
    let is_expected = report.failures.iter().all(|own| own.check == CheckKind::Uninitialised);
    let remark =
        hindrance.filter(|_| report.is_program() && !is_expected).and_then(|own| match own {
            Hindrance::Caller => {
                Some("the run rests on globals or on aliasing, which --harness cannot set up")
            }
            Hindrance::Unset => {
                Some("the run rests on a value that no input sets, so a real one may pass")
            }
            Hindrance::Foreign => {
                Some("a C compiler alone cannot build this program, so no harness repeats the run")
            }
            Hindrance::Endless => None,
        });
    remarks.extend(remark.map(String::from));
    let undecided =
        report.analysis.checks.iter().filter(|own| own.status == driver::Status::Undecided);
    if let (Status::Unsafe, false, count @ 1..) = (status, args.keep_going, undecided.count()) {
        let others = counted(count, "other check", "other checks");
        remarks.push(format!("{others} may fail too; add --keep-going to find out"));
    }
    for remark in remarks {
        screen.line(&format!("{:indent$}{remark}", "", indent = headline.len() + 2));
    }
}
