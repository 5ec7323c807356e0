//! What a program says about its scalars and its cells: the raw material of guesses.
//!
//! A candidate is a formula about the cells at bound variables, such as `a[v0] <= a[best]`. Where
//! it holds is for `regions` to find.

use super::nest::Nest;
use super::roles::is_type_range;
use super::shape::Shape;
use super::transitions::{addends, any_cell, forward, stores, terms};
use super::tuning::{MAX_ARITY, MAX_TERM_SIZE, SMALL_TYPE_LIMITS};
use super::{assumed, distinct};
use crate::system::{Pc, System, Transition};
use crate::term::{Integer, Node, Sort, Substitution, Term};

/// The comparisons in a transition, before it and restated after it.
pub(super) fn comparisons(system: &System, nest: &Nest, transition: &Transition) -> Vec<Term> {
    let is_comparison = |term: Term| {
        matches!(term.node(), Node::AtMostZero(_) | Node::IsZero(_))
            && term.is_ground()
            && !term.has_cell()
    };
    let found = terms(transition).flat_map(|term| term.find_all(is_comparison));
    let found: Vec<_> = found
        .filter(|&atom| {
            atom.size() <= MAX_TERM_SIZE && (!is_type_range(atom) || atom.reads().is_empty())
        })
        .collect();
    let mut after = forward(system, transition, &nest.moving, None);
    distinct(found.iter().copied().chain(found.iter().map(|&atom| after.apply(atom))))
}

/// The candidates that one transition suggests.
pub(super) fn of_transition(shape: &Shape, nest: &Nest, transition: &Transition) -> Vec<Term> {
    let system = shape.system;
    let mut tests = comparisons(system, nest, transition);
    let whole = transition.guard.ground_part().conjuncts().into_iter();
    let whole = whole.filter(|test| test.size() <= MAX_TERM_SIZE);
    tests.extend(whole.filter(|test| !test.is_literal() && transition.target != Pc::BAD));
    let mut after = forward(system, transition, &nest.moving, None);
    let (mut definitions, mut assigned) = (Vec::new(), Vec::new());
    // A ghost array stands for nothing but where a cell came from.
    let is_inert = |&(cell, value): &(Term, Term)| {
        shape.has_ghost_array(cell) && transition.inputs.iter().all(|&input| !value.contains(input))
    };
    for (cell, value) in stores(system, transition).into_iter().filter(|store| !is_inert(store)) {
        let mut cases = vec![cell.equals(value)];
        if let &Node::Ite(test, a, b) = value.node() {
            let case = |(test, value): (Term, Term)| {
                [cell.equals(value), test.implies(cell.equals(value))]
            };
            cases.extend([(test, a), (!test, b)].into_iter().flat_map(case));
            cases.push(cell.equals(a) | cell.equals(b));
        }
        if !nest.pcs.contains(&transition.target) {
            cases.extend(cases.clone().into_iter().map(|case| after.apply(case)));
        }
        let (simple, others): (Vec<_>, Vec<_>) = cases.into_iter().partition(|case| {
            case.is_literal()
                && case.reads().len() <= 2
                && case.find_all(|part| part.sort() == Sort::Bool).len() == 1
        });
        // What a conditional swap leaves in a cell says no more than its condition.
        let array = cell.as_read().map(|read| read.0);
        let own =
            value.reads().into_iter().filter(|read| read.as_read().map(|read| read.0) == array);
        let is_swap = value.contains(cell) && own.count() > 1;
        definitions.extend(others.into_iter().filter(|_| !is_swap));
        // What is known of a value that is stored is then known of its cell.
        let stored =
            value.find_all(|part| transition.inputs.contains(&part) || part.as_read().is_some());
        for source in stored.into_iter().filter(|&part| part.sort() == Sort::Int && part != cell) {
            let mut branches = [value].into_iter().chain(branches(value));
            if let Some(solution) = branches.find_map(|branch| (cell - branch).solve_for(source)) {
                let known = tests.iter().filter(|test| test.contains(source)).take(8);
                tests.extend(known.map(|test| test.replace(source, solution)).collect::<Vec<_>>());
            }
        }
        assigned.extend(simple);
    }
    let general = |candidate: Term| abstractions(candidate, nest, &transition.inputs);
    let varied = |test: Term| {
        general(test).into_iter().chain(cell_abstractions(test, nest)).flat_map(variants)
    };
    // That a cell differs from some value is true by chance on most samples.
    let is_likely = |candidate: &Term| !matches!(candidate.node(), Node::Not(_));
    let assigned = assigned.into_iter().flat_map(varied).filter(is_likely);
    let tests = tests.into_iter().flat_map(varied);
    let stated =
        assumed::after(system, nest, transition).into_iter().chain(transition.guard.universals());
    let stated = stated
        .map(assumed::candidate)
        .filter(|candidate| candidate.size() <= MAX_TERM_SIZE)
        .flat_map(variants);
    distinct(stated.chain(definitions.into_iter().flat_map(general)).chain(tests).chain(assigned))
}

