//! Annotations through the preprocessor.
//!
//! A preprocessor that keeps comments reads some programs differently. So it drops them all, and a
//! word put before each annotation shows whether it passes `#if`, and where it lands. Where even
//! that word might change the program, a run without it must give the same tokens.

use super::diagnostic::Diagnostic;
use super::lexer::{Joined, Kind, Token, has_line_end, lex};
use super::source::{FileId, Sources, Span};

/// Followed by the number of the annotation.
const MARK: &str = "__verify_annotation_";

#[derive(Default)]
pub(super) struct Marks {
    /// The files that have been searched.
    pub files: Vec<FileId>,
    /// The whole comments, in order within each file.
    annotations: Vec<Span>,
    /// Whether one may stand among a macro's arguments, or between its name and them.
    near_arguments: bool,
    pub warnings: Vec<Diagnostic>,
}

impl Marks {
    pub(super) fn add(&mut self, file: FileId, sources: &Sources) {
        if self.files.contains(&file) {
            return;
        }
        self.files.push(file);
        if !sources.text(file).contains('@') {
            return;
        }
        let joined = Joined::new(file, sources.text(file));
        // The annotations since the last token of another kind.
        let mut pending: Vec<Token> = Vec::new();
        let (mut open, mut may_end_name) = (0_usize, false);
        for token in joined.tokens() {
            match token.kind {
                Kind::Annotation => {
                    pending.push(token);
                    continue;
                }
                Kind::Directive => {
                    let is_beside = |comment: &Token| {
                        !has_line_end(sources.snippet(comment.span.after().to(token.span)))
                    };
                    let apart = pending.partition_point(|comment| !is_beside(comment));
                    for comment in pending.drain(apart..).chain(lex(file, &token.text[1..])) {
                        self.ignore(comment, token.span);
                    }
                }
                _ => {}
            }
            let is_near = open > 0 || (may_end_name && (token.text == "(" || !is_code(&token)));
            self.near_arguments |= is_near && !pending.is_empty();
            self.annotations.extend(pending.drain(..).map(|comment| comment.span));
            open =
                (open + usize::from(token.text == "(")).saturating_sub((token.text == ")").into());
            if is_code(&token) {
                may_end_name = token.is_name() || token.text == ")";
            }
        }
        self.annotations.extend(pending.iter().map(|comment| comment.span));
    }

    /// Only a comment with a semicolon can hold a clause; `//@}` is Doxygen's.
    fn ignore(&mut self, comment: Token, directive: Span) {
        if comment.kind == Kind::Annotation && comment.text.contains(';') {
            let warning = "an annotation on the line of a directive is not checked";
            self.warnings.push(Diagnostic::at(directive, warning).note("put it among the code"));
        }
    }

    pub(super) fn are_in_headers(&self, main: FileId) -> bool {
        self.annotations.iter().any(|span| span.file != main)
    }

    pub(super) fn may_matter(&self, main: FileId) -> bool {
        self.near_arguments || self.are_in_headers(main)
    }

    pub(super) fn first_in(&self, file: FileId) -> Option<Span> {
        self.annotations.iter().copied().find(|span| span.file == file)
    }

    pub(super) fn texts<'s>(&self, sources: &'s Sources) -> impl Iterator<Item = &'s str> {
        self.annotations.iter().map(|&span| sources.snippet(span))
    }

    /// The bytes of a file for the preprocessor. The flags of its line markers are blanked, since
    /// they would pass for those of real inclusions.
    pub(super) fn marked(&self, file: FileId, sources: &Sources) -> Vec<u8> {
        let text = sources.text(file);
        let own = self.annotations.iter().enumerate().filter(|(_, span)| span.file == file);
        let mut edits: Vec<_> = own
            .map(|(number, span)| (span.range().start, 0, format!(" {MARK}{number} ")))
            .collect();
        for token in Joined::new(file, text).tokens().filter(Token::is_line_marker) {
            let written = sources.snippet(token.span);
            let flags = written.len() - written.trim_end_matches([' ', '1', '2', '3', '4']).len();
            if written[..written.len() - flags].ends_with('"') {
                edits.push((token.span.range().end - flags, flags, String::new()));
            }
        }
        edits.sort_unstable();
        let (mut bytes, mut done) = (Vec::new(), 0);
        for (at, removed, added) in edits {
            bytes.extend(sources.bytes(Span::new(file, done..at)));
            bytes.extend(added.bytes());
            done = at + removed;
        }
        bytes.extend(sources.bytes(Span::new(file, done..text.len())));
        bytes
    }

    /// Refuses a program that the marks have changed.
    pub(super) fn compare(&self, marked: &str, plain: &str) -> Result<(), Diagnostic> {
        let code = |text| lex(FileId::default(), text).filter(is_code).map(|token| token.text);
        let (mut plain, mut latest) = (code(plain), self.annotations.first());
        let differs = code(marked).any(|word| {
            let number = word.split_once(MARK).and_then(|(_, rest)| {
                rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
            });
            latest = number.and_then(|number| self.annotations.get(number)).or(latest);
            number_of(word).is_none() && plain.next() != Some(word)
        });
        match latest.filter(|_| differs || plain.next().is_some()) {
            Some(&span) => {
                Err(Diagnostic::at(span, "an annotation inside a macro is not supported"))
            }
            None => Ok(()),
        }
    }

    /// Gives the marks among `tokens` the exact places of their annotations.
    pub(super) fn locate(&self, tokens: &mut [Token]) {
        for token in tokens {
            if let Some(span) = number_of(token.text).and_then(|at| self.annotations.get(at)) {
                token.span = *span;
            }
        }
    }
}

/// The number of the annotation that a word marks.
pub(super) fn number_of(word: &str) -> Option<usize> {
    word.strip_prefix(MARK)?.parse().ok()
}

fn is_code(token: &Token) -> bool {
    token.kind != Kind::Directive
}
