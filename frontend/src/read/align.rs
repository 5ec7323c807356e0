//! Finds where the user wrote each token of the preprocessor's output.
//!
//! Line markers give the line. Within it, the source is a pattern in which each use of a macro is a
//! wildcard. What a wildcard matches lies at that use, except for copies of its arguments.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::{Kind, Token, lex, word_length};
use super::limits::MAX_TOKENS;
use super::preprocess::may_be_predefined;
use super::unit::Macros;
use super::{FileId, Sources, Span};

/// Comparisons allowed for each token, so that odd macros cost exact carets and not time.
const EFFORT: usize = 64;

struct Macro<'a> {
    takes_arguments: bool,
    body: &'a str,
}

/// The preprocessor's output without its directives.
#[derive(Default)]
pub(super) struct Expansion<'a> {
    /// Their spans are into the output until [`Expansion::align`] has run.
    pub tokens: Vec<Token<'a>>,
    /// The file and line of each token.
    lines: Vec<(FileId, usize)>,
    macros: FxHashMap<&'a str, Macro<'a>>,
    /// For annotations, which the preprocessor leaves as they are.
    pub history: Macros,
}

impl<'a> Expansion<'a> {
    /// `source` finds the file that a line marker names.
    pub(super) fn new(output: &'a str, mut source: impl FnMut(&str) -> Option<FileId>) -> Self {
        let mut expansion = Expansion::default();
        let (mut name, mut file, mut line, mut counted) = ("", None, 1, 0);
        for token in lex(FileId::default(), output) {
            line += output[counted..token.span.range().start].matches('\n').count();
            counted = token.span.range().start;
            match token.directive() {
                Some((number, rest)) if token.is_line_marker() => {
                    // A marker names the line after its own.
                    line = number.parse::<usize>().unwrap_or(1).saturating_sub(1);
                    (name, file) = (rest, None);
                    // The user's headers count as read even if they hold only macros.
                    if rest.ends_with("\" 1") {
                        file = Some(source(&unquote(name)));
                    }
                }
                Some(("define", definition)) => expansion.define(definition),
                Some(("undef", name)) => expansion.record(name, None),
                _ => {
                    let file = *file.get_or_insert_with(|| source(&unquote(name)));
                    expansion.tokens.push(token);
                    expansion.lines.push((file.unwrap_or_default(), line));
                }
            }
            if expansion.tokens.len() > MAX_TOKENS {
                break;
            }
        }
        expansion
    }

    fn define(&mut self, definition: &'a str) {
        let (name, rest) = definition.split_at(word_length(definition));
        self.macros
            .insert(name, Macro { takes_arguments: rest.starts_with('('), body: rest.trim() });
        self.record(name, Some(rest.into()));
    }

    fn record(&mut self, name: &str, definition: Option<String>) {
        self.history.entry(name.into()).or_default().push((self.tokens.len(), definition));
    }

    /// Gives every token its span in `sources`.
    pub(super) fn align(&mut self, sources: &Sources) {
        let mut lexed: FxHashMap<FileId, Vec<Token>> = FxHashMap::default();
        let mut tokens = std::mem::take(&mut self.tokens);
        let mut done = 0;
        while let Some(&(file, line)) = self.lines.get(done) {
            let written =
                lexed.entry(file).or_insert_with(|| lex(file, sources.text(file)).collect());
            let (stretch, last_line) = self.stretch(written, sources, file, line);
            let within = |at: &&(FileId, usize)| at.0 == file && (line..=last_line).contains(&at.1);
            let count = self.lines[done..].iter().take_while(within).count();
            let whole = cover(stretch).or(sources.line_span(file, line)).unwrap_or_default();
            self.place(stretch, &mut tokens[done..done + count], whole);
            done += count;
        }
        self.tokens = tokens;
    }

