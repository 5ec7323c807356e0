//! The file scope. Its types are read at once, but a variable or function costs nothing until the
//! entry function reaches it, and a declaration that is refused matters only if it is used.

use std::rc::Rc;

use lang_c::ast::{self, ExternalDeclaration, StorageClassSpecifier as Class};
use lang_c::span::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarator::declared_name;
use super::facts::Facts;
use super::scope::{Names, Symbol};
use super::specifiers::{Specifiers, attribute_name};
use super::{Lowerer, Point, refuse};
use crate::cfg::{InputKind, NodeId};
use crate::ir::{FunctionId, Label, ObjectId, Signature, Storage, Term, Type};
use crate::table::{Table, id};
use crate::{Error, Result, Span};

id! {
    pub(super) GlobalId;
}

#[derive(Default)]
pub(super) struct File<'a> {
    pub names: Names<'a>,
    /// The variables and functions with linkage, whichever scope declares them.
    pub linked: FxHashMap<&'a str, Symbol>,
    pub globals: Table<GlobalId, Global<'a>>,
    /// The variables that are defined, with their initialisers.
    definitions: FxHashMap<&'a str, Option<&'a Node<ast::Initializer>>>,
    pub bodies: FxHashMap<&'a str, Body<'a>>,
    /// The names that some function may change, and those that one uses other than in a call.
    changed: FxHashSet<&'a str>,
    pub used: FxHashSet<&'a str>,
    pub strings: FxHashMap<Vec<u8>, ObjectId>,
    /// The first and last nodes of each piece of code that runs before the entry function.
    pub prologue: Vec<(NodeId, Point)>,
}

pub(super) struct Global<'a> {
    pub name: &'a str,
    ty: Type,
    span: Span,
    pub object: Option<ObjectId>,
}

#[derive(Clone)]
pub(super) struct Body<'a> {
    pub definition: &'a ast::FunctionDefinition,
    pub facts: Rc<Facts<'a>>,
    pub is_library: bool,
}

impl<'a> Body<'a> {
    pub(super) fn new(definition: &'a Node<ast::FunctionDefinition>, is_library: bool) -> Self {
        let facts = Facts::of_function(&definition.node, &definition.span).into();
        Body { definition: &definition.node, facts, is_library }
    }
}

pub(super) struct Function<'a> {
    pub name: &'a str,
    pub signature: Rc<Signature>,
    pub body: Option<Body<'a>>,
    pub is_noreturn: bool,
    /// The calls of it in progress, outermost first, by their positions in the stack of frames.
    pub active: Vec<usize>,
    /// The results of the calls with constant arguments that had no effect.
    pub results: FxHashMap<Vec<i128>, Option<i128>>,
    pub has_warning: bool,
}

