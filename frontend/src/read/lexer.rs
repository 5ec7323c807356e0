//! C's preprocessing tokens, in a source file or in the preprocessor's output.

use std::borrow::Cow;
use std::ops::Range;

use super::source::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Number,
    /// A string or a character constant.
    Quoted,
    Punctuation,
    /// A whole line that starts with `#`.
    Directive,
    /// An ACSL comment. Other comments make no token.
    Annotation,
    /// A character that C has no use for, or the start of a comment or string that never ends.
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Token<'a> {
    pub(super) fn is_word(&self) -> bool {
        self.kind == Kind::Word
    }

    pub(super) fn is_punctuation(&self) -> bool {
        self.kind == Kind::Punctuation
    }

    /// A word that is no keyword.
    pub(super) fn is_name(&self) -> bool {
        self.is_word() && !self.starts_declaration() && !OTHER_KEYWORDS.contains(&self.text)
    }

    pub(super) fn starts_declaration(&self) -> bool {
        DECLARATION_KEYWORDS.contains(&self.text)
    }

    /// A directive's name and what follows it.
    pub(super) fn directive(&self) -> Option<(&'a str, &'a str)> {
        let line = self.text.strip_prefix('#').or_else(|| self.text.strip_prefix("%:"));
        let mut line = line.filter(|_| self.kind == Kind::Directive)?;
        while let Some((None, length)) = (!line.is_empty()).then(|| scan(line)) {
            line = &line[length..];
        }
        let (name, rest) = line.split_at(word_length(line));
        Some((name, rest.trim()))
    }

    /// `#line 3` or `# 3 "file.c"`.
    pub(super) fn is_line_marker(&self) -> bool {
        self.directive().is_some_and(|(name, _)| name == "line" || name.parse::<u32>().is_ok())
    }
}

#[rustfmt::skip]
const DECLARATION_KEYWORDS: &[&str] = &[
    "_Bool", "auto", "char", "const", "double", "enum", "extern", "float", "inline", "int", "long",
    "register", "short", "signed", "static", "struct", "typedef", "union", "unsigned", "void",
    "volatile",
];

#[rustfmt::skip]
const OTHER_KEYWORDS: &[&str] = &[
    "_Alignof", "__alignof__", "__extension__", "asm", "__asm__", "break", "case", "continue",
    "default", "do", "else", "for", "goto", "if", "restrict", "return", "sizeof", "switch", "while",
];

/// Longest first.
#[rustfmt::skip]
const OPERATORS: &[&str] = &[
    "...", "<<=", ">>=", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "*=",
    "/=", "%=", "+=", "-=", "&=", "^=", "|=",
];

const DIGRAPHS: &[(&str, &str)] = &[("<:", "["), (":>", "]"), ("<%", "{"), ("%>", "}")];

/// A file whose lines are joined where a backslash ends them.
pub(super) struct Joined<'a> {
    file: FileId,
    text: Cow<'a, str>,
    /// For each splice, its offset in `text` and how many bytes are gone up to there.
    splices: Vec<(usize, usize)>,
}

impl<'a> Joined<'a> {
    pub(super) fn new(file: FileId, written: &'a str) -> Self {
        let (mut text, mut splices, mut done) = (String::new(), Vec::new(), 0);
        for splice in self::splices(written) {
            text += &written[done..splice.start];
            done = splice.end;
            splices.push((text.len(), done - text.len()));
        }
        let text = if done == 0 { written.into() } else { (text + &written[done..]).into() };
        Joined { file, text, splices }
    }

    /// Their spans are into the file as it was written.
    pub(super) fn tokens(&self) -> impl Iterator<Item = Token<'_>> {
        lex(self.file, &self.text).map(|token| {
            let Range { start, end } = token.span.range();
            let span = Span::new(self.file, self.written(start)..self.written(end - 1) + 1);
            Token { span, ..token }
        })
    }

    fn written(&self, offset: usize) -> usize {
        let before = self.splices.partition_point(|&(at, _)| at <= offset);
        offset + self.splices[..before].last().map_or(0, |&(_, gone)| gone)
    }
}

/// Each backslash that ends a line, with that end. gcc allows blanks between the two.
pub(super) fn splices(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices('\\').filter_map(|(at, _)| {
        let rest = text[at + 1..].trim_start_matches([' ', '\t', '\x0B', '\x0C']);
        Some(at..text.len() - rest.strip_prefix('\n')?.len())
    })
}

