//! Declarators: the pointers, arrays and parameter lists around a declared name.

use std::sync::Arc;

use lang_c::ast::{self, ArraySize, DeclaratorKind, DerivedDeclarator};
use lang_c::span::Node;

use super::specifiers::Specifiers;
use super::{Checker, Expression};
use crate::typed::{Length, Naming, Parameter, Signature, Statement, Type};
use crate::{Error, Result, Span, limits, refuse};

/// The attributes that would change what a declaration means.
const MEANINGFUL_ATTRIBUTES: &[&str] = &["mode", "vector_size", "cleanup", "alias", "weakref"];

pub(super) struct Declared<'a> {
    pub name: Option<&'a str>,
    pub span: Span,
    pub ty: Type,
}

/// A parameter of a function definition, in either style.
pub(super) struct ParameterSyntax<'a> {
    pub specifiers: Specifiers<'a>,
    pub declarator: Option<&'a Node<ast::Declarator>>,
    /// The name of an old-style parameter that has no declaration.
    pub bare_name: Option<&'a Node<ast::Identifier>>,
}

pub(super) fn declared_name(declarator: &Node<ast::Declarator>) -> Option<&Node<ast::Identifier>> {
    match &declarator.node.kind.node {
        DeclaratorKind::Abstract => None,
        DeclaratorKind::Identifier(name) => Some(name),
        DeclaratorKind::Declarator(inner) => declared_name(inner),
    }
}

/// The `name` of `__asm__("name")`, which is the last piece where there are several.
pub(super) fn assembler_name(declarator: &Node<ast::Declarator>) -> Option<&str> {
    declarator.node.extensions.iter().find_map(|extension| match &extension.node {
        ast::Extension::AsmLabel(label) => Some(label.node.last()?.trim_matches('"')),
        _ => None,
    })
}

/// The parts of a declarator in the order in which they apply to the base type.
fn derivations(declarator: Option<&Node<ast::Declarator>>) -> Vec<&Node<DerivedDeclarator>> {
    let mut all = Vec::new();
    let mut next = declarator;
    while let Some(Node { node: declarator, .. }) = next {
        let is_prefix = |part: &&Node<_>| matches!(part.node, DerivedDeclarator::Pointer(_));
        all.extend(declarator.derived.iter().filter(is_prefix));
        all.extend(declarator.derived.iter().filter(|part| !is_prefix(part)).rev());
        next = match &declarator.kind.node {
            DeclaratorKind::Declarator(inner) => Some(inner),
            _ => None,
        };
    }
    all
}

/// The parameters of a function definition. `(void)` gives none.
pub(super) fn parameters_of(function: &ast::FunctionDefinition) -> Vec<ParameterSyntax<'_>> {
    match derivations(Some(&function.declarator)).last().map(|last| &last.node) {
        Some(DerivedDeclarator::Function(list)) => listed_parameters(&list.node),
        Some(DerivedDeclarator::KRFunction(names)) => {
            names.iter().map(|name| old_style_parameter(function, name)).collect()
        }
        _ => Vec::new(),
    }
}

/// The names that a prototype or a definition gives to its parameters; empty where it gives none.
pub(super) fn parameter_names<'a>(function: &'a Node<ast::Declarator>) -> Vec<&'a str> {
    let spelt = |name: Option<&'a Node<ast::Identifier>>| name.map_or("", |name| &name.node.name);
    match derivations(Some(function)).last().map(|last| &last.node) {
        Some(DerivedDeclarator::Function(list)) => {
            let parameters = listed_parameters(&list.node).into_iter();
            parameters.map(|each| spelt(each.declarator.and_then(declared_name))).collect()
        }
        Some(DerivedDeclarator::KRFunction(names)) => names.iter().map(Some).map(spelt).collect(),
        _ => Vec::new(),
    }
}

/// Whether a function has a prototype without `...`.
pub(super) fn takes_no_more(function: &ast::FunctionDefinition) -> bool {
    matches!(derivations(Some(&function.declarator)).last().map(|last| &last.node),
        Some(DerivedDeclarator::Function(list)) if list.node.ellipsis == ast::Ellipsis::None)
}

