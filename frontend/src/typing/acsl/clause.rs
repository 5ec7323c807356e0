//! Clauses. Each is split into its conjuncts, so that a failure names the part at fault.

use super::{Meaning, Scope};
use crate::acsl::{self, Behavior, Expr, Kind, Moment, Quantifier};
use crate::cfg::{self, ArithOp, ClauseKind, Explanation, FoldOp};
use crate::typed::{
    Clause, Conjunct, Extent, FunctionId, InstantId, ObjectId, Statement, Term, Value,
};
use crate::typing::Checker;
use crate::typing::declarator::parameter_names;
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
    fn contracts(
        &self,
        function: FunctionId,
    ) -> impl Iterator<Item = &'a acsl::Contract<'a>> + use<'a> {
        let (all, names) = (&self.specification.contracts, self.file.specified.get(&function));
        names.cloned().into_iter().flatten().flat_map(move |name| &all[name])
    }

    /// What the first contract of a function calls its parameters.
    pub(in crate::typing) fn contract_parameters(&self, function: FunctionId) -> Vec<&'a str> {
        self.contracts(function).next().map_or(Vec::new(), |own| parameter_names(own.declarator))
    }

    pub(in crate::typing) fn list_contract(&mut self, function: FunctionId) {
        let clauses = self.contracts(function).flat_map(|contract| &contract.clauses);
        clauses.for_each(|clause| self.list_clause(function, clause));
    }

    fn list_clause(
        &mut self,
        function: FunctionId,
        &acsl::Clause { kind, span, .. }: &acsl::Clause,
    ) {
        self.program.functions[function].clauses.push(cfg::Clause { kind, span });
    }

    /// The `requires` or the `ensures` clauses of a function.
    pub(in crate::typing) fn contract(
        &mut self,
        function: FunctionId,
        kind: ClauseKind,
        parameters: &[ObjectId],
        result: Option<ObjectId>,
    ) -> Result<Vec<Clause>> {
        let (mut clauses, moment) = (Vec::new(), result.map(|_| Moment::Pre));
        for contract in self.contracts(function) {
            let meanings = parameters.iter().map(|&object| Meaning::Parameter(object, moment));
            let names = parameter_names(contract.declarator).into_iter().zip(meanings).collect();
            let scope = Scope { names, result, is_closed: true, ..Scope::open() };
            for clause in contract.clauses.iter().filter(|clause| clause.kind == kind) {
                let mut statics = std::mem::take(&mut self.frame.statics);
                clauses.push(self.clause(clause, &scope)?);
                // Such a function is taken to leave globals alone, which this might contradict.
                let is_assumed = result.is_some() && !self.file.bodies.contains_key(&function);
                if is_assumed && !self.frame.statics.is_empty() {
                    let what = "a global in the postcondition of a function without a body";
                    return refuse(clause.span, format!("{what} is not supported"));
                }
                self.frame.statics.append(&mut statics);
            }
        }
        Ok(clauses)
    }

    /// The clauses of a kind that precede a position of the parsed text.
    fn clauses_at(&mut self, position: usize, kind: ClauseKind) -> Vec<&'a acsl::Clause> {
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
            out.push(Statement::Assert(self.clause(clause, &Scope::open())?));
        }
        Ok(())
    }

    /// The invariants of the loop at a position, and what they call `LoopEntry`.
    pub(in crate::typing) fn invariants_at(
        &mut self,
        position: usize,
    ) -> Result<(Vec<Clause>, Option<InstantId>)> {
        let clauses = self.clauses_at(position, ClauseKind::Invariant);
        let looks_back = clauses.iter().any(|clause| clause.formula.is_about(Moment::LoopEntry));
        let scope =
            Scope { loop_entry: looks_back.then(|| self.instant("LoopEntry")), ..Scope::open() };
        let clauses = clauses.into_iter().map(|clause| self.clause(clause, &scope));
        Ok((clauses.collect::<Result<_>>()?, scope.loop_entry.map(|entry| entry.id)))
    }

    fn clause(&mut self, clause: &'a acsl::Clause, scope: &Scope<'a>) -> Result<Clause> {
        let mut conjuncts =
            self.split(Claim { formula: &clause.formula, is_positive: true }, scope)?;
        if let Some(behavior) = &clause.behavior {
            let moment =
                if clause.kind == ClauseKind::Ensures { Moment::Pre } else { Moment::Here };
            self.restrict(&mut conjuncts, behavior, &Scope { moment, ..scope.clone() })?;
        }
        let is_number = matches!(clause.formula.kind, Kind::Arith(ArithOp::Add | ArithOp::Sub, ..));
        if let (ClauseKind::Invariant, true, [only]) = (clause.kind, is_number, &mut conjuncts[..])
        {
            only.explanation.template +=
                " as it is 0; a number was probably meant for `loop variant`";
        }
        Ok(Clause { span: clause.span, conjuncts })
    }

    /// Makes conjuncts apply only where a behavior does, and say so when they fail.
    fn restrict(
        &mut self,
        conjuncts: &mut [Conjunct],
        behavior: &'a Behavior,
        scope: &Scope<'a>,
    ) -> Result<()> {
        let (applies, reasons) = self.with_mentions(true, |this| {
            let mut assumptions = behavior.assumes.iter();
            assumptions
                .try_fold(Term::from(true), |all, own| Ok(all.and(this.predicate(own, scope)?)))
        })?;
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
        if let Some((inner, scope)) = self.unwrapped(claim.formula, scope)? {
            return self.split(claim.part(inner), &scope);
        }
        let rank = |own: &Claim| (own.formula.is_about_memory(), own.formula.is_quantified);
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
                let (bound, inner) = self.bind_all(*quantifier, binders, body, scope)?;
                let quantify = |own: Conjunct| {
                    let formula = bound.fold(FoldOp::Forall, own.formula);
                    Conjunct { formula, extent: None, ..own }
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
        let mut extent = None;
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
            Kind::Valid { cells, .. } if claim.is_positive => extent = self.extent(cells, scope)?,
            _ => {}
        }
        Ok(Conjunct { formula, explanation: Explanation { mentions, ..explanation }, extent })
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

    fn quoted(&self, expr: &Expr) -> String {
        let words = self.sources.snippet(expr.span).split_whitespace();
        words.filter(|word| !matches!(*word, "@" | "//@")).collect::<Vec<_>>().join(" ")
    }
}

/// Makes a conjunct hold wherever `excuse` does.
fn excuse(conjunct: &mut Conjunct, excuse: Term) {
    if let Some(Extent { length, .. }) = &mut conjunct.extent {
        *length = excuse.clone().negated().select(length.clone(), Term::Const(0));
    }
    conjunct.formula = excuse.or(conjunct.formula.clone());
}
