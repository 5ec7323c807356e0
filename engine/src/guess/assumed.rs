//! What the universal conjuncts of guards suggest.

use super::nest::Nest;
use super::shape::Shape;
use super::transitions::forward;
use crate::induction;
use crate::system::{System, Transition};
use crate::term::{Node, Substitution, Term};

/// The universal conjuncts of a guard, restated after its transition.
pub(super) fn after(system: &System, nest: &Nest, transition: &Transition) -> Vec<Term> {
    let universals = induction::assumptions(transition.guard).into_iter();
    universals.map(|clause| forward(system, transition, &nest.moving, None).apply(clause)).collect()
}

/// A clause without its ranges.
pub(super) fn candidate(clause: Term) -> Term {
    Term::or(clause.disjuncts().into_iter().filter(|case| !case.reads().is_empty()))
}

/// A guard without the cases for sums whose ends are the wrong way round.
fn inhabited(guard: Term) -> Term {
    let usual = |part: Term| match *part.node() {
        Node::Ite(_, sum, zero) if sum.has_summation() && zero == Term::int(0) => Some((part, sum)),
        _ => None,
    };
    let parts = guard.find_all(Term::has_summation).into_iter();
    Substitution::from_iter(parts.filter_map(usual)).apply(guard)
}

/// Ground guards much like that of a failure: one for each ghost that may refute what it says of all
/// cells.
pub(super) fn at_ghosts(shape: &Shape, failure: &Transition) -> Vec<Term> {
    let guard = inhabited(failure.guard);
    let (ground, universals) = (guard.ground_part(), guard.universals());
    let ghosts = shape.ghosts.iter().filter(|&&ghost| shape.knows(failure.source, ghost));
    let at = |&ghost: &Term| {
        let single = universals.iter().filter(|clause| clause.arity() == 1);
        single.map(move |clause| ground & clause.instantiate(&[ghost]))
    };
    ghosts.flat_map(at).chain([ground]).collect()
}
