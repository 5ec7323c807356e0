//! The cycles of a graph, whether loops, `goto`s or recursion make them, and how to add to them.
//!
//! Each strongly connected component is a cycle with a head. What is still connected without the
//! edges back to that head is a cycle inside it. A run that never ends stays in some cycle for good
//! and comes back to its head again and again.

use frontend::cfg::{
    Action, Cfg, Check, CheckKind, ClauseKind, Edge, EdgeId, Explanation, Expr, IntType, LoopId,
    LoopKind, Name, NodeId, Role, Site, Var, VarId,
};
use petgraph::Direction::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::given::enclosing;
use crate::shape::Liveness;

#[derive(Clone, Debug)]
pub struct Cycle {
    /// `None` where a `goto` makes it.
    pub id: Option<LoopId>,
    pub site: Site,
    pub head: NodeId,
    /// The edges within it, those of them that lead to the head, and those that lead into it.
    pub(super) inside: Vec<EdgeId>,
    pub back: Vec<EdgeId>,
    pub entries: Vec<EdgeId>,
    /// The variables whose values at the head may be read.
    pub(super) live: Vec<VarId>,
}

/// Outermost first. The library's own loops end within the objects that they go through, and are left out.
pub fn cycles(cfg: &Cfg) -> Vec<Cycle> {
    let (liveness, mut found) = (Liveness::of(cfg), Vec::new());
    let mut loops = FxHashMap::<NodeId, Vec<LoopId>>::default();
    cfg.loops
        .iter()
        .filter_map(|(id, own)| Some((id, own.head?)))
        .for_each(|(id, head)| loops.entry(head).or_default().push(id));
    let mut pending = vec![cfg.graph.edge_indices().collect::<Vec<_>>()];
    while let Some(edges) = pending.pop() {
        for mut inside in components(cfg, &edges) {
            let nodes: FxHashSet<_> = inside.iter().map(|&edge| target(cfg, edge)).collect();
            let arriving = nodes.iter().flat_map(|&node| cfg.graph.edges_directed(node, Incoming));
            let own: FxHashSet<_> = inside.iter().copied().collect();
            let mut entries: Vec<_> =
                arriving.map(|edge| edge.id()).filter(|edge| !own.contains(edge)).collect();
            entries.sort_unstable();
            let doors = entries.iter().map(|&edge| target(cfg, edge));
            let Some(head) = doors.min_by_key(|node| (!loops.contains_key(node), *node)) else {
                continue;
            };
            inside.sort_unstable();
            let (back, rest): (Vec<_>, Vec<_>) =
                inside.iter().partition(|&&edge| target(cfg, edge) == head);
            pending.push(rest);
            let here = loops.get(&head).map_or(&[][..], Vec::as_slice);
            let id = here.iter().copied().min_by_key(|&id| cfg.loops[id].kind == LoopKind::Hidden);
            let is_library = id.is_some_and(|id| {
                let is_own = |&edge: &EdgeId| {
                    enclosing(cfg, cfg.graph[edge].site.within).any(|own| own == id)
                };
                cfg.loops[id].kind == LoopKind::Hidden && inside.iter().all(is_own)
            });
            let site = id.map_or(cfg.graph[back[0]].site, |id| Site {
                within: Some(id),
                ..cfg.loops[id].site
            });
            let live = liveness.at(head).to_vec();
            found.extend((!is_library).then_some(Cycle {
                id,
                site,
                head,
                inside,
                back,
                entries,
                live,
            }));
        }
    }
    found
}

pub(super) fn target(cfg: &Cfg, edge: EdgeId) -> NodeId {
    cfg.graph.raw_edges()[edge.index()].target()
}

pub(super) fn is_overflow(cfg: &Cfg, action: &Action) -> bool {
    matches!(action, Action::Check(id, _) if cfg.checks[*id].kind == CheckKind::Overflow)
}

