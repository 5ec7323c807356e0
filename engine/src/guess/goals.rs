//! The assertions, carried backwards through the loops before them.
//!
//! A goal is a rough weakest precondition. It forgets the ranges of its bound variables, which
//! `regions` finds again, and it takes each loop in one stride.

use super::candidates::{abstractions, bind, index_vars};
use super::failures::cases;
use super::nest::{Counter, Nest};
use super::shape::Shape;
use super::transitions::{any_cell, assignments, increment, stores};
use super::tuning::{MAX_GOALS, MAX_SUM_GOAL_SIZE, MAX_TERM_SIZE};
use super::{assumed, distinct};
use crate::system::{Invariant, Pc, System, Transition};
use crate::term::{Node, Sort, Substitution, Term};

/// For each location, formulas that would make the assertions hold from there on.
pub(super) fn goals(shape: &Shape) -> Invariant {
    let system = shape.system;
    let (mut inside, mut on_entry) = (Invariant::default(), Invariant::default());
    for nest in shape.nests.iter().rev() {
        let wanted = |transition: &Transition| match transition.target {
            Pc::BAD => assumed::at_ghosts(shape, transition)
                .into_iter()
                .flat_map(cases)
                .flat_map(|case| assertion(without_type_ranges(case), shape, nest, transition))
                .collect(),
            target => before(&on_entry[target], system, nest, transition),
        };
        let at_exit = select(nest.exits.iter().flat_map(|&id| wanted(&system[id])));
        let strides = at_exit.iter().filter_map(|&goal| whole_loop(goal, system, nest));
        // Bounds on indices are easily guessed afresh wherever they matter.
        let is_about_data = |goal: &Term| {
            goal.vars().iter().any(|var| {
                var.is_ground() && !shape.positions.contains(var) && !shape.bases.contains(var)
            })
        };
        let entering = select(strides.chain(at_exit.iter().copied()).filter(is_about_data));
        let partial =
            at_exit.iter().filter(|goal| is_about_data(goal)).flat_map(|&goal| so_far(goal, nest));
        let all: Vec<_> = entering.iter().chain(&at_exit).copied().chain(select(partial)).collect();
        for &pc in &nest.pcs {
            inside
                .extend(all.iter().filter(|&&goal| shape.knows(pc, goal)).map(|&goal| (pc, goal)));
            on_entry[pc] = entering.iter().copied().filter(|&goal| shape.knows(pc, goal)).collect();
        }
    }
    inside
}

fn select(goals: impl Iterator<Item = Term>) -> Vec<Term> {
    let goals = goals.flat_map(Term::conjuncts).filter(|goal| {
        goal.as_bool().is_none()
            && goal.size() <= if goal.has_summation() { MAX_SUM_GOAL_SIZE } else { MAX_TERM_SIZE }
    });
    distinct(goals).into_iter().take(MAX_GOALS).collect()
}

fn without_type_ranges(mut case: Vec<Term>) -> Vec<Term> {
    case.retain(|&test| !super::roles::is_type_range(test));
    case
}

/// Whether `test` only bounds a counter or an input, as a loop's condition does.
fn is_range(test: Term, nest: &Nest, transition: &Transition) -> bool {
    let varies = |var: &Term| {
        transition.inputs.contains(var)
            || nest.counter_of(*var).is_some_and(|c| !c.limits.is_empty())
    };
    matches!(test.node(), Node::AtMostZero(_))
        && test.reads().is_empty()
        && test.vars().iter().any(varies)
}

/// The goals that rule out one case of a failure: without its ranges, bare, and in full.
fn assertion(case: Vec<Term>, shape: &Shape, nest: &Nest, transition: &Transition) -> Vec<Term> {
    let keeping =
        |keep: &dyn Fn(Term) -> bool| !Term::and(case.iter().copied().filter(|&test| keep(test)));
    let on_cells = keeping(&|test| !test.reads().is_empty());
    let unranged = keeping(&|test| !is_range(test, nest, transition));
    let mut goals = Vec::new();
    for goal in [unranged, on_cells] {
        goals.extend(abstractions(goal, nest, &transition.inputs).into_iter().take(3));
    }
    let mut vars = index_vars(on_cells);
    vars.retain(|var| transition.inputs.contains(var));
    goals.extend([unranged, bind(keeping(&|_| true), &vars)]);
    goals.extend(of_chosen_cell(on_cells, shape, transition.source));
    goals.extend(of_last_cell(unranged, shape));
    goals.retain(|goal| goal.vars().iter().all(|var| !transition.inputs.contains(var)));
    goals
}

