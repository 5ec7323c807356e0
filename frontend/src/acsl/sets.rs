//! Sets. What is said of one is spelt out for each of its members.

use super::Result;
use super::parser::{Parser, tree};
use super::syntax::{Kind, Tree};
use crate::cfg::{ArithOp, CompareOp};
use crate::{Diagnostic, Span};

impl Parser<'_, '_> {
    /// What follows a `{`.
    pub(super) fn set(&mut self, start: Span) -> Result<Kind> {
        let (mut members, before) = (Vec::new(), (self.rest, self.previous));
        while let Ok(member) = self.range() {
            members.extend(member.members());
            if self.accept("}") {
                return Ok(Kind::Set(members));
            }
            if !self.accept(",") {
                break;
            }
        }
        (self.rest, self.previous) = before;
        while self.pass_over() && self.accept(";") {}
        self.expect("}")?;
        let message = "only a set that lists its members is supported";
        Ok(Kind::Refused(Diagnostic::at(start.to(self.previous), message)))
    }
}

/// `element \in set`
pub(super) fn membership(element: &Tree, set: &Tree, span: Span) -> Result<Tree> {
    let compare = |op, a: &Tree, b: &Tree| tree(Kind::Compare(op, a.clone(), b.clone()), span);
    let between = |low: &Tree, high: &Tree| {
        let ends = [(low, element, low), (element, high, high)].into_iter();
        let closed = ends.filter(|own| !matches!(own.2.kind, Kind::Open));
        joined(closed.map(|(a, b, _)| compare(CompareOp::Le, a, b)), true, span)
    };
    let case = |member: Tree| match &member.kind {
        Kind::Range(low, high) => between(low, high),
        Kind::Arith(ArithOp::Add, base, range) => match &range.kind {
            Kind::Range(low, high) => {
                let at =
                    |end: &Tree| tree(Kind::Arith(ArithOp::Add, base.clone(), end.clone()), span);
                between(&at(low)?, &at(high)?)
            }
            _ => compare(CompareOp::Eq, element, &member),
        },
        _ => compare(CompareOp::Eq, element, &member),
    };
    joined(set.members().into_iter().map(case), false, span)
}

pub(super) fn valid(set: &Tree, writes: bool, span: Span) -> Result<Tree> {
    let each = |cells| tree(Kind::Valid { cells, writes }, span);
    joined(set.members().into_iter().map(each), true, span)
}

pub(super) fn separated(sets: &[Tree], span: Span) -> Result<Tree> {
    let mut pairs = Vec::new();
    for (position, set) in sets.iter().enumerate() {
        for first in set.members() {
            let others = sets[position + 1..].iter().flat_map(|own| own.members());
            pairs.extend(others.map(|second| tree(Kind::Separated(first.clone(), second), span)));
        }
    }
    joined(pairs.into_iter(), true, span)
}

/// The conjunction of some formulas, or else their disjunction.
fn joined(mut parts: impl Iterator<Item = Result<Tree>>, is_and: bool, span: Span) -> Result<Tree> {
    let first = parts.next().unwrap_or_else(|| tree(Kind::Int(is_and.into()), span))?;
    let join = if is_and { Kind::And } else { Kind::Or };
    parts.try_fold(first, |all, next| tree(join(all, next?), span))
}
