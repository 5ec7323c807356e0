//! Expressions by their form: names, members, subscripts, casts and `sizeof`.

use lang_c::ast::{self, BinaryOperator as Binary, UnaryOperator as Unary};
use lang_c::span::Node;

use super::assignment::Wanted;
use super::facts::is_pure;
use super::operators::Operator;
use super::scope::Symbol;
use super::value::Operand;
use super::{Expression, Lowerer, Value, refuse};
use crate::cfg::{ArithOp, CheckKind, IntType};
use crate::ir::{Field, Label, ObjectId, Place, Pointer, Term, Type};
use crate::{Result, Span};

impl<'a> Lowerer<'a> {
    pub(super) fn value(&mut self, expression: &'a Expression) -> Result<Value> {
        let operand = self.operand(expression, Wanted::Value)?;
        let value = self.load(operand, expression);
        Ok(self.spill(value, self.span(expression)))
    }

    /// Lowers an expression for its effects and checks alone.
    pub(super) fn effect(&mut self, expression: &'a Expression) -> Result<()> {
        let operand = self.operand(expression, Wanted::Effect)?;
        self.load(operand, expression);
        Ok(())
    }

    pub(super) fn integer(&mut self, expression: &'a Expression) -> Result<(Term, IntType)> {
        match self.value(expression)? {
            Value::Int(term, ty) => Ok((term, ty)),
            other => self.expected("an integer", &other, self.span(expression)),
        }
    }

    pub(super) fn constant(&mut self, expression: &'a Expression) -> Result<i128> {
        match self.unevaluated(|this| this.integer(expression))?.0.constant() {
            Some(value) => Ok(value),
            None => refuse(self.span(expression), "expected a constant"),
        }
    }

    pub(super) fn place(&mut self, expression: &'a Expression) -> Result<(Place, Type)> {
        match self.operand(expression, Wanted::Value)? {
            Operand::Place(place, ty) => Ok((place, ty)),
            Operand::Value(_) => {
                refuse(self.span(expression), "expected a variable, an element or a member")
            }
        }
    }

    pub(super) fn type_of(&mut self, expression: &'a Expression) -> Result<Type> {
        Ok(match self.unevaluated(|this| this.operand(expression, Wanted::Value))? {
            Operand::Place(_, ty) => ty,
            Operand::Value(value) => value.ty(),
        })
    }

    fn operand(&mut self, expression: &'a Expression, wanted: Wanted) -> Result<Operand> {
        use ast::Expression::*;
        let span = self.span(expression);
        self.nested(span, |this| match &expression.node {
            Identifier(name) => this.identifier(&name.node.name, span),
            StringLiteral(literal) => this.string(this.string_bytes(literal)?, span),
            Member(member) => this.member(&member.node),
            CompoundLiteral(literal) => this.compound_literal(&literal.node, span),
            UnaryOperator(e) if e.node.operator.node == Unary::Indirection => {
                let pointer = this.value(&e.node.operand)?;
                this.dereference(pointer, span)
            }
            BinaryOperator(e) if e.node.operator.node == Binary::Index => {
                this.subscript(&e.node.lhs, &e.node.rhs, span)
            }
            _ => this.computed(expression, wanted, span).map(Operand::Value),
        })
    }

    /// The forms of expression that are never lvalues.
    fn computed(
        &mut self,
        expression: &'a Expression,
        wanted: Wanted,
        span: Span,
    ) -> Result<Value> {
        use ast::Expression::*;
        match &expression.node {
            Constant(constant) => self.literal(constant),
            Call(call) => self.call(&call.node, wanted, span),
            UnaryOperator(e) => self.unary(&e.node, wanted, span),
            BinaryOperator(e) => match Operator::of(&e.node.operator.node) {
                Operator::Logical(_) => self.logical(expression),
                Operator::Assign(op) => self.assign(&e.node.lhs, op, &e.node.rhs, wanted, span),
                Operator::Strict(op) => {
                    let (left, right) = self.operands(&e.node.lhs, &e.node.rhs)?;
                    self.binary(op, left, right, span)
                }
            },
            Conditional(e) => self.conditional(&e.node, span),
            Comma(parts) => {
                let Some((last, first)) = parts.split_last() else { return Ok(Value::Void) };
                first.iter().try_for_each(|part| self.effect(part))?;
                let operand = self.operand(last, wanted)?;
                Ok(self.load(operand, last))
            }
            Cast(cast) => {
                let ty = self.type_name(&cast.node.type_name)?;
                if ty == Type::Void {
                    return self.effect(&cast.node.expression).map(|()| Value::Void);
                }
                let value = self.cast_operand(&cast.node.expression)?;
                self.convert(value, &ty, span)
            }
            Statement(block) => self.statement_expression(block),
            _ => self.about_type(expression, span),
        }
    }