/// A goal about a cell whose index was chosen before the loops, for every cell and for that alone.
fn of_chosen_cell(goal: Term, shape: &Shape, pc: Pc) -> Vec<Term> {
    let is_chosen = |&var: &Term| {
        shape.knows(pc, var)
            && shape.is_constant(var)
            && shape.spans().all(|(lo, hi)| !lo.contains(var) && !hi.contains(var))
    };
    let mut vars = index_vars(goal);
    vars.retain(|var| !shape.bases.contains(var));
    let chosen: Vec<_> = vars.iter().copied().filter(is_chosen).collect();
    if chosen.is_empty() || vars.iter().any(|&var| !shape.is_constant(var)) {
        return Vec::new();
    }
    let general = bind(goal, &chosen);
    let there = (0..).map(Term::bound).zip(chosen).map(|(bound, var)| bound.equals(var));
    vec![general, Term::and(there).implies(general)]
}

/// A goal about the last cell of a table, for every cell: each is the answer for a smaller size.
fn of_last_cell(goal: Term, shape: &Shape) -> Vec<Term> {
    let [last] = goal.reads()[..] else { return Vec::new() };
    let Some((array, at)) = last.as_read().filter(|_| goal.is_ground()) else { return Vec::new() };
    let size = |(&index, k): (&Term, u32)| {
        let is_end = shape.spans().any(|span| (span.1 - index).as_int().is_some());
        let [size] = index.vars()[..] else { return None };
        let value = (index - Term::bound(k)).solve_for(size)?;
        (is_end && shape.is_constant(size)).then_some((size, value))
    };
    let sizes: Vec<_> = at.iter().zip(0..).map(size).collect::<Option<_>>().unwrap_or_default();
    let general = goal.replace(last, any_cell(array));
    // The size of a square table may stand for either index.
    let orders = [sizes.clone(), sizes.into_iter().rev().collect()];
    let orders = orders.into_iter().filter(|sizes| !sizes.is_empty());
    distinct(orders.map(|sizes| Substitution::from_iter(sizes).apply(general)))
}

/// The goals before a transition that leaves `nest`, given those after it.
fn before(goals: &[Term], system: &System, nest: &Nest, transition: &Transition) -> Vec<Term> {
    let mut effect = system.effect(transition);
    let is_flag = |test: &Term| {
        let own = test.vars().iter().all(|var| !transition.inputs.contains(var));
        own && test.is_literal()
            && test.reads().is_empty()
            && !is_range(*test, nest, transition)
            && nest.inner.iter().all(|&id| !system[id].guard.contains(!*test))
    };
    let flags = Term::and(transition.guard.ground_part().conjuncts().into_iter().filter(is_flag));
    let earlier = |&goal: &Term| {
        let goal = effect.apply(goal);
        let mut chosen = index_vars(goal);
        chosen.retain(|var| transition.inputs.contains(var));
        let goal = bind(goal, &chosen);
        [flags.implies(goal), goal]
    };
    goals
        .iter()
        .flat_map(earlier)
        .filter(|goal| goal.vars().iter().all(|v| !transition.inputs.contains(v)))
        .collect()
}

