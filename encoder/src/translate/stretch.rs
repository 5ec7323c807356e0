//! Symbolic execution of the loop-free code that follows the entry or a loop head.

use std::collections::BTreeMap;

use engine::{Budget, Call, Sort, Stopped, Term};
use frontend::cfg::{
    Action, CallId, CheckId, ClauseKind, Crossing, Edge, EdgeId, IntType, NodeId, VarId,
};
use petgraph::graph::EdgeReference;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::expression::{Context, Detail, Translator};
use super::floats::Limits;
use super::integers::fits;
use super::opaque::Opaque;
use super::paths::{Path, Paths};
use super::procedures::Procedure;
use super::{Task, filled, folds};
use crate::procedure::crossing;
use crate::tuning::EDGE_WORK;

/// Why a transition leads to `BAD`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Check(CheckId),
    /// A value wraps around on an edge where the system takes none to.
    Wrap(EdgeId),
}

/// A way through a stretch, with the values of the variables of the location where it ends.
pub(super) struct Way {
    pub(super) guard: Term,
    pub(super) updates: Vec<Term>,
    pub(super) calls: Vec<Call>,
}

/// The values of the variables that have been written since the start of the stretch.
type Writes = FxHashMap<VarId, Term>;

/// A point on one path through a stretch.
struct State<'a> {
    task: &'a Task<'a>,
    start: NodeId,
    writes: &'a Writes,
    paths: &'a Paths,
    path: Path,
}

impl Context for State<'_> {
    fn value(&self, var: VarId) -> Term {
        self.task.value(self.start, self.writes, var)
    }

    fn simplify(&self, formula: Term) -> Term {
        self.paths.simplify(self.path, formula)
    }

    fn limits(&self, term: Term) -> Option<Limits> {
        self.paths.limits(self.path, term)
    }

    fn is_loop_free(&self) -> bool {
        self.task.is_loop_free
    }
}

impl Task<'_> {
    /// A variable that a stretch from the entry has not written has a value that no run depends on.
    fn value(&self, start: NodeId, writes: &Writes, var: VarId) -> Term {
        let cfg = &self.program.cfg;
        match writes.get(&var) {
            Some(&value) => value,
            None if start == cfg.entry => filled(cfg.vars[var].rank(), 0),
            None => self.symbols.term(var),
        }
    }

    /// Where loops remain, values keep the form of the source, from which lemmas are guessed.
    fn normalise(&self, value: Term) -> Term {
        if self.is_loop_free { folds::normalise(value) } else { value }
    }
}

/// All the ways from one node to the next loop heads and to failures.
pub(super) struct Stretch<'a> {
    task: &'a Task<'a>,
    start: NodeId,
    pub(super) paths: Paths,
    /// To each head that is reached, and to the exit of each procedure.
    pub(super) exits: Vec<(NodeId, Way)>,
    pub(super) returns: Vec<(CallId, Way)>,
    pub(super) failures: Vec<(Cause, Path)>,
    /// When a value wraps around on an edge, if a run gets there.
    pub(super) overflows: Vec<(EdgeId, Term)>,
    /// The inputs that stand for the existential variables of assumptions.
    pub(super) skolems: Vec<Term>,
    opaque: Opaque,
    /// Where each condition was last made a goal.
    checked: FxHashMap<Term, Path>,
    /// The arrivals at each place, by their last calls. Heads come last, once every way to them is
    /// known.
    pending: BTreeMap<(bool, usize, Path), Vec<(Path, Writes)>>,
}

impl<'a> Stretch<'a> {
    pub(super) fn from(task: &'a Task, start: NodeId, budget: &Budget) -> Result<Self, Stopped> {
        let (cfg, shape) = (&task.program.cfg, &task.program.shape);
        let (paths, exits, failures, overflows, skolems, checked) = Default::default();
        let (returns, pending) = Default::default();
        let mut stretch = Stretch {
            task,
            start,
            paths,
            exits,
            returns,
            failures,
            overflows,
            skolems,
            opaque: Opaque::new(task.precision.witnesses),
            checked,
            pending,
        };
        stretch
            .pending
            .insert((false, shape.place(start), Path::default()), vec![Default::default()]);
        while let Some(((is_exit, place, _), arrivals)) = stretch.pending.pop_first() {
            budget.spend(EDGE_WORK)?;
            let node = shape.order[place];
            let Some((path, mut writes)) = stretch.join(node, arrivals) else { continue };
            if is_exit {
                let live = task.program.liveness.at(node).iter();
                let values = live.map(|&var| stretch.value(&writes, var));
                let carried = task.carried(node).into_iter().map(|own| stretch.at_entry(own));
                stretch.exits.push((node, stretch.way(path, values.chain(carried).collect())));
                continue;
            }
            let mut edges = cfg.graph.edges(node);
            let Some(edge) = edges.next() else { continue };
            let Some((path, test)) = stretch.execute(edge.id(), path, &mut writes) else {
                continue;
            };
            if let Some(other) = edges.next()
                && let Some(path) = stretch.paths.branch(path, !test)
            {
                stretch.arrive(other.target(), path, writes.clone());
            }
            if let Some(path) = stretch.paths.branch(path, test) {
                stretch.arrive(edge.target(), path, writes);
            }
        }
        Ok(stretch)
    }

