//! `--html`: one offline page. This module gathers its data as JSON, and `assets/` draws it.

mod event;
mod graph;
mod place;
mod sample;
mod state;
mod trace;
mod window;

use driver::{Status, Verdict};
use engine::Budget;
use frontend::Diagnostic;
use frontend::cfg::Checks;
use serde_json::{Value, json};

use crate::report::{Report, excerpt, status_name, wording};
use place::place;

/// The longest run that the page shows, and the longest once the time is up.
const MAX_STEPS: u64 = 30_000_000;
const HURRIED_STEPS: u64 = 50_000;

const PAGE: &str = include_str!("assets/page.html");
const STYLE: &str = include_str!("assets/page.css");
const SCRIPT: &str = concat!(
    include_str!("assets/dom.js"),
    include_str!("assets/source.js"),
    include_str!("assets/run.js"),
    include_str!("assets/graph.js"),
    include_str!("assets/frames.js"),
    include_str!("assets/main.js"),
);

pub(crate) fn page(report: &Report, enabled: Checks, frames: Value, budget: &Budget) -> String {
    let Report { analysis, sources, .. } = report;
    let patience = if budget.is_stopped() { HURRIED_STEPS } else { MAX_STEPS };
    let blocks = (analysis.cfg.graph.node_count() > 0).then(|| graph::Blocks::new(&analysis.cfg));
    let run =
        blocks.as_ref().and_then(|own| trace::record(analysis, enabled, own, sources, patience));
    let graph = blocks.and_then(|own| own.draw(sources));
    let checks = report.analysis.checks.iter().map(|check| {
        json!({
            "place": place(sources, check.span),
            "what": wording(check.kind).one,
            "status": status_name(check.status),
            "text": excerpt(sources.snippet(check.span)),
        })
    });
    let (source, numbers) = place::source(sources);
    let data = json!({
        "file": report.file,
        "verdict": report.status().name(),
        "clauses": !report.is_program(),
        "summary": report.summary(),
        "source": source,
        "numbers": numbers,
        "checks": checks.collect::<Value>(),
        "insets": insets(report),
        "assumptions": if report.failures.is_empty() { report.all_assumptions() } else { Vec::new() },
        "notes": notes(report),
        "run": run,
        "graph": graph,
        "frames": frames,
    });
    // Without `<`, no text can end the element that holds the data.
    let data = data.to_string().replace('<', "\\u003c");
    PAGE.replace("/*STYLE*/", STYLE).replace("/*SCRIPT*/", SCRIPT).replacen("/*DATA*/", &data, 1)
}

/// What is shown between the lines of the source.
fn insets(report: &Report) -> Vec<Value> {
    let inset = |span, kind, lines: &[String]| json!({ "place": place(&report.sources, span), "kind": kind, "lines": lines });
    let message = |kind, diagnostic: &Diagnostic| {
        let label = diagnostic.labels.first()?;
        let text = if label.text.is_empty() { &diagnostic.message } else { &label.text };
        Some(inset(label.span, kind, std::slice::from_ref(text)))
    };
    let kind = if report.is_program() { "invariant" } else { "holds" };
    let invariants = report.invariants.iter();
    let mut insets: Vec<_> = invariants.map(|own| inset(own.span, kind, &own.lines())).collect();
    insets.extend(report.failures.iter().filter_map(|f| message("fails", &f.diagnostic)));
    insets
        .extend(report.analysis.warnings.iter().filter_map(|warning| message("warning", warning)));
    insets.extend(report.marks.iter().map(|mark| {
        let lines =
            [std::slice::from_ref(&mark.diagnostic.message), &mark.diagnostic.notes].concat();
        inset(mark.span, if mark.is_enough() { "holds" } else { "warning" }, &lines)
    }));
    if let Verdict::Unknown(unknown) = &report.analysis.verdict {
        let obstacles = report.obstacles(unknown).into_iter();
        insets.extend(
            obstacles.map(|own| inset(own.span, "unknown", std::slice::from_ref(&own.text))),
        );
    }
    insets
}

fn notes(report: &Report) -> Vec<String> {
    let mut notes = report.outlook();
    notes.extend(report.analysis.warnings.iter().map(|warning| warning.message.clone()));
    let is_undecided = report.analysis.checks.iter().any(|check| check.status == Status::Undecided);
    if is_undecided && !report.failures.is_empty() {
        notes
            .push("--keep-going goes on past the first failure, to decide the other checks".into());
    }
    if !report.is_program() {
        let derivation = report.failures.iter().flat_map(|failure| &failure.steps);
        notes.extend(derivation.map(|step| step.text.clone()));
    }
    notes
}
