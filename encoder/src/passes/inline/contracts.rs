//! Calls that are known by their contracts, and the clauses about how calls end.

use std::collections::BTreeMap;

use frontend::Result;
use frontend::cfg::{CallId, CheckKind, CompareOp, Demand, Explanation, InputKind, Site};
use frontend::graph::{Action, Code, Op, Reach};
use frontend::typed::{FunctionId, Place, Pointer, Storage, Term, Type};

use super::Inliner;
use crate::passes::Calls;

impl Inliner<'_> {
    /// No clause can say that memory is freed, kept or initialised, so a function is inlined where that
    /// matters.
    pub(super) fn is_known_by_contract(&self, function: FunctionId) -> bool {
        let frees = |action: &Action| matches!(action, Action::Do(Op::Free(_) | Op::Resize(..)));
        let needs_body = [CheckKind::Leak, CheckKind::Uninitialised]
            .map(|own| self.options.checks.contains(own));
        self.options.calls == Calls::ByContract
            && !(needs_body.contains(&true) && self.program.functions[function].is_users)
            && self.program.code(function).is_ok_and(|code| code.is_specified)
            && !self.calls.may(function, frees)
    }

    /// Stands for the body of the function whose frame this is.
    pub(super) fn promise(&mut self, id: FunctionId, code: &Code, site: Site) -> Result<()> {
        let name = &self.program.functions[id].name;
        let kind = InputKind::ExternalWrite { function: name.clone() };
        if self.program.functions[id].is_users {
            self.result.outline.promises.extend(self.frame.call);
            if !code.lists_writes {
                self.forget_all(id, code, &kind, site);
            }
        }
        if self.calls.may(id, |action| matches!(action, Action::Exit)) {
            let storage = Storage::Automatic(self.block(code.block));
            let exits = self.choice(kind, storage, site);
            self.branch_off(exits, site, |this| {
                this.walk(code.promised_exit).map(|()| this.exit(site))
            })?;
        }
        self.walk(code.promise)
    }

    /// Forgets all that a function without an `assigns` clause could write.
    fn forget_all(&mut self, id: FunctionId, code: &Code, kind: &InputKind, site: Site) {
        let writes_memory = self.calls.may(id, |action| match action {
            Action::Do(Op::Store(place, _)) => place.object().is_none(),
            Action::Do(Op::Clobber { .. } | Op::Forget(..)) => true,
            Action::Do(Op::SetBytes { .. } | Op::MoveBytes { .. }) => true,
            _ => false,
        });
        let mut statics = BTreeMap::<_, bool>::new();
        for (&object, may_write) in self.calls.code_below(id).flat_map(|own| &own.statics) {
            *statics.entry(object).or_default() |= may_write;
        }
        let mut written = Vec::new();
        for (object, may_write) in statics.into_iter().filter(|own| own.1 || writes_memory) {
            let reach = if may_write { Reach::Object } else { Reach::Beyond };
            written.push((Place::Object(self.object(object)).address(), reach));
        }
        for &parameter in code.parameters.iter().filter(|_| writes_memory) {
            let place = Place::Object(self.object(parameter));
            match self.program.symbols.objects[parameter].ty {
                Type::Pointer(_) => written.insert(0, (Pointer::Load(place), Reach::Object)),
                Type::Record(_) => written.insert(0, (place.address(), Reach::Beyond)),
                _ => {}
            }
        }
        for (pointer, reach) in written {
            self.add(Op::Clobber { pointer, reach, kind: kind.clone() }, site, true.into());
        }
    }

    /// Ends the run with `exit`, which each call in progress may have a clause about.
    pub(super) fn exit(&mut self, site: Site) {
        if let Some(at) = self.at.take() {
            self.frame.exits.push((at, site));
        }
    }

    /// Checks the `exits` clauses of the current call, and passes its exits on to its caller.
    pub(super) fn finish_exits(&mut self, code: &Code, is_promised: bool) -> Result<()> {
        let exits = std::mem::take(&mut self.frame.exits);
        let Some(&(_, site)) = exits.first() else { return Ok(()) };
        let (at, joint) = (self.at, self.node());
        for (from, site) in exits {
            self.edge(from, joint, Op::Skip, site, true.into());
        }
        self.at = Some(joint);
        if !is_promised {
            self.walk(code.exit)?;
        }
        if let (Some(at), Some(caller)) = (self.at, self.callers.last_mut()) {
            caller.exits.push((at, site));
        }
        self.at = at;
        Ok(())
    }

    /// At the start of a call: notes whether it must end, and checks its `decreases` clause.
    pub(super) fn check_progress(&mut self, id: FunctionId, code: &Code, is_promised: bool) {
        let call = self.frame.call;
        if self.callers.len() == 1 && self.options.checks.contains(CheckKind::Termination) {
            let clause = self.program.functions[id].span;
            self.result.outline.demands.push(Demand { call, clause, is_certain: true });
        }
        if self.options.omits_secondary {
            return;
        }
        let asked = code.terminates.as_ref().filter(|own| own.1.constant() != Some(0));
        let is_certain = asked.is_some_and(|own| own.1.constant().is_some());
        let inherited =
            || self.calls.demand_above(id).filter(|_| call.is_none() && self.options.is_modular);
        if let Some(clause) = asked.map(|own| own.0).or_else(inherited).filter(|_| !is_promised) {
            self.result.outline.demands.push(Demand { call, clause, is_certain });
        }
        self.frame.measure = code.decreases.as_ref().map(|own| self.term(&own.1));
        let caller = self
            .callers
            .iter()
            .rev()
            .find(|own| own.function.is_some_and(|own| self.calls.leads_to(id, own)));
        let before = caller.and_then(|own| own.measure.clone());
        let is_recursive = caller.is_some();
        if let (Some((span, _)), Some(before), Some(now)) =
            (&code.decreases, before, self.frame.measure.clone())
        {
            let site = self.site(Site { span: *span, call: None, within: None });
            let is_natural = before.clone().compare(CompareOp::Ge, Term::Const(0));
            let why = Explanation::new("it is {} in the caller, and so below 0", [before.clone()]);
            self.add(Op::Check(CheckKind::Assert, is_natural, why), site, true.into());
            let falls = now.clone().compare(CompareOp::Lt, before.clone());
            let why = Explanation::new(
                "it goes from {} to {} in a call, and so does not fall",
                [before, now],
            );
            self.add(Op::Check(CheckKind::Assert, falls, why), site, true.into());
        } else if is_promised && is_recursive {
            self.doubt_end(call);
        }
        if is_promised && code.terminates.is_some() && !is_certain {
            self.doubt_end(call);
        }
    }

    /// Notes a call that nothing shows to end, if the entry function must.
    fn doubt_end(&mut self, call: Option<CallId>) {
        if let (Some(call), false) = (call, self.result.outline.demands.is_empty()) {
            let outline = &mut self.result.outline;
            outline.endless.get_or_insert(outline.calls[call].span);
        }
    }
}
