//! The contracts of functions and of statements.

use super::{Meaning, Scope};
use crate::acsl;
use crate::cfg::{self, ClauseKind};
use crate::typed::{Contract, FunctionId, ObjectId, Place, Statement};
use crate::typing::Checker;
use crate::typing::declarator::parameter_names;
use crate::typing::logic_scope::Instant;
use crate::{Result, Span, refuse};

/// Clauses, each with the scope that it is read in.
type Scoped<'a> = Vec<(&'a acsl::Clause, Scope<'a>)>;

impl<'a> Checker<'a> {
    pub(in crate::typing) fn contracts(
        &self,
        function: FunctionId,
    ) -> impl Iterator<Item = &'a acsl::Contract<'a>> + use<'a> {
        let (all, names) = (&self.specification.contracts, self.file.own.specified.get(&function));
        names.cloned().into_iter().flatten().flat_map(move |name| &all[name])
    }

    /// What the first contract of a function calls its parameters.
    pub(in crate::typing) fn contract_parameters(&self, function: FunctionId) -> Vec<&'a str> {
        self.contracts(function).next().map_or(Vec::new(), |own| parameter_names(own.declarator))
    }

    /// Whether a function has `requires` or `ensures`.
    pub(in crate::typing) fn has_contract(&self, function: FunctionId) -> bool {
        self.contracts(function).flat_map(|own| &own.clauses).any(|own| !own.kind.is_secondary())
    }

    pub(in crate::typing) fn list_contract(&mut self, function: FunctionId) {
        let clauses = self.contracts(function).flat_map(|contract| &contract.clauses);
        let has_body = self.file.bodies.contains_key(&function);
        for clause in clauses.filter(|own| has_body || !own.kind.is_secondary()) {
            self.list_clause(function, clause);
        }
    }

    pub(super) fn list_clause(
        &mut self,
        function: FunctionId,
        &acsl::Clause { kind, span, .. }: &acsl::Clause,
    ) {
        self.program.functions[function].clauses.push(cfg::Clause { kind, span });
    }

    pub(in crate::typing) fn contract(
        &mut self,
        function: FunctionId,
        parameters: &[ObjectId],
        result: ObjectId,
        start: Instant,
    ) -> Result<Contract> {
        let (mut clauses, mut optional) = (Scoped::new(), Vec::new());
        for own in self.contracts(function) {
            // Where it is not the present, a parameter has the value that it started with.
            let scope = |state, is_later: bool| {
                let meaning = |&own: &ObjectId| {
                    let ty = self.program.symbols.objects[own].ty.clone();
                    Meaning::Place(Place::Object(own), ty, is_later.then_some(start))
                };
                let names = parameter_names(own.declarator).into_iter();
                let names = names.zip(parameters.iter().map(meaning)).collect();
                Scope { names, state, is_closed: true, ..Scope::open() }
            };
            clauses.extend(own.clauses.iter().map(|clause| match clause.kind {
                ClauseKind::Requires | ClauseKind::Cases => (clause, scope(None, false)),
                ClauseKind::Ensures => {
                    (clause, Scope { result: Some(result), ..scope(None, true) })
                }
                ClauseKind::Exits => (clause, scope(None, true)),
                _ => (clause, scope(Some(start), true)),
            }));
            let (now, then) = (scope(None, false), scope(Some(start), true));
            self.frame.behaviors.extend(own.behaviors.iter().map(|own| (own, then.clone())));
            for assumes in own.behaviors.iter().flat_map(|own| &own.assumes) {
                let conjuncts = self.conjuncts(assumes, &now)?.into_iter();
                optional.extend(conjuncts.filter_map(|own| own.grant));
            }
        }
        let has_body = self.file.bodies.contains_key(&function);
        Ok(Contract { optional, ..self.clauses(clauses, start, has_body)? })
    }

    /// Puts a statement under the contract that stands before its position, if one does.
    pub(in crate::typing) fn contracted(
        &mut self,
        (position, span): (usize, Span),
        out: &mut Vec<Statement>,
        statement: impl FnOnce(&mut Self, &mut Vec<Statement>) -> Result<()>,
    ) -> Result<()> {
        use ClauseKind::*;
        let written =
            [Requires, Ensures, Assigns, Cases].map(|kind| self.clauses_at(position, kind));
        if written.iter().all(Vec::is_empty) {
            return statement(self, out);
        }
        let (since, mut body) = (self.instant("Old"), Vec::new());
        let scoped = |clause: &'a acsl::Clause| {
            let state = (clause.kind == Assigns).then_some(since);
            (clause, Scope { state, labels: vec![("Old", Some(since))], ..Scope::open() })
        };
        let contract =
            self.clauses(written.concat().into_iter().map(scoped).collect(), since, true)?;
        statement(self, &mut body)?;
        out.push(Statement::Remember(since.id, span));
        out.push(Statement::Contracted(contract.into(), body, span));
        Ok(())
    }

    fn clauses(
        &mut self,
        mut clauses: Scoped<'a>,
        start: Instant,
        has_body: bool,
    ) -> Result<Contract> {
        let assigns: Vec<_> =
            clauses.extract_if(.., |own| own.0.kind == ClauseKind::Assigns).collect();
        let mut contract =
            Contract { assigns: self.assigns(&assigns, start)?, ..Contract::default() };
        let keeps_globals = !has_body && contract.assigns.is_empty();
        for (clause, scope) in clauses {
            let mut statics = std::mem::take(&mut self.frame.statics);
            match clause.kind {
                ClauseKind::Requires => {
                    contract.requires.push(self.clause(clause, &scope, None)?);
                    let objects = &self.program.symbols.objects;
                    let named = self.frame.statics.keys().filter(|own| !objects[**own].is_constant);
                    contract.globals.extend(named);
                }
                ClauseKind::Ensures => {
                    contract.ensures.push(self.clause(clause, &scope, Some(start))?);
                    if keeps_globals && !self.frame.statics.is_empty() {
                        let message = "a function without a body needs `assigns`, if its postcondition names a global";
                        return refuse(clause.span, message);
                    }
                }
                ClauseKind::Cases => {
                    let typed = self.clause(clause, &scope, None);
                    contract.cases.extend(self.unless_refused(clause, typed)?);
                }
                ClauseKind::Exits => {
                    let typed = self.clause(clause, &scope, Some(start));
                    contract.exits.extend(self.unless_refused(clause, typed)?);
                }
                kind => {
                    let typed = self.number_or_truth(&clause.formula, &scope);
                    let typed = self.unless_refused(clause, typed)?.map(|own| (clause.span, own));
                    match kind {
                        ClauseKind::Decreases => contract.decreases = typed,
                        _ => contract.terminates = typed,
                    }
                }
            }
            self.frame.statics.append(&mut statics);
        }
        Ok(contract)
    }
}
