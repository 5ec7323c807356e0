//! S-expressions to well-sorted terms.

use super::clauses::{Atom, PredicateId, local};
use super::limits::{MAX_DIMENSIONS, MAX_EXPANSION, MAX_EXPANSIONS};
use super::operators::{self, Operand};
use super::sexp::{Kind, Sexp};
use engine::{Sort, Substitution, Term};
use frontend::Diagnostic;
use rustc_hash::FxHashMap;

const THEORIES: &str = "the sorts are Int, Bool and arrays indexed by Int";

pub(super) fn sort(sexp: &Sexp) -> Result<Sort, Diagnostic> {
    let (mut element, mut dimensions) = (sexp, 0);
    while let Some(("Array", [index, inner])) = element.as_call() {
        if index.as_symbol() != Some("Int") {
            return Err(index.error("this sort of index is not supported").note(THEORIES));
        }
        (element, dimensions) = (inner, dimensions + 1);
    }
    let element = match element.as_symbol() {
        _ if dimensions > MAX_DIMENSIONS => {
            return Err(sexp.error(format!("arrays nest more than {MAX_DIMENSIONS} deep")));
        }
        Some("Int") => Sort::Int,
        Some("Bool") => Sort::Bool,
        _ => return Err(element.error("this sort is not supported").note(THEORIES)),
    };
    Ok((0..dimensions).fold(element, |element, _| Sort::array_of(element)))
}

/// What a declared name stands for.
#[derive(Clone)]
pub(super) enum Meaning {
    Predicate(PredicateId, Vec<Sort>),
    /// From `declare-var`: a variable of every clause that names it.
    Variable(Sort),
    Function(Vec<Term>, Term),
}

/// Whether a subformula is asserted or denied, which decides what a quantifier there means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Polarity {
    Positive,
    Negative,
    Both,
}

impl Polarity {
    fn of_operand(self, operator: &str, is_last: bool) -> Polarity {
        match (operator, is_last, self) {
            ("and" | "or", ..) | ("=>" | "implies", true, _) => self,
            ("not" | "=>" | "implies", _, Polarity::Positive) => Polarity::Negative,
            ("not" | "=>" | "implies", _, Polarity::Negative) => Polarity::Positive,
            _ => Polarity::Both,
        }
    }
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    declared: FxHashMap<&'a str, Meaning>,
    /// What `let`, quantifiers and parameters have bound to each name, innermost last.
    bound: FxHashMap<&'a str, Vec<Term>>,
    /// This clause's copies of declared variables.
    variables: FxHashMap<&'a str, Term>,
    /// This clause's applications of predicates, by the Boolean that stands for each.
    atoms: FxHashMap<Term, Atom>,
    locals: usize,
    expanded: usize,
}

impl<'a> Scope<'a> {
    pub(super) fn declare(&mut self, name: &Sexp<'a>, meaning: Meaning) -> Result<(), Diagnostic> {
        let symbol = name.symbol()?;
        match self.declared.insert(symbol, meaning.clone()).map(|old| (old, meaning)) {
            None | Some((Meaning::Variable(_), Meaning::Variable(_))) => Ok(()),
            Some(_) => Err(name.error(format!("`{symbol}` is declared twice"))),
        }
    }

