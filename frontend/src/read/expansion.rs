//! The preprocessor's output as tokens, each with the line that it comes from.

use rustc_hash::FxHashMap;

use super::diagnostic::Diagnostic;
use super::headers::REMOVED_ASSERTION;
use super::lexer::{Kind, Token, lex, word_length};
use super::limits::MAX_TOKENS;
use super::marks;
use super::numbering::{Layout, Numbering};
use super::preprocess::START;
use super::source::{FileId, Sources};
use super::unit::Macros;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin<'a> {
    /// A file of the user's.
    Own(FileId),
    /// A header of the system, by the quoted name in its line marker.
    System(&'a str),
}

pub(super) struct Macro<'a> {
    pub takes_arguments: bool,
    pub body: &'a str,
}

#[derive(Default)]
pub(super) struct Expansion<'a> {
    /// Their spans are into the output until they are aligned.
    pub tokens: Vec<Token<'a>>,
    /// The file and line of each token.
    pub lines: Vec<(Origin<'a>, usize)>,
    /// The last definition of each macro that does not stand for itself.
    pub macros: FxHashMap<&'a str, Macro<'a>>,
    /// For annotations, which the preprocessor does not expand.
    pub history: Macros,
    /// How many of the tokens are annotations.
    annotations: usize,
    /// The line that defines `NDEBUG` for the first assertion that is removed.
    ndebug: Option<(FileId, usize)>,
}

/// `# 3 "dir/file.h" 1 3`.
#[derive(Clone, Copy, Default)]
struct Marker<'a> {
    /// Of the line after it.
    number: usize,
    name: &'a str,
    flags: &'a str,
}

impl<'a> Marker<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (number, rest) = line.strip_prefix("# ")?.split_once(" \"")?;
        let (name, flags) = rest.rsplit_once('"')?;
        Some(Marker { number: number.parse().ok()?, name, flags })
    }

    fn enters(self) -> bool {
        self.flags.contains('1')
    }

    fn returns(self) -> bool {
        self.flags.contains('2')
    }

    fn is_system(self) -> bool {
        self.flags.contains('3')
    }
}

/// The names of the headers that were read, other than the system's.
pub(super) fn own_headers(output: &str) -> Vec<String> {
    let own = output.lines().filter_map(Marker::parse).filter(|at| at.enters() && !at.is_system());
    let mut names: Vec<_> = own.map(|marker| unquote(marker.name)).collect();
    names.sort_unstable();
    names.dedup();
    names
}

pub(super) fn unquote(name: &str) -> String {
    name.replace("\\\"", "\"").replace("\\\\", "\\")
}

impl<'a> Expansion<'a> {
    /// `find` gives the file that a line marker names.
    pub(super) fn new(
        output: &'a str,
        main: FileId,
        sources: &mut Sources,
        find: impl Fn(&str, &mut Sources) -> Option<FileId>,
    ) -> Self {
        let mut expansion = Expansion::default();
        let mut layouts = FxHashMap::default();
        let mut includers = Vec::new();
        let (mut origin, mut numbering) = (Origin::System(""), Numbering::default());
        let (mut previous, mut ndebug) = (Marker::default(), None);
        let (mut line, mut counted) = (1, 0);
        for mut token in lex(main, output) {
            line += output[counted..token.span.range().start].matches('\n').count();
            counted = token.span.range().start;
            if let Some(marker) = Marker::parse(token.text) {
                if marker.enters() {
                    includers.push((origin, std::mem::take(&mut numbering)));
                    let own = (!marker.is_system()).then(|| find(&unquote(marker.name), sources));
                    origin = own.flatten().map_or(Origin::System(marker.name), Origin::Own);
                } else if let Some(includer) = marker.returns().then(|| includers.pop()).flatten() {
                    (origin, numbering) = includer;
                    numbering.passed = numbering.line(marker.number).saturating_sub(1);
                } else if let Origin::Own(file) = origin
                    // What a macro of the system expands to has markers around it.
                    && (!marker.is_system() && !previous.is_system() || previous.returns())
                {
                    let layout = layouts.entry(file).or_insert_with(|| Layout::of(file, sources));
                    numbering.follow(marker.number, marker.name != previous.name, layout);
                }
                (line, counted, previous) = (marker.number, token.span.range().end + 1, marker);
                continue;
            }
            numbering.passed = numbering.line(line);
            match token.directive() {
                _ if token.text == START => origin = Origin::Own(main),
                Some(("define", definition)) => {
                    if expansion.define(definition) == "NDEBUG" {
                        ndebug = match origin {
                            Origin::Own(file) => Some((file, numbering.passed)),
                            Origin::System(_) => None,
                        };
                    }
                }
                Some(("undef", name)) => expansion.record(name, None),
                _ => {
                    if marks::number_of(token.text).is_some() {
                        token.kind = Kind::Annotation;
                        expansion.annotations += 1;
                    } else if token.text == REMOVED_ASSERTION {
                        expansion.ndebug = expansion.ndebug.or(ndebug);
                    }
                    expansion.tokens.push(token);
                    expansion.lines.push((origin, numbering.passed));
                }
            }
            if expansion.tokens.len() > MAX_TOKENS {
                break;
            }
        }
        expansion
    }

    /// Gives the macro's name.
    fn define(&mut self, definition: &'a str) -> &'a str {
        let (name, rest) = definition.split_at(word_length(definition));
        if rest.trim() == name {
            self.macros.remove(name);
        } else {
            let takes_arguments = rest.starts_with('(');
            self.macros.insert(name, Macro { takes_arguments, body: rest.trim() });
        }
        self.record(name, Some(rest.into()));
        name
    }

    fn record(&mut self, name: &str, definition: Option<String>) {
        self.history.entry(name.into()).or_default().push((self.annotations, definition));
    }

    /// Takes the traces of the assertions that `NDEBUG` removed out of the aligned tokens.
    pub(super) fn take_removed_assertions(&mut self, sources: &Sources) -> Option<Diagnostic> {
        let traces = self.tokens.extract_if(.., |token| token.text == REMOVED_ASSERTION);
        let spans: Vec<_> = traces.map(|token| token.span).collect();
        let message = match spans.len() {
            1 => "`NDEBUG` removes this assertion, so it is not checked".into(),
            count => format!("`NDEBUG` removes {count} assertions, so they are not checked"),
        };
        let label = if spans.len() == 1 { "" } else { "this is the first" };
        let warning = Diagnostic::new(message).label(*spans.first()?, label);
        Some(match self.ndebug.and_then(|(file, line)| sources.code_span(file, line)) {
            Some(definition) => warning.label(definition, "delete this to check assertions"),
            None => warning.note("leave out `-DNDEBUG` to check assertions"),
        })
    }
}
