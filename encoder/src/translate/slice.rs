//! Removes the locations, transitions and variables that cannot bear on a failure.

use engine::{Pc, System, Term, Transition};
use rustc_hash::FxHashSet;

/// What is left of a system, and where its parts came from.
pub(super) struct Slice {
    pub(super) system: System,
    /// The former number of each location.
    pub(super) locations: Vec<usize>,
    /// The former number of each transition.
    pub(super) transitions: Vec<usize>,
}

/// Keeps `wanted` variables as well, and what they depend on. Every location can be reached.
pub(super) fn slice(system: &System, wanted: &[(Pc, Term)]) -> Slice {
    let mut incoming = vec![Vec::new(); system.locations.len()];
    system.transitions.iter().for_each(|step| incoming[step.target.0].push(step));
    let places: Vec<rustc_hash::FxHashMap<Term, usize>> =
        system.locations.iter().map(|at| at.vars.iter().copied().zip(0..).collect()).collect();

    // A location itself is needed as `None`, and each of its variables by name.
    let mut needed = FxHashSet::default();
    let mut pending = vec![(Pc::BAD, None), (Pc::INIT, None)];
    pending.extend(wanted.iter().flat_map(|&(pc, var)| [(pc, None), (pc, Some(var))]));
    while let Some((pc, var)) = pending.pop() {
        let place = var.map(|var| places[pc.0].get(&var));
        if place == Some(None) || !needed.insert((pc, var)) {
            continue;
        }
        for step in &incoming[pc.0] {
            let term = place.flatten().map_or(step.guard, |&place| step.updates[place]);
            pending.push((step.source, None));
            pending.extend(term.vars().into_iter().map(|var| (step.source, Some(var))));
        }
    }

    let mut sliced = System::default();
    let mut locations = vec![Pc::INIT.0, Pc::BAD.0];
    let mut images = vec![Some(Pc::INIT), Some(Pc::BAD)];
    for pc in system.pcs().skip(images.len()) {
        images.push(needed.contains(&(pc, None)).then(|| {
            let vars = system[pc].vars.iter().filter(|&&var| needed.contains(&(pc, Some(var))));
            locations.push(pc.0);
            sliced.add_location(system[pc].name.clone(), vars.copied().collect())
        }));
    }
    let mut transitions = Vec::new();
    for (id, step) in system.steps() {
        let (Some(source), Some(target)) = (images[step.source.0], images[step.target.0]) else {
            continue;
        };
        let update = |var: &Term| step.updates[places[step.target.0][var]];
        let updates: Vec<_> = sliced[target].vars.iter().map(update).collect();
        let mut inputs: Vec<_> =
            updates.iter().chain([&step.guard]).flat_map(|t| t.vars()).collect();
        inputs.retain(|var| var.is_ground() && !places[step.source.0].contains_key(var));
        inputs.sort_unstable();
        inputs.dedup();
        sliced.add_transition(Transition::new(source, target, inputs, step.guard, updates));
        transitions.push(id.0);
    }
    Slice { system: sliced, locations, transitions }
}
