//! A run as a series of shots that the page steps through: the counterexample, or else a sample.

use encoder::{Analysis, Script, Verdict};
use frontend::Sources;
use frontend::cfg::{Action, Cfg, CheckKind, Checks, LoopId, LoopKind, Site, VarId};
use frontend::interpret::{Interpreter, Observer, Outcome, State, Step};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::graph::{Blocks, exits};
use super::scene::Scene;
use super::{place, sample};
use crate::report::excerpt;
use crate::story::{Turns, is_told, spell_value};

/// A long run keeps this many shots from its start, and as many from its end.
const SHOTS_AT_EACH_END: usize = 400;
const SAMPLE_STEPS: u64 = 2_000_000;

pub(super) fn record(
    analysis: &Analysis,
    checks: Checks,
    blocks: &Blocks,
    sources: &Sources,
    max_steps: u64,
) -> Option<Value> {
    let cfg = &*analysis.cfg;
    let (failure, invariants) = match &analysis.verdict {
        Verdict::Unsafe(failures) => (failures.first(), &[][..]),
        Verdict::Safe(safe) => (None, &safe.invariants[..]),
        Verdict::Unknown(unknown) => (None, &unknown.established[..]),
        Verdict::Refused(_) | Verdict::Fault(_) => return None,
    };
    let interpreter = Interpreter::new(cfg, checks);
    let (script, steps): (Script, u64) = match failure {
        Some(failure) if failure.steps > max_steps => return None,
        Some(failure) => (failure.inputs.clone(), failure.steps + 1),
        None if cfg.is_summarised => return None,
        None => {
            let steps = max_steps.min(SAMPLE_STEPS);
            (sample::choose(cfg, &interpreter, steps), steps)
        }
    };

    // A rehearsal counts the shots, and shows how large the arrays become.
    let mut rehearsal = Camera::new(cfg, |_: Moment, _: &State| {});
    let ending = interpreter.run(&mut script.player(), steps, &mut rehearsal);
    let left_out = SHOTS_AT_EACH_END..rehearsal.count.saturating_sub(SHOTS_AT_EACH_END);

    let mut scene = Scene::new(cfg, invariants, &script, &ending.state);
    let mut shots = Vec::new();
    let mut shoot = |moment: Moment, state: &State| {
        if !left_out.contains(&moment.number) {
            let mut shot = scene.draw(&moment, state);
            shot["caption"] = moment.caption(cfg, sources).into();
            shot["place"] = place(sources, moment.site.span);
            shot["block"] = blocks.of_node(moment.node).into();
            shot["head"] = matches!(moment.event, Event::Head(..)).into();
            shot["fails"] = matches!(moment.event, Event::Fails(_)).into();
            shot["skipped"] =
                (if moment.number == left_out.end { left_out.len() } else { 0 }).into();
            shots.push(shot);
        }
    };
    let run = interpreter.run(&mut script.player(), steps, &mut Camera::new(cfg, &mut shoot));
    if let (Some(failure), Outcome::Failed(check)) = (failure, run.outcome) {
        let (site, event) = (cfg.checks[check].site, Event::Fails(&failure.explanation));
        shoot(Moment { number: usize::MAX, node: run.node, site, event }, &run.state);
    }

    let (title, start) = match failure {
        Some(_) => ("Failing run", shots.len().saturating_sub(1)),
        None => ("Sample run", most_telling(&shots)),
    };
    Some(
        json!({ "title": title, "start": start, "shots": shots, "invariants": scene.legends(sources) }),
    )
}

/// The page opens at a loop head where many clauses have cells, and about half are shaded.
fn most_telling(shots: &[Value]) -> usize {
    let balance = |shot: &Value| {
        let items = |value: &'_ Value| value.as_array().cloned().unwrap_or_default();
        let rows = items(&shot["arrays"])
            .iter()
            .flat_map(|array| items(&array["cells"]))
            .collect::<Vec<_>>();
        let cells: Vec<Value> = rows.iter().flat_map(items).collect();
        let shaded = cells.iter().filter(|cell| !cell["clauses"][0].is_null()).count();
        let clauses: FxHashSet<_> = cells.iter().map(|cell| cell["clauses"][0].as_u64()).collect();
        (clauses.len(), shaded.min(cells.len() - shaded))
    };
    let heads = shots.iter().enumerate().filter(|(_, shot)| shot["head"] == true);
    heads.rev().max_by_key(|(_, shot)| balance(shot)).map_or(0, |(index, _)| index)
}

/// A step that is worth a shot.
pub(super) struct Moment<'a> {
    number: usize,
    node: frontend::cfg::NodeId,
    pub site: Site,
    pub event: Event<'a>,
}

pub(super) enum Event<'a> {
    /// A loop is about to take this turn.
    Head(LoopId, u64),
    Write(VarId, &'a [i128], i128),
    Branch(bool),
    Holds,
    Fails(&'a str),
}

impl Moment<'_> {
    fn caption(&self, cfg: &Cfg, sources: &Sources) -> String {
        let code = excerpt(sources.snippet(self.site.span));
        match self.event {
            Event::Head(_, 1) => "the loop begins".into(),
            Event::Head(_, turn) => format!("after turn {}", turn - 1),
            Event::Write(var, cell, value) => {
                let var = &cfg.vars[var];
                format!("{} = {}", var.name.spell(cell), spell_value(var, value))
            }
            Event::Branch(holds) => format!("{code} is {holds}"),
            Event::Holds => format!("{code} holds"),
            Event::Fails(why) => why.into(),
        }
    }
}

/// Picks the moments out of a run.
struct Camera<'a, F> {
    cfg: &'a Cfg,
    turns: Turns<'a>,
    count: usize,
    shoot: F,
}

impl<'a, F: FnMut(Moment, &State)> Camera<'a, F> {
    fn new(cfg: &'a Cfg, shoot: F) -> Self {
        Camera { cfg, turns: Turns::new(cfg), count: 0, shoot }
    }

    fn event<'s>(&self, step: Step<'s>, source: frontend::cfg::NodeId) -> Option<Event<'s>> {
        let within = step.edge.site.within.map(|id| &self.cfg.loops[id]);
        let is_loop_test = within.is_some_and(|own| {
            own.kind == LoopKind::Hidden || own.site.span.contains(step.edge.site.span)
        });
        match step.edge.action {
            Action::Branch(_) if is_loop_test => None,
            Action::Branch(_) => Some(Event::Branch(exits(self.cfg, source)[0].0 == step.id)),
            Action::Check(check, _) => {
                (self.cfg.checks[check].kind == CheckKind::Assert).then_some(Event::Holds)
            }
            _ => {
                let (var, (cell, value)) = step.edge.action.target().zip(step.written)?;
                let shown = is_told(&self.cfg.vars[var]) && !self.turns.is_bookkeeping(step.id);
                shown.then_some(Event::Write(var, cell, value))
            }
        }
    }
}

impl<F: FnMut(Moment, &State)> Observer for Camera<'_, F> {
    fn step(&mut self, step: Step<'_>, state: &State) {
        let Some((source, _)) = self.cfg.graph.edge_endpoints(step.id) else { return };
        let action = self.event(step, source).map(|event| (source, step.edge.site, event));
        let head = self.turns.step(step).map(|id| {
            let site = Site { within: Some(id), ..self.cfg.loops[id].site };
            (step.target, site, Event::Head(id, self.turns.count(id)))
        });
        for (node, site, event) in action.into_iter().chain(head) {
            (self.shoot)(Moment { number: self.count, node, site, event }, state);
            self.count += 1;
        }
    }
}
