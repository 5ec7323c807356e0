//! Rewrites of the graph that make its system simpler.
//!
//! Each keeps the ids of variables, checks, inputs and loops, and every havoc that a run passes.
//! So the inputs of a run of the result are inputs for the original.

mod accelerate;
mod copies;
mod interval;
mod memory;
mod narrow;
mod sizes;
mod unroll;

use std::sync::Arc;

use engine::{Budget, Stopped};
use frontend::cfg::{Action, Cell, Cfg, Expr, VarId};
use rustc_hash::FxHashMap;

use crate::shape::{Liveness, Shape};
pub use accelerate::accelerate;
pub use sizes::{Size, Sizes};
pub use unroll::{split, unroll};

/// A graph that is ready to be encoded.
#[derive(Debug)]
pub struct Prepared {
    pub cfg: Arc<Cfg>,
    pub shape: Shape,
    pub(crate) liveness: Liveness,
    /// The variables that were replaced throughout, and by what.
    pub(crate) copies: FxHashMap<VarId, Expr>,

    ranges: narrow::EdgeRanges,
}

impl Prepared {
    pub fn new(mut cfg: Cfg, budget: &Budget) -> Result<Self, Stopped> {
        let shape = Shape::of(&cfg);
        let liveness = Liveness::of(&cfg);
        let ranges = narrow::narrow(&mut cfg, &shape, &liveness, budget)?;
        let copies = copies::propagate(&mut cfg, &shape);
        let liveness = Liveness::of(&cfg);
        Ok(Prepared { cfg: Arc::new(cfg), shape, liveness, copies, ranges })
    }

    /// The same graph with locations along its long stretches, if it has any.
    pub fn in_pieces(&self) -> Option<Prepared> {
        let (cfg, shape) = (self.cfg.clone(), self.shape.in_pieces(&self.cfg)?);
        let liveness = Liveness::with_heads(&cfg, |node| shape.is_head(node));
        Some(Prepared {
            cfg,
            shape,
            liveness,
            copies: self.copies.clone(),
            ranges: self.ranges.clone(),
        })
    }
}

/// The action with `rewrite` applied to each of its expressions.
fn map_action(action: &Action, mut rewrite: impl FnMut(&Expr) -> Expr) -> Action {
    match action {
        Action::Assign(cell, value) => Action::Assign(map_cell(cell, &mut rewrite), rewrite(value)),
        Action::Branch(condition) => Action::Branch(rewrite(condition)),
        Action::Assume(condition) => Action::Assume(rewrite(condition)),
        Action::Check(check, condition) => Action::Check(*check, rewrite(condition)),
        Action::Skip | Action::Havoc(..) | Action::Fill(..) | Action::Copy { .. } => action.clone(),
    }
}

fn map_cell(cell: &Cell, rewrite: impl FnMut(&Expr) -> Expr) -> Cell {
    Cell { var: cell.var, indices: cell.indices.iter().map(rewrite).collect() }
}

/// Replaces the scalars for which `value` has something, in indices too.
fn replace_scalars(expr: &Expr, value: &impl Fn(VarId) -> Option<Expr>) -> Expr {
    expr.substitute(&mut |cell| {
        let kept = || Expr::Read(map_cell(cell, |index| replace_scalars(index, value)));
        value(cell.var).unwrap_or_else(kept)
    })
}
