//! Constructors of formulas, conditionals and array terms.

use super::{Arena, Node, Sort, Term};
use rustc_hash::FxHashMap;
use std::ops::{BitAnd, BitOr, Not};

impl Term {
    pub fn bool(value: bool) -> Term {
        let both = || [false, true].map(|value| Term::intern(Node::Bool(value), Sort::Bool));
        Arena::with_current(|arena| arena.truths.get_or_init(both)[usize::from(value)])
    }

    pub fn and(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::junction(parts, true, Node::And)
    }

    pub fn or(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::junction(parts, false, Node::Or)
    }

    fn junction(
        given: impl IntoIterator<Item = Term>,
        unit: bool,
        node: fn(Box<[Term]>) -> Node,
    ) -> Term {
        let mut parts = Vec::new();
        given.into_iter().for_each(|part| match (part.node(), unit) {
            (Node::And(inner), true) | (Node::Or(inner), false) => parts.extend(inner),
            (&Node::Bool(value), _) if value == unit => {}
            _ => parts.push(part),
        });
        Term::joined(parts, unit, node)
    }

    fn joined(mut parts: Vec<Term>, unit: bool, node: fn(Box<[Term]>) -> Node) -> Term {
        parts.sort_unstable();
        parts.dedup();
        let decides = |part: &Term| match part.node() {
            Node::Bool(_) => true,
            Node::Not(inner) => parts.binary_search(inner).is_ok(),
            Node::AtMostZero(_) if parts.len() == 2 => parts.contains(&!*part),
            _ => false,
        };
        match parts[..] {
            [] => Term::bool(unit),
            [only] => only,
            _ if parts.iter().any(decides) => Term::bool(!unit),
            _ => Term::intern(node(parts.into()), Sort::Bool),
        }
    }

    pub fn conjuncts(self) -> Vec<Term> {
        match self.node() {
            Node::And(parts) => parts.to_vec(),
            Node::Bool(true) => Vec::new(),
            _ => vec![self],
        }
    }

    /// The conjuncts that have no bound variable.
    pub fn ground_part(self) -> Term {
        if self.is_ground() {
            return self;
        }
        Term::and(self.conjuncts().into_iter().filter(|part| part.is_ground()))
    }

    /// The conjuncts that have one.
    pub fn universals(self) -> Vec<Term> {
        let parts = if self.is_ground() { Vec::new() } else { self.conjuncts() };
        parts.into_iter().filter(|part| !part.is_ground()).collect()
    }

    pub fn disjuncts(self) -> Vec<Term> {
        match self.node() {
            Node::Or(parts) => parts.to_vec(),
            Node::Bool(false) => Vec::new(),
            _ => vec![self],
        }
    }

    pub fn implies(self, conclusion: Term) -> Term {
        !self | conclusion
    }

    /// Equality at any sort.
    pub fn equals(self, other: Term) -> Term {
        match (self.sort(), self.as_bool(), other.as_bool()) {
            (Sort::Int, ..) => (self - other).is_zero(),
            _ if self == other => Term::bool(true),
            (_, Some(_), _) => self.ite(other, !other),
            (_, _, Some(_)) => other.ite(self, !self),
            _ => Term::intern(Node::Same(self.min(other), self.max(other)), Sort::Bool),
        }
    }

    /// `if self then then else otherwise`, at any sort.
    pub fn ite(self, then: Term, otherwise: Term) -> Term {
        match (self.node(), then.node(), otherwise.node()) {
            _ if then == otherwise => then,
            (Node::Bool(true), ..) => then,
            (Node::Bool(false), ..) => otherwise,
            (Node::Not(condition), ..) => condition.ite(otherwise, then),
            (_, Node::Bool(true), _) => self | otherwise,
            (_, Node::Bool(false), _) => !self & otherwise,
            (_, _, Node::Bool(true)) => !self | then,
            (_, _, Node::Bool(false)) => self & then,
            (_, &Node::Ite(again, inner, _), _) if again == self => self.ite(inner, otherwise),
            (_, _, &Node::Ite(again, _, inner)) if again == self => self.ite(then, inner),
            _ => Term::intern(Node::Ite(self, then, otherwise), then.sort()),
        }
    }

