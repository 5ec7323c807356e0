//! What the system itself says, restated at each location that it can be carried to.
//!
//! A transition has several ends: its premises and its target. What can be said at one of them is
//! put into the variables of the others. So a caller's goal arrives at the exit of the callee.

use crate::budget::{Budget, Stopped};
use crate::cube;
use crate::guess::transitions::{addends, forward};
use crate::system::{Call, Pc, System, Transition};
use crate::term::{Node, Sort, Term};
use std::collections::BTreeSet;

/// How many transitions a formula is carried across.
const HOPS: usize = 3;
/// The most comparisons at a location, the most formulas about a cell, and the largest of either.
const MOST_COMPARISONS: usize = 32;
const MOST_ABOUT_CELLS: usize = 24;
const LARGEST_FORMULA: usize = 40;

pub(super) struct Vocabulary {
    /// For each location, atoms over its variables. Those nearest to a failure come first.
    pub(super) comparisons: Vec<Vec<Term>>,
    /// For each location, formulas about the cells at the index `v0`.
    pub(super) about_cells: Vec<Vec<Term>>,
    /// The integers that are indices, or are computed from or compared with one.
    pub(super) positions: BTreeSet<Term>,
    /// Whether some index is a sum of variables, as one from a pointer into an array is.
    pub(super) has_offsets: bool,
    /// The arrays that have a cell compared with another.
    pub(super) ordered: BTreeSet<Term>,
}

impl Vocabulary {
    pub(super) fn of(system: &System, budget: &Budget) -> Result<Vocabulary, Stopped> {
        let comparisons = carried(system, atoms, MOST_COMPARISONS, budget)?;
        let about_cells = carried(system, about_cells, MOST_ABOUT_CELLS, budget)?;
        let all = || system.transitions.iter().flat_map(terms);
        let has_offsets = all().flat_map(cube::indices).any(|index| addends(index).len() > 1);
        let compared = system.transitions.iter().flat_map(atoms).map(Term::reads);
        let compared = compared.filter(|reads| reads.len() > 1).flatten();
        let ordered = compared.filter_map(|read| Some(read.as_read()?.0)).collect();
        Ok(Vocabulary {
            comparisons,
            about_cells,
            positions: positions(system),
            has_offsets,
            ordered,
        })
    }
}

fn ends(system: &System, transition: &Transition) -> Vec<Call> {
    let mut ends = system.premises(transition);
    let Transition { target, updates, .. } = transition;
    ends.extend((*target != Pc::BAD).then(|| Call { callee: *target, arguments: updates.clone() }));
    ends
}

/// The guard, the updates and the arguments of the calls.
fn terms(transition: &Transition) -> impl Iterator<Item = Term> {
    let arguments = transition.calls.iter().flat_map(|call| &call.arguments);
    [&transition.guard].into_iter().chain(&transition.updates).chain(arguments).copied()
}

/// For each location, the `most` first of the formulas that `own` finds in the transitions.
fn carried(
    system: &System,
    own: fn(&Transition) -> Vec<Term>,
    most: usize,
    budget: &Budget,
) -> Result<Vec<Vec<Term>>, Stopped> {
    let mut found = vec![Vec::new(); system.locations.len()];
    let mut transitions: Vec<_> = system.transitions.iter().collect();
    transitions.sort_by_key(|transition| transition.target != Pc::BAD);
    for hop in 0..HOPS {
        let before = found.clone();
        for &transition in &transitions {
            let ends = ends(system, transition);
            let mut formulas = if hop == 0 { own(transition) } else { Vec::new() };
            for end in &ends {
                let mut binding = system.binding(end);
                formulas.extend(before[end.callee.0].iter().map(|&formula| binding.apply(formula)));
            }
            budget.spend((formulas.len() * ends.len()) as u64)?;
            for Call { callee, arguments } in ends {
                let step = Transition { target: callee, updates: arguments, ..transition.clone() };
                let mut restate = forward(system, &step, &BTreeSet::new(), None);
                let (vars, known) = (&system[callee].vars, &mut found[callee.0]);
                let mut restated: Vec<_> = formulas.iter().map(|&own| restate.apply(own)).collect();
                if transition.target == Pc::BAD && hop == 0 && callee != transition.source {
                    restated.extend(generalised(&restated, vars, &step.updates));
                }
                for formula in restated {
                    if known.len() < most
                        && formula.as_bool().is_none()
                        && formula.size() <= LARGEST_FORMULA
                        && formula.vars().iter().all(|var| !var.is_ground() || vars.contains(var))
                        && (formula.is_ground() || formula.find_all(is_conditional).is_empty())
                        && !known.contains(&formula)
                        && !(formula.is_ground() && known.contains(&!formula))
                    {
                        known.push(formula);
                    }
                }
            }
        }
    }
    Ok(found)
}

