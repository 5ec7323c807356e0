//! Numbers, characters and strings as they are written.

use lang_c::ast::{self, Constant, FloatBase, FloatFormat, IntegerBase, IntegerSize};
use lang_c::span::Node;

use super::Checker;
use crate::cfg::{FloatType, IntType};
use crate::typed::{Expr, Kind, Length, Lvalue, Naming, Statement, Storage, Type};
use crate::{Result, Span, refuse};

impl Checker<'_> {
    pub(super) fn literal(&self, constant: &Node<Constant>) -> Result<Expr> {
        let span = self.span(constant);
        match &constant.node {
            Constant::Integer(integer) => self.integer_literal(integer, span),
            Constant::Character(text) => {
                let value = match unescape(text, span)?.as_slice() {
                    [] => return refuse(span, "a character constant may not be empty"),
                    [byte] => (*byte as i8).into(),
                    bytes => bytes.iter().fold(0, |all: i32, &byte| all << 8 | i32::from(byte)),
                };
                Ok(Expr::int(value.into(), span))
            }
            Constant::Float(float) => {
                let ty = match float.suffix.format {
                    _ if float.suffix.imaginary => {
                        return refuse(span, "imaginary constants are not supported");
                    }
                    FloatFormat::Float => FloatType::Single,
                    FloatFormat::Double => FloatType::Double,
                    _ => {
                        return Ok(Expr::new(
                            Kind::Float(None),
                            Type::Opaque(self.long_double()),
                            span,
                        ));
                    }
                };
                match float_ordinal(float, ty) {
                    Some(ordinal) => {
                        Ok(Expr::new(Kind::Float(Some(ordinal)), Type::Float(ty), span))
                    }
                    None => refuse(span, "this constant has too many digits to be read exactly"),
                }
            }
        }
    }

    /// The value, in the first type of C's list that it fits.
    fn integer_literal(&self, integer: &ast::Integer, span: Span) -> Result<Expr> {
        let radix = match integer.base {
            IntegerBase::Decimal => 10,
            IntegerBase::Octal => 8,
            IntegerBase::Hexadecimal => 16,
            IntegerBase::Binary => 2,
        };
        if integer.suffix.imaginary {
            return refuse(span, "imaginary constants are not supported");
        }
        let Ok(value) = u64::from_str_radix(&integer.number, radix).map(i128::from) else {
            return refuse(span, "this constant is too large for any integer type");
        };
        let least = match integer.suffix.size {
            IntegerSize::Int => 32,
            IntegerSize::Long => self.options.data_model.pointer_bits() as u8,
            IntegerSize::LongLong => 64,
        };
        let is_allowed = |ty: &IntType| match ty {
            IntType::Unsigned(_) => integer.suffix.unsigned || radix != 10,
            _ => !integer.suffix.unsigned,
        };
        let types = [least, 64].map(|bits| [IntType::Signed(bits), IntType::Unsigned(bits)]);
        match types.into_iter().flatten().filter(is_allowed).find(|ty| ty.contains(value)) {
            Some(ty) => Ok(Expr::new(Kind::Int(value), Type::Int(ty), span)),
            None => {
                refuse(span, "this constant is too large for a signed type; add the suffix `u`")
            }
        }
    }

    /// The bytes of a string literal, without the final zero.
    pub(super) fn string_bytes(&self, literal: &Node<ast::StringLiteral>) -> Result<Vec<u8>> {
        let pieces = literal.node.iter().map(|piece| unescape(piece, self.span(literal)));
        Ok(pieces.collect::<Result<Vec<_>>>()?.concat())
    }

    /// The array that a string literal denotes. As in gcc, equal literals are one array.
    pub(super) fn string(&mut self, bytes: Vec<u8>, span: Span) -> Result<Lvalue> {
        if let Some(&object) = self.file.strings.get(&bytes) {
            return Ok(self.variable(object, span));
        }
        let ty = Type::CHAR.array(Some(Length::Const(bytes.len() as i128 + 1)));
        let name = Naming::Source(format!("\"{}\"", bytes.escape_ascii()));
        let object = self.new_object(name, ty, Storage::Literal, span);
        let array = self.variable(object, span);
        let mut statements = vec![Statement::Zero(array.clone())];
        self.store_bytes(&array, &Type::CHAR, &bytes, &mut statements)?;
        self.program.initialisers.insert(object, Ok(statements));
        self.program.strings.insert(object, bytes.clone());
        self.file.strings.insert(bytes, object);
        Ok(array)
    }

    pub(super) fn store_bytes(
        &mut self,
        array: &Lvalue,
        element: &Type,
        bytes: &[u8],
        statements: &mut Vec<Statement>,
    ) -> Result<()> {
        let (span, range) = (array.span, element.integer().unwrap_or(IntType::INT));
        for (index, &byte) in (0..).zip(bytes) {
            self.spend(span)?;
            let cell = array.clone().index(Expr::int(index, span), element.clone());
            let value = Expr::new(Kind::Int(range.wrap(byte.into())), element.clone(), span);
            statements.push(Statement::Initialise(cell, value));
        }
        Ok(())
    }
}

