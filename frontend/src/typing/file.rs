//! The file scope, and the variables and functions that have linkage.

use std::sync::Arc;

use lang_c::ast::{self, ExternalDeclaration, StorageClassSpecifier as Class};
use lang_c::span::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::declarator::{Lengths, assembler_name, declared_name, declares_constant};
use super::scope::{Names, Symbol};
use super::specifiers::{Specifiers, attribute_name};
use crate::cfg::InputKind;
use crate::typed::{
    Body, Function, FunctionId, Length, Naming, ObjectId, RecordId, Signature, Statement, Storage,
    Type,
};
use crate::{Diagnostic, Error, Result, Span, refuse};

/// What each of the files that are linked has to itself.
#[derive(Default)]
pub(super) struct Own<'a> {
    pub names: Names<'a>,
    /// Its `static` variables and functions.
    internal: FxHashMap<&'a str, Symbol>,
    /// The names of the functions that it or another file defines, which a use may come before.
    pub defined: FxHashSet<&'a str>,
    /// The functions that have a contract, each with the identifiers that it has one under.
    pub specified: FxHashMap<FunctionId, Vec<&'a str>>,
    /// The variables and typedefs that are `const` themselves.
    read_only: FxHashSet<&'a str>,
    /// The structs and unions that it defines.
    pub records: FxHashSet<RecordId>,
}

#[derive(Default)]
pub(super) struct File<'a> {
    pub own: Own<'a>,
    /// The parts of the library that have been needed.
    pub library: Names<'a>,
    /// The variables and functions with external linkage, whichever scope declares them, by the
    /// names that the linker sees.
    linked: FxHashMap<&'a str, Symbol>,
    /// The identifiers for which the linker sees another name, as after `__asm__("name")`.
    renamed: FxHashMap<&'a str, &'a str>,
    /// The variables that are defined without an initialiser.
    tentative: Vec<ObjectId>,
    /// The bodies, each with whether it is the library's.
    pub bodies: FxHashMap<FunctionId, (&'a Node<ast::FunctionDefinition>, bool)>,
    /// The values of the `const` integers whose initialisers are constant.
    pub constants: FxHashMap<ObjectId, i128>,
    /// The functions that are called with no declaration in sight.
    pub undeclared: FxHashSet<FunctionId>,
    pub strings: FxHashMap<Vec<u8>, ObjectId>,
}

impl<'a> Checker<'a> {
    pub(super) fn file_scope(&mut self) -> Result<()> {
        for item in &self.unit.ast.0 {
            match &item.node {
                ExternalDeclaration::StaticAssert(assertion) => self.static_assertion(assertion)?,
                ExternalDeclaration::Declaration(Node { node, .. }) => {
                    let items = node.declarators.iter().map(|item| &item.node);
                    let items = items.map(|item| (&item.declarator, item.initializer.as_ref()));
                    self.file_declaration(&node.specifiers, items)?;
                }
                ExternalDeclaration::FunctionDefinition(definition) => {
                    self.file_function(definition)?;
                }
            }
        }
        Ok(())
    }

    fn file_function(&mut self, definition: &'a Node<ast::FunctionDefinition>) -> Result<()> {
        let ast::FunctionDefinition { specifiers, declarator, .. } = &definition.node;
        self.file_declaration(specifiers, [(declarator, None)])?;
        let Some(identifier) = declared_name(declarator) else { return Ok(()) };
        let (name, span) = (identifier.node.name.as_str(), self.span(identifier));
        let id = match self.lookup(name).cloned() {
            Some(Symbol::Function(id)) => id,
            Some(Symbol::Broken(error)) => {
                let id = self.function_named(name, Type::INT, span);
                self.program.functions[id].body = Body::Defined(Err(error).into());
                id
            }
            _ => return refuse(span, format!("`{name}` has a body, but is not a function")),
        };
        if self.file.bodies.contains_key(&id) {
            let first = self.program.functions[id].span;
            let is_copy = Specifiers::of_declaration(specifiers).is_inline && first == span;
            return if is_copy { Ok(()) } else { Err(twice(name, span, first)) };
        }
        self.program.functions[id].span = span;
        self.file.bodies.insert(id, (definition, false));
        self.linker.note_body(id);
        Ok(())
    }

