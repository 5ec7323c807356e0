//! Ghost sums over a range of cells, and their laws.
//!
//! `summation(f, n)` is the one function of `n` with `summation(f, 0) = 0` and
//! `summation(f, n + 1) = summation(f, n) + f(n)`. So the sum over `lo <= k < hi` is
//! `summation(f, hi) - summation(f, lo)`, and no law needs a side condition on signs.

use super::{Node, Sort, Substitution, Term};

impl Term {
    pub fn cell() -> Term {
        Term::intern(Node::Cell, Sort::Int)
    }

    /// The sum of `summand` over `0 <= Cell < n`, with linearity and the update law applied.
    pub fn summation(summand: Term, n: Term) -> Term {
        if !summand.has_cell() || n.as_int() == Some(0) {
            return if summand.has_cell() { n } else { summand * n };
        }
        if let Node::Sum(sum) = summand.node() {
            let parts = sum.parts.iter().map(|&(atom, factor)| (Term::summation(atom, n), factor));
            return Term::sum(parts) + n * sum.constant;
        }
        let mut exceptions = summand.find_all(|part| part.has_cell() && part.sort() == Sort::Bool);
        exceptions.sort_unstable();
        for test in exceptions {
            match *test.node() {
                // One cell differs from the rest, as after a store.
                Node::IsZero(difference) => {
                    if let Some(at) = difference.solve_for(Term::cell()) {
                        let usual = summand.replace(test, Term::bool(false));
                        let extra = (summand - usual).replace(Term::cell(), at);
                        return Term::summation(usual, n) + Term::counted(at, n, extra);
                    }
                }
                _ => continue,
            }
        }
        let fixed = |part: Term| part.sort() == Sort::Bool && !part.has_cell();
        match summand.find_all(fixed).first() {
            Some(&test) => {
                let case = |value| Term::summation(summand.replace(test, Term::bool(value)), n);
                test.ite(case(true), case(false))
            }
            None => Term::intern(Node::Summation(summand, n), Sort::Int),
        }
    }

    /// What `extra` at cell `at` adds to a summation up to `n`.
    fn counted(at: Term, n: Term, extra: Term) -> Term {
        let zero = Term::int(0);
        at.less(n).ite(extra, zero) - at.less(zero).ite(extra, zero)
    }
}

/// A summation as a solver sees it: an uninterpreted function, one for each shape of summand.
pub(crate) struct SumFunction {
    /// The summand over `Cell` and `parameters`.
    pub(crate) shape: Term,
    pub(crate) parameters: Vec<Term>,
    /// The summand's variables, one for each parameter.
    pub(crate) arguments: Vec<Term>,
}

impl SumFunction {
    pub(crate) fn of(summand: Term) -> SumFunction {
        let arguments = summand.vars();
        let parameter = |(i, var): (usize, &Term)| Term::var(&format!("#p{i}"), var.sort());
        let parameters: Vec<_> = arguments.iter().enumerate().map(parameter).collect();
        let renaming = arguments.iter().copied().zip(parameters.iter().copied());
        SumFunction {
            shape: Substitution::from_iter(renaming).apply(summand),
            parameters,
            arguments,
        }
    }

    /// For a count, whose summand is one of two constants: how far two summations can be apart.
    pub(crate) fn spread(summand: Term, m: Term, n: Term) -> Option<Term> {
        let &Node::Ite(_, a, b) = summand.node() else { return None };
        let (a, b) = (a.as_integer()?, b.as_integer()?);
        let between = Term::summation(summand, n) - Term::summation(summand, m);
        let within = ((n - m) * a.min(b)).at_most(between) & between.at_most((n - m) * a.max(b));
        Some(m.at_most(n).implies(within))
    }

    /// The defining equations, at `n`.
    pub(crate) fn laws(summand: Term, n: Term) -> [Term; 2] {
        let here = Term::summation(summand, n);
        let next = Term::summation(summand, n + 1).equals(here + summand.replace(Term::cell(), n));
        [n.is_zero().implies(here.is_zero()), next]
    }
}
