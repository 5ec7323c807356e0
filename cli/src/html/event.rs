//! The steps of a run that are worth showing, with their captions.

use frontend::Sources;
use frontend::cfg::{Action, Cfg, CheckKind, LoopId, LoopKind, NodeId, Site, VarId};
use frontend::interpret::{Observer, State, Step};

use super::graph::exits;
use crate::report::excerpt;
use crate::trace::{Turns, is_told, spell_value};

/// A step of the interpreter that the page shows.
pub(super) struct Event<'a> {
    pub number: usize,
    pub node: NodeId,
    pub site: Site,
    pub kind: EventKind<'a>,
}

pub(super) enum EventKind<'a> {
    /// A loop is about to take this turn.
    Head(LoopId, u64),
    Write(VarId, &'a [i128], i128),
    Branch(bool),
    Holds,
    Fails(&'a str),
}

impl Event<'_> {
    pub(super) fn caption(&self, cfg: &Cfg, sources: &Sources) -> String {
        let code = excerpt(sources.snippet(self.site.span));
        match self.kind {
            EventKind::Head(_, 1) => "the loop begins".into(),
            EventKind::Head(_, turn) => format!("after turn {}", turn - 1),
            EventKind::Write(var, cell, value) => {
                let var = &cfg.vars[var];
                format!("{} = {}", var.name.spell(cell), spell_value(var, value))
            }
            EventKind::Branch(holds) => format!("{code} is {holds}"),
            EventKind::Holds => format!("{code} holds"),
            EventKind::Fails(why) => why.into(),
        }
    }
}

/// Picks the events out of a run.
pub(super) struct Selector<'a, F> {
    cfg: &'a Cfg,
    turns: Turns<'a>,
    pub count: usize,
    emit: F,
}

impl<'a, F: FnMut(Event, &State)> Selector<'a, F> {
    pub(super) fn new(cfg: &'a Cfg, emit: F) -> Self {
        Selector { cfg, turns: Turns::new(cfg), count: 0, emit }
    }

    fn kind<'s>(&self, step: Step<'s>, source: NodeId) -> Option<EventKind<'s>> {
        let within = step.edge.site.within.map(|id| &self.cfg.loops[id]);
        let is_loop_test = within.is_some_and(|own| {
            own.kind == LoopKind::Hidden || own.site.span.contains(step.edge.site.span)
        });
        match step.edge.action {
            Action::Branch(_) if is_loop_test => None,
            Action::Branch(_) => Some(EventKind::Branch(exits(self.cfg, source)[0].0 == step.id)),
            Action::Check(check, _) => {
                (self.cfg.checks[check].kind == CheckKind::Assert).then_some(EventKind::Holds)
            }
            _ => {
                let (var, (cell, value)) = step.edge.action.target().zip(step.written)?;
                let shown = is_told(&self.cfg.vars[var]) && !self.turns.is_bookkeeping(step.id);
                shown.then_some(EventKind::Write(var, cell, value))
            }
        }
    }
}

impl<F: FnMut(Event, &State)> Observer for Selector<'_, F> {
    fn step(&mut self, step: Step<'_>, state: &State) {
        let Some((source, _)) = self.cfg.graph.edge_endpoints(step.id) else { return };
        let action = self.kind(step, source).map(|kind| (source, step.edge.site, kind));
        let head = self.turns.step(step).map(|id| {
            let site = Site { within: Some(id), ..self.cfg.loops[id].site };
            (step.target, site, EventKind::Head(id, self.turns.count(id)))
        });
        for (node, site, kind) in action.into_iter().chain(head) {
            (self.emit)(Event { number: self.count, node, site, kind }, state);
            self.count += 1;
        }
    }
}
