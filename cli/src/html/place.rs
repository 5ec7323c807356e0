//! The source and its spans as the page wants them. Linked files follow each other, each under its name.

use frontend::read::FileId;
use frontend::{Sources, Span};
use serde_json::Value;

/// The lines of a file, each with its number there. A heading has none.
fn lines(sources: &Sources, file: FileId) -> impl Iterator<Item = (Option<usize>, String)> {
    let heading =
        sources.named().nth(1).map(|_| (None, format!("// {}", sources.name(file).escape_debug())));
    let text = sources.text(file);
    let lines = text.strip_suffix('\n').unwrap_or(text).split('\n');
    heading.into_iter().chain((1..).map(Some).zip(lines.map(String::from)))
}

/// The text, and the number to show beside each line of it.
pub(super) fn source(sources: &Sources) -> (String, Vec<Option<usize>>) {
    let (numbers, lines): (_, Vec<_>) =
        sources.named().flat_map(|file| lines(sources, file)).unzip();
    (lines.join("\n") + "\n", numbers)
}

/// Start and end as lines and columns of that text, or null if the span lies in a header.
pub(super) fn place(sources: &Sources, span: Span) -> Value {
    if !sources.named().any(|file| file == span.file) {
        return Value::Null;
    }
    let earlier = sources.named().take_while(|&file| file != span.file);
    let before = earlier.map(|file| lines(sources, file).count()).sum::<usize>()
        + usize::from(sources.named().nth(1).is_some());
    let (start, end) = (sources.position(span), sources.position(span.after()));
    [before + start.line, start.column, before + end.line, end.column].into()
}
