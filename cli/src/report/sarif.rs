//! The report for editors and code-scanning services: SARIF 2.1.0.

use driver::Verdict;
use frontend::cfg::CheckKind;
use frontend::{Diagnostic, Span};
use serde_json::{Value, json};

use super::json::details;
use super::{Failure, Report, wording};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// The rules that are no kind of check.
const OTHER_RULES: [(&str, &str); 3] = [
    ("unknown", "the program was neither proved nor refuted"),
    ("error", "the program could not be verified"),
    ("warning", "the verdict may not mean what was intended"),
];

/// A log of one run, over any number of files.
pub(crate) fn log(results: Vec<Value>) -> Value {
    let checks = CheckKind::SELECTABLE.map(|kind| (kind.name(), wording(kind).failure));
    let rule = |(id, text)| json!({ "id": id, "shortDescription": message(text) });
    let rules: Value = checks.into_iter().chain(OTHER_RULES).map(rule).collect();
    let successful = results.iter().all(|result| result["ruleId"] != "error");
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {
                "driver": { "name": "verify", "version": env!("CARGO_PKG_VERSION"), "rules": rules },
            },
            "invocations": [{ "executionSuccessful": successful }],
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

/// The results in a log that [`log`] made.
pub(crate) fn results_in(log: &Value) -> Vec<Value> {
    log["runs"][0]["results"].as_array().cloned().unwrap_or_default()
}

/// Adds a line to the message of a result.
pub(crate) fn add_note(result: &mut Value, note: &str) {
    if let Value::String(text) = &mut result["message"]["text"] {
        *text += &format!("\n{}", escaped(note));
    }
}

pub(super) fn results(report: &Report) -> Vec<Value> {
    let warnings =
        report.analysis.warnings.iter().map(|each| result(report, "warning", "warning", each));
    report.each().flat_map(findings).chain(warnings).collect()
}

fn findings(report: &Report) -> Vec<Value> {
    let summary = Diagnostic { notes: report.outlook(), ..Diagnostic::new(report.summary()) };
    match &report.analysis.verdict {
        Verdict::Safe(_) => Vec::new(),
        Verdict::Unsafe(_) => report.failures.iter().map(|each| failure(report, each)).collect(),
        Verdict::Unknown(unknown) => {
            let labels = report.obstacles(unknown);
            vec![result(report, "unknown", "warning", &Diagnostic { labels, ..summary })]
        }
        Verdict::Refused(error) => vec![result(report, "error", "error", error)],
        Verdict::Fault(_) => vec![result(report, "error", "error", &summary)],
    }
}

fn failure(report: &Report, failure: &Failure) -> Value {
    let steps = failure.steps.iter().filter(|step| step.span.is_some()).map(|step| {
        let text = match step.context.as_str() {
            "" => step.text.clone(),
            context => format!("{} ({context})", step.text),
        };
        json!({ "location": location(report, step.span, &text) })
    });
    let mut result = result(report, failure.check.name(), "error", &failure.diagnostic);
    result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps.collect::<Value>() }] }]);
    result
}

fn result(report: &Report, rule: &str, level: &str, diagnostic: &Diagnostic) -> Value {
    let text = [vec![diagnostic.message.as_str()], details(diagnostic)].concat().join("\n");
    let related = diagnostic.labels.iter().enumerate().skip(1).map(|(id, label)| {
        let mut related = location(report, Some(label.span), &label.text);
        related["id"] = id.into();
        related
    });
    json!({
        "ruleId": rule,
        "level": level,
        "message": message(&text),
        "locations": [location(report, diagnostic.span(), "")],
        "relatedLocations": related.collect::<Value>(),
    })
}

/// A span, or else the whole file.
fn location(report: &Report, span: Option<Span>, text: &str) -> Value {
    let file = span.map_or(&*report.file, |span| report.sources.name(span.file));
    let mut location = json!({ "physicalLocation": { "artifactLocation": { "uri": uri(file) } } });
    if let Some(span) = span {
        let (start, end) = (report.sources.position(span), report.sources.position(span.after()));
        location["physicalLocation"]["region"] = json!({
            "startLine": start.line, "startColumn": start.column,
            "endLine": end.line, "endColumn": end.column,
        });
    }
    if !text.is_empty() {
        location["message"] = message(text);
    }
    location
}

fn message(text: &str) -> Value {
    json!({ "text": escaped(text) })
}

/// A single brace belongs to a placeholder (section 3.11.5).
fn escaped(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn uri(path: &str) -> String {
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    let encoded = path.bytes().map(|byte| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).into(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    });
    scheme.to_owned() + &encoded.collect::<String>()
}
