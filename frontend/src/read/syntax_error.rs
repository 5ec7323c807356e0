//! Names the cause of a syntax error, where the parser only lists what it would have accepted.

use std::collections::HashSet;

use super::diagnostic::Diagnostic;
use super::headers::header_declaring;
use super::lexer::{Kind, Token};
use super::source::{Sources, Span};

/// A token that is no part of C.
pub(super) fn stray(token: &Token, sources: &Sources) -> Diagnostic {
    let start = Span { end: token.span.start + 2, ..token.span };
    if token.text.starts_with("/*") {
        return Diagnostic::new("this comment never ends").label(start, "no `*/` follows");
    }
    if let Some(quote) = token.text.chars().find(|c| matches!(c, '"' | '\'')) {
        let label = format!("no closing {quote} on this line");
        return Diagnostic::new("this quotation never ends").label(token.span, label);
    }
    // The preprocessor respells some characters as `\U000000e9`, so look at what was written.
    let written = sources.snippet(token.span).char_indices().find(|(_, c)| !c.is_ascii());
    let (offset, character) = written.or(token.text.char_indices().next()).unwrap_or_default();
    let start = token.span.range().start + offset;
    let span = Span::new(token.span.file, start..start + character.len_utf8());
    if let Some((name, plain)) = lookalike(character) {
        return Diagnostic::new(format!("{name} is not C"))
            .label(span, format!("write {plain}"))
            .note("slides and word processors put in such characters; retype it in an editor");
    }
    let code = u32::from(character);
    let error =
        Diagnostic::at(span, format!("the character `{character}` (U+{code:04X}) is not C"));
    if character.is_alphabetic() { error.note("spell names in ASCII letters") } else { error }
}

fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '“' | '”' | '„' => ("a curly quote", "a straight `\"`"),
        '‘' | '’' => ("a curly quote", "a straight `'`"),
        '–' | '—' | '−' | '‐' => ("a typographic dash", "`-`"),
        '≤' => ("`≤`", "`<=`"),
        '≥' => ("`≥`", "`>=`"),
        '≠' => ("`≠`", "`!=`"),
        '×' | '∗' => ("a multiplication sign", "`*`"),
        '；' | '\u{37E}' => ("a look-alike of the semicolon", "`;`"),
        '\u{A0}' | '\u{2000}'..='\u{200B}' | '\u{202F}' | '\u{3000}' | '\u{FEFF}' => {
            ("a non-breaking or invisible space", "an ordinary space")
        }
        _ => return None,
    })
}

/// The place where the parser gave up.
pub(super) struct Failure<'a> {
    pub tokens: &'a [Token<'a>],
    /// The first token that does not fit; one past the last if the file ends too soon.
    pub at: usize,
    pub expected: &'a HashSet<&'static str>,
    pub sources: &'a Sources,
}

