//! The literals that make a formula true in a model.

use crate::cube::{as_equation, is_scalar};
use crate::model::{Evaluator, Model};
use crate::term::{Node, Sort, Term};
use crate::tuning::{LARGEST_PERIOD, MOST_WRAPS};
use rustc_hash::{FxHashMap, FxHashSet};

/// Literals without conditionals that `model` satisfies and that together imply `formula`.
/// A read over a write is a conditional, so this is where the model decides it.
pub(super) fn implicant(formula: Term, model: &Model) -> Option<Vec<Term>> {
    let mut walk = Walk {
        model: model.evaluator(),
        literals: Vec::new(),
        justified: FxHashSet::default(),
        resolved: FxHashMap::default(),
    };
    walk.justify(formula)?.then(|| Term::and(walk.literals).conjuncts())
}

struct Walk<'a> {
    model: Evaluator<'a>,
    literals: Vec<Term>,
    justified: FxHashSet<Term>,
    resolved: FxHashMap<Term, Option<Term>>,
}

impl Walk<'_> {
    /// The truth of `formula`, with literals recorded that force it.
    fn justify(&mut self, formula: Term) -> Option<bool> {
        let holds = self.model.truth(formula)?;
        if !self.justified.insert(formula) {
            return Some(holds);
        }
        match (formula.node(), holds) {
            (Node::Bool(_), _) => {}
            (&Node::Not(inner), _) => _ = self.justify(inner)?,
            (Node::And(parts), true) | (Node::Or(parts), false) => {
                parts.iter().try_for_each(|&part| self.justify(part).map(drop))?;
            }
            (Node::And(parts) | Node::Or(parts), _) => {
                let deciding = parts.iter().filter(|&&part| self.model.truth(part) == Some(holds));
                let simplest = deciding.min_by_key(|&p| (!self.justified.contains(p), p.size()))?;
                self.justify(*simplest)?;
            }
            (&Node::Ite(test, then, otherwise), _) => {
                let branch = if self.justify(test)? { then } else { otherwise };
                self.justify(branch)?;
            }
            (&Node::Same(a, b), _) if a.sort() == Sort::Bool => {
                self.justify(a)?;
                self.justify(b)?;
            }
            _ => match self.resolve_children(formula)? {
                atom if atom != formula => _ = self.justify(atom)?,
                atom => match *atom.node() {
                    Node::Same(a, b) => self.compare_arrays(a, b, holds)?,
                    _ => self.record(atom, holds)?,
                },
            },
        }
        Some(holds)
    }

    /// Equal arrays agree where they are written, and copies of one array can differ only there.
    fn compare_arrays(&mut self, a: Term, b: Term, equal: bool) -> Option<()> {
        let ((root_a, in_a), (root_b, in_b)) = (written(a), written(b));
        if root_a != root_b {
            self.literals.push(if equal { a.equals(b) } else { !a.equals(b) });
        }
        if root_a == root_b || equal {
            let cells = in_a.into_iter().chain(in_b).map(|at| a.select(at).equals(b.select(at)));
            self.justify(Term::and(cells))?;
        }
        Some(())
    }

    /// Scalars that differ are ordered, since only bounds add up to interpolants.
    fn record(&mut self, atom: Term, holds: bool) -> Option<()> {
        let literal = match as_equation(atom) {
            _ if holds => atom,
            Some(difference) if is_scalar(difference) => {
                (difference * self.model.integer(difference)?.signum()).greater(Term::int(0))
            }
            _ => !atom,
        };
        self.literals.push(literal);
        Some(())
    }

    /// `term` with each conditional replaced by the branch that the model takes.
    fn resolve(&mut self, term: Term) -> Option<Term> {
        if let Some(&resolved) = self.resolved.get(&term) {
            return resolved;
        }
        let resolved = match *term.node() {
            _ if term.sort() == Sort::Bool => Some(Term::bool(self.justify(term)?)),
            Node::Ite(test, then, otherwise) => {
                let branch = if self.justify(test)? { then } else { otherwise };
                self.resolve(branch)
            }
            Node::Mod(dividend, divisor) => match self.unwrapped(dividend, divisor) {
                Some(rest) => {
                    self.justify(Term::int(0).at_most(rest) & rest.less(divisor))?;
                    self.resolve(rest)
                }
                None => self.resolve_children(term),
            },
            _ => self.resolve_children(term),
        };
        self.resolved.insert(term, resolved);
        resolved
    }

    /// Wrap-around is a conditional too: the remainder as a difference, for the model's quotient.
    fn unwrapped(&mut self, dividend: Term, divisor: Term) -> Option<Term> {
        let divisor = divisor.as_integer().filter(|&divisor| divisor > LARGEST_PERIOD)?;
        let quotient = self.model.integer(dividend)?.div_euclid(divisor);
        (quotient.abs() <= MOST_WRAPS).then(|| dividend - quotient * divisor)
    }

    fn resolve_children(&mut self, term: Term) -> Option<Term> {
        let mut changed = Some(false);
        term.node().for_each_child(|child| {
            changed = changed.and_then(|before| Some((self.resolve(child)? != child) | before));
        });
        Some(if changed? { term.map_children(|c| self.resolve(c).unwrap_or(c)) } else { term })
    }
}

/// The array below some stores, and their indices.
fn written(mut array: Term) -> (Term, Vec<Term>) {
    let mut indices = Vec::new();
    while let Node::Store(below, at, _) = *array.node() {
        indices.push(at);
        array = below;
    }
    (array, indices)
}
