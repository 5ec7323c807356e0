//! The heuristic constants of the engine's core. None of them can change a verdict into a wrong one.

use std::time::Duration;

/// Counted work. A unit takes about a microsecond.
pub type Work = u64;

/// A product of sums is multiplied out only up to this many monomials.
pub(crate) const MAX_MONOMIALS: usize = 100;
/// Nor are numbers multiplied past this many bits, since repeated squaring would fill any memory.
/// Such a product stays a term, and has no value in a model.
pub(crate) const LONGEST_PRODUCT: u64 = 1 << 14;
/// The most cells of a summation that are added up, or that the model of a trace is corrected at.
pub(crate) const LONGEST_SUMMATION: i128 = 2_000;
/// The most calls of defined functions that are evaluated one inside the other.
pub(crate) const DEEPEST_APPLICATION: usize = 100;

/// The shares of time in the race, and the work that the guesser does before each rival starts.
pub(crate) const GUESS_SHARE: u64 = 10;
pub(crate) const QUIC3_SHARE: u64 = 3;
pub(crate) const BMC_SHARE: u64 = 2;
pub(crate) const QUIC3_DELAY: Work = 150_000;
pub(crate) const BMC_DELAY: Work = 100_000;
/// The same where Quic3 opens the race. Its lead counts as if all three were at work.
pub(crate) const OPENING_SHARE: u64 = 5;
pub(crate) const LEAD_PER_LOCATION: Work = 25_000;
pub(crate) const LONGEST_LEAD: Work = 300_000;
/// With calls, Quic3 goes first, for this much work. Then the guesser gets as much time, or so many
/// times as much where there are arrays.
pub(crate) const SUMMARIES_DELAY: Work = 100_000;
pub(crate) const SUMMARIES_SHARE: u64 = 3;
/// The work that a contender does before the others get a turn.
pub(crate) const TURN: Work = 5_000;
/// How many terms are built in a unit of work, and how many are evaluated.
pub(crate) const TERMS_PER_WORK: u64 = 5;
pub(crate) const VALUES_PER_WORK: u64 = 100;
/// How soon a query is interrupted once its budget has stopped.
pub(crate) const WATCH_INTERVAL: Duration = Duration::from_millis(5);
/// Terms are walked recursively, and a long stretch of code makes a deep term.
pub(crate) const LANE_STACK: usize = 32 << 20;

/// A huge page that takes longer than this to come is no quicker than the small ones in it.
#[cfg(target_os = "linux")]
pub(crate) const SLOW_HUGE_PAGE: Duration = Duration::from_millis(2);
/// Z3's resource units in one unit of work.
pub(crate) const RESOURCES_PER_WORK: u64 = 2;
/// The work of making one gate of a formula about bits.
pub(crate) const WORK_PER_GATE: Work = 50;
/// The largest such formula that Z3 is given. Each gate takes it over a kilobyte.
pub(crate) const MOST_GATES: u64 = 150_000;
/// Roughly, for either format.
pub(crate) const GATES_OF_FLOAT_SUM: u64 = 1500;
/// The work around any query that no solver counts, and what comes on top for one that Z3 answers.
pub(crate) const QUERY_OVERHEAD: Work = 50;
pub(crate) const Z3_OVERHEAD: Work = 100;
/// The work after which a query first pauses for other contenders. Each retry gets twice as much.
pub(crate) const FIRST_ATTEMPT: Work = 100_000;
/// The same for a query about bits. Each retry gets thrice as much.
pub(crate) const FIRST_ATTEMPT_ON_BITS: Work = 50_000;
/// The work on one query after which Z3's old simplex makes way for the new one.
pub(crate) const OLD_SIMPLEX_PATIENCE: Work = 100_000;
/// The work after which a query's answer is unknown, unless its solver is told otherwise.
pub(crate) const PATIENCE: Work = 700_000;
/// The same for a question about a guess or an edit to an invariant, which can do without the answer.
pub(crate) const ENTAILMENT_PATIENCE: Work = 100_000;

/// The light solver's steps in one unit of work, and the work after which it gives a query up.
pub(crate) const TICKS_PER_WORK: u64 = 40;
pub(crate) const LIGHT_PATIENCE: Work = 10_000;
/// It also gives up after so many branches on integers, rounds of lemmas about products, or pivots.
pub(crate) const MOST_BRANCHES: usize = 40;
pub(crate) const MOST_LINEARISATIONS: usize = 4;
pub(crate) const MOST_PIVOTS: usize = 2_000;
/// The most queries that go straight to Z3 once it has given up again and again.
pub(crate) const LONGEST_REST: u32 = 64;
/// The pivots after which Bland's rule takes over, which is slow but cannot cycle.
pub(crate) const PIVOTS_BEFORE_BLAND: usize = 100;
/// The learned clauses at which it starts afresh, and the latest ones that guide its decisions.
pub(crate) const MOST_LEARNED: usize = 3_000;
pub(crate) const RECENT_CLAUSES: usize = 32;
/// How many gates deep it looks for the part of a disjunction that is true already.
pub(crate) const LOOKAHEAD: u32 = 3;

