//! What becomes of a call: a copy of the callee, a result that is known, a jump, or a cut.

use frontend::cfg::{
    self, CheckKind, ClauseKind, EdgeId, Explanation, Loop, LoopKind, NodeId, Site,
};
use frontend::graph::{Call, Code, Op, Source};
use frontend::typed::{Atom, FunctionId, Naming, Object, ObjectId, Place, Storage, Term, Type};
use frontend::{Result, Span};

use super::{Frame, Inliner, Recursion};
use crate::passes::limits;

pub(super) const STACK: &str = "that recursion does not overflow the stack";

impl<'a> Inliner<'a> {
    pub(super) fn call(&mut self, call: &Call, edge: EdgeId, site: Site) -> Result<()> {
        let (function, own) = (call.function, self.calls.site(self.frame.function, edge));
        let arguments = call.arguments.iter().map(|argument| self.source(argument)).collect();
        let call = Call { function, arguments, result: self.object(call.result) };
        if self.is_known_by_contract(function) {
            return self.inline(&call, Recursion::default(), false, site);
        }
        let is_tail = own.is_some_and(|own| own.is_tail) && !self.frame.must_return;
        let is_self_contained = own.is_some_and(|own| own.is_self_contained);
        if self.call_procedure(&call, is_self_contained, site)? {
            return Ok(());
        }
        if let Some(start) = self.restarted_frame(function).filter(|_| is_tail) {
            self.take_for_granted(STACK);
            self.restart(start, &call.arguments, site);
            return Ok(());
        }
        let constant =
            |own: &Source| if let Source::Int(value, _) = own { value.constant() } else { None };
        let key =
            call.arguments.iter().map(constant).collect::<Option<_>>().map(|all| (function, all));
        let ty = self.result.symbols.objects[call.result].ty.number();
        if let Some(known) = key.as_ref().and_then(|key| self.results.get(key)) {
            if let Some((value, ty)) = known.clone().zip(ty) {
                self.add(
                    Op::Store(Place::Object(call.result), Source::Int(value, ty)),
                    site,
                    true.into(),
                );
            }
            return Ok(());
        }
        let recursion = Recursion { is_self_contained, ..self.recursion(function, key.is_some()) };
        if recursion.depth > self.options.recursion_depth {
            let why = Explanation::new(
                format!("`{}` calls itself", self.program.functions[function].name),
                [],
            );
            self.add(Op::Check(CheckKind::RecursionCut, false.into(), why), site, true.into());
            return Ok(());
        }
        let before = (self.forks, self.effects);
        self.inline(&call, recursion, is_tail, site)?;
        let result = self.value_of(call.result).cloned();
        let is_plain =
            result.is_some() || self.result.symbols.objects[call.result].ty == Type::Void;
        if is_plain && self.at.is_some() && before == (self.forks, self.effects) {
            self.results.extend(key.map(|key| (key, result)));
        }
        Ok(())
    }

