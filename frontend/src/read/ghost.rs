//! Ghost code: C in a comment that starts with `ghost`. It is parsed as if it stood outside.

use super::diagnostic::Diagnostic;
use super::lexer::{Kind, Token, lex};
use super::limits::MAX_TOKENS;
use super::source::{Sources, Span};
use super::unit::{Macros, definition, ghost_code};

/// The tokens, with those of each ghost comment after it.
pub(super) fn exposed<'a>(
    tokens: &[Token<'a>],
    macros: &'a Macros,
    sources: &'a Sources,
) -> Result<Vec<Token<'a>>, Diagnostic> {
    let (mut all, mut order) = (Vec::with_capacity(tokens.len()), 0);
    for token in tokens {
        let written = (token.kind == Kind::Annotation).then(|| sources.snippet(token.span));
        let text = written.and_then(|own| own.get("/*@".len()..));
        if let Some(code) = text.and_then(ghost_code) {
            let start = token.span.range().end - code.len();
            let is_block = written.is_some_and(|own| own.starts_with("/*"));
            let code = code.strip_suffix("*/").filter(|_| is_block).unwrap_or(code);
            let mut ghost = Vec::new();
            for own in tokens_in(code, Span::new(token.span.file, start..start)) {
                expand(own, &|name| definition(macros, name, order), &mut Vec::new(), &mut ghost)?;
            }
            continue_list(&mut all, &mut ghost);
            all.extend([*token].into_iter().chain(ghost));
        } else {
            all.push(*token);
        }
        order += usize::from(written.is_some());
    }
    Ok(all)
}

/// Annotations within ghost code are written `/@ ... @/`, and a line may start with `@`.
fn tokens_in(code: &str, origin: Span) -> Vec<Token<'_>> {
    let (mut tokens, mut done) = (Vec::new(), 0);
    let span = |start: usize, length: usize| {
        let start = origin.range().start + start;
        Span::new(origin.file, start..start + length)
    };
    while done < code.len() {
        let rest = &code[done..];
        let inner = rest.find("/@").and_then(|at| Some(at..at + 4 + rest[at + 2..].find("@/")?));
        let inner = inner.unwrap_or(rest.len()..rest.len());
        for token in lex(origin.file, &rest[..inner.start]).filter(|own| own.text != "@") {
            // The qualifier `\ghost` says nothing that the objects themselves do not.
            if token.text != "ghost"
                || tokens.pop_if(|last: &mut Token| last.text == "\\").is_none()
            {
                let range = token.span.range();
                tokens.push(Token { span: span(done + range.start, range.len()), ..token });
            }
        }
        if !inner.is_empty() {
            let span = span(done + inner.start, inner.len());
            tokens.push(Token { kind: Kind::Annotation, text: &rest[inner.clone()], span });
        }
        done += inner.end;
    }
    tokens
}

/// Adds a token, or what it stands for if it is a macro that is not `active` already.
fn expand<'a>(
    token: Token<'a>,
    defined: &impl Fn(&str) -> Option<&'a str>,
    active: &mut Vec<&'a str>,
    out: &mut Vec<Token<'a>>,
) -> Result<(), Diagnostic> {
    let is_due = token.is_word() && !active.contains(&token.text);
    match defined(token.text).filter(|_| is_due) {
        None => out.push(token),
        Some(body) if body.starts_with('(') || active.len() > 64 || out.len() > MAX_TOKENS => {
            return Err(Diagnostic::at(token.span, "ghost code can use only plain macros")
                .note("this one has parameters, or is very large"));
        }
        Some(body) => {
            active.push(token.text);
            for own in lex(token.span.file, body) {
                expand(Token { span: token.span, ..own }, defined, active, out)?;
            }
            active.pop();
        }
    }
    Ok(())
}

/// Joins ghost parameters or arguments, as in `f(a) /*@ ghost (n) */`, to the list before them.
fn continue_list<'a>(code: &mut Vec<Token<'a>>, ghost: &mut Vec<Token<'a>>) {
    let ([Token { text: "(", .. }, .., Token { text: ")", .. }], [.., Token { text: ")", .. }]) =
        (&ghost[..], &code[..])
    else {
        return;
    };
    code.pop();
    if let [.., Token { text: "(", .. }, Token { text: "void", .. }] = code[..] {
        code.pop();
    }
    match code.last() {
        Some(Token { text: "(", .. }) => _ = ghost.remove(0),
        _ => ghost[0].text = ",",
    }
}
