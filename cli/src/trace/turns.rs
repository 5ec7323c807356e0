//! Counts the turns of loops during a run, and knows their counters.

use encoder::given::enclosing;
use frontend::Table;
use frontend::cfg::{Action, Cfg, EdgeId, LoopId, LoopKind, VarId};
use frontend::interpret::{State, Step};

use super::values::{is_shown, spell_value};

const MAX_COUNTERS: usize = 3;

pub(crate) struct Turns<'a> {
    cfg: &'a Cfg,
    counts: Table<LoopId, u64>,
    /// For each node, the loops whose head it is.
    heads: Vec<Vec<LoopId>>,
    outermost: Table<LoopId, Option<LoopId>>,
    /// The scalars that a loop changes and that its header mentions.
    counters: Table<LoopId, Vec<VarId>>,
    /// For each edge, whether it sets a counter in the header of a `for`.
    bookkeeping: Vec<bool>,
}

impl<'a> Turns<'a> {
    pub(crate) fn new(cfg: &'a Cfg) -> Self {
        let mut heads = vec![Vec::new(); cfg.graph.node_count()];
        for (id, head) in cfg.loops.iter().filter_map(|(id, each)| Some((id, each.head?))) {
            heads[head.index()].push(id);
        }
        let counters = counters(cfg);
        let mut headers = cfg.vars.map(|_| Vec::new());
        for (id, counters) in counters.iter() {
            counters.iter().for_each(|&var| headers[var].push(cfg.loops[id].site.span));
        }
        let bookkeeping = cfg.graph.edge_weights().map(|edge| {
            let own = edge.action.target().map_or(&[][..], |var| &headers[var]);
            own.iter().any(|header| header.contains(edge.site.span))
        });
        let outermost = |id| enclosing(cfg, Some(id)).filter(|&id| !is_call(cfg, id)).last();
        Turns {
            cfg,
            counts: cfg.loops.map(|_| 0),
            heads,
            outermost: cfg.loops.ids().map(outermost).collect(),
            counters,
            bookkeeping: bookkeeping.collect(),
        }
    }

    /// Follows a step, and returns the loop of the user's whose head it reaches.
    pub(crate) fn step(&mut self, step: Step<'_>) -> Option<LoopId> {
        let heads = &self.heads[step.target.index()];
        for &id in heads {
            let again = enclosing(self.cfg, step.edge.site.within).any(|within| within == id);
            self.counts[id] = if again { self.counts[id] + 1 } else { 1 };
        }
        heads.iter().copied().find(|&id| self.cfg.loops[id].kind != LoopKind::Hidden)
    }

    /// The turn that a loop is in, from 1.
    pub(crate) fn count(&self, id: LoopId) -> u64 {
        self.counts[id]
    }

    pub(super) fn outermost(&self, within: Option<LoopId>) -> Option<LoopId> {
        self.outermost[within?]
    }

    pub(crate) fn is_bookkeeping(&self, edge: EdgeId) -> bool {
        self.bookkeeping[edge.index()]
    }

    /// Whether a place is in a loop that the user wrote, unlike that of `strcpy`.
    pub(super) fn is_in_written_loop(&self, within: Option<LoopId>) -> bool {
        enclosing(self.cfg, within).any(|id| self.cfg.loops[id].kind != LoopKind::Hidden)
    }

    /// As in `turn 2, i = 1, j = 0`: the innermost loop's turn, and all counters.
    pub(super) fn describe(&self, within: Option<LoopId>, state: &State) -> String {
        let visible =
            |&id: &LoopId| self.cfg.loops[id].kind != LoopKind::Hidden && !is_call(self.cfg, id);
        let loops: Vec<LoopId> = enclosing(self.cfg, within).filter(visible).collect();
        let Some(&innermost) = loops.first() else { return String::new() };
        let mut parts = vec![format!("turn {}", self.counts[innermost])];
        for &id in loops.iter().rev().flat_map(|&id| &self.counters[id]) {
            let (var, value) = (&self.cfg.vars[id], state.get(id, &[]));
            let part = value.map(|value| format!("{} = {}", var.name, spell_value(var, value)));
            parts.extend(part.filter(|part| !parts.contains(part)));
        }
        parts.truncate(1 + MAX_COUNTERS);
        parts.join(", ")
    }
}

/// Whether the turns of a loop are told as the tail calls that they are.
pub(super) fn is_call(cfg: &Cfg, id: LoopId) -> bool {
    cfg.loops[id].kind == LoopKind::TailCall && cfg.loops[id].site.call.is_some()
}

fn counters(cfg: &Cfg) -> Table<LoopId, Vec<VarId>> {
    let mut changed = cfg.loops.map(|_| Vec::new());
    let mut mentioned = cfg.loops.map(|_| Vec::new());
    for edge in cfg.graph.edge_weights() {
        let Some(id) = edge.site.within else { continue };
        let target = edge.action.target().filter(|_| matches!(edge.action, Action::Assign(..)));
        changed[id].extend(target);
        if cfg.loops[id].site.span.contains(edge.site.span) {
            mentioned[id].extend(target);
            edge.action.for_each_source(&mut |var| mentioned[id].push(var));
        }
    }
    for (id, vars) in cfg.loops.ids().zip(changed.values_mut()) {
        vars.sort_unstable();
        vars.dedup();
        vars.retain(|&var| {
            cfg.vars[var].rank() == 0 && is_shown(&cfg.vars[var]) && mentioned[id].contains(&var)
        });
    }
    changed
}
