//! The procedures of a graph: functions whose calls are marked in place of being inlined.

use std::collections::{BTreeMap, BTreeSet};

use frontend::cfg::{
    Action, CallId, Cfg, Crossing, Edge, Input, InputKind, LoopKind, NodeId, VarId,
};
use petgraph::visit::{Dfs, Walker};

/// The name of the variable in which a procedure returns its value.
pub(crate) const RESULT: &str = "\\result";

/// The procedure and the place in a call of it that an action marks, with the variable that it sets.
pub(crate) fn crossing(cfg: &Cfg, action: &Action) -> Option<(CallId, Crossing, VarId)> {
    let &Action::Havoc(var, input) = action else { return None };
    let InputKind::Call(procedure, at) = cfg.inputs[input].kind else { return None };
    Some((procedure, at, var))
}

/// Each procedure, with the node at which its body starts.
pub(crate) fn heads(cfg: &Cfg) -> impl Iterator<Item = (CallId, NodeId)> {
    let own = cfg.loops.values().filter(|own| own.kind == LoopKind::Procedure);
    own.filter_map(|own| Some((own.site.call?, own.head?)))
}

/// The variables that a call of each procedure leaves with a new value. Its exit counts as reading
/// them, though no action there does.
pub(crate) fn results(cfg: &Cfg) -> BTreeMap<CallId, BTreeSet<VarId>> {
    let mut results = BTreeMap::<_, BTreeSet<_>>::new();
    for edge in cfg.graph.edge_weights().filter(|_| cfg.is_summarised) {
        if let Some((procedure, Crossing::Result, var)) = crossing(cfg, &edge.action) {
            results.entry(procedure).or_default().insert(var);
        }
    }
    results
}

/// Puts an input for each variable that a call may change, in place of the one that marks its return.
pub(crate) fn leave_results_open(cfg: &mut Cfg) {
    let changed: BTreeMap<_, _> = heads(cfg).map(|(id, head)| (id, changed(cfg, head))).collect();
    if changed.is_empty() {
        return;
    }
    // Edges are added again in their order, which tells the arms of a branch apart.
    let edges = cfg.graph.raw_edges().to_vec();
    cfg.graph.clear_edges();
    for edge in edges {
        let (mut at, Edge { action, site }) = (edge.source(), &edge.weight);
        let mut last = edge.weight.clone();
        if let Some((procedure, Crossing::Result, _)) = crossing(cfg, action) {
            for &var in changed.get(&procedure).into_iter().flatten() {
                let kind = InputKind::Call(procedure, Crossing::Result);
                let input = cfg.inputs.push(Input { kind, ty: cfg.vars[var].ty, span: site.span });
                let next = cfg.graph.add_node(());
                cfg.graph.add_edge(
                    at,
                    next,
                    Edge { action: Action::Havoc(var, input), site: *site },
                );
                at = next;
            }
            last.action = Action::Skip;
        }
        cfg.graph.add_edge(at, edge.target(), last);
    }
}

/// What the code from a procedure's head on writes, but for the locals of the calls that it makes.
fn changed(cfg: &Cfg, head: NodeId) -> BTreeSet<VarId> {
    let below: BTreeSet<_> = Dfs::new(&cfg.graph, head).iter(&cfg.graph).collect();
    let entered: Vec<_> =
        heads(cfg).filter(|own| below.contains(&own.1)).map(|own| own.0).collect();
    let is_local = |var: VarId| {
        let mut owners = std::iter::successors(cfg.vars[var].call, |&call| cfg.calls[call].caller);
        owners.any(|call| entered.contains(&call))
    };
    let edges = below.iter().flat_map(|&node| cfg.graph.edges(node));
    edges.filter_map(|edge| edge.weight().action.target()).filter(|&var| !is_local(var)).collect()
}
