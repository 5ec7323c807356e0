//! Refinement, deep bugs, recursion, and the status of each check.

use std::sync::Arc;

use encoder::{Goals, Precision, Prepared, translate, unroll};
use engine::Strategy::{Bmc, Quic3};
use frontend::cfg::{Cfg, Checks};
use frontend::interpret::{Interpreter, Outcome};

use super::{Snippet, budget};
use crate::{Reason, Status, Unknown, Verdict};

#[test]
fn precision_is_added_where_a_trace_lacks_it() {
    let safe = [
        "int x = nd(); assert(x <= 2147483647L);",
        "unsigned char a[2]; assert(a[0] < 256);",
        "unsigned u = nondet_uint(); assert(u + 1 != u);",
        "int x = nd(); assume(x > 0); long next = x + 1; assert(next <= 2147483647);",
        "unsigned char a = nd(), b = nd(); assume(a == 5 || a == 6); assert((a & b) != 3);",
    ];
    safe.into_iter().for_each(|body| Snippet::main(body).by(Quic3).is_safe());
    let wraps = Snippet::main("unsigned u = nondet_uint(); assert(u + 1 > u);");
    assert_eq!(wraps.by(Bmc).inputs(), [u32::MAX.into()]);
}

#[test]
fn no_counterexample_passes_through_unchecked_undefined_behaviour() {
    let mut snippet = Snippet::main("int a[2] = {0}, i = nd(); a[i] = 1; assert(i < 2);");
    snippet.settings.checks = [frontend::cfg::CheckKind::Assert].into_iter().collect();
    snippet.is_safe();
}

#[test]
fn a_counter_may_wrap_harmlessly_or_provably_never() {
    Snippet::main("unsigned x = 0; while (nd()) x += 2; assert(x % 2 == 0);").is_safe();
    Snippet::main(
        "unsigned x = nondet_uint(), y = 0; while (x > 0) { x--; y++; }
         unsigned z = y; while (z > 0) { z--; x++; } assert(x == y);",
    )
    .is_safe();
}

#[test]
fn small_loops_are_unrolled_where_no_invariant_is_found() {
    Snippet::main(
        "char s[] = \"hello\"; int h = 0;
         for (int i = 0; s[i]; i++) { s[i] -= 32; h = (h * 31 + s[i]) % 1009; }
         assert(h == 454);",
    )
    .is_safe();
    Snippet::main(
        "int n = nd(), h = 1; assume(0 <= n && n <= 30);
         for (int i = 0; i < n; i++) h = (h * h + 7 * i) % 1009;
         assert(h != 1008);",
    )
    .is_safe();
}

#[test]
fn an_unrolled_fold_does_not_depend_on_the_order_of_its_turns() {
    for turn in ["r &= X", "r ^= X", "if (X > r) r = X", "r = X < r ? X : r", "if (X % 3) r++"] {
        let fold = |index: &str| {
            let turn = turn.replace('X', &format!("a[{index}]"));
            format!("r = first; for (int i = 0; i < 30; i++) {turn};")
        };
        let (up, down) = (fold("i"), fold("29 - i"));
        let text = format!("int a[30], first = nd(), r; {up} int s = r; {down} assert(r == s);");
        let snippet = Snippet::main(&text);
        let cfg = snippet.cfg();
        let prepare = |cfg| Arc::new(Prepared::new(cfg, &budget()).unwrap());
        let unrolled = prepare(unroll(&prepare(Cfg::clone(&cfg)), &budget()).unwrap().unwrap());
        let goals = Goals::new(&cfg, Checks::default());
        let encoding = translate(&unrolled, &goals, &Precision::wrapping(), &[], &budget());
        assert!(encoding.unwrap().system.transitions.is_empty(), "{turn}");
    }
}

#[test]
fn inputs_are_small_and_the_explanation_has_their_values() {
    let snippet = Snippet::main("int x = nd(), y = nd(); assume(y > 1000); assert(x + y < 1000);");
    assert_eq!(snippet.inputs(), [0, 1001]);
    assert_eq!(snippet.failure().explanation, "1001 < 1000 is false, with x = 0 and y = 1001");
}

#[test]
fn a_bug_at_a_small_size_is_carried_to_the_real_one() {
    let inputs = Snippet::main(
        "int a[5000]; for (int i = 0; i < 5000; i++) a[i] = nd();
         assert(a[4999] * 3 != a[0] * 2 + 12345 || a[0] < 777);",
    )
    .inputs();
    assert_eq!(inputs[4999] * 3, inputs[0] * 2 + 12345);
}

#[test]
fn billions_of_turns_are_taken_at_once() {
    let snippet = Snippet::main(
        "long x = 0; while (x < 9000000000) if (x < 1000) x++; else x += 2; assert(x != 9000000000);",
    );
    let analysis = snippet.analyse();
    let failures = analysis.verdict.failures();
    let interpreter = Interpreter::new(&analysis.cfg, Checks::default());
    let run = interpreter.run(&mut failures[0].inputs.player(), 100, &mut ());
    assert_eq!((run.outcome, run.steps), (Outcome::Failed(failures[0].check), failures[0].steps));

    let needle =
        "int n = nd(), s = 0; for (int i = 0; i < n; i++) s += 7; assert(s != 7 * 1234567);";
    assert_eq!(Snippet::main(needle).inputs(), [1234567]);
}

