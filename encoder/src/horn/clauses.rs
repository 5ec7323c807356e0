//! Horn clauses as they were read.

use engine::{Sort, Substitution, Term};
use frontend::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PredicateId(pub(super) usize);

#[derive(Debug)]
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

#[derive(Debug, Default)]
pub(super) struct Clauses {
    pub(super) syntax: Syntax,
    pub(super) predicates: Vec<Predicate>,
    pub(super) clauses: Vec<Clause>,
}

impl Atom {
    /// That this atom's arguments have these values.
    pub(super) fn at(&self, values: &[Term]) -> Term {
        Term::and(self.arguments.iter().zip(values).map(|(&argument, &v)| argument.equals(v)))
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
}

/// The variables of `terms`, each once.
pub(super) fn vars_of(terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut vars: Vec<_> = terms.into_iter().flat_map(Term::vars).collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}

/// A variable of a clause: the name in the file, and a number that sets it apart from all others.
pub(super) fn local(name: &str, number: usize, sort: Sort) -> Term {
    Term::var(&format!("{name}!{number}"), sort)
}

/// The name of a variable without any number from [`local`]; nothing for other terms.
pub(super) fn written_name(term: Term) -> Option<&'static str> {
    let engine::Node::Var(name, _) = term.node() else { return None };
    // Solvers keep symbols that begin with these for themselves.
    name.trim_start_matches(['@', '.', '?']).split('!').next()
}
