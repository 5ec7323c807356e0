//! A C program through the encoder, and its analysis as a report.

use std::path::Path;
use std::sync::Arc;

use driver::{Analysis, Caveat, Reason, Settings};
use encoder::{Encoding, LoopInvariant};
use engine::Event;
use frontend::cfg::{CallId, Cfg, CheckKind};
use frontend::interpret::{Interpreter, Observer, Run};
use frontend::read::{self, FileId, Label, Unit};
use frontend::{Diagnostic, Sources};

use super::{Findings, Session};
use crate::args::{Emit, Engine};
use crate::chronicle::Loops;
use crate::report::{
    Failure, Invariant, Mark, Report, Unknown, Verdict, stray_cells, subject, wording,
};
use crate::story::Tracer;
use crate::task::Task;
use crate::{annotate, harness, html};

/// The innermost calls that a report points at.
const MAX_CALLS: usize = 3;

pub(super) struct Program<'a> {
    session: &'a Session,
    task: &'a Task,
    unit: Unit,
    settings: Settings,
}

impl<'a> Program<'a> {
    pub(super) fn read(
        session: &'a Session,
        task: &'a Task,
        file: FileId,
        sources: &mut Sources,
    ) -> Result<Self, Diagnostic> {
        let args = &session.args;
        let options = read::Options {
            data_model: task.data_model,
            folder: task.program.parent().unwrap_or(Path::new("")).into(),
            include_folders: args.include_folders.clone(),
            defines: args.defines.clone(),
        };
        let unit = read::parse(sources, file, &options, &|| session.budget.is_stopped())?;
        session.journal.finish_phase("read");
        let (strategy, qgen) = session.search();
        let settings = Settings {
            checks: task.checks,
            property: task.property.clone(),
            entry: task.entry.clone(),
            data_model: task.data_model,
            strategy,
            qgen,
            keep_going: args.keep_going,
            given_only: args.given_only,
        };
        Ok(Program { session, task, unit, settings })
    }

    pub(super) fn emit(&self, what: Emit, sources: &Sources) -> Result<String, Diagnostic> {
        let budget = &self.session.budget;
        let cfg = driver::lower(&self.unit, sources, &self.settings, budget)?;
        let encode = || driver::encode(&cfg, &self.settings, budget);
        match what {
            Emit::Cfg => Ok(cfg.to_dot(sources)),
            Emit::System => Ok(encode()?.listing()),
            Emit::Chc => Ok(encoder::horn::emit(&encode()?.system)),
        }
    }

    pub(super) fn verify(&self, sources: &Sources) -> Result<Findings, Diagnostic> {
        let Session { args, file, budget, .. } = self.session;
        let analysis = self.session.solve(|strategy, budget, listener| {
            let settings = Settings { strategy, ..self.settings.clone() };
            let observer = |encoding: &Arc<Encoding>, event: Event| {
                listener(&Loops { encoding, sources }, event);
            };
            driver::verify(&self.unit, sources, &settings, budget, &observer)
        })?;

        let cfg = &analysis.cfg;
        let (mut outputs, mut warnings) = (Vec::new(), self.warnings(&analysis));
        let marks: Vec<_> = analysis.reviews.iter().map(|review| Mark::new(cfg, review)).collect();
        let verdict = match &analysis.verdict {
            driver::Verdict::Safe(safe) => {
                outputs.extend(
                    args.certificate.as_ref().map(|_| ("--certificate", safe.certificate())),
                );
                if args.annotate.is_some() {
                    let (text, lacks) = annotate::write(&analysis, safe, &self.unit, sources);
                    outputs.push(("--annotate", text));
                    warnings.extend(lacks);
                }
                Verdict::Safe(invariants(cfg, &safe.invariants))
            }
            driver::Verdict::Unsafe(failures) => {
                if let (Some(_), Some(failure)) = (&args.harness, failures.first()) {
                    let end = || self.replay(cfg, failure, &mut ()).state;
                    let harness = harness::write(cfg, failure, end, args.entry.is_some());
                    outputs.push(("--harness", harness.text));
                    warnings.extend(harness.warnings);
                }
                let traced = |failure| self.traced(cfg, failure, &marks, sources);
                Verdict::Unsafe(failures.iter().map(traced).collect())
            }
            driver::Verdict::Unknown(unknown) => Verdict::Unknown(self.unknown(cfg, unknown)),
            driver::Verdict::Refused(refusal) => return Err(refusal.clone()),
            driver::Verdict::Fault(fault) => Verdict::Fault(fault.clone()),
        };
        let report = Report {
            sources: sources.clone(),
            checks: analysis.checks.clone(),
            caveats: analysis.caveats.clone(),
            unchecked: self.unchecked(cfg),
            assumptions: analysis.assumptions.clone(),
            warnings,
            marks,
            ..Report::bare(file, verdict)
        };
        let views = args
            .html
            .as_ref()
            .map(|_| html::Views::of(&analysis, self.task.checks, sources, budget));
        Ok(Findings { report, outputs, views: views.unwrap_or_default() })
    }