    fn arrive(&mut self, node: NodeId, path: Path, writes: Writes) {
        let shape = &self.task.program.shape;
        let key = (shape.is_head(node), shape.place(node), self.paths.last_call(path));
        self.pending.entry(key).or_default().push((path, writes));
    }

    pub(super) fn way(&self, path: Path, updates: Vec<Term>) -> Way {
        let calls = self.paths.calls(path);
        let values: Vec<_> =
            calls.iter().flat_map(|c| &c.arguments).chain(&updates).copied().collect();
        Way {
            guard: self.opaque.quantifiers.unfold(self.paths.condition(path), &values),
            updates,
            calls,
        }
    }

    /// The value that a variable had at the head of the procedure that this stretch is in.
    fn at_entry(&self, (var, kept): (VarId, Term)) -> Term {
        let is_first = self.task.procedures.values().any(|own| own.head == self.start);
        if is_first { self.task.symbols.term(var) } else { kept }
    }

    /// The path after an edge that marks a call, and the value of its input if that is known.
    fn cross(&mut self, edge: EdgeId, path: Path, writes: &Writes) -> (Path, Option<Term>) {
        let (cfg, task) = (&self.task.program.cfg, self.task);
        let Some((id, at, var)) = crossing(cfg, &cfg.graph[edge].action) else {
            return (path, None);
        };
        let Some(procedure) = task.procedures.get(&id) else { return (path, None) };
        let Procedure { entry, results, exit, .. } = procedure;
        match at {
            Crossing::Entry => {
                let mut entering = writes.clone();
                entering.insert(var, Term::int(1));
                let Some((path, entering)) = self.follow(edge, path, entering, procedure.head)
                else {
                    return (self.paths.call(path, None), None);
                };
                let given = entry.iter().map(|own| self.value(&entering, own.0));
                let arguments = given.chain(results.iter().map(|&v| task.symbols.input(edge, v)));
                let call = Call { callee: *exit, arguments: arguments.collect() };
                self.arrive(procedure.head, path, entering);
                (self.paths.call(path, Some(call)), Some(Term::int(0)))
            }
            Crossing::Result => {
                let call = self.paths.latest(path).filter(|call| call.callee == *exit);
                let place = results.iter().position(|&own| own == var);
                (path, call.zip(place).map(|(call, place)| call.arguments[entry.len() + place]))
            }
            Crossing::Exit => {
                let given = entry.iter().map(|&own| self.at_entry(own));
                let values = given.chain(results.iter().map(|&own| self.value(writes, own)));
                self.returns.push((id, self.way(path, values.collect())));
                (path, None)
            }
        }
    }

    /// Executes the code after `edge` up to the head `end`, if no choice lies on the way.
    fn follow(
        &mut self,
        edge: EdgeId,
        mut path: Path,
        mut writes: Writes,
        end: NodeId,
    ) -> Option<(Path, Writes)> {
        let program = self.task.program;
        let mut node = program.cfg.graph.edge_endpoints(edge)?.1;
        while !program.shape.is_head(node) {
            let mut edges = program.cfg.graph.edges(node);
            let is_plain = |edge: &EdgeReference<Edge>| {
                crossing(&program.cfg, &edge.weight().action).is_none()
            };
            let first = edges.next().filter(is_plain)?;
            let (after, test) = self.execute(first.id(), path, &mut writes)?;
            path = after;
            node = if test.as_bool()? { first.target() } else { edges.next()?.target() };
        }
        (node == end).then_some((path, writes))
    }

    fn value(&self, writes: &Writes, var: VarId) -> Term {
        self.task.value(self.start, writes, var)
    }

    fn join(&mut self, node: NodeId, mut arrivals: Vec<(Path, Writes)>) -> Option<(Path, Writes)> {
        if arrivals.len() == 1 {
            return arrivals.pop();
        }
        let (task, start) = (self.task, self.start);
        self.paths.join(arrivals, |selector, a, b| {
            let choice = |&var: &VarId| {
                let value = |writes| task.value(start, writes, var);
                (var, task.normalise(selector.ite(value(&a), value(&b))))
            };
            let written = a.keys().chain(b.keys().filter(|var| !a.contains_key(var)));
            written.filter(|&&var| task.program.liveness.is_live(var, node)).map(choice).collect()
        })
    }