    pub(super) fn frame_at(&self, position: usize) -> &Frame<'a> {
        self.callers.get(position).unwrap_or(&self.frame)
    }

    /// How a new call stands to the calls of the same function in progress.
    fn recursion(&self, function: FunctionId, is_constant: bool) -> Recursion {
        let active = self.active.get(&function).map_or(&[][..], Vec::as_slice);
        let outer = active.last().map(|&position| self.frame_at(position).recursion);
        let is_forced = outer.is_none_or(|outer| outer.forks == self.forks && !outer.is_loop)
            && active.len() < limits::FORCED_RECURSION;
        let is_unfolded = is_forced && is_constant && active.len() < limits::FORCED_TAIL_RECURSION;
        let is_loop = !is_unfolded && self.calls.is_tail_recursive(function);
        let becomes_loop = is_loop && outer.is_some_and(|outer| !outer.is_loop);
        let depth = outer.map_or(0, |outer| outer.depth) + u32::from(!is_forced && !becomes_loop);
        Recursion { depth, forks: self.forks, is_loop, ..Recursion::default() }
    }

    /// The head and the parameters of the frame that a tail call can start again, because only tail
    /// calls have been made since.
    fn restarted_frame(&self, function: FunctionId) -> Option<(NodeId, Vec<ObjectId>)> {
        let position = *self.active.get(&function)?.last()?;
        let can_restart =
            (position + 1..=self.callers.len()).all(|later| self.frame_at(later).is_tail);
        self.frame_at(position).restart.clone().filter(|_| can_restart)
    }

    pub(super) fn restart(
        &mut self,
        (head, parameters): (NodeId, Vec<ObjectId>),
        arguments: &[Source],
        site: Site,
    ) {
        let mut updates = Vec::new();
        for (parameter, argument) in parameters.into_iter().zip(arguments) {
            if *argument != self.contents(parameter) {
                updates.push((parameter, self.snapshot(argument.clone(), parameter, site)));
            }
        }
        for (parameter, value) in updates {
            self.emit(Op::Store(Place::Object(parameter), value), site);
        }
        self.jump(head, site);
    }

    fn contents(&self, object: ObjectId) -> Source {
        Source::contents(Place::Object(object), &self.result.symbols.objects[object].ty)
    }

    /// The same value, in a temporary that is like the object `like`.
    fn snapshot(&mut self, value: Source, like: ObjectId, site: Site) -> Source {
        if let Source::Int(Term::Const(_), _) = value {
            return value;
        }
        let Object { ty, storage, .. } = self.result.symbols.objects[like].clone();
        let copy = self.add_object(Object::new(Naming::Temporary, ty, storage, site.span));
        self.emit(Op::Store(Place::Object(copy), value), site);
        self.contents(copy)
    }

    pub(super) fn inline(
        &mut self,
        call: &Call,
        recursion: Recursion,
        is_tail: bool,
        site: Site,
    ) -> Result<()> {
        let (code, function) =
            (self.program.code(call.function)?, &self.program.functions[call.function]);
        let entry =
            cfg::Call { function: function.name.clone(), span: site.span, caller: site.call };
        let block = match self.result.symbols.objects[call.result].storage {
            Storage::Automatic(block) => Some(block),
            _ => None,
        };
        let is_assigns = |own: &cfg::Clause| own.kind == ClauseKind::Assigns;
        let has_more = !self.options.omits_secondary
            && (function.clauses.iter().any(is_assigns) || code.decreases.is_some());
        let frame = Frame {
            call: if code.is_library {
                site.call
            } else {
                Some(self.result.outline.calls.push(entry))
            },
            library_call: code.is_library.then_some(site.span),
            block,
            within: site.within,
            objects: [(code.result, call.result)].into_iter().collect(),
            recursion,
            is_tail,
            must_return: code.looks_back || code.has_contract || has_more,
            ..Frame::new(&code.graph)
        };
        self.run(call.function, frame, |this| {
            if recursion.is_procedure {
                return this.begin_procedure(code, call, function.span);
            }
            for (&parameter, argument) in code.parameters.iter().zip(&call.arguments) {
                this.bind(parameter, argument.clone());
            }
            this.walk(code.lengths)?;
            this.walk(code.precondition)
        })
    }

    /// A parameter that is never assigned stands for its argument if that is a constant, or a
    /// variable that the callee cannot change. So calls leave few copies.
    fn bind(&mut self, parameter: ObjectId, argument: Source) {
        let (parameter, objects) = (self.object(parameter), &self.result.symbols.objects);
        let is_frozen = |value: &Term| match value {
            Term::Const(_) => true,
            Term::Read(Atom::Load(Place::Object(own), _)) => {
                objects[*own].is_private() && objects[*own].is_named()
            }
            _ => false,
        };
        match argument {
            Source::Int(value, _) if objects[parameter].is_fixed() && is_frozen(&value) => {
                self.known.insert(parameter, Some(value));
            }
            _ => {
                let site =
                    self.site(Site { span: objects[parameter].span, call: None, within: None });
                self.emit(Op::Store(Place::Object(parameter), argument), site);
            }
        }
    }

    /// Copies a function in a new frame, in which `begin` sets the parameters.
    pub(super) fn run(
        &mut self,
        id: FunctionId,
        frame: Frame<'a>,
        begin: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (code, function) = (self.program.code(id)?, &self.program.functions[id]);
        if !self.active.contains_key(&id) {
            self.result.outline.clauses.extend(&function.clauses);
        }
        self.active.entry(id).or_default().push(self.callers.len() + 1);
        let span = frame.library_call.unwrap_or(function.span);
        self.within(Frame { function: Some(id), ..frame }, span, |this| {
            // A length such as that in `int m[][n]` is taken once, so it would go stale in a loop.
            let is_loop = this.frame.recursion.is_loop && !code.has_variable_lengths;
            for &parameter in code.parameters.iter().filter(|_| is_loop) {
                let parameter = this.object(parameter);
                this.result.symbols.objects[parameter].is_assigned = true;
            }
            begin(this)?;
            let (outer, site) = (this.frame.within, Site { span, call: None, within: None });
            let is_promised = this.frame.call.is_some() && this.is_known_by_contract(id);
            this.check_progress(id, code, is_promised);
            if is_promised {
                let site = this.site(site);
                this.promise(id, code, site)?;
            } else {
                if is_loop {
                    this.open_loop(code, site)?;
                }
                this.walk(code.body)?;
                this.frame.within = outer;
                this.walk(code.postcondition)?;
            }
            this.finish_exits(code, is_promised)?;
            this.end_allocations(span);
            if this.callers.len() == 1 && this.options.checks.contains(CheckKind::Leak) {
                let audit = Op::Audit(Some(this.object(code.result)));
                this.emit(audit, site);
            }
            Ok(())
        })?;
        self.active.entry(id).or_default().pop();
        Ok(())
    }

    /// Makes the start of the body the head of a loop, which the function's calls of itself jump to.
    pub(super) fn open_loop(&mut self, code: &Code, site: Site) -> Result<()> {
        let (site, scope, head) = (self.site(site), self.scope(code.scope), self.node());
        let Some(_) = self.at else { return Ok(()) };
        self.jump(head, site);
        self.at = Some(head);
        let kind = match self.frame.recursion.is_procedure {
            true => LoopKind::Procedure,
            false if code.is_library => LoopKind::Hidden,
            false => LoopKind::TailCall,
        };
        let id = self
            .add_loop(Loop { head: Some(head), kind, site, scope, given: Vec::new() }, code.block);
        let parameters = code.parameters.iter().map(|&parameter| self.object(parameter)).collect();
        (self.frame.restart, self.frame.within) = (Some((head, parameters)), Some(id));
        // The entry function's contract is proved for all the calls that are allowed.
        if self.frame.call.is_none() { self.walk(code.precondition) } else { Ok(()) }
    }

    /// Ends the lives of the blocks from `alloca`.
    fn end_allocations(&mut self, span: Span) {
        let objects = &self.result.symbols.objects;
        let is_block = |own: &&ObjectId| matches!(objects[**own].storage, Storage::Stack(_));
        let mut blocks: Vec<_> = self.frame.objects.values().filter(is_block).copied().collect();
        blocks.sort_unstable();
        let site = self.site(Site { span, call: None, within: None });
        blocks.into_iter().for_each(|block| self.emit(Op::End(block), site));
    }
}
