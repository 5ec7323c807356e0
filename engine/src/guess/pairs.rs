//! Candidates over two indices: order between cells, and the halves of a matrix.

use super::candidates::unshifted;
use super::distinct;
use super::shape::Shape;
use crate::term::{Node, Sort, Term};

/// Whether `candidate` has more variables than any one of its cells needs.
pub(super) fn is_of_pairs(candidate: Term) -> bool {
    let vars = || (0..).map(Term::bound).take(candidate.arity());
    !candidate.reads().iter().any(|read| vars().all(|var| read.contains(var)))
}

/// Whether `candidate` compares two cells of one array.
pub(super) fn is_order(candidate: Term) -> bool {
    let reads: Vec<_> = candidate.reads().into_iter().filter(|read| !read.is_ground()).collect();
    let array = |read: Term| read.as_read().map(|read| read.0);
    let compares =
        |part: &Term| matches!(part.node(), Node::AtMostZero(_)) && part.reads().len() == 2;
    matches!(reads[..], [a, b] if array(a) == array(b))
        && candidate.disjuncts().iter().any(compares)
}

/// Order between two cells, for the arrays whose cells the program compares with each other.
pub(super) fn orderings(shape: &Shape, known: &[Term]) -> Vec<Term> {
    let (j, k) = (Term::bound(0), Term::bound(1));
    let row = |read: Term| {
        let &Node::Select(array, index) = read.node() else { return None };
        let base = Term::sum(
            index.linear().parts.into_iter().filter(|part| shape.bases.contains(&part.0)),
        );
        (array.is_var() && !index.is_ground() && read.sort() == Sort::Int).then_some((array, base))
    };
    let rows = distinct(
        known
            .iter()
            .flat_map(|candidate| candidate.reads())
            .filter(|r| r.as_read().is_some_and(|(_, at)| at[0].linear().coefficient(j) == 1))
            .filter_map(row),
    );
    let rows: Vec<_> =
        rows.into_iter().filter(|row| shape.ordered.contains(&row.0)).take(3).collect();
    let mut found = Vec::new();
    for (place, &(a, base)) in rows.iter().enumerate() {
        let first = a.select(base + j);
        let order = |second: Term| {
            [
                first.less(second),
                first.greater(second),
                first.at_most(second),
                first.at_least(second),
            ]
        };
        let second = a.select(base + k);
        found.extend(
            order(second)
                .into_iter()
                .chain([!first.equals(second)])
                .map(|order| j.less(k).implies(order)),
        );
        found.extend(
            rows[..place]
                .iter()
                .filter(|row| row.0 != a)
                .flat_map(|&(b, base)| order(b.select(base + k))),
        );
    }
    found
}

/// If `lemma` orders neighbouring cells over a range: the same order for any two cells of it.
pub(super) fn transitive(lemma: Term) -> Option<Term> {
    let (lemma, j, k) = (unshifted(lemma), Term::bound(1) + 1, Term::bound(0));
    let (range, order): (Vec<_>, Vec<_>) =
        lemma.disjuncts().into_iter().partition(|part| part.reads().is_empty());
    let [order] = order[..] else { return None };
    let &Node::AtMostZero(difference) = order.node() else { return None };
    let [(a, x), (b, y)] = difference.linear().parts[..] else { return None };
    let (earlier, later) = [(a, b), (b, a)].into_iter().find(|&(a, b)| a.replace(k, k + 1) == b)?;
    let is_order = x + y == 0
        && matches!(difference.linear().constant.to_i128(), Some(0 | 1))
        && earlier != later;
    let outside = Term::or(range);
    let between = order.replace(earlier, earlier.replace(k, j));
    (is_order && lemma.arity() == 1).then(|| outside | outside.replace(k, j) | k.less(j) | between)
}

/// A candidate about two cells of one array, for either order of the two.
pub(super) fn triangles(candidate: Term) -> Vec<Term> {
    let (j, k) = (Term::bound(0), Term::bound(1));
    let is_unordered = candidate.arity() == 2
        && candidate
            .disjuncts()
            .iter()
            .all(|part| !part.reads().is_empty() || !part.contains(j) || !part.contains(k));
    let is_pair = candidate
        .reads()
        .iter()
        .any(|read| read.contains(j) && candidate.contains(read.replace(j, k)));
    if is_unordered && is_pair {
        vec![j.less(k).implies(candidate), k.less(j).implies(candidate)]
    } else {
        Vec::new()
    }
}

/// A candidate about the cells of a matrix, on either side of its diagonal.
pub(super) fn halves(candidate: Term) -> Vec<Term> {
    let (row, column) = (Term::bound(0), Term::bound(1));
    let is_cell = |read: &Term| read.as_read().is_some_and(|(_, at)| at == [row, column]);
    let sides = [column.at_most(row), row.at_most(column), column.less(row), row.less(column)];
    let is_of_matrix = candidate.arity() == 2 && candidate.reads().iter().any(is_cell);
    sides.into_iter().filter(|_| is_of_matrix).map(|side| side.implies(candidate)).collect()
}

/// That two cells of one array differ can only be meant of two different cells.
pub(super) fn off_diagonal(candidate: Term) -> Term {
    let (j, k) = (Term::bound(0), Term::bound(1));
    let is_distinctness = matches!(candidate.node(), Node::Not(_))
        && candidate.arity() == 2
        && candidate.replace(k, j) == Term::bool(false);
    if is_distinctness { j.less(k).implies(candidate) } else { candidate }
}

/// A goal that compares each cell with the top of a stack, for every top that the stack has had.
pub(super) fn prefixes(shape: &Shape, goal: Term) -> Option<Term> {
    let is_top = |read: &Term| {
        read.is_ground()
            && read.as_read().is_some_and(|(_, at)| at.len() == 1 && !shape.is_constant(at[0]))
    };
    let (j, k) = (Term::bound(0), Term::bound(1));
    let top = goal.reads().into_iter().find(is_top).filter(|_| goal.arity() == 1)?;
    Some(j.at_most(k).implies(goal.replace(top, top.as_read()?.0.select(k))))
}
