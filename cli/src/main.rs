//! The `verify` command. It presents verdicts and never decides one.

mod annotate;
mod args;
mod batch;
mod explain;
mod files;
mod harness;
mod html;
mod lsp;
mod manual;
mod output;
mod phrases;
mod pipeline;
mod report;
mod svcomp;
mod system;
mod task;
mod terminal;
mod trace;
mod watch;
mod watchdog;
mod z3;

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use driver::Verdict;
use frontend::Diagnostic;

use args::{Args, Format};
use report::{Limit, Report, Status};
use system::LastWords;

fn main() {
    system::fit_address_limit();
    let start = Instant::now();
    let args = manual::parse();
    let status = if args.lsp { serve(args, start) } else { run(args, start).map(Status::code) };
    system::exit(status.unwrap_or_else(|error| {
        _ = writeln!(io::stderr(), "error: the report cannot be written: {error}");
        Status::Error.code()
    }))
}

fn serve(args: Args, start: Instant) -> io::Result<u8> {
    let Some(file) = args.worker.clone() else { return lsp::serve() };
    lsp::worker::run(&file, &args.for_worker(), start).map(|()| 0)
}

fn run(args: Args, start: Instant) -> io::Result<Status> {
    if let Some(what) = args.generate {
        return terminal::print(&manual::generate(what)?).map(|()| Status::Safe);
    }
    system::catch_interrupts();
    if let Some(file) = args.worker.clone() {
        system::follow_parent();
        return verify_one(&file, args.for_worker(), start);
    }
    let first = args.files.first().cloned().unwrap_or_default();
    let is_watcher = args.watch && args.list_inputs.is_none();
    args.list_inputs.is_some().then(system::follow_parent);
    let refusal = if is_watcher && args.files.iter().any(|file| file == Path::new("-")) {
        Diagnostic::new("--watch needs a file, not standard input")
    } else if is_watcher {
        return watch::run(&args);
    } else if args.link || args.files.len() == 1 && !first.is_dir() {
        return verify_one(&first, args, start);
    } else {
        match batch::files(&args) {
            Ok(files) => return batch::run(&files, &args, start),
            Err(refusal) => refusal,
        }
    };
    let report = Report::bare(&first, Verdict::Refused(refusal));
    terminal::print(&report.render(&args)).map(|()| report.status())
}

fn verify_one(file: &Path, args: Args, start: Instant) -> io::Result<Status> {
    let last_words =
        |report: Report| LastWords { status: report.status().code(), report: report.render(&args) };
    system::prepare_for_the_worst(
        last_words(Report::bare(file, Verdict::Fault("verify crashed".into()))),
        last_words(Report::stopped(file, Limit::Memory(args.memory.get()))),
    );

    let (mut report, files) = match watchdog::supervise(file, &args, start, pipeline::run) {
        pipeline::Product::Listing(text) => {
            return terminal::print(text.as_bytes()).map(|()| Status::Safe);
        }
        pipeline::Product::Report { report, files } => (report, files),
    };
    if let Err(error) = files.iter().try_for_each(|(path, text)| output::write(path, text)) {
        report.withdraw(error);
    }
    report.elapsed = start.elapsed();
    if args.format == Format::Chc && report.status() >= Status::Error {
        let aside = args.clone().for_standard_error();
        _ = io::stderr().write_all(&report.render(&aside));
    }
    terminal::print(&report.render(&args)).map(|()| report.status())
}
