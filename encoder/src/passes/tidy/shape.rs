//! Removing edges that do nothing and nodes that no run reaches.

use frontend::cfg::{Action, Cfg, CheckKind, Edge, Expr, NodeId, Role, Site};
use petgraph::Direction::Incoming;
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;

/// The edges out of a node, each with its target.
type Exits = Vec<(Edge, NodeId)>;

pub(super) fn simplify(cfg: &mut Cfg) {
    let (nodes, edges) = std::mem::take(&mut cfg.graph).into_nodes_edges();
    let end = NodeId::new(nodes.len());
    let mut exits: Vec<Exits> = vec![Vec::new(); nodes.len() + 1];
    for edge in edges {
        let (source, target) = (edge.source(), edge.target());
        exits[source.index()].extend(decided(cfg, edge.weight, target, end));
    }
    let mut is_head = vec![false; exits.len()];
    cfg.loops.values().filter_map(|l| l.head).for_each(|head| is_head[head.index()] = true);
    for node in postorder(&exits, cfg.entry) {
        bypass_skips(&mut exits, node, &is_head);
    }
    if let [(Edge { action: Action::Skip, .. }, next)] = exits[cfg.entry.index()].as_slice()
        && !is_head[next.index()]
        && exits.iter().flatten().filter(|(_, target)| target == next).count() == 1
    {
        cfg.entry = *next;
    }
    rebuild(cfg, exits);
}

/// What becomes of an edge whose condition may be a constant.
fn decided(cfg: &Cfg, edge: Edge, target: NodeId, end: NodeId) -> Option<(Edge, NodeId)> {
    let is_listed = |check| {
        matches!(cfg.checks[check].kind, CheckKind::Assert | CheckKind::Bounds | CheckKind::Leak)
    };
    match edge.action {
        Action::Branch(Expr::Const(0)) => None,
        Action::Assume(Expr::Const(0)) | Action::Check(_, Expr::Const(0)) => Some((edge, end)),
        Action::Check(check, _) if is_listed(check) => Some((edge, target)),
        Action::Branch(Expr::Const(_))
        | Action::Assume(Expr::Const(_))
        | Action::Check(_, Expr::Const(_)) => Some((Edge { action: Action::Skip, ..edge }, target)),
        _ => Some((edge, target)),
    }
}

/// Sends a node's edges past the empty steps that follow, which have been dealt with already.
fn bypass_skips(exits: &mut [Exits], node: NodeId, is_head: &[bool]) {
    let mut own = std::mem::take(&mut exits[node.index()]);
    for (edge, target) in &mut own {
        // The edge into a loop's head tells a new turn from a new entry, so it must keep its loop.
        if let [(Edge { action: Action::Skip, site }, next)] = exits[target.index()].as_slice()
            && !is_head[target.index()]
            && (!is_head[next.index()] || site.within == edge.site.within)
        {
            *target = *next;
        }
    }
    if let [(first, a), (_, b)] = own.as_slice()
        && a == b
    {
        own = vec![(Edge { action: Action::Skip, site: first.site }, *a)];
    }
    // A chain of empty steps into a head is one step, that of its last edge.
    if let [(Edge { action: Action::Skip, .. }, target)] = own.as_slice()
        && let [last @ (Edge { action: Action::Skip, .. }, _)] = exits[target.index()].as_slice()
        && !is_head[target.index()]
    {
        own = vec![last.clone()];
    }
    exits[node.index()] = own;
}

fn postorder(exits: &[Exits], entry: NodeId) -> Vec<NodeId> {
    let mut is_seen = vec![false; exits.len()];
    is_seen[entry.index()] = true;
    let (mut order, mut stack) = (Vec::new(), vec![(entry, exits[entry.index()].iter())]);
    while let Some((node, rest)) = stack.last_mut() {
        match rest.next() {
            Some((_, next)) if std::mem::replace(&mut is_seen[next.index()], true) => {}
            Some((_, next)) => stack.push((*next, exits[next.index()].iter())),
            None => {
                order.push(*node);
                stack.pop();
            }
        }
    }
    order
}

/// Makes a graph of what can be reached, numbered so that only loops lead backwards.
fn rebuild(cfg: &mut Cfg, mut exits: Vec<Exits>) {
    let mut order = postorder(&exits, cfg.entry);
    order.reverse();
    let mut graph = DiGraph::with_capacity(order.len(), order.len());
    let mut renamed = vec![None; exits.len()];
    order.iter().for_each(|node| renamed[node.index()] = Some(graph.add_node(())));
    for node in order {
        for (edge, target) in std::mem::take(&mut exits[node.index()]) {
            if let (Some(from), Some(to)) = (renamed[node.index()], renamed[target.index()]) {
                graph.add_edge(from, to, edge);
            }
        }
    }
    for entry in cfg.loops.values_mut() {
        entry.head = entry.head.and_then(|head| renamed[head.index()]);
    }
    (cfg.graph, cfg.entry) = (graph, NodeId::new(0));
}

/// Turns `t = e; x = t` into `x = e` where nothing else reads `t`, also if several arms set it.
pub(super) fn skip_temporaries(cfg: &mut Cfg) {
    let mut reads = cfg.vars.map(|_| 0);
    crate::procedure::results(cfg).into_values().flatten().for_each(|var| reads[var] += 1);
    for edge in cfg.graph.edge_weights() {
        edge.action.for_each_source(&mut |var| reads[var] += 1);
        if let Action::Check(check, _) = edge.action {
            cfg.checks[check]
                .explanation
                .exprs()
                .for_each(|e| e.for_each_var(&mut |v| reads[v] += 1));
        }
    }
    for id in cfg.graph.edge_indices().rev() {
        let Edge { action: Action::Assign(to, Expr::Read(from)), site } = cfg.graph[id].clone()
        else {
            continue;
        };
        let Some((node, _)) = cfg.graph.edge_endpoints(id) else { continue };
        let is_plain = to.indices.is_empty() && from.indices.is_empty() && node != cfg.entry;
        if !is_plain || cfg.vars[from.var].role != Role::Temporary || reads[from.var] > 1 {
            continue;
        }
        let setters: Vec<_> = cfg.graph.edges_directed(node, Incoming).map(|e| e.id()).collect();
        if setters.iter().all(|setter| cfg.graph[*setter].action.target() == Some(from.var)) {
            for setter in setters {
                let edge = &mut cfg.graph[setter];
                edge.action.rename_target(to.var);
                // A step out of a loop, as by `return`, stays part of that loop's turn.
                edge.site = Site { within: edge.site.within, ..site };
            }
            cfg.graph[id].action = Action::Skip;
        }
    }
}
