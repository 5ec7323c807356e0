//! A prepared graph as a transition system.
//!
//! Each loop head is a location, and each transition is all the loop-free code between two.

mod expression;
mod folds;
mod formula;
mod integers;
mod invariants;
mod opaque;
mod paths;
mod precision;
mod slice;
mod stretch;
mod symbols;
mod witnesses;

use std::collections::VecDeque;
use std::sync::Arc;

use engine::{Budget, Pc, Stopped, System, Term, Transition};
use frontend::Id;
use frontend::cfg::{Action, Cfg, CheckKind, EdgeId, Expr, LoopId, NodeId, VarId};
use rustc_hash::FxHashMap;

use crate::passes::prepare::Prepared;
use crate::tuning::{FAILURES_PER_TRANSITION, SEPARATE_FAILURES};
pub use expression::skolem;
pub(crate) use expression::{Detail, Translator};
pub(crate) use integers::{quotient, remainder};
pub use invariants::Given;
pub(crate) use opaque::Opaque;
pub use precision::{Goals, Precision};
pub use stretch::Cause;
use stretch::Stretch;
pub(crate) use symbols::Symbols;
pub(crate) use witnesses::Witnesses;

/// A system, with what it takes to carry answers back to the program.
#[derive(Debug)]
pub struct Encoding {
    /// The graph that was encoded. It has the variables, checks and loops of the program's own.
    pub cfg: Arc<Cfg>,
    pub system: System,
    pub program: Arc<Prepared>,
    pub symbols: Symbols,
    /// The loop of each location.
    pub(crate) loops: Vec<Option<LoopId>>,
    /// For each location: when a value wraps around on an edge that follows it.
    pub overflows: Vec<Vec<(EdgeId, Term)>>,
    /// For each transition to `BAD`: the failures that it stands for.
    pub causes: Vec<Vec<Cause>>,
    pub witnesses: Witnesses,
    /// The invariants that the user wrote.
    pub given: Vec<Given>,
}

/// What to encode.
struct Task<'a> {
    program: &'a Prepared,
    goals: &'a Goals,
    precision: &'a Precision,
    symbols: &'a Symbols,
    is_loop_free: bool,
}

/// The system that is safe only if no run of the program fails one of the goals. It follows the
/// `wanted` variables at their loops even if no goal depends on them.
pub fn translate(
    program: &Arc<Prepared>,
    goals: &Goals,
    precision: &Precision,
    wanted: &[(LoopId, VarId)],
    budget: &Budget,
) -> Result<Encoding, Stopped> {
    let cfg = &program.cfg;
    let symbols = Symbols::of(cfg);
    let is_loop_free = program.shape.heads().next().is_none();
    let task = Task { program, goals, precision, symbols: &symbols, is_loop_free };
    let loops: FxHashMap<NodeId, LoopId> =
        cfg.loops.iter().filter_map(|(id, each)| Some((each.head?, id))).collect();
    let mut whole = System::default();
    let mut pcs = FxHashMap::default();
    let mut heads = vec![None, None];
    for head in program.shape.heads() {
        let name = match loops.get(&head) {
            Some(id) => format!("loop{}", id.index() + 1),
            None => format!("point{}", heads.len() - 1),
        };
        let vars = program.liveness.at(head).iter().map(|&var| symbols.term(var)).collect();
        pcs.insert(head, whole.add_location(name, vars));
        heads.push(loops.get(&head).copied());
    }

    let mut causes = Vec::new();
    let (mut wraps, mut skolems) = (Vec::new(), Vec::new());
    let mut is_reached = vec![false; heads.len()];
    let mut pending = VecDeque::from([(Pc::INIT, cfg.entry)]);
    while let Some((source, start)) = pending.pop_front() {
        let mut stretch = Stretch::from(&task, start, budget)?;
        let mut add = |target, guard, updates, why| {
            whole.add_transition(Transition::new(source, target, Vec::new(), guard, updates));
            causes.push(why);
        };
        for (head, guard, updates) in std::mem::take(&mut stretch.exits) {
            let target = pcs[&head];
            if guard != Term::bool(false) {
                add(target, guard, updates, Vec::new());
                if !std::mem::replace(&mut is_reached[target.0], true) {
                    pending.push_back((target, head));
                }
            }
        }
        for (guard, why) in task.failures(&mut stretch) {
            add(Pc::BAD, guard, Vec::new(), why);
        }
        skolems.append(&mut stretch.skolems);
        wraps.extend(stretch.overflows.iter().map(|&(edge, when)| (source, edge, when)));
    }

    let at_loop = |&(id, var): &(LoopId, VarId)| {
        let pc = *pcs.get(&cfg.loops[id].head?).filter(|pc| is_reached[pc.0])?;
        Some(value_of(program, &symbols, var).vars().into_iter().map(move |var| (pc, var)))
    };
    let wanted: Vec<_> = wanted.iter().filter_map(at_loop).flatten().collect();
    let slice::Slice { mut system, locations, transitions } = slice::slice(&whole, &wanted);
    let causes: Vec<_> = transitions.iter().map(|&old| std::mem::take(&mut causes[old])).collect();
    task.add_ranges(&mut system, &causes);
    let loops: Vec<_> = locations.iter().map(|&old| heads[old]).collect();
    // Only an index can refute a failure that says something of all cells.
    let wants_index = system.incoming(Pc::BAD).any(|(_, step)| !step.guard.is_ground());
    let mut witnesses = match precision.witnesses || wants_index {
        true => Witnesses::add_to(&mut system),
        false => Witnesses::default(),
    };
    witnesses.remember(&mut system, &skolems);
    let given = invariants::add_to(&mut system, &mut witnesses, &loops, program, &symbols);
    let mut overflows: Vec<Vec<(EdgeId, Term)>> = vec![Vec::new(); heads.len()];
    wraps.into_iter().for_each(|(pc, edge, when)| overflows[pc.0].push((edge, when)));
    Ok(Encoding {
        cfg: cfg.clone(),
        system,
        program: program.clone(),
        loops,
        overflows: locations.iter().map(|&old| std::mem::take(&mut overflows[old])).collect(),
        causes,
        symbols,
        witnesses,
        given,
    })
}

