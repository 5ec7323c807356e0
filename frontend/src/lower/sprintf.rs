//! `sprintf` and `snprintf` with a literal format, as calls of the library's `__put` functions.

use super::Lowerer;
use super::format::{Conversion, Piece, pieces};
use crate::cfg::{CompareOp, IntType};
use crate::typed::{Expr, Term, Type, Value};
use crate::{Result, Span};

/// A conversion whose options have been read.
struct Field<'f> {
    conversion: Conversion<'f>,
    /// Negative if the padding goes on the right.
    width: i128,
    precision: Option<i128>,
    pads_with_zeros: bool,
    /// What stands before a number that is not negative, or 0.
    plus: u8,
}

impl<'f> Field<'f> {
    /// `None` for a conversion that has no exact model.
    fn of(conversion: Conversion<'f>) -> Option<Self> {
        let numbers = conversion.options.trim_start_matches(['-', '+', ' ', '0']);
        let flags = &conversion.options[..conversion.options.len() - numbers.len()];
        let number = |text: &str| {
            if text.is_empty() { Some(0) } else { text.parse::<i32>().ok().map(i128::from) }
        };
        let (width, precision) = match numbers.split_once('.') {
            Some((width, precision)) => (number(width)?, Some(number(precision)?)),
            None => (number(numbers)?, None),
        };
        let is_left = flags.contains('-');
        let is_known = match conversion.letter {
            b'd' | b'i' | b'u' | b'o' | b'x' | b'X' => true,
            b'c' | b's' => conversion.length.is_empty(),
            _ => false,
        };
        is_known.then_some(Field {
            conversion,
            width: if is_left { -width } else { width },
            precision,
            pads_with_zeros: flags.contains('0') && !is_left && precision.is_none(),
            plus: [b'+', b' ']
                .into_iter()
                .find(|&sign| flags.contains(char::from(sign)))
                .unwrap_or(0),
        })
    }
}

fn number(value: impl Into<i128>) -> Value {
    Value::Int(Term::Const(value.into()), IntType::Signed(64))
}

impl Lowerer<'_> {
    /// `None` if the call has no exact model.
    pub(super) fn format(
        &mut self,
        arguments: &[Expr],
        format: usize,
        span: Span,
    ) -> Result<Option<Value>> {
        let Some(pieces) = self.literal_text(arguments.get(format)).map(pieces) else {
            return Ok(None);
        };
        let mut unused = arguments[format + 1..].iter();
        let is_exact = |piece: &Piece| match piece {
            Piece::Character(_) => true,
            Piece::Conversion(own) => {
                Field::of(*own).zip(unused.next()).is_some_and(|(_, argument)| {
                    if own.letter == b's' {
                        argument.ty.target().is_some()
                    } else {
                        argument.ty.integer().is_some()
                    }
                })
            }
        };
        if !pieces.iter().all(is_exact) {
            return Ok(None);
        }
        let values: Vec<_> =
            self.arguments(arguments)?.into_iter().map(|own| self.pin(own, span)).collect();
        let most = Term::Const(self.symbols.types.long().range().map_or(0, |range| range.1));
        let room =
            if format == 1 { most.clone() } else { self.size_argument(values[1].clone(), span)? };
        let room = room.clone().compare(CompareOp::Le, most.clone()).select(room, most);
        let buffer = [values[0].clone(), Self::typed(room, &Type::Int(self.symbols.types.long()))];
        let (mut at, mut values) = (number(0), values.into_iter().skip(format + 1));
        for piece in pieces {
            let calls = match piece {
                Piece::Character(character) => vec![("__put", vec![number(character), number(1)])],
                Piece::Conversion(own) => match Field::of(own).zip(values.next()) {
                    Some((field, value)) => self.field(&field, value, span)?,
                    None => Vec::new(),
                },
            };
            for (function, more) in calls {
                at = self.support(function, [&buffer[..], &[at], &more].concat(), span)?;
            }
        }
        self.support("__put_end", [&buffer[..], &[at]].concat(), span).map(Some)
    }

    /// The functions that print a value, each with its last arguments.
    fn field(
        &mut self,
        field: &Field,
        value: Value,
        span: Span,
    ) -> Result<Vec<(&'static str, Vec<Value>)>> {
        let Field { conversion, width, precision, .. } = *field;
        let spaces =
            |count: i128| (count > 0).then(|| ("__put", vec![number(b' '), number(count)]));
        Ok(match conversion.letter {
            b's' => {
                vec![("__put_text", vec![value, number(width), number(precision.unwrap_or(-1))])]
            }
            b'c' => {
                let character = Some(("__put", vec![value, number(1)]));
                [spaces(width - 1), character, spaces(-width - 1)].into_iter().flatten().collect()
            }
            _ => vec![("__put_number", self.numeral(field, value, span)?)],
        })
    }

    fn numeral(&mut self, field: &Field, value: Value, span: Span) -> Result<Vec<Value>> {
        let Field { conversion, width, precision, pads_with_zeros, plus } = *field;
        let bits = conversion.bits(self.symbols.types.model.pointer_bits() as u8);
        let (ty, plus) = match conversion.letter {
            b'd' | b'i' => (IntType::Signed(bits), plus),
            _ => (IntType::Unsigned(bits), 0),
        };
        let (base, ten) = match conversion.letter {
            b'o' => (8, b'a'),
            b'x' => (16, b'a'),
            b'X' => (16, b'A'),
            _ => (10i128, b'a'),
        };
        let value = self.integer_argument(value, &Type::Int(ty), span)?;
        let is_negative = value.clone().compare(CompareOp::Lt, Term::Const(0));
        let size = is_negative.clone().select(Term::Const(0).minus(value.clone()), value);
        let sign = is_negative.select(Term::Const(b'-'.into()), Term::Const(plus.into()));
        let least = match pads_with_zeros {
            true => Term::Const(width.max(2)).minus(sign.clone().truth().or((width < 2).into())),
            false => Term::Const(precision.unwrap_or(1)),
        };
        let powers = (0..)
            .map(|exponent| (exponent, base.pow(exponent)))
            .take_while(|own| own.1 < 1 << bits);
        let digits = powers.fold(Term::Const(0), |fewer, (exponent, power)| {
            let is_reached = size.clone().compare(CompareOp::Ge, Term::Const(power));
            is_reached.select(Term::Const(i128::from(exponent) + 1), fewer)
        });
        let digits = digits.clone().compare(CompareOp::Ge, least.clone()).select(digits, least);
        let size = Value::Int(size, IntType::Unsigned(64));
        Ok(vec![
            size,
            number(base),
            number(ten),
            Value::int(digits),
            Value::int(sign),
            number(width),
        ])
    }
}
