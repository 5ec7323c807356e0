//! The trace of a failing run, on one screen: its inputs, its steps with the loops folded, and its arrays.

mod arguments;
mod arrays;
mod calls;
mod turns;
mod values;

use std::collections::VecDeque;

use engine::Budget;
use frontend::cfg::{Action, Cfg, EdgeId, Input, InputId, InputKind, LoopId, Site, VarId};
use frontend::interpret::{self, Observer, Outcome, Request, Run, State};
use frontend::read::Label;
use frontend::{Sources, Span, Table};
use rustc_hash::FxHashMap;

use arguments::Argument;
pub(crate) use arguments::parameters;
pub(crate) use arrays::{length, spell as spell_array};
use calls::{Calls, Move, indented};
pub(crate) use turns::Turns;
use values::{Series, spell_range};
pub(crate) use values::{is_shown, is_told, spell_value};

/// The rows kept from the start and from the end of a long run.
const FIRST_ROWS: usize = 5;
const LAST_ROWS: usize = 11;
const MAX_INPUT_LABELS: usize = 4;
const MAX_ARRAYS: usize = 3;
/// A run of this many steps is told even when the time is up.
const SHORT_RUN: u64 = 100_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Trace {
    /// What the inputs were, where they entered.
    pub labels: Vec<Label>,
    /// The last is the failure.
    pub steps: Vec<Step>,
    /// The names and final contents of the arrays that were used last.
    pub arrays: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// `None` for the row that stands for those left out.
    pub span: Option<Span>,
    pub text: String,
    /// Which turns of the loops it took place in; may be empty.
    pub context: String,
}

/// All the writes to one variable by one statement, during one stay in an outermost loop.
struct Row {
    var: VarId,
    site: Site,
    values: Series,
    first_cell: Vec<i128>,
    last_cell: Vec<i128>,
    /// Of the first write.
    context: String,
    /// Whether every write so far was in a new turn, from the first, of an outermost loop.
    every_turn: bool,
}

/// Watches a run. The space that it takes does not grow with the number of steps.
pub(crate) struct Tracer<'a> {
    cfg: &'a Cfg,
    sources: &'a Sources,
    budget: &'a Budget,
    turns: Turns<'a>,
    calls: Calls<'a>,
    /// The depth of the calls that the open rows belong to.
    depth: usize,
    /// The call whose parameters are being set, and those so far.
    entering: Option<(Span, Vec<String>)>,
    inputs: Table<InputId, Series>,
    /// What the entry function's parameters held at first, as far as the run has read them.
    arguments: Table<InputId, arrays::Cells>,
    /// The rows of the stretch in progress: a stay in an outermost loop, or the code between two.
    open: Vec<Row>,
    open_index: FxHashMap<(Span, VarId), usize>,
    stretch: Option<LoopId>,
    closed: VecDeque<Step>,
    left_out: usize,
    /// For each edge, when it was last taken.
    taken: Vec<u64>,
    clock: u64,
}

impl<'a> Tracer<'a> {
    pub(crate) fn new(cfg: &'a Cfg, sources: &'a Sources, budget: &'a Budget) -> Self {
        Tracer {
            cfg,
            sources,
            budget,
            arguments: cfg.inputs.map(|_| arrays::Cells::new()),
            turns: Turns::new(cfg),
            calls: Calls::new(cfg),
            depth: 0,
            entering: None,
            inputs: cfg.inputs.map(|_| Series::default()),
            open: Vec::new(),
            open_index: FxHashMap::default(),
            stretch: None,
            closed: VecDeque::new(),
            left_out: 0,
            taken: vec![0; cfg.graph.edge_count()],
            clock: 0,
        }
    }

    /// The trace of a run that fails at `site`.
    pub(crate) fn finish(mut self, site: Site, run: &Run) -> Trace {
        let state = &run.state;
        self.close_stretch();
        self.tell_call();
        if run.outcome == Outcome::Stopped {
            return self.unfinished(site);
        }
        let context = self.turns.describe(site.within, state);
        let failure = Step { span: Some(site.span), text: indented("fails", self.depth), context };
        let mut steps: Vec<Step> = self.closed.drain(..).chain([failure]).collect();
        if self.left_out > 0 {
            let text = format!("({} more)", self.left_out);
            steps.insert(FIRST_ROWS, Step { span: None, text, context: String::new() });
        }
        let arrays = self.latest_arrays().into_iter().filter_map(|var| {
            Some((self.cfg.vars[var].name.to_string(), arrays::spell(self.cfg, var, state)?))
        });
        let arrays = arrays.take(MAX_ARRAYS).collect();
        let arguments = arguments::spell(self.cfg, &self.arguments, state);
        for Argument { span, text, .. } in
            arguments.iter().filter(|own| own.is_array).take(MAX_ARRAYS)
        {
            let earlier = |step: &&Step| step.span.is_some_and(|own| own <= *span);
            let position = steps.iter().take_while(earlier).count().min(steps.len() - 1);
            let (span, text, context) = (Some(*span), text.clone(), "on entry".into());
            steps.insert(position, Step { span, text, context });
        }
        let labels = arguments::label(self.cfg, &arguments, self.sources)
            .into_iter()
            .chain(self.input_labels())
            .collect();
        Trace { labels, steps, arrays }
    }

