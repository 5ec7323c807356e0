//! Runs every file in `examples/`, and in the folders of programs in `tests/`.
//! Each declares its own flags and result in comments.

use std::fs;
use std::path::Path;

use crate::{Answer, root, verify};

/// The text after `// key:` or `; key:`.
pub(crate) fn declared<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.lines().find_map(|line| {
        let comment = line.strip_prefix("// ").or(line.strip_prefix("; "))?;
        Some(comment.strip_prefix(key)?.strip_prefix(':')?.trim())
    })
}

/// What is wrong with the result for one example, if anything.
fn mismatch(path: &Path) -> Option<String> {
    let text = fs::read_to_string(path).unwrap();
    let flags: Vec<_> = declared(&text, "flags").unwrap_or("").split_whitespace().collect();
    let mut command = verify(&flags);
    command.current_dir(path.parent().unwrap());
    let output = command.args(["--format", "json"]).arg(path).output().unwrap();
    let report = Answer::from(output).json();

    let verdict = report["verdict"].as_str().unwrap();
    let failure = &report["failures"][0];
    let blame = format!(
        "{verdict}, {} on line {}",
        failure["check"].as_str().unwrap_or(""),
        failure["line"]
    );
    let expected = declared(&text, "expect").unwrap_or("a declared result");
    (expected != verdict && expected != blame)
        .then(|| format!("{}: expected {expected}, got {report}", path.display()))
}

fn check_all(folder: &str, chosen: fn(&str) -> bool) {
    let paths = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let programs =
        paths.filter(|path| path.extension().is_some_and(|end| end == "c" || end == "smt2"));
    let programs: Vec<_> = programs.filter(|path| chosen(&path.to_string_lossy())).collect();
    assert!(programs.len() >= 14);
    let mismatches: Vec<_> = programs.iter().filter_map(|path| mismatch(path)).collect();
    assert!(mismatches.is_empty(), "{}", mismatches.join("\n"));
}

#[test]
fn the_examples_are_proved() {
    check_all("examples", |name| !name.contains("_bug."));
}

#[test]
fn their_twins_are_refuted_at_the_right_line() {
    check_all("examples", |name| name.contains("_bug."));
}

#[test]
fn the_textbook_algorithms_are_proved() {
    check_all("tests/textbook", |name| !name.contains("_bug."));
}

#[test]
fn their_faulty_versions_are_refuted() {
    check_all("tests/textbook", |name| name.contains("_bug."));
}

#[test]
fn no_pitfall_of_c_misleads() {
    check_all("tests/pitfalls", |_| true);
}

#[test]
fn everyday_c_is_decided() {
    check_all("tests/everyday", |_| true);
}

#[test]
fn runs_are_shown_to_end_or_not_to() {
    check_all("tests/termination", |_| true);
}

#[test]
fn what_the_checker_takes_on_trust_is_read_rightly() {
    check_all("tests/trusted", |_| true);
}

#[test]
fn each_clause_of_a_contract_has_its_meaning() {
    check_all("tests/contracts", |_| true);
}

#[test]
fn each_function_is_checked_for_all_its_callers() {
    check_all("tests/modular", |_| true);
}

#[test]
fn figure_1_needs_only_the_papers_algorithm() {
    let figure = root().join("examples/init_array.c");
    let output = verify(&["--engine", "quic3"]).arg(figure).output().unwrap();
    Answer::from(output).expect(0, "\\forall integer");
}
