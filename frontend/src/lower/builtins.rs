//! The functions with a model of their own: which they are, assertions and inputs.

use lang_c::ast;

use super::assignment::Wanted;
use super::call::CallSite;
use super::operators::{Operator, Strict, balanced};
use super::{Expression, Lowerer, Value};
use crate::cfg::{CheckKind, CompareOp, Explanation, InputKind, IntType};
use crate::ir::{FunctionId, Op, Opaque, Place, Term, Type, Types};
use crate::{Result, Span};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Builtin {
    Assert,
    Assume,
    /// Fails as an assertion does.
    Error,
    /// Ends the run without failure.
    Exit,
    Nondet,
    Rand,
    /// Reads one character, or `EOF`.
    Getchar,
    /// `scanf`, with the position of its format.
    Scan(usize),
    /// `printf`, with the position of its format.
    Print(usize),
    /// Any other function that changes nothing that the program can see.
    Output,
    Malloc,
    Calloc,
    Realloc,
    Alloca,
    Free,
    Memset,
    Memmove,
    Memcmp,
    /// `__builtin_expect`, which gives its first argument.
    Expect,
    /// A function whose effect is not modelled; the text names the construct.
    Unmodelled(&'static str),
}

impl Builtin {
    pub(super) fn named(name: &str) -> Option<Builtin> {
        use Builtin::*;
        Some(match name.strip_prefix("__builtin_").unwrap_or(name) {
            "assert" | "sassert" | "__VERIFIER_assert" | "__CPROVER_assert" => Assert,
            "assume" | "__VERIFIER_assume" | "__CPROVER_assume" | "assume_abort_if_not" => Assume,
            "reach_error" | "__VERIFIER_error" | "__assert_fail" => Error,
            "abort" | "exit" | "_exit" | "_Exit" | "quick_exit" => Exit,
            "nd" | "nondet" => Nondet,
            _ if name.starts_with("nondet_") || name.starts_with("__VERIFIER_nondet_") => Nondet,
            "rand" | "random" => Rand,
            "getchar" | "getc" | "fgetc" => Getchar,
            "scanf" | "__isoc99_scanf" => Scan(0),
            "fscanf" | "__isoc99_fscanf" => Scan(1),
            "printf" => Print(0),
            "fprintf" => Print(1),
            "puts" | "fputs" | "putchar" | "putc" | "fputc" | "perror" | "fflush" | "fwrite"
            | "srand" | "srandom" | "va_start" | "va_copy" | "va_end" | "vprintf" | "vfprintf" => {
                Output
            }
            "malloc" => Malloc,
            "calloc" => Calloc,
            "realloc" => Realloc,
            "alloca" => Alloca,
            "free" => Free,
            "memset" => Memset,
            "memcpy" | "memmove" => Memmove,
            "memcmp" => Memcmp,
            "expect" if name != "expect" => Expect,
            "pthread_create" | "thrd_create" => Unmodelled("a thread"),
            "fork" | "vfork" => Unmodelled("a second process"),
            "setjmp" | "_setjmp" | "__sigsetjmp" | "longjmp" | "siglongjmp" => {
                Unmodelled("`setjmp` and `longjmp`")
            }
            _ if name.starts_with("__ctype_") => Unmodelled("the C library's table of characters"),
            _ if name.starts_with("__builtin_") || name.starts_with("__sync_") => {
                Unmodelled("this built-in function of gcc")
            }
            _ if name.starts_with("__atomic_") => Unmodelled("an atomic operation"),
            _ => return None,
        })
    }
}

/// What a function returns if nothing declares it: `int`, unless its name says otherwise.
pub(super) fn default_result(name: &str, types: &Types) -> Type {
    let suffix = name.rsplit_once("nondet_").map_or("", |(_, suffix)| suffix);
    Type::Int(match suffix {
        "bool" => return Type::Bool,
        "float" => return Type::Opaque(Opaque::float(4)),
        "double" => return Type::Opaque(Opaque::float(8)),
        "char" => IntType::Signed(8),
        "uchar" => IntType::Unsigned(8),
        "short" => IntType::Signed(16),
        "ushort" => IntType::Unsigned(16),
        "uint" | "unsigned" => IntType::Unsigned(32),
        "long" => types.long(),
        "ulong" | "size_t" => types.size_t(),
        "longlong" => IntType::Signed(64),
        "ulonglong" => IntType::Unsigned(64),
        _ => IntType::INT,
    })
}

impl<'a> Lowerer<'a> {
    /// Whether a name is one of those that a verification task defines for its own use.
    pub(super) fn is_convention(&self, name: &str) -> bool {
        use Builtin::*;
        matches!(Builtin::named(name), Some(Assert | Assume | Error | Nondet))
    }

    /// Lowers a call for which the syntax of the arguments matters. `None` if it is no such call.
    pub(super) fn special_form(
        &mut self,
        function: FunctionId,
        arguments: &'a [Expression],
        wanted: Wanted,
        span: Span,
    ) -> Result<Option<Value>> {
        match (self.builtin(function), arguments) {
            (Some(Builtin::Assert), [condition, ..]) => {
                self.assertion(function, condition, span)?
            }
            (Some(Builtin::Error), _) => self.fail(span),
            (Some(Builtin::Scan(format)), _) => {
                return self.scan(arguments, format, wanted, span).map(Some);
            }
            (Some(Builtin::Print(format)), _) => self.print(arguments, Some(format))?,
            (Some(Builtin::Output), _) if !self.functions[function].name.contains("putc") => {
                self.print(arguments, None)?;
            }
            _ => return Ok(None),
        }
        Ok(Some(self.ignored_result(function, span)))
    }

    /// The result of a function that is called for its effect.
    fn ignored_result(&mut self, function: FunctionId, span: Span) -> Value {
        match self.functions[function].signature.returns.integer() {
            Some(ty) => {
                let what = format!("the result of `{}`", self.functions[function].name);
                Value::Int(self.unmodelled(&what, ty, span), ty)
            }
            None => Value::Void,
        }
    }

    fn assertion(
        &mut self,
        function: FunctionId,
        condition: &'a Expression,
        span: Span,
    ) -> Result<()> {
        let mut explanation = Explanation::new("the condition is false", []);
        let holds = if let ast::Expression::BinaryOperator(e) = &condition.node
            && let Operator::Strict(Strict::Compare(op)) = Operator::of(&e.node.operator.node)
        {
            let (left, right) = self.operands(&e.node.lhs, &e.node.rhs)?;
            if let Some((a, b, _)) = balanced(&left, &right) {
                explanation =
                    Explanation::new(format!("{{}} {} {{}} is false", op.symbol()), [a, b]);
            }
            self.comparison(op, left, right, self.span(condition))?
        } else {
            let value = self.value(condition)?;
            self.argument_truth(function, value, span)?
        };
        explanation.mentions = self.mentions(condition);
        // The condition is blamed, unless it is a bare `0` or starts on another line.
        let own = self.span(condition);
        let is_beside = span.contains(own) && self.sources.line(own) == self.sources.line(span);
        let is_telling = !matches!(condition.node, ast::Expression::Constant(_));
        self.assert(holds, explanation, if is_beside && is_telling { own } else { span });
        Ok(())
    }

    /// Adds an assertion, which is listed even if it plainly holds or is never reached.
    pub(super) fn assert(&mut self, holds: Term, explanation: Explanation<Term>, span: Span) {
        if self.at.is_none() && !self.is_unevaluated {
            self.program.dead_assertions.push(self.site(span));
        }
        self.emit(Op::Check(CheckKind::Assert, holds, explanation), span);
    }

    fn fail(&mut self, span: Span) {
        self.assert(false.into(), Explanation::new("this call is reached", []), span);
        self.at = None;
    }

    /// Whether the argument of `assert` or `assume` holds, once it has the parameter's type.
    fn argument_truth(&mut self, function: FunctionId, value: Value, span: Span) -> Result<Term> {
        let signature = self.functions[function].signature.clone();
        let value = match (signature.parameters.as_deref(), &value) {
            (Some([parameter, ..]), Value::Int(..)) => self.convert(value, &parameter.ty, span)?,
            _ => value,
        };
        self.truth(value, span)
    }

    pub(super) fn call_builtin(&mut self, builtin: Builtin, call: CallSite) -> Result<Value> {
        let CallSite { function, span, .. } = call;
        let name = self.functions[function].name;
        let returns = self.functions[function].signature.returns.clone();
        match builtin {
            Builtin::Assert | Builtin::Assume => {
                let [condition] = self.exactly(&call)?;
                let holds = self.argument_truth(function, condition, span)?;
                if builtin == Builtin::Assume {
                    self.emit(Op::Assume(holds), span);
                } else {
                    self.assert(holds, Explanation::new("the condition is false", []), span);
                }
            }
            Builtin::Error => self.fail(span),
            Builtin::Exit => self.at = None,
            Builtin::Nondet => {
                return Ok(self.input(&returns, InputKind::Nondet { function: name.into() }, span));
            }
            Builtin::Rand => {
                let value = self.arbitrary(IntType::Unsigned(31), InputKind::Rand, span);
                return self.convert(Value::int(value), &returns, span);
            }
            Builtin::Getchar => return Ok(self.getchar(name, span)),
            Builtin::Output if name.contains("putc") && !call.arguments.is_empty() => {
                let byte = Type::Int(IntType::Unsigned(8));
                let byte = self.convert(call.arguments[0].clone(), &byte, span)?;
                return self.convert(byte, &Type::INT, span);
            }
            Builtin::Output | Builtin::Print(_) => {}
            Builtin::Expect => {
                let [value, _] = self.exactly(&call)?;
                return self.convert(value, &Type::Int(self.types().long()), span);
            }
            Builtin::Scan(_) => self.gap(CheckKind::Unmodelled, "`scanf` through a pointer", span),
            Builtin::Unmodelled(what) => {
                self.gap(CheckKind::Unmodelled, what, span);
                return Ok(self.placeholder(&returns, span));
            }
            _ => return self.memory_function(builtin, &call),
        }
        Ok(self.ignored_result(function, span))
    }

    /// Any value of a type.
    pub(super) fn input(&mut self, ty: &Type, kind: InputKind, span: Span) -> Value {
        let object = self.temporary(ty.clone(), span);
        self.make_arbitrary(object, kind, span);
        self.contents(Place::Object(object), ty)
    }

    fn getchar(&mut self, name: &str, span: Span) -> Value {
        let kind = InputKind::External { function: name.into() };
        let character = self.arbitrary(IntType::Signed(9), kind, span);
        self.emit(Op::Assume(character.clone().compare(CompareOp::Ge, Term::Const(-1))), span);
        Value::int(character)
    }
}
