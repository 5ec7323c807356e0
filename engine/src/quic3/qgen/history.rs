//! What generalisation knows besides the lemma at hand: the system's loops, and earlier lemmas.

use crate::cube::as_bound;
use crate::system::{Pc, System};
use crate::term::{Integer, Linear, Term};
use crate::tuning::{LOOP_ENDS, MOST_LOOP_ENDS, SIBLINGS};

pub(in crate::quic3) struct History {
    /// For each location, the scalars that count the turns of some loop.
    pub(in crate::quic3) counters: Vec<Vec<Term>>,
    /// The numbers that counters start from or run up to, such as 99 in `i < 100`.
    pub(in crate::quic3) ends: Vec<i128>,
    /// For each location, the array literals of its recent lemmas.
    pub(super) siblings: Vec<Vec<Term>>,
}

impl History {
    pub(in crate::quic3) fn new(system: &System) -> History {
        let counters: Vec<_> = system.pcs().map(|pc| counters(system, pc)).collect();
        let mut ends = Vec::new();
        for step in &system.transitions {
            let bounds = step.guard.ground_part().conjuncts().into_iter().filter_map(as_bound);
            let limits = bounds.filter_map(|bound| {
                let Linear { parts, constant } = bound.linear();
                let [(var, Integer::ONE)] = parts[..] else { return None };
                counters[step.source.0].contains(&var).then_some(-constant)?.to_i128()
            });
            let assignments = system[step.target].vars.iter().zip(&step.updates);
            let counted = assignments.filter(|pair| counters[step.target.0].contains(pair.0));
            for end in limits.chain(counted.filter_map(|pair| pair.1.as_int())) {
                if LOOP_ENDS.contains(&end) && !ends.contains(&end) && ends.len() < MOST_LOOP_ENDS {
                    ends.push(end);
                }
            }
        }
        History { counters, ends, siblings: vec![Vec::new(); system.locations.len()] }
    }

    pub(super) fn remember(&mut self, pc: Pc, cells: Term) {
        let siblings = &mut self.siblings[pc.0];
        if !siblings.contains(&cells) {
            siblings.drain(..siblings.len().saturating_sub(SIBLINGS));
            siblings.push(cells);
        }
    }
}

/// The scalars at `pc` that its own loop assigns, or that any step computes from their old value.
fn counters(system: &System, pc: Pc) -> Vec<Term> {
    let is_counter = |&var: &Term| {
        system.transitions.iter().any(|step| {
            let place = system[step.target].vars.iter().position(|&other| other == var);
            let new = place.map(|place| step.updates[place]).filter(|&new| new != var);
            new.is_some_and(|new| (step.source, step.target) == (pc, pc) || new.contains(var))
        })
    };
    system[pc]
        .vars
        .iter()
        .copied()
        .filter(|var| !var.sort().is_array())
        .filter(is_counter)
        .collect()
}
