//! Elimination of arrays. All of them go, as the paper requires.

use super::Projector;
use crate::model::Value;
use crate::term::{Integer, Node, Sort, Term};

impl Projector {
    pub(super) fn eliminate_arrays(&mut self) -> Option<()> {
        while let Some(array) = self.take(Sort::is_array) {
            while self.solve_comparison(array)? {}
            if self.comparison_with(array).is_some() {
                self.fix(array)?;
            }
            self.name_reads(array)?;
        }
        Some(())
    }

    /// A literal that compares whole arrays and mentions `array` other than by reading a cell.
    fn comparison_with(&self, array: Term) -> Option<(usize, Term, Term)> {
        let is_whole = |side: Term| {
            let mut found = false;
            side.walk(|part| {
                found |= part == array;
                part.sort().is_array()
            });
            found
        };
        self.literals.iter().enumerate().find_map(|(place, &literal)| {
            let atom = if let Node::Not(atom) = *literal.node() { atom } else { literal };
            let Node::Same(a, b) = *atom.node() else { return None };
            [(place, a, b), (place, b, a)].into_iter().find(|found| is_whole(found.1))
        })
    }

    /// Takes one step towards removing a comparison of `array`, and tells whether there was one.
    fn solve_comparison(&mut self, array: Term) -> Option<bool> {
        let Some((place, own, other)) = self.comparison_with(array) else { return Some(false) };
        if let Node::Not(_) = self.literals[place].node() {
            self.literals.remove(place);
            let at = differing_index(&self.model.eval(own)?, &self.model.eval(other)?)?;
            let at = self.fresh(Term::int(at))?;
            self.assume(!own.select(at).equals(other.select(at)))?;
            return Some(true);
        }
        // `store(a, i, x) = b` makes `a` equal to `b` but for some value at `i`. The implicant
        // has the rest, that `b[i] = x`.
        let (mut inner, mut solution) = (own, other);
        while let Node::Store(below, at, _) = *inner.node() {
            solution = solution.store(at, self.fresh(below.select(at))?);
            inner = below;
        }
        if inner != array || solution.contains(array) {
            return Some(false);
        }
        self.literals.remove(place);
        self.substitute(array, solution)?;
        Some(true)
    }

    /// Puts a fresh variable for each read of `array`: Ackermann's reduction, along the model.
    fn name_reads(&mut self, array: Term) -> Option<()> {
        let mut named: Vec<(Vec<Term>, Term)> = Vec::new();
        while let Some((read, indices)) = self.innermost_read(array) {
            let mut name = None;
            for (others, var) in named.clone() {
                let same = Term::and(indices.iter().zip(others).map(|(i, j)| i.equals(j)));
                if self.model.truth(same)? {
                    self.assume(same)?;
                    name = Some(var);
                    break;
                }
                self.assume(!same)?;
            }
            let name = name.or_else(|| self.fresh(read))?;
            if named.iter().all(|entry| entry.1 != name) {
                named.push((indices, name));
            }
            self.substitute(read, name)?;
        }
        Some(())
    }

    fn innermost_read(&self, array: Term) -> Option<(Term, Vec<Term>)> {
        self.cube().reads().into_iter().find_map(|read| {
            let (root, indices) = read.as_read()?;
            (root == array && !indices.iter().any(|i| i.contains(array))).then_some((read, indices))
        })
    }
}

fn differing_index(a: &Value, b: &Value) -> Option<Integer> {
    let (Value::Array(left), Value::Array(right)) = (a, b) else { return None };
    let listed = left.indices().chain(right.indices());
    let unlisted = listed.clone().max().unwrap_or(Integer::ZERO) + 1;
    listed.chain([unlisted]).find(|&at| a.select(at) != b.select(at))
}
