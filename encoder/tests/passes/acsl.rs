//! What ACSL clauses mean when they are run, and that no mutant of one causes a panic.

use frontend::cfg::Checks;
use frontend::interpret::{Interpreter, Outcome, Request};

use crate::{STEPS, lower, outcome};

/// Programs, each with the start of what becomes of it.
const PROGRAMS: &[(&str, &str)] = &[
    (
        "ok",
        r"/*@ requires \valid(p) && \valid(q); ensures *p == \old(*q) && *q == \old(*p); */
          void swap(int *p, int *q) { int t = *p; *p = *q; *q = t; }",
    ),
    (
        "assert: `\\separated(p, q)` fails",
        r"/*@ requires \separated(p, q); */ void f(int *p, int *q) {}
          int main(void) { int a[2]; f(a, a + 1); f(a, &a[0]); }",
    ),
    (
        "bounds: index 3 is outside `a`",
        r"/*@ requires \valid(p + (0 .. n)); */ void f(int *p, int n) {}
          int main(void) { int a[3]; f(a, 2); f(a, 3); }",
    ),
    (
        "bounds: index",
        r"/*@ requires \valid(&a[0 .. n - 1]); */ void f(int *a, int n) { a[n] = 0; }",
    ),
    (
        "ok",
        r"/*@ requires n >= 0; ensures \result == n && \old(n) == n; */ int f(int n);
          int f(int m) { int r = 0; while (m > 0) { m--; r++; } return r; }",
    ),
    (
        "assert: `n >= 0` fails: -1 >= 0 is false",
        r"/*@ requires n >= 0; */ int f(int n) { if (n == 1) return 0; return f(n - 1); }",
    ),
    (
        "assert: `\\result == n` fails",
        r"/*@ ensures \result == n; */ int f(int n) { if (n == 0) return 3; return f(n - 1); }
          int main(void) { f(3); }",
    ),
    (
        "ok",
        r"/*@ predicate sorted(int *a, integer n) = \forall integer i, j; 0 <= i < j < n ==> a[i] <= a[j];
              logic integer twice(integer x) = 2 * x; */
          /*@ requires sorted(a, n); ensures n > 1 ==> twice(a[0]) <= a[0] + a[n - 1]; */
          void f(int *a, int n) {}",
    ),
    (
        "ok",
        r"struct s { int top, items[4]; } g;
          /*@ behavior room: assumes g.top < 4; ensures g.top == \old(g.top) + 1;
              behavior full: assumes g.top >= 4; ensures g.items[0] == \old(g.items[0]); */
          void push(int x) { if (g.top < 4) g.items[g.top++] = x; }
          int main(void) { for (int i = 0; i < 6; i++) push(i); }",
    ),
    (
        "ok",
        r"int main(void) { int a[3] = { 1, 2, 3 }, s = 4, *p = a;
          /*@ loop invariant s == \at(s, LoopEntry) + \sum(0, p - a - 1, \lambda integer k; a[k]);
              loop invariant a <= p <= a + 3 && \exists integer k; 0 <= k <= 3 && p == a + k;
              loop assigns s, p; */
          while (p < a + 3) s += *p++;
          //@ assert \let m = \max(s, -s); m == \abs(s) && \numof(0, 2, \lambda integer k; a[k] > 1) == 2;
          }",
    ),
    (
        "ok",
        r"/*@ requires n > 0; ensures 0 <= \result < n; */ int pick(int n);
          int main(void) { int a[3]; a[pick(3)] = 0; }",
    ),
    (
        "ok",
        r"int main(void) { unsigned u = -1; int *p = 0; /*@ assert u + 1 > u && (p != \null ==> *p); */ }",
    ),
    ("ok", r"/*@ ensures \result > 0; */ int nd(void); int main(void) { assert(nd() > 0); }"),
    (
        "assert: `x > 0` fails",
        r"/*@ requires x > 0; */ int abs(int x); int main(void) { abs(nd()); }",
    ),
    ("pointer: the pointer is null", r"int main(void) { int *p = 0; /*@ assert *p == 0; */ }"),
    ("unmodelled", r"int main(void) { int *p = (int *)8; /*@ assert *p == 0; */ }"),
    ("assert: `x == 2` fails", r"int main(void) { int x = 1; if (x) /*@ assert x == 2; */ x++; }"),
    ("refused: `y` is not declared", r"int main(void) { /*@ assert y; */ int y; }"),
    ("refused: `t` is not declared", r"/*@ ensures t; */ void f(void) { int t = 1; }"),
    ("refused: `\\result` can be used only", r"/*@ requires \result; */ int f(void) { return 1; }"),
    ("no run finishes", r"/*@ requires \forall integer k; a[k]; */ void f(int *a) {}"),
    ("ok", r"/*@ requires \exists integer k; k * k == 4; */ void f(void) {}"),
    ("ok", r"void f(void) { /*@ assert (\forall integer k; k < 9) ==> \false; */ }"),
    ("ok", r"void f(void) { /*@ assert \exists integer k; k == 77; */ }"),
    ("ok", r"void f(void) { /*@ assert \forall int k; k < 2147483648; */ }"),
    (
        "assert: `k < 127` fails: 127 < 127 is false, with k = 127",
        r"void f(void) { /*@ assert \forall char k; k < 127; */ }",
    ),
    (
        "assert: `\\exists char k; 0 <= k <= v && k == v` fails, with v = 200",
        r"void f(void) { int k = 1, v = 200; /*@ assert \exists char k; 0 <= k <= v && k == v; */ }",
    ),
    (
        "assert: `s == \\sum(1, 2, \\lambda integer k; a[k])` fails: 4 == 5 is false",
        r"int a[] = { 1, 2, 3 }, s = 4;
          void f(void) { /*@ assert s == \sum(1, 2, \lambda integer k; a[k]); */ }",
    ),
    (
        "pointer: the pointer is null",
        r"int x, *p[3] = { &x, &x }; void f(void) { /*@ assert \forall int k; 0 <= k < 3 ==> !*p[k]; */ }",
    ),
];

