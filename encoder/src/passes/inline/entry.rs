//! The entry function: which it is, and what comes before and after it.

use frontend::cfg::{BindingId, Site};
use frontend::graph::Function;
use frontend::typed::{Declaration, Length, Object};
use frontend::{Diagnostic, Error, Id, Result};

use super::{Frame, Inliner, Recursion};
use crate::passes::entries;

impl Inliner<'_> {
    pub(super) fn entry_function(&mut self) -> Result<()> {
        let id =
            entries::choose(self.program, self.options.entry.as_deref()).map_err(Error::Refused)?;
        let (code, Function { name, span, .. }) =
            (self.program.code(id)?, &self.program.functions[id]);
        self.has_any_caller = self.options.is_modular && name != "main";
        let caller = if self.has_any_caller { &code.any_caller } else { &code.caller }.clone()?;
        self.result.outline.function = name.clone();
        let required = if name == "main" || self.has_any_caller { &[][..] } else { &code.required };
        for &global in required {
            self.blank(global);
        }
        let start = self.node();
        self.at = Some(start);
        let recursion = Recursion {
            is_loop: self.calls.is_tail_recursive(id) && !self.is_known_by_contract(id),
            ..Recursion::default()
        };
        let must_return =
            code.looks_back || code.decreases.is_some() && !self.options.omits_secondary;
        let frame = Frame { recursion, must_return, ..Frame::new(&code.graph) };
        self.run(id, frame, |this| this.walk(caller))?;
        self.spend(*span)?;
        let is_initial = |own| self.statics.contains_key(own) && !required.contains(own);
        if name != "main"
            && !self.has_any_caller
            && code.has_contract
            && self.program.globals.iter().any(is_initial)
        {
            let which = if required.is_empty() { "the" } else { "the other" };
            self.take_for_granted(&format!(
                "that {which} globals have their initial values when `{name}` is called"
            ));
        }

        let site = Site { span: *span, call: None, within: None };
        self.at = Some(self.result.entry);
        for (first, last) in std::mem::take(&mut self.prologue) {
            self.jump(first, site);
            self.at = last;
        }
        self.jump(start, site);
        self.settle_lengths();
        self.show_globals();
        self.result.outline.clauses.sort_unstable_by_key(|clause| clause.span);
        if !self.options.is_modular {
            self.warn_of_unchecked_clauses();
        }
        Ok(())
    }

    /// Fills in the lengths that were found only after their arrays had been made.
    fn settle_lengths(&mut self) {
        for id in self.result.symbols.objects.ids() {
            let Object { ty, first, .. } = &self.result.symbols.objects[id];
            let mut settle = |length: &Length| length.substitute(&mut |own| self.length_of(*own));
            let settled = (ty.map_lengths(&mut settle), first.as_ref().map(settle));
            let object = &mut self.result.symbols.objects[id];
            (object.ty, object.first) = settled;
        }
    }

    /// Puts the globals that were used at the outer end of every scope.
    fn show_globals(&mut self) {
        let symbols = &mut self.result.symbols;
        let (locals, mut last) = (symbols.declarations.len(), None);
        for &object in self.program.globals.iter().filter_map(|global| self.statics.get(global)) {
            let identifier = symbols.objects[object].identifier().unwrap_or_default().into();
            last =
                Some(symbols.declarations.push(Declaration { identifier, object, previous: last }));
        }
        for id in (0..locals).map(BindingId::at) {
            let previous = &mut symbols.declarations[id].previous;
            *previous = previous.or(last);
        }
        self.result.outline.loops.values_mut().for_each(|own| own.scope = own.scope.or(last));
    }

    /// Warns of the clauses that lie in code which the entry function never calls.
    fn warn_of_unchecked_clauses(&mut self) {
        let outline = &mut self.result.outline;
        let uncalled =
            self.program.functions.iter().filter(|(id, _)| !self.active.contains_key(id));
        let (lemmas, uncalled): (Vec<_>, Vec<_>) =
            uncalled.partition(|own| entries::is_lemma(own.1));
        if let Some((_, first)) = lemmas.first() {
            let message = "lemmas are neither checked nor used without `--modular`";
            outline.warnings.push(Diagnostic::at(first.span, message));
        }
        let spans = uncalled
            .into_iter()
            .flat_map(|(_, own)| &own.clauses)
            .filter(|own| !own.kind.is_secondary())
            .map(|clause| clause.span);
        let spans: Vec<_> = spans.filter(|span| self.program.files.contains(&span.file)).collect();
        if let Some(&first) = spans.iter().min() {
            let what = match spans.len() {
                1 => "this clause is".into(),
                count => format!("{count} clauses, from this one on, are"),
            };
            let message =
                format!("{what} not checked: `{}` does not call the function", outline.function);
            let advice = "check a function by itself with `--entry NAME`, or each with `--modular`";
            outline.warnings.push(Diagnostic::at(first, message).note(advice));
        }
    }
}
