//! A span as the page wants it.

use frontend::read::FileId;
use frontend::{Sources, Span};
use serde_json::Value;

/// Start and end as lines and columns, or null if the span lies in a header.
pub(super) fn place(sources: &Sources, span: Span) -> Value {
    let (start, end) = (sources.position(span), sources.position(span.after()));
    let shown = span.file == FileId::default();
    shown
        .then_some([start.line, start.column, end.line, end.column])
        .map_or(Value::Null, Into::into)
}
