//! Calls: who is called, and with which arguments.

use lang_c::ast;

use super::assignment::Wanted;
use super::builtins::{Builtin, default_result};
use super::facts::{identifier, is_pure};
use super::scope::Symbol;
use super::{Expression, Lowerer, SyntaxId, Value, refuse};
use crate::cfg::{CheckKind, CompareOp, Explanation};
use crate::ir::{FunctionId, Pointer, Signature, Type};
use crate::{Result, Span};

/// A call whose arguments have been evaluated.
#[derive(Clone)]
pub(super) struct CallSite {
    pub function: FunctionId,
    pub arguments: Vec<Value>,
    pub span: Span,
    /// Whether the caller does nothing more than return the result.
    pub is_last: bool,
}

impl<'a> Lowerer<'a> {
    pub(super) fn call(
        &mut self,
        call: &'a ast::CallExpression,
        wanted: Wanted,
        span: Span,
    ) -> Result<Value> {
        let function = match identifier(&call.callee).map(|name| (name, self.lookup(name))) {
            Some((_, Some(Symbol::Function(function)))) => *function,
            Some((name, None)) => self.function_named(name, default_result(name, self.types())),
            _ => return self.indirect_call(call, span),
        };
        if let Some(result) = self.special_form(function, &call.arguments, wanted, span)? {
            return Ok(result);
        }
        let arguments = self.arguments(&call.arguments)?;
        let is_last = self.frame.facts.tail_calls.contains_key(&SyntaxId::of(call));
        self.invoke(CallSite { function, arguments, span, is_last })
    }

    /// Evaluates arguments from right to left, as gcc does.
    pub(super) fn arguments(&mut self, arguments: &'a [Expression]) -> Result<Vec<Value>> {
        let first_impure = arguments.iter().position(|argument| !is_pure(argument));
        let mut values = Vec::new();
        for (position, argument) in arguments.iter().enumerate().rev() {
            let value = self.value(argument)?;
            let effects_follow = first_impure.is_some_and(|first| first < position);
            values.push(if effects_follow { self.pin(value, self.span(argument)) } else { value });
        }
        values.reverse();
        Ok(values)
    }

    pub(super) fn invoke(&mut self, call: CallSite) -> Result<Value> {
        if let Some(builtin) = self.builtin(call.function) {
            return self.call_builtin(builtin, call);
        }
        self.adopt_library_body(call.function)?;
        match self.functions[call.function].body.clone() {
            Some(body) => self.call_defined(call, &body),
            None if self.contracts(self.functions[call.function].name).is_empty() => {
                self.call_external(call)
            }
            None => self.call_specified(call),
        }
    }

    /// The model of a function, unless the program has its own and that should be used.
    pub(super) fn builtin(&self, function: FunctionId) -> Option<Builtin> {
        let function = &self.functions[function];
        let builtin = Builtin::named(function.name)?;
        let looks_the_part = function.signature.returns == Type::Void
            && function.signature.parameters.as_ref().is_none_or(|list| list.len() == 1);
        match builtin {
            Builtin::Error => Some(builtin),
            Builtin::Assert if looks_the_part => Some(builtin),
            Builtin::Nondet if !self.contracts(function.name).is_empty() => None,
            _ => function.body.is_none().then_some(builtin),
        }
    }

    /// A call through a pointer tries each function that the pointer could be.
    fn indirect_call(&mut self, call: &'a ast::CallExpression, span: Span) -> Result<Value> {
        let callee = self.value(&call.callee)?;
        let callee =
            if call.arguments.iter().all(is_pure) { callee } else { self.pin(callee, span) };
        let Value::Pointer(pointer, to) = &callee else {
            return self.expected("a function", &callee, self.span(&call.callee));
        };
        let Type::Function(signature) = &**to else {
            return self.expected("a function", &callee, self.span(&call.callee));
        };
        let arguments = self.arguments(&call.arguments)?;
        self.check(CheckKind::Pointer, pointer.is_null().negated(), span, |_| {
            Explanation::new("the function pointer is null", [])
        });
        let mut results = Vec::new();
        for function in self.functions.ids() {
            if self.at.is_some() && self.could_be_called(function, signature, &arguments) {
                let is_it = pointer.clone().compare(CompareOp::Eq, Pointer::Function(function));
                let otherwise;
                (self.at, otherwise) = self.fork(is_it, span);
                let arguments = arguments.clone();
                let result = self.invoke(CallSite { function, arguments, span, is_last: false })?;
                results.push((std::mem::replace(&mut self.at, otherwise), result));
            }
        }
        self.gap(CheckKind::Unmodelled, "a call through a pointer to an unknown function", span);
        self.merge(results, &signature.returns, span)
    }

    fn could_be_called(&self, id: FunctionId, signature: &Signature, arguments: &[Value]) -> bool {
        let function = &self.functions[id];
        let accepts = |parameter: &Type, argument: &Value| match (parameter, argument) {
            (Type::Record(_), _) | (_, Value::Record(..)) => *parameter == argument.ty(),
            (Type::Pointer(_), Value::Opaque(..)) | (Type::Opaque(_), Value::Pointer(..)) => false,
            _ => true,
        };
        self.file.used.contains(function.name)
            && function.signature.returns.has_shape_of(&signature.returns)
            && function.signature.parameters.as_ref().is_none_or(|list| {
                list.len() == arguments.len()
                    && list.iter().zip(arguments).all(|(p, argument)| accepts(&p.ty, argument))
            })
    }

    /// The arguments of a call that must have exactly `N`.
    pub(super) fn exactly<const N: usize>(&self, call: &CallSite) -> Result<[Value; N]> {
        call.arguments.clone().try_into().or_else(|_| self.wrong_count(call, N))
    }

    pub(super) fn wrong_count<T>(&self, call: &CallSite, expected: usize) -> Result<T> {
        let (name, given) = (self.functions[call.function].name, call.arguments.len());
        let plural = if expected == 1 { "" } else { "s" };
        refuse(
            call.span,
            format!("`{name}` takes {expected} argument{plural}, but is given {given}"),
        )
    }
}
