//! The texts that were read, and places in them.

use std::ops::Range;
use std::sync::Arc;

use super::bytes::{carried, windows_1252};

/// A file in [`Sources`]. The default is the first, the one that the user named.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

/// A range of bytes in a file's decoded text, before preprocessing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The size limit on files keeps every offset within 32 bits.
    pub fn new(file: FileId, range: Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The least span that covers both, or `self` if they lie in different files.
    pub fn to(self, other: Span) -> Span {
        if self.file != other.file {
            return self;
        }
        Span { start: self.start.min(other.start), end: self.end.max(other.end), ..self }
    }

    pub fn contains(self, other: Span) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }
}

/// A line and a column, both from 1. Columns count characters, and a tab is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Debug)]
struct File {
    name: String,
    text: String,
    line_starts: Vec<usize>,
    /// The characters that were saved as one byte and not as UTF-8, by offset.
    legacy_bytes: Vec<(usize, u8)>,
}

/// Every file that a span can point into. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<File>>,
    /// Those after the first that the user named.
    linked: Vec<FileId>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let (name, decoded) = (name.into(), text.into());
        let (mut text, mut legacy_bytes) = (String::with_capacity(decoded.len()), Vec::new());
        for character in decoded.chars() {
            legacy_bytes.extend(carried(character).map(|byte| (text.len(), byte)));
            text.push(carried(character).map_or(character, windows_1252));
        }
        let later_lines = text.match_indices('\n').map(|(newline, _)| newline + 1);
        let line_starts = std::iter::once(0).chain(later_lines).collect();
        self.files.push(Arc::new(File { name, text, line_starts, legacy_bytes }));
        FileId(self.files.len() as u32 - 1)
    }

    /// Adds one of the several files of a program.
    pub fn link(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let file = self.add(name, text);
        self.linked.push(file);
        file
    }

    /// The files that the user named, without their headers.
    pub fn named(&self) -> impl Iterator<Item = FileId> {
        self.files().take(1).chain(self.linked.iter().copied())
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.file(file).name
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.file(file).text
    }

    /// The text that a span covers.
    pub fn snippet(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or_default()
    }

    /// The bytes that were saved for what a span covers.
    pub(super) fn bytes(&self, span: Span) -> Vec<u8> {
        let File { text, legacy_bytes, .. } = self.file(span.file);
        let Range { start: mut done, end } = span.range();
        let first = legacy_bytes.partition_point(|&(offset, _)| offset < done);
        let mut bytes = Vec::new();
        for &(offset, byte) in legacy_bytes[first..].iter().take_while(|legacy| legacy.0 < end) {
            bytes.extend(text[done..offset].bytes().chain([byte]));
            done = offset + windows_1252(byte).len_utf8();
        }
        bytes.extend(text[done..end].bytes());
        bytes
    }

    pub(super) fn is_utf8(&self, file: FileId) -> bool {
        self.file(file).legacy_bytes.is_empty()
    }

    /// The line on which a span starts, from 1.
    pub fn line(&self, span: Span) -> usize {
        self.file(span.file).line_starts.partition_point(|&start| start <= span.start as usize)
    }

    /// Where a span starts.
    pub fn position(&self, span: Span) -> Position {
        let file = self.file(span.file);
        let line = self.line(span);
        let before = file.text.get(file.line_starts[line - 1]..span.start as usize);
        Position { line, column: before.map_or(0, |text| text.chars().count()) + 1 }
    }

    /// A whole line with its newline, if the file has that many.
    pub fn line_span(&self, file: FileId, line: usize) -> Option<Span> {
        let File { text, line_starts, .. } = self.file(file);
        let start = *line_starts.get(line.checked_sub(1)?)?;
        Some(Span::new(file, start..line_starts.get(line).copied().unwrap_or(text.len())))
    }

    /// A line without the white space around it.
    pub(super) fn code_span(&self, file: FileId, line: usize) -> Option<Span> {
        let span = self.line_span(file, line)?;
        let (start, text) = (span.range().start, self.snippet(span).trim_end());
        Some(Span::new(file, start + text.len() - text.trim_start().len()..start + text.len()))
    }

    fn file(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }
}
