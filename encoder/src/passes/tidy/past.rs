//! Does without the earlier value of a variable that has not changed since.

use frontend::Table;
use frontend::cfg::{Action, Cfg, Expr, Role};
use petgraph::visit::{Dfs, EdgeRef, Walker};

use super::compact::renamed;

pub(super) fn drop_needless_copies(cfg: &mut Cfg) {
    let mut originals: Table<_, _> = cfg.vars.ids().collect();
    let mut copies = Vec::new();
    for edge in cfg.graph.edge_references() {
        let (copy, original) = match &edge.weight().action {
            Action::Copy { to, from } => (*to, *from),
            Action::Assign(to, Expr::Read(from)) => (to.var, from.var),
            _ => continue,
        };
        let writes = |node| {
            cfg.graph.edges(node).any(|next| next.weight().action.target() == Some(original))
        };
        if matches!(cfg.vars[copy].role, Role::Past { .. })
            && !Dfs::new(&cfg.graph, edge.target()).iter(&cfg.graph).any(writes)
        {
            originals[copy] = original;
            copies.push(edge.id());
        }
    }
    if copies.is_empty() {
        return;
    }
    copies.into_iter().for_each(|edge| cfg.graph[edge].action = Action::Skip);
    for edge in cfg.graph.edge_weights_mut() {
        edge.action.exprs_mut().for_each(|expr| *expr = renamed(expr, &originals));
    }
    for length in cfg.vars.values_mut().flat_map(|var| var.lengths.iter_mut().flatten()) {
        *length = renamed(length, &originals);
    }
    for check in cfg.checks.values_mut() {
        check.explanation = check.explanation.map(|expr| renamed(expr, &originals));
    }
}
