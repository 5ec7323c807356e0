//! Recursive functions as procedures: their systems against the interpreter, and their proofs.

use engine::{Options, Outcome, Strategy};
use fastrand::Rng;
use frontend::cfg::{Cfg, Checks};
use frontend::interpret::{Interpreter, Request};

use super::{Snippet, budget};
use crate::{Input, Verdict};

struct Generator(Rng);

impl Generator {
    fn pick(&mut self, options: &[&str]) -> String {
        options[self.0.usize(..options.len())].into()
    }

    fn place(&mut self) -> String {
        self.pick(&["x", "y", "g", "t[1]", "t[n]", "*p", "p[1]", "*q", "s.u", "own[1]", "kept"])
    }

    fn value(&mut self) -> String {
        format!("{} {} {}", self.place(), self.pick(&["+", "-"]), self.pick(&["1", "n", "x", "g"]))
    }

    fn call(&mut self) -> String {
        let (callee, pointer) = (self.pick(&["f", "h"]), self.pick(&["p", "p", "t", "t + 1"]));
        format!("{callee}(n - 1, {}, {pointer})", self.value())
    }

    fn statement(&mut self) -> String {
        match self.0.u32(..9) {
            0 | 1 => format!("y = {};", self.call()),
            2 => format!("if ({} > 1) {};", self.value(), self.call()),
            3 => format!("if ({} < 2) return {};", self.value(), self.call()),
            4 => format!("for (int i = 0; i < n; i++) {} += i + x;", self.place()),
            5 => format!("q = {};", self.pick(&["p", "t + 2", "&g"])),
            6 => format!("bump({});", self.pick(&["p", "q", "&g"])),
            _ => format!("{} = {};", self.place(), self.value()),
        }
    }

