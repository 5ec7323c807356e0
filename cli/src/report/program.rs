//! The invariants and the failing runs of a C program, in words.

use encoder::LoopInvariant;
use engine::Budget;
use frontend::cfg::{CallId, Cfg, Checks, InputKind, LoopKind};
use frontend::interpret::{Interpreter, Observer, Run};
use frontend::read::Label;
use frontend::{Diagnostic, Sources};

use super::given::{Mark, stray_cells, subject};
use super::{Failure, Invariant, wording};
use crate::trace::Tracer;

/// The innermost calls that a report points at.
const MAX_CALLS: usize = 3;

pub(crate) fn replay(
    cfg: &Cfg,
    checks: Checks,
    failure: &driver::Failure,
    observer: &mut impl Observer,
) -> Run {
    Interpreter::new(cfg, checks).run(&mut failure.inputs.player(), failure.steps + 1, observer)
}

pub(super) fn failure(
    cfg: &Cfg,
    checks: Checks,
    failure: &driver::Failure,
    marks: &[Mark],
    sources: &Sources,
    budget: &Budget,
) -> Failure {
    let check = &cfg.checks[failure.check];
    let mut tracer = Tracer::new(cfg, sources, budget);
    let run = replay(cfg, checks, failure, &mut tracer);
    let trace = tracer.finish(check.site, &run);

    let clause = cfg.clause_at(check.site.span).map(|clause| clause.span);
    let message = match (clause, marks.iter().find(|mark| mark.diagnostic.span() == clause)) {
        (None, _) => wording(check.kind).failure.into(),
        (_, None) => format!("{} can fail", subject(cfg, failure.check)),
        (_, Some(mark)) => mark.diagnostic.message.clone(),
    };
    let mut diagnostic = Diagnostic::new(message).label(check.site.span, &failure.explanation);
    diagnostic.labels.extend(calls(cfg, check.site.call).chain(trace.labels));
    diagnostic.notes.extend(trace.arrays.iter().map(|(name, cells)| format!("{name}: {cells}")));
    if clause.is_some() {
        diagnostic.notes.extend(stray_cells(cfg, failure.check, &run.state));
    }
    let unset = run.uninitialised.map(|input| &cfg.inputs[input].kind);
    let is_callers_choice =
        matches!(unset, Some(InputKind::Global | InputKind::Overlap | InputKind::Alias(_)));
    let (steps, replayable) = (trace.steps, failure.replayable);
    Failure { check: check.kind, diagnostic, steps, replayable, is_callers_choice }
}

/// Inlined copies of a loop are shown once if they agree, and otherwise with their calls.
pub(super) fn invariants(cfg: &Cfg, found: &[LoopInvariant]) -> Vec<Invariant> {
    let mut shown: Vec<Invariant> = Vec::new();
    for LoopInvariant { id, span, clauses, remark, .. } in found {
        let differs = found.iter().any(|other| other.span == *span && other.clauses != *clauses);
        let call = cfg.loops[*id].site.call.filter(|_| differs);
        let (calls, is_contract) =
            (calls(cfg, call).collect(), cfg.loops[*id].kind == LoopKind::Procedure);
        let invariant = Invariant {
            span: *span,
            clauses: clauses.clone(),
            remark: remark.clone(),
            calls,
            is_contract,
        };
        if !shown.contains(&invariant) {
            shown.push(invariant);
        }
    }
    shown
}

fn calls(cfg: &Cfg, innermost: Option<CallId>) -> impl Iterator<Item = Label> {
    let mut spans: Vec<_> = cfg.stack(innermost).map(|call| call.span).collect();
    spans.dedup();
    spans.into_iter().take(MAX_CALLS).map(|span| Label { span, text: "in this call".into() })
}