fn branches(value: Term) -> Vec<Term> {
    if let &Node::Ite(_, a, b) = value.node() { vec![a, b] } else { Vec::new() }
}

/// That `var` lies between the constants which a conditional `value` can come to.
pub fn clamps(var: Term, value: Term) -> Vec<Term> {
    let outcomes = branches(value).into_iter().flat_map(|own| [vec![own], branches(own)].concat());
    let constants: Vec<_> = outcomes.filter_map(Term::as_int).collect();
    let least = constants.iter().min().map(|&least| var.at_least(Term::int(least)));
    let most = constants.iter().max().map(|&most| var.at_most(Term::int(most)));
    least.into_iter().chain(most).collect()
}

/// A comparison turned every way: strongest first.
pub(super) fn variants(candidate: Term) -> Vec<Term> {
    let atom = if let Node::Not(atom) = candidate.node() { *atom } else { candidate };
    let is_product = |part: Term| matches!(part.node(), Node::Product(_));
    match *atom.node() {
        // The solver is slow to refute inequalities between polynomials.
        _ if !atom.find_all(is_product).is_empty() => vec![candidate],
        Node::AtMostZero(d)
            if SMALL_TYPE_LIMITS.iter().any(|&most| d.linear().constant == -most) =>
        {
            vec![candidate]
        }
        Node::IsZero(d) => vec![
            atom,
            (d + 1).at_most_zero(),
            !d.at_most_zero(),
            d.at_most_zero(),
            (-d).at_most_zero(),
            !atom,
        ],
        Node::AtMostZero(d) if d.linear().parts.len() > 1 => {
            let d = if d.linear().constant == 1 { d - 1 } else { d };
            vec![(d + 1).at_most_zero(), !d.at_most_zero(), d.at_most_zero(), (-d).at_most_zero()]
        }
        Node::AtMostZero(d) => vec![
            (d + 1).at_most_zero(),
            !(d - 1).at_most_zero(),
            atom,
            !atom,
            (d - 1).at_most_zero(),
            (-d).at_most_zero(),
        ],
        _ => vec![candidate],
    }
}

/// Where `candidate` holds whatever its cells hold, and so is no evidence of anything.
pub(super) fn vacuous(candidate: Term) -> Term {
    let mut cases: Vec<_> =
        candidate.disjuncts().into_iter().filter(|part| part.reads().is_empty()).collect();
    let reads: Vec<_> = candidate.reads().into_iter().filter_map(Term::as_read).collect();
    if let [(a, here), (b, there)] = &reads[..]
        && a == b
    {
        cases.push(Term::and(here.iter().zip(there).map(|(&i, &j)| i.equals(j))));
    }
    Term::or(cases)
}

/// One form for all the candidates that differ only by a constant shift of their variable.
pub(super) fn unshifted(candidate: Term) -> Term {
    let k = Term::bound(0);
    let indices = candidate.reads().into_iter().filter_map(Term::as_read).flat_map(|read| read.1);
    let shifts = indices
        .map(Term::linear)
        .filter(|index| index.coefficient(k) == 1)
        .map(|index| index.constant);
    candidate.replace(k, k - shifts.max().unwrap_or(Integer::ZERO))
}

/// The variables in the indices of `term`, outermost dimension first.
pub(super) fn index_vars(term: Term) -> Vec<Term> {
    let mut reads: Vec<_> = term.reads().into_iter().filter_map(Term::as_read).collect();
    reads.sort_by_key(|(array, at)| (std::cmp::Reverse(at.len()), *array));
    distinct(reads.into_iter().flat_map(|read| read.1).flat_map(addends))
}

/// `term` with fresh bound variables for `vars`.
pub(super) fn bind(term: Term, vars: &[Term]) -> Term {
    let fresh = (term.arity() as u32..).map(Term::bound);
    Substitution::from_iter(vars.iter().copied().zip(fresh)).apply(term)
}

/// The ways of reading `candidate`, which is about the cells of one turn, as about those of any
/// turn.
pub(super) fn abstractions(candidate: Term, nest: &Nest, inputs: &[Term]) -> Vec<Term> {
    if !candidate.is_ground() {
        return vec![candidate];
    }
    let mut found = Vec::new();
    for var in
        index_vars(candidate).into_iter().filter(|v| nest.moving.contains(v) || inputs.contains(v))
    {
        let counter = nest.counter_of(var);
        let aligned = counter.map_or(candidate, |counter| nest.lockstep(counter).apply(candidate));
        let mut all = index_vars(aligned);
        all.retain(|v| {
            inputs.contains(v) || nest.counter_of(*v).is_some_and(|c| c.steady_on.is_some())
        });
        found.extend([bind(aligned, &all), bind(aligned, &[var])]);
        if let Some((step, start)) =
            counter.filter(|c| c.step.abs() > 1).and_then(|c| Some((c.step, c.start?)))
        {
            found.push(bind(
                (var - start).rem_euclid(Term::int(step)).is_zero().implies(aligned),
                &[var],
            ));
        }
    }
    found.retain(|&candidate| {
        (1..=MAX_ARITY).contains(&candidate.arity()) && has_plain_indices(candidate)
    });
    distinct(found.into_iter().flat_map(centred))
}