    fn file_declaration(
        &mut self,
        specifiers: &'a [Node<ast::DeclarationSpecifier>],
        items: impl IntoIterator<Item = (&'a Node<ast::Declarator>, Option<&'a Node<ast::Initializer>>)>,
    ) -> Result<()> {
        let specifiers = Specifiers::of_declaration(specifiers);
        let base = self.base_type(&specifiers);
        for (declarator, initialiser) in items {
            // These run without being called.
            let attributes = specifiers.attributes_of(Some(declarator));
            self.forbid(attributes, &["constructor", "destructor"])?;
            let Some(name) = declared_name(declarator) else { continue };
            let name = name.node.name.as_str();
            let declare = |base| self.file_item(name, &specifiers, base, declarator, initialiser);
            let symbol = match base.clone().and_then(declare) {
                Err(Error::Stopped) => return Err(Error::Stopped),
                Err(error) => {
                    // An earlier declaration may have given it a name already.
                    if let Some(Symbol::Object(object)) = self.with_linkage(name) {
                        self.program.initialisers.insert(object, Err(error.clone()));
                    }
                    Symbol::Broken(error)
                }
                Ok(symbol) => symbol,
            };
            self.file.own.names.symbols.insert(name, symbol);
        }
        Ok(())
    }

    fn file_item(
        &mut self,
        name: &'a str,
        specifiers: &Specifiers<'a>,
        base: Type,
        declarator: &'a Node<ast::Declarator>,
        initialiser: Option<&'a Node<ast::Initializer>>,
    ) -> Result<Symbol> {
        let ty = self.declared(specifiers, base, Some(declarator), Lengths::Constant)?.ty;
        let is_read_only = specifiers.is_const
            || specifiers.typedef().is_some_and(|name| self.file.own.read_only.contains(name));
        if declares_constant(&declarator.node, is_read_only) {
            self.file.own.read_only.insert(name);
        }
        if specifiers.storage == Some(&Class::Typedef) {
            self.forbid(specifiers.attributes_of(Some(declarator)), &["aligned"])?;
            return Ok(Symbol::Typedef(ty));
        }
        let symbol = self.linked(name, ty, specifiers, declarator)?;
        if let Symbol::Object(object) = symbol {
            self.object(object).is_constant = self.file.own.read_only.contains(name);
        }
        if let Symbol::Object(object) = symbol
            && (initialiser.is_some() || specifiers.storage != Some(&Class::Extern))
        {
            self.note_definition(object, initialiser.is_some(), self.span(declarator));
        }
        match (&symbol, initialiser) {
            (Symbol::Object(object), Some(_)) if self.program.initialisers.contains_key(object) => {
                return refuse(self.span(declarator), format!("`{name}` is defined twice"));
            }
            (Symbol::Object(object), Some(_)) => {
                self.file.own.names.symbols.insert(name, symbol.clone());
                self.start_static(*object, specifiers.is_const, initialiser)?;
            }
            (Symbol::Object(object), None) if specifiers.storage != Some(&Class::Extern) => {
                self.file.tentative.push(*object);
            }
            _ => {}
        }
        Ok(symbol)
    }

    /// Sets the variables without an initialiser to zero, if some file defines them.
    pub(super) fn finish_globals(&mut self) {
        for object in std::mem::take(&mut self.file.tentative) {
            if let Type::Array(_, unknown @ None) = &mut self.object(object).ty {
                *unknown = Some(Length::Const(1).into());
            }
            if !self.program.initialisers.contains_key(&object)
                && let Err(error) = self.start_static(object, false, None)
            {
                self.program.initialisers.insert(object, Err(error));
            }
        }
    }

    /// Lets the variables that some other file defines hold anything.
    pub(super) fn start_foreign_globals(&mut self) {
        for &object in &self.program.globals {
            let anything = || Ok(vec![Statement::Arbitrary(object, InputKind::Extern)]);
            self.program.initialisers.entry(object).or_insert_with(anything);
        }
    }

