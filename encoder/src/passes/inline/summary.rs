//! Recursion without a bound: the function stays a procedure, which a summary will stand for. So
//! may a function whose copies would be too many.
//!
//! Its body is copied once, for the outermost call. Every call of it forks. One way sets the
//! parameters and goes to the head of the body, which ends without coming back. The other goes on
//! as the caller does after the return, with the effects of the call left open. Inputs of the kind
//! [`InputKind::Call`] mark these places, so that the translation can tie the two ways together.

use frontend::Result;
use frontend::cfg::{CallId, CheckKind, Crossing, InputKind, NodeId, Site};
use frontend::graph::{Action, Call, Code, Op, Source};
use frontend::typed::{FunctionId, Naming, Object, ObjectId, Place};
use frontend::{Id, Span};

use super::call::STACK;
use super::{Inliner, Recursion};
use crate::passes::limits;
use crate::procedure::RESULT;

/// What a later call needs to know of a procedure.
#[derive(Clone)]
pub(super) struct Procedure {
    id: CallId,
    head: NodeId,
    parameters: Vec<ObjectId>,
    result: ObjectId,
}

impl Inliner<'_> {
    /// Makes the call as one of a procedure if it can be one, and says whether it did.
    pub(super) fn call_procedure(
        &mut self,
        call: &Call,
        is_self_contained: bool,
        site: Site,
    ) -> Result<bool> {
        let procedure = match self.procedure_frame(call.function) {
            Some(position) => {
                // All calls in progress have the same objects, so none may get at those of another.
                let mut between = position + 1..=self.callers.len();
                if !is_self_contained
                    || !between.all(|at| self.frame_at(at).recursion.is_self_contained)
                {
                    return Ok(false);
                }
                self.take_for_granted(STACK);
                self.procedures.get(&call.function)
            }
            None if !self.is_procedure(call.function) => return Ok(false),
            None => self.procedures.get(&call.function).filter(|_| self.is_shared(call.function)),
        };
        match procedure.cloned() {
            Some(Procedure { id, head, parameters, result }) => {
                self.fork(id, result, call, site, |this| {
                    this.restart((head, parameters), &call.arguments, site);
                    Ok(())
                })?
            }
            None => self.copy_procedure(call, is_self_contained, site)?,
        }
        Ok(true)
    }

    /// Whether one copy of a function serves all its calls.
    fn is_shared(&self, function: FunctionId) -> bool {
        self.options.shares_functions && self.calls.is_repeated(function, limits::SHARED_STEPS)
    }

    fn procedure_frame(&self, function: FunctionId) -> Option<usize> {
        let mut positions = self.active.get(&function)?.iter().copied();
        positions.find(|&position| self.frame_at(position).recursion.is_procedure)
    }

    /// Whether a function has recursion that no procedure around it takes care of, nor a loop,
    /// or is shared.
    fn is_procedure(&self, function: FunctionId) -> bool {
        let is_plain = |code: &Code| !code.is_library && !code.has_variable_lengths;
        // The count of the blocks that are not freed would be local to each call.
        let counts_blocks =
            |action: &Action| matches!(action, Action::Do(Op::Allocate { .. } | Op::Audit(_)));
        self.options.summarises_recursion
            && !self.checks_progress
            && !(self.options.checks.contains(CheckKind::Leak)
                && self.calls.may(function, counts_blocks))
            && self.program.code(function).is_ok_and(is_plain)
            && (self.is_shared(function)
                || self.calls.recurses(function, &|other| self.procedure_frame(other).is_none()))
            && self.calls.keeps_its_storage(function)
    }

    fn copy_procedure(&mut self, call: &Call, is_self_contained: bool, site: Site) -> Result<()> {
        self.result.outline.is_summarised = true;
        let procedure = CallId::at(self.result.outline.calls.len());
        let like = self.result.symbols.objects[call.result].clone();
        let name = Naming::Source(RESULT.into());
        let result = self.add_object(Object { name, is_assigned: true, ..like });
        // Each call in turn leaves its result there, as it would in a global.
        self.result.owners[result] = None;
        self.fork(procedure, result, call, site, |this| {
            let call = Call { function: call.function, arguments: call.arguments.clone(), result };
            let recursion =
                Recursion { is_procedure: true, is_self_contained, ..Recursion::default() };
            this.inline(&call, recursion, false, site)?;
            let marker = this.mark(procedure, Crossing::Exit, result, site);
            this.result.owners[marker] = Some(procedure);
            Ok(())
        })
    }

    /// Sets the parameters of the current frame, and makes the head that later calls go to.
    pub(super) fn begin_procedure(&mut self, code: &Code, call: &Call, span: Span) -> Result<()> {
        let site = Site { span, call: None, within: None };
        for (&parameter, argument) in code.parameters.iter().zip(&call.arguments) {
            let (parameter, site) = (self.object(parameter), self.site(site));
            self.result.symbols.objects[parameter].is_assigned = true;
            self.emit(Op::Store(Place::Object(parameter), argument.clone()), site);
        }
        self.open_loop(code, site)?;
        if let (Some(id), Some((head, parameters))) = (self.frame.call, self.frame.restart.take()) {
            self.procedures
                .insert(call.function, Procedure { id, head, parameters, result: call.result });
        }
        self.walk(code.lengths)?;
        self.walk(code.precondition)
    }

    /// The two ways of a call. `enter` adds the first, and the procedure returns in `result`.
    fn fork(
        &mut self,
        procedure: CallId,
        result: ObjectId,
        call: &Call,
        site: Site,
        enter: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let marker = self.mark(procedure, Crossing::Entry, result, site);
        self.branch_off(marker, site, enter)?;
        self.mark(procedure, Crossing::Result, result, site);
        let value = match self.options.checks.contains(CheckKind::Uninitialised) {
            // A copy passes on that there is no value.
            true => Source::Copy(Place::Object(result)),
            false => {
                Source::contents(Place::Object(result), &self.result.symbols.objects[result].ty)
            }
        };
        self.add(Op::Store(Place::Object(call.result), value), site, true.into());
        Ok(())
    }

    /// Gives an input to a new temporary, which lives as long as the object `like`.
    fn mark(&mut self, procedure: CallId, at: Crossing, like: ObjectId, site: Site) -> ObjectId {
        let storage = self.result.symbols.objects[like].storage;
        self.choice(InputKind::Call(procedure, at), storage, site)
    }
}
