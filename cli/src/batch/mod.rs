//! Several files, each in a process of its own, so that none can harm the rest.

mod definitions;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use driver::Verdict;
use frontend::Diagnostic;
use serde_json::Value;

use crate::args::{Args, Format};
use crate::files;
use crate::report::{Limit, Report, Status, counted, one_line, sarif};
use crate::terminal::{self, ProgressLine, Screen, printable};
use crate::{system, task};
use definitions::Definitions;

const POLL_INTERVAL: Duration = Duration::from_millis(2);
/// A worker that overruns its own limit by this much is killed.
const OVERRUN: Duration = Duration::from_millis(900);
/// A longer name does not push the other rows' columns to the right.
const MAX_NAME_WIDTH: usize = 60;

pub(crate) fn files(args: &Args) -> Result<Vec<PathBuf>, Diagnostic> {
    let printing = [args.emit.map(|_| "--emit"), args.explain.then_some("--explain")];
    match args.outputs().map(|(option, _)| option).chain(printing.into_iter().flatten()).next() {
        Some(option) => Err(Diagnostic::new(format!("{option} takes a single file to verify"))),
        None => task::collect(&args.files),
    }
}

/// Prints the results in the order of `files`, each as soon as those before it are known.
pub(crate) fn run(files: &[PathBuf], args: &Args, start: Instant) -> io::Result<Status> {
    let (jobs, worker_args) = (args.jobs(), args.clone().for_worker());
    let mut printer = Printer::new(files, args);
    let mut progress = ProgressLine::default();
    let mut answers: Vec<Option<Answer>> = files.iter().map(|_| None).collect();
    let mut running: Vec<(usize, Worker)> = Vec::new();
    let mut started = 0;
    while printer.statuses.len() < files.len() {
        let stand_in = |index: usize, why| Answer::of(&files[index], why, &worker_args);
        while running.len() < jobs && started < files.len() {
            match Worker::start(&files[started]) {
                Ok(worker) => running.push((started, worker)),
                Err(why) => answers[started] = Some(stand_in(started, why)),
            }
            started += 1;
        }
        thread::sleep(POLL_INTERVAL);
        running.retain_mut(|(index, worker)| {
            let ended = worker.poll(args.timeout);
            answers[*index] = ended.map(|end| end.unwrap_or_else(|why| stand_in(*index, why)));
            answers[*index].is_none()
        });
        while let Some(answer) = answers.get_mut(printer.statuses.len()).and_then(Option::take) {
            progress.clear();
            printer.row(answer)?;
        }
        progress.show(&format!("{} of {} files done", started - running.len(), files.len()));
    }
    progress.clear();
    printer.finish(start.elapsed())
}

/// What a worker printed, and how it exited.
struct Answer {
    status: Status,
    output: Vec<u8>,
}

/// Why a worker gave no answer.
enum Silence {
    Stopped(Limit),
    Fault(String),
}

impl Answer {
    /// In place of a worker that gave none.
    fn of(file: &Path, why: Silence, worker_args: &Args) -> Answer {
        let report = match why {
            Silence::Stopped(limit) => Report::stopped(file, limit),
            Silence::Fault(fault) => Report::bare(file, Verdict::Fault(fault)),
        };
        Answer { status: report.status(), output: report.render(worker_args) }
    }
}

struct Worker {
    child: Child,
    output: File,
    start: Instant,
}

impl Worker {
    /// Runs our own command line again, for one file.
    fn start(file: &Path) -> Result<Worker, Silence> {
        if system::interrupted() {
            return Err(Silence::Stopped(Limit::Interrupt));
        }
        let mut only = OsString::from("--worker=");
        only.push(file);
        let spawn = || {
            let output = tempfile::tempfile()?;
            let mut command = Command::new(env::current_exe()?);
            command.arg(only).args(env::args_os().skip(1));
            let child = command.stdout(output.try_clone()?).stderr(Stdio::null()).spawn()?;
            Ok(Worker { child, output, start: Instant::now() })
        };
        spawn().map_err(|error: io::Error| Silence::Fault(format!("no process starts: {error}")))
    }

