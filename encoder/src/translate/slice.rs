//! Removes the locations, transitions and variables that cannot bear on a failure.

use engine::{Call, Pc, System, Term, Transition};
use rustc_hash::{FxHashMap, FxHashSet};

/// What is left of a system, and where its parts came from.
pub(super) struct Slice {
    pub(super) system: System,
    /// The former number of each location.
    pub(super) locations: Vec<usize>,
    /// The former number of each transition.
    pub(super) transitions: Vec<usize>,
}

/// A variable at a location.
type Slot = (Pc, Term);

/// Keeps `wanted` variables as well, and what they depend on, and the second of each of `ties` if it
/// keeps the first. Every location can be reached.
pub(super) fn slice(system: &System, wanted: &[Slot], ties: &[[Slot; 2]]) -> Slice {
    let places: Vec<FxHashMap<Term, usize>> =
        system.locations.iter().map(|at| at.vars.iter().copied().zip(0..).collect()).collect();
    let needed = needed(system, &places, wanted, ties);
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
        let call = |Call { callee, arguments }: &Call| {
            let image = images[callee.0]?;
            let passed = sliced[image].vars.iter().map(|var| arguments[places[callee.0][var]]);
            Some(Call { callee: image, arguments: passed.collect() })
        };
        let calls: Vec<_> = step.calls.iter().filter_map(call).collect();
        let values = calls.iter().flat_map(|call| &call.arguments).chain(&updates);
        let mut inputs: Vec<_> = values.chain([&step.guard]).flat_map(|t| t.vars()).collect();
        inputs.retain(|var| var.is_ground() && !places[step.source.0].contains_key(var));
        inputs.sort_unstable();
        inputs.dedup();
        sliced.add_transition(Transition {
            source,
            target,
            inputs,
            guard: step.guard,
            updates,
            calls,
        });
        transitions.push(id.0);
    }
    Slice { system: sliced, locations, transitions }
}

/// A location itself is needed as `None`, and each of its variables by name.
fn needed(
    system: &System,
    places: &[FxHashMap<Term, usize>],
    wanted: &[Slot],
    ties: &[[Slot; 2]],
) -> FxHashSet<(Pc, Option<Term>)> {
    let mut incoming = vec![Vec::new(); system.locations.len()];
    system.transitions.iter().for_each(|step| incoming[step.target.0].push(step));
    // The inputs of the transitions from a location count among its variables here.
    let mut needed = FxHashSet::default();
    let mut pending = vec![(Pc::BAD, None), (Pc::INIT, None)];
    pending.extend(wanted.iter().flat_map(|&(pc, var)| [(pc, None), (pc, Some(var))]));
    let read = |pc: Pc, term: Term| term.vars().into_iter().map(move |var| (pc, Some(var)));
    while !pending.is_empty() {
        while let Some((pc, var)) = pending.pop() {
            let place = var.map(|var| places[pc.0].get(&var));
            if !needed.insert((pc, var)) || place == Some(None) {
                continue;
            }
            for step in &incoming[pc.0] {
                let term = place.flatten().map_or(step.guard, |&place| step.updates[place]);
                pending.push((step.source, None));
                pending.extend(read(step.source, term));
            }
        }
        let has = |(pc, var): Slot| needed.contains(&(pc, Some(var)));
        pending.extend(ties.iter().filter(|tie| has(tie[0])).map(|tie| (tie[1].0, Some(tie[1].1))));
        for step in system.transitions.iter().filter(|step| needed.contains(&(step.target, None))) {
            for &Call { callee, ref arguments } in &step.calls {
                pending.push((callee, None));
                for (&var, &argument) in system[callee].vars.iter().zip(arguments) {
                    let is_input =
                        argument.is_var() && !places[step.source.0].contains_key(&argument);
                    if has((callee, var)) || is_input && has((step.source, argument)) {
                        pending.extend(read(step.source, argument).chain([(callee, Some(var))]));
                    }
                }
            }
        }
        pending.retain(|own| !needed.contains(own));
    }
    needed
}
