//! What gcc and other verifiers read and lang-c does not, respelt in tokens that it does.

use super::headers::STAND_IN;
use super::lexer::{Token, group_length, lex};
use super::source::Span;

/// The name that `typeof` gets in place of `__auto_type`.
pub(crate) const AUTO_TYPE: &str = "__auto_type";
/// CBMC's. Each becomes a call, with its braces as a statement expression.
pub(crate) const FORALL: &str = "__CPROVER_forall";
pub(crate) const EXISTS: &str = "__CPROVER_exists";

/// Words, and what stands for them. Three `long`s are 128 bits.
const WORDS: &[(&str, &str)] = &[
    ("__int128", "long long long"),
    ("__int128_t", "long long long"),
    ("__uint128_t", "unsigned long long long"),
    (AUTO_TYPE, "__typeof__ ( __auto_type )"),
];

/// What ends the premise of an `==>` on its left, besides an assignment.
const SEPARATORS: &[&str] = &["(", "[", "{", "}", ",", ";", "?", ":", "return"];

#[derive(Default)]
pub(super) struct Respelt<'a> {
    pub tokens: Vec<Token<'a>>,
    /// Whether a C compiler would reject the program as it is.
    pub is_foreign: bool,
}

pub(super) fn respell<'a>(mut rest: &[Token<'a>]) -> Respelt<'a> {
    let mut out = Respelt::default();
    // For each open bracket: where the latest operand in it starts, and whether it is a quantifier's.
    let mut open = vec![(0, false)];
    while let [token, after @ ..] = rest {
        let (text, span) = (|at: usize| rest.get(at).map_or("", |own| own.text), token.span);
        let mut length = 1;
        match (token.text, text(1)) {
            ("[", "[") => {
                length = group_length(rest);
                out.attributes(rest.get(2..length.saturating_sub(2)).unwrap_or_default());
            }
            ("__attribute__", "(")
                if text(3).trim_matches('_') == "fallthrough"
                    || out.tokens.last().is_some_and(|last| last.text == ":") =>
            {
                length += group_length(after);
            }
            ("==", ">") => {
                out.is_foreign = true;
                let premise = out.tokens.split_off(open.last().map_or(0, |own| own.0));
                out.add("! (", premise.first().map_or(span, |own| own.span));
                out.tokens.extend(premise);
                out.add(") ||", span);
                open.last_mut().into_iter().for_each(|own| own.0 = out.tokens.len());
                length = 2;
            }
            (FORALL | EXISTS, "{") => {
                out.is_foreign = true;
                out.tokens.push(*token);
                out.add("( ( {", after[0].span);
                open.push((out.tokens.len(), true));
                length = 2;
            }
            ("}", _) if open.pop_if(|own| own.1).is_some() => out.add("; } ) )", span),
            (word, _) => {
                if token.directive() == Some(("pragma", STAND_IN)) {
                    out.is_foreign = true;
                }
                match WORDS.iter().find(|own| own.0 == word) {
                    Some((_, spelling)) => out.add(spelling, span),
                    None => out.tokens.push(*token),
                }
                match word {
                    "(" | "[" | "{" => open.push((0, false)),
                    ")" | "]" | "}" if open.len() > 1 => _ = open.pop(),
                    _ => {}
                }
                let assigns = word.ends_with('=') && !matches!(word, "==" | "!=" | "<=" | ">=");
                if assigns && token.is_punctuation() || SEPARATORS.contains(&word) {
                    open.last_mut().into_iter().for_each(|own| own.0 = out.tokens.len());
                }
            }
        }
        rest = &rest[length..];
    }
    out
}

impl<'a> Respelt<'a> {
    fn add(&mut self, text: &'static str, span: Span) {
        self.tokens.extend(lex(span.file, text).map(|own| Token { span, ..own }));
    }

    /// The list between `[[` and `]]`. gcc's own attributes get their older spelling, and of the
    /// others only `noreturn` means anything.
    fn attributes(&mut self, mut list: &[Token<'a>]) {
        while let [first, rest @ ..] = list {
            let (is_gnu, rest) = match rest {
                [a, b, rest @ ..] if [a.text, b.text] == [":"; 2] => {
                    (first.text.trim_matches('_') == "gnu", rest)
                }
                _ => (first.text.trim_matches('_') == "noreturn", list),
            };
            let has_arguments = rest.get(1).is_some_and(|own| own.text == "(");
            let length =
                if has_arguments { 1 + group_length(&rest[1..]) } else { rest.len().min(1) };
            if is_gnu && rest.first().is_some_and(|own| own.text != "fallthrough") {
                self.add("__attribute__ ( (", first.span);
                self.tokens.extend(&rest[..length]);
                self.add(") )", first.span);
            }
            list = &rest[length..];
        }
    }
}
