//! The solutions and the derivations of Horn clauses, in words.

use driver::Derivation;
use encoder::horn::{Inference, Solution};
use frontend::cfg::CheckKind;
use frontend::{Diagnostic, Sources, Span};

use super::{Failure, Invariant};
use crate::trace::Step;

pub(super) fn definitions(
    solutions: &[(Option<Span>, Solution)],
    sources: &Sources,
) -> Vec<Invariant> {
    let mut shown = Vec::new();
    for (question, solution) in solutions {
        let mut heading = question.map(|own| format!("; for line {}\n", sources.line(own)));
        for (span, text) in &solution.definitions {
            let clauses = vec![heading.take().unwrap_or_default() + text];
            shown.push(Invariant {
                span: *span,
                clauses,
                remark: None,
                calls: Vec::new(),
                is_contract: false,
                variant: None,
            });
        }
    }
    shown
}

pub(super) fn failure(Derivation { inferences, question }: &Derivation) -> Failure {
    let step = |(place, inference): (usize, &Inference)| {
        let premises: Vec<_> = inference.premises.iter().map(|p| format!("#{}", p + 1)).collect();
        Step {
            span: Some(inference.clause),
            text: format!("#{} {}", place + 1, inference.conclusion),
            context: match premises[..] {
                [] => String::new(),
                _ => format!("from {}", premises.join(", ")),
            },
        }
    };
    let mut diagnostic = Diagnostic::new("the query can be derived");
    if let Some(query) = inferences.last() {
        diagnostic = diagnostic.label(query.clause, "");
        if let Some(question) = question.filter(|&question| question != query.clause) {
            diagnostic = diagnostic.label(question, "from the clauses in force here");
        }
    }
    let steps = inferences.iter().enumerate().map(step).collect();
    Failure {
        check: CheckKind::Assert,
        diagnostic,
        steps,
        hindrance: Some(super::Hindrance::Foreign),
    }
}
