//! The heuristic constants of the driver. None of them can change a verdict into a wrong one.

use engine::Work;

// Concrete runs

/// How many steps of the interpreter make a unit of work.
pub(crate) const STEPS_PER_WORK: u64 = 40;
/// The lengths of random runs. Each gets the same share of the work. In the last kind, the first
/// input counts up from run to run.
pub(crate) const RUN_LENGTHS: [u64; 4] = [10_000, 6_000_000, 100_000_000, 6_000_000];
/// A run stops after this many writes to cells and inputs, which bounds its memory.
pub(crate) const MAX_CELLS: u64 = 3_000_000;
/// The work on random runs before any solver starts.
pub(crate) const FIRST_RUNS: Work = 2_000;
/// The work on random runs in all, unless the program has no inputs.
pub(crate) const ALL_RUNS: Work = 1_000_000;
/// After this many runs, the range of small inputs has grown by one.
pub(crate) const RUNS_PER_REACH: u64 = 12;
/// The longest run that an attempt to carry a small bug to the real size makes.
pub(crate) const CARRIED_STEPS: u64 = 30_000_000;
/// The work on making the inputs of a failure small.
pub(crate) const SHRINKING: Work = 60_000;
/// A failing run is told without shortcuts if that takes no more steps than this.
pub(crate) const UNABRIDGED_STEPS: u64 = 2_000_000;
/// The least values of the symbols, tried in turn while the small bugs are not real ones.
pub(crate) const LEAST_SIZES: [i128; 3] = [2, 5, 12];

// Symbolic runs

/// How far symbolic execution goes.
#[derive(PartialEq)]
pub(crate) struct Depth {
    /// The most branches on unknown values, such as tests of loops, that a run may be inside of.
    pub(crate) branches: usize,
    /// The most operations on unknown values in all.
    pub(crate) operations: usize,
    /// Whether it is given up if some run goes deeper.
    pub(crate) is_whole: bool,
}
const fn depth(branches: usize, operations: usize) -> Depth {
    Depth { branches, operations, is_whole: false }
}
/// The depths that are tried early and later on, and the work on each series.
pub(crate) const WHOLE: (&[Depth], Work) =
    (&[Depth { is_whole: true, ..depth(4, 3_000) }], 220_000);
pub(crate) const SHALLOW: (&[Depth], Work) = (&[depth(4, 3_000)], 220_000);
pub(crate) const DEEP: (&[Depth], Work) = (&[depth(10, 6_000), depth(40, 12_000)], 3_000_000);
/// The work on following all runs at once.
pub(crate) const EXHAUSTION: Work = 2_000_000;
/// The most steps at one depth, which bounds the memory for cells.
pub(crate) const MAX_SYMBOLIC_STEPS: u64 = 6_000_000;
/// How many steps make a unit of work, and the work of an operation on unknown values.
pub(crate) const SYMBOLIC_STEPS_PER_WORK: u64 = 12;
pub(crate) const SYMBOLIC_OPERATION_WORK: Work = 10;
/// How many operations on integers one on floating-point numbers counts for.
pub(crate) const SIZE_OF_FLOAT_OPERATION: usize = 300;

// Allowances. The shares and delays of the race are in `strategies.rs`.

/// How long Quic3 runs by itself for an observer.
pub(crate) const SOLO: Work = 700_000;
/// The work on bounded model checking of a program with shortcuts or small sizes.
pub(crate) const SEARCH_OF_VARIANT: Work = 400_000;
/// The work on a program whose long stretches have been cut, for each location.
pub(crate) const SEARCH_OF_PIECE: Work = 6_000;
/// The work on finding a failure among the runs that stay clear of a cutoff.
pub(crate) const SEARCH_BESIDE_CUTOFF: Work = 500_000;
/// The work on proving a program with its recursion summarised, while deeper inlining goes on.
pub(crate) const SEARCH_OF_SUMMARY: Work = 3_000_000;
/// When a second such search starts, in which values wrap around, and the work on that.
pub(crate) const WRAPPING_DELAY: Work = 1_000_000;
pub(crate) const SEARCH_OF_WRAPPING: Work = 600_000;
/// For the clauses that a verdict can do without, once the rest is decided.
pub(crate) const SEARCH_WITH_SECONDARY: Work = 3_000_000;
/// The work on finding out whether checks can be reached at all. On top of it comes the work that
/// the verdict took, divided by the first number for searches and by the second for long runs.
pub(crate) const REACHABILITY: Work = 30_000;
pub(crate) const REACHABILITY_DIVISOR: Work = 4;
pub(crate) const LONG_COVERAGE_DIVISOR: Work = 8;
/// With `--keep-going`, the first allowance for all remaining checks together or for one.
pub(crate) const FIRST_ROUND: Work = 2_000_000;
/// The work of inlining and the passes after it, for each edge of the result.
pub(crate) const INLINING_WORK: Work = 20;
/// Recursion is not deepened once it is this deep, or the graph has this many edges.
pub(crate) const MAX_DEEPENED_CALLS: u32 = 1_024;
pub(crate) const MAX_DEEPENED_EDGES: usize = 100_000;
/// Nor once the product of the two is this: the memory for nested calls grows with it.
pub(crate) const MAX_DEEPENED_COST: usize = 1_500_000;

