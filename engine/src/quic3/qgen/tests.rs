//! The two examples of the paper's section 5.

use crate::check::tests::budget;
use crate::established::Established;
use crate::quic3::QGen;
use crate::quic3::frames::Level;
use crate::quic3::query::Reason;
use crate::quic3::{Obligation, Quic3};
use crate::system::{Invariant, System, Transition};
use crate::term::{Sort, Term};

fn array() -> Term {
    Term::var("A", Sort::array_of(Sort::Int))
}

fn size() -> Term {
    Term::var("sz", Sort::Int)
}

fn holds(index: i128, value: i128) -> Term {
    array().select(Term::int(index)).equals(Term::int(value))
}

/// `∀v. 0 <= v < sz → A[v] = slope · v + 42`
fn filled(slope: i128) -> Term {
    let v = Term::bound(0);
    (Term::int(0).at_most(v) & v.less(size())).implies(array().select(v).equals(v * slope + 42))
}

/// What QGen makes of `lemma`, one step after a location where `premise` is known.
fn generalise(lemma: Term, premise: Term, qgen: QGen) -> Vec<Term> {
    let (mut system, vars) = (System::default(), vec![array(), size()]);
    let [source, pc] =
        ["before", "after"].map(|name| system.add_location(name.into(), vars.clone()));
    let (inputs, guard) = (Vec::new(), Term::bool(true));
    system.add_transition(Transition::new(source, pc, inputs, guard, vars));
    let known = Established::default();
    known.add(&Invariant::from_iter([(source, premise)]), &|_| ());
    let budget = budget();
    let mut quic3 = Quic3::new(&system, qgen, &known, &budget, &|_| ());
    quic3.adopt_known();

    let cube = (!lemma).conjuncts();
    let obligation = Obligation { pc, cube: cube.clone(), ..Obligation::bad(Level(2)) };
    let found = quic3.qgen(&obligation, &Reason { core: cube, support: Vec::new() }).unwrap();
    found.into_iter().map(|reason| !Term::and(reason.core)).collect()
}

#[test]
fn simple_qgen_abstracts_an_index() {
    let lemma = Term::int(0).less(size()).implies(holds(0, 42));
    assert_eq!(generalise(lemma, filled(0), QGen::Simple), [filled(0)]);
    assert_eq!(generalise(lemma, filled(0), QGen::Off), []);
}

#[test]
fn arithmetic_qgen_relates_the_value_to_the_index() {
    let lemma = (Term::int(1).less(size()) & holds(0, 42)).implies(holds(1, 44));
    assert_eq!(generalise(lemma, filled(2), QGen::All), [filled(2)]);
    assert!(!generalise(lemma, filled(2), QGen::Simple).contains(&filled(2)));
}

#[test]
fn a_candidate_that_does_not_follow_is_not_a_lemma() {
    let lemma = Term::int(0).less(size()).implies(holds(0, 42));
    assert_eq!(generalise(lemma, filled(2), QGen::All), []);
}
