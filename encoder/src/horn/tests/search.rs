//! Quic3 and bounded model checking on whole problems.

use super::{Answer, answer, fill, is_safe, search};
use crate::horn::model;
use engine::{Event, Flaw, Invariant, QGen, Refusal, Strategy, Term};
use fastrand::Rng;

#[test]
fn figure_1_is_proved_by_a_quantified_lemma_even_without_qgen() {
    let Answer::Safe(definitions) = search(&fill("0", "0"), Strategy::Quic3, QGen::Off, 1 << 30).0
    else {
        panic!("not proved")
    };
    assert!(definitions[0].contains("forall"), "{definitions:?}");
}

/// Like `fill`, but a second loop checks the cells one by one, so every obligation is ground.
fn fill_and_scan(value: &str) -> String {
    format!(
        "(declare-rel fill ((Array Int Int) Int Int)) (declare-rel scan ((Array Int Int) Int Int))
         (declare-var a (Array Int Int)) (declare-var i Int) (declare-var n Int)
         (rule (fill a 0 n))
         (rule (=> (and (fill a i n) (< i n)) (fill (store a i {value}) (+ i 1) n)))
         (rule (=> (and (fill a i n) (>= i n)) (scan a 0 n)))
         (rule (=> (and (scan a i n) (< i n)) (scan a (+ i 1) n)))
         (query (and (scan a i n) (< i n) (distinct (select a i) {value})))"
    )
}

#[test]
fn qgen_makes_a_ground_search_converge() {
    for (value, qgen) in [("42", QGen::Simple), ("(+ (* 2 i) 42)", QGen::All)] {
        let text = fill_and_scan(value);
        assert_eq!(search(&text, Strategy::Quic3, QGen::Off, 300_000).0, Answer::Unknown);
        let (answer, events) = search(&text, Strategy::Quic3, qgen, 30_000_000);
        assert!(matches!(answer, Answer::Safe(_)), "{value}");
        assert!(events.iter().any(|event| matches!(event, Event::QGen { .. })));
    }
}

#[test]
fn a_fault_in_one_cell_is_found() {
    assert!(!is_safe(&fill("(ite (= i 3) 1 0)", "0")));
}

#[test]
fn a_counterexample_is_a_shortest_one() {
    let text = "(declare-rel P (Int)) (declare-var x Int) (rule (P 0))
        (rule (=> (P x) (P (+ x 1)))) (rule (=> (P x) (P (* 3 x))))
        (query (P 13))";
    let facts = ["(P 0)", "(P 1)", "(P 3)", "(P 4)", "(P 12)", "(P 13)", "false"];
    assert_eq!(answer(text), Answer::Unsafe(facts.map(String::from).into()));
}

struct Generator(Rng);

impl Generator {
    fn pick(&mut self, options: &[&str]) -> String {
        options[self.0.usize(..options.len())].into()
    }

    fn term(&mut self) -> String {
        let atom = self.pick(&["x", "x", "y", "y", "in", "0", "1", "3"]);
        match self.0.u32(..10) {
            0 => format!("(select a {atom})"),
            1 => format!("({} (+ x {atom}) 2)", self.pick(&["div", "mod", "*"])),
            2..5 => format!("(+ {atom} {})", self.pick(&["1", "2", "(- 1)", "y"])),
            _ => atom,
        }
    }

    fn test(&mut self) -> String {
        format!("({} {} {})", self.pick(&["<", "<=", "=", "distinct"]), self.term(), self.term())
    }

    fn clauses(&mut self) -> String {
        let mut text = String::from(
            "(declare-rel P (Int Int (Array Int Int))) (declare-rel Q (Int Int (Array Int Int)))
             (declare-var x Int) (declare-var y Int) (declare-var in Int)
             (declare-var a (Array Int Int)) (rule (P 0 1 ((as const (Array Int Int)) 0)))",
        );
        for (from, to) in [("P", "P"), ("P", "Q"), ("Q", if self.0.bool() { "Q" } else { "P" })] {
            let (guard, x, y) = (self.test(), self.term(), self.term());
            let a = format!("(store a {} {})", self.term(), self.term());
            text += &format!("(rule (=> (and ({from} x y a) {guard}) ({to} {x} {y} {a})))\n");
        }
        text + &format!("(query (and (Q x y a) (> x 2) {} {}))", self.test(), self.test())
    }
}

/// Each answer is also checked on the clauses, by `search`.
#[test]
fn quic3_and_bmc_agree_on_random_clauses() {
    let (mut proofs, mut refutations) = (0, 0);
    for seed in 0..60 {
        let text = Generator(Rng::with_seed(seed)).clauses();
        let by = |strategy, work| search(&text, strategy, QGen::All, work).0;
        match (by(Strategy::Quic3, 150_000), by(Strategy::Bmc, 15_000)) {
            (Answer::Safe(_), bounded) => {
                assert_eq!(bounded, Answer::Unknown, "{text}");
                proofs += 1;
            }
            (Answer::Unsafe(_), Answer::Unsafe(_)) => refutations += 1,
            _ => {}
        }
    }
    assert!(proofs > 10 && refutations > 3, "{proofs} and {refutations}");
}

