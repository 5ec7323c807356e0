//! Constrained Horn clauses, in and out.
//!
//! ```text
//! text ─► clauses as read ─► rules = the literal system ─► reduced system ─► engine
//! ```
//!
//! Only the reading is trusted. An invariant is carried back to a model and a trace to a
//! derivation, and each is checked on the clauses as read.

mod bounds;
mod clauses;
mod derivation;
mod edge;
mod emit;
mod formula;
mod limits;
mod literal;
mod model;
mod normal;
mod operators;
mod quantifier;
mod reduce;
mod script;
mod sexp;
mod signature;
#[cfg(test)]
mod tests;

pub use clauses::Syntax;
pub use derivation::Inference;
pub use emit::{clauses as emit, listing};

use clauses::{Clauses, PredicateId, location};
use engine::{Budget, Invariant, Refusal, System, Term, Trace};
use frontend::read::FileId;
use frontend::{Diagnostic, Sources, Span};
use limits::MAX_DEPTH;
use literal::Literal;
use reduce::Reduced;
use rustc_hash::FxHashMap;

/// A file of clauses.
#[derive(Debug)]
pub struct Script {
    /// One for each `check-sat` and `query`, or else one for the end of the file.
    pub problems: Vec<Problem>,
    pub warnings: Vec<Diagnostic>,
}

/// Clauses, ready for the engine.
#[derive(Debug)]
pub struct Problem {
    read: Clauses,
    literal: Literal,
    reduced: Reduced,
}

/// A meaning for every predicate that makes every clause true.
#[derive(Clone, Debug)]
pub struct Solution {
    /// Each predicate's declaration, and its `define-fun`.
    pub definitions: Vec<(Span, String)>,
    checked: model::Checked,
}

impl Solution {
    pub fn certificate(&self) -> String {
        self.checked.certificate()
    }
}

impl Script {
    /// Once `budget` has stopped, the clauses are simplified no further.
    pub fn read(sources: &Sources, file: FileId, budget: &Budget) -> Result<Script, Diagnostic> {
        let (questions, warning) = script::read(sources, file)?;
        let problems = questions.into_iter().map(|read| Problem::new(read, budget));
        let problems = problems.collect::<Result<_, _>>()?;
        Ok(Script { problems, warnings: warning.into_iter().collect() })
    }
}

impl Problem {
    fn new(read: Clauses, budget: &Budget) -> Result<Problem, Diagnostic> {
        let literal = Literal::new(&read);
        let reduced = Reduced::new(&literal.system, budget);
        let mut depths = FxHashMap::default();
        for (transition, path) in reduced.system.transitions.iter().zip(&reduced.paths) {
            let arguments = transition.calls.iter().flat_map(|call| &call.arguments);
            let mut terms = arguments.chain(&transition.updates).chain([&transition.guard]);
            if terms.any(|&term| depth(term, &mut depths) > MAX_DEPTH) {
                let span = read.clauses[literal.rules[path[0]].clause].span;
                return Err(Diagnostic::at(span, format!("terms nest more than {MAX_DEPTH} deep")));
            }
        }
        Ok(Problem { read, literal, reduced })
    }

    /// The command that asks it.
    pub fn question(&self) -> Option<Span> {
        self.read.question
    }

    pub fn syntax(&self) -> Syntax {
        self.read.syntax
    }

    pub fn system(&self) -> &System {
        &self.reduced.system
    }

    /// Carries an invariant of [`Problem::system`] back to the clauses, and checks it there.
    pub fn solution(&self, invariant: &Invariant, budget: &Budget) -> Result<Solution, Refusal> {
        let literal = &self.literal.system;
        let model = self.literal.model(self.reduced.restore(invariant, literal));
        let checked = model::check(&self.read, &model, budget)?;
        let define = |(place, predicate): (usize, &clauses::Predicate)| {
            let pc = location(PredicateId(place));
            let (name, parameters) = (&predicate.name, &literal[pc].vars);
            let has_ghosts = model.variables[place].len() > parameters.len();
            let quantifier = if has_ghosts { "exists" } else { "forall" };
            (predicate.span, emit::definition(name, parameters, &model.invariant[pc], quantifier))
        };
        let definitions = self.read.predicates.iter().enumerate().map(define).collect();
        Ok(Solution { definitions, checked })
    }

    /// Carries a trace of [`Problem::system`] back to the clauses, and evaluates it there.
    pub fn derivation(&self, trace: &Trace, budget: &Budget) -> Option<Vec<Inference>> {
        derivation::derive(&self.read, &self.literal.rules, &self.reduced, trace, budget)
    }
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
