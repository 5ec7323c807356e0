//! The process that reads a buffer for the server, or verifies one function of it. The text comes
//! on standard input, and the [`Answer`] goes to standard output.

mod database;
mod outline;
mod places;
mod remarks;
mod values;

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use driver::{Input, Reason, Settings, Verdict};
use encoder::Plan;
use frontend::graph::Program;
use frontend::{Diagnostic, Error, Sources, Span, read};

use super::remark::{Answer, Entry, Remark};
use crate::args::Args;
use crate::pipeline::{Product, Session};
use crate::report::{Report, replay};
use crate::task::Task;
use crate::{annotate, files, system, terminal, watchdog};
use outline::Definition;
use remarks::Remarks;

pub(crate) fn run(file: &Path, args: &Args, start: Instant) -> io::Result<()> {
    system::catch_interrupts();
    system::follow_parent();
    let answer = match watchdog::supervise(file, args, start, work) {
        Product::Listing(answer) => answer,
        Product::Report { report, .. } => serde_json::to_string(&Answer {
            remarks: Remarks::of(&report, Span::default()).finish(),
            ..Answer::default()
        })?,
    };
    terminal::print(answer.as_bytes())
}

fn work(session: &Session) -> Product {
    let mut sources = Sources::default();
    match attempt(session, &mut sources) {
        Ok(answer) => Product::Listing(serde_json::to_string(&answer).unwrap_or_default()),
        Err(error) => session.refuse(error, sources).into(),
    }
}

/// The buffer, as far as the front end takes it.
struct Buffer {
    input: Input,
    program: Program,
    functions: Vec<Definition>,
    settings: Settings,
    /// Nothing if it is verified as a whole.
    plan: Option<Plan>,
}

fn attempt(session: &Session, sources: &mut Sources) -> Result<Answer, Diagnostic> {
    let Session { file, budget, .. } = session;
    let text = files::read(Path::new("-"))?;
    if text.trim().is_empty() {
        return Ok(Answer::default());
    }
    let mut args = session.args.clone();
    database::consult(file, &mut args)?;
    let task = Task::new(file, &args)?;
    let (main, reading) = (sources.add(files::name(file), text), task.reading(file, &args));
    let (settings, stop) = (task.settings, || budget.is_stopped());
    let unit = read::parse(sources, main, &reading, &stop)?;
    let lowering = frontend::Options {
        data_model: settings.data_model,
        property: settings.property.clone(),
        checks: settings.checks,
    };
    let program = frontend::lower(std::slice::from_ref(&unit), sources, &lowering, &stop).map_err(
        |error| match error {
            Error::Refused(refusal) | Error::TooLarge(refusal) => refusal,
            Error::Stopped => Diagnostic::new("reading was stopped"),
        },
    )?;
    let functions = outline::definitions(&unit, &program);
    let plan = encoder::plan(&program, settings.entry.as_deref(), settings.is_modular);
    let buffer = Buffer { input: Input::Program(vec![unit]), program, functions, settings, plan };
    let mut answer = Answer::default();
    match &args.function {
        Some(name) => answer.remarks = buffer.verify(name, sources, session),
        None => {
            answer.entries =
                buffer.entries(sources, &format!("{:?}", (reading, args.timeout, args.memory)))?
        }
    }
    Ok(answer)
}

impl Buffer {
    /// Those that the command line would verify. A header may well have none.
    fn entries(&self, sources: &Sources, options: &str) -> Result<Vec<Entry>, Diagnostic> {
        let Buffer { program, functions, settings, plan, .. } = self;
        let roots = match plan {
            Some(plan) => {
                let is_part = |name: &String| plan.entries.iter().any(|own| own.name == *name);
                program
                    .functions
                    .iter()
                    .filter(|own| is_part(&own.1.name))
                    .map(|own| own.0)
                    .collect()
            }
            None if functions.is_empty() => Vec::new(),
            None => vec![encoder::choose(program, settings.entry.as_deref())?],
        };
        // A contract on any function may change how all of them are read.
        let is_modular = plan.as_ref().is_some_and(|plan| plan.is_modular);
        let lemmas =
            plan.iter().flat_map(|plan| &plan.entries).filter(|own| own.is_lemma && own.is_used);
        let lemmas: Vec<_> = lemmas.map(|own| &own.name).collect();
        let options = format!("{:?}", (settings, is_modular, lemmas, options));
        Ok(outline::entries(roots, functions, program, sources, &options))
    }

    fn verify(&self, name: &str, sources: &Sources, session: &Session) -> Vec<Remark> {
        let (Buffer { input, settings, .. }, Session { file, budget, .. }) = (self, session);
        let mut analysis = driver::verify(input, sources, settings, budget, &());
        if system::interrupted() {
            return Vec::new();
        }
        session.diagnose(&mut analysis, settings);
        // Only the whole knows which callees are taken to keep their contracts.
        let assumptions = analysis.cfg.assumptions.clone();
        if self.plan.is_some() {
            // A lemma that is not decided is no part.
            let part = analysis.parts.into_iter().find(|own| own.entry.name == name);
            analysis =
                part.map_or_else(|| Verdict::from(Reason::GaveUp).into(), |own| own.analysis);
        }
        Arc::make_mut(&mut analysis.cfg).assumptions = assumptions;
        let mut report = Report::new(file, sources, analysis, settings, budget);
        report.set_limit(session.limit());

        let home = self.program.functions.values().find(|own| own.name == name).map(|own| own.span);
        let (mut remarks, analysis) =
            (Remarks::of(&report, home.unwrap_or_default()), &report.analysis);
        remarks.verdict();
        if let (Verdict::Safe(_), Input::Program(units)) = (&analysis.verdict, input) {
            let unit = &units[0];
            remarks.actions(
                name,
                &annotate::insertions(analysis, unit, sources).0,
                &self.functions,
            );
        }
        if let Some(failure) = analysis.verdict.failures().first() {
            let end = replay(&analysis.cfg, settings.checks, failure, &mut ()).state;
            remarks.values(values::mentions(&analysis.cfg, &end, &self.functions, sources));
        }
        remarks.finish()
    }
}
