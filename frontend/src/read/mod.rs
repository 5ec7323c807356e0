//! From bytes to a syntax tree: decode, preprocess, align with the source, bound, parse.

mod align;
mod bytes;
mod declarations;
mod decode;
mod diagnostic;
mod dialects;
mod expansion;
mod ghost;
mod headers;
mod lexer;
mod limits;
mod literal;
mod marks;
mod numbering;
mod options;
mod parser;
mod preprocess;
mod source;
mod syntax_error;
#[cfg(test)]
mod tests;
mod unit;

pub use decode::{decode, load};
pub use diagnostic::{Diagnostic, Label};
pub(crate) use dialects::{AUTO_TYPE, EXISTS, FORALL};
use expansion::Expansion;
pub use headers::header_declaring;
use marks::Marks;
pub use options::{DataModel, Options};
use preprocess::Preprocessor;
pub use source::{FileId, Position, Sources, Span};
pub use unit::{Annotation, Unit};

/// Parses `file`, and adds the headers that it includes to `sources`. `stop` is polled while the
/// preprocessor runs. Once it returns true that is killed, and the result is an error.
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
    if !preprocess::is_needed(sources, file, options) {
        let tokens: Vec<_> = lexer::lex(file, text).take(limits::MAX_TOKENS + 1).collect();
        return parser::parse_tokens(file, &tokens, Default::default(), sources);
    }
    let preprocessor = Preprocessor::new(file, options, stop)?;
    let (output, marks) = expand(&preprocessor, file, sources)?;
    let find = |name: &str, sources: &mut Sources| preprocessor.source(name, sources);
    let mut expansion = Expansion::new(&output, file, sources, find);
    declarations::drop_unused(&mut expansion, marks.texts(sources));
    align::align(&mut expansion, sources, find);
    drop(preprocessor);
    marks.locate(&mut expansion.tokens);
    let removed = expansion.take_removed_assertions(sources);
    let unit = parser::parse_tokens(file, &expansion.tokens, expansion.history, sources)?;
    let removed_assertion = removed.as_ref().and_then(Diagnostic::span);
    let warnings = removed.into_iter().chain(marks.warnings).collect();
    Ok(Unit { warnings, removed_assertion, ..unit })
}

/// The preprocessor's output, with a mark for each annotation. Most programs take one run.
fn expand(
    preprocessor: &Preprocessor,
    main: FileId,
    sources: &mut Sources,
) -> Result<(String, Marks), Diagnostic> {
    let mut marks = Marks::default();
    marks.add(main, sources);
    let mut output = preprocessor.run(&marks, sources)?;
    for name in expansion::own_headers(&output) {
        match preprocessor.source(&name, sources) {
            Some(header) => marks.add(header, sources),
            None => marks
                .warnings
                .push(Diagnostic::new(format!("`{name}` cannot be searched for annotations"))),
        }
    }
    if marks.are_in_headers(main) {
        output = preprocessor.run_on_copies(&marks, sources)?;
        let originals = expansion::own_headers(&output).into_iter();
        let unmarked = (originals.filter(|name| !preprocessor.is_copy(name)))
            .find_map(|name| marks.first_in(preprocessor.source(&name, sources)?));
        if let Some(span) = unmarked {
            return Err(Diagnostic::at(
                span,
                "a header with annotations is named by its full path",
            )
            .note("include it by a relative path, and name its folder with `-I FOLDER`"));
        }
    }
    if marks.may_matter(main) {
        marks.compare(&output, &preprocessor.run(&Marks::default(), sources)?)?;
    }
    Ok((output, marks))
}
