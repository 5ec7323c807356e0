//! Literals, names, and the built-in and defined functions.

use super::Result;
use super::expression::choice;
use super::parser::{Parser, tree};
use super::sets::{separated, valid};
use super::syntax::{Aggregate, Body, Call, Definition, Expr, Kind, Label, Tree};
use crate::cfg::{ArithOp, CompareOp, FloatType};
use crate::{Diagnostic, Span};

impl Parser<'_, '_> {
    pub(super) fn primary(&mut self) -> Result<Tree> {
        let (start, text) = (self.here(), self.peek(0));
        let is_name = self.is_word(0);
        if !is_name && !text.starts_with(|c: char| c.is_ascii_digit() || "({\\'".contains(c)) {
            return Err(self.expected("an expression"));
        }
        let kind = match self.take() {
            "(" => {
                let inner = self.range()?;
                self.expect(")")?;
                return Ok(widened(inner, start.to(self.previous)));
            }
            "{" => self.set(start)?,
            "\\true" => Kind::Int(1),
            "\\false" => Kind::Int(0),
            "\\plus_infinity" => Kind::Real(f64::INFINITY),
            "\\minus_infinity" => Kind::Real(f64::NEG_INFINITY),
            "\\result" => Kind::Result,
            "\\null" => Kind::Null,
            _ if text.starts_with('\\') => return self.builtin(&text[1..], start),
            "sizeof" => {
                self.expect("(")?;
                let ty = self.type_name(false)?;
                self.expect(")").map(|()| Kind::SizeOf(ty))?
            }
            _ if is_name => self.name(text)?,
            _ if literal(text).is_none() && real(text).is_some() => {
                if !text.ends_with(char::is_alphabetic) && !FloatType::Double.has(text) {
                    let why = format!(
                        "no `double` equals the real number {text}; `{text}d` is the nearest"
                    );
                    return Err(Diagnostic::at(start, why));
                }
                Kind::Real(real(text).unwrap_or(0.0))
            }
            _ => Kind::Int(literal(text).ok_or_else(|| {
                Diagnostic::at(start, format!("`{text}` is not an integer that can be read"))
            })?),
        };
        self.node(kind, start)
    }

    fn arguments(&mut self) -> Result<Vec<Tree>> {
        self.expect("(")?;
        let mut arguments = vec![self.range()?];
        while self.accept(",") {
            arguments.push(self.range()?);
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

    /// A variable, or the use of a definition.
    fn name(&mut self, name: &str) -> Result<Kind> {
        let labels = self.labels()?;
        let arguments = if self.peek(0) == "(" { self.arguments()? } else { Vec::new() };
        let could_be =
            |own: &&Definition| own.name == name && own.parameters.len() == arguments.len();
        let mut candidates = self.logic.definitions.iter().filter(could_be).peekable();
        if candidates.peek().is_none() && labels.is_empty() && arguments.is_empty() {
            return Ok(Kind::Name(name.into()));
        }
        let body = |own: &Definition| match &own.body {
            Body::Formula(body) => Some(body.clone()),
            _ => None,
        };
        let bodies = candidates.filter_map(body).collect();
        Ok(Kind::Apply(Call { name: name.into(), labels, arguments, bodies }))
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
                let [cells] = self.exactly(start)?;
                return valid(&cells, name == "valid", start.to(self.previous));
            }
            "valid_index" => {
                let [base, index] = self.exactly(start)?;
                let cells = self.node(Kind::Arith(ArithOp::Add, base, index), start)?;
                Kind::Valid { cells, writes: true }
            }
            "valid_range" => {
                let [base, low, high] = self.exactly(start)?;
                let range = self.node(Kind::Range(low, high), start)?;
                let cells = self.node(Kind::Arith(ArithOp::Add, base, range), start)?;
                Kind::Valid { cells, writes: true }
            }
            "separated" => {
                let sets = self.arguments()?;
                let pairs = separated(&sets, start.to(self.previous));
                return if sets.len() < 2 { Err(self.wrong_count(2, start)) } else { pairs };
            }
            "union" => Kind::Set(self.arguments()?.iter().flat_map(|own| own.members()).collect()),
            "empty" | "nothing" => Kind::Set(Vec::new()),
            "sum" | "numof" | "product" | "min" | "max" if self.has_lambda() => {
                self.aggregate(name)?
            }
            "min" | "max" => {
                let [a, b] = self.exactly(start)?;
                return self.extreme(name == "max", a, b, start);
            }
            "is_NaN" => {
                let [value] = self.exactly(start)?;
                Kind::Compare(CompareOp::Ne, value.clone(), value)
            }
            "is_finite" => {
                let [value] = self.exactly(start)?;
                let [above, below] =
                    [(CompareOp::Gt, -1.0), (CompareOp::Lt, 1.0)].map(|(op, sign)| {
                        let limit = tree(Kind::Real(sign * f64::INFINITY), start)?;
                        self.node(Kind::Compare(op, value.clone(), limit), start)
                    });
                Kind::And(above?, below?)
            }
            "abs" => {
                let [value] = self.exactly(start)?;
                let opposite = Kind::Arith(ArithOp::Sub, tree(Kind::Int(0), start)?, value.clone());
                return self.extreme(true, value, self.node(opposite, start)?, start);
            }
            _ => {
                self.labels()?;
                if self.peek(0) == "(" {
                    self.arguments()?;
                }
                Kind::Refused(Diagnostic::at(start, format!("`\\{name}` is not supported")))
            }
        };
        self.node(kind, start)
    }