/// `goal` for the turns made so far: the counter takes the place of its limit.
fn so_far(goal: Term, nest: &Nest) -> Vec<Term> {
    let mut found = Vec::new();
    for counter in nest.counters.iter().filter(|_| goal.is_ground()) {
        for &limit in &counter.limits {
            for atom in limit.vars().into_iter().filter(|&atom| goal.contains(atom)) {
                let Some(value) = (limit - counter.var).solve_for(atom) else { continue };
                let cells = goal
                    .reads()
                    .into_iter()
                    .filter(|read| !read.has_cell())
                    .map(|read| (read, read.replace(atom, value)));
                found.extend([
                    goal.replace(atom, value),
                    Substitution::from_iter(cells).apply(goal),
                ]);
            }
            let cells = goal.reads().into_iter().filter_map(|read| {
                let (array, at) = read.as_read()?;
                (at == [limit]).then(|| (read, array.select(counter.var)))
            });
            found.push(Substitution::from_iter(cells).apply(goal));
        }
    }
    found
}

/// What must hold now for `goal` to hold once the loop has made its remaining turns.
fn whole_loop(goal: Term, system: &System, nest: &Nest) -> Option<Term> {
    let mut finals = Vec::new();
    for &id in &nest.inner {
        let transition = &system[id];
        let written = stores(system, transition);
        for read in goal.reads() {
            finals.extend(
                written
                    .iter()
                    .find_map(|&store| final_cell(read, store, nest))
                    .map(|value| (read, value)),
            );
        }
        let Some(counter) = nest
            .counters
            .iter()
            .find(|c| c.steady_on == Some(id) && c.step.abs() == 1 && !c.limits.is_empty())
        else {
            continue;
        };
        for (var, update) in
            assignments(system, transition).filter(|p| p.0.sort() == Sort::Int && p.0 != p.1)
        {
            finals.extend(final_sum(var, update, counter, nest).map(|value| (var, value)));
        }
    }
    let inputs: Vec<_> = nest.inner.iter().flat_map(|&id| &system[id].inputs).collect();
    finals.retain(|(_, value)| value.vars().iter().all(|var| !inputs.contains(&var)));
    // The solver is slow to refute what it makes of a cell that is divided by a variable.
    let is_hard = |part: Term| match part.node() {
        Node::Div(a, b) | Node::Mod(a, b) => b.as_int().is_none() && !a.reads().is_empty(),
        _ => false,
    };
    finals.retain(|(_, value)| value.find_all(is_hard).is_empty());
    Some(Substitution::from_iter(finals).apply(goal)).filter(|&earlier| earlier != goal)
}

/// The value that `read` gets in the turn in which it is the written `cell`.
fn final_cell(read: Term, (cell, mut value): (Term, Term), nest: &Nest) -> Option<Term> {
    let ((array, wanted), (written, at)) = (read.as_read()?, cell.as_read()?);
    let shuffles = value.reads().into_iter().any(|other| other != cell && other.contains(array));
    if array != written || shuffles || read.is_ground() && !read.has_cell() {
        return None;
    }
    let mut turn = Vec::new();
    for (wanted, at) in wanted.into_iter().zip(at).filter(|(wanted, at)| wanted != at) {
        let counter = at.vars().into_iter().find_map(|var| nest.counter_of(var))?;
        let mut lockstep = nest.lockstep(counter);
        value = lockstep.apply(value);
        turn.push((counter.var, (lockstep.apply(at) - wanted).solve_for(counter.var)?));
    }
    // What else moves has another value in that turn.
    let is_fixed =
        |var: &Term| var.sort().is_array() || !nest.moving.contains(var) || read.contains(*var);
    Some(Substitution::from_iter(turn).apply(value))
        .filter(|value| value.vars().iter().all(is_fixed))
}

/// The value of an accumulator after the remaining turns.
fn final_sum(var: Term, update: Term, counter: &Counter, nest: &Nest) -> Option<Term> {
    let summand =
        nest.lockstep(counter).apply(increment(var, update)?).replace(counter.var, Term::cell());
    // An array may change, as long as each turn reads a cell that no earlier turn wrote.
    if summand.vars().iter().any(|var| !var.sort().is_array() && nest.moving.contains(var)) {
        return None;
    }
    let (lo, hi) = counter.range(counter.var, *counter.limits.first()?);
    Some(var + Term::summation(summand, hi) - Term::summation(summand, lo))
}
