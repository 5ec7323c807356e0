//! `sscanf` with a literal format, as calls of the library's `__parse` functions.

use super::Lowerer;
use super::format::{Conversion, Piece, conversions, pieces};
use crate::cfg::{CompareOp, IntType};
use crate::graph::{Mode, Op};
use crate::typed::{Expr, ObjectId, Place, Term, Type, Value};
use crate::{Result, Span};

const WIDEST: IntType = IntType::Unsigned(64);

fn is_exact(conversion: &Conversion) -> bool {
    match conversion.letter {
        b'd' | b'i' | b'u' | b'o' | b'x' | b'X' => conversion.options.is_empty(),
        b'c' | b's' => {
            conversion.length.is_empty()
                && (conversion.options.is_empty() || conversion.width().is_some())
        }
        _ => false,
    }
}

impl Lowerer<'_> {
    /// `None` if the call has no exact model.
    pub(super) fn parse(&mut self, arguments: &[Expr], span: Span) -> Result<Option<Value>> {
        let Some(format) = self.literal_text(arguments.get(1)) else { return Ok(None) };
        let has_room = conversions(format).count() + 2 <= arguments.len();
        if !has_room
            || !conversions(format).all(|own| is_exact(&own))
            || format.windows(2).any(|own| own == b"%%")
        {
            return Ok(None);
        }
        let values: Vec<_> =
            self.arguments(arguments)?.into_iter().map(|own| self.pin(own, span)).collect();
        let (cursor, at) = self.shared(Type::CHAR.pointer(), span);
        let text = self.convert(values[0].clone(), &Type::CHAR.pointer(), span)?;
        self.store(Place::Object(cursor), text, span);
        let (mut count, mut results) = (0, Vec::new());
        for piece in pieces(format) {
            let (status, number) = match piece {
                Piece::Character(own) => {
                    let arguments = vec![at.clone(), Value::int(Term::Const(own.into()))];
                    (self.support("__parse_character", arguments, span)?, None)
                }
                Piece::Conversion(own) => {
                    self.parse_one(&own, at.clone(), values[2 + count].clone(), span)?
                }
            };
            let status = self.integer_argument(status, &Type::INT, span)?;
            let stopped = self.fork(status.clone().compare(CompareOp::Gt, Term::Const(0)), span);
            results.push((
                stopped,
                Value::int(if count == 0 { status } else { Term::Const(count as i128) }),
            ));
            if let Some((number, ty)) = number {
                let place = Place::Deref(
                    self.pointer_argument(&values[2 + count], span)?.into(),
                    ty.clone().into(),
                );
                self.emit(
                    Op::Access(place.clone(), Mode::Write, Vec::new()),
                    arguments[2 + count].span,
                );
                let number = self.convert(self.contents(number), &ty, span)?;
                self.store(place, number, span);
            }
            count += usize::from(matches!(piece, Piece::Conversion(_)));
        }
        results.push((self.at, Value::int(Term::Const(count as i128))));
        self.merge(results, &Type::INT, span).map(Some)
    }

    /// The status of a conversion, and the number that is still to be stored, with its type.
    fn parse_one(
        &mut self,
        conversion: &Conversion,
        at: Value,
        target: Value,
        span: Span,
    ) -> Result<(Value, Option<(ObjectId, Type)>)> {
        let constant = |value: i128| Value::Int(Term::Const(value), WIDEST);
        let (base, is_signed) = match conversion.letter {
            letter @ (b'c' | b's') => {
                let width = conversion.width().unwrap_or(if letter == b'c' { 1 } else { i32::MAX });
                let arguments =
                    vec![at, target, constant(width.into()), Value::int(letter == b's')];
                return Ok((self.support("__parse_text", arguments, span)?, None));
            }
            b'd' => (10, true),
            b'i' => (0, true),
            b'u' => (10, false),
            b'o' => (8, false),
            _ => (16, false),
        };
        let long = self.symbols.types.model.pointer_bits() as u8;
        let bits = conversion.bits(long);
        // glibc reads at least a `long`, and then cuts it down.
        let most = (1 << (bits.max(long) - u8::from(is_signed))) - 1;
        let (number, address) = self.shared(Type::Int(WIDEST), span);
        let arguments = vec![at, address, constant(base), constant(most), Value::int(is_signed)];
        let ty = Type::Int(if is_signed { IntType::Signed(bits) } else { IntType::Unsigned(bits) });
        Ok((self.support("__parse_number", arguments, span)?, Some((number, ty))))
    }

    /// A temporary, and a pointer to it.
    fn shared(&mut self, ty: Type, span: Span) -> (ObjectId, Value) {
        let object = self.temporary(ty.clone(), span);
        self.symbols.objects[object].is_addressed = true;
        (object, Value::Pointer(Place::Object(object).address(), ty.into()))
    }
}
