//! Z3, for the queries that a proof rests on and those that are beyond the light solver.

mod translate;

use super::reply::Reply;
use crate::budget::{Budget, Stopped};
use crate::contexts::SharedContext;
use crate::model::Model;
use crate::term::Term;
use crate::tuning::{FIRST_ATTEMPT, Work, Z3_OVERHEAD};
use translate::Translator;
use z3_sys::*;

/// Z3's two solvers for arithmetic.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Simplex {
    /// Quicker on most linear queries, and poor with products. The contexts are set to it.
    Old,
    /// It takes a different way through a hard query in each run.
    New,
}

pub(super) struct Heavy {
    context: SharedContext,
    solver: Z3_solver,
    translator: Translator,
    /// The assertions that Z3 has, and their number at the start of each scope that it has.
    asserted: usize,
    scopes: Vec<usize>,
}

impl Heavy {
    pub(super) fn new(budget: &Budget, simplex: Simplex) -> Heavy {
        let context = budget.contexts().get();
        let lock = context.lock();
        let (raw, solver) = (lock.raw, lock.solver());
        if simplex == Simplex::New {
            unsafe {
                let parameters = Z3_mk_params(raw).expect("Z3 makes parameters");
                Z3_params_inc_ref(raw, parameters);
                let name = Z3_mk_string_symbol(raw, c"smt.arith.solver".as_ptr());
                Z3_params_set_uint(raw, parameters, name.expect("Z3 makes a symbol"), 6);
                Z3_solver_set_params(raw, solver, parameters);
                Z3_params_dec_ref(raw, parameters);
            }
        }
        drop(lock);
        Heavy { context, solver, translator: Translator::new(raw), asserted: 0, scopes: Vec::new() }
    }

    /// Closes the scopes beyond the first `depth`.
    pub(super) fn leave(&mut self, depth: usize) {
        let context = self.context.lock();
        while self.scopes.len() > depth {
            unsafe { Z3_solver_pop(context.raw, self.solver, 1) };
            self.translator.pop();
            self.asserted = self.scopes.pop().unwrap_or(0);
        }
    }

    /// Catches up with `assertions`, among which scopes start at `scopes`.
    pub(super) fn enter(&mut self, assertions: &[Term], scopes: &[usize]) {
        let context = self.context.lock();
        loop {
            let next = scopes.get(self.scopes.len()).copied();
            for &formula in &assertions[self.asserted..next.unwrap_or(assertions.len())] {
                unsafe {
                    Z3_solver_assert(context.raw, self.solver, self.translator.term(formula))
                };
                self.asserted += 1;
            }
            let Some(start) = next else { return };
            unsafe { Z3_solver_push(context.raw, self.solver) };
            self.translator.push();
            self.scopes.push(start);
        }
    }

    pub(super) fn check(
        &mut self,
        assumptions: &[Term],
        patience: Work,
        budget: &Budget,
    ) -> Result<Reply, Stopped> {
        let (mut attempt, mut spent) = (FIRST_ATTEMPT.min(patience), 0);
        loop {
            let (reply, work) = self.run(assumptions, attempt, budget);
            budget.spend(Z3_OVERHEAD + work)?;
            spent += work;
            match reply {
                Reply::Unknown if work >= attempt && spent < patience => attempt *= 2,
                reply => return Ok(reply),
            }
        }
    }

    fn run(&mut self, assumptions: &[Term], attempt: Work, budget: &Budget) -> (Reply, Work) {
        let mut context = self.context.lock();
        let (raw, solver) = (context.raw, self.solver);
        let depth = unsafe { Z3_solver_get_num_scopes(raw, solver) };
        assert_eq!(depth as usize, self.scopes.len(), "Z3 has lost track of its scopes");
        let assumed = self.translator.terms(assumptions);
        let (result, work) = context.check(solver, &assumed, attempt, budget);
        let reply = match result {
            Z3_L_TRUE => {
                model(raw, solver, &mut self.translator).map_or(Reply::Unknown, Reply::Sat)
            }
            Z3_L_FALSE => {
                let core = core(raw, solver);
                let pairs = assumptions.iter().zip(&assumed);
                Reply::Unsat(pairs.filter(|pair| core.contains(pair.1)).map(|p| *p.0).collect())
            }
            _ => Reply::Unknown,
        };
        (reply, work)
    }
}

impl Drop for Heavy {
    fn drop(&mut self) {
        let context = self.context.lock();
        unsafe { Z3_solver_dec_ref(context.raw, self.solver) };
        self.translator.clear();
    }
}

fn model(context: Z3_context, solver: Z3_solver, translator: &mut Translator) -> Option<Model> {
    let model = unsafe { Z3_solver_get_model(context, solver) }?;
    unsafe { Z3_model_inc_ref(context, model) };
    let values = translator.model(model);
    unsafe { Z3_model_dec_ref(context, model) };
    values
}

/// Only for comparing with the assumptions, which keep these alive.
fn core(context: Z3_context, solver: Z3_solver) -> Vec<Z3_ast> {
    unsafe {
        let core = Z3_solver_get_unsat_core(context, solver).expect("Z3 has a core");
        Z3_ast_vector_inc_ref(context, core);
        let places = 0..Z3_ast_vector_size(context, core);
        let parts = places.filter_map(|place| Z3_ast_vector_get(context, core, place)).collect();
        Z3_ast_vector_dec_ref(context, core);
        parts
    }
}
