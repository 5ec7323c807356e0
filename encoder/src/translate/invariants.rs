//! The loop invariants that the user wrote, as lemmas.
//!
//! Lemmas are universal, so the variable of an `\exists` becomes a ghost. Each transition to the
//! loop sets it to a witness, if there is one. That can always be done, so no run is lost.

use engine::{Pc, System, Term};
use frontend::Span;
use frontend::cfg::{Action, Cfg, CheckKind, ClauseKind, Edge, EdgeId, Expr, Loop, LoopId};
use petgraph::visit::EdgeRef;

use super::expression::{Detail, Translator};
use super::formula::{compact, either_guard, renaming};
use super::opaque::Opaque;
use super::symbols::Symbols;
use super::witnesses::Witnesses;
use crate::passes::prepare::Prepared;

/// A conjunct of a `loop invariant` clause.
#[derive(Clone, Copy, Debug)]
pub struct Given {
    pub pc: Pc,
    pub clause: Span,
    pub lemma: Term,
}

/// Those that can be said in the variables of their locations. `loops` has the loop of each.
pub(super) fn add_to(
    system: &mut System,
    witnesses: &mut Witnesses,
    loops: &[Option<LoopId>],
    program: &Prepared,
    symbols: &Symbols,
) -> Vec<Given> {
    let (cfg, mut found) = (&*program.cfg, Vec::new());
    let value = |var| symbols.term(var);
    for (pc, id) in system.pcs().filter_map(|pc| Some((pc, loops[pc.0]?))) {
        for (edge, formula) in checks(cfg, &cfg.loops[id]) {
            let mut opaque = Opaque::default();
            let mut translator = Translator::new(cfg, &value, Detail::EXACT, &mut opaque).on(edge);
            let claim = compact(translator.claim(formula, true));
            let mut ghosts = std::mem::take(&mut translator.skolems);
            ghosts.retain(|&ghost| claim.contains(ghost));
            ghosts.sort_unstable();
            ghosts.dedup();
            let is_known = |var: &Term| system[pc].vars.contains(var) || ghosts.contains(var);
            if !claim.vars().iter().all(|var| !var.is_ground() || is_known(var)) {
                continue;
            }
            if !ghosts.is_empty() {
                let choice = either_guard(compact(translator.claim(formula, false)), claim);
                choose(system, witnesses, pc, &ghosts, choice);
            }
            let (clause, mut named) = (cfg.graph[edge].site.span, renaming(&ghosts, GHOST));
            let lemmas = [claim.ground_part()].into_iter().chain(claim.universals());
            let lemmas = lemmas.filter(|&lemma| lemma != Term::bool(true));
            found.extend(lemmas.map(|lemma| Given { pc, clause, lemma: named.apply(lemma) }));
        }
    }
    found
}

/// The universal clauses of the entry function's contract that are about ranges or functions. Those
/// under a condition come without it.
pub(super) fn contract(cfg: &Cfg, symbols: &Symbols) -> Vec<Term> {
    let (value, mut found) = (|var| symbols.term(var), Vec::new());
    for edge in cfg.graph.edge_references().filter(|own| own.weight().site.call.is_none()) {
        let Edge { action, site } = edge.weight();
        let mut formula = match (action, cfg.clause_at(site.span).map(|own| own.kind)) {
            (Action::Check(_, formula), Some(ClauseKind::Ensures))
            | (Action::Assume(formula), Some(ClauseKind::Requires)) => formula,
            _ => continue,
        };
        while let Expr::Or(_, rest) = formula {
            formula = rest;
        }
        let mut opaque = Opaque::default();
        let mut translator = Translator::new(cfg, &value, Detail::EXACT, &mut opaque).on(edge.id());
        let claim = compact(translator.claim(formula, true));
        let is_wanted = |own: &Term| !own.is_ground() || own.has_summation();
        found.extend(
            claim
                .conjuncts()
                .into_iter()
                .filter(|own| translator.skolems.is_empty() && is_wanted(own)),
        );
    }
    found
}

/// Tells a ghost from the inputs that it is set to.
const GHOST: &str = ".ghost";

/// The formulas of a loop's invariant, which are checked in a row after its head.
fn checks<'a>(cfg: &'a Cfg, own: &'a Loop) -> impl Iterator<Item = (EdgeId, &'a Expr)> {
    let next = move |node| {
        let edge = cfg.graph.edges(node).next()?;
        own.given.iter().any(|clause| clause.contains(edge.weight().site.span)).then_some(edge)
    };
    let after = move |edge: &petgraph::graph::EdgeReference<_>| {
        next(edge.target()).filter(|_| Some(edge.target()) != own.head)
    };
    std::iter::successors(own.head.and_then(next), after).filter_map(|edge| {
        let Action::Check(check, formula) = &edge.weight().action else { return None };
        (cfg.checks[*check].kind == CheckKind::Assert).then_some((edge.id(), formula))
    })
}

/// Lets each transition to `pc` take values for `ghosts` that make `choice` true afterwards.
fn choose(system: &mut System, witnesses: &mut Witnesses, pc: Pc, ghosts: &[Term], choice: Term) {
    let mut inputs = choice.vars();
    inputs.retain(|var| var.is_ground() && !system[pc].vars.contains(var));
    inputs.extend(ghosts.iter().filter(|ghost| !choice.contains(**ghost)));
    // The checks on the same edge have inputs of these names already.
    let mut chosen = renaming(&inputs, ".next");
    let choice = chosen.apply(choice);
    for place in 0..system.transitions.len() {
        if system.transitions[place].target == pc {
            let after = system.effect(&system.transitions[place]).apply(choice);
            let step = &mut system.transitions[place];
            step.guard = step.guard & compact(after);
            step.inputs.extend(inputs.iter().map(|&input| chosen.apply(input)));
        }
    }
    for &ghost in ghosts {
        let input = chosen.apply(ghost);
        let updates = system.transitions.iter().map(|step| (step.target == pc).then_some(input));
        let updates = updates.collect();
        witnesses.add(system, renaming(ghosts, GHOST).apply(ghost), updates);
    }
}
