//! The tokens of an annotation, with C's macros expanded.

use super::{MAX_DEPTH, MAX_SIZE, Result};
use crate::read::{Annotation, Unit};
use crate::{Diagnostic, Span};

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    /// What a macro's body contributes lies at the macro's use.
    pub span: Span,
}

impl Token<'_> {
    pub(super) fn is_word(&self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
    }
}

/// Longest first.
#[rustfmt::skip]
const OPERATORS: &[&str] = &[
    "<==>", "==>", "..", "->", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "++", "--", "=>",
];

/// The symbols that ACSL allows in place of words, as Frama-C prints them.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("∀", "\\forall"), ("∃", "\\exists"), ("ℤ", "integer"), ("⇒", "==>"), ("⇔", "<==>"), ("∧", "&&"),
    ("∨", "||"), ("¬", "!"), ("≤", "<="), ("≥", ">="), ("≡", "=="), ("≢", "!="), ("≠", "!="),
    ("∈", "\\in"),
];

/// The tokens of `text`, which starts at `origin`. A stray character is a token for the parser to
/// reject, since the comment may turn out not to be ACSL at all.
pub(super) fn lex(text: &str, origin: Span) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '@');
            match rest.strip_prefix("//") {
                Some(comment) => rest = comment.split_once('\n').map_or("", |(_, next)| next),
                None => break,
            }
        }
        let start = origin.range().start + text.len() - rest.len();
        let written;
        (written, rest) = rest.split_at(token_length(rest)?);
        let symbol = SYMBOLS.iter().find(|(symbol, _)| *symbol == written);
        let span = Span::new(origin.file, start..start + written.len());
        Some(Token { text: symbol.map_or(written, |(_, word)| word), span })
    })
}

fn token_length(text: &str) -> Option<usize> {
    let is_inner = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    Some(match text.as_bytes() {
        _ if real_length(text).is_some() => return real_length(text),
        [first, rest @ ..] if is_inner(first) || *first == b'\\' => {
            1 + rest.iter().take_while(|byte| is_inner(byte)).count()
        }
        [b'\'', b'\\', _, rest @ ..] if rest.contains(&b'\'') => {
            4 + rest.iter().take_while(|byte| **byte != b'\'').count()
        }
        [b'\'', _, b'\'', ..] => 3,
        [b'"', rest @ ..] if rest.contains(&b'"') => {
            2 + rest.iter().take_while(|byte| **byte != b'"').count()
        }
        _ => match OPERATORS.iter().find(|operator| text.starts_with(**operator)) {
            Some(operator) => operator.len(),
            None => text.chars().next()?.len_utf8(),
        },
    })
}

/// The length of a decimal number with a point or an exponent.
fn real_length(text: &str) -> Option<usize> {
    let after_digits = |at: usize| at + text[at..].bytes().take_while(u8::is_ascii_digit).count();
    let whole = Some(after_digits(0)).filter(|&length| length > 0)?;
    let has_point = text[whole..].starts_with('.') && !text[whole..].starts_with("..");
    let mut end = if has_point { after_digits(whole + 1) } else { whole };
    if let Some(exponent) = text[end..].strip_prefix(['e', 'E']) {
        let start = end + 1 + usize::from(exponent.starts_with(['+', '-']));
        end = Some(after_digits(start)).filter(|&after| after > start).unwrap_or(end);
    }
    (end > whole).then(|| end + usize::from(text[end..].starts_with(['f', 'F', 'd', 'D'])))
}

/// Expands the macros that are in force at one annotation.
pub(super) struct Expander<'a> {
    unit: &'a Unit,
    annotation: &'a Annotation,
    /// The macros being expanded, which stand for themselves meanwhile.
    active: Vec<&'a str>,
    work: usize,
}

impl<'a> Expander<'a> {
    pub(super) fn tokens(unit: &'a Unit, annotation: &'a Annotation) -> Result<Vec<Token<'a>>> {
        let written: Vec<_> = lex(&annotation.text, annotation.span).collect();
        Expander { unit, annotation, active: Vec::new(), work: 0 }.expand(&written, 0)
    }

    fn expand(&mut self, mut rest: &[Token<'a>], depth: usize) -> Result<Vec<Token<'a>>> {
        let mut output: Vec<Token> = Vec::new();
        while let [name, after @ ..] = rest {
            self.spend(depth, name.span)?;
            rest = after;
            // As a clause's keyword, `assert` is not the macro of <assert.h>.
            let is_reserved = name.text == "assert" || self.active.contains(&name.text);
            let definition = self.unit.definition(name.text, self.annotation);
            let Some(definition) = definition.filter(|_| !is_reserved) else {
                output.push(*name);
                continue;
            };
            let body = match definition.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
                None => placed(definition, name.span).collect(),
                Some(_) if after.first().is_none_or(|next| next.text != "(") => vec![*name],
                Some((parameters, body)) => {
                    let unclosed = || Diagnostic::at(after[0].span, "this `(` is never closed");
                    let (arguments, length) = arguments(after).ok_or_else(unclosed)?;
                    let span = name.span.to(after[length - 1].span);
                    rest = &after[length..];
                    self.substitute(parameters, &arguments, body, span, depth)?
                }
            };
            self.active.push(name.text);
            output.extend(self.expand(&body, depth + 1)?);
            self.active.pop();
        }
        Ok(output)
    }

    fn substitute(
        &mut self,
        parameters: &str,
        arguments: &[&[Token<'a>]],
        body: &'a str,
        span: Span,
        depth: usize,
    ) -> Result<Vec<Token<'a>>> {
        let parameters: Vec<_> = parameters.split(',').map(str::trim).collect();
        if parameters.len() != arguments.len() {
            let message = format!("this macro takes {} arguments", parameters.len());
            return Err(Diagnostic::at(span, message));
        }
        let mut output = Vec::new();
        for token in placed(body, span) {
            self.spend(depth, span)?;
            match parameters.iter().position(|parameter| *parameter == token.text) {
                Some(position) => output.extend(self.expand(arguments[position], depth + 1)?),
                None => output.push(token),
            }
        }
        Ok(output)
    }

    fn spend(&mut self, depth: usize, span: Span) -> Result<()> {
        self.work += 1;
        if depth > MAX_DEPTH {
            return Err(super::too_deep(span));
        }
        if self.work > MAX_SIZE { Err(super::too_large(span)) } else { Ok(()) }
    }
}

pub(super) fn placed(text: &str, span: Span) -> impl Iterator<Item = Token<'_>> {
    lex(text, span).map(move |token| Token { span, ..token })
}

/// The arguments in the parentheses that start `tokens`, and how many tokens these take.
fn arguments<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<(Vec<&'t [Token<'a>]>, usize)> {
    let (mut found, mut start, mut depth) = (Vec::new(), 1, 0);
    for (at, token) in tokens.iter().enumerate().skip(1) {
        match token.text {
            "(" => depth += 1,
            ")" if depth > 0 => depth -= 1,
            "," | ")" if depth == 0 => {
                found.push(&tokens[start..at]);
                start = at + 1;
                if token.text == ")" {
                    return Some((found, start));
                }
            }
            _ => {}
        }
    }
    None
}
