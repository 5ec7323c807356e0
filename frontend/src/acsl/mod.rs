//! Specifications in ACSL comments: from their text to clauses at their places in the program.
//!
//! What they mean is up to `typing::acsl`. `docs/acsl.md` describes the language.

mod clauses;
mod declarations;
mod expression;
mod parser;
mod places;
mod primary;
mod secondary;
mod sets;
mod syntax;
#[cfg(test)]
mod tests;
mod tokens;

use lang_c::ast::{Declarator, DeclaratorKind};
use lang_c::span::Node;
use rustc_hash::FxHashMap;

use crate::cfg::ClauseKind;
use crate::read::{Annotation, Unit};
use crate::{Diagnostic, Span};
use parser::Parser;
use places::Place;
pub(crate) use syntax::{
    Aggregate, Behavior, Binder, Body, Call, Clause, Definition, Expr, Kind, Label, Logic,
    Proposition, Quantifier, TypeName,
};
use tokens::Expander;

/// How deeply an annotation, or the macros in it, may nest.
const MAX_DEPTH: usize = 200;
/// The tokens of one comment, and the operators of one clause, with all definitions written out.
const MAX_SIZE: usize = 100_000;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The clauses before one declaration of a function.
#[derive(Debug)]
pub(crate) struct Contract<'a> {
    /// It names the parameters, perhaps not as the definition does.
    pub declarator: &'a Node<Declarator>,
    pub clauses: Vec<Clause>,
    pub behaviors: Vec<Behavior>,
}

/// All that the annotations of a program say.
#[derive(Debug, Default)]
pub(crate) struct Specification<'a> {
    /// The clauses inside functions, by the position of what they precede.
    pub inner: FxHashMap<usize, Vec<Clause>>,
    pub contracts: FxHashMap<&'a str, Vec<Contract<'a>>>,
    pub logic: Logic,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Specification<'a> {
    pub(crate) fn read(unit: &'a Unit) -> Result<Self> {
        let mut specification = Specification::default();
        if unit.annotations.is_empty() {
            return Ok(specification);
        }
        let places = places::places(&unit.ast);
        let mut unused = Vec::new();
        specification.logic = declarations::builtin(&unit.annotations)?;
        for comments in unit.annotations.chunk_by(|a, b| a.position == b.position) {
            let tokens = specification.tokens(unit, comments)?;
            let (previous, position) = (comments[0].span, comments[0].position);
            let logic = &mut specification.logic;
            let mut said = Parser { rest: &tokens, previous, logic, depth: 0 }.clauses()?;
            unused.append(&mut said.unused);
            specification.attach(said, position, places.get(&position).copied())?;
        }
        specification.warnings.extend(unused_note(&unused));
        Ok(specification)
    }

    /// The tokens of adjacent comments, as one stream: a clause may span several `//@` lines.
    fn tokens(
        &mut self,
        unit: &'a Unit,
        comments: &'a [Annotation],
    ) -> Result<Vec<tokens::Token<'a>>> {
        let mut all: Vec<tokens::Token> = Vec::new();
        for comment in comments.iter().filter(|own| !own.is_ghost()) {
            let Some(first) = tokens::lex(&comment.text, comment.span).next() else { continue };
            // Doxygen and Splint mark their comments with `@` too.
            if !all.is_empty() || clauses::is_keyword(first.text) || comment.text.contains(';') {
                all.extend(Expander::tokens(unit, comment)?);
            } else if first.is_word() {
                let warning =
                    Diagnostic::at(first.span, "this comment is not ACSL, and is ignored");
                self.warnings.push(warning);
            }
        }
        Ok(all)
    }

    fn attach(&mut self, said: clauses::Said, at: usize, place: Option<Place<'a>>) -> Result<()> {
        use ClauseKind::*;
        let mut clauses = Vec::new();
        for clause in said.clauses {
            let rule = match (clause.kind, place) {
                (Decreases | Terminates | Exits, Some(Place::Function(_)))
                | (
                    Requires | Ensures | Assigns | Cases,
                    Some(Place::Function(_) | Place::Loop | Place::Statement),
                )
                | (Invariant | LoopAssigns | Variant, Some(Place::Loop))
                | (Assert, Some(Place::Loop | Place::Statement | Place::Between)) => {
                    clauses.push(clause);
                    continue;
                }
                (Invariant, _) => "a loop invariant must stand just before its loop",
                (kind, _) if kind.is_secondary() => {
                    let message =
                        "this clause is not checked: it stands before no loop or function";
                    self.warnings.push(Diagnostic::at(clause.span, message));
                    continue;
                }
                (Assert, _) => "an assertion must stand between statements",
                _ => "a contract must stand just before its function or statement",
            };
            return Err(Diagnostic::at(clause.span, rule));
        }
        match place {
            _ if clauses.is_empty() => {}
            Some(Place::Function(declarator)) => {
                let DeclaratorKind::Identifier(name) = &declarator.node.kind.node else {
                    let message = "a contract for such a declaration is not supported";
                    return Err(Diagnostic::at(clauses[0].span, message));
                };
                let contract = Contract { declarator, clauses, behaviors: said.behaviors };
                self.contracts.entry(&name.node.name).or_default().push(contract);
            }
            _ => _ = self.inner.insert(at, clauses),
        }
        Ok(())
    }
}

/// One note for all the clauses that are accepted and not used.
fn unused_note(unused: &[(String, Span)]) -> Option<Diagnostic> {
    let mut keywords: Vec<_> = unused.iter().map(|(keyword, _)| format!("`{keyword}`")).collect();
    keywords.sort_unstable();
    keywords.dedup();
    let message = format!("these clauses are accepted but not checked: {}", keywords.join(", "));
    Some(Diagnostic::at(unused.first()?.1, message))
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new("the annotation is nested too deeply")
        .label(span, format!("more than {MAX_DEPTH} levels"))
        .note("split it into several clauses")
}

fn too_large(span: Span) -> Diagnostic {
    Diagnostic::new("the annotation is too large")
        .label(span, format!("more than {MAX_SIZE} tokens once it is written out"))
}