// The user's own invariants

/// The work on a proof or a failing run before they are marked, and the work on marking them.
pub(crate) const SEARCH_BEFORE_MARKING: Work = 1_500_000;
pub(crate) const MARKING: Work = 3_000_000;
/// The work on one query for an example state, which a mark can do without.
pub(crate) const SEARCH_OF_EXAMPLE: Work = 100_000;
/// How many cells of an array an example state shows.
pub(crate) const EXAMPLE_CELLS: i128 = 8;
/// The most instances of one lemma that such a state is held to.
pub(crate) const EXAMPLE_INSTANCES: usize = 250;
/// The ranges in which its values are sought, in turn.
pub(crate) const EXAMPLE_RANGES: [(i128, i128); 4] = [(0, 2), (0, 4), (-1, 7), (-99, 99)];

// Unknown verdicts

/// The work on finding out where a proof is stuck, and on the runs that start at one loop.
pub(crate) const DIAGNOSIS: Work = 1_500_000;
pub(crate) const SEARCH_FROM_LOOP: Work = 40_000;

// Readable invariants

/// The work on tidying a proof, and on one in which a loop has more lemmas than fit on the board.
pub(crate) const TIDYING: Work = 100_000;
pub(crate) const TIDYING_OF_LONG_PROOFS: Work = 800_000;
pub(crate) const CLAUSES_ON_THE_BOARD: usize = 6;
/// More comparisons than this in a chain are hard to read.
pub(crate) const LONGEST_CHAIN: usize = 4;
/// How much worse than a plain operator these make a lemma look.
pub(crate) const COST_OF_CASE: usize = 6;
pub(crate) const COST_OF_QUANTIFIER: usize = 10;
pub(crate) const COST_OF_NAMELESS: usize = 100;
/// A larger number in a comparison is probably the limit of a size or of a type.
pub(crate) const LARGEST_PLAIN_LIMIT: i128 = 1_000;

/// How many functions of a file are worked on at a time.
pub(crate) const PARTS_AT_ONCE: usize = 6;
/// The work for one lemma, of which a file may have a hundred.
pub(crate) const SEARCH_OF_LEMMA: Work = 30_000;
/// The work for proving recursion by its contracts, before it is inlined.
pub(crate) const SEARCH_BY_CONTRACTS: Work = 1_500_000;
/// The work for finding a real run, once the contract of a callee has allowed a failure.
pub(crate) const SEARCH_BEHIND_CONTRACTS: Work = 1_500_000;

/// The first search for the proof of a measure. Later rounds get four times as much each.
pub(crate) const SEARCH_OF_MEASURE: Work = 400_000;
/// The runs whose turns a measure is learnt from: at first, and after each guess in vain.
pub(crate) const FIRST_SAMPLED_RUNS: u64 = 48;
pub(crate) const MORE_SAMPLED_RUNS: u64 = 96;
pub(crate) const SAMPLED_STEPS: u64 = 3_000;
/// About how many turns of a cycle are kept, besides those that refute a guess.
pub(crate) const SAMPLED_TURNS: usize = 300;
/// The features that a measure may use, and its parts.
pub(crate) const MEASURE_FEATURES: usize = 14;
pub(crate) const MEASURE_PARTS: usize = 4;
/// A cycle is tried for a fixed number of turns up to this.
pub(crate) const MOST_COUNTED_TURNS: i128 = 200;
/// After so many refuted guesses, a run that never ends is sought.
pub(crate) const REFUTED_MEASURES: usize = 3;
/// The long runs of each cycle that are tried for a recurrent set.
pub(crate) const TRIED_TRAPS: usize = 3;
/// The depths to which recursion is inlined, to see whether it ends there.
pub(crate) const DEPTHS_THAT_END: [u32; 6] = [1, 2, 4, 8, 16, 64];
/// For the checks that do not depend on what is not modelled.
pub(crate) const SEARCH_BESIDE_UNMODELLED: Work = 2_000_000;
