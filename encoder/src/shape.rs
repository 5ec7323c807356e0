//! The order of a graph's nodes, the nodes that cut its cycles, and the liveness of its variables.

use frontend::Table;
use frontend::cfg::{Action, Cfg, Crossing, EdgeId, Expr, NodeId, VarId};
use petgraph::Direction::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::visit::{DfsPostOrder, EdgeRef, Walker};
use rustc_hash::FxHashMap;

use crate::procedure::{crossing, heads, results};
use crate::tuning::{JOINS_PER_PIECE, LONG_STRETCH, MAX_ORIGINS};

/// Where each node stands in the flow of control.
#[derive(Clone, Debug)]
pub struct Shape {
    /// Only edges that close a cycle lead backwards in this order, and a loop comes wholly before
    /// what follows it.
    pub(crate) order: Vec<NodeId>,
    places: Vec<usize>,
    /// The strongly connected component of each node. No edge leads to a lower one.
    stages: Vec<usize>,
    is_head: Vec<bool>,
}

impl Shape {
    pub fn of(cfg: &Cfg) -> Shape {
        let count = cfg.graph.node_count();
        let mut stages = vec![0; count];
        for (stage, nodes) in kosaraju_scc(&cfg.graph).iter().rev().enumerate() {
            nodes.iter().for_each(|node| stages[node.index()] = stage);
        }
        let mut order: Vec<_> = DfsPostOrder::new(&cfg.graph, cfg.entry).iter(&cfg.graph).collect();
        order.reverse();
        order.sort_by_key(|node| stages[node.index()]);
        let mut places = vec![0; count];
        order.iter().enumerate().for_each(|(place, node)| places[node.index()] = place);
        let mut is_head = vec![false; count];
        for edge in order.iter().flat_map(|&node| cfg.graph.edges(node)) {
            let (source, target) = (edge.source().index(), edge.target().index());
            is_head[target] |= places[target] <= places[source];
        }
        for (_, head) in heads(cfg) {
            is_head[head.index()] |= is_join(cfg, head);
        }
        let mut shape = Shape { order, places, stages, is_head };
        shape.cut_crowded_joins(cfg);
        shape
    }

    /// In a series of loops that may each be skipped, every head would lead to every later one.
    fn cut_crowded_joins(&mut self, cfg: &Cfg) {
        let mut origins: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
        for &node in &self.order {
            let mut own = origins.remove(&node).unwrap_or_default();
            own.sort_unstable();
            own.dedup();
            self.is_head[node.index()] |= own.len() > MAX_ORIGINS;
            if self.is_head(node) {
                own = vec![node];
            }
            if !own.is_empty() {
                cfg.graph
                    .neighbors(node)
                    .for_each(|next| origins.entry(next).or_default().extend(&own));
            }
        }
    }

    /// The same with more heads, which cut its stretches into pieces, if one of them is long.
    pub(crate) fn in_pieces(&self, cfg: &Cfg) -> Option<Shape> {
        let cut_after = |most: usize| {
            let (mut shape, mut joins) = (self.clone(), vec![0; cfg.graph.node_count()]);
            for &node in &self.order {
                let own = joins[node.index()] + usize::from(merges_cases(cfg, node));
                shape.is_head[node.index()] |= own > most;
                let own = if shape.is_head(node) { 0 } else { own };
                for next in cfg.graph.neighbors(node) {
                    joins[next.index()] = own.max(joins[next.index()]);
                }
            }
            shape
        };
        (cut_after(LONG_STRETCH).is_head != self.is_head).then(|| cut_after(JOINS_PER_PIECE))
    }

    pub fn place(&self, node: NodeId) -> usize {
        self.places[node.index()]
    }

    pub fn stage(&self, node: NodeId) -> usize {
        self.stages[node.index()]
    }

    /// Every cycle passes through a head. Each head is a join, but for those that end a piece.
    pub fn is_head(&self, node: NodeId) -> bool {
        self.is_head[node.index()]
    }

    pub fn heads(&self) -> impl Iterator<Item = NodeId> {
        self.order.iter().copied().filter(|&node| self.is_head(node))
    }
}

