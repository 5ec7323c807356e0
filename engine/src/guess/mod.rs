//! Guess, then filter: lemmas proposed from the program's text and from small runs of it, of which
//! the inductive ones are kept.
//!
//! Nests of loops are taken in order, so a chain of loops costs the sum of its parts. Each round
//! spends more effort than the one before, and builds on what it established.

mod cuts;
mod facts;
mod fit;
mod goals;
mod grid;
mod houdini;
mod regions;
mod samples;
mod scalars;
mod shape;
mod tuning;

use crate::budget::{Budget, Stopped};
use crate::check::{Flaw, check};
use crate::model::Model;
use crate::solve::Outcome;
use crate::system::{Invariant, Pc, System};
use crate::term::{Substitution, Term};
use houdini::Filter;
use rustc_hash::FxHashSet;
use samples::Samples;
use shape::{Nest, Shape};
use std::hash::Hash;
use tuning::{ENOUGH_SAMPLES, MAX_CONDITIONS, MAX_RELATED};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Effort {
    /// What the program itself says, and linear fits.
    Plain,
    /// Also templates, and order between two cells.
    Relational,
    /// Also guesses that hold only under one of the program's conditions.
    Conditional,
}

const ROUNDS: [Effort; 6] = [
    Effort::Plain,
    Effort::Plain,
    Effort::Relational,
    Effort::Relational,
    Effort::Conditional,
    Effort::Conditional,
];

/// Proposes lemmas for one location.
type Proposer = fn(&Site) -> Result<Vec<Term>, Stopped>;

const PROPOSERS: [Proposer; 2] = [scalars::propose, regions::propose];

/// Decides `system` if guessing or a sample run can. Tells `publish` the lemmas that it establishes.
pub(crate) fn guess(
    system: &System,
    hints: &Invariant,
    budget: &Budget,
    publish: &dyn Fn(&Invariant),
) -> Result<Option<Outcome>, Stopped> {
    let shape = Shape::of(system);
    let mut samples = Samples::new(&shape);
    let mut filter = Filter::new(system, budget);
    let mut material = None;
    for effort in ROUNDS {
        if let Some(trace) = samples.extend(&shape, budget)? {
            return Ok(Some(Outcome::Unsafe(trace)));
        }
        for (place, nest) in
            shape.nests.iter().enumerate().filter(|(_, nest)| nest.pcs != [Pc::INIT])
        {
            let material = material.get_or_insert_with(|| Material::of(&shape));
            let mut guesses = Invariant::default();
            for &pc in &nest.pcs {
                let local = material.at(&shape, place, pc);
                let site = Site {
                    shape: &shape,
                    nest,
                    pc,
                    effort,
                    budget,
                    filter: &filter,
                    samples: samples.at(pc),
                    goals: &material.goals[pc],
                    comparisons: &local.comparisons,
                    facts: &local.facts,
                    cuts: &local.cuts,
                    conditions: &conditions(&local.comparisons, nest, samples.at(pc), effort),
                };
                let mut proposed = hints[pc].clone();
                for propose in PROPOSERS {
                    proposed.extend(propose(&site)?);
                }
                proposed.retain(|&lemma| {
                    lemma.as_bool() != Some(true)
                        && site.knows(lemma)
                        && !site.is_established(lemma)
                });
                guesses[pc] = distinct(proposed);
            }
            let (t0, q0, n0) = (std::time::Instant::now(), budget.queries(), guesses.clone()); //DBG
            let passed = filter.sift(nest, guesses)?;
            if let Ok(v) = std::env::var("GUESS") {
                eprintln!(
                    "{effort:?} {:?} samples {} offered {} passed {} queries {} {:?} spent {}",
                    nest.pcs,
                    samples.at(nest.pcs[0]).len(),
                    n0.iter().count(),
                    passed.iter().count(),
                    budget.queries() - q0,
                    t0.elapsed(),
                    budget.spent()
                );
                if v == "2" {
                    for (pc, l) in n0.iter() {
                        eprintln!(
                            "   {} {} {l}",
                            pc.0,
                            if passed[pc].contains(&l) { "+" } else { "-" }
                        );
                    }
                }
            } //DBG
            publish(&passed);
        }
        match filter.proof()?.map(|invariant| check(system, &invariant, budget)) {
            Some(Ok(proof)) => return Ok(Some(Outcome::Safe(proof))),
            Some(Err(Flaw::Stopped)) => return Err(Stopped),
            Some(Err(flaw)) if std::env::var("GUESS").is_ok() => eprintln!("FLAW {flaw:?}"), //DBG
            // The checker may miss an instance that the filter found by luck.
            Some(Err(_)) | None => {}
        }
    }
    Ok(None)
}

/// What the text of one nest offers.
#[derive(Default)]
struct Pool {
    comparisons: Vec<Term>,
    facts: Vec<Term>,
    cuts: Vec<cuts::Cut>,
}

struct Material {
    pools: Vec<Pool>,
    goals: Invariant,
}

/// A location draws on its own nest, and on this many before and after it.
const NEIGHBOURS: usize = 6;

impl Material {
    fn of(shape: &Shape) -> Material {
        let system = shape.system;
        let pool = |nest: &Nest| Pool {
            comparisons: nest
                .outgoing()
                .flat_map(|id| facts::comparisons(system, nest, &system[id]))
                .collect(),
            facts: nest
                .outgoing()
                .flat_map(|id| facts::of_transition(system, nest, &system[id]))
                .collect(),
            cuts: cuts::of_nest(shape, nest),
        };
        Material { pools: shape.nests.iter().map(pool).collect(), goals: goals::goals(shape) }
    }