/// With `B` at 1 the query is derived, and with `B` at 0 it is not.
fn two_premises(variable: &str, value: u8) -> String {
    format!(
        "(declare-fun A (Int) Bool) (declare-fun B (Int) Bool)
         (assert (forall (({variable} Int) (z Int)) (=> (and (A z) (B {variable})) (= z {variable}))))
         (assert (forall ((x Int)) (=> (= x 0) (A x))))
         (assert (forall ((y Int)) (=> (= y {value}) (B y))))"
    )
}

#[test]
fn no_spelling_of_a_variable_is_captured() {
    let numbered = (0..9).flat_map(|n| [format!("x!{n}"), format!("y!{n}"), format!("|!{n}|")]);
    for name in numbered.chain(["x", "x0", "||", "|#on0|", "?v0"].map(String::from)) {
        assert!(!is_safe(&two_premises(&name, 1)), "{name}");
        assert!(is_safe(&two_premises(&name, 0)), "{name}");
    }
    let named = |name| fill("i", "0").replace(" n", &format!(" {name}"));
    let problem = super::read(&named("|next 1|")).1.unwrap();
    assert!(!is_safe(&crate::horn::emit(problem.system())));
    let looping = "(declare-rel P (Bool Int)) (declare-var |#on0| Bool) (declare-var x Int)
        (rule (P false 0)) (rule (=> (P |#on0| x) (P (not |#on0|) (+ x 1))))
        (query (and (P |#on0| x) (not |#on0|) (> x 1)))";
    assert!(!is_safe(looping));
}

#[test]
fn the_clauses_of_one_assertion_share_no_variable() {
    let text = "(declare-fun P (Int) Bool) (declare-fun Q (Int) Bool) (declare-fun R (Int) Bool)
        (assert (P 0))
        (assert (forall ((x Int) (y Int))
          (and (=> (and (P x) (< x y)) (Q y)) (=> (and (Q x) (< y 0)) (R y)))))
        (assert (forall ((x Int)) (not (R x))))";
    assert!(!is_safe(text));
}

#[test]
fn a_faulty_inlining_gives_no_solution() {
    let problem = super::read(&two_premises("w", 1)).1.unwrap();
    let check = |model: &_| model::check(&problem.read, model, &super::budget(u64::MAX));
    let exact = || problem.literal.model(Invariant::default());
    assert!(matches!(check(&exact()), Err(Refusal::Rejected(Flaw::Broken { .. }))));

    let mut too_strong = exact();
    too_strong
        .invariant
        .extend([(problem.literal.system.pcs().last().unwrap(), Term::bool(false))]);
    assert!(matches!(check(&too_strong), Err(Refusal::Rejected(Flaw::Broken { .. }))));

    let mut captured = exact();
    captured.ghosts[0][1] = captured.ghosts[0][0].clone();
    assert!(matches!(check(&captured), Err(Refusal::Rejected(Flaw::IllFormed(_)))));
}

#[test]
fn a_certificate_has_an_obligation_for_each_clause() {
    let problem = super::read(&two_premises("w", 0)).1.unwrap();
    let solution = problem.solution(&Invariant::default(), &super::budget(u64::MAX)).unwrap();
    assert_eq!(solution.certificate().lines().filter(|&line| line == "(check-sat)").count(), 3);
}

#[test]
fn numbers_of_any_size_are_exact() {
    let counter = |comparison: &str| {
        let limit = format!("1{}", "0".repeat(60));
        format!(
            "(declare-fun P (Int) Bool) (assert (P (- {limit})))
             (assert (forall ((x Int) (d Int))
               (=> (and (P x) (> d 0) ({comparison} (+ x d) {limit})) (P (+ x d)))))
             (assert (forall ((x Int)) (=> (and (P x) (>= (* {limit} x) (* {limit} {limit}))) false)))"
        )
    };
    for strategy in [Strategy::Auto, Strategy::Quic3] {
        let answer = |text: String| search(&text, strategy, QGen::All, 30_000_000).0;
        assert!(matches!(answer(counter("<")), Answer::Safe(_)));
        assert!(matches!(answer(counter("<=")), Answer::Unsafe(_)));
    }
}

/// A table of squares, and a query for two rows that disagree.
fn table(rows: i32) -> String {
    let row = |n| format!("(assert (forall ((y Int)) (=> (= y {}) (T {n} y))))", n * n);
    format!(
        "(declare-fun T (Int Int) Bool) {} (assert (forall ((x Int) (y Int) (z Int))
           (=> (and (T x y) (T x z) (< y z)) false)))",
        (0..rows).map(row).collect::<String>()
    )
}

#[test]
fn the_check_of_a_table_grows_in_step_with_it() {
    let length = |rows| {
        let problem = super::read(&table(rows)).1.unwrap();
        problem
            .solution(&Invariant::default(), &super::budget(u64::MAX))
            .unwrap()
            .certificate()
            .len()
    };
    assert!(length(120) < 4 * length(40));
}

#[test]
fn a_case_counts_only_if_it_is_part_of_the_definition() {
    let problem = super::read(&table(40)).1.unwrap();
    let mut model = problem.literal.model(Invariant::default());
    let lemma = &mut model.invariant[problem.literal.system.pcs().last().unwrap()][0];
    *lemma = Term::or(lemma.disjuncts().into_iter().skip(1));
    let checked = model::check(&problem.read, &model, &super::budget(u64::MAX));
    assert!(matches!(checked, Err(Refusal::Rejected(Flaw::Broken { .. }))));
}