    fn function(&mut self, name: &str) -> String {
        let body: String = (0..3).map(|_| self.statement() + "\n").collect();
        // A function that has an array of its own is seldom kept as a procedure.
        let own = if self.0.u32(..8) == 0 { "int own[2] = { 1, 2 };" } else { "" };
        format!(
            "int {name}(int n, int x, int *p) {{ static int kept; {own} int y = x + 1;
               if (n <= 0) {{ {} = {}; return y; }}\n{body} return {}; }}\n",
            self.place(),
            self.value(),
            self.value()
        )
    }

    /// It ends in `sum`, which depends on all that the calls did, and lacks its last brace.
    fn program(&mut self) -> String {
        format!(
            "int g, t[4], own[2], *q = &g; struct {{ int u; }} s; int h(int, int, int *);
             void bump(int *at) {{ ++*at; }}\n{}{}
             int main(void) {{ int b[2] = {{ 3, 4 }}, n = nd(); assume(n == 2);
               int sum = f(n, 1, b); sum += g + 2 * t[0] + 3 * t[1] + 5 * t[2] + 7 * s.u;
               sum += 11 * b[0] + 13 * b[1] + 17 * *q + 19 * own[1];",
            self.function("f"),
            self.function("h")
        )
    }
}

fn flatten(snippet: &Snippet, options: encoder::Options) -> Option<Cfg> {
    let Input::Program(unit) = &snippet.input else { return None };
    let program = frontend::lower(unit, &snippet.sources, &Default::default(), &|| false).ok()?;
    encoder::flatten(&program, &options, &|| false).ok()
}

/// Whether some recursive call is left that is none of a procedure.
fn is_cut(snippet: &Snippet) -> bool {
    let options =
        encoder::Options { recursion_depth: 1, summarises_recursion: true, ..Default::default() };
    flatten(snippet, options).is_none_or(|cfg| cfg.is_cut())
}

/// The last value of `sum` in the program with its calls inlined.
fn interpreted(text: &str) -> Option<i128> {
    let options = encoder::Options { recursion_depth: 2, ..Default::default() };
    let cfg = flatten(&Snippet::new(text), options)?;
    let run = Interpreter::new(&cfg, Checks::default()).run(&mut |_: Request| 2, u64::MAX, &mut ());
    let sum = cfg.vars.iter().find(|(_, var)| var.name.root == "sum")?.0;
    run.state.get(sum, &[])
}

/// `SEEDS=500` in the environment tries more programs.
#[test]
fn a_system_with_procedures_has_just_the_run_of_the_program() {
    let (mut found, mut excluded) = (0, 0);
    for seed in 0..std::env::var("SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(12) {
        let text = Generator(Rng::with_seed(seed)).program();
        let Some(sum) = interpreted(&format!("{text} }}")) else { continue };
        for is_wrong in [true, false] {
            let test = if is_wrong { "!=" } else { "==" };
            let snippet = Snippet::new(&format!("{text} assert(sum {test} {sum}); }}"));
            let Snippet { sources, input, settings } = &snippet;
            let Ok(systems) = crate::encode(input, sources, settings, &budget()) else { continue };
            let options = Options { strategy: Strategy::Quic3, ..Options::default() };
            let system = &systems[0];
            if system.has_calls() && !is_cut(&snippet) {
                match engine::solve(system, &options, &budget().limited(200_000), &|_| {}) {
                    Outcome::Unsafe(_) if is_wrong => found += 1,
                    Outcome::Safe(_) if !is_wrong => excluded += 1,
                    Outcome::Unknown => {}
                    other => panic!("seed {seed}, sum {test} {sum}: {other:?}\n{text}"),
                }
            }
        }
    }
    println!("{found} runs found, and {excluded} times all others excluded");
    assert!(found >= 3 && excluded >= 3);
}

/// The contract that the proof gives the first recursive function.
#[track_caller]
fn contract(text: &str) -> Vec<String> {
    let analysis = Snippet::new(text).analyse();
    assert!(matches!(analysis.verdict, Verdict::Safe(_)), "{:?}", analysis.verdict);
    let clauses = analysis.verdict.invariants().iter().flat_map(|own| own.clauses.clone());
    clauses.filter(|own| own.starts_with("requires ") || own.starts_with("ensures ")).collect()
}

#[test]
fn a_summary_is_shown_as_a_contract() {
    let clauses = contract(
        "int moves;
         int move(int n) { if (n == 0) return 0; moves++; return move(n - 1) + 2; }
         int main(void) { int n = nd(); assume(n >= 0); assert(move(n) == 2 * n); assert(moves == n); }",
    );
    for name in ["\\result", "\\old(moves)"] {
        assert!(
            clauses.iter().any(|own| own.starts_with("ensures") && own.contains(name)),
            "{clauses:?}"
        );
    }
}

#[test]
fn scalar_recursion_is_proved_for_every_depth() {
    for (functions, claim) in [
        ("int f(int x) { return x > 100 ? x - 10 : f(f(x + 11)); }", "n > 101 || f(n) == 91"),
        ("int f(int x) { return x == 0 ? 0 : x + f(x - 1); }", "2 * f(n) == n * (n + 1)"),
        ("int f(int x) { return x < 2 ? x : f(x - 1) + f(x - 2); }", "f(n) >= n - 1"),
        (
            "int odd(int); int even(int x) { return x == 0 ? 1 : !!odd(x - 1); }
             int odd(int x) { return x == 0 ? 0 : !!even(x - 1); }",
            "even(n) == (n % 2 == 0)",
        ),
    ] {
        let main = format!("int main(void) {{ int n = nd(); assume(n >= 0); assert({claim}); }}");
        assert!(!contract(&format!("{functions} {main}")).is_empty());
    }
}

#[test]
fn recursion_over_arrays_is_proved_for_every_length() {
    for (function, claim) in [
        (
            "int f(int *a, int lo, int hi) { if (lo == hi) return a[lo];
               int m = (lo + hi) / 2, l = f(a, lo, m), r = f(a, m + 1, hi); return l < r ? l : r; }",
            "result <= a[k]",
        ),
        (
            "int f(int *a, int lo, int hi) { if (lo >= hi) return 0;
               f(a, lo + 1, hi - 1); int t = a[lo]; a[lo] = a[hi]; a[hi] = t; return 0; }",
            "a[n - 1 - k] == before",
        ),
        (
            "int f(int *a, int lo, int hi) { if (lo >= hi) return 0; int last = lo, t;
               for (int i = lo + 1; i <= hi; i++)
                 if (a[i] < a[lo]) { last++; t = a[last]; a[last] = a[i]; a[i] = t; }
               t = a[lo]; a[lo] = a[last]; a[last] = t;
               f(a, lo, last - 1); f(a, last + 1, hi); return 0; }",
            "k == 0 || a[k - 1] <= a[k]",
        ),
    ] {
        let clauses = contract(&format!(
            "{function} int main(void) {{ int n = nd(), k = nd(); assume(0 <= k && k < n); int a[n];
               for (int i = 0; i < n; i++) a[i] = nd();
               int before = a[k], result = f(a, 0, n - 1); assert({claim}); }}"
        ));
        assert!(clauses.iter().any(|own| own.starts_with("ensures \\forall")), "{clauses:?}");
    }
}

#[test]
fn the_storage_of_one_call_is_not_taken_for_that_of_another() {
    for body in [
        "int own = n; f(n - 1, &own); if (n == 6) assert(own == n);",
        "int *own = malloc(4); *own = n; f(n - 1, own); if (n == 6) assert(*own == n);",
        "f(n - 1, out); int own = n; if (n == 6) assert(*last == 5); last = &own;",
    ] {
        let text = format!(
            "void *malloc(unsigned long); int *last;
             void f(int n, int *out) {{ if (n <= 0) return; if (n == 5) *out = 0; {body} }}
             int main(void) {{ int x; f(nd(), &x); }}"
        );
        let snippet = Snippet::new(&text);
        assert!(is_cut(&snippet), "{body}");
        snippet.failure();
    }
}

#[test]
fn a_function_with_too_many_copies_is_summarised() {
    let level = |n| format!("void f{n}(void) {{ f{0}(); f{0}(); }}\n", n - 1);
    let chain = |claim: &str| {
        let calls: String = (1..=40).map(level).collect();
        format!(
            "long long x; void f0(void) {{ x++; }} {calls} int main(void) {{ f40(); assert({claim}); }}"
        )
    };
    assert!(!contract(&chain("x == 1LL << 40")).is_empty());
    let verdict =
        Snippet::new(&chain("x < 0")).analyse_within(&budget().limited(1_000_000)).verdict;
    assert!(matches!(verdict, Verdict::Refused(_)), "{verdict:?}");
}
