//! Drops the guards that constant lower bounds imply, such as SeaHorn's `base + i > 0`.
//!
//! The bounds hold in every run, so no run is gained; and an invariant of the system without the
//! guards is one of the system with them.

use super::edge::Edge;
use engine::{Integer, Linear, Node, Pc, System, Term};
use rustc_hash::FxHashMap;

/// The least value of each variable that has one.
type Bounds = FxHashMap<Term, Integer>;

pub(super) fn drop_implied_guards(edges: &mut [Edge], literal: &System) {
    let mut bounds: Vec<Option<Bounds>> = vec![None; literal.locations.len()];
    bounds[Pc::INIT.0] = Some(Bounds::default());
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for edge in edges.iter() {
            let Some(before) = &bounds[edge.source.0] else { continue };
            let before = assume(before.clone(), edge.command.guard);
            let assignments = literal[edge.target].vars.iter().zip(&edge.command.updates);
            let after: Bounds =
                assignments.filter_map(|(&var, &new)| Some((var, least(new, &before)?))).collect();
            changed |= bounds[edge.target.0].is_none();
            // A bound that falls is given up, so that this ends.
            let known = bounds[edge.target.0].get_or_insert_with(|| after.clone());
            let count = known.len();
            known.retain(|var, bound| after.get(var).is_some_and(|new| new >= bound));
            changed |= known.len() < count;
        }
    }
    for edge in edges {
        let Some(bounds) = &bounds[edge.source.0] else { continue };
        let parts = edge.command.guard.conjuncts().into_iter();
        edge.command.guard = Term::and(parts.filter(|&part| !is_implied(part, bounds)));
    }
}

fn is_implied(formula: Term, bounds: &Bounds) -> bool {
    match formula.node() {
        Node::AtMostZero(term) => least(-*term, bounds).is_some_and(|least| least >= 0),
        Node::Or(parts) => parts.iter().any(|&part| is_implied(part, bounds)),
        _ => false,
    }
}

fn assume(mut bounds: Bounds, guard: Term) -> Bounds {
    for conjunct in guard.conjuncts() {
        if let Node::AtMostZero(term) = conjunct.node()
            && let Linear { parts, constant } = term.linear()
            && let [(var, Integer::MINUS_ONE)] = parts[..]
        {
            bounds.entry(var).and_modify(|old| *old = constant.max(*old)).or_insert(constant);
        }
    }
    bounds
}

fn least(term: Term, bounds: &Bounds) -> Option<Integer> {
    match term.node() {
        Node::Int(value) => Some(*value),
        Node::Sum(sum) => sum.parts.iter().try_fold(sum.constant, |sum, &(atom, factor)| {
            Some(sum + least(atom, bounds).filter(|_| factor > 0)? * factor)
        }),
        // Looking one conditional deep keeps this linear in the size of the term.
        &Node::Ite(_, a, b) if ![a, b].into_iter().any(is_conditional) => {
            Some(least(a, bounds)?.min(least(b, bounds)?))
        }
        _ => bounds.get(&term).copied(),
    }
}

fn is_conditional(term: Term) -> bool {
    term.linear().parts.iter().any(|part| matches!(part.0.node(), Node::Ite(..)))
}
