//! The commands of CHC-COMP's format and of Z3's rule syntax, to the clauses at each question.

use super::clauses::{Atom, Clause, Clauses, Predicate, PredicateId, Syntax};
use super::formula::{Polarity, Scope};
use super::limits::{MAX_ALTERNATIVES, MAX_QUESTIONS, MAX_SCOPES};
use super::normal::negation_normal;
use super::sexp::{self, Kind, Sexp};
use super::signature::Meaning;
use engine::{Node, Sort, Term};
use frontend::read::FileId;
use frontend::{Diagnostic, Sources, Span};
use rustc_hash::FxHashSet;

/// The commands that a wrong number of operands can keep from being understood.
const KNOWN: &str = "declare-rel declare-fun declare-const declare-var define-fun define-const \
    define-sort assert rule query check-sat-assuming push pop";

/// The clauses of each question, and a warning of any that belong to none.
pub(super) fn read(
    sources: &Sources,
    file: FileId,
) -> Result<(Vec<Clauses>, Option<Diagnostic>), Diagnostic> {
    let commands = sexp::parse(file, sources.text(file))?;
    let mut reader = Reader::default();
    for command in &commands {
        let call = command.as_call();
        let (name, operands) =
            call.ok_or_else(|| command.error("expected a command, such as `(assert ...)`"))?;
        reader.command(sources, command, name, operands)?;
    }
    if reader.questions.is_empty() {
        reader.ask(None, Syntax::Assertions, &[])?;
    }
    if reader.questions.iter().all(|read| read.clauses.is_empty() && read.predicates.is_empty()) {
        return Err(match reader.unasked.first() {
            Some(&span) => Diagnostic::at(span, "no Horn clause is in force at any `check-sat`"),
            None => Diagnostic::new("the file holds no Horn clause"),
        });
    }
    let warning = reader.unasked.first().map(|&span| {
        Diagnostic::at(span, "the verdict does not cover this clause")
            .note("no `check-sat` or `query` comes while it is in force")
    });
    Ok((reader.questions, warning))
}

#[derive(Default)]
struct Reader<'a> {
    scope: Scope<'a>,
    predicates: Vec<Predicate>,
    clauses: Vec<Clause>,
    /// How things stood at each `push` that is still open.
    levels: Vec<Level>,
    /// Whether declarations outlive `pop`.
    are_declarations_global: bool,
    questions: Vec<Clauses>,
    /// The assertions that no question has covered yet, in order.
    unasked: Vec<Span>,
}

/// How many there are of each.
#[derive(Clone, Copy, Default)]
struct Level {
    declarations: usize,
    predicates: usize,
    clauses: usize,
}