impl<'a> Function<'a> {
    pub(super) fn new(name: &'a str, signature: Rc<Signature>, body: Option<Body<'a>>) -> Self {
        let (active, results) = Default::default();
        Function { name, signature, body, is_noreturn: false, active, results, has_warning: false }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn file_scope(&mut self) -> Result<()> {
        for item in &self.unit.ast.0 {
            self.survey(&item.node)?;
        }
        for item in &self.unit.ast.0 {
            match &item.node {
                ExternalDeclaration::StaticAssert(assertion) => self.static_assertion(assertion)?,
                ExternalDeclaration::Declaration(Node { node, .. }) => {
                    let declarators = node.declarators.iter().map(|item| &item.node.declarator);
                    self.file_declaration(&node.specifiers, declarators.collect())?;
                }
                ExternalDeclaration::FunctionDefinition(Node { node, .. }) => {
                    self.file_declaration(&node.specifiers, vec![&node.declarator])?;
                }
            }
        }
        Ok(())
    }

    /// Notes what is defined and what is changed, which a use may come before.
    fn survey(&mut self, item: &'a ExternalDeclaration) -> Result<()> {
        match item {
            ExternalDeclaration::FunctionDefinition(definition) => {
                let Some(name) = declared_name(&definition.node.declarator) else { return Ok(()) };
                let body = Body::new(definition, false);
                self.note_uses(&body.facts);
                if self.file.bodies.insert(&name.node.name, body).is_some() {
                    return refuse(
                        self.span(name),
                        format!("`{}` is defined twice", name.node.name),
                    );
                }
            }
            ExternalDeclaration::Declaration(Node { node: declaration, .. }) => {
                let storage = Specifiers::of_declaration(&declaration.specifiers).storage;
                for Node { node: item, .. } in &declaration.declarators {
                    let Some(name) = declared_name(&item.declarator) else { continue };
                    if let Some(initialiser) = &item.initializer {
                        self.note_uses(&Facts::of_initialiser(
                            &initialiser.node,
                            &initialiser.span,
                        ));
                        self.file.definitions.insert(&name.node.name, Some(initialiser));
                    } else if storage != Some(&Class::Extern) {
                        self.file.definitions.entry(&name.node.name).or_default();
                    }
                }
            }
            ExternalDeclaration::StaticAssert(_) => {}
        }
        Ok(())
    }

    fn note_uses(&mut self, facts: &Facts<'a>) {
        self.file.changed.extend(facts.assigned.iter().chain(&facts.addressed));
        self.file.used.extend(&facts.used);
    }

    fn file_declaration(
        &mut self,
        specifiers: &'a [Node<ast::DeclarationSpecifier>],
        declarators: Vec<&'a Node<ast::Declarator>>,
    ) -> Result<()> {
        let specifiers = Specifiers::of_declaration(specifiers);
        let base = self.base_type(&specifiers);
        if base.as_ref().is_err_and(|error| *error == Error::Stopped) {
            return Err(Error::Stopped);
        }
        for declarator in declarators {
            // These run without being called.
            self.forbid(
                specifiers.attributes_of(Some(declarator)),
                &["constructor", "destructor"],
            )?;
            let Some(name) = declared_name(declarator) else { continue };
            let name = name.node.name.as_str();
            let declared = base.clone().and_then(|base| {
                if specifiers.storage == Some(&Class::Typedef) {
                    self.forbid(specifiers.attributes_of(Some(declarator)), &["aligned"])?;
                }
                self.declared(&specifiers, base, Some(declarator))
            });
            let symbol = match (declared, specifiers.storage) {
                (Err(Error::Stopped), _) => return Err(Error::Stopped),
                (Err(error), _) => Symbol::Broken(error),
                (Ok(declared), Some(Class::Typedef)) => Symbol::Typedef(declared.ty),
                (Ok(declared), _) => self.linked(name, declared.ty, &specifiers, declarator),
            };
            self.file.names.symbols.insert(name, symbol);
        }
        Ok(())
    }

    /// Declares a function or a global variable, perhaps not for the first time.
    pub(super) fn linked(
        &mut self,
        name: &'a str,
        ty: Type,
        specifiers: &Specifiers<'a>,
        declarator: &'a Node<ast::Declarator>,
    ) -> Symbol {
        let span = declared_name(declarator).map_or(self.frame.span, |name| self.span(name));
        let symbol = match (self.file.linked.get(name).cloned(), ty) {
            (Some(Symbol::Function(id)), Type::Function(signature)) => {
                if signature.parameters.is_some() {
                    self.functions[id].signature = signature;
                }
                Symbol::Function(id)
            }
            (_, Type::Function(signature)) => Symbol::Function(self.add_function(name, signature)),
            (Some(Symbol::Global(id)), ty) => {
                if matches!(self.file.globals[id].ty, Type::Array(_, None)) {
                    self.file.globals[id].ty = ty;
                }
                Symbol::Global(id)
            }
            (_, ty) => {
                Symbol::Global(self.file.globals.push(Global { name, ty, span, object: None }))
            }
        };
        if let Symbol::Function(id) = symbol {
            let mut attributes = specifiers.attributes_of(Some(declarator));
            self.functions[id].is_noreturn |=
                specifiers.is_noreturn || attributes.any(|a| attribute_name(a) == "noreturn");
        }
        self.file.linked.insert(name, symbol.clone());
        symbol
    }

    fn add_function(&mut self, name: &'a str, signature: Rc<Signature>) -> FunctionId {
        let body = self.file.bodies.get(name).cloned();
        self.functions.push(Function::new(name, signature, body))
    }

    /// The function of this name, which is declared to return `returns` if nothing declares it.
    pub(super) fn function_named(&mut self, name: &'a str, returns: Type) -> FunctionId {
        if let Some(Symbol::Function(id)) = self.file.linked.get(name) {
            return *id;
        }
        let id = self.add_function(name, Signature { returns, parameters: None }.into());
        self.file.linked.insert(name, Symbol::Function(id));
        id
    }

    /// The object of a global variable, which is made and initialised at its first use.
    pub(super) fn global_object(&mut self, id: GlobalId) -> Result<ObjectId> {
        let Global { name, ref ty, span, object } = self.file.globals[id];
        if let Some(object) = object {
            return Ok(object);
        }
        let definition = self.file.definitions.get(name).copied();
        let ty = match (ty, definition) {
            (Type::Array(element, None), Some(None)) => {
                Type::clone(element).array(Some(Term::Const(1)))
            }
            _ => ty.clone(),
        };
        let frame = std::mem::take(&mut self.frame);
        let object = self.object(Label::Source(name.into()), ty, Storage::Static, span);
        self.file.globals[id].object = Some(object);
        let started = match definition {
            Some(initialiser) => {
                self.start_static(object, initialiser, self.file.changed.contains(name))
            }
            None => {
                self.at_start(|this| this.start_foreign(object, name, span));
                Ok(())
            }
        };
        self.frame = frame;
        started.map(|()| object)
    }

    /// A variable that is defined in some other file may hold anything.
    fn start_foreign(&mut self, object: ObjectId, name: &str, span: Span) {
        self.make_arbitrary(object, InputKind::Uninitialised, span);
        if matches!(self.program.objects[object].ty, Type::Array(_, None)) {
            self.assume_globally(format!("that every access to `{name}` is within its bounds"));
        }
    }
}
