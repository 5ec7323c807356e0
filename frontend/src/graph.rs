//! The lowered program: a control-flow graph for each function. Calls are still calls, and memory is
//! still C's, with objects, fields and pointers.

use std::collections::BTreeMap;
use std::sync::Arc;

use petgraph::graph::DiGraph;

use crate::cfg::{
    self, CheckKind, Explanation, External, InputKind, IntType, LoopId, NodeId, Site,
};
use crate::read::FileId;
use crate::typed::{
    Assigns, BlockId, Cells, FunctionId, Grant, InstantId, Locations, ObjectId, Place, Pointer,
    Symbols, Term, Type,
};
use crate::{Diagnostic, Result, Span, Table};

/// What is refused matters only if the entry function gets to it, hence the results inside.
pub struct Program {
    pub symbols: Symbols,
    pub functions: Table<FunctionId, Function>,
    /// The files that are linked.
    pub files: Vec<FileId>,
    /// The variables at file scope, in order.
    pub globals: Vec<ObjectId>,
    /// What gives each static variable and string literal its first value.
    pub initialisers: BTreeMap<ObjectId, Result<(Graph, Region)>>,
    pub externals: Vec<External>,
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// The code of a function that is called.
    pub fn code(&self, function: FunctionId) -> Result<&Code> {
        let Function { name, span, code, .. } = &self.functions[function];
        match code {
            Some(code) => code.as_ref().map_err(Clone::clone),
            None => crate::refuse(*span, format!("`{name}` has no body")),
        }
    }
}

pub struct Function {
    pub name: String,
    pub span: Span,
    /// Whether anything but its own body names it.
    pub is_used: bool,
    /// Whether the user wrote its body, for some other purpose than to talk to a verifier.
    pub is_users: bool,
    /// The clauses of its contract and in its body.
    pub clauses: Vec<cfg::Clause>,
    /// `None` where the calls have been replaced by a model, and so are no [`Action::Call`]s.
    pub code: Option<Result<Code>>,
}

/// The graph of a function. A call sets the parameters, and runs the regions in their order here.
pub struct Code {
    pub graph: Graph,
    pub parameters: Vec<ObjectId>,
    pub result: ObjectId,
    /// The outermost block, and the parameters' declarations in it.
    pub block: BlockId,
    pub scope: Option<cfg::BindingId>,
    /// Finds the lengths in the types of the parameters. It ends at the instant called `Pre`.
    pub lengths: Region,
    pub precondition: Region,
    /// It is `promise` for a function of which only the contract is known.
    pub body: Region,
    pub postcondition: Region,
    /// Checks the `exits` clauses, in place of `postcondition`.
    pub exit: Region,
    /// What stands for `body` and `postcondition`, or `exit`, in a call that is known by its contract.
    pub promise: Region,
    pub promised_exit: Region,
    /// What stands for the caller, and for `lengths` and `precondition`, if this is the entry
    /// function: it makes up arguments, and assumes the precondition.
    pub caller: Result<Region>,
    /// The same for all the callers that the contract allows.
    pub any_caller: Result<Region>,
    /// These read the state at the start, and come with their clauses.
    pub decreases: Option<(Span, Term)>,
    pub terminates: Option<(Span, Term)>,

    /// Whether it has `requires` or `ensures`.
    pub has_contract: bool,
    /// Whether it has those, or an `assigns` clause for all calls, and whether it has that.
    pub is_specified: bool,
    pub lists_writes: bool,
    /// Whether a clause in the body speaks of `Pre`.
    pub looks_back: bool,
    /// Whether it is the library's, so that all of it lies at the user's call.
    pub is_library: bool,
    /// Whether `lengths` finds something that holds for one call only, or has an effect.
    pub has_variable_lengths: bool,
    /// The static objects that it names, each with whether it may write to it.
    pub statics: BTreeMap<ObjectId, bool>,
    /// The globals that `caller` gives any value which the precondition allows.
    pub required: Vec<ObjectId>,
}