#[test]
fn each_specified_program_has_its_outcome() {
    for (expected, text) in PROGRAMS {
        let found = outcome(text);
        assert!(found.starts_with(expected), "{text}\nexpected {expected}\n   found {found}");
    }
}

#[test]
fn mutants_of_annotations_are_refused_or_well_formed() {
    const EXTRAS: &str = r"\result \null \old(a) \at(p,Pre) \valid(a) \separated(a,p) \true * & ! - [0]
        .top ->top (0..n) .. ==> <==> ? : , ; ( ) { } @ '\ 'é' ∀ 0 0xffffffffffffffff <<64 /0 %n (char)
        (int*) integer unsigned struct predicate behavior assumes loop invariant requires ensures assert
        LoopEntry \let \lambda sorted(a,1) // main +a -a &&\forall@int@z; ||\exists@char@z;";
    let texts: Vec<_> = PROGRAMS.iter().map(|(_, text)| text.to_string()).collect();
    crate::fuzz::mutate(&texts, &EXTRAS.split_whitespace().collect::<Vec<_>>(), crate::fuzz::whole);
}

#[test]
fn mutants_of_files_with_contracts_are_refused_at_a_place_or_well_formed() {
    const EXTRAS: &str = r"\result \null \old(a) \valid(a) \separated(a,p) \in {1,2} \union(p,q) * & ! - [0] [..]
        ->top (0..n) ==> <==> ? : , ; ( ) { } {L} {K,L} {Pre} /@ @/ ghost (int) integer real struct 0 1.5
        predicate logic lemma axiom axiomatic inductive case reads admit check for decreases terminates
        exits assigns \nothing \lambda strlen(s) count(a,n,v) sizeof(int) +a &&\forall@int*z;";
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/modular");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    // Starting the preprocessor would take most of the time.
    let texts = paths.iter().map(|path| std::fs::read_to_string(path).unwrap());
    let texts: Vec<_> = texts.filter(|text| !text.contains('#')).collect();
    let extras: Vec<_> = EXTRAS.split_whitespace().collect();
    crate::fuzz::mutate(&texts, &extras, crate::lower_modularly);
}

const CELLS: [i128; 2] = [1, 0];

/// A formula's truth, given the values of its free variables.
type Meaning = Box<dyn Fn(&[i128]) -> bool>;

/// A formula over `a` and the variables `k0` and on, and its meaning.
fn formula(random: &mut fastrand::Rng, depth: u32, bound: usize) -> (String, Meaning) {
    let kind = if depth == 0 { 0 } else { random.u8(1..8) };
    if kind == 0 {
        let (var, value) = (random.usize(..=bound), random.i128(0..2));
        let index = if var == bound { "0".into() } else { format!("k{var}") };
        let holds = move |at: &[i128]| CELLS[*at.get(var).unwrap_or(&0) as usize] == value;
        return (format!("a[{index}] == {value}"), Box::new(holds));
    }
    if kind >= 5 {
        let ((body, holds), end) = (formula(random, depth - 1, bound + 1), random.i128(0..3));
        let (word, join) = if kind == 5 { ("forall", "==>") } else { ("exists", "&&") };
        let count = move |at: &[i128]| (0..end).filter(|&k| holds(&[at, &[k]].concat())).count();
        let least = if kind == 5 { end as usize } else { 1 };
        let text = format!("\\{word} integer k{bound}; 0 <= k{bound} < {end} {join} ({body})");
        return (text, Box::new(move |at| count(at) >= least));
    }
    let [(left, p), (right, q)] = [(); 2].map(|()| formula(random, depth - 1, bound));
    let (operator, combine): (_, fn(bool, bool) -> bool) = match kind {
        1 => ("&& !", |p, q| p && !q),
        2 => ("||", |p, q| p || q),
        3 => ("==>", |p, q| !p || q),
        _ => ("<==>", |p, q| p == q),
    };
    (format!("({left}) {operator} ({right})"), Box::new(move |at| combine(p(at), q(at))))
}

/// Whether a run ends as wanted, of many with random inputs of 0 and 1.
fn can_end(text: &str, is_wanted: fn(&Outcome) -> bool) -> bool {
    let (cfg, _) = lower(text).unwrap();
    let (interpreter, mut random) =
        (Interpreter::new(&cfg, Checks::all()), fastrand::Rng::with_seed(1));
    (0..5000).any(|_| {
        is_wanted(&interpreter.run(&mut |_: Request| random.i128(0..2), STEPS, &mut ()).outcome)
    })
}

#[test]
fn a_formula_can_be_assumed_if_it_is_true_and_can_fail_if_it_is_false() {
    let array = format!("const int a[] = {{ {}, {} }};", CELLS[0], CELLS[1]);
    for seed in 0..200 {
        let (text, holds) = formula(&mut fastrand::Rng::with_seed(seed), 3, 0);
        let assumed = format!("{array} /*@ requires {text}; */ void f(void) {{}}");
        let asserted = format!("{array} void f(void) {{ /*@ assert {text}; */ }}");
        assert_eq!(can_end(&assumed, |end| *end == Outcome::Finished), holds(&[]), "{assumed}");
        assert_eq!(
            !can_end(&asserted, |end| matches!(end, Outcome::Failed(_))),
            holds(&[]),
            "{asserted}"
        );
    }
}
