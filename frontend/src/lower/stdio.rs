//! `printf`, `scanf` and their kin.

use lang_c::ast;

use super::assignment::Wanted;
use super::call::CallSite;
use super::{Expression, Lowerer, Value, refuse};
use crate::cfg::{CheckKind, InputKind, IntType};
use crate::ir::{Mode, Op, Opaque, Place, Term, Type};
use crate::{Result, Span};

const EOF: i128 = -1;

/// One `%...` of a format.
struct Conversion<'f> {
    /// The flags, width and precision.
    options: &'f str,
    /// `l`, `hh` and the like.
    length: &'f str,
    letter: char,
    /// What follows in the format.
    rest: &'f str,
}

fn conversions(mut format: &str) -> Vec<Conversion<'_>> {
    let mut found = Vec::new();
    while let Some((_, rest)) = format.split_once('%') {
        let after_options = rest.trim_start_matches(|c| "0123456789+-#*.' ".contains(c));
        let after_length = after_options.trim_start_matches(|c| "hlLjzt".contains(c));
        let mut characters = after_length.chars();
        let Some(letter) = characters.next() else { break };
        format = characters.as_str();
        let options = &rest[..rest.len() - after_options.len()];
        let length = &after_options[..after_options.len() - after_length.len()];
        if letter != '%' {
            found.push(Conversion { options, length, letter, rest: format });
        }
    }
    found
}

impl<'a> Lowerer<'a> {
    fn format(&self, argument: Option<&Expression>) -> Result<Option<String>> {
        let Some(ast::Expression::StringLiteral(literal)) = argument.map(|e| &e.node) else {
            return Ok(None);
        };
        Ok(Some(String::from_utf8_lossy(&self.string_bytes(literal)?).into_owned()))
    }

    /// Evaluates the arguments of an output function. A string must have at least its first cell.
    pub(super) fn print(
        &mut self,
        arguments: &'a [Expression],
        format: Option<usize>,
    ) -> Result<()> {
        let text = self.format(format.and_then(|position| arguments.get(position)))?;
        let mut letters = vec!['s'; format.map_or(arguments.len(), |position| position + 1)];
        for conversion in conversions(text.as_deref().unwrap_or_default()) {
            letters.extend(conversion.options.matches('*').map(|_| 'd'));
            letters.push(conversion.letter);
        }
        for (position, argument) in arguments.iter().enumerate().rev() {
            if matches!(argument.node, ast::Expression::StringLiteral(_)) {
                continue;
            }
            match (self.value(argument)?, letters.get(position)) {
                (Value::Pointer(string, to), Some('s')) if to.is_character() => {
                    self.emit(Op::Peek(string), self.span(argument));
                    self.assume_globally("that each printed string ends within its array".into());
                }
                (_, Some('n')) => self.gap(CheckKind::Unmodelled, "`%n`", self.span(argument)),
                _ => {}
            }
        }
        Ok(())
    }

    /// `scanf`. Its conversions succeed, except that a program which looks can find the input ended.
    pub(super) fn scan(
        &mut self,
        arguments: &'a [Expression],
        format: usize,
        wanted: Wanted,
        span: Span,
    ) -> Result<Value> {
        let Some(text) = self.format(arguments.get(format))? else {
            self.gap(CheckKind::Unmodelled, "`scanf` with a format that is not a literal", span);
            return Ok(self.placeholder(&Type::INT, span));
        };
        let targets = &arguments[format + 1..];
        let mut pointers = self.arguments(targets)?;
        if pointers.len() > 1 {
            // `scanf("%d %d", &i, &a[i])` finds both places before it writes either.
            pointers = pointers.into_iter().map(|pointer| self.pin(pointer, span)).collect();
        }
        arguments[..format].iter().try_for_each(|stream| self.effect(stream))?;
        let mut conversions = conversions(&text);
        conversions.retain(|conversion| !conversion.options.contains('*'));
        if conversions.len() > targets.len() {
            return refuse(span, "this format has more conversions than there are arguments");
        }
        self.assume_globally("that `scanf` finds what its format asks for".into());
        let mut results = Vec::new();
        for ((conversion, pointer), target) in conversions.iter().zip(pointers).zip(targets) {
            if wanted != Wanted::Effect {
                let has_ended = self.arbitrary(IntType::BOOL, InputKind::EndOfInput, span);
                let ended;
                (ended, self.at) = self.fork(has_ended, span);
                let count = if results.is_empty() { EOF } else { results.len() as i128 };
                results.push((ended, Value::int(Term::Const(count))));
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
        target: &'a Expression,
        span: Span,
    ) -> Result<()> {
        let Value::Pointer(address, _) = pointer.clone() else {
            return self.expected("a pointer, such as `&x`", &pointer, self.span(target));
        };
        let Conversion { options, length, letter, .. } = *conversion;
        let bits = match length {
            "hh" => 8,
            "h" => 16,
            "" => 32,
            "l" | "z" | "t" => self.options.data_model.pointer_bits() as u8,
            _ => 64,
        };
        let ty = match (letter, length) {
            ('d' | 'i', _) => Type::Int(IntType::Signed(bits)),
            ('u' | 'x' | 'X' | 'o', _) => Type::Int(IntType::Unsigned(bits)),
            ('c', "") if options.is_empty() => Type::CHAR,
            ('f' | 'e' | 'g', "") => Type::Opaque(Opaque::float(4)),
            ('f' | 'e' | 'g', "l") => Type::Opaque(Opaque::float(8)),
            ('s' | '[', "") if letter == 's' || conversion.rest.starts_with("^\n]") => {
                let width = Value::int(Term::Const(options.parse().unwrap_or(i32::MAX).into()));
                let function = self.function_named("__scan_text", Type::Void);
                let arguments = vec![pointer, width, Value::int(letter == '[')];
                return self
                    .invoke(CallSite { function, arguments, span, is_last: false })
                    .map(drop);
            }
            _ => {
                let what = format!("the conversion `%{options}{length}{}`", letter.escape_debug());
                self.gap(CheckKind::Unmodelled, what, span);
                return Ok(());
            }
        };
        let value =
            self.input(&ty, InputKind::Scanf { conversion: format!("%{length}{letter}") }, span);
        let place = Place::Deref(address.into(), ty.into());
        self.access(&place, Mode::Write, target);
        self.store(place, value, span);
        Ok(())
    }
}
