//! The commands of CHC-COMP's format and of Z3's rule syntax, to clauses.

use super::clauses::{Atom, Clause, Clauses, Predicate, PredicateId, Syntax};
use super::formula::{Meaning, Polarity, Scope, sort};
use super::limits::MAX_ALTERNATIVES;
use super::normal::negation_normal;
use super::sexp::{self, Sexp};
use engine::{Node, Sort, Term};
use frontend::read::FileId;
use frontend::{Diagnostic, Sources, Span};

/// Commands that say nothing about the problem.
const IGNORED: &str = "set-logic set-info set-option check-sat get-model get-proof get-info echo";

pub(super) fn read(sources: &Sources, file: FileId) -> Result<Clauses, Diagnostic> {
    let mut reader = Reader { sources, scope: Scope::default(), read: Clauses::default() };
    for command in &sexp::parse(file, sources.text(file))? {
        match command.as_call() {
            Some(("exit", _)) => break,
            Some((name, operands)) => reader.command(command, name, operands)?,
            None => return Err(command.error("expected a command, such as `(assert ...)`")),
        }
    }
    if reader.read.clauses.is_empty() && reader.read.predicates.is_empty() {
        return Err(Diagnostic::new("the file holds no Horn clause"));
    }
    Ok(reader.read)
}

struct Reader<'a> {
    sources: &'a Sources,
    scope: Scope<'a>,
    read: Clauses,
}

impl<'a> Reader<'a> {
    fn command(
        &mut self,
        command: &Sexp,
        name: &str,
        operands: &[Sexp<'a>],
    ) -> Result<(), Diagnostic> {
        match (name, operands) {
            _ if IGNORED.split(' ').any(|ignored| ignored == name) => Ok(()),
            ("declare-rel", [name, sorts, ..]) => self.predicate(name, sorts.list()?),
            ("declare-fun", [name, sorts, result]) if sort(result)? == Sort::Bool => {
                self.predicate(name, sorts.list()?)
            }
            ("declare-const", [name, result]) if sort(result)? == Sort::Bool => {
                self.predicate(name, &[])
            }
            ("declare-fun", [_, _, _]) | ("declare-const", [_, _]) => Err(command
                .error("uninterpreted functions and constants are not supported")
                .note("bind a clause's variables with `forall`, or use `declare-var`")),
            ("declare-var", [name, of]) => self.scope.declare(name, Meaning::Variable(sort(of)?)),
            ("define-fun", [name, parameters, result, body]) => {
                self.scope.define(name, parameters.list()?, sort(result)?, body)
            }
            ("define-const", [name, result, body]) => {
                self.scope.define(name, &[], sort(result)?, body)
            }
            ("assert", [formula]) | ("rule", [formula, ..]) => {
                let holds = self.scope.clause(formula, Polarity::Positive)?;
                self.forbid(command.span, !holds)
            }
            ("query", [formula, ..]) => {
                self.read.syntax = Syntax::Rules;
                let reached = self.scope.query(formula)?;
                self.forbid(command.span, reached)
            }
            (
                "declare-rel" | "declare-fun" | "declare-const" | "declare-var" | "define-fun"
                | "define-const" | "assert" | "rule" | "query",
                _,
            ) => Err(command.error(format!("`{name}` has the wrong number of operands"))),
            _ => Err(command.error(format!("the command `{name}` is not supported"))),
        }
    }

    fn predicate(&mut self, name: &Sexp<'a>, sorts: &[Sexp]) -> Result<(), Diagnostic> {
        let sorts: Vec<_> = sorts.iter().map(sort).collect::<Result<_, _>>()?;
        let id = PredicateId(self.read.predicates.len());
        self.scope.declare(name, Meaning::Predicate(id, sorts.clone()))?;
        let spelling = self.sources.snippet(name.span).into();
        self.read.predicates.push(Predicate { name: spelling, span: name.span, sorts });
        Ok(())
    }

    /// Adds the clauses which say that `violation` never holds: one for each way to choose among
    /// disjuncts that hold predicates.
    fn forbid(&mut self, span: Span, violation: Term) -> Result<(), Diagnostic> {
        let mut pending = vec![negation_normal(violation)];
        for _ in 0..MAX_ALTERNATIVES {
            let Some(violation) = pending.pop() else { return Ok(()) };
            let (mut applied, constraints): (Vec<_>, Vec<_>) =
                violation.conjuncts().into_iter().partition(|&part| self.scope.applies(part));
            let constraint = Term::and(constraints);
            if let Some(place) = applied.iter().position(|part| !part.is_literal()) {
                let choices = alternatives(applied.swap_remove(place));
                let rest = Term::and(applied) & constraint;
                pending.extend(choices.into_iter().map(|choice| choice & rest));
            } else {
                let clause = self.clause(span, &applied, constraint)?;
                self.read.clauses.push(clause);
            }
        }
        Err(Diagnostic::at(span, format!("this stands for more than {MAX_ALTERNATIVES} clauses")))
    }

    fn clause(&self, span: Span, applied: &[Term], constraint: Term) -> Result<Clause, Diagnostic> {
        let atoms = |negated: bool| -> Vec<Atom> {
            let atom = |&part: &Term| self.scope.atom(if negated { !part } else { part });
            applied.iter().filter_map(atom).cloned().collect()
        };
        let (body, mut heads) = (atoms(false), atoms(true));
        let mut arguments = body.iter().chain(&heads).flat_map(|atom| &atom.arguments);
        let fault = if heads.len() > 1 {
            "it concludes one of several predicates, or has a negated one in its body"
        } else if body.len() + heads.len() < applied.len()
            || arguments.any(|&argument| self.scope.applies(argument))
        {
            "a predicate is used as a value"
        } else {
            return Ok(Clause { span, body, constraint, head: heads.pop() });
        };
        Err(Diagnostic::at(span, "this is not a Horn clause").note(fault))
    }
}

fn alternatives(formula: Term) -> Vec<Term> {
    match *formula.node() {
        Node::Ite(test, then, otherwise) => {
            vec![negation_normal(test) & then, negation_normal(!test) & otherwise]
        }
        _ => formula.disjuncts(),
    }
}