#[test]
fn a_run_that_reads_an_uninitialised_value_is_not_replayable() {
    assert!(!Snippet::main("int x; assert(x != 4);").failure().replayable);
    assert!(Snippet::main("int x, y = nd(); assert(y != 4);").failure().replayable);
}

#[test]
fn recursion_is_deepened() {
    let program = |rest: &str| {
        let depth = "int depth(int n) { return n <= 0 ? 0 : depth(n - 1) + 1; }";
        Snippet::new(&format!("{depth} int main(void) {{ int n = nd(); {rest} }}"))
    };
    assert_eq!(program("assert(depth(n) != 9);").inputs(), [9]);
    program("assume(n < 6); assert(depth(n) < 6);").is_safe();
    let mut unbounded = program("assert(depth(n) >= 0);");
    unbounded.is_safe();
    unbounded.settings.without = vec!["summary".into()];
    match unbounded.analyse_within(&budget().limited(150_000)).verdict {
        Verdict::Unknown(Unknown { reason: Reason::Recursion { span, depth }, .. }) => {
            assert_eq!(unbounded.text(span), "depth(n - 1)");
            assert!(depth >= 1);
        }
        verdict => panic!("{verdict:?}"),
    }
}

#[test]
fn recursion_of_any_depth_is_proved_if_no_check_depends_on_its_results() {
    let program = |ends: &str| {
        Snippet::new(&format!(
            "void sort(int *a, int lo, int hi) {{
               if (lo >= hi) return;
               int p = lo;
               for (int i = lo; i <= hi; i++)
                 if (i == hi || a[i] < a[hi]) {{ int t = a[i]; a[i] = a[p]; a[p++] = t; }}
               sort(a, lo, p - 2); sort(a, {ends});
             }}
             int main(void) {{ int n = nd(); assume(n > 0); int a[n]; sort(a, 0, n - 1); }}"
        ))
    };
    program("p, hi").is_safe();
    program("p, hi + 1").failure();
}

#[test]
fn a_summary_of_recursion_misses_no_effect() {
    for (globals, effect, failure) in [
        ("int g;", "g = 1", "assert(!g)"),
        ("int g[2];", "g[1] = 1", "assert(!g[1])"),
        ("int g; void set(void) { g = 1; }", "set()", "assert(!g)"),
        ("int g; void set(void) { g = 1; } void (*call)(void) = set;", "call()", "assert(!g)"),
        ("int g, *to = &g;", "*to = 1", "assert(!g)"),
        ("int next(void) { static int g; return g++; }", "next()", "assert(!next())"),
        ("", "p[1] = 1", "assert(!p[1])"),
        ("", "free(p)", "*p = 1"),
    ] {
        // Only the outermost call can fail, and only for what a much deeper one did.
        let text = format!(
            "void *calloc(unsigned long, unsigned long); {globals}
             void f(int *p, int n, int depth) {{
               if (n <= 0) {{ if (depth == 5) {effect}; return; }}
               f(p, n - 1, depth + 1);
               if (depth == 0) {failure};
             }}
             int main(void) {{ f(calloc(2, sizeof(int)), nd(), 0); }}"
        );
        assert_eq!(Snippet::new(&text).inputs(), [5], "{effect}");
    }
}

#[test]
fn what_is_not_modelled_leaves_unknown_only_the_checks_that_depend_on_it() {
    let start = "int n = nd(); long double half = n / 2.0L;";
    Snippet::main(&format!("{start} assert(n - n == 0);")).is_safe();
    let verdict = Snippet::main(&format!("{start} assert(half * 2 == n);")).analyse().verdict;
    assert!(
        matches!(&verdict, Verdict::Unknown(why) if matches!(why.reason, crate::Reason::Unmodelled { .. })),
        "{verdict:?}"
    );
    assert_eq!(
        Snippet::main(&format!("{start} assert(n != 77); assert(half < 9);")).inputs(),
        [77]
    );
}

fn statuses(snippet: &Snippet) -> Vec<Status> {
    snippet.analyse().checks.iter().map(|check| check.status).collect()
}

#[test]
fn keep_going_decides_every_check() {
    let mut snippet =
        Snippet::main("int x = nd(); assert(x != 1); assert(x != 1); assert(x != 54321);");
    assert!(statuses(&snippet).contains(&Status::Undecided));
    snippet.settings.keep_going = true;
    assert_eq!(statuses(&snippet), [Status::Fails, Status::Holds, Status::Fails]);

    let mut recursive = Snippet::new(
        "int fact(int k) { return k < 2 ? 1 : k * fact(k - 1); }
     int main(void) { int k = nd(); assume(0 <= k && k < 8); assert(k != 1);
       assert(fact(k) != 120); assert(fact(k) > 0); if (k > 9) assert(k == 3); }",
    );
    recursive.settings.keep_going = true;
    assert_eq!(
        statuses(&recursive),
        [Status::Fails, Status::Fails, Status::Holds, Status::Unreachable]
    );
}

#[test]
fn an_assertion_that_no_run_reaches_draws_a_warning() {
    let snippet = Snippet::main(
        "int x = nd(); if (x * 3 == 370371) assert(x > 0); if (x > 5 && x < 3) reach_error();
         assume(x > 5); assume(x < 3); assert(x == 77);",
    );
    assert_eq!(statuses(&snippet), [Status::Holds, Status::Holds, Status::Unreachable]);
    assert_eq!(snippet.analyse().warnings.len(), 1);
}
