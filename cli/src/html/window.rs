//! Which cells of an array the page draws, and which variables point at them.

use std::collections::BTreeSet;

use frontend::Table;
use frontend::cfg::{Action, Cell, Cfg, Expr, VarId};
use rustc_hash::FxHashMap;

/// The longest axes that are drawn whole: of a vector, and of a matrix.
const WHOLE: [i128; 2] = [12, 9];

/// The indices to draw along an axis, with `None` where some are left out: the two ends, and the
/// surroundings of each index of `interest`. The axis goes on past `end` if it is `open`.
pub(super) fn axis(rank: usize, end: i128, open: bool, interest: &[i128]) -> Vec<Option<i128>> {
    let mut shown = BTreeSet::from_iter(interest.iter().copied());
    if end <= WHOLE[rank - 1] {
        shown.extend(0..end);
    } else {
        let reach = if rank == 1 && interest.len() <= 2 { 2 } else { 1 };
        let near = |&index: &i128| index.saturating_sub(reach)..=index.saturating_add(reach);
        let anchors = [&[0, end], interest].concat();
        shown.extend(anchors.iter().flat_map(near).filter(|index| (0..end).contains(index)));
    }
    let mut entries: Vec<Option<i128>> = Vec::new();
    for index in shown {
        match entries.last().copied().flatten().map(|last| index.saturating_sub(last)) {
            Some(2) => entries.push(Some(index - 1)),
            Some(3..) => entries.push(None),
            _ => {}
        }
        entries.push(Some(index));
    }
    entries.extend(open.then_some(None));
    entries
}

/// For each array and axis, the scalars that serve as its index.
pub(super) fn index_variables(cfg: &Cfg) -> FxHashMap<(VarId, usize), BTreeSet<VarId>> {
    // Scalars are linked where one is computed from the other alone, as in `lo = mid + 1`.
    let mut linked: Table<VarId, Vec<VarId>> = cfg.vars.map(|_| Vec::new());
    let mut indices: FxHashMap<(VarId, usize), BTreeSet<VarId>> = FxHashMap::default();
    let mut note = |cell: &Cell| {
        for (axis, index) in cell.indices.iter().enumerate() {
            indices.entry((cell.var, axis)).or_default().extend(sole_scalar(index));
        }
    };
    for edge in cfg.graph.edge_weights() {
        match &edge.action {
            Action::Assign(cell, value) => {
                note(cell);
                each_cell(value, &mut note);
                cell.indices.iter().for_each(|index| each_cell(index, &mut note));
                if let Some(source) = sole_scalar(value).filter(|_| cell.indices.is_empty()) {
                    linked[source].push(cell.var);
                    // A temporary holds the old value in `a[i++]`.
                    if !crate::trace::is_shown(&cfg.vars[cell.var]) {
                        linked[cell.var].push(source);
                    }
                }
            }
            Action::Branch(condition) | Action::Assume(condition) | Action::Check(_, condition) => {
                each_cell(condition, &mut note);
            }
            _ => {}
        }
    }
    for vars in indices.values_mut() {
        let mut pending: Vec<VarId> = vars.iter().copied().collect();
        while let Some(var) = pending.pop() {
            pending.extend(linked[var].iter().filter(|&&next| vars.insert(next)));
        }
    }
    indices
}

fn each_cell(expr: &Expr, visit: &mut impl FnMut(&Cell)) {
    expr.for_each_read(&mut |cell| {
        visit(cell);
        cell.indices.iter().for_each(|index| each_cell(index, visit));
    });
}

/// The variable in `i` or `i + 1`.
fn sole_scalar(expr: &Expr) -> Option<VarId> {
    use frontend::cfg::ArithOp::{Add, Sub};
    match expr {
        Expr::Read(cell) if cell.indices.is_empty() => Some(cell.var),
        Expr::Arith(Add | Sub, _, left, right) if right.constant().is_some() => sole_scalar(left),
        Expr::Convert { value, .. } => sole_scalar(value),
        _ => None,
    }
}