    /// The kinds of check that the program has and that were not asked for.
    fn unchecked(&self, cfg: &Cfg) -> Vec<CheckKind> {
        let occurs = |kind| cfg.checks.values().any(|check| check.kind == kind);
        let kinds = CheckKind::SELECTABLE.into_iter();
        kinds.filter(|&kind| !self.task.checks.contains(kind) && occurs(kind)).collect()
    }

    fn warnings(&self, analysis: &Analysis) -> Vec<Diagnostic> {
        let mut warnings = analysis.warnings.clone();
        if analysis.caveats.contains(&Caveat::NothingToCheck) {
            let function = &analysis.cfg.function;
            warnings.push(
                Diagnostic::new(format!("`{function}` has nothing to check"))
                    .note("state what should hold with `assert(...)`"),
            );
        }
        warnings
    }

    fn replay(&self, cfg: &Cfg, failure: &driver::Failure, observer: &mut impl Observer) -> Run {
        let interpreter = Interpreter::new(cfg, self.task.checks);
        interpreter.run(&mut failure.inputs.player(), failure.steps + 1, observer)
    }

    fn traced(
        &self,
        cfg: &Cfg,
        failure: &driver::Failure,
        marks: &[Mark],
        sources: &Sources,
    ) -> Failure {
        let check = &cfg.checks[failure.check];
        let mut tracer = Tracer::new(cfg, sources, &self.session.budget);
        let run = self.replay(cfg, failure, &mut tracer);
        let trace = tracer.finish(check.site, &run);

        let clause = cfg.clause_at(check.site.span).map(|clause| clause.span);
        let message = match (clause, marks.iter().find(|mark| mark.diagnostic.span() == clause)) {
            (None, _) => wording(check.kind).failure.into(),
            (_, None) => format!("{} can fail", subject(cfg, failure.check)),
            (_, Some(mark)) => mark.diagnostic.message.clone(),
        };
        let mut diagnostic = Diagnostic::new(message).label(check.site.span, &failure.explanation);
        diagnostic.labels.extend(calls(cfg, check.site.call).chain(trace.labels));
        diagnostic
            .notes
            .extend(trace.arrays.iter().map(|(name, cells)| format!("{name}: {cells}")));
        if clause.is_some() {
            diagnostic.notes.extend(stray_cells(cfg, failure.check, &run.state));
        }
        Failure {
            check: check.kind,
            diagnostic,
            steps: trace.steps,
            replayable: failure.replayable,
        }
    }

    fn unknown(&self, cfg: &Cfg, found: &driver::Unknown) -> Unknown {
        let because = |reason: &str| Unknown { reason: reason.into(), ..Unknown::default() };
        let mut unknown = match found.reason {
            Reason::Stopped => self.session.stopped(),
            Reason::NotGiven => because("the given invariants do not prove the program"),
            Reason::GaveUp => because("the search ended with neither a proof nor a failing run"),
            Reason::Imprecise => because("some operation could only be approximated"),
            Reason::Leaks(_) => because("no access and no `free` fails, but leaks are not checked"),
            Reason::Recursion { .. } => because("the depth of the recursion could not be bounded"),
        };
        if let Some(check) = found.resisting_check.map(|check| &cfg.checks[check]) {
            unknown.obstacles.push(Label { span: check.site.span, text: "not proved".into() });
        }
        if let Reason::Leaks(span) = found.reason {
            unknown.obstacles.push(Label { span, text: "this block might be lost".into() });
        } else if let Reason::Recursion { span, depth } = found.reason {
            let text = match depth {
                0 => "this call recurses".into(),
                _ => format!("no run fails within {depth} nested calls"),
            };
            unknown.obstacles.push(Label { span, text });
            unknown.advice.push("bound the argument with `assume`, or write a loop".into());
        } else if let Some(id) = found.resisting_loop {
            let text = "no strong enough invariant was found".into();
            unknown.obstacles.push(Label { span: cfg.loops[id].site.span, text });
            unknown.advice.push("suggest one above the loop: //@ loop invariant ...;".into());
        }
        if self.session.args.engine != Engine::Auto {
            unknown.advice.push("leave out --engine, to use every method".into());
        }
        let established = invariants(cfg, &found.established);
        Unknown { cleared: found.cleared, established, ..unknown }
    }
}

/// Inlined copies of a loop are shown once if they agree, and otherwise with their calls.
fn invariants(cfg: &Cfg, found: &[LoopInvariant]) -> Vec<Invariant> {
    let mut shown: Vec<Invariant> = Vec::new();
    for LoopInvariant { id, span, clauses, .. } in found {
        let differs = found.iter().any(|other| other.span == *span && other.clauses != *clauses);
        let call = cfg.loops[*id].site.call.filter(|_| differs);
        let invariant =
            Invariant { span: *span, clauses: clauses.clone(), calls: calls(cfg, call).collect() };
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
