//! Constrained Horn clauses, in and out.
//!
//! ```text
//! text ─► clauses as read ─► linear rules = the literal system ─► reduced system ─► engine
//! ```
//!
//! The reduction is not trusted. An invariant is carried back and checked on the literal system,
//! and a trace becomes a derivation that is evaluated on the clauses as read.

mod bounds;
mod clauses;
mod commands;
mod derivation;
mod emit;
mod formula;
mod limits;
mod linear;
mod normal;
mod operators;
mod reduce;
mod sexp;
#[cfg(test)]
mod tests;

pub use clauses::Syntax;
pub use derivation::Inference;
pub use emit::{clauses as emit, listing};

use clauses::{Clauses, PredicateId};
use engine::{Budget, Flaw, Invariant, Pc, Proof, System, Term, Trace};
use frontend::read::FileId;
use frontend::{Diagnostic, Sources, Span};
use limits::MAX_DEPTH;
use linear::{Linear, location};
use reduce::Reduced;
use rustc_hash::FxHashMap;

/// A file of clauses, ready for the engine.
#[derive(Debug)]
pub struct Problem {
    read: Clauses,
    linear: Linear,
    reduced: Reduced,
}

/// A meaning for every predicate that makes every clause true.
#[derive(Clone, Debug)]
pub struct Solution {
    /// Each predicate's declaration, and its `define-fun`.
    pub definitions: Vec<(Span, String)>,
    pub certificate: String,
}

impl Problem {
    /// Once `budget` has stopped, the clauses are simplified no further.
    pub fn read(sources: &Sources, file: FileId, budget: &Budget) -> Result<Problem, Diagnostic> {
        let read = commands::read(sources, file)?;
        let linear = Linear::new(&read)?;
        let reduced = Reduced::new(&linear.system, budget);
        let mut depths = FxHashMap::default();
        for (transition, path) in reduced.system.transitions.iter().zip(&reduced.paths) {
            let mut terms = transition.updates.iter().chain([&transition.guard]);
            if terms.any(|&term| depth(term, &mut depths) > MAX_DEPTH) {
                let span = read.clauses[linear.rules[path[0]].clause].span;
                return Err(Diagnostic::at(span, format!("terms nest more than {MAX_DEPTH} deep")));
            }
        }
        Ok(Problem { read, linear, reduced })
    }

    pub fn syntax(&self) -> Syntax {
        self.read.syntax
    }

    pub fn system(&self) -> &System {
        &self.reduced.system
    }

    /// Carries an invariant of [`Problem::system`] back to the clauses, and checks it there.
    pub fn solution(&self, invariant: &Invariant, budget: &Budget) -> Result<Solution, Flaw> {
        let literal = &self.linear.system;
        let proof = confirm(literal, &self.reduced.restore(invariant, literal), budget)?;
        let define = |(place, predicate): (usize, &clauses::Predicate)| {
            let pc = location(PredicateId(place));
            let (name, parameters) = (&predicate.name, &literal[pc].vars);
            let text = match self.linear.summaries[place] {
                Some(summary) => emit::definition(name, parameters, &[summary], "exists"),
                None => emit::definition(name, parameters, &proof.invariant()[pc], "forall"),
            };
            (predicate.span, text)
        };
        let definitions = self.read.predicates.iter().enumerate().map(define).collect();
        Ok(Solution { definitions, certificate: proof.certificate(literal) })
    }

    /// Carries a trace of [`Problem::system`] back to the clauses, and evaluates it there.
    pub fn derivation(&self, trace: &Trace, budget: &Budget) -> Option<Vec<Inference>> {
        derivation::derive(self, trace, budget)
    }
}

/// Checks an invariant that was carried back. Instantiation is incomplete, and reducing the clauses
/// rewrote their indices, so a quantified invariant that fails here may be true all the same.
fn confirm(literal: &System, invariant: &Invariant, budget: &Budget) -> Result<Proof, Flaw> {
    let is_quantified = |pc: Pc| invariant[pc].iter().any(|lemma| !lemma.is_ground());
    engine::check(literal, invariant, budget).map_err(|flaw| match flaw {
        Flaw::Broken { transition, .. } if is_quantified(literal[transition].source) => {
            Flaw::Undecided(transition)
        }
        flaw => flaw,
    })
}

fn depth(term: Term, known: &mut FxHashMap<Term, usize>) -> usize {
    if let Some(&depth) = known.get(&term) {
        return depth;
    }
    let mut deepest = 0;
    term.node().for_each_child(|child| deepest = deepest.max(depth(child, known)));
    known.insert(term, deepest + 1);
    deepest + 1
}