/// Whether several edges lead to a node.
pub(crate) fn is_join(cfg: &Cfg, node: NodeId) -> bool {
    cfg.graph.edges_directed(node, Incoming).nth(1).is_some()
}

/// Whether a node is a join, or follows an assignment that stands for one.
fn merges_cases(cfg: &Cfg, node: NodeId) -> bool {
    fn has_cases(expr: &Expr) -> bool {
        matches!(expr, Expr::Cond(..)) || expr.operands().any(has_cases)
    }
    let chooses = |action: &Action| matches!(action, Action::Assign(_, value) if has_cases(value));
    is_join(cfg, node)
        || cfg.graph.edges_directed(node, Incoming).any(|edge| chooses(&edge.weight().action))
}

/// The branch conditions that decide whether a run stays in a loop.
pub(crate) fn loop_tests(cfg: &Cfg, shape: &Shape) -> Vec<EdgeId> {
    let within = |node| cfg.graph.edges(node).next().and_then(|edge| edge.weight().site.within);
    let leaves = |edge: &petgraph::graph::EdgeReference<'_, _>| {
        let (source, target) = (edge.source(), edge.target());
        let stays = |next| shape.stage(next) == shape.stage(source);
        let enclosing = std::iter::successors(within(target), |&id| cfg.loops[id].site.within);
        let is_inside = within(source).is_none_or(|own| { enclosing }.any(|id| id == own));
        cfg.graph.neighbors(source).any(stays) && (!stays(target) || !is_inside)
    };
    let branches = cfg.graph.edge_references();
    let branches = branches.filter(|edge| matches!(edge.weight().action, Action::Branch(_)));
    branches.filter(leaves).map(|edge| edge.id()).collect()
}

/// Which variables may still be read. The cost is the total length of their live ranges.
#[derive(Debug)]
pub(crate) struct Liveness {
    /// Sorted, and kept only for joins and heads.
    at_joins: Vec<Vec<VarId>>,
    /// For each variable, the edges that write something to it that may be read.
    pub(crate) definitions: Table<VarId, Vec<EdgeId>>,
}

impl Liveness {
    pub(crate) fn of(cfg: &Cfg) -> Liveness {
        Liveness::with_heads(cfg, |_| false)
    }

    /// For a shape with heads that are no joins.
    pub(crate) fn with_heads(cfg: &Cfg, is_head: impl Fn(NodeId) -> bool) -> Liveness {
        let mut readers = cfg.vars.map(|_| Vec::new());
        let results = results(cfg);
        for edge in cfg.graph.edge_references() {
            let (action, mut read) =
                (&edge.weight().action, |var: VarId| readers[var].push(edge.source()));
            action.for_each_source(&mut read);
            if let Some((procedure, Crossing::Exit, _)) = crossing(cfg, action) {
                results.get(&procedure).into_iter().flatten().copied().for_each(read);
            }
        }
        let mut at_joins = vec![Vec::new(); cfg.graph.node_count()];
        let mut definitions = cfg.vars.map(|_| Vec::new());
        let mut visited_for = vec![None; cfg.graph.node_count()];
        for var in cfg.vars.ids() {
            let mut pending = std::mem::take(&mut readers[var]);
            while let Some(node) = pending.pop() {
                if visited_for[node.index()].replace(var) == Some(var) {
                    continue;
                }
                if is_join(cfg, node) || is_head(node) {
                    at_joins[node.index()].push(var);
                }
                for edge in cfg.graph.edges_directed(node, Incoming) {
                    let action = &edge.weight().action;
                    let writes = action.target() == Some(var);
                    definitions[var].extend(writes.then_some(edge.id()));
                    let in_part = matches!(action, Action::Assign(c, _) if !c.indices.is_empty());
                    pending.extend((!writes || in_part).then_some(edge.source()));
                }
            }
        }
        Liveness { at_joins, definitions }
    }

    pub(crate) fn at(&self, join: NodeId) -> &[VarId] {
        &self.at_joins[join.index()]
    }

    pub(crate) fn is_live(&self, var: VarId, join: NodeId) -> bool {
        self.at(join).binary_search(&var).is_ok()
    }
}
