//! Who calls whom, and which calls need nothing more of their caller's frame.

use frontend::Table;
use frontend::cfg::{EdgeId, NodeId};
use frontend::graph::{Action, Call, Code, Op, Program, Source};
use frontend::typed::{FunctionId, ObjectId, Place, Storage, Symbols, Type};
use petgraph::visit::{Dfs, EdgeRef, Walker};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct CallGraph<'a> {
    program: &'a Program,
    calls: Table<FunctionId, FxHashMap<EdgeId, CallSite>>,
}

#[derive(Clone, Copy)]
pub(super) struct CallSite {
    callee: FunctionId,
    /// Whether no pointer can point into the caller's frame.
    pub is_self_contained: bool,
    /// Whether, besides, the caller does nothing more than return the result as it is.
    pub is_tail: bool,
}

impl<'a> CallGraph<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let calls = program.functions.ids().map(|id| match program.code(id) {
            Ok(code) => call_sites(code, &program.symbols),
            Err(_) => FxHashMap::default(),
        });
        CallGraph { program, calls: calls.collect() }
    }

    pub(super) fn site(&self, caller: Option<FunctionId>, edge: EdgeId) -> Option<CallSite> {
        self.calls[caller?].get(&edge).copied()
    }

    /// The functions that one leads to, in one or more of the calls that pass `test`.
    fn reached(&self, start: FunctionId, test: fn(&CallSite) -> bool) -> FxHashSet<FunctionId> {
        let (mut pending, mut reached) = (vec![start], FxHashSet::default());
        while let Some(caller) = pending.pop() {
            let callees =
                self.calls[caller].values().filter(|site| test(site)).map(|site| site.callee);
            pending.extend(callees.filter(|&callee| reached.insert(callee)));
        }
        reached
    }

    pub(super) fn is_tail_recursive(&self, function: FunctionId) -> bool {
        self.reached(function, |site| site.is_tail).contains(&function)
    }

    /// If a function calls itself: the code of all that it leads to, unless some is refused.
    pub(super) fn below_itself(&self, function: FunctionId) -> Option<Vec<&'a Code>> {
        self.calls[function].values().find(|site| site.callee == function)?;
        self.reached(function, |_| true).into_iter().map(|id| self.program.code(id).ok()).collect()
    }
}

fn call_sites(code: &Code, symbols: &Symbols) -> FxHashMap<EdgeId, CallSite> {
    let graph = &code.graph.edges;
    let is_shared = |object: ObjectId| {
        let object = &symbols.objects[object];
        object.is_addressed && matches!(object.storage, Storage::Automatic(_) | Storage::Stack(_))
    };
    // The nodes that can come after the start of the life of such an object.
    let mut search = Dfs::empty(graph);
    search.stack.extend(code.parameters.iter().copied().any(is_shared).then_some(code.body.entry));
    search.stack.extend(graph.edge_references().filter_map(|edge| match &edge.weight().action {
        Action::Do(Op::Store(place, _)) if place.variable().is_some_and(is_shared) => {
            Some(edge.target())
        }
        Action::Do(Op::Allocate { object, .. }) if is_shared(*object) => Some(edge.target()),
        _ => None,
    }));
    let exposed: FxHashSet<_> = search.iter(graph).collect();
    let site = |edge: petgraph::graph::EdgeReference<_>, call: &Call| {
        let is_self_contained = !exposed.contains(&edge.source());
        let is_tail = is_self_contained && only_returns(code, symbols, edge.target(), call.result);
        (edge.id(), CallSite { callee: call.function, is_self_contained, is_tail })
    };
    let calls = graph.edge_references().filter_map(|edge| match &edge.weight().action {
        Action::Call(call) => Some(site(edge, call)),
        _ => None,
    });
    calls.collect()
}

/// Whether all that a function does from a node on is to return what `holder` holds.
fn only_returns(code: &Code, symbols: &Symbols, mut node: NodeId, mut holder: ObjectId) -> bool {
    let ty = &symbols.objects[holder].ty;
    while node != code.body.exit {
        let Some(edge) = code.graph.edges.edges(node).next().filter(|edge| edge.target() > node)
        else {
            return false;
        };
        match &edge.weight().action {
            Action::Do(Op::Skip | Op::End(_) | Op::Remember(_)) => {}
            Action::Do(Op::Store(Place::Object(next), source))
                if symbols.objects[*next].is_private()
                    && symbols.objects[*next].ty == *ty
                    && *source == Source::contents(Place::Object(holder), ty) =>
            {
                holder = *next;
            }
            _ => return false,
        }
        node = edge.target();
    }
    holder == code.result || *ty == Type::Void && symbols.objects[code.result].ty == Type::Void
}
