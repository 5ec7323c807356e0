//! Declarations inside a function.

use lang_c::ast::{self, StorageClassSpecifier as Class};
use lang_c::span::Node;

use super::declarator::Declared;
use super::facts::Facts;
use super::scope::Symbol;
use super::specifiers::Specifiers;
use super::{Lowerer, SyntaxId, refuse};
use crate::cfg::InputKind;
use crate::ir::{Label, ObjectId, Place, Storage, Term, Type};
use crate::{Result, Span};

impl<'a> Lowerer<'a> {
    pub(super) fn declaration(&mut self, declaration: &'a ast::Declaration) -> Result<()> {
        let specifiers = Specifiers::of_declaration(&declaration.specifiers);
        if declaration.declarators.is_empty() {
            self.forward_declaration(&specifiers);
        }
        let base = self.base_type(&specifiers)?;
        for item in &declaration.declarators {
            self.spend(self.span(item))?;
            let declarator = &item.node.declarator;
            let Declared { name, span, ty } =
                self.declared(&specifiers, base.clone(), Some(declarator))?;
            let Some(name) = name else { continue };
            let symbol = match (specifiers.storage, &ty) {
                (Some(Class::Typedef), _) => Symbol::Typedef(ty),
                (Some(Class::Extern), _) | (_, Type::Function(_)) => {
                    self.linked(name, ty, &specifiers, declarator)
                }
                _ if matches!(self.names().symbols.get(name), Some(Symbol::Object(_))) => {
                    return refuse(span, format!("`{name}` is declared twice in the same block"));
                }
                (Some(Class::Static), _) => Symbol::Object(self.static_local(name, ty, item)?),
                _ => Symbol::Object(self.automatic(name, ty, item, span)?),
            };
            if let Symbol::Object(object) = symbol {
                self.show(name, object);
            }
            self.names().symbols.insert(name, symbol);
        }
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

    fn automatic(
        &mut self,
        name: &'a str,
        ty: Type,
        item: &'a Node<ast::InitDeclarator>,
        span: Span,
    ) -> Result<ObjectId> {
        let object = self.variable(name, ty, span);
        let Some(initialiser) = &item.node.initializer else {
            self.require_complete(object, span)?;
            self.make_arbitrary(object, InputKind::Uninitialised, span);
            return Ok(object);
        };
        if Facts::of_initialiser(&initialiser.node, &initialiser.span).used.contains(name) {
            self.make_arbitrary(object, InputKind::Uninitialised, span);
        }
        let constant = self.initialise(object, initialiser, self.span(item))?;
        let can_be_bypassed = !self.frame.facts.gotos.is_empty() || self.frame.jumps.in_switch();
        if self.variables[object].is_fixed && !can_be_bypassed {
            self.variables[object].value = constant.map(Term::Const);
        }
        Ok(object)
    }

    fn static_local(
        &mut self,
        name: &'a str,
        ty: Type,
        item: &'a Node<ast::InitDeclarator>,
    ) -> Result<ObjectId> {
        if let Some(&object) = self.statics.get(&SyntaxId::of(item)) {
            return Ok(object);
        }
        let span = self.span(item);
        let object = self.object(Label::Source(name.into()), ty, Storage::Static, span);
        self.statics.insert(SyntaxId::of(item), object);
        self.names().symbols.insert(name, Symbol::Object(object));
        let may_change = self.frame.facts.may_change(name);
        self.start_static(object, item.node.initializer.as_ref(), may_change)?;
        Ok(object)
    }

    /// Gives a static or global variable its first value.
    pub(super) fn start_static(
        &mut self,
        object: ObjectId,
        initialiser: Option<&'a Node<ast::Initializer>>,
        may_change: bool,
    ) -> Result<()> {
        let span = self.program.objects[object].span;
        self.program.objects[object].call = None;
        let constant = self.at_start(|this| match initialiser {
            Some(initialiser) => this.initialise(object, initialiser, span),
            None => {
                this.require_complete(object, span)?;
                this.zero(Place::Object(object), span);
                Ok(Some(0))
            }
        })?;
        if !may_change && self.program.objects[object].ty.integer().is_some() {
            self.variables[object].value = constant.map(Term::Const);
        }
        Ok(())
    }

    pub(super) fn require_complete(&self, object: ObjectId, span: Span) -> Result<()> {
        match &self.program.objects[object].ty {
            Type::Void => refuse(span, "a variable cannot be `void`"),
            ty => self.size_of(ty, span).map(drop),
        }
    }
}