fn float_ordinal(float: &ast::Float, ty: FloatType) -> Option<i128> {
    let number = match (&float.base, ty) {
        (FloatBase::Decimal, FloatType::Single) => float.number.parse::<f32>().ok()?.into(),
        (FloatBase::Decimal, FloatType::Double) => float.number.parse().ok()?,
        (FloatBase::Hexadecimal, _) => {
            let (digits, exponent) = float.number.split_once(['p', 'P'])?;
            let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
            let significand = u64::from_str_radix(&[whole, fraction].concat(), 16).ok();
            let significand = significand.filter(|&own| own as f64 as u128 == own.into())?;
            let exponent =
                exponent.parse::<i32>().ok()?.clamp(-2000, 2000) - 4 * fraction.len() as i32;
            // In two steps, of which the first is exact, since a `double` may not hold the power.
            significand as f64 * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
        }
    };
    Some(ty.ordinal(number))
}

/// The bytes between the quotes of a character constant or a string.
fn unescape(quoted: &str, span: Span) -> Result<Vec<u8>> {
    let quoted = quoted.strip_prefix("u8").unwrap_or(quoted);
    let [b'"' | b'\'', rest @ .., _] = quoted.as_bytes() else {
        return refuse(span, "wide characters and strings are not supported");
    };
    let mut rest = rest;
    let mut bytes = Vec::new();
    while let [first, after @ ..] = rest {
        rest = after;
        let (b'\\', [escape, after @ ..]) = (first, rest) else {
            bytes.push(*first);
            continue;
        };
        if !matches!(escape, b'0'..=b'7') {
            rest = after;
        }
        bytes.push(match escape {
            b'0'..=b'7' => take_number(&mut rest, 8, 3),
            b'x' => take_number(&mut rest, 16, usize::MAX),
            b'u' | b'U' => return refuse(span, "universal character names are not supported"),
            b'a' => 7,
            b'b' => 8,
            b't' => b'\t',
            b'n' => b'\n',
            b'v' => 11,
            b'f' => 12,
            b'r' => b'\r',
            b'e' => 27,
            other => *other,
        });
    }
    Ok(bytes)
}

/// Takes up to `limit` digits off the front of `text`, and gives the low byte of their number.
fn take_number(text: &mut &[u8], radix: u8, limit: usize) -> u8 {
    let digit = |byte: &u8| char::from(*byte).to_digit(radix.into());
    let digits: Vec<_> = text.iter().take(limit).map_while(digit).collect();
    *text = &text[digits.len()..];
    digits.iter().fold(0, |number: u8, &digit| number.wrapping_mul(radix).wrapping_add(digit as u8))
}
