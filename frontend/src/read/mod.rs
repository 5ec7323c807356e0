//! From bytes to a syntax tree: decode, preprocess, align with the source, bound, parse.

mod align;
mod decode;
mod diagnostic;
mod headers;
mod lexer;
mod limits;
mod parser;
mod preprocess;
mod source;
mod syntax_error;
#[cfg(test)]
mod tests;
mod unit;

use std::path::PathBuf;

use align::Expansion;
pub use decode::{decode, load};
pub use diagnostic::{Diagnostic, Label};
pub use headers::header_declaring;
use preprocess::Preprocessor;
pub use source::{FileId, Position, Sources, Span};
pub use unit::{Annotation, Unit};

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DataModel {
    #[default]
    Lp64,
    Ilp32,
}

impl DataModel {
    /// The width of `long`, `size_t` and pointers.
    pub fn pointer_bits(self) -> u32 {
        match self {
            DataModel::Lp64 => 64,
            DataModel::Ilp32 => 32,
        }
    }
}

/// What a C compiler would be told.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub data_model: DataModel,
    /// Where `#include "..."` looks first; empty for the working directory.
    pub folder: PathBuf,
    pub include_folders: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
}

/// Parses `file`, and adds the headers that it includes to `sources`. Once `stop` returns true the
/// preprocessor is killed, and the result is an error.
pub fn parse(
    sources: &mut Sources,
    file: FileId,
    options: &Options,
    stop: &dyn Fn() -> bool,
) -> Result<Unit, Diagnostic> {
    let text = sources.text(file);
    if text.trim().is_empty() {
        return Err(Diagnostic::new("the file is empty").note("was it saved?"));
    }
    if !preprocess::is_needed(text, options) {
        let tokens: Vec<_> = lexer::lex(file, text).take(limits::MAX_TOKENS + 1).collect();
        return parser::parse_tokens(&tokens, Default::default(), sources);
    }
    let preprocessor = Preprocessor::new(file, options)?;
    let output = preprocessor.run(sources, stop)?;
    let mut expansion = Expansion::new(&output, |name| preprocessor.source(name, sources));
    drop(preprocessor);
    expansion.align(sources);
    parser::parse_tokens(&expansion.tokens, expansion.history, sources)
}
