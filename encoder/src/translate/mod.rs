//! A prepared graph as a transition system.
//!
//! Each loop head is a location, and each transition is all the loop-free code between two. A
//! procedure has a location for its head and one for its exit, which transitions call.

mod expression;
mod floats;
mod folds;
mod formula;
mod integers;
mod invariants;
mod opaque;
mod paths;
mod precision;
mod procedures;
mod prophecy;
mod reach;
mod slice;
mod stretch;
mod symbols;
mod witnesses;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use engine::{Budget, Pc, Stopped, System, Term, Transition};
use frontend::Id;
use frontend::cfg::{
    Action, CallId, Cfg, CheckKind, EdgeId, Expr, LoopId, LoopKind, NodeId, VarId,
};
use rustc_hash::FxHashMap;

use crate::passes::prepare::Prepared;
use crate::tuning::{FAILURES_PER_TRANSITION, SEPARATE_FAILURES};
pub use expression::skolem;
pub(crate) use expression::{Detail, Translator};
pub(crate) use integers::{quotient, remainder};
pub use invariants::Given;
pub(crate) use opaque::Opaque;
pub use precision::{Goals, Precision};
use procedures::Procedure;
pub(crate) use reach::reachable;
pub use stretch::Cause;
use stretch::{Stretch, Way};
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
    /// The locations that are exits of procedures. The loop of one is that of its head.
    pub(crate) exits: Vec<Pc>,
    /// The ghosts that hold a value from the head of a procedure, each with its variable.
    pub(crate) olds: FxHashMap<Term, Term>,
    /// For each location: when a value wraps around on an edge that follows it.
    pub overflows: Vec<Vec<(EdgeId, Term)>>,
    /// For each transition to `BAD`: the failures that it stands for.
    pub causes: Vec<Vec<Cause>>,
    pub witnesses: Witnesses,
    /// The invariants that the user wrote.
    pub given: Vec<Given>,
    /// Clauses of the contract, from which invariants can be guessed.
    pub(crate) contract: Vec<Term>,
}

