//! From the typed program to a graph for each function: the order of effects, and the checks.
//!
//! An expression adds its effects and checks to the graph at the current node, and gives back a pure
//! value. Dead code hangs from a node that nothing leads to.

mod builtins;
mod call;
mod conditions;
mod contract;
mod entry;
mod expression;
mod external;
mod float;
mod flow;
mod format;
mod function;
mod memory;
mod operators;
mod quantifier;
mod sprintf;
mod sscanf;
mod statement;
mod stdio;
mod value;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::cfg::{BinderId, ClauseKind, LoopId, NodeId};
use crate::graph::{Function, Graph, Program};
use crate::typed::{self, BlockId, Body, Builtin, LabelId, ObjectId, Symbols, Term, Types};
use crate::{Error, Options, Result, Sources};

pub(crate) fn lower(
    mut program: typed::Program,
    sources: &Sources,
    options: &Options,
    stop: &dyn Fn() -> bool,
) -> Result<Program> {
    let empty = Symbols::new(Types::new(options.data_model));
    let mut symbols = std::mem::replace(&mut program.symbols, empty);
    let file_scope = symbols.blocks.push(None);
    let mut lowerer = Lowerer {
        program: &program,
        sources,
        options,
        symbols,
        graph: Graph::default(),
        is_library: false,
        result: None,
        returns: Vec::new(),
        labels: FxHashMap::default(),
        at: NodeId::default(),
        guard: true.into(),
        block: file_scope,
        within: None,
        bound: Vec::new(),
    };
    let mut initialisers = BTreeMap::new();
    for (&object, statements) in &program.initialisers {
        let lower = |statements: &Vec<_>| lowerer.initialiser(statements, file_scope);
        initialisers.insert(object, statements.as_ref().map_err(Error::clone).and_then(lower));
    }
    let mut functions = crate::Table::default();
    for (id, function) in program.functions.iter() {
        if stop() {
            return Err(Error::Stopped);
        }
        let Body::Defined(definition) = &function.body else {
            functions.push(Function::of(function, false, None));
            continue;
        };
        let definition = definition.as_ref().as_ref().map_err(Error::clone);
        let is_users =
            definition.as_ref().map_or(true, |own| own.statements.is_some() && !own.is_library)
                && !function.clauses.iter().any(|own| own.kind == ClauseKind::Lemma)
                && !Builtin::named(&function.name).is_some_and(Builtin::is_convention);
        let code = definition.and_then(|definition| lowerer.function(id, definition));
        functions.push(Function::of(function, is_users, Some(code)));
    }
    let symbols = lowerer.symbols;
    let typed::Program { files, globals, externals, warnings, .. } = program;
    Ok(Program { symbols, functions, files, globals, initialisers, externals, warnings })
}

struct Lowerer<'a> {
    program: &'a typed::Program,
    sources: &'a Sources,
    options: &'a Options,
    /// The program's, and the temporaries.
    symbols: Symbols,

    /// The function being lowered.
    graph: Graph,
    is_library: bool,
    result: Option<ObjectId>,
    /// Where the runs are that have returned.
    returns: Vec<NodeId>,
    labels: FxHashMap<LabelId, Landing>,

    /// Where the next instruction goes.
    at: NodeId,
    /// When the operand being lowered is evaluated, as far as branches do not say so.
    guard: Term,
    block: BlockId,
    within: Option<LoopId>,
    /// The variables of the quantifiers around the operand.
    bound: Vec<(ObjectId, BinderId)>,
}

/// Where the jumps to a label go.
enum Landing {
    /// It is still to come, and the runs at these nodes wait for it.
    Ahead(Vec<NodeId>),
    /// To the head of a loop.
    Behind(NodeId, LoopId),
}

impl Function {
    fn of(
        typed: &typed::Function,
        is_users: bool,
        code: Option<Result<crate::graph::Code>>,
    ) -> Self {
        let (name, clauses) = (typed.name.clone(), typed.clauses.clone());
        Function { name, span: typed.span, is_used: typed.is_used, is_users, clauses, code }
    }
}
