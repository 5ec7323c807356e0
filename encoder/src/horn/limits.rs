//! The limits on input, and the heuristic constants of the simplification.

/// Parentheses open at once. Z3 prints one `let` inside another, so real files go deep.
pub(super) const MAX_NESTING: usize = 2_000;
pub(super) const MAX_EXPRESSIONS: usize = 4_000_000;
/// Expressions in one command, and the depth of a term once definitions are substituted in it.
pub(super) const MAX_COMMAND: usize = 300_000;
pub(super) const MAX_DEPTH: usize = 10_000;
pub(super) const MAX_DIMENSIONS: usize = 16;
/// Parts of one sort, once `define-sort` is substituted in it.
pub(super) const MAX_SORT_PARTS: usize = 1_000;
pub(super) const MAX_DIGITS: usize = 1_000;
/// Uses of `check-sat` and `query`, and scopes that `push` has open at once.
pub(super) const MAX_QUESTIONS: usize = 1_000;
pub(super) const MAX_SCOPES: usize = 10_000;
/// Operands of one `distinct`, which compares every pair.
pub(super) const MAX_DISTINCT: usize = 200;
/// Distinct subterms of one use of a `define-fun` or bounded quantifier, and of all together.
pub(super) const MAX_EXPANSION: usize = 10_000;
pub(super) const MAX_EXPANSIONS: usize = 2_000_000;
/// Clauses that one assertion stands for, when it has predicates under a disjunction.
pub(super) const MAX_ALTERNATIVES: usize = 1_000;

/// Copies of clauses that inlining makes, and how deeply it nests them. Past these, it leaves calls.
pub(super) const MAX_INLINED: usize = 20_000;
pub(super) const MAX_INLINING_DEPTH: usize = 200;
/// Where calls remain anyway, a predicate is inlined only if that takes so few copies.
pub(super) const SMALL_DEFINITION: usize = 24;
/// The clauses of an inlined predicate that has more are each checked against their own case alone.
pub(super) const MAX_CASES_CHECKED_TOGETHER: usize = 32;
/// A clause with more paths than this keeps its Booleans as inputs.
pub(super) const MAX_PATHS: usize = 48;
/// A predicate is bypassed if that joins at most this many pairs of transitions...
pub(super) const MAX_JOINED: usize = 4;
/// ...and the transitions out of it have at most this many inputs, which its meaning quantifies.
pub(super) const MAX_QUANTIFIED_INPUTS: usize = 2;