impl<'a> Reader<'a> {
    fn command(
        &mut self,
        sources: &Sources,
        command: &Sexp,
        name: &str,
        operands: &'a [Sexp<'a>],
    ) -> Result<(), Diagnostic> {
        let sort = |sexp| self.scope.signature.sort(sexp);
        match (name, operands) {
            ("declare-rel", [name, sorts, ..]) => self.predicate(sources, name, sorts.list()?)?,
            ("declare-fun", [name, sorts, result]) if sort(result)? == Sort::Bool => {
                self.predicate(sources, name, sorts.list()?)?;
            }
            ("declare-const", [name, result]) if sort(result)? == Sort::Bool => {
                self.predicate(sources, name, &[])?;
            }
            ("declare-fun", [_, _, _]) | ("declare-const", [_, _]) => {
                return Err(command
                    .error("uninterpreted functions and constants are not supported")
                    .note("bind a clause's variables with `forall`, or use `declare-var`"));
            }
            ("declare-var", [name, of]) => {
                self.scope.signature.declare(name, Meaning::Variable(sort(of)?))?;
            }
            ("define-fun", [name, parameters, result, body]) => {
                self.scope.define(name, parameters.list()?, sort(result)?, body)?;
            }
            ("define-const", [name, result, body]) => {
                self.scope.define(name, &[], sort(result)?, body)?;
            }
            ("define-sort", [name, parameters, body]) => {
                self.scope.signature.define_sort(name, parameters.list()?, body)?;
            }
            ("assert", [formula]) | ("rule", [formula, ..]) => {
                self.assert(command.span, formula)?;
                self.unasked.push(command.span);
            }
            ("check-sat-assuming", [assumptions]) => {
                self.ask(Some(command.span), Syntax::Assertions, assumptions.list()?)?;
            }
            ("check-sat", assumptions) => {
                self.ask(Some(command.span), Syntax::Assertions, assumptions)?;
            }
            ("check-sat-using", _) => self.ask(Some(command.span), Syntax::Assertions, &[])?,
            ("query", [formula, ..]) => {
                self.ask(Some(command.span), Syntax::Rules, std::slice::from_ref(formula))?;
            }
            ("push", [] | [_]) => self.push(command, count(operands)?)?,
            ("pop", [] | [_]) => self.pop(command, count(operands)?)?,
            ("reset" | "reset-assertions", _) => {
                self.are_declarations_global &= name != "reset";
                self.levels.clear();
                self.restore(Level::default());
            }
            ("set-option", [option, value])
                if matches!(option.as_symbol(), Some(":global-declarations" | ":global-decls")) =>
            {
                self.are_declarations_global = value.as_symbol() == Some("true");
            }
            ("set-logic" | "set-info" | "set-option" | "echo", _) => {}
            _ if name.starts_with("get-") => {}
            _ if KNOWN.split(' ').any(|known| known == name) => {
                return Err(command.error(format!("`{name}` has the wrong number of operands")));
            }
            _ => return Err(command.error(format!("the command `{name}` is not supported"))),
        }
        Ok(())
    }

    fn predicate(
        &mut self,
        sources: &Sources,
        name: &Sexp<'a>,
        sorts: &[Sexp],
    ) -> Result<(), Diagnostic> {
        let signature = &mut self.scope.signature;
        let sorts: Vec<_> = sorts.iter().map(|s| signature.sort(s)).collect::<Result<_, _>>()?;
        let id = PredicateId(self.predicates.len());
        signature.declare(name, Meaning::Predicate(id, sorts.clone()))?;
        let spelling = sources.snippet(name.span).into();
        self.predicates.push(Predicate { name: spelling, span: name.span, sorts });
        Ok(())
    }

    fn push(&mut self, command: &Sexp, count: usize) -> Result<(), Diagnostic> {
        if count > MAX_SCOPES - self.levels.len() {
            return Err(command.error(format!("more than {MAX_SCOPES} scopes are open")));
        }
        let level = Level {
            declarations: self.scope.signature.len(),
            predicates: self.predicates.len(),
            clauses: self.clauses.len(),
        };
        self.levels.extend(std::iter::repeat_n(level, count));
        Ok(())
    }

    fn pop(&mut self, command: &Sexp, count: usize) -> Result<(), Diagnostic> {
        let remaining = self.levels.len().checked_sub(count);
        let remaining = remaining.ok_or_else(|| command.error("this pops more than was pushed"))?;
        if let Some(&level) = self.levels.split_off(remaining).first() {
            self.restore(level);
        }
        Ok(())
    }

    fn restore(&mut self, level: Level) {
        self.clauses.truncate(level.clauses);
        if !self.are_declarations_global {
            self.predicates.truncate(level.predicates);
            self.scope.signature.truncate(level.declarations);
        }
    }

    /// Records the clauses in force, with a query or assumptions that hold for this question only.
    fn ask(
        &mut self,
        question: Option<Span>,
        syntax: Syntax,
        formulas: &[Sexp<'a>],
    ) -> Result<(), Diagnostic> {
        let lasting = self.clauses.len();
        for formula in formulas {
            let span = question.unwrap_or(formula.span);
            match syntax {
                Syntax::Assertions => self.assert(span, formula)?,
                Syntax::Rules => {
                    let reached = self.scope.query(formula)?;
                    self.forbid(span, reached)?;
                }
            }
        }
        if let Some(span) = question.filter(|_| self.questions.len() == MAX_QUESTIONS) {
            return Err(Diagnostic::at(span, format!("more than {MAX_QUESTIONS} questions")));
        }
        let (predicates, clauses) = (self.predicates.clone(), self.clauses.clone());
        let covered: FxHashSet<_> = clauses.iter().map(|clause| clause.span).collect();
        self.unasked.retain(|span| !covered.contains(span));
        let fresh = self.scope.fresh.clone();
        self.questions.push(Clauses { question, syntax, predicates, clauses, fresh });
        self.clauses.truncate(lasting);
        Ok(())
    }

    fn assert(&mut self, span: Span, formula: &Sexp<'a>) -> Result<(), Diagnostic> {
        let holds = self.scope.clause(formula, Polarity::Positive)?;
        self.forbid(span, !holds)
    }

    /// Adds the clauses which say that `violation` never holds: one for each way to choose among
    /// disjuncts that hold predicates.
    fn forbid(&mut self, span: Span, violation: Term) -> Result<(), Diagnostic> {
        let (mut pending, first) = (vec![negation_normal(violation)], self.clauses.len());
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
                let mut clause = self.clause(span, &applied, constraint)?;
                if self.clauses.len() > first {
                    (clause, _) = clause.copy(&mut self.scope.fresh);
                }
                self.clauses.push(clause);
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

/// The operand of `push` or `pop`, which Z3 lets one leave out.
fn count(operands: &[Sexp]) -> Result<usize, Diagnostic> {
    let Some(operand) = operands.first() else { return Ok(1) };
    let count = if let Kind::Number(digits) = operand.kind { digits.parse().ok() } else { None };
    count.ok_or_else(|| operand.error("expected a number of scopes"))
}

fn alternatives(formula: Term) -> Vec<Term> {
    match *formula.node() {
        Node::Ite(test, then, otherwise) => {
            vec![negation_normal(test) & then, negation_normal(!test) & otherwise]
        }
        _ => formula.disjuncts(),
    }
}
