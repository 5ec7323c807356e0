//! Unrolls loops whose counters do not depend on inputs and have small bounds, by partial evaluation.
//!
//! A node of the result is a node of the original together with the values of the tracked
//! variables that are known there. Steps that involve only those leave no edge behind.
//! Splitting makes an input known too, by a case for each of its few values.

use std::collections::hash_map::Entry;

use engine::{Budget, Stopped};
use frontend::cfg::{Action, Cell, Cfg, CompareOp, Edge, EdgeId, Expr, NodeId, Site, VarId};
use frontend::{Id, Table};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::Memory;
use super::{Prepared, map_action, map_cell};
use crate::shape::{Shape, is_join, loop_tests};
use crate::tuning::{
    EDGE_WORK, MAX_OPEN_TURNS, MAX_SPLIT_CELLS, MAX_UNROLLED_EDGES, MAX_UNROLLED_JOINS,
    MAX_UNROLLED_READS, MAX_UNROLLED_STEPS, MAX_UNROLLED_VALUES, UNROLLED_STEPS_PER_WORK,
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
        let max_edges = best.as_ref().map_or(MAX_UNROLLED_EDGES, |best| best.graph.edge_count());
        best = Unroller::new(program, tracked, false).run(max_edges, budget)?.or(best);
    }
    Ok(best)
}

/// The same program without loops, if it has small inputs and each of their cases has only short runs.
pub fn split(program: &Prepared, budget: &Budget) -> Result<Option<Cfg>, Stopped> {
    // The ranges at hand are those of the copies that have been replaced since.
    let program = &Prepared::new(Cfg::clone(&program.cfg), budget)?;
    let unroller = Unroller::new(program, program.cfg.vars.map(|var| var.rank() == 0), true);
    let result = unroller.run(MAX_UNROLLED_EDGES, budget)?;
    Ok(result.filter(|cfg| Shape::of(cfg).heads().next().is_none()))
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
type Values = (Vec<(usize, i128)>, Memory);

/// A place in the original, and the node of the result from which to go on.
#[derive(Clone)]
struct Cursor {
    node: NodeId,
    known: Known,
    memory: Memory,
    end: NodeId,
    /// How often an input has decided so far whether a loop goes on.
    open_turns: usize,
}

impl Cursor {
    fn evaluate(&self, expr: &Expr) -> Expr {
        expr.substitute(&mut |cell| {
            let cell = map_cell(cell, |index| self.evaluate(index));
            let value = self.known.get(&cell.var).copied().or_else(|| self.memory.read(&cell));
            value.map_or(Expr::Read(cell), Expr::Const)
        })
    }
}

struct Unroller<'a> {
    program: &'a Prepared,
    tracked: Table<VarId, bool>,
    result: Cfg,
    /// The node of the result for each join and the values of its live variables.
    copies: FxHashMap<(NodeId, Values), NodeId>,
    /// Whether it splits on small ranges. Then cells stay known after a fork, too.
    splits: bool,
    has_split: bool,
    steps: u64,
    /// Until a branch depends on an input, there is one path and nothing to join.
    is_forked: bool,
    /// How many values have been held, for stores and in `copies`, which bounds their memory.
    held: usize,
    /// How many reads the edges of the result have, which bounds the memory for those.
    reads: usize,
    loop_tests: FxHashSet<EdgeId>,
}

impl<'a> Unroller<'a> {
    fn new(program: &'a Prepared, tracked: Table<VarId, bool>, splits: bool) -> Self {
        let result =
            Cfg { graph: Default::default(), is_unrolled: true, ..Cfg::clone(&program.cfg) };
        let (copies, has_split, steps, is_forked, held, reads) = Default::default();
        let loop_tests = loop_tests(&program.cfg, &program.shape).into_iter().collect();
        Unroller {
            program,
            tracked,
            result,
            copies,
            splits,
            has_split,
            steps,
            is_forked,
            held,
            reads,
            loop_tests,
        }
    }

