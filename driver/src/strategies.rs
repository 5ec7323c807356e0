//! The table of strategies, for C and Horn clauses alike, and the race among its rows.

use encoder::Goals;
use engine::{Budget, Contender, Observer, Outcome, Strategy, System, Work};

use crate::Settings;
use crate::finding::Found;
use crate::methods::{self, Attempt, Round};
use crate::search::Search;

struct Row {
    /// Rows that differ only in their pace share a name.
    name: &'static str,
    applies: When,
    pace: Pace,
    on_program: fn(&Round, &Budget) -> Attempt,
    /// Only a row that needs no more than a system has this, and is tried on Horn clauses.
    on_system: Option<Solve>,
}

type Solve = fn(&System, &Settings, &Budget, Observer) -> Option<Outcome>;

/// What a row asks of a program.
#[derive(Clone, Copy)]
enum When {
    Always,
    HasLoops,
    /// Whether most of the first random runs were too long to finish.
    RunsAreLong(bool),
    /// Whether it computes what is easier in bits than in integers.
    IsBitwise(bool),
}

#[derive(Clone, Copy)]
enum Pace {
    /// By itself, before the race. Such rows come first in the table.
    Ahead,
    /// It starts once the main row has done `delay` work, and then has `share` of the time.
    Race { share: u64, delay: Work },
}

const MAIN: &str = "main";
const MAIN_SHARE: u64 = 8;
/// A proof of the program with its recursion summarised, by the rows below.
pub(crate) const SUMMARY: &str = "summary";
/// A proof by the user's own invariants, which no row is needed for.
pub(crate) const GIVEN: &str = "given";

#[rustfmt::skip]
const TABLE: &[Row] = {
    use {Pace::Ahead, When::*, methods::*};
    &[
        row("first-runs",       Always,             Ahead,                 first_runs),
        // One query about bits or a long stretch can keep the main row busy for long.
        row("shallow-symbolic", IsBitwise(true),    Ahead,                 shallow_symbolic),
        row("pieces",           Always,             Ahead,                 pieces),
        Row { on_system: Some(solve),
      ..row(MAIN,               Always,             race(MAIN_SHARE, 0),   coarse) },
        row("runs",             RunsAreLong(false), race(2, 45_000),       runs),
        row("runs",             RunsAreLong(true),  race(6, 3_000),        runs),
        row("wrapping",         Always,             race(4, 104_000),      wrapping),
        row("ghost-indices",    IsBitwise(false),   race(5, 140_000),      ghost_indices),
        row("ghost-indices",    IsBitwise(true),    race(8, 30_000),       ghost_indices),
        row("unrolled",         HasLoops,           race(6, 80_000),       unrolled),
        row("small-inputs",     HasLoops,           race(6, 90_000),       small_inputs),
        row("exhaustion",       IsBitwise(false),   race(8, 100_000),      exhaustion),
        row("exhaustion",       IsBitwise(true),    race(24, 5_000),       exhaustion),
        row("small-sizes",      HasLoops,           race(2, 52_000),       small_sizes),
        row("closed-forms",     HasLoops,           race(6, 75_000),       closed_forms),
        row("symbolic",         IsBitwise(true),    race(8, 0),            deep_symbolic),
        row("symbolic",         IsBitwise(false),   race(2, 500_000),      deep_symbolic),
        row("shallow-symbolic", IsBitwise(false),   race(48, 45_000),      whole_symbolic),
        row("shallow-symbolic", IsBitwise(false),   race(8, 400_000),      shallow_symbolic),
    ]
};

const fn row(
    name: &'static str,
    applies: When,
    pace: Pace,
    on_program: fn(&Round, &Budget) -> Attempt,
) -> Row {
    Row { name, applies, pace, on_program, on_system: None }
}

const fn race(share: u64, delay: Work) -> Pace {
    Pace::Race { share, delay }
}

/// The strategies that can be left out.
pub fn strategy_names() -> Vec<&'static str> {
    let mut names: Vec<_> = TABLE.iter().map(|row| row.name).chain([SUMMARY]).collect();
    names.sort_unstable();
    names.dedup();
    names
}

impl Search<'_> {
    /// Nothing if the budget stops or every strategy gives up.
    pub(crate) fn decide(&self, goals: &Goals, budget: &Budget) -> Option<Found> {
        let round = &Round::new(self, goals);
        schedule(self.settings, budget, |row| {
            let applies = match row.applies {
                When::Always => true,
                When::HasLoops => self.program.shape.heads().next().is_some(),
                When::RunsAreLong(wanted) => round.tester().needs_long_runs() == wanted,
                When::IsBitwise(wanted) => self.is_bitwise == wanted,
            };
            applies.then_some(move |budget: &Budget| (row.on_program)(round, budget).ok()?)
        })
    }
}

/// Likewise for a system that comes from no program.
pub(crate) fn decide_system(
    system: &System,
    settings: &Settings,
    budget: &Budget,
    observer: Observer,
) -> Option<(Outcome, &'static str)> {
    schedule(settings, budget, |row| {
        row.on_system.map(|run| move |budget: &Budget| run(system, settings, budget, observer))
    })
}

/// The first result of any row, with its name. `job` gives the work of a row that applies.
fn schedule<T: Send, Job: FnOnce(&Budget) -> Option<T> + Send>(
    settings: &Settings,
    budget: &Budget,
    job: impl Fn(&'static Row) -> Option<Job>,
) -> Option<(T, &'static str)> {
    let is_allowed = |row: &&Row| {
        (settings.engine == Strategy::Auto || row.name == MAIN) && !settings.leaves_out(row.name)
    };
    let mut entrants = Vec::new();
    for row in TABLE.iter().filter(is_allowed) {
        let Some(job) = job(row) else { continue };
        let run = move |budget: &Budget| Some((job(budget)?, row.name));
        match row.pace {
            Pace::Race { share, delay } => entrants.push((run, share, delay)),
            Pace::Ahead => {
                if let Some(found) = run(budget) {
                    return Some(found);
                }
            }
        }
    }
    if entrants.len() <= 1 {
        return entrants.pop().and_then(|(run, ..)| run(budget));
    }
    // A race counts a delay as if all its contenders were at work.
    let shares: u64 = entrants.iter().map(|entrant| entrant.1).sum();
    let contender =
        |(run, share, delay)| Contender::new(share, run).after(delay * shares / MAIN_SHARE);
    budget.race(entrants.into_iter().map(contender).collect())
}
