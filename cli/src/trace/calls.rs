//! Follows the calls of recursive functions during a run, and makes a row for each.

use frontend::cfg::{CallId, Cfg, LoopKind, VarId};
use frontend::interpret::{State, Step};
use frontend::{Span, Table};
use rustc_hash::FxHashSet;

use super::{Tracer, spell_value};
use crate::phrases::excerpt;

/// Deeper calls are not indented further, and their rows give the depth.
const MAX_INDENTS: usize = 5;

pub(super) struct Calls<'a> {
    cfg: &'a Cfg,
    /// For each call, the innermost one of a recursive function that it is, or is within.
    frames: Table<CallId, Option<CallId>>,
    /// The frames in progress, each with its depth, in which tail calls count too.
    open: Vec<(CallId, usize)>,
}

/// How a step moves between frames.
pub(super) enum Move {
    /// By the call at this place.
    In(Span),
    Out,
}

impl<'a> Calls<'a> {
    pub(super) fn new(cfg: &'a Cfg) -> Self {
        let looping = cfg.loops.values().filter(|own| own.kind == LoopKind::TailCall);
        let mut recursive: FxHashSet<&str> =
            looping.filter_map(|own| Some(cfg.calls[own.site.call?].function.as_str())).collect();
        for call in cfg.calls.values() {
            let name = call.function.as_str();
            if !recursive.contains(name) && cfg.stack(call.caller).any(|own| own.function == name) {
                recursive.insert(name);
            }
        }
        let mut frames = cfg.calls.map(|_| None);
        for (id, call) in cfg.calls.iter() {
            let own = recursive.contains(call.function.as_str()).then_some(id);
            frames[id] = own.or_else(|| frames[call.caller?]);
        }
        Calls { cfg, frames, open: Vec::new() }
    }

    pub(super) fn depth(&self) -> usize {
        self.open.last().map_or(0, |own| own.1)
    }

    /// Moves to the frame of a step that is about to be told.
    pub(super) fn step(&mut self, step: Step<'_>) -> Option<Move> {
        let frame = step.edge.site.call.and_then(|call| self.frames[call]);
        if frame == self.open.last().map(|own| own.0) {
            return None;
        }
        // A callee's id is greater than its caller's.
        let is_known = |frame| self.open.binary_search_by_key(&frame, |own| own.0).is_ok();
        let Some(new) = frame.filter(|&frame| !is_known(frame)) else {
            self.open.truncate(self.open.partition_point(|own| Some(own.0) <= frame));
            return Some(Move::Out);
        };
        let caller = self.cfg.calls[new].caller.and_then(|call| self.frames[call]);
        self.open.truncate(self.open.partition_point(|own| Some(own.0) <= caller));
        self.open.push((new, self.depth() + 1));
        Some(Move::In(self.cfg.calls[new].span))
    }

    /// The innermost frame has called itself last.
    fn restart(&mut self) {
        self.open.last_mut().into_iter().for_each(|own| own.1 += 1);
    }
}

impl Tracer<'_> {
    pub(super) fn tell_call(&mut self) {
        let Some((span, mut parts)) = self.entering.take() else { return };
        parts.extend((self.depth > MAX_INDENTS).then(|| format!("{} calls deep", self.depth)));
        let text = indented(&excerpt(self.sources.snippet(span)), self.depth.saturating_sub(1));
        self.push(super::Step { span: Some(span), text, context: parts.join(", ") });
    }

    /// The rows at the place of a tail call are its new parameters.
    pub(super) fn tail_call(&mut self, span: Span, state: &State) {
        let first = self.open.iter().rposition(|row| row.site.span != span).map_or(0, |at| at + 1);
        let rows = self.open.split_off(first);
        let parts =
            rows.iter().filter_map(|row| Some(self.binding(row.var, state.get(row.var, &[])?)));
        let parts = parts.collect();
        self.close_stretch();
        self.calls.restart();
        (self.depth, self.entering) = (self.calls.depth(), Some((span, parts)));
    }

    pub(super) fn binding(&self, var: VarId, value: i128) -> String {
        format!("{} = {}", self.cfg.vars[var].name, spell_value(&self.cfg.vars[var], value))
    }
}

pub(super) fn indented(text: &str, depth: usize) -> String {
    "  ".repeat(depth.min(MAX_INDENTS)) + text
}