    /// The tokens of a line, and of the next ones while a macro's use or a backslash continues it;
    /// and the last of these lines.
    fn stretch<'t>(
        &self,
        written: &'t [Token<'t>],
        sources: &Sources,
        file: FileId,
        line: usize,
    ) -> (&'t [Token<'t>], usize) {
        let Some(mut last) = sources.line_span(file, line) else { return (&[], line) };
        let rest = &written[written.partition_point(|token| token.span.start < last.start)..];
        let (mut length, mut last_line) = (0, line);
        loop {
            while rest.get(length).is_some_and(|token| token.span.start < last.end) {
                length += self.use_length(&rest[length..]).unwrap_or(1);
            }
            let continued = sources.snippet(last).ends_with("\\\n")
                || rest[..length].last().is_some_and(|token| token.span.end > last.end);
            match sources.line_span(file, last_line + 1) {
                Some(next) if continued => (last, last_line) = (next, last_line + 1),
                _ => return (&rest[..length], last_line),
            }
        }
    }

    /// The number of tokens in the use of a macro that starts `written`, if one does.
    fn use_length(&self, written: &[Token]) -> Option<usize> {
        let name = written.first().filter(|token| token.is_word())?.text;
        let called = written.get(1).is_some_and(|token| token.text == "(");
        let with_arguments = || 1 + group_length(&written[1..]);
        match self.macros.get(name) {
            Some(definition) if definition.takes_arguments => called.then(with_arguments),
            Some(alias) if called && self.macros.contains_key(alias.body) => Some(with_arguments()),
            None if !may_be_predefined(name) => None,
            _ => Some(1),
        }
    }

    /// Cuts source tokens into single tokens and runs of adjacent macro uses.
    fn pieces(&self, written: &[Token]) -> Vec<Piece> {
        let mut pieces: Vec<Piece> = Vec::new();
        let mut at = 0;
        while at < written.len() {
            let length = self.use_length(&written[at..]);
            let tokens = at..at + length.unwrap_or(1);
            at = tokens.end;
            match pieces.last_mut() {
                Some(last) if last.is_macro && length.is_some() => last.tokens.end = at,
                _ => pieces.push(Piece { tokens, is_macro: length.is_some() }),
            }
        }
        pieces
    }

    /// Sets the spans of `output`, which `written` expands to; `whole` is the last resort.
    fn place(&self, written: &[Token], output: &mut [Token], whole: Span) {
        let pieces = self.pieces(written);
        let matched = |step| match_pieces(&pieces, written, output, step);
        let Some(starts) = matched(group_length).or_else(|| matched(|_| 1)) else {
            return self.place_in_use(written, output, whole);
        };
        for (index, piece) in pieces.iter().enumerate() {
            let end = starts.get(index + 1).copied().unwrap_or(output.len());
            let (from, to) = (&written[piece.tokens.clone()], &mut output[starts[index]..end]);
            self.place_in_use(from, to, cover(from).unwrap_or(whole));
        }
    }

    /// Puts an expansion at `whole`, and the copies of its arguments at those arguments.
    fn place_in_use(&self, written: &[Token], output: &mut [Token], whole: Span) {
        output.iter_mut().for_each(|token| token.span = whole);
        let arguments = written.get(2..written.len().saturating_sub(1)).unwrap_or_default();
        let mut runs: Vec<&[Token]> = arguments
            .split(|token| token.text == "," || self.macros.contains_key(token.text))
            .filter(|run| !run.is_empty())
            .collect();
        runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
        for run in runs.into_iter().take(EFFORT) {
            // A lone bracket may as well come from the body.
            let telling = run.iter().any(|token| token.kind != Kind::Punctuation);
            for start in (0..(output.len() + 1).saturating_sub(run.len())).filter(|_| telling) {
                let copy = &mut output[start..start + run.len()];
                if copy.iter().zip(run).all(|(out, own)| out.text == own.text && out.span == whole)
                {
                    copy.iter_mut().zip(run).for_each(|(out, own)| out.span = own.span);
                }
            }
        }
    }
}

struct Piece {
    tokens: Range<usize>,
    is_macro: bool,
}

/// Where each piece starts in `output`. A macro matches as little as it can, and grows by `step`.
fn match_pieces(
    pieces: &[Piece],
    written: &[Token],
    output: &[Token],
    step: fn(&[Token]) -> usize,
) -> Option<Vec<usize>> {
    let mut starts = Vec::new();
    let mut at = 0;
    // The latest macro, and where its match ends so far.
    let mut latest: Option<(usize, usize)> = None;
    for _ in 0..EFFORT * (pieces.len() + output.len()) {
        let next = output.get(at);
        match pieces.get(starts.len()) {
            None if next.is_none() => return Some(starts),
            Some(piece) if piece.is_macro => {
                latest = Some((starts.len(), at));
                starts.push(at);
            }
            Some(piece) if next.is_some_and(|out| same(out, &written[piece.tokens.start])) => {
                starts.push(at);
                at += 1;
            }
            _ => {
                let (piece, end) = latest.filter(|&(_, end)| end < output.len())?;
                at = end + step(&output[end..]);
                latest = Some((piece, at));
                starts.truncate(piece + 1);
            }
        }
    }
    None
}

/// The preprocessor respells comments and pragmas.
fn same(output: &Token, written: &Token) -> bool {
    output.kind == written.kind
        && (output.text == written.text
            || matches!(output.kind, Kind::Annotation | Kind::Directive))
}

/// The length of the bracketed group that starts `tokens`, or else 1.
fn group_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let closing = tokens.iter().position(|token| {
        match token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        depth <= 0
    });
    closing.map_or(1, |last| last + 1)
}

fn cover(tokens: &[Token]) -> Option<Span> {
    Some(tokens.first()?.span.to(tokens.last()?.span))
}

/// The file name in the rest of a line marker, `"dir/a \"b\".h" 1 3`.
fn unquote(marker: &str) -> String {
    let inside = marker.strip_prefix('"').and_then(|rest| rest.rsplit_once('"'));
    inside.map_or("", |(name, _)| name).replace("\\\"", "\"").replace("\\\\", "\\")
}