/// The tokens of a text without splices.
pub(super) fn lex(file: FileId, text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut offset = 0;
    let mut line_is_blank = true;
    std::iter::from_fn(move || {
        loop {
            let rest = text.get(offset..).filter(|rest| !rest.is_empty())?;
            let (kind, length) =
                if line_is_blank && (rest.starts_with('#') || rest.starts_with("%:")) {
                    (Some(Kind::Directive), rest_of_line(rest))
                } else {
                    scan(rest)
                };
            let span = Span::new(file, offset..offset + length);
            offset += length;
            line_is_blank |= rest.starts_with('\n');
            if let Some(kind) = kind {
                line_is_blank &= kind == Kind::Annotation;
                let digraph = DIGRAPHS.iter().find(|(digraph, _)| *digraph == &rest[..length]);
                return Some(Token { kind, text: digraph.map_or(&rest[..length], |d| d.1), span });
            }
        }
    })
}

/// The kind and length of what starts `text`; white space and comments have no kind.
fn scan(text: &str) -> (Option<Kind>, usize) {
    let comment = || text[2..].starts_with('@').then_some(Kind::Annotation);
    match text.as_bytes() {
        [b' ' | b'\t' | b'\n' | b'\r' | 0x0B | 0x0C, ..] => (None, 1),
        [b'/', b'/', ..] => (comment(), text.find('\n').unwrap_or(text.len())),
        [b'/', b'*', ..] => match text[2..].find("*/") {
            Some(inside) => (comment(), inside + 4),
            None => (Some(Kind::Stray), text.len()),
        },
        [b'"' | b'\'', ..] => quoted(text, 0),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => quoted(text, 1),
        [b'u', b'8', b'"', ..] => quoted(text, 2),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Some(Kind::Number), number_length(text)),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Some(Kind::Word), word_length(text)),
        [b'(' | b')' | b'[' | b']' | b'{' | b'}' | b';' | b',', ..] => (Some(Kind::Punctuation), 1),
        [b'<', b':' | b'%', ..] | [b':' | b'%', b'>', ..] => (Some(Kind::Punctuation), 2),
        [first, ..] if b".&*+-~!/%<>^|?:=".contains(first) => {
            let operator = OPERATORS.iter().find(|operator| text.starts_with(**operator));
            (Some(Kind::Punctuation), operator.map_or(1, |operator| operator.len()))
        }
        _ => (Some(Kind::Stray), text.chars().next().map_or(1, char::len_utf8)),
    }
}

pub(super) fn word_length(text: &str) -> usize {
    text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count()
}

fn number_length(text: &str) -> usize {
    let continues = |pair: &&[u8]| match pair {
        [b'e' | b'E' | b'p' | b'P', b'+' | b'-'] => true,
        _ => pair[1].is_ascii_alphanumeric() || matches!(pair[1], b'.' | b'_'),
    };
    1 + text.as_bytes().windows(2).take_while(continues).count()
}

/// A string or character constant whose opening quote is at `start`.
fn quoted(text: &str, start: usize) -> (Option<Kind>, usize) {
    let bytes = text.as_bytes();
    let mut at = start + 1;
    loop {
        match bytes.get(at) {
            None | Some(b'\n') => return (Some(Kind::Stray), at.min(text.len())),
            Some(b'\\') if bytes.get(at + 1) != Some(&b'\n') => at += 2,
            Some(&byte) if byte == bytes[start] => return (Some(Kind::Quoted), at + 1),
            Some(_) => at += 1,
        }
    }
}

/// The length of the bracketed group that starts `tokens`, or else 1.
pub(super) fn group_length(tokens: &[Token]) -> usize {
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

/// Whether `text` has a newline that is in no comment and no splice.
pub(super) fn has_line_end(text: &str) -> bool {
    let joined = Joined::new(FileId::default(), text).text;
    rest_of_line(&joined) < joined.len()
}

/// Token by token, since a comment may carry a line over several.
fn rest_of_line(text: &str) -> usize {
    let mut length = 0;
    while length < text.len() && !text[length..].starts_with('\n') {
        length += scan(&text[length..]).1;
    }
    length
}
