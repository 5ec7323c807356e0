//! Contracts. Calls are inlined, so a contract is checked around each call and stands in for no
//! body. Only the entry's `requires` is assumed, and the `ensures` of a function without a body.

use lang_c::ast::Declarator;
use lang_c::span::Node;

use super::{Claim, Meaning, Scope};
use crate::acsl::{Clause, Contract, Kind, Moment};
use crate::cfg::ClauseKind;
use crate::ir::{FunctionId, ObjectId, Place};
use crate::lower::builtins::Builtin;
use crate::lower::call::CallSite;
use crate::lower::declarator::parameter_names;
use crate::lower::scope::Symbol;
use crate::lower::{Lowerer, Value, refuse};
use crate::{Diagnostic, Result, Span};

impl<'a> Lowerer<'a> {
    pub(in crate::lower) fn contracts(&self, name: &str) -> &'a [Contract<'a>] {
        self.specification.contracts.get(name).map_or(&[], Vec::as_slice)
    }

    /// The clauses of a kind, each with the function's parameters in scope.
    fn claims(
        &mut self,
        function: Option<FunctionId>,
        kind: ClauseKind,
        parameters: &[Meaning],
        result: Option<Value>,
    ) -> Vec<Claim<'a>> {
        let contracts = function.map_or(&[][..], |id| self.contracts(self.functions[id].name));
        let mut claims = Vec::new();
        for Contract { declarator, clauses } in contracts {
            for clause in clauses.iter().filter(|clause| clause.kind == kind) {
                self.list_clause(clause);
                let (names, result) = (named(declarator, parameters), result.clone());
                let scope = Scope { names, result, is_closed: true, ..Scope::open(clause.span) };
                claims.push(Claim::new(clause, scope));
            }
        }
        claims
    }

    fn own_claims(
        &mut self,
        kind: ClauseKind,
        parameters: &[ObjectId],
        result: Option<Value>,
    ) -> Vec<Claim<'a>> {
        let moment = if kind == ClauseKind::Ensures { Moment::Pre } else { Moment::Here };
        let parameters: Vec<_> =
            parameters.iter().map(|&id| Meaning::Parameter(id, moment)).collect();
        self.claims(self.frame.function, kind, &parameters, result)
    }

    /// Starts the specification of the current frame, whose parameters are set.
    pub(in crate::lower) fn begin_contract(&mut self, parameters: &[ObjectId]) -> Result<()> {
        if self.specification.contracts.is_empty() && self.specification.inner.is_empty() {
            return Ok(());
        }
        self.frame.context.pre = Some(self.open_epoch(Moment::Pre, self.frame.span));
        if !self.frame.is_entry() {
            return self.check_precondition(parameters);
        }
        for claim in self.own_claims(ClauseKind::Requires, parameters, None) {
            let name = &self.program.outline.function;
            self.assume_globally(format!("the precondition of `{name}`"));
            self.assume_claim(claim)?;
        }
        Ok(())
    }

    pub(in crate::lower) fn check_precondition(&mut self, parameters: &[ObjectId]) -> Result<()> {
        let claims = self.own_claims(ClauseKind::Requires, parameters, None);
        claims.into_iter().try_for_each(|claim| self.assert_claim(claim))
    }

    /// Whether the current frame is needed after its last call, which then cannot become a jump.
    /// The entry function's can: its contract is proved for all the calls that are allowed.
    pub(in crate::lower) fn must_return(&self) -> bool {
        let name = self.frame.function.map_or("", |id| self.functions[id].name);
        self.specification.looks_back
            || (!self.frame.is_entry() && !self.contracts(name).is_empty())
    }

    /// Checks the postcondition, once all returns have met.
    pub(in crate::lower) fn end_contract(&mut self, parameters: &[ObjectId]) -> Result<()> {
        let result = self.frame.result.map_or(Value::Void, |result| {
            self.contents(Place::Object(result), &self.program.objects[result].ty)
        });
        for claim in self.own_claims(ClauseKind::Ensures, parameters, Some(result)) {
            self.assert_claim(claim)?;
        }
        let pre = self.frame.context.pre.take();
        self.close_epoch(pre, self.frame.span);
        Ok(())
    }

    /// A call of a function of which only the contract is known.
    pub(in crate::lower) fn call_specified(&mut self, mut call: CallSite) -> Result<Value> {
        let (function, span) = (call.function, call.span);
        let signature = self.functions[function].signature.clone();
        let types = signature.parameters.iter().flatten().map(|parameter| &parameter.ty);
        for (argument, ty) in call.arguments.iter_mut().zip(types) {
            let converted = self.convert(argument.clone(), ty, span)?;
            *argument = self.snapshot(converted, span);
        }
        let parameters: Vec<_> = call.arguments.iter().cloned().map(Meaning::Value).collect();
        let epoch = self.open_epoch(Moment::Pre, span);
        let outer = self.frame.context.pre.replace(epoch);
        for claim in self.claims(Some(function), ClauseKind::Requires, &parameters, None) {
            self.assert_claim(claim)?;
        }
        let name = self.functions[function].name;
        self.assume_globally(format!("that `{name}`, which has no body, keeps its contract"));
        self.functions[function].has_warning = true;
        let result = self.call_external(call)?;
        for claim in
            self.claims(Some(function), ClauseKind::Ensures, &parameters, Some(result.clone()))
        {
            self.forbid_changing_globals(&claim)?;
            self.assume_claim(claim)?;
        }
        let epoch = std::mem::replace(&mut self.frame.context.pre, outer);
        self.close_epoch(epoch, span);
        Ok(result)
    }

    /// Such a function is taken to leave globals alone, which its contract might contradict.
    fn forbid_changing_globals(&self, claim: &Claim) -> Result<()> {
        let is_global = |name: &String| {
            claim.scope.names.iter().all(|(own, _)| own != name)
                && matches!(self.file.names.symbols.get(name.as_str()), Some(Symbol::Global(_)))
        };
        if claim.formula.any(&mut |kind| matches!(kind, Kind::Name(name) if is_global(name))) {
            let what =
                "a global in the postcondition of a function without a body is not supported";
            return refuse(claim.scope.span, what);
        }
        Ok(())
    }

    /// Warns of the clauses that lie in code which the entry function never calls.
    pub(in crate::lower) fn warn_of_unchecked_clauses(&mut self) {
        // The contract that `--annotate` gives to `assume` only says what it means anyway.
        let contracts = self.specification.contracts.iter();
        let of_assume = contracts.filter(|(name, _)| Builtin::named(name) == Some(Builtin::Assume));
        let clauses = of_assume.flat_map(|(_, contracts)| contracts).flat_map(|own| &own.clauses);
        let built_in: Vec<_> = clauses.map(|clause| clause.span).collect();
        let all = self.specification.clauses().filter(|clause| !built_in.contains(&clause.span));
        let outline = &mut self.program.outline;
        let is_unchecked = |clause: &&Clause| outline.clause_at(clause.span).is_none();
        let spans = all.filter(is_unchecked).map(|clause| clause.span);
        let spans: Vec<Span> = spans.filter(|span| span.file == Default::default()).collect();
        if let Some(&first) = spans.iter().min() {
            let what = match spans.len() {
                1 => "this clause is".into(),
                count => format!("{count} clauses, from this one on, are"),
            };
            let message =
                format!("{what} not checked: `{}` does not call the function", outline.function);
            let advice = "check a function by itself with `--entry NAME`";
            outline.warnings.push(Diagnostic::at(first, message).note(advice));
        }
    }
}

fn named<'a>(declarator: &'a Node<Declarator>, parameters: &[Meaning]) -> Vec<(&'a str, Meaning)> {
    parameter_names(declarator).into_iter().zip(parameters.iter().cloned()).collect()
}
