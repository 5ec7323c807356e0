//! Dropping the variables, checks and inputs that no edge has any more.

use frontend::cfg::{Action, Cell, Cfg, CheckKind, Explanation, Expr, VarId};
use frontend::{Id, Table};

pub(super) fn compact(cfg: &mut Cfg) {
    let mut has_check = cfg.checks.map(|_| false);
    let mut has_input = cfg.inputs.map(|_| false);
    let mut has_var = cfg.vars.map(|_| false);
    for action in cfg.graph.edge_weights().map(|edge| &edge.action) {
        action.for_each_source(&mut |var| has_var[var] = true);
        action.target().into_iter().for_each(|var| has_var[var] = true);
        match action {
            Action::Check(check, _) => has_check[*check] = true,
            Action::Havoc(_, input) => has_input[*input] = true,
            _ => {}
        }
    }
    cfg.binders.values().for_each(|binder| has_input[binder.candidate] = true);
    for (check, is_on_edge) in cfg.checks.values_mut().zip(has_check.values_mut()) {
        if !*is_on_edge {
            check.explanation = Explanation::new("the condition is false", []);
        }
        check.explanation.exprs().for_each(|e| e.for_each_var(&mut |var| has_var[var] = true));
        *is_on_edge |= check.kind == CheckKind::Assert;
    }
    let checks = retain(&mut cfg.checks, &has_check);
    let inputs = retain(&mut cfg.inputs, &has_input);
    let vars = retain(&mut cfg.vars, &has_var);

    for action in cfg.graph.edge_weights_mut().map(|edge| &mut edge.action) {
        action.exprs_mut().for_each(|expr| *expr = renamed(expr, &vars));
        action.target().into_iter().for_each(|var| action.rename_target(vars[var]));
        match action {
            Action::Check(check, _) => *check = checks[*check],
            Action::Havoc(_, input) => *input = inputs[*input],
            Action::Copy { from, .. } => *from = vars[*from],
            _ => {}
        }
    }
    cfg.binders.values_mut().for_each(|binder| binder.candidate = inputs[binder.candidate]);
    for check in cfg.checks.values_mut() {
        check.explanation = check.explanation.map(|expr| renamed(expr, &vars));
    }
    for length in cfg.vars.values_mut().flat_map(|var| &mut var.lengths) {
        let mut is_known = true;
        length.iter().for_each(|length| length.for_each_var(&mut |var| is_known &= has_var[var]));
        *length = length.as_ref().filter(|_| is_known).map(|length| renamed(length, &vars));
    }
    for binding in cfg.bindings.values_mut() {
        binding.vars.retain(|(var, _)| has_var[*var]);
        binding.vars.iter_mut().for_each(|(var, _)| *var = vars[*var]);
    }
}

/// Keeps some entries of a table, and gives their new ids.
fn retain<I: Id, T: Clone>(table: &mut Table<I, T>, is_kept: &Table<I, bool>) -> Table<I, I> {
    let old = std::mem::take(table);
    let renumber = |(id, entry): (I, &T)| if is_kept[id] { table.push(entry.clone()) } else { id };
    old.iter().map(renumber).collect()
}

pub(super) fn renamed(expr: &Expr, vars: &Table<VarId, VarId>) -> Expr {
    expr.substitute(&mut |cell| {
        let indices = cell.indices.iter().map(|index| renamed(index, vars)).collect();
        Expr::Read(Cell { var: vars[cell.var], indices })
    })
}
