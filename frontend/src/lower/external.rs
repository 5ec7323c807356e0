//! Functions of which nothing is known but their type.

use super::Lowerer;
use crate::cfg::InputKind;
use crate::graph::{Action, Op, Reach};
use crate::typed::{Body, FunctionId, Pointer, Type, Value};
use crate::{Diagnostic, Span};

impl Lowerer<'_> {
    pub(super) fn call_unknown(
        &mut self,
        id: FunctionId,
        arguments: Vec<Value>,
        span: Span,
    ) -> Value {
        let function = &self.program.functions[id];
        let (result, writes) = self.unknown_effects(id, arguments, span);
        let effect = match (&function.signature.returns, writes) {
            (Type::Opaque(_), false) => return result,
            (Type::Void, false) => "do nothing",
            (Type::Void, true) => "write anything through its arguments",
            (_, false) => "return any value",
            (_, true) => "return any value and write anything through its arguments",
        };
        let message = format!("`{}` has no body, so it is taken to {effect}", function.name);
        self.act(Action::Warning(Diagnostic::at(span, message)), span);
        result
    }

    /// Returns anything, and writes through the pointers that it is given. Says whether it has any.
    pub(super) fn unknown_effects(
        &mut self,
        id: FunctionId,
        arguments: Vec<Value>,
        span: Span,
    ) -> (Value, bool) {
        let callee = &self.program.functions[id];
        let (function, signature) = (callee.name.clone(), &callee.signature);
        // What the C library does is far from arbitrary, so no failure may be blamed on it.
        let (written, returned) = match callee.body {
            Body::Standard | Body::Builtin(_) => (
                InputKind::Unmodelled(format!("what `{function}` writes")),
                InputKind::Unmodelled(format!("the result of `{function}`")),
            ),
            _ => (
                InputKind::ExternalWrite { function: function.clone() },
                InputKind::External { function },
            ),
        };
        let mut pointers = Vec::new();
        for (position, argument) in arguments.into_iter().enumerate() {
            let parameter = signature.parameters.as_ref().and_then(|list| list.get(position));
            let (address, reach) = match argument {
                Value::Pointer(Pointer::Null, _) => continue,
                Value::Pointer(pointer, to)
                    if matches!(pointer, Pointer::Function(_))
                        || matches!(*to, Type::Function(_)) =>
                {
                    self.unsupported(format!("a function passed to `{}`", callee.name), span);
                    continue;
                }
                Value::Pointer(..) if parameter.is_some_and(|own| own.reads_only) => {
                    (argument, Reach::Beyond)
                }
                Value::Pointer(_, ref to) if self.is_handle(to) => (argument, Reach::Handle),
                Value::Pointer(..) => (argument, Reach::Target),
                Value::Record(place, record) => {
                    (Value::Pointer(place.address(), Type::Record(record).into()), Reach::Beyond)
                }
                _ => continue,
            };
            let writes =
                reach != Reach::Beyond || address.ty().target().is_some_and(|to| to.is_aggregate());
            pointers.push((self.pin(address, span), reach, writes));
        }
        if !pointers.is_empty() {
            self.take_for_granted(
                format!("that `{}` stays within the memory that it is given", callee.name),
                span,
            );
        }
        for (address, reach, _) in &pointers {
            if let Some(pointer) = address.pointer() {
                self.emit(Op::Clobber { pointer, reach: *reach, kind: written.clone() }, span);
            }
        }
        self.disturb_errno(span);
        if callee.is_noreturn {
            self.set_aside();
        }
        (self.input(&signature.returns, returned, span), pointers.iter().any(|own| own.2))
    }

    fn is_handle(&self, ty: &Type) -> bool {
        let Type::Record(record) = ty else { return false };
        let record = &self.symbols.types.records[*record];
        record.size.is_none() || record.name == "struct _IO_FILE"
    }

    /// Lets a call that has no exact model set `errno`.
    pub(super) fn disturb_errno(&mut self, span: Span) {
        if let Some(errno) = self.program.errno {
            let kind = InputKind::Unmodelled("what this call leaves in `errno`".into());
            self.make_arbitrary(errno, kind, span);
        }
    }
}
