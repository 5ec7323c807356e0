//! Spans as the protocol counts them.

use std::path::{self, Path};

use frontend::read::FileId;
use frontend::{Sources, Span};

use crate::lsp::remark::{Position, Range, Related};

pub(super) fn position(sources: &Sources, span: Span) -> Position {
    let line = sources.line(span);
    let start = sources.line_span(span.file, line).map_or(span.start, |line| line.start);
    let before = sources.snippet(Span { start, end: span.start, ..span });
    Position { line: line as u32 - 1, character: before.encode_utf16().count() as u32 }
}

pub(super) fn range(sources: &Sources, span: Span) -> Range {
    Range { start: position(sources, span), end: position(sources, span.after()) }
}

/// Nothing for a place in one of our own headers, which no editor can open.
pub(super) fn related(sources: &Sources, span: Span, text: &str) -> Option<Related> {
    let header = match span.file == FileId::default() {
        true => None,
        false => Some(
            path::absolute(Path::new(sources.name(span.file))).ok().filter(|own| own.is_file())?,
        ),
    };
    Some(Related { header, range: range(sources, span), text: text.into() })
}
