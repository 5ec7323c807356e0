//! How the blocks from one inlined call of an allocator, which are one object, are told apart.

use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Resolver;
use crate::cfg::{ArithOp, Expr, IntType, LoopKind, NodeId};
use crate::ir::{
    Atom, BlockId, Instruction, ObjectId, Op, Place, Pointer, Program, Source, Storage, Term,
};

type Graph = DiGraph<(), Instruction>;

pub(super) struct Allocation {
    pub numbering: Numbering,
    pub is_zeroed: bool,
    pub constant_bytes: Option<i128>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Numbering {
    /// The call is made at most once.
    Once,
    /// Only variables of this block and later ones hold its blocks, so none outlasts the turn of
    /// the loop that made it, and they need no numbers.
    PerTurn(BlockId),
    /// By the index in `rows[i] = malloc(...)`, which is never the same twice.
    ByIndex(Term),
    /// In the order of allocation.
    Counted,
}

impl Allocation {
    pub(super) fn is_numbered(&self) -> bool {
        matches!(self.numbering, Numbering::ByIndex(_) | Numbering::Counted)
    }
}

pub(super) fn allocations(graph: &Graph, program: &Program) -> FxHashMap<ObjectId, Allocation> {
    let has_goto_loop = program.outline.loops.values().any(|l| l.kind == LoopKind::Goto);
    let mut cycles = None;
    let mut allocations = FxHashMap::default();
    for edge in graph.edge_references() {
        let Op::Allocate { object, bytes, zeroed } = &edge.weight().op else { continue };
        let cycles = cycles.get_or_insert_with(|| Cycles::new(graph));
        let turn = edge.weight().site.within.filter(|_| !has_goto_loop);
        let numbering = if !cycles.are_joined(edge.source(), edge.target()) {
            Numbering::Once
        } else if let Some(index) = cycles.fresh_index(edge.target(), *object, program) {
            Numbering::ByIndex(index.clone())
        } else {
            turn.map_or(Numbering::Counted, |turn| Numbering::PerTurn(program.turns[turn]))
        };
        let (is_zeroed, constant_bytes) = (*zeroed, bytes.constant());
        allocations.insert(*object, Allocation { numbering, is_zeroed, constant_bytes });
    }
    allocations
}

/// The strongly connected components of a graph.
struct Cycles<'g> {
    graph: &'g Graph,
    component: Vec<usize>,
    members: Vec<Vec<NodeId>>,
}

impl<'g> Cycles<'g> {
    fn new(graph: &'g Graph) -> Self {
        let members = petgraph::algo::kosaraju_scc(graph);
        let mut component = vec![0; graph.node_count()];
        for (number, nodes) in members.iter().enumerate() {
            nodes.iter().for_each(|node| component[node.index()] = number);
        }
        Self { graph, component, members }
    }

    fn are_joined(&self, a: NodeId, b: NodeId) -> bool {
        self.component[a.index()] == self.component[b.index()]
    }

    /// The index at which the block that is allocated just before `start` is stored, if that is a
    /// variable which moves in one direction, and does so between any two allocations.
    fn fresh_index(&self, start: NodeId, block: ObjectId, program: &Program) -> Option<&'g Term> {
        let next = |node| self.graph.edges(node).next();
        let following = std::iter::successors(next(start), |edge| next(edge.target()));
        let store =
            following.map(|edge| &edge.weight().op).find(|op| !matches!(op, Op::Access(..)));
        let Op::Store(place, Source::Pointer(Pointer::Block(stored))) = store? else { return None };
        let index = last_index(place).filter(|_| *stored == block)?;
        let Expr::Read(Atom::Load(counter @ Place::Object(object), _)) = index else { return None };

        let members = self.members[self.component[start.index()]].iter();
        let mut steps = members.flat_map(|node| self.graph.edges(*node)).filter_map(|edge| {
            match &edge.weight().op {
                Op::Store(place, source) if place == counter => Some(step(index, source)),
                _ => None,
            }
        });
        let direction = steps.next()??;
        let is_monotonic =
            program.objects[*object].is_private && steps.all(|s| s == Some(direction));
        (is_monotonic && !self.returns_without_writing(start, counter)).then_some(index)
    }

    fn returns_without_writing(&self, start: NodeId, place: &Place) -> bool {
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        while let Some(node) = pending.pop() {
            for edge in self.graph.edges(node).filter(|edge| self.are_joined(edge.target(), start))
            {
                let writes = matches!(&edge.weight().op, Op::Store(written, _) if written == place);
                if !writes && seen.insert(edge.target()) {
                    pending.push(edge.target());
                }
            }
        }
        seen.contains(&start)
    }
}

fn last_index(place: &Place) -> Option<&Term> {
    match place {
        Place::Object(_) => None,
        Place::Field(record, _) => last_index(record),
        Place::Index(_, index) => Some(index),
        Place::Deref(pointer, _) => match &**pointer {
            Pointer::Offset(_, index, _) => Some(index),
            _ => None,
        },
    }
}

/// Whether a store adds one to `counter` or takes one from it, in a type too wide to wrap.
fn step(counter: &Term, source: &Source) -> Option<ArithOp> {
    match source {
        Source::Int(Expr::Arith(op @ (ArithOp::Add | ArithOp::Sub), ty, old, one), _)
            if **old == *counter && one.constant() == Some(1) && *ty != IntType::Unsigned(32) =>
        {
            Some(*op)
        }
        _ => None,
    }
}

impl Resolver {
    /// Numbers the blocks that have turned out to outlast their turn. Says whether there are any.
    pub(super) fn number_lasting_blocks(&mut self) -> bool {
        let mut has_found = false;
        for (holder, targets) in &self.known.targets {
            let storage = self.program.objects[self.slots[*holder].object].storage;
            for slot in targets.iter().filter_map(|target| target.within()) {
                if let Some(allocation) = self.allocations.get_mut(&self.slots[slot].object)
                    && let Numbering::PerTurn(first) = allocation.numbering
                    && !matches!(storage, Storage::Automatic(block) if block >= first)
                {
                    allocation.numbering = Numbering::Counted;
                    has_found = true;
                }
            }
        }
        has_found
    }
}
