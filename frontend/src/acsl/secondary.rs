//! The clauses that no other depends on: `assigns`, `loop variant`, `complete` and `disjoint`.

use super::Result;
use super::parser::{Parser, tree};
use super::syntax::{Behavior, Kind, Tree};
use crate::{Diagnostic, Span};

impl Parser<'_, '_> {
    /// What follows `assigns`. Its `\from` says nothing of what is written.
    pub(super) fn locations(&mut self) -> Result<Tree> {
        let written = self.location_list()?;
        if self.accept("\\from") {
            self.location_list()?;
        }
        Ok(written)
    }

    pub(super) fn location_list(&mut self) -> Result<Tree> {
        let (start, mut all) = (self.here(), self.expression()?.members());
        while self.accept(",") {
            all.extend(self.expression()?.members());
        }
        all.retain(|own| !matches!(own.kind, Kind::Result));
        self.node(Kind::Set(all), start)
    }

    /// What `complete` or `disjoint`, and the words that follow, say of the behaviors so far.
    pub(super) fn cases(
        &mut self,
        is_complete: bool,
        all: &[Behavior],
        start: Span,
    ) -> Result<Tree> {
        self.expect("behaviors")?;
        let mut chosen = Vec::new();
        while self.is_word(0) {
            let name = self.take();
            let unknown = || Diagnostic::at(start, format!("there is no behavior `{name}`"));
            chosen.push(all.iter().find(|own| own.name == name).ok_or_else(unknown)?);
            self.accept(",");
        }
        let span = start.to(self.previous);
        let join = |kind: fn(Tree, Tree) -> Kind| move |a, b: &Tree| tree(kind(a, b.clone()), span);
        let (mut some, mut none_twice) = (tree(Kind::Int(0), span)?, tree(Kind::Int(1), span)?);
        for behavior in if chosen.is_empty() { all.iter().collect() } else { chosen } {
            let applies =
                behavior.assumes.iter().try_fold(tree(Kind::Int(1), span)?, join(Kind::And))?;
            let overlaps = join(Kind::And)(some.clone(), &applies)?;
            none_twice = join(Kind::And)(none_twice, &tree(Kind::Not(overlaps), span)?)?;
            some = join(Kind::Or)(some, &applies)?;
        }
        Ok(if is_complete { some } else { none_twice })
    }
}
