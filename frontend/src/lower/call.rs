//! Calls: who is called, and with which arguments.

use super::Lowerer;
use crate::cfg::{CheckKind, CompareOp, Explanation, InputKind};
use crate::graph::{Action, Call, Mode, Op, Source};
use crate::typed::{Body, Expr, FunctionId, Kind, Pointer, Type, Value};
use crate::{Result, Span, refuse};

impl Lowerer<'_> {
    pub(super) fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        returns: &Type,
        is_wanted: bool,
        span: Span,
    ) -> Result<Value> {
        let Kind::Function(function) = callee.kind else {
            return self.indirect_call(callee, arguments, returns, span);
        };
        let result = match self.special_form(function, arguments, is_wanted, span)? {
            Some(result) => result,
            None => {
                let arguments = self.arguments(arguments)?;
                self.invoke(function, arguments, span)?
            }
        };
        if is_wanted && self.options.checks.contains(CheckKind::Uninitialised) {
            let access = result.source().map(|own| Op::Access(own.clone(), Mode::Read, Vec::new()));
            access.into_iter().for_each(|access| self.emit(access, span));
        }
        self.received(result, returns, span)
    }

    /// The result of a call, at the type that the caller expects.
    fn received(&mut self, result: Value, ty: &Type, span: Span) -> Result<Value> {
        match result {
            Value::Void if *ty != Type::Void => {
                let what = "the result of a function that returns none";
                Ok(self.input(ty, InputKind::Unmodelled(what.into()), span))
            }
            _ if result.ty() == *ty => Ok(result),
            _ => self.convert(result, ty, span),
        }
    }

    /// Evaluates arguments from right to left, as gcc does.
    pub(super) fn arguments(&mut self, arguments: &[Expr]) -> Result<Vec<Value>> {
        let first_impure = arguments.iter().position(|argument| !argument.is_pure);
        let mut values = Vec::new();
        for (position, argument) in arguments.iter().enumerate().rev() {
            let value = self.value(argument)?;
            let effects_follow = first_impure.is_some_and(|first| first < position);
            values.push(if effects_follow { self.pin(value, argument.span) } else { value });
        }
        values.reverse();
        Ok(values)
    }

    pub(super) fn invoke(
        &mut self,
        function: FunctionId,
        mut arguments: Vec<Value>,
        span: Span,
    ) -> Result<Value> {
        let callee = &self.program.functions[function];
        let definition = match &callee.body {
            Body::Builtin(builtin) => {
                return self.call_builtin(*builtin, function, arguments, span);
            }
            Body::Unknown | Body::Standard => {
                return Ok(self.call_unknown(function, arguments, span));
            }
            Body::Defined(definition) => definition.as_ref().as_ref().ok(),
        };
        let mut sources = Vec::new();
        if let Some(definition) = definition {
            let count = definition.parameters.len();
            if arguments.len() < count || arguments.len() > count && !definition.takes_more {
                return self.wrong_count(function, count, arguments.len(), span);
            }
            let more = arguments.split_off(count);
            if definition.statements.is_none() && more.iter().any(|own| own.ty().number().is_none())
            {
                self.unsupported("a variable argument list with a contract", span);
            }
            for (formal, argument) in definition.parameters.iter().zip(arguments) {
                let ty = self.symbols.objects[formal.object].ty.clone();
                sources.push(Source::of(self.convert(argument, &ty, span)?));
            }
        }
        let result = self.temporary(callee.signature.returns.clone(), span);
        self.act(Action::Call(Call { function, arguments: sources, result }), span);
        Ok(self.contents(result))
    }

    /// A call through a pointer tries each function that the pointer could be.
    fn indirect_call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        returns: &Type,
        span: Span,
    ) -> Result<Value> {
        let value = self.value(callee)?;
        let value =
            if arguments.iter().all(|own| own.is_pure) { value } else { self.pin(value, span) };
        let Some(pointer) = value.pointer() else {
            return refuse(callee.span, "expected a function");
        };
        let arguments = self.arguments(arguments)?;
        self.check(CheckKind::Pointer, pointer.is_null().negated(), span, |_| {
            Explanation::new("the function pointer is null", [])
        });
        let mut results = Vec::new();
        for function in self.program.functions.ids() {
            if self.could_be_called(function, &arguments, returns) {
                let is_it = pointer.clone().compare(CompareOp::Eq, Pointer::Function(function));
                let otherwise = self.fork(is_it, span);
                let result = self.invoke(function, arguments.clone(), span)?;
                let result = self.received(result, returns, span)?;
                results.push((std::mem::replace(&mut self.at, otherwise), result));
            }
        }
        self.unsupported("a call through a pointer to an unknown function", span);
        self.merge(results, returns, span)
    }

    fn could_be_called(&self, id: FunctionId, arguments: &[Value], returns: &Type) -> bool {
        let function = &self.program.functions[id];
        let accepts = |(parameter, argument): (&&Type, &Value)| match (parameter, argument) {
            (Type::Record(_), _) | (_, Value::Record(..)) => **parameter == argument.ty(),
            (Type::Pointer(_), Value::Float(..) | Value::Opaque(_))
            | (Type::Float(_) | Type::Opaque(_), Value::Pointer(..)) => false,
            _ => true,
        };
        let definition =
            if let Body::Defined(own) = &function.body { own.as_ref().as_ref().ok() } else { None };
        let types: Option<Vec<_>> = match definition {
            Some(own) => Some(
                own.parameters.iter().map(|own| &self.symbols.objects[own.object].ty).collect(),
            ),
            None => function
                .signature
                .parameters
                .as_ref()
                .map(|all| all.iter().map(|own| &own.ty).collect()),
        };
        function.is_addressed
            && function.signature.returns.has_shape_of(returns)
            && types.is_none_or(|all| {
                all.len() == arguments.len() && all.iter().zip(arguments).all(accepts)
            })
    }

    /// The arguments of a call that must have exactly `N`.
    pub(super) fn exactly<const N: usize>(
        &self,
        function: FunctionId,
        arguments: Vec<Value>,
        span: Span,
    ) -> Result<[Value; N]> {
        arguments
            .try_into()
            .or_else(|given: Vec<_>| self.wrong_count(function, N, given.len(), span))
    }

    fn wrong_count<T>(
        &self,
        function: FunctionId,
        wanted: usize,
        given: usize,
        span: Span,
    ) -> Result<T> {
        let (name, plural) =
            (&self.program.functions[function].name, if wanted == 1 { "" } else { "s" });
        refuse(span, format!("`{name}` takes {wanted} argument{plural}, but is given {given}"))
    }
}
