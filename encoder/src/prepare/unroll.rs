//! Unrolls loops whose counters do not depend on inputs and have small bounds, by partial evaluation.
//!
//! A node of the result is a node of the original together with the values of the tracked
//! variables that are known there. Steps that involve only those leave no edge behind.

use engine::{Budget, Stopped};
use frontend::cfg::{Action, Cfg, Edge, Expr, NodeId, VarId};
use frontend::{Id, Table};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::{Program, map_action, replace_scalars};
use crate::shape::{is_join, loop_tests};
use crate::tuning::{EDGE_WORK, MAX_UNROLLED_EDGES, MAX_UNROLLED_STEPS, UNROLLED_STEPS_PER_WORK};

/// The same program with fewer loops, unless it grows too large.
pub(crate) fn unroll(program: &Program, budget: &Budget) -> Result<Option<Cfg>, Stopped> {
    let cfg = &program.cfg;
    if program.shape.heads().next().is_none() {
        return Ok(None);
    }
    // Tracking everything folds more steps away, but tells more paths apart.
    let mut best: Option<Cfg> = None;
    for tracked in [counters(program), cfg.vars.map(|var| var.rank() == 0)] {
        let result = Cfg { graph: Default::default(), ..Cfg::clone(cfg) };
        let copies = FxHashMap::default();
        let unroller = Unroller { program, tracked, result, copies, steps: 0, is_forked: false };
        let max_edges = best.as_ref().map_or(MAX_UNROLLED_EDGES, |best| best.graph.edge_count());
        best = unroller.run(max_edges, budget)?.or(best);
    }
    Ok(best)
}

/// The scalars that the tests of loops depend on.
fn counters(program: &Program) -> Table<VarId, bool> {
    let Program { cfg, shape, liveness, .. } = program;
    let mut tracked = cfg.vars.map(|_| false);
    let mut pending = loop_tests(cfg, shape);
    while let Some(edge) = pending.pop() {
        cfg.graph[edge].action.for_each_source(&mut |var| {
            if cfg.vars[var].rank() == 0 && !std::mem::replace(&mut tracked[var], true) {
                pending.extend(&liveness.definitions[var]);
            }
        });
    }
    tracked
}

type Known = FxHashMap<VarId, i128>;

/// A place in the original, and the node of the result from which to go on.
struct Cursor {
    node: NodeId,
    known: Known,
    end: NodeId,
}

struct Unroller<'a> {
    program: &'a Program,
    tracked: Table<VarId, bool>,
    result: Cfg,
    /// The node of the result for each join and the values of its live variables.
    copies: FxHashMap<(NodeId, Vec<(usize, i128)>), NodeId>,
    steps: u64,
    /// Until a branch depends on an input, there is one path and nothing to join.
    is_forked: bool,
}

impl Unroller<'_> {
    fn run(mut self, max_edges: usize, budget: &Budget) -> Result<Option<Cfg>, Stopped> {
        self.result.entry = self.result.graph.add_node(());
        self.result.loops.values_mut().for_each(|unrolled| unrolled.head = None);
        let (node, end) = (self.program.cfg.entry, self.result.entry);
        let mut pending = vec![Cursor { node, known: Known::default(), end }];
        while let Some(mut cursor) = pending.pop() {
            let edges = self.result.graph.edge_count();
            if self.join(&mut cursor) {
                self.step(cursor, &mut pending);
            }
            self.steps += 1;
            if self.steps > MAX_UNROLLED_STEPS || edges > max_edges {
                return Ok(None);
            }
            if self.result.graph.edge_count() > edges {
                budget.spend(EDGE_WORK)?;
            }
            if self.steps.is_multiple_of(UNROLLED_STEPS_PER_WORK << 10) {
                budget.spend(1 << 10)?;
            }
        }
        Ok(Some(self.result))
    }

    /// Whether the cursor is somewhere new. If not, it is linked to the earlier copy.
    fn join(&mut self, cursor: &mut Cursor) -> bool {
        let Program { cfg, liveness, .. } = self.program;
        if !self.is_forked || !is_join(cfg, cursor.node) {
            return true;
        }
        let Some(onward) = cfg.graph.edges(cursor.node).next() else { return false };
        cursor.known.retain(|&var, _| liveness.is_live(var, cursor.node));
        let mut values: Vec<_> = cursor.known.iter().map(|(var, &n)| (var.index(), n)).collect();
        values.sort_unstable();
        let graph = &mut self.result.graph;
        let fresh = NodeId::new(graph.node_count());
        let copy = *self.copies.entry((cursor.node, values)).or_insert_with(|| graph.add_node(()));
        graph.add_edge(cursor.end, copy, Edge { action: Action::Skip, site: onward.weight().site });
        cursor.end = copy;
        copy == fresh
    }

    fn step(&mut self, mut cursor: Cursor, pending: &mut Vec<Cursor>) {
        let value = |known: &Known, expr: &Expr| {
            replace_scalars(expr, &|var| known.get(&var).copied().map(Expr::Const))
        };
        let Program { cfg, branches, .. } = self.program;
        for edge in cfg.graph.edges(cursor.node) {
            let action = map_action(&edge.weight().action, |expr| value(&cursor.known, expr));
            let is_possible = |condition: &Expr| branches.allow(cfg, edge.id(), condition);
            let (node, site) = (edge.target(), edge.weight().site);
            match action {
                Action::Branch(Expr::Const(0)) => continue,
                Action::Branch(Expr::Const(_)) | Action::Skip => {}
                // This ends a loop up to an input that is known to be small.
                Action::Branch(condition) if !is_possible(&condition) => continue,
                Action::Branch(condition) if !is_possible(&condition.clone().negated()) => {}
                Action::Branch(_) => {
                    self.is_forked = true;
                    let end = self.emit(cursor.end, Edge { action, site });
                    pending.push(Cursor { node, known: cursor.known.clone(), end });
                    continue;
                }
                Action::Assume(Expr::Const(0)) | Action::Check(_, Expr::Const(0)) => {
                    self.emit(cursor.end, Edge { action, site });
                    return;
                }
                Action::Assume(Expr::Const(_)) | Action::Check(_, Expr::Const(_)) => {}
                Action::Assign(cell, Expr::Const(value)) if self.tracked[cell.var] => {
                    cursor.known.insert(cell.var, value);
                }
                _ => {
                    action.target().map(|var| cursor.known.remove(&var));
                    cursor.end = self.emit(cursor.end, Edge { action, site });
                }
            }
            return pending.push(Cursor { node, ..cursor });
        }
    }

    fn emit(&mut self, source: NodeId, edge: Edge) -> NodeId {
        let target = self.result.graph.add_node(());
        self.result.graph.add_edge(source, target, edge);
        target
    }
}
