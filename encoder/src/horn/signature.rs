//! The sorts and symbols that a script has declared, and their removal by `pop`.

use super::clauses::{Atom, PredicateId};
use super::limits::{MAX_DIMENSIONS, MAX_SORT_PARTS};
use super::sexp::Sexp;
use engine::{Sort, Term};
use frontend::Diagnostic;
use rustc_hash::FxHashMap;

pub(super) const THEORIES: &str = "the sorts are Int, Bool and arrays indexed by Int";

/// What a declared symbol stands for.
pub(super) enum Meaning {
    Predicate(PredicateId, Vec<Sort>),
    /// From `declare-var`: a variable of every clause that names it.
    Variable(Sort),
    Function {
        parameters: Vec<Term>,
        body: Term,
        /// The predicates that it applies, each with the Boolean that stands for it in `body`.
        atoms: Vec<(Term, Atom)>,
    },
}

/// From `define-sort`.
struct Alias<'a> {
    parameters: Vec<&'a str>,
    body: &'a Sexp<'a>,
}

enum Declaration<'a> {
    Symbol(&'a str),
    Sort(&'a str),
}

#[derive(Default)]
pub(super) struct Signature<'a> {
    /// Latest last: only `declare-var` may repeat a symbol.
    symbols: FxHashMap<&'a str, Vec<Meaning>>,
    sorts: FxHashMap<&'a str, Alias<'a>>,
    declarations: Vec<Declaration<'a>>,
}

impl<'a> Signature<'a> {
    pub(super) fn meaning(&self, symbol: &str) -> Option<&Meaning> {
        self.symbols.get(symbol)?.last()
    }

    pub(super) fn declare(&mut self, name: &Sexp<'a>, meaning: Meaning) -> Result<(), Diagnostic> {
        let symbol = name.symbol()?;
        match (self.meaning(symbol), &meaning) {
            (None, _) | (Some(Meaning::Variable(_)), Meaning::Variable(_)) => {}
            _ => return Err(name.error(format!("`{symbol}` is declared twice"))),
        }
        self.symbols.entry(symbol).or_default().push(meaning);
        self.declarations.push(Declaration::Symbol(symbol));
        Ok(())
    }

    pub(super) fn define_sort(
        &mut self,
        name: &Sexp<'a>,
        parameters: &[Sexp<'a>],
        body: &'a Sexp<'a>,
    ) -> Result<(), Diagnostic> {
        let symbol = name.symbol()?;
        if ["Int", "Bool", "Array"].contains(&symbol) || self.sorts.contains_key(symbol) {
            return Err(name.error(format!("the sort `{symbol}` is declared twice")));
        }
        let parameters: Vec<_> = parameters.iter().map(Sexp::symbol).collect::<Result<_, _>>()?;
        // Trying it now keeps it from naming itself, or a sort that is defined later.
        let integers: Vec<_> = parameters.iter().map(|&name| (name, Sort::Int)).collect();
        self.expand(body, &integers, &mut 0)?;
        self.sorts.insert(symbol, Alias { parameters, body });
        self.declarations.push(Declaration::Sort(symbol));
        Ok(())
    }

    /// The number of declarations so far.
    pub(super) fn len(&self) -> usize {
        self.declarations.len()
    }

    /// Forgets all but the first `length` declarations.
    pub(super) fn truncate(&mut self, length: usize) {
        for declaration in self.declarations.drain(length.min(self.len())..) {
            match declaration {
                Declaration::Symbol(symbol) => _ = self.symbols.entry(symbol).or_default().pop(),
                Declaration::Sort(symbol) => _ = self.sorts.remove(symbol),
            }
        }
    }

    pub(super) fn sort(&self, sexp: &Sexp) -> Result<Sort, Diagnostic> {
        self.expand(sexp, &[], &mut 0)
    }

    /// The sort that `sexp` names, given the values of an alias's parameters.
    fn expand(
        &self,
        sexp: &Sexp,
        given: &[(&str, Sort)],
        parts: &mut usize,
    ) -> Result<Sort, Diagnostic> {
        *parts += 1;
        if *parts > MAX_SORT_PARTS {
            return Err(sexp.error("this expands to too large a sort"));
        }
        let unsupported = || sexp.error("this sort is not supported").note(THEORIES);
        let alone = sexp.as_symbol().map(|name| (name, &[][..]));
        let (name, operands) = alone.or(sexp.as_call()).ok_or_else(unsupported)?;
        match (name, operands, given.iter().find(|parameter| parameter.0 == name)) {
            (_, [], Some(&(_, sort))) => Ok(sort),
            ("Int", [], _) => Ok(Sort::Int),
            ("Bool", [], _) => Ok(Sort::Bool),
            ("Array", [index, element], _) => {
                if self.expand(index, given, parts)? != Sort::Int {
                    return Err(index.error("this sort of index is not supported").note(THEORIES));
                }
                let element = self.expand(element, given, parts)?;
                if dimensions(element) == MAX_DIMENSIONS {
                    return Err(sexp.error(format!("arrays nest more than {MAX_DIMENSIONS} deep")));
                }
                Ok(Sort::array_of(element))
            }
            _ => {
                let alias = self.sorts.get(name).filter(|a| a.parameters.len() == operands.len());
                let Alias { parameters, body } = alias.ok_or_else(unsupported)?;
                let bind = |(&name, operand)| Ok((name, self.expand(operand, given, parts)?));
                let values: Result<Vec<_>, _> = parameters.iter().zip(operands).map(bind).collect();
                self.expand(body, &values?, parts)
            }
        }
    }
}

fn dimensions(sort: Sort) -> usize {
    if let Sort::Array(&element) = sort { 1 + dimensions(element) } else { 0 }
}
