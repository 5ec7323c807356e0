//! The heuristic constants of guessing. A bad value costs time or a proof, never a verdict.

use crate::tuning::Work;

/// The most steps of one sample run, or for each location if that is more.
pub(super) const RUN_STEPS: usize = 500;
pub(super) const STEPS_PER_LOCATION: usize = 10;
/// One round adds the steps of so many such runs.
pub(super) const LONG_RUNS: usize = 10;
/// The largest size in a sample run, and that with which a nest of three or more loops starts.
pub(super) const LARGEST_SIZE: i128 = 8;
pub(super) const FIRST_SIZE_OF_DEEP_NESTS: i128 = 4;
/// The runs that one round adds: at least, and at most while some location is short of samples.
pub(super) const FEWEST_RUNS: usize = 32;
pub(super) const MOST_RUNS: usize = 400;
/// Where quantified guards make steps slow, a round ends after this much work on them, and so many runs.
pub(super) const EVALUATION_PER_ROUND: Work = 60_000;
pub(super) const FEWEST_COSTLY_RUNS: usize = 10;
/// How often a step redraws or repairs its inputs to satisfy a guard.
pub(super) const DRAWS: usize = 12;
/// How many more repairs it makes for each universal conjunct, a cell at a time.
pub(super) const CELL_REPAIRS: usize = 40;
/// A location with fewer samples is judged by the shape of its loop instead.
pub(super) const ENOUGH_SAMPLES: usize = 8;
/// The samples that a location keeps.
pub(super) const KEPT_SAMPLES: usize = 160;
/// A grid takes no further sample once it has this many points for each dimension.
pub(super) const POINTS_PER_DIMENSION: usize = 1_200;

/// The most bound variables in a candidate.
pub(super) const MAX_ARITY: usize = 4;
/// The most cut points on an axis, by the number of axes.
pub(super) const MAX_CUTS: [usize; MAX_ARITY + 1] = [0, 24, 13, 6, 5];
/// The most regions for one candidate, and the fewest runs to which a region must add cells.
pub(super) const REGIONS_PER_CANDIDATE: usize = 5;
pub(super) const LEAST_SUPPORT: usize = 2;
/// The most scalar and quantified guesses at one location in one round.
pub(super) const MAX_SCALAR_GUESSES: usize = 300;
pub(super) const MAX_CELL_GUESSES: usize = 120;
/// The most goals that are carried backwards out of one loop nest.
pub(super) const MAX_GOALS: usize = 24;
/// The most cases into which a guard is split.
pub(super) const MAX_CASES: usize = 24;
/// The work after which a case of failure counts as possible.
pub(super) const CASE_PATIENCE: Work = 3_000;
/// The most conditions under which guesses are tried again.
pub(super) const MAX_CONDITIONS: usize = 10;
/// Larger terms are no material for a guess.
pub(super) const MAX_TERM_SIZE: usize = 150;
/// The most variables that are compared pairwise or fitted together.
pub(super) const MAX_RELATED: usize = 14;
/// The most cells that are treated as scalars.
pub(super) const MAX_FIXED_CELLS: usize = 4;
/// The most variables in monomials, by degree.
pub(super) const MAX_POLYNOMIAL_VARS: [usize; 4] = [0, MAX_RELATED, 6, 4];
/// A fit must agree with this many more distinct points than it has freedom.
pub(super) const SPARE_POINTS: usize = 3;

/// A larger size is replaced by a symbol, by the depth of the deepest nest.
pub(super) const LARGE_SIZE: [i128; 4] = [12, 12, 8, 4];
/// The most symbols, and how far from a symbol a constant may be to count as related.
pub(super) const MAX_SIZES: usize = 5;
pub(super) const MAX_SIZE_MULTIPLE: i128 = 10;
pub(super) const MAX_SIZE_OFFSET: i128 = 6;
/// The largest stride or divisor by which a shrunk size keeps its remainder.
pub(super) const MAX_PERIOD: i128 = 10;

/// A location draws on its own nest, and on this many before and after it.
pub(super) const NEIGHBOURS: usize = 6;
/// The cut points of its own nest that come before all others.
pub(super) const OWN_CUTS: usize = 12;
/// The odds against a region's samples all agreeing by chance, in bits.
pub(super) const SURPRISE: f64 = 12.0;
/// The share of all points at which a candidate is true, past which no region stands out.
pub(super) const NEARLY_ALWAYS: f64 = 0.97;
/// A larger constant is taken for the limit of a type, and is no value to sample around.
pub(super) const LARGEST_LANDMARK: i128 = 30_000;
/// The most different things that are added up, and the most summations and cells in one fit.
pub(super) const MAX_SUMMANDS: usize = 5;
pub(super) const MAX_SUMMATIONS: usize = 12;
/// The most flags whose values guesses are tried under early.
pub(super) const MAX_FLAGS: usize = 2;
/// A bound this far out is the limit of a type.
pub(super) const TYPE_LIMIT: i128 = 1 << 30;
/// So are these, and nothing next to them is worth a guess.
pub(super) const SMALL_TYPE_LIMITS: [i128; 6] = [127, 128, 255, 32_767, 32_768, 65_535];
/// Goals about summations grow with every store that they pass, and fitting does better by then.
pub(super) const MAX_SUM_GOAL_SIZE: usize = 20;
/// The most constants that are tried as the rate of a sum, or as the bound of an index.
pub(super) const MAX_CONSTANTS: usize = 6;
/// The most values of one variable in a dense grid.
pub(super) const LONGEST_DENSE_RANGE: usize = 100;

/// The most values that a cell is traced back to, and the largest term that is split into cases.
pub(super) const MAX_ALTERNATIVES: usize = 12;
pub(super) const MAX_PIECEWISE_SIZE: usize = 600;
/// The most loops around a sum with a closed form, its most cases, and the degree of its addend.
pub(super) const MAX_SUMMED_LOOPS: usize = 2;
pub(super) const MAX_CLOSED_CASES: usize = 24;
pub(super) const MAX_SUMMED_DEGREE: i128 = 3;
/// Each loop's addend is multiplied by this, so that its sum needs no fractions.
pub(super) const DENOMINATOR: i128 = 64 * 81 * 25 * 49;

/// The most children of a node in a heap, and the most variables that may mark its nodes.
pub(super) const MAX_CHILDREN: i128 = 4;
pub(super) const MAX_HEAP_POSITIONS: usize = 5;
/// How often a run that an assumption has stopped goes back to its latest inputs.
pub(super) const RETRIES: usize = 12;
/// The most guesses that one head of a nest takes over from the others.
pub(super) const MAX_BORROWED: usize = 16;
/// The most counters of which one is compared with the sum of two others.
pub(super) const MAX_SUMMED_COUNTERS: usize = 5;
/// The most tests by which the turns of a loop are split into phases.
pub(super) const MAX_PHASE_TESTS: usize = 4;
