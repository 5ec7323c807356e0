//! The entry function: which it is, and what its parameters hold.

use super::declarator::{Declared, Lengths, adjusted, declared_name, parameters_of};
use super::globals::Body;
use super::scope::Symbol;
use super::{Lowerer, Value};
use crate::cfg::{BindingId, CompareOp, InputKind};
use crate::ir::{Declaration, Label, ObjectId, Op, Place, Source, Storage, Term, Type};
use crate::table::Id;
use crate::{Diagnostic, Error, Result, Span};

impl<'a> Lowerer<'a> {
    pub(super) fn entry_function(&mut self) -> Result<()> {
        let (name, body) = self.choose_entry()?;
        if let Some(Symbol::Broken(error)) = self.lookup(name) {
            return Err(error.clone());
        }
        self.program.outline.function = name.into();
        let function = self.function_named(name, Type::INT);
        let start = self.node();
        self.at = Some(start);
        self.enter(function, &body, None);
        let (span, is_loop) = (self.frame.span, self.allow_entry_loop(function));
        let mut parameters = Vec::new();
        for syntax in parameters_of(body.definition) {
            let declared = self.parameter(&syntax, Lengths::OfParameter)?;
            let object = self.entry_parameter(declared, name == "main");
            self.variables[object].is_fixed &= !is_loop;
            parameters.push(object);
        }
        if name != "main" && !parameters.is_empty() {
            self.assume_globally(format!("any values for the parameters of `{name}`"));
        }
        if !self.contracts(name).is_empty() {
            let returns = self.functions[function].signature.returns.clone();
            self.frame.result = Some(self.temporary(returns, span));
        }
        self.run_body(body.definition, parameters)?;
        if name != "main" {
            self.note_array_parameters();
            if !self.contracts(name).is_empty()
                && self.file.globals.values().any(|own| own.object.is_some())
            {
                let assumption =
                    format!("that the globals have their initial values when `{name}` is called");
                self.program.outline.assumptions.push(assumption);
            }
        }

        self.at = Some(self.program.entry);
        for (first, last) in std::mem::take(&mut self.file.prologue) {
            self.jump(first, span);
            self.at = last;
        }
        self.jump(start, span);
        self.show_globals();
        Ok(())
    }

    fn choose_entry(&self) -> Result<(&'a str, Body<'a>)> {
        let bodies = &self.file.bodies;
        let wanted = self.options.entry.as_deref();
        if let Some((name, body)) = bodies.get_key_value(wanted.unwrap_or("main")) {
            return Ok((name, body.clone()));
        }
        let is_called = |name: &str| {
            self.file.used.contains(name)
                || bodies.iter().any(|(own, body)| *own != name && body.facts.called.contains(name))
        };
        let mut candidates: Vec<_> = bodies
            .iter()
            .filter_map(|(name, body)| {
                Some((self.span(declared_name(&body.definition.declarator)?), *name))
            })
            .filter(|(span, name)| span.file == Default::default() && !self.is_convention(name))
            .filter(|(_, name)| wanted.is_some() || !is_called(name))
            .collect();
        candidates.sort_unstable();
        let is_specified = |(_, name): &(_, &str)| !self.contracts(name).is_empty();
        if wanted.is_none() && candidates.iter().any(is_specified) {
            candidates.retain(is_specified);
        }
        let names: Vec<_> = candidates.iter().map(|(_, name)| format!("`{name}`")).collect();
        let choices = format!("choose with `--entry`: {}", names.join(", "));
        Err(Error::Refused(match (wanted, candidates.as_slice()) {
            (None, [(_, only)]) => return Ok((only, bodies[only].clone())),
            _ if bodies.is_empty() => Diagnostic::new("the file defines no function to verify"),
            (Some(name), _) => {
                Diagnostic::new(format!("the file defines no function `{name}`")).note(choices)
            }
            (None, []) => Diagnostic::new("there is no `main`, and every function is called")
                .note("say where to start with `--entry NAME`"),
            (None, _) => {
                Diagnostic::new("there is no `main`, and several functions could be the entry")
                    .note(choices)
            }
        }))
    }

