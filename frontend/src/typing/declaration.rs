//! Declarations inside a function.

use lang_c::ast::{self, StorageClassSpecifier as Class};
use lang_c::span::Node;

use super::Checker;
use super::declarator::{Declared, Lengths, assembler_name, declares_constant};
use super::scope::Symbol;
use super::specifiers::Specifiers;
use crate::cfg::InputKind;
use crate::typed::{Naming, ObjectId, Statement, Storage, Type};
use crate::{Result, Span, refuse};

impl<'a> Checker<'a> {
    pub(super) fn declaration(
        &mut self,
        declaration: &'a ast::Declaration,
        statements: &mut Vec<Statement>,
    ) -> Result<()> {
        let specifiers = Specifiers::of_declaration(&declaration.specifiers);
        if declaration.declarators.is_empty() {
            self.forward_declaration(&specifiers);
        }
        let first = declaration.declarators.first().and_then(|own| own.node.initializer.as_ref());
        let base = match first.map(|own| &own.node) {
            Some(ast::Initializer::Expression(value)) if specifiers.is_auto() => {
                self.value(value)?.ty
            }
            _ => self.base_type(&specifiers)?,
        };
        for item in &declaration.declarators {
            self.spend(self.span(item))?;
            let ast::InitDeclarator { declarator, initializer } = &item.node;
            let is_static = matches!(specifiers.storage, Some(Class::Static | Class::Extern));
            let is_constant = is_static || initializer.is_some();
            let lengths = if is_constant { Lengths::Constant } else { Lengths::Checked };
            let Declared { name, span, ty } =
                self.declared(&specifiers, base.clone(), Some(declarator), lengths)?;
            statements.append(&mut self.frame.lengths);
            let Some(name) = name else { continue };
            let symbol = match (specifiers.storage, &ty) {
                (Some(Class::Typedef), _) => Symbol::Typedef(ty),
                (Some(Class::Extern), _) | (_, Type::Function(_)) => {
                    self.linked(name, ty, &specifiers, declarator)?
                }
                _ if matches!(self.names().symbols.get(name), Some(Symbol::Object(_))) => {
                    return refuse(span, format!("`{name}` is declared twice in the same block"));
                }
                _ if is_static && assembler_name(declarator).is_some() => {
                    return refuse(span, "an `asm` label on a local variable is not supported");
                }
                _ if is_static => {
                    let naming = Naming::Source(name.into());
                    let object = self.new_object(naming, ty, Storage::Static, span);
                    self.bind(name, object);
                    self.object(object).is_constant =
                        declares_constant(&declarator.node, specifiers.is_const);
                    self.start_static(object, specifiers.is_const, initializer.as_ref())?;
                    continue;
                }
                _ => {
                    let object = self.local(Naming::Source(name.into()), ty, span);
                    self.bind(name, object);
                    statements.extend(self.start_automatic(object, specifiers.is_const, item)?);
                    continue;
                }
            };
            self.names().symbols.insert(name, symbol);
        }
        statements.append(&mut self.frame.lengths);
        Ok(())
    }

    pub(super) fn static_assertion(
        &mut self,
        assertion: &'a Node<ast::StaticAssert>,
    ) -> Result<()> {
        if self.constant(&assertion.node.expression)? == 0 {
            return refuse(self.span(assertion), "this static assertion fails");
        }
        Ok(())
    }

    fn start_automatic(
        &mut self,
        object: ObjectId,
        is_const: bool,
        item: &'a Node<ast::InitDeclarator>,
    ) -> Result<Vec<Statement>> {
        let uninitialised = Statement::Arbitrary(object, InputKind::Uninitialised);
        let Some(initialiser) = &item.node.initializer else {
            self.require_complete(object)?;
            return Ok(vec![uninitialised]);
        };
        self.frame.unborn.push(object);
        let mut statements = self.initialise(object, initialiser, self.span(item))?;
        if self.frame.unborn.pop_if(|last| *last == object).is_none() {
            statements.insert(0, uninitialised);
            self.object(object).is_assigned = true;
        }
        self.note_constant(object, is_const, &statements);
        Ok(statements)
    }

    /// Gives a static or global variable its first value.
    pub(super) fn start_static(
        &mut self,
        object: ObjectId,
        is_const: bool,
        initialiser: Option<&'a Node<ast::Initializer>>,
    ) -> Result<()> {
        let span = self.object(object).span;
        let outer = std::mem::replace(&mut self.frame.is_static, true);
        let statements = match initialiser {
            Some(initialiser) => self.initialise(object, initialiser, span),
            None => {
                let zero = Statement::Zero(self.variable(object, span));
                self.require_complete(object).map(|()| vec![zero])
            }
        };
        self.frame.is_static = outer;
        let statements = statements?;
        self.note_constant(object, is_const, &statements);
        self.program.initialisers.insert(object, Ok(statements));
        Ok(())
    }

    /// Lets `const int n = 9` serve where C asks for a constant, as it does in clang.
    fn note_constant(&mut self, object: ObjectId, is_const: bool, statements: &[Statement]) {
        if let (true, [Statement::Initialise(_, value)]) = (is_const, statements)
            && self.object(object).ty.integer().is_some()
            && let Some(value) = self.required_constant(value)
        {
            self.file.constants.insert(object, value);
        }
    }

    pub(super) fn require_complete(&self, object: ObjectId) -> Result<()> {
        let object = &self.program.symbols.objects[object];
        match &object.ty {
            Type::Void => refuse(object.span, "a variable cannot be `void`"),
            ty => self.size_of(ty, object.span).map(drop),
        }
    }

    /// Marks the variables that are in scope at a label but not at a jump to it.
    pub(super) fn note_bypassed(&mut self) -> Result<()> {
        for (label, mut from, span) in std::mem::take(&mut self.frame.jumps) {
            let mut to = self.program.labels[label].scope;
            while let Some(later) = from.max(to).filter(|_| from != to) {
                self.spend(span)?;
                let declaration = &self.program.symbols.declarations[later];
                let (object, previous) = (declaration.object, declaration.previous);
                if from > to {
                    from = previous;
                } else {
                    to = previous;
                    self.bypass(object, span)?;
                }
            }
        }
        Ok(())
    }

    fn bypass(&mut self, object: ObjectId, jump: Span) -> Result<()> {
        let Storage::Automatic(block) = self.object(object).storage else { return Ok(()) };
        if self.object(object).ty.has_variable_length() {
            return refuse(jump, "this jumps into the scope of a variable-length array");
        }
        self.object(object).is_assigned = true;
        let locals = self.program.locals.entry(block).or_default();
        if let Ok(position) = locals.binary_search_by_key(&object, |local| local.object) {
            locals[position].is_bypassed = true;
        }
        Ok(())
    }
}
