//! `printf`, `scanf` and their kin.

use super::Lowerer;
use super::format::{Conversion, conversions};
use crate::cfg::{FloatType, InputKind, IntType};
use crate::graph::{Mode, Op};
use crate::typed::{Expr, Kind, LvalueKind, Place, Term, Type, Value};
use crate::{Result, Span, refuse};

const EOF: i128 = -1;

impl<'a> Lowerer<'a> {
    /// The bytes of an argument that is a string literal.
    pub(super) fn literal_text(&self, argument: Option<&Expr>) -> Option<&'a [u8]> {
        let Kind::Address(cell) = &argument?.unconverted().kind else { return None };
        let LvalueKind::Index(array, index) = &cell.kind else { return None };
        let text = self.program.strings.get(&array.object()?)?;
        matches!(index.kind, Kind::Int(0)).then_some(text)
    }

    /// Calls one of the library's functions that the models are made of.
    pub(super) fn support(
        &mut self,
        name: &str,
        arguments: Vec<Value>,
        span: Span,
    ) -> Result<Value> {
        match self.program.support.get(name) {
            Some(&function) => self.invoke(function, arguments, span),
            None => refuse(span, "this function of the library is not supported here"),
        }
    }

    /// Evaluates the arguments of an output function, and checks the strings among them.
    pub(super) fn print(&mut self, arguments: &[Expr], format: Option<usize>) -> Result<()> {
        let text = self.literal_text(format.and_then(|position| arguments.get(position)));
        let mut uses = vec![(b's', None); format.map_or(arguments.len(), |position| position + 1)];
        for Conversion { options, letter, .. } in conversions(text.unwrap_or_default()) {
            uses.extend(options.matches('*').map(|_| (b'd', None)));
            uses.push((letter, options.split_once('.').map(|own| own.1)));
        }
        let values = self.arguments(arguments)?;
        for (position, (letter, precision)) in uses.into_iter().enumerate().take(values.len()) {
            let (argument, earlier) = (&arguments[position], values[..position].last());
            let precision = match (precision, earlier) {
                (Some("*"), Some(Value::Int(given, _))) => given.clone(),
                _ => Term::Const(precision.map_or(-1, |digits| digits.parse().unwrap_or(0))),
            };
            match (&values[position], letter) {
                _ if self.literal_text(Some(argument)).is_some() => {}
                (Value::Pointer(string, to), b's') if to.is_character() => {
                    self.emit(Op::Print(string.clone(), precision), argument.span);
                }
                (_, b'n') => self.unsupported("`%n`", argument.span),
                _ => {}
            }
        }
        arguments.first().into_iter().for_each(|first| self.disturb_errno(first.span));
        Ok(())
    }

    /// `scanf`. Its conversions succeed, except that a program which looks can find the input ended.
    pub(super) fn scan(
        &mut self,
        arguments: &[Expr],
        format: usize,
        is_wanted: bool,
        span: Span,
    ) -> Result<Value> {
        let Some(text) = self.literal_text(arguments.get(format)) else {
            self.unsupported("`scanf` with a format that is not a literal", span);
            return Ok(self.placeholder(&Type::INT, span));
        };
        let targets = &arguments[format + 1..];
        let mut pointers = self.arguments(targets)?;
        if pointers.len() > 1 {
            // `scanf("%d %d", &i, &a[i])` finds both places before it writes either.
            pointers = pointers.into_iter().map(|pointer| self.pin(pointer, span)).collect();
        }
        arguments[..format].iter().try_for_each(|stream| self.effect(stream))?;
        let conversions: Vec<_> =
            conversions(text).filter(|own| !own.options.contains('*')).collect();
        if conversions.len() > targets.len() {
            return refuse(span, "this format has more conversions than there are arguments");
        }
        self.take_for_granted("that `scanf` finds what its format asks for", span);
        self.disturb_errno(span);
        let mut results = Vec::new();
        for ((conversion, pointer), target) in conversions.iter().zip(pointers).zip(targets) {
            if is_wanted {
                let has_ended = self.arbitrary(IntType::BOOL, InputKind::EndOfInput, span);
                let goes_on = self.fork(has_ended, span);
                let count = if results.is_empty() { EOF } else { results.len() as i128 };
                results.push((
                    std::mem::replace(&mut self.at, goes_on),
                    Value::int(Term::Const(count)),
                ));
            }
            self.scan_one(conversion, pointer, target, span)?;
        }
        results.push((self.at, Value::int(Term::Const(conversions.len() as i128))));
        self.merge(results, &Type::INT, span)
    }

    fn scan_one(
        &mut self,
        conversion: &Conversion,
        pointer: Value,
        target: &Expr,
        span: Span,
    ) -> Result<()> {
        let Value::Pointer(address, _) = pointer.clone() else {
            let ty = self.symbols.types.spell(&target.ty);
            return refuse(
                target.span,
                format!("expected a pointer, such as `&x`, but this is `{ty}`"),
            );
        };
        let Conversion { options, length, letter, rest } = *conversion;
        let (letter, bits) =
            (char::from(letter), conversion.bits(self.symbols.types.model.pointer_bits() as u8));
        let ty = match (letter, length) {
            ('d' | 'i', _) => Type::Int(IntType::Signed(bits)),
            ('u' | 'x' | 'X' | 'o', _) => Type::Int(IntType::Unsigned(bits)),
            ('c', "") if options.is_empty() => Type::CHAR,
            ('f' | 'e' | 'g', "") => Type::Float(FloatType::Single),
            ('f' | 'e' | 'g', "l") => Type::Float(FloatType::Double),
            ('s' | '[', "") if letter == 's' || rest.starts_with(b"^\n]") => {
                self.take_for_granted("that the text which `scanf` reads has no NUL byte", span);
                let width = Value::int(Term::Const(conversion.width().unwrap_or(i32::MAX).into()));
                let arguments = vec![pointer, width, Value::int(letter == '[')];
                return self.support("__scan_text", arguments, span).map(drop);
            }
            _ => {
                self.unsupported(
                    format!("the conversion `%{options}{length}{}`", letter.escape_debug()),
                    span,
                );
                return Ok(());
            }
        };
        let value =
            self.input(&ty, InputKind::Scanf { conversion: format!("%{length}{letter}") }, span);
        if let (Value::Int(number, _), Ok(width @ 1..=19u32), 'd') =
            (&value, options.parse(), letter)
        {
            // So many characters, a minus sign among them, spell no larger number.
            let spelt = number.clone().plus(Term::Const(10i128.pow(width) / 10 - 1));
            let holds = spelt.is_below(Term::Const(10i128.pow(width) / 10 * 11 - 1));
            self.emit(Op::Assume(holds), span);
        }
        let place = Place::Deref(address.into(), ty.into());
        let mentions = self.mentions(target.is_pure, |most, found| target.variables(most, found));
        self.emit(Op::Access(place.clone(), Mode::Write, mentions), target.span);
        self.store(place, value, span);
        Ok(())
    }
}
