//! Who calls whom, and which calls need nothing more of their caller's frame.

use frontend::cfg::{EdgeId, NodeId};
use frontend::graph::{Action, Call, Code, Op, Program, Source};
use frontend::typed::{FunctionId, ObjectId, Place, Storage, Symbols, Type};
use frontend::{Span, Table};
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
    fn reached(
        &self,
        start: FunctionId,
        test: impl Fn(&CallSite) -> bool,
    ) -> FxHashSet<FunctionId> {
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

    pub(super) fn leads_to(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.reached(caller, |_| true).contains(&callee)
    }

    /// The code of a function and of all that it leads to, as far as it is not refused.
    pub(super) fn code_below(
        &self,
        function: FunctionId,
    ) -> impl Iterator<Item = &'a Code> + use<'a> {
        let (program, below) = (self.program, self.reached(function, |_| true));
        below.into_iter().chain([function]).filter_map(|id| program.code(id).ok())
    }

    /// Whether the body of a function, or of one that it leads to, has such an action.
    pub(super) fn may(&self, function: FunctionId, test: fn(&Action) -> bool) -> bool {
        self.code_below(function).any(|code| {
            let body = code.body.entry..code.body.exit;
            let mut edges = code.graph.edges.edge_references();
            edges.any(|edge| body.contains(&edge.source()) && test(&edge.weight().action))
        })
    }

    /// The `terminates` clause of a function that leads to this one.
    pub(super) fn demand_above(&self, function: FunctionId) -> Option<Span> {
        self.program.functions.ids().find_map(|caller| {
            let (clause, condition) = self.program.code(caller).ok()?.terminates.as_ref()?;
            (condition.constant() != Some(0) && self.leads_to(caller, function)).then_some(*clause)
        })
    }

    /// Whether a function leads back to itself through those that `allows`, not by tail calls alone.
    pub(super) fn recurses(
        &self,
        function: FunctionId,
        allows: &dyn Fn(FunctionId) -> bool,
    ) -> bool {
        let below = |start| self.reached(start, |site| allows(site.callee));
        let callers = below(function);
        callers.contains(&function)
            && callers.iter().flat_map(|&caller| self.calls[caller].values()).any(|site| {
                !site.is_tail && allows(site.callee) && below(site.callee).contains(&function)
            })
    }

    /// Whether a function leads to no recursion, has several calls, and takes more than `steps` with
    /// its own calls inlined.
    pub(super) fn is_repeated(&self, function: FunctionId, steps: usize) -> bool {
        let sites = self.calls.values().flat_map(|own| own.values());
        sites.filter(|site| site.callee == function).count() > 1
            && self.size(function, &mut FxHashMap::default()).is_some_and(|size| size > steps)
    }

    /// The steps of a function with its calls inlined, unless it leads to recursion.
    fn size(
        &self,
        function: FunctionId,
        known: &mut FxHashMap<FunctionId, Option<usize>>,
    ) -> Option<usize> {
        if let Some(&size) = known.get(&function) {
            return size;
        }
        known.insert(function, None);
        let own = self.program.code(function).map_or(0, |code| code.graph.edges.edge_count());
        let mut sites = self.calls[function].values();
        let size = sites
            .try_fold(own, |all, site| Some(all.saturating_add(self.size(site.callee, known)?)));
        known.insert(function, size);
        size
    }

    /// Whether no pointer to a local or a block of one call of a function can get to
    /// another call of it, other than by a call that is not self-contained.
    pub(super) fn keeps_its_storage(&self, function: FunctionId) -> bool {
        let objects = &self.program.symbols.objects;
        let is_automatic = |id: ObjectId| matches!(objects[id].storage, Storage::Automatic(_));
        let is_cyclic = self.leads_to(function, function);
        let (mut has_storage, mut may_escape) = (false, false);
        for id in self.reached(function, |_| true).into_iter().chain([function]) {
            let Ok(code) = self.program.code(id) else { continue };
            let is_recursive = id == function || is_cyclic && self.leads_to(id, function);
            let is_pointer =
                |id: ObjectId| objects[id].ty.number().is_none() && objects[id].ty != Type::Void;
            has_storage |= code.parameters.iter().any(|&id| objects[id].is_addressed);
            may_escape |= is_recursive && is_pointer(code.result);
            for edge in code.graph.edges.edge_weights() {
                match &edge.action {
                    Action::Call(call) => may_escape |= is_recursive && is_pointer(call.result),
                    Action::Do(Op::Allocate { object, .. }) => {
                        has_storage = true;
                        may_escape |= is_recursive && objects[*object].storage == Storage::Heap;
                    }
                    Action::Do(Op::Store(place, source)) => {
                        let local = place.variable().filter(|&id| is_automatic(id));
                        has_storage |= local.is_some_and(|id| objects[id].is_addressed);
                        may_escape |= local.is_none()
                            && matches!(source, Source::Pointer(_) | Source::Copy(_));
                    }
                    Action::Do(Op::Resize(..)) => has_storage = true,
                    Action::Do(Op::MoveBytes { .. }) => may_escape = true,
                    _ => {}
                }
            }
        }
        !(has_storage && may_escape)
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
            Action::Do(Op::Skip | Op::Remember(_)) => {}
            // The end of any other is there because leaks are sought, and must not be jumped over.
            Action::Do(Op::End(object)) if symbols.objects[*object].is_addressed => {}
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
