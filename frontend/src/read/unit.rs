//! A parsed file, with the way back from the parser's offsets to the user's text.

use lang_c::ast::TranslationUnit;
use rustc_hash::FxHashMap;

use super::diagnostic::Diagnostic;
use super::lexer::word_length;
use super::source::{FileId, Span};

/// A translation unit as lang-c parsed it.
#[derive(Debug)]
pub struct Unit {
    pub file: FileId,
    pub ast: TranslationUnit,
    /// In order of position.
    pub annotations: Vec<Annotation>,
    /// What was written as a check, and is gone by the time the program is parsed.
    pub warnings: Vec<Diagnostic>,
    /// The first assertion that `NDEBUG` has removed.
    pub removed_assertion: Option<Span>,
    /// Whether it has the headers or the syntax of another tool, so that gcc cannot build it.
    pub is_foreign: bool,
    pub(super) macros: Macros,
    /// For each token, its offset in the parsed text and its place in the source.
    pub(super) origins: Vec<(usize, Span)>,
}

/// The history of each macro: from which annotation on it has which definition, if any.
pub(super) type Macros = FxHashMap<String, Vec<(usize, Option<String>)>>;

/// An ACSL comment, `/*@ ... */` or `//@ ...`.
#[derive(Clone, Debug)]
pub struct Annotation {
    /// What stands between the delimiters.
    pub text: String,
    /// The place of `text`, byte for byte.
    pub span: Span,
    /// The offset of the next token in the parsed text: the `span.start` of the lang-c node that
    /// the comment precedes.
    pub position: usize,
    /// Its number among the annotations.
    pub(super) order: usize,
}

impl Annotation {
    /// Whether it holds C code, which has been parsed with the rest.
    pub(crate) fn is_ghost(&self) -> bool {
        ghost_code(&self.text).is_some()
    }
}

/// What follows the keyword `ghost` at the start of an annotation.
pub(super) fn ghost_code(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|c: char| c.is_whitespace() || c == '@');
    rest.strip_prefix("ghost").filter(|code| word_length(code) == 0)
}

/// What follows the name in the `#define` that is in force at the annotation of this number.
pub(super) fn definition<'a>(macros: &'a Macros, name: &str, order: usize) -> Option<&'a str> {
    let history = macros.get(name)?;
    history[..history.partition_point(|change| change.0 <= order)].last()?.1.as_deref()
}

impl Unit {
    /// What follows the name in the `#define` that is in force at an annotation.
    pub(crate) fn definition(&self, name: &str, at: &Annotation) -> Option<&str> {
        definition(&self.macros, name, at.order)
    }

    /// Where the user wrote a node. What a macro's body contributes lies at the macro's use.
    pub fn span(&self, parsed: lang_c::span::Span) -> Span {
        let first = self.origins.partition_point(|&(offset, _)| offset < parsed.start);
        let end = self.origins.partition_point(|&(offset, _)| offset < parsed.end);
        let origin = |index: usize| self.origins.get(index).map(|&(_, span)| span);
        match without_wrapping(self.origins.get(first..end).unwrap_or_default()) {
            [(_, only)] => *only,
            [(_, first), .., (_, last)] => first.to(*last),
            [] => origin(first).or(origin(end.saturating_sub(1))).unwrap_or_default(),
        }
    }
}

/// Drops the brackets that a macro's body puts around an argument, as in `((x) > (y))`.
fn without_wrapping(tokens: &[(usize, Span)]) -> &[(usize, Span)] {
    let Some(&(_, macro_use)) = tokens.first() else { return tokens };
    let mut inner = tokens;
    while let [(_, first), within @ .., (_, last)] = inner
        && [*first, *last] == [macro_use; 2]
    {
        inner = within;
    }
    let is_wrapped = !inner.is_empty() && inner.iter().all(|&(_, span)| span != macro_use);
    if is_wrapped { inner } else { tokens }
}
