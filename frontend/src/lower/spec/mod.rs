//! ACSL clauses as checks and assumptions, which carry whole formulas.

mod assert;
mod assume;
mod contract;
mod memory;
mod range;
mod term;

use std::rc::Rc;

use super::{Lowerer, Point, Value};
use crate::acsl::{Binder, Clause, Expr, Kind, Moment, Quantifier};
use crate::cfg::{self, ClauseKind, FoldOp, LoopId, NodeId};
use crate::ir::{Instant, ObjectId, Op, Term};
use crate::{Result, Span};

/// What the clauses of one inlined call share.
#[derive(Default)]
pub(super) struct Context {
    /// The start of the call, and of the loop whose invariant is being lowered.
    pre: Option<Epoch>,
    loop_entry: Option<Epoch>,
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
    Quantified(FoldOp, &'a [Binder], Claim<'a>),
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
                let is_universal = (*quantifier == Quantifier::Forall) == claim.is_positive;
                let op = if is_universal { FoldOp::Forall } else { FoldOp::Exists };
                Form::Quantified(op, binders, claim.part(body))
            }
            Kind::Valid(cells) => Form::Valid(cells),
            Kind::Separated(first, second) => Form::Separated(first, second),
            _ => match self.unwrapped(claim.formula, &claim.scope)? {
                Some((inner, scope)) => Form::Inner(claim.part(inner).within(scope)),
                None => Form::Plain,
            },
        })
    }

    /// Whether a claim holds.
    fn formula(&mut self, claim: &Claim<'a>) -> Result<Term> {
        if !claim.formula.is_quantified {
            return self.holds(claim);
        }
        self.spend(claim.scope.span)?;
        match self.form(claim)? {
            Form::Plain => self.holds(claim),
            Form::Inner(inner) => self.formula(&inner),
            Form::Both(a, b) => {
                let first = self.formula(&a)?;
                Ok(first.clone().and(self.provided(first, |this| this.formula(&b))?))
            }
            Form::Either(a, b) => {
                let first = self.formula(&a)?;
                Ok(first.clone().or(self.provided(first.negated(), |this| this.formula(&b))?))
            }
            Form::Quantified(op, binders, body) => self.quantify(op, binders, body, Self::formula),
            Form::Valid(_) | Form::Separated(..) => Err(memory::misplaced(claim)),
        }
    }

    /// Lowers one of two alternatives, for where the simpler one is false.
    fn unless_simpler(
        &mut self,
        a: Claim<'a>,
        b: Claim<'a>,
        lower: fn(&mut Self, Claim<'a>) -> Result<()>,
    ) -> Result<()> {
        let rank = |claim: &Claim| (claim.formula.is_about_memory(), claim.formula.is_quantified);
        let (simpler, other) = if rank(&a) <= rank(&b) { (a, b) } else { (b, a) };
        let excused = self.formula(&simpler)?;
        self.provided(excused.negated(), |this| lower(this, other))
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
            self.assert_claim(Claim::new(clause, Scope::open(clause.span)))?;
        }
        Ok(())
    }

    /// Starts the loop statement at `position`, just before its head.
    pub(super) fn enter_loop(&mut self, position: usize, span: Span) -> Invariants<'a> {
        let clauses = self.clauses_at(position, ClauseKind::Invariant);
        let looks_back = clauses.iter().any(|clause| clause.formula.is_about(Moment::LoopEntry));
        let entry = looks_back.then(|| self.open_epoch(Moment::LoopEntry, span));
        Invariants { clauses, entry }
    }

    /// Checks the invariants, just after the head.
    pub(super) fn check_invariants(
        &mut self,
        id: LoopId,
        invariants: &mut Invariants<'a>,
    ) -> Result<()> {
        self.program.outline.loops[id].given = invariants.clauses.iter().map(|c| c.span).collect();
        self.frame.context.loop_entry = invariants.entry.take();
        for clause in &invariants.clauses {
            self.assert_claim(Claim::new(clause, Scope::open(clause.span)))?;
        }
        invariants.entry = self.frame.context.loop_entry.take();
        Ok(())
    }

    pub(super) fn leave_loop(&mut self, invariants: Invariants<'a>, span: Span) {
        self.close_epoch(invariants.entry, span);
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
