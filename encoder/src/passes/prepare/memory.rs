//! The cells whose values partial evaluation knows on one path.

use std::collections::BTreeMap;

use frontend::cfg::{Action, Cell, Expr, VarId};

/// Stores of constants at constant indices are held back, since most are never needed.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Memory(BTreeMap<VarId, Map>);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Map {
    held: BTreeMap<Vec<i128>, i128>,
    /// The value of every other cell.
    background: Option<i128>,
}

fn position(cell: &Cell) -> Option<Vec<i128>> {
    cell.indices.iter().map(Expr::constant).collect()
}

impl Memory {
    pub(super) fn read(&self, cell: &Cell) -> Option<i128> {
        let map = self.0.get(&cell.var)?;
        map.held.get(&position(cell)?).copied().or(map.background)
    }

    /// Whether the action is a store that is now held back.
    pub(super) fn hold(&mut self, action: &Action) -> bool {
        let Action::Assign(cell, Expr::Const(value)) = action else { return false };
        let Some(at) = position(cell).filter(|at| !at.is_empty()) else { return false };
        self.0.entry(cell.var).or_default().held.insert(at, *value);
        true
    }

    /// Takes note of an action that stays in the graph. Returns the stores that must precede it.
    pub(super) fn pass(&mut self, action: &Action) -> Vec<Action> {
        let mut needed = Vec::new();
        match action {
            Action::Copy { from, .. } => needed.push(*from),
            Action::Branch(condition) | Action::Assume(condition) | Action::Check(_, condition) => {
                open_reads(condition, &mut needed);
            }
            Action::Assign(cell, value) => {
                open_reads(&Expr::Read(cell.clone()), &mut needed);
                open_reads(value, &mut needed);
            }
            Action::Skip | Action::Havoc(..) | Action::Fill(..) => {}
        }
        let stores = needed.into_iter().flat_map(|var| self.release(var)).collect();
        match *action {
            Action::Assign(ref cell, _) => {
                if let Some((map, at)) = self.0.get_mut(&cell.var).zip(position(cell)) {
                    map.held.remove(&at);
                    map.background = None;
                }
            }
            Action::Fill(var, value) => {
                self.0.insert(var, Map { background: Some(value), ..Map::default() });
            }
            Action::Havoc(var, _) | Action::Copy { to: var, .. } => _ = self.0.remove(&var),
            _ => {}
        }
        stores
    }

    /// Forgets everything, and returns the stores that were held back.
    pub(super) fn flush(&mut self) -> Vec<Action> {
        Vec::from_iter(self.0.keys().copied())
            .into_iter()
            .flat_map(|var| self.release(var))
            .collect()
    }

    /// Forgets the maps that no run reads again.
    pub(super) fn keep_live(&mut self, is_live: impl Fn(VarId) -> bool) {
        self.0.retain(|&var, _| is_live(var));
    }

    pub(super) fn cells(&self) -> usize {
        self.0.values().map(|map| map.held.len()).sum()
    }

    /// Forgets a map, and returns the stores that were held back.
    fn release(&mut self, var: VarId) -> Vec<Action> {
        let held = self.0.remove(&var).unwrap_or_default().held;
        let store = |(at, value): (Vec<i128>, i128)| {
            let indices = at.into_iter().map(Expr::Const).collect();
            Action::Assign(Cell { var, indices }, Expr::Const(value))
        };
        held.into_iter().map(store).collect()
    }
}

/// Collects the maps that are read at an index that is not known.
fn open_reads(expr: &Expr, maps: &mut Vec<VarId>) {
    expr.for_each_read(&mut |cell| {
        maps.extend(position(cell).is_none().then_some(cell.var));
        cell.indices.iter().for_each(|index| open_reads(index, maps));
    });
}
