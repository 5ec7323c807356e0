//! Runs a graph on concrete inputs. A program is called unsafe only on the word of this module.

mod formula;
mod influence;
mod state;

use petgraph::visit::EdgeRef;

use crate::cfg::{
    Action, Cfg, CheckId, CheckKind, Checks, Edge, EdgeId, Expr, InputId, InputKind, IntType,
    NodeId,
};
use crate::{Span, Table};
pub use state::State;

/// A request for one arbitrary value.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub input: InputId,
    /// How many times the run had passed a havoc of this input before the one in question.
    pub occurrence: u64,
    /// The cell of a map; empty for a scalar.
    pub indices: &'a [i128],
}

/// Chooses the inputs of a run.
///
/// Results of calls and scalar parameters are requested at their havoc. Cells of maps and
/// uninitialised scalars are requested when first read, if ever. Nothing is requested twice.
pub trait Inputs {
    /// The value, which is then wrapped into the input's type.
    fn value(&mut self, request: Request<'_>) -> i128;
}

impl<F: FnMut(Request<'_>) -> i128> Inputs for F {
    fn value(&mut self, request: Request<'_>) -> i128 {
        self(request)
    }
}

/// Watches a run. `()` watches nothing.
pub trait Observer {
    /// An input has been given a value. This comes before the step that needed it.
    fn input(&mut self, _request: Request<'_>, _value: i128) {}

    /// An edge has been taken.
    fn step(&mut self, _step: Step<'_>, _state: &State) {}

    /// Whether to end the run with [`Outcome::Stopped`]. Asked every few thousand steps, with their
    /// number so far, which includes those within formulas.
    fn should_stop(&mut self, _steps: u64) -> bool {
        false
    }
}

impl Observer for () {}

/// An edge that has been taken.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    pub id: EdgeId,
    pub edge: &'a Edge,
    /// The node that the run is now at.
    pub target: NodeId,
    /// The indices and the value, if one scalar or cell was given a value.
    pub written: Option<(&'a [i128], i128)>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The program returned or exited.
    Finished,
    /// An enabled check failed: the program is unsafe.
    Failed(CheckId),
    /// A check that is not enabled failed, so the run lies outside the claim.
    Undefined(CheckId),
    /// The assumption on this edge did not hold.
    Discarded(EdgeId),
    /// The run reached a call that was not inlined.
    Cut(CheckId),
    /// The run reached a construct that is not modelled, or failed at a check that such a value
    /// can bear on. `what` names the construct, as in "a thread".
    Unmodelled { check: CheckId, span: Span, what: String },
    /// The step limit was reached, the observer asked to stop, a value outgrew 128 bits, or an
    /// assumption could not be evaluated.
    Stopped,
}

/// A finished run.
#[derive(Debug)]
pub struct Run {
    pub outcome: Outcome,
    /// The edges tried, and the values that quantifiers and sums went through.
    pub steps: u64,
    /// The node at which the run ended.
    pub node: NodeId,
    /// The first input read that no harness can set, such as an uninitialised variable.
    pub uninitialised: Option<InputId>,
    pub state: State,
}

impl Run {
    /// Why the check at which the run ended does not hold: `index 5 is outside a[0..4]`.
    pub fn explain(&self, cfg: &Cfg, check: CheckId) -> String {
        cfg.checks[check].explanation.render(|expr| {
            let ty =
                if let Expr::Read(cell) = expr { cfg.vars[cell.var].ty } else { IntType::Math };
            Some((ty, self.state.peek(expr)?))
        })
    }
}

/// How many steps pass between two calls of [`Observer::should_stop`].
const POLL_INTERVAL: u64 = 1 << 13;

/// A graph made ready for any number of runs.
pub struct Interpreter<'a> {
    cfg: &'a Cfg,
    checks: Checks,
    is_influenced: Table<CheckId, bool>,
    /// The edges out of each node, which are quicker to follow here than in the graph.
    exits: Vec<[Option<Exit<'a>>; 2]>,
}

#[derive(Clone, Copy)]
struct Exit<'a> {
    id: EdgeId,
    edge: &'a Edge,
    target: NodeId,
}

impl<'a> Interpreter<'a> {
    pub fn new(cfg: &'a Cfg, checks: Checks) -> Self {
        let exits_of = |node| {
            let exit = |e: petgraph::graph::EdgeReference<'a, Edge>| Exit {
                id: e.id(),
                edge: e.weight(),
                target: e.target(),
            };
            let mut exits = cfg.graph.edges(node).map(exit);
            [exits.next(), exits.next()]
        };
        Self {
            cfg,
            checks,
            is_influenced: influence::influenced_checks(cfg),
            exits: cfg.graph.node_indices().map(exits_of).collect(),
        }
    }