    /// `None` while the worker runs.
    fn poll(&mut self, timeout: Duration) -> Option<Result<Answer, Silence>> {
        let Some(exit) = self.child.try_wait().ok().flatten() else {
            if system::interrupted() {
                system::interrupt(&self.child);
            }
            let overran = self.start.elapsed() > timeout + OVERRUN;
            return overran.then_some(Err(Silence::Stopped(Limit::Overrun)));
        };
        let mut output = Vec::new();
        let read = self.output.rewind().and_then(|()| self.output.read_to_end(&mut output));
        let status = Status::ALL.into_iter().find(|own| exit.code() == Some(own.code().into()));
        Some(match (status, read) {
            (Some(status), Ok(1..)) => Ok(Answer { status, output }),
            _ if system::interrupted() => Err(Silence::Stopped(Limit::Interrupt)),
            _ => Err(Silence::Fault(format!("the process ended with {exit}"))),
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Merges the workers' answers into the format that was asked for.
struct Printer<'a> {
    args: &'a Args,
    files: &'a [PathBuf],
    names: Vec<String>,
    width: usize,
    /// Of the files printed so far.
    statuses: Vec<Status>,
    sarif_results: Vec<Value>,
    definitions: Definitions<'a>,
    /// The calls from one file into another.
    hints: Vec<String>,
}

impl<'a> Printer<'a> {
    fn new(files: &'a [PathBuf], args: &'a Args) -> Self {
        let names: Vec<_> = files.iter().map(|file| printable(&files::name(file))).collect();
        let widths = names.iter().map(|name| name.chars().count());
        let width = widths.max().unwrap_or(0).min(MAX_NAME_WIDTH);
        Printer {
            args,
            files,
            names,
            width,
            statuses: Vec::new(),
            sarif_results: Vec::new(),
            definitions: Definitions::new(files),
            hints: Vec::new(),
        }
    }

    fn row(&mut self, Answer { status, output }: Answer) -> io::Result<()> {
        let (index, width) = (self.statuses.len(), self.width);
        self.statuses.push(status);
        let mut report = serde_json::from_slice::<Value>(&output).unwrap_or_default();
        let hint = |warning: &Value| self.definitions.hint(&self.files[index], warning.as_str()?);
        match self.args.format {
            Format::Chc => terminal::print(&output),
            Format::Json => {
                for warning in report["warnings"].as_array_mut().into_iter().flatten() {
                    let hint = hint(&warning["message"]).map(Value::from);
                    if let Some(notes) = warning["notes"].as_array_mut() {
                        notes.extend(hint);
                    }
                }
                terminal::print(&one_line(&report))
            }
            Format::Sarif => {
                for mut result in sarif::results_in(&report) {
                    if let Some(hint) = hint(&result["message"]["text"]) {
                        sarif::add_note(&mut result, &hint);
                    }
                    self.sarif_results.push(result);
                }
                Ok(())
            }
            Format::Text => {
                let warnings = report["warnings"].as_array().into_iter().flatten();
                self.hints.extend(warnings.filter_map(|warning| hint(&warning["message"])));
                let (name, mut screen) = (&self.names[index], Screen::new(self.args.color));
                let seconds = report["seconds"].as_f64().unwrap_or(0.0);
                screen.verdict(status, &format!("{:9}", status.name().to_uppercase()));
                screen.line(&format!("{name:width$} {seconds:6.2} s  {}", remark(&report)));
                terminal::print(&screen.into_bytes())
            }
        }
    }

    fn finish(self, elapsed: Duration) -> io::Result<Status> {
        match self.args.format {
            Format::Json | Format::Chc => {}
            Format::Sarif => terminal::print(&one_line(&sarif::log(self.sarif_results)))?,
            Format::Text => {
                let tally = ["safe", "unsafe", "unknown", "error"].into_iter().filter_map(|name| {
                    let count = self.statuses.iter().filter(|own| own.name() == name).count();
                    (count > 0).then(|| format!("{count} {name}"))
                });
                let tally = tally.collect::<Vec<_>>().join(", ");
                let files = counted(self.names.len(), "file", "files");
                let seconds = elapsed.as_secs_f64();
                let mut text = format!("\n{files}: {tally} ({seconds:.2} s)\n");
                text.extend(self.hints.iter().map(|hint| format!("warning: {hint}\n")));
                if !self.hints.is_empty() {
                    text += "  = no verdict covers such a call; to check it, `#include` one file \
                             in the other\n";
                }
                terminal::print(text.as_bytes())?;
            }
        }
        Ok(self.statuses.into_iter().max().unwrap_or(Status::Safe))
    }
}

/// The failure, the flaw in a given invariant, the reason or the first warning of a JSON report, with its line.
fn remark(report: &Value) -> String {
    let mut marks = report["given"].as_array().into_iter().flatten();
    let candidates = [
        (&report["failures"][0], "message"),
        (marks.find(|mark| mark["status"] != "enough").unwrap_or(&Value::Null), "message"),
        (report, "reason"),
        (&report["warnings"][0], "message"),
    ];
    let spell = |(object, field): (&Value, &str)| {
        let line = object["line"].as_u64().map(|line| format!("line {line}: "));
        Some(line.unwrap_or_default() + &printable(object[field].as_str()?))
    };
    candidates.into_iter().find_map(spell).unwrap_or_default()
}