/// Nodes are numbered in the order of the text: only an edge into a loop's head leads backwards.
#[derive(Default)]
pub struct Graph {
    pub edges: DiGraph<(), Instruction<Action>>,
    /// The loops, each with the innermost block around its head.
    pub loops: Table<LoopId, (cfg::Loop, BlockId)>,
}

/// A part of a graph that runs enter at one node and leave at another, its last.
#[derive(Clone, Copy)]
pub struct Region {
    pub entry: NodeId,
    pub exit: NodeId,
}

pub struct Instruction<A = Op> {
    pub action: A,
    pub site: Site,
    /// Checks apply only if this holds. It lets `i < n && a[i] > 0` stay one expression.
    pub guard: Term,
}

pub enum Action {
    Do(Op),
    /// Part of a clause that a verdict can do without.
    Secondary(Op),
    Call(Call),
    /// A call of `exit`, which ends the run.
    Exit,
    /// A verdict takes this for granted if the program can get here. It follows "assuming".
    Assumption(String),
    /// The user is told this if the program can get here.
    Warning(Diagnostic),
}

pub struct Call {
    pub function: FunctionId,
    /// One for each parameter, of its type.
    pub arguments: Vec<Source>,
    /// A temporary of the caller's innermost block.
    pub result: ObjectId,
}

pub enum Op {
    Skip,
    /// One of the two arms of a branch: the one taken if the truth of the term is as given.
    Branch(Term, bool),
    Assume(Term),
    Check(CheckKind, Term, Explanation<Term>),
    /// Checks that a place may be read or written. The terms are for the explanation.
    Access(Place, Mode, Vec<(String, Term)>),
    /// Checks that each place which a formula reads is in some object.
    Inspect {
        formula: Term,
        is_assumed: bool,
    },
    /// Makes cells of the caller's valid, as they are found at an instant.
    Grant(Grant, InstantId),
    /// Notes that the precondition separates these.
    Part(Arc<[Cells; 2]>, InstantId),
    /// Saves whatever a formula will read as it was at this instant.
    Remember(InstantId),
    /// Checks or assumes an `assigns` clause.
    Keep(Assigns, Keeper),
    /// Makes locations arbitrary, and with a range perhaps the rest of its array.
    Forget(Locations, InputKind),
    /// Checks a string that is printed, unless its memory is not modelled. A precision that is not
    /// negative limits its length.
    Print(Pointer, Term),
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
    /// Checks, where the program ends, that no block is lost. The object is the entry's result.
    Audit(Option<ObjectId>),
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

/// Whose `assigns` clause it is.
#[derive(Clone, Copy, PartialEq)]
pub enum Keeper {
    Function,
    Loop,
    /// The statement at this span.
    Statement(Span),
    /// That of a call which is known by its contract. It is assumed.
    Promise,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Read,
    Write,
    /// Both, as in `a[i]++`.
    Update,
}

/// What a [`Op::Clobber`] affects, besides all that the pointers in its target lead to.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Nothing else.
    Beyond,
    /// The target, unless the pointer comes from outside: it is a handle, such as a `FILE *`.
    Handle,
    /// The target, with the array that it is a cell of.
    Target,
    /// The whole object that the target lies in, and what the pointers there lead to.
    Object,
}

/// What is asked about two pointers.
#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    /// Equality or order.
    Comparison,
    Distance,
}

/// What a store puts in its place.
#[derive(Clone, PartialEq)]
pub enum Source {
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
    /// A pointer from an unknown caller, and the array that it has unless it is null or aliases.
    Outside(ObjectId, InputKind),
}

impl Source {
    /// What a place of this type holds.
    pub fn contents(place: Place, ty: &Type) -> Source {
        match (ty, ty.number()) {
            (_, Some(ty)) => Source::Int(place.load(ty), ty),
            (Type::Pointer(_), _) => Source::Pointer(Pointer::Load(place)),
            (Type::Record(_), _) => Source::Copy(place),
            _ => Source::Opaque,
        }
    }
}
