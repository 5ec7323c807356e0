//! Interval analysis, and the plainer operations that it justifies.
//!
//! It propagates constants, drops wrap-around and conversions that cannot change a value, and
//! retypes division and bit operations to the range of their operands. It decides no assertion:
//! that is left to invariants, which are checked and shown.

use std::collections::BTreeSet;

use engine::{Budget, Stopped};
use frontend::cfg::{Action, ArithOp, Cell, Cfg, CompareOp, EdgeId, Expr, IntType, NodeId, VarId};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::interval::Interval;
use super::{map_action, map_cell};
use crate::shape::{Liveness, Shape, is_join};
use crate::tuning::{EDGE_WORK, MAX_SPLIT_VALUES};

/// The ranges of the variables that each branch reads, and the small ones that any other edge does.
#[derive(Clone, Debug, Default)]
pub(super) struct EdgeRanges(FxHashMap<EdgeId, FxHashMap<VarId, Interval>>);

impl EdgeRanges {
    /// The range of `var` before `edge`, if it has few values.
    pub(super) fn small(&self, edge: EdgeId, var: VarId) -> Option<Interval> {
        self.0.get(&edge)?.get(&var).copied().filter(|&range| is_small(range))
    }

    /// Whether a run may take the branch `edge` when its condition comes to `condition`.
    pub(super) fn allow(&self, cfg: &Cfg, edge: EdgeId, condition: &Expr) -> bool {
        let known = self.0.get(&edge).cloned().unwrap_or_default();
        Ranges { cfg, known }.assume(condition, true).is_some()
    }
}

fn is_small(range: Interval) -> bool {
    range.high.saturating_sub(range.low) < MAX_SPLIT_VALUES
}

/// Rewrites the actions of the graph.
pub(super) fn narrow(
    cfg: &mut Cfg,
    shape: &Shape,
    liveness: &Liveness,
    budget: &Budget,
) -> Result<EdgeRanges, Stopped> {
    let mut ranges = EdgeRanges::default();
    let mut rewritten = vec![None; cfg.graph.edge_count()];
    let mut states = FxHashMap::default();
    states.insert(cfg.entry, Ranges { cfg, known: FxHashMap::default() });
    let mut pending = BTreeSet::from([shape.place(cfg.entry)]);
    while let Some(node) = pending.pop_first().map(|place| shape.order[place]) {
        budget.spend(EDGE_WORK)?;
        // Only joins remember their state. An edge's last visit has the widest one.
        let mut state =
            if is_join(cfg, node) { states.get(&node).cloned() } else { states.remove(&node) };
        let mut edges = cfg.graph.edges(node).peekable();
        while let Some(edge) = edges.next() {
            let before = if edges.peek().is_some() { state.clone() } else { state.take() };
            let Some(before) = before else { break };
            let action = map_action(&edge.weight().action, |expr| before.rewrite(expr).0);
            ranges.0.remove(&edge.id());
            action.for_each_source(&mut |var| {
                if matches!(action, Action::Branch(_)) || is_small(before.get(var)) {
                    ranges.0.entry(edge.id()).or_default().insert(var, before.get(var));
                }
            });
            let after = before.after(&action);
            rewritten[edge.id().index()] = Some(action);
            let (Some(mut after), target) = (after, edge.target()) else { continue };
            if is_join(cfg, target) {
                after.keep_live(liveness, target);
                if let Some(old) = states.get(&target) {
                    after = old.merged(&after, shape.place(target) <= shape.place(node));
                    if after.known == old.known {
                        continue;
                    }
                }
            }
            states.insert(target, after);
            pending.insert(shape.place(target));
        }
    }
    for (edge, action) in cfg.graph.edge_weights_mut().zip(rewritten) {
        if let Some(action) = action {
            edge.action = action;
        }
    }
    Ok(ranges)
}

/// What is known about the scalars at a node, besides their types.
#[derive(Clone)]
struct Ranges<'a> {
    cfg: &'a Cfg,
    known: FxHashMap<VarId, Interval>,
}