    /// Runs the program from its entry, for at most `max_steps` steps.
    pub fn run(
        &self,
        inputs: &mut dyn Inputs,
        max_steps: u64,
        observer: &mut impl Observer,
    ) -> Run {
        let mut machine = Machine {
            cfg: self.cfg,
            inputs,
            observer,
            state: State::new(self.cfg),
            occurrences: self.cfg.inputs.map(|_| 0),
            indices: Vec::new(),
            uninitialised: None,
            unmodelled: None,
            enclosing: Vec::new(),
            calls: Vec::new(),
            steps: 0,
            max_steps,
            must_stop: false,
            is_undetermined: false,
        };
        let mut node = self.cfg.entry;
        let outcome = loop {
            let [Some(first), second] = &self.exits[node.index()] else { break Outcome::Finished };
            if machine.tick().is_none() {
                break Outcome::Stopped;
            }
            let (passed, written) = machine.execute(&first.edge.action);
            let taken = match (passed, second, &first.edge.action) {
                _ if machine.must_stop || machine.is_undetermined => break Outcome::Stopped,
                (true, ..) => first,
                (false, Some(second), _) => second,
                (false, None, Action::Check(check, _)) => {
                    break self.failure(*check, machine.unmodelled);
                }
                (false, None, _) => break Outcome::Discarded(first.id),
            };
            let Exit { id, edge, target } = *taken;
            let written = written.map(|value| (machine.indices.as_slice(), value));
            machine.observer.step(Step { id, edge, target, written }, &machine.state);
            machine.indices.clear();
            node = target;
        };
        let Machine { steps, uninitialised, state, .. } = machine;
        Run { outcome, steps, node, uninitialised, state }
    }

    fn failure(&self, id: CheckId, unmodelled: Option<(Span, String)>) -> Outcome {
        let check = &self.cfg.checks[id];
        match check.kind {
            CheckKind::RecursionCut => Outcome::Cut(id),
            CheckKind::Unmodelled => Outcome::Unmodelled {
                check: id,
                span: check.site.span,
                what: check.explanation.template.clone(),
            },
            kind if self.checks.contains(kind) => {
                match unmodelled.filter(|_| self.is_influenced[id]) {
                    Some((span, what)) => Outcome::Unmodelled { check: id, span, what },
                    None => Outcome::Failed(id),
                }
            }
            _ => Outcome::Undefined(id),
        }
    }
}

/// A run in progress.
struct Machine<'a, O> {
    cfg: &'a Cfg,
    inputs: &'a mut dyn Inputs,
    observer: &'a mut O,
    state: State,
    occurrences: Table<InputId, u64>,
    /// A stack of the indices of the cells being accessed.
    indices: Vec<i128>,
    uninitialised: Option<InputId>,
    /// The first value read that is not modelled: its place, and the construct.
    unmodelled: Option<(Span, String)>,
    /// The values of the bound variables in scope, outermost first.
    enclosing: Vec<i128>,
    /// The recursive functions being evaluated, outermost first.
    calls: Vec<formula::Calls>,
    steps: u64,
    max_steps: u64,
    must_stop: bool,
    /// Whether the value being computed rests on a formula that could not be evaluated.
    is_undetermined: bool,
}