    pub(super) fn define(
        &mut self,
        name: &Sexp<'a>,
        parameters: &[Sexp<'a>],
        result: Sort,
        body: &Sexp<'a>,
    ) -> Result<(), Diagnostic> {
        self.begin();
        let parameters = self.binders(parameters)?;
        let term = self.under(&parameters, body, Polarity::Both)?;
        Operand { term, span: body.span }.of_sort(result)?;
        if !self.atoms.is_empty() || !self.variables.is_empty() {
            return Err(
                body.error("a `define-fun` over predicates or `declare-var` is not supported")
            );
        }
        self.declare(name, Meaning::Function(parameters.iter().map(|p| p.1).collect(), term))
    }

    /// A clause as a formula, in which a Boolean variable stands for each [`Scope::atom`].
    pub(super) fn clause(&mut self, sexp: &Sexp<'a>, sign: Polarity) -> Result<Term, Diagnostic> {
        self.begin();
        self.operand(sexp, sign)?.of_sort(Sort::Bool)
    }

    /// Likewise what a query asks for. The name of a predicate asks for any arguments.
    pub(super) fn query(&mut self, sexp: &Sexp<'a>) -> Result<Term, Diagnostic> {
        let named = sexp.as_symbol().and_then(|name| self.declared.get(name)).cloned();
        let Some(Meaning::Predicate(predicate, sorts)) = named else {
            return self.clause(sexp, Polarity::Negative);
        };
        self.begin();
        let arguments = sorts.into_iter().map(|sort| self.fresh("x", sort)).collect();
        Ok(self.stand_in(Atom { predicate, arguments }))
    }

    pub(super) fn atom(&self, term: Term) -> Option<&Atom> {
        self.atoms.get(&term)
    }

    /// Whether a predicate is applied anywhere in `term`.
    pub(super) fn applies(&self, term: Term) -> bool {
        term.vars().iter().any(|var| self.atoms.contains_key(var))
    }

    fn begin(&mut self) {
        self.variables.clear();
        self.atoms.clear();
    }

    fn fresh(&mut self, name: &str, sort: Sort) -> Term {
        self.locals += 1;
        local(name, self.locals, sort)
    }

    fn stand_in(&mut self, atom: Atom) -> Term {
        let term = self.fresh("", Sort::Bool);
        self.atoms.insert(term, atom);
        term
    }

    fn operand(&mut self, sexp: &Sexp<'a>, sign: Polarity) -> Result<Operand, Diagnostic> {
        Ok(Operand { term: self.term(sexp, sign)?, span: sexp.span })
    }

    fn term(&mut self, sexp: &Sexp<'a>, sign: Polarity) -> Result<Term, Diagnostic> {
        match (&sexp.kind, sexp.as_call()) {
            (Kind::Number(digits), _) => number(sexp, digits),
            (Kind::Text, _) => Err(sexp.error("strings are not supported").note(THEORIES)),
            (Kind::Symbol(name), _) => self.name(sexp, name),
            (_, Some(("!", [inner, ..]))) => self.term(inner, sign),
            (_, Some(("let", [bindings, body]))) => {
                let bind = |binding| {
                    let (name, value) = pair(binding)?;
                    Ok((name, self.term(value, Polarity::Both)?))
                };
                let bindings = bindings.list()?.iter().map(bind).collect::<Result<Vec<_>, _>>()?;
                self.under(&bindings, body, sign)
            }
            (_, Some((quantifier @ ("forall" | "exists"), [binders, body]))) => {
                if sign == Polarity::Both
                    || (sign == Polarity::Positive) != (quantifier == "forall")
                {
                    return Err(sexp.error("a quantifier inside a constraint is not supported"));
                }
                let binders = self.binders(binders.list()?)?;
                Operand { term: self.under(&binders, body, sign)?, span: body.span }
                    .of_sort(Sort::Bool)
            }
            (_, Some((word @ ("let" | "forall" | "exists"), _))) => {
                Err(sexp.error(format!("`{word}` takes a list of bindings and one term")))
            }
            (_, Some(("_", _))) => Err(sexp.error("this constant is not supported").note(THEORIES)),
            (_, Some((name, operands))) => {
                let operand = |(place, operand): (usize, _)| {
                    self.operand(operand, sign.of_operand(name, place + 1 == operands.len()))
                };
                let operands = operands.iter().enumerate().map(operand);
                let operands = operands.collect::<Result<Vec<_>, _>>()?;
                self.apply(sexp, name, &operands)
            }
            (Kind::List(items), None) => self.constant_array(sexp, items),
        }
    }

    fn constant_array(&mut self, sexp: &Sexp, items: &[Sexp<'a>]) -> Result<Term, Diagnostic> {
        if let [head, value] = items
            && let Some(("as", [word, array])) = head.as_call()
            && word.as_symbol() == Some("const")
            && let Sort::Array(&element) = sort(array)?
        {
            return self.operand(value, Polarity::Both)?.of_sort(element).map(Term::fill);
        }
        Err(sexp.error("this operator is not supported").note(THEORIES))
    }

    fn name(&mut self, sexp: &Sexp, name: &'a str) -> Result<Term, Diagnostic> {
        let bound = self.bound.get(name).and_then(|terms| terms.last());
        if let Some(&term) = bound.or(self.variables.get(name)) {
            return Ok(term);
        }
        match self.declared.get(name) {
            Some(&Meaning::Variable(sort)) => {
                let variable = self.fresh(name, sort);
                self.variables.insert(name, variable);
                Ok(variable)
            }
            Some(_) => self.apply(sexp, name, &[]),
            None if name == "true" || name == "false" => Ok(Term::bool(name == "true")),
            // Z3 reads `-1` as a number, and files rely on it.
            None if name.parse::<i128>().is_ok() => number(sexp, name),
            None => Err(sexp.error(format!("`{name}` is not declared"))),
        }
    }

    fn apply(&mut self, sexp: &Sexp, name: &str, operands: &[Operand]) -> Result<Term, Diagnostic> {
        let arguments = |sorts: &[Sort]| {
            if sorts.len() != operands.len() {
                let (wanted, given) = (sorts.len(), operands.len());
                return Err(sexp.error(format!("`{name}` takes {wanted} arguments, not {given}")));
            }
            operands.iter().zip(sorts).map(|(operand, &sort)| operand.of_sort(sort)).collect()
        };
        match self.declared.get(name) {
            Some(Meaning::Predicate(predicate, sorts)) => {
                let atom = Atom { predicate: *predicate, arguments: arguments(sorts)? };
                Ok(self.stand_in(atom))
            }
            Some(Meaning::Function(parameters, body)) => {
                let sorts: Vec<_> = parameters.iter().map(|parameter| parameter.sort()).collect();
                let values: Vec<_> = arguments(&sorts)?;
                let term =
                    Substitution::from_iter(parameters.iter().copied().zip(values)).apply(*body);
                let size = term.size();
                self.expanded += size;
                if size > MAX_EXPANSION || self.expanded > MAX_EXPANSIONS {
                    return Err(sexp.error(format!("`{name}` expands to too large a term")));
                }
                Ok(term)
            }
            _ => operators::apply(sexp.span, name, operands),
        }
    }

    fn binders(&mut self, binders: &[Sexp<'a>]) -> Result<Vec<(&'a str, Term)>, Diagnostic> {
        let bind = |binder| {
            let (name, of) = pair(binder)?;
            Ok((name, self.fresh(name, sort(of)?)))
        };
        binders.iter().map(bind).collect()
    }

    fn under(
        &mut self,
        bindings: &[(&'a str, Term)],
        body: &Sexp<'a>,
        sign: Polarity,
    ) -> Result<Term, Diagnostic> {
        for &(name, term) in bindings {
            self.bound.entry(name).or_default().push(term);
        }
        let term = self.term(body, sign);
        for &(name, _) in bindings {
            self.bound.entry(name).or_default().pop();
        }
        term
    }
}

fn pair<'a, 'b>(binding: &'b Sexp<'a>) -> Result<(&'a str, &'b Sexp<'a>), Diagnostic> {
    match binding.as_call() {
        Some((name, [value])) => Ok((name, value)),
        _ => Err(binding.error("expected a name and one expression, in parentheses")),
    }
}

fn number(sexp: &Sexp, text: &str) -> Result<Term, Diagnostic> {
    match text.parse() {
        Ok(value) => Ok(Term::int(value)),
        Err(_) if text.bytes().all(|byte| byte.is_ascii_digit()) => {
            Err(sexp.error("this number needs more than 127 bits"))
        }
        Err(_) => Err(sexp.error("this is not an integer").note(THEORIES)),
    }
}
