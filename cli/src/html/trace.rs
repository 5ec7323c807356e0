//! The trace that the page steps through: the counterexample, or else a sample.

use driver::{Analysis, TestVector, Verdict};
use frontend::Sources;
use frontend::cfg::Checks;
use frontend::interpret::{Interpreter, Outcome, State};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::event::{Event, EventKind, Selector};
use super::graph::Blocks;
use super::place::place;
use super::sample;
use super::state::StateView;

/// A long run keeps this many steps from its start, and as many from its end.
const STEPS_AT_EACH_END: usize = 400;
const SAMPLE_STEPS: u64 = 2_000_000;

pub(super) fn record(
    analysis: &Analysis,
    checks: Checks,
    blocks: &Blocks,
    sources: &Sources,
    max_steps: u64,
) -> Option<Value> {
    let cfg = &*analysis.cfg;
    if let Verdict::Refused(_) | Verdict::Fault(_) = analysis.verdict {
        return None;
    }
    let (failure, invariants) =
        (analysis.verdict.failures().first(), analysis.verdict.invariants());
    let interpreter = Interpreter::new(cfg, checks);
    let (vector, max_steps): (TestVector, u64) = match failure {
        Some(failure) if failure.steps > max_steps => return None,
        Some(failure) => (failure.inputs.clone(), failure.steps + 1),
        None if cfg.is_summarised => return None,
        None => {
            let steps = max_steps.min(SAMPLE_STEPS);
            (sample::choose(cfg, &interpreter, steps), steps)
        }
    };

    // A dry run counts the steps, and shows how large the arrays become.
    let mut dry_run = Selector::new(cfg, |_: Event, _: &State| {});
    let ending = interpreter.run(&mut vector.player(), max_steps, &mut dry_run);
    let left_out = STEPS_AT_EACH_END..dry_run.count.saturating_sub(STEPS_AT_EACH_END);

    let mut view = StateView::new(cfg, invariants, &vector, &ending.state);
    let mut steps = Vec::new();
    let mut emit = |event: Event, state: &State| {
        if !left_out.contains(&event.number) {
            let mut step = view.draw(&event, state);
            step["caption"] = event.caption(cfg, sources).into();
            step["place"] = place(sources, event.site.span);
            step["block"] = blocks.of_node(event.node).into();
            step["head"] = matches!(event.kind, EventKind::Head(..)).into();
            step["fails"] = matches!(event.kind, EventKind::Fails(_)).into();
            step["skipped"] =
                (if event.number == left_out.end { left_out.len() } else { 0 }).into();
            steps.push(step);
        }
    };
    let run = interpreter.run(&mut vector.player(), max_steps, &mut Selector::new(cfg, &mut emit));
    if let (Some(failure), Outcome::Failed(check)) = (failure, run.outcome) {
        let (site, kind) = (cfg.checks[check].site, EventKind::Fails(&failure.explanation));
        emit(Event { number: usize::MAX, node: run.node, site, kind }, &run.state);
    }

    let (title, start) = match failure {
        Some(_) => ("Failing run", steps.len().saturating_sub(1)),
        None => ("Sample run", most_telling(&steps)),
    };
    Some(
        json!({ "title": title, "start": start, "shots": steps, "invariants": view.legends(sources) }),
    )
}

/// The page opens at a loop head where many clauses have cells, and about half are shaded.
fn most_telling(steps: &[Value]) -> usize {
    let balance = |step: &Value| {
        let items = |value: &'_ Value| value.as_array().cloned().unwrap_or_default();
        let rows = items(&step["arrays"])
            .iter()
            .flat_map(|array| items(&array["cells"]))
            .collect::<Vec<_>>();
        let cells: Vec<Value> = rows.iter().flat_map(items).collect();
        let shaded = cells.iter().filter(|cell| !cell["clauses"][0].is_null()).count();
        let clauses: FxHashSet<_> = cells.iter().map(|cell| cell["clauses"][0].as_u64()).collect();
        (clauses.len(), shaded.min(cells.len() - shaded))
    };
    let heads = steps.iter().enumerate().filter(|(_, step)| step["head"] == true);
    heads.rev().max_by_key(|(_, step)| balance(step)).map_or(0, |(index, _)| index)
}
