//! The type at the start of a declaration, with the structs, unions and enums that it defines.

use lang_c::ast::{self, DeclarationSpecifier, SpecifierQualifier, TypeSpecifier};
use lang_c::span::Node;

use super::Checker;
use super::scope::Symbol;
use crate::cfg::{FloatType, IntType};
use crate::read::AUTO_TYPE;
use crate::typed::{Member, Opaque, RecordId, Type};
use crate::{DataModel, Result, Span, limits, refuse};

/// The specifiers of a declaration, sorted by kind.
#[derive(Default)]
pub(super) struct Specifiers<'a> {
    types: Vec<&'a Node<TypeSpecifier>>,
    pub storage: Option<&'a ast::StorageClassSpecifier>,
    pub is_const: bool,
    pub attributes: Vec<&'a Node<String>>,
    pub is_noreturn: bool,
    pub is_inline: bool,
}

impl<'a> Specifiers<'a> {
    pub(super) fn of_declaration(specifiers: &'a [Node<DeclarationSpecifier>]) -> Self {
        let mut sorted = Specifiers::default();
        for specifier in specifiers {
            match &specifier.node {
                DeclarationSpecifier::TypeSpecifier(ty) => sorted.types.push(ty),
                DeclarationSpecifier::TypeQualifier(qualifier) => sorted.qualify(qualifier),
                DeclarationSpecifier::Extension(all) => sorted.attributes.extend(attributes(all)),
                DeclarationSpecifier::StorageClass(class) => {
                    if class.node != ast::StorageClassSpecifier::ThreadLocal {
                        sorted.storage = Some(&class.node);
                    }
                }
                DeclarationSpecifier::Function(kind) => {
                    sorted.is_noreturn |= kind.node == ast::FunctionSpecifier::Noreturn;
                    sorted.is_inline |= kind.node == ast::FunctionSpecifier::Inline;
                }
                DeclarationSpecifier::Alignment(_) => {}
            }
        }
        sorted
    }

    pub(super) fn of_type(specifiers: &'a [Node<SpecifierQualifier>]) -> Self {
        let mut sorted = Specifiers::default();
        for specifier in specifiers {
            match &specifier.node {
                SpecifierQualifier::TypeSpecifier(ty) => sorted.types.push(ty),
                SpecifierQualifier::TypeQualifier(qualifier) => sorted.qualify(qualifier),
                SpecifierQualifier::Extension(all) => sorted.attributes.extend(attributes(all)),
            }
        }
        sorted
    }

    pub(super) fn typedef(&self) -> Option<&'a str> {
        self.types.iter().find_map(|ty| match &ty.node {
            TypeSpecifier::TypedefName(name) => Some(name.node.name.as_str()),
            _ => None,
        })
    }

    /// Whether the type is that of the initialiser.
    pub(super) fn is_auto(&self) -> bool {
        self.types.iter().any(|ty| match &ty.node {
            TypeSpecifier::TypeOf(Node { node: ast::TypeOf::Expression(of), .. }) => {
                matches!(&of.node, ast::Expression::Identifier(name) if name.node.name == AUTO_TYPE)
            }
            _ => false,
        })
    }

    pub(super) fn is_void(&self) -> bool {
        self.types.iter().any(|ty| ty.node == TypeSpecifier::Void)
    }

    fn qualify(&mut self, qualifier: &Node<ast::TypeQualifier>) {
        self.is_const |= qualifier.node == ast::TypeQualifier::Const;
    }

    /// The attributes of one of the names declared.
    pub(super) fn attributes_of(
        &self,
        declarator: Option<&'a Node<ast::Declarator>>,
    ) -> impl Iterator<Item = &'a Node<String>> {
        let own = declarator.into_iter().flat_map(|d| attributes(&d.node.extensions));
        self.attributes.iter().copied().chain(own)
    }
}

fn attributes(extensions: &[Node<ast::Extension>]) -> impl Iterator<Item = &Node<String>> {
    extensions.iter().filter_map(|extension| match &extension.node {
        ast::Extension::Attribute(attribute) => Some(&attribute.name),
        _ => None,
    })
}

fn is_union(kind: &Node<ast::StructKind>) -> bool {
    kind.node == ast::StructKind::Union
}

/// The name of an attribute, which may be written with underscores around it.
pub(super) fn attribute_name(attribute: &Node<String>) -> &str {
    attribute.node.trim_matches('_')
}

impl<'a> Checker<'a> {
    /// Refuses the attributes that are among `names`.
    pub(super) fn forbid(
        &self,
        mut attributes: impl Iterator<Item = &'a Node<String>>,
        names: &[&str],
    ) -> Result<()> {
        attributes.find(|a| names.contains(&attribute_name(a))).map_or(Ok(()), |attribute| {
            let message = format!("the attribute `{}` is not supported", attribute_name(attribute));
            refuse(self.span(attribute), message)
        })
    }

