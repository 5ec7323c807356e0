//! Literals, names, and the built-in and defined functions.

use super::Result;
use super::expression::choice;
use super::parser::{Parser, tree};
use super::syntax::{Expr, Kind, Label, Tree};
use crate::cfg::{ArithOp, CompareOp};
use crate::{Diagnostic, Span};

/// The built-in functions whose backslash is easily forgotten.
const FUNCTIONS: &[&str] =
    &["abs", "at", "max", "min", "old", "separated", "sum", "valid", "valid_read"];

impl Parser<'_, '_> {
    pub(super) fn primary(&mut self) -> Result<Tree> {
        let (start, text) = (self.here(), self.peek(0));
        let is_name = self.is_word(0);
        if !is_name && !text.starts_with(|c: char| c.is_ascii_digit() || "(\\'".contains(c)) {
            return Err(self.expected("an expression"));
        }
        let kind = match self.take() {
            "(" => {
                let inner = self.range()?;
                self.expect(")")?;
                return Ok(widened(inner, start.to(self.previous)));
            }
            "\\true" => Kind::Int(1),
            "\\false" => Kind::Int(0),
            "\\result" => Kind::Result,
            "\\null" => Kind::Null,
            _ if text.starts_with('\\') => return self.builtin(&text[1..], start),
            _ if is_name && self.definitions.contains_key(text) => self.application(text, start)?,
            _ if is_name && matches!(self.peek(0), "(" | "{") => {
                return Err(undefined(text, start));
            }
            _ if is_name => Kind::Name(text.into()),
            _ if self.peek(0) == "." => {
                let error = Diagnostic::at(start.to(self.here()), "real numbers are not supported");
                return Err(error.note("multiply both sides by a number that leaves only integers"));
            }
            _ => Kind::Int(literal(text).ok_or_else(|| {
                Diagnostic::at(start, format!("`{text}` is not an integer that can be read"))
            })?),
        };
        self.node(kind, start)
    }

    fn arguments(&mut self) -> Result<Vec<Tree>> {
        self.expect("(")?;
        let mut arguments = vec![self.expression()?];
        while self.accept(",") {
            arguments.push(self.expression()?);
        }
        self.expect(")")?;
        Ok(arguments)
    }

    fn exactly<const N: usize>(&mut self, start: Span) -> Result<[Tree; N]> {
        self.arguments()?.try_into().map_err(|_| self.wrong_count(N, start))
    }

    fn wrong_count(&self, wanted: usize, start: Span) -> Diagnostic {
        let plural = if wanted == 1 { "" } else { "s" };
        Diagnostic::at(start.to(self.previous), format!("this takes {wanted} argument{plural}"))
    }

    fn application(&mut self, name: &str, start: Span) -> Result<Kind> {
        let definition = self.definitions[name].clone();
        let wanted = definition.parameters.len();
        let (labels, states) = (self.labels()?, definition.labels.len());
        if labels.len().max(1) != states.max(1) {
            let wanted = if states > 1 { format!("{states} labels") } else { "one label".into() };
            return Err(Diagnostic::at(
                start.to(self.previous),
                format!("`{name}` takes {wanted}"),
            ));
        }
        match self.peek(0) {
            _ if wanted == 0 => Ok(Kind::Apply(definition, labels, Vec::new())),
            "(" => match self.arguments()? {
                arguments if arguments.len() == wanted => {
                    Ok(Kind::Apply(definition, labels, arguments))
                }
                _ => Err(self.wrong_count(wanted, start)),
            },
            _ => Ok(Kind::Name(name.into())),
        }
    }

