//! Recursive definitions. One that only adds up terms becomes a sum. Any other stays a function of
//! integers, in which the arrays and the states are those of its use.

use std::sync::Arc;

use super::definition::Use;
use super::{Meaning, Scope, State, integer, successor};
use crate::acsl::{Aggregate, Binder, Body, Expr};
use crate::cfg::{Application, ArithOp, BinderId, CompareOp, Definition, FoldOp, Range};
use crate::typed::{Atom, Place, Pointer, Term, Type, Value};
use crate::typing::Checker;
use crate::{Result, Span, refuse};

/// A recursive function whose definition is being read.
pub(in crate::typing) struct Recursion {
    /// Which definition it is, unless it is built in.
    id: Option<usize>,
    function: BinderId,
    states: Vec<State>,
    /// For each parameter that is a pointer, the start of its array.
    starts: Vec<Option<Pointer>>,
}

/// `f(n) = n <= limit ? base : f(n - 1) + addend`, or the same upwards.
struct Series {
    /// The last value of the variable at which something is added.
    last: Term,
    base: Term,
    addend: Term,
}

impl<'a> Checker<'a> {
    pub(super) fn recursive(&mut self, own: &Use<'a>, scope: &Scope<'a>) -> Result<Term> {
        if self.logic.probed.contains(&own.id) {
            return Ok(Term::Const(0));
        }
        let (starts, arguments): (Vec<_>, Vec<_>) = offsets(own)?.into_iter().unzip();
        let active = &self.logic.recursions;
        if let Some(place) = active.iter().rposition(|other| other.id == Some(own.id)) {
            let Recursion { function, states, starts: first, .. } = &active[place];
            if place + 1 < active.len() || (states, first) != (&own.states, &starts) {
                let message = "a recursion that changes its arrays or its labels is not supported";
                return refuse(own.span, message);
            }
            return Ok(applied(*function, None, arguments));
        }
        let function = self.program.symbols.binders.push((signature(own, &starts), own.span));
        let recursion =
            Recursion { id: Some(own.id), function, states: own.states.clone(), starts };
        self.logic.recursions.push(recursion);
        let term = self.application(own, function, arguments, scope);
        self.logic.recursions.pop();
        // No solver unfolds a quantifier, so that is done here, once.
        match term? {
            Term::Apply(whole)
                if whole.definition.as_ref().is_some_and(|d| d.body.has_fold())
                    && self.logic.unfolded != Some(own.id) =>
            {
                let outer = self.logic.unfolded.replace(own.id);
                let body = self.body_of(own, Term::Apply(whole), scope);
                self.logic.unfolded = outer;
                body
            }
            term => Ok(term),
        }
    }

    fn application(
        &mut self,
        own: &Use<'a>,
        function: BinderId,
        arguments: Vec<Term>,
        scope: &Scope<'a>,
    ) -> Result<Term> {
        let declared = own.definition.parameters.iter();
        let parameters: Vec<_> = declared.map(|p| self.binder(&p.name, p.span)).collect();
        let formal: Vec<_> = parameters.iter().copied().map(Term::Bound).collect();
        let (general, itself) = (self.with(own, &formal), applied(function, None, formal.clone()));
        let body = self.body_of(&general, itself.clone(), scope)?;
        for (place, step) in (0..formal.len()).flat_map(|place| [(place, -1), (place, 1)]) {
            let is_next = |call: &[Term]| {
                let moved = |(at, (new, old))| {
                    distance(old, new) == Some(if at == place { step } else { 0 })
                };
                call.iter().zip(&formal).enumerate().all(moved)
            };
            if series(&body, parameters[place], step, &is_next).is_none() {
                continue;
            }
            let mut actual = arguments.clone();
            let first = std::mem::replace(&mut actual[place], formal[place].clone());
            let body = self.body_of(&self.with(own, &actual), itself.clone(), scope)?;
            if let Some(Series { last, base, addend }) =
                series(&body, parameters[place], step, &|_| true)
            {
                let (low, high) = if step < 0 { (last, first) } else { (first, last) };
                let range =
                    Range { binder: parameters[place], low: Some(low), end: Some(successor(high)) };
                return Ok(base.plus(addend.fold(FoldOp::Sum, range)));
            }
        }
        let (laws, reads) = (self.laws(&general, scope), self.reads(&general, scope)?);
        Ok(applied(function, Some(Definition { parameters, body, laws, reads }), arguments))
    }

