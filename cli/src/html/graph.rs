//! The control-flow graph with each straight stretch as one block of source text.

use frontend::cfg::{Action, Cfg, CheckKind, Edge, EdgeId, NodeId};
use frontend::{Sources, Span};
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use crate::report::excerpt;
use crate::trace::is_shown;

/// A larger graph is not drawn, since no one could follow it.
const MAX_BLOCKS: usize = 300;
const MAX_LINES: usize = 12;

pub(super) struct Blocks<'a> {
    cfg: &'a Cfg,
    /// The nodes of each block, in an order in which only loops lead backwards.
    blocks: Vec<Vec<NodeId>>,
    block_of_node: Vec<usize>,
    heads: FxHashSet<NodeId>,
}

impl<'a> Blocks<'a> {
    pub(super) fn new(cfg: &'a Cfg) -> Self {
        let graph = &cfg.graph;
        let heads: FxHashSet<_> = cfg.loops.values().filter_map(|each| each.head).collect();
        let only = |node, direction| {
            let mut neighbours = graph.neighbors_directed(node, direction);
            neighbours.next().filter(|_| neighbours.next().is_none())
        };
        let mut blocks: Vec<Vec<NodeId>> = Vec::new();
        let mut block_of_node = vec![0; graph.node_count()];
        for node in reverse_postorder(cfg) {
            let before = only(node, Incoming).filter(|&before| only(before, Outgoing).is_some());
            let continued = before.filter(|_| !heads.contains(&node));
            let block = continued.map_or(blocks.len(), |before| block_of_node[before.index()]);
            blocks.resize(blocks.len().max(block + 1), Vec::new());
            blocks[block].push(node);
            block_of_node[node.index()] = block;
        }
        Blocks { cfg, blocks, block_of_node, heads }
    }

    pub(super) fn of_node(&self, node: NodeId) -> usize {
        self.block_of_node[node.index()]
    }

    pub(super) fn draw(&self, sources: &Sources) -> Option<Value> {
        (self.blocks.len() <= MAX_BLOCKS).then_some(())?;
        let blocks = self.blocks.iter().map(|nodes| {
            json!({ "lines": self.lines(nodes, sources), "head": self.heads.contains(&nodes[0]) })
        });
        let edges = self.blocks.iter().enumerate().flat_map(|(from, nodes)| {
            let exits = nodes.last().map(|&last| exits(self.cfg, last)).unwrap_or_default();
            let labels = if exits.len() == 2 { ["yes", "no"] } else { ["", ""] };
            exits.into_iter().zip(labels).map(move |((_, target), label)| {
                json!({ "from": from, "to": self.of_node(target), "label": label })
            })
        });
        Some(json!({ "blocks": blocks.collect::<Value>(), "edges": edges.collect::<Value>() }))
    }

    fn lines(&self, nodes: &[NodeId], sources: &Sources) -> Vec<Value> {
        let edges = nodes.iter().filter_map(|&node| self.cfg.graph.edges(node).next());
        let mut shown: Vec<(Span, &Action)> = Vec::new();
        for edge in edges.map(|edge| edge.weight()).filter(|edge| is_visible(self.cfg, edge)) {
            let (span, branches) = (edge.site.span, matches!(edge.action, Action::Branch(_)));
            shown.retain(|(earlier, _)| !span.contains(*earlier));
            if branches || !shown.last().is_some_and(|(last, _)| last.contains(span)) {
                shown.push((span, &edge.action));
            }
        }
        let line = |&(span, action): &(Span, &Action)| {
            let code = excerpt(sources.snippet(span));
            let text = match action {
                Action::Branch(_) => format!("{code} ?"),
                Action::Check(..) if !code.contains("assert") => format!("assert {code}"),
                Action::Havoc(..) if !code.contains('(') => format!("{code} = any value"),
                _ => code,
            };
            json!({ "line": sources.line(span), "text": text })
        };
        let mut lines: Vec<_> = shown.iter().map(line).collect();
        if lines.len() > MAX_LINES {
            lines.splice(MAX_LINES / 2..lines.len() - MAX_LINES / 2, [json!({ "text": "⋮" })]);
        }
        if nodes.last().is_some_and(|&last| self.cfg.graph.edges(last).next().is_none()) {
            lines.push(json!({ "text": "end" }));
        }
        lines
    }
}

/// Whether an edge stands for something that the user wrote.
fn is_visible(cfg: &Cfg, edge: &Edge) -> bool {
    match edge.action {
        Action::Branch(_) | Action::Assume(_) => true,
        Action::Check(check, _) => cfg.checks[check].kind == CheckKind::Assert,
        _ => edge.action.target().is_some_and(|var| is_shown(&cfg.vars[var])),
    }
}

/// The edges out of a node with their targets. Of a branch, the arm for true comes first.
pub(super) fn exits(cfg: &Cfg, node: NodeId) -> Vec<(EdgeId, NodeId)> {
    let mut exits: Vec<_> = cfg.graph.edges(node).map(|edge| (edge.id(), edge.target())).collect();
    exits.sort_unstable_by(|a, b| b.cmp(a));
    exits
}

/// Visits the arm for true last, so that it comes first.
fn reverse_postorder(cfg: &Cfg) -> Vec<NodeId> {
    let mut seen = FxHashSet::from_iter([cfg.entry]);
    let mut stack = vec![(cfg.entry, exits(cfg, cfg.entry))];
    let mut order = Vec::new();
    while let Some((node, pending)) = stack.last_mut() {
        match pending.pop() {
            Some((_, next)) if seen.insert(next) => stack.push((next, exits(cfg, next))),
            Some(_) => {}
            None => {
                order.push(*node);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}
