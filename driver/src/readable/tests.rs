use std::time::{Duration, Instant};

use engine::{Sort, Transition};

use super::*;

struct Nameless(Term);

impl Vocabulary for Nameless {
    fn is_named(&self, _: Pc, var: Term) -> bool {
        var != self.0
    }

    fn length(&self, _: Pc, _: Term, _: usize) -> Option<Term> {
        None
    }

    fn is_shown(&self, _: Pc) -> bool {
        true
    }
}

struct Names {
    a: Term,
    i: Term,
    n: Term,
    k: Term,
    zero: Term,
}

/// Tidies `lemmas` as a proof of `assume(n >= 0); for (i = 0; i < n; i++) a[i] = 0;` after which
/// `i == n` and `a[0..n-1]` is zero. The nameless `length` is a copy of `n`.
fn tidied(lemmas: impl Fn(&Names, Term) -> Vec<Term>) -> (Names, Vec<Term>) {
    let [i, n, j, length] = ["i", "n", "j", "length"].map(|name| Term::var(name, Sort::Int));
    let (a, zero) = (Term::var("a", Sort::array_of(Sort::Int)), Term::int(0));
    let mut system = System::default();
    let head = system.add_location("head".into(), vec![a, i, n, length]);
    let is_wrong = !i.equals(n) | (zero.at_most(j) & j.less(n) & !a.select(j).is_zero());
    for (source, target, inputs, guard, updates) in [
        (Pc::INIT, head, vec![a, n], zero.at_most(n), vec![a, zero, n, n]),
        (head, head, vec![], i.less(n), vec![a.store(i, zero), i + 1, n, length]),
        (head, Pc::BAD, vec![j], n.at_most(i) & is_wrong, vec![]),
    ] {
        system.add_transition(Transition::new(source, target, inputs, guard, updates));
    }
    let names = Names { a, i, n, k: Term::bound(0), zero };
    let invariant = lemmas(&names, length).into_iter().map(|lemma| (head, lemma)).collect();
    let budget = Budget::new(Instant::now() + Duration::from_secs(600), 1);
    let proof = check(&system, &invariant, &budget).unwrap();
    let proof = readable(&system, proof, &Nameless(length), &budget);
    (names, proof.invariant()[head].clone())
}

impl Names {
    fn within(&self, low: Term, high: Term, fact: Term) -> Term {
        (low.at_most(self.k) & self.k.less(high)).implies(fact)
    }

    fn cell(&self) -> Term {
        self.a.select(self.k)
    }

    fn board(&self) -> Vec<Term> {
        vec![self.i.at_most(self.n), self.within(self.zero, self.i, self.cell().is_zero())]
    }
}

#[test]
fn lemmas_that_are_not_needed_go_and_paired_inequalities_become_an_equation() {
    let (names, shown) = tidied(|names @ &Names { i, n, zero, .. }, _| {
        let halves = [names.cell().at_most(zero), zero.at_most(names.cell())];
        let idle = [zero.at_most(n), i.at_most(n + 5)];
        [&idle[..], &[i.at_most(n)], &halves.map(|half| names.within(zero, i, half))].concat()
    });
    assert_eq!(shown, names.board());
}

#[test]
fn ranges_merge_and_idle_cases_go() {
    let (names, shown) = tidied(|names @ &Names { a, i, n, zero, .. }, _| {
        let first = zero.less(i).implies(a.select(zero).is_zero());
        let rest = names.within(zero + 1, i, names.cell().is_zero());
        vec![first, rest, zero.at_most(n), n.less(zero) | i.at_most(n)]
    });
    assert_eq!(shown, names.board());
}

#[test]
fn a_nameless_variable_gives_way_to_what_it_equals() {
    let (names, shown) = tidied(|names, length| {
        vec![length.equals(names.n), names.i.at_most(length), names.board()[1]]
    });
    assert_eq!(shown, names.board());
}

#[test]
fn conditionals_are_split() {
    let (names, shown) = tidied(|names @ &Names { i, n, k, zero, .. }, _| {
        vec![
            i.at_most(n),
            k.at_most(i)
                .implies(k.equals(i).ite(zero, k.less(zero).ite(zero, names.cell())).is_zero()),
        ]
    });
    assert_eq!(shown, names.board());
}

#[test]
fn bounds_form_chains() {
    let [i, j, n, m] = ["i", "j", "n", "m"].map(|name| Term::var(name, Sort::Int));
    let chain = [j.at_most(i), i.less(n), Term::int(0).at_most(j)];
    let other = m.at_most(Term::int(9));
    assert_eq!(clauses::group(&[&chain[..], &[other]].concat()), [Term::and(chain), other]);
}
