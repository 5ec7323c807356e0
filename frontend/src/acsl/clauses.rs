//! The clauses of an annotation: those that are checked, and those that are only accepted.

use super::Result;
use super::parser::Parser;
use super::syntax::{Behavior, Clause, Definition, Tree};
use crate::cfg::ClauseKind;
use crate::{Diagnostic, Span};

/// Clauses that say nothing about the checks that are made here.
#[rustfmt::skip]
const UNUSED: &[&str] = &[
    "allocates", "assigns", "complete", "decreases", "disjoint", "exits", "frees", "lemma",
    "terminates",
];
const UNUSED_OF_LOOPS: &[&str] = &["allocates", "assigns", "frees", "pragma", "unroll", "variant"];
const USED: &[&str] = &[
    "assert",
    "assumes",
    "behavior",
    "check",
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
    /// The behavior being read.
    behavior: Option<Behavior>,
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
        let kind = match self.word("a clause such as `assert` or `loop invariant`")? {
            "check" if matches!(self.peek(0), "requires" | "ensures" | "loop") => return Ok(()),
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
                said.behavior = Some(Behavior { name, assumes: Vec::new() });
                return self.expect(":");
            }
            "assumes" => {
                let unnamed = || Behavior { name: "default".into(), assumes: Vec::new() };
                said.behavior.get_or_insert_with(unnamed).assumes.push(self.body()?);
                return Ok(());
            }
            "predicate" => return self.definition(),
            "logic" => return self.type_name(true).and_then(|_| self.definition()),
            word if UNUSED.contains(&word) => return self.skip(word.into(), start, said),
            word => return Err(unknown(word, start)),
        };
        let formula = self.body()?;
        let span = start.to(formula.span);
        said.clauses.push(Clause { kind, span, formula, behavior: said.behavior.clone() });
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
        self.single_label(|_| true)?;
        let mut parameters = Vec::new();
        if self.accept("(") {
            parameters = self.binders()?;
            self.expect(")")?;
        }
        self.expect("=")?;
        let definition = Definition { parameters, body: self.body()? };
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
