//! The regions of a function's graph: its contract and its body.

use super::Lowerer;
use crate::Result;
use crate::cfg::InputKind;
use crate::graph::{Action, Code, Graph, Keeper, Op, Region, Source};
use crate::typed::{BlockId, Contract, Definition, FunctionId, Place, Statement, Type};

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
        let function = &self.program.functions[id];
        let span = function.span;
        let with_axioms = |this: &mut Self| {
            definition.assumptions.iter().for_each(|own| this.take_for_granted(own, span));
        };
        let lengths = self.region(|this| {
            with_axioms(this);
            parameters.iter().try_for_each(|formal| this.statements(&formal.lengths))?;
            this.emit(Op::Remember(definition.start), span);
            Ok(())
        })?;
        let precondition = self.sure_region(|this| this.assert_clauses(requires, Action::Do));
        let promise = self.sure_region(|this| this.promise(id, definition));
        let promised_exit = self.sure_region(|this| this.assume_clauses(&contract.exits));
        let body = match statements {
            Some(statements) => self.region(|this| this.body(id, definition, statements))?,
            None => promise,
        };
        let postcondition = self.sure_region(|this| {
            if statements.is_some() {
                this.assert_clauses(ensures, Action::Do);
                this.keep(&contract.assigns, Keeper::Function);
            }
        });
        let exit = self.sure_region(|this| this.assert_clauses(&contract.exits, Action::Secondary));
        let [caller, any_caller] = [Self::caller, Self::any_caller].map(|stand_in| {
            self.region(|this| {
                with_axioms(this);
                stand_in(this, id, definition)
            })
        });
        let has_contract = !(requires.is_empty() && ensures.is_empty());
        let lists_writes =
            contract.assigns.first().is_some_and(|own| own.applies.constant() == Some(1));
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
            exit,
            promise,
            promised_exit,
            caller,
            any_caller,
            decreases: contract.decreases.clone(),
            terminates: contract.terminates.clone(),
            has_contract,
            is_specified: has_contract || lists_writes,
            lists_writes,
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
}
