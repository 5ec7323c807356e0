//! Snapshots of the text report. `tests/reports/x.c` gives `x.txt`; `BLESS=1` rewrites those.
//!
//! Each program has one failing input or one natural invariant, so no snapshot rests on a choice
//! of the solver's.

use std::{env, fs};

use crate::examples::declared;
use crate::{Answer, Folder, HARD, SAFE, root, verify};

/// Drops `(0.03 s)`.
pub(crate) fn without_timings(report: &str) -> String {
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
fn a_block_that_is_plainly_freed_counts_as_checked() {
    let program =
        "#include <stdlib.h>\nint main(void) { int n = 2, (*p)[n] = malloc(sizeof *p); free(p); }";
    let answer = Folder::with(&[("a.c", program)]).run(&["a.c", "--check", "leak,uninitialised"]);
    answer.expect(0, "1 allocation");
}

#[test]
fn an_unknown_report_says_what_resisted_and_what_to_try() {
    let answer = Folder::with(&[("a.c", HARD)]).run(&["a.c", "--timeout", "1"]);
    answer.expect(5, "the time limit of 1 s was reached");
    answer.expect(5, "try: allow more time");
}

#[test]
fn the_advice_of_an_unknown_report_leads_to_a_proof() {
    // Unrolling alone gives up on this, with no clock involved.
    let program = "int main(void) {\n  int x = 0;\n  for (int i = 0; i < 3; i++)\n    x += 2;\n  assert(x <= 6);\n  assert(x >= 0);\n}\n";
    let folder = Folder::with(&[("a.c", program)]);
    let answer = folder.run(&["a.c", "--engine", "bmc"]);
    for phrase in [
        "could not prove this assertion\n  ┌─ a.c:5:10",
        "--- the proof is stuck at this loop",
        "= known there: ",
        "= not ruled out: x = ",
        "= help: write a `//@ loop invariant ...;` above line 3 that excludes this state",
        "UNKNOWN  1 of 2 checks holds",
    ] {
        answer.expect(5, phrase);
    }
    let advised =
        program.replace("  for", "  //@ loop invariant x == 2 * i && 0 <= i <= 3;\n  for");
    folder.write("a.c", advised.as_bytes());
    folder.run(&["a.c", "--engine", "bmc"]).expect(0, "SAFE");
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

#[test]
fn stats_name_the_strategy_and_any_can_be_left_out() {
    let clauses = "(declare-fun p (Int) Bool) (assert (p 0)) (assert (=> (p 1) false))";
    let rare =
        "int main(void) { unsigned x = __VERIFIER_nondet_uint(); assert(x * x != 152399025); }";
    let folder = Folder::with(&[
        ("safe.c", SAFE),
        ("easy.c", "int main(void) { assert(nd() != 1); }"),
        ("rare.c", rare),
        ("safe.smt2", clauses),
    ]);
    for (file, without, verdict, strategy) in [
        ("safe.c", "symbolic", "safe", Some("main")),
        ("easy.c", "symbolic", "unsafe", Some("first-runs")),
        ("easy.c", "first-runs,symbolic", "unsafe", Some("main")),
        ("rare.c", "main", "unsafe", Some("shallow-symbolic")),
        ("rare.c", "main,shallow-symbolic,runs,wrapping", "unsafe", Some("symbolic")),
        ("safe.smt2", "runs", "safe", Some("main")),
        ("safe.smt2", "main", "unknown", None),
    ] {
        let report = folder.json(&[file, "--stats", "--jobs", "1", "--without", without]);
        let found = (report["verdict"].as_str(), report["stats"]["strategy"].as_str());
        assert_eq!(found, (Some(verdict), strategy), "{file} without {without}");
    }
    assert_eq!(folder.run(&["safe.c", "--without", "luck"]).status, Some(2));
}

fn main_with(body: &str) -> Folder {
    Folder::with(&[("a.c", &format!("int main(void) {{\n{body}\n}}\n"))])
}

#[test]
fn a_safe_verdict_says_how_much_it_proves_and_what_stops_the_runs() {
    // The body, what is proved, and the cause, which stands on line 3.
    let cases = [
        ("int n = nd();\nassume(n > 9 && n < 5);\nif (n) reach_error();", "nothing", "assumption"),
        ("int n = nd(); assume(n == 123457);\nassume(n < 5);\nassert(n);", "nothing", "assumption"),
        ("int n = 5, a[2];\nassume(n > 9);\na[7] = 0;", "nothing", "assumption"),
        ("int n = 5; if (nd()) return 0;\nassume(n > 9);\nassert(nd());", "nothing", "assumption"),
        ("int i = 0;\nwhile (i < 9) assume(i++ < 5);\nassert(nd());", "nothing", "assumption"),
        ("int n = nd(), a[2]; a[1] = 0;\nassume(n < n - 1);\na[n] = 0;", "part", "assumption"),
        ("int n = nd();\nif (nd()) assume(n > 9 && n < 5);\nassert(n | 1);", "part", "assumption"),
        (
            "int n = nd(), a[2];\nint m = 2 * n;\nif (n > 2000000000) a[m] = 0;",
            "nothing",
            "undefined-behaviour",
        ),
        (
            "int n = nd(); assume(n > 5);\nn += 2147483647;\nreturn 1 / nd();",
            "nothing",
            "undefined-behaviour",
        ),
    ];
    for (body, proved, cause) in cases {
        let report = main_with(body).json(&["a.c"]);
        let caveat = &report["caveats"][0];
        assert!(report["verdict"] == "safe" && report["proved"] == proved, "{body}\n{report}");
        assert!(caveat["cause"] == cause && caveat["line"] == 3, "{body}\n{report}");
    }
    let programs = [
        (
            "void assume_or_exit(int c) { if (!c) abort(); }\nint main(void) { int n = nd();
             assume_or_exit(n > 5); assume_or_exit(n < 3); if (n) reach_error(); }",
            "no run gets past the assumption on line 3",
        ),
        (
            "/*@ requires n > 0 && \\valid(a + (0 .. n - 1));
                 requires \\forall integer i; 0 <= i < n ==> 5 < a[i] < 3; */
             int first(int *a, int n) { return a[0]; }",
            "no call satisfies the precondition on line 2",
        ),
    ];
    for (program, phrase) in programs {
        Folder::with(&[("a.c", program)]).run(&["a.c"]).expect(0, phrase);
    }
    let unreached = main_with("int n = nd(), a[2];\nif (n > 9 && n < 5) a[n] = 0;");
    unreached.run(&["a.c"]).expect(0, "SAFE BUT EMPTY  nothing was proved: no run reaches any");
    unreached.write("b.c", b"int main(void) { return 0; }");
    unreached.run(&["a.c", "b.c"]).expect(0, "nothing was proved: there is nothing to check");
}

#[test]
fn ordinary_dead_code_is_no_caveat() {
    let bodies = [
        "int n = nd(), a[2]; assume(n > 0); if (n < 0) a[n] = 0; assert(n);",
        "int n = nd(), a[2]; if (n < 0) assume(0); if (n < 0) a[n] = 0; assert(n >= 0);",
        "int n = nd(); if (n > 9 && n < 5) reach_error();",
        "int n = nd(); if (n == 2147483647) n++; assert(n < 2147483647);",
        "int n = nd(); assume(n * 3 == 370371); assert(n > 0);",
        "int n = nd(); assume(n > 0); for (;;) assert(n);",
    ];
    for body in bodies {
        let report = main_with(body).json(&["a.c"]);
        assert!(report["verdict"] == "safe" && report["warnings"][0].is_null(), "{body}\n{report}");
    }
}

#[test]
fn turns_that_are_said_to_be_safe_are_turns_of_the_programs_loops() {
    // Entering a loop is a step of the search but no turn, and only three turns are run in all.
    let body = "unsigned long x = __VERIFIER_nondet_ulong(), y = __VERIFIER_nondet_ulong();
        for (int i = 0; i < 1; i++) x ^= x >> 7;
        for (int i = 0; i < 1; i++) y ^= y >> 9;
        for (int i = 0; i < 1; i++) x = (x * y ^ y >> 3) * x;
        assert(x != 0x123456789abcdef1);";
    let answer = main_with(body).run(&["a.c", "--engine", "bmc", "--timeout", "2"]);
    let claim = answer.text.split("nothing fails within ").nth(1);
    let turns = claim.map_or(0, |claim| claim.split(' ').next().unwrap().parse().unwrap());
    assert!(matches!(answer.status, Some(5 | 10)) && turns < 3, "{answer:?}");
}

#[test]
fn an_invariant_has_casts_for_wrapping_and_captures_no_name() {
    let wrapping = main_with(
        "unsigned start = nd(), n = nd(), at = start;
         for (unsigned i = 0; i < n; i++) at++;
         assert(at == start + n);",
    );
    wrapping.run(&["a.c", "--annotate", "b.c"]).expect(0, "at == (unsigned)(i + start)");
    wrapping.run(&["b.c"]).expect(0, "SAFE  ");

    let program = "int a[99];
        void fill(int n, int value) { for (int i = 0; i < n; i++) a[i] = value + 1; }
        int main(void) {
          int k = nd(), n = nd();
          assume(0 <= k && k < 99 && n < 99);
          fill(n, 2 * k);
          for (int j = 0; j < n; j++) assert(a[j] > k);
        }";
    let answer = Folder::with(&[("a.c", program)]).run(&["a.c"]);
    answer.expect(0, "\\forall integer j;");
    assert!(!answer.text.contains("integer k"), "{answer:?}");
}

#[test]
fn a_label_says_where_a_value_came_from() {
    let report = |text: &str| Folder::with(&[("p.c", text)]).run(&["p.c"]);
    let index =
        |start: &str| report(&format!("int main(void) {{ int a[4], i; {start} a[i] = 1; }}"));
    index("extern int e; i = e;").expect(10, "defined in another file");
    index("if (scanf(\"%d\", &i) == 1) i = 0;").expect(10, "the input has ended, so this leaves");
    index("char s[2]; s[1] = 9; fgets(s, 2, 0); i = s[1];").expect(10, "so this returns null");
    index("char s[4]; i = fgets(s, 4, 0) ? strlen(s) - 1 : 0;")
        .expect(10, "starts with a NUL byte");
    index("char s[4]; scanf(\"%3s\", s); i = !s[0] * 9;").expect(0, "has no NUL byte");
}

#[test]
fn a_clause_that_fails_says_why_it_applied() {
    let report = |text: &str| Folder::with(&[("p.c", text)]).run(&["p.c"]);
    let contract = "/*@ behavior odd: assumes \\exists integer k; 1 <= k < 2 && a[k] == 7;
        ensures \\result == 0; */ int f(int a[2]) { return 1; }";
    report(contract).expect(10, "behavior `odd` applies, with \\result = 1, k = 1 and a[k] = 7");
    let variant = "void f(int n) { /*@ loop invariant n - i; */ for (int i = 0; i < n; i++); }";
    report(variant).expect(10, "meant for `loop variant`");
    report("//@ ensures \\result > 0.5;\nint f(void) { return 1; }").expect(2, "real numbers");
}

#[test]
fn an_assertion_that_ndebug_removes_is_not_proved() {
    let text = "#include <assert.h>\nint main(void) { int a[1]; a[0] = 1; assert(!a[0]); }";
    let answer = Folder::with(&[("p.c", text)]).run(&["p.c", "-DNDEBUG"]);
    answer.expect(0, "SAFE IN PART");
    answer.expect(0, "`NDEBUG` removes this assertion");
}
