//! Questions about bits, for Z3's SAT solver.

use super::ast::{Ast, width};
use crate::budget::{Budget, Stopped};
use crate::contexts::SharedContext;
use crate::tuning::{FIRST_ATTEMPT_ON_BITS, GATES_OF_FLOAT_SUM, MOST_GATES, WORK_PER_GATE};
use rustc_hash::FxHashSet;
use std::ffi::CStr;
use std::sync::Once;
use z3_sys::*;

/// A solver that turns one formula into gates.
pub(super) struct Blaster {
    context: SharedContext,
    solver: Z3_solver,
    gates: u64,
}

impl Blaster {
    pub(super) fn new(formula: &Ast) -> Blaster {
        let context = formula.context.lock();
        let (gates, has_floats) = survey(context.raw, formula.raw);
        let solver = solver(context.raw, has_floats).expect("Z3 has these tactics");
        unsafe { Z3_solver_assert(context.raw, solver, formula.raw) };
        Blaster { context: formula.context.clone(), solver, gates }
    }

    /// Whether the formula can hold, unless it is too large or Z3 gives up.
    pub(super) fn check(&self, budget: &Budget) -> Result<Option<bool>, Stopped> {
        if self.gates > MOST_GATES {
            return Ok(None);
        }
        let mut attempt = FIRST_ATTEMPT_ON_BITS;
        loop {
            // Each attempt makes the gates anew, which Z3 hardly counts and cannot pause in.
            budget.give_way(WORK_PER_GATE * self.gates)?;
            budget.count_query();
            let (result, work) = self.context.lock().check(self.solver, &[], attempt, budget);
            budget.spend(work)?;
            match result {
                Z3_L_TRUE => return Ok(Some(true)),
                Z3_L_FALSE => return Ok(Some(false)),
                _ if work >= attempt => attempt *= 3,
                _ => return Ok(None),
            }
        }
    }

    /// The value of up to 64 bits, once the formula is known to hold for some.
    pub(super) fn value(&self, bits: &Ast) -> Option<u64> {
        let lock = self.context.lock();
        let (context, mut value, mut number) = (lock.raw, bits.raw, 0);
        unsafe {
            let model = Z3_solver_get_model(context, self.solver)?;
            Z3_model_inc_ref(context, model);
            let is_known = Z3_model_eval(context, model, bits.raw, true, &mut value)
                && Z3_get_numeral_uint64(context, value, &mut number);
            Z3_model_dec_ref(context, model);
            is_known.then_some(number)
        }
    }

    /// The declarations of the unknowns, and the assertion of the formula.
    pub(super) fn to_smtlib(&self) -> String {
        let context = self.context.lock();
        let text = unsafe { CStr::from_ptr(Z3_solver_to_string(context.raw, self.solver)) };
        text.to_string_lossy().into()
    }
}

impl Drop for Blaster {
    fn drop(&mut self) {
        let context = self.context.lock();
        unsafe { Z3_solver_dec_ref(context.raw, self.solver) }
    }
}

fn solver(context: Z3_context, has_floats: bool) -> Option<Z3_solver> {
    static CONFIGURE: Once = Once::new();
    let mut tactics = Vec::new();
    let mut hold = |tactic: Option<Z3_tactic>| {
        tactics.extend(tactic);
        tactic.inspect(|&own| unsafe { Z3_tactic_inc_ref(context, own) })
    };
    unsafe {
        // Otherwise the bits of NaN are an uninterpreted function, which has no gates.
        let unspecified = c"rewriter.hi_fp_unspecified";
        CONFIGURE.call_once(|| Z3_global_param_set(unspecified.as_ptr(), c"true".as_ptr()));
        let named = |name: &CStr| Z3_mk_tactic(context, name.as_ptr());
        // Flattening would hide the stages of a hash, which are easy to undo one at a time.
        let staged = Z3_mk_params(context)?;
        Z3_params_inc_ref(context, staged);
        Z3_params_set_bool(context, staged, Z3_mk_string_symbol(context, c"flat".as_ptr())?, false);
        let flattening = hold(named(c"simplify"))?;
        let simplify = hold(Z3_tactic_using_params(context, flattening, staged))?;
        Z3_params_dec_ref(context, staged);
        let mut all = simplify;
        let floats = if has_floats { vec![hold(named(c"fpa2bv"))?, simplify] } else { Vec::new() };
        for next in [floats, vec![hold(named(c"bit-blast"))?, hold(named(c"sat"))?]].concat() {
            all = hold(Z3_tactic_and_then(context, all, next))?;
        }
        let solver = Z3_mk_solver_from_tactic(context, all)?;
        Z3_solver_inc_ref(context, solver);
        tactics.into_iter().for_each(|tactic| Z3_tactic_dec_ref(context, tactic));
        Some(solver)
    }
}

/// Roughly how many gates a formula has once it is in bits, and whether it has floats.
fn survey(context: Z3_context, formula: Z3_ast) -> (u64, bool) {
    let parts = |ast| unsafe {
        let app = Z3_to_app(context, ast)?;
        let places = 0..Z3_get_app_num_args(context, app);
        let children = places.filter_map(|place| Z3_get_app_arg(context, app, place));
        Some((Z3_get_decl_kind(context, Z3_get_app_decl(context, app)?), Vec::from_iter(children)))
    };
    let (mut seen, mut pending, mut gates) = (FxHashSet::default(), vec![formula], 0);
    let mut has_floats = false;
    while let Some((kind, children)) = pending.pop().and_then(parts) {
        let Some(&last) = children.last() else { continue };
        // Each floating-point number is made from bits.
        has_floats |= kind == DeclKind::FpaToFp;
        let width = u64::from(width(context, last).unwrap_or(1));
        gates += match kind {
            DeclKind::Extract | DeclKind::Concat | DeclKind::SignExt | DeclKind::ZeroExt => 0,
            DeclKind::Bmul | DeclKind::Bsdiv | DeclKind::Budiv => width * width,
            DeclKind::Bsrem | DeclKind::Burem => width * width,
            DeclKind::FpaAdd | DeclKind::FpaSub => GATES_OF_FLOAT_SUM,
            DeclKind::FpaMul | DeclKind::FpaDiv | DeclKind::FpaSqrt => 4 * GATES_OF_FLOAT_SUM,
            _ => width,
        };
        pending.extend(children.into_iter().filter(|&child| seen.insert(child)));
    }
    (gates, has_floats)
}
