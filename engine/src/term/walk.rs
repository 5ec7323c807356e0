//! Traversal and substitution. Every walk visits a shared subterm once.

use super::{CELL_BIT, Node, Term};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// Room for so many subterms spares most walks the time of growing.
pub(crate) const TYPICAL_SIZE: usize = 28;

impl Node {
    pub fn for_each_child(&self, mut visit: impl FnMut(Term)) {
        use Node::*;
        match self {
            Bool(_) | Int(_) | Var(..) | Bound(_) | Skolem(_) | Cell | Function(_) => {}
            Apply(function, arguments) => {
                [*function].iter().chain(arguments).copied().for_each(visit);
            }
            Sum(sum) => sum.parts.iter().for_each(|part| visit(part.0)),
            Product(parts) | And(parts) | Or(parts) => parts.iter().copied().for_each(visit),
            Fill(a) | AtMostZero(a) | IsZero(a) | Not(a) => visit(*a),
            Div(a, b) | Mod(a, b) | Select(a, b) | Same(a, b) | Summation(a, b) => {
                [*a, *b].into_iter().for_each(visit);
            }
            Ite(a, b, c) | Store(a, b, c) => [*a, *b, *c].into_iter().for_each(visit),
        }
    }
}

impl Term {
    /// The same operator over `f` of each child, in normal form again.
    pub fn map_children(self, mut f: impl FnMut(Term) -> Term) -> Term {
        use Node::*;
        match self.node() {
            Bool(_) | Int(_) | Var(..) | Bound(_) | Skolem(_) | Cell | Function(_) => self,
            Apply(function, arguments) => f(*function).applied_to(arguments.iter().copied().map(f)),
            Sum(sum) => {
                let parts = sum.parts.iter().map(|&(atom, coefficient)| (f(atom), coefficient));
                Term::affine(parts, sum.constant)
            }
            Product(parts) => parts.iter().fold(Term::int(1), |product, &part| product * f(part)),
            And(parts) => Term::and(parts.iter().copied().map(f)),
            Or(parts) => Term::or(parts.iter().copied().map(f)),
            &Div(a, b) => f(a).div_euclid(f(b)),
            &Mod(a, b) => f(a).rem_euclid(f(b)),
            &Ite(condition, a, b) => f(condition).ite(f(a), f(b)),
            &Select(array, index) => f(array).select(f(index)),
            &Store(array, index, value) => f(array).store(f(index), f(value)),
            &Fill(value) => Term::fill(f(value)),
            &AtMostZero(a) => f(a).at_most_zero(),
            &IsZero(a) => f(a).is_zero(),
            &Same(a, b) => f(a).equals(f(b)),
            &Not(a) => !f(a),
            &Summation(summand, n) => Term::summation(f(summand), f(n)),
        }
    }

    /// Visits each distinct subterm, parents first, and goes below it if `visit` says so.
    pub fn walk(self, mut visit: impl FnMut(Term) -> bool) {
        let mut seen = FxHashSet::with_capacity_and_hasher(TYPICAL_SIZE, FxBuildHasher);
        let mut stack = Vec::with_capacity(TYPICAL_SIZE);
        stack.push(self);
        while let Some(term) = stack.pop() {
            if seen.insert(term) && visit(term) {
                term.node().for_each_child(|child| stack.push(child));
            }
        }
    }

    /// The distinct subterms, this one included, that `wanted` accepts.
    pub fn find_all(self, mut wanted: impl FnMut(Term) -> bool) -> Vec<Term> {
        let mut found = Vec::new();
        self.walk(|term| {
            found.extend(wanted(term).then_some(term));
            true
        });
        found
    }

    /// The named, bound and Skolem variables.
    pub fn vars(self) -> Vec<Term> {
        self.find_all(Term::is_var)
    }

    /// The reads of single cells, not of whole rows.
    pub fn reads(self) -> Vec<Term> {
        self.find_all(|term| matches!(term.node(), Node::Select(..)) && !term.sort().is_array())
    }

    pub fn contains(self, part: Term) -> bool {
        if part.leaves() & !self.leaves() & !CELL_BIT != 0 {
            return false;
        }
        let mut found = false;
        self.walk(|term| {
            found |= term == part;
            !found && part.leaves() & !term.leaves() == 0
        });
        found
    }

    /// The number of distinct subterms.
    pub fn size(self) -> usize {
        self.find_all(|_| true).len()
    }

    pub fn replace(self, from: Term, to: Term) -> Term {
        Substitution::from_iter([(from, to)]).apply(self)
    }

    /// Puts `values[i]` for each `Bound(i)`.
    pub fn instantiate(self, values: &[Term]) -> Term {
        Substitution::from_iter((0..).map(Term::bound).zip(values.iter().copied())).apply(self)
    }

    /// The paper's deterministic Skolemisation: `v_i` becomes `sk_i`.
    pub fn skolemise(self) -> Term {
        if self.is_ground() {
            return self;
        }
        self.instantiate(&(0..).map(Term::skolem).take(self.arity()).collect::<Vec<_>>())
    }
}

/// A simultaneous replacement of subterms, which remembers its results.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    images: FxHashMap<Term, Term>,
    /// The leaves of the replaced terms; none if one of them has no leaf to look for.
    leaves: Option<u64>,
}

impl FromIterator<(Term, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Term, Term)>>(pairs: I) -> Substitution {
        let images: FxHashMap<_, _> = pairs.into_iter().filter(|(from, to)| from != to).collect();
        let leaves = images
            .keys()
            .try_fold(0, |all, from| (from.leaves() != 0).then_some(all | from.leaves()));
        Substitution { images, leaves }
    }
}

impl Substitution {
    pub fn apply(&mut self, term: Term) -> Term {
        if self.leaves.is_some_and(|leaves| leaves & term.leaves() == 0) {
            return term;
        }
        if let Some(&image) = self.images.get(&term) {
            return image;
        }
        let image = term.map_children(|child| self.apply(child));
        self.images.insert(term, image);
        image
    }
}
