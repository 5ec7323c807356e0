//! `--watch`. Each test would never end if a change went unnoticed.

use std::fs;
use std::io::{BufRead, BufReader, Lines};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::Value;

use crate::{Folder, HARD, SAFE, UNSAFE};

struct Watcher(Child, Lines<BufReader<ChildStdout>>);

impl Watcher {
    fn start(folder: &Folder, input: &str) -> Watcher {
        let mut command = folder.command(&["--watch", "--format=json", "--timeout=1e6", input]);
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        Watcher(child, lines)
    }

    /// A file that is caught half saved may give an error first.
    fn expect(&mut self, verdict: &str) {
        loop {
            let report: Value = serde_json::from_str(&self.1.next().unwrap().unwrap()).unwrap();
            if report["verdict"] == verdict {
                return;
            }
            assert_ne!(report["verdict"], "unknown", "a cancelled search has reported");
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[test]
fn saving_is_noticed_however_it_is_done() {
    let folder = Folder::with(&[("a.c", SAFE)]);
    let mut watcher = Watcher::start(&folder, "a.c");
    watcher.expect("safe");
    for (text, verdict) in [(UNSAFE, "unsafe"), (SAFE, "safe")] {
        fs::rename(folder.path("a.c"), folder.path("a.c~")).unwrap();
        folder.write("draft", text.as_bytes());
        fs::rename(folder.path("draft"), folder.path("a.c")).unwrap();
        watcher.expect(verdict);
    }
    folder.write("a.c", UNSAFE.as_bytes());
    watcher.expect("unsafe");

    // SAFETY: the id is that of our own child, which has not been waited for.
    unsafe { libc::kill(watcher.0.id() as libc::pid_t, libc::SIGINT) };
    assert!(matches!(watcher.0.wait().unwrap().code(), Some(10 | 5)));
}

#[test]
fn a_header_is_watched_even_before_it_exists() {
    let folder = Folder::with(&[("a.c", "#include \"n.h\"\nint main(void) { assert(N == 1); }\n")]);
    let mut watcher = Watcher::start(&folder, "a.c");
    watcher.expect("error");
    for (header, verdict) in [("#define N 1\n", "safe"), ("#define N 2\n", "unsafe")] {
        folder.write("n.h", header.as_bytes());
        watcher.expect(verdict);
    }
}

#[test]
fn a_folder_is_watched_and_saving_cancels_the_search() {
    let folder = Folder::with(&[("work/a.c", SAFE), ("hard", HARD)]);
    let mut watcher = Watcher::start(&folder, "work");
    watcher.expect("safe");
    fs::rename(folder.path("hard"), folder.path("work/b.c")).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(500));
    folder.write("work/b.c", UNSAFE.as_bytes());
    watcher.expect("unsafe");
}

#[test]
fn standard_input_cannot_be_watched() {
    Folder::with(&[]).run(&["--watch", "-"]).expect(2, "--watch needs a file");
}
