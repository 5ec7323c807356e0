//! The regions of a function's graph: its contract and its body.

use super::Lowerer;
use crate::cfg::{CheckKind, InputKind};
use crate::graph::{Action, Code, Graph, Keeper, Op, Region, Source};
use crate::typed::{
    Assigns, Atom, BlockId, Clause, Conjunct, Contract, Definition, FunctionId, Place, Statement,
    Type,
};
use crate::{Diagnostic, Error, Result, Span};

impl Lowerer<'_> {
    fn begin(&mut self, block: BlockId, definition: Option<&Definition>) {
        (self.graph, self.returns, self.labels) = Default::default();
        (self.guard, self.block, self.within) = (true.into(), block, None);
        self.result = definition.map(|own| own.result);
        self.is_library = definition.is_some_and(|own| own.is_library);
    }

    /// The graph that gives a static variable its first value.
    pub(super) fn initialiser(
        &mut self,
        statements: &[Statement],
        block: BlockId,
    ) -> Result<(Graph, Region)> {
        self.begin(block, None);
        let region = self.region(|this| this.statements(statements))?;
        Ok((std::mem::take(&mut self.graph), region))
    }

    pub(super) fn function(&mut self, id: FunctionId, definition: &Definition) -> Result<Code> {
        let Definition { parameters, contract, statements, .. } = definition;
        let Contract { requires, ensures, .. } = contract;
        self.begin(definition.block, Some(definition));
        let lengths = self.region(|this| {
            parameters.iter().try_for_each(|formal| this.statements(&formal.lengths))?;
            this.emit(Op::Remember(definition.start), this.program.functions[id].span);
            Ok(())
        })?;
        let precondition = self.region(|this| {
            this.assert_clauses(requires, Action::Do);
            Ok(())
        })?;
        let body = self.region(|this| match statements {
            Some(statements) => this.body(id, definition, statements),
            None => this.specified_body(id, definition),
        })?;
        let postcondition = self.region(|this| {
            if statements.is_some() {
                this.assert_clauses(ensures, Action::Do);
                this.keep(&contract.assigns, Keeper::Function);
            }
            Ok(())
        })?;
        let caller = self.region(|this| this.caller(id, definition));
        let varies =
            |own: &Statement| !matches!(own, Statement::Length { value, .. } if value.is_pure);
        let has_variable_lengths = parameters.iter().any(|formal| {
            self.symbols.objects[formal.object].ty.has_variable_length()
                || formal.lengths.iter().any(varies)
        });
        let errno = self.program.errno.map(|errno| (errno, true));
        Ok(Code {
            graph: std::mem::take(&mut self.graph),
            parameters: parameters.iter().map(|formal| formal.object).collect(),
            result: definition.result,
            block: definition.block,
            scope: definition.scope,
            lengths,
            precondition,
            body,
            postcondition,
            caller,
            has_contract: !(requires.is_empty() && ensures.is_empty()),
            looks_back: definition.looks_back,
            is_library: definition.is_library,
            has_variable_lengths,
            required: definition.contract.globals.iter().copied().collect(),
            statics: definition.statics.clone().into_iter().chain(errno).collect(),
        })
    }

    fn body(
        &mut self,
        id: FunctionId,
        definition: &Definition,
        statements: &[Statement],
    ) -> Result<()> {
        let function = &self.program.functions[id];
        self.assert_clauses(&definition.contract.cases, Action::Secondary);
        self.begin_lives(definition.block);
        self.statements(statements)?;
        let result = match function.name.as_str() {
            "main" => Source::Zero,
            _ => Source::Arbitrary(InputKind::Uninitialised),
        };
        if function.signature.returns != Type::Void {
            self.emit(Op::Store(Place::Object(definition.result), result), function.span);
        }
        self.end_lives(definition.block, function.span);
        let returns = std::mem::take(&mut self.returns);
        self.admit(returns, function.span);
        Ok(())
    }

    /// What a function does of which only the contract is known.
    fn specified_body(&mut self, id: FunctionId, definition: &Definition) -> Result<()> {
        let function = &self.program.functions[id];
        let (name, span) = (&function.name, function.span);
        self.take_for_granted(
            format!("that `{name}`, which has no body, keeps its contract"),
            span,
        );
        let Contract { assigns, ensures, .. } = &definition.contract;
        // What holds of all calls says what is written. The behaviors may then take some of it back.
        let written = assigns.first().filter(|own| own.applies.constant() == Some(1));
        let arguments = definition.parameters.iter().map(|formal| self.contents(formal.object));
        let (result, _) =
            self.unknown_effects(id, arguments.filter(|_| written.is_none()).collect(), span);
        let forgotten = assigns.iter().take(if written.is_some() { 1 } else { assigns.len() });
        for locations in forgotten.flat_map(|own| &own.listed) {
            let kind = InputKind::ExternalWrite { function: name.clone() };
            self.emit(Op::Forget(locations.clone(), kind), span);
        }
        let is_exact = matches!(&assigns[..], [only] if written.is_some() && only.listed.iter().all(|own| own.ranges.is_empty()));
        for own in assigns.iter().filter(|_| !is_exact) {
            self.emit(Op::Keep(own.clone(), Keeper::Promise), own.span);
        }
        self.store(Place::Object(definition.result), result, span);
        for clause in ensures.iter().filter(|own| own.is_assumed) {
            clause.conjuncts.iter().try_for_each(|conjunct| self.assume(conjunct, clause.span))?;
        }
        Ok(())
    }

    /// `rank` says whether a verdict can do without them.
    pub(super) fn assert_clauses(&mut self, clauses: &[Clause], rank: fn(Op) -> Action) {
        for Clause { span, conjuncts, .. } in clauses {
            for Conjunct { formula, explanation, .. } in conjuncts {
                self.act(rank(Op::Inspect(formula.clone())), *span);
                self.act(
                    rank(Op::Check(CheckKind::Assert, formula.clone(), explanation.clone())),
                    *span,
                );
            }
        }
    }

    pub(super) fn keep(&mut self, clauses: &[Assigns], keeper: Keeper) {
        clauses
            .iter()
            .for_each(|own| self.act(Action::Secondary(Op::Keep(own.clone(), keeper)), own.span));
    }

    pub(super) fn assume(&mut self, conjunct: &Conjunct, span: Span) -> Result<()> {
        // No assumption can make memory valid that is not.
        let mut is_about_validity = false;
        conjunct
            .formula
            .for_each_read(&mut |atom| is_about_validity |= matches!(atom, Atom::Valid { .. }));
        if is_about_validity {
            let note = "a precondition can describe a parameter, as in `\\valid(a + (0 .. n-1))`";
            return Err(Error::Refused(Diagnostic::at(span, "this cannot be assumed").note(note)));
        }
        self.emit(Op::Inspect(conjunct.formula.clone()), span);
        self.emit(Op::Assume(conjunct.formula.clone()), span);
        Ok(())
    }
}