impl Ranges<'_> {
    fn get(&self, var: VarId) -> Interval {
        self.known.get(&var).copied().unwrap_or_else(|| Interval::of(self.cfg.vars[var].ty))
    }

    fn set(&mut self, var: VarId, range: Interval) {
        if self.cfg.vars[var].rank() == 0 {
            self.known.insert(var, range.clamp(self.cfg.vars[var].ty));
        }
    }

    fn keep_live(&mut self, liveness: &Liveness, join: NodeId) {
        self.known.retain(|&var, _| liveness.is_live(var, join));
    }

    fn merged(&self, other: &Self, closes_cycle: bool) -> Self {
        let merge = if closes_cycle { Interval::widen } else { Interval::join };
        let mut merged = Ranges { cfg: self.cfg, known: FxHashMap::default() };
        self.known.iter().for_each(|(&var, &range)| merged.set(var, merge(range, other.get(var))));
        merged
    }

    /// Nothing if no run gets past the action.
    fn after(mut self, action: &Action) -> Option<Self> {
        match action {
            Action::Assign(cell, value) => self.set(cell.var, self.rewrite(value).1),
            Action::Havoc(var, input) => self.set(*var, Interval::of(self.cfg.inputs[*input].ty)),
            Action::Fill(var, _) | Action::Copy { to: var, .. } => self.set(*var, Interval::ALL),
            Action::Branch(condition) | Action::Assume(condition) | Action::Check(_, condition) => {
                self.assume(condition, true)?;
            }
            Action::Skip => {}
        }
        Some(self)
    }

    fn assume(&mut self, condition: &Expr, holds: bool) -> Option<()> {
        let polarised = |op: CompareOp| if holds { op } else { op.negated() };
        match (condition, holds) {
            (Expr::Not(inner), _) => self.assume(inner, !holds),
            (Expr::And(a, b), true) | (Expr::Or(a, b), false) => {
                self.assume(a, holds)?;
                self.assume(b, holds)
            }
            (Expr::Compare(op, a, b), _) => {
                let (op, left, right) = (polarised(*op), self.rewrite(a).1, self.rewrite(b).1);
                self.confine(a, left.satisfying(op, right)?);
                self.confine(b, right.satisfying(op.mirrored(), left)?);
                Some(())
            }
            _ => {
                let range = self.rewrite(condition).1;
                let range = range.satisfying(polarised(CompareOp::Ne), Interval::new(0, 0))?;
                self.confine(condition, range);
                Some(())
            }
        }
    }

    fn confine(&mut self, expr: &Expr, range: Interval) {
        if let Expr::Read(Cell { var, .. }) = *expr {
            self.set(var, self.get(var).meet(range).unwrap_or(range));
        }
    }

    /// The range of a conditional that only compares one variable with constants and picks among
    /// these. `case` is what the tests so far have left of the variable.
    fn clamped(&self, expr: &Expr, case: Option<(VarId, Interval)>) -> Option<Interval> {
        let subject = |expr: &Expr| match expr {
            Expr::Read(cell) if cell.indices.is_empty() => {
                Some(case.unwrap_or((cell.var, self.get(cell.var)))).filter(|own| own.0 == cell.var)
            }
            _ => None,
        };
        let Expr::Cond(condition, a, b) = expr else {
            let constant = expr.constant().map(|value| Interval::new(value, value));
            return constant.or_else(|| Some(subject(expr)?.1));
        };
        let Expr::Compare(op, tested, limit) = &**condition else { return None };
        let ((var, range), limit) = (subject(tested)?, limit.constant()?);
        let arm = |expr, op| {
            self.clamped(expr, Some((var, range.satisfying(op, Interval::new(limit, limit))?)))
        };
        Some(arm(a, *op)?.join(arm(b, op.negated())?))
    }

    /// An expression with the same value in every state of these ranges, and its range.
    fn rewrite(&self, expr: &Expr) -> (Expr, Interval) {
        let plain = |operand: &Expr| self.rewrite(operand).0;
        let (expr, range) = match expr {
            Expr::Const(_) => (expr.clone(), Interval::ALL),
            Expr::Read(cell) => {
                let range = self.get(cell.var);
                let read = || Expr::Read(map_cell(cell, plain));
                (range.single().map_or_else(read, Expr::Const), range)
            }
            Expr::Arith(op, ty, a, b) => arithmetic(*op, *ty, self.rewrite(a), self.rewrite(b)),
            Expr::Convert { from, to, value } => {
                let (value, range) = self.rewrite(value);
                match range.clamp(*from) {
                    range if range.fits(*to) => (value, range),
                    _ => (value.convert(*from, *to), Interval::of(*to)),
                }
            }
            Expr::Fits(ty, value) => {
                let (value, range) = self.rewrite(value);
                (if range.fits(*ty) { true.into() } else { value.fits(*ty) }, Interval::TRUTH)
            }
            Expr::Compare(op, a, b) => (plain(a).compare(*op, plain(b)), Interval::TRUTH),
            Expr::Not(a) => (plain(a).negated(), Interval::TRUTH),
            Expr::And(a, b) => (plain(a).and(plain(b)), Interval::TRUTH),
            Expr::Or(a, b) => (plain(a).or(plain(b)), Interval::TRUTH),
            Expr::Cond(condition, a, b) => {
                let ((a, first), (b, second)) = (self.rewrite(a), self.rewrite(b));
                let (expr, range) = (plain(condition).select(a, b), first.join(second));
                let clamped = self.clamped(&expr, None).and_then(|own| own.meet(range));
                (expr, clamped.unwrap_or(range))
            }
            Expr::Float(..) | Expr::Bound(_) | Expr::Fold(_) | Expr::Apply(_) => {
                (expr.map_operands(plain), Interval::ALL)
            }
        };
        let range = expr.constant().map_or(range, |value| Interval::new(value, value));
        (expr, range)
    }
}

