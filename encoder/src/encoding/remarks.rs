//! What an invariant comes to in words, where its clauses do not make that plain.

use engine::{Node, Pc, System, Term};

use super::Encoding;
use crate::translate::reachable;

impl Encoding {
    /// A loop that writes an array, and keeps the count of a value that may be any, permutes it.
    pub(super) fn remark(&self, pc: Pc, lemmas: &[Term]) -> Option<String> {
        let (array, has_hole) = lemmas.iter().find_map(|&own| permuted(&self.system, pc, own))?;
        let aside = if has_hole { ", with the value that is held aside put back," } else { "" };
        Some(format!("`{}`{aside} is a permutation of its old contents", self.describe(pc, array)))
    }
}

/// The array of which `lemma` says so, and whether another value is counted in place of a cell.
fn permuted(system: &System, pc: Pc, lemma: Term) -> Option<(Term, bool)> {
    let Node::IsZero(side) = lemma.node() else { return None };
    let later = reachable(system, vec![pc]);
    let is_around = |head: Pc| later.contains(&head) && reachable(system, vec![head]).contains(&pc);
    let turns = system.transitions.iter().filter(|t| is_around(t.source) && is_around(t.target));
    let assignments = turns.flat_map(|turn| system[turn.target].vars.iter().zip(&turn.updates));
    let moving: Vec<_> = assignments.filter(|own| own.0 != own.1).map(|own| *own.0).collect();
    let moves = |term: Term| term.vars().iter().any(|var| moving.contains(var));
    let mut changing = side.linear().parts;
    changing.retain(|part| moves(part.0));
    let (counts, singles): (Vec<_>, Vec<_>) = changing.iter().partition(|p| p.0.has_summation());
    let [&(count, _)] = counts[..] else { return None };
    let &Node::Summation(summand, end) = count.node() else { return None };
    let &Node::Ite(test, ..) = summand.node() else { return None };
    let (Node::IsZero(difference), &[cell]) = (test.node(), &test.reads()[..]) else { return None };
    let (array, value) = (cell.as_read()?.0, difference.solve_for(cell)?);
    let is_hole = |hole: &(Term, _), held: &(Term, _)| {
        let is_test = |part: Term| matches!(part.node(), Node::Ite(..)) && part.contains(value);
        is_test(hole.0) && is_test(held.0) && hole.0.contains(array) && !held.0.contains(array)
    };
    let is_whole = match singles[..] {
        [] => true,
        [a, b] => is_hole(a, b) || is_hole(b, a),
        _ => false,
    };
    let is_kept = is_whole && !moves(end) && !moves(value) && is_arbitrary(system, value);
    is_kept.then_some((array, !singles.is_empty()))
}

/// Whether `value` is an input on which no array depends, nor the way to a loop.
fn is_arbitrary(system: &System, value: Term) -> bool {
    let is_free = |test: &Term| match *test.node() {
        Node::AtMostZero(side) if side.vars() == [value] => {
            side.linear().constant <= -i128::from(i32::MAX)
        }
        Node::IsZero(side) if side.contains(value) => side.solve_for(value).is_some_and(|other| {
            other.is_var() && system.locations.iter().all(|at| !at.vars.contains(&other))
        }),
        _ => !test.contains(value),
    };
    let leaves_free = |step: &engine::Transition| {
        let mut assignments = system[step.target].vars.iter().zip(&step.updates);
        step.guard.conjuncts().iter().all(is_free)
            && assignments.all(|(&var, &update)| match var == value && update != value {
                true => step.inputs.contains(&update) && is_arbitrary(system, update),
                false => !var.sort().is_array() || !update.contains(value),
            })
    };
    let mut steps = system.transitions.iter().filter(|step| step.target != Pc::BAD);
    value.is_var() && (!value.is_ground() || steps.all(leaves_free))
}
