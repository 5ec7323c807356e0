//! Remarks in the words of the protocol.

use serde_json::{Value, json};

use super::remark::{Kind, Position, Range, Related, Remark};
use super::uri;

const ERROR: u8 = 1;
const WARNING: u8 = 2;
/// The most characters of a label. All of it is shown on hover.
const LABEL_WIDTH: usize = 120;

pub(super) fn capabilities(shows_hints: bool) -> Value {
    let mut capabilities = json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "hoverProvider": true,
        "codeActionProvider": true,
    });
    match shows_hints {
        true => capabilities["inlayHintProvider"] = true.into(),
        false => capabilities["codeLensProvider"] = json!({}),
    }
    let server = json!({ "name": "verify", "version": env!("CARGO_PKG_VERSION") });
    json!({ "capabilities": capabilities, "serverInfo": server })
}

pub(super) fn diagnostics(uri: &str, remarks: &[Remark]) -> Value {
    let information = |Related { header, range, text }: &Related| {
        let uri = header.as_deref().map_or_else(|| uri.into(), uri::from_path);
        json!({ "location": { "uri": uri, "range": range }, "message": text })
    };
    let diagnostic = |Remark { range, text, kind }: &Remark| {
        let (severity, related) = match kind {
            Kind::Error(related) => (ERROR, related),
            Kind::Warning(related) => (WARNING, related),
            _ => return None,
        };
        Some(json!({
            "range": range,
            "severity": severity,
            "source": "verify",
            "message": text,
            "relatedInformation": related.iter().map(information).collect::<Value>(),
        }))
    };
    remarks.iter().filter_map(diagnostic).collect()
}

pub(super) fn hints(remarks: &[Remark], within: Range) -> Value {
    let hint = |(range, label): (Range, String)| json!({ "position": range.end, "label": label, "paddingLeft": true });
    labels(remarks).filter(|own| own.0.shares_a_line(within)).map(hint).collect()
}

pub(super) fn lenses(remarks: &[Remark]) -> Value {
    let lens =
        |(range, title)| json!({ "range": range, "command": { "title": title, "command": "" } });
    labels(remarks).map(lens).collect()
}

fn labels(remarks: &[Remark]) -> impl Iterator<Item = (Range, String)> {
    let clipped = |text: &str| match text.char_indices().nth(LABEL_WIDTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    };
    remarks
        .iter()
        .filter(|own| own.kind == Kind::Label)
        .map(move |own| (own.range, clipped(&own.text)))
}

/// What is said of the innermost places come first.
pub(super) fn hover(remarks: &[Remark], position: Position) -> Value {
    let here = remarks.iter().filter(|own| own.kind == Kind::Hover && own.range.contains(position));
    let mut here: Vec<_> = here.collect();
    here.sort_by_key(|own| (own.range.end, std::cmp::Reverse(own.range.start)));
    let Some(innermost) = here.first() else { return Value::Null };
    let texts: Vec<_> = here.iter().map(|own| own.text.as_str()).collect();
    let contents =
        json!({ "kind": "markdown", "value": format!("```text\n{}\n```", texts.join("\n")) });
    json!({ "contents": contents, "range": innermost.range })
}

pub(super) fn actions(uri: &str, remarks: &[Remark], within: Range, line_ending: &str) -> Value {
    let edit = |(at, text): &(Position, String)| json!({ "range": { "start": at, "end": at }, "newText": text.replace('\n', line_ending) });
    let action = |own: &Remark| {
        let Kind::Action(insertions) = &own.kind else { return None };
        let changes = json!({ uri: insertions.iter().map(edit).collect::<Value>() });
        Some(
            json!({ "title": own.text, "kind": "refactor.rewrite", "edit": { "changes": changes } }),
        )
    };
    remarks.iter().filter(|own| own.range.shares_a_line(within)).filter_map(action).collect()
}
