//! Symbolic execution of the loop-free code that follows the entry or a loop head.

use std::collections::BTreeMap;

use engine::{Budget, Sort, Stopped, Term};
use frontend::cfg::{Action, CheckId, ClauseKind, Edge, EdgeId, IntType, NodeId, VarId};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::expression::{Context, Detail, Translator};
use super::integers::fits;
use super::opaque::Opaque;
use super::paths::{Path, Paths};
use super::{Task, filled, folds};
use crate::tuning::EDGE_WORK;

/// Why a transition leads to `BAD`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Check(CheckId),
    /// A value wraps around on an edge where the system takes none to.
    Wrap(EdgeId),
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
    /// For each head that is reached: the guard, and the values of its live variables.
    pub(super) exits: Vec<(NodeId, Term, Vec<Term>)>,
    pub(super) failures: Vec<(Cause, Path)>,
    /// When a value wraps around on an edge, if a run gets there.
    pub(super) overflows: Vec<(EdgeId, Term)>,
    /// The inputs that stand for the existential variables of assumptions.
    pub(super) skolems: Vec<Term>,
    opaque: Opaque,
    /// Where each condition was last made a goal.
    checked: FxHashMap<Term, Path>,
}

impl<'a> Stretch<'a> {
    pub(super) fn from(task: &'a Task, start: NodeId, budget: &Budget) -> Result<Self, Stopped> {
        let (cfg, shape) = (&task.program.cfg, &task.program.shape);
        let (paths, exits, failures, overflows, skolems, opaque, checked) = Default::default();
        let mut stretch =
            Stretch { task, start, paths, exits, failures, overflows, skolems, opaque, checked };
        // Heads come last, once every way to them is known.
        let mut pending: BTreeMap<(bool, usize), Vec<(Path, Writes)>> = BTreeMap::new();
        pending.insert((false, shape.place(start)), vec![Default::default()]);
        while let Some(((is_exit, place), arrivals)) = pending.pop_first() {
            budget.spend(EDGE_WORK)?;
            let node = shape.order[place];
            let Some((path, mut writes)) = stretch.join(node, arrivals) else { continue };
            if is_exit {
                let live = task.program.liveness.at(node);
                let values: Vec<_> = live.iter().map(|&var| stretch.value(&writes, var)).collect();
                stretch.exits.push((node, stretch.guard(path, &values), values));
                continue;
            }
            let mut edges = cfg.graph.edges(node);
            let Some(edge) = edges.next() else { continue };
            let Some((path, test)) = stretch.execute(edge.id(), path, &mut writes) else {
                continue;
            };
            let mut arrive = |target: NodeId, path, writes| {
                let key = (shape.is_head(target), shape.place(target));
                pending.entry(key).or_default().push((path, writes));
            };
            if let Some(other) = edges.next()
                && let Some(path) = stretch.paths.branch(path, !test)
            {
                arrive(other.target(), path, writes.clone());
            }
            if let Some(path) = stretch.paths.branch(path, test) {
                arrive(edge.target(), path, writes);
            }
        }
        Ok(stretch)
    }

    /// The guard of a transition along a path.
    pub(super) fn guard(&self, path: Path, updates: &[Term]) -> Term {
        self.opaque.quantifiers.unfold(self.paths.condition(path), updates)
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
                let value = self.task.symbols.input(id, *var);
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
            IntType::Signed(17..) => Term::bool(true),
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
