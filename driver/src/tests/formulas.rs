//! Random formulas, assumed and asserted: the engine against the interpreter on all inputs.

use engine::Strategy;
use fastrand::Rng;
use frontend::cfg::Checks;
use frontend::interpret::{Interpreter, Outcome, Request};

use super::{Snippet, budget};
use crate::Verdict;

const PROGRAMS: u64 = 90;
const CELLS: [i128; 4] = [1, 0, 2, 1];

/// A small number, or one of the `bound` variables `k0` and on.
fn atom(random: &mut Rng, bound: usize) -> String {
    match random.usize(..4 + 3 * bound) {
        fixed @ 0..4 => ["0", "2", "p", "q"][fixed].into(),
        other => format!("k{}", (other - 4) % bound),
    }
}

fn term(random: &mut Rng, bound: usize) -> String {
    let [a, b] = [(); 2].map(|()| atom(random, bound));
    match random.u8(..8) {
        0 => format!("\\sum({a}, {b}, \\lambda integer k{bound}; {})", term(random, bound + 1)),
        1 => format!("a[{a} + 1]"),
        2..5 => format!("a[{a}]"),
        _ => a,
    }
}

fn formula(random: &mut Rng, depth: u32, bound: usize) -> String {
    let kind = if depth == 0 { 0 } else { random.usize(..9) };
    match kind {
        0 => {
            let relation = ["==", "!=", "<=", "<"][random.usize(..4)];
            format!("{} {relation} {}", term(random, bound), term(random, bound))
        }
        1..5 => {
            let [a, b] = [(); 2].map(|()| formula(random, depth - 1, bound));
            format!("({a}) {} ({b})", ["&&", "||", "==>", "<==>"][kind - 1])
        }
        _ => {
            let (word, join) = if random.bool() { ("forall", "==>") } else { ("exists", "&&") };
            let (last, body) = (atom(random, bound), formula(random, depth - 1, bound + 1));
            format!("\\{word} integer k{bound}; 0 <= k{bound} <= {last} {join} ({body})")
        }
    }
}

fn program(seed: u64) -> String {
    let formula = formula(&mut Rng::with_seed(seed), 3, 0);
    let clause = |place| if seed % 3 == place { formula.as_str() } else { "\\true" };
    let (assumed, invariant, asserted) = (clause(0), clause(1), clause(2));
    let last = if seed.is_multiple_of(3) { "p + q != 2" } else { "1" };
    let cells = [0, 1, 2, 3].map(|k| format!("a[{k}] == {}", CELLS[k])).join(" && ");
    format!(
        "int a[4];
         //@ requires {cells} && 0 <= p <= 2 && 0 <= q <= 2 && ({assumed});
         void f(int p, int q) {{
           a[p] = q;
           //@ loop invariant {invariant};
           for (int i = 0; i < q; i++) a[i] = p;
           //@ assert {asserted};
           assert({last});
         }}"
    )
}

#[test]
fn no_verdict_about_a_formula_is_wrong() {
    let mut decided = [0; 2];
    for seed in 0..PROGRAMS {
        let text = program(seed);
        // Under the default strategy, random runs would find every failure first.
        let snippet = Snippet::new(&text).by(Strategy::Quic3);
        let cfg = snippet.cfg();
        let interpreter = Interpreter::new(&cfg, Checks::default());
        let can_fail = (0..9).any(|both| {
            let mut values = [both / 3, both % 3].into_iter();
            let mut inputs = |request: Request| match request.indices {
                [index] => CELLS.get(*index as usize).copied().unwrap_or(0),
                _ => values.next().unwrap_or(0),
            };
            matches!(interpreter.run(&mut inputs, u64::MAX, &mut ()).outcome, Outcome::Failed(_))
        });
        match snippet.analyse_within(&budget().limited(60_000)).verdict {
            Verdict::Unknown(_) => continue,
            Verdict::Safe(_) if !can_fail => {}
            Verdict::Unsafe(_) if can_fail => {}
            verdict => panic!("{verdict:?}: {text}"),
        }
        decided[usize::from(can_fail)] += 1;
    }
    assert!(decided.iter().all(|&count| count >= PROGRAMS / 10), "{decided:?}");
}
