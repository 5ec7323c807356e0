//! Unrolls loops whose counters do not depend on inputs and have small bounds, by partial evaluation.
//!
//! A node of the result is a node of the original together with the values of the tracked
//! variables that are known there. Steps that involve only those leave no edge behind.

use engine::{Budget, Stopped};
use frontend::cfg::{Action, Cfg, Edge, Expr, NodeId, Site, VarId};
use frontend::{Id, Table};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::memory::Memory;
use super::{Prepared, map_action, map_cell};
use crate::shape::{is_join, loop_tests};
use crate::tuning::{
    EDGE_WORK, MAX_UNROLLED_EDGES, MAX_UNROLLED_STEPS, MAX_UNROLLED_STORES, UNROLLED_STEPS_PER_WORK,
};

/// The same program with fewer loops, unless it grows too large.
pub fn unroll(program: &Prepared, budget: &Budget) -> Result<Option<Cfg>, Stopped> {
    let cfg = &program.cfg;
    if program.shape.heads().next().is_none() {
        return Ok(None);
    }
    // Tracking everything folds more steps away, but tells more paths apart.
    let mut best: Option<Cfg> = None;
    for tracked in [counters(program), cfg.vars.map(|var| var.rank() == 0)] {
        let result = Cfg { graph: Default::default(), is_unrolled: true, ..Cfg::clone(cfg) };
        let (copies, memory, steps, stores) = Default::default();
        let unroller =
            Unroller { program, tracked, result, copies, memory, steps, stores, is_forked: false };
        let max_edges = best.as_ref().map_or(MAX_UNROLLED_EDGES, |best| best.graph.edge_count());
        best = unroller.run(max_edges, budget)?.or(best);
    }
    Ok(best)
}

/// The scalars that the tests of loops depend on.
fn counters(program: &Prepared) -> Table<VarId, bool> {
    let Prepared { cfg, shape, liveness, .. } = program;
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
    program: &'a Prepared,
    tracked: Table<VarId, bool>,
    result: Cfg,
    /// The node of the result for each join and the values of its live variables.
    copies: FxHashMap<(NodeId, Vec<(usize, i128)>), NodeId>,
    steps: u64,
    /// Until a branch depends on an input, there is one path and nothing to join.
    is_forked: bool,
    memory: Memory,
    /// How many stores `memory` has taken, which bounds its size.
    stores: u64,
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
            if self.steps > MAX_UNROLLED_STEPS
                || self.stores > MAX_UNROLLED_STORES
                || self.result.graph.edge_count() > max_edges
            {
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
        let Prepared { cfg, liveness, .. } = self.program;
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
        let Prepared { cfg, branches, .. } = self.program;
        let mut edges = cfg.graph.edges(cursor.node);
        let Some(edge) = edges.next() else { return };
        let action = map_action(&edge.weight().action, |expr| self.evaluate(&cursor.known, expr));
        let (mut node, site) = (edge.target(), edge.weight().site);
        match (&action, edges.next()) {
            (Action::Branch(test), Some(other)) => {
                // The ranges end a loop up to an input that is known to be small.
                let is_possible = |test: &Expr| match test.constant() {
                    Some(value) => value != 0,
                    None => branches.allow(cfg, edge.id(), test),
                };
                let denial = test.clone().negated();
                if !is_possible(test) {
                    node = other.target();
                } else if is_possible(&denial) {
                    let fork = self.catch_up(cursor.end, &action, site);
                    self.is_forked = true;
                    let end = self.emit(fork, Action::Branch(denial), site);
                    pending.push(Cursor { node: other.target(), known: cursor.known.clone(), end });
                    cursor.end = self.emit(fork, action, site);
                }
            }
            (Action::Assume(Expr::Const(0)) | Action::Check(_, Expr::Const(0)), _) => {
                self.emit(cursor.end, action, site);
                return;
            }
            (
                Action::Skip | Action::Assume(Expr::Const(_)) | Action::Check(_, Expr::Const(_)),
                _,
            ) => {}
            (Action::Assign(cell, Expr::Const(value)), _) if self.tracked[cell.var] => {
                cursor.known.insert(cell.var, *value);
            }
            _ if !self.is_forked && self.memory.hold(&action) => self.stores += 1,
            _ => {
                action.target().map(|var| cursor.known.remove(&var));
                let end = self.catch_up(cursor.end, &action, site);
                cursor.end = self.emit(end, action, site);
            }
        }
        pending.push(Cursor { node, ..cursor });
    }

    fn evaluate(&self, known: &Known, expr: &Expr) -> Expr {
        expr.substitute(&mut |cell| {
            let cell = map_cell(cell, |index| self.evaluate(known, index));
            let value = known.get(&cell.var).copied().or_else(|| self.memory.read(&cell));
            value.map_or(Expr::Read(cell), Expr::Const)
        })
    }

    /// Adds the stores that an action needs, while they are still held back.
    fn catch_up(&mut self, source: NodeId, action: &Action, site: Site) -> NodeId {
        let stores = if self.is_forked { Vec::new() } else { self.memory.pass(action) };
        stores.into_iter().fold(source, |end, action| self.emit(end, action, site))
    }

    fn emit(&mut self, source: NodeId, action: Action, site: Site) -> NodeId {
        let target = self.result.graph.add_node(());
        self.result.graph.add_edge(source, target, Edge { action, site });
        target
    }
}
