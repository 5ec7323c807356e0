//! Copy propagation, for parameters, lengths and other variables that are set once.

use frontend::cfg::{Action, ArithOp, Cfg, Expr, IntType, VarId};
use rustc_hash::FxHashMap;

use super::{map_action, replace_scalars};
use crate::shape::{Liveness, Shape};
use crate::tuning::COPY_NODES;

/// Replaces each variable whose one definition is a small linear expression over variables that
/// never change afterwards. Returns the replacements.
pub(super) fn propagate(cfg: &mut Cfg, shape: &Shape) -> FxHashMap<VarId, Expr> {
    let liveness = Liveness::of(cfg);
    let stage = |edge| cfg.graph.edge_endpoints(edge).map_or(0, |ends| shape.stage(ends.0));
    // Writes that nothing reads count too: the copy may prolong the life of their variable.
    let mut last_write = cfg.vars.map(|_| 0);
    for edge in cfg.graph.edge_indices() {
        if let Some(var) = cfg.graph[edge].action.target() {
            last_write[var] = stage(edge).max(last_write[var]);
        }
    }
    let mut copies = FxHashMap::default();
    for edge in shape.order.iter().flat_map(|&node| cfg.graph.edges(node)) {
        let id = petgraph::visit::EdgeRef::id(&edge);
        let Action::Assign(cell, value) = &edge.weight().action else { continue };
        if !cell.indices.is_empty() || liveness.definitions[cell.var] != [id] {
            continue;
        }
        let value = replace_scalars(value, &|var| copies.get(&var).cloned());
        let mut is_settled = true;
        value.for_each_var(&mut |var| is_settled &= last_write[var] < stage(id));
        if is_settled && linear_size(&value).is_some_and(|size| size <= COPY_NODES) {
            copies.insert(cell.var, value);
        }
    }
    let replace = |expr: &Expr| replace_scalars(expr, &|var| copies.get(&var).cloned());
    for edge in cfg.graph.edge_weights_mut() {
        edge.action = map_action(&edge.action, replace);
    }
    copies
}

/// The number of nodes, if the expression is linear in scalars but for division by constants.
fn linear_size(expr: &Expr) -> Option<usize> {
    let Expr::Arith(op, ty, a, b) = expr else {
        let is_scalar = matches!(expr, Expr::Read(cell) if cell.indices.is_empty());
        return (is_scalar || expr.constant().is_some()).then_some(1);
    };
    let wraps = matches!(ty, IntType::Unsigned(_));
    let is_linear = match op {
        ArithOp::Add | ArithOp::Sub => !wraps,
        ArithOp::Mul => !wraps && a.constant().or(b.constant()).is_some(),
        ArithOp::Div => b.constant().is_some(),
        _ => false,
    };
    is_linear.then(|| Some(1 + linear_size(a)? + linear_size(b)?))?
}
