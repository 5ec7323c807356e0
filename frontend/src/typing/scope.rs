//! Names, and the blocks that they are declared in.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Checker;
use super::logic_scope::{self, Instant};
use crate::cfg::{BindingId, IntType, Range};
use crate::read::header_declaring;
use crate::typed::{
    Atom, BlockId, Case, Declaration, FunctionId, LabelId, Local, Naming, Object, ObjectId,
    Statement, Storage, Term, Type,
};
use crate::{Diagnostic, Error, Result, Span, acsl};

/// What an identifier stands for.
#[derive(Clone)]
pub(super) enum Symbol {
    Object(ObjectId),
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

/// The function being typed. The default stands for the file scope.
#[derive(Default)]
pub(super) struct Frame<'a> {
    pub function: Option<FunctionId>,
    /// The library has a file scope of its own.
    pub is_library: bool,
    /// Whether this is the initialiser of a static variable.
    pub is_static: bool,
    pub scopes: Vec<(BlockId, Names<'a>)>,
    /// The last variable to come into scope.
    pub binding: Option<BindingId>,
    /// The statements that find the lengths in the types just read. They have yet to be placed.
    pub lengths: Vec<Statement>,
    /// The variables whose initialisers are being typed and have not named them so far.
    pub unborn: Vec<ObjectId>,
    pub statics: BTreeMap<ObjectId, bool>,

    /// The named labels, each with the first `goto` to it as long as it is not defined.
    pub labels: FxHashMap<&'a str, (LabelId, Option<Span>)>,
    /// The jumps that may lead into the scope of a variable, each with the scope that it leaves.
    pub jumps: Vec<(LabelId, Option<BindingId>, Span)>,
    /// Where `break` and `continue` go.
    pub breaks: Vec<LabelId>,
    pub continues: Vec<LabelId>,
    pub switches: Vec<Switch>,

    /// What the clauses call `Pre`, and whether one has used it.
    pub start: Option<Instant>,
    pub looks_back: bool,
    /// The entry and the current turn of each loop in progress, and the labels so far.
    pub loops: Vec<[Instant; 2]>,
    pub instants: FxHashMap<&'a str, Instant>,
    /// The behaviors of its contract, each with the scope of what it assumes.
    pub behaviors: Vec<(&'a acsl::Behavior, logic_scope::Scope<'a>)>,
    /// What its formulas take for granted.
    pub assumptions: BTreeSet<String>,
    /// The ranges in a set of locations, while one is being typed.
    pub ranges: Option<Vec<Range<Atom>>>,
    /// The integers that a formula names, while they are being collected for its explanation.
    pub mentions: Option<Vec<(&'a acsl::Expr, Term)>>,
}

/// A `switch`, with the labels found so far.
pub(super) struct Switch {
    pub ty: IntType,
    pub cases: Vec<Case>,
    pub default: Option<LabelId>,
}

impl<'a> Checker<'a> {
    pub(super) fn open_scope(&mut self) -> BlockId {
        let outer = self.block();
        let block = self.program.symbols.blocks.push(outer);
        self.frame.scopes.push((block, Names::default()));
        block
    }

    /// A block, whose statements `fill` gives.
    pub(super) fn scoped(
        &mut self,
        span: Span,
        fill: impl FnOnce(&mut Self, &mut Vec<Statement>) -> Result<()>,
    ) -> Result<Statement> {
        let (block, binding, mut statements) = (self.open_scope(), self.frame.binding, Vec::new());
        let filled = fill(self, &mut statements);
        self.frame.scopes.pop();
        self.frame.binding = binding;
        filled.map(|()| Statement::Block(block, statements, span))
    }

    pub(super) fn block(&self) -> Option<BlockId> {
        self.frame.scopes.last().map(|(block, _)| *block)
    }

    /// The names of the innermost scope.
    pub(super) fn names(&mut self) -> &mut Names<'a> {
        match (self.frame.scopes.last_mut(), self.frame.is_library) {
            (Some((_, names)), _) => names,
            (None, true) => &mut self.file.library,
            (None, false) => &mut self.file.own.names,
        }
    }

    fn visible_names(&self) -> impl Iterator<Item = &Names<'a>> {
        let file = if self.frame.is_library { &self.file.library } else { &self.file.own.names };
        self.frame.scopes.iter().rev().map(|(_, names)| names).chain([file])
    }

    pub(super) fn lookup(&self, name: &str) -> Option<&Symbol> {
        self.visible_names().find_map(|names| names.symbols.get(name))
    }

    pub(super) fn lookup_tag(&self, tag: &str) -> Option<&Type> {
        self.visible_names().find_map(|names| names.tags.get(tag))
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

    pub(super) fn object(&mut self, id: ObjectId) -> &mut Object {
        &mut self.program.symbols.objects[id]
    }

    /// An object that lives to the end of the current block, or for ever where there is none.
    pub(super) fn local(&mut self, name: Naming, ty: Type, span: Span) -> ObjectId {
        let block = self.block().filter(|_| !self.frame.is_static);
        let storage = block.map_or(Storage::Static, Storage::Automatic);
        let object = self.new_object(name, ty, storage, span);
        if let Some(block) = block {
            let local = Local { object, is_bypassed: false };
            self.program.locals.entry(block).or_default().push(local);
        }
        object
    }

    pub(super) fn new_object(
        &mut self,
        name: Naming,
        ty: Type,
        storage: Storage,
        span: Span,
    ) -> ObjectId {
        let mut object = Object::new(name, ty, storage, span);
        if self.frame.is_library {
            object.name = Naming::Temporary;
        }
        self.program.symbols.objects.push(object)
    }

    /// Makes a name stand for an object from here to the end of the block.
    pub(super) fn bind(&mut self, name: &'a str, object: ObjectId) {
        self.names().symbols.insert(name, Symbol::Object(object));
        let declaration =
            Declaration { identifier: name.into(), object, previous: self.frame.binding };
        self.frame.binding = Some(self.program.symbols.declarations.push(declaration));
    }

    /// Notes that an object is named, and whether that may lead to a write.
    pub(super) fn note_use(&mut self, object: ObjectId, may_write: bool) {
        self.frame.unborn.retain(|&own| own != object);
        if self.object(object).storage == Storage::Static {
            *self.frame.statics.entry(object).or_default() |= may_write;
        }
    }

    /// A new instant, by which all the objects so far exist.
    pub(super) fn instant(&mut self, label: &str) -> Instant {
        let symbols = &mut self.program.symbols;
        Instant { id: symbols.instants.push(label.into()), objects: symbols.objects.len() }
    }
}