    pub(super) fn base_type(&mut self, specifiers: &Specifiers<'a>) -> Result<Type> {
        use TypeSpecifier::*;
        for specifier in &specifiers.types {
            let span = self.span(specifier);
            return match &specifier.node {
                Struct(record) => self.record(record, specifiers),
                Enum(enumeration) => {
                    self.forbid(specifiers.attributes.iter().copied(), &["packed"])?;
                    self.enumeration(&enumeration.node)
                }
                TypedefName(name) => self.typedef(&name.node.name, span),
                Atomic(inner) => self.type_name(inner),
                TypeOf(of) => match &of.node {
                    ast::TypeOf::Expression(expression) => {
                        let (ty, effects) = self.type_of(expression, Type::has_variable_length)?;
                        self.frame.lengths.extend(effects);
                        Ok(ty)
                    }
                    ast::TypeOf::Type(name) => self.type_name(name),
                },
                TS18661Float(float) => Ok(Type::Opaque(Opaque::float(float.width as i128 / 8))),
                _ => continue,
            };
        }
        let count = |word| specifiers.types.iter().filter(|s| s.node == word).count();
        let has = |word| count(word) > 0;
        let float = match () {
            _ if has(Float) => Some(Type::Float(FloatType::Single)),
            _ if has(Double) && has(Long) => Some(Type::Opaque(self.long_double())),
            _ => (has(Double) || has(Complex)).then_some(Type::Float(FloatType::Double)),
        };
        match float {
            Some(part) if has(Complex) => {
                let size = 2 * self.size_of(&part, Span::default())?.constant().unwrap_or(0);
                return Ok(Type::Opaque(Opaque { what: "complex arithmetic", size }));
            }
            Some(ty) => return Ok(ty),
            None => {}
        }
        let bits = match count(Long) {
            _ if has(Void) => return Ok(Type::Void),
            _ if has(Bool) => return Ok(Type::Bool),
            _ if has(Char) => 8,
            _ if has(Short) => 16,
            0 => 32,
            1 => self.options.data_model.pointer_bits() as u8,
            2 => 64,
            _ => 128,
        };
        Ok(Type::Int(if has(Unsigned) { IntType::Unsigned(bits) } else { IntType::Signed(bits) }))
    }

    pub(super) fn long_double(&self) -> Opaque {
        Opaque::float(if self.options.data_model == DataModel::Ilp32 { 12 } else { 16 })
    }

    fn typedef(&self, name: &str, span: Span) -> Result<Type> {
        match self.lookup(name) {
            Some(Symbol::Typedef(ty)) => Ok(ty.clone()),
            Some(Symbol::Broken(error)) => Err(error.clone()),
            None if name == "__builtin_va_list" => {
                let size = if self.options.data_model == DataModel::Ilp32 { 4 } else { 24 };
                Ok(Type::Opaque(Opaque { what: "a variable argument list", size }))
            }
            _ => Err(self.undeclared(name, span)),
        }
    }

    fn record(&mut self, node: &'a Node<ast::StructType>, outer: &Specifiers<'a>) -> Result<Type> {
        let ast::StructType { kind, identifier, declarations } = &node.node;
        let tag = identifier.as_ref().map(|tag| tag.node.name.as_str());
        let known = tag.and_then(|tag| match declarations {
            Some(_) => self.names().tags.get(tag).cloned(),
            None => self.lookup_tag(tag).cloned(),
        });
        let id = match known {
            Some(Type::Record(id)) => id,
            _ => self.declare_record(kind, tag),
        };
        if let Some(declarations) = declarations {
            let members = self.members(declarations)?;
            let (name, is_union) = (self.types().records[id].name.clone(), is_union(kind));
            if !self.file.own.records.insert(id) {
                return refuse(self.span(node), format!("`{name}` is defined twice"));
            }
            let is_known = self.types().records[id].size.is_some();
            let own =
                if is_known { self.program.symbols.types.declare(name, is_union) } else { id };
            self.define_record(own, members, outer, self.span(node))?;
            return Ok(Type::Record(self.linked_record(tag, id, own)));
        }
        Ok(Type::Record(id))
    }

    fn declare_record(&mut self, kind: &Node<ast::StructKind>, tag: Option<&'a str>) -> RecordId {
        let keyword = if is_union(kind) { "union" } else { "struct" };
        let name = format!("{keyword} {}", tag.unwrap_or("{...}"));
        let id = self.record_named(name, tag, is_union(kind));
        self.names().tags.extend(tag.map(|tag| (tag, Type::Record(id))));
        id
    }

    /// `struct tag;` alone, which hides any outer type with that tag.
    pub(super) fn forward_declaration(&mut self, specifiers: &Specifiers<'a>) {
        if let [Node { node: TypeSpecifier::Struct(node), .. }] = specifiers.types[..]
            && let ast::StructType { identifier: Some(tag), declarations: None, kind } = &node.node
            && !self.names().tags.contains_key(tag.node.name.as_str())
        {
            self.declare_record(kind, Some(&tag.node.name));
        }
    }

