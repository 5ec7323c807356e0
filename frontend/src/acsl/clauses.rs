//! The clauses of an annotation: those that are checked, and those that are only accepted.

use super::Result;
use super::parser::Parser;
use super::syntax::{Behavior, Clause, Definition, Kind, Tree};
use crate::cfg::ClauseKind;
use crate::{Diagnostic, Span};

/// Clauses that say nothing about the checks that are made here.
#[rustfmt::skip]
const UNUSED: &[&str] = &[
    "allocates", "decreases", "exits", "frees", "lemma", "terminates",
];
const UNUSED_OF_LOOPS: &[&str] = &["allocates", "frees", "pragma", "unroll"];
const USED: &[&str] = &[
    "assert",
    "assigns",
    "assumes",
    "behavior",
    "check",
    "complete",
    "disjoint",
    "ensures",
    "logic",
    "loop",
    "predicate",
    "requires",
];
/// Clauses that would change what the others mean.
const REFUSED: &[&str] =
    &["admit", "axiom", "axiomatic", "for", "ghost", "global", "inductive", "type"];

/// Whether a comment that starts with this word is meant as ACSL.
pub(super) fn is_keyword(word: &str) -> bool {
    [UNUSED, USED, REFUSED].iter().any(|words| words.contains(&word)) || intended(word).is_some()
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
    behaviors: Vec<Behavior>,
}

impl Parser<'_, '_> {
    pub(super) fn clauses(&mut self) -> Result<Said> {
        let mut said = Said::default();
        while !self.rest.is_empty() {
            self.clause(&mut said)?;
        }
        Ok(said)
    }

    fn clause(&mut self, said: &mut Said) -> Result<()> {
        let start = self.here();
        let is_assumed =
            !(matches!(self.peek(1), "requires" | "ensures" | "loop") && self.accept("check"));
        let kind = match self.word("a clause such as `assert` or `loop invariant`")? {
            "assigns" => return self.secondary(ClauseKind::Assigns, "assigns", start, said),
            word @ ("complete" | "disjoint") => {
                return self.secondary(ClauseKind::Cases, word, start, said);
            }
            "loop" if self.accept("assigns") => {
                return self.secondary(ClauseKind::LoopAssigns, "loop assigns", start, said);
            }
            "loop" if self.accept("variant") => {
                return self.secondary(ClauseKind::Variant, "loop variant", start, said);
            }
            "assert" | "check" => ClauseKind::Assert,
            "requires" => ClauseKind::Requires,
            "ensures" => ClauseKind::Ensures,
            "loop" if self.accept("invariant") => ClauseKind::Invariant,
            "loop" if UNUSED_OF_LOOPS.contains(&self.peek(0)) => {
                let keyword = format!("loop {}", self.take());
                return self.skip(keyword, start, said);
            }
            "loop" => return Err(self.expected("`invariant`, `assigns` or `variant`")),
            "behavior" => {
                let name = self.word("the name of the behavior")?.into();
                said.behaviors.push(Behavior { name, assumes: Vec::new() });
                return self.expect(":");
            }
            "assumes" => {
                let unnamed = || Behavior { name: "default".into(), assumes: Vec::new() };
                let mut behavior = said.behaviors.pop().unwrap_or_else(unnamed);
                behavior.assumes.push(self.body()?);
                said.behaviors.push(behavior);
                return Ok(());
            }
            "predicate" => return self.definition(),
            "logic" => return self.type_name(true).and_then(|_| self.definition()),
            word if UNUSED.contains(&word) => return self.skip(word.into(), start, said),
            word => return Err(unknown(word, start)),
        };
        let formula = self.body()?;
        let span = start.to(formula.span);
        said.clauses.push(Clause {
            kind,
            span,
            formula,
            behavior: said.behaviors.last().cloned(),
            is_assumed,
        });
        Ok(())
    }

    /// Reads a clause that a verdict can do without. One that is not understood is passed over.
    fn secondary(
        &mut self,
        kind: ClauseKind,
        keyword: &str,
        start: Span,
        said: &mut Said,
    ) -> Result<()> {
        let before = (self.rest, self.previous);
        let formula = match kind {
            ClauseKind::Cases => self.cases(keyword == "complete", &said.behaviors, start),
            ClauseKind::Variant => self.expression(),
            _ => self.locations(),
        };
        let span = start.to(self.previous);
        let formula = match formula {
            Ok(formula) if self.accept(";") => formula,
            _ => {
                (self.rest, self.previous) = before;
                self.skip(keyword.into(), start, said)?;
                if matches!(kind, ClauseKind::Cases | ClauseKind::Variant) {
                    return Ok(());
                }
                self.node(Kind::Everything, start)?
            }
        };
        let behavior = said.behaviors.last().filter(|_| kind == ClauseKind::Assigns).cloned();
        said.clauses.push(Clause { kind, span, formula, behavior, is_assumed: true });
        Ok(())
    }

    fn body(&mut self) -> Result<Tree> {
        let formula = self.expression()?;
        self.end()?;
        Ok(formula)
    }

    fn end(&mut self) -> Result<()> {
        if self.rest.is_empty() || is_keyword(self.peek(0)) {
            let error = Diagnostic::new("a clause must end with `;`");
            return Err(error.label(self.previous.after(), "add `;` here"));
        }
        self.expect(";")
    }

    /// Passes over a clause. It stops at a keyword, so that a missing `;` cannot hide the next one.
    fn skip(&mut self, keyword: String, start: Span, said: &mut Said) -> Result<()> {
        said.unused.push((keyword, start.to(self.previous)));
        let (mut binders, mut brackets) = (0, 0);
        loop {
            match self.peek(0) {
                "" | "assert" | "ensures" | "loop" | "requires" => break,
                ";" if binders == 0 => break,
                ";" => binders -= 1,
                "\\forall" | "\\exists" | "\\let" | "\\lambda" => binders += 1,
                "(" | "[" => brackets += 1,
                ")" | "]" if brackets == 0 => break,
                ")" | "]" => brackets -= 1,
                _ => {}
            }
            self.take();
        }
        if brackets > 0 { Err(self.expected("a closing bracket")) } else { self.end() }
    }

    fn definition(&mut self) -> Result<()> {
        let (name, span) = (self.word("a name")?, self.previous);
        let labels = self.labels()?;
        let mut parameters = Vec::new();
        if self.accept("(") {
            parameters = self.binders()?;
            self.expect(")")?;
        }
        self.expect("=")?;
        let definition = Definition { labels, parameters, body: self.body()? };
        match self.definitions.insert(name.into(), definition.into()) {
            Some(_) => Err(Diagnostic::at(span, format!("`{name}` is defined twice"))),
            None => Ok(()),
        }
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
