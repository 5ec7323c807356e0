//! From C's memory to integer variables: one for each scalar field of each object.
//!
//! A pointer becomes a tag, which says what it points into, and some indices. The translation is
//! its own points-to analysis. It starts out believing that every pointer points nowhere and every
//! index is zero, learns better at each store, and starts again until a pass learns nothing. So the
//! only variables left for a pointer are those that really vary.

mod access;
mod aggregates;
mod allocations;
mod arguments;
mod bytes;
mod clobber;
mod compare;
mod flow;
mod formulas;
mod frames;
mod grants;
mod heap;
mod leaks;
mod names;
mod pieces;
mod punning;
mod referents;
mod sizes;
mod slots;
mod store;
mod target;
mod unions;
mod variables;
mod views;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use frontend::cfg::{Action, Cfg, Check, CheckKind, Explanation, Expr, NodeId, Site, VarId};
use frontend::graph::{Instruction, Keeper, Op};
use frontend::typed::{InstantId, ObjectId};
use frontend::{Error, Property, Result, Span};
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::passes::inline::Inlined;
use crate::passes::{Options, limits};
use allocations::Allocation;
use arguments::Sharing;
use grants::{Granted, Interval};
use slots::{SlotId, Slots};
use target::Target;
use variables::Aspect;

pub(crate) fn resolve(
    mut program: Inlined,
    options: &Options,
    stop: &dyn Fn() -> bool,
) -> Result<Cfg> {
    let graph = std::mem::take(&mut program.graph);
    let mut resolver = Resolver {
        site: Site { span: Default::default(), call: None, within: None },
        allocations: allocations::allocations(&graph, &program),
        program,
        slots: Slots::default(),
        known: Knowledge::default(),
        cfg: Cfg::default(),
        vars: FxHashMap::default(),
        pasts: BTreeMap::new(),
        frames: Vec::new(),
        at: None,
        guard: true.into(),
        options: options.clone(),
        sharing: Sharing::default(),
        grants: Vec::new(),
        parted: Vec::new(),
        has_started: false,
        instant: None,
        is_asked: true,
        origin: NodeId::default(),
        copies: 1,
        work: 0,
        is_too_large: false,
    };
    loop {
        for pass in 0.. {
            resolver.known.has_grown = false;
            resolver.known.is_coarse = pass >= limits::PRECISE_PASSES;
            resolver.pass(&graph, pass < limits::PRUNING_PASSES, stop)?;
            if !resolver.known.has_grown {
                break;
            }
        }
        if !resolver.share_arrays() && !resolver.number_lasting_blocks() {
            break;
        }
        (resolver.slots, resolver.known) = Default::default();
    }
    resolver.name_variables();
    Ok(resolver.cfg)
}

/// What the passes so far have found can happen.
#[derive(Default)]
struct Knowledge {
    facts: FxHashSet<Fact>,
    /// What each pointer in memory can point to.
    targets: FxHashMap<SlotId, BTreeSet<Target>>,
    /// The first pointer with a name to hold each allocated block.
    holders: FxHashMap<ObjectId, SlotId>,
    /// What a formula reads as it was at each instant.
    recalled: BTreeMap<InstantId, BTreeSet<(SlotId, Aspect)>>,
    /// Where each instant is.
    places: FxHashMap<InstantId, Span>,
    /// What the function or loop that starts at an instant writes, if it has an `assigns` clause.
    changed: BTreeMap<InstantId, BTreeSet<(SlotId, Aspect)>>,
    /// The objects that a function without a body has been able to get at.
    exposed: BTreeSet<SlotId>,

    /// For each allocated block, the pointers that can hold it, and where each first does.
    first_stores: BTreeMap<ObjectId, FxHashMap<SlotId, NodeId>>,
    /// Whether every part of every pointer is taken to vary, to save further passes.
    is_coarse: bool,
    has_grown: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    /// This is not always zero.
    Varies(SlotId, Aspect),
    /// A pointer to this local is kept in something that outlives it.
    Escapes(ObjectId),
    Resized(ObjectId),
    /// This block may end within an element.
    Ragged(ObjectId),
    /// This block or argument is used as an array, not just as its first element.
    Indexed(ObjectId),