    /// Whether a conditional picks the greater of two numbers, if it picks that or the lesser.
    pub fn picks_greater(self) -> Option<bool> {
        let (&Node::Ite(test, then, otherwise), Sort::Int) = (self.node(), self.sort()) else {
            return None;
        };
        let is_ordered = |a: Term, b: Term| test == a.at_most(b) || test == a.less(b);
        match test.node() {
            Node::IsZero(_) => None,
            _ if is_ordered(otherwise, then) => Some(true),
            _ => is_ordered(then, otherwise).then_some(false),
        }
    }

    /// The array with `value` in every cell.
    pub fn fill(value: Term) -> Term {
        Term::intern(Node::Fill(value), Sort::array_of(value.sort()))
    }

    /// Reads this array, through any stores and conditionals.
    pub fn select(self, index: Term) -> Term {
        self.read(index, &mut FxHashMap::default())
    }

    fn read(mut self, index: Term, seen: &mut FxHashMap<Term, Term>) -> Term {
        // Unrolled loops leave long chains of stores at constant indices.
        while let &Node::Store(array, at, _) = self.node()
            && at != index
            && at.as_integer().and(index.as_integer()).is_some()
        {
            self = array;
        }
        if let Some(&value) = seen.get(&self) {
            return value;
        }
        let value = match (self.node(), self.sort()) {
            (&Node::Fill(value), _) => return value,
            (&Node::Store(array, at, value), _) => match at.equals(index) {
                hit if hit.as_bool() == Some(true) => return value,
                hit => hit.ite(value, array.read(index, seen)),
            },
            (&Node::Ite(condition, a, b), _) => {
                condition.ite(a.read(index, seen), b.read(index, seen))
            }
            (_, Sort::Array(&element)) => return Term::intern(Node::Select(self, index), element),
            (_, sort) => unreachable!("read from a term of sort {sort}"),
        };
        seen.insert(self, value);
        value
    }

    pub fn store(self, index: Term, value: Term) -> Term {
        match (self.node(), value.node()) {
            (&Node::Store(array, at, _), _) if at == index => array.store(index, value),
            (_, &Node::Select(array, at)) if array == self && at == index => self,
            _ => Term::intern(Node::Store(self, index, value), self.sort()),
        }
    }

    /// `self[i][j]…`
    pub fn select_at(self, indices: &[Term]) -> Term {
        indices.iter().fold(self, |array, &index| array.select(index))
    }

    /// This array after `self[i][j]… = value`.
    pub fn store_at(self, indices: &[Term], value: Term) -> Term {
        match indices {
            [] => value,
            [index] => self.store(*index, value),
            [index, rest @ ..] => self.store(*index, self.select(*index).store_at(rest, value)),
        }
    }

    /// Takes `a[i][j]…` apart into `a` and its indices.
    pub fn as_read(self) -> Option<(Term, Vec<Term>)> {
        let &Node::Select(array, index) = self.node() else { return None };
        let (root, mut indices) = array.as_read().unwrap_or((array, Vec::new()));
        indices.push(index);
        Some((root, indices))
    }

    /// Whether this is an atom or a negated atom.
    pub fn is_literal(self) -> bool {
        match self.node() {
            Node::Not(inner) => inner.is_literal(),
            Node::And(_) | Node::Or(_) | Node::Ite(..) => false,
            _ => true,
        }
    }
}

/// Turns a cube into a clause and back; deeper formulas get a `Not`.
impl Not for Term {
    type Output = Term;
    fn not(self) -> Term {
        let flat = |parts: &[Term]| parts.iter().all(|part| part.is_literal());
        *self.0.get().negation.get_or_init(|| match self.node() {
            Node::Bool(value) => Term::bool(!value),
            Node::Not(inner) => *inner,
            Node::AtMostZero(term) => (Term::int(1) - *term).at_most_zero(),
            Node::And(parts) if flat(parts) => Term::or(parts.iter().map(|&part| !part)),
            Node::Or(parts) if flat(parts) => Term::and(parts.iter().map(|&part| !part)),
            _ => Term::intern(Node::Not(self), Sort::Bool),
        })
    }
}

impl BitAnd for Term {
    type Output = Term;
    fn bitand(self, other: Term) -> Term {
        Term::and([self, other])
    }
}

impl BitOr for Term {
    type Output = Term;
    fn bitor(self, other: Term) -> Term {
        Term::or([self, other])
    }
}
