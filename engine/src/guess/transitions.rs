//! What one transition reads, writes and adds.

use super::tuning::MAX_TERM_SIZE;
use crate::system::{System, Transition};
use crate::term::{Integer, Node, Sort, Substitution, Term};
use std::collections::BTreeSet;

/// The guard and the updates.
pub(super) fn terms(transition: &Transition) -> impl Iterator<Item = Term> {
    transition.updates.iter().copied().chain([transition.guard])
}

pub(super) fn assignments<'a>(
    system: &'a System,
    transition: &'a Transition,
) -> impl Iterator<Item = (Term, Term)> + Clone {
    system[transition.target].vars.iter().copied().zip(transition.updates.iter().copied())
}

/// The indices of each cell that an array's update may write.
pub(super) fn written_cells(update: Term) -> Vec<Vec<Term>> {
    let mut cells = Vec::new();
    update.walk(|term| {
        match *term.node() {
            Node::Store(..) if term.sort() != update.sort() => return false,
            Node::Store(_, at, row) if row.sort().is_array() => {
                cells.extend(written_cells(row).into_iter().map(|rest| [vec![at], rest].concat()));
            }
            Node::Store(_, at, _) => cells.push(vec![at]),
            _ => {}
        }
        term.sort().is_array()
    });
    cells
}

/// What `update` adds to `var`, which may depend on a condition.
pub(super) fn increment(var: Term, update: Term) -> Option<Term> {
    let is_branch =
        |&&(atom, _): &&(Term, Integer)| matches!(atom.node(), Node::Ite(..)) && atom.contains(var);
    let change =
        match update.linear().parts.iter().find(is_branch).map(|part| (part.0, part.0.node())) {
            Some((atom, &Node::Ite(test, a, b))) if update.size() <= MAX_TERM_SIZE => {
                let case = |branch| increment(var, update.replace(atom, branch));
                return Some(test.ite(case(a)?, case(b)?));
            }
            _ => update - var,
        };
    (!change.contains(var)).then_some(change)
}

/// Restates what was known before `transition` in the variables after it, other than `except`,
/// leaning on the `moving` ones last. What it cannot restate comes out unknown everywhere.
pub(super) fn forward(
    system: &System,
    transition: &Transition,
    moving: &BTreeSet<Term>,
    except: Option<Term>,
) -> Substitution {
    let mut pairs: Vec<_> =
        assignments(system, transition).filter(|p| Some(p.0) != except).collect();
    pairs.sort_by_key(|&(var, update)| (var != update, moving.contains(&var), !update.is_var()));
    let mut solved: Vec<(Term, Term)> = Vec::new();
    for (var, update) in pairs {
        let is_solved = |atom: &Term| solved.iter().any(|pair| pair.0 == *atom);
        if var.sort() != Sort::Int {
            solved.extend((!is_solved(&update)).then_some((update, var)));
            continue;
        }
        let sum = update.linear();
        let (known, open): (Vec<_>, Vec<_>) =
            sum.parts.into_iter().partition(|part| is_solved(&part.0));
        if let [(atom, sign @ (Integer::ONE | Integer::MINUS_ONE))] = open[..] {
            let rest = Substitution::from_iter(solved.iter().copied()).apply(Term::sum(known));
            solved.push((atom, (var - rest - sum.constant) * sign));
        }
    }
    let before = system[transition.source].vars.iter().chain(&transition.inputs);
    let lost = before.filter(|&&var| solved.iter().all(|pair| pair.0 != var)).enumerate();
    let lost: Vec<_> =
        lost.map(|(place, &var)| (var, Term::var(&format!("#lost{place}"), var.sort()))).collect();
    solved.into_iter().filter(|pair| !pair.0.vars().is_empty()).chain(lost).collect()
}

/// The integer variables of `term` that are not under a read or in a condition.
pub(super) fn addends(term: Term) -> Vec<Term> {
    let mut found = Vec::new();
    term.walk(|part| {
        found.extend((part.is_var() && part.sort() == Sort::Int).then_some(part));
        part.sort() == Sort::Int && !matches!(part.node(), Node::Select(..))
    });
    found
}

/// Each cell that `transition` may write, with its new value.
pub(super) fn stores(system: &System, transition: &Transition) -> Vec<(Term, Term)> {
    let arrays = assignments(system, transition)
        .filter(|(var, update)| var.sort().is_array() && var != update);
    let cells = |(var, update): (Term, Term)| {
        let mut cells = written_cells(update);
        cells.truncate(MAX_TERM_SIZE / 10);
        let filled = !update.find_all(|part| matches!(part.node(), Node::Fill(_))).is_empty();
        cells.extend(filled.then(|| any_cell(var).as_read()).flatten().map(|read| read.1));
        cells.into_iter().map(move |at| (var.select_at(&at), update.select_at(&at)))
    };
    arrays
        .flat_map(cells)
        .filter(|(cell, value)| !cell.sort().is_array() && value.size() <= MAX_TERM_SIZE)
        .collect()
}

/// `array[v0][v1]…`
pub(super) fn any_cell(array: Term) -> Term {
    (0..)
        .map(Term::bound)
        .try_fold(
            array,
            |row, at| if row.sort().is_array() { Ok(row.select(at)) } else { Err(row) },
        )
        .unwrap_or_else(|cell| cell)
}
