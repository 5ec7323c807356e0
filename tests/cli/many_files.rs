//! Folders and lists of files.

use std::fs::{self, File};
use std::process::Stdio;

use serde_json::Value;

use crate::{Answer, Folder, SAFE, UNSAFE};

fn class() -> Folder {
    Folder::with(&[
        ("class/a.c", SAFE),
        ("class/b/late.c", UNSAFE),
        ("class/d.c", "int main() { return 0 }"),
        ("class/notes.txt", "not a program"),
        ("class/.hidden.c", "not a program"),
    ])
}

#[test]
fn a_folder_gives_a_row_for_each_program_in_order() {
    let answer = class().run(&["class", "--jobs", "2"]);
    let rows: Vec<Vec<_>> =
        answer.text.lines().map(|row| row.split_whitespace().take(2).collect()).collect();
    let expected = [["SAFE", "class/a.c"], ["UNSAFE", "class/b/late.c"], ["ERROR", "class/d.c"]];
    assert_eq!(rows[..3], expected);
    answer.expect(2, "line 3: divisor can be zero");
    answer.expect(2, "line 1: a semicolon is missing");
    answer.expect(2, "3 files: 1 safe, 1 unsafe, 1 error");
}

#[test]
fn a_file_that_hangs_gets_its_row() {
    let folder = class();
    folder.pipe("stuck.c");
    let answer = folder.run(&["stuck.c", "class/d.c", "--timeout", "0.5"]);
    assert!(answer.text.starts_with("UNKNOWN  stuck.c") && answer.text.contains("2 files"));
}

#[test]
fn a_process_that_is_killed_does_not_touch_the_rest() {
    let folder = class();
    folder.pipe("doomed.c");
    let batch = folder.command(&["doomed.c", "class/a.c"]).stdout(Stdio::piped()).spawn().unwrap();
    // This returns only once the worker reads.
    let _writer = File::create(folder.path("doomed.c")).unwrap();
    let is_worker = |id: &libc::pid_t| {
        let status = fs::read_to_string(format!("/proc/{id}/status")).unwrap_or_default();
        status.contains(&format!("PPid:\t{}\n", batch.id()))
    };
    let processes = fs::read_dir("/proc").unwrap().flatten();
    let mut ids = processes.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    // SAFETY: the id is that of our own child's child, which waits for input.
    unsafe { libc::kill(ids.find(is_worker).unwrap(), libc::SIGKILL) };
    Answer::from(batch.wait_with_output().unwrap()).expect(6, "2 files: 1 safe, 1 error");
}

#[test]
fn json_has_a_line_for_each_file_and_the_worst_status() {
    let answer = class().run(&["--format", "json", "class/b/late.c", "class/a.c"]);
    let verdict = |line| serde_json::from_str::<Value>(line).unwrap()["verdict"].clone();
    assert_eq!(answer.text.lines().map(verdict).collect::<Vec<_>>(), ["unsafe", "safe"]);
    assert_eq!(answer.status, Some(10));
}

#[test]
fn what_cannot_apply_to_many_files_is_refused() {
    class().run(&["class", "--html", "a.html"]).expect(2, "--html takes a single file");
    Folder::with(&[("empty/notes.txt", "")]).run(&["empty"]).expect(2, "holds no .c");
}

#[test]
fn a_call_into_another_file_is_pointed_out() {
    let main = "void fill(int *, int), hidden(void), quoted(void);
        int main(void) { int a[4]; hidden(); quoted(); fill(a, 5); return a[0]; }";
    let fill = "static void hidden(void) {} /* void quoted(void) {} */ char brace = '{';
        void fill(int *a, int n) { hidden(); for (int i = 0; i < n; i++) a[i] = 0; }";
    let folder = Folder::with(&[("main.c", main), ("fill.c", fill)]);
    for format in ["text", "json", "sarif"] {
        let answer = folder.run(&["main.c", "fill.c", "--format", format]);
        answer.expect(0, "fill.c defines `fill`, which main.c calls, but they were checked apart");
        assert_eq!(answer.text.matches("checked apart").count(), 1, "{}", answer.text);
    }
}

#[test]
fn linked_files_share_what_is_not_static_and_clashes_are_errors() {
    let main = "int limit(void);\nextern int size;\nstatic int own = 1;\n\
                int main(void) { assert(limit() == size + own); }\n";
    let folder = Folder::with(&[
        ("main.c", main),
        ("good.c", "int size = 3;\nstatic int own = 4;\nint limit(void) { return own; }\n"),
        ("twice.c", "int limit(void) { return 0; }\n"),
        ("other.c", "long size = 3;\nint limit(void) { return 4; }\n"),
    ]);
    folder.run(&["--link", "main.c", "good.c"]).expect(0, "SAFE");
    folder.run(&["main.c", "good.c"]).expect(10, "--link");
    folder.run(&["--link", "main.c", "good.c", "twice.c"]).expect(2, "twice.c:1");
    folder.run(&["--link", "main.c", "other.c"]).expect(2, "other.c:1");
}
