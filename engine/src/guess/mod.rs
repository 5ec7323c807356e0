//! Guess, then filter: lemmas proposed from the program's text and from small runs of it, of which
//! the inductive ones are kept.
//!
//! Nests of loops are taken in order, so a chain of loops costs the sum of its parts. Each round
//! spends more effort than the one before, and builds on what it established.

mod accumulators;
mod assumed;
mod candidates;
mod closed;
mod contents;
mod counters;
mod cuts;
mod failures;
mod fit;
mod folds;
mod frontier;
mod goals;
mod grid;
mod heaps;
mod houdini;
mod inverse;
mod links;
mod material;
mod nest;
mod pairs;
mod piecewise;
mod reductions;
mod regions;
mod rings;
mod roles;
mod samples;
mod scalars;
mod shape;
mod shrink;
mod site;
mod space;
mod subsume;
mod summaries;
mod sums;
mod transitions;
mod tuning;
mod visited;

use crate::budget::{Budget, Stopped};
use crate::check::rehearse;
use crate::established::Established;
use crate::event::Observer;
use crate::outcome::Outcome;
use crate::system::{Invariant, Pc, System};
use crate::term::Term;
pub use candidates::clamps;
use closed::ClosedForms;
use houdini::Filter;
use material::Material;
use rustc_hash::FxHashSet;
use samples::Samples;
use shape::Shape;
use shrink::Shrunk;
use site::{Site, conditions};
use std::hash::Hash;
pub(crate) use summaries::guess_summaries;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Effort {
    /// The assertions themselves, between the ends of loops.
    Direct,
    /// What the program itself says of one cell at a time, and linear fits.
    Single,
    /// Also of any two cells, which costs the filter far more.
    Plain,
    /// Also templates.
    Relational,
    /// Also guesses that hold only under one of the program's conditions.
    Conditional,
}

const ROUNDS: [Effort; 7] = [
    Effort::Direct,
    Effort::Single,
    Effort::Plain,
    Effort::Relational,
    Effort::Relational,
    Effort::Conditional,
    Effort::Conditional,
];

/// Proposes lemmas for one location.
type Proposer = fn(&Site) -> Result<Vec<Term>, Stopped>;

const PROPOSERS: [Proposer; 11] = [
    scalars::propose,
    frontier::assumptions,
    frontier::propose,
    frontier::preconditions,
    sums::propose,
    folds::propose,
    heaps::propose,
    rings::propose,
    inverse::propose,
    links::propose,
    regions::propose,
];

/// A system to guess lemmas for. Those that pass join `known`.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) system: &'a System,
    pub(crate) hints: &'a Invariant,
    pub(crate) known: &'a Established,
    pub(crate) observer: Observer<'a>,
}

/// Decides the system if guessing or a sample run can.
pub(crate) fn guess(task: Task, budget: &Budget) -> Result<Option<Outcome>, Stopped> {
    let Task { system, hints, known, observer } = task;
    let shrunk = Shrunk::of(system);
    let small = failures::without_impossible(
        shrunk.as_ref().map_or(system, |shrunk| &shrunk.system),
        budget,
    )?;
    let shape = &Shape::of(&small);
    let back = shrunk.as_ref().map(Shrunk::back).unwrap_or_default();
    let filter = Filter::new(system, known.lemmas(), back, budget);
    let (material, samples) = (Material::of(shape), Samples::new(shape));
    let mut guesser = Guesser { shape, material, samples, filter, hints, budget };
    for effort in ROUNDS {
        let failure = guesser.samples.extend(shape, effort, budget)?;
        if let Some(trace) = failure.filter(|_| shrunk.is_none()) {
            return Ok(Some(Outcome::Unsafe(trace)));
        }
        let closed = match effort {
            Effort::Direct => ClosedForms::default(),
            _ => ClosedForms::of(shape, &guesser.samples, budget)?,
        };
        // Closed forms are seldom linear, and would make each wrong guess slow to refute.
        let alone = (effort == Effort::Single && !closed.is_empty()).then_some(Effort::Direct);
        for effort in alone.into_iter().chain([effort]) {
            for place in (0..shape.nests.len()).filter(|&at| shape.nests[at].pcs != [Pc::INIT]) {
                let guesses = guesser.guesses(place, effort, &closed)?;
                known.add(&guesser.filter.sift(&shape.nests[place], guesses)?, observer);
            }
            let proof = guesser.filter.proof()?;
            let checked = proof.map(|invariant| rehearse(system, &invariant, budget));
            if let Some(outcome) = checked.and_then(Outcome::of_claim) {
                return Ok(Some(outcome));
            }
        }
    }
    Ok(None)
}

struct Guesser<'a> {
    shape: &'a Shape<'a>,
    material: Material,
    samples: Samples,
    filter: Filter<'a>,
    hints: &'a Invariant,
    budget: &'a Budget,
}

impl Guesser<'_> {
    /// For each location of the nest at `place`.
    fn guesses(
        &self,
        place: usize,
        effort: Effort,
        closed: &ClosedForms,
    ) -> Result<Invariant, Stopped> {
        let Guesser { shape, material, filter, budget, .. } = self;
        let nest = &shape.nests[place];
        let local = |&pc: &Pc| {
            let pool = material.at(shape, place, pc, effort);
            let needed = closed.candidates.iter().filter(|&&own| shape.knows(pc, own));
            let goals: Vec<_> = material.goals[pc].iter().chain(needed).copied().collect();
            let samples = self.samples.at(pc);
            let conditions = conditions(shape, pc, &pool.comparisons, nest, samples, effort);
            (pc, pool, goals, conditions)
        };
        let locals: Vec<_> = nest.pcs.iter().map(local).collect();
        let sites = locals.iter().map(|(pc, pool, goals, conditions)| Site {
            shape,
            nest,
            pc: *pc,
            effort,
            budget,
            filter,
            samples: self.samples.at(*pc),
            goals,
            comparisons: &pool.comparisons,
            candidates: &pool.candidates,
            cuts: &pool.cuts,
            conditions,
        });
        let mut guesses = Invariant::default();
        for site in sites.clone() {
            let hints = [&self.hints[site.pc][..], &closed.guesses[site.pc]].concat();
            guesses[site.pc] = propose(&site, &hints)?;
        }
        if effort > Effort::Single && nest.pcs.len() > 1 {
            let all = distinct(guesses.iter().map(|guess| guess.1));
            for site in sites {
                let borrowed = regions::borrowed(&site, &all, &guesses[site.pc])?;
                guesses[site.pc].extend(borrowed);
            }
        }
        Ok(guesses)
    }
}

fn propose(site: &Site, hints: &[Term]) -> Result<Vec<Term>, Stopped> {
    let mut proposed = hints.to_vec();
    for propose in PROPOSERS {
        proposed.extend(propose(site)?);
    }
    proposed.retain(|&lemma| site.knows(lemma) && !site.is_established(lemma));
    let proposed = distinct(proposed);
    // A weaker guess gets its chance once the stronger one has failed.
    let is_likely = |guess| {
        site.has_samples()
            && guess != Term::bool(false)
            && !site.was_dropped(guess)
            && site.effort < Effort::Conditional
    };
    Ok(subsume::strongest(&proposed, is_likely))
}

/// The first occurrence of each item, in order.
fn distinct<T: Clone + Eq + Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}