/// The edges within each component that has any.
fn components(cfg: &Cfg, edges: &[EdgeId]) -> Vec<Vec<EdgeId>> {
    let (mut graph, mut nodes) = (DiGraph::<(), EdgeId>::new(), FxHashMap::default());
    for &edge in edges {
        let ends = [cfg.graph.raw_edges()[edge.index()].source(), target(cfg, edge)];
        let [from, to] = ends.map(|own| *nodes.entry(own).or_insert_with(|| graph.add_node(())));
        graph.add_edge(from, to, edge);
    }
    let (components, mut numbers) = (kosaraju_scc(&graph), vec![0; graph.node_count()]);
    for (number, members) in components.iter().enumerate() {
        members.iter().for_each(|node| numbers[node.index()] = number);
    }
    let mut inner = vec![Vec::new(); components.len()];
    for edge in graph
        .edge_references()
        .filter(|own| numbers[own.source().index()] == numbers[own.target().index()])
    {
        inner[numbers[edge.source().index()]].push(*edge.weight());
    }
    inner.retain(|own| !own.is_empty());
    inner
}

impl Cycle {
    pub(super) fn written(&self, cfg: &Cfg) -> FxHashSet<VarId> {
        self.inside.iter().filter_map(|&edge| cfg.graph[edge].action.target()).collect()
    }

    /// Whether runs enter it only at its head.
    pub fn is_regular(&self, cfg: &Cfg) -> bool {
        self.entries.iter().all(|&edge| target(cfg, edge) == self.head)
    }

    pub fn takes_input(&self, cfg: &Cfg) -> bool {
        self.inside.iter().any(|&edge| matches!(cfg.graph[edge].action, Action::Havoc(..)))
    }

    pub fn can_overflow(&self, cfg: &Cfg) -> bool {
        self.inside.iter().any(|&edge| is_overflow(cfg, &cfg.graph[edge].action))
    }

    /// Whether each turn ends at the check of a `loop variant`.
    pub fn has_variant(&self, cfg: &Cfg) -> bool {
        self.back.iter().all(|&edge| {
            let Edge { action, site } = &cfg.graph[edge];
            let is_variant =
                cfg.clause_at(site.span).is_some_and(|own| own.kind == ClauseKind::Variant);
            matches!(action, Action::Check(..)) && is_variant && site.within == self.id
        })
    }

    /// A new scalar that lives as long as the call which the cycle is in.
    pub(super) fn ghost(&self, cfg: &mut Cfg, name: &str) -> VarId {
        let (name, Site { span, call, .. }) =
            (Name { root: name.into(), path: Vec::new() }, self.site);
        cfg.vars.push(Var {
            ty: IntType::Math,
            lengths: Vec::new(),
            name,
            role: Role::Temporary,
            span,
            call,
        })
    }

    pub(super) fn check(&self, cfg: &mut Cfg, holds: Expr, explanation: Explanation) -> Action {
        Action::Check(
            cfg.checks.push(Check { kind: CheckKind::Termination, site: self.site, explanation }),
            holds,
        )
    }
}

/// Actions to add to a graph, whose edges keep their ids.
#[derive(Default)]
pub(super) struct Additions {
    before_node: FxHashMap<NodeId, Vec<Edge>>,
    after_edge: FxHashMap<EdgeId, Vec<Edge>>,
}

impl Additions {
    /// Before any edge out of a node.
    pub(super) fn at(&mut self, node: NodeId, action: Action, site: Site) {
        self.before_node.entry(node).or_default().push(Edge { action, site });
    }

    pub(super) fn after(&mut self, cfg: &Cfg, edges: &[EdgeId], action: &Action) {
        for &edge in edges {
            self.after_edge
                .entry(edge)
                .or_default()
                .push(Edge { action: action.clone(), site: cfg.graph[edge].site });
        }
    }

    pub(super) fn apply(mut self, cfg: &mut Cfg) {
        let (old, mut new, mut moved) =
            (cfg.graph.raw_edges().to_vec(), Vec::new(), FxHashMap::default());
        cfg.graph.clear_edges();
        for (id, edge) in old.into_iter().enumerate() {
            let (mut from, mut to) = (edge.source(), edge.target());
            if let Some(added) = self.before_node.remove(&from) {
                let last = added.into_iter().fold(from, |at, own| {
                    let next = cfg.graph.add_node(());
                    new.push((at, next, own));
                    next
                });
                moved.insert(from, last);
            }
            from = moved.get(&from).copied().unwrap_or(from);
            for own in self.after_edge.remove(&EdgeId::new(id)).into_iter().flatten().rev() {
                let earlier = cfg.graph.add_node(());
                new.push((earlier, std::mem::replace(&mut to, earlier), own));
            }
            cfg.graph.add_edge(from, to, edge.weight);
        }
        new.into_iter().for_each(|(from, to, edge)| _ = cfg.graph.add_edge(from, to, edge));
    }
}
