//! Indices at which an `\exists` is likely to hold.
//!
//! Lemmas are universal, so they can establish an `\exists` only by naming an index. The branch in
//! which it fails is therefore closed wherever a likely one will do. A bad guess changes no verdict.

use super::assert::Pass;
use super::term::integer;
use super::{Claim, Meaning, Scope};
use crate::acsl::{Binder, Kind};
use crate::cfg::IntType;
use crate::ir::{Atom, Label, ObjectId, Place, Pointer, Term, Type};
use crate::lower::{Lowerer, Value};
use crate::table::Id;
use crate::{Result, Span, limits};

impl<'a> Lowerer<'a> {
    /// Remembers where the program last looked.
    pub(in crate::lower) fn note_access(&mut self, place: &Place) {
        if self.specification.needs_witnesses {
            self.frame.context.last_index = index_of(place);
        }
    }

    /// Notes `i` as the witness of `x`, before `x = a[i]` or `if (a[i] == key) x = 1`.
    pub(in crate::lower) fn note_origin(&mut self, to: &Place, value: &Value, span: Span) {
        let (&Place::Object(object), true) = (to, self.specification.needs_witnesses) else {
            return;
        };
        let index = match value {
            Value::Int(Term::Read(Atom::Load(from, _)), _) => index_of(from),
            Value::Int(Term::Const(_), _) if self.is_declared_outside_loop(object) => {
                self.frame.context.last_index.clone()
            }
            _ => None,
        };
        let Some(index) = index.filter(|_| self.program.objects[object].is_named()) else { return };
        let known = self.frame.context.origins.iter().find(|origin| origin.0 == object);
        let ghost = known.map(|origin| origin.1).unwrap_or_else(|| {
            let ghost = self.ghost(Label::Witness, span);
            self.frame.context.origins.push((object, ghost));
            self.frame.context.witnesses.push(ghost);
            ghost
        });
        self.store(Place::Object(ghost), integer(index), span);
    }

    fn is_declared_outside_loop(&self, object: ObjectId) -> bool {
        let header = self.within.map(|id| self.program.outline.loops[id].site.span);
        header.is_some_and(|header| self.program.objects[object].span < header)
    }

    /// Whether the body of an `\exists` holds at a likely index.
    pub(super) fn likely(
        &mut self,
        binders: &'a [Binder],
        body: Claim<'a>,
        pass: &mut Pass,
    ) -> Result<Term> {
        let ([binder], false) = (binders, body.formula.is_quantified) else {
            return Ok(false.into());
        };
        let ty = self.binder_type(binder)?;
        let holds_at = |this: &mut Self, index: &Term| -> Result<Term> {
            let scope = body.scope.with(&binder.name, Meaning::Bound(integer(index.clone())));
            let in_type = if ty == IntType::Math { true.into() } else { index.clone().fits(ty) };
            Ok(in_type.and(this.holds(&body.within(scope))?))
        };
        let Some(ghosts) = pass.witnesses.as_mut().filter(|_| !body.scope.is_quantified()) else {
            let indices = self.likely_indices(binders, &body, false)?;
            return indices
                .iter()
                .try_fold(Term::from(false), |any, at| Ok(any.or(holds_at(self, at)?)));
        };
        let span = body.scope.span;
        if pass.met == ghosts.len() {
            ghosts.push(self.ghost(Label::Witness, span));
        }
        let (ghost, place) = (ghosts[pass.met], Place::Object(ghosts[pass.met]));
        pass.met += 1;
        if pass.checks {
            return holds_at(self, &place.load(IntType::Math));
        }
        let mut indices = self.likely_indices(binders, &body, true)?;
        let last = indices.pop().unwrap_or(Term::Const(0));
        let best = indices.into_iter().try_rfold(last, |otherwise, index| -> Result<Term> {
            Ok(holds_at(self, &index)?.select(index, otherwise))
        })?;
        self.store(place, integer(best), span);
        if !self.frame.context.witnesses.contains(&ghost) {
            self.frame.context.witnesses.push(ghost);
        }
        Ok(false.into())
    }

    /// The latest witnesses and the result. For a new witness, or for want of one, also the ends
    /// of the range and the function's variables.
    fn likely_indices(
        &mut self,
        binders: &'a [Binder],
        body: &Claim<'a>,
        is_new: bool,
    ) -> Result<Vec<Term>> {
        let Scope { names, result, .. } = &*body.scope;
        let witnesses = self.frame.context.witnesses.iter().rev().take(limits::LIKELY_INDICES / 2);
        let mut values: Vec<_> =
            witnesses.map(|&w| integer(Place::Object(w).load(IntType::Math))).collect();
        values.extend(names.iter().filter_map(|(_, meaning)| match meaning {
            Meaning::Bound(value) => Some(value.clone()),
            _ => None,
        }));
        let is_index = |result: &Value| {
            result.ty() != Type::Int(IntType::BOOL)
                && self.frame.returned.contains(&None)
                && !body.formula.any(&mut |kind| matches!(kind, Kind::Result))
        };
        values.extend(result.clone().filter(is_index));
        if is_new || values.is_empty() {
            let [low, end] = self.ends(binders, body)?;
            values.extend(
                end.map(|end| end.minus(Term::Const(1))).into_iter().chain(low).map(integer),
            );
            for id in (self.frame.context.first..self.variables.len()).map(ObjectId::at) {
                let (object, name) = (&self.program.objects[id], self.name_of(id));
                let is_own = object.call == self.frame.call
                    && object.is_named()
                    && !self.variables[id].is_fixed;
                let is_sought =
                    body.formula.any(&mut |kind| matches!(kind, Kind::Name(own) if *own == name));
                if is_own && !is_sought && matches!(object.ty, Type::Int(_)) {
                    let value = self.contents(Place::Object(id), &object.ty);
                    // A counter has moved on by the time that the head is reached.
                    if let (Value::Int(counter, _), true) = (&value, is_new) {
                        values.push(integer(counter.clone().minus(Term::Const(1))));
                    }
                    values.push(value);
                }
            }
        }
        let mut indices = Vec::new();
        for value in values {
            match value {
                Value::Int(index, _) if !indices.contains(&index) => indices.push(index),
                _ => {}
            }
        }
        indices.truncate(limits::LIKELY_INDICES);
        Ok(indices)
    }
}

/// `i`, of `a[i]`.
fn index_of(place: &Place) -> Option<Term> {
    match place {
        Place::Index(_, index) => Some(Term::clone(index)),
        Place::Deref(pointer, _) => match &**pointer {
            Pointer::Offset(_, index, _) => Some(Term::clone(index)),
            _ => Some(Term::Const(0)),
        },
        Place::Field(record, _) => index_of(record),
        Place::Object(_) => None,
    }
}
