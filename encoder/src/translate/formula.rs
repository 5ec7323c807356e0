//! Quantifiers and sums as terms.
//!
//! In a path condition a quantifier is a Boolean name, so that paths stay ground. Once a guard is
//! complete, [`Definitions::unfold`] puts in what the name says in the direction in which it is used.

use engine::{Integer, Node, Sort, Substitution, Term};
use rustc_hash::FxHashMap;

use crate::cases::renumbered;

/// A disjunction is multiplied out into at most this many clauses.
const MAX_CLAUSES: usize = 64;

/// `a ∨ b`, with a conjunct for each universal clause, so that each has its own range.
pub(super) fn either(a: Term, b: Term) -> Term {
    let clauses = |side: Term| [vec![side.ground_part()], side.universals()].concat();
    let (left, right) = (clauses(a), clauses(b));
    if left.len() * right.len() > MAX_CLAUSES {
        return a | b;
    }
    Term::and(left.iter().flat_map(|&a| right.iter().map(move |&b| a | b)))
}

/// The same of two guards, whose bound variables have nothing to do with each other.
pub(super) fn either_guard(a: Term, b: Term) -> Term {
    let fresh = (a.arity() as u32..).map(Term::bound).take(b.arity());
    compact(either(a, b.instantiate(&fresh.collect::<Vec<_>>())))
}

/// A guard with the bound variables of each conjunct numbered from zero.
pub(super) fn compact(guard: Term) -> Term {
    guard.ground_part() & Term::and(guard.universals().into_iter().map(renumbered))
}

/// The sum of `summand` over `low <= Cell < end`, if `low <= end`. The cells are counted as an array
/// is indexed, so that `a[k - 1]` from 1 and `a[k]` from 0 make the same summation.
pub(super) fn sum(summand: Term, low: Term, end: Term) -> Term {
    let cell = Term::cell();
    let reads = summand.reads().into_iter().filter_map(Term::as_read);
    let shifts = reads.flat_map(|read| read.1).filter_map(|index| match index.split(cell) {
        (Integer::ONE, shift) if !shift.contains(cell) => Some(shift),
        _ => None,
    });
    let key = |shift: &Term| (shift.linear().parts.len(), shift.linear().constant);
    let shift = shifts.min_by_key(key).unwrap_or(Term::int(0));
    let summand = summand.replace(cell, cell - shift);
    Term::summation(summand, end + shift) - Term::summation(summand, low + shift)
}

/// For the name of each quantifier: a guard for its being false, and one for its being true.
#[derive(Default)]
pub(crate) struct Definitions(FxHashMap<Term, [Term; 2]>);

impl Definitions {
    pub(super) fn define(&mut self, name: Term, meanings: [Term; 2]) {
        self.0.insert(name, meanings.map(compact));
    }

    fn names(&self, term: Term) -> Vec<Term> {
        term.find_all(|part| self.0.contains_key(&part))
    }

    fn meaning(&self, literal: Term) -> Option<Term> {
        match literal.node() {
            Node::Not(name) => Some(self.0.get(name)?[0]),
            _ => Some(self.0.get(&literal)?[1]),
        }
    }

    /// The guard with what its names mean. A name that cannot be replaced stays, as an input.
    pub(super) fn unfold(&self, guard: Term, updates: &[Term]) -> Term {
        if self.0.is_empty() {
            return guard;
        }
        let mut unfolding = Unfolding { all: self, kept: Vec::new(), seen: FxHashMap::default() };
        updates.iter().for_each(|&update| unfolding.keep(update));
        let mut parts = Vec::new();
        for clause in guard.conjuncts() {
            let (named, rest): (Vec<_>, Vec<_>) =
                clause.disjuncts().into_iter().partition(|&case| self.meaning(case).is_some());
            let rest = unfolding.rewrite(Term::or(rest), true);
            let meanings = named.into_iter().filter_map(|case| self.meaning(case));
            parts.push(meanings.fold(rest, either_guard));
        }
        let define = |literal: Term| Some(either(!literal, self.meaning(literal)?));
        Term::and(parts.into_iter().chain(unfolding.kept.into_iter().filter_map(define)))
    }
}

struct Unfolding<'a> {
    all: &'a Definitions,
    /// The names and negated names that stay, and so must imply what they mean.
    kept: Vec<Term>,
    seen: FxHashMap<(Term, bool), Term>,
}

impl Unfolding<'_> {
    fn keep(&mut self, term: Term) {
        self.kept.extend(self.all.names(term).into_iter().flat_map(|name| [name, !name]));
    }

    /// A part of a guard that is wanted to be true, or else false, with ground meanings put in.
    fn rewrite(&mut self, part: Term, is_wanted: bool) -> Term {
        if let Some(&done) = self.seen.get(&(part, is_wanted)) {
            return done;
        }
        let signed = |term: Term| if is_wanted { term } else { !term };
        let done = match *part.node() {
            Node::Not(inner) => !self.rewrite(inner, !is_wanted),
            Node::And(_) | Node::Or(_) => part.map_children(|child| self.rewrite(child, is_wanted)),
            Node::Ite(test, a, b) => {
                self.keep(test);
                test.ite(self.rewrite(a, is_wanted), self.rewrite(b, is_wanted))
            }
            _ => match self.all.meaning(signed(part)) {
                Some(meaning) if meaning.is_ground() => signed(meaning),
                Some(_) => {
                    self.kept.push(signed(part));
                    part
                }
                None => {
                    self.keep(part);
                    part
                }
            },
        };
        self.seen.insert((part, is_wanted), done);
        done
    }
}

/// The sort of an integer or a truth value that depends on `rank` bound variables.
pub(super) fn indexed(element: Sort, rank: usize) -> Sort {
    (0..rank).fold(element, |row, _| Sort::array_of(row))
}

/// Other variables for these, with a suffix to their names.
pub(super) fn renaming(vars: &[Term], suffix: &str) -> Substitution {
    let renamed = |var: Term| match var.node() {
        Node::Var(name, sort) => Term::var(&format!("{name}{suffix}"), *sort),
        _ => var,
    };
    vars.iter().map(|&var| (var, renamed(var))).collect()
}
