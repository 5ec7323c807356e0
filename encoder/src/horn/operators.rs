//! The operators of SMT-LIB's core, integer and array theories.

use super::limits::MAX_DISTINCT;
use engine::{Sort, Term};
use frontend::{Diagnostic, Span};

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub(super) term: Term,
    pub(super) span: Span,
}

impl Operand {
    pub(super) fn of_sort(self, wanted: Sort) -> Result<Term, Diagnostic> {
        if self.term.sort() == wanted { Ok(self.term) } else { Err(self.mismatch(&wanted)) }
    }

    fn element(self) -> Result<Sort, Diagnostic> {
        match self.term.sort() {
            Sort::Array(&element) => Ok(element),
            _ => Err(self.mismatch(&"an array")),
        }
    }

    fn mismatch(self, wanted: &dyn std::fmt::Display) -> Diagnostic {
        Diagnostic::at(self.span, format!("expected {wanted}, found {}", self.term.sort()))
    }
}

const OPERATORS: &str =
    "and or not => implies iff xor = distinct ite + - * div mod rem abs < <= > >= select store";

pub(super) fn apply(span: Span, name: &str, operands: &[Operand]) -> Result<Term, Diagnostic> {
    use Sort::{Bool, Int};
    let all = |sort, operands: &[Operand]| -> Result<Vec<_>, _> {
        operands.iter().map(|operand| operand.of_sort(sort)).collect()
    };
    let fold = |sort, first: &Operand, step: fn(Term, Term) -> Term| {
        Ok(all(sort, &operands[1..])?.into_iter().fold(first.of_sort(sort)?, step))
    };
    let chain = |sort, related: fn(Term, Term) -> Term| {
        Ok(Term::and(all(sort, operands)?.windows(2).map(|pair| related(pair[0], pair[1]))))
    };
    match (name, operands) {
        ("and", _) => all(Bool, operands).map(Term::and),
        ("or", _) => all(Bool, operands).map(Term::or),
        ("not", [formula]) => Ok(!formula.of_sort(Bool)?),
        ("=>" | "implies", [premises @ .., conclusion]) if !premises.is_empty() => {
            Ok(Term::and(all(Bool, premises)?).implies(conclusion.of_sort(Bool)?))
        }
        ("iff", [_, _, ..]) => chain(Bool, Term::equals),
        ("xor", [first, _, ..]) => fold(Bool, first, |a, b| !a.equals(b)),
        ("=", [first, _, ..]) => chain(first.term.sort(), Term::equals),
        ("distinct", [first, _, ..]) if operands.len() <= MAX_DISTINCT => {
            let terms = all(first.term.sort(), operands)?;
            let pairs = (0..terms.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
            Ok(Term::and(pairs.map(|(i, j)| !terms[i].equals(terms[j]))))
        }
        ("ite", [test, then, otherwise]) => {
            Ok(test.of_sort(Bool)?.ite(then.term, otherwise.of_sort(then.term.sort())?))
        }
        ("+", [_, ..]) => Ok(Term::sum(all(Int, operands)?.into_iter().map(|term| (term, 1)))),
        ("-", [only]) => Ok(-only.of_sort(Int)?),
        ("-", [first, rest @ ..]) => {
            Ok(Term::sum(all(Int, rest)?.into_iter().map(|term| (term, -1)))
                + first.of_sort(Int)?)
        }
        ("*", [first, ..]) => fold(Int, first, |a, b| a * b),
        ("div", [first, _, ..]) => fold(Int, first, Term::div_euclid),
        ("mod", [first, _]) => fold(Int, first, Term::rem_euclid),
        ("rem", [first, _]) => fold(Int, first, |a, b| with_sign_of(b, a.rem_euclid(b))),
        ("abs", [only]) => only.of_sort(Int).map(|term| with_sign_of(term, term)),
        ("<", [_, _, ..]) => chain(Int, Term::less),
        ("<=", [_, _, ..]) => chain(Int, Term::at_most),
        (">", [_, _, ..]) => chain(Int, Term::greater),
        (">=", [_, _, ..]) => chain(Int, Term::at_least),
        ("select", [array, index]) => {
            array.element()?;
            Ok(array.term.select(index.of_sort(Int)?))
        }
        ("store", [array, index, value]) => {
            let element = array.element()?;
            Ok(array.term.store(index.of_sort(Int)?, value.of_sort(element)?))
        }
        _ if OPERATORS.split(' ').any(|known| known == name) => {
            Err(Diagnostic::at(span, format!("`{name}` cannot take {} operands", operands.len())))
        }
        _ => Err(Diagnostic::at(span, format!("`{name}` is neither declared nor supported"))
            .note(format!("the operators are {OPERATORS}"))),
    }
}

fn with_sign_of(sign: Term, term: Term) -> Term {
    sign.at_least(Term::int(0)).ite(term, -term)
}
