//! Expressions by their form: names, members, subscripts, casts and `sizeof`.

use lang_c::ast::{self, BinaryOperator as Binary, UnaryOperator as Unary};

use super::scope::Symbol;
use super::{Checker, Expression};
use crate::cfg::ArithOp;
use crate::typed::{
    Expr, Field, Kind, Length, Lvalue, LvalueKind, Naming, ObjectId, Statement, Type,
};
use crate::{Result, Span, refuse};

/// An expression before it is known whether its value or its place is wanted.
pub(super) enum Operand {
    Place(Lvalue),
    Value(Expr),
}

impl<'a> Checker<'a> {
    pub(super) fn value(&mut self, expression: &'a Expression) -> Result<Expr> {
        let operand = self.operand(expression)?;
        Ok(self.load(operand))
    }

    pub(super) fn integer(&mut self, expression: &'a Expression) -> Result<Expr> {
        let value = self.value(expression)?;
        if value.ty.integer().is_some() { Ok(value) } else { self.expected("an integer", &value) }
    }

    pub(super) fn lvalue(&mut self, expression: &'a Expression) -> Result<Lvalue> {
        match self.operand(expression)? {
            Operand::Place(place) => Ok(place),
            Operand::Value(value) => {
                refuse(value.span, "expected a variable, an element or a member")
            }
        }
    }

    /// The type of the operand of `sizeof` or `typeof`, which runs only if that type passes `test`.
    pub(super) fn type_of(
        &mut self,
        expression: &'a Expression,
        test: impl Fn(&Type) -> bool,
    ) -> Result<(Type, Vec<Statement>)> {
        let (ty, value) = match self.operand(expression)? {
            Operand::Place(place) if !test(&place.ty) => return Ok((place.ty, Vec::new())),
            Operand::Place(place) => (place.ty.clone(), self.address_of(place)),
            Operand::Value(value) => (value.ty.clone(), value),
        };
        let effect = (test(&ty) && !is_idle(&value)).then_some(Statement::Effect(value));
        Ok((ty, effect.into_iter().collect()))
    }

    /// The value of an operand. An array gives a pointer to its start.
    fn load(&mut self, operand: Operand) -> Expr {
        let place = match operand {
            Operand::Value(value) => return value,
            Operand::Place(place) => place,
        };
        let span = place.span;
        match place.ty.clone() {
            Type::Array(element, _) => {
                self.address_of(place.index(Expr::int(0, span), Type::clone(&element)))
            }
            Type::Function(_) => self.address_of(place),
            ty => Expr::new(Kind::Load(place), ty, span),
        }
    }

    fn address_of(&mut self, place: Lvalue) -> Expr {
        if let Some(object) = place.object() {
            self.object(object).is_addressed = true;
            self.note_use(object, true);
        }
        let (ty, span) = (place.ty.clone().pointer(), place.span);
        Expr::new(Kind::Address(place), ty, span)
    }

    fn operand(&mut self, expression: &'a Expression) -> Result<Operand> {
        use ast::Expression::*;
        let span = self.span(expression);
        self.spend(span)?;
        let place = match &expression.node {
            Identifier(name) => return self.identifier(&name.node.name, span),
            StringLiteral(literal) => self.string(self.string_bytes(literal)?, span)?,
            Member(member) => self.member(&member.node)?,
            CompoundLiteral(literal) => self.compound_literal(&literal.node, span)?,
            UnaryOperator(e) if e.node.operator.node == Unary::Indirection => {
                let pointer = self.value(&e.node.operand)?;
                self.dereference(pointer)?
            }
            BinaryOperator(e) if e.node.operator.node == Binary::Index => {
                self.subscript(&e.node.lhs, &e.node.rhs, span)?
            }
            _ => return self.computed(expression, span).map(Operand::Value),
        };
        Ok(Operand::Place(Lvalue { span, ..place }))
    }

    /// The forms of expression that are never lvalues.
    fn computed(&mut self, expression: &'a Expression, span: Span) -> Result<Expr> {
        use ast::Expression::*;
        match &expression.node {
            Constant(constant) => self.literal(constant),
            Call(call) => self.call(&call.node, span),
            UnaryOperator(e) => self.unary(&e.node, span),
            BinaryOperator(e) => self.binary(&e.node, span),
            Conditional(e) => self.conditional(&e.node, span),
            Comma(parts) => {
                let parts: Result<Vec<_>> = parts.iter().map(|part| self.value(part)).collect();
                let mut parts = parts?;
                let last = parts.pop().unwrap_or(Expr::int(0, span));
                Ok(last.after(parts.into_iter().map(self::Statement::Effect).collect(), span))
            }
            Cast(cast) => {
                let (ty, lengths) = self.type_with_lengths(&cast.node.type_name)?;
                let value = match self.operand(&cast.node.expression)? {
                    // A row that is cast to a pointer may be used to walk on into the rows after it.
                    Operand::Place(
                        row @ Lvalue { kind: LvalueKind::Index(..), ty: Type::Array(..), .. },
                    ) => self.address_of(row),
                    operand => self.load(operand),
                };
                Ok(self.cast(value, &ty, span)?.after(lengths, span))
            }
            Statement(block) => self.statement_expression(block),
            _ => self.about_type(expression, span),
        }
    }