    /// The rest only decides which arguments can alias. This changes once the entry has started.
    Written(SlotId),
    /// A pointer into this is compared with null.
    Tested(ObjectId),
    /// Pointers into these are compared or subtracted.
    Related(ObjectId, ObjectId),
    /// A formula asks whether cells of these are separated.
    Parted(ObjectId, ObjectId),
}

impl Knowledge {
    fn learn(&mut self, fact: Fact) {
        self.has_grown |= self.facts.insert(fact);
    }

    fn holds(&self, fact: Fact) -> bool {
        self.facts.contains(&fact)
    }

    fn may_point(&mut self, pointer: SlotId, target: Target) {
        self.has_grown |= self.targets.entry(pointer).or_default().insert(target);
    }

    fn targets(&self, pointer: SlotId) -> impl Iterator<Item = Target> {
        self.targets.get(&pointer).into_iter().flatten().copied()
    }
}

struct Resolver {
    program: Inlined,
    allocations: FxHashMap<ObjectId, Allocation>,
    slots: Slots,
    known: Knowledge,
    sharing: Sharing,
    options: Options,

    /// The result of this pass, and its variables.
    cfg: Cfg,
    vars: FxHashMap<(SlotId, Aspect), VarId>,
    pasts: BTreeMap<(VarId, InstantId), VarId>,
    /// The `assigns` clauses that it has met.
    frames: Vec<(InstantId, Site, Keeper)>,
    /// The cells that the precondition makes valid, and the pairs that it separates.
    grants: Vec<Granted>,
    parted: Vec<[Interval; 2]>,
    /// Whether the entry function has been given its arguments.
    has_started: bool,
    /// When memory is read, if not now.
    instant: Option<InstantId>,
    /// Where the next action goes, where it comes from, and when its checks apply.
    at: Option<NodeId>,
    site: Site,
    /// Where the instruction starts. Within a turn of a loop, later nodes have greater numbers.
    origin: NodeId,
    guard: Expr,
    /// Whether this instruction's checks of memory are part of the property that is asked.
    is_asked: bool,
    /// How many times the action is repeated by the unrolled loops around it.
    copies: i128,

    work: usize,
    is_too_large: bool,
}

impl Resolver {
    /// Translates what can be reached, roughly in the order of the text. Nodes keep their numbers.
    /// It `prunes` code that what is known so far shows to be dead.
    fn pass(
        &mut self,
        graph: &DiGraph<(), Instruction>,
        prunes: bool,
        stop: &dyn Fn() -> bool,
    ) -> Result<()> {
        self.cfg = self.program.outline.clone();
        self.vars.clear();
        self.pasts.clear();
        (self.grants, self.parted, self.has_started) = Default::default();
        graph.node_indices().for_each(|_| _ = self.node());
        let mut is_reached = vec![false; graph.node_count()];
        let mut pending = BinaryHeap::from([Reverse(self.program.entry)]);
        while let Some(Reverse(node)) = pending.pop() {
            if std::mem::replace(&mut is_reached[node.index()], true) {
                continue;
            }
            for edge in graph.edges(node) {
                let Instruction { action, site, guard } = edge.weight();
                (self.at, self.origin, self.site) = (Some(node), node, *site);
                self.guard = self.term(guard);
                self.instruction(action);
                if self.at.is_some() || !prunes {
                    pending.push(Reverse(edge.target()));
                }
                self.jump(edge.target());
                self.spend(stop)?;
            }
        }
        self.learn_changes();
        self.show_extents();
        self.has_started = false;
        self.prologue();

        let dead = graph.edge_references().filter(|edge| !is_reached[edge.source().index()]);
        let dead = dead.map(|edge| edge.weight());
        let dead = dead.filter(|edge| matches!(edge.action, Op::Check(CheckKind::Assert, ..)));
        for site in dead.map(|edge| edge.site).chain(self.program.dead_assertions.iter().copied()) {
            let explanation = Explanation::new("the condition is false", []);
            self.cfg.checks.push(Check { kind: CheckKind::Assert, site, explanation });
        }
        Ok(())
    }