    fn entry_parameter(&mut self, declared: Declared<'a>, is_main: bool) -> ObjectId {
        let Declared { name, span, ty: written } = declared;
        let name = name.unwrap_or_default();
        let ty = adjusted(written.clone());
        let object = self.variable(name, ty.clone(), span);
        self.show(name, object);
        match &ty {
            Type::Pointer(element) if !matches!(**element, Type::Function(_)) => {
                let element = if **element == Type::Void { &Type::CHAR } else { &**element };
                let length = match written {
                    _ if is_main && self.arguments.is_empty() => {
                        self.argument_count().map(|count| count.plus(Term::Const(1)))
                    }
                    Type::Array(_, length) => length.as_deref().cloned(),
                    _ => None,
                };
                let ty = element.clone().array(length);
                let array =
                    self.object(Label::Source(name.into()), ty.clone(), Storage::Argument, span);
                self.arguments.push((object, array));
                self.fill_argument(array, name, element);
                if let (true, Type::Array(_, Some(length)), Type::Pointer(_)) =
                    (is_main, &ty, element)
                {
                    let last =
                        Place::Object(array).index(Term::clone(length).minus(Term::Const(1)));
                    self.zero(last, span);
                }
                let start = self.contents(Place::Object(array), &ty);
                self.store(Place::Object(object), start, span);
            }
            _ => {
                self.make_arbitrary(object, InputKind::Parameter, span);
                self.point_members(Place::Object(object), &ty, &format!("{name}."), span);
            }
        }
        if let (true, Value::Int(count, _)) = (is_main, self.contents(Place::Object(object), &ty)) {
            self.emit(Op::Assume(count.compare(CompareOp::Ge, Term::Const(1))), span);
        }
        object
    }

    fn note_array_parameters(&mut self) {
        for &(_, array) in &self.arguments {
            let extent = match self.program.objects[array].ty {
                Type::Array(_, Some(_)) => "of the length given",
                _ => "and every access to it is within bounds",
            };
            let assumption =
                format!("that `{}` is an array of its own, {extent}", self.name_of(array));
            self.program.outline.assumptions.push(assumption);
        }
    }

    /// What `argc` is at the start, while `argv` is being declared.
    fn argument_count(&mut self) -> Option<Term> {
        let argc = self.variables[self.frame.locals?].previous?;
        let count = self.contents(Place::Object(argc), &self.program.objects[argc].ty);
        let count = if self.variables[argc].is_fixed {
            count
        } else {
            self.snapshot(count, self.frame.span)
        };
        match count {
            Value::Int(count, _) => Some(count),
            _ => None,
        }
    }

    /// Makes the array behind a parameter arbitrary. Each pointer in it gets an array of its own.
    fn fill_argument(&mut self, array: ObjectId, name: &str, element: &Type) {
        let span = self.program.objects[array].span;
        if let Some(row) = plain_array(element) {
            let rows = self.object(Label::Source(name.into()), row, Storage::Argument, span);
            self.emit(Op::Store(Place::Object(array), Source::Rows(rows)), span);
            self.make_arbitrary(rows, InputKind::Parameter, span);
            return self.assume_own_array(&format!("each `{name}[i]`"));
        }
        self.make_arbitrary(array, InputKind::Parameter, span);
        let first = Place::Object(array).index(Term::Const(0));
        self.point_members(first, element, &format!("{name}->"), span);
    }

    /// Gives each member of a struct that points to numbers an array of its own.
    fn point_members(&mut self, place: Place, ty: &Type, prefix: &str, span: Span) {
        let Type::Record(record) = ty else { return };
        let record = &self.types().records[*record];
        let fields = if record.is_union { Vec::new() } else { record.fields.clone() };
        for (position, field) in fields.into_iter().enumerate() {
            let (Some(ty), Some(member)) = (plain_array(&field.ty), field.name) else { continue };
            let name = format!("{prefix}{member}");
            self.assume_own_array(&format!("`{name}`"));
            let array = self.object(Label::Source(name), ty.clone(), Storage::Argument, span);
            self.make_arbitrary(array, InputKind::Parameter, span);
            let start = self.contents(Place::Object(array), &ty);
            self.store(place.clone().field(position), start, span);
        }
    }

    fn assume_own_array(&mut self, what: &str) {
        self.assume_globally(format!(
            "that {what} is an array of its own, and every access to it is within bounds"
        ));
    }

    /// Puts the globals that were used at the outer end of every scope.
    fn show_globals(&mut self) {
        let locals = self.program.declarations.len();
        let mut last = None;
        for global in self.file.globals.values() {
            if let Some(object) = global.object {
                let declaration =
                    Declaration { identifier: global.name.into(), object, previous: last };
                last = Some(self.program.declarations.push(declaration));
            }
        }
        for id in (0..locals).map(BindingId::at) {
            let previous = &mut self.program.declarations[id].previous;
            *previous = previous.or(last);
        }
        self.program.outline.loops.values_mut().for_each(|l| l.scope = l.scope.or(last));
    }
}

/// The type of the array behind a pointer to numbers.
fn plain_array(pointer: &Type) -> Option<Type> {
    match pointer {
        Type::Pointer(to) if to.integer().is_some() || matches!(**to, Type::Opaque(_)) => {
            Some(Type::clone(to).array(None))
        }
        _ => None,
    }
}
