//! The report for scripts. `docs/formats.md` lists the fields, and none may be renamed.

use std::time::Duration;

use driver::Verdict;
use frontend::{Diagnostic, Sources, Span};
use serde_json::{Value, json};

use super::given::Mark;
use super::wording::status_name;
use super::{Failure, Proved, Report, Stats};
use crate::terminal::is_unsafe;

const SCHEMA: u32 = 1;

pub(super) fn report(report: &Report) -> Value {
    let sources = &report.sources;
    let checks = report.analysis.checks.iter().map(|check| {
        let fields = json!({ "check": check.kind.name(), "status": status_name(check.status) });
        placed(fields, Some(check.span), sources)
    });
    let invariants = report.invariants.iter().flat_map(|invariant| {
        let clause = |text| placed(json!({ "text": text }), Some(invariant.span), sources);
        invariant.clauses.iter().map(clause)
    });
    let invariants: Value = invariants.collect();
    let common = json!({
        "schema": SCHEMA,
        "file": report.file,
        "verdict": report.status().name(),
        "seconds": seconds(report.elapsed),
        "assumptions": report.all_assumptions(),
        "warnings": report.analysis.warnings.iter().map(|w| warning(w, sources)).collect::<Value>(),
        "given": report.marks.iter().map(|each| mark(each, sources)).collect::<Value>(),
        "checks": checks.collect::<Value>(),
    });
    let specific = match &report.analysis.verdict {
        Verdict::Safe(_) => {
            let variants = report.invariants.iter().filter_map(|own| {
                Some(placed(json!({ "text": own.variant.as_ref()?.text }), Some(own.span), sources))
            });
            let variants: Vec<_> = variants.collect();
            let variants = (!variants.is_empty()).then(|| json!({ "variants": variants }));
            [json!({ "invariants": invariants }), variants.unwrap_or_default()]
                .into_iter()
                .fold(extent(report), merged)
        }
        Verdict::Unsafe(_) => json!({
            "failures": report.failures.iter().map(|each| failure(each, sources)).collect::<Value>(),
            "replayable": report.failures.iter().all(|failure| failure.hindrance.is_none()),
        }),
        Verdict::Unknown(unknown) => {
            json!({ "reason": report.reason(unknown), "notes": report.outlook(), "invariants": invariants })
        }
        Verdict::Refused(error) => placed(
            json!({ "reason": error.message, "notes": details(error) }),
            error.span(),
            sources,
        ),
        Verdict::Fault(_) => json!({ "reason": report.summary(), "notes": [] }),
    };
    let stats =
        report.stats.as_ref().map(|own| json!({ "stats": stats(own, report.analysis.strategy) }));
    [specific, report.functions(), stats.unwrap_or_default()].into_iter().fold(common, merged)
}

/// For a safe verdict with caveats: how much it says, and why not more.
fn extent(report: &Report) -> Value {
    let caveats = report.analysis.caveats.iter().map(|&caveat| {
        let (cause, message, span) = report.caveat(caveat);
        placed(json!({ "cause": cause, "message": message }), span, &report.sources)
    });
    let proved = match report.proved() {
        Proved::All => return json!({}),
        Proved::Part => "part",
        Proved::Nothing => "nothing",
    };
    json!({ "proved": proved, "caveats": caveats.collect::<Value>(), "reason": report.summary() })
}

fn failure(failure: &Failure, sources: &Sources) -> Value {
    let trace = failure.steps.iter().filter_map(|step| {
        let fields = json!({ "text": step.text, "context": step.context });
        Some(placed(fields, Some(step.span?), sources))
    });
    let fields = json!({
        "check": failure.check.name(),
        "message": failure.diagnostic.message,
        "notes": details(&failure.diagnostic),
    });
    let fields = placed(fields, failure.diagnostic.span(), sources);
    merged(fields, json!({ "trace": trace.collect::<Value>() }))
}

fn mark(mark: &Mark, sources: &Sources) -> Value {
    let state = |values: &[(String, String)]| values.iter().cloned().collect::<Value>();
    let fields = json!({ "status": mark.status, "message": mark.diagnostic.message });
    let states = mark
        .example
        .as_ref()
        .map(|example| json!({ "before": state(&example.before), "after": state(&example.after) }));
    merged(placed(fields, Some(mark.span), sources), states.unwrap_or_default())
}

fn warning(warning: &Diagnostic, sources: &Sources) -> Value {
    placed(
        json!({ "message": warning.message, "notes": details(warning) }),
        warning.span(),
        sources,
    )
}

/// What stands at a diagnostic's carets and below them.
pub(super) fn details(diagnostic: &Diagnostic) -> Vec<&str> {
    let label = diagnostic.labels.first().map(|label| &label.text).filter(|text| !text.is_empty());
    label.into_iter().chain(&diagnostic.notes).map(String::as_str).collect()
}

fn stats(stats: &Stats, strategy: Option<&str>) -> Value {
    let phases: Value = stats.phases.iter().map(|&(phase, time)| (phase, seconds(time))).collect();
    json!({
        "strategy": strategy,
        "depth": stats.depth,
        "lemmas": stats.lemmas,
        "queries": stats.queries,
        "seconds": phases,
    })
}

fn seconds(time: Duration) -> f64 {
    time.as_millis() as f64 / 1000.0
}

/// Adds the file that a span lies in, and the line and column where it starts.
fn placed(fields: Value, span: Option<Span>, sources: &Sources) -> Value {
    let Some(span) = span else { return fields };
    let (source, position) = (sources.name(span.file), sources.position(span));
    merged(fields, json!({ "source": source, "line": position.line, "column": position.column }))
}

fn merged(mut object: Value, more: Value) -> Value {
    if let (Value::Object(fields), Value::Object(more)) = (&mut object, more) {
        fields.extend(more);
    }
    object
}

/// JSON on one line, with escapes also for the control characters that JSON allows.
pub(crate) fn one_line(value: &Value) -> Vec<u8> {
    let mut line = String::new();
    for character in value.to_string().chars().chain(['\n']) {
        match is_unsafe(character) {
            true => line += &format!("\\u{:04x}", u32::from(character)),
            false => line.push(character),
        }
    }
    line.into()
}
