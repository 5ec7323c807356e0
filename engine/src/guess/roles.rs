//! What a system uses its variables and constants for.

use super::nest::Nest;
use super::transitions::{addends, assignments, stores, terms};
use crate::system::{Pc, System, Transition};
use crate::term::{Node, Sort, Term};
use crate::universal;
use std::collections::BTreeSet;

/// The variables in each index of each read and store.
fn indices(system: &System) -> Vec<Vec<Term>> {
    let mut found = Vec::new();
    for term in system.transitions.iter().flat_map(terms) {
        term.walk(|part| {
            if let Node::Select(_, at) | Node::Store(_, at, _) = part.node() {
                found.push(addends(*at));
            }
            true
        });
    }
    found
}

/// The integers and arrays that bear on no guard. They are there for lemmas to use as indices.
pub(super) fn ghosts(system: &System) -> BTreeSet<Term> {
    let guards = system.transitions.iter().flat_map(|transition| transition.guard.vars());
    let used = with_sources(system, guards.collect(), Term::vars);
    let vars = system.locations.iter().flat_map(|location| &location.vars).copied();
    vars.filter(|var| var.sort() != Sort::Bool && !used.contains(var)).collect()
}

/// `found`, and the `parts` of whatever is assigned to one of them.
fn with_sources(
    system: &System,
    mut found: BTreeSet<Term>,
    parts: fn(Term) -> Vec<Term>,
) -> BTreeSet<Term> {
    loop {
        let known = found.len();
        for (var, update) in system.transitions.iter().rev().flat_map(|t| assignments(system, t)) {
            if var != update && found.contains(&var) {
                found.extend(parts(update));
            }
        }
        if found.len() == known {
            return found;
        }
    }
}

pub(super) fn positions(system: &System, nests: &[Nest]) -> BTreeSet<Term> {
    let mut found: BTreeSet<_> = indices(system).into_iter().flatten().collect();
    for counter in nests.iter().flat_map(|nest| &nest.counters).filter(|c| !c.limits.is_empty()) {
        found.extend(counter.limits.iter().chain([&counter.var]).flat_map(|&limit| addends(limit)));
    }
    let assumed = system.transitions.iter().flat_map(|transition| transition.guard.universals());
    found.extend(assumed.flat_map(universal::ends).flat_map(addends));
    found.retain(|var| var.is_ground());
    with_sources(system, found, addends)
}

pub(super) fn bases(system: &System, nests: &[Nest]) -> BTreeSet<Term> {
    let (alone, together): (Vec<_>, Vec<_>) =
        indices(system).into_iter().partition(|vars| vars.len() == 1);
    let counters = nests.iter().flat_map(|nest| &nest.counters);
    let ends = counters
        .flat_map(|counter| counter.limits.iter().chain(&counter.start))
        .flat_map(|end| end.vars());
    let assigned = system.transitions.iter().flat_map(|t| {
        assignments(system, t).filter(|(var, update)| var != update && !t.inputs.contains(update))
    });
    let inputs = system.transitions.iter().flat_map(|t| t.inputs.iter().copied());
    let others: BTreeSet<_> = alone
        .into_iter()
        .flatten()
        .chain(ends)
        .chain(assigned.map(|pair| pair.0))
        .chain(inputs)
        .collect();
    together
        .into_iter()
        .flatten()
        .filter(|&var| var.is_ground() && !others.contains(&var))
        .filter(|&var| nests.iter().all(|nest| !nest.moves(var)))
        .collect()
}

pub(super) fn landmarks(system: &System, positions: &BTreeSet<Term>) -> Vec<i128> {
    let mut found = BTreeSet::new();
    for term in system.transitions.iter().flat_map(terms) {
        term.walk(|part| {
            if let Node::AtMostZero(difference) | Node::IsZero(difference) = part.node()
                && let sum = difference.linear()
                && let Some((atom, sign)) = sum.as_signed_atom()
                && !positions.contains(&atom)
                && !super::tuning::SMALL_TYPE_LIMITS.iter().any(|&limit| sum.constant == -limit)
                && sum.constant.abs() <= super::tuning::LARGEST_LANDMARK
            {
                found.extend((-sum.constant * sign).to_i128());
            }
            true
        });
    }
    found.into_iter().collect()
}

