//! The workers that are running.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::{env, thread};

use super::document::Document;
use super::remark::{Answer, Entry, Kind, Remark};
use crate::system;

/// Is told a worker's process id and output, once that has ended.
type Notify = Arc<dyn Fn(u32, Vec<u8>) + Send + Sync>;

pub(super) struct Jobs {
    running: Vec<Job>,
    notify: Notify,
}

struct Job {
    child: Child,
    /// Nothing once it is cancelled.
    task: Option<Task>,
}

#[derive(Clone)]
pub(super) struct Task {
    pub uri: String,
    /// Without one, the text is only read.
    pub entry: Option<Entry>,
}

impl Task {
    /// In place of a worker that gave no answer.
    pub(super) fn fault(&self, why: &str) -> Answer {
        let range = self.entry.as_ref().map(|entry| entry.range).unwrap_or_default();
        let (text, kind) = (format!("internal fault: {why}"), Kind::Error(Vec::new()));
        Answer { entries: Vec::new(), remarks: vec![Remark { range, text, kind }] }
    }
}

impl Jobs {
    pub(super) fn new(notify: impl Fn(u32, Vec<u8>) + Send + Sync + 'static) -> Jobs {
        Jobs { running: Vec::new(), notify: Arc::new(notify) }
    }

    pub(super) fn count(&self) -> usize {
        self.running.len()
    }

    pub(super) fn start(
        &mut self,
        task: Task,
        document: &Document,
        arguments: &[OsString],
    ) -> io::Result<()> {
        let mut file = OsString::from("--worker=");
        file.push(&document.path);
        let mut command = Command::new(env::current_exe()?);
        command.arg(file).args(task.entry.iter().map(|own| format!("--function={}", own.name)));
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn()?;
        let (id, input, output) = (child.id(), child.stdin.take(), child.stdout.take());
        let (text, notify) = (document.text.clone(), self.notify.clone());
        thread::Builder::new().spawn(move || {
            // A worker reads all that it is going to before it writes.
            _ = input.map(|mut input| input.write_all(text.as_bytes()));
            let mut answer = Vec::new();
            _ = output.map(|mut output| output.read_to_end(&mut answer));
            notify(id, answer);
        })?;
        self.running.push(Job { child, task: Some(task) });
        Ok(())
    }

    /// Asks the workers on a document to stop, which lets them remove their temporary files.
    pub(super) fn cancel(&mut self, uri: &str) {
        for job in &mut self.running {
            if job.task.take_if(|task| task.uri == uri).is_some() {
                system::interrupt(&job.child);
            }
        }
    }

    /// The answer of a worker that has ended, unless it was cancelled.
    pub(super) fn finish(&mut self, id: u32, output: &[u8]) -> Option<(Task, Answer)> {
        let place = self.running.iter().position(|job| job.child.id() == id)?;
        let Job { mut child, task } = self.running.swap_remove(place);
        let exit = child.wait().map_or_else(|error| error.to_string(), |exit| exit.to_string());
        let task = task?;
        let silent = |_| task.fault(&format!("the process ended with {exit}"));
        let answer = serde_json::from_slice(output).unwrap_or_else(silent);
        Some((task, answer))
    }
}