    /// What there was time to tell of a very long run.
    fn unfinished(mut self, site: Site) -> Trace {
        let step = |span, text: &str| Step { span, text: text.into(), context: String::new() };
        self.closed.truncate(FIRST_ROWS);
        self.closed.extend([
            step(None, "(no time was left to list the rest)"),
            step(Some(site.span), "fails"),
        ]);
        Trace { labels: self.input_labels(), steps: self.closed.into(), arrays: Vec::new() }
    }

    fn record(&mut self, var: VarId, site: Site, cell: &[i128], value: i128, state: &State) {
        // The cells of an initialiser share a row.
        let continues = |row: &Row| {
            let is_next_cell = row.var == var && row.last_cell.as_slice() < cell;
            is_next_cell && self.sources.line(row.site.span) == self.sources.line(site.span)
        };
        let shares = self.stretch.is_none() && self.open.last().is_some_and(continues);
        let fresh = self.open.len() - usize::from(shares);
        let index = *self.open_index.entry((site.span, var)).or_insert(fresh);
        if index == self.open.len() {
            let context = self.turns.describe(site.within, state);
            let (values, first_cell, last_cell) = (Series::default(), cell.to_vec(), Vec::new());
            self.open.push(Row {
                var,
                site,
                values,
                first_cell,
                last_cell,
                context,
                every_turn: true,
            });
        }
        let row = &mut self.open[index];
        row.values.push(value);
        cell.clone_into(&mut row.last_cell);
        row.every_turn &= site.within == self.stretch
            && site.within.is_some_and(|within| self.turns.count(within) == row.values.count());
    }

    fn close_stretch(&mut self) {
        self.open_index.clear();
        for row in std::mem::take(&mut self.open) {
            let step = self.fold(row);
            if self.closed.back().is_none_or(|last| !self.repeats(last, &step)) {
                self.push(step);
            }
        }
    }

    fn push(&mut self, step: Step) {
        self.closed.push_back(step);
        if self.closed.len() > FIRST_ROWS + LAST_ROWS {
            self.closed.remove(FIRST_ROWS);
            self.left_out += 1;
        }
    }

    /// As where an initialiser clears a field and then sets it to zero.
    fn repeats(&self, last: &Step, next: &Step) -> bool {
        let line = |step: &Step| step.span.map(|span| self.sources.line(span));
        last.text == next.text && line(last) == line(next) && next.context.is_empty()
    }

    fn fold(&self, row: Row) -> Step {
        let var = &self.cfg.vars[row.var];
        let target = spell_range(&var.name, &row.first_cell, &row.last_cell);
        let text = format!("{target} = {}", row.values.spell(|value| spell_value(var, value)));
        let context = match row.values.count() {
            1 => row.context,
            _ if var.rank() > 0 && !self.turns.is_in_written_loop(row.site.within) => row.context,
            count if row.every_turn => format!("{count} turns of the loop"),
            count => format!("{count} times"),
        };
        Step { span: Some(row.site.span), text: indented(&text, self.depth), context }
    }

    fn input_labels(&self) -> Vec<Label> {
        let used = self.inputs.iter().filter(|(_, values)| values.count() > 0);
        let mut labels: Vec<Label> = Vec::new();
        for (id, values) in used {
            let input = &self.cfg.inputs[id];
            let is_text = |(id, own): (_, &Series)| {
                let other = &self.cfg.inputs[id];
                other.kind == InputKind::Text && other.span == input.span && own.count() > 0
            };
            if input.kind == InputKind::EndOfText && self.inputs.iter().any(is_text) {
                continue;
            }
            let Some((verb, rest)) = describe_input(input, values) else { continue };
            match labels.iter_mut().find(|label| label.span == input.span) {
                Some(label) if label.text.starts_with(verb) => {
                    label.text += &format!(", then{rest}")
                }
                Some(label) => label.text += &format!("; {verb}{rest}"),
                None => labels.push(Label { span: input.span, text: format!("{verb}{rest}") }),
            }
        }
        labels.truncate(MAX_INPUT_LABELS);
        labels
    }

