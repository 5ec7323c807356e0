//! Functions that are defined by recursion. To a solver they are uninterpreted, and their
//! definitions are unfolded on demand.

use super::{Node, Sort, Substitution, Term};

/// An integer function. It is closed: its terms have no variables but the parameters, and
/// [`Term::itself`] for its calls of itself. Two functions are the same if all this is.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Function {
    pub name: Box<str>,
    pub parameters: Box<[Term]>,
    pub body: Term,
    /// Whether the body only tells the function from others, and is never unfolded.
    pub is_opaque: bool,
    /// What else holds of it. The `Bound` variables are universal.
    pub laws: Term,
}

impl Term {
    pub fn function(function: Function) -> Term {
        Term::intern(Node::Function(function.into()), Sort::Int)
    }

    /// Stands for a function in its own definition.
    pub fn itself() -> Term {
        Term::var("#itself", Sort::Int)
    }

    /// This function at some arguments.
    pub fn applied_to(self, arguments: impl IntoIterator<Item = Term>) -> Term {
        Term::intern(Node::Apply(self, arguments.into_iter().collect()), Sort::Int)
    }

    pub fn as_function(&self) -> Option<&Function> {
        if let Node::Function(function) = self.node() { Some(function) } else { None }
    }

    /// For an application: that it equals its definition, and the laws at its arguments.
    pub(crate) fn unfolding(self) -> Term {
        let Node::Apply(symbol, arguments) = self.node() else { return Term::bool(true) };
        let Some(function) = symbol.as_function() else { return Term::bool(true) };
        let actual = function.parameters.iter().copied().zip(arguments.iter().copied());
        let mut actual: Substitution = actual.chain([(Term::itself(), *symbol)]).collect();
        let laws = actual.apply(function.laws);
        if function.is_opaque { laws } else { self.equals(actual.apply(function.body)) & laws }
    }
}
