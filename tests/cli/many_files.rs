//! Folders and lists of files.

use serde_json::Value;

use crate::{Folder, HARD, SAFE, UNSAFE};

fn class() -> Folder {
    Folder::with(&[
        ("class/a.c", SAFE),
        ("class/b/late.c", UNSAFE),
        ("class/c.c", HARD),
        ("class/d.c", "int main() { return 0 }"),
        ("class/notes.txt", "not a program"),
        ("class/.hidden.c", "not a program"),
    ])
}

#[test]
fn a_folder_gives_a_row_for_each_program_in_order() {
    let answer = class().run(&["class", "--timeout", "2", "--jobs", "2"]);
    let rows: Vec<Vec<_>> =
        answer.text.lines().map(|row| row.split_whitespace().take(2).collect()).collect();
    let expected = [
        ["SAFE", "class/a.c"],
        ["UNSAFE", "class/b/late.c"],
        ["UNKNOWN", "class/c.c"],
        ["ERROR", "class/d.c"],
    ];
    assert_eq!(rows[..4], expected);
    answer.expect(2, "line 3: divisor can be zero");
    answer.expect(2, "line 1: a semicolon is missing");
    answer.expect(2, "4 files: 1 safe, 1 unsafe, 1 unknown, 1 error");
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