fn listed_parameters(list: &ast::FunctionDeclarator) -> Vec<ParameterSyntax<'_>> {
    let parameters = list.parameters.iter().map(|parameter| ParameterSyntax {
        specifiers: Specifiers::of_declaration(&parameter.node.specifiers),
        declarator: parameter.node.declarator.as_ref(),
        bare_name: None,
    });
    parameters.filter(|p| p.declarator.is_some() || !p.specifiers.is_void()).collect()
}

fn old_style_parameter<'a>(
    function: &'a ast::FunctionDefinition,
    name: &'a Node<ast::Identifier>,
) -> ParameterSyntax<'a> {
    for Node { node: declaration, .. } in &function.declarations {
        let mut declarators = declaration.declarators.iter().map(|d| &d.node.declarator);
        let declarator =
            declarators.find(|d| declared_name(d).is_some_and(|n| n.node == name.node));
        if declarator.is_some() {
            let specifiers = Specifiers::of_declaration(&declaration.specifiers);
            return ParameterSyntax { specifiers, declarator, bare_name: None };
        }
    }
    ParameterSyntax { specifiers: Specifiers::default(), declarator: None, bare_name: Some(name) }
}

/// How the length of an array is to be taken.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lengths {
    /// It must be positive.
    Checked,
    /// As for a static array, or one with an initialiser.
    Constant,
    /// As in a parameter, where the outermost says nothing and may be zero.
    OfParameter,
    /// As in a prototype, where it may name parameters that are not in scope.
    Ignored,
}

impl<'a> Checker<'a> {
    pub(super) fn type_name(&mut self, name: &'a Node<ast::TypeName>) -> Result<Type> {
        let specifiers = Specifiers::of_type(&name.node.specifiers);
        let base = self.base_type(&specifiers)?;
        Ok(self.declared(&specifiers, base, name.node.declarator.as_ref(), Lengths::Checked)?.ty)
    }

