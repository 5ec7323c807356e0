//! Diagnostics with their source lines and carets.

use std::ops::Range;

use codespan_reporting::diagnostic::{self, LabelStyle, Severity};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, Config};
use frontend::read::{FileId, Label};
use frontend::{Diagnostic, Sources, Span};

use crate::terminal::{Screen, printable};

/// Carets under a longer line would help no one, so its labels become notes.
const MAX_LINE_BYTES: usize = 400;

pub(super) fn show(screen: &mut Screen, sources: &Sources, severity: Severity, what: &Diagnostic) {
    let mut shown = diagnostic::Diagnostic::new(severity).with_message(&what.message);
    for (index, Label { span, text }) in what.labels.iter().enumerate() {
        let line = sources.line_span(span.file, sources.line(*span));
        if line.is_some_and(|line| line.range().len() > MAX_LINE_BYTES) {
            shown.notes.push(format!("at {} {text}", place(sources, *span)).trim_end().into());
            continue;
        }
        let style = if index == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
        shown
            .labels
            .push(diagnostic::Label::new(style, span.file, span.range()).with_message(text));
    }
    shown.notes.extend(what.notes.iter().cloned());
    if term::emit_to_write_style(screen, &Config::default(), &Lines(sources), &shown).is_err() {
        screen.line("");
    }
}

/// As in `file.c:3:14`.
pub(super) fn place(sources: &Sources, span: Span) -> String {
    let position = sources.position(span);
    format!("{}:{}:{}", printable(sources.name(span.file)), position.line, position.column)
}

struct Lines<'a>(&'a Sources);

impl<'a> Files<'a> for Lines<'a> {
    type FileId = FileId;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, file: FileId) -> Result<String, Error> {
        Ok(printable(self.0.name(file)))
    }

    fn source(&'a self, file: FileId) -> Result<&'a str, Error> {
        Ok(self.0.text(file))
    }

    fn line_index(&'a self, file: FileId, offset: usize) -> Result<usize, Error> {
        Ok(self.0.line(Span::new(file, offset..offset)) - 1)
    }

    fn line_range(&'a self, file: FileId, index: usize) -> Result<Range<usize>, Error> {
        self.0.line_span(file, index + 1).map(Span::range).ok_or(Error::FileMissing)
    }
}
