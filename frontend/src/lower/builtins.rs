//! The functions with a model of their own: assertions, assumptions and inputs.

use super::Lowerer;
use crate::cfg::{ArithOp, CheckKind, CompareOp, Explanation, InputKind, IntType};
use crate::graph::{Action, Op, Reach};
use crate::typed::{Atom, Body, Builtin, Cells, Expr, FunctionId, Kind, Place, Term, Type, Value};
use crate::{Diagnostic, Result, Span, refuse};

impl Lowerer<'_> {
    /// Lowers a call for which the syntax of the arguments matters. `None` if it is no such call.
    pub(super) fn special_form(
        &mut self,
        function: FunctionId,
        arguments: &[Expr],
        is_wanted: bool,
        span: Span,
    ) -> Result<Option<Value>> {
        let Body::Builtin(builtin) = self.program.functions[function].body else { return Ok(None) };
        let name = &self.program.functions[function].name;
        match (builtin, arguments) {
            (Builtin::Unmodelled(_), [condition]) => {
                let Some(meant) = Builtin::suggested_by(name) else { return Ok(None) };
                let what = if meant == Builtin::Assert { "an assertion" } else { "an assumption" };
                let message = format!("`{name}` has no body, so it is taken to be {what}");
                self.act(Action::Warning(Diagnostic::at(span, message)), span);
                if meant == Builtin::Assert {
                    self.assertion(condition, span)?;
                } else {
                    let holds = self.value(condition).and_then(|value| self.truth(value, span))?;
                    self.emit(Op::Assume(holds), span);
                }
            }
            (Builtin::Assert, [condition, ..]) => self.assertion(condition, span)?,
            (Builtin::Scan(format), _) => {
                return self.scan(arguments, format, is_wanted, span).map(Some);
            }
            (Builtin::Format(format), _) => return self.format(arguments, format, span),
            (Builtin::Parse, _) => return self.parse(arguments, span),
            (Builtin::Print(format), _) => self.print(arguments, Some(format))?,
            // It is given bytes, and no string.
            (Builtin::Output, _) if name == "fwrite" => _ = self.arguments(arguments)?,
            (Builtin::Output, _) => self.print(arguments, None)?,
            _ => return Ok(None),
        }
        Ok(Some(self.ignored_result(function, span)))
    }

    /// The result of a function that is called for its effect.
    fn ignored_result(&mut self, function: FunctionId, span: Span) -> Value {
        let function = &self.program.functions[function];
        let Some(ty) = function.signature.returns.integer() else { return Value::Void };
        Value::Int(self.unmodelled(&format!("the result of `{}`", function.name), ty, span), ty)
    }

    fn assertion(&mut self, argument: &Expr, span: Span) -> Result<()> {
        let mut explanation = Explanation::new("the condition is false", []);
        let holds = match &argument.unconverted().kind {
            Kind::Compare(op, a, b) => {
                let (a, b) = self.operands(a, b)?;
                if let (Value::Int(a, _), Value::Int(b, _))
                | (Value::Float(a, _), Value::Float(b, _)) = (&a, &b)
                {
                    let template = format!("{{}} {} {{}} is false", op.symbol());
                    explanation = Explanation::new(template, [a.clone(), b.clone()]);
                }
                explanation.ty = a.ty().number();
                self.comparison(*op, a, b, argument.span)
            }
            _ => {
                let value = self.value(argument)?;
                self.truth(value, span)?
            }
        };
        explanation.mentions =
            self.mentions(argument.is_pure, |most, found| argument.variables(most, found));
        // The condition is blamed, unless it is a bare `0` or starts on another line.
        let own = argument.span;
        let is_beside = span.contains(own) && self.sources.line(own) == self.sources.line(span);
        let is_telling = !matches!(argument.unconverted().kind, Kind::Int(_));
        let blamed = if is_beside && is_telling { own } else { span };
        self.emit(Op::Check(CheckKind::Assert, holds, explanation), blamed);
        Ok(())
    }

    fn truth(&mut self, value: Value, span: Span) -> Result<Term> {
        self.integer_argument(value, &Type::Bool, span)
    }

    pub(super) fn integer_argument(&mut self, value: Value, ty: &Type, span: Span) -> Result<Term> {
        match self.convert(value, ty, span)? {
            Value::Int(term, _) => Ok(term),
            _ => refuse(span, "expected an integer"),
        }
    }

    pub(super) fn call_builtin(
        &mut self,
        builtin: Builtin,
        function: FunctionId,
        mut arguments: Vec<Value>,
        span: Span,
    ) -> Result<Value> {
        let callee = &self.program.functions[function];
        let (name, returns) = (callee.name.clone(), &callee.signature.returns);
        match builtin {
            Builtin::Assert | Builtin::Assume | Builtin::Require => {
                arguments.truncate(1);
                let [condition] = self.exactly(function, arguments, span)?;
                let holds = self.truth(condition, span)?;
                self.claim(builtin, holds, span);
            }
            Builtin::Error => {
                let explanation = Explanation::new("this call is reached", []);
                self.emit(Op::Check(CheckKind::Assert, false.into(), explanation), span);
            }
            Builtin::Exit => {
                let aborts = name == "abort" || Builtin::named(&name) == Some(Builtin::Error);
                self.audit(aborts, span);
                if name != "abort" {
                    self.act(Action::Exit, span);
                }
                self.set_aside();
            }
            Builtin::Nondet => {
                return Ok(self.input(returns, InputKind::Nondet { function: name }, span));
            }
            Builtin::NondetBetween => {
                arguments.truncate(2);
                let [low, end] = self.exactly(function, arguments, span)?;
                let [low, end] = [low, end].map(|own| self.integer_argument(own, &Type::INT, span));
                let value =
                    self.arbitrary(IntType::INT, InputKind::Nondet { function: name }, span);
                let is_above = low?.compare(CompareOp::Le, value.clone());
                self.emit(
                    Op::Assume(is_above.and(value.clone().compare(CompareOp::Lt, end?))),
                    span,
                );
                return Ok(Value::int(value));
            }
            Builtin::IsValid { writes } => {
                let [start, bytes] = self.exactly(function, arguments, span)?;
                let (base, end) =
                    (self.pointer_argument(&start, span)?, self.size_argument(bytes, span)?);
                let cells = Cells { base, element: Type::Void.into(), first: Term::Const(0), end };
                let holds = Term::Read(Atom::Valid { cells: cells.into(), writes, instant: None });
                self.emit(Op::Inspect { formula: holds.clone(), is_assumed: false }, span);
                return Ok(self.snapshot(Value::int(holds), span));
            }
            Builtin::Havoc => {
                arguments.truncate(1);
                let [target] = self.exactly(function, arguments, span)?;
                let pointer = self.pointer_argument(&target, span)?;
                let kind = InputKind::ExternalWrite { function: name };
                self.emit(Op::Clobber { pointer, reach: Reach::Target, kind }, span);
            }
            Builtin::Exact(op) => {
                if let [Value::Float(operand, ty)] = self.exactly(function, arguments, span)? {
                    return Ok(Value::Float(operand.mapped(op, ty), ty));
                }
            }
            Builtin::Inexact => {
                self.disturb_errno(span);
                let kind = InputKind::Unmodelled("the exact result of this function".into());
                return Ok(self.input(returns, kind, span));
            }
            Builtin::Divide => return self.divide(function, arguments, span),
            Builtin::Rand => {
                return Ok(Value::int(self.arbitrary(
                    IntType::Unsigned(31),
                    InputKind::Rand,
                    span,
                )));
            }
            Builtin::Getchar => {
                let character = self.arbitrary(
                    IntType::Signed(9),
                    InputKind::External { function: name },
                    span,
                );
                self.emit(
                    Op::Assume(character.clone().compare(CompareOp::Ge, Term::Const(-1))),
                    span,
                );
                return Ok(Value::int(character));
            }
            Builtin::NextCharacter => return Ok(self.input(returns, InputKind::Text, span)),
            Builtin::HasEnded => return Ok(self.input(returns, InputKind::EndOfText, span)),
            Builtin::Putchar if !arguments.is_empty() => {
                return self.convert(
                    arguments.swap_remove(0),
                    &Type::Int(IntType::Unsigned(8)),
                    span,
                );
            }
            Builtin::Putchar | Builtin::Output | Builtin::Print(_) => {}
            Builtin::Format(_) | Builtin::Parse => {
                return Ok(self.call_unknown(function, arguments, span));
            }
            Builtin::Expect => {
                return self.exactly(function, arguments, span).map(|[value, _]| value);
            }
            Builtin::Scan(_) => self.unsupported("`scanf` through a pointer", span),
            Builtin::Unmodelled(what) => {
                self.unsupported(what, span);
                return Ok(self.placeholder(returns, span));
            }
            _ => return self.memory_function(builtin, function, arguments, span),
        }
        Ok(self.ignored_result(function, span))
    }

    fn divide(&mut self, function: FunctionId, arguments: Vec<Value>, span: Span) -> Result<Value> {
        let returns = &self.program.functions[function].signature.returns;
        let fields = match returns {
            Type::Record(record) => self.symbols.types.records[*record].fields.clone(),
            _ => Vec::new(),
        };
        let ([a @ Value::Int(..), b @ Value::Int(..)], [quotient, _]) =
            (&arguments[..], &fields[..])
        else {
            return Ok(self.call_unknown(function, arguments, span));
        };
        let result = self.temporary(returns.clone(), span);
        for (position, op) in [ArithOp::Div, ArithOp::Rem].into_iter().enumerate() {
            let value = self.arithmetic(op, a.clone(), b.clone(), &quotient.ty, span);
            self.store(Place::Object(result).field(position), value, span);
        }
        Ok(self.contents(result))
    }

    /// Looks for leaks where the program ends. Only SV-COMP minds those of one that `aborts`.
    fn audit(&mut self, aborts: bool, span: Span) {
        if self.options.checks.contains(CheckKind::Leak)
            && (!aborts || self.options.property.is_some())
        {
            self.emit(Op::Audit(None), span);
        }
    }

    fn claim(&mut self, builtin: Builtin, holds: Term, span: Span) {
        match builtin {
            Builtin::Assume => self.emit(Op::Assume(holds), span),
            Builtin::Require => {
                let goes_on = self.fork(holds.negated(), span);
                self.audit(true, span);
                self.at = goes_on;
            }
            _ => {
                let explanation = Explanation::new("the condition is false", []);
                self.emit(Op::Check(CheckKind::Assert, holds, explanation), span);
            }
        }
    }
}