impl<O: Observer> Machine<'_, O> {
    /// Counts a step, unless the run has to stop.
    #[inline]
    fn tick(&mut self) -> Option<()> {
        self.must_stop = self.must_stop
            || self.steps == self.max_steps
            || (self.steps.is_multiple_of(POLL_INTERVAL) && self.observer.should_stop(self.steps));
        (!self.must_stop).then(|| self.steps += 1)
    }

    /// Whether the edge can be taken, and the value written to the cell at `self.indices`.
    #[inline]
    fn execute(&mut self, action: &Action) -> (bool, Option<i128>) {
        match action {
            Action::Branch(condition) => return (self.evaluate(condition) != 0, None),
            Action::Check(_, condition) => return (self.truth(condition) != Some(false), None),
            Action::Assume(condition) => {
                let holds = self.truth(condition);
                self.must_stop |= holds.is_none();
                return (holds == Some(true), None);
            }
            Action::Assign(cell, value) => {
                let value = self.operand(value);
                self.push_indices(&cell.indices);
                self.state.set(cell.var, &self.indices, value);
                return (true, Some(value));
            }
            Action::Havoc(var, input) => {
                let occurrence = self.occurrences[*input];
                self.occurrences[*input] += 1;
                if self.cfg.vars[*var].rank() == 0 && !is_lazy(&self.cfg.inputs[*input].kind) {
                    let value = self.request(*input, occurrence, 0);
                    self.state.set(*var, &[], value);
                    return (true, Some(value));
                }
                self.state.havoc(*var, *input, occurrence);
            }
            Action::Fill(var, value) => self.state.fill(*var, *value),
            Action::Copy { to, from } => self.state.copy(*to, *from),
            Action::Skip => {}
        }
        (true, None)
    }

    /// [`Self::evaluate`], without a call for the leaves that most operands are.
    #[inline(always)]
    fn operand(&mut self, expr: &Expr) -> i128 {
        match expr {
            Expr::Const(value) => *value,
            Expr::Read(cell) if cell.indices.is_empty() => {
                self.state.scalar(cell.var).unwrap_or_else(|| self.evaluate(expr))
            }
            _ => self.evaluate(expr),
        }
    }

    fn evaluate(&mut self, expr: &Expr) -> i128 {
        match expr {
            Expr::Const(value) => *value,
            Expr::Read(cell) => {
                let start = self.indices.len();
                self.push_indices(&cell.indices);
                let value = self.state.get(cell.var, &self.indices[start..]);
                let value = value.unwrap_or_else(|| self.draw(cell.var, start));
                self.indices.truncate(start);
                value
            }
            Expr::Arith(op, ty, a, b) => {
                let result = op.apply(*ty, self.operand(a), self.operand(b));
                self.must_stop |= result.is_none() && op.can_grow(*ty);
                result.unwrap_or(0)
            }
            Expr::Float(op, ty, a, b) => op.apply(*ty, self.operand(a), self.operand(b)),
            Expr::Convert { to, value, .. } => to.wrap(self.operand(value)),
            Expr::Fits(ty, value) => ty.contains(self.operand(value)).into(),
            Expr::Compare(op, a, b) => op.holds(self.operand(a), self.operand(b)).into(),
            Expr::Not(a) => (self.evaluate(a) == 0).into(),
            Expr::And(a, b) => (self.evaluate(a) != 0 && self.evaluate(b) != 0).into(),
            Expr::Or(a, b) => (self.evaluate(a) != 0 || self.evaluate(b) != 0).into(),
            Expr::Cond(condition, then, otherwise) => {
                let chosen = if self.evaluate(condition) != 0 { then } else { otherwise };
                self.operand(chosen)
            }
            Expr::Bound(binder) => self.state.bound(*binder).unwrap_or(0),
            Expr::Fold(fold) => {
                let value = self.fold(fold);
                self.determined(value)
            }
            Expr::Apply(application) => {
                let value = self.apply(application);
                self.determined(value)
            }
        }
    }

    fn determined(&mut self, value: Option<i128>) -> i128 {
        self.is_undetermined |= value.is_none();
        value.unwrap_or(0)
    }

    #[inline]
    fn push_indices(&mut self, indices: &[Expr]) {
        for index in indices {
            let index = self.operand(index);
            self.indices.push(index);
        }
    }

    /// Settles the value of the cell at `self.indices[start..]`, which is still arbitrary.
    #[cold]
    fn draw(&mut self, var: crate::cfg::VarId, start: usize) -> i128 {
        let Some((input, occurrence)) = self.state.source(var) else { return 0 };
        let value = self.request(input, occurrence, start);
        self.state.settle(var, &self.indices[start..], value);
        value
    }

    fn request(&mut self, id: InputId, occurrence: u64, start: usize) -> i128 {
        let input = &self.cfg.inputs[id];
        match &input.kind {
            InputKind::Uninitialised
            | InputKind::Unspecified
            | InputKind::ExternalWrite { .. }
            | InputKind::Extern
            | InputKind::Global
            | InputKind::Overlap
            | InputKind::Alias(_)
            | InputKind::Text
            | InputKind::EndOfText => {
                self.uninitialised.get_or_insert(id);
            }
            InputKind::Unmodelled(what) => {
                self.unmodelled.get_or_insert_with(|| (input.span, what.clone()));
            }
            _ => {}
        }
        let request = Request { input: id, occurrence, indices: &self.indices[start..] };
        let value = input.ty.wrap(self.inputs.value(request));
        self.observer.input(request, value);
        if let InputKind::Nondet { function } = &input.kind
            && !self.cfg.can_return(function, input.ty, value)
        {
            self.uninitialised.get_or_insert(id);
        }
        value
    }
}

/// Whether a scalar input counts only once it is read.
fn is_lazy(kind: &InputKind) -> bool {
    matches!(
        kind,
        InputKind::Uninitialised
            | InputKind::Unspecified
            | InputKind::ExternalWrite { .. }
            | InputKind::Extern
            | InputKind::Unmodelled(_)
    )
}
