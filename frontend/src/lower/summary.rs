//! Recursion without a bound, over-approximated.
//!
//! A function's call of itself either starts the body again and never comes back, or is skipped:
//! its result and all that it could write become arbitrary. Every real run is covered, by
//! induction on the depth of calls, so a proof holds. A failure says nothing.

use super::builtins::Builtin;
use super::call::CallSite;
use super::facts::Facts;
use super::{Lowerer, Value};
use crate::Result;
use crate::cfg::{InputKind, IntType};
use crate::ir::{FunctionId, Op, Place, Pointer, Reach, Type};

impl<'a> Lowerer<'a> {
    /// Whether `function` calls itself, and all that it changes can be named.
    pub(super) fn is_summarised(&self, function: FunctionId) -> bool {
        let name = self.functions[function].name;
        let frees =
            |name: &&str| matches!(Builtin::named(name), Some(Builtin::Free | Builtin::Realloc));
        let is_plain = |facts: &&Facts| {
            !facts.declares_static && facts.gotos.is_empty() && !facts.called.iter().any(frees)
        };
        self.options.summarises_recursion
            && self.file.bodies.get(name).is_some_and(|body| body.facts.called.contains(name))
            && !self.specification.looks_back
            && self.contracts(name).is_empty()
            // A call through a pointer could lead anywhere.
            && self.file.bodies.keys().all(|name| !self.file.used.contains(name))
            && self.reached_from(name).iter().all(is_plain)
            && !self.file.used.iter().any(frees)
    }

    /// The facts of a function and of all that it leads to.
    fn reached_from(&self, start: &'a str) -> Vec<&Facts<'a>> {
        self.reached_by(start, |facts| facts.called.iter().copied().collect())
    }

    /// Lowers the current function's call of itself.
    pub(super) fn summarise(&mut self, mut call: CallSite, returns: &Type) -> Result<Value> {
        let (name, span) = (self.functions[call.function].name, call.span);
        let kind = InputKind::Unmodelled(format!("a call of `{name}` from itself"));
        call.arguments = call.arguments.into_iter().map(|value| self.pin(value, span)).collect();
        self.program.outline.is_summarised = true;
        let enters = self.arbitrary(IntType::BOOL, kind.clone(), span);
        let skips;
        (self.at, skips) = self.fork(enters, span);
        self.restart(self.callers.len(), &call)?;
        self.at = skips;

        let mut written = self.globals_of(name)?;
        written.extend(call.arguments.into_iter().filter_map(|argument| match argument {
            Value::Pointer(pointer, _) => Some((pointer, Reach::Object)),
            Value::Record(place, _) => Some((place.address(), Reach::Beyond)),
            _ => None,
        }));
        for (pointer, reach) in written {
            self.emit(Op::Clobber { pointer, reach, kind: kind.clone() }, span);
        }
        Ok(self.input(returns, kind, span))
    }

    /// The globals that a function may write, or write through.
    fn globals_of(&mut self, function: &'a str) -> Result<Vec<(Pointer, Reach)>> {
        let all = self.reached_from(function);
        let mut globals = Vec::new();
        for (id, global) in self.file.globals.iter() {
            let is_named = |facts: &&Facts| facts.used.contains(global.name);
            let may_change = all.iter().any(|facts| facts.may_change(global.name));
            globals.extend(all.iter().any(is_named).then_some((id, may_change)));
        }
        let mut written = Vec::new();
        for (id, may_change) in globals {
            let object = self.global_object(id)?;
            let is_written = may_change || self.program.objects[object].ty.is_aggregate();
            let reach = if is_written { Reach::Object } else { Reach::Beyond };
            written.push((Place::Object(object).address(), reach));
        }
        Ok(written)
    }
}
