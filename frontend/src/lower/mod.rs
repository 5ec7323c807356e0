//! From the syntax tree to [`Program`]: types, the order of effects, inlining and checks.
//!
//! The tree is walked once for each inlined call. An expression adds its effects and checks to the
//! graph at the current node, and gives back a pure [`Value`]. Dead code is walked too, for its
//! labels and its errors, but with no current node it adds nothing.

mod assignment;
mod builtins;
mod call;
mod conditions;
mod declaration;
mod declarator;
mod entry;
mod expression;
mod external;
mod facts;
mod flow;
mod globals;
mod initialiser;
mod inline;
mod jumps;
mod literal;
mod memory;
mod operators;
mod scope;
mod spec;
mod specifiers;
mod statement;
mod stdio;
mod summary;
mod value;

use lang_c::ast;
use lang_c::span::Node;
use rustc_hash::FxHashMap;

use crate::acsl::Specification;
use crate::cfg::{BindingId, Cfg, LoopId, NodeId, Range, Site};
use crate::ir::{Atom, BlockId, FunctionId, ObjectId, Program, Term, Type, Types};
use crate::read::Unit;
use crate::table::Id;
use crate::{Diagnostic, Error, Options, Result, Sources, Span, Table, limits};
use globals::{File, Function};
use inline::Frame;
use scope::Variable;
use value::Value;

type Expression = Node<ast::Expression>;
type Statement = Node<ast::Statement>;

/// A node of the graph, or `None` in code that no run reaches.
type Point = Option<NodeId>;

/// Identifies a node of the syntax tree, which is the same for every inlined copy of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SyntaxId(usize);

impl SyntaxId {
    fn of<T>(node: &T) -> Self {
        Self(std::ptr::from_ref(node).addr())
    }
}

pub(crate) fn lower(
    unit: &Unit,
    sources: &Sources,
    options: &Options,
    stop: &dyn Fn() -> bool,
) -> Result<Program> {
    let specification = Specification::read(unit).map_err(Error::Refused)?;
    let mut lowerer = Lowerer::new(unit, &specification, sources, options, stop);
    lowerer.file_scope()?;
    lowerer.entry_function()?;
    lowerer.list_externals();
    lowerer.warn_of_unchecked_clauses();
    Ok(lowerer.program)
}

struct Lowerer<'a> {
    unit: &'a Unit,
    specification: &'a Specification<'a>,
    sources: &'a Sources,
    options: &'a Options,
    stop: &'a dyn Fn() -> bool,

    program: Program,
    /// What is known of each object of the program.
    variables: Table<ObjectId, Variable>,
    functions: Table<FunctionId, Function<'a>>,
    file: File<'a>,
    /// The pointer parameters of the entry function, each with its array.
    arguments: Vec<(ObjectId, ObjectId)>,
    /// The structs, unions and static locals seen, which all copies of a function share.
    records: FxHashMap<SyntaxId, Type>,
    statics: FxHashMap<SyntaxId, ObjectId>,

    /// The function being lowered, and those that it is inlined in, outermost first.
    frame: Frame<'a>,
    callers: Vec<Frame<'a>>,
    /// Where the next instruction goes.
    at: Point,
    /// When the operand being lowered is evaluated, as far as branches do not say so.
    guard: Term,
    /// The folds around it, each with the guard outside.
    ranges: Vec<(Term, Range<Atom>)>,
    within: Option<LoopId>,
    /// Whether this is the operand of `sizeof` or the like, as opposed to dead code.
    is_unevaluated: bool,

    /// How many branches have been added, and how many instructions that a caller could observe.
    forks: usize,
    effects: usize,
    work: usize,
    nesting: usize,
}

impl<'a> Lowerer<'a> {
    fn new(
        unit: &'a Unit,
        specification: &'a Specification<'a>,
        sources: &'a Sources,
        options: &'a Options,
        stop: &'a dyn Fn() -> bool,
    ) -> Self {
        let mut graph = petgraph::Graph::new();
        let program = Program {
            entry: graph.add_node(()),
            graph,
            types: Types::new(options.data_model),
            objects: Table::default(),
            blocks: [BlockId::at(u32::MAX as usize)].into_iter().collect(),
            turns: Table::default(),
            declarations: Table::<BindingId, _>::default(),
            dead_assertions: Vec::new(),
            outline: Cfg { warnings: specification.warnings.clone(), ..Cfg::default() },
        };
        Self {
            unit,
            specification,
            arguments: Vec::new(),
            sources,
            options,
            stop,
            program,
            variables: Table::default(),
            functions: Table::default(),
            file: File::default(),
            records: FxHashMap::default(),
            statics: FxHashMap::default(),
            frame: Frame::default(),
            callers: Vec::new(),
            at: None,
            guard: true.into(),
            ranges: Vec::new(),
            within: None,
            is_unevaluated: false,
            forks: 0,
            effects: 0,
            work: 0,
            nesting: 0,
        }
    }

    fn types(&self) -> &Types {
        &self.program.types
    }

    /// Where the user wrote a node. All of a library function lies at its call.
    fn span<T>(&self, node: &Node<T>) -> Span {
        self.frame.library_call.unwrap_or_else(|| self.unit.span(node.span))
    }

    fn site(&self, span: Span) -> Site {
        Site { span, call: self.frame.call, within: self.within }
    }

    /// Lowers one expression or statement, within the limits on time and size.
    fn nested<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.spend(span)?;
        if self.nesting == limits::MAX_NESTING {
            let what = "levels of nesting once calls are inlined";
            return Err(limits::exceeded(span, limits::MAX_NESTING, what));
        }
        self.nesting += 1;
        let result = lower(self);
        self.nesting -= 1;
        result
    }

    /// Accounts for one unit of work.
    fn spend(&mut self, span: Span) -> Result<()> {
        self.work += 1;
        if self.work.is_multiple_of(limits::POLL_INTERVAL) && (self.stop)() {
            Err(Error::Stopped)
        } else if self.work > limits::MAX_WORK {
            Err(limits::exceeded(span, limits::MAX_WORK, "expressions once calls are inlined"))
        } else if self.program.graph.edge_count().max(self.variables.len()) > limits::MAX_EDGES {
            Err(limits::exceeded(span, limits::MAX_EDGES, "steps once calls are inlined"))
        } else {
            Ok(())
        }
    }

    fn assume_globally(&mut self, assumption: String) {
        if self.at.is_some() && !self.program.outline.assumptions.contains(&assumption) {
            self.program.outline.assumptions.push(assumption);
        }
    }
}

fn refuse<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Error::Refused(Diagnostic::at(span, message)))
}
