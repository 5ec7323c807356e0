//! Horn clauses through the encoder and the engine, and the answer as a report.

use encoder::horn::{Inference, Problem, Solution, Syntax};
use engine::{Flaw, Options, Outcome};
use frontend::cfg::CheckKind;
use frontend::read::FileId;
use frontend::{Diagnostic, Sources};

use super::{Findings, Session};
use crate::args::Emit;
use crate::chronicle::Predicates;
use crate::html;
use crate::report::{Failure, Invariant, Report, Subject, Unknown, Verdict};
use crate::story::Step;

pub(super) struct Clauses<'a> {
    session: &'a Session,
    problem: Problem,
}

impl<'a> Clauses<'a> {
    pub(super) fn read(
        session: &'a Session,
        file: FileId,
        sources: &Sources,
    ) -> Result<Self, Diagnostic> {
        let problem = Problem::read(sources, file, &session.budget)?;
        session.journal.finish_phase("read");
        Ok(Clauses { session, problem })
    }

    pub(super) fn emit(&self, what: Emit) -> Result<String, Diagnostic> {
        match what {
            Emit::Cfg => Err(Diagnostic::new("Horn clauses have no control-flow graph")
                .note("use --emit system or --emit chc")),
            Emit::System => Ok(encoder::horn::listing(self.problem.system())),
            Emit::Chc => Ok(encoder::horn::emit(self.problem.system())),
        }
    }

    pub(super) fn verify(&self, sources: &Sources) -> Findings {
        let Session { budget, journal, file, .. } = self.session;
        let (system, (_, qgen)) = (self.problem.system(), self.session.search());
        let outcome = self.session.solve(|strategy, budget, listener| {
            let options = Options { strategy, qgen, ..Options::default() };
            engine::solve(system, &options, budget, &|event| listener(&Predicates(system), event))
        });

        let mut outputs = Vec::new();
        let verdict = match outcome {
            Outcome::Safe(proof) => match self.problem.solution(proof.invariant(), budget) {
                Ok(Solution { definitions, certificate }) => {
                    outputs.push(("--certificate", certificate));
                    let shown =
                        |(span, text)| Invariant { span, clauses: vec![text], calls: Vec::new() };
                    Verdict::Safe(definitions.into_iter().map(shown).collect())
                }
                Err(Flaw::Stopped | Flaw::Undecided(_)) => self.unknown(),
                Err(_) => Verdict::Fault("the invariant does not carry over to the clauses".into()),
            },
            Outcome::Unsafe(trace) => match self.problem.derivation(&trace, budget) {
                Some(derivation) => Verdict::Unsafe(vec![failure(&derivation)]),
                None => self.unknown(),
            },
            Outcome::Unknown => self.unknown(),
            Outcome::Rejected(_) => Verdict::Fault("the invariant fails its own check".into()),
        };
        journal.finish_phase("check");
        let subject = match self.problem.syntax() {
            Syntax::Assertions => Subject::Clauses,
            Syntax::Rules => Subject::Rules,
        };
        let report = Report { sources: sources.clone(), subject, ..Report::bare(file, verdict) };
        Findings { report, outputs, views: html::Views::default() }
    }

    fn unknown(&self) -> Verdict {
        Verdict::Unknown(if self.session.budget.is_stopped() {
            self.session.stopped()
        } else {
            let reason = "the search ended with neither a solution nor a derivation".into();
            Unknown { reason, cleared: self.session.journal.cleared(), ..Unknown::default() }
        })
    }
}

fn failure(derivation: &[Inference]) -> Failure {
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
    if let Some(query) = derivation.last() {
        diagnostic = diagnostic.label(query.clause, "");
    }
    let steps = derivation.iter().enumerate().map(step).collect();
    Failure { check: CheckKind::Assert, diagnostic, steps, replayable: false }
}
