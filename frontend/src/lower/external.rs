//! Functions that the program does not define: those of `library.c`, and the unknown ones.

use std::sync::LazyLock;

use lang_c::ast::ExternalDeclaration;

use super::builtins::{Builtin, default_result};
use super::call::CallSite;
use super::declarator::declared_name;
use super::globals::Body;
use super::scope::Symbol;
use super::specifiers::Specifiers;
use super::{Lowerer, Value};
use crate::cfg::{CheckKind, External, ExternalKind, InputKind};
use crate::ir::{FunctionId, Op, Pointer, Reach, Type};
use crate::read::{self, Unit, header_declaring};
use crate::{Diagnostic, Error, Result, Sources};

static LIBRARY: LazyLock<std::result::Result<Unit, Diagnostic>> = LazyLock::new(|| {
    let mut sources = Sources::default();
    let file = sources.add("library.c", include_str!("library.c"));
    read::parse(&mut sources, file, &read::Options::default(), &|| false)
});

impl<'a> Lowerer<'a> {
    /// Gives a function without a body that of the library, if there is one.
    pub(super) fn adopt_library_body(&mut self, id: FunctionId) -> Result<()> {
        if self.functions[id].body.is_some() {
            return Ok(());
        }
        let library = LIBRARY.as_ref().map_err(|error| Error::Refused(error.clone()))?;
        for item in &library.ast.0 {
            if let ExternalDeclaration::FunctionDefinition(definition) = &item.node
                && let Some(name) = declared_name(&definition.node.declarator)
                && name.node.name == self.functions[id].name
            {
                let specifiers = Specifiers::of_declaration(&definition.node.specifiers);
                let base = self.base_type(&specifiers)?;
                let declared =
                    self.declared(&specifiers, base, Some(&definition.node.declarator))?;
                // A function of the same name with other parameters is the program's own.
                let own = &self.functions[id].signature.parameters;
                if let Type::Function(signature) = declared.ty
                    && (own.as_ref().zip(signature.parameters.as_ref()))
                        .is_none_or(|(own, standard)| own.len() == standard.len())
                {
                    self.functions[id].signature = signature;
                    self.functions[id].body = Some(Body::new(definition, true));
                }
            }
        }
        Ok(())
    }

    /// An unknown function returns anything, and may write through the pointers that it is given.
    pub(super) fn call_external(&mut self, call: CallSite) -> Result<Value> {
        let CallSite { function: id, span, .. } = call;
        let (name, signature) = (self.functions[id].name, self.functions[id].signature.clone());
        let is_address =
            |value: &Value| matches!(value, Value::Pointer(to, _) if *to != Pointer::Null);
        if call.arguments.iter().any(is_address) {
            self.assume_globally(format!("that `{name}` stays within the memory that it is given"));
        }
        let mut pointers = Vec::new();
        for (position, argument) in call.arguments.into_iter().enumerate() {
            let parameter = signature.parameters.as_ref().and_then(|list| list.get(position));
            let reads_only = parameter.is_some_and(|parameter| parameter.reads_only);
            match argument {
                Value::Pointer(_, to) if matches!(*to, Type::Function(_)) => {
                    self.gap(CheckKind::Unmodelled, format!("a function passed to `{name}`"), span);
                }
                Value::Pointer(Pointer::Null, _) => {}
                Value::Pointer(_, to) if reads_only && !to.is_aggregate() => {}
                Value::Pointer(..) => {
                    let reach = if reads_only { Reach::Beyond } else { Reach::Target };
                    pointers.push((self.pin(argument, span), reach));
                }
                Value::Record(place, record) => {
                    let address = Value::Pointer(place.address(), Type::Record(record).into());
                    pointers.push((self.pin(address, span), Reach::Beyond));
                }
                _ => {}
            }
        }
        let writes = !pointers.is_empty();
        for (argument, reach) in pointers {
            if let Value::Pointer(pointer, _) = argument {
                // What these write is far from arbitrary, so no failure may be blamed on it.
                let kind = match name {
                    "sprintf" | "snprintf" | "vsprintf" | "vsnprintf" | "strftime" | "strtok" => {
                        InputKind::Unmodelled(format!("the text that `{name}` writes"))
                    }
                    _ => InputKind::ExternalWrite { function: name.into() },
                };
                self.emit(Op::Clobber { pointer, reach, kind }, span);
            }
        }
        if self.functions[id].is_noreturn {
            self.at = None;
        }
        let is_opaque = matches!(signature.returns, Type::Opaque(_));
        if self.at.is_some() && !self.functions[id].has_warning && (writes || !is_opaque) {
            self.functions[id].has_warning = true;
            let effect = match (&signature.returns, writes) {
                (Type::Void, false) => "do nothing",
                (Type::Void, true) => "write anything through its arguments",
                (_, false) => "return any value",
                (_, true) => "return any value and write anything through its arguments",
            };
            let message = format!("`{name}` has no body, so it is taken to {effect}");
            self.program.outline.warnings.push(Diagnostic::at(span, message));
        }
        Ok(self.input(&signature.returns, InputKind::External { function: name.into() }, span))
    }

    /// Lists the functions that a harness must define for the program to link.
    pub(super) fn list_externals(&mut self) {
        let called = self.file.bodies.values().flat_map(|body| &body.facts.called);
        let mut names: Vec<&str> = called.chain(&self.file.used).copied().collect();
        names.sort_unstable();
        names.dedup();
        for name in names {
            let is_called =
                || self.file.bodies.values().any(|body| body.facts.called.contains(name));
            let returns = match self.file.linked.get(name) {
                _ if self.file.bodies.contains_key(name) => continue,
                Some(Symbol::Function(id)) => self.functions[*id].signature.returns.clone(),
                None if is_called() => default_result(name, self.types()),
                _ => continue,
            };
            let kind = match Builtin::named(name) {
                Some(Builtin::Assert) => ExternalKind::Assert,
                Some(Builtin::Assume) => ExternalKind::Assume,
                Some(Builtin::Error) if name != "__assert_fail" => ExternalKind::Error,
                Some(Builtin::Nondet) => ExternalKind::Input,
                None if header_declaring(name).is_none() => ExternalKind::Input,
                _ => continue,
            };
            let returns = match returns {
                Type::Pointer(_) => "void *".into(),
                Type::Record(_) => "void".into(),
                other => self.types().spell(&other),
            };
            self.program.outline.externals.push(External { name: name.into(), kind, returns });
        }
    }
}