/// What to encode.
struct Task<'a> {
    program: &'a Prepared,
    goals: &'a Goals,
    precision: &'a Precision,
    symbols: &'a Symbols,
    procedures: BTreeMap<CallId, Procedure>,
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
    let mut whole = System::default();
    let procedures = procedures::add_exits(&mut whole, program, &symbols);
    let task = Task { program, goals, precision, symbols: &symbols, procedures, is_loop_free };
    let loops: FxHashMap<NodeId, LoopId> =
        cfg.loops.iter().filter_map(|(id, each)| Some((each.head?, id))).collect();
    let mut pcs = FxHashMap::default();
    let mut heads = vec![None, None];
    heads.extend(task.procedures.values().map(|own| loops.get(&own.head).copied()));
    for head in program.shape.heads() {
        let name = match loops.get(&head) {
            Some(&id) if cfg.loops[id].kind == LoopKind::Procedure => {
                cfg.stack(cfg.loops[id].site.call).take(1).map(|call| &call.function[..]).collect()
            }
            Some(id) => format!("loop{}", id.index() + 1),
            None => format!("point{}", heads.len() - 1),
        };
        let live = program.liveness.at(head).iter().map(|&var| symbols.term(var));
        let vars = live.chain(task.carried(head).into_iter().map(|own| own.1)).collect();
        pcs.insert(head, whole.add_location(name, vars));
        heads.push(loops.get(&head).copied());
    }

    let mut causes = Vec::new();
    let (mut wraps, mut skolems) = (Vec::new(), Vec::new());
    let mut is_reached = vec![false; heads.len()];
    let mut pending = VecDeque::from([(Pc::INIT, cfg.entry)]);
    while let Some((source, start)) = pending.pop_front() {
        let mut stretch = Stretch::from(&task, start, budget)?;
        let mut add = |target, Way { guard, updates, calls }, why| {
            whole.add_transition(Transition {
                source,
                target,
                inputs: Vec::new(),
                guard,
                updates,
                calls,
            });
            causes.push(why);
        };
        for (head, way) in std::mem::take(&mut stretch.exits) {
            let target = pcs[&head];
            if way.guard != Term::bool(false) {
                add(target, way, Vec::new());
                if !std::mem::replace(&mut is_reached[target.0], true) {
                    pending.push_back((target, head));
                }
            }
        }
        for (id, way) in std::mem::take(&mut stretch.returns) {
            add(task.procedures[&id].exit, way, Vec::new());
        }
        for (way, why) in task.failures(&mut stretch) {
            add(Pc::BAD, way, why);
        }
        skolems.append(&mut stretch.skolems);
        wraps.extend(stretch.overflows.iter().map(|&(edge, when)| (source, edge, when)));
    }

    let at_loop = |&(id, var): &(LoopId, VarId)| {
        let pc = *pcs.get(&cfg.loops[id].head?).filter(|pc| is_reached[pc.0])?;
        Some(value_of(program, &symbols, var).vars().into_iter().map(move |var| (pc, var)))
    };
    let wanted: Vec<_> = wanted.iter().filter_map(at_loop).flatten().collect();
    let (mut ties, mut olds) = (Vec::new(), FxHashMap::default());
    for Procedure { head, exit, entry, .. } in task.procedures.values() {
        let terms = entry.iter().map(|&(var, kept)| (symbols.term(var), kept));
        ties.extend(terms.clone().map(|(var, kept)| [(pcs[head], var), (*exit, kept)]));
        olds.extend(terms.filter(|(var, kept)| var != kept).map(|(var, kept)| (kept, var)));
    }
    let slice::Slice { mut system, locations, transitions } = slice::slice(&whole, &wanted, &ties);
    let is_exit = |pc: &Pc| task.procedures.values().any(|own| own.exit.0 == locations[pc.0]);
    let exits = system.pcs().filter(is_exit).collect();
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
    procedures::pass_ghosts(&mut system);
    let mut overflows: Vec<Vec<(EdgeId, Term)>> = vec![Vec::new(); heads.len()];
    wraps.into_iter().for_each(|(pc, edge, when)| overflows[pc.0].push((edge, when)));
    Ok(Encoding {
        cfg: cfg.clone(),
        system,
        program: program.clone(),
        loops,
        exits,
        olds,
        overflows: locations.iter().map(|&old| std::mem::take(&mut overflows[old])).collect(),
        causes,
        contract: if is_loop_free { Vec::new() } else { invariants::contract(cfg, &symbols) },
        symbols,
        witnesses,
        given,
    })
}

impl Task<'_> {
    /// The values from the head of a procedure that a loop in it has besides its live variables.
    fn carried(&self, head: NodeId) -> Vec<(VarId, Term)> {
        let around = self.procedures.values().filter(|own| own.body.contains(&head));
        let is_there = |&(var, kept): &(VarId, Term)| {
            kept == self.symbols.term(var) && self.program.liveness.is_live(var, head)
        };
        around.flat_map(|own| &own.entry).copied().filter(|own| !is_there(own)).collect()
    }

    /// The ways to `BAD`. While they are few, each is a path and what fails
    /// at its end, which is easy to read a goal off. Otherwise many failures share one.
    fn failures(&self, stretch: &mut Stretch) -> Vec<(Way, Vec<Cause>)> {
        let (mut assertions, mut checks, mut limits) = (Vec::new(), Vec::new(), Vec::new());
        stretch.failures.sort_by_key(|failure| stretch.paths.last_call(failure.1));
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
        let paths = &stretch.paths;
        let call_alike = |a: &(_, _), b: &(_, _)| paths.last_call(a.1) == paths.last_call(b.1);
        for failures in
            [&assertions, &checks, &limits].into_iter().flat_map(|own| own.chunk_by(call_alike))
        {
            let apart: Vec<_> = failures.chunk_by(|a, b| paths.are_siblings(a.1, b.1)).collect();
            let runs = if apart.len() <= SEPARATE_FAILURES { apart } else { vec![failures] };
            groups.extend(runs.into_iter().flat_map(|run| run.chunks(together)));
        }
        let union = |group: &[(Cause, paths::Path)]| {
            let arrivals = group.iter().map(|failure| (failure.1, ())).collect();
            let (path, ()) = stretch.paths.join(arrivals, |_, (), ()| ())?;
            let way = stretch.way(path, Vec::new());
            (way.guard != Term::bool(false)).then(|| (way, group.iter().map(|f| f.0).collect()))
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
