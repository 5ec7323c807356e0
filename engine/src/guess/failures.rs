//! The ways in which a system can fail, each as a plain conjunction.

use super::tuning::{CASE_PATIENCE, MAX_CASES};
use crate::budget::{Budget, Stopped};
use crate::solver::{Answer, Solver};
use crate::system::{Pc, System};
use crate::term::{Node, Term};

/// `system` without the failures that contradict themselves, such as `x % 10 > 9`. What would rule
/// those out is no use as a guess. The transitions keep their places.
pub(super) fn without_impossible(system: &System, budget: &Budget) -> Result<System, Stopped> {
    let mut system = system.clone();
    let mut solver = None;
    for transition in
        system.transitions.iter_mut().filter(|transition| transition.target == Pc::BAD)
    {
        let mut possible = Vec::new();
        for case in cases(transition.guard).into_iter().map(Term::and) {
            let literals = case.conjuncts();
            let clashes =
                literals.iter().any(|&a| literals.iter().any(|&b| super::subsume::subsumes(a, !b)));
            let divides = !case
                .find_all(|part| matches!(part.node(), Node::Div(..) | Node::Mod(..)))
                .is_empty();
            let fresh = || Solver::new(budget).with_patience(CASE_PATIENCE);
            if !(clashes
                || divides && solver.get_or_insert_with(fresh).check(&[case])? == Answer::Unsat)
            {
                possible.push(case);
            }
        }
        transition.guard = Term::or(possible);
    }
    Ok(system)
}

/// A few conjunctions whose disjunction is `guard`.
pub(super) fn cases(guard: Term) -> Vec<Vec<Term>> {
    let (mut open, mut done) = (vec![guard.conjuncts()], Vec::new());
    let alternatives = |test: Term| match *test.node() {
        Node::Not(inner) if matches!(inner.node(), Node::And(_) | Node::Or(_)) => {
            match inner.node() {
                Node::And(parts) => parts.iter().map(|&part| !part).collect(),
                _ => vec![Term::and(inner.disjuncts().into_iter().map(|part| !part))],
            }
        }
        Node::Ite(test, a, b) => vec![test & a, !test & b],
        _ => test.disjuncts(),
    };
    while let Some(mut case) = open.pop() {
        let fits = |test: Term| {
            !test.is_literal() && open.len() + done.len() + alternatives(test).len() <= MAX_CASES
        };
        match case.iter().position(|&test| fits(test)) {
            Some(place) => {
                let split = alternatives(case.remove(place));
                open.extend(
                    split.into_iter().map(|part| [case.clone(), part.conjuncts()].concat()),
                );
            }
            None => done.push(case),
        }
    }
    done
}
