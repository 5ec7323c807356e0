//! The program between the two stages: calls are inlined and control flow is a graph, but memory
//! is still C's, with objects, fields and pointers.

mod terms;
mod types;

pub(crate) use terms::{Atom, Instant, Place, Pointer, Term};
pub(crate) use types::{Field, Member, Opaque, Parameter, RecordId, Signature, Type, Types};

use crate::Span;
use crate::cfg::{
    BindingId, CallId, Cfg, CheckKind, Explanation, InputKind, IntType, LoopId, NodeId, Range, Site,
};
use crate::table::{Table, id};

id! {
    pub(crate) ObjectId;
    /// A function, as something that a pointer can point to.
    pub(crate) FunctionId;
    /// One inlined copy of a block. Blocks are numbered in the order in which they open.
    pub(crate) BlockId;
}

pub(crate) struct Program {
    pub graph: petgraph::graph::DiGraph<(), Instruction>,
    pub entry: NodeId,
    pub types: Types,
    pub objects: Table<ObjectId, Object>,
    /// For each block, the last one nested in it.
    pub blocks: Table<BlockId, BlockId>,
    /// For each loop, the first block that opens after its head.
    pub turns: Table<LoopId, BlockId>,
    pub declarations: Table<BindingId, Declaration>,
    /// The assertions in dead code.
    pub dead_assertions: Vec<Site>,
    /// The parts of the result that do not depend on memory: loops, calls, warnings and the like.
    pub outline: Cfg,
}

impl Program {
    pub(crate) fn encloses(&self, outer: BlockId, inner: BlockId) -> bool {
        outer <= inner && inner <= self.blocks[outer]
    }
}

/// An identifier that names an object.
pub(crate) struct Declaration {
    pub identifier: String,
    pub object: ObjectId,
    pub previous: Option<BindingId>,
}

/// A variable, a literal, or all the blocks from one inlined call of an allocator.
#[derive(Clone)]
pub(crate) struct Object {
    pub name: Label,
    /// `void` for an allocated block, which takes its type from its use.
    pub ty: Type,
    pub storage: Storage,
    pub span: Span,
    pub call: Option<CallId>,
    /// Whether only the function that it belongs to can get at it.
    pub is_private: bool,
}

impl Object {
    pub(crate) fn is_named(&self) -> bool {
        matches!(self.name, Label::Source(_))
    }
}

#[derive(Clone)]
pub(crate) enum Label {
    Source(String),
    /// The length of the variable-length array of this name.
    LengthOf(String),
    Temporary,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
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

pub(crate) struct Instruction {
    pub op: Op,
    pub site: Site,
    /// Checks apply only if this holds. It lets `i < n && a[i] > 0` stay one expression.
    pub guard: Term,
    /// The folds of a specification that it lies in, outermost first, each with the guard around
    /// it. Checks apply for all values of their variables.
    pub ranges: Vec<(Term, Range<Atom>)>,
}

pub(crate) enum Op {
    Skip,
    /// One of the two arms of a branch: the one taken if the truth of the term is as given.
    Branch(Term, bool),
    Assume(Term),
    Check(CheckKind, Term, Explanation<Term>),
    /// Checks that a place may be read or written. The terms are for the explanation.
    Access(Place, Mode, Vec<(String, Term)>),
    /// Checks that a place which a specification reads is in some object.
    Inspect(Place),
    /// Saves whatever [`Atom::Past`] will read.
    Remember(Instant),
    /// Checks the first character of a string that is printed, unless its memory is not modelled.
    Peek(Pointer),
    /// Checks that two pointers may be compared.
    Relate {
        left: Pointer,
        right: Pointer,
        relation: Relation,
    },
    Store(Place, Source),
    /// Makes a new block, to which [`Pointer::Block`] then points.
    Allocate {
        object: ObjectId,
        bytes: Term,
        zeroed: bool,
        /// Where the null pointer is that `realloc` was given.
        replaced: Option<Place>,
    },
    /// Gives a block a new size. Only [`Pointer::Resized`] may be used to get at it afterwards.
    Resize(Pointer, Term),
    Free(Pointer),
    /// Ends the life of a local.
    End(ObjectId),
    /// Makes all memory that can be reached from the pointer arbitrary.
    Clobber {
        pointer: Pointer,
        reach: Reach,
        kind: InputKind,
    },
    /// `memset`, with a value that is an `unsigned char`.
    SetBytes {
        to: Pointer,
        value: Term,
        bytes: Term,
    },
    /// `memmove`.
    MoveBytes {
        to: Pointer,
        from: Pointer,
        bytes: Term,
    },
    /// `memcmp`, into an `int`.
    CompareBytes {
        result: ObjectId,
        left: Pointer,
        right: Pointer,
        bytes: Term,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Read,
    Write,
    /// Both, as in `a[i]++`.
    Update,
}

/// What a [`Op::Clobber`] affects, besides all that the pointers in its target lead to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// Nothing else.
    Beyond,
    /// The target, with the array that it is a cell of.
    Target,
    /// The whole object that the target lies in, and what the pointers there lead to.
    Object,
}

/// What is asked about two pointers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    /// Equality or order.
    Comparison,
    Distance,
}

/// What a store puts in its place.
pub(crate) enum Source {
    Int(Term, IntType),
    Pointer(Pointer),
    /// The contents of a struct or union.
    Copy(Place),
    /// A value of a type that is not modelled.
    Opaque,
    Zero,
    Arbitrary(InputKind),
    /// For an array of pointers: each points to an array of its own, and this object is all those.
    Rows(ObjectId),
}
