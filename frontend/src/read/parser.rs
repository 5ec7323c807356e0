//! Hands located tokens to lang-c.

use lang_c::ast::{ExternalDeclaration, TranslationUnit};
use lang_c::driver::{Config, parse_preprocessed};

use super::declarations::parameters_named_like_types;
use super::diagnostic::Diagnostic;
use super::dialects::{Respelt, respell};
use super::lexer::{Kind, Token, lex};
use super::source::{FileId, Sources, Span};
use super::syntax_error::{self, Failure};
use super::unit::{Annotation, Macros, Unit};
use super::{ghost, limits, literal};

pub(super) fn parse_tokens(
    file: FileId,
    tokens: &[Token],
    macros: Macros,
    sources: &Sources,
) -> Result<Unit, Diagnostic> {
    let tokens = &ghost::exposed(tokens, &macros, sources)?[..];
    limits::check(tokens)?;
    let Respelt { tokens, is_foreign } = respell(tokens);
    let tokens = &tokens[..];
    let mut code = Code::default();
    let mut annotations: Vec<Annotation> = Vec::new();
    let mut hiding = parameters_named_like_types(tokens).into_iter().peekable();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Stray => return Err(syntax_error::stray(token, sources)),
            Kind::Directive => ignore_directive(token)?,
            Kind::Annotation => {
                annotations.push(annotation(token, annotations.last(), code.text.len(), sources)?)
            }
            _ => {
                if let Some(implied) = code.implied_before(token, tokens.get(index + 1)) {
                    code.push(implied);
                }
                code.push(*token);
                while let Some((_, name)) = hiding.next_if(|&(end, _)| end == index) {
                    code.redeclare(name, token.span);
                }
            }
        }
    }
    let Code { text, tokens, origins, redeclarations, .. } = code;
    match parse_preprocessed(&Config::with_gcc(), text) {
        Ok(parsed) => {
            let ast = without_redeclarations(parsed.unit, &redeclarations);
            let (warnings, removed_assertion) = Default::default();
            Ok(Unit {
                file,
                ast,
                annotations,
                warnings,
                removed_assertion,
                is_foreign,
                macros,
                origins,
            })
        }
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
    /// The offsets of the declarations that [`Code::redeclare`] added.
    redeclarations: Vec<usize>,
}

impl<'a> Code<'a> {
    fn push(&mut self, token: Token<'a>) {
        self.origins.push((self.text.len(), token.span));
        self.tokens.push(token);
        match token.kind {
            Kind::Quoted => self.text += &literal::respell(token.text),
            _ => self.text += token.text,
        }
        // lang-c wants the doubled parentheses of `__attribute__((...))` side by side.
        if !matches!(token.text, "(" | ")") {
            self.text.push(' ');
        }
        self.open_braces += i32::from(token.text == "{") - i32::from(token.text == "}");
    }

    /// lang-c forgets the parameters before it reads a body, unless they are declared in the old
    /// style. It would take one that is named like a type for the type.
    fn redeclare(&mut self, parameter: Token<'a>, span: Span) {
        self.redeclarations.push(self.text.len());
        for (kind, text) in
            [(Kind::Word, "int"), (Kind::Word, parameter.text), (Kind::Punctuation, ";")]
        {
            self.push(Token { kind, text, span });
        }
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

fn without_redeclarations(mut unit: TranslationUnit, offsets: &[usize]) -> TranslationUnit {
    for item in &mut unit.0 {
        if let ExternalDeclaration::FunctionDefinition(definition) = &mut item.node {
            let declarations = &mut definition.node.declarations;
            declarations.retain(|added| offsets.binary_search(&added.span.start).is_err());
        }
    }
    unit
}

/// Only line markers and pragmas are left, and few of those bear on what a program computes.
fn ignore_directive(token: &Token) -> Result<(), Diagnostic> {
    let Some(("pragma", rest)) = token.directive() else { return Ok(()) };
    let words: Vec<_> = lex(token.span.file, rest).map(|word| word.text).collect();
    match words[..] {
        [name @ ("pack" | "redefine_extname" | "scalar_storage_order"), ..]
        | [name @ "weak", _, "=", ..] => {
            Err(Diagnostic::at(token.span, format!("`#pragma {name}` is not supported")))
        }
        _ => Ok(()),
    }
}

fn annotation(
    token: &Token,
    previous: Option<&Annotation>,
    position: usize,
    sources: &Sources,
) -> Result<Annotation, Diagnostic> {
    let written = sources.snippet(token.span);
    let block = written.strip_prefix("/*@").and_then(|rest| rest.strip_suffix("*/"));
    // One inside ghost code has the number of the comment that it is in.
    let inner = written.strip_prefix("/@").and_then(|rest| rest.strip_suffix("@/"));
    let order = previous.map_or(0, |own| own.order + usize::from(inner.is_none()));
    let Some(text) = block.or(written.strip_prefix("//@")).or(inner) else {
        return Err(Diagnostic::at(token.span, "a backslash splits this annotation's delimiter"));
    };
    let start = token.span.range().start + if inner.is_some() { "/@" } else { "/*@" }.len();
    let span = Span::new(token.span.file, start..start + text.len());
    Ok(Annotation { text: text.into(), span, position, order })
}