    /// A type, and the statements that find its lengths.
    fn type_with_lengths(
        &mut self,
        name: &'a lang_c::span::Node<ast::TypeName>,
    ) -> Result<(Type, Vec<Statement>)> {
        let outer = std::mem::take(&mut self.frame.lengths);
        let ty = self.type_name(name);
        Ok((ty?, std::mem::replace(&mut self.frame.lengths, outer)))
    }

    /// The forms of expression that are mainly about a type.
    fn about_type(&mut self, expression: &'a Expression, span: Span) -> Result<Expr> {
        use ast::Expression::{AlignOf, OffsetOf, SizeOfTy, SizeOfVal, VaArg};
        let (bytes, first) = match &expression.node {
            SizeOfTy(of) => {
                let (ty, lengths) = self.type_with_lengths(&of.node.0)?;
                (
                    self.size_of(&ty, span)?,
                    if has_variable_size(&ty) { lengths } else { Vec::new() },
                )
            }
            SizeOfVal(of) => {
                let (ty, effects) = self.type_of(&of.node.0, has_variable_size)?;
                (self.size_of(&ty, span)?, effects)
            }
            AlignOf(of) => {
                let (ty, _) = self.type_with_lengths(&of.node.0)?;
                (Length::Const(self.types().alignment(&ty)), Vec::new())
            }
            OffsetOf(of) => return self.offset_of(&of.node, span),
            VaArg(argument) => {
                let (ty, _) = self.type_with_lengths(&argument.node.type_name)?;
                let (holder, what) =
                    (self.local(Naming::Temporary, ty, span), "a variable argument list");
                let value = Operand::Place(self.variable(holder, span));
                return Ok(self.load(value).after(vec![Statement::Unmodelled(what, span)], span));
            }
            _ => return refuse(span, "`_Generic` is not supported"),
        };
        Ok(self.size(bytes, span).after(first, span))
    }

    fn size(&self, bytes: Length, span: Span) -> Expr {
        Expr::new(Kind::Size(bytes), Type::Int(self.types().size_t()), span)
    }

    pub(super) fn size_of(&self, ty: &Type, span: Span) -> Result<Length> {
        self.types().size(ty).map_or_else(
            || refuse(span, format!("the size of `{}` is not known here", self.types().spell(ty))),
            Ok,
        )
    }

    fn offset_of(&mut self, of: &'a ast::OffsetOfExpression, span: Span) -> Result<Expr> {
        let mut ty = self.type_name(&of.type_name)?;
        let (mut fixed, mut indexed) = (0, Vec::new());
        let base = ast::OffsetMember::Member(of.designator.node.base.clone());
        let steps = of.designator.node.members.iter().map(|step| Some(&step.node));
        for step in [None].into_iter().chain(steps) {
            if let (Some(ast::OffsetMember::Index(index)), Type::Array(element, _)) = (step, &ty) {
                let (size, index) = (self.size_of(element, span)?, self.integer(index)?);
                indexed.push(self.arithmetic(ArithOp::Mul, index, self.size(size, span), span)?);
                ty = Type::clone(element);
            } else if let ast::OffsetMember::Member(name) = step.unwrap_or(&base) {
                for (_, field) in self.member_path(&ty, &name.node.name, self.span(name))? {
                    (fixed, ty) = (fixed + field.offset, field.ty);
                }
            } else {
                return refuse(self.span(&of.designator), "this is not a member of the type");
            }
        }
        let add = |sum, part| self.arithmetic(ArithOp::Add, sum, part, span);
        indexed.into_iter().try_fold(self.size(Length::Const(fixed), span), add)
    }

    pub(super) fn variable(&self, object: ObjectId, span: Span) -> Lvalue {
        let ty = self.program.symbols.objects[object].ty.clone();
        Lvalue { kind: LvalueKind::Object(object), ty, span }
    }