    /// The arrays that the user named, the most recently used first.
    fn latest_arrays(&self) -> Vec<VarId> {
        let mut edges: Vec<usize> = (0..self.taken.len()).filter(|&e| self.taken[e] > 0).collect();
        edges.sort_by_key(|&edge| std::cmp::Reverse(self.taken[edge]));
        let mut arrays = Vec::new();
        for edge in edges {
            let mut note = |var: VarId| {
                let known = &self.cfg.vars[var];
                if known.rank() > 0 && is_told(known) && !arrays.contains(&var) {
                    arrays.push(var);
                }
            };
            let action = &self.cfg.graph[EdgeId::new(edge)].action;
            action.target().into_iter().for_each(&mut note);
            action.for_each_source(&mut note);
        }
        arrays
    }
}

/// What to say under the place where these values entered: a verb, and what follows it.
fn describe_input(
    Input { kind, ty, .. }: &Input,
    values: &Series,
) -> Option<(&'static str, String)> {
    let verb = match kind {
        InputKind::Nondet { .. } | InputKind::Rand | InputKind::External { .. } => "returns",
        InputKind::Scanf { .. } => "reads",
        InputKind::Text if values.first() == Some(0) => "reads a line that starts with a NUL byte:",
        InputKind::Text => "reads the bytes",
        InputKind::ExternalWrite { .. } => "leaves",
        InputKind::Uninitialised => "uninitialised; holds",
        InputKind::Unspecified => "does not fit, so it may give",
        InputKind::Global => "the precondition allows it to hold",
        InputKind::Extern => "defined in another file, so any value is assumed; holds",
        InputKind::EndOfText if values.last() != 0 => {
            return Some((
                "the input has ended",
                ", so this returns null and writes nothing".into(),
            ));
        }
        InputKind::EndOfInput if values.last() != 0 => {
            return Some(("the input has ended", ", so this leaves a variable unwritten".into()));
        }
        InputKind::EndOfText
        | InputKind::EndOfInput
        | InputKind::Parameter
        | InputKind::Overlap
        | InputKind::Alias(_)
        | InputKind::Quantified
        | InputKind::Call(..)
        | InputKind::Unmodelled(_) => return None,
    };
    Some((verb, format!(" {}", values.spell(|value| ty.spell(value)))))
}

impl Observer for Tracer<'_> {
    fn input(&mut self, request: Request<'_>, value: i128) {
        self.inputs[request.input].push(value);
        if let InputKind::Parameter | InputKind::Alias(_) = self.cfg.inputs[request.input].kind {
            self.arguments[request.input].insert(request.indices.to_vec(), value);
        }
    }

    fn should_stop(&mut self, _: u64) -> bool {
        self.clock > SHORT_RUN && self.budget.is_stopped()
    }

    fn step(&mut self, step: interpret::Step<'_>, state: &State) {
        self.clock += 1;
        self.taken[step.id.index()] = self.clock;
        let site = step.edge.site;
        let target = step.edge.action.target();
        let sets_parameter = target.is_some_and(|var| self.cfg.vars[var].span == site.span)
            && matches!(&step.edge.action, Action::Assign(cell, _) if cell.indices.is_empty());
        if let Some(moved) = self.calls.step(step) {
            self.tell_call();
            self.close_stretch();
            self.depth = self.calls.depth();
            if let Move::In(span) = moved {
                self.entering = Some((span, Vec::new()));
            }
        } else if !sets_parameter {
            self.tell_call();
        }
        let stretch = self.turns.outermost(site.within);
        if stretch != self.stretch {
            self.close_stretch();
            self.stretch = stretch;
        }
        if let Some((var, (cell, value))) = target.zip(step.written)
            && is_told(&self.cfg.vars[var])
            && !self.turns.is_bookkeeping(step.id)
        {
            match self.entering.take() {
                Some((span, mut parts)) if sets_parameter => {
                    parts.push(self.binding(var, value));
                    self.entering = Some((span, parts));
                }
                entering => {
                    self.entering = entering;
                    self.tell_call();
                    self.record(var, site, cell, value, state);
                }
            }
        }
        let reached = self.turns.step(step);
        if reached.is_some_and(|id| turns::is_call(self.cfg, id) && self.turns.count(id) > 1) {
            self.tail_call(site.span, state);
        }
    }
}