/// The goals at a callee that gets a number for some variable, as they might be for other values:
/// with one more variable moved by as much, either way.
fn generalised(goals: &[Term], vars: &[Term], arguments: &[Term]) -> Vec<Term> {
    let numbers = vars.iter().zip(arguments).filter(|pair| pair.1.as_int().is_some());
    let mut found = Vec::new();
    for shift in numbers.map(|(&var, &number)| var - number) {
        for &goal in goals.iter().filter(|goal| goal.is_ground()) {
            for var in goal.vars().into_iter().filter(|var| var.sort() == Sort::Int) {
                found.extend([var + shift, var - shift].map(|moved| goal.replace(var, moved)));
            }
        }
    }
    found.truncate(MOST_COMPARISONS / 2);
    found
}

/// As a read is that was carried across a write.
fn is_conditional(term: Term) -> bool {
    matches!(term.node(), Node::Ite(..)) && !term.is_ground() && term.sort() == Sort::Int
}

fn is_atom(term: Term) -> bool {
    matches!(term.node(), Node::AtMostZero(_) | Node::IsZero(_)) && term.is_plain()
}

fn atoms(transition: &Transition) -> Vec<Term> {
    terms(transition).flat_map(|term| term.find_all(is_atom)).collect()
}

/// Each test of cells and its negation, with `v0` for one of the variables in its indices.
fn about_cells(transition: &Transition) -> Vec<Term> {
    let mut tests = atoms(transition);
    if transition.target == Pc::BAD {
        let parts = transition.guard.ground_part().conjuncts().into_iter();
        tests.insert(0, Term::and(parts.filter(|part| !part.reads().is_empty())));
    }
    let mut found = Vec::new();
    for test in tests {
        for var in cube::indices(test).into_iter().flat_map(addends) {
            let moved = test.replace(var, Term::bound(0));
            found.extend([!moved, moved]);
        }
    }
    found
}

fn positions(system: &System) -> BTreeSet<Term> {
    let (mut positions, mut related) = (BTreeSet::new(), Vec::new());
    for transition in &system.transitions {
        positions.extend(terms(transition).flat_map(cube::indices).flat_map(addends));
        for write in terms(transition).flat_map(|t| t.find_all(|part| part.sort().is_array())) {
            if let Node::Store(_, index, _) = *write.node() {
                positions.extend(addends(index));
            }
        }
        let sides = atoms(transition).into_iter().filter(|&atom| cube::is_scalar(atom));
        related.extend(sides.map(Term::vars));
        for Call { callee, arguments } in ends(system, transition) {
            let pairs = system[callee].vars.iter().zip(arguments);
            let integers = pairs.filter(|pair| pair.0.sort() == Sort::Int);
            related.extend(integers.map(|(&var, value)| [vec![var], addends(value)].concat()));
        }
    }
    while let Some(place) = related.iter().position(|all| all.iter().any(|v| positions.contains(v)))
    {
        positions.extend(related.swap_remove(place));
    }
    positions
}
