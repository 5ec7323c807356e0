//! Calls, and what stands behind the name of a function: its body, the library, a model or nothing.

use lang_c::ast;
use lang_c::span::Node;

use super::scope::Symbol;
use super::{Checker, Expression};
use crate::cfg::{External, ExternalKind, FloatType, FoldOp};
use crate::read::{EXISTS, FORALL, header_declaring};
use crate::typed::{self, Body, Builtin, Expr, FunctionId, Kind, Quantified, Type};
use crate::{Property, Result, Span, refuse};

/// The functions of the C library that report on the outside world, which can be in any state.
#[rustfmt::skip]
const ENVIRONMENT: &[&str] = &[
    "clock", "fclose", "feof", "ferror", "fopen", "getch", "getche", "getenv", "getpid", "remove",
    "rename", "system", "time",
];

impl<'a> Checker<'a> {
    pub(super) fn call(&mut self, call: &'a ast::CallExpression, span: Span) -> Result<Expr> {
        let named = match &call.callee.node {
            ast::Expression::Identifier(name) if matches!(&*name.node.name, FORALL | EXISTS) => {
                let op = if name.node.name == FORALL { FoldOp::Forall } else { FoldOp::Exists };
                return self.quantified(op, &call.arguments, span);
            }
            ast::Expression::Identifier(name) => match self.resolve(&name.node.name)? {
                Some(Symbol::Function(function)) => Some(function),
                None => {
                    let name = &name.node.name;
                    let function = self.function_named(name, self.implied_result(name), span);
                    self.file.undeclared.insert(function);
                    Some(function)
                }
                Some(_) => None,
            },
            _ => None,
        };
        let callee = match named {
            Some(function) => self.function_value(function, false, span)?,
            None => self.value(&call.callee)?,
        };
        let Some(Type::Function(signature)) = callee.ty.target().map(|to| Type::clone(to)) else {
            return self.expected("a function", &callee);
        };
        // `assert(pointer)` means what it says, though its parameter is an `int`.
        let name = named.map(|function| self.program.functions[function].name.as_str());
        let is_claim =
            matches!(name.and_then(Builtin::named), Some(Builtin::Assert | Builtin::Assume));
        let mut parameters = signature.parameters.iter().flatten();
        let mut arguments = Vec::new();
        for argument in &call.arguments {
            let mut value = self.value(argument)?;
            if is_claim && arguments.is_empty() && value.ty.integer().is_none() {
                value = self.convert(value, &Type::Bool)?;
            }
            arguments.push(match parameters.next() {
                Some(parameter) => self.convert(value, &parameter.ty)?,
                None if value.ty == Type::Float(FloatType::Single) => {
                    self.convert(value, &Type::Float(FloatType::Double))?
                }
                None => value,
            });
        }
        Ok(Expr::new(Kind::Call(callee.into(), arguments), signature.returns.clone(), span))
    }

