//! Replaces bookkeeping variables by their values, and removes the assignments that are then dead.
//!
//! One walk down the dominator tree knows which definition of each variable is current, as in the
//! construction of static single assignment form, so the cost is about linear.

use frontend::cfg::{Action, Cell, Cfg, EdgeId, Expr, InputKind, Role, VarId};
use frontend::{Id, Table, id};

use super::blocks::{Block, blocks};
use crate::passes::limits;

id! {
    /// The definitions on edges have their edges' numbers, and those where ways meet come after.
    DefinitionId;
}

#[derive(Default)]
struct Definition {
    /// What it may be replaced by, as long as each of `sources` is current.
    value: Option<Box<Expr>>,
    sources: Vec<(VarId, DefinitionId)>,
    /// Whether its value is just that of one of its sources.
    is_choice: bool,
}

pub(super) fn propagate(cfg: &mut Cfg) {
    inline_lengths(cfg);
    let blocks = blocks(cfg);
    let mut first_merge = vec![cfg.graph.edge_count()];
    blocks
        .iter()
        .for_each(|b| first_merge.push(first_merge[first_merge.len() - 1] + b.merged.len()));
    let count = first_merge[blocks.len()];
    let mut walk = Walk {
        current: cfg.vars.map(|_| None),
        cfg,
        blocks: &blocks,
        first_merge,
        definitions: (0..count).map(|_| Definition::default()).collect(),
    };
    walk.run();
    if walk.find_constant_merges() {
        walk.run();
    }
    let definitions = walk.definitions;
    remove_dead(cfg, &definitions);
}

struct Walk<'a> {
    cfg: &'a mut Cfg,
    blocks: &'a [Block],
    /// For each block, the number of the definition of the first variable merged there.
    first_merge: Vec<usize>,
    definitions: Table<DefinitionId, Definition>,
    current: Table<VarId, Option<DefinitionId>>,
}

impl Walk<'_> {
    fn run(&mut self) {
        enum Task {
            Enter(usize),
            Restore(VarId, Option<DefinitionId>),
        }
        self.definitions.values_mut().for_each(|definition| definition.sources.clear());
        let mut tasks = vec![Task::Enter(0)];
        while let Some(task) = tasks.pop() {
            let number = match task {
                Task::Enter(number) => number,
                Task::Restore(var, definition) => {
                    self.current[var] = definition;
                    continue;
                }
            };
            let block = &self.blocks[number];
            for (var, merge) in self.merges(number) {
                tasks.push(Task::Restore(var, self.current[var].replace(merge)));
            }
            for &edge in &block.edges {
                if let Some(var) = self.visit(edge) {
                    let definition = DefinitionId::at(edge.index());
                    tasks.push(Task::Restore(var, self.current[var].replace(definition)));
                }
            }
            for (var, merge) in
                block.successors.iter().flat_map(|s| self.merges(*s)).collect::<Vec<_>>()
            {
                self.definitions[merge].is_choice = true;
                self.definitions[merge]
                    .sources
                    .extend(self.current[var].map(|source| (var, source)));
            }
            tasks.extend(block.children.iter().map(|child| Task::Enter(*child)));
        }
    }

    fn merges(&self, block: usize) -> Vec<(VarId, DefinitionId)> {
        let numbers = (self.first_merge[block]..).map(DefinitionId::at);
        self.blocks[block].merged.iter().copied().zip(numbers).collect()
    }

    /// Rewrites an edge, notes what it reads, and gives the variable that it defines.
    fn visit(&mut self, edge: EdgeId) -> Option<VarId> {
        let mut action = std::mem::replace(&mut self.cfg.graph[edge].action, Action::Skip);
        action.exprs_mut().for_each(|expr| *expr = self.rewritten(expr));
        let mut read = Vec::new();
        action.for_each_source(&mut |var| read.push(var));
        let mut value = None;
        match &action {
            Action::Check(check, _) => {
                let explanation = self.cfg.checks[*check].explanation.map(|e| self.rewritten(e));
                explanation.exprs().for_each(|expr| expr.for_each_var(&mut |var| read.push(var)));
                self.cfg.checks[*check].explanation = explanation;
            }
            Action::Assign(cell, _) if !cell.indices.is_empty() => read.push(cell.var),
            Action::Assign(cell, expr) if self.cfg.vars[cell.var].role != Role::Value => {
                value = expr.is_within(limits::PROPAGATED_NODES).then(|| Box::new(expr.clone()));
            }
            _ => {}
        }
        let is_choice =
            matches!(value.as_deref(), Some(Expr::Read(cell)) if cell.indices.is_empty());
        let sources = read.into_iter().filter_map(|var| Some((var, self.current[var]?))).collect();
        self.definitions[DefinitionId::at(edge.index())] = Definition { value, sources, is_choice };
        let target = action.target();
        self.cfg.graph[edge].action = action;
        target
    }

    fn rewritten(&self, expr: &Expr) -> Expr {
        expr.substitute(&mut |cell| {
            let known = self.current[cell.var].map(|definition| &self.definitions[definition]);
            let is_current = |(var, source): &(VarId, _)| self.current[*var] == Some(*source);
            match known.and_then(|own| Some((own.value.as_deref()?, &own.sources))) {
                Some((constant @ Expr::Const(_), _)) => constant.clone(),
                Some((value, sources)) if sources.iter().all(is_current) => value.clone(),
                _ => {
                    let indices = cell.indices.iter().map(|index| self.rewritten(index)).collect();
                    Expr::Read(Cell { var: cell.var, indices })
                }
            }
        })
    }

    /// Finds the merges of nothing but one constant, and says whether there are any.
    fn find_constant_merges(&mut self) -> bool {
        let mut users = self.definitions.map(|_| Vec::new());
        for (id, definition) in self.definitions.iter().filter(|(_, d)| d.is_choice) {
            definition.sources.iter().for_each(|(_, source)| users[*source].push(id));
        }
        // The outer `None` is for no value so far, and the inner for several.
        let mut values = self.definitions.map(|definition| {
            (!definition.is_choice).then(|| definition.value.as_deref().and_then(Expr::constant))
        });
        let mut pending: Vec<_> = values.ids().filter(|id| values[*id].is_some()).collect();
        while let Some(source) = pending.pop() {
            for &user in &users[source] {
                let is_same = values[user].is_none() || values[user] == values[source];
                let value = if is_same { values[source] } else { Some(None) };
                if std::mem::replace(&mut values[user], value) != value {
                    pending.push(user);
                }
            }
        }
        let mut has_found = false;
        for id in values.ids().skip(self.first_merge[0]) {
            self.definitions[id].value = values[id].flatten().map(|own| Expr::Const(own).into());
            has_found |= self.definitions[id].value.is_some();
        }
        has_found
    }
}

