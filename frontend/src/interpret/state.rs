//! The values of the variables during a run. Maps are sparse, and inputs are drawn lazily.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::cfg::{BinderId, Cell, Cfg, Definition, Expr, FoldOp, InputId, VarId};
use crate::{Table, limits};

/// Marks a scalar or a cell that holds its variable's background value.
const UNSET: i128 = i128::MIN;

/// How far past its end a row's dense part grows to take in a new cell.
const MAX_GAP: usize = 64;

/// The values of all variables at one point of a run.
#[derive(Clone, Debug)]
pub struct State {
    scalars: Table<VarId, i128>,
    maps: Table<VarId, Map>,
    bound: Table<BinderId, Option<i128>>,
}

#[derive(Clone, Debug, Default)]
struct Map {
    cells: Cells,
    background: Background,
}

/// What the cells that have not been written hold.
#[derive(Clone, Debug, Default)]
enum Background {
    /// The variable has not been set.
    #[default]
    Nothing,
    Constant(i128),
    Arbitrary(Arc<Havoc>),
}

/// One execution of a havoc. Copies of a map share it, so they agree on cells drawn later.
#[derive(Debug)]
struct Havoc {
    input: InputId,
    occurrence: u64,
    drawn: Mutex<Cells>,
}

impl State {
    pub(super) fn new(cfg: &Cfg) -> Self {
        let (scalars, maps) = (cfg.vars.map(|_| UNSET), cfg.vars.map(|_| Map::default()));
        Self { scalars, maps, bound: cfg.binders.map(|_| None) }
    }

    /// The value of a scalar or a cell, unless it is an input that the run has not read.
    #[inline]
    pub fn get(&self, var: VarId, indices: &[i128]) -> Option<i128> {
        if indices.is_empty() {
            return self.scalar(var);
        }
        let map = &self.maps[var];
        map.cells.get(indices).or_else(|| match &map.background {
            Background::Nothing => None,
            Background::Constant(value) => Some(*value),
            Background::Arbitrary(havoc) => havoc.drawn.lock().ok()?.get(indices),
        })
    }

    /// The value of an expression, unless it needs an input that the run has not read.
    pub fn peek(&self, expr: &Expr) -> Option<i128> {
        let (bound, work) = (self.bound.clone(), limits::ENUMERATED);
        Peek { state: self, bound, calls: Vec::new(), work }.value(expr)
    }

    pub(super) fn bound(&self, binder: BinderId) -> Option<i128> {
        self.bound[binder]
    }

    pub(super) fn bind(&mut self, binder: BinderId, value: Option<i128>) {
        self.bound[binder] = value;
    }

    /// The cells of a map that were read or written since it was last set as a whole, in order.
    pub fn touched(&self, var: VarId) -> Vec<(Vec<i128>, i128)> {
        let mut cells = Vec::new();
        self.maps[var].cells.list(&[], &mut cells);
        cells.sort_unstable();
        cells
    }

    #[inline]
    pub(super) fn scalar(&self, var: VarId) -> Option<i128> {
        Some(self.scalars[var]).filter(|&value| value != UNSET)
    }

    #[inline]
    pub(super) fn set(&mut self, var: VarId, indices: &[i128], value: i128) {
        if indices.is_empty() {
            self.scalars[var] = value;
        } else {
            self.maps[var].cells.set(indices, value);
        }
    }

    pub(super) fn havoc(&mut self, var: VarId, input: InputId, occurrence: u64) {
        let havoc = Havoc { input, occurrence, drawn: Mutex::default() };
        self.reset(var, Background::Arbitrary(havoc.into()));
    }

    pub(super) fn fill(&mut self, var: VarId, value: i128) {
        self.reset(var, Background::Constant(value));
    }

    fn reset(&mut self, var: VarId, background: Background) {
        self.scalars[var] = UNSET;
        self.maps[var] = Map { cells: Cells::default(), background };
    }

    pub(super) fn copy(&mut self, to: VarId, from: VarId) {
        self.maps[to] = self.maps[from].clone();
    }

    /// The input, and its occurrence, that the unsettled parts of a variable come from.
    pub(super) fn source(&self, var: VarId) -> Option<(InputId, u64)> {
        match &self.maps[var].background {
            Background::Arbitrary(havoc) => Some((havoc.input, havoc.occurrence)),
            Background::Nothing | Background::Constant(_) => None,
        }
    }

