//! SMT-LIB text to S-expressions with spans.

use super::limits::{MAX_COMMAND, MAX_EXPRESSIONS, MAX_NESTING};
use frontend::read::FileId;
use frontend::{Diagnostic, Span};

const RESERVED: [&str; 6] = ["!", "_", "as", "let", "forall", "exists"];

#[derive(Debug)]
pub(super) struct Sexp<'a> {
    pub(super) span: Span,
    pub(super) kind: Kind<'a>,
}

#[derive(Debug)]
pub(super) enum Kind<'a> {
    /// Without its bars, if it was quoted.
    Symbol(&'a str),
    /// One of `RESERVED`, which in bars is an ordinary symbol.
    Reserved(&'a str),
    /// Anything that begins with a digit or `#`.
    Number(&'a str),
    Text,
    List(Vec<Sexp<'a>>),
}

impl<'a> Sexp<'a> {
    pub(super) fn as_symbol(&self) -> Option<&'a str> {
        if let Kind::Symbol(name) | Kind::Reserved(name) = self.kind { Some(name) } else { None }
    }

    pub(super) fn symbol(&self) -> Result<&'a str, Diagnostic> {
        self.as_symbol().ok_or_else(|| self.error("expected a name"))
    }

    pub(super) fn list(&self) -> Result<&[Sexp<'a>], Diagnostic> {
        match &self.kind {
            Kind::List(items) => Ok(items),
            _ => Err(self.error("expected a list in parentheses")),
        }
    }

    /// Takes `(name operand ...)` apart.
    pub(super) fn as_call(&self) -> Option<(&'a str, &[Sexp<'a>])> {
        let Kind::List(items) = &self.kind else { return None };
        let (head, operands) = items.split_first()?;
        Some((head.as_symbol()?, operands))
    }

    /// Likewise, if it begins with a reserved word.
    pub(super) fn as_form(&self) -> Option<(&'a str, &[Sexp<'a>])> {
        let Kind::List(items) = &self.kind else { return None };
        self.as_call().filter(|_| matches!(items[0].kind, Kind::Reserved(_)))
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.span, message)
    }
}

/// The commands before `(exit)`.
pub(super) fn parse(file: FileId, text: &str) -> Result<Vec<Sexp<'_>>, Diagnostic> {
    let error = |at: usize, message: &str| Diagnostic::at(Span::new(file, at..at + 1), message);
    // The lists that are still open: where each began, and the items before it.
    let mut open: Vec<(usize, Vec<Sexp>)> = Vec::new();
    let mut items = Vec::new();
    let (mut at, mut count, mut before_command) = (0, 0, 0);
    while let Some(first) = text[at..].chars().next() {
        let (mut start, rest) = (at, &text[at..]);
        at += token_length(first, rest)
            .ok_or_else(|| error(start, &format!("this `{first}` is never closed")))?;
        let kind = match first {
            _ if first == ';' || first.is_whitespace() => continue,
            '(' if open.len() == MAX_NESTING => {
                return Err(error(
                    start,
                    &format!("parentheses nest more than {MAX_NESTING} deep"),
                ));
            }
            '(' => {
                open.push((start, std::mem::take(&mut items)));
                continue;
            }
            ')' => {
                let (opening, outer) =
                    open.pop().ok_or_else(|| error(start, "this `)` closes nothing"))?;
                start = opening;
                Kind::List(std::mem::replace(&mut items, outer))
            }
            '"' => Kind::Text,
            '|' => Kind::Symbol(&text[start + 1..at - 1]),
            '0'..='9' | '#' => Kind::Number(&text[start..at]),
            _ if RESERVED.contains(&&text[start..at]) => Kind::Reserved(&text[start..at]),
            _ => Kind::Symbol(&text[start..at]),
        };
        let sexp = Sexp { span: Span::new(file, start..at), kind };
        count += 1;
        if count > MAX_EXPRESSIONS {
            return Err(sexp.error(format!("the file has more than {MAX_EXPRESSIONS} expressions")));
        }
        match open.first() {
            Some(&(command, _)) if count - before_command > MAX_COMMAND => {
                return Err(error(command, &format!("this has more than {MAX_COMMAND} parts")));
            }
            Some(_) => {}
            None if matches!(sexp.as_call(), Some(("exit", _))) => break,
            None => before_command = count,
        }
        items.push(sexp);
    }
    match open.first() {
        Some(&(start, _)) => Err(error(start, "this `(` is never closed")),
        None => Ok(items),
    }
}

/// The length of the token that begins `rest`; nothing if it is a quotation with no end.
fn token_length(first: char, rest: &str) -> Option<usize> {
    let ends_word = |c: char| c.is_whitespace() || "();|\"".contains(c);
    Some(match first {
        ';' => rest.find(['\n', '\r']).unwrap_or(rest.len()),
        '"' | '|' => rest[1..].find(first)? + 2,
        _ if ends_word(first) => first.len_utf8(),
        _ => rest.find(ends_word).unwrap_or(rest.len()),
    })
}
