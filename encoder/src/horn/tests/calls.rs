//! Clauses with several recursive predicates in a body. `search` checks each answer on the clauses.

use super::{Answer, answer, is_safe, read, search};
use crate::horn::emit;
use engine::{Event, QGen, Strategy};
use fastrand::Rng;

/// McCarthy's function, and a query for an argument up to `limit` that does not give 91.
fn ninety_one(limit: u32) -> String {
    format!(
        "(declare-rel F (Int Int)) (declare-var x Int) (declare-var y Int) (declare-var z Int)
         (rule (=> (> x 100) (F x (- x 10))))
         (rule (=> (and (<= x 100) (F (+ x 11) y) (F y z)) (F x z)))
         (query (and (F x y) (<= x {limit}) (distinct y 91)))"
    )
}

#[test]
fn quic3_finds_a_summary_of_nested_calls() {
    for (limit, safe) in [(101, true), (102, false)] {
        let text = ninety_one(limit);
        assert_eq!(is_safe(&text), safe);
        assert_eq!(is_safe(&emit(read(&text).1.unwrap().system())), safe);
    }
}

#[test]
fn a_derivation_has_each_fact_once() {
    let text =
        "(declare-rel F (Int Int)) (declare-var n Int) (declare-var a Int) (declare-var b Int)
        (rule (F 0 0)) (rule (F 1 1))
        (rule (=> (and (F n a) (F (+ n 1) b)) (F (+ n 2) (+ a b))))
        (query (F 12 144))";
    let (Answer::Unsafe(facts), events) = search(text, Strategy::Quic3, QGen::All, 1 << 30) else {
        panic!("not refuted")
    };
    assert_eq!(facts.len(), 14, "{facts:?}");
    assert!(events.iter().any(|event| matches!(event, Event::Reached { .. })));
}

/// The minimum of `a[lo..hi]`, by halves. `pick` chooses between their minima.
fn minimum(pick: &str) -> String {
    format!(
        "(declare-rel M ((Array Int Int) Int Int Int)) (declare-var a (Array Int Int))
         (declare-var lo Int) (declare-var mid Int) (declare-var hi Int) (declare-var k Int)
         (declare-var l Int) (declare-var r Int)
         (rule (M a lo lo (select a lo)))
         (rule (=> (and (M a lo mid l) (M a (+ mid 1) hi r)) (M a lo hi (ite ({pick} l r) l r))))
         (query (and (M a lo hi l) (<= lo k hi) (< (select a k) l)))"
    )
}

#[test]
fn a_summary_may_be_quantified() {
    let Answer::Safe(definitions) = answer(&minimum("<")) else { panic!("not proved") };
    assert!(definitions[0].contains("forall"), "{definitions:?}");
    assert!(!is_safe(&minimum(">")));
}

#[test]
fn what_is_too_large_to_inline_is_called() {
    let level = |n| {
        format!(
            "(declare-rel F{n} (Int Int)) (rule (=> (and (F{m} x y) (F{m} y z)) (F{n} x z)))",
            m = n - 1
        )
    };
    let text = format!(
        "(declare-var x Int) (declare-var y Int) (declare-var z Int)
         (declare-rel F0 (Int Int)) (rule (F0 x (+ x 1))) {} (query (and (F40 x y) (< y x)))",
        (1..=40).map(level).collect::<String>()
    );
    assert!(is_safe(&text));
}

#[test]
fn answers_on_random_clauses_hold_of_the_clauses() {
    let (mut proofs, mut refutations) = (0, 0);
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let mut pick = |options: &[&'static str]| options[rng.usize(..options.len())];
        let mut text = String::from(
            "(declare-rel P (Int Int)) (declare-rel Q (Int Int)) (declare-var x Int)
             (declare-var y Int) (declare-var z Int) (rule (P 0 1)) (rule (=> (< x 2) (Q x x)))",
        );
        for head in ["P", "Q", "P"] {
            let [a, b] = [(); 2].map(|()| pick(&["P", "Q"]));
            let [s, t, u] =
                [(); 3].map(|()| pick(&["x", "y", "z", "(+ x 1)", "(+ y z)", "(- z 2)"]));
            let test = pick(&["(< x z)", "(>= y 0)", "(distinct x z)", "true"]);
            text += &format!("(rule (=> (and ({a} x y) ({b} {s} z) {test}) ({head} {t} {u})))\n");
        }
        text +=
            &format!("(query (and (P x y) (Q y z) {}))", pick(&["(> x 4)", "(< y x)", "(= z 7)"]));
        let by = |strategy| search(&text, strategy, QGen::All, 150_000).0;
        match (by(Strategy::Quic3), by(Strategy::Auto)) {
            (Answer::Safe(_), Answer::Safe(_)) => proofs += 1,
            (Answer::Unsafe(_), Answer::Unsafe(_)) => refutations += 1,
            (a, b) => assert!(a == Answer::Unknown || b == Answer::Unknown, "{text}"),
        }
    }
    assert!(proofs > 5 && refutations > 5, "{proofs} and {refutations}");
}
