//! Inlining, and what becomes of recursion.
//!
//! A parameter that is never assigned stands for its argument if that is a constant or a private
//! variable, so calls leave few copies, and recursion on constants ends by itself. A tail call
//! becomes a jump. Any other recursion is summarised, or cut at the depth asked for.

use std::rc::Rc;

use lang_c::ast;
use rustc_hash::FxHashSet;

use super::call::CallSite;
use super::declarator::{Lengths, adjusted, declared_name, parameters_of, takes_no_more};
use super::facts::Facts;
use super::globals::Body;
use super::jumps::Jumps;
use super::scope::{Locals, Scope};
use super::{Expression, Lowerer, Point, Value, refuse, spec};
use crate::cfg::{BindingId, Call, CallId, CheckKind, InputKind, LoopKind, NodeId};
use crate::ir::{Atom, FunctionId, ObjectId, Op, Place, Source, Term, Type};
use crate::{Result, Span, limits};

/// One inlined call. The default stands for the file scope.
#[derive(Default)]
pub(super) struct Frame<'a> {
    pub function: Option<FunctionId>,
    pub facts: Rc<Facts<'a>>,
    pub call: Option<CallId>,
    /// The function's name in its definition.
    pub span: Span,
    /// Inside a library function, the user's call of it.
    pub library_call: Option<Span>,

    pub scopes: Vec<Scope<'a>>,
    pub locals: Locals,
    pub binding: Option<BindingId>,
    pub jumps: Jumps<'a>,
    pub context: spec::Context,
    /// The blocks from `alloca`.
    pub allocations: Vec<ObjectId>,
    /// Whether a pointer could point into this frame, which a tail call must then leave intact.
    pub has_shared_locals: bool,

    /// Where the result goes, the point after all `return`s, and what they return.
    pub result: Option<ObjectId>,
    exit: Point,
    pub returned: Vec<Option<i128>>,

    recursion: Recursion,
    /// Whether the caller only returns the result.
    is_tail: bool,
    /// The head of the loop that tail calls form, and the parameters that they set.
    restart: Option<(NodeId, Vec<ObjectId>)>,
}

impl Frame<'_> {
    pub(super) fn is_entry(&self) -> bool {
        self.call.is_none() && self.library_call.is_none()
    }
}

#[derive(Clone, Copy, Default)]
struct Recursion {
    /// How many of the calls of this function in progress count against the depth asked for.
    depth: u32,
    /// How many branches the graph had when the call began.
    forks: usize,
    /// Whether tail calls are to become a loop.
    is_loop: bool,
}

impl<'a> Lowerer<'a> {
    pub(super) fn call_defined(&mut self, call: CallSite, body: &Body<'a>) -> Result<Value> {
        let CallSite { function, span, .. } = call;
        let returns = self.functions[function].signature.returns.clone();
        if let Some(frame) = self.restarted_frame(&call) {
            self.restart(frame, &call)?;
        }
        let is_own = self.frame.function == Some(function) && self.frame.restart.is_some();
        if is_own
            && self.at.is_some()
            && !self.frame.has_shared_locals
            && self.is_summarised(function)
        {
            return self.summarise(call, &returns);
        }
        let constants: Option<Vec<_>> = call.arguments.iter().map(Value::constant).collect();
        let recursion = self.recursion(function, constants.is_some());
        let known = constants.as_ref().and_then(|key| self.functions[function].results.get(key));
        match (known, returns.integer()) {
            (Some(Some(result)), Some(ty)) => return Ok(Value::Int(Term::Const(*result), ty)),
            (Some(_), _) => return Ok(Value::Void),
            (None, _) => {}
        }
        if recursion.depth > self.options.recursion_depth {
            let name = self.functions[function].name;
            self.gap(CheckKind::RecursionCut, format!("`{name}` calls itself"), span);
        }
        if self.at.is_none() {
            return Ok(self.placeholder(&returns, span));
        }

        let before = (self.forks, self.effects);
        let result = self.inline(call, body, recursion, &returns)?;
        let is_plain = result.constant().is_some() || matches!(result, Value::Void);
        if let Some(key) = constants
            && is_plain
            && self.at.is_some()
            && before == (self.forks, self.effects)
        {
            self.functions[function].results.insert(key, result.constant());
        }
        Ok(result)
    }

