//! What a system needs to know of a procedure.
//!
//! Its head is a location whose states are those at some call. Its exit is a location that has the
//! values from the head together with the results. So the loops in between carry the former along.

use std::collections::{BTreeMap, BTreeSet};

use engine::{Node, Pc, System, Term};
use frontend::cfg::{CallId, Crossing, NodeId, VarId};
use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::symbols::Symbols;
use crate::passes::prepare::Prepared;
use crate::procedure::{crossing, heads, results};

pub(super) struct Procedure {
    pub(super) head: NodeId,
    pub(super) exit: Pc,
    /// The variables at the head, each with the term for that value later on: itself, or a ghost.
    pub(super) entry: Vec<(VarId, Term)>,
    pub(super) results: Vec<VarId>,
    /// The nodes on the ways from the head to the exit, but for the head.
    pub(super) body: FxHashSet<NodeId>,
}

/// Adds the exit of each procedure to `system`. One that has a single call left is left out.
pub(super) fn add_exits(
    system: &mut System,
    program: &Prepared,
    symbols: &Symbols,
) -> BTreeMap<CallId, Procedure> {
    let (cfg, mut found) = (&*program.cfg, BTreeMap::new());
    let mut all_results = results(cfg);
    for (id, head) in heads(cfg).filter(|own| program.shape.is_head(own.1)) {
        let is_exit =
            |action| crossing(cfg, action).is_some_and(|c| (c.0, c.1) == (id, Crossing::Exit));
        let exits = cfg.graph.edge_references().filter(|edge| is_exit(&edge.weight().action));
        let mut pending: Vec<_> = exits.map(|edge| edge.source()).collect();
        let results = all_results.remove(&id).unwrap_or_default();
        let (mut body, mut written): (_, BTreeSet<_>) = (FxHashSet::default(), results.clone());
        while let Some(node) = pending.pop() {
            if node != head && body.insert(node) {
                for edge in cfg.graph.edges_directed(node, Incoming) {
                    written.extend(edge.weight().action.target());
                    pending.push(edge.source());
                }
            }
        }
        let kept = |&var: &VarId| {
            let term = symbols.term(var);
            (var, if written.contains(&var) { ghost(term) } else { term })
        };
        let entry: Vec<_> = program.liveness.at(head).iter().map(kept).collect();
        let vars = entry.iter().map(|own| own.1).chain(results.iter().map(|&v| symbols.term(v)));
        let exit =
            system.add_location(format!("{} returns", cfg.calls[id].function), vars.collect());
        found.insert(id, Procedure { head, exit, entry, results: Vec::from_iter(results), body });
    }
    found
}

fn ghost(var: Term) -> Term {
    let name = if let Node::Var(name, _) = var.node() { name } else { "" };
    Term::var(&format!("{name}!old"), var.sort())
}

/// Leaves open, at each call, the ghosts that its callee was given after the call was made.
pub(super) fn pass_ghosts(system: &mut System) {
    for step in &mut system.transitions {
        for (number, call) in step.calls.iter_mut().enumerate() {
            let vars = system.locations[call.callee.0].vars.iter().enumerate();
            for (place, ghost) in vars.skip(call.arguments.len()) {
                let any = Term::var(&format!("ghost!{number}.{place}"), ghost.sort());
                call.arguments.push(any);
                step.inputs.push(any);
            }
        }
    }
}
