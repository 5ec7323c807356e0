//! Clauses. Each is split into its conjuncts, so that a failure names the part at fault.

use super::definition::Unwrapped;
use super::{Scope, State};
use crate::acsl::{self, Behavior, Expr, Kind, Quantifier};
use crate::cfg::{ArithOp, ClauseKind, Explanation, FoldOp};
use crate::typed::{Clause, Conjunct, Grant, LoopAnnotations, Statement, Term, Value};
use crate::typing::Checker;
use crate::{Result, limits, refuse};

/// A formula, or its negation.
#[derive(Clone, Copy)]
struct Claim<'a> {
    formula: &'a Expr,
    is_positive: bool,
}

impl<'a> Claim<'a> {
    fn part(self, formula: &'a Expr) -> Self {
        Claim { formula, ..self }
    }

    fn negated(self) -> Self {
        Claim { is_positive: !self.is_positive, ..self }
    }

    /// The two claims that it joins, and whether it needs both.
    fn junction(self) -> Option<([Self; 2], bool)> {
        let (parts, is_and) = match &self.formula.kind {
            Kind::And(a, b) => ([self.part(a), self.part(b)], true),
            Kind::Or(a, b) => ([self.part(a), self.part(b)], false),
            Kind::Implies(a, b) => ([self.part(a).negated(), self.part(b)], false),
            _ => return None,
        };
        Some((parts, is_and == self.is_positive))
    }
}

