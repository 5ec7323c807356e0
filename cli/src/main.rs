//! The `verify` command. It presents verdicts and never decides one.

mod annotate;
mod args;
mod batch;
mod explain;
mod files;
mod harness;
mod html;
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
mod watchdog;

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use clap::FromArgMatches;
use driver::Verdict;
use frontend::Diagnostic;

use args::{Args, Format};
use manual::dotted;
use report::{Limit, Report, Status};
use system::LastWords;

/// The oldest Z3 that the bindings work with.
const OLDEST_Z3: &[u32] = &[4, 13, 3];

fn main() {
    system::fit_address_limit();
    let start = Instant::now();
    let args =
        Args::from_arg_matches(&manual::command().get_matches()).unwrap_or_else(|e| e.exit());
    let status = run(args, start).unwrap_or_else(|error| {
        _ = writeln!(io::stderr(), "error: the report cannot be written: {error}");
        Status::Error
    });
    system::exit(status.code())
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
    let refusal = if engine::z3_version().as_slice() < OLDEST_Z3 {
        Diagnostic::new(format!("Z3 {} is too old", dotted(&engine::z3_version())))
            .note(format!("it takes {} or later; check LD_LIBRARY_PATH", dotted(OLDEST_Z3)))
    } else if args.files.len() == 1 && !first.is_dir() {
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

    let (mut report, files) = match watchdog::supervise(file, &args, start) {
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
