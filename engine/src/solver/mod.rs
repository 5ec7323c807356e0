//! The one module that talks to Z3. Terms have no quantifiers, so neither has any query.

mod translate;

use crate::budget::{Budget, Stopped};
use crate::model::Model;
use crate::term::Term;
use crate::tuning::{FIRST_ATTEMPT, PATIENCE, QUERY_OVERHEAD, RESOURCES_PER_WORK, Work};
use std::cell::Cell;
use std::sync::Once;
use translate::Translator;
use z3::{SatResult, StatisticsValue};

const SETTINGS: [(&str, &str); 4] = [
    ("combined_solver.ignore_solver1", "true"),
    ("ctrl_c", "false"),
    ("model.compact", "false"),
    ("smt.relevancy", "0"),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Sat(Model),
    Unsat,
    /// The solver gave up, or gave a model that we cannot read.
    Unknown,
}

/// The version of the Z3 that was loaded, such as `[5, 4, 1, 0]`.
pub fn z3_version() -> Vec<u32> {
    let text = z3::full_version().trim_start_matches("Z3");
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|part| part.parse().ok()).collect()
}

/// What Z3 has counted in the solver's context.
pub(crate) fn resources(solver: &z3::Solver) -> u64 {
    match solver.get_statistics().value("rlimit count") {
        Some(StatisticsValue::UInt(count)) => count.into(),
        Some(StatisticsValue::Double(count)) => count as u64,
        None => 0,
    }
}

/// An incremental solver. It belongs to the thread that made it.
pub struct Solver {
    z3: z3::Solver,
    translator: Translator,
    budget: Budget,
    assumed: Vec<(Term, z3::ast::Bool)>,
    patience: Work,
}

impl Solver {
    pub fn new(budget: &Budget) -> Solver {
        // Set on a solver, these would make Z3 build and search its table of parameters each time.
        static CONFIGURE: Once = Once::new();
        CONFIGURE.call_once(|| {
            SETTINGS.iter().for_each(|(name, value)| z3::set_global_param(name, value))
        });
        Solver {
            z3: z3::Solver::new(),
            translator: Translator::default(),
            budget: budget.clone(),
            assumed: Vec::new(),
            patience: PATIENCE,
        }
    }

    /// Sets the work after which a query's answer is unknown.
    pub fn with_patience(self, patience: Work) -> Solver {
        Solver { patience, ..self }
    }

    /// Uses Z3's older simplex. It is quicker with large divisors, and poor with products.
    pub(crate) fn prefer_simplex(&mut self) {
        let mut parameters = z3::Params::new();
        parameters.set_u32("smt.arith.solver", 2);
        self.z3.set_params(&parameters);
    }

    pub fn assert(&mut self, formula: Term) {
        self.z3.assert(self.translator.formula(formula));
    }

    /// A new Boolean variable to guard assertions with. Models leave it out.
    pub fn activation_literal(&mut self) -> Term {
        self.translator.activation_literal()
    }

    pub fn push(&mut self) {
        self.z3.push();
        self.translator.push();
    }

    pub fn pop(&mut self) {
        self.z3.pop(1);
        self.translator.pop();
    }

    /// Whether the assertions and `assumptions`, which may be any formulas, can all hold.
    pub fn check(&mut self, assumptions: &[Term]) -> Result<Answer, Stopped> {
        self.budget.spend(QUERY_OVERHEAD)?;
        self.assumed = assumptions.iter().map(|&a| (a, self.translator.formula(a))).collect();
        let mut attempt = FIRST_ATTEMPT.min(self.patience);
        let mut spent: Work = 0;
        loop {
            let (result, work) = self.run(attempt);
            self.budget.spend(work)?;
            spent += work;
            match result {
                SatResult::Sat => {
                    let model = self.z3.get_model().and_then(|model| self.translator.model(&model));
                    return Ok(model.map_or(Answer::Unknown, Answer::Sat));
                }
                SatResult::Unsat => return Ok(Answer::Unsat),
                SatResult::Unknown if work >= attempt && spent < self.patience => attempt *= 2,
                SatResult::Unknown => return Ok(Answer::Unknown),
            }
        }
    }

    fn run(&mut self, attempt: Work) -> (SatResult, Work) {
        let mut context = self.z3.get_context().clone();
        let resources = u32::try_from(attempt * RESOURCES_PER_WORK).unwrap_or(u32::MAX);
        context.update_param_value("rlimit", &resources.to_string());
        let assumed: Vec<_> = self.assumed.iter().map(|pair| pair.1.clone()).collect();
        let handle = context.handle();
        let result =
            self.budget.query(&|| handle.interrupt(), || self.z3.check_assumptions(&assumed));
        if self.budget.is_stopped() {
            // An interrupt that came late stays pending in the context until the next check.
            z3::Solver::new().check_assumptions(&[z3::ast::Bool::from_bool(false)]);
        }
        (result, self.resources_used() / RESOURCES_PER_WORK)
    }

    /// What Z3 counted on this thread since the last call.
    fn resources_used(&self) -> u64 {
        thread_local!(static COUNTED: Cell<u64> = const { Cell::new(0) });
        let count = resources(&self.z3);
        count.saturating_sub(COUNTED.replace(count))
    }

    /// After `Unsat`: assumptions that are enough for it, in the order given.
    pub fn core(&self) -> Vec<Term> {
        let core = self.z3.get_unsat_core();
        self.assumed.iter().filter(|pair| core.contains(&pair.1)).map(|pair| pair.0).collect()
    }
}
