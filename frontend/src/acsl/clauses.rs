//! The clauses of an annotation: those that are checked, and those that are only accepted.

use super::Result;
use super::parser::Parser;
use super::syntax::{Behavior, Clause, Label};
use crate::cfg::ClauseKind;
use crate::{Diagnostic, Span};

/// Clauses that say nothing about the checks that are made here.
const UNUSED: &[&str] = &["allocates", "frees"];
const UNUSED_OF_LOOPS: &[&str] = &["allocates", "frees", "pragma", "unroll"];
#[rustfmt::skip]
const USED: &[&str] = &[
    "admit", "assert", "assigns", "assumes", "axiom", "axiomatic", "behavior", "check", "complete",
    "decreases", "disjoint", "ensures", "exits", "for", "inductive", "lemma", "logic", "loop",
    "predicate", "requires", "terminates", "type",
];
/// Clauses that would change what the others mean.
const REFUSED: &[&str] = &["breaks", "continues", "ghost", "global", "returns"];

/// Whether a comment that starts with this word is meant as ACSL.
pub(super) fn is_keyword(word: &str) -> bool {
    let is_listed = [UNUSED, USED, REFUSED].iter().any(|words| words.contains(&word));
    is_listed && word != "returns" || intended(word).is_some()
}

/// The keyword that a word is probably a slip for.
fn intended(word: &str) -> Option<&'static str> {
    Some(match word {
        "invariant" | "loop_invariant" => "loop invariant",
        "variant" => "loop variant",
        "require" | "pre" | "precondition" | "assume" => "requires",
        "ensure" | "post" | "postcondition" => "ensures",
        "asserts" => "assert",
        "assign" | "modifies" => "assigns",
        _ => return None,
    })
}

/// What the comments at one place say.
#[derive(Default)]
pub(super) struct Said {
    pub clauses: Vec<Clause>,
    /// The keywords of the clauses that are not used.
    pub unused: Vec<(String, Span)>,
    /// The last is the one being read.
    pub behaviors: Vec<Behavior>,
    /// What the latest `for` named.
    only_for: Vec<Label>,
}

impl Parser<'_, '_> {
    pub(super) fn clauses(&mut self) -> Result<Said> {
        let mut said = Said::default();
        while !self.rest.is_empty() {
            if !self.declaration()? {
                self.clause(&mut said)?;
            }
        }
        Ok(said)
    }

    fn clause(&mut self, said: &mut Said) -> Result<()> {
        use ClauseKind::*;
        let (start, first) = (self.here(), self.peek(0));
        if matches!(first, "check" | "admit")
            && matches!(self.peek(1), "requires" | "ensures" | "loop")
        {
            self.take();
        }
        let word = self.word("a clause such as `assert` or `loop invariant`")?;
        let kind = match word {
            "assert" | "check" | "admit" => Assert,
            "requires" => Requires,
            "ensures" => Ensures,
            "assigns" => Assigns,
            "complete" | "disjoint" => Cases,
            "decreases" => Decreases,
            "terminates" => Terminates,
            "exits" => Exits,
            "loop" if self.accept("invariant") => Invariant,
            "loop" if self.accept("assigns") => LoopAssigns,
            "loop" if self.accept("variant") => Variant,
            _ => return self.heading(word, start, said),
        };
        let formula = match kind {
            Assigns | LoopAssigns => self.leniently(Self::locations)?,
            Cases => {
                self.leniently(|this| this.cases(word == "complete", &said.behaviors, start))?
            }
            _ if kind.is_secondary() => self.leniently(Self::expression)?,
            _ => self.expression()?,
        };
        let span = start.to(self.previous);
        self.end()?;
        let is_by_case = matches!(kind, Requires | Ensures | Assigns | Exits);
        let behavior = said.behaviors.last().filter(|_| is_by_case).cloned();
        let only_for = match kind {
            Assert => std::mem::take(&mut said.only_for),
            _ => said.only_for.clone(),
        };
        let (is_assumed, is_checked) = (first != "check" || kind == Assert, first != "admit");
        said.clauses.push(Clause {
            kind,
            span,
            formula,
            behavior,
            only_for,
            is_assumed,
            is_checked,
        });
        Ok(())
    }

    /// What follows a word that starts no clause to check.
    fn heading(&mut self, word: &str, start: Span, said: &mut Said) -> Result<()> {
        match word {
            "loop" if UNUSED_OF_LOOPS.contains(&self.peek(0)) => {
                let keyword = format!("loop {}", self.take());
                self.skip(keyword, start, said)
            }
            "loop" => Err(self.expected("`invariant`, `assigns` or `variant`")),
            "behavior" => {
                let name = self.word("the name of the behavior")?.into();
                said.behaviors.push(Behavior { name, assumes: Vec::new() });
                self.expect(":")
            }
            "assumes" => {
                let unnamed = || Behavior { name: "default".into(), assumes: Vec::new() };
                let mut behavior = said.behaviors.pop().unwrap_or_else(unnamed);
                behavior.assumes.push(self.expression()?);
                said.behaviors.push(behavior);
                self.end()
            }
            "for" => {
                said.only_for = vec![self.label()?];
                while self.accept(",") {
                    said.only_for.push(self.label()?);
                }
                self.expect(":")
            }
            _ if UNUSED.contains(&word) => self.skip(word.into(), start, said),
            _ => Err(unknown(word, start)),
        }
    }

    pub(super) fn end(&mut self) -> Result<()> {
        if self.rest.is_empty() || is_keyword(self.peek(0)) {
            let error = Diagnostic::new("a clause must end with `;`");
            return Err(error.label(self.previous.after(), "add `;` here"));
        }
        self.expect(";")
    }

    fn skip(&mut self, keyword: String, start: Span, said: &mut Said) -> Result<()> {
        said.unused.push((keyword, start.to(self.previous)));
        if self.pass_over() { self.end() } else { Err(self.expected("a closing bracket")) }
    }
}

fn unknown(word: &str, span: Span) -> Diagnostic {
    if REFUSED.contains(&word) {
        return Diagnostic::at(span, format!("`{word}` annotations are not supported"));
    }
    Diagnostic::at(span, format!("`{word}` does not start a clause")).note(match intended(word) {
        Some(keyword) => format!("did you mean `{keyword}`?"),
        None => "the clauses are `requires`, `ensures`, `assert` and `loop invariant`".into(),
    })
}
