//! Names, blocks, and the lives of local variables.

use rustc_hash::FxHashMap;

use super::Lowerer;
use super::globals::GlobalId;
use crate::cfg::{BindingId, InputKind, IntType};
use crate::ir::{
    Atom, BlockId, Declaration, FunctionId, Label, Object, ObjectId, Op, Place, Source, Storage,
    Term, Type,
};
use crate::read::header_declaring;
use crate::table::Id;
use crate::{Diagnostic, Error, Span};

/// What an identifier stands for.
#[derive(Clone)]
pub(super) enum Symbol {
    Object(ObjectId),
    Global(GlobalId),
    Function(FunctionId),
    Typedef(Type),
    Enumerator(i128, IntType),
    /// Its declaration was refused, which matters only if it is used.
    Broken(Error),
}

#[derive(Default)]
pub(super) struct Names<'a> {
    pub symbols: FxHashMap<&'a str, Symbol>,
    pub tags: FxHashMap<&'a str, Type>,
}

pub(super) struct Scope<'a> {
    names: Names<'a>,
    pub block: BlockId,
    /// The state of the frame when the scope opened.
    pub locals: Locals,
    binding: Option<BindingId>,
}

/// The local variables in scope at some point of a function: the last, which links to the others.
pub(super) type Locals = Option<ObjectId>;

/// What lowering knows about an object.
#[derive(Default)]
pub(super) struct Variable {
    /// Its value throughout its life: a constant, or a variable of a caller.
    pub value: Option<Term>,
    /// Whether it keeps the value that it starts with.
    pub is_fixed: bool,

    pub previous: Locals,
}

impl<'a> Lowerer<'a> {
    pub(super) fn open_scope(&mut self) {
        let block = self.program.blocks.push(BlockId::at(u32::MAX as usize));
        let (locals, binding) = (self.frame.locals, self.frame.binding);
        self.frame.scopes.push(Scope { names: Names::default(), block, locals, binding });
    }

    pub(super) fn close_scope(&mut self, span: Span) {
        let Some(scope) = self.frame.scopes.pop() else { return };
        self.leave(scope.locals, span);
        (self.frame.locals, self.frame.binding) = (scope.locals, scope.binding);
        self.program.blocks[scope.block] = BlockId::at(self.program.blocks.len() - 1);
    }

    /// Ends the lives of the locals declared since `outer`.
    pub(super) fn leave(&mut self, outer: Locals, span: Span) {
        let mut local = self.frame.locals;
        while let Some(object) = local.filter(|_| local > outer && self.at.is_some()) {
            self.end_life(object, span);
            local = self.variables[object].previous;
        }
    }

    pub(super) fn end_life(&mut self, object: ObjectId, span: Span) {
        if !self.program.objects[object].is_private {
            self.emit(Op::End(object), span);
        }
    }

    pub(super) fn block(&self) -> BlockId {
        self.frame.scopes.last().map_or(BlockId::at(0), |scope| scope.block)
    }

    /// The names of the innermost scope.
    pub(super) fn names(&mut self) -> &mut Names<'a> {
        self.frame.scopes.last_mut().map_or(&mut self.file.names, |scope| &mut scope.names)
    }

    fn visible_names(&self) -> impl Iterator<Item = &Names<'a>> {
        self.frame.scopes.iter().rev().map(|scope| &scope.names).chain([&self.file.names])
    }

    pub(super) fn lookup(&self, name: &str) -> Option<&Symbol> {
        self.visible_names().find_map(|names| names.symbols.get(name))
    }

    /// The error for a name that is not declared, with the likely reason.
    pub(super) fn undeclared(&self, name: &str, span: Span) -> Error {
        let error = Diagnostic::at(span, format!("`{name}` is not declared"));
        let declared = self.visible_names().flat_map(|names| names.symbols.keys());
        let is_slip = |other: &&&str| {
            other.eq_ignore_ascii_case(name)
                || name.len() > 2 && strsim::osa_distance(name, other) == 1
        };
        Error::Refused(match (header_declaring(name), declared.filter(is_slip).min()) {
            (Some(header), _) => error.note(format!("add `#include <{header}>`")),
            (None, Some(meant)) => error.note(format!("did you mean `{meant}`?")),
            (None, None) => error,
        })
    }

    pub(super) fn lookup_tag(&self, tag: &str) -> Option<&Type> {
        self.visible_names().find_map(|names| names.tags.get(tag))
    }

    pub(super) fn object(
        &mut self,
        name: Label,
        ty: Type,
        storage: Storage,
        span: Span,
    ) -> ObjectId {
        let name = if self.frame.library_call.is_some() { Label::Temporary } else { name };
        self.variables.push(Variable::default());
        self.program.objects.push(Object {
            name,
            ty,
            storage,
            span,
            call: self.frame.call,
            is_private: false,
        })
    }

    pub(super) fn temporary(&mut self, ty: Type, span: Span) -> ObjectId {
        let object = self.object(Label::Temporary, ty, Storage::Automatic(self.block()), span);
        self.program.objects[object].is_private = true;
        object
    }

    /// An object that lives to the end of the current block.
    pub(super) fn local(&mut self, name: Label, ty: Type, span: Span) -> ObjectId {
        let object = self.object(name, ty, Storage::Automatic(self.block()), span);
        self.variables[object].previous = self.frame.locals.replace(object);
        object
    }

    /// Declares a local variable or a parameter.
    pub(super) fn variable(&mut self, name: &'a str, ty: Type, span: Span) -> ObjectId {
        let is_private = !ty.is_aggregate() && !self.frame.facts.addressed.contains(name);
        let object = self.local(Label::Source(name.into()), ty, span);
        self.program.objects[object].is_private = is_private;
        self.variables[object].is_fixed = is_private && !self.frame.facts.may_change(name);
        self.frame.has_shared_locals |= !is_private;
        self.names().symbols.insert(name, Symbol::Object(object));
        object
    }

    /// Lets invariants use a name for an object from here to the end of the block.
    pub(super) fn show(&mut self, name: &str, object: ObjectId) {
        if self.frame.library_call.is_some() {
            return;
        }
        let object = match &self.variables[object].value {
            Some(Term::Read(Atom::Load(Place::Object(original), _))) => *original,
            _ => object,
        };
        let declaration =
            Declaration { identifier: name.into(), object, previous: self.frame.binding };
        self.frame.binding = Some(self.program.declarations.push(declaration));
    }

    pub(super) fn make_arbitrary(&mut self, object: ObjectId, kind: InputKind, span: Span) {
        self.emit(Op::Store(Place::Object(object), Source::Arbitrary(kind)), span);
    }

    /// A new arbitrary integer.
    pub(super) fn arbitrary(&mut self, ty: IntType, kind: InputKind, span: Span) -> Term {
        let object = self.temporary(Type::Int(ty), span);
        self.make_arbitrary(object, kind, span);
        Place::Object(object).load(ty)
    }
}
