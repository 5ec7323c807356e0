//! A failing run, told on one screen: its inputs, its steps with the loops folded, and its arrays.

mod arrays;
mod turns;
mod values;

use std::collections::VecDeque;

use frontend::cfg::{Cfg, EdgeId, InputId, InputKind, LoopId, Site, VarId};
use frontend::interpret::{self, Observer, Request, State};
use frontend::read::Label;
use frontend::{Span, Table};
use rustc_hash::FxHashMap;

pub(crate) use arrays::length;
pub(crate) use turns::{Turns, enclosing};
use values::{Series, spell_range};
pub(crate) use values::{is_shown, spell_value};

/// The rows kept from the start and from the end of a long run.
const FIRST_ROWS: usize = 5;
const LAST_ROWS: usize = 11;
const MAX_INPUT_LABELS: usize = 4;
const MAX_ARRAYS: usize = 3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Story {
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

/// Watches a run, in constant space however long it is.
pub(crate) struct Narrator<'a> {
    cfg: &'a Cfg,
    turns: Turns<'a>,
    inputs: Table<InputId, Series>,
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

impl<'a> Narrator<'a> {
    pub(crate) fn new(cfg: &'a Cfg) -> Self {
        Narrator {
            cfg,
            turns: Turns::new(cfg),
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

    /// The story of a run that failed at `site`, in `state`.
    pub(crate) fn finish(mut self, site: Site, state: &State) -> Story {
        self.close_stretch();
        let context = self.turns.describe(site.within, state);
        let failure = Step { span: Some(site.span), text: "fails".into(), context };
        let mut steps: Vec<Step> = self.closed.drain(..).chain([failure]).collect();
        if self.left_out > 0 {
            let text = format!("({} more)", self.left_out);
            steps.insert(FIRST_ROWS, Step { span: None, text, context: String::new() });
        }
        let arrays = self.latest_arrays().into_iter().filter_map(|var| {
            Some((self.cfg.vars[var].name.to_string(), arrays::spell(self.cfg, var, state)?))
        });
        Story { labels: self.input_labels(), steps, arrays: arrays.take(MAX_ARRAYS).collect() }
    }

    fn record(&mut self, var: VarId, site: Site, cell: &[i128], value: i128, state: &State) {
        let index = *self.open_index.entry((site.span, var)).or_insert(self.open.len());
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
            self.closed.push_back(self.fold(row));
            if self.closed.len() > FIRST_ROWS + LAST_ROWS {
                self.closed.remove(FIRST_ROWS);
                self.left_out += 1;
            }
        }
    }

    fn fold(&self, row: Row) -> Step {
        let var = &self.cfg.vars[row.var];
        let target = spell_range(&var.name, &row.first_cell, &row.last_cell);
        let text = format!("{target} = {}", row.values.spell(|value| spell_value(var, value)));
        let context = match row.values.count() {
            1 => row.context,
            count if row.every_turn => format!("{count} turns of the loop"),
            count => format!("{count} times"),
        };
        Step { span: Some(row.site.span), text, context }
    }

    fn input_labels(&self) -> Vec<Label> {
        let used = self.inputs.iter().filter(|(_, values)| values.count() > 0);
        let mut labels: Vec<Label> = Vec::new();
        for (id, values) in used {
            let input = &self.cfg.inputs[id];
            let verb = match input.kind {
                InputKind::Nondet { .. } | InputKind::Rand | InputKind::External { .. } => {
                    "returns"
                }
                InputKind::Scanf { .. } => "reads",
                InputKind::ExternalWrite { .. } => "leaves",
                InputKind::Uninitialised => "uninitialised; holds",
                InputKind::Parameter
                | InputKind::EndOfInput
                | InputKind::Quantified
                | InputKind::Unmodelled(_) => continue,
            };
            let text = format!("{verb} {}", values.spell(|value| value.to_string()));
            match labels.iter_mut().find(|label| label.span == input.span) {
                Some(label) => label.text += &format!(", then{}", &text[verb.len()..]),
                None => labels.push(Label { span: input.span, text }),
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
                if known.rank() > 0 && is_shown(known) && !arrays.contains(&var) {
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

impl Observer for Narrator<'_> {
    fn input(&mut self, request: Request<'_>, value: i128) {
        self.inputs[request.input].push(value);
    }

    fn step(&mut self, step: interpret::Step<'_>, state: &State) {
        self.clock += 1;
        self.taken[step.id.index()] = self.clock;
        let site = step.edge.site;
        let stretch = self.turns.outermost(site.within);
        if stretch != self.stretch {
            self.close_stretch();
            self.stretch = stretch;
        }
        if let Some((var, (cell, value))) = step.edge.action.target().zip(step.written)
            && is_shown(&self.cfg.vars[var])
            && !self.turns.is_bookkeeping(step.id)
        {
            self.record(var, site, cell, value, state);
        }
        self.turns.step(step);
    }
}
