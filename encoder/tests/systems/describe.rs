//! Terms as ACSL.

use engine::{Pc, Sort, Term};

use super::Snippet;
use encoder::Precision;

const LOOP: Pc = Pc(2);

fn int(name: &str) -> Term {
    Term::var(name, Sort::Int)
}

fn cell(index: Term) -> Term {
    Term::var("a", Sort::array_of(Sort::Int)).select(index)
}

fn between(low: Term, index: Term, high: Term) -> Term {
    low.at_most(index) & index.less(high)
}

#[test]
fn formulas_read_as_on_the_board() {
    let snippet = Snippet::main(
        "int n = nd(), s = 0, a[9]; for (int i = 0; i < n; i++) s += a[i]; assert(s != 3);",
    );
    let encoding = snippet.encode(&Precision::default());
    let (i, n, s, zero) = (int("i"), int("n"), int("s"), Term::int(0));
    let (k, l) = (Term::bound(0), Term::bound(1));
    let summation = |end| Term::summation(cell(Term::cell()), end);
    let half = |term: Term| term.div_euclid(Term::int(2));
    let cases = [
        (zero.at_most(i) & i.at_most(n), "0 <= i <= n"),
        (s.equals(i * 2 + 1), "s == 2 * i + 1"),
        (s.equals(n.at_least(Term::int(0)).ite(half(n), -half(-n))), "s == n / 2"),
        (i.greater(zero).implies(s.equals(cell(i - 1))), "i > 0 ==> a[i - 1] == s"),
        (
            between(zero, k, i).implies(cell(k).is_zero()),
            r"\forall integer k; 0 <= k < i ==> a[k] == 0",
        ),
        (
            between(i + 1, k, n).implies(cell(k).less(cell(n - 1 - k))),
            r"\forall integer k; i < k < n ==> a[k] < a[n - k - 1]",
        ),
        (
            (between(zero, k, l) & l.less(i)).implies(cell(k).at_most(cell(l))),
            r"\forall integer j, k; 0 <= j < k < i ==> a[j] <= a[k]",
        ),
        (s.equals(summation(i)), r"s == \sum(0, i - 1, \lambda integer k; a[k])"),
        (s.equals(summation(n) - summation(i)), r"s == \sum(i, n - 1, \lambda integer k; a[k])"),
    ];
    let printed = cases.map(|(formula, _)| encoding.describe(LOOP, formula));
    assert_eq!(printed, cases.map(|case| case.1));
}

#[test]
fn names_are_those_in_scope_at_the_loop() {
    let snippet = Snippet::new(
        "void clear(int *p, int count) { for (int k = 0; k < count; k++) p[k] = 0; }
         int main(void) { int n = nd(); assume(n > 1); int a[n]; clear(a, n - 1); assert(!a[0]); }",
    );
    let encoding = snippet.encode(&Precision::default());
    let index = Term::bound(0);
    let formula = between(int("k"), index, int("n") - 1).implies(cell(index).is_zero());
    assert_eq!(
        encoding.describe(LOOP, formula),
        r"\forall integer j; k <= j < count ==> p[j] == 0"
    );
    assert!(encoding.is_expressible(LOOP, formula));
}