/// Where the variable for a length only repeats others that never change, lets them stand for it.
fn inline_lengths(cfg: &mut Cfg) {
    let mut writers = cfg.vars.map(|_| (0, None));
    for edge in cfg.graph.edge_weights() {
        if let Some(var) = edge.action.target() {
            writers[var] = (writers[var].0 + 1, Some(&edge.action));
        }
    }
    let value_of = |cell: &Cell| match writers[cell.var] {
        (1, Some(Action::Assign(_, value))) if cfg.vars[cell.var].role != Role::Value => {
            let mut is_stable =
                cell.indices.is_empty() && value.is_within(limits::PROPAGATED_NODES);
            value.for_each_var(&mut |var| is_stable &= writers[var].0 == 1);
            if is_stable { value.clone() } else { Expr::Read(cell.clone()) }
        }
        _ => Expr::Read(cell.clone()),
    };
    let inlined = |length: &Option<Expr>| Some(length.as_ref()?.substitute(&mut &value_of));
    let lengths = cfg.vars.map(|var| var.lengths.iter().map(inlined).collect::<Vec<_>>());
    for (var, lengths) in cfg.vars.values_mut().zip(lengths.values()) {
        var.lengths.clone_from(lengths);
    }
}

fn remove_dead(cfg: &mut Cfg, definitions: &Table<DefinitionId, Definition>) {
    let is_shown = shown_variables(cfg);
    let is_needed = |action: &Action| match action {
        Action::Havoc(var, input) => match cfg.inputs[*input].kind {
            InputKind::Uninitialised => cfg.vars[*var].rank() > 0 && is_shown[*var],
            InputKind::Unmodelled(_) => false,
            _ => true,
        },
        _ => action.target().is_none_or(|var| is_shown[var]),
    };
    let needed = cfg.graph.edge_indices().filter(|edge| is_needed(&cfg.graph[*edge].action));
    let mut pending: Vec<_> = needed.map(|edge| DefinitionId::at(edge.index())).collect();
    let mut is_live = definitions.map(|_| false);
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_live[id], true) {
            pending.extend(definitions[id].sources.iter().map(|(_, source)| *source));
        }
    }
    for (edge, is_live) in cfg.graph.edge_weights_mut().zip(is_live.values()) {
        if !is_live {
            edge.action = Action::Skip;
        }
    }
}

/// The variables whose assignments stay even if nothing reads them, because reports show them.
/// Those that can hold a value that is not modelled are left out: reading such a value would
/// discredit the rest of the run.
fn shown_variables(cfg: &Cfg) -> Table<VarId, bool> {
    let mut is_shown = cfg.vars.map(|var| var.role == Role::Value);
    let (mut readers, mut tainted) = (cfg.vars.map(|_| Vec::new()), Vec::new());
    for action in cfg.graph.edge_weights().map(|edge| &edge.action) {
        let Some(target) = action.target() else { continue };
        action.for_each_source(&mut |var| readers[var].push(target));
        if let Action::Havoc(_, input) = action
            && matches!(cfg.inputs[*input].kind, InputKind::Unmodelled(_))
        {
            tainted.push(target);
        }
    }
    while let Some(var) = tainted.pop() {
        is_shown[var] = false;
        tainted.append(&mut readers[var]);
    }
    crate::procedure::results(cfg).into_values().flatten().for_each(|var| is_shown[var] = true);
    for length in cfg.vars.values().flat_map(|var| var.lengths.iter().flatten()) {
        length.for_each_var(&mut |var| is_shown[var] = true);
    }
    is_shown
}
