//! Guess, then filter: lemmas proposed from the program's text and from small runs of it, of which
//! the inductive ones are kept.
//!
//! Nests of loops are taken in order, so a chain of loops costs the sum of its parts. Each round
//! spends more effort than the one before, and builds on what it established.

mod accumulators;
mod assumed;
mod candidates;
mod counters;
mod cuts;
mod failures;
mod fit;
mod frontier;
mod goals;
mod grid;
mod houdini;
mod material;
mod nest;
mod pairs;
mod regions;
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
use crate::check::check;
use crate::established::Established;
use crate::event::Observer;
use crate::outcome::Outcome;
use crate::system::{Invariant, Pc, System};
use crate::term::Term;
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

const PROPOSERS: [Proposer; 5] =
    [scalars::propose, frontier::assumptions, frontier::propose, sums::propose, regions::propose];

/// Decides `system` if guessing or a sample run can. Its lemmas join `known`.
pub(crate) fn guess(
    system: &System,
    hints: &Invariant,
    known: &Established,
    budget: &Budget,
    observer: Observer,
) -> Result<Option<Outcome>, Stopped> {
    let shrunk = Shrunk::of(system);
    let small = failures::without_impossible(
        shrunk.as_ref().map_or(system, |shrunk| &shrunk.system),
        budget,
    )?;
    let shape = Shape::of(&small);
    let material = Material::of(&shape);
    let mut samples = Samples::new(&shape);
    let back = shrunk.as_ref().map(Shrunk::back).unwrap_or_default();
    let mut filter = Filter::new(system, known.lemmas(), back, budget);
    for effort in ROUNDS {
        if let Some(trace) = samples.extend(&shape, effort, budget)?.filter(|_| shrunk.is_none()) {
            return Ok(Some(Outcome::Unsafe(trace)));
        }
        for (place, nest) in
            shape.nests.iter().enumerate().filter(|(_, nest)| nest.pcs != [Pc::INIT])
        {
            let mut guesses = Invariant::default();
            for &pc in &nest.pcs {
                let local = material.at(&shape, place, pc, effort);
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
                    candidates: &local.candidates,
                    cuts: &local.cuts,
                    conditions: &conditions(
                        &shape,
                        pc,
                        &local.comparisons,
                        nest,
                        samples.at(pc),
                        effort,
                    ),
                };
                guesses[pc] = propose(&site, &hints[pc])?;
            }
            known.add(&filter.sift(nest, guesses)?, observer);
        }
        let checked = filter.proof()?.map(|invariant| check(system, &invariant, budget));
        if let Some(outcome) = checked.and_then(Outcome::of_claim) {
            return Ok(Some(outcome));
        }
    }
    Ok(None)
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
