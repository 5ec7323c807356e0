//! Which cells a quantified lemma speaks of in a given state, for drawing it.

use engine::{Model, Term, Value};
use frontend::cfg::VarId;
use frontend::interpret::State;

use super::Encoding;

/// A lemma `range ==> fact`, reduced to its range and to the cells that its fact reads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    range: Term,
    /// Each array with its indices, some of which hold bound variables.
    reads: Vec<(VarId, Vec<Term>)>,
    scalars: Vec<(VarId, Term)>,
    arity: usize,
}

impl Extent {
    pub(super) fn of(encoding: &Encoding, lemma: Term) -> Extent {
        let symbols = &encoding.symbols;
        let exceptions = lemma.disjuncts().into_iter().filter(|part| part.reads().is_empty());
        let reads = lemma.reads().into_iter().filter(|read| !read.is_ground()).filter_map(|read| {
            let (array, indices) = read.as_read()?;
            // Which cell a witness picks is not part of a run.
            let has_witness = read.vars().iter().any(|var| encoding.witnesses.vars.contains(var));
            Some((symbols.var(array).filter(|_| !has_witness)?, indices))
        });
        let scalars = lemma.vars().into_iter().filter(|var| !var.sort().is_array());
        Extent {
            range: !Term::or(exceptions),
            reads: reads.collect(),
            scalars: scalars.filter_map(|term| Some((symbols.var(term)?, term))).collect(),
            arity: lemma.arity(),
        }
    }

    /// Whether it speaks of a range of cells at all.
    pub fn is_ranged(&self) -> bool {
        !self.reads.is_empty()
    }

    /// Whether some values within the range make the lemma read this cell.
    pub fn covers(&self, state: &State, array: VarId, cell: &[i128]) -> bool {
        let value = |&(var, _): &(VarId, Term)| state.get(var, &[]);
        let Some(values) = self.scalars.iter().map(value).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let terms = self.scalars.iter().map(|&(_, term)| term);
        let model: Model = terms.zip(values.iter().map(|&value| Value::int(value))).collect();
        let landmarks = [&values, cell, &[0]].concat();
        self.reads.iter().filter(|(var, _)| *var == array).any(|(_, indices)| {
            let hits = indices.iter().zip(cell).map(|(&index, &at)| index.equals(Term::int(at)));
            self.has_witness(self.range & Term::and(hits), 0, &model, &landmarks)
        })
    }

    /// Tries values for the bound variables from `next` on: the one that an equation gives, or
    /// else those next to a landmark.
    fn has_witness(&self, formula: Term, next: usize, model: &Model, landmarks: &[i128]) -> bool {
        if next == self.arity || formula.is_ground() {
            return model.truth(formula) == Some(true);
        }
        let bound = Term::bound(next as u32);
        let solved = formula.conjuncts().into_iter().find_map(|part| {
            let &engine::Node::IsZero(sum) = part.node() else { return None };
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
