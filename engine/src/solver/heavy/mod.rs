//! Z3, for the queries that a proof rests on and those that are beyond the light solver.
//!
//! It is called through its C interface, since the bindings tie a context to a thread. Each call is
//! made with the context locked, on objects that have been counted as references.

mod translate;

use super::reply::Reply;
use crate::budget::{Budget, Stopped};
use crate::contexts::{Context, SharedContext};
use crate::model::Model;
use crate::term::Term;
use crate::tuning::{FIRST_ATTEMPT, RESOURCES_PER_WORK, Work, Z3_OVERHEAD};
use std::ffi::{CStr, CString, c_uint};
use translate::Translator;
use z3_sys::*;

pub(super) struct Heavy {
    context: SharedContext,
    solver: Z3_solver,
    translator: Translator,
    /// The assertions that Z3 has, and their number at the start of each scope that it has.
    asserted: usize,
    scopes: Vec<usize>,
}

/// Stops the query that runs in a context, from any thread.
struct Interrupter(Z3_context);

// SAFETY: `Z3_interrupt` is meant to be called while another thread uses the context.
unsafe impl Sync for Interrupter {}

impl Interrupter {
    fn interrupt(&self) {
        unsafe { Z3_interrupt(self.0) }
    }
}

fn new_solver(context: Z3_context) -> Z3_solver {
    let solver = unsafe { Z3_mk_simple_solver(context) }.expect("Z3 makes a solver");
    unsafe { Z3_solver_inc_ref(context, solver) };
    solver
}

impl Heavy {
    /// The older simplex is quicker with large divisors, and poor with products.
    pub(super) fn new(budget: &Budget, has_old_simplex: bool) -> Heavy {
        let context = budget.contexts().get();
        let lock = context.lock();
        let (raw, solver) = (lock.raw, new_solver(lock.raw));
        if has_old_simplex {
            unsafe {
                let parameters = Z3_mk_params(raw).expect("Z3 makes parameters");
                Z3_params_inc_ref(raw, parameters);
                let name = Z3_mk_string_symbol(raw, c"smt.arith.solver".as_ptr());
                Z3_params_set_uint(raw, parameters, name.expect("Z3 makes a symbol"), 2);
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
        set_limit(&mut context, u32::try_from(attempt * RESOURCES_PER_WORK).unwrap_or(u32::MAX));
        let assumed = self.translator.terms(assumptions);
        let interrupter = Interrupter(raw);
        let result = budget.interruptible(&|| interrupter.interrupt(), || unsafe {
            Z3_solver_check_assumptions(raw, solver, assumed.len() as c_uint, assumed.as_ptr())
        });
        let reply = match result {
            _ if budget.is_stopped() => {
                clear_interrupt(raw);
                Reply::Unknown
            }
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
        let count = resources(raw, solver);
        (
            reply,
            count.saturating_sub(std::mem::replace(&mut context.counted, count))
                / RESOURCES_PER_WORK,
        )
    }
}

impl Drop for Heavy {
    fn drop(&mut self) {
        let context = self.context.lock();
        unsafe { Z3_solver_dec_ref(context.raw, self.solver) };
        self.translator.clear();
    }
}

fn set_limit(context: &mut Context, limit: u32) {
    if std::mem::replace(&mut context.limit, limit) != limit {
        let digits = CString::new(limit.to_string()).expect("digits are not null");
        unsafe { Z3_update_param_value(context.raw, c"rlimit".as_ptr(), digits.as_ptr()) };
    }
}

/// An interrupt that came late stays pending in the context until the next check.
fn clear_interrupt(context: Z3_context) {
    let solver = new_solver(context);
    unsafe {
        Z3_solver_check(context, solver);
        Z3_solver_dec_ref(context, solver);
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

/// What Z3 has counted in the context.
fn resources(context: Z3_context, solver: Z3_solver) -> u64 {
    unsafe {
        let Some(all) = Z3_solver_get_statistics(context, solver) else { return 0 };
        Z3_stats_inc_ref(context, all);
        let key = |place| CStr::from_ptr(Z3_stats_get_key(context, all, place));
        let place = (0..Z3_stats_size(context, all)).rfind(|&place| key(place) == c"rlimit count");
        let count = place.map_or(0, |place| match Z3_stats_is_uint(context, all, place) {
            true => Z3_stats_get_uint_value(context, all, place).into(),
            false => Z3_stats_get_double_value(context, all, place) as u64,
        });
        Z3_stats_dec_ref(context, all);
        count
    }
}
