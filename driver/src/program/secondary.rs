//! The clauses that a verdict can do without, such as `assigns` and `loop variant`.

use frontend::Diagnostic;
use frontend::cfg::CheckKind;

use super::Question;
use crate::tuning::SEARCH_WITH_SECONDARY;
use crate::{Analysis, Reason, Unknown, Verdict};

impl Question<'_> {
    /// Asks again with those clauses, unless something else fails. If a short search does not decide
    /// them, the first answer stands.
    pub(super) fn with_secondary(&self, mut first: Analysis) -> Analysis {
        let clause = first.cfg.clauses.iter().find(|clause| clause.kind.is_secondary());
        // `loop assigns` may be what the given invariants lack.
        let (
            Some(clause),
            Verdict::Safe(_) | Verdict::Unknown(Unknown { reason: Reason::NotGiven, .. }),
        ) = (clause, &first.verdict)
        else {
            return first;
        };
        let budget = &self.budget.limited(SEARCH_WITH_SECONDARY);
        let checks = self.options.checks.without(CheckKind::Termination);
        let options = &encoder::Options { omits_secondary: false, checks, ..self.options.clone() };
        match (Question { budget, options, listener: &|_, _| {}, ..*self }).answer() {
            whole @ Analysis { verdict: Verdict::Safe(_) | Verdict::Unsafe(_), .. } => whole,
            _ => {
                let message =
                    "the clauses about frames, termination and behaviors were not decided";
                let warning =
                    Diagnostic::new(message).label(clause.span, "this is the first such clause");
                first.warnings.push(
                    warning.note("the verdict says nothing of them, and does not rest on them"),
                );
                first
            }
        }
    }
}
