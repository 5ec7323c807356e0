//! The process that reads a buffer for the server, or verifies one function of it. The text comes
//! on standard input, and the [`Answer`] goes to standard output.

mod database;
mod outline;
mod places;
mod remarks;
mod values;

use std::io;
use std::path::Path;
use std::time::Instant;

use driver::{Input, Safe, Settings, Verdict};
use frontend::{Diagnostic, Error, Sources, Span, read};

use super::remark::Answer;
use crate::args::Args;
use crate::pipeline::{Product, Session};
use crate::report::{Report, replay};
use crate::task::Task;
use crate::{annotate, files, system, terminal, watchdog, z3};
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

fn attempt(session: &Session, sources: &mut Sources) -> Result<Answer, Diagnostic> {
    let Session { file, budget, .. } = session;
    let text = files::read(Path::new("-"))?;
    if text.trim().is_empty() {
        return Ok(Answer::default());
    }
    z3::load().as_ref().map_err(Clone::clone)?;
    let mut args = session.args.clone();
    database::consult(file, &mut args)?;
    let task = Task::new(file, &args)?;
    let (main, options) = (sources.add(files::name(file), text), task.reading(&args));
    let stop = || budget.is_stopped();
    let unit = read::parse(sources, main, &options, &stop)?;

    let Settings { data_model, property, .. } = task.settings.clone();
    let program =
        match frontend::lower(&unit, sources, &frontend::Options { data_model, property }, &stop) {
            Ok(program) => program,
            Err(Error::Refused(refusal) | Error::TooLarge(refusal)) => return Err(refusal),
            Err(Error::Stopped) => return Err(Diagnostic::new("reading was stopped")),
        };
    let functions = outline::definitions(&unit, &program);
    let Some(name) = &args.function else {
        let roots = program.functions.values().filter(|own| own.is_users && !own.is_used);
        let mut names: Vec<_> = roots.map(|own| own.name.clone()).collect();
        if let Some(only) =
            task.settings.entry.clone().or(names.iter().find(|name| *name == "main").cloned())
        {
            names = vec![only];
        }
        let options = format!("{:?}", (&task.settings, &options, args.timeout, args.memory));
        let entries = outline::entries(&names, &functions, &program, sources, &options);
        return Ok(Answer { entries, ..Answer::default() });
    };

    let (settings, input) =
        (Settings { entry: Some(name.clone()), ..task.settings }, Input::Program(unit));
    let mut analysis = driver::verify(&input, sources, &settings, budget, &());
    if system::interrupted() {
        return Err(Diagnostic::new("the answer is no longer wanted"));
    }
    session.diagnose(&mut analysis, &settings);
    let report = Report {
        limit: session.limit(),
        ..Report::new(file, sources, analysis, &settings, budget)
    };
    let home = functions.iter().find(|own| own.name == *name).map(|own| own.name_span);
    let (mut remarks, analysis) =
        (Remarks::of(&report, home.unwrap_or_default()), &report.analysis);
    remarks.verdict();
    if let (Verdict::Safe(Safe::Program(_)), Input::Program(unit)) = (&analysis.verdict, &input) {
        remarks.actions(&annotate::insertions(analysis, unit, sources).0);
    }
    if let Some(failure) = analysis.verdict.failures().first() {
        let end = replay(&analysis.cfg, settings.checks, failure, &mut ()).state;
        remarks.values(values::mentions(&analysis.cfg, &end, &functions, sources));
    }
    Ok(Answer { remarks: remarks.finish(), ..Answer::default() })
}
