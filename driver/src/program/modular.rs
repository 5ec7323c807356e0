//! One function against its contract, with its calls known by theirs.

use encoder::Calls;
use frontend::cfg::{Action, CallId, Cfg, Checks};
use frontend::interpret::{Interpreter, Observer, State, Step};

use super::{Question, analysis};
use crate::places::Statuses;
use crate::tuning::SEARCH_BEHIND_CONTRACTS;
use crate::{Analysis, Failure, Reason, Verdict};

impl Question<'_> {
    /// A run in which a callee does what only its contract allows is no run of the program. So the
    /// callees are then inlined, and the failure is sought again.
    pub(super) fn answer_for_all_callers(&self) -> Analysis {
        let first = self.answer();
        let mut failures = first.verdict.failures().iter();
        let Some(call) =
            failures.find_map(|own| last_promise(&first.cfg, self.settings.checks, own))
        else {
            return first;
        };
        let options = &encoder::Options { calls: Calls::Inlined, ..self.options.clone() };
        let real =
            Question { options, budget: &self.budget.limited(SEARCH_BEHIND_CONTRACTS), ..*self }
                .answer();
        if let Verdict::Unsafe(_) = real.verdict {
            return real;
        }
        let (call, check) =
            (&first.cfg.calls[call], first.verdict.failures().first().map(|own| own.check));
        let reason = Reason::WeakContract { function: call.function.clone(), span: call.span };
        let unknown = crate::Unknown { resisting_check: check, ..reason.into() };
        analysis(self.settings, first.cfg.clone(), Verdict::Unknown(unknown), Statuses::new())
    }
}

/// The last call in a failing run whose effect came from its contract and not from its body.
fn last_promise(cfg: &Cfg, checks: Checks, failure: &Failure) -> Option<CallId> {
    struct Promises<'a>(&'a Cfg, Option<CallId>);
    impl Observer for Promises<'_> {
        fn step(&mut self, step: Step<'_>, _: &State) {
            let call = step.edge.site.call.filter(|call| self.0.promises.contains(call));
            if let (Action::Havoc(..), Some(_)) = (&step.edge.action, call) {
                self.1 = call;
            }
        }
    }
    let mut promises = Promises(cfg, None);
    Interpreter::new(cfg, checks).run(
        &mut failure.inputs.player(),
        failure.steps + 1,
        &mut promises,
    );
    promises.1
}
