//! The definitions of functions: parameters, contract and body.

use lang_c::ast;

use super::Checker;
use super::declarator::{Declared, Lengths, adjusted, parameters_of, takes_no_more};
use super::scope::Frame;
use crate::table::Id;
use crate::typed::{
    Body, Builtin, Definition, Expr, Formal, FunctionId, Kind, LvalueKind, Naming, ObjectId,
    Statement, Type,
};
use crate::{Error, Result};

impl<'a> Checker<'a> {
    /// Types every function, and those of the library that this brings in.
    pub(super) fn function_bodies(&mut self) -> Result<()> {
        let mut next = 0;
        while next < self.program.functions.len() {
            let id = FunctionId::at(next);
            if let Body::Unknown = self.program.functions[id].body {
                self.program.functions[id].body = self.body(id)?;
            }
            next += 1;
        }
        for id in self.program.functions.ids() {
            let function = &self.program.functions[id];
            match &function.body {
                Body::Unknown if function.is_used => {
                    self.program.functions[id].body = self.missing_body(id);
                }
                Body::Defined(own) if self.is_assertion_wrapper(&function.name, own) => {
                    self.program.functions[id].body = Body::Builtin(Builtin::Assert);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn body(&mut self, id: FunctionId) -> Result<Body> {
        self.enter_home_of(id)?;
        let written = self.file.bodies.get(&id).copied();
        let model = self.model(id);
        // The contract that `--annotate` gives to `assume` only says what it means anyway.
        if model != Some(Builtin::Assume) {
            self.list_contract(id);
        }
        if written.is_none() && (model.is_some() || !self.file.own.specified.contains_key(&id)) {
            return Ok(model.map_or(Body::Unknown, Body::Builtin));
        }
        let is_library = written.is_some_and(|(_, is_library)| is_library);
        let frame = Frame { function: Some(id), is_library, ..Frame::default() };
        // Even a body that a model replaces is typed, for the functions that it needs to link.
        match self.within(frame, |this| this.definition(id, written.map(|(own, _)| &own.node))) {
            Err(Error::Stopped) => Err(Error::Stopped),
            definition => Ok(model.map_or(Body::Defined(definition.into()), Body::Builtin)),
        }
    }

    fn definition(
        &mut self,
        id: FunctionId,
        written: Option<&'a ast::FunctionDefinition>,
    ) -> Result<Definition> {
        let (block, function) = (self.open_scope(), &self.program.functions[id]);
        let (signature, span) = (function.signature.clone(), function.span);
        let mut parameters = Vec::new();
        if let Some(written) = written {
            for syntax in parameters_of(written) {
                let declared = self.parameter(&syntax, Lengths::OfParameter)?;
                parameters.push(self.formal(declared));
            }
        } else {
            let names = self.contract_parameters(id);
            for (name, parameter) in names.into_iter().zip(signature.parameters.iter().flatten()) {
                let ty = parameter.ty.clone();
                parameters.push(self.formal(Declared { name: Some(name), span, ty }));
            }
        }
        let objects: Vec<_> = parameters.iter().map(|formal| formal.object).collect();
        let (scope, start) = (self.frame.binding, self.instant("Pre"));
        let result = self.program.symbols.temporary(signature.returns.clone(), block, span);
        self.frame.start = Some(start);
        let contract = self.contract(id, &objects, result, start)?;
        self.frame.looks_back = false;
        let statements = written.map(|written| self.statements(written)).transpose()?;
        Ok(Definition {
            parameters,
            takes_more: !written.is_some_and(takes_no_more),
            result,
            block,
            scope,
            start: start.id,
            contract,
            statements,
            looks_back: self.frame.looks_back,
            is_library: self.frame.is_library,
            statics: std::mem::take(&mut self.frame.statics),
            assumptions: std::mem::take(&mut self.frame.assumptions),
        })
    }

    fn formal(&mut self, Declared { name, span, ty }: Declared<'a>) -> Formal {
        let length =
            if let Type::Array(_, length) = &ty { length.as_deref().cloned() } else { None };
        let name = name.unwrap_or_default();
        let object = self.local(Naming::Source(name.into()), adjusted(ty), span);
        self.bind(name, object);
        Formal { object, lengths: std::mem::take(&mut self.frame.lengths), length }
    }

    fn statements(&mut self, written: &'a ast::FunctionDefinition) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        self.block_items(&written.statement, &mut statements)?;
        self.require_labels()?;
        for &(label, _, span) in &self.frame.jumps {
            self.stay_in_ghost(span, self.program.labels[label].span)?;
        }
        self.note_bypassed()?;
        Ok(statements)
    }

    /// Whether a function is SV-COMP's `if (!condition) reach_error();` and no more. A failure is
    /// then blamed on its call.
    fn is_assertion_wrapper(&self, name: &str, definition: &Result<Definition>) -> bool {
        let Ok(Definition { parameters, statements: Some(statements), .. }) = definition else {
            return false;
        };
        let ([only], [Statement::If(test, then, otherwise), rest @ ..]) =
            (&parameters[..], &statements[..])
        else {
            return false;
        };
        Builtin::named(name) == Some(Builtin::Assert)
            && denied_variable(test) == Some(only.object)
            && otherwise.is_empty()
            && rest.iter().all(|statement| matches!(statement, Statement::Return(None, _)))
            && self.fails_at_once(then)
    }

    fn fails_at_once(&self, statements: &[Statement]) -> bool {
        match statements.iter().find(|statement| !matches!(statement, Statement::Label(_))) {
            Some(Statement::Block(_, inner, _)) => self.fails_at_once(inner),
            Some(Statement::Effect(Expr { kind: Kind::Call(callee, arguments), .. })) => {
                let is_error = |id| self.model(id) == Some(Builtin::Error);
                arguments.is_empty() && matches!(callee.kind, Kind::Function(id) if is_error(id))
            }
            _ => false,
        }
    }
}

/// The `x` of the condition `!x`.
fn denied_variable(test: &Expr) -> Option<ObjectId> {
    let truth = |value: &'_ Expr| match &value.kind {
        Kind::Convert(inner) if value.ty == Type::Bool => Expr::clone(inner),
        _ => value.clone(),
    };
    let Kind::Not(operand) = truth(test).kind else { return None };
    let Kind::Load(place) = truth(&operand).kind else { return None };
    if let LvalueKind::Object(object) = place.kind { Some(object) } else { None }
}
