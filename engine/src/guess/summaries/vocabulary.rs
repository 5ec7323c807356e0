//! What the system itself says, restated at each location that it can be carried to.
//!
//! A transition has several ends: its premises and its target. What can be said at one of them is
//! put into the variables of the others. So a caller's goal arrives at the exit of the callee.

use crate::budget::{Budget, Stopped};
use crate::cube;
use crate::guess::transitions::{addends, forward};
use crate::system::{Call, Pc, System, Transition};
use crate::term::{Node, Sort, Substitution, Term};
use std::collections::BTreeSet;

/// How many transitions a formula is carried across.
const HOPS: usize = 3;
/// The most comparisons at a location, the most formulas about a cell, and the largest of either.
const MOST_COMPARISONS: usize = 32;
const MOST_ABOUT_CELLS: usize = 24;
const LARGEST_FORMULA: usize = 40;
/// The most comparisons at a callee that are generalised.
const MOST_GENERALISED: usize = 10;

pub(super) struct Vocabulary {
    /// For each location, atoms over its variables. Those nearest to a failure come first.
    pub(super) comparisons: Vec<Vec<Term>>,
    pub(super) generalised: Vec<Vec<Term>>,
    /// For each location, the indices that its transitions read or write.
    pub(super) indices: Vec<Vec<Term>>,
    /// For each location, formulas about the cells at the index `v0`.
    pub(super) about_cells: Vec<Vec<Term>>,
    /// The integers that are indices, or are computed from or compared with one.
    pub(super) positions: BTreeSet<Term>,
    /// Whether some index is a sum of variables, as one from a pointer into an array is.
    pub(super) has_offsets: bool,
    /// The arrays that are read, if any cell is compared with another.
    pub(super) ordered: BTreeSet<Term>,
}

impl Vocabulary {
    pub(super) fn of(system: &System, budget: &Budget) -> Result<Vocabulary, Stopped> {
        let comparisons = carried(system, atoms, last_stores, MOST_COMPARISONS, budget)?;
        let about_cells =
            carried(system, about_cells, |_, _, _| Vec::new(), MOST_ABOUT_CELLS, budget)?;
        let all = || system.transitions.iter().flat_map(terms);
        let has_offsets =
            system.transitions.iter().flat_map(indices).any(|index| addends(index).len() > 1);
        let has_order =
            system.transitions.iter().flat_map(atoms).any(|atom| atom.reads().len() > 1);
        let reads = all().flat_map(Term::reads).filter(|_| has_order);
        let ordered = reads.filter_map(|read| Some(read.as_read()?.0)).collect();
        let indices_at = |pc: Pc| {
            let is_known =
                |index: &Term| index.vars().iter().all(|var| system[pc].vars.contains(var));
            crate::guess::distinct(
                system.outgoing(pc).flat_map(|step| indices(step.1)).filter(is_known),
            )
        };
        Ok(Vocabulary {
            generalised: generalised(system, &comparisons),
            comparisons,
            indices: system.pcs().map(indices_at).collect(),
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

/// For each location, the `most` first of the formulas that `own` finds in the transitions,
/// or `after` in the values that they give to its variables.
fn carried(
    system: &System,
    own: fn(&Transition) -> Vec<Term>,
    after: fn(&[Term], &[Term], &mut Substitution) -> Vec<Term>,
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
                restated.extend(
                    after(vars, &step.updates, &mut restate).into_iter().filter(|_| hop == 0),
                );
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

/// That the cell which was last written to each array has that value.
fn last_stores(vars: &[Term], values: &[Term], restate: &mut Substitution) -> Vec<Term> {
    let stored = |(var, value): (&Term, &Term)| match *value.node() {
        Node::Store(_, at, new) if new.sort() == Sort::Int => {
            Some(var.select(restate.apply(at)).equals(restate.apply(new)))
        }
        _ => None,
    };
    vars.iter().zip(values).filter_map(stored).collect()
}

/// What is said of a callee for which some call or base case has a number, as it might be for other
/// values of that variable: with one more variable moved by as much, either way.
fn generalised(system: &System, comparisons: &[Vec<Term>]) -> Vec<Vec<Term>> {
    let mut found = vec![Vec::new(); system.locations.len()];
    let callees: BTreeSet<_> =
        system.transitions.iter().flat_map(|t| &t.calls).map(|c| c.callee).collect();
    let all = system.transitions.iter().flat_map(|transition| ends(system, transition));
    for Call { callee, arguments } in all.filter(|end| callees.contains(&end.callee)) {
        let numbers =
            system[callee].vars.iter().zip(arguments).filter(|own| own.1.as_int().is_some());
        for shift in numbers.map(|(&var, number)| var - number) {
            for &atom in comparisons[callee.0].iter().take(MOST_GENERALISED) {
                let vars = atom.vars().into_iter().filter(|var| var.sort() == Sort::Int);
                let moved =
                    vars.flat_map(|var| [var + shift, var - shift].map(|to| atom.replace(var, to)));
                found[callee.0].extend(moved);
            }
        }
    }
    let first = |all| crate::guess::distinct(all).into_iter().take(2 * MOST_COMPARISONS).collect();
    found.into_iter().map(first).collect()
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
        tests.insert(
            0,
            Term::and(parts.filter(|part| {
                part.find_all(is_atom).into_iter().all(|atom| !cube::is_scalar(atom))
            })),
        );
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

fn indices(transition: &Transition) -> Vec<Term> {
    let mut found = Vec::new();
    for term in terms(transition) {
        term.walk(|part| {
            if let Node::Select(_, index) | Node::Store(_, index, _) = *part.node() {
                found.push(index);
            }
            true
        });
    }
    found
}

fn positions(system: &System) -> BTreeSet<Term> {
    let (mut positions, mut related) = (BTreeSet::new(), Vec::new());
    for transition in &system.transitions {
        positions.extend(indices(transition).into_iter().flat_map(addends));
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