/// How many times an instance may lead to an instance at a new index, in the search.
pub(crate) const SEARCH_GENERATIONS: u32 = 1;
/// The same in the checker, which must find whatever the search found.
pub(crate) const CHECK_GENERATIONS: u32 = 4;
/// The most tuples of indices that are tried on one lemma and one model.
pub(crate) const MAX_TUPLES: usize = 2_000;
/// The most instances of one lemma that one model adds.
pub(crate) const INSTANCES_PER_ROUND: usize = 4;
/// The most rounds of instantiation for one question.
pub(crate) const MAX_ROUNDS: usize = 200;
/// The largest summand that is compared with its mean, and the most means that are tried.
pub(crate) const AVERAGED_SUMMAND: usize = 30;
pub(crate) const MOST_RATES: usize = 3;
/// A universal assumption whose range is fixed, and no longer than this, is tried at every index.
pub(crate) const SEEDED_RANGE: i128 = 200;

/// The most tuples at which a universal assumption is evaluated in one state.
pub(crate) const ENUMERATED_TUPLES: usize = 20_000;
/// How far from zero it is evaluated on a side where it has no limit.
pub(crate) const OPEN_RANGE: i128 = 8;
/// A longer range is that of a type. Its far ends are no limits, since no state has values there.
pub(crate) const WHOLE_TYPE: i128 = 1 << 31;
/// Through how many variables a limit is sought, as in `i < j < k < n`.
pub(crate) const LIMIT_CHAIN: usize = 3;
/// How far from zero the ranges of a trace may end, in order of preference.
pub(crate) const SMALL_RANGES: [i128; 5] = [3, 8, 32, 128, 1_024];

/// Projection splits on the residue modulo a divisor up to this, and on the quotient past it.
pub(crate) const LARGEST_PERIOD: i128 = 64;
/// A division by a larger number is always read as wrap-around, if the quotient is at most this.
pub(crate) const MOST_WRAPS: i128 = 2;

/// The work of one of Quic3's queries, apart from the solver's.
pub(crate) const RECALL_WORK: Work = 20;
/// The latest models of a transition that are tried on a query before the solver is.
pub(crate) const RECENT_MODELS: usize = 6;
/// The most cubes whose answers are remembered for one transition.
pub(crate) const REMEMBERED_CUBES: usize = 4_000;
/// The assertions, beyond two for each lemma in use, at which a frame's solver starts afresh.
pub(crate) const STALE_ASSERTIONS: usize = 60;
/// The most sums of literals that one step of interpolation tries, and their largest factor.
pub(crate) const MOST_SUMS: usize = 8;
pub(crate) const LARGEST_MULTIPLIER: i128 = 64;
/// The most obligations that one conjecture may lead to.
pub(crate) const CONJECTURE_STEPS: usize = 60;
/// A counter gets this far soon enough that no conjecture need look past it.
pub(crate) const FEW_TURNS: i128 = 4;
/// The reachable states that are kept for a location, and the values tried for a variable in each.
pub(crate) const KEPT_STATES: usize = 24;
pub(crate) const TRIED_INDICES: i128 = 5;
/// The most candidates that QGen tries on one lemma, and the most that it keeps.
pub(crate) const MOST_CANDIDATES: usize = 16;
pub(crate) const MOST_GENERALISATIONS: usize = 2;
/// QGen adds no variable to a lemma that has this many.
pub(crate) const MOST_QUANTIFIERS: usize = 2;
/// The numbers that QGen takes for ends of loops, as opposed to starts or limits of a type.
pub(crate) const LOOP_ENDS: std::ops::Range<i128> = 3..1 << 30;
pub(crate) const MOST_LOOP_ENDS: usize = 2;
/// The earlier lemmas that arithmetic QGen draws points from, and the most lines that it tries.
pub(crate) const SIBLINGS: usize = 40;
pub(crate) const MOST_LINES: usize = 2;

/// The visits to a loop's head at which a proof by exhaustion asks whether any run is left.
pub(crate) const EXHAUSTED_TURNS: [usize; 5] = [6, 10, 18, 34, 66];
/// The most steps that bounded model checking unrolls, and its work for each subterm of a guard.
pub(crate) const DEEPEST_UNROLLING: usize = 3_000;
pub(crate) const UNROLLING_WORK: Work = 5;
