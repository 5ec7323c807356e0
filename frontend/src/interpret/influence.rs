//! Which checks a value that is not modelled can bear on. A run that has read such a value still
//! shows a real failure if it fails at any other.

use std::collections::BTreeSet;

use petgraph::visit::EdgeRef;

use crate::Table;
use crate::cfg::{Action, Cfg, CheckId, EdgeId, InputKind, NodeId};

pub(super) fn influenced_checks(cfg: &Cfg) -> Table<CheckId, bool> {
    trace(cfg).unwrap_or_else(|| cfg.checks.map(|_| true))
}

/// `None` if such a value can decide whether a run goes on at all, or which inputs it takes.
fn trace(cfg: &Cfg) -> Option<Table<CheckId, bool>> {
    let mut is_influenced = cfg.checks.map(|_| false);
    let is_source = |edge: &EdgeId| match cfg.graph[*edge].action {
        Action::Havoc(_, input) => matches!(cfg.inputs[input].kind, InputKind::Unmodelled(_)),
        _ => false,
    };
    let mut pending: Vec<_> = cfg.graph.edge_indices().filter(is_source).collect();
    if pending.is_empty() {
        return Some(is_influenced);
    }
    let mut readers = cfg.vars.map(|_| Vec::new());
    for edge in cfg.graph.edge_references() {
        edge.weight().action.for_each_source(&mut |var| readers[var].push(edge.id()));
    }
    let mut is_seen = vec![false; cfg.graph.edge_count()];
    while let Some(edge) = pending.pop() {
        if std::mem::replace(&mut is_seen[edge.index()], true) {
            continue;
        }
        let action = &cfg.graph[edge].action;
        match action {
            Action::Branch(_) => pending.extend(arms(cfg, cfg.graph.edge_endpoints(edge)?.0)?),
            Action::Check(check, _) if !cfg.checks[*check].kind.is_cutoff() => {
                is_influenced[*check] = true;
            }
            Action::Check(..) | Action::Assume(_) => return None,
            Action::Havoc(_, input) if !super::is_lazy(&cfg.inputs[*input].kind) => return None,
            _ => action.target().into_iter().for_each(|var| pending.append(&mut readers[var])),
        }
    }
    Some(is_influenced)
}

/// The edges from a branch to where its arms meet, if they do so before any loops or ends.
fn arms(cfg: &Cfg, branch: NodeId) -> Option<Vec<EdgeId>> {
    let mut edges = Vec::new();
    // Only the edges that close a loop lead to a lower number, and those are not followed.
    let mut frontier = BTreeSet::from([(false, branch)]);
    while edges.is_empty() || frontier.len() > 1 {
        let (is_backwards, node) = frontier.pop_first()?;
        cfg.graph.edges(node).next().filter(|_| !is_backwards)?;
        for edge in cfg.graph.edges(node) {
            edges.push(edge.id());
            frontier.insert((edge.target() <= node, edge.target()));
        }
    }
    Some(edges)
}
