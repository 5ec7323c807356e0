//! Finds where the user wrote each token of the preprocessor's output.
//!
//! Line markers give the line. Within it, the source is a pattern in which each use of a macro is a
//! wildcard. What a wildcard matches lies at that use, except for copies of its arguments.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expansion::{Expansion, Macro, Origin, unquote};
use super::lexer::{Joined, Kind, Token, group_length, splices};
use super::preprocess::may_be_predefined;
use super::source::{FileId, Sources, Span};

/// Comparisons allowed for each token, so that odd macros cost exact carets and not time.
const EFFORT: usize = 64;

/// Gives every token its span in `sources`. One from a system header gets its whole line, in the
/// file that `find` gives.
pub(super) fn align(
    expansion: &mut Expansion,
    sources: &mut Sources,
    find: impl Fn(&str, &mut Sources) -> Option<FileId>,
) {
    let Expansion { tokens, lines, macros, .. } = expansion;
    let (mut system, mut own) = (FxHashMap::default(), FxHashSet::default());
    for (token, &(origin, line)) in tokens.iter_mut().zip(&*lines) {
        match origin {
            Origin::Own(file) => _ = own.insert(file),
            Origin::System(name) => {
                let file = *system.entry(name).or_insert_with(|| find(&unquote(name), sources));
                token.span =
                    file.and_then(|file| sources.code_span(file, line)).unwrap_or_default();
            }
        }
    }
    let joined: Vec<_> =
        own.iter().map(|&file| (file, Joined::new(file, sources.text(file)))).collect();
    let written: FxHashMap<_, Vec<_>> =
        joined.iter().map(|(file, text)| (*file, text.tokens().collect())).collect();
    let aligner = Aligner { macros };
    let mut done = 0;
    while let Some(&(origin, line)) = lines.get(done) {
        let Origin::Own(file) = origin else {
            done += 1;
            continue;
        };
        let (stretch, last_line) = aligner.stretch(&written[&file], sources, file, line);
        let within = |at: &&(Origin, usize)| at.0 == origin && (line..=last_line).contains(&at.1);
        let count = lines[done..].iter().take_while(within).count();
        let whole = cover(stretch).or(sources.line_span(file, line)).unwrap_or_default();
        aligner.place(stretch, &mut tokens[done..done + count], whole);
        done += count;
    }
}

struct Aligner<'a> {
    macros: &'a FxHashMap<&'a str, Macro<'a>>,
}

impl Aligner<'_> {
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
            let continued = splices(sources.snippet(last)).next().is_some()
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
                if copy.iter().zip(run).all(|(out, own)| same(out, own) && out.span == whole) {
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

/// Annotations have become marks, pragmas are respelt, and literals may be in another encoding.
fn same(output: &Token, written: &Token) -> bool {
    output.kind == written.kind
        && (output.text == written.text
            || matches!(output.kind, Kind::Annotation | Kind::Directive)
            || !(output.text.is_ascii() || written.text.is_ascii()))
}

fn cover(tokens: &[Token]) -> Option<Span> {
    Some(tokens.first()?.span.to(tokens.last()?.span))
}
