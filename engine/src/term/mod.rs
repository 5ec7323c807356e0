//! Hash-consed terms of integer arithmetic with arrays, always in normal form.
//!
//! Equal terms are one pointer. The constructors keep sums linear and sorted, multiply products
//! out, and resolve every read over a write, so that a read's array is a variable or a row of one.

mod arena;
mod arith;
mod bits;
mod function;
mod integer;
mod linear;
mod logic;
mod print;
mod summation;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use arena::Arena;
pub use arena::with_own_terms;
pub use bits::Bitwise;
pub use function::Function;
pub use integer::Integer;
pub use linear::Linear;
pub use print::{SumNames, symbol};
pub(crate) use summation::SumFunction;
pub use walk::Substitution;
pub(crate) use walk::TYPICAL_SIZE;

use arena::Handle;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

/// Arrays are indexed by integers; a matrix is an array of arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    Array(&'static Sort),
}

impl Sort {
    pub fn array_of(element: Sort) -> Sort {
        // It has two entries for each number of dimensions, however many verifications there are.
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
    Int(Integer),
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
    Summation(Term, Term),
    /// The index that a `Summation` runs over.
    Cell,
    Function(Box<Function>),
    /// A `Function` and its arguments.
    Apply(Term, Box<[Term]>),
}

struct Interned {
    node: Node,
    sort: Sort,
    /// No other term's. It comes from the structure, so the order of terms is the same in every run.
    hash: u64,
    /// One bit for each leaf below, to skip subterms quickly.
    leaves: u64,
    /// One more than the highest index of a bound variable below.
    arity: u32,
    negation: OnceLock<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Term(Handle<Interned>);

const BOUND_BIT: u64 = 1;
const CELL_BIT: u64 = 2;
const SUMMATION_BIT: u64 = 4;
const NONLINEAR_BIT: u64 = 8;
const RESERVED_BITS: u64 = 4;

thread_local!(static BUILT: Cell<u64> = const { Cell::new(0) });

/// How many terms this thread has built since it last asked.
pub(crate) fn newly_built() -> u64 {
    BUILT.take()
}

impl Term {
    fn intern(node: Node, sort: Sort) -> Term {
        BUILT.set(BUILT.get() + 1);
        let make = |node: Node, hash: u64| {
            let mut leaves = match node {
                Node::Bound(_) => BOUND_BIT,
                Node::Cell => CELL_BIT,
                Node::Apply(..) => SUMMATION_BIT,
                Node::Product(_) => NONLINEAR_BIT,
                Node::Div(_, by) | Node::Mod(_, by) if by.as_integer().is_none() => NONLINEAR_BIT,
                Node::Var(..) | Node::Skolem(_) => {
                    1 << (RESERVED_BITS + hash % (64 - RESERVED_BITS))
                }
                _ => 0,
            };
            let mut arity = if let Node::Bound(index) = node { index + 1 } else { 0 };
            node.for_each_child(|child| {
                leaves |= child.leaves();
                arity = arity.max(child.0.get().arity);
            });
            if let Node::Summation(..) = node {
                leaves = leaves & !CELL_BIT | SUMMATION_BIT;
            }
            Interned { node, sort, hash, leaves, arity, negation: OnceLock::new() }
        };
        Term(Arena::with_current(|arena| arena.terms.intern(node, |known| &known.node, make)))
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

    #[inline]
    pub fn node(&self) -> &Node {
        &self.0.get().node
    }

    #[inline]
    fn leaves(self) -> u64 {
        self.0.get().leaves
    }

    /// A number that no other term has.
    pub(crate) fn key(self) -> u64 {
        self.0.get().hash
    }

    #[inline]
    pub fn sort(self) -> Sort {
        self.0.get().sort
    }

    /// The value of a number that is small enough to be added to another. So nothing does not mean
    /// that this is no number.
    pub fn as_int(self) -> Option<i128> {
        self.as_integer()?.to_i128().filter(|value| value.unsigned_abs() <= 1 << 125)
    }

    pub fn as_integer(self) -> Option<Integer> {
        if let Node::Int(value) = self.node() { Some(*value) } else { None }
    }

    pub fn as_bool(self) -> Option<bool> {
        if let Node::Bool(value) = self.node() { Some(*value) } else { None }
    }

    /// Whether this is a named, bound or Skolem variable.
    #[inline]
    pub fn is_var(self) -> bool {
        matches!(self.node(), Node::Var(..) | Node::Bound(_) | Node::Skolem(_))
    }

    /// Whether no `Bound` variable occurs.
    #[inline]
    pub fn is_ground(self) -> bool {
        self.leaves() & BOUND_BIT == 0
    }

    /// One more than the highest index of a bound variable.
    pub fn arity(self) -> usize {
        self.0.get().arity as usize
    }

    /// Whether a summation occurs, or an application of another function that the solver takes for
    /// uninterpreted.
    pub fn has_summation(self) -> bool {
        self.leaves() & SUMMATION_BIT != 0
    }

    /// Whether the solver knows all of its meaning: it has no quantifier and no summation.
    pub(crate) fn is_plain(self) -> bool {
        self.is_ground() && !self.has_summation()
    }

    /// Whether it multiplies and divides only by numbers.
    pub(crate) fn is_linear(self) -> bool {
        self.leaves() & NONLINEAR_BIT == 0
    }

    pub(crate) fn has_cell(self) -> bool {
        self.leaves() & CELL_BIT != 0
    }
}

impl Hash for Term {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.get().hash);
    }
}

impl Ord for Term {
    #[inline]
    fn cmp(&self, other: &Term) -> Ordering {
        self.0.get().hash.cmp(&other.0.get().hash)
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
