//! The invariants and the failing runs of a C program, in words.

use driver::{Analysis, Variant};
use encoder::LoopInvariant;
use engine::Budget;
use frontend::cfg::{CallId, Cfg, CheckKind, Checks, InputKind, LoopKind};
use frontend::interpret::{Interpreter, Observer, Run};
use frontend::read::Label;
use frontend::{Diagnostic, Sources};

use super::given::{Mark, stray_cells, subject};
use super::{Failure, Hindrance, Invariant, wording};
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
    let is_call = |id| matches!(cfg.loops[id].kind, LoopKind::TailCall);
    let is_recursion =
        check.kind == CheckKind::Termination && check.site.within.is_some_and(is_call);
    let message = match (clause, marks.iter().find(|mark| mark.diagnostic.span() == clause)) {
        (None, _) if is_recursion => "recursion can go on for ever".into(),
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
    let hindrance = (!failure.replayable).then_some(match unset {
        Some(InputKind::Global | InputKind::Overlap | InputKind::Alias(_)) => Hindrance::Caller,
        Some(_) => Hindrance::Unset,
        None => Hindrance::Endless,
    });
    Failure { check: check.kind, diagnostic, steps: trace.steps, hindrance }
}

/// Those of the proof, and with them what the proof that runs end has for the same loops.
pub(super) fn invariants(analysis: &Analysis) -> Vec<Invariant> {
    let mut shown = by_loop(&analysis.cfg, analysis.verdict.invariants());
    let Some(Analysis { cfg, verdict, .. }) = analysis.ending.as_deref() else { return shown };
    let variants =
        verdict.variants().iter().map(|own @ Variant { span, call, is_recursion, text, .. }| {
            let differs =
                verdict.variants().iter().any(|other| other.span == *span && other.text != *text);
            let (calls, variant) =
                (calls(cfg, call.filter(|_| differs)).collect(), Some(own.clone()));
            Invariant {
                remark: None,
                span: *span,
                clauses: Vec::new(),
                calls,
                is_contract: *is_recursion,
                variant,
            }
        });
    for new in by_loop(cfg, verdict.invariants()).into_iter().chain(variants) {
        match shown.iter_mut().find(|own| own.span == new.span && own.calls == new.calls) {
            Some(known) => {
                let clauses = new.clauses.into_iter().filter(|own| !known.clauses.contains(own));
                known.clauses.extend(clauses.collect::<Vec<_>>());
                known.variant = known.variant.take().or(new.variant);
            }
            None => shown.push(new),
        }
    }
    shown.sort_by_key(|own| own.span);
    shown
}

/// Inlined copies of a loop are shown once if they agree, and otherwise with their calls.
fn by_loop(cfg: &Cfg, found: &[LoopInvariant]) -> Vec<Invariant> {
    let mut shown: Vec<Invariant> = Vec::new();
    for LoopInvariant { id, span, clauses, remark, .. } in found {
        let differs = found.iter().any(|other| other.span == *span && other.clauses != *clauses);
        let call = cfg.loops[*id].site.call.filter(|_| differs);
        let (calls, is_contract) =
            (calls(cfg, call).collect(), cfg.loops[*id].kind == LoopKind::Procedure);
        let (span, clauses, remark) = (*span, clauses.clone(), remark.clone());
        let invariant = Invariant { span, clauses, remark, calls, is_contract, variant: None };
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