    fn frame_at(&self, position: usize) -> &Frame<'a> {
        self.callers.get(position).unwrap_or(&self.frame)
    }

    /// How a new call stands to the calls of the same function in progress.
    fn recursion(&self, function: FunctionId, is_constant: bool) -> Recursion {
        let active = &self.functions[function].active;
        let outer = active.last().map(|&position| self.frame_at(position).recursion);
        let is_forced = outer.is_none_or(|outer| outer.forks == self.forks && !outer.is_loop)
            && active.len() < limits::FORCED_RECURSION;
        let is_unfolded = is_forced && is_constant && active.len() < limits::FORCED_TAIL_RECURSION;
        let is_loop = !is_unfolded && self.loops(function);
        let becomes_loop = is_loop && outer.is_some_and(|outer| !outer.is_loop);
        let depth = outer.map_or(0, |outer| outer.depth) + u32::from(!is_forced && !becomes_loop);
        Recursion { depth, forks: self.forks, is_loop }
    }

    /// Whether a function's body needs a head that its own calls can jump to.
    fn loops(&self, function: FunctionId) -> bool {
        self.is_tail_recursive(function) || self.is_summarised(function)
    }

    /// Whether some chain of tail calls leads from a function back to it.
    fn is_tail_recursive(&self, function: FunctionId) -> bool {
        let start = self.functions[function].name;
        let reached = self.reached_by(start, |facts| facts.tail_calls.values().copied().collect());
        reached.iter().any(|facts| facts.tail_calls.values().any(|&callee| callee == start))
    }

    /// The facts of a function, and of all that it leads to through `callees`.
    pub(super) fn reached_by(
        &self,
        start: &'a str,
        callees: impl Fn(&Facts<'a>) -> Vec<&'a str>,
    ) -> Vec<&Facts<'a>> {
        let (mut pending, mut seen) = (vec![start], FxHashSet::from_iter([start]));
        let mut found = Vec::new();
        while let Some(name) = pending.pop() {
            let Some(body) = self.file.bodies.get(name) else { continue };
            pending.extend(callees(&body.facts).into_iter().filter(|&callee| seen.insert(callee)));
            found.push(&*body.facts);
        }
        found
    }

    /// Whether the current frame is done with once a call is made.
    fn is_tail_call(&self, call: &CallSite) -> bool {
        let returns = |function: FunctionId| &self.functions[function].signature.returns;
        call.is_last
            && !self.frame.has_shared_locals
            && !self.must_return()
            && self.frame.function.is_some_and(|caller| returns(caller) == returns(call.function))
    }

    /// The frame that a call can start again, because only tail calls have been made since.
    fn restarted_frame(&self, call: &CallSite) -> Option<usize> {
        let position = *self.functions[call.function].active.last()?;
        let can_restart = self.frame_at(position).restart.is_some()
            && self.is_tail_call(call)
            && (position + 1..=self.callers.len()).all(|later| self.frame_at(later).is_tail);
        can_restart.then_some(position)
    }

    pub(super) fn restart(&mut self, frame: usize, call: &CallSite) -> Result<()> {
        let Some((head, parameters)) = self.frame_at(frame).restart.clone() else { return Ok(()) };
        if call.arguments.len() < parameters.len() {
            return self.wrong_count(call, parameters.len());
        }
        let mut updates = Vec::new();
        for (parameter, argument) in parameters.into_iter().zip(&call.arguments) {
            let ty = self.program.objects[parameter].ty.clone();
            let value = self.convert(argument.clone(), &ty, call.span)?;
            if !value.is_contents_of(parameter) {
                updates.push((parameter, self.snapshot(value, call.span)));
            }
        }
        for (parameter, value) in updates {
            self.store(Place::Object(parameter), value, call.span);
        }
        self.assume_globally("that recursion does not overflow the stack".into());
        self.jump(head, call.span);
        Ok(())
    }

    fn inline(
        &mut self,
        call: CallSite,
        body: &Body<'a>,
        recursion: Recursion,
        returns: &Type,
    ) -> Result<Value> {
        let result = self.temporary(returns.clone(), call.span);
        let is_tail = self.is_tail_call(&call);
        self.enter(call.function, body, Some(call.span));
        (self.frame.result, self.frame.recursion) = (Some(result), recursion);
        self.frame.is_tail = is_tail;
        let parameters = self.bind_parameters(&call, body.definition)?;
        let frame = self.run_body(body.definition, parameters)?;
        Ok(match (frame.returned.as_slice(), returns.integer()) {
            ([Some(first), rest @ ..], Some(ty)) if rest.iter().all(|r| *r == Some(*first)) => {
                Value::Int(Term::Const(*first), ty)
            }
            _ => self.contents(Place::Object(result), returns),
        })
    }

    /// Starts a frame, for a call or else for the entry function.
    pub(super) fn enter(&mut self, function: FunctionId, body: &Body<'a>, call: Option<Span>) {
        let library_call = call.filter(|_| body.is_library);
        let caller = self.frame.call;
        let name = self.functions[function].name;
        let call = match call.filter(|_| !body.is_library) {
            Some(span) => {
                Some(self.program.outline.calls.push(Call { function: name.into(), span, caller }))
            }
            None => caller,
        };
        let (function, facts) = (Some(function), body.facts.clone());
        let frame = Frame { function, facts, call, library_call, ..Frame::default() };
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        if let Some(name) = declared_name(&body.definition.declarator) {
            self.frame.span = self.span(name);
        }
        function.into_iter().for_each(|id| self.functions[id].active.push(self.callers.len()));
        self.open_scope();
    }

    fn bind_parameters(
        &mut self,
        call: &CallSite,
        definition: &'a ast::FunctionDefinition,
    ) -> Result<Vec<ObjectId>> {
        let parameters = parameters_of(definition);
        let has_extra = call.arguments.len() > parameters.len() && takes_no_more(definition);
        if call.arguments.len() < parameters.len() || has_extra {
            return self.wrong_count(call, parameters.len());
        }
        let mut objects = Vec::new();
        for (syntax, argument) in parameters.iter().zip(&call.arguments) {
            let declared = self.parameter(syntax, Lengths::OfParameter)?;
            let (name, ty) = (declared.name.unwrap_or_default(), adjusted(declared.ty));
            let value = self.convert(argument.clone(), &ty, call.span)?;
            let object = self.variable(name, ty, declared.span);
            self.variables[object].is_fixed &= !self.frame.recursion.is_loop;
            match value {
                Value::Int(term, _) if self.variables[object].is_fixed && self.is_frozen(&term) => {
                    self.variables[object].value = Some(term);
                }
                _ => self.store(Place::Object(object), value, declared.span),
            }
            self.show(name, object);
            objects.push(object);
        }
        Ok(objects)
    }

    /// Whether an argument is a constant, or a variable that the callee cannot change.
    fn is_frozen(&self, argument: &Term) -> bool {
        match argument {
            Term::Const(_) => true,
            Term::Read(Atom::Load(Place::Object(object), _)) => {
                self.program.objects[*object].is_private && self.program.objects[*object].is_named()
            }
            _ => false,
        }
    }

    /// Lowers the body of the current frame's function, and ends the frame.
    pub(super) fn run_body(
        &mut self,
        definition: &'a ast::FunctionDefinition,
        parameters: Vec<ObjectId>,
    ) -> Result<Frame<'a>> {
        let (span, within) = (self.frame.span, self.within);
        self.begin_contract(&parameters)?;
        // A length such as that in `int m[][n]` is taken once, so it would go stale in a loop.
        let is_plain = |object: &ObjectId| !self.program.objects[*object].ty.has_variable_length();
        if self.frame.recursion.is_loop && parameters.iter().all(is_plain) {
            let (head, id) = self.loop_head(LoopKind::TailCall, span);
            (self.frame.restart, self.within) =
                (head.map(|head| (head, parameters.clone())), Some(id));
            if self.frame.is_entry() {
                self.check_precondition(&parameters)?;
            }
        }
        if let ast::Statement::Compound(items) = &definition.statement.node {
            self.block_items(items, &definition.statement)?;
        }
        self.return_statement(None, span)?;
        self.land_gotos()?;
        self.close_scope(span);
        (self.at, self.within) = (self.frame.exit, within);
        self.end_contract(&parameters)?;
        for object in std::mem::take(&mut self.frame.allocations) {
            self.emit(Op::End(object), span);
        }
        self.frame.function.into_iter().for_each(|id| _ = self.functions[id].active.pop());
        let caller = self.callers.pop().unwrap_or_default();
        Ok(std::mem::replace(&mut self.frame, caller))
    }

    pub(super) fn return_statement(
        &mut self,
        expression: Option<&'a Expression>,
        span: Span,
    ) -> Result<()> {
        if self.frame.function.is_none() {
            return refuse(span, "`return` is outside any function");
        }
        let value = expression.map(|expression| self.value(expression)).transpose()?;
        // The end of the entry function is the end of the run, so nothing is left to do.
        let Some(result) = self.frame.result else {
            self.at = None;
            return Ok(());
        };
        let ty = self.program.objects[result].ty.clone();
        let value = value.map(|value| self.convert(value, &ty, span)).transpose()?;
        if self.at.is_some() {
            self.frame.returned.push(value.as_ref().and_then(Value::constant));
        }
        match value {
            Some(value) => self.store(Place::Object(result), value, span),
            None if ty == Type::Void => {}
            None if self.frame.is_entry() && self.program.outline.function == "main" => {
                self.emit(Op::Store(Place::Object(result), Source::Zero), span);
            }
            None => self.make_arbitrary(result, InputKind::Uninitialised, span),
        }
        self.leave(None, span);
        let from = self.at.take();
        self.frame.exit = self.join(self.frame.exit, from, span);
        Ok(())
    }

    /// Lets the entry function's tail calls be a loop.
    pub(super) fn allow_entry_loop(&mut self, function: FunctionId) -> bool {
        self.frame.recursion.is_loop = self.loops(function);
        self.frame.recursion.is_loop
    }
}
