//! What a worker tells the server about a text.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// As in the protocol: both count from 0, and `character` counts units of UTF-16.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Position {
    pub line: u32,
    pub character: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Range {
    pub start: Position,
    pub end: Position,
}

impl Range {
    pub(super) fn contains(self, position: Position) -> bool {
        self.start <= position && position < self.end
    }

    pub(super) fn shares_a_line(self, other: Range) -> bool {
        self.start.line <= other.end.line && other.start.line <= self.end.line
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Answer {
    /// If the text was only read: the functions to verify.
    pub entries: Vec<Entry>,
    pub remarks: Vec<Remark>,
}

/// A function that is verified by itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Entry {
    pub name: String,
    /// Of the name.
    pub range: Range,
    /// The lines that its verdict depends on, in order.
    pub lines: Vec<u32>,
    /// Of what those lines say, the headers and the options.
    pub fingerprint: u64,
}

/// Something to show at a place in the text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Remark {
    pub range: Range,
    pub text: String,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Kind {
    Error(Vec<Related>),
    Warning(Vec<Related>),
    /// A verdict or an invariant, always in sight.
    Label,
    Hover,
    /// A code action, with its insertions.
    Action(Vec<(Position, String)>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Related {
    /// Nothing for a place in the text itself.
    pub header: Option<PathBuf>,
    pub range: Range,
    pub text: String,
}

impl Remark {
    /// The remark in a text that has the lines `from` at `to`. Nothing if it is about other lines.
    pub(super) fn moved(mut self, from: &[u32], to: &[u32]) -> Option<Remark> {
        let mut positions = vec![&mut self.range.start, &mut self.range.end];
        match &mut self.kind {
            Kind::Error(related) | Kind::Warning(related) => {
                let own = related.iter_mut().filter(|own| own.header.is_none());
                positions.extend(own.flat_map(|own| [&mut own.range.start, &mut own.range.end]));
            }
            Kind::Action(insertions) => {
                positions.extend(insertions.iter_mut().map(|own| &mut own.0))
            }
            Kind::Label | Kind::Hover => {}
        }
        for position in positions {
            position.line = *to.get(from.binary_search(&position.line).ok()?)?;
        }
        Some(self)
    }
}