    /// A row that is cast to a pointer may be used to walk on into the rows after it.
    fn cast_operand(&mut self, expression: &'a Expression) -> Result<Value> {
        Ok(match self.operand(expression, Wanted::Value)? {
            Operand::Place(row @ Place::Index(..), ty @ Type::Array(..)) => {
                Value::Pointer(row.address(), ty.into())
            }
            operand => {
                let value = self.load(operand, expression);
                self.spill(value, self.span(expression))
            }
        })
    }

    /// The forms of expression that are mainly about a type.
    fn about_type(&mut self, expression: &'a Expression, span: Span) -> Result<Value> {
        use ast::Expression::*;
        let bytes = match &expression.node {
            SizeOfTy(of) => self.type_name(&of.node.0).and_then(|ty| self.size_of(&ty, span))?,
            SizeOfVal(of) => self.type_of(&of.node.0).and_then(|ty| self.size_of(&ty, span))?,
            AlignOf(of) => {
                let ty = self.type_name(&of.node.0)?;
                Term::Const(self.types().alignment(&ty))
            }
            OffsetOf(of) => self.offset_of(&of.node)?,
            VaArg(argument) => {
                let ty = self.type_name(&argument.node.type_name)?;
                self.gap(CheckKind::Unmodelled, "a variable argument list", span);
                return Ok(self.placeholder(&ty, span));
            }
            _ => return refuse(span, "`_Generic` is not supported"),
        };
        Ok(Value::Int(bytes, self.types().size_t()))
    }

    pub(super) fn size_of(&self, ty: &Type, span: Span) -> Result<Term> {
        self.types().size(ty).map_or_else(
            || refuse(span, format!("the size of `{}` is not known here", self.types().spell(ty))),
            Ok,
        )
    }

    fn offset_of(&mut self, of: &'a ast::OffsetOfExpression) -> Result<Term> {
        let mut ty = self.type_name(&of.type_name)?;
        let mut offset = Term::Const(0);
        let base = ast::OffsetMember::Member(of.designator.node.base.clone());
        let steps = of.designator.node.members.iter().map(|step| Some(&step.node));
        for step in [None].into_iter().chain(steps) {
            if let (Some(ast::OffsetMember::Index(index)), Type::Array(element, _)) = (step, &ty) {
                let size = self.size_of(element, self.span(index))?;
                offset = offset.plus(self.integer(index)?.0.times(size));
                ty = Type::clone(element);
            } else if let ast::OffsetMember::Member(name) = step.unwrap_or(&base) {
                for (_, field) in self.member_path(&ty, name)? {
                    (offset, ty) = (offset.plus(Term::Const(field.offset)), field.ty);
                }
            } else {
                return refuse(self.span(&of.designator), "this is not a member of the type");
            }
        }
        Ok(offset)
    }

    /// The operands of a binary operator, from left to right.
    pub(super) fn operands(
        &mut self,
        left: &'a Expression,
        right: &'a Expression,
    ) -> Result<(Value, Value)> {
        let first = self.value(left)?;
        let first = if is_pure(right) { first } else { self.pin(first, self.span(left)) };
        Ok((first, self.value(right)?))
    }