    /// CBMC's `{ int k; condition }`, which has been given the form of an argument.
    fn quantified(&mut self, op: FoldOp, arguments: &'a [Expression], span: Span) -> Result<Expr> {
        use ast::{BlockItem, Expression::Statement as Block, Statement};
        let form = "expected `{ int k; condition }`, with one variable of an integer type";
        let items = match arguments {
            [Node { node: Block(block), .. }] => match &block.node {
                Statement::Compound(items) => items.iter().map(|item| &item.node).collect(),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        };
        let [
            BlockItem::Declaration(declaration),
            BlockItem::Statement(Node { node: Statement::Expression(Some(body)), .. }),
            ..,
        ] = items[..]
        else {
            return refuse(span, form);
        };
        let mut whole = None;
        self.scoped(span, |this, unused| {
            this.declaration(&declaration.node, unused)?;
            if let [typed::Statement::Arbitrary(variable, _)] = unused[..]
                && let Some(ty) = this.object(variable).ty.integer()
            {
                whole = Some(Quantified { op, variable, ty, body: this.condition(body)? });
            }
            Ok(())
        })?;
        whole.map_or_else(
            || refuse(span, form),
            |whole| Ok(Expr::new(Kind::Quantified(whole.into()), Type::INT, span)),
        )
    }

    /// The address of a function that is named, for a call or else to be kept.
    pub(super) fn function_value(
        &mut self,
        id: FunctionId,
        is_kept: bool,
        span: Span,
    ) -> Result<Expr> {
        let id = self.library_twin(id)?.unwrap_or(id);
        if let Some(builtin) = self.model(id) {
            self.need_support(builtin)?;
        }
        let function = &mut self.program.functions[id];
        function.is_addressed |= is_kept;
        function.is_used |= is_kept || self.frame.function != Some(id);
        let ty = Type::Function(function.signature.clone()).pointer();
        Ok(Expr::new(Kind::Function(id), ty, span))
    }

    /// The library's function that one without a body or a contract is.
    pub(super) fn library_twin(&mut self, id: FunctionId) -> Result<Option<FunctionId>> {
        if self.is_defined(id) || self.has_contract(id) {
            return Ok(None);
        }
        let name = self.library_name(id);
        let plain = name.strip_prefix("__builtin_").unwrap_or(&name);
        let Some(Symbol::Function(twin)) =
            self.library_symbol(plain)?.or(self.library_symbol(&name)?)
        else {
            return Ok(None);
        };
        // A function of the same name with other parameters is the program's own.
        let count = |id| self.program.functions[id].signature.parameters.as_ref().map(Vec::len);
        Ok(count(id).is_none_or(|own| Some(own) == count(twin)).then_some(twin))
    }

    /// Whether a function has a body in the file, wherever that is.
    fn is_defined(&self, id: FunctionId) -> bool {
        let is_modelled = matches!(self.program.functions[id].body, Body::Builtin(_));
        self.file.bodies.contains_key(&id)
            || !is_modelled && self.file.own.defined.contains(&*self.library_name(id))
    }

    /// The model of a function, unless the program has its own and that should be used.
    pub(super) fn model(&self, id: FunctionId) -> Option<Builtin> {
        let (name, signature) = (self.library_name(id), &self.program.functions[id].signature);
        let (builtin, has_body) = (Builtin::named(&name), self.is_defined(id));
        let looks_the_part = signature.returns == Type::Void
            && signature.parameters.as_ref().is_none_or(|list| list.len() == 1);
        match (builtin, &self.options.property) {
            (_, Some(Property::Unreachable(target))) if name == *target => Some(Builtin::Error),
            (_, Some(_)) if has_body => None,
            // A property says which call is the error. C's own assertion only ends the run.
            (Some(Builtin::Error), Some(_)) => Some(Builtin::Exit),
            (Some(Builtin::Assert), Some(_)) if name == "assert" => Some(Builtin::Require),
            (Some(Builtin::Error), _) => builtin,
            (Some(Builtin::Assert), _) if looks_the_part => builtin,
            (Some(Builtin::Nondet | Builtin::Divide | Builtin::Unmodelled(_)), _)
                if self.has_contract(id) =>
            {
                None
            }
            _ => builtin.filter(|_| !has_body),
        }
    }

    /// What is known of a function that has neither a body, a contract nor a model.
    pub(super) fn missing_body(&self, id: FunctionId) -> Body {
        let is_input = ENVIRONMENT.contains(&self.program.functions[id].name.as_str());
        if self.is_standard(id) && !is_input { Body::Standard } else { Body::Unknown }
    }

    fn is_standard(&self, id: FunctionId) -> bool {
        let function = &self.program.functions[id];
        header_declaring(&function.name).is_some()
            || self.sources.name(function.span.file).starts_with("/usr/")
                && function.span.file != Default::default()
    }

    /// Lists the functions that a harness must define for the program to link.
    pub(super) fn list_externals(&mut self) {
        let mut externals = Vec::new();
        for (id, function) in self.program.functions.iter() {
            if !function.is_used || self.is_defined(id) {
                continue;
            }
            let name = self.library_name(id);
            let kind = match Builtin::suggested_by(&name).or(Builtin::named(&name)) {
                _ if name.starts_with("__assert") || name.starts_with("__builtin_") => continue,
                Some(Builtin::Assert) => ExternalKind::Assert,
                Some(Builtin::Assume) => ExternalKind::Assume,
                Some(Builtin::Error) => ExternalKind::Error,
                Some(Builtin::Nondet | Builtin::NondetBetween) => ExternalKind::Input,
                None if !self.is_standard(id) => ExternalKind::Input,
                _ => continue,
            };
            let returns = match &function.signature.returns {
                Type::Pointer(_) => "void *".into(),
                Type::Record(_) => "void".into(),
                other => self.types().spell(other),
            };
            let is_declared = !self.file.undeclared.contains(&id);
            externals.push(External { name, kind, returns, is_declared });
        }
        externals.sort_by(|a, b| a.name.cmp(&b.name));
        self.program.externals = externals;
    }
}