    fn define_record(
        &mut self,
        id: RecordId,
        members: Vec<Member>,
        specifiers: &Specifiers<'a>,
        span: Span,
    ) -> Result<()> {
        self.forbid(specifiers.attributes.iter().copied(), &["aligned"])?;
        if members.iter().map(|m| self.types().scalars(&m.ty)).sum::<usize>() > limits::MAX_SCALARS
        {
            return Err(limits::exceeded(span, limits::MAX_SCALARS, "fields in one type"));
        }
        if members.iter().map(|member| member.size).sum::<i128>() > limits::MAX_TYPE_BYTES {
            return refuse(span, "this type is too large");
        }
        let is_packed = specifiers.attributes.iter().any(|a| attribute_name(a) == "packed");
        self.program.symbols.types.define(id, members, is_packed);
        Ok(())
    }

    fn members(&mut self, declarations: &'a [Node<ast::StructDeclaration>]) -> Result<Vec<Member>> {
        let mut members = Vec::new();
        for declaration in declarations {
            let ast::StructDeclaration::Field(field) = &declaration.node else { continue };
            let specifiers = Specifiers::of_type(&field.node.specifiers);
            let base = self.base_type(&specifiers)?;
            let is_anonymous = specifiers.types.iter().any(
                |ty| matches!(&ty.node, TypeSpecifier::Struct(s) if s.node.identifier.is_none()),
            );
            if field.node.declarators.is_empty() && is_anonymous {
                members.push(self.member_of(None, base.clone(), None, self.span(field))?);
            }
            for member in &field.node.declarators {
                let ast::StructDeclarator { declarator, bit_width } = &member.node;
                self.forbid(specifiers.attributes_of(declarator.as_ref()), &["aligned"])?;
                self.forbid(Specifiers::default().attributes_of(declarator.as_ref()), &["packed"])?;
                let declared =
                    self.declared_member(&specifiers, base.clone(), declarator.as_ref())?;
                let width = bit_width.as_ref().map(|width| self.constant(width)).transpose()?;
                members.push(self.member_of(
                    declared.name,
                    declared.ty,
                    width,
                    self.span(member),
                )?);
            }
        }
        // A last member of length 0 is gcc's older spelling of a flexible array.
        if let Some(Member { ty: Type::Array(_, length), size: 0, .. }) = members.last_mut() {
            *length = None;
        }
        Ok(members)
    }

    fn member_of(
        &self,
        name: Option<&str>,
        ty: Type,
        width: Option<i128>,
        span: Span,
    ) -> Result<Member> {
        let size = match &ty {
            Type::Array(_, None) => Some(0),
            Type::Void | Type::Function(_) => None,
            _ => self.size_of(&ty, span)?.constant(),
        };
        let Some(size) = size else { return refuse(span, "a member must have a fixed size") };
        let widest = ty.integer().and_then(IntType::bits).map_or(-1, i128::from).min(64);
        if width.is_some_and(|width| width < i128::from(name.is_some()) || width > widest) {
            return refuse(span, "this bit-field has an impossible width");
        }
        Ok(Member { name: name.map(Into::into), ty, width: width.map(|width| width as u8), size })
    }

    /// As in gcc, an enum is unsigned unless it has a negative value.
    fn enumeration(&mut self, enumeration: &'a ast::EnumType) -> Result<Type> {
        let tag = enumeration.identifier.as_ref().map(|tag| tag.node.name.as_str());
        let candidates =
            [IntType::Unsigned(32), IntType::INT, IntType::Unsigned(64), IntType::Signed(64)];
        if enumeration.enumerators.is_empty() {
            let known = tag.and_then(|tag| self.lookup_tag(tag)).cloned();
            return Ok(known.unwrap_or(Type::Int(candidates[0])));
        }
        let (mut next, mut least, mut greatest) = (0, 0, 0);
        let mut ty = candidates[0];
        for enumerator in &enumeration.enumerators {
            let value = match &enumerator.node.expression {
                Some(expression) => self.constant(expression)?,
                None => next,
            };
            (next, least, greatest) = (value + 1, least.min(value), greatest.max(value));
            match candidates.iter().find(|ty| ty.contains(least) && ty.contains(greatest)) {
                Some(wide_enough) => ty = *wide_enough,
                None => return refuse(self.span(enumerator), "no type can hold this enum"),
            }
            let own = if IntType::INT.contains(value) { IntType::INT } else { ty };
            let name = &enumerator.node.identifier.node.name;
            self.names().symbols.insert(name, Symbol::Enumerator(value, own));
        }
        self.names().tags.extend(tag.map(|tag| (tag, Type::Int(ty))));
        Ok(Type::Int(ty))
    }
}
