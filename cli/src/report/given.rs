//! What is said of the loop invariants that the user gave.

use driver::{Diagnosis, Example, Goal, Review};
use frontend::cfg::{Cell, Cfg, CheckId, ClauseKind};
use frontend::interpret::State;
use frontend::{Diagnostic, Span};

use super::{counted, wording};

/// The mark for one loop.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    /// The loop's header.
    pub span: Span,
    /// Its name in JSON.
    pub status: &'static str,
    pub diagnostic: Diagnostic,
    pub example: Option<Example>,
}

impl Mark {
    pub(crate) fn new(cfg: &Cfg, review: &Review) -> Mark {
        let own = &cfg.loops[review.id];
        let span = own.site.span;
        let (status, diagnostic, example) = match &review.diagnosis {
            Diagnosis::FalseOnEntry(clause) => (
                "false-on-entry",
                Diagnostic::at(*clause, "loop invariant is false on entry"),
                None,
            ),
            Diagnosis::FalseOnRun(clause, turns) => {
                let turns = counted(*turns as usize, "turn", "turns");
                let message = format!("loop invariant is false after {turns} of a real run");
                ("false-on-a-run", Diagnostic::at(*clause, message), None)
            }
            Diagnosis::NotPreserved { clause, inner, example } => {
                let inner = inner.map(|id| cfg.loops[id].site.span);
                (
                    "not-preserved",
                    not_preserved(*clause, inner, example, review.is_true),
                    Some(example),
                )
            }
            Diagnosis::TooWeak { goal, example } => {
                let status = if own.given.is_empty() { "missing" } else { "too-weak" };
                (status, too_weak(cfg, span, &own.given, *goal, example.as_ref()), example.as_ref())
            }
            Diagnosis::Undecided(clause) => {
                let message = "loop invariant could not be shown to be inductive";
                let advice = "no state was found that breaks it either; \
                              clauses with `\\forall` alone are the easiest to decide";
                ("undecided", Diagnostic::at(*clause, message).note(advice), None)
            }
            Diagnosis::Enough => {
                let text = "it holds on entry, each turn preserves it, and the checks follow";
                ("enough", Diagnostic::new("your loop invariant is enough").label(span, text), None)
            }
        };
        Mark { span, status, diagnostic, example: example.cloned() }
    }

    pub(crate) fn is_enough(&self) -> bool {
        self.status == "enough"
    }
}

fn not_preserved(
    clause: Span,
    inner: Option<Span>,
    example: &Example,
    is_true: bool,
) -> Diagnostic {
    let message = match is_true {
        true => "loop invariant is true, but not preserved by itself",
        false => "loop invariant is not preserved",
    };
    let indices: Vec<_> = example.indices.iter().map(i128::to_string).collect();
    let fails = match &indices[..] {
        [] => "false after the turn below".into(),
        [only] => format!("false at index {only} after the turn below"),
        _ => format!("false at indices {} after the turn below", indices.join(", ")),
    };
    let mut diagnostic = Diagnostic::new(message).label(clause, fails);
    if let Some(inner) = inner {
        diagnostic = diagnostic.label(inner, "its invariant allows the first state");
    }
    diagnostic
        .note(format!("before: {}", spelt(&example.before)))
        .note(format!("after:  {}", spelt(&example.after)))
        .note(match is_true {
            true => "no run gets to the first state; add a clause that rules it out",
            false => "if no run gets to the first state, add a clause that rules it out",
        })
}

fn too_weak(
    cfg: &Cfg,
    header: Span,
    given: &[Span],
    goal: Goal,
    example: Option<&Example>,
) -> Diagnostic {
    let (span, what) = match goal {
        Goal::Check(check) => (cfg.checks[check].site.span, subject(cfg, check)),
        Goal::Clause(clause) => (clause, "loop invariant"),
    };
    let message = match given {
        [] => "this loop needs an invariant",
        _ => "loop invariant is inductive, but too weak",
    };
    let at = if let [only] = given { *only } else { header };
    let diagnostic =
        Diagnostic::at(at, message).label(span, format!("this {what} cannot be proved from it"));
    match example.filter(|example| !example.before.is_empty()) {
        Some(example) => {
            diagnostic.note(format!("at the loop's head it allows {}", spelt(&example.before)))
        }
        None => diagnostic,
    }
}

/// What to call a check, such as `postcondition` or `array access`.
pub(crate) fn subject(cfg: &Cfg, check: CheckId) -> &'static str {
    let check = &cfg.checks[check];
    match cfg.clause_at(check.site.span).map(|clause| clause.kind) {
        Some(ClauseKind::Requires) => "precondition",
        Some(ClauseKind::Ensures) => "postcondition",
        Some(ClauseKind::Invariant) => "loop invariant",
        Some(ClauseKind::Assigns) => "`assigns` clause",
        Some(ClauseKind::LoopAssigns) => "`loop assigns` clause",
        Some(ClauseKind::Variant) => "loop variant",
        Some(ClauseKind::Cases) => "claim about behaviors",
        Some(ClauseKind::Decreases) => "`decreases` clause",
        Some(ClauseKind::Terminates) => "`terminates` clause",
        Some(ClauseKind::Exits) => "`exits` clause",
        Some(ClauseKind::Lemma) => "lemma",
        Some(ClauseKind::Assert) | None => wording(check.kind).one,
    }
}

/// A remark on each cell that a failing clause has compared and that is not part of its array.
pub(crate) fn stray_cells(cfg: &Cfg, check: CheckId, state: &State) -> Vec<String> {
    let mut cells = Vec::new();
    for value in &cfg.checks[check].explanation.values {
        value.for_each_read(&mut |cell| cells.push(cell));
    }
    let remark = |cell: &Cell| {
        let var = &cfg.vars[cell.var];
        let indices: Vec<_> =
            cell.indices.iter().map(|index| state.peek(index)).collect::<Option<_>>()?;
        let mut lengths =
            var.lengths.iter().map(|length| state.peek(length.as_ref()?)).zip(&indices);
        let is_outside =
            lengths.any(|(length, index)| length.is_some_and(|n| !(0..n).contains(index)));
        is_outside.then(|| {
            format!("`{}` is outside the array, so it may hold anything", var.name.spell(&indices))
        })
    };
    cells.into_iter().filter_map(remark).collect()
}

fn spelt(state: &[(String, String)]) -> String {
    let values: Vec<_> = state.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    values.join(", ")
}
