//! What the text of a system offers to each location: comparisons, candidates, cut points and
//! goals.

use super::cuts::{self, Cut};
use super::shape::Shape;
use super::tuning::{LARGE_SIZE, NEIGHBOURS, OWN_CUTS};
use super::{Effort, candidates, distinct, goals, roles};
use crate::system::{Invariant, Pc};
use crate::term::Term;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

#[derive(Default)]
pub(super) struct Pool {
    pub(super) comparisons: Vec<Term>,
    pub(super) candidates: Vec<Term>,
    pub(super) cuts: Vec<Cut>,
}

pub(super) struct Material {
    /// One for each nest. Easy programs never need them.
    pools: Vec<OnceCell<Pool>>,
    pub(super) goals: Invariant,
    /// The first nest that touches each array. Before that nothing is known of its cells.
    first_use: FxHashMap<Term, usize>,
}

impl Material {
    pub(super) fn of(shape: &Shape) -> Material {
        let mut first_use = FxHashMap::default();
        for (place, nest) in shape.nests.iter().enumerate().rev() {
            let transitions = nest.entries.iter().chain(&nest.inner).map(|&id| &shape.system[id]);
            first_use.extend(
                transitions
                    .flat_map(|t| roles::touched(shape.system, t))
                    .map(|array| (array, place)),
            );
        }
        let mut material = Material {
            pools: shape.nests.iter().map(|_| OnceCell::new()).collect(),
            goals: Invariant::default(),
            first_use,
        };
        let goals = goals::goals(shape);
        for (place, nest) in shape.nests.iter().enumerate() {
            for &pc in &nest.pcs {
                material.goals[pc] = goals[pc]
                    .iter()
                    .copied()
                    .filter(|&goal| material.is_timely(goal, place))
                    .collect();
            }
        }
        material
    }

    fn is_timely(&self, candidate: Term, place: usize) -> bool {
        candidate
            .vars()
            .iter()
            .all(|var| self.first_use.get(var).is_none_or(|&first| first <= place))
    }

    fn pool(&self, shape: &Shape, place: usize) -> &Pool {
        let (system, nest) = (shape.system, &shape.nests[place]);
        let transitions = || nest.outgoing().map(|id| &system[id]);
        self.pools[place].get_or_init(|| Pool {
            comparisons: transitions()
                .flat_map(|t| candidates::comparisons(system, nest, t))
                .collect(),
            candidates: transitions()
                .flat_map(|t| candidates::of_transition(shape, nest, t))
                .collect(),
            cuts: cuts::of_nest(shape, nest),
        })
    }

    /// What can be said at `pc`, which is in the nest at `place`, from the nearest nests first.
    pub(super) fn at(&self, shape: &Shape, place: usize, pc: Pc, effort: Effort) -> Pool {
        let near =
            (0..=NEIGHBOURS).flat_map(|distance| [place.wrapping_sub(distance), place + distance]);
        let near = distinct(near.filter(|&place| place < shape.nests.len()));
        let mut all = Pool::default();
        all.cuts.extend(
            cuts::ends(shape, &shape.nests[place]).into_iter().chain([(Term::int(0), None)]),
        );
        all.cuts.extend(shape.ghosts.iter().flat_map(|&ghost| [(ghost, None), (ghost + 1, None)]));
        if effort == Effort::Direct {
            all.cuts.extend(near.iter().flat_map(|&place| cuts::ends(shape, &shape.nests[place])));
        } else {
            all.cuts.extend(self.pool(shape, place).cuts.iter().take(OWN_CUTS));
            all.cuts.extend(
                near.iter().take(3).flat_map(|&place| cuts::ends(shape, &shape.nests[place])),
            );
            all.cuts.extend(
                shape
                    .scalars(pc)
                    .filter(|var| shape.positions.contains(var))
                    .map(|var| (var, None)),
            );
            for pool in near.iter().map(|&place| self.pool(shape, place)) {
                all.comparisons.extend(&pool.comparisons);
                all.candidates.extend(&pool.candidates);
                all.cuts.extend(&pool.cuts);
            }
        }
        all.comparisons.retain(|&test| shape.knows(pc, test));
        let is_far =
            |cut: &Cut| cut.0.as_int().is_some_and(|at| !(0..=LARGE_SIZE[0] + 1).contains(&at));
        all.cuts.retain(|cut| !is_far(cut));
        all.candidates
            .retain(|&candidate| shape.knows(pc, candidate) && self.is_timely(candidate, place));
        all.cuts.retain(|cut| {
            shape.knows(pc, cut.0) && shape.bases.iter().all(|&base| !cut.0.contains(base))
        });
        Pool {
            comparisons: distinct(all.comparisons),
            candidates: distinct(all.candidates),
            cuts: distinct(all.cuts),
        }
    }
}
