//! Satisfiability of quantifier-free formulas. A query goes to our own light solver first, and to
//! Z3 if it is beyond that, or if a proof is to rest on the answer.

mod heavy;
mod light;
mod reply;
#[cfg(test)]
mod tests;

use crate::budget::{Budget, Stopped};
use crate::model::Model;
use crate::term::{Sort, Term};
use crate::tuning::{LONGEST_REST, OLD_SIMPLEX_PATIENCE, PATIENCE, QUERY_OVERHEAD, Work};
use heavy::{Heavy, Simplex};
use light::{Beyond, Light};
use reply::Reply;

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Sat(Model),
    Unsat,
    /// The solver gave up, or gave a model that we cannot read.
    Unknown,
}

/// An incremental solver. Each of the two behind it is made, and told the assertions, when asked.
pub struct Solver {
    budget: Budget,
    assertions: Vec<Term>,
    /// The number of assertions at the start of each open scope.
    scopes: Vec<usize>,
    switches: usize,
    core: Vec<Term>,
    /// Whether Z3 gave the last answer.
    is_from_z3: bool,
    light: Option<Light>,
    /// The queries that the light solver sits out, and how many it will after its next failure.
    rest: u32,
    next_rest: u32,
    heavy: Option<Heavy>,
    patience: Work,
    simplex: Simplex,
    is_confirmed: bool,
}

impl Solver {
    /// A solver for a search, whose results will be checked.
    pub fn new(budget: &Budget) -> Solver {
        Solver {
            budget: budget.clone(),
            assertions: Vec::new(),
            scopes: Vec::new(),
            switches: 0,
            core: Vec::new(),
            is_from_z3: false,
            light: None,
            rest: 0,
            next_rest: 0,
            heavy: None,
            patience: PATIENCE,
            simplex: Simplex::Old,
            is_confirmed: false,
        }
    }

    /// Makes it say `Unsat` only where Z3 does.
    pub fn confirmed(self) -> Solver {
        Solver { is_confirmed: true, ..self }
    }

    /// Sets the work after which a query's answer is unknown.
    pub fn with_patience(self, patience: Work) -> Solver {
        Solver { patience, ..self }
    }

    pub fn assert(&mut self, formula: Term) {
        self.assertions.push(formula);
    }

    pub(crate) fn assertions(&self) -> &[Term] {
        &self.assertions
    }

    /// A new Boolean variable to guard assertions with.
    pub fn activation_literal(&mut self) -> Term {
        self.switches += 1;
        Term::var(&format!("#on{}", self.switches), Sort::Bool)
    }

    pub fn push(&mut self) {
        self.scopes.push(self.assertions.len());
    }

    pub fn pop(&mut self) {
        self.assertions.truncate(self.scopes.pop().expect("a scope is open"));
        self.light = None;
        self.heavy.iter_mut().for_each(|heavy| heavy.leave(self.scopes.len()));
    }

    /// Whether the assertions and `assumptions`, which may be any formulas, can all hold.
    pub fn check(&mut self, assumptions: &[Term]) -> Result<Answer, Stopped> {
        self.budget.count_query();
        self.budget.spend(QUERY_OVERHEAD)?;
        match self.ask_light(assumptions)? {
            Reply::Unknown => self.check_by_z3(assumptions),
            Reply::Unsat(_) if self.is_confirmed => self.check_by_z3(assumptions),
            reply => Ok(self.answer(reply, false)),
        }
    }

    /// The same without the light solver.
    pub(crate) fn check_by_z3(&mut self, assumptions: &[Term]) -> Result<Answer, Stopped> {
        let reply = self.ask_heavy(assumptions)?;
        Ok(self.answer(reply, true))
    }

    /// Whether the last answer was Z3's.
    pub(crate) fn is_from_z3(&self) -> bool {
        self.is_from_z3
    }

    fn answer(&mut self, reply: Reply, is_from_z3: bool) -> Answer {
        self.is_from_z3 = is_from_z3;
        match reply {
            Reply::Sat(model) => Answer::Sat(model),
            Reply::Unsat(core) => {
                self.core = core;
                Answer::Unsat
            }
            Reply::Unknown => Answer::Unknown,
        }
    }

    fn ask_light(&mut self, assumptions: &[Term]) -> Result<Reply, Stopped> {
        if self.rest > 0 {
            self.rest -= 1;
            return Ok(Reply::Unknown);
        }
        let mut light = self.light.take().unwrap_or_else(Light::new);
        let reply = light.check(&self.assertions, assumptions);
        self.budget.spend(light.work())?;
        match reply {
            Ok(reply) => {
                self.light = (!light.is_worn()).then_some(light);
                self.next_rest /= 2;
                Ok(reply)
            }
            Err(Beyond) => {
                self.rest = self.next_rest;
                self.next_rest = LONGEST_REST.min(2 * self.next_rest + 1);
                Ok(Reply::Unknown)
            }
        }
    }

    /// The old simplex serves until a query is not linear, or is too much for it.
    fn ask_heavy(&mut self, assumptions: &[Term]) -> Result<Reply, Stopped> {
        if self.simplex == Simplex::Old {
            if self.assertions.iter().chain(assumptions).all(|formula| formula.is_linear()) {
                match self.ask_z3(assumptions, self.patience.min(OLD_SIMPLEX_PATIENCE))? {
                    Reply::Unknown => {}
                    reply => return Ok(reply),
                }
            }
            (self.simplex, self.heavy) = (Simplex::New, None);
        }
        self.ask_z3(assumptions, self.patience)
    }

    fn ask_z3(&mut self, assumptions: &[Term], patience: Work) -> Result<Reply, Stopped> {
        let heavy = self.heavy.get_or_insert_with(|| Heavy::new(&self.budget, self.simplex));
        heavy.enter(&self.assertions, &self.scopes);
        heavy.check(assumptions, patience, &self.budget)
    }

    /// After `Unsat`: assumptions that are enough for it, in the order given.
    pub fn core(&self) -> Vec<Term> {
        self.core.clone()
    }
}
