//! The paper's Figure 1, with its invariant whole and damaged.

use super::{Flaw, Proof, Refusal, check, rehearse};
use crate::budget::Budget;
use crate::system::{Call, Invariant, Pc, System, Transition, TransitionId};
use crate::term::{Sort, Term};
use std::time::{Duration, Instant};

const LOOP: Pc = Pc(2);
const INITIATION: TransitionId = TransitionId(0);
const CONSECUTION: TransitionId = TransitionId(1);
const SAFETY: TransitionId = TransitionId(2);

fn int(name: &str) -> Term {
    Term::var(name, Sort::Int)
}

fn array(name: &str) -> Term {
    Term::var(name, Sort::array_of(Sort::Int))
}

pub(crate) fn figure_1() -> System {
    let (a, i, n, j, zero) = (array("a"), int("i"), int("n"), int("j"), Term::int(0));
    let mut system = System::default();
    system.add_location("loop".into(), vec![a, i, n]);
    let fails = n.at_most(i) & zero.at_most(j) & j.less(n) & !a.select(j).is_zero();
    let (a0, n0) = (array("a0"), int("n0"));
    for (source, target, inputs, guard, updates) in [
        (Pc::INIT, LOOP, vec![a0, n0], Term::bool(true), vec![a0, zero, n0]),
        (LOOP, LOOP, vec![], i.less(n), vec![a.store(i, zero), i + 1, n]),
        (LOOP, Pc::BAD, vec![j], fails, vec![]),
    ] {
        system.add_transition(Transition::new(source, target, inputs, guard, updates));
    }
    system
}

/// `∀v. 0 <= v < end → a[v] = value`
fn filled(end: Term, value: i128) -> Term {
    let v = Term::bound(0);
    (Term::int(0).at_most(v) & v.less(end)).implies(array("a").select(v).equals(Term::int(value)))
}

pub(crate) fn budget() -> Budget {
    Budget::new(Instant::now() + Duration::from_secs(600), 1)
}

fn checked(lemmas: &[(Pc, Term)]) -> Result<Proof, Refusal> {
    check(&figure_1(), &Invariant::from_iter(lemmas.iter().copied()), &budget())
}

#[track_caller]
fn broken_at(lemmas: &[(Pc, Term)]) -> TransitionId {
    match checked(lemmas) {
        Err(Refusal::Rejected(Flaw::Broken { transition, .. })) => transition,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_flaw_that_a_missed_instance_might_rule_out_is_no_rejection() {
    let i = int("i");
    for lemma in [filled(i, 1), filled(i - 1, 0)] {
        let Err(Refusal::Undecided(flaw)) = checked(&[(LOOP, lemma)]) else { panic!("{lemma}") };
        assert!(matches!(flaw, Some(Flaw::Broken { transition: CONSECUTION, .. })));
    }
}

#[test]
fn a_claim_is_no_proof_unless_z3_agrees() {
    let invariant = Invariant::from_iter([(LOOP, filled(int("i"), 0))]);
    let mut claim = rehearse(&figure_1(), &invariant, &budget()).unwrap();
    assert!(claim.clone().confirm(&budget()).is_some());
    // As if the light solver had wrongly refuted a query that has only the goal's failure.
    let query = claim.unconfirmed.last_mut().unwrap();
    query.drain(..query.len() - 1);
    assert!(claim.confirm(&budget()).is_none());
}

#[test]
fn a_stopped_check_decides_nothing() {
    let checked = check(&figure_1(), &Invariant::default(), &budget().limited(0));
    assert!(matches!(checked, Err(Refusal::Undecided(None))));
}

#[test]
fn the_invariant_is_accepted_with_an_obligation_for_each_transition() {
    let proof = checked(&[(LOOP, filled(int("i"), 0))]).unwrap();
    assert_eq!(proof.certificate_trusting(&figure_1(), &[]).matches("\n(check-sat)").count(), 3);
}

#[test]
fn a_damaged_invariant_is_rejected_where_it_breaks() {
    let i = int("i");
    assert_eq!(broken_at(&[(LOOP, filled(i + 1, 0))]), INITIATION);
    assert_eq!(broken_at(&[(LOOP, Term::bool(false))]), INITIATION);
    assert_eq!(broken_at(&[(LOOP, i.is_zero())]), CONSECUTION);
    assert_eq!(broken_at(&[(LOOP, Term::int(0).at_most(i))]), SAFETY);
    assert_eq!(broken_at(&[]), SAFETY);
}

#[test]
fn lemmas_at_the_ends_of_the_system_prove_nothing() {
    let nothing = Term::bool(false);
    assert_eq!(broken_at(&[(Pc::INIT, nothing), (LOOP, nothing)]), INITIATION);
    assert_eq!(broken_at(&[(Pc::BAD, Term::bool(true))]), SAFETY);
}

#[test]
fn a_lemma_may_not_speak_of_an_input() {
    let lemmas = [(LOOP, array("a").select(int("j")).is_zero())];
    assert!(matches!(checked(&lemmas), Err(Refusal::Rejected(Flaw::IllFormed(LOOP)))));
}

/// `twice(n)` is `0` for `n <= 0`, and else `twice(n - 1) + 2`. A failure is a result of `bad`.
pub(crate) fn twice(bad: i128) -> System {
    let (n, r, zero) = (int("n"), int("r"), Term::int(0));
    let mut system = System::default();
    let exit = system.add_location("twice".into(), vec![n, r]);
    system.add_transition(Transition::new(Pc::INIT, exit, vec![n], n.at_most(zero), vec![n, zero]));
    for (target, guard, updates, argument) in [
        (exit, n.greater(zero), vec![n, r + 2], n - 1),
        (Pc::BAD, r.equals(Term::int(bad)), vec![], n),
    ] {
        let calls = vec![Call { callee: exit, arguments: vec![argument, r] }];
        let inputs = vec![n, r];
        system.add_transition(Transition {
            source: Pc::INIT,
            target,
            inputs,
            guard,
            updates,
            calls,
        });
    }
    system
}

#[test]
fn a_call_is_known_by_the_lemmas_of_its_callee_at_its_arguments() {
    let (n, r, zero) = (int("n"), int("r"), Term::int(0));
    let checked = |lemma| check(&twice(7), &Invariant::from_iter([(Pc(2), lemma)]), &budget());
    let proof = checked(r.equals(n.greater(zero).ite(n * 2, zero))).unwrap();
    let assumed = format!("(assert (?lemma2_0 {} r))", n - 1);
    assert!(proof.certificate_trusting(&twice(7), &[]).contains(&assumed));
    for (lemma, broken) in [(r.is_zero(), CONSECUTION), (r.at_least(zero), SAFETY)] {
        let Err(Refusal::Rejected(Flaw::Broken { transition, .. })) = checked(lemma) else {
            panic!("{lemma}")
        };
        assert_eq!(transition, broken);
    }
}