    fn run(mut self, max_edges: usize, budget: &Budget) -> Result<Option<Cfg>, Stopped> {
        self.result.entry = self.result.graph.add_node(());
        self.result.loops.values_mut().for_each(|unrolled| unrolled.head = None);
        let (node, end) = (self.program.cfg.entry, self.result.entry);
        let mut pending = vec![Cursor {
            node,
            known: Known::default(),
            memory: Memory::default(),
            end,
            open_turns: 0,
        }];
        while let Some(mut cursor) = pending.pop() {
            let size = |all: &Self| all.result.graph.edge_count() + all.copies.len();
            let before = size(&self);
            if self.splits && cursor.memory.cells() > MAX_SPLIT_CELLS
                || cursor.open_turns > MAX_OPEN_TURNS
            {
                return Ok(None);
            }
            if self.join(&mut cursor) {
                self.step(cursor, &mut pending);
            }
            self.steps += 1;
            if self.steps > MAX_UNROLLED_STEPS
                || self.held > MAX_UNROLLED_VALUES
                || self.reads > MAX_UNROLLED_READS
                || self.result.graph.edge_count() > max_edges
                || self.copies.len() > MAX_UNROLLED_JOINS
            {
                return Ok(None);
            }
            if size(&self) > before {
                budget.spend(EDGE_WORK)?;
            }
            if self.steps.is_multiple_of(UNROLLED_STEPS_PER_WORK << 10) {
                budget.spend(1 << 10)?;
            }
        }
        Ok((self.splits == self.has_split).then_some(self.result))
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
        cursor.memory.keep_live(|var| liveness.is_live(var, cursor.node));
        let size = values.len() + cursor.memory.cells();
        match self.copies.entry((cursor.node, (values, cursor.memory.clone()))) {
            Entry::Vacant(new) => {
                new.insert(cursor.end);
                self.held += size;
            }
            Entry::Occupied(copy) => {
                let link = Edge { action: Action::Skip, site: onward.weight().site };
                self.result.graph.add_edge(cursor.end, *copy.get(), link);
                return false;
            }
        }
        true
    }

    /// Goes on from the same place once for each value of a variable that `action` reads, if there
    /// is one with few.
    fn split(&mut self, cursor: &Cursor, edge: EdgeId, action: &Action) -> Option<Vec<Cursor>> {
        let Prepared { cfg, ranges, .. } = self.program;
        let mut small = None;
        action.for_each_source(&mut |var| {
            small = small.or(ranges.small(edge, var).filter(|_| self.tracked[var]).zip(Some(var)));
        });
        let ((range, var), site) = (small?, cfg.graph[edge].site);
        (self.has_split, self.is_forked) = (true, true);
        let (mut rest, mut cases) = (cursor.end, Vec::new());
        for value in range.low..=range.high {
            let read = Expr::Read(Cell { var, indices: Vec::new() });
            let (test, fork) = (read.compare(CompareOp::Eq, Expr::Const(value)), rest);
            let action = if value < range.high {
                rest = self.emit(fork, Action::Branch(test.clone().negated()), site);
                Action::Branch(test)
            } else {
                Action::Assume(test)
            };
            let mut case = Cursor { end: self.emit(fork, action, site), ..cursor.clone() };
            case.known.insert(var, value);
            cases.push(case);
        }
        Some(cases)
    }

    fn step(&mut self, mut cursor: Cursor, pending: &mut Vec<Cursor>) {
        let Prepared { cfg, ranges, .. } = self.program;
        let mut edges = cfg.graph.edges(cursor.node);
        let Some(edge) = edges.next() else { return };
        let action = map_action(&edge.weight().action, |expr| cursor.evaluate(expr));
        if let Some(cases) = self.splits.then(|| self.split(&cursor, edge.id(), &action)).flatten()
        {
            return pending.extend(cases);
        }
        let (mut node, site) = (edge.target(), edge.weight().site);
        match (&action, edges.next()) {
            (Action::Branch(test), Some(other)) => {
                // The ranges end a loop up to an input that is known to be small.
                let is_possible = |test: &Expr| match test.constant() {
                    Some(value) => value != 0,
                    None => ranges.allow(cfg, edge.id(), test),
                };
                let denial = test.clone().negated();
                if !is_possible(test) {
                    node = other.target();
                } else if is_possible(&denial) {
                    let fork = self.catch_up(&mut cursor, &action, site);
                    self.is_forked = true;
                    let is_test = |id| self.loop_tests.contains(&id);
                    cursor.open_turns += usize::from(is_test(edge.id()) || is_test(other.id()));
                    let end = self.emit(fork, Action::Branch(denial), site);
                    pending.push(Cursor { node: other.target(), end, ..cursor.clone() });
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
            _ if self.holds_stores() && cursor.memory.hold(&action) => self.held += 1,
            _ => {
                action.target().map(|var| cursor.known.remove(&var));
                let end = self.catch_up(&mut cursor, &action, site);
                cursor.end = self.emit(end, action, site);
            }
        }
        pending.push(Cursor { node, ..cursor });
    }

    fn holds_stores(&self) -> bool {
        self.splits || !self.is_forked
    }

    /// Adds the stores that an action needs, while they are still held back.
    fn catch_up(&mut self, cursor: &mut Cursor, action: &Action, site: Site) -> NodeId {
        let stores = match action {
            _ if !self.holds_stores() => Vec::new(),
            Action::Branch(_) if !self.splits => cursor.memory.flush(),
            _ => cursor.memory.pass(action),
        };
        stores.into_iter().fold(cursor.end, |end, action| self.emit(end, action, site))
    }

    fn emit(&mut self, source: NodeId, action: Action, site: Site) -> NodeId {
        action.for_each_source(&mut |_| self.reads += 1);
        let target = self.result.graph.add_node(());
        self.result.graph.add_edge(source, target, Edge { action, site });
        target
    }
}
