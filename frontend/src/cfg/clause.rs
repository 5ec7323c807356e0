//! What the graph remembers of the specifications in ACSL comments.

use crate::Span;

/// A clause that is checked. Its checks are assertions that lie at its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clause {
    pub kind: ClauseKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClauseKind {
    Requires,
    Ensures,
    Assert,
    Invariant,
}
