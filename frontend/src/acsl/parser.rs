//! A cursor over the tokens of annotations, and what it says when they are not as expected.

use super::syntax::{Binder, Expr, Kind, Label, Logic, Tree, TypeName};
use super::tokens::Token;
use super::{MAX_DEPTH, MAX_SIZE, Result, too_deep, too_large};
use crate::{Diagnostic, Span};

pub(super) struct Parser<'a, 't> {
    pub rest: &'t [Token<'a>],
    /// The last token taken.
    pub previous: Span,
    pub logic: &'t mut Logic,
    pub depth: usize,
}

/// What people write by mistake, and what to tell them.
const SLIPS: &[(&str, &str)] = &[
    ("=", "equality is written `==`"),
    ("=>", "implication is written `==>`"),
    ("++", "an annotation cannot change a variable"),
    ("--", "an annotation cannot change a variable"),
    ("and", "conjunction is written `&&`"),
    ("or", "disjunction is written `||`"),
];

impl<'a> Parser<'a, '_> {
    /// The text of a token ahead; empty past the end.
    pub(super) fn peek(&self, distance: usize) -> &'a str {
        self.rest.get(distance).map_or("", |token| token.text)
    }

    pub(super) fn is_word(&self, distance: usize) -> bool {
        self.rest.get(distance).is_some_and(Token::is_word)
    }

    /// The next token, or else the place just after the last.
    pub(super) fn here(&self) -> Span {
        self.rest.first().map_or(self.previous.after(), |token| token.span)
    }

    pub(super) fn take(&mut self) -> &'a str {
        let Some((token, rest)) = self.rest.split_first() else { return "" };
        (self.rest, self.previous) = (rest, token.span);
        token.text
    }

    pub(super) fn accept(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        if found {
            self.take();
        }
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let message = match self.peek(0) {
            "" => format!("expected {what} before the end of the annotation"),
            found => format!("expected {what} in the annotation, but found `{found}`"),
        };
        let error = Diagnostic::at(self.here(), message);
        match SLIPS.iter().find(|(slip, _)| *slip == self.peek(0)) {
            Some((_, advice)) => error.note(*advice),
            None => error,
        }
    }

    pub(super) fn word(&mut self, what: &str) -> Result<&'a str> {
        if self.is_word(0) { Ok(self.take()) } else { Err(self.expected(what)) }
    }

    /// A node that runs from `start` to the last token taken.
    pub(super) fn node(&self, kind: Kind, start: Span) -> Result<Tree> {
        tree(kind, start.to(self.previous))
    }

    /// Parses within the limit on nesting.
    pub(super) fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Result<Tree>) -> Result<Tree> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep(self.here()));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// The words and stars of a type, up to the name that it declares, if it declares one.
    pub(super) fn type_name(&mut self, declares: bool) -> Result<TypeName> {
        let (start, mut words) = (self.here(), Vec::new());
        while self.is_word(0) && (!declares || self.is_word(1) || self.peek(1) == "*") {
            words.extend(Some(self.take()).filter(|word| *word != "const").map(String::from));
        }
        Ok(TypeName { words, stars: self.stars(), span: start.to(self.previous) })
    }

    fn stars(&mut self) -> usize {
        let star = || self.accept("*").then(|| self.accept("const"));
        std::iter::from_fn(star).count()
    }

    /// `integer i, j, int *p`
    pub(super) fn binders(&mut self) -> Result<Vec<Binder>> {
        let mut binders: Vec<Binder> = Vec::new();
        loop {
            let mut ty = self.type_name(true)?;
            let (name, span) = (self.word("a variable")?.to_owned(), self.previous);
            if ty.words.is_empty() {
                let Some(last) = binders.last() else {
                    let error = Diagnostic::at(span, format!("`{name}` needs a type"));
                    return Err(error.note("as in `\\forall integer k; 0 <= k < n ==> a[k] == 0`"));
                };
                ty = TypeName { stars: ty.stars, ..last.ty.clone() };
            }
            if self.accept("[") {
                self.expect("]")?;
                ty.stars += 1;
            }
            binders.push(Binder { name, ty, span });
            if !self.accept(",") {
                return Ok(binders);
            }
        }
    }

    /// Passes over the rest of a clause or a declaration. It stops at a keyword, so that a missing
    /// `;` cannot hide the next one. Says whether all brackets are closed.
    pub(super) fn pass_over(&mut self) -> bool {
        let (mut binders, mut brackets) = (0, 0);
        loop {
            match self.peek(0) {
                "" | "assert" | "axiom" | "ensures" | "lemma" | "logic" | "loop" | "predicate"
                | "requires" => break,
                ";" if brackets > 0 => {}
                ";" if binders == 0 => break,
                ";" => binders -= 1,
                "\\forall" | "\\exists" | "\\let" | "\\lambda" if brackets == 0 => binders += 1,
                "(" | "[" | "{" => brackets += 1,
                ")" | "]" | "}" if brackets == 0 => break,
                ")" | "]" | "}" => brackets -= 1,
                _ => {}
            }
            self.take();
        }
        brackets == 0
    }

    /// What `parse` gives if a `;` follows, and otherwise the error as a formula. The `;` stays.
    pub(super) fn leniently(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<Tree>,
    ) -> Result<Tree> {
        let (start, before) = (self.here(), (self.rest, self.previous));
        let error = match parse(self) {
            Ok(formula) if self.peek(0) == ";" => return Ok(formula),
            Ok(_) => self.expected("`;`"),
            Err(error) => error,
        };
        (self.rest, self.previous) = before;
        match self.pass_over() {
            true => self.node(Kind::Refused(error), start),
            false => Err(error),
        }
    }

    pub(super) fn label(&mut self) -> Result<Label> {
        Ok(Label { name: self.word("a label")?.into(), span: self.previous })
    }

    /// The `{K, L}` after the name of a definition, if it is there.
    pub(super) fn labels(&mut self) -> Result<Vec<Label>> {
        let mut labels = Vec::new();
        while self.accept(if labels.is_empty() { "{" } else { "," }) {
            labels.push(self.label()?);
        }
        if labels.is_empty() { Ok(labels) } else { self.expect("}").map(|()| labels) }
    }
}

pub(super) fn tree(kind: Kind, span: Span) -> Result<Tree> {
    match Expr::new(kind, span) {
        expr if expr.depth > MAX_DEPTH => Err(too_deep(span)),
        expr if expr.size > MAX_SIZE => Err(too_large(span)),
        expr => Ok(expr.into()),
    }
}
