//! The typed program: what a C file and its specifications say, once all names have been resolved.

mod builtin;
mod ids;
mod specification;
mod symbols;
mod terms;
mod tree;
mod types;
mod value;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub(crate) use builtin::Builtin;
pub use ids::{BlockId, FunctionId, InstantId, LabelId, ObjectId, RecordId};
use rustc_hash::FxHashMap;
pub use specification::{Assigns, Grant, Locations};
pub(crate) use specification::{Clause, Conjunct, Contract};
pub use symbols::{Declaration, Naming, Object, Storage, Symbols};
pub use terms::{Atom, Cells, Place, Pointer, Term};
pub(crate) use tree::{
    Case, Expr, Kind, Label, Loop, LoopAnnotations, Lvalue, LvalueKind, Quantified, Statement,
    Update,
};
pub use types::{Field, Length, Member, Opaque, Parameter, Signature, Type, Types};
pub(crate) use value::Value;

use crate::cfg::{self, BindingId, External};
use crate::read::FileId;
use crate::{Diagnostic, Result, Span, Table};

/// A declaration that is refused matters only if the entry function gets to it. So each function
/// and each initialiser has a result of its own.
pub(crate) struct Program {
    pub symbols: Symbols,
    pub functions: Table<FunctionId, Function>,
    /// The files that are linked.
    pub files: Vec<FileId>,
    /// The variables at file scope, in order.
    pub globals: Vec<ObjectId>,
    /// What gives each static variable and string literal its first value.
    pub initialisers: BTreeMap<ObjectId, Result<Vec<Statement>>>,
    /// The bytes of each string literal, without the final zero.
    pub strings: FxHashMap<ObjectId, Vec<u8>>,
    pub labels: Table<LabelId, Label>,
    /// What each block declares.
    pub locals: FxHashMap<BlockId, Vec<Local>>,
    /// The library's `errno`, if anything uses it.
    pub errno: Option<ObjectId>,
    /// The library's functions that `sprintf` and `scanf` are made of, by name.
    pub support: FxHashMap<&'static str, FunctionId>,
    pub externals: Vec<External>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
pub(crate) struct Local {
    pub object: ObjectId,
    /// Whether a jump can pass its declaration, so that its life begins with its block's.
    pub is_bypassed: bool,
}

pub(crate) struct Function {
    pub name: String,
    /// Its name in its definition, or else in its first declaration.
    pub span: Span,
    pub signature: Arc<Signature>,
    pub body: Body,
    pub is_noreturn: bool,
    /// Whether the program uses it other than by calling it.
    pub is_addressed: bool,
    /// Whether anything but its own body names it.
    pub is_used: bool,
    /// The clauses of its contract and in its body.
    pub clauses: Vec<cfg::Clause>,
}

pub(crate) enum Body {
    /// Nothing is known of it but its type.
    Unknown,
    /// A function of the C library that has no model.
    Standard,
    Builtin(Builtin),
    Defined(Box<Result<Definition>>),
}

/// A function that has a body, a contract or both.
pub(crate) struct Definition {
    pub parameters: Vec<Formal>,
    /// Whether a call may have more arguments than that.
    pub takes_more: bool,
    pub result: ObjectId,
    /// The outermost block, and the parameters' declarations in it.
    pub block: BlockId,
    pub scope: Option<BindingId>,
    /// What the clauses call `Pre`.
    pub start: InstantId,
    pub contract: Contract,
    pub statements: Option<Vec<Statement>>,
    /// Whether a clause in the body speaks of `Pre`.
    pub looks_back: bool,
    /// Whether it is the library's, which has no place in the source.
    pub is_library: bool,
    /// The static objects that it names, each with whether it may write to it.
    pub statics: BTreeMap<ObjectId, bool>,
    /// What its formulas take for granted, each as a phrase that follows "assuming".
    pub assumptions: BTreeSet<String>,
}

/// A parameter of a definition.
pub(crate) struct Formal {
    pub object: ObjectId,
    /// The statements that find the lengths in its type.
    pub lengths: Vec<Statement>,
    /// The `n` of `int a[n]`.
    pub length: Option<Length>,
}