    /// Declares a function or a global variable, perhaps not for the first time.
    pub(super) fn linked(
        &mut self,
        name: &'a str,
        ty: Type,
        specifiers: &Specifiers<'a>,
        declarator: &'a Node<ast::Declarator>,
    ) -> Result<Symbol> {
        let span = declared_name(declarator).map_or(Span::default(), |name| self.span(name));
        let key = self.linker_name(name, declarator, span)?;
        let is_static = specifiers.storage == Some(&Class::Static);
        let is_new = is_static && !self.file.own.names.symbols.contains_key(name);
        let known = self.with_linkage(key).filter(|_| !is_new);
        let is_internal = is_new || self.file.own.internal.contains_key(key);
        if !is_internal {
            self.note_declaration(key, &ty, span);
        }
        let symbol = match (known, ty) {
            (Some(Symbol::Function(id)), Type::Function(signature)) => {
                let known = &mut self.program.functions[id].signature;
                if signature.parameters.is_some() || known.returns != signature.returns {
                    *known = signature;
                }
                Symbol::Function(id)
            }
            (None, Type::Function(signature)) => {
                Symbol::Function(self.add_function(name, signature, span))
            }
            (Some(Symbol::Object(id)), ty) if agree(&self.object(id).ty, &ty) => {
                if matches!(self.object(id).ty, Type::Array(_, None)) {
                    self.object(id).ty = ty;
                }
                Symbol::Object(id)
            }
            (None, ty) => {
                let object =
                    self.new_object(Naming::Source(name.into()), ty, Storage::Static, span);
                self.program.globals.push(object);
                Symbol::Object(object)
            }
            _ => return refuse(span, format!("`{key}` has been declared with another type")),
        };
        if let Symbol::Function(id) = symbol {
            let mut attributes = specifiers.attributes_of(Some(declarator));
            self.program.functions[id].is_noreturn |=
                specifiers.is_noreturn || attributes.any(|a| attribute_name(a) == "noreturn");
            if self.specification.contracts.contains_key(name) {
                let names = self.file.own.specified.entry(id).or_default();
                names.extend(Some(name).filter(|name| !names.contains(name)));
            }
        }
        let table = if is_internal { &mut self.file.own.internal } else { &mut self.file.linked };
        table.insert(key, symbol.clone());
        Ok(symbol)
    }

    fn with_linkage(&self, key: &str) -> Option<Symbol> {
        self.file.own.internal.get(key).or_else(|| self.file.linked.get(key)).cloned()
    }

    fn linker_name(
        &mut self,
        name: &'a str,
        declarator: &'a Node<ast::Declarator>,
        span: Span,
    ) -> Result<&'a str> {
        if let Some(label) = assembler_name(declarator).filter(|label| *label != name) {
            match (self.with_linkage(name), self.with_linkage(label).is_some()) {
                (Some(_), true) if !self.file.renamed.contains_key(name) => {
                    let message =
                        "an `asm` label on what has been declared without is not supported";
                    return refuse(span, message);
                }
                (Some(earlier), false) => _ = self.file.linked.insert(label, earlier),
                _ => {}
            }
            self.file.renamed.entry(name).or_insert(label);
        }
        Ok(self.file.renamed.get(name).copied().unwrap_or(name))
    }

    /// The name by which the library would know a function: its own, or the one that it links to.
    pub(super) fn library_name(&self, id: FunctionId) -> String {
        let name = self.program.functions[id].name.as_str();
        // The C library's headers choose among versions of a function in this way.
        let is_version = |label: &&&str| label.starts_with("__") && label.contains(name);
        self.file.renamed.get(name).filter(|label| !is_version(label)).unwrap_or(&name).to_string()
    }

    pub(super) fn add_function(
        &mut self,
        name: &str,
        signature: Arc<Signature>,
        span: Span,
    ) -> FunctionId {
        let (is_noreturn, is_addressed, is_used, clauses) = Default::default();
        let (name, body) = (name.into(), Body::Unknown);
        let function =
            Function { name, span, signature, body, is_noreturn, is_addressed, is_used, clauses };
        self.program.functions.push(function)
    }

    /// The function of this name, which is declared to return `returns` if nothing declares it.
    pub(super) fn function_named(
        &mut self,
        name: &'a str,
        returns: Type,
        span: Span,
    ) -> FunctionId {
        if let Some(Symbol::Function(id)) = self.with_linkage(name) {
            return id;
        }
        let id = self.add_function(name, Signature { returns, parameters: None }.into(), span);
        self.file.linked.insert(name, Symbol::Function(id));
        id
    }
}

pub(super) fn twice(name: &str, span: Span, first: Span) -> Error {
    let error = Diagnostic::at(span, format!("`{name}` is defined twice"));
    Error::Refused(match span == first {
        true => {
            error.note("several files include this; make it `static`, or move it to one of them")
        }
        false => error.label(first, "first defined here"),
    })
}

/// Whether two declarations of a variable can both be right.
pub(super) fn agree(a: &Type, b: &Type) -> bool {
    a.has_shape_of(b) && a.integer() == b.integer()
}