    pub(super) fn identifier(&mut self, name: &'a str, span: Span) -> Result<Operand> {
        match self.resolve(name)? {
            Some(Symbol::Object(object)) => {
                self.note_use(object, false);
                Ok(Operand::Place(self.variable(object, span)))
            }
            Some(Symbol::Enumerator(value, ty)) => {
                Ok(Operand::Value(Expr::new(Kind::Int(value), Type::Int(ty), span)))
            }
            Some(Symbol::Function(function)) => {
                self.function_value(function, true, span).map(Operand::Value)
            }
            Some(Symbol::Broken(error)) => Err(error),
            Some(Symbol::Typedef(_)) => refuse(span, format!("`{name}` is a type")),
            None if matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                let function = self.frame.function.map(|id| &self.program.functions[id].name);
                self.string(function.cloned().unwrap_or_default().into(), span).map(Operand::Place)
            }
            None => Err(self.undeclared(name, span)),
        }
    }

    fn member(&mut self, member: &'a ast::MemberExpression) -> Result<Lvalue> {
        let mut place = match (self.operand(&member.expression)?, &member.operator.node) {
            (pointer, ast::MemberOperator::Indirect) => {
                let pointer = self.load(pointer);
                self.dereference(pointer)?
            }
            (Operand::Place(record), _) => record,
            (Operand::Value(value @ Expr { ty: Type::Record(_), .. }), _) => {
                let (ty, span) = (value.ty.clone(), value.span);
                Lvalue { kind: LvalueKind::Holder(value.into()), ty, span }
            }
            (Operand::Value(other), _) => return self.expected("a struct", &other),
        };
        let name = &member.identifier;
        for (position, field) in self.member_path(&place.ty, &name.node.name, self.span(name))? {
            place = place.field(position, field.ty);
        }
        Ok(place)
    }

    /// The fields that lead to a member, with their positions.
    pub(super) fn member_path(
        &self,
        ty: &Type,
        name: &str,
        span: Span,
    ) -> Result<Vec<(usize, Field)>> {
        if let Type::Record(record) = ty
            && let Some(path) = self.types().find_member(*record, name)
        {
            return Ok(path.into_iter().map(|(at, field)| (at, field.clone())).collect());
        }
        let hint = if matches!(ty, Type::Pointer(_)) { "; use `->` with a pointer" } else { "" };
        refuse(span, format!("`{}` has no member `{name}`{hint}", self.types().spell(ty)))
    }

    fn dereference(&self, pointer: Expr) -> Result<Lvalue> {
        let Some(ty) = pointer.ty.target().map(|to| Type::clone(to)) else {
            return self.expected("a pointer or an array", &pointer);
        };
        Ok(Lvalue { ty, span: pointer.span, kind: LvalueKind::Deref(pointer.into()) })
    }

    fn subscript(
        &mut self,
        base: &'a Expression,
        index: &'a Expression,
        span: Span,
    ) -> Result<Lvalue> {
        let base = match self.operand(base)? {
            Operand::Place(array) => match array.ty.clone() {
                Type::Array(element, _) => {
                    return Ok(array.index(self.integer(index)?, Type::clone(&element)));
                }
                _ => Operand::Place(array),
            },
            value => value,
        };
        let (base, index) = (self.load(base), self.value(index)?);
        self.dereference(self.arithmetic(ArithOp::Add, base, index, span)?)
    }

    /// `&operand`
    pub(super) fn address(&mut self, operand: &'a Expression, span: Span) -> Result<Expr> {
        let place = match self.operand(operand)? {
            Operand::Value(function @ Expr { kind: Kind::Function(_), .. }) => return Ok(function),
            Operand::Value(value) => return refuse(value.span, "this has no address"),
            Operand::Place(place) => place,
        };
        // `&m[0][0]` is how people walk a whole matrix, so it points to the first row as `(int *)m`
        // does.
        let (ty, is_first) = (place.ty.clone().pointer(), |at| self.literal_value(at) == Some(0));
        let mut start = &place;
        while let LvalueKind::Index(row, column) = &start.kind
            && matches!(&row.kind, LvalueKind::Index(_, at) if is_first(at) && is_first(column))
        {
            start = row;
        }
        let address = Expr { span, ..self.address_of(start.clone()) };
        self.convert(address, &ty)
    }

    fn compound_literal(
        &mut self,
        literal: &'a ast::CompoundLiteral,
        span: Span,
    ) -> Result<Lvalue> {
        let (ty, mut statements) = self.type_with_lengths(&literal.type_name)?;
        let object = self.local(Naming::Temporary, ty, span);
        self.object(object).is_addressed = true;
        statements.extend(self.initialise_from_list(object, &literal.initializer_list, span)?);
        Ok(Lvalue { kind: LvalueKind::Literal(statements, object), ..self.variable(object, span) })
    }
}

fn has_variable_size(ty: &Type) -> bool {
    let Type::Array(element, length) = ty else { return false };
    length.as_ref().is_some_and(|length| length.constant().is_none()) || has_variable_size(element)
}

/// Whether an operand only names something, as in `int (*m)[n] = malloc(sizeof *m)`, where `m` has no
/// value yet.
fn is_idle(value: &Expr) -> bool {
    fn names(place: &Lvalue) -> bool {
        match &place.kind {
            LvalueKind::Object(_) => true,
            LvalueKind::Deref(pointer) => is_idle(pointer),
            LvalueKind::Field(whole, _) => names(whole),
            LvalueKind::Index(array, index) => names(array) && is_idle(index),
            LvalueKind::Literal(..) | LvalueKind::Holder(_) => false,
        }
    }
    match &value.kind {
        Kind::Int(_) => true,
        Kind::Load(place) => matches!(place.kind, LvalueKind::Object(_)),
        Kind::Address(place) => names(place),
        Kind::Convert(inner) => is_idle(inner),
        Kind::Arith(ArithOp::Add, a, b) => value.ty.target().is_some() && is_idle(a) && is_idle(b),
        _ => false,
    }
}
