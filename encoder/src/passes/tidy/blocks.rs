//! Basic blocks, their dominator tree, and where the definitions of a variable meet.

use frontend::Id;
use frontend::cfg::{Cfg, EdgeId, NodeId, VarId};
use petgraph::Direction::Incoming;
use petgraph::algo::dominators;
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;

/// A stretch of edges that is only entered at its start. Both arms of a branch may end it.
#[derive(Default)]
pub(super) struct Block {
    pub edges: Vec<EdgeId>,
    pub successors: Vec<usize>,
    /// The blocks that it is the immediate dominator of.
    pub children: Vec<usize>,
    /// The variables that can have different definitions on the ways in.
    pub merged: Vec<VarId>,
    frontier: Vec<usize>,
}

/// The blocks of a graph. The first starts at the entry.
pub(super) fn blocks(cfg: &Cfg) -> Vec<Block> {
    let mut blocks = split(cfg);
    find_dominance(&mut blocks);
    find_merges(cfg, &mut blocks);
    blocks
}

fn split(cfg: &Cfg) -> Vec<Block> {
    let graph = &cfg.graph;
    let is_fork = |node| graph.neighbors(node).nth(1).is_some();
    let starts_block = |node: &NodeId| {
        let mut before = graph.neighbors_directed(*node, Incoming);
        before.next().is_none_or(is_fork) || before.next().is_some()
    };
    let starts: Vec<_> = graph.node_indices().filter(starts_block).collect();
    let mut number = vec![None; graph.node_count()];
    starts.iter().enumerate().for_each(|(block, node)| number[node.index()] = Some(block));
    let block_from = |start: &NodeId| {
        let (mut block, mut next) = (Block::default(), Some(*start));
        while let Some(node) = next.take() {
            for edge in graph.edges(node) {
                block.edges.push(edge.id());
                match number[edge.target().index()] {
                    Some(successor) => block.successors.push(successor),
                    None => next = Some(edge.target()),
                }
            }
        }
        block
    };
    starts.iter().map(block_from).collect()
}

fn find_dominance(blocks: &mut [Block]) {
    let mut graph = DiGraph::<(), ()>::new();
    blocks.iter().for_each(|_| _ = graph.add_node(()));
    for (from, block) in blocks.iter().enumerate() {
        graph.extend_with_edges(block.successors.iter().map(|to| (from as u32, *to as u32)));
    }
    let tree = dominators::simple_fast(&graph, NodeId::new(0));
    let parents: Vec<_> = graph.node_indices().map(|node| tree.immediate_dominator(node)).collect();
    for node in graph.node_indices() {
        let Some(parent) = parents[node.index()] else { continue };
        blocks[parent.index()].children.push(node.index());
        for before in graph.neighbors_directed(node, Incoming) {
            let ancestors = std::iter::successors(Some(before), |block| parents[block.index()]);
            for ancestor in ancestors.take_while(|ancestor| *ancestor != parent) {
                let frontier = &mut blocks[ancestor.index()].frontier;
                if frontier.last() == Some(&node.index()) {
                    break;
                }
                frontier.push(node.index());
            }
        }
    }
}

fn find_merges(cfg: &Cfg, blocks: &mut [Block]) {
    let mut writers = cfg.vars.map(|_| Vec::new());
    for (number, block) in blocks.iter().enumerate() {
        let written = block.edges.iter().filter_map(|edge| cfg.graph[*edge].action.target());
        written.for_each(|var| writers[var].push(number));
    }
    for (index, pending) in writers.values_mut().enumerate() {
        let var = VarId::at(index);
        pending.dedup();
        while let Some(writer) = pending.pop() {
            for position in 0..blocks[writer].frontier.len() {
                let meeting = blocks[writer].frontier[position];
                if blocks[meeting].merged.last() != Some(&var) {
                    blocks[meeting].merged.push(var);
                    pending.push(meeting);
                }
            }
        }
    }
}
