//! What the text of a system offers to each location: comparisons, facts, cut points and goals.

use super::shape::{Nest, Shape};
use super::{cuts, distinct, facts, goals};
use crate::system::{Invariant, Pc};
use crate::term::Term;

/// What the text of one nest offers.
#[derive(Default)]
pub(super) struct Pool {
    pub(super) comparisons: Vec<Term>,
    pub(super) facts: Vec<Term>,
    pub(super) cuts: Vec<cuts::Cut>,
}

pub(super) struct Material {
    pub(super) pools: Vec<Pool>,
    pub(super) goals: Invariant,
}

/// A location draws on its own nest, and on this many before and after it.
const NEIGHBOURS: usize = 6;

impl Material {
    pub(super) fn of(shape: &Shape) -> Material {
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
    pub(super) fn at(&self, shape: &Shape, place: usize, pc: Pc) -> Pool {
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