    pub(super) fn declared(
        &mut self,
        specifiers: &Specifiers<'a>,
        base: Type,
        declarator: Option<&'a Node<ast::Declarator>>,
        lengths: Lengths,
    ) -> Result<Declared<'a>> {
        self.forbid(specifiers.attributes_of(declarator), MEANINGFUL_ATTRIBUTES)?;
        self.derive(base, declarator, lengths)
    }

    pub(super) fn declared_member(
        &mut self,
        specifiers: &Specifiers<'a>,
        base: Type,
        declarator: Option<&'a Node<ast::Declarator>>,
    ) -> Result<Declared<'a>> {
        self.declared(specifiers, base, declarator, Lengths::Constant)
    }

    /// A parameter with the type as it is written, so an array is not yet a pointer.
    pub(super) fn parameter(
        &mut self,
        syntax: &ParameterSyntax<'a>,
        lengths: Lengths,
    ) -> Result<Declared<'a>> {
        let base = self.base_type(&syntax.specifiers)?;
        let declared = self.derive(base, syntax.declarator, lengths)?;
        Ok(match syntax.bare_name {
            Some(name) => {
                Declared { name: Some(&name.node.name), span: self.span(name), ..declared }
            }
            None => declared,
        })
    }

    fn derive(
        &mut self,
        mut ty: Type,
        declarator: Option<&'a Node<ast::Declarator>>,
        lengths: Lengths,
    ) -> Result<Declared<'a>> {
        let identifier = declarator.and_then(declared_name);
        let name = identifier.map(|name| name.node.name.as_str());
        let span = identifier.map(|name| self.span(name)).or(declarator.map(|own| self.span(own)));
        let span = span.unwrap_or_default();
        for part in derivations(declarator) {
            ty = match &part.node {
                DerivedDeclarator::Pointer(_) | DerivedDeclarator::Block(_) => ty.pointer(),
                DerivedDeclarator::Array(array) => {
                    self.array_type(ty, &array.node.size, name, lengths, self.span(part))?
                }
                DerivedDeclarator::Function(list) => {
                    let parameters = listed_parameters(&list.node);
                    let parameters = parameters.iter().map(|p| self.prototype_parameter(p));
                    let parameters = Some(parameters.collect::<Result<_>>()?);
                    Type::Function(Arc::new(Signature { returns: ty, parameters }))
                }
                DerivedDeclarator::KRFunction(_) => {
                    Type::Function(Arc::new(Signature { returns: ty, parameters: None }))
                }
            };
        }
        Ok(Declared { name, span, ty })
    }

    fn prototype_parameter(&mut self, syntax: &ParameterSyntax<'a>) -> Result<Parameter> {
        let ty = adjusted(self.parameter(syntax, Lengths::Ignored)?.ty);
        let is_flat = matches!(&ty, Type::Pointer(to) if !matches!(**to, Type::Pointer(_)));
        let is_direct = !derivations(syntax.declarator).is_empty();
        Ok(Parameter { ty, reads_only: syntax.specifiers.is_const && is_flat && is_direct })
    }

    fn array_type(
        &mut self,
        element: Type,
        size: &'a ArraySize,
        name: Option<&str>,
        lengths: Lengths,
        span: Span,
    ) -> Result<Type> {
        let length = match size {
            ArraySize::Unknown | ArraySize::VariableUnknown => None,
            ArraySize::VariableExpression(length) | ArraySize::StaticExpression(length) => {
                match lengths {
                    Lengths::Ignored => match self.constant(length) {
                        Ok(length) => Some(Length::Const(length)),
                        Err(Error::Refused(_)) => None,
                        Err(other) => return Err(other),
                    },
                    _ => Some(self.array_length(length, name.unwrap_or("array"), lengths)?),
                }
            }
        };
        if matches!(element, Type::Void | Type::Function(_)) {
            return refuse(
                span,
                format!("an array cannot hold `{}`", self.types().spell(&element)),
            );
        }
        if lengths != Lengths::Ignored {
            self.size_of(&element, span)?;
        }
        let ty = element.array(length);
        if self.types().scalars(&ty) > limits::MAX_SCALARS {
            return Err(limits::exceeded(span, limits::MAX_SCALARS, "dimensions in one type"));
        }
        match self.types().size(&ty).and_then(|size| size.constant()) {
            Some(bytes) if bytes > limits::MAX_TYPE_BYTES => {
                refuse(span, "this array is too large")
            }
            _ => Ok(ty),
        }
    }

    /// A length that is not a constant goes to an object of its own.
    fn array_length(
        &mut self,
        size: &'a Expression,
        name: &str,
        lengths: Lengths,
    ) -> Result<Length> {
        let (value, span) = (self.integer(size)?, self.span(size));
        let is_constant = lengths == Lengths::Constant || self.block().is_none();
        match if is_constant { self.required_constant(&value) } else { self.literal_value(&value) }
        {
            Some(..0) => refuse(span, "the length of an array cannot be negative"),
            Some(length) => Ok(Length::Const(length)),
            None if self.block().is_none() => {
                refuse(span, "the length of a global array must be a constant")
            }
            None => {
                let object = self.local(Naming::LengthOf(name.into()), value.ty.clone(), span);
                let must_be_positive = lengths != Lengths::OfParameter;
                self.frame.lengths.push(Statement::Length { object, value, must_be_positive });
                Ok(Length::Read(object))
            }
        }
    }
}

/// The type that a parameter declared with this type has.
pub(super) fn adjusted(ty: Type) -> Type {
    match ty {
        Type::Array(element, _) => Type::Pointer(element),
        Type::Function(_) => ty.pointer(),
        _ => ty,
    }
}

/// Whether what is declared is `const`, or an array of such, given that of the type before it.
pub(super) fn declares_constant(declarator: &ast::Declarator, is_const: bool) -> bool {
    let says_const = |own: &Node<ast::PointerQualifier>| matches!(&own.node, ast::PointerQualifier::TypeQualifier(own) if own.node == ast::TypeQualifier::Const);
    let is_const = declarator.derived.iter().fold(is_const, |before, own| match &own.node {
        ast::DerivedDeclarator::Pointer(qualifiers) => qualifiers.iter().any(says_const),
        _ => before,
    });
    match &declarator.kind.node {
        ast::DeclaratorKind::Declarator(inner) => declares_constant(&inner.node, is_const),
        _ => is_const,
    }
}
