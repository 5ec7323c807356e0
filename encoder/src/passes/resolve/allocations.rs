//! How the blocks from one inlined call of an allocator, which are one object, are told apart.

use frontend::cfg::{ArithOp, Expr, IntType, LoopKind, NodeId, Site};
use frontend::graph::{Instruction, Op, Source};
use frontend::typed::{Atom, BlockId, ObjectId, Place, Pointer, Storage, Term};
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Resolver;
use super::referents::in_memory;
use super::slots::SlotId;
use crate::passes::inline::Inlined;

type Graph = DiGraph<(), Instruction>;

pub(super) struct Allocation {
    pub numbering: Numbering,
    pub is_zeroed: bool,
    pub constant_bytes: Option<i128>,
    /// A pointer that is null at the allocation, or is overwritten by it.
    pub replaced: Option<Place>,
    pub site: Site,
    node: NodeId,
}

#[derive(Clone, PartialEq)]
pub(super) enum Numbering {
    /// The call is made at most once.
    Once,
    /// In a loop, but nothing points to one block any more when the next is made, so they need no
    /// numbers. Only the variables of this block and those around it outlast a turn of the loop.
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

pub(super) fn allocations(graph: &Graph, program: &Inlined) -> FxHashMap<ObjectId, Allocation> {
    let has_goto_loop = program.outline.loops.values().any(|l| l.kind == LoopKind::Goto);
    let mut cycles = None;
    let mut allocations = FxHashMap::default();
    for edge in graph.edge_references() {
        let Op::Allocate { object, bytes, zeroed, replaced } = &edge.weight().action else {
            continue;
        };
        let cycles = cycles.get_or_insert_with(|| Cycles::new(graph));
        let site = edge.weight().site;
        let turn = site.within.filter(|_| !has_goto_loop);
        let destination = destination(graph, edge.target(), *object);
        let numbering = if !cycles.are_joined(edge.source(), edge.target()) {
            Numbering::Once
        } else if let Some(index) =
            destination.and_then(|to| cycles.fresh_index(edge.target(), to, program))
        {
            Numbering::ByIndex(index.clone())
        } else {
            turn.map_or(Numbering::Counted, |turn| Numbering::PerTurn(program.surroundings[turn]))
        };
        let (is_zeroed, constant_bytes) = (*zeroed, bytes.constant());
        let (replaced, node) = (replaced.as_ref().or(destination).cloned(), edge.source());
        allocations.insert(
            *object,
            Allocation { numbering, is_zeroed, constant_bytes, replaced, site, node },
        );
    }
    allocations
}

/// Where the block that is allocated just before `start` is stored at once.
fn destination(graph: &Graph, start: NodeId, block: ObjectId) -> Option<&Place> {
    let next = |node| graph.edges(node).next();
    let following = std::iter::successors(next(start), |edge| next(edge.target()));
    match following.map(|edge| &edge.weight().action).find(|op| !matches!(op, Op::Access(..)))? {
        Op::Store(place, Source::Pointer(Pointer::Block(stored))) if *stored == block => {
            Some(place)
        }
        _ => None,
    }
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

    /// The last index of a place, if that is a variable which moves in one direction, and does so
    /// between any two visits of `start`.
    fn fresh_index<'p>(
        &self,
        start: NodeId,
        place: &'p Place,
        program: &Inlined,
    ) -> Option<&'p Term> {
        let index = last_index(place)?;
        let Expr::Read(Atom::Load(counter @ Place::Object(object), _)) = index else { return None };

        let members = self.members[self.component[start.index()]].iter();
        let mut steps = members.flat_map(|node| self.graph.edges(*node)).filter_map(|edge| {
            match &edge.weight().action {
                Op::Store(place, source) if place == counter => Some(step(index, source)),
                _ => None,
            }
        });
        let direction = steps.next()??;
        let is_monotonic =
            program.symbols.objects[*object].is_private() && steps.all(|s| s == Some(direction));
        (is_monotonic && !self.returns_without_writing(start, counter)).then_some(index)
    }

    fn returns_without_writing(&self, start: NodeId, place: &Place) -> bool {
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        while let Some(node) = pending.pop() {
            for edge in self.graph.edges(node).filter(|edge| self.are_joined(edge.target(), start))
            {
                let writes =
                    matches!(&edge.weight().action, Op::Store(written, _) if written == place);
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
    /// Numbers the blocks of which several have turned out to be in use at once. Says whether there
    /// are any.
    pub(super) fn number_lasting_blocks(&mut self) -> bool {
        let mut lasting = Vec::new();
        for (object, holders) in std::mem::take(&mut self.known.first_stores) {
            let Some(Allocation { numbering: Numbering::PerTurn(around), replaced, node, .. }) =
                self.allocations.get(&object)
            else {
                continue;
            };
            let (around, node) = (*around, *node);
            let replaced = replaced.clone().and_then(|place| self.only_pointer_at(&place));
            let is_per_turn = |holder: SlotId| match self.object_of(holder).storage {
                Storage::Automatic(block) => !self.program.symbols.encloses(block, around),
                _ => false,
            };
            let is_empty_by_then = |(holder, stored): (&SlotId, &NodeId)| {
                Some(*holder) == replaced || is_per_turn(*holder) && *stored > node
            };
            if !holders.keys().copied().all(is_per_turn) && !holders.iter().all(is_empty_by_then) {
                lasting.push(object);
            }
        }
        for object in &lasting {
            self.allocations.entry(*object).and_modify(|a| a.numbering = Numbering::Counted);
        }
        !lasting.is_empty()
    }

    /// The slot that a place always is, if that stands for a single pointer.
    fn only_pointer_at(&mut self, place: &Place) -> Option<SlotId> {
        let [only] = <[_; 1]>::try_from(in_memory(self.place(place))).ok()?;
        only.target.slot().filter(|slot| self.slots[*slot].rank == self.omitted_count(*slot))
    }
}
