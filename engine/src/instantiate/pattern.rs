//! Where the variables of a universal formula may get their values from.

use crate::term::{Integer, Node, Sort, Term};
use crate::tuning::SEEDED_RANGE;
use crate::universal::fixed_range;

/// A dimension of an array variable; the bound of a summation counts as dimension 0 of its summand,
/// and the parameters of a function are its dimensions.
pub(super) type Axis = (Term, usize);

/// A lemma together with the places where its variables occur as indices.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) lemma: Term,
    /// For each bound variable `v`, the indices `coefficient · v + offset` and their axes.
    pub(super) triggers: Vec<Vec<(Axis, Integer, Term)>>,
    /// For each bound variable, terms to try whatever the query reads.
    pub(super) seeds: Vec<Vec<Term>>,
    /// Whether an instance reads at an index that is itself read, as in `a[w[v]]`.
    pub(super) is_indirect: bool,
}

/// The indices in `formula`, each with its axis.
pub(super) fn indices(formula: Term) -> Vec<(Axis, Term)> {
    let mut found = Vec::new();
    formula.walk(|term| {
        match *term.node() {
            Node::Select(array, index) | Node::Store(array, index, _) if !index.has_cell() => {
                let axis = array.as_read().map_or((array, 0), |(root, outer)| (root, outer.len()));
                found.push((axis, index));
            }
            Node::Summation(summand, n) => found.push(((summand, 0), n)),
            Node::Apply(function, ref arguments) => {
                let axes = (0..).map(|place| (function, place)).zip(arguments.iter().copied());
                found.extend(axes.filter(|own| own.1.sort() == Sort::Int && !own.1.has_cell()));
            }
            _ => {}
        }
        true
    });
    found
}

/// The `v` of each `a[Cell] == v` or `a[Cell] <= v` in a summand.
pub(super) fn compared_values(summand: Term) -> Vec<Term> {
    let value = |test: Term| {
        let (Node::IsZero(difference) | Node::AtMostZero(difference)) = test.node() else {
            return None;
        };
        let cell = difference.linear().parts.iter().find(|part| part.0.has_cell())?.0;
        difference.solve_for(cell).filter(|value| !value.has_cell())
    };
    summand.find_all(Term::has_cell).into_iter().filter_map(value).collect()
}

impl Pattern {
    pub(crate) fn new(lemma: Term) -> Pattern {
        let indices = indices(lemma);
        let triggers = |var: Term| {
            let trigger = |&(axis, index): &(Axis, Term)| {
                let (coefficient, offset) = index.split(var);
                (coefficient != 0 && offset.is_ground()).then_some((axis, coefficient, offset))
            };
            indices.iter().filter_map(trigger).collect()
        };
        let triggers: Vec<Vec<_>> =
            (0..).map(Term::bound).map(triggers).take(lemma.arity()).collect();
        let is_indirect =
            indices.iter().any(|(_, index)| index.reads().iter().any(|read| !read.is_ground()));
        // A value that cells are counted against is no index.
        let seeds = |(own, place): (&Vec<_>, u32)| match own.is_empty() && lemma.has_summation() {
            true => turning_points(lemma, Term::bound(place)),
            false => Vec::new(),
        };
        Pattern {
            lemma,
            seeds: triggers.iter().zip(0..).map(seeds).collect(),
            triggers,
            is_indirect,
        }
    }

    /// The variables among the ends of its ranges and the offsets of its reads.
    pub(super) fn landmarks(&self) -> impl Iterator<Item = Term> {
        let offsets = self.triggers.iter().flatten().map(|trigger| trigger.2);
        self.seeds.iter().flatten().copied().chain(offsets).filter(|term| term.is_var())
    }

    /// For a conjunct of a guard. The index that refutes it may be one that nothing reads: an end
    /// of its range, or that of a store.
    pub(crate) fn of_assumption(clause: Term) -> Pattern {
        let seeds = |place: usize| {
            let all = fixed_range(clause, place);
            let all = all.filter(|&(first, last)| last - first < SEEDED_RANGE);
            let mut seeds = turning_points(clause, Term::bound(place as u32));
            seeds
                .extend(all.into_iter().flat_map(|(first, last)| first.up_to(last)).map(Term::int));
            seeds
        };
        Pattern { seeds: (0..clause.arity()).map(seeds).collect(), ..Pattern::new(clause) }
    }
}

/// The values of `var` next to which some comparison in a formula changes its truth.
fn turning_points(formula: Term, var: Term) -> Vec<Term> {
    let mut points = Vec::new();
    formula.walk(|part| {
        if let Node::AtMostZero(sum) | Node::IsZero(sum) = part.node()
            && let (coefficient, rest) = sum.split(var)
            && coefficient != 0
            && rest.is_ground()
            && !rest.has_cell()
        {
            let root = (rest * -coefficient.signum()).div_euclid(Term::int(coefficient.abs()));
            points.extend([root, root + coefficient.signum()]);
        }
        !part.is_ground()
    });
    points
}
