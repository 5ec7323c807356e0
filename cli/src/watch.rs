//! `--watch`: our own command line again, in a process of its own, whenever an input is saved.
//!
//! Files are polled by name. So it makes no difference whether an editor writes in place or renames
//! a new file over the old one, and network file systems work too.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::Duration;
use std::{env, fs, thread};

use tempfile::NamedTempFile;

use crate::args::{Args, Format};
use crate::report::Status;
use crate::{system, task, terminal};

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// For how many polls a file may be missing while it is saved.
const POLLS_FOR_A_RENAME: usize = 10;

/// When a file last changed, and its identity and size. Nothing if it is missing.
type Stamp = Option<((i64, i64), u64, u64)>;

/// Goes on until it is interrupted, and gives the status of the last report.
pub(crate) fn run(args: &Args) -> io::Result<Status> {
    loop {
        let mut run = Run::start(args)?;
        let mut status = None;
        while !system::interrupted() && !run.is_outdated() {
            if status.is_none() && run.child.try_wait()?.is_some() {
                status = Some(run.show()?);
            }
            thread::sleep(POLL_INTERVAL);
        }
        if run.child.try_wait()?.is_none() {
            system::interrupt(&run.child);
        }
        if system::interrupted() {
            return status.map_or_else(|| run.show(), Ok);
        }
        run.child.wait()?;
        run.await_quiet();
    }
}

struct Run<'a> {
    args: &'a Args,
    child: Child,
    /// Held back until it is complete, since that of a cancelled search is of no use.
    report: fs::File,
    /// Where the child lists the files that it has read.
    inputs: NamedTempFile,
    started: Stamp,
    /// What the files and folders on the command line stood for at the start.
    named: Vec<PathBuf>,
    stamps: BTreeMap<PathBuf, Stamp>,
}

impl<'a> Run<'a> {
    fn start(args: &'a Args) -> io::Result<Self> {
        let (report, inputs, named) = (tempfile::tempfile()?, NamedTempFile::new()?, named(args));
        let (started, stamps) = (stamp(inputs.path()), stamped(&named));
        let mut list = OsString::from("--list-inputs=");
        list.push(inputs.path());
        let mut command = Command::new(env::current_exe()?);
        command.arg(list).args(terminal::is_coloured(args.color).then_some("--color=always"));
        let child = command.args(env::args_os().skip(1)).stdout(report.try_clone()?).spawn()?;
        Ok(Run { args, child, report, inputs, started, named, stamps })
    }

    fn is_outdated(&mut self) -> bool {
        let listed = fs::read_to_string(self.inputs.path()).unwrap_or_default();
        for file in listed.split_terminator('\0').map(Path::new) {
            // One that has changed since the start may have done so after it was read.
            let as_read = || stamp(file).filter(|own| Some(own.0) <= self.started.map(|own| own.0));
            self.stamps.entry(file.into()).or_insert_with(as_read);
        }
        self.stamps != stamped(self.stamps.keys()) || self.named != named(self.args)
    }

    /// Waits until saving is over.
    fn await_quiet(&self) {
        for poll in 0.. {
            let before = stamped(self.stamps.keys());
            thread::sleep(POLL_INTERVAL);
            let is_back = |(file, old): (_, &Stamp)| old.is_none() || before[file].is_some();
            let is_quiet = before == stamped(before.keys()) && self.stamps.iter().all(is_back);
            if is_quiet || poll == POLLS_FOR_A_RENAME {
                break;
            }
        }
    }

    fn show(&mut self) -> io::Result<Status> {
        let code = self.child.wait()?.code();
        let status = Status::ALL.into_iter().find(|own| code == Some(own.code().into()));
        if status == Some(Status::Error) {
            // A header may be missing, and turn up in one of these.
            let own =
                self.named.iter().filter_map(|file| Some(Path::new(".").join(file.parent()?)));
            let folders: Vec<_> = own.chain(self.args.include_folders.iter().cloned()).collect();
            self.stamps.extend(stamped(&folders));
        }
        let is_for_people = self.args.format == Format::Text;
        let mut report = Vec::new();
        if is_for_people && terminal::is_capable(&io::stdout()) {
            report.extend(b"\x1b[H\x1b[2J");
        }
        self.report.rewind()?;
        self.report.read_to_end(&mut report)?;
        terminal::print(&report)?;
        if is_for_people && io::stderr().is_terminal() && !system::interrupted() {
            _ = writeln!(io::stderr(), "\nwatching for changes; Ctrl-C ends");
        }
        Ok(status.unwrap_or(Status::Fault))
    }
}

fn named(args: &Args) -> Vec<PathBuf> {
    let mut files = task::collect(&args.files).unwrap_or_default();
    files.extend(args.property.clone());
    files
}

fn stamp(file: &Path) -> Stamp {
    let own = fs::metadata(file).ok()?;
    Some(((own.ctime(), own.ctime_nsec()), own.ino(), own.len()))
}

fn stamped<'a>(files: impl IntoIterator<Item = &'a PathBuf>) -> BTreeMap<PathBuf, Stamp> {
    files.into_iter().map(|file| (file.clone(), stamp(file))).collect()
}