impl<'a> Checker<'a> {
    /// The clauses of a kind that precede a position of the parsed text.
    pub(super) fn clauses_at(
        &mut self,
        position: usize,
        kind: ClauseKind,
    ) -> Vec<&'a acsl::Clause> {
        let all = self.specification.inner.get(&position).filter(|_| !self.frame.is_library);
        let clauses: Vec<_> = all.into_iter().flatten().filter(|own| own.kind == kind).collect();
        if let Some(function) = self.frame.function {
            clauses.iter().for_each(|clause| self.list_clause(function, clause));
        }
        clauses
    }

    pub(in crate::typing) fn assertions_at(
        &mut self,
        position: usize,
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        for clause in self.clauses_at(position, ClauseKind::Assert) {
            out.push(Statement::Assert(self.clause(clause, &Scope::open(), None)?));
        }
        Ok(())
    }

    /// Starts the loop at a position, and gives what is said of it.
    pub(in crate::typing) fn open_loop(
        &mut self,
        position: usize,
    ) -> Result<Option<LoopAnnotations>> {
        if self.specification.inner.is_empty() || self.frame.is_library {
            return Ok(None);
        }
        let [entry, turn] = ["LoopEntry", "LoopCurrent"].map(|label| self.instant(label));
        self.frame.loops.push([entry, turn]);
        let head = Scope { labels: vec![("LoopCurrent", None)], ..Scope::open() };
        let invariants = self.clauses_at(position, ClauseKind::Invariant).into_iter();
        let invariants =
            invariants.map(|own| self.clause(own, &head, None)).collect::<Result<_>>()?;
        let assigns = self.clauses_at(position, ClauseKind::LoopAssigns).into_iter();
        let assigns =
            self.assigns(&assigns.map(|own| (own, head.clone())).collect::<Vec<_>>(), entry)?;
        let mut variants = Vec::new();
        for clause in self.clauses_at(position, ClauseKind::Variant) {
            let typed = self.variant(clause, Some(turn));
            variants.extend(self.unless_refused(clause, typed)?);
        }
        Ok(Some(LoopAnnotations { entry: entry.id, turn: turn.id, invariants, assigns, variants }))
    }

    /// `start` is the state that decides which behaviors apply.
    pub(super) fn clause(
        &mut self,
        clause: &'a acsl::Clause,
        scope: &Scope<'a>,
        start: State,
    ) -> Result<Clause> {
        let claim = Claim { formula: &clause.formula, is_positive: true };
        let mut conjuncts = match clause.kind {
            ClauseKind::Cases => vec![self.conjunct(claim, scope)?],
            _ => self.split(claim, scope)?,
        };
        if let Some(behavior) = &clause.behavior {
            self.restrict(&mut conjuncts, behavior, &Scope { state: start, ..scope.clone() })?;
        }
        self.restrict_to_named(&mut conjuncts, clause)?;
        let is_number = matches!(clause.formula.kind, Kind::Arith(ArithOp::Add | ArithOp::Sub, ..));
        if let (ClauseKind::Invariant, true, [only]) = (clause.kind, is_number, &mut conjuncts[..])
        {
            only.explanation.template +=
                " as it is 0; a number was probably meant for `loop variant`";
        }
        let acsl::Clause { span, is_assumed, is_checked, .. } = *clause;
        Ok(Clause { span, conjuncts, is_assumed, is_checked })
    }

    pub(super) fn conjuncts(
        &mut self,
        formula: &'a Expr,
        scope: &Scope<'a>,
    ) -> Result<Vec<Conjunct>> {
        self.split(Claim { formula, is_positive: true }, scope)
    }

    /// Whether one of the behaviors applies that a clause is `for`, if it names any.
    pub(super) fn named_behaviors(&mut self, clause: &acsl::Clause) -> Result<Term> {
        let mut any = Term::from(clause.only_for.is_empty());
        for acsl::Label { name, span } in &clause.only_for {
            let found = self.frame.behaviors.iter().find(|own| own.0.name == *name).cloned();
            let Some((behavior, scope)) = found else {
                return refuse(*span, format!("there is no behavior `{name}`"));
            };
            self.frame.looks_back = true;
            any = any.or(self.applies(behavior, &scope)?);
        }
        Ok(any)
    }

    fn restrict_to_named(
        &mut self,
        conjuncts: &mut [Conjunct],
        clause: &acsl::Clause,
    ) -> Result<()> {
        let applies = self.named_behaviors(clause)?;
        for conjunct in conjuncts.iter_mut().filter(|_| !clause.only_for.is_empty()) {
            excuse(conjunct, applies.clone().negated());
            if let [only] = &clause.only_for[..] {
                conjunct.explanation.template += &format!("; behavior `{}` applies", only.name);
            }
        }
        Ok(())
    }

    pub(super) fn applies(&mut self, behavior: &'a Behavior, scope: &Scope<'a>) -> Result<Term> {
        behavior
            .assumes
            .iter()
            .try_fold(true.into(), |all: Term, own| Ok(all.and(self.predicate(own, scope)?)))
    }

    /// Makes conjuncts apply only where a behavior does, and say so when they fail.
    fn restrict(
        &mut self,
        conjuncts: &mut [Conjunct],
        behavior: &'a Behavior,
        scope: &Scope<'a>,
    ) -> Result<()> {
        let (applies, reasons) = self.with_mentions(true, |this| this.applies(behavior, scope))?;
        for conjunct in conjuncts {
            excuse(conjunct, applies.clone().negated());
            let Explanation { template, mentions, .. } = &mut conjunct.explanation;
            *template += &format!("; behavior `{}` applies", behavior.name);
            let is_new = |reason: &&(String, _)| mentions.iter().all(|own| own.0 != reason.0);
            mentions.extend(reasons.iter().filter(is_new).cloned().collect::<Vec<_>>());
        }
        Ok(())
    }

    fn split(&mut self, claim: Claim<'a>, scope: &Scope<'a>) -> Result<Vec<Conjunct>> {
        self.spend(claim.formula.span)?;
        if let Some(Unwrapped::Inner(inner, scope)) = self.unwrapped(claim.formula, scope)? {
            return self.split(claim.part(inner), &scope);
        }
        let rank = |own: &Claim| (own.formula.is_about_memory, own.formula.is_quantified);
        match (&claim.formula.kind, claim.junction()) {
            (Kind::Not(inner), _) => self.split(claim.part(inner).negated(), scope),
            (_, Some(([a, b], true))) => {
                Ok([self.split(a, scope)?, self.split(b, scope)?].concat())
            }
            (_, Some((mut parts, false))) if parts.iter().any(|own| rank(own) != (false, true)) => {
                parts.sort_by_key(rank);
                let simpler = self.holds(parts[0], scope)?;
                let mut conjuncts = self.split(parts[1], scope)?;
                conjuncts.iter_mut().for_each(|conjunct| excuse(conjunct, simpler.clone()));
                Ok(conjuncts)
            }
            (Kind::Quantified(quantifier, binders, body), _)
                if (*quantifier == Quantifier::Forall) == claim.is_positive =>
            {
                let (bound, inner) =
                    self.bind_all(*quantifier, &Vec::from_iter(binders), body, scope)?;
                let quantify = |own: Conjunct| {
                    let formula = bound.fold(FoldOp::Forall, own.formula);
                    Conjunct { formula, grant: own.grant.map(|own| bound.extend(own)), ..own }
                };
                Ok(self.split(claim.part(body), &inner)?.into_iter().map(quantify).collect())
            }
            _ => Ok(vec![self.conjunct(claim, scope)?]),
        }
    }

    fn holds(&mut self, claim: Claim<'a>, scope: &Scope<'a>) -> Result<Term> {
        let truth = self.predicate(claim.formula, scope)?;
        Ok(if claim.is_positive { truth } else { truth.negated() })
    }

    /// A claim that is not split, with what to say if it fails.
    fn conjunct(&mut self, claim: Claim<'a>, scope: &Scope<'a>) -> Result<Conjunct> {
        let (formula, mentions) = self.with_mentions(false, |this| this.holds(claim, scope))?;
        let outcome = if claim.is_positive { "fails" } else { "holds" };
        let text = self.quoted(claim.formula).replace("{}", "{ }");
        let mut explanation = Explanation::new(format!("`{text}` {outcome}"), []);
        let mut grant = None;
        match &claim.formula.kind {
            Kind::Compare(op, a, b) => {
                if let (Value::Int(a, _), Value::Int(b, _)) =
                    (self.term(a, scope)?, self.term(b, scope)?)
                {
                    let op = if claim.is_positive { *op } else { op.negated() };
                    explanation.template += &format!(": {{}} {} {{}} is false", op.symbol());
                    explanation.values = vec![a, b];
                }
            }
            &Kind::Valid { ref cells, writes } if claim.is_positive => {
                grant =
                    Some(Grant { ranges: Vec::new(), cells: self.cells(cells, scope)?, writes });
            }
            _ => {}
        }
        Ok(Conjunct { formula, explanation: Explanation { mentions, ..explanation }, grant })
    }

    /// What `read` gives, and the variables that it comes across, or the cells too.
    fn with_mentions(
        &mut self,
        has_cells: bool,
        read: impl FnOnce(&mut Self) -> Result<Term>,
    ) -> Result<(Term, Vec<(String, Term)>)> {
        self.frame.mentions = Some(Vec::new());
        let term = read(self)?;
        let mut mentions: Vec<(String, Term)> = Vec::new();
        for (expr, value) in self.frame.mentions.take().unwrap_or_default() {
            let text = expr.as_name().map_or_else(|| self.quoted(expr), String::from);
            let is_wanted = has_cells || matches!(expr.kind, Kind::Name(_) | Kind::Result);
            if is_wanted
                && mentions.len() < limits::MAX_MENTIONS
                && mentions.iter().all(|own| own.0 != text)
            {
                mentions.push((text, value));
            }
        }
        Ok((term, mentions))
    }

    pub(super) fn quoted(&self, expr: &Expr) -> String {
        let words = self.sources.snippet(expr.span).split_whitespace();
        words.filter(|word| !matches!(*word, "@" | "//@")).collect::<Vec<_>>().join(" ")
    }
}

/// Makes a conjunct hold wherever `excuse` does.
pub(super) fn excuse(conjunct: &mut Conjunct, excuse: Term) {
    for limit in
        conjunct.grant.iter_mut().flat_map(|own| [&mut own.cells.first, &mut own.cells.end])
    {
        *limit = excuse.clone().negated().select(limit.clone(), Term::Const(0));
    }
    conjunct.formula = excuse.or(conjunct.formula.clone());
}
