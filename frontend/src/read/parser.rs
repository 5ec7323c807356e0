//! Hands located tokens to lang-c.

use lang_c::driver::{Config, parse_preprocessed};

use super::lexer::{Kind, Token};
use super::syntax_error::{self, Failure};
use super::unit::Macros;
use super::{Annotation, Diagnostic, Sources, Span, Unit, limits};

pub(super) fn parse_tokens(
    tokens: &[Token],
    macros: Macros,
    sources: &Sources,
) -> Result<Unit, Diagnostic> {
    limits::check(tokens)?;
    let mut code = Code::default();
    let mut annotations = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Stray => return Err(syntax_error::stray(token, sources)),
            Kind::Directive => ignore_directive(token)?,
            Kind::Annotation => {
                annotations.push(annotation(token, index, code.text.len(), sources)?)
            }
            _ => {
                if let Some(implied) = code.implied_before(token, tokens.get(index + 1)) {
                    code.push(implied);
                }
                code.push(*token);
            }
        }
    }
    let Code { text, tokens, origins, .. } = code;
    match parse_preprocessed(&Config::with_gcc(), text) {
        Ok(parsed) => Ok(Unit { ast: parsed.unit, annotations, macros, origins }),
        Err(error) => {
            // A word of the wrong kind is rejected at its end.
            let started = origins.partition_point(|&(offset, _)| offset <= error.offset);
            let inside = started.checked_sub(1).filter(|&last| {
                let (token, length) = (&tokens[last], error.offset - origins[last].0);
                length < token.text.len() + usize::from(token.is_word())
            });
            let at = inside.unwrap_or(started);
            Err(Failure { tokens: &tokens, at, expected: &error.expected, sources }.explain())
        }
    }
}

/// The text that lang-c reads, token by token.
#[derive(Default)]
struct Code<'a> {
    text: String,
    tokens: Vec<Token<'a>>,
    origins: Vec<(usize, Span)>,
    open_braces: i32,
}

impl<'a> Code<'a> {
    fn push(&mut self, token: Token<'a>) {
        self.origins.push((self.text.len(), token.span));
        self.tokens.push(token);
        self.text.push_str(token.text);
        // lang-c wants the doubled parentheses of `__attribute__((...))` side by side.
        if !matches!(token.text, "(" | ")") {
            self.text.push(' ');
        }
        self.open_braces += i32::from(token.text == "{") - i32::from(token.text == "}");
    }

    /// What gcc lets one leave out and lang-c does not: the `int` before `main`, and the empty
    /// statement between a label and a declaration or the end of a block.
    fn implied_before(&self, token: &Token, next: Option<&Token>) -> Option<Token<'a>> {
        let declares =
            token.starts_declaration() || (token.is_name() && next.is_some_and(Token::is_name));
        let defines_main = token.text == "main" && next.is_some_and(|next| next.text == "(");
        let (kind, text) = match self.tokens.last().map(|last| last.text) {
            Some(":") if declares || token.text == "}" => (Kind::Punctuation, ";"),
            None | Some(";" | "}") if defines_main && self.open_braces == 0 => (Kind::Word, "int"),
            _ => return None,
        };
        Some(Token { kind, text, span: token.span })
    }
}

/// Only line markers and pragmas are left, and only `pack` bears on what a program computes.
fn ignore_directive(token: &Token) -> Result<(), Diagnostic> {
    match token.directive() {
        Some(("pragma", rest)) if rest.starts_with("pack") => {
            Err(Diagnostic::at(token.span, "`#pragma pack` is not supported"))
        }
        _ => Ok(()),
    }
}

fn annotation(
    token: &Token,
    order: usize,
    position: usize,
    sources: &Sources,
) -> Result<Annotation, Diagnostic> {
    let written = sources.snippet(token.span);
    let block = written.strip_prefix("/*@").and_then(|rest| rest.strip_suffix("*/"));
    let Some(text) = block.or(written.strip_prefix("//@")) else {
        return Err(Diagnostic::at(token.span, "an annotation inside a macro is not supported"));
    };
    let start = token.span.range().start + "/*@".len();
    let span = Span::new(token.span.file, start..start + text.len());
    Ok(Annotation { text: text.into(), span, position, order })
}
