//! Bounded symbolic execution over bit-vectors, for the bugs that need one rare value.
//!
//! What no input decides is simply computed, however many steps it takes. Paths are merged where
//! they join, and one query asks for inputs that fail any goal. The interpreter has the last word.

mod memory;
mod path;
mod state;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use encoder::{Goals, Prepared, Shape};
use engine::{Assignment, Budget, Stopped, Word};
use frontend::cfg::{Action, ArithOp, Cfg, Expr, NodeId};
use petgraph::visit::EdgeRef;

use crate::TestVector;
use crate::tuning::{Depth, MAX_SYMBOLIC_STEPS, SYMBOLIC_OPERATION_WORK, SYMBOLIC_STEPS_PER_WORK};
use memory::{Havoc, Map};
use state::{Evaluator, State, wrapped};

/// Inputs that probably fail a goal, from the first of the `depths` that has any.
pub(crate) fn solve_for_inputs(
    cfg: &Cfg,
    goals: &Goals,
    depths: &[Depth],
    budget: &Budget,
) -> Result<Option<TestVector>, Stopped> {
    Word::scope(budget, || deepen(cfg, goals, depths, budget))
}

fn deepen(
    cfg: &Cfg,
    goals: &Goals,
    depths: &[Depth],
    budget: &Budget,
) -> Result<Option<TestVector>, Stopped> {
    let schedule = Schedule::of(cfg);
    for depth in depths {
        let mut execution = Execution {
            cfg,
            goals,
            schedule: &schedule,
            max_branches: depth.branches,
            evaluator: Evaluator { size: 0, limit: depth.operations },
            waiting: BTreeMap::new(),
            havocs: Vec::new(),
            goes_on: 1.into(),
            fails: 0.into(),
            is_cut: 0.into(),
        };
        execution.run(budget)?;
        if depth.is_whole && execution.is_cut.constant() != Some(0) {
            break;
        }
        if let Some(assignment) = execution.fails.solve(budget)? {
            return Ok(Some(execution.inputs(&assignment)));
        }
        if Some(depth) == depths.last() || execution.is_cut.solve(budget)?.is_none() {
            break;
        }
    }
    Ok(None)
}

/// Whether the program computes what is easier in bits than in integers: it mixes the bits of
/// variables, or has no loop and multiplies them.
pub(crate) fn is_bitwise(program: &Prepared) -> bool {
    fn mixes(expr: &Expr, ops: &[ArithOp]) -> bool {
        let varies = |operand: &Expr| operand.constant().is_none();
        matches!(expr, Expr::Arith(op, _, a, b) if ops.contains(op) && varies(a) && varies(b))
            || expr.operands().any(|operand| mixes(operand, ops))
    }
    let mut ops = vec![ArithOp::BitAnd, ArithOp::BitOr, ArithOp::BitXor];
    ops.extend(program.shape.heads().next().is_none().then_some(ArithOp::Mul));
    program.cfg.graph.edge_weights().any(|edge| match &edge.action {
        Action::Assign(_, expr) | Action::Branch(expr) | Action::Check(_, expr) => {
            mixes(expr, &ops)
        }
        _ => false,
    })
}

/// The order in which states go on, so that those which can meet at a node do.
struct Schedule {
    shape: Shape,
    /// For each loop head, the last place from which an edge leads back to it.
    ends: Vec<usize>,
}

/// A place in the order of nodes, and for a new turn that of the head: inner loops turn first.
type Slot = (usize, Option<Reverse<usize>>);

impl Schedule {
    fn of(cfg: &Cfg) -> Schedule {
        let shape = Shape::of(cfg);
        let mut ends = vec![0; cfg.graph.node_count()];
        for edge in cfg.graph.edge_references() {
            let end = &mut ends[edge.target().index()];
            *end = shape.place(edge.source()).max(*end);
        }
        Schedule { shape, ends }
    }

    fn slot(&self, source: NodeId, target: NodeId) -> Slot {
        match self.shape.place(target) {
            place if place > self.shape.place(source) => (place, None),
            head => (self.ends[target.index()], Some(Reverse(head))),
        }
    }
}

struct Execution<'a> {
    cfg: &'a Cfg,
    goals: &'a Goals,
    schedule: &'a Schedule,
    max_branches: usize,
    evaluator: Evaluator,
    waiting: BTreeMap<Slot, (NodeId, State)>,
    /// In the order in which a run passes them.
    havocs: Vec<Rc<Havoc>>,
    /// Whether the run has not ended at any step so far.
    goes_on: Word,
    fails: Word,
    /// Whether the run was not followed to its end.
    is_cut: Word,
}

