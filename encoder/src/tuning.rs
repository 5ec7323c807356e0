//! The heuristic constants of the encoder. None of them can change a verdict into a wrong one.

use engine::Work;

// Encoding

/// The work of analysing or translating one edge.
pub(crate) const EDGE_WORK: Work = 2;
/// A variable that is set once is replaced by an expression of at most this many nodes.
pub(crate) const COPY_NODES: usize = 9;
/// A node that more loop heads than this lead to becomes a location too.
pub(crate) const MAX_ORIGINS: usize = 8;
/// A path without a loop is long with more joins or conditional assignments than this. It may be cut
/// after every few.
pub(crate) const LONG_STRETCH: usize = 60;
pub(crate) const JOINS_PER_PIECE: usize = 3;
/// Up to this many failing paths of one kind after one loop head get a transition each.
pub(crate) const SEPARATE_FAILURES: usize = 8;
/// How many other failures share a transition.
pub(crate) const FAILURES_PER_TRANSITION: usize = 256;
/// How many of the latest conditions on a path are consulted to simplify the next.
pub(crate) const CONTEXT_LINKS: usize = 12;
/// A chain of one bit operation is recognised in any order up to this many operands.
pub(crate) const MAX_BIT_OPERANDS: usize = 1_024;
/// The same for a chain of conditional sums, of minima or of maxima.
pub(crate) const MAX_FOLD_OPERANDS: usize = 128;
/// How many times precision is added place by place before it is added everywhere.
pub(crate) const SINGLE_REFINEMENTS: usize = 4;
/// The most ghost indices, and the largest assignment that one of them follows.
pub(crate) const MAX_WITNESSES: usize = 3;
pub(crate) const MAX_WITNESS_TERM: usize = 60;
/// The most selections of cells that get a pair of ghost arrays.
pub(crate) const MAX_WITNESSED_COPIES: usize = 2;

// Symbolic sizes

/// Loop bounds from here up get a symbol.
pub(crate) const LARGE_SIZE: i128 = 16;
/// A constant near a multiple of a size this large is no coincidence.
pub(crate) const DISTINCTIVE_SIZE: i128 = 500;
/// How near that is.
pub const SIZE_SLACK: i128 = 3;
/// The greatest such multiple.
pub(crate) const MAX_SIZE_FACTOR: i128 = 8;
/// A program with more unrelated sizes keeps its constants.
pub(crate) const MAX_SIZES: usize = 4;

// Unrolling

/// The largest unrolled graph, by its edges and by the reads of variables on them.
pub(crate) const MAX_UNROLLED_EDGES: usize = 20_000;
pub(crate) const MAX_UNROLLED_READS: usize = 100_000;
/// The most turns on one path at which an input decides whether a loop goes on.
pub(crate) const MAX_OPEN_TURNS: usize = 512;
/// The most steps that unrolling takes, with those that leave no edge.
pub(crate) const MAX_UNROLLED_STEPS: u64 = 20_000_000;
/// The most values that it holds, of cells and of the states where paths join.
pub(crate) const MAX_UNROLLED_VALUES: usize = 1_000_000;
/// The most states that it tells apart where paths join.
pub(crate) const MAX_UNROLLED_JOINS: usize = 100_000;
/// A variable with at most this many values is split on, while so few cells are known.
pub(crate) const MAX_SPLIT_VALUES: i128 = 32;
pub(crate) const MAX_SPLIT_CELLS: usize = 200;
/// How many steps make a unit of work.
pub(crate) const UNROLLED_STEPS_PER_WORK: u64 = 5;

// Closed forms

/// The most edges that are followed in search of paths through one loop.
pub(crate) const SHORTCUT_SEARCH: usize = 200;
/// The most shortcuts of one loop.
pub(crate) const MAX_SHORTCUTS: usize = 6;
/// Fewer turns than this are taken one by one.
pub(crate) const SHORTEST_SHORTCUT: i128 = 2;

// Plain clauses

/// A lemma is left whole if taking it apart needs more steps than this.
pub(crate) const MAX_CASES: usize = 40;
/// The most comparisons that are added up in pairs, in search of a redundant one.
pub(crate) const MAX_LITERALS: usize = 16;

/// The pairs of limits that are tried for the operands of each floating-point operation, and the
/// operations before it that its result is compared with.
pub(crate) const FLOAT_LIMITS: usize = 12;
pub(crate) const FLOAT_PAIRS: usize = 6;
/// How far back a path is searched for the limits of such an operand.
pub(crate) const FLOAT_LINKS: usize = 256;
