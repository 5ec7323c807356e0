//! Seeded mutations of valid files. The reader may refuse them, and may never panic.

use super::{fill, read, search};
use engine::{QGen, Strategy};
use fastrand::Rng;

const CLAUSES: &str = "(set-logic HORN) ; a comment
    (declare-fun |P q| (Int Bool (Array Int (Array Int Int))) Bool) (declare-fun S (Int Int) Bool)
    (define-fun twice ((x Int)) Int (* 2 x))
    (assert (forall ((x Int)) (S x (twice (abs x)))))
    (assert (forall ((m (Array Int (Array Int Int)))) (|P q| 1 true m)))
    (assert (forall ((x Int) (y Int) (p Bool) (m (Array Int (Array Int Int))))
      (let ((row (select m x)))
        (=> (and (|P q| x p m) (S x y) (xor p (= (mod y 3) 1)))
            (|P q| (ite p y (div x 2)) (not p) (store m y (store row 0 (- x))))))))
    (assert (not (exists ((x Int) (m (Array Int (Array Int Int)))) (and (|P q| x false m) (< x 0)))))
    (check-sat)";

const WORDS: &str = "( ) () | \" ; ! _ as const let forall exists and or not => = distinct ite + - * div \
    mod select store Int Bool Array true false 0 -1 1.0 #x1 é \0 x i n a p m \
    170141183460469231731687303715884105727 9223372036854775808";

/// The end of the expression that starts at `start`.
fn end_of(tokens: &[&str], start: usize) -> usize {
    let mut depth = 0;
    let closes = |token: &&str| {
        depth += i32::from(*token == "(") - i32::from(*token == ")");
        depth <= 0
    };
    tokens[start..].iter().position(closes).map_or(tokens.len(), |length| start + length + 1)
}

fn mutate(text: &str, rng: &mut Rng) -> String {
    let spaced = text.replace('(', " ( ").replace(')', " ) ").replace('\n', " \n ");
    let mut tokens: Vec<_> = spaced.split(' ').filter(|token| !token.is_empty()).collect();
    let words: Vec<_> = WORDS.split(' ').collect();
    for _ in 0..rng.usize(1..3) {
        let (at, from) = (rng.usize(..tokens.len()), rng.usize(..tokens.len()));
        let replacement = match rng.u32(..5) {
            0 => Vec::new(),
            1 | 2 => vec![words[rng.usize(..words.len())]],
            _ => tokens[from..end_of(&tokens, from)].to_vec(),
        };
        tokens.splice(at..end_of(&tokens, at), replacement);
    }
    tokens.join(" ")
}

#[test]
fn mutated_files_are_answered_or_refused() {
    let originals = [CLAUSES.into(), fill("(+ i 1)", "(+ j 1)")];
    let mut answered = 0;
    for seed in 0..1500 {
        let text = mutate(&originals[seed % 2], &mut Rng::with_seed(seed as u64));
        match read(&text) {
            (_, Ok(_)) => {
                search(&text, Strategy::Quic3, QGen::All, 20_000);
                answered += 1;
            }
            (sources, Err(error)) => {
                assert!(error.span().is_none_or(|span| !sources.snippet(span).is_empty()));
            }
        }
    }
    assert!(answered > 25, "{answered}");
}
