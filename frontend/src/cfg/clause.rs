//! What the graph remembers of the specifications in ACSL comments.

use super::Cfg;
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
    Assigns,
    LoopAssigns,
    Variant,
    /// `complete behaviors` or `disjoint behaviors`.
    Cases,
    Decreases,
    Terminates,
    Exits,
    Lemma,
}

impl ClauseKind {
    /// Whether a verdict can do without such a clause, if it stays undecided.
    pub fn is_secondary(self) -> bool {
        use ClauseKind::*;
        !matches!(self, Requires | Ensures | Assert | Invariant | Lemma)
    }
}

impl Cfg {
    /// The clause that a span lies in.
    pub fn clause_at(&self, span: Span) -> Option<Clause> {
        let after = self.clauses.partition_point(|clause| clause.span.after() < span.after());
        self.clauses.get(after).copied().filter(|clause| clause.span.contains(span))
    }
}
