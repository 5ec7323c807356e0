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
        for case in cases(transition.guard.ground_part()).into_iter().map(Term::and) {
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
        transition.guard = Term::or(possible) & Term::and(transition.guard.universals());
    }
    Ok(system)
}

/// A few conjunctions whose disjunction is `guard`.
pub(super) fn cases(guard: Term) -> Vec<Vec<Term>> {
    let (mut open, mut done) = (vec![guard.conjuncts()], Vec::new());
    while let Some(mut case) = open.pop() {
        let room = MAX_CASES.saturating_sub(open.len() + done.len());
        let split = |(place, &test): (usize, &Term)| {
            Some((place, alternatives(test).filter(|parts| parts.len() <= room)?))
        };
        match case.iter().enumerate().find_map(split) {
            Some((place, parts)) => {
                case.remove(place);
                open.extend(parts.into_iter().map(|part| [case.clone(), part].concat()));
            }
            None => done.push(case),
        }
    }
    done
}

/// `test` as a disjunction of conjunctions of smaller formulas, unless it is a literal.
fn alternatives(test: Term) -> Option<Vec<Vec<Term>>> {
    let (inner, sign): (Term, fn(Term) -> Term) = match *test.node() {
        Node::Not(inner) => (inner, |part| !part),
        _ => (test, |part| part),
    };
    let each =
        |parts: &[Term]| parts.iter().map(|&part| sign(part).conjuncts()).collect::<Vec<_>>();
    match (inner.node(), inner == test) {
        (Node::Or(parts), true) | (Node::And(parts), false) => Some(each(parts)),
        (Node::And(parts), true) | (Node::Or(parts), false) => Some(vec![each(parts).concat()]),
        (&Node::Ite(test, a, b), _) => {
            Some(vec![(test & sign(a)).conjuncts(), (!test & sign(b)).conjuncts()])
        }
        _ => None,
    }
}
