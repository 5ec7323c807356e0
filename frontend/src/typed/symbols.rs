//! The objects and scopes of a program, which every form of it refers to.

use super::ids::{BlockId, InstantId, ObjectId};
use super::types::{Length, Type, Types};
use crate::cfg::{BinderId, BindingId};
use crate::{Span, Table};

#[derive(Clone)]
pub struct Symbols {
    pub types: Types,
    pub objects: Table<ObjectId, Object>,
    /// The block that each block is in.
    pub blocks: Table<BlockId, Option<BlockId>>,
    pub declarations: Table<BindingId, Declaration>,
    /// The names of the quantified variables.
    pub binders: Table<BinderId, (String, Span)>,
    /// The label by which `\at` knows each instant.
    pub instants: Table<InstantId, String>,
    /// The comments that hold ghost code.
    pub ghosts: Vec<Span>,
}

impl Symbols {
    pub fn new(types: Types) -> Symbols {
        let (objects, blocks, declarations, binders, instants, ghosts) = Default::default();
        Symbols { types, objects, blocks, declarations, binders, instants, ghosts }
    }

    pub fn is_ghost(&self, span: Span) -> bool {
        self.ghosts.iter().any(|comment| comment.contains(span))
    }

    /// A block and those around it, innermost first.
    pub fn enclosing(&self, block: Option<BlockId>) -> impl Iterator<Item = BlockId> {
        std::iter::successors(block, |&inner| self.blocks[inner])
    }

    pub fn encloses(&self, outer: BlockId, inner: BlockId) -> bool {
        // A block is numbered before those in it.
        self.enclosing(Some(inner)).find(|&block| block <= outer) == Some(outer)
    }

    /// An object for an intermediate result, which is set before it is read and not after.
    pub fn temporary(&mut self, ty: Type, block: BlockId, span: Span) -> ObjectId {
        self.objects.push(Object::new(Naming::Temporary, ty, Storage::Automatic(block), span))
    }
}

/// An identifier that names an object, in a chain that leads outwards through the scopes.
#[derive(Clone)]
pub struct Declaration {
    pub identifier: String,
    pub object: ObjectId,
    pub previous: Option<BindingId>,
}

/// A variable, a literal, or all the blocks from one call of an allocator.
#[derive(Clone)]
pub struct Object {
    pub name: Naming,
    /// `void` for an allocated block, which takes its type from its use.
    pub ty: Type,
    pub storage: Storage,
    pub span: Span,
    /// Whether there can be a pointer to it or into it.
    pub is_addressed: bool,
    /// Whether it can be written other than by its declaration.
    pub is_assigned: bool,
    /// Whether it is static and `const`.
    pub is_constant: bool,
    /// For the array of an argument: its first valid index, if that need not be 0.
    pub first: Option<Length>,
}

impl Object {
    pub fn new(name: Naming, ty: Type, storage: Storage, span: Span) -> Object {
        let is_plain = matches!(storage, Storage::Automatic(_) | Storage::Static);
        let is_addressed = !is_plain || ty.is_aggregate() && !matches!(name, Naming::Temporary);
        let (is_assigned, is_constant, first) = Default::default();
        Object { name, ty, storage, span, is_addressed, is_assigned, is_constant, first }
    }

    pub fn identifier(&self) -> Option<&str> {
        if let Naming::Source(name) = &self.name { Some(name) } else { None }
    }

    pub fn is_named(&self) -> bool {
        self.identifier().is_some()
    }

    /// Whether only the call that it belongs to can get at it.
    pub fn is_private(&self) -> bool {
        !self.is_addressed && matches!(self.storage, Storage::Automatic(_))
    }

    /// Whether it keeps the value that it starts with.
    pub fn is_fixed(&self) -> bool {
        !self.is_addressed && !self.is_assigned
    }
}

#[derive(Clone)]
pub enum Naming {
    Source(String),
    /// The length of the variable-length array of this name.
    LengthOf(String),
    Temporary,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Static,
    /// A string literal, which may not be written.
    Literal,
    Automatic(BlockId),
    Heap,
    /// From `alloca`, in a function with this outermost block.
    Stack(BlockId),
    /// What a parameter of the entry function points to.
    Argument,
}