impl Failure<'_> {
    pub(super) fn explain(&self) -> Diagnostic {
        self.brackets_on_type()
            .or_else(|| self.cplusplus())
            .or_else(|| self.loop_header())
            .or_else(|| self.clauses())
            .or_else(|| self.unknown_type())
            .or_else(|| self.missing_semicolon())
            .or_else(|| self.missing_return_type())
            .or_else(|| self.unbalanced())
            .unwrap_or_else(|| self.unexpected())
    }

    /// The token at a distance from the failure.
    fn near(&self, distance: isize) -> Option<&Token<'_>> {
        self.tokens.get(self.at.checked_add_signed(distance)?)
    }

    fn same_line(&self, first: &Token, second: &Token) -> bool {
        let end = first.span.after();
        end.file == second.span.file && self.sources.line(end) >= self.sources.line(second.span)
    }

    /// Java's `int[] a`.
    fn brackets_on_type(&self) -> Option<Diagnostic> {
        let mut open = (-2..=1).find(|&at| self.near(at).is_some_and(|token| token.text == "["))?;
        while self.near(open - 1)?.text == "]" && self.near(open - 2)?.text == "[" {
            open -= 2;
        }
        let mut after = open;
        while self.near(after)?.text == "[" && self.near(after + 1)?.text == "]" {
            after += 2;
        }
        let (base, name) = (self.near(open - 1)?, self.near(after)?);
        (base.is_word() && name.is_name()).then(|| {
            let brackets = "[]".repeat(after.abs_diff(open) / 2);
            let advice = format!("write `{} {}{brackets}`", base.text, name.text);
            Diagnostic::new("in C the brackets of an array follow its name")
                .label(base.span.to(name.span), advice)
        })
    }

    fn cplusplus(&self) -> Option<Diagnostic> {
        let (first, second) = (-2..=1).find_map(|distance| {
            let (first, second) = (self.near(distance)?, self.near(distance + 1)?);
            let telling = match (first.text, second.text) {
                ("using", "namespace") | ("template" | "vector", "<") | (":", ":") => true,
                ("class" | "namespace" | "new", _) => second.is_word(),
                ("extern", _) => second.kind == Kind::Quoted,
                (_, "&") => first.starts_declaration(),
                _ => false,
            };
            telling.then_some((first, second))
        })?;
        let is_java =
            self.tokens.windows(2).any(|pair| [pair[0].text, pair[1].text] == ["public", "static"]);
        let language = if is_java { "Java" } else { "C++" };
        let message = format!("this looks like {language}, and only C is read");
        Some(Diagnostic::at(first.span.to(second.span), message))
    }

    /// `for (int x : a)`, or commas where the semicolons belong.
    fn loop_header(&self) -> Option<Diagnostic> {
        let open = innermost_open(&self.tokens[..self.at])?;
        let keyword = self.tokens[..open].last().filter(|token| token.text == "for")?;
        let mut header = self.tokens[open..].iter().take_while(|token| token.text != ")");
        (self.expected.contains(";") && header.all(|token| token.text != ";")).then(|| {
            Diagnostic::new("a `for` needs three parts, with semicolons between them")
                .label(keyword.span.to(self.near(0).unwrap_or(keyword).span), "")
                .note("as in `for (int i = 0; i < n; i++)`")
        })
    }

    fn clauses(&self) -> Option<Diagnostic> {
        let (open, command) = (self.near(0)?, self.near(1)?);
        (open.text == "(" && matches!(command.text, "set" | "declare")).then(|| {
            Diagnostic::at(open.span.to(command.span), "this looks like SMT-LIB, not C")
                .note("Horn clauses are read from a file whose name ends in `.smt2`")
        })
    }

    /// Two names in a row, as in `bool done`.
    fn unknown_type(&self) -> Option<Diagnostic> {
        let name = (-1..=0).find_map(|distance| {
            let (name, next) = (self.near(distance)?, self.near(distance + 1)?);
            let leads = self.near(distance - 1).is_none_or(|before| {
                matches!(before.text, ";" | "{" | "}" | "(" | "," | "const" | "static" | "extern")
            });
            let declares = next.is_name() && self.same_line(name, next);
            let standard = || !next.is_word() && is_standard_type(name.text);
            (name.is_name() && leads && (declares || standard())).then_some(name)
        })?;
        let error = Diagnostic::at(name.span, format!("`{}` is not a known type", name.text));
        let tagged = |pair: &[Token]| pair[0].text == "struct" && pair[1].text == name.text;
        Some(match header_declaring(name.text) {
            Some(header) => error.note(format!("add `#include <{header}>`")),
            None if self.tokens.windows(2).any(tagged) => {
                error.note(format!("write `struct {}`", name.text))
            }
            None => error,
        })
    }

    fn missing_semicolon(&self) -> Option<Diagnostic> {
        let (last, next) = (self.near(-1)?, self.near(0)?);
        let ends_statement = next.text == "}" || next.is_word() || !self.same_line(last, next);
        let accepted = self.expected.contains(";") && !self.expected.contains("}");
        let fits = match last.text {
            "}" => self.follows_type_definition() || (accepted && self.expected.contains(",")),
            ")" | "]" | "++" | "--" => accepted,
            _ => accepted && !last.is_punctuation(),
        };
        (ends_statement && fits)
            .then(|| Diagnostic::new("a semicolon is missing").label(last.span.after(), "add `;`"))
    }

    /// After `struct s { ... }` the parser reads on into the next declaration's type.
    fn follows_type_definition(&self) -> bool {
        let before_brace = &self.tokens[..innermost_open(&self.tokens[..self.at - 1]).unwrap_or(0)];
        let mut head = before_brace.iter().rev().take(2);
        head.any(|token| matches!(token.text, "struct" | "union" | "enum"))
    }

    fn missing_return_type(&self) -> Option<Diagnostic> {
        let (name, next) = (self.near(0)?, self.near(1)?);
        let starts = self.near(-1).is_none_or(|last| matches!(last.text, ";" | "}"));
        (name.is_name() && next.text == "(" && starts && self.open_bracket().is_none()).then(|| {
            Diagnostic::at(name.span, format!("`{}` has no return type", name.text)).note(
                "a definition starts with a type such as `void`; a call belongs in a function",
            )
        })
    }

    fn unbalanced(&self) -> Option<Diagnostic> {
        let Some(open) = self.open_bracket() else {
            let extra = self.near(0).filter(|token| matches!(token.text, ")" | "]" | "}"))?;
            return Some(Diagnostic::at(
                extra.span,
                format!("this `{}` closes nothing", extra.text),
            ));
        };
        let close = match open.text {
            "(" => ")",
            "[" => "]",
            _ => "}",
        };
        let ends = self.near(0).is_none_or(|next| matches!(next.text, ";" | "{" | "}" | ")" | "]"));
        let inside_block = close == "}" && self.near(0).is_some_and(|next| next.text != ";");
        (ends && !inside_block && self.expected.contains(close)).then_some(())?;
        let error = Diagnostic::new(format!("a `{close}` is missing"))
            .label(self.near(-1)?.span.after(), format!("expected `{close}`"));
        Some(error.label(open.span, "to close this"))
    }

    /// The innermost bracket that is open at the failure.
    fn open_bracket(&self) -> Option<&Token<'_>> {
        innermost_open(&self.tokens[..self.at]).map(|index| &self.tokens[index])
    }

    fn unexpected(&self) -> Diagnostic {
        let afresh = self.near(-1).is_none_or(|last| matches!(last.text, ";" | "{" | "}"));
        let inside = self.open_bracket().map(|open| open.text);
        let wanted = if afresh && inside.is_none() {
            "a declaration or a function".into()
        } else if afresh && inside == Some("{") {
            "a statement".into()
        } else if self.expected.contains("~") {
            "an expression".into()
        } else {
            let sign =
                [";", ")", "]", ":", "(", "{"].into_iter().find(|s| self.expected.contains(s));
            match sign {
                Some("(") | None if self.expected.contains("[_a-zA-Z]") => "a name".into(),
                Some(sign) => format!("`{sign}`"),
                None => "something else".to_string(),
            }
        };
        match self.near(0) {
            Some(found) => {
                Diagnostic::at(found.span, format!("expected {wanted}, not `{}`", found.text))
            }
            None => {
                let end = self.near(-1).map(|last| last.span.after()).unwrap_or_default();
                Diagnostic::at(end, format!("expected {wanted}, but the file ends"))
            }
        }
    }
}

fn innermost_open(tokens: &[Token]) -> Option<usize> {
    let mut closed = 0;
    tokens.iter().rposition(|token| {
        match token.text {
            ")" | "]" | "}" => closed += 1,
            "(" | "[" | "{" => closed -= 1,
            _ => {}
        }
        closed < 0
    })
}

fn is_standard_type(name: &str) -> bool {
    (name.ends_with("_t") || matches!(name, "bool" | "FILE")) && header_declaring(name).is_some()
}