    fn spend(&mut self, stop: &dyn Fn() -> bool) -> Result<()> {
        let span = self.site.span;
        self.work += 1;
        if self.work.is_multiple_of(limits::POLL_INTERVAL) && stop() {
            Err(Error::Stopped)
        } else if self.is_too_large {
            let what = "operations in one expression once pointers are resolved";
            Err(limits::exceeded(span, limits::MAX_EXPRESSION_NODES, what))
        } else if self.work > limits::MAX_WORK {
            Err(limits::exceeded(span, limits::MAX_WORK, "steps to resolve its pointers"))
        } else if self.is_full() {
            let what = "steps once pointers are resolved";
            Err(limits::exceeded(span, limits::MAX_RESOLVED_EDGES, what))
        } else {
            Ok(())
        }
    }

    fn instruction(&mut self, op: &Op) {
        self.is_asked = match (&self.options.property, op) {
            (Some(Property::MemorySafety { frees, .. }), Op::Free(_) | Op::Resize(..)) => *frees,
            // The length of an array is no access to it.
            (Some(Property::MemorySafety { .. }), Op::Check(CheckKind::Bounds, ..)) => false,
            (Some(Property::MemorySafety { derefs, .. }), _) => *derefs,
            _ => true,
        };
        match op {
            Op::Skip => {}
            Op::Branch(condition, truth) => {
                let condition = self.term(condition);
                let condition = if *truth { condition.truth() } else { condition.negated() };
                match condition.constant() {
                    Some(0) => self.at = None,
                    Some(_) => {}
                    None => self.emit(Action::Branch(condition)),
                }
            }
            Op::Assume(condition) => {
                let condition = self.term(condition);
                self.emit(Action::Assume(condition));
            }
            Op::Check(CheckKind::Assert, formula, _) if self.check_validity(formula) => {}
            Op::Check(kind, condition, explanation) => {
                let condition = self.term(condition);
                let explanation = explanation.map(|term| self.term(term));
                self.list_check(*kind, condition, explanation);
            }
            Op::Access(place, mode, mentions) => self.access(place, *mode, mentions),
            Op::Inspect { formula, is_assumed } => self.inspect(formula, *is_assumed),
            Op::Grant(grant, since) => self.grant(grant, *since),
            Op::Part(both, since) => self.part_cells(both, *since),
            Op::Remember(instant) => self.remember(*instant),
            Op::Keep(assigns, keeper) => self.keep(assigns, *keeper),
            Op::Forget(locations, kind) => self.forget(locations, kind),
            Op::Print(string, precision) => self.print(string, precision),
            Op::Audit(result) => self.audit(*result),
            Op::Relate { left, right, relation } => self.relate(left, right, *relation),
            Op::Store(place, source) => self.store(place, source),
            Op::Allocate { object, bytes, .. } => self.allocate(*object, bytes),
            Op::Resize(block, bytes) => self.resize(block, bytes),
            Op::Free(block) => self.free(block),
            Op::End(object) => self.end(*object),
            Op::Clobber { pointer, reach, kind } => self.clobber(pointer, *reach, kind),
            Op::SetBytes { to, value, bytes } => self.set_bytes(to, value, bytes),
            Op::MoveBytes { to, from, bytes } => self.move_bytes(to, from, bytes),
            Op::CompareBytes { result, left, right, bytes } => {
                self.compare_bytes(*result, left, right, bytes);
            }
        }
    }
}