    pub(super) fn identifier(&mut self, name: &'a str, span: Span) -> Result<Operand> {
        let object = match self.lookup(name).cloned() {
            Some(Symbol::Object(object)) => object,
            Some(Symbol::Global(global)) => self.global_object(global)?,
            Some(Symbol::Enumerator(value, ty)) => {
                return Ok(Operand::Value(Value::Int(Term::Const(value), ty)));
            }
            Some(Symbol::Function(function)) => {
                let ty = Type::Function(self.functions[function].signature.clone());
                return Ok(Operand::Value(Value::Pointer(Pointer::Function(function), ty.into())));
            }
            Some(Symbol::Broken(error)) => return Err(error),
            Some(Symbol::Typedef(_)) => return refuse(span, format!("`{name}` is a type")),
            None if matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                let function = self.frame.function.map_or("", |id| self.functions[id].name);
                return self.string(function.into(), span);
            }
            None => return Err(self.undeclared(name, span)),
        };
        Ok(Operand::Place(Place::Object(object), self.program.objects[object].ty.clone()))
    }

    /// The object that a name stands for, if it has been used.
    pub(super) fn object_named(&self, name: &str) -> Option<ObjectId> {
        match self.lookup(name)? {
            Symbol::Object(object) => Some(*object),
            Symbol::Global(global) => self.file.globals[*global].object,
            _ => None,
        }
    }

    fn member(&mut self, member: &'a ast::MemberExpression) -> Result<Operand> {
        let record = match member.operator.node {
            ast::MemberOperator::Direct => self.operand(&member.expression, Wanted::Value)?,
            ast::MemberOperator::Indirect => {
                let pointer = self.value(&member.expression)?;
                self.dereference(pointer, self.span(&member.expression))?
            }
        };
        let (mut place, mut ty) = match record {
            Operand::Place(place, ty) => (place, ty),
            Operand::Value(Value::Record(place, record)) => (place, Type::Record(record)),
            Operand::Value(other) => {
                return self.expected("a struct", &other, self.span(&member.expression));
            }
        };
        for (position, field) in self.member_path(&ty, &member.identifier)? {
            (place, ty) = (place.field(position), field.ty);
        }
        Ok(Operand::Place(place, ty))
    }

    /// The fields that lead to a member, with their positions.
    pub(super) fn member_path(
        &self,
        ty: &Type,
        name: &Node<ast::Identifier>,
    ) -> Result<Vec<(usize, Field)>> {
        if let Type::Record(record) = ty
            && let Some(path) = self.types().find_member(*record, &name.node.name)
        {
            return Ok(path.into_iter().map(|(at, field)| (at, field.clone())).collect());
        }
        let hint = if matches!(ty, Type::Pointer(_)) { "; use `->` with a pointer" } else { "" };
        let (owner, member) = (self.types().spell(ty), &name.node.name);
        refuse(self.span(name), format!("`{owner}` has no member `{member}`{hint}"))
    }

    pub(super) fn dereference(&mut self, value: Value, span: Span) -> Result<Operand> {
        match value {
            Value::Pointer(pointer, to) => {
                Ok(Operand::Place(Place::Deref(pointer.into(), to.clone()), Type::clone(&to)))
            }
            other => self.expected("a pointer or an array", &other, span),
        }
    }

    fn subscript(
        &mut self,
        base: &'a Expression,
        index: &'a Expression,
        span: Span,
    ) -> Result<Operand> {
        let is_pure = is_pure(index);
        match self.operand(base, Wanted::Value)? {
            Operand::Place(array, Type::Array(element, _)) => {
                let array = if is_pure { array } else { self.pin_place(array, span) };
                Ok(Operand::Place(array.index(self.integer(index)?.0), Type::clone(&element)))
            }
            other => {
                let left = self.load(other, base);
                let left = self.spill(left, span);
                let left = if is_pure { left } else { self.pin(left, span) };
                let right = self.value(index)?;
                let sum = self.arithmetic(ArithOp::Add, left, right, span)?;
                self.dereference(sum, self.span(base))
            }
        }
    }

    /// `&operand`
    pub(super) fn address(&mut self, operand: &'a Expression) -> Result<Value> {
        let is_first = |index: &Term| index.constant() == Some(0);
        match self.operand(operand, Wanted::Value)? {
            Operand::Value(Value::Pointer(pointer @ Pointer::Function(_), ty)) => {
                Ok(Value::Pointer(pointer, ty))
            }
            Operand::Value(_) => refuse(self.span(operand), "this has no address"),
            Operand::Place(mut place, ty) => {
                // `&m[0][0]` is how people walk a whole matrix, so it points to the first row as
                // `(int *)m` does.
                while let Place::Index(row, column) = &place
                    && matches!(&**row, Place::Index(_, at) if is_first(at) && is_first(column))
                {
                    place = Place::clone(row);
                }
                Ok(Value::Pointer(place.address(), ty.into()))
            }
        }
    }

    fn compound_literal(
        &mut self,
        literal: &'a ast::CompoundLiteral,
        span: Span,
    ) -> Result<Operand> {
        let ty = self.type_name(&literal.type_name)?;
        let object = self.local(Label::Temporary, ty, span);
        self.frame.has_shared_locals = true;
        self.initialise_from_list(object, &literal.initializer_list, span)?;
        Ok(Operand::Place(Place::Object(object), self.program.objects[object].ty.clone()))
    }
}
