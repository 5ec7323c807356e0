//! Which cells a quantified lemma speaks of in a given state, for drawing it.

use engine::{Model, Node, Sort, Term, Value};
use frontend::cfg::VarId;
use frontend::interpret::State;

use super::Encoding;

/// The cells that a lemma says something of, looks for a witness among, or adds up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    stretches: Vec<Stretch>,
    scalars: Vec<(VarId, Term)>,
    arity: usize,
}

/// The cells at some indices, for the values of the bound variables that satisfy a range.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Stretch {
    array: VarId,
    indices: Vec<Term>,
    range: Term,
}

impl Extent {
    pub(super) fn of(encoding: &Encoding, mut lemma: Term) -> Extent {
        let (symbols, witnesses) = (&encoding.symbols, &encoding.witnesses.vars);
        for witness in lemma.vars().into_iter().filter(|var| witnesses.contains(var)) {
            if witness.sort() == Sort::Int {
                lemma = lemma.replace(witness, Term::bound(lemma.arity() as u32));
            }
        }
        let is_range = |part: &Term| part.reads().is_empty();
        let premise = !Term::or(lemma.disjuncts().into_iter().filter(is_range));
        let mut parts = summed(lemma, Term::bound(lemma.arity() as u32));
        for case in lemma.disjuncts() {
            parts.push((case, Term::and(case.conjuncts().into_iter().filter(is_range))));
        }
        let mut stretches = Vec::new();
        for (fact, range) in parts {
            // Which cell an array of witnesses picks is not part of a run.
            let is_drawn = |read: &Term| {
                !read.is_ground()
                    && !read.contains(Term::cell())
                    && !read.vars().iter().any(|var| witnesses.contains(var))
            };
            stretches.extend(fact.reads().into_iter().filter(is_drawn).filter_map(|read| {
                let (array, indices) = read.as_read()?;
                Some(Stretch { array: symbols.var(array)?, indices, range: premise & range })
            }));
        }
        let terms = stretches.iter().flat_map(|own| own.indices.iter().chain([&own.range]));
        let scalars = terms.flat_map(|term| term.vars()).filter(|var| !var.sort().is_array());
        let scalars = scalars.filter_map(|term| Some((symbols.var(term)?, term))).collect();
        Extent { stretches, scalars, arity: lemma.arity() + usize::from(lemma.has_summation()) }
    }

    /// Whether it speaks of a range of cells at all.
    pub fn is_ranged(&self) -> bool {
        !self.stretches.is_empty()
    }

    /// Whether some values within a range make the lemma read this cell.
    pub fn covers(&self, state: &State, array: VarId, cell: &[i128]) -> bool {
        let value = |&(var, _): &(VarId, Term)| state.get(var, &[]);
        let Some(values) = self.scalars.iter().map(value).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let terms = self.scalars.iter().map(|&(_, term)| term);
        let model: Model = terms.zip(values.iter().map(|&value| Value::int(value))).collect();
        let mut landmarks = [&values, cell, &[0]].concat();
        landmarks.sort_unstable();
        landmarks.dedup();
        self.stretches.iter().filter(|own| own.array == array).any(|own| {
            let hits =
                own.indices.iter().zip(cell).map(|(&index, &at)| index.equals(Term::int(at)));
            self.has_witness(own.range & Term::and(hits), 0, &model, &landmarks)
        })
    }

    /// Tries values for the bound variables from `next` on: the one that an equation gives, or
    /// else those next to a landmark.
    fn has_witness(&self, formula: Term, next: usize, model: &Model, landmarks: &[i128]) -> bool {
        if next == self.arity || formula.is_ground() {
            return model.truth(formula) == Some(true);
        }
        let bound = Term::bound(next as u32);
        if !formula.contains(bound) {
            return self.has_witness(formula, next + 1, model, landmarks);
        }
        let solved = formula.conjuncts().into_iter().find_map(|part| {
            let &Node::IsZero(sum) = part.node() else { return None };
            let (coefficient, rest) = sum.split(bound);
            (-model.int(Some(rest).filter(|rest| rest.is_ground())?)?)
                .checked_div(coefficient.to_i128()?)
        });
        let near = || landmarks.iter().flat_map(|&mark| mark - 1..=mark + 1).collect();
        let candidates: Vec<i128> = solved.map_or_else(near, |value| vec![value]);
        candidates.into_iter().any(|value| {
            self.has_witness(formula.replace(bound, Term::int(value)), next + 1, model, landmarks)
        })
    }
}

/// Each summand at `index`, with the range that is added up. Of two summations, one is subtracted.
fn summed(lemma: Term, index: Term) -> Vec<(Term, Term)> {
    let mut sums: Vec<(Term, Term)> = Vec::new();
    for sum in lemma.find_all(|term| matches!(term.node(), Node::Summation(..))) {
        let &Node::Summation(summand, end) = sum.node() else { continue };
        let summand = summand.replace(Term::cell(), index);
        let range = Term::int(0).at_most(index) & index.less(end);
        match sums.iter_mut().find(|own| own.0 == summand) {
            Some((_, other)) => *other = (*other & !range) | (range & !*other),
            None => sums.push((summand, range)),
        }
    }
    sums
}