impl Execution<'_> {
    fn run(&mut self, budget: &Budget) -> Result<(), Stopped> {
        const POLL_INTERVAL: u64 = 256;
        let mut next = Some((self.cfg.entry, State::new(self.cfg)));
        let (mut steps, mut paid) = (0, 0);
        while let Some((node, state)) = next.or_else(|| Some(self.waiting.pop_first()?.1)) {
            steps += 1;
            if steps > MAX_SYMBOLIC_STEPS || self.evaluator.size > self.evaluator.limit {
                self.is_cut = 1.into();
                break;
            }
            if steps % POLL_INTERVAL == 0 {
                let size = self.evaluator.size as u64;
                let work = steps / SYMBOLIC_STEPS_PER_WORK + size * SYMBOLIC_OPERATION_WORK;
                budget.spend(work - std::mem::replace(&mut paid, work))?;
            }
            next = self.step(node, state);
        }
        Ok(())
    }

    /// Takes the edges out of a node. The result is the state to go on with, if none need wait.
    fn step(&mut self, node: NodeId, mut state: State) -> Option<(NodeId, State)> {
        let mut edges = self.cfg.graph.edges(node);
        let Some(first) = edges.next() else { return self.end(&state) };
        let mut target = first.target();
        match (&first.weight().action, edges.next()) {
            (Action::Branch(condition), Some(second)) => {
                let Some(holds) = self.evaluator.value(&state, condition) else {
                    return self.cut(&state);
                };
                match holds.constant() {
                    Some(0) => target = second.target(),
                    Some(_) => {}
                    None => {
                        self.evaluator.size += 1 + self.cfg.vars.len() / 64;
                        let path = state.path.extended(holds.negated());
                        let other = State { path, ..state.clone() };
                        state.path = state.path.extended(holds);
                        self.wait(node, second.target(), other);
                    }
                }
            }
            (action, _) => match self.execute(action, &mut state) {
                Some(true) => {}
                Some(false) => return self.end(&state),
                None => return self.cut(&state),
            },
        }
        let slot = self.schedule.slot(node, target);
        if slot.1.is_some() && state.path.length() > self.max_branches {
            return self.cut(&state);
        }
        if self.waiting.first_key_value().is_none_or(|(first, _)| slot < *first) {
            return Some((target, state));
        }
        self.wait(node, target, state);
        None
    }

    fn wait(&mut self, source: NodeId, target: NodeId, mut state: State) {
        let slot = self.schedule.slot(source, target);
        if let Some((_, other)) = self.waiting.remove(&slot) {
            state = state.join(other);
        }
        self.waiting.insert(slot, (target, state));
    }

    fn end<T>(&mut self, state: &State) -> Option<T> {
        self.goes_on = self.goes_on.and(&state.path.condition().negated());
        None
    }

    fn cut<T>(&mut self, state: &State) -> Option<T> {
        self.is_cut = self.is_cut.or(&self.goes_on.and(state.path.condition()));
        self.end(state)
    }

    /// Whether some run may go on. Nothing if the action cannot be followed.
    fn execute(&mut self, action: &Action, state: &mut State) -> Option<bool> {
        match action {
            Action::Skip => {}
            Action::Assign(cell, value) => {
                let value = self.evaluator.value(state, value)?;
                let value = wrapped(value, self.cfg.vars[cell.var].ty);
                if cell.indices.is_empty() {
                    state.scalars[cell.var] = value;
                } else {
                    let indices = self.evaluator.indices(state, cell)?;
                    state.maps[cell.var].write(indices, value, &mut self.evaluator.size);
                }
            }
            &Action::Havoc(var, input) => {
                let ty = self.cfg.inputs[input].ty;
                let havoc = Havoc::new(input, ty, state.path.condition().clone());
                self.havocs.push(havoc.clone());
                if self.cfg.vars[var].rank() == 0 {
                    state.scalars[var] = havoc.read(&[], &mut self.evaluator.size);
                } else {
                    self.evaluator.size += 1;
                    state.maps[var] = Map::arbitrary(havoc);
                }
            }
            &Action::Fill(var, value) => state.maps[var] = Map::filled(value),
            &Action::Copy { to, from } => state.maps[to] = state.maps[from].clone(),
            Action::Branch(condition) | Action::Assume(condition) | Action::Check(_, condition) => {
                // A condition that cannot be followed is left to the interpreter.
                let holds = self.evaluator.value(state, condition).unwrap_or(1.into());
                if holds.constant().is_none_or(|value| value == 0) {
                    let stops = state.path.condition().and(&holds.negated());
                    if matches!(action, Action::Check(check, _) if self.goals.contains(*check)) {
                        self.fails = self.fails.or(&self.goes_on.and(&stops));
                    }
                    self.goes_on = self.goes_on.and(&stops.negated());
                }
                return Some(holds.constant() != Some(0));
            }
        }
        Some(true)
    }

    fn inputs(&self, assignment: &Assignment) -> TestVector {
        let mut occurrences = self.cfg.inputs.map(|_| 0);
        let mut choices = Vec::new();
        for havoc in self.havocs.iter().filter(|own| assignment.value(&own.is_passed) == Some(1)) {
            choices.extend(havoc.choices(occurrences[havoc.input], assignment));
            occurrences[havoc.input] += 1;
        }
        TestVector(choices)
    }
}