pub(super) fn fixed_cells(system: &System) -> Vec<Term> {
    let reads = system.transitions.iter().flat_map(terms).flat_map(Term::reads);
    let is_fixed = |read: &Term| {
        read.sort() == Sort::Int
            && read.as_read().is_some_and(|(_, at)| at.iter().all(|at| at.as_int().is_some()))
    };
    super::distinct(reads.filter(is_fixed))
}

pub(super) fn ordered(system: &System) -> BTreeSet<Term> {
    let compares = |atom: Term| match atom.node() {
        Node::AtMostZero(difference) => difference.linear().parts.len() > 1,
        Node::IsZero(_) => atom.reads().len() > 1,
        _ => false,
    };
    let atoms = system.transitions.iter().flat_map(terms).flat_map(|term| term.find_all(compares));
    atoms.flat_map(Term::reads).filter_map(|read| Some(read.as_read()?.0)).collect()
}

pub(super) fn flags(system: &System) -> Vec<Term> {
    let mut tests = Vec::new();
    let mut others = BTreeSet::new();
    for (var, update) in system.transitions.iter().flat_map(|t| assignments(system, t)) {
        update.walk(|value| match *value.node() {
            Node::Ite(..) => true,
            _ if value == var || value.sort() != var.sort() => false,
            Node::Int(_) | Node::Bool(_) => {
                tests.push((var, if var.sort() == Sort::Int { var.equals(value) } else { var }));
                false
            }
            _ => {
                others.extend((var.sort() != Sort::Bool).then_some(var));
                false
            }
        });
    }
    super::distinct(tests.into_iter().filter(|test| !others.contains(&test.0)).map(|test| test.1))
}

/// Whether `test` only says that a value fits its type.
pub(super) fn is_type_range(test: Term) -> bool {
    matches!(test.node(), Node::AtMostZero(difference) if difference.linear().constant < -super::tuning::TYPE_LIMIT)
}

/// The arrays that `transition` reads, writes or assumes something of.
pub(super) fn touched(system: &System, transition: &Transition) -> Vec<Term> {
    let is_arbitrary =
        |update: Term| transition.inputs.contains(&update) && !transition.guard.contains(update);
    let changes = assignments(system, transition)
        .filter(|&(var, update)| var != update && !is_arbitrary(update));
    let used = changes.flat_map(|(var, update)| [var, update]).chain([transition.guard]);
    used.flat_map(Term::vars).filter(|var| var.sort().is_array()).collect()
}

/// The arrays whose indices are multiplied or divided by a small constant, each with that constant.
pub(super) fn trees(system: &System) -> Vec<(Term, i128)> {
    let tree = |read: Term| {
        let &Node::Select(array, index) = read.node() else { return None };
        let arity = |part: Term| match *part.node() {
            Node::Div(node, divisor) if node.vars().len() == 1 => divisor.as_int(),
            Node::Sum(ref sum) if sum.parts.len() == 1 => sum.parts[0].1.to_i128(),
            _ => None,
        };
        let mut arities = index.find_all(|_| true).into_iter().filter_map(arity);
        let arity = arities.find(|arity| (2..=super::tuning::MAX_CHILDREN).contains(arity))?;
        (array.is_var() && read.sort() == Sort::Int).then_some((array, arity))
    };
    super::distinct(
        system.transitions.iter().flat_map(terms).flat_map(Term::reads).filter_map(tree),
    )
}

/// The cells that a loop writes in each turn without moving on, unless their indices are constants.
pub(super) fn held_cells(system: &System) -> Vec<(Pc, Term)> {
    let mut found = Vec::new();
    for turn in system.transitions.iter().filter(|step| step.source == step.target) {
        let mut effect = system.effect(turn);
        for (cell, _) in stores(system, turn) {
            let at = cell.as_read().map(|read| read.1).unwrap_or_default();
            let stays = at.iter().all(|&index| index.is_ground() && effect.apply(index) == index);
            let is_fixed = at.iter().all(|index| index.as_int().is_some());
            found.extend((stays && !is_fixed).then_some((turn.source, cell)));
        }
    }
    super::distinct(found)
}