fn arithmetic(
    op: ArithOp,
    ty: IntType,
    (a, left): (Expr, Interval),
    (b, right): (Expr, Interval),
) -> (Expr, Interval) {
    use ArithOp::*;
    let is_disjoint = matches!(op, BitOr | BitXor) && (fills_gap(left, &b) || fills_gap(right, &a));
    if is_disjoint {
        return (a.plus(b), left.apply(Add, right));
    }
    let range = left.apply(op, right);
    let wraps = op == Shl || matches!((op, ty), (Add | Sub | Mul, IntType::Unsigned(_)));
    if wraps && !range.fits(ty) {
        return (a.arith(op, ty, b), Interval::of(ty));
    }
    let operands = left.join(right);
    let expr = match (op, b.constant()) {
        (Shl, Some(count @ 0..64)) => a.times(Expr::Const(1 << count)),
        (Add | Sub | Mul, _) if wraps => a.arith(op, IntType::Math, b),
        (Div | Rem, _) if operands.low >= 0 => a.arith(op, IntType::Unsigned(64), b),

        (BitAnd | BitOr | BitXor, _) => a.arith(op, operands.narrowest_type().unwrap_or(ty), b),
        _ => a.arith(op, ty, b),
    };
    (expr, range)
}

/// Whether the values of `low` need only bits that are zero in `high`, as when bytes are packed.
fn fills_gap(low: Interval, high: &Expr) -> bool {
    low.low >= 0 && low.high >> trailing_zeros(high).min(64) == 0
}

/// A number of low bits that are zero in every value of the expression.
fn trailing_zeros(expr: &Expr) -> u32 {
    let Expr::Arith(op, _, a, b) = expr else {
        return expr.constant().map_or(0, i128::trailing_zeros);
    };
    match (op, b.constant()) {
        (ArithOp::Shl, Some(count @ 0..64)) => trailing_zeros(a) + count as u32,
        (ArithOp::Mul | ArithOp::BitAnd, _) => trailing_zeros(a).max(trailing_zeros(b)),
        (ArithOp::Add | ArithOp::BitOr, _) => trailing_zeros(a).min(trailing_zeros(b)),
        _ => 0,
    }
}