impl Task<'_> {
    /// The guards of the transitions to `BAD`. While they are few, each is a path and what fails
    /// at its end, which is easy to read a goal off. Otherwise many failures share one.
    fn failures(&self, stretch: &mut Stretch) -> Vec<(Term, Vec<Cause>)> {
        let (mut assertions, mut checks, mut limits) = (Vec::new(), Vec::new(), Vec::new());
        for failure in std::mem::take(&mut stretch.failures) {
            let kind = self.kind(failure.0);
            match kind {
                CheckKind::Overflow => limits.push(failure),
                CheckKind::Assert => assertions.push(failure),
                _ => checks.push(failure),
            }
        }
        let together = if self.goals.is_itemised { 1 } else { FAILURES_PER_TRANSITION };
        let mut groups = Vec::new();
        for failures in [&assertions, &checks, &limits] {
            let paths = &stretch.paths;
            let apart: Vec<_> = failures.chunk_by(|a, b| paths.are_siblings(a.1, b.1)).collect();
            let runs = if apart.len() <= SEPARATE_FAILURES { apart } else { vec![&failures[..]] };
            groups.extend(runs.into_iter().flat_map(|run| run.chunks(together)));
        }
        let union = |group: &[(Cause, paths::Path)]| {
            let arrivals = group.iter().map(|failure| (failure.1, ())).collect();
            let (path, ()) = stretch.paths.join(arrivals, |_, (), ()| ())?;
            let guard = stretch.guard(path, &[]);
            (guard != Term::bool(false)).then(|| (guard, group.iter().map(|f| f.0).collect()))
        };
        groups.into_iter().filter_map(union).collect()
    }

    /// Wrapping counts as an overflow.
    fn kind(&self, cause: Cause) -> CheckKind {
        match cause {
            Cause::Wrap(_) => CheckKind::Overflow,
            Cause::Check(id) => self.program.cfg.checks[id].kind,
        }
    }

    /// Says that scalars lie in their types, at the failures for which that may matter, and that the
    /// inputs that lead there do.
    fn add_ranges(&self, system: &mut System, causes: &[Vec<Cause>]) {
        let cfg = &self.program.cfg;
        let needs_ranges =
            |&cause: &Cause| self.precision.ranges || self.kind(cause) == CheckKind::Overflow;
        let range = |&term: &Term| {
            let var = &cfg.vars[self.symbols.var(term)?];
            (var.rank() == 0).then(|| integers::fits(term, var.ty))
        };
        for (transition, causes) in system.transitions.iter_mut().zip(causes) {
            if causes.iter().any(needs_ranges) {
                let vars = &system.locations[transition.source.0].vars;
                transition.guard = transition.guard & Term::and(vars.iter().filter_map(range));
            }
        }
        if !causes.iter().flatten().any(needs_ranges) {
            return;
        }
        let input = |edge: EdgeId| match cfg.graph[edge].action {
            Action::Havoc(var, input) if cfg.vars[var].rank() == 0 => {
                Some((self.symbols.input(edge, var), cfg.inputs[input].ty))
            }
            _ => None,
        };
        let types: FxHashMap<_, _> = cfg.graph.edge_indices().filter_map(input).collect();
        for Transition { guard, inputs, .. } in &mut system.transitions {
            let range = |input: &Term| Some(integers::fits(*input, *types.get(input)?));
            *guard = *guard & Term::and(inputs.iter().filter_map(range));
        }
    }
}

/// A map with `rank` indices and the same value everywhere.
fn filled(rank: usize, value: i128) -> Term {
    (0..rank).fold(Term::int(value), |element, _| Term::fill(element))
}

/// A variable in terms of those that remain after copy propagation.
pub(crate) fn value_of(program: &Prepared, symbols: &Symbols, var: VarId) -> Term {
    let Some(copy) = program.copies.get(&var) else { return symbols.term(var) };
    exactly(program, &|var| symbols.term(var), copy)
}

/// The value of an expression, with nothing approximated.
pub(crate) fn exactly(program: &Prepared, value: &dyn Fn(VarId) -> Term, expr: &Expr) -> Term {
    Translator::new(&program.cfg, &value, Detail::EXACT, &mut Opaque::default()).int(expr)
}
