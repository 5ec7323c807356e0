//! A lemma as a function that asserts it. Its outermost variables are the parameters, and between
//! its labels anything may happen to memory.

use super::clause::excuse;
use super::recursion::descending;
use super::{Meaning, Scope, integer};
use crate::acsl::{Expr, Kind, Proposition, Quantifier};
use crate::cfg::{self, ClauseKind, CompareOp, IntType};
use crate::typed::{
    Body, Clause, Conjunct, Contract, Definition, Formal, FunctionId, Naming, Place, Signature,
    Statement, Term, Type,
};
use crate::typing::Checker;
use crate::typing::scope::Frame;
use crate::{Error, Result, refuse};

impl<'a> Checker<'a> {
    pub(in crate::typing) fn lemmas(&mut self) -> Result<()> {
        let used = std::mem::take(&mut self.logic.used_lemmas);
        for lemma in &self.specification.logic.lemmas {
            // Several files may have it from one header.
            if let Some(known) = self
                .program
                .functions
                .values_mut()
                .find(|own| own.span == lemma.name.span && own.name.starts_with("lemma "))
            {
                known.is_used |= used.contains(&lemma.name.span);
                continue;
            }
            let signature = Signature { returns: Type::Void, parameters: None }.into();
            let id = self.add_function(
                &format!("lemma {}", lemma.name.name),
                signature,
                lemma.name.span,
            );
            let frame = Frame { function: Some(id), ..Frame::default() };
            let definition = self.within(frame, |this| this.lemma(id, lemma));
            if let Err(Error::Stopped) = definition {
                return Err(Error::Stopped);
            }
            let function = &mut self.program.functions[id];
            function.is_used = used.contains(&lemma.name.span);
            function.body = Body::Defined(definition.into());
            function.clauses.push(cfg::Clause { kind: ClauseKind::Lemma, span: lemma.span });
        }
        Ok(())
    }

    /// Induction on the variable that a recursion descends on: the lemma may be assumed one below,
    /// as long as that variable is above zero or above one of the others.
    fn hypothesis(
        &mut self,
        body: &'a Expr,
        conjuncts: &[Conjunct],
        scope: &Scope<'a>,
    ) -> Result<Option<Term>> {
        let Some(argument) = conjuncts.iter().find_map(|own| descending(&own.formula)) else {
            return Ok(None);
        };
        let number = |(name, meaning): &(&'a str, Meaning)| match meaning {
            Meaning::Place(place, Type::Int(IntType::Math), _) => {
                Some((*name, place.clone().load(IntType::Math)))
            }
            _ => None,
        };
        let mut numbers: Vec<_> = scope.names.iter().filter_map(number).collect();
        let Some(place) = numbers.iter().rposition(|own| argument.any(&mut |part| *part == own.1))
        else {
            return Ok(None);
        };
        let (name, variable) = numbers.remove(place);
        let floors = numbers.into_iter().map(|own| own.1).chain([Term::Const(0)]);
        let is_above = floors.fold(false.into(), |any: Term, floor| {
            any.or(variable.clone().compare(CompareOp::Gt, floor))
        });
        let below =
            self.predicate(body, &scope.with(name, integer(variable.minus(Term::Const(1)))))?;
        Ok(Some(is_above.implies(below)))
    }

    fn lemma(&mut self, id: FunctionId, lemma: &'a Proposition) -> Result<Definition> {
        let (binders, body) = match &lemma.formula.kind {
            Kind::Quantified(Quantifier::Forall, binders, body) => (&binders[..], body),
            _ => (&[][..], &lemma.formula),
        };
        let (block, mut parameters) = (self.open_scope(), Vec::new());
        let mut scope = Scope { is_closed: true, ..Scope::open() };
        for binder in binders {
            let ty = self.logic_type(&binder.ty)?;
            let object = self.local(Naming::Source(binder.name.clone()), ty.clone(), binder.span);
            self.bind(&binder.name, object);
            scope.names.push((&binder.name, Meaning::Place(Place::Object(object), ty, None)));
            parameters.push(Formal { object, lengths: Vec::new(), length: None });
        }
        let start = self.instant("Pre");
        if let Some((last, earlier)) = lemma.labels.split_last() {
            scope.labels.extend(
                earlier.iter().map(|own| (own.name.as_str(), Some(self.instant(&own.name)))),
            );
            scope.labels.push((&last.name, None));
        }
        let mut conjuncts = self.conjuncts(body, &scope)?;
        if let Some(hypothesis) = self.hypothesis(body, &conjuncts, &scope)? {
            conjuncts.iter_mut().for_each(|own| excuse(own, hypothesis.clone().negated()));
        }
        if conjuncts.iter().any(|own| own.formula.is_about_validity()) {
            return refuse(lemma.span, "a lemma about `\\valid` is not supported");
        }
        let mut statements = Vec::new();
        let statics: Vec<_> = self.frame.statics.keys().copied().collect();
        for instant in scope.labels.iter().filter_map(|own| own.1) {
            statements.push(Statement::Remember(instant.id, lemma.span));
            let pointers = parameters.iter().map(|own| own.object);
            for object in pointers.chain(statics.iter().copied()) {
                let own = self.object(object);
                own.is_assigned |= statics.contains(&object) && !own.is_constant;
                statements.push(Statement::Disturb(object));
            }
        }
        let clause = Clause { span: lemma.span, conjuncts, is_assumed: false, is_checked: true };
        statements.push(Statement::Assert(clause));
        let result =
            self.program.symbols.temporary(Type::Void, block, self.program.functions[id].span);
        Ok(Definition {
            parameters,
            takes_more: false,
            result,
            block,
            scope: self.frame.binding,
            start: start.id,
            contract: Contract::default(),
            statements: Some(statements),
            looks_back: false,
            is_library: false,
            statics: std::mem::take(&mut self.frame.statics),
            assumptions: std::mem::take(&mut self.frame.assumptions),
        })
    }
}
