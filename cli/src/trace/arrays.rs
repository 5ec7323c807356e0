//! The contents of an array on one line.

use std::collections::BTreeMap;

use frontend::cfg::{Cfg, VarId};
use frontend::interpret::State;

use super::values::spell_value;

/// The most cells, or runs of equal cells, that a row shows; and the most rows.
const MAX_ITEMS: usize = 12;
const MAX_ROWS: usize = 6;
/// From this many on, equal neighbours are counted and not repeated.
const MIN_RUN: i128 = 6;

pub(super) type Cells = BTreeMap<Vec<i128>, i128>;

/// As in `[2, 0, ?, 7 × 9996, 1]`, where `?` is a cell whose value the run does not depend on.
/// `None` if no cell is known.
pub(crate) fn spell(cfg: &Cfg, var: VarId, state: &State) -> Option<String> {
    let touched = state.touched(var);
    let origin = vec![0; cfg.vars[var].rank()];
    let known = !touched.is_empty() || state.get(var, &origin).is_some();
    let cell = |indices: &[i128]| state.get(var, indices);
    known.then(|| Array { cfg, var, state, touched, cell: &cell }.part(&[]))
}

/// Likewise for an array that has the lengths of `state`, and of which only `cells` are known.
pub(super) fn spell_cells(cfg: &Cfg, var: VarId, state: &State, cells: &Cells) -> String {
    let touched = cells.clone().into_iter().collect();
    Array { cfg, var, state, touched, cell: &|indices| cells.get(indices).copied() }.part(&[])
}

/// The number of cells along one index, where the program says.
pub(crate) fn length(cfg: &Cfg, var: VarId, axis: usize, state: &State) -> Option<i128> {
    state.peek(cfg.vars[var].lengths[axis].as_ref()?)
}

struct Array<'a> {
    cfg: &'a Cfg,
    var: VarId,
    state: &'a State,
    touched: Vec<(Vec<i128>, i128)>,
    cell: &'a dyn Fn(&[i128]) -> Option<i128>,
}

impl Array<'_> {
    /// The cell or the subarray at these first indices.
    fn part(&self, prefix: &[i128]) -> String {
        let var = &self.cfg.vars[self.var];
        if prefix.len() == var.rank() {
            return (self.cell)(prefix).map_or("?".into(), |value| spell_value(var, value));
        }
        let declared = length(self.cfg, self.var, prefix.len(), self.state);
        let within = self.touched.iter().filter(|(cell, _)| cell.starts_with(prefix));
        let mut indices: Vec<i128> = within.map(|(cell, _)| cell[prefix.len()]).collect();
        indices.dedup();
        let end = declared.or(indices.last().map(|last| last + 1)).unwrap_or(0);
        let at = |index: i128| self.part(&[prefix, &[index]].concat());

        let (mut items, most) = if prefix.len() + 1 == var.rank() {
            (runs(&indices, end, at), MAX_ITEMS)
        } else {
            let shown = (0..end).take(MAX_ROWS).chain((end > MAX_ROWS as i128).then_some(end - 1));
            (shown.map(at).collect(), MAX_ROWS)
        };
        if items.len() > most {
            let kept_at_end = if most == MAX_ITEMS { most / 3 } else { 1 };
            items.splice(most / 2..items.len() - kept_at_end, ["…".into()]);
        }
        items.extend(declared.is_none().then(|| "…".into()));
        format!("[{}]", items.join(", "))
    }
}

/// The cells below `end`. Those between the `touched` ones are all alike, so one look suffices.
fn runs(touched: &[i128], end: i128, at: impl Fn(i128) -> String) -> Vec<String> {
    let mut runs: Vec<(String, i128)> = Vec::new();
    let mut add = |start: i128, count: i128| match (at(start), runs.last_mut()) {
        _ if count <= 0 => {}
        (value, Some((last, total))) if *last == value => *total += count,
        (value, _) => runs.push((value, count)),
    };
    let mut next = 0;
    for &index in touched.iter().filter(|index| (0..end).contains(index)) {
        add(next, index - next);
        add(index, 1);
        next = index + 1;
    }
    add(next, end - next);
    let spell = |(value, count): (String, i128)| match count {
        MIN_RUN.. => vec![format!("{value} × {count}")],
        _ => vec![value; count as usize],
    };
    runs.into_iter().flat_map(spell).collect()
}
