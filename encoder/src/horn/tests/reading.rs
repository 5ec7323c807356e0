//! What the reader accepts, what it means by it, and what it refuses.

use super::{Answer, answer, fill, is_safe, read};
use crate::horn::{Syntax, emit};
use engine::Outcome;

/// Clauses that are safe just if `formula` is valid.
fn claim(formula: &str) -> String {
    format!(
        "(assert (forall ((x Int) (y Int) (p Bool) (a (Array Int Int)) (b (Array Int Int))
                          (m (Array Int (Array Int Int))))
           (=> (not {formula}) false)))"
    )
}

/// The message and the text that it points at.
fn refusal(text: &str) -> (String, String) {
    let (sources, problem) = read(text);
    let error = problem.expect_err(text);
    let place = error.span().map_or("", |span| sources.snippet(span)).into();
    (error.message, place)
}

const COUNTER: &str = "(set-logic HORN) (declare-fun P (Int) Bool) (assert (P 0))
    (assert (forall ((x Int)) (=> (and (P x) (< x 2)) (P (+ x 1)))))";

#[test]
fn operators_mean_what_smt_lib_says() {
    for valid in [
        "(and (= (div (- 7) 2) (- 4)) (= (mod (- 7) 2) 1) (= (div 7 (- 2)) (- 3)))",
        "(= x (+ (* 3 (div x 3)) (mod x 3)))",
        "(let ((x y) (y x)) (let ((d (- x y))) (= (abs d) (ite (< x y) (- d) d))))",
        "(and (= (div (- 7) (- 2)) 4) (= (mod (- 7) (- 2)) 1) (= (rem 7 (- 2)) (- 1)))",
        "(= x (+ (* (- 3) (div x -3)) (mod x -3)))",
        "(and (= (- 9 3 2) 4) (= (div 24 3 2) 4) (xor true true true) (=> false true false))",
        "(and (not (distinct x y x)) (not (= 1 1 2)) (iff p (as p Bool)))",
        "(= ((_ divisible 3) x) (= (mod x 3) 0))",
        "(< 340282366920938463463374607431768211455 340282366920938463463374607431768211456)",
        "(let ((true false) (z x)) (let ((x 1)) (and (not true) (= (+ z x) (+ |z| 1)))))",
        "(=> (forall ((x Int)) (=> (<= 0 x 2) (= (select a x) y))) (= (select a 2) y))",
        "(= (exists ((i Int) (j Int)) (and (< 0 i 3) (< i j 4) (= x (* i j)))) (or (< 1 x 4) (= x 6)))",
        "(=> (< 0 x y 3) (= (+ x y) 3))",
        "(= (xor p (distinct x y)) (= p (= x y)))",
        "(= (select ((as const (Array Int Int)) 7) x) 7)",
        "(=> (= a (store b x 1)) (= (select a x) 1))",
        "(= (select (select (store m x (store a y 5)) x) y) 5)",
    ] {
        assert!(is_safe(&claim(valid)), "{valid}");
    }
    for invalid in ["(= (div x 2) (- (div (- x) 2)))", "(= a (store a x 1))", "(= (select m x) b)"]
    {
        assert!(!is_safe(&claim(invalid)), "{invalid}");
    }
}

#[test]
fn a_division_by_zero_may_be_any_number() {
    for formula in ["(= (div x 0) 0)", "(distinct (div x 0) 0)", "(= (mod x 0) x)"] {
        let problem = read(&claim(formula)).1.unwrap();
        let budget = super::budget(u64::MAX);
        let Outcome::Unsafe(trace) =
            engine::solve(problem.system(), &<_>::default(), &budget, &drop)
        else {
            panic!("{formula} is not valid")
        };
        assert!(problem.derivation(&trace, &budget).is_none(), "{formula} is satisfiable");
    }
}

#[test]
fn definitions_are_substituted_without_capture() {
    for (definitions, safe) in [
        (
            "(define-fun f ((x Int) (y Int)) Int (- x y))
          (assert (forall ((x Int) (y Int)) (= (f y x) (- y x))))",
            true,
        ),
        (
            "(define-const c Int 3) (define-fun f ((x Int)) Int (+ x c))
          (assert (forall ((c Int)) (= (f c) (+ c 3))))",
            true,
        ),
        (
            "(define-fun both ((x Int)) Bool (or (P x) (P (- x))))  (assert (not (both (- 2))))",
            false,
        ),
        ("(define-fun at ((x Int)) Bool (P x)) (assert (not (or (at 3) (at 4))))", true),
        ("(declare-fun |!| (Bool) Bool) (assert (|!| false))", true),
        (
            "(define-sort Map (K V) (Array K V)) (define-sort Row () (Map Int Bool))
          (assert (forall ((m (Map Int Row))) (select (select m 0) 1)))",
            false,
        ),
    ] {
        assert_eq!(is_safe(&format!("{COUNTER} {definitions}")), safe, "{definitions}");
    }
}

#[test]
fn a_derivation_lists_its_facts() {
    let text = format!("{COUNTER} (assert (forall ((x Int)) (=> (and (P x) (= x 2)) false)))");
    let facts = ["(P 0)", "(P 1)", "(P 2)", "false"].map(String::from);
    assert_eq!(answer(&text), Answer::Unsafe(facts.into()));
    assert_eq!(read(&text).1.unwrap().syntax(), Syntax::Assertions);
    assert_eq!(read(&fill("0", "0")).1.unwrap().syntax(), Syntax::Rules);
}