/// False for the likes of `a[(k + hi) / 2]`, whose instances lead to ever new indices.
fn has_plain_indices(candidate: Term) -> bool {
    let indices = candidate.reads().into_iter().filter_map(Term::as_read).flat_map(|read| read.1);
    let mut atoms = indices.flat_map(|index| index.linear().parts).map(|part| part.0);
    atoms.all(|atom| {
        atom.is_ground()
            || !matches!(atom.node(), Node::Div(..) | Node::Ite(..))
            || atom.vars().len() == 1
    })
}

/// One cell alone may stand for any: `a[0] == x`, or `a[i + j] < x`.
pub(super) fn cell_abstractions(candidate: Term, nest: &Nest) -> impl Iterator<Item = Term> {
    let general = move |read: Term| {
        let (array, at) = read.as_read()?;
        let is_simple =
            at.iter().all(|&index| index.as_int().is_some() || addends(index).len() == 1);
        let moving = index_vars(read).into_iter().filter(|var| nest.moving.contains(var)).count();
        (is_simple || at.len() == 1 && moving > 1).then(|| candidate.replace(read, any_cell(array)))
    };
    candidate
        .reads()
        .into_iter()
        .take(3)
        .filter_map(general)
        .filter(|candidate| !candidate.is_ground())
}

/// Shifts or mirrors a candidate's one variable, so that it is an index by itself.
fn centred(candidate: Term) -> Vec<Term> {
    let k = Term::bound(0);
    let mut indices: Vec<_> =
        candidate.reads().into_iter().filter_map(|read| read.as_read()?.1.pop()).collect();
    indices.sort_unstable();
    let unit =
        indices.iter().map(|index| index.split(k)).find(|(coefficient, _)| coefficient.abs() == 1);
    match unit.filter(|_| candidate.arity() == 1 && !indices.contains(&k)) {
        Some((Integer::ONE, offset)) if offset.as_int().is_some() => {
            vec![candidate.replace(k, k - offset)]
        }
        Some((Integer::MINUS_ONE, offset)) => vec![candidate, candidate.replace(k, offset - k)],
        _ => vec![candidate],
    }
}

/// Candidates that the program does not spell out: a cell against a scalar, its index or another
/// cell.
pub(super) fn templates(shape: &Shape, pc: Pc, known: &[Term]) -> Vec<Term> {
    let reads = distinct(known.iter().flat_map(|candidate| candidate.reads()));
    let (fixed, cells): (Vec<_>, Vec<_>) =
        reads.into_iter().filter(|r| r.sort() == Sort::Int).partition(|r| r.is_ground());
    let simple = |cell: &Term| {
        cell.as_read().is_some_and(|(array, _)| any_cell(array).arity() == cell.arity())
    };
    let cells: Vec<_> = cells
        .into_iter()
        .filter(simple)
        .filter(|&cell| !shape.has_ghost_array(cell))
        .take(8)
        .collect();
    let mut found = Vec::new();
    for (place, &cell) in cells.iter().enumerate() {
        let at_positions =
            shape.scalars(pc).filter(|var| shape.positions.contains(var) && cell.arity() == 1);
        let mates = cells[..place].iter().copied().filter(|mate| mate.arity() == cell.arity());
        let others =
            [Term::int(0), Term::bound(0)].into_iter().chain(shape.scalars(pc)).chain(mates);
        let others = others
            .chain(fixed.iter().copied())
            .chain(at_positions.map(|var| cell.instantiate(&[var])));
        found.extend(others.flat_map(|other| variants(cell.equals(other)).into_iter().take(5)));
    }
    distinct(found)
}

/// Whether the cells in `candidate` decide between two indices, as between the children in a heap.
/// That is a step of one turn, and no property of a range.
pub(super) fn is_about_a_choice(candidate: Term) -> bool {
    let is_choice = |part: Term| match *part.node() {
        Node::Ite(test, a, b) if part.sort() == Sort::Int && !test.reads().is_empty() => [a, b]
            .iter()
            .all(|side| side.reads().is_empty() && side.linear().parts.iter().any(|own| own.1 > 1)),
        _ => false,
    };
    !candidate.find_all(is_choice).is_empty()
}
