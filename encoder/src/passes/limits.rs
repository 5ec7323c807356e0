//! How large the graph may grow as calls are inlined and pointers resolved, and how hard that tries.

pub(crate) use frontend::{POLL_INTERVAL, exceeded};

/// Edges of the graph, after inlining.
pub(crate) const MAX_EDGES: usize = 500_000;
/// The same once pointers are resolved, before the empty steps are removed.
pub(crate) const MAX_RESOLVED_EDGES: usize = 2 * MAX_EDGES;
/// Instructions looked at, counting each inlined copy.
pub(crate) const MAX_WORK: usize = 20_000_000;
/// Inlined calls in progress at once. It bounds the stack.
pub(crate) const MAX_NESTING: usize = 10_000;
/// Nodes of one expression once its pointers have been split into cases.
pub(crate) const MAX_EXPRESSION_NODES: usize = 100_000;
/// How deep recursion that no input decides is unfolded, whatever depth was asked for.
pub(crate) const FORCED_RECURSION: usize = 1500;
/// The same for a function that could become a loop instead.
pub(crate) const FORCED_TAIL_RECURSION: usize = 100;
/// Copying or filling at most this many elements needs no loop.
pub(crate) const UNROLLED_ELEMENTS: i128 = 16;
/// The same for an array in a struct. It is often a name that no check depends on, and the encoder
/// can drop its assignments but not a loop.
pub(crate) const UNROLLED_MEMBER: i128 = 128;
/// How many passes over the pointers skip what seems dead. Each may get only one loop further.
pub(crate) const PRUNING_PASSES: usize = 5;
/// How many passes find out which parts of pointers vary. Each may get only one copy further.
pub(crate) const PRECISE_PASSES: usize = 16;
/// A bookkeeping variable is replaced by its value if that has no more nodes than this.
pub(crate) const PROPAGATED_NODES: usize = 12;
/// How many times the graph is tidied at most. Each round may decide branches for the next.
pub(crate) const TIDY_ROUNDS: usize = 8;
/// Through how many pointers a variable is given a name, as in `v->data[k]`.
pub(crate) const NAMING_DEPTH: usize = 2;
/// Where functions are shared, one with no more steps than this, its calls included, is still inlined.
pub(crate) const SHARED_STEPS: usize = 100;

/// The largest union whose members share their bits.
pub(crate) const PUNNED_BYTES: i128 = 64;