#[test]
fn a_solution_defines_the_predicates_that_simplification_removed() {
    let text = format!(
        "{COUNTER} (declare-fun Q (Int Int) Bool) (declare-fun Unused (Bool) Bool)
         (assert (forall ((x Int) (dead Int)) (=> (P x) (Q (* 2 x) dead))))
         (assert (forall ((y Int) (dead Int)) (=> (Q y dead) (<= y 4))))"
    );
    let Answer::Safe(definitions) = answer(&text) else { panic!("not proved") };
    let names: Vec<_> = definitions.iter().map(|text| text.split(' ').nth(1).unwrap()).collect();
    assert_eq!(names, ["P", "Q", "Unused"]);
}

#[test]
fn a_summary_is_inlined_to_make_a_clause_linear() {
    let with = |query: &str| {
        format!(
            "(declare-fun P (Int) Bool) (declare-fun Step (Int Int) Bool) (assert (P 0))
             (assert (forall ((x Int)) (Step x (+ x 2)))) (assert (forall ((x Int)) (Step x (+ x 3))))
             (assert (forall ((x Int) (y Int)) (=> (and (P x) (Step x y)) (P y))))
             (assert (not (P {query})))"
        )
    };
    assert!(is_safe(&with("1")));
    assert!(!is_safe(&with("5")));
}

#[test]
fn booleans_for_blocks_become_a_conditional() {
    let text = "(declare-rel P (Int)) (declare-var x Int) (declare-var y Int)
        (declare-var then Bool) (declare-var else Bool) (rule (P 0))
        (rule (=> (and (P x) (or then else) (=> then (and (< x 5) (= y (+ x 1))))
                       (=> else (and (>= x 5) (= y 0)))) (P y)))
        (query (and (P x) (> x 5)))";
    let problem = read(text).1.unwrap();
    assert!(problem.system().transitions.iter().all(|step| step.inputs.is_empty()));
    assert!(is_safe(text));
}

#[test]
fn emitted_clauses_have_the_same_answer() {
    for (value, safe) in [("0", true), ("i", false)] {
        assert_eq!(is_safe(&emit(read(&fill(value, "0")).1.unwrap().system())), safe);
    }
}

#[test]
fn a_refusal_points_at_its_cause() {
    for (command, message, place) in [
        ("(declare-fun R (Real) Bool)", "this sort is not supported", "Real"),
        ("(assert (P 1.5))", "this is not an integer", "1.5"),
        ("(assert (P z))", "`z` is not declared", "z"),
        ("(assert (P true))", "expected Int, found Bool", "true"),
        ("(assert (P 1 2))", "`P` takes 1 arguments, not 2", "(P 1 2)"),
        ("(assert (or (P 1) (P 2)))", "this is not a Horn clause", "(assert (or (P 1) (P 2)))"),
        (
            "(assert (exists ((x Int)) (P x)))",
            "a quantifier inside a constraint is not supported",
            "(exists ((x Int)) (P x))",
        ),
        (
            "(define-fun implies ((p Bool) (q Bool)) Bool p)
             (assert (implies (exists ((x Int)) (> x 0)) true))",
            "a quantifier inside a constraint is not supported",
            "(exists ((x Int)) (> x 0))",
        ),
        ("(assert (let ((P 1)) (P 2)))", "`P` is a variable here, and takes no arguments", "(P 2)"),
        ("(declare-fun |P| () Bool)", "`P` is declared twice", "|P|"),
        ("(define-sort S () (Array Int S))", "this sort is not supported", "S"),
        ("(push 1) (pop 2)", "this pops more than was pushed", "(pop 2)"),
        ("(push) (declare-const b Bool) (pop) (assert b)", "`b` is not declared", "b"),
        ("(declare-sort S 0)", "the command `declare-sort` is not supported", "(declare-sort S 0)"),
        ("(assert (P 1)", "this `(` is never closed", "("),
    ] {
        assert_eq!(refusal(&format!("{COUNTER} {command}")), (message.into(), place.into()));
    }
    assert_eq!(refusal("; nothing").0, "the file holds no Horn clause");
}

#[test]
fn input_past_a_limit_is_refused() {
    // The command line, too, reads on a thread with a large stack.
    let reader = std::thread::Builder::new().stack_size(256 << 20);
    reader.spawn(exceed_limits).unwrap().join().unwrap();
}

fn exceed_limits() {
    let halved = format!("{}x{}", "(div ".repeat(1000), " 2)".repeat(1000));
    let lets = format!("(let ((x {halved})) ").repeat(11);
    let deep = claim(&format!("{lets}(= x 0){}", ")".repeat(11)));
    assert_eq!(refusal(&deep).0, "terms nest more than 10000 deep");
    assert!(refusal(&claim(&format!("(or{})", " p".repeat(400_000)))).0.contains("parts"));
    assert!(refusal(&"(".repeat(100_000)).0.contains("nest more than"));
    let level = |n| format!("(define-fun f{} ((x Int)) Int (f{n} (f{n} x)))", n + 1);
    let bomb: String = (0..60).map(level).collect();
    let bomb = format!("(define-fun f0 ((x Int)) Int (div (* 3 x) 2)) {bomb}");
    assert!(refusal(&bomb).0.contains("too large a term"));
    let level = |n| format!("(define-sort S{} (T) (S{n} (S{n} T)))", n + 1);
    let bomb: String = (0..60).map(level).collect();
    assert!(refusal(&format!("(define-sort S0 (T) T) {bomb}")).0.contains("too large a sort"));
    let wide = claim("(not (forall ((k Int)) (=> (< 0 k 9999999999) (= (select a k) 0))))");
    assert!(refusal(&wide).0.contains("quantifier"));
    let choices: String = (0..30).map(|n| format!("(or (P {n}) (P (- {n} 99)))")).collect();
    assert!(refusal(&format!("{COUNTER} (assert (not (and {choices})))")).0.contains("more than"));
}
