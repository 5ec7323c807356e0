//! Inlining: from a graph for each function to one graph without calls.
//!
//! Each call copies the part of the callee's graph that its arguments leave alive, so recursion on
//! constants ends by itself. A tail call becomes a jump. Any other recursion is summarised, or cut
//! at the depth asked for.

mod call;
mod call_graph;
mod contracts;
mod entry;
mod instance;
mod summary;
mod walk;

use frontend::cfg::{self, BindingId, CallId, Cfg, InputKind, IntType, LoopId, NodeId, Site};
use frontend::graph::{Graph, Instruction, Op, Program};
use frontend::typed::{BlockId, FunctionId, InstantId, ObjectId, Symbols, Term};
use frontend::{Error, Result, Span, Table};
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use crate::passes::{Options, limits};
use call_graph::CallGraph;

/// A program without calls. Its memory is still C's.
pub(crate) struct Inlined {
    pub graph: DiGraph<(), Instruction>,
    pub entry: NodeId,
    pub symbols: Symbols,
    /// The call that each object and each instant belongs to.
    pub owners: Table<ObjectId, Option<CallId>>,
    pub instants: Table<InstantId, Option<CallId>>,
    /// For each loop, the innermost block around its head.
    pub surroundings: Table<LoopId, BlockId>,
    /// The assertions in dead code.
    pub dead_assertions: Vec<Site>,
    /// The parts of the result that do not depend on memory: loops, calls, warnings and the like.
    pub outline: Cfg,
}

pub(crate) fn inline(
    program: &Program,
    options: &Options,
    stop: &dyn Fn() -> bool,
) -> Result<Inlined> {
    let (externals, warnings) = (program.externals.clone(), program.warnings.clone());
    let mut outline =
        Cfg { externals, warnings, data_model: program.symbols.types.model, ..Cfg::default() };
    for (name, span) in program.symbols.binders.values() {
        let candidate = outline.inputs.push(cfg::Input {
            kind: InputKind::Quantified,
            ty: IntType::Math,
            span: *span,
        });
        outline.binders.push(cfg::Binder { name: name.clone(), candidate });
    }
    let (mut graph, ghosts) = (DiGraph::new(), program.symbols.ghosts.clone());
    let symbols = Symbols { ghosts, ..Symbols::new(program.symbols.types.clone()) };
    let (entry, (owners, instants, surroundings, dead_assertions)) =
        (graph.add_node(()), Default::default());
    let result =
        Inlined { graph, entry, symbols, owners, instants, surroundings, dead_assertions, outline };
    let nowhere = Graph::default();
    let mut inliner = Inliner {
        program,
        calls: CallGraph::new(program),
        options,
        stop,
        result,
        known: FxHashMap::default(),
        statics: FxHashMap::default(),
        prologue: Vec::new(),
        has_any_caller: false,
        checks_progress: !options.omits_secondary
            && program
                .functions
                .ids()
                .filter_map(|id| program.code(id).ok())
                .any(|own| own.decreases.is_some() || own.terminates.is_some()),
        frame: Frame::new(&nowhere),
        callers: Vec::new(),
        active: FxHashMap::default(),
        results: FxHashMap::default(),
        procedures: FxHashMap::default(),
        at: None,
        forks: 0,
        effects: 0,
        work: 0,
        error: None,
    };
    inliner.entry_function()?;
    Ok(inliner.result)
}

struct Inliner<'a> {
    program: &'a Program,
    calls: CallGraph<'a>,
    options: &'a Options,
    stop: &'a dyn Fn() -> bool,

    result: Inlined,
    /// For each fixed object that has been written, what it holds, if that is known.
    known: FxHashMap<ObjectId, Option<Term>>,
    /// The copies of the static objects that have been needed, and the first and last nodes of what
    /// initialises each.
    statics: FxHashMap<ObjectId, ObjectId>,
    prologue: Vec<(NodeId, Option<NodeId>)>,

    /// Whether the static variables may hold anything at the start.
    has_any_caller: bool,
    /// Whether calls are checked for progress, for which each needs a copy of its own.
    checks_progress: bool,

    /// The call being copied, and those that it is inlined in, outermost first.
    frame: Frame<'a>,
    callers: Vec<Frame<'a>>,
    /// The calls in progress of each function that has been entered, by their positions there.
    active: FxHashMap<FunctionId, Vec<usize>>,
    /// The results of the calls with constant arguments that had no effect.
    results: FxHashMap<(FunctionId, Vec<i128>), Option<Term>>,
    /// The latest copy of each function that is a procedure.
    procedures: FxHashMap<FunctionId, summary::Procedure>,
    /// Where the next instruction goes, unless no run gets here.
    at: Option<NodeId>,

    /// How many branches have been added, and how many instructions that a caller could observe.
    forks: usize,
    effects: usize,
    work: usize,
    /// Why the initialiser of a static object was refused.
    error: Option<Error>,
}

