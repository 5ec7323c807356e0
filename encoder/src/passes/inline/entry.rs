//! The entry function: which it is, and what comes before and after it.

use frontend::cfg::{BindingId, ClauseKind, Site};
use frontend::graph::Function;
use frontend::typed::{Declaration, FunctionId, Length, Object};
use frontend::{Diagnostic, Error, Id, Result};

use super::{Frame, Inliner, Recursion};

impl Inliner<'_> {
    pub(super) fn entry_function(&mut self) -> Result<()> {
        let id = self.choose_entry().map_err(Error::Refused)?;
        let (code, Function { name, span, .. }) =
            (self.program.code(id)?, &self.program.functions[id]);
        let caller = code.caller.clone()?;
        self.result.outline.function = name.clone();
        let required = if name == "main" { &[][..] } else { &code.required };
        for &global in required {
            self.blank(global);
        }
        let start = self.node();
        self.at = Some(start);
        let recursion = Recursion { is_loop: self.loops(id), ..Recursion::default() };
        let frame = Frame { recursion, must_return: code.looks_back, ..Frame::new(&code.graph) };
        self.run(id, frame, |this| this.walk(caller))?;
        self.spend(*span)?;
        let is_initial = |own| self.statics.contains_key(own) && !required.contains(own);
        if name != "main" && code.has_contract && self.program.globals.iter().any(is_initial) {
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
        self.warn_of_unchecked_clauses();
        Ok(())
    }

    fn choose_entry(&self) -> std::result::Result<FunctionId, Diagnostic> {
        let wanted = self.options.entry.as_deref();
        let mut candidates: Vec<_> =
            self.program.functions.iter().filter(|(_, own)| own.is_users).collect();
        if let Some((id, _)) =
            candidates.iter().find(|(_, own)| own.name == wanted.unwrap_or("main"))
        {
            return Ok(*id);
        }
        if candidates.is_empty() {
            return Err(Diagnostic::new("the file defines no function to verify"));
        }
        candidates.retain(|(_, own)| {
            own.span.file == Default::default() && (wanted.is_some() || !own.is_used)
        });
        candidates.sort_unstable_by_key(|(_, own)| own.span);
        let is_specified = |(_, own): &(_, &Function)| {
            own.clauses
                .iter()
                .any(|clause| matches!(clause.kind, ClauseKind::Requires | ClauseKind::Ensures))
        };
        if wanted.is_none() && candidates.iter().any(is_specified) {
            candidates.retain(is_specified);
        }
        let names: Vec<_> = candidates.iter().map(|(_, own)| format!("`{}`", own.name)).collect();
        let choices = format!("choose with `--entry`: {}", names.join(", "));
        Err(match (wanted, candidates.as_slice()) {
            (None, [(only, _)]) => return Ok(*only),
            (Some(name), _) => {
                Diagnostic::new(format!("the file defines no function `{name}`")).note(choices)
            }
            (None, []) => Diagnostic::new("there is no `main`, and every function is called")
                .note("say where to start with `--entry NAME`"),
            (None, _) => {
                Diagnostic::new("there is no `main`, and several functions could be the entry")
                    .note(choices)
            }
        })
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
        outline.clauses.sort_unstable_by_key(|clause| clause.span);
        let uncalled =
            self.program.functions.iter().filter(|(id, _)| !self.active.contains_key(id));
        let spans = uncalled
            .flat_map(|(_, own)| &own.clauses)
            .filter(|own| !own.kind.is_secondary())
            .map(|clause| clause.span);
        let spans: Vec<_> = spans.filter(|span| span.file == Default::default()).collect();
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