    fn builtin(&mut self, name: &str, start: Span) -> Result<Tree> {
        let kind = match name {
            "old" => {
                let [value] = self.exactly(start)?;
                Kind::At(value, Label { name: "Old".into(), span: start })
            }
            "at" => {
                self.expect("(")?;
                let value = self.expression()?;
                self.expect(",")?;
                let label = self.label()?;
                self.expect(")").map(|()| Kind::At(value, label))?
            }
            "valid" | "valid_read" => {
                self.exactly(start).map(|[cells]| Kind::Valid { cells, writes: name == "valid" })?
            }
            "separated" => return self.separated(start),
            "sum" | "numof" => self.sum(name == "numof")?,
            "min" | "max" => {
                let [a, b] = self.exactly(start)?;
                return self.extreme(name == "max", a, b, start);
            }
            "abs" => {
                let [value] = self.exactly(start)?;
                let opposite = Kind::Arith(ArithOp::Sub, tree(Kind::Int(0), start)?, value.clone());
                return self.extreme(true, value, self.node(opposite, start)?, start);
            }
            _ => return Err(Diagnostic::at(start, format!("`\\{name}` is not supported"))),
        };
        self.node(kind, start)
    }

    fn extreme(&self, greatest: bool, a: Tree, b: Tree, start: Span) -> Result<Tree> {
        let op = if greatest { CompareOp::Ge } else { CompareOp::Le };
        let is_first = self.node(Kind::Compare(op, a.clone(), b.clone()), start)?;
        choice(is_first, a, b, start.to(self.previous))
    }

    fn separated(&mut self, start: Span) -> Result<Tree> {
        let sets = self.arguments()?;
        let mut whole = None;
        for (position, first) in sets.iter().enumerate() {
            for second in &sets[position + 1..] {
                let pair = self.node(Kind::Separated(first.clone(), second.clone()), start)?;
                whole = Some(match whole {
                    Some(before) => self.node(Kind::And(before, pair), start)?,
                    None => pair,
                });
            }
        }
        whole.ok_or_else(|| self.wrong_count(2, start))
    }

    fn sum(&mut self, counts: bool) -> Result<Kind> {
        self.expect("(")?;
        let low = self.expression()?;
        self.expect(",")?;
        let high = self.expression()?;
        [",", "\\lambda", "integer"].into_iter().try_for_each(|text| self.expect(text))?;
        let index = self.word("a variable")?.into();
        self.expect(";")?;
        let mut summand = self.expression()?;
        if counts {
            let span = summand.span;
            summand = choice(summand, tree(Kind::Int(1), span)?, tree(Kind::Int(0), span)?, span)?;
        }
        self.expect(")")?;
        Ok(Kind::Sum { low, high, index, summand })
    }
}

/// The same tree with its parentheses, so that carets never stop inside a pair of them.
fn widened(inner: Tree, span: Span) -> Tree {
    Tree::try_unwrap(inner).map_or_else(|shared| shared, |own| Expr { span, ..own }.into())
}

fn undefined(name: &str, span: Span) -> Diagnostic {
    if name == "sizeof" {
        return Diagnostic::at(span, "`sizeof` is not supported in an annotation");
    }
    let error = Diagnostic::at(span, format!("`{name}` is not a predicate that is defined above"));
    error.note(match FUNCTIONS.contains(&name) {
        true => format!("write `\\{name}`, with a backslash"),
        false => {
            "an annotation cannot call a C function, and a definition cannot be recursive".into()
        }
    })
}

/// The value of an integer or a character constant.
fn literal(text: &str) -> Option<i128> {
    let number = |digits, radix| u64::from_str_radix(digits, radix).ok().map(i128::from);
    if let Some(quoted) = text.strip_prefix('\'') {
        let inside = quoted.strip_suffix('\'')?;
        let code = match inside.as_bytes() {
            [plain] | [b'\\', plain @ (b'\\' | b'\'' | b'"')] => i128::from(*plain),
            br"\n" => 10,
            br"\r" => 13,
            br"\t" => 9,
            [b'\\', b'x', ..] => number(&inside[2..], 16)?,
            _ => number(inside.strip_prefix('\\')?, 8)?,
        };
        return Some((code as i8).into());
    }
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => number(&digits[2..], 16),
        [b'0', b'b' | b'B', ..] => number(&digits[2..], 2),
        [b'0', ..] => number(digits, 8),
        _ => number(digits, 10),
    }
}
