//! S-expressions to well-sorted terms.

use super::clauses::{Atom, Fresh};
use super::limits::{MAX_DIGITS, MAX_EXPANSION, MAX_EXPANSIONS};
use super::operators::{self, Operand};
use super::quantifier::expand_exists;
use super::sexp::{Kind, Sexp};
use super::signature::{Meaning, Signature, THEORIES};
use engine::{Integer, Sort, Substitution, Term};
use frontend::Diagnostic;
use rustc_hash::FxHashMap;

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
    pub(super) signature: Signature<'a>,
    pub(super) fresh: Fresh,
    /// What `let`, quantifiers and parameters have bound to each name, innermost last.
    bound: FxHashMap<&'a str, Vec<Term>>,
    /// This clause's copies of declared variables.
    variables: FxHashMap<&'a str, Term>,
    /// This clause's applications of predicates, by the Boolean that stands for each.
    atoms: FxHashMap<Term, Atom>,
    expanded: usize,
}

impl<'a> Scope<'a> {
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
        if !self.variables.is_empty() {
            return Err(body.error("a `define-fun` over a `declare-var` is not supported"));
        }
        let parameters = parameters.iter().map(|parameter| parameter.1).collect();
        let atoms = self.atoms.drain().collect();
        self.signature.declare(name, Meaning::Function { parameters, body: term, atoms })
    }

    /// A clause as a formula, in which a Boolean variable stands for each [`Scope::atom`].
    pub(super) fn clause(&mut self, sexp: &Sexp<'a>, sign: Polarity) -> Result<Term, Diagnostic> {
        self.begin();
        self.operand(sexp, sign)?.of_sort(Sort::Bool)
    }

    /// Likewise what a query asks for. The name of a predicate asks for any arguments.
    pub(super) fn query(&mut self, sexp: &Sexp<'a>) -> Result<Term, Diagnostic> {
        let named = sexp.as_symbol().and_then(|name| self.signature.meaning(name));
        let Some(&Meaning::Predicate(predicate, ref sorts)) = named else {
            return self.clause(sexp, Polarity::Negative);
        };
        let arguments = sorts.iter().map(|&sort| self.fresh.var("x", sort)).collect();
        self.begin();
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

    fn stand_in(&mut self, atom: Atom) -> Term {
        let term = self.fresh.var("", Sort::Bool);
        self.atoms.insert(term, atom);
        term
    }

    fn operand(&mut self, sexp: &Sexp<'a>, sign: Polarity) -> Result<Operand, Diagnostic> {
        Ok(Operand { term: self.term(sexp, sign)?, span: sexp.span })
    }

    fn term(&mut self, sexp: &Sexp<'a>, sign: Polarity) -> Result<Term, Diagnostic> {
        match (&sexp.kind, sexp.as_form()) {
            (Kind::Number(digits), _) => number(sexp, digits),
            (Kind::Text, _) => Err(sexp.error("strings are not supported").note(THEORIES)),
            (Kind::Symbol(name) | Kind::Reserved(name), _) => self.name(sexp, name),
            (_, Some(("!", [inner, ..]))) => self.term(inner, sign),
            (_, Some(("as", [name, sort]))) => {
                self.operand(name, sign)?.of_sort(self.signature.sort(sort)?)
            }
            (_, Some(("let", [bindings, body]))) => {
                let bindings = self.bindings(bindings.list()?, |scope, _, value| {
                    scope.term(value, Polarity::Both)
                })?;
                self.under(&bindings, body, sign)
            }
            (_, Some((quantifier @ ("forall" | "exists"), [binders, body]))) => {
                self.quantified(sexp, quantifier == "forall", binders.list()?, body, sign)
            }
            (_, Some((word @ ("let" | "forall" | "exists"), _))) => {
                Err(sexp.error(format!("`{word}` takes a list of bindings and one term")))
            }
            (_, Some(_)) => Err(sexp.error("this constant is not supported").note(THEORIES)),
            (Kind::List(items), None) => match sexp.as_call() {
                Some((name, operands)) => self.call(sexp, name, operands, sign),
                None => self.qualified_call(sexp, items),
            },
        }
    }

    /// One that amounts to a `forall` around the clause leaves its variables free. Any other must
    /// have few enough instances to be written out.
    fn quantified(
        &mut self,
        sexp: &Sexp,
        is_forall: bool,
        binders: &[Sexp<'a>],
        body: &Sexp<'a>,
        sign: Polarity,
    ) -> Result<Term, Diagnostic> {
        let is_outermost = sign == if is_forall { Polarity::Positive } else { Polarity::Negative };
        let binders = self.binders(binders)?;
        let term = self.under(&binders, body, if is_outermost { sign } else { Polarity::Both })?;
        let term = Operand { term, span: body.span }.of_sort(Sort::Bool)?;
        if is_outermost {
            return Ok(term);
        }
        let vars: Vec<_> = binders.iter().map(|binder| binder.1).collect();
        let dual = |formula: Term| if is_forall { !formula } else { formula };
        let mut room = MAX_EXPANSION;
        let expanded = (!self.applies(term)).then(|| expand_exists(&vars, dual(term), &mut room));
        self.expanded += MAX_EXPANSION - room;
        expanded.flatten().filter(|_| self.expanded <= MAX_EXPANSIONS).map(dual).ok_or_else(|| {
            sexp.error("a quantifier inside a constraint is not supported")
                .note("unless it applies no predicate and runs over a short range of constants")
        })
    }

    fn call(
        &mut self,
        sexp: &Sexp,
        name: &str,
        operands: &[Sexp<'a>],
        sign: Polarity,
    ) -> Result<Term, Diagnostic> {
        if self.bound(name).is_some() {
            return Err(sexp.error(format!("`{name}` is a variable here, and takes no arguments")));
        }
        // The file's own `implies` need not be ours.
        let sign = if self.signature.meaning(name).is_some() { Polarity::Both } else { sign };
        let operand = |(place, operand): (usize, _)| {
            self.operand(operand, sign.of_operand(name, place + 1 == operands.len()))
        };
        let operands = operands.iter().enumerate().map(operand).collect::<Result<Vec<_>, _>>()?;
        self.apply(sexp, name, &operands)
    }

    /// `((as const SORT) value)` or `((_ divisible N) value)`.
    fn qualified_call(&mut self, sexp: &Sexp, items: &[Sexp<'a>]) -> Result<Term, Diagnostic> {
        if let [head, value] = items
            && let Some((form, [word, detail])) = head.as_form()
        {
            let value = self.operand(value, Polarity::Both)?;
            if (form, word.as_symbol()) == ("as", Some("const"))
                && let Sort::Array(&element) = self.signature.sort(detail)?
            {
                return value.of_sort(element).map(Term::fill);
            }
            if (form, word.as_symbol()) == ("_", Some("divisible"))
                && let Kind::Number(digits) = detail.kind
            {
                return Ok(value.of_sort(Sort::Int)?.rem_euclid(number(detail, digits)?).is_zero());
            }
        }
        Err(sexp.error("this operator is not supported").note(THEORIES))
    }

    fn bound(&self, name: &str) -> Option<Term> {
        self.bound.get(name)?.last().copied()
    }

    fn name(&mut self, sexp: &Sexp, name: &'a str) -> Result<Term, Diagnostic> {
        if let Some(term) = self.bound(name).or(self.variables.get(name).copied()) {
            return Ok(term);
        }
        match self.signature.meaning(name) {
            Some(&Meaning::Variable(sort)) => {
                let variable = self.fresh.var(name, sort);
                self.variables.insert(name, variable);
                Ok(variable)
            }
            Some(_) => self.apply(sexp, name, &[]),
            None if name == "true" || name == "false" => Ok(Term::bool(name == "true")),
            // Z3 reads `-1` as a number, and files rely on it.
            None if name.strip_prefix('-').is_some_and(is_numeral) => {
                Ok(-number(sexp, &name[1..])?)
            }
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
        match self.signature.meaning(name) {
            Some(Meaning::Predicate(predicate, sorts)) => {
                let atom = Atom { predicate: *predicate, arguments: arguments(sorts)? };
                Ok(self.stand_in(atom))
            }
            Some(Meaning::Function { parameters, body, atoms }) => {
                let sorts: Vec<_> = parameters.iter().map(|parameter| parameter.sort()).collect();
                let values: Vec<_> = arguments(&sorts)?;
                let stand_ins: Vec<_> = atoms.iter().map(|a| (a.0, self.fresh.copy(a.0))).collect();
                let pairs = parameters.iter().copied().zip(values).chain(stand_ins);
                let mut values = Substitution::from_iter(pairs);
                let term = values.apply(*body);
                let mut size = term.size();
                for (stand_in, atom) in atoms {
                    let atom = atom.substitute(&mut values);
                    size += 1 + atom.arguments.iter().map(|a| a.size()).sum::<usize>();
                    self.atoms.insert(values.apply(*stand_in), atom);
                }
                self.expanded += size;
                if size > MAX_EXPANSION || self.expanded > MAX_EXPANSIONS {
                    return Err(sexp.error(format!("`{name}` expands to too large a term")));
                }
                Ok(term)
            }
            Some(Meaning::Variable(_)) | None => operators::apply(sexp.span, name, operands),
        }
    }

    fn binders(&mut self, binders: &[Sexp<'a>]) -> Result<Vec<(&'a str, Term)>, Diagnostic> {
        self.bindings(binders, |scope, name, of| {
            Ok(scope.fresh.var(name, scope.signature.sort(of)?))
        })
    }

    /// The name in each `(name operand)`, with the term that `read` makes of the pair.
    fn bindings(
        &mut self,
        pairs: &[Sexp<'a>],
        read: fn(&mut Self, &str, &Sexp<'a>) -> Result<Term, Diagnostic>,
    ) -> Result<Vec<(&'a str, Term)>, Diagnostic> {
        let bind = |pair: &Sexp<'a>| match pair.as_call() {
            Some((name, [operand])) => Ok((name, read(self, name, operand)?)),
            _ => Err(pair.error("expected a name and one expression, in parentheses")),
        };
        pairs.iter().map(bind).collect()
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

fn is_numeral(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn number(sexp: &Sexp, text: &str) -> Result<Term, Diagnostic> {
    if is_numeral(text) && text.len() > MAX_DIGITS {
        return Err(sexp.error(format!("this number has more than {MAX_DIGITS} digits")));
    }
    let value = is_numeral(text).then(|| text.parse::<Integer>().ok()).flatten();
    value.map(Term::int).ok_or_else(|| sexp.error("this is not an integer").note(THEORIES))
}
