//! Clauses as checks and assumptions, and what a call does that is known only by its contract.

use super::Lowerer;
use crate::Span;
use crate::cfg::{CheckKind, InputKind, IntType};
use crate::graph::{Action, Keeper, Op};
use crate::typed::{
    Assigns, Atom, Clause, Conjunct, Contract, Definition, FunctionId, Place, Pointer, Term, Type,
    Value,
};

impl Lowerer<'_> {
    /// `rank` says whether a verdict can do without them.
    pub(super) fn assert_clauses(&mut self, clauses: &[Clause], rank: fn(Op) -> Action) {
        for Clause { span, conjuncts, is_checked, .. } in clauses {
            if !is_checked {
                let line = self.sources.line(*span);
                self.take_for_granted(format!("what is admitted on line {line}"), *span);
                self.assume_all(conjuncts.iter().map(|own| (own, *span)));
                continue;
            }
            for Conjunct { formula, explanation, .. } in conjuncts {
                self.act(rank(Op::Inspect { formula: formula.clone(), is_assumed: false }), *span);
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

    pub(super) fn assume(&mut self, conjunct: &Conjunct, span: Span) {
        self.emit(Op::Inspect { formula: conjunct.formula.clone(), is_assumed: true }, span);
        self.emit(Op::Assume(conjunct.formula.clone()), span);
    }

    /// No assumption can make memory valid, so those that claim to are left out. Those that say
    /// where pointers point come before those that read through them.
    fn assume_all<'c>(&mut self, conjuncts: impl Iterator<Item = (&'c Conjunct, Span)>) {
        let mut all: Vec<_> = conjuncts.filter(|own| !own.0.formula.is_about_validity()).collect();
        all.sort_by_key(|own| compared(&own.0.formula).is_empty());
        all.into_iter().for_each(|(conjunct, span)| self.assume(conjunct, span));
    }

    pub(super) fn assume_clauses(&mut self, clauses: &[Clause]) {
        let assumed = clauses.iter().filter(|own| own.is_assumed);
        self.assume_all(assumed.flat_map(|own| own.conjuncts.iter().map(|part| (part, own.span))));
    }

    /// Forgets what a function assigns, and assumes what it ensures.
    pub(super) fn promise(&mut self, id: FunctionId, definition: &Definition) {
        let function = &self.program.functions[id];
        let (name, span, returns) = (&function.name, function.span, &function.signature.returns);
        let Contract { assigns, ensures, .. } = &definition.contract;
        // What holds of all calls says what is written. The behaviors may then take some of it back.
        let written = assigns.first().filter(|own| own.applies.constant() == Some(1));
        let result = if definition.statements.is_some() {
            self.input(returns, InputKind::External { function: name.clone() }, span)
        } else {
            let assumption = format!("that `{name}`, which has no body, keeps its contract");
            self.take_for_granted(assumption, span);
            let arguments = definition.parameters.iter().map(|formal| self.contents(formal.object));
            self.unknown_effects(id, arguments.filter(|_| written.is_none()).collect(), span).0
        };
        self.store(Place::Object(definition.result), result, span);
        let kind = InputKind::ExternalWrite { function: name.clone() };
        let mut changed = vec![(Place::Object(definition.result), returns)];
        let forgotten = assigns.iter().take(if written.is_some() { 1 } else { assigns.len() });
        for locations in forgotten.flat_map(|own| &own.listed) {
            self.emit(Op::Forget(locations.clone(), kind.clone()), span);
            changed.extend(
                locations.ranges.is_empty().then(|| (locations.place.clone(), &locations.ty)),
            );
        }
        let conjuncts = ensures.iter().flat_map(|own| &own.conjuncts);
        let targets: Vec<_> = conjuncts.flat_map(|own| compared(&own.formula)).collect();
        for (place, ty) in changed {
            self.aim(place, ty, &targets, &kind, span);
        }
        let is_exact =
            written.is_some_and(|own| own.listed.iter().all(|set| set.ranges.is_empty()));
        for own in assigns.iter().skip(usize::from(is_exact)) {
            self.emit(Op::Keep(own.clone(), Keeper::Promise), own.span);
        }
        self.assume_clauses(ensures);
    }

    /// Lets the pointers in a place, which have been forgotten, point into the arrays of `targets`.
    fn aim(&mut self, place: Place, ty: &Type, targets: &[Pointer], kind: &InputKind, span: Span) {
        match ty {
            Type::Pointer(to) if !targets.is_empty() => {
                let choice = self.arbitrary(IntType::Unsigned(8), kind.clone(), span);
                let offset = self.arbitrary(IntType::Signed(64), kind.clone(), span);
                let mut pointer = Pointer::Load(place.clone());
                for (number, target) in (0..).zip(targets) {
                    let is_chosen = choice.clone().equals(Term::Const(number));
                    pointer = Pointer::select(
                        is_chosen,
                        target.clone().offset(offset.clone(), to.clone()),
                        pointer,
                    );
                }
                self.store(place, Value::Pointer(pointer, to.clone()), span);
            }
            Type::Record(record) => {
                for (position, field) in
                    self.symbols.types.records[*record].fields.clone().iter().enumerate()
                {
                    self.aim(place.clone().field(position), &field.ty, targets, kind, span);
                }
            }
            _ => {}
        }
    }
}

/// The pointers that a formula compares with each other or subtracts.
fn compared(formula: &Term) -> Vec<Pointer> {
    let mut found = Vec::new();
    formula.any(&mut |part| {
        if let Term::Read(Atom::Compare(_, a, b) | Atom::Difference(a, b, _)) = part
            && !matches!((&**a, &**b), (Pointer::Null, _) | (_, Pointer::Null | Pointer::Start(_)))
        {
            found.extend([a, b].map(|own| Pointer::clone(own)));
        }
        false
    });
    found
}
