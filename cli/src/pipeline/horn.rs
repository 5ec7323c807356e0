//! Horn clauses through the encoder and the engine, and the answer as a report.

use encoder::horn::{Inference, Problem, Script, Solution, Syntax};
use engine::{Options, Outcome};
use frontend::cfg::CheckKind;
use frontend::read::FileId;
use frontend::{Diagnostic, Sources, Span};

use super::{Findings, Session};
use crate::args::Emit;
use crate::chronicle::Predicates;
use crate::html;
use crate::report::{Failure, Invariant, Report, Status, Subject, Unknown, Verdict};
use crate::story::Step;

pub(super) struct Clauses<'a> {
    session: &'a Session,
    script: Script,
}

/// What stands between the scripts of two questions.
const RESET: &str = "\n(reset)\n";

impl<'a> Clauses<'a> {
    pub(super) fn read(
        session: &'a Session,
        file: FileId,
        sources: &Sources,
    ) -> Result<Self, Diagnostic> {
        let script = Script::read(sources, file, &session.budget)?;
        session.journal.finish_phase("read");
        Ok(Clauses { session, script })
    }

    pub(super) fn emit(&self, what: Emit) -> Result<String, Diagnostic> {
        let systems = self.script.problems.iter().map(Problem::system);
        match what {
            Emit::Cfg => Err(Diagnostic::new("Horn clauses have no control-flow graph")
                .note("use --emit system or --emit chc")),
            Emit::System => Ok(systems.map(encoder::horn::listing).collect::<Vec<_>>().join("\n")),
            Emit::Chc => Ok(systems.map(encoder::horn::emit).collect::<Vec<_>>().join(RESET)),
        }
    }

    /// The file is safe if each of its questions is, and the first unsafe one ends the search.
    pub(super) fn verify(&self, sources: &Sources) -> Findings {
        let (mut verdict, mut subject) = (Verdict::Safe(Vec::new()), Subject::Clauses);
        let mut certificates = Vec::new();
        for problem in &self.script.problems {
            subject = match problem.syntax() {
                Syntax::Assertions => Subject::Clauses,
                Syntax::Rules => Subject::Rules,
            };
            match (self.decide(problem, sources, &mut certificates), &mut verdict) {
                (Verdict::Safe(model), Verdict::Safe(models)) => models.extend(model),
                (Verdict::Safe(_), _) => {}
                (worse, _) => verdict = worse,
            }
            if verdict.status() > Status::Unknown {
                break;
            }
        }
        self.session.journal.finish_phase("check");
        let is_safe = verdict.status() == Status::Safe;
        let outputs = Vec::from_iter(is_safe.then(|| ("--certificate", certificates.join(RESET))));
        let (sources, warnings) = (sources.clone(), self.script.warnings.clone());
        let report =
            Report { sources, subject, warnings, ..Report::bare(&self.session.file, verdict) };
        Findings { report, outputs, views: html::Views::default() }
    }

    fn decide(
        &self,
        problem: &Problem,
        sources: &Sources,
        certificates: &mut Vec<String>,
    ) -> Verdict {
        let (system, (_, qgen)) = (problem.system(), self.session.search());
        let outcome = self.session.solve(|strategy, budget, listener| {
            let options = Options { strategy, qgen, ..Options::default() };
            engine::solve(system, &options, budget, &|event| listener(&Predicates(system), event))
        });
        let budget = &self.session.budget;
        let one_of_many = problem.question().filter(|_| self.script.problems.len() > 1);
        match outcome {
            Outcome::Safe(proof) => match problem.solution(proof.invariant(), budget) {
                Ok(Solution { mut definitions, certificate }) => {
                    certificates.push(certificate);
                    if let Some((question, (_, first))) = one_of_many.zip(definitions.first_mut()) {
                        *first = format!("; for line {}\n{first}", sources.line(question));
                    }
                    let shown =
                        |(span, text)| Invariant { span, clauses: vec![text], calls: Vec::new() };
                    Verdict::Safe(definitions.into_iter().map(shown).collect())
                }
                Err(_) => self.unknown("a solution was found, but not confirmed on the clauses"),
            },
            Outcome::Unsafe(trace) => match problem.derivation(&trace, budget) {
                Some(derivation) => Verdict::Unsafe(vec![failure(&derivation, one_of_many)]),
                None => self.unknown("a derivation was found, but not confirmed on the clauses"),
            },
            Outcome::Unknown => {
                self.unknown("the search ended with neither a solution nor a derivation")
            }
            Outcome::Rejected(_) => Verdict::Fault("the invariant fails its own check".into()),
        }
    }

    fn unknown(&self, reason: &str) -> Verdict {
        let mut unknown = match self.session.budget.is_stopped() {
            true => self.session.stopped(),
            false => Unknown { reason: reason.into(), ..Unknown::default() },
        };
        // The depth that was cleared may be that of another question.
        unknown.cleared =
            self.session.journal.cleared().filter(|_| self.script.problems.len() == 1);
        Verdict::Unknown(unknown)
    }
}

fn failure(derivation: &[Inference], question: Option<Span>) -> Failure {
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
        if let Some(question) = question.filter(|&question| question != query.clause) {
            diagnostic = diagnostic.label(question, "from the clauses in force here");
        }
    }
    let steps = derivation.iter().enumerate().map(step).collect();
    Failure { check: CheckKind::Assert, diagnostic, steps, replayable: false }
}
