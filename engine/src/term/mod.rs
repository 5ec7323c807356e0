//! Hash-consed terms of integer arithmetic with arrays, always in normal form.
//!
//! Equal terms are one pointer. The constructors keep sums linear and sorted, multiply products
//! out, and resolve every read over a write, so that a read's array is a variable or a row of one.

mod arith;
mod linear;
mod logic;
mod print;
#[cfg(test)]
mod tests;
mod total;
mod walk;

pub use linear::Linear;
pub use print::{TotalNames, symbol};
pub(crate) use total::Summation;
pub use walk::Substitution;

use rustc_hash::{FxHashMap, FxHasher};
use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

/// Arrays are indexed by integers; a matrix is an array of arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    Array(&'static Sort),
}

impl Sort {
    pub fn array_of(element: Sort) -> Sort {
        static SORTS: LazyLock<Mutex<FxHashMap<Sort, &Sort>>> = LazyLock::new(Mutex::default);
        let mut sorts = SORTS.lock().unwrap_or_else(PoisonError::into_inner);
        Sort::Array(sorts.entry(element).or_insert_with(|| Box::leak(Box::new(element))))
    }

    pub fn is_array(self) -> bool {
        matches!(self, Sort::Array(_))
    }
}

/// The top operator of a term. Match on it freely, but build terms with the constructors.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Bool(bool),
    Int(i128),
    /// A state variable or an input: what the paper calls a constant.
    Var(Box<str>, Sort),
    /// The paper's `v_i`: universal in a lemma or a guard, existential in an obligation.
    Bound(u32),
    /// The paper's `sk_i`.
    Skolem(u32),
    Sum(Linear),
    /// Two or more factors, sorted.
    Product(Box<[Term]>),
    /// Euclidean division, as in SMT-LIB.
    Div(Term, Term),
    Mod(Term, Term),
    Ite(Term, Term, Term),
    Select(Term, Term),
    Store(Term, Term, Term),
    /// The array with this value in every cell.
    Fill(Term),
    /// `t <= 0`. Its negation is again an `AtMostZero`.
    AtMostZero(Term),
    /// `t == 0`.
    IsZero(Term),
    /// Equality of Booleans or of arrays.
    Same(Term, Term),
    Not(Term),
    And(Box<[Term]>),
    Or(Box<[Term]>),
    /// A summand over `Cell`, added up for `0 <= Cell < n`.
    Total(Term, Term),
    /// The index that a `Total` runs over.
    Cell,
}

struct Interned {
    node: Node,
    sort: Sort,
    /// Depends on the structure alone, so that the order of terms is the same in every run.
    hash: u64,
    /// One bit for each leaf below, to skip subterms quickly.
    leaves: u64,
}

#[derive(Clone, Copy)]
pub struct Term(&'static Interned);

const BOUND_BIT: u64 = 1;
const CELL_BIT: u64 = 2;
const TOTAL_BIT: u64 = 4;
const RESERVED_BITS: u64 = 3;

thread_local!(static BUILT: Cell<u64> = const { Cell::new(0) });

/// How many terms this thread has built since it last asked.
pub(crate) fn newly_built() -> u64 {
    BUILT.take()
}

impl Term {
    fn intern(node: Node, sort: Sort) -> Term {
        static TERMS: LazyLock<Mutex<FxHashMap<&Node, Term>>> = LazyLock::new(Mutex::default);
        BUILT.set(BUILT.get() + 1);
        let mut terms = TERMS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&term) = terms.get(&node) {
            return term;
        }
        let mut hasher = FxHasher::default();
        node.hash(&mut hasher);
        let hash = hasher.finish();
        let mut leaves = match node {
            Node::Bound(_) => BOUND_BIT,
            Node::Cell => CELL_BIT,
            Node::Var(..) | Node::Skolem(_) => 1 << (RESERVED_BITS + hash % (64 - RESERVED_BITS)),
            _ => 0,
        };
        node.for_each_child(|child| leaves |= child.0.leaves);
        if let Node::Total(..) = node {
            leaves = leaves & !CELL_BIT | TOTAL_BIT;
        }
        let term = Term(Box::leak(Box::new(Interned { node, sort, hash, leaves })));
        terms.insert(term.node(), term);
        term
    }

    /// The variable of this name and sort.
    pub fn var(name: &str, sort: Sort) -> Term {
        Term::intern(Node::Var(name.into(), sort), sort)
    }

    pub fn bound(index: u32) -> Term {
        Term::intern(Node::Bound(index), Sort::Int)
    }

    pub fn skolem(index: u32) -> Term {
        Term::intern(Node::Skolem(index), Sort::Int)
    }

    pub fn node(self) -> &'static Node {
        &self.0.node
    }

    pub fn sort(self) -> Sort {
        self.0.sort
    }

    pub fn as_int(self) -> Option<i128> {
        if let Node::Int(value) = self.node() { Some(*value) } else { None }
    }

    pub fn as_bool(self) -> Option<bool> {
        if let Node::Bool(value) = self.node() { Some(*value) } else { None }
    }

    /// Whether this is a named, bound or Skolem variable.
    pub fn is_var(self) -> bool {
        matches!(self.node(), Node::Var(..) | Node::Bound(_) | Node::Skolem(_))
    }

    /// Whether no `Bound` variable occurs.
    pub fn is_ground(self) -> bool {
        self.0.leaves & BOUND_BIT == 0
    }

    pub fn has_total(self) -> bool {
        self.0.leaves & TOTAL_BIT != 0
    }

    /// Whether the solver knows all of its meaning: it has no quantifier and no total.
    pub(crate) fn is_plain(self) -> bool {
        self.is_ground() && !self.has_total()
    }

    pub(crate) fn has_cell(self) -> bool {
        self.0.leaves & CELL_BIT != 0
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Term) -> Ordering {
        let key = |term: &Term| (term.0.hash, std::ptr::from_ref(term.0));
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