/// One inlined call, or the initialiser of a static object.
struct Frame<'a> {
    graph: &'a Graph,
    function: Option<FunctionId>,
    call: Option<CallId>,
    /// Inside a library function, the user's call of it.
    library_call: Option<Span>,
    /// The block and the loop that the function's own lie in.
    block: Option<BlockId>,
    within: Option<LoopId>,

    /// The copies for this call of what the function has.
    objects: FxHashMap<ObjectId, ObjectId>,
    blocks: FxHashMap<BlockId, BlockId>,
    loops: FxHashMap<LoopId, LoopId>,
    bindings: FxHashMap<BindingId, BindingId>,
    instants: FxHashMap<InstantId, InstantId>,

    recursion: Recursion,
    /// Whether the caller only returns the result.
    is_tail: bool,
    /// Whether the call is needed after its last, which then cannot become a jump.
    must_return: bool,
    /// The head of the loop that tail calls form, and the parameters that they set.
    restart: Option<(NodeId, Vec<ObjectId>)>,
    /// The value of its `decreases` clause.
    measure: Option<Term>,
    /// Where the runs are that have called `exit` within it.
    exits: Vec<(NodeId, Site)>,
}

#[derive(Clone, Copy, Default)]
struct Recursion {
    /// How many of the calls of this function in progress count against the depth asked for.
    depth: u32,
    /// How many branches the graph had when the call began.
    forks: usize,
    /// Whether its calls of itself are to become a loop.
    is_loop: bool,
    /// Whether it is the one copy of a procedure.
    is_procedure: bool,
    /// Whether no pointer could point into the caller's frame when the call began.
    is_self_contained: bool,
}

impl<'a> Frame<'a> {
    fn new(graph: &'a Graph) -> Self {
        let (function, call, library_call, block, within) = Default::default();
        let (objects, blocks, loops, bindings, instants) = Default::default();
        let (recursion, is_tail, must_return, restart, measure, exits) = Default::default();
        Frame {
            graph,
            function,
            call,
            library_call,
            block,
            within,
            objects,
            blocks,
            loops,
            bindings,
            instants,
            recursion,
            is_tail,
            must_return,
            restart,
            measure,
            exits,
        }
    }
}

impl<'a> Inliner<'a> {
    /// Copies something in a frame of its own.
    fn within(
        &mut self,
        frame: Frame<'a>,
        span: Span,
        copy: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.callers.len() == limits::MAX_NESTING {
            return Err(limits::exceeded(span, limits::MAX_NESTING, "calls in progress at once"));
        }
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        let copied = copy(self);
        if let Some(caller) = self.callers.pop() {
            self.frame = caller;
        }
        copied
    }

    fn node(&mut self) -> NodeId {
        self.result.graph.add_node(())
    }

    fn edge(&mut self, from: NodeId, to: NodeId, action: Op, site: Site, guard: Term) {
        self.result.graph.add_edge(from, to, Instruction { action, site, guard });
    }

    fn emit(&mut self, op: Op, site: Site) {
        self.emit_guarded(op, site, true.into());
    }

    fn emit_guarded(&mut self, op: Op, site: Site, guard: Term) {
        if let Some(from) = self.at {
            let to = self.node();
            self.edge(from, to, op, site, guard);
            self.at = Some(to);
        }
    }

    /// Goes to `to`; what follows is dead.
    fn jump(&mut self, to: NodeId, site: Site) {
        if let Some(from) = self.at.take() {
            self.edge(from, to, Op::Skip, site, true.into());
        }
    }

    fn take_for_granted(&mut self, assumption: &str) {
        let assumptions = &mut self.result.outline.assumptions;
        if !assumptions.iter().any(|own| own == assumption) {
            assumptions.push(assumption.into());
        }
    }

    /// Accounts for one unit of work.
    fn spend(&mut self, span: Span) -> Result<()> {
        self.work += 1;
        if let Some(error) = self.error.take() {
            Err(error)
        } else if self.work.is_multiple_of(limits::POLL_INTERVAL) && (self.stop)() {
            Err(Error::Stopped)
        } else if self.work > limits::MAX_WORK {
            Err(limits::exceeded(span, limits::MAX_WORK, "operations once calls are inlined"))
        } else if self.result.graph.edge_count().max(self.result.owners.len()) > limits::MAX_EDGES {
            Err(limits::exceeded(span, limits::MAX_EDGES, "steps once calls are inlined"))
        } else {
            Ok(())
        }
    }
}
