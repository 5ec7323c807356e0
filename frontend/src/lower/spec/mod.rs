//! What ACSL clauses mean, in instructions that the interpreter can run.
//!
//! An asserted `\forall` is checked at an arbitrary index, and an assumed one is a loop that assumes
//! it of every index; `\exists` is the dual. So a clause that fails does so on a concrete run.

mod assert;
mod assume;
mod contract;
mod memory;
mod range;
mod term;
mod witness;

use std::rc::Rc;

use super::{Lowerer, Point, Value};
use crate::acsl::{Binder, Clause, Expr, Kind, Moment, Quantifier};
use crate::cfg::{self, ClauseKind, LoopId, NodeId};
use crate::ir::{Instant, ObjectId, Op, Term};
use crate::{Result, Span};

/// What the clauses of one inlined call share.
#[derive(Default)]
pub(super) struct Context {
    /// The start of the call, and of the loop whose invariant is being lowered.
    pre: Option<Epoch>,
    loop_entry: Option<Epoch>,
    /// Ghost variables, each of which follows an index that some `\exists` is true of.
    witnesses: Vec<ObjectId>,
    /// The variables that have been set to a cell, each with the witness for that cell's index.
    origins: Vec<(ObjectId, ObjectId)>,
    /// The index of the cell that was accessed last.
    last_index: Option<Term>,
    /// The first object of the call.
    first: usize,
}

/// An earlier point of the run that a clause may look back to. It is kept open as a gap in the
/// graph, where whatever turns out to be needed is saved.
struct Epoch {
    id: Instant,
    end: Point,
    next: NodeId,
    /// How many objects existed then.
    objects: usize,
}

/// The names that a formula has besides those of C, and the state that it is about.
#[derive(Clone)]
struct Scope<'a> {
    names: Vec<(&'a str, Meaning)>,
    /// Whether the local variables of C are out of sight, as in a contract or a definition.
    is_closed: bool,
    moment: Moment,
    result: Option<Value>,
    /// The clause, where all its instructions lie.
    span: Span,
}

#[derive(Clone)]
enum Meaning {
    Value(Value),
    /// A quantified variable.
    Bound(Value),
    /// In a postcondition it has the value that it started with.
    Parameter(ObjectId, Moment),
}

/// A formula or its negation, with the scope that it is read in.
#[derive(Clone)]
struct Claim<'a> {
    formula: &'a Expr,
    is_positive: bool,
    scope: Rc<Scope<'a>>,
}

/// The outermost operator of a claim, once negations are pushed inwards.
enum Form<'a> {
    /// It has no quantifier.
    Plain,
    Both(Claim<'a>, Claim<'a>),
    Either(Claim<'a>, Claim<'a>),
    /// With the body.
    All(&'a [Binder], Claim<'a>),
    Some(&'a [Binder], Claim<'a>),
    /// A definition, `\let` or `\at` around this.
    Inner(Claim<'a>),
    Valid(&'a Expr),
    Separated(&'a Expr, &'a Expr),
}

impl<'a> Scope<'a> {
    fn open(span: Span) -> Self {
        Scope { names: Vec::new(), is_closed: false, moment: Moment::Here, result: None, span }
    }

    fn with(&self, name: &'a str, meaning: Meaning) -> Self {
        let mut inner = self.clone();
        inner.names.push((name, meaning));
        inner
    }

    fn is_quantified(&self) -> bool {
        self.names.iter().any(|(_, meaning)| matches!(meaning, Meaning::Bound(_)))
    }
}

impl<'a> Claim<'a> {
    fn new(clause: &'a Clause, scope: Scope<'a>) -> Self {
        let scope = Scope { span: clause.span, ..scope }.into();
        Claim { formula: &clause.formula, is_positive: true, scope }
    }

    fn part(&self, formula: &'a Expr) -> Self {
        Claim { formula, ..self.clone() }
    }

    fn within(&self, scope: Scope<'a>) -> Self {
        Claim { scope: scope.into(), ..self.clone() }
    }

    fn negated(self) -> Self {
        Claim { is_positive: !self.is_positive, ..self }
    }
}

/// The invariants of a loop, while it is lowered.
pub(super) struct Invariants<'a> {
    clauses: Vec<&'a Clause>,
    /// For each clause, the witnesses of its existential quantifiers in order.
    witnesses: Vec<Vec<ObjectId>>,
    entry: Option<Epoch>,
}