    /// The same use with other integers and offsets.
    fn with(&self, own: &Use<'a>, numbers: &[Term]) -> Use<'a> {
        let replaced = |((argument, number), parameter): ((&Meaning, &Term), &Binder)| {
            Meaning::Value(match (argument, self.logic_type(&parameter.ty)) {
                (Meaning::Value(Value::Pointer(pointer, to)), _) => {
                    let start = pointer.clone().in_array(to).0;
                    Value::Pointer(start.offset(number.clone(), to.clone()), to.clone())
                }
                (_, Ok(Type::Int(ty))) => Value::Int(number.clone(), ty),
                _ => integer(number.clone()),
            })
        };
        let all = own.arguments.iter().zip(numbers).zip(&own.definition.parameters);
        Use { arguments: all.map(replaced).collect(), ..own.clone() }
    }

    /// What a definition says of a use. `unknown` is the value where it says nothing.
    fn body_of(&mut self, own: &Use<'a>, unknown: Term, scope: &Scope<'a>) -> Result<Term> {
        match &own.definition.body {
            Body::Formula(body) => self.number_or_truth(body, &own.scope(scope)),
            Body::Inductive(cases) => Ok(self.by_cases(own, cases, unknown, scope)),
            Body::Declared(_) | Body::Unreadable(_) => self.by_axioms(own, unknown, scope),
        }
    }

    /// A cell of each array that a function is given, and of each that it says it reads.
    fn reads(&mut self, own: &Use<'a>, scope: &Scope<'a>) -> Result<Vec<Term>> {
        let (mut places, mut reads) = (Vec::new(), Vec::new());
        for argument in &own.arguments {
            if let Meaning::Value(Value::Pointer(pointer, to)) = argument {
                places.push((Place::Deref(pointer.clone().into(), to.clone()), Type::clone(to)));
            }
        }
        if let Body::Declared(listed) = &own.definition.body {
            for set in listed {
                places.push(self.locations(set, &own.scope(scope)).map(|all| (all.place, all.ty))?);
            }
        }
        while let Some((place, ty)) = places.pop() {
            match &ty {
                Type::Record(id) => {
                    let fields = self.types().records[*id].fields.iter().enumerate();
                    places.extend(
                        fields.map(|(at, field)| (place.clone().field(at), field.ty.clone())),
                    );
                }
                Type::Array(to, _) => places.push((place.index(Term::Const(0)), Type::clone(to))),
                _ => {
                    for &state in &own.states {
                        if let Value::Int(cell, _) =
                            self.contents_at(state, (place.clone(), &ty), own.span)?
                        {
                            reads.push(cell);
                        }
                    }
                }
            }
        }
        Ok(reads)
    }

    /// `\product`, `\min` or `\max` of a term over a range, as a function of its upper end.
    pub(super) fn aggregate(
        &mut self,
        op: Aggregate,
        [low, high]: [&'a Expr; 2],
        (index, summand): (&'a str, &'a Expr),
        scope: &Scope<'a>,
    ) -> Result<Term> {
        let (name, first) = (format!("{op:?}").to_lowercase(), self.quoted(low));
        let signature =
            format!("\\{name}({first}, {{}}, \\lambda integer {index}; {})", self.quoted(summand));
        let (function, last) =
            (self.binder(&signature, summand.span), self.binder(index, summand.span));
        let (low, high, at) =
            (self.number(low, scope)?, self.number(high, scope)?, Term::Bound(last));
        let range =
            self.range(index, [Some(low.clone()), Some(successor(at.clone()))], summand.span);
        self.logic.recursions.push(Recursion {
            id: None,
            function,
            states: Vec::new(),
            starts: Vec::new(),
        });
        let [new, any] = [last, range.binder]
            .map(|own| self.number(summand, &scope.with(index, integer(Term::Bound(own)))));
        self.logic.recursions.pop();
        let [itself, before] =
            [0, 1].map(|back| applied(function, None, vec![at.clone().minus(Term::Const(back))]));
        let (new, is_empty) = (new?, at.clone().compare(CompareOp::Lt, low.clone()));
        let (body, laws) = if op == Aggregate::Product {
            (is_empty.select(Term::Const(1), before.times(new)), Vec::new())
        } else {
            let beats = if op == Aggregate::Min { CompareOp::Le } else { CompareOp::Ge };
            let stays =
                at.compare(CompareOp::Gt, low).and(before.clone().compare(beats, new.clone()));
            let law = itself.clone().compare(beats, any?).fold(FoldOp::Forall, range);
            (is_empty.select(itself, stays.select(before, new)), vec![law])
        };
        let definition = Definition { parameters: vec![last], body, laws, reads: Vec::new() };
        Ok(applied(function, Some(definition), vec![high]))
    }

    pub(super) fn binder(&mut self, name: &str, span: Span) -> BinderId {
        self.program.symbols.binders.push((name.into(), span))
    }
}

fn applied(function: BinderId, definition: Option<Definition<Atom>>, arguments: Vec<Term>) -> Term {
    Term::Apply(Application { function, definition: definition.map(Arc::new), arguments }.into())
}

/// The arguments as integers. A pointer is its offset from the start of its array.
fn offsets(own: &Use) -> Result<Vec<(Option<Pointer>, Term)>> {
    let split = |argument: &Meaning| match argument {
        Meaning::Value(Value::Int(term, _)) => Ok((None, term.clone())),
        Meaning::Value(Value::Pointer(pointer, to)) => {
            let (start, offset) = pointer.clone().in_array(to);
            Ok((Some(start), offset))
        }
        _ => refuse(own.span, "a recursive definition can take only integers and pointers"),
    };
    own.arguments.iter().map(split).collect()
}

fn signature(own: &Use, starts: &[Option<Pointer>]) -> String {
    let holes: Vec<_> = starts.iter().map(|own| if own.is_some() { "{*}" } else { "{}" }).collect();
    match &holes[..] {
        [] => own.definition.name.clone(),
        _ => format!("{}{{@}}({})", own.definition.name, holes.join(", ")),
    }
}

/// `to - from`, if `to` is `from` with some constants added.
fn distance(from: &Term, to: &Term) -> Option<i128> {
    match to {
        _ if to == from => Some(0),
        Term::Arith(ArithOp::Add, _, a, b) => distance(from, a)?.checked_add(b.constant()?),
        Term::Arith(ArithOp::Sub, _, a, b) => distance(from, a)?.checked_sub(b.constant()?),
        _ => None,
    }
}

/// Reads a body as a series in a variable that each call moves by `step`.
fn series(
    body: &Term,
    variable: BinderId,
    step: i128,
    is_next: &dyn Fn(&[Term]) -> bool,
) -> Option<Series> {
    let Term::Cond(test, then, otherwise) = body else { return None };
    let (stops, base, rest) = match recurs(then) {
        true => (Term::clone(test).negated(), otherwise, then),
        false => (Term::clone(test), then, otherwise),
    };
    let Term::Compare(op, a, b) = &stops else { return None };
    let (op, limit) = match (&**a, &**b) {
        (Term::Bound(own), limit) if *own == variable => (*op, limit),
        (limit, Term::Bound(own)) if *own == variable => (op.mirrored(), limit),
        _ => return None,
    };
    let last = match (op, step) {
        (CompareOp::Lt, -1) | (CompareOp::Gt, 1) => limit.clone(),
        (CompareOp::Le, -1) | (CompareOp::Ge, 1) => limit.clone().minus(Term::Const(step)),
        _ => return None,
    };
    let depends = |term: &Term| term.any(&mut |own| *own == Term::Bound(variable)) || recurs(term);
    let addend = addend(rest, is_next).filter(|_| !depends(limit) && !depends(base))?;
    Some(Series { last, base: Term::clone(base), addend })
}

/// What a term adds to its one recursive call.
fn addend(term: &Term, is_next: &dyn Fn(&[Term]) -> bool) -> Option<Term> {
    match term {
        Term::Apply(call) if call.definition.is_none() => (is_next(&call.arguments)
            && !call.arguments.iter().any(recurs))
        .then_some(Term::Const(0)),
        Term::Arith(op @ (ArithOp::Add | ArithOp::Sub), ty, a, b) if !recurs(b) => {
            Some(addend(a, is_next)?.arith(*op, *ty, Term::clone(b)))
        }
        Term::Arith(ArithOp::Add, _, a, b) if !recurs(a) => {
            Some(Term::clone(a).plus(addend(b, is_next)?))
        }
        Term::Cond(test, a, b) if !recurs(test) => {
            Some(Term::clone(test).select(addend(a, is_next)?, addend(b, is_next)?))
        }
        _ => None,
    }
}

/// The argument on which the first recursion in a formula descends, or the end of its first sum.
pub(super) fn descending(formula: &Term) -> Option<Term> {
    let mut found = None;
    formula.any(&mut |part| {
        match part {
            Term::Fold(sum) if sum.op == FoldOp::Sum => found.clone_from(&sum.range.end),
            Term::Apply(own) => {
                let Some(Definition { parameters, body, .. }) = own.definition.as_deref() else {
                    return false;
                };
                body.any(&mut |inner| {
                    let Term::Apply(call) = inner else { return false };
                    let mut moves = parameters
                        .iter()
                        .zip(&call.arguments)
                        .map(|(&old, new)| distance(&Term::Bound(old), new));
                    found =
                        moves.position(|step| step == Some(-1)).map(|at| own.arguments[at].clone());
                    found.is_some()
                });
            }
            _ => {}
        }
        found.is_some()
    });
    found
}

/// Whether a term has a call of the function whose body it is in.
pub(super) fn recurs(term: &Term) -> bool {
    let (mut called, mut defined) = (Vec::new(), Vec::new());
    term.any(&mut |part| {
        if let Term::Apply(own) = part {
            if own.definition.is_some() { &mut defined } else { &mut called }.push(own.function);
        }
        false
    });
    called.iter().any(|function| !defined.contains(function))
}
