//! Horn clauses as they were read.

use engine::{Call, Pc, Sort, Substitution, System, Term, Transition};
use frontend::Span;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PredicateId(pub(super) usize);

#[derive(Clone, Debug)]
pub(super) struct Predicate {
    /// As it is spelt in its declaration.
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) sorts: Vec<Sort>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Atom {
    pub(super) predicate: PredicateId,
    pub(super) arguments: Vec<Term>,
}

/// `body ∧ constraint → head`, for all values of its variables. A query has no head.
#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub(super) span: Span,
    pub(super) body: Vec<Atom>,
    pub(super) constraint: Term,
    pub(super) head: Option<Atom>,
}

/// The two formats, which disagree on what `sat` means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Syntax {
    /// CHC-COMP's: `sat` says that the clauses have a solution.
    #[default]
    Assertions,
    /// Z3's, with `query`: `sat` says that the query can be derived.
    Rules,
}

/// The clauses that are in force at one `check-sat` or `query`.
#[derive(Debug)]
pub(super) struct Clauses {
    /// That command, if there is one.
    pub(super) question: Option<Span>,
    pub(super) syntax: Syntax,
    pub(super) predicates: Vec<Predicate>,
    /// No two have a variable in common.
    pub(super) clauses: Vec<Clause>,
    /// Gives variables that are in none of them.
    pub(super) fresh: Fresh,
}

/// The one source of the variables of clauses and of their copies. Each name ends in `!` and a
/// number of its own, so no spelling in the file can make two of them equal.
#[derive(Clone, Debug, Default)]
pub(super) struct Fresh(usize);

impl Fresh {
    pub(super) fn var(&mut self, name: &str, sort: Sort) -> Term {
        self.0 += 1;
        Term::var(&format!("{name}!{}", self.0), sort)
    }

    pub(super) fn copy(&mut self, var: Term) -> Term {
        self.var(written_name(&var).unwrap_or_default(), var.sort())
    }
}

pub(super) fn location(predicate: PredicateId) -> Pc {
    Pc(Pc::BAD.0 + 1 + predicate.0)
}

/// A clause as a transition from its first premise. `head` is a state of the target, if any.
pub(super) fn transition(
    system: &System,
    premises: &[Atom],
    constraint: Term,
    head: Option<Call>,
) -> Transition {
    let source = premises.first().map_or(Pc::INIT, |atom| location(atom.predicate));
    let state = &system[source].vars;
    let (mut renaming, matched) = match premises.first() {
        Some(premise) => premise.unify(state),
        None => (Substitution::default(), Term::bool(true)),
    };
    let guard = matched & renaming.apply(constraint);
    let (target, results) = head.map_or((Pc::BAD, Vec::new()), |own| (own.callee, own.arguments));
    let updates: Vec<_> = results.into_iter().map(|result| renaming.apply(result)).collect();
    let others = premises.iter().skip(1);
    let calls: Vec<_> = others.map(|atom| atom.substitute(&mut renaming).call()).collect();
    let values = calls.iter().flat_map(|call| &call.arguments).chain(&updates);
    let inputs = inputs(state, guard, &Vec::from_iter(values.copied()));
    Transition { source, target, inputs, guard, updates, calls }
}

impl Atom {
    pub(super) fn call(&self) -> Call {
        Call { callee: location(self.predicate), arguments: self.arguments.clone() }
    }

    /// That this atom's arguments have these values.
    pub(super) fn at(&self, values: &[Term]) -> Term {
        Term::and(self.arguments.iter().zip(values).map(|(&argument, &v)| argument.equals(v)))
    }

    /// Turns each argument that is a variable into its parameter, and says what else it takes for
    /// the arguments to equal `parameters`.
    fn unify(&self, parameters: &[Term]) -> (Substitution, Term) {
        let pairs = self.arguments.iter().copied().zip(parameters.iter().copied());
        let mut renaming: Substitution = pairs.filter(|pair| pair.0.is_var()).collect();
        let matched = renaming.apply(self.at(parameters));
        (renaming, matched)
    }

    pub(super) fn substitute(&self, substitution: &mut Substitution) -> Atom {
        let arguments = self.arguments.iter().map(|&a| substitution.apply(a)).collect();
        Atom { predicate: self.predicate, arguments }
    }
}

impl Clause {
    pub(super) fn vars(&self) -> Vec<Term> {
        let arguments = self.body.iter().chain(&self.head).flat_map(|atom| &atom.arguments);
        vars_of(arguments.copied().chain([self.constraint]))
    }

    /// This clause over fresh variables, and each of its variables with its copy.
    pub(super) fn copy(&self, fresh: &mut Fresh) -> (Clause, Vec<(Term, Term)>) {
        let copies: Vec<_> = self.vars().into_iter().map(|var| (var, fresh.copy(var))).collect();
        let mut renaming: Substitution = copies.iter().copied().collect();
        let body = self.body.iter().map(|atom| atom.substitute(&mut renaming)).collect();
        let head = self.head.as_ref().map(|atom| atom.substitute(&mut renaming));
        (
            Clause { span: self.span, body, constraint: renaming.apply(self.constraint), head },
            copies,
        )
    }
}

/// The variables of `terms`, each once.
fn vars_of(terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut vars: Vec<_> = terms.into_iter().flat_map(Term::vars).collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}

/// The variables of a transition that are not its source's.
pub(super) fn inputs(state: &[Term], guard: Term, updates: &[Term]) -> Vec<Term> {
    let state: FxHashSet<_> = state.iter().collect();
    let mut vars = vars_of(updates.iter().copied().chain([guard]));
    vars.retain(|var| !state.contains(var));
    vars
}

/// As much of a variable's name in the file as cannot be mistaken for a generated one: [`Fresh`]
/// uses `!`, the export a space, and the engine and other solvers the other marks in front.
pub(super) fn written_name(term: &Term) -> Option<&str> {
    let engine::Node::Var(name, _) = term.node() else { return None };
    name.trim_start_matches(['#', '@', '.', '?']).split(['!', ' ']).next()
}