    fn extreme(&self, greatest: bool, a: Tree, b: Tree, start: Span) -> Result<Tree> {
        let op = if greatest { CompareOp::Ge } else { CompareOp::Le };
        let is_first = self.node(Kind::Compare(op, a.clone(), b.clone()), start)?;
        choice(is_first, a, b, start.to(self.previous))
    }

    /// Whether one of the arguments that follow is a `\lambda`.
    fn has_lambda(&self) -> bool {
        let mut depth = 0;
        let inside = self.rest.iter().map_while(|token| {
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            (depth > 0).then_some((depth, token.text))
        });
        { inside }.any(|own| own == (1, "\\lambda"))
    }

    fn aggregate(&mut self, name: &str) -> Result<Kind> {
        self.expect("(")?;
        let low = self.expression()?;
        self.expect(",")?;
        let high = self.expression()?;
        [",", "\\lambda"].into_iter().try_for_each(|text| self.expect(text))?;
        self.type_name(true)?;
        let index = self.word("a variable")?.into();
        self.expect(";")?;
        let mut summand = self.expression()?;
        if name == "numof" {
            let span = summand.span;
            summand = choice(summand, tree(Kind::Int(1), span)?, tree(Kind::Int(0), span)?, span)?;
        }
        self.expect(")")?;
        let op = match name {
            "product" => Aggregate::Product,
            "min" => Aggregate::Min,
            "max" => Aggregate::Max,
            _ => Aggregate::Sum,
        };
        Ok(Kind::Aggregate { op, low, high, index, summand })
    }
}

/// The same tree with its parentheses, so that carets never stop inside a pair of them.
fn widened(inner: Tree, span: Span) -> Tree {
    Tree::try_unwrap(inner).map_or_else(|shared| shared, |own| Expr { span, ..own }.into())
}

/// The value of a floating-point constant, rounded to a `double` or, with an `f`, to a `float`.
fn real(text: &str) -> Option<f64> {
    match text.strip_suffix(['f', 'F']) {
        _ if !text.contains(['.', 'e', 'E']) => None,
        Some(digits) => digits.parse::<f32>().ok().map(f64::from),
        None => text.trim_end_matches(['d', 'D']).parse().ok(),
    }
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