impl<'a> Lowerer<'a> {
    fn form(&mut self, claim: &Claim<'a>) -> Result<Form<'a>> {
        let junction = |is_and: bool, a, b| match is_and == claim.is_positive {
            true => Form::Both(a, b),
            false => Form::Either(a, b),
        };
        Ok(match &claim.formula.kind {
            Kind::Not(inner) => Form::Inner(claim.part(inner).negated()),
            Kind::And(a, b) => junction(true, claim.part(a), claim.part(b)),
            Kind::Or(a, b) => junction(false, claim.part(a), claim.part(b)),
            Kind::Implies(a, b) => junction(false, claim.part(a).negated(), claim.part(b)),
            Kind::Quantified(quantifier, binders, body) => {
                match (*quantifier == Quantifier::Forall) == claim.is_positive {
                    true => Form::All(binders, claim.part(body)),
                    false => Form::Some(binders, claim.part(body)),
                }
            }
            Kind::Valid(cells) => Form::Valid(cells),
            Kind::Separated(first, second) => Form::Separated(first, second),
            _ => match self.unwrapped(claim.formula, &claim.scope)? {
                Some((inner, scope)) => Form::Inner(claim.part(inner).within(scope)),
                None => Form::Plain,
            },
        })
    }

    /// The clauses of a kind that precede a position of the parsed text.
    fn clauses_at(&mut self, position: usize, kind: ClauseKind) -> Vec<&'a Clause> {
        let all =
            self.specification.inner.get(&position).filter(|_| self.frame.library_call.is_none());
        let clauses: Vec<_> = all.into_iter().flatten().filter(|c| c.kind == kind).collect();
        clauses.iter().for_each(|clause| self.list_clause(clause));
        clauses
    }

    fn list_clause(&mut self, &Clause { kind, span, .. }: &Clause) {
        let (listed, clause) = (&mut self.program.outline.clauses, cfg::Clause { kind, span });
        if let Err(place) = listed.binary_search_by_key(&span, |other| other.span) {
            listed.insert(place, clause);
        }
    }

    /// Checks the `assert` clauses that precede a position.
    pub(super) fn assertions_at(&mut self, position: usize) -> Result<()> {
        for clause in self.clauses_at(position, ClauseKind::Assert) {
            self.assert_clause(Claim::new(clause, Scope::open(clause.span)), None)?;
        }
        Ok(())
    }

    /// Starts the loop statement at `position`, just before its head.
    pub(super) fn enter_loop(&mut self, position: usize, span: Span) -> Result<Invariants<'a>> {
        let clauses = self.clauses_at(position, ClauseKind::Invariant);
        let looks_back = clauses.iter().any(|clause| clause.formula.is_about(Moment::LoopEntry));
        let entry = looks_back.then(|| self.open_epoch(Moment::LoopEntry, span));
        let mut invariants = Invariants { witnesses: vec![vec![]; clauses.len()], clauses, entry };
        self.follow_witnesses(&mut invariants)?;
        Ok(invariants)
    }

    /// Moves the witnesses to where they hold, before each arrival at the head.
    pub(super) fn follow_witnesses(&mut self, invariants: &mut Invariants<'a>) -> Result<()> {
        self.each_invariant(invariants, Self::choose_witnesses)
    }

    /// Checks the invariants, just after the head.
    pub(super) fn check_invariants(
        &mut self,
        id: LoopId,
        invariants: &mut Invariants<'a>,
    ) -> Result<()> {
        self.program.outline.loops[id].given = invariants.clauses.iter().map(|c| c.span).collect();
        self.each_invariant(invariants, |this, claim, own| this.assert_clause(claim, Some(own)))
    }

    pub(super) fn leave_loop(&mut self, invariants: Invariants<'a>, span: Span) {
        self.close_epoch(invariants.entry, span);
    }

    fn each_invariant(
        &mut self,
        Invariants { clauses, witnesses, entry }: &mut Invariants<'a>,
        lower: fn(&mut Self, Claim<'a>, &mut Vec<ObjectId>) -> Result<()>,
    ) -> Result<()> {
        self.frame.context.loop_entry = entry.take();
        for (clause, witnesses) in clauses.iter().zip(witnesses) {
            lower(self, Claim::new(clause, Scope::open(clause.span)), witnesses)?;
        }
        *entry = self.frame.context.loop_entry.take();
        Ok(())
    }

    fn open_epoch(&mut self, moment: Moment, span: Span) -> Epoch {
        let next = self.node();
        let label = if moment == Moment::Pre { "Pre" } else { "LoopEntry" };
        let id = Instant { node: next, label, call: self.frame.call };
        self.emit(Op::Remember(id), span);
        let end = self.at;
        self.at = end.map(|_| next);
        Epoch { id, end, next, objects: self.variables.len() }
    }

    fn close_epoch(&mut self, epoch: Option<Epoch>, span: Span) {
        if let Some(Epoch { end, next, .. }) = epoch {
            let at = std::mem::replace(&mut self.at, end);
            self.jump(next, span);
            self.at = at;
        }
    }
}