    /// Records the value that an arbitrary scalar or cell turns out to have had all along.
    pub(super) fn settle(&mut self, var: VarId, indices: &[i128], value: i128) {
        self.set(var, indices, value);
        if let Background::Arbitrary(havoc) = &self.maps[var].background
            && Arc::strong_count(havoc) > 1
            && let Ok(mut drawn) = havoc.drawn.lock()
        {
            drawn.set(indices, value);
        }
    }
}

/// An evaluation that draws no input.
struct Peek<'a> {
    state: &'a State,
    bound: Table<BinderId, Option<i128>>,
    /// The function of each call in progress.
    calls: Vec<Arc<Definition<Cell>>>,
    /// How many more cells of sums and calls of functions it may go through.
    work: i128,
}

impl Peek<'_> {
    fn value(&mut self, expr: &Expr) -> Option<i128> {
        match expr {
            Expr::Bound(binder) => self.bound[*binder],
            Expr::Read(cell) => self.state.get(cell.var, &self.values(&cell.indices)?),
            Expr::Cond(test, a, b) => {
                let chosen = if self.value(test)? != 0 { a } else { b };
                self.value(chosen)
            }
            Expr::Fold(sum) if sum.op == FoldOp::Sum => {
                let low = self.value(sum.range.low.as_ref()?)?;
                (low..self.value(sum.range.end.as_ref()?)?).try_fold(0i128, |total, index| {
                    self.spend()?;
                    self.bound[sum.range.binder] = Some(index);
                    total.checked_add(self.value(&sum.body)?)
                })
            }
            Expr::Fold(_) => None,
            Expr::Apply(application) => {
                let arguments = self.values(&application.arguments)?;
                let own = application.definition.as_ref().or(self.calls.last())?.clone();
                self.spend().filter(|()| self.calls.len() < limits::CALLS)?;
                let outer = self.bound.clone();
                own.parameters.iter().zip(arguments).for_each(|(&p, a)| self.bound[p] = Some(a));
                self.calls.push(own.clone());
                let value = self.value(&own.body);
                self.calls.pop();
                self.bound = outer;
                value
            }
            _ => {
                let known = |own: &Expr| self.value(own).map_or_else(|| own.clone(), Expr::Const);
                expr.map_operands(known).constant()
            }
        }
    }

    fn values(&mut self, exprs: &[Expr]) -> Option<Vec<i128>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn spend(&mut self) -> Option<()> {
        (self.work > 0).then(|| self.work -= 1)
    }
}

/// A partial map from tuples of indices to values.
#[derive(Clone, Debug, Default)]
struct Cells {
    /// The cells from index 0 up, which is how most arrays are filled.
    dense: Vec<i128>,
    sparse: FxHashMap<i128, i128>,
    /// Where there are several indices: the rest, by the first.
    rows: FxHashMap<i128, Cells>,
}

impl Cells {
    #[inline]
    fn get(&self, indices: &[i128]) -> Option<i128> {
        let (last, outer) = indices.split_last()?;
        let row = outer.iter().try_fold(self, |cells, index| cells.rows.get(index))?;
        match usize::try_from(*last).ok().and_then(|position| row.dense.get(position)) {
            Some(&value) if value != UNSET => Some(value),
            _ => row.sparse.get(last).copied(),
        }
    }

    #[inline]
    fn set(&mut self, indices: &[i128], value: i128) {
        let Some((last, outer)) = indices.split_last() else { return };
        let row = outer.iter().fold(self, |cells, index| cells.rows.entry(*index).or_default());
        match usize::try_from(*last) {
            Ok(position) if position < row.dense.len() + MAX_GAP => {
                if position >= row.dense.len() {
                    row.dense.resize(position + 1, UNSET);
                }
                row.dense[position] = value;
                if !row.sparse.is_empty() {
                    row.sparse.remove(last);
                }
            }
            _ => _ = row.sparse.insert(*last, value),
        }
    }

    fn list(&self, prefix: &[i128], cells: &mut Vec<(Vec<i128>, i128)>) {
        let extended = |index| [prefix, &[index]].concat();
        let dense = (0..).zip(&self.dense).filter(|(_, value)| **value != UNSET);
        let sparse = self.sparse.iter().map(|(index, value)| (*index, value));
        cells.extend(dense.chain(sparse).map(|(index, value)| (extended(index), *value)));
        self.rows.iter().for_each(|(index, row)| row.list(&extended(*index), cells));
    }
}
