//! Which clauses each `check-sat` and `query` is about.

use super::{Answer, script, solve};
use engine::{QGen, Strategy};

/// `(P 0)` alone is derived, so asserting `bad` leaves no solution.
const FACT: &str = "(declare-fun P (Int) Bool) (assert (P 0)) (define-const bad Bool (not (P 0)))";

/// The verdict of each question, and the clause that is warned of.
fn verdicts(commands: &str) -> (String, String) {
    let text = format!("{FACT} {commands}");
    let (sources, script) = script(&text);
    let script = script.unwrap_or_else(|error| panic!("{error:?} in {commands}"));
    let verdict = |problem| match solve(&text, problem, Strategy::Quic3, QGen::All, 1 << 20).0 {
        Answer::Safe(_) => "safe",
        Answer::Unsafe(_) => "unsafe",
        Answer::Unknown => "unknown",
    };
    let verdicts: Vec<_> = script.problems.iter().map(verdict).collect();
    let warned = script.warnings.iter().filter_map(|warning| warning.span());
    (verdicts.join(" "), warned.map(|span| sources.snippet(span)).collect())
}

#[test]
fn a_question_is_about_the_clauses_in_force() {
    for (commands, expected, warned) in [
        ("(assert bad)", "unsafe", ""),
        ("(check-sat) (assert bad)", "safe", "(assert bad)"),
        ("(check-sat) (get-value (bad)) (assert bad) (check-sat)", "safe unsafe", ""),
        ("(push 1) (assert bad) (check-sat) (pop 1) (check-sat)", "unsafe safe", ""),
        ("(push) (assert bad) (pop) (check-sat)", "safe", "(assert bad)"),
        ("(push 1) (assert bad) (push 2) (pop 0) (pop 2) (check-sat)", "unsafe", ""),
        ("(check-sat-assuming (bad)) (check-sat-using horn)", "unsafe safe", ""),
        ("(query (P 1)) (rule (P 1)) (query (P 2)) (query P)", "safe safe unsafe", ""),
        ("(query (P 0)) (query (P 1)) (rule (P 1))", "unsafe safe", "(rule (P 1))"),
        ("(check-sat) (exit) (assert bad) (check-sat) )", "safe", ""),
        ("; a comment\r(assert bad)", "unsafe", ""),
        (
            "(check-sat) (reset) (declare-const P Bool) (assert (not P)) (check-sat)",
            "safe safe",
            "",
        ),
        (
            "(push) (declare-const b Bool) (assert b) (check-sat) (pop)
             (declare-fun b (Int) Bool) (assert (not (b 0))) (check-sat)",
            "safe safe",
            "",
        ),
        (
            "(set-option :global-declarations true) (check-sat) (reset-assertions)
             (assert bad) (check-sat)",
            "safe safe",
            "",
        ),
    ] {
        assert_eq!(verdicts(commands), (expected.into(), warned.into()), "{commands}");
    }
}
