//! A parsed file, with the way back from the parser's offsets to the user's text.

use lang_c::ast::TranslationUnit;
use rustc_hash::FxHashMap;

use super::Span;

/// A translation unit as lang-c parsed it.
#[derive(Debug)]
pub struct Unit {
    pub ast: TranslationUnit,
    /// In order of position.
    pub annotations: Vec<Annotation>,
    /// The bodies of the macros without parameters, which annotations may use.
    pub macros: FxHashMap<String, String>,
    /// For each token, its offset in the parsed text and its place in the source.
    pub(super) origins: Vec<(usize, Span)>,
}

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
}

impl Unit {
    /// Where the user wrote a node. What a macro's body contributes lies at the macro's use.
    pub fn span(&self, parsed: lang_c::span::Span) -> Span {
        let first = self.origins.partition_point(|&(offset, _)| offset < parsed.start);
        let end = self.origins.partition_point(|&(offset, _)| offset < parsed.end);
        let origin = |index: usize| self.origins.get(index).map(|&(_, span)| span);
        match (origin(first), origin(end.saturating_sub(1))) {
            (Some(first_token), Some(last_token)) if first < end => first_token.to(last_token),
            (first_token, last_token) => first_token.or(last_token).unwrap_or_default(),
        }
    }
}