    /// What can be said at `pc`, from the nearest nests first.
    fn at(&self, shape: &Shape, place: usize, pc: Pc) -> Pool {
        let near =
            (0..=NEIGHBOURS).flat_map(|distance| [place.wrapping_sub(distance), place + distance]);
        let pools: Vec<_> =
            distinct(near).into_iter().filter_map(|place| self.pools.get(place)).collect();
        let known =
            |terms: Vec<Term>| terms.into_iter().filter(|&term| shape.knows(pc, term)).collect();
        let positions = shape.scalars(pc).filter(|var| shape.positions.contains(var));
        let own = pools[0].cuts.iter().copied().chain([(Term::int(0), None)]);
        let (before, after) =
            (own.clone().take(12), pools.iter().flat_map(|pool| pool.cuts.iter().copied()));
        let cuts = before
            .chain([(Term::int(0), None)])
            .chain(positions.flat_map(|var| [(var, None)]))
            .chain(own)
            .chain(after);
        Pool {
            comparisons: known(distinct(
                pools.iter().flat_map(|pool| pool.comparisons.iter().copied()),
            )),
            facts: known(distinct(pools.iter().flat_map(|pool| pool.facts.iter().copied()))),
            cuts: distinct(cuts).into_iter().filter(|cut| shape.knows(pc, cut.0)).collect(),
        }
    }
}

/// Comparisons, and their negations, that split the samples and are no loop condition.
fn conditions(comparisons: &[Term], nest: &Nest, samples: &[Model], effort: Effort) -> Vec<Term> {
    if effort < Effort::Conditional {
        return Vec::new();
    }
    let mut grid = grid::Grid::new(samples, &[]);
    let ends_loop = |test: Term| {
        nest.counters.iter().any(|c| {
            c.limits.iter().any(|&limit| {
                limit.vars().into_iter().chain([c.var]).all(|v| test.contains(v))
                    && limit.as_int().is_none()
            })
        })
    };
    let tests = comparisons.iter().filter(|&&test| test.reads().is_empty() && !ends_loop(test));
    let mut seen = FxHashSet::default();
    let splits = |test: &Term| {
        let truth = grid.truth(*test);
        !truth.is_clear() && !truth.is_full() && seen.insert(truth)
    };
    tests.flat_map(|&test| [test, !test]).filter(splits).take(MAX_CONDITIONS).collect()
}

/// All that a proposer may look at.
struct Site<'a> {
    shape: &'a Shape<'a>,
    nest: &'a Nest,
    pc: Pc,
    effort: Effort,
    budget: &'a Budget,
    filter: &'a Filter<'a>,
    samples: &'a [Model],
    goals: &'a [Term],
    comparisons: &'a [Term],
    facts: &'a [Term],
    cuts: &'a [cuts::Cut],
    conditions: &'a [Term],
}

impl Site<'_> {
    fn knows(&self, term: Term) -> bool {
        self.shape.knows(self.pc, term)
    }

    fn has_samples(&self) -> bool {
        self.samples.len() >= ENOUGH_SAMPLES
    }

    fn is_established(&self, lemma: Term) -> bool {
        self.filter.established[self.pc].contains(&lemma)
    }

    fn was_dropped(&self, lemma: Term) -> bool {
        self.filter.dropped.contains(&(self.pc, lemma))
    }

    /// The highest degree worth fitting.
    fn degree(&self) -> usize {
        match (self.shape.is_linear, self.effort) {
            (false, _) => 3,
            (true, Effort::Conditional) => 2,
            (true, _) => 1,
        }
    }

    /// The integer variables in the order in which fits should rely on them.
    fn scalars_stable_first(&self) -> Vec<Term> {
        let mut vars: Vec<_> = self.shape.quantities(self.pc).collect();
        vars.sort_by_cached_key(|&var| {
            (
                !var.is_var(),
                self.nest.moves(var),
                !self.shape.positions.contains(&var),
                !self.shape.is_constant(var),
            )
        });
        vars.truncate(2 * MAX_RELATED);
        vars
    }

    /// The lemmas of the loops before this one: as they are, and with their counters at the end.
    fn inherited(&self) -> impl Iterator<Item = Term> {
        let system = self.shape.system;
        let mut lemmas = Vec::new();
        for transition in self.nest.entries.iter().map(|&id| &system[id]) {
            let earlier =
                self.shape.nests.iter().filter(|nest| nest.pcs.contains(&transition.source));
            let limits = earlier
                .flat_map(|nest| &nest.counters)
                .filter_map(|c| Some((c.var, *c.limits.first()?)));
            let mut finished = Substitution::from_iter(limits);
            let mut after = shape::forward(system, transition, &self.nest.moving, None);
            for &lemma in &self.filter.established[transition.source] {
                let carried = after.apply(lemma);
                lemmas.push(if self.knows(carried) {
                    carried
                } else {
                    after.apply(finished.apply(lemma))
                });
            }
        }
        lemmas.into_iter().filter(|&lemma| self.knows(lemma))
    }
}

/// The first occurrence of each item, in order.
fn distinct<T: Clone + Eq + Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}