    /// The path after an edge, but for the condition of a branch, which comes second.
    fn execute(&mut self, id: EdgeId, path: Path, writes: &mut Writes) -> Option<(Path, Term)> {
        let Task { program, goals, precision, .. } = self.task;
        let Edge { action, .. } = &program.cfg.graph[id];
        let assumes = |check| precision.assumes(goals, check, program.cfg.checks[check].kind);
        let mut test = Term::bool(true);
        let path = match action {
            Action::Skip => path,
            Action::Assign(cell, _) if program.liveness.definitions[cell.var].is_empty() => path,
            Action::Assign(cell, value) => {
                let old = self.value(writes, cell.var);
                let (path, new) = self.translate(id, path, writes, |translator| {
                    old.store_at(&translator.all(&cell.indices), translator.int(value))
                })?;
                writes.insert(cell.var, self.task.normalise(new));
                path
            }
            Action::Havoc(var, input) => {
                let (path, known) = self.cross(id, path, writes);
                let value = known.unwrap_or_else(|| self.task.symbols.input(id, *var));
                writes.insert(*var, value);
                self.paths.assume(path, self.input_range(value, program.cfg.inputs[*input].ty))?
            }
            Action::Fill(var, value) => {
                writes.insert(*var, filled(program.cfg.vars[*var].rank(), *value));
                path
            }
            Action::Copy { to, from } => {
                writes.insert(*to, self.value(writes, *from));
                path
            }
            Action::Branch(condition) => {
                let translated = self.translate(id, path, writes, |t| t.truth(condition))?;
                test = translated.1;
                translated.0
            }
            Action::Assume(condition) => {
                let (path, holds) = self.translate(id, path, writes, |t| t.truth(condition))?;
                self.paths.assume(path, holds)?
            }
            Action::Check(check, _) if !goals.contains(*check) && !assumes(*check) => path,
            Action::Check(check, condition) => {
                let (path, holds) = self.translate(id, path, writes, |t| t.truth(condition))?;
                if goals.contains(*check) {
                    let news = self.unchecked(path, holds);
                    self.fail(Cause::Check(*check), path, !news);
                }
                // A formula that is proved here would only burden every transition after it. But
                // the user may have written an `assert` as a step towards what follows.
                let clause = program.cfg.clause_at(program.cfg.checks[*check].site.span);
                let is_step = clause.is_some_and(|own| own.kind == ClauseKind::Assert);
                let is_needless = goals.contains(*check) && condition.has_fold() && !is_step;
                let is_kept = assumes(*check) && !is_needless || holds.as_bool().is_some();
                if is_kept { self.paths.assume(path, holds)? } else { path }
            }
        };
        Some((path, test))
    }

    /// Wide types keep only their sign, so that their limits stay out of lemmas.
    fn input_range(&self, value: Term, ty: IntType) -> Term {
        match ty {
            _ if value.sort().is_array() => Term::bool(true),
            _ if self.task.precision.ranges => fits(value, ty),
            IntType::Unsigned(17..) => value.at_least(Term::int(0)),
            IntType::Signed(17..) | IntType::Float(_) => Term::bool(true),
            _ => fits(value, ty),
        }
    }

    fn translate(
        &mut self,
        edge: EdgeId,
        path: Path,
        writes: &Writes,
        build: impl FnOnce(&mut Translator) -> Term,
    ) -> Option<(Path, Term)> {
        let task = self.task;
        let state = State { task, start: self.start, writes, paths: &self.paths, path };
        let precision = task.precision;
        let wraps = precision.wraps.contains(edge);
        let detail = Detail { ranges: precision.ranges, bits: precision.bits, wraps };
        let mut translator =
            Translator::new(&task.program.cfg, &state, detail, &mut self.opaque).on(edge);
        let term = build(&mut translator);
        let term = if term.sort() == Sort::Bool { state.simplify(term) } else { term };
        let Translator { facts, overflows, skolems, .. } = translator;
        if let Action::Assume(_) = task.program.cfg.graph[edge].action {
            self.skolems.extend(skolems);
        }
        let path = self.paths.assume(path, Term::and(facts))?;
        if !overflows.is_empty() {
            let overflow = Term::or(overflows);
            self.overflows.push((edge, overflow));
            self.fail(Cause::Wrap(edge), path, overflow);
        }
        Some((path, term))
    }

    /// The part of a goal that no earlier goal on the path covers. Leaving out repeats keeps the
    /// conditions in between, and what they read, out of the system.
    fn unchecked(&mut self, path: Path, goal: Term) -> Term {
        let mut parts = goal.conjuncts();
        parts.retain(|&part| {
            let is_repeat = self.checked.get(&part).is_some_and(|&at| self.paths.extends(path, at));
            if !is_repeat {
                self.checked.insert(part, path);
            }
            !is_repeat || self.task.goals.is_itemised
        });
        Term::and(parts)
    }

    fn fail(&mut self, cause: Cause, path: Path, condition: Term) {
        self.failures.extend(self.paths.assume(path, condition).map(|path| (cause, path)));
    }
}
