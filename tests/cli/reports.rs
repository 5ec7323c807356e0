//! Snapshots of the text report. `tests/reports/x.c` gives `x.txt`; `BLESS=1` rewrites those.
//!
//! Each program has one failing input or one natural invariant, so no snapshot rests on a choice
//! of the solver's.

use std::{env, fs};

use crate::examples::declared;
use crate::{Answer, Folder, HARD, SAFE, root, verify};

/// Drops `(0.03 s)`.
fn without_timings(report: &str) -> String {
    let line = |line: &'_ str| match line.rsplit_once('(') {
        Some((before, _)) if line.ends_with(" s)") => format!("{}\n", before.trim_end()),
        _ => format!("{line}\n"),
    };
    report.lines().map(line).collect()
}

#[test]
fn reports_match_their_snapshots() {
    let folder = root().join("tests/reports");
    let paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|end| end == "c")).collect();
    assert!(!programs.is_empty());
    for program in programs {
        let text = fs::read_to_string(&program).unwrap();
        let flags: Vec<_> = declared(&text, "flags").unwrap_or("").split_whitespace().collect();
        let name = program.file_name().unwrap();
        let output = verify(&flags).arg(name).current_dir(&folder).output().unwrap();
        let report = without_timings(&Answer::from(output).text);

        let snapshot = program.with_extension("txt");
        if env::var_os("BLESS").is_some() {
            fs::write(&snapshot, &report).unwrap();
        }
        let expected = fs::read_to_string(&snapshot).unwrap_or_default();
        assert!(report == expected, "{name:?} gives\n{report}\nand not\n{expected}");
    }
}

#[test]
fn an_unknown_report_says_what_resisted_and_what_to_try() {
    let answer = Folder::with(&[("a.c", HARD)]).run(&["a.c", "--timeout", "1"]);
    answer.expect(5, "UNKNOWN  the time limit of 1 s was reached");
    answer.expect(5, "try: allow more time");
}

#[test]
fn the_narration_follows_the_paper_in_the_programs_names() {
    let explain = |name: &str| {
        Answer::from(
            verify(&["--explain"]).arg(root().join("examples").join(name)).output().unwrap(),
        )
    };
    let figure = explain("init_array.c");
    for phrase in ["Unfold", "Candidate", "k ↦ j", "A[k] != 0", "NewLemma", "line 9", "Safe "] {
        figure.expect(0, phrase);
    }
    explain("init_array_bug.c").expect(10, "Cex ");
    explain("init_array.smt2").expect(0, "the predicate loop");
}

#[test]
fn the_narration_leaves_json_alone() {
    let folder = Folder::with(&[("a.c", SAFE)]);
    let output = folder.command(&["a.c", "--explain", "--format", "json"]).output().unwrap();
    assert!(output.stdout.starts_with(b"{") && output.stderr.starts_with(b"Quic3"));
}

#[test]
fn stats_count_queries_and_time_phases() {
    let stats = &Folder::with(&[("a.c", SAFE)]).json(&["a.c", "--stats"])["stats"];
    assert!(stats["queries"].as_u64() > Some(0), "{stats}");
    assert!(stats["seconds"]["read"].is_number() && stats["depth"].is_number(), "{stats}");
}
