//! `\valid`, `\separated`, and reading an earlier state.

use std::sync::Arc;

use super::{Scope, State, successor};
use crate::acsl::{Expr, Kind, Label};
use crate::cfg::{ArithOp, CompareOp, FoldOp};
use crate::table::Id;
use crate::typed::{Atom, Extent, ObjectId, Place, Pointer, Storage, Term, Type, Value};
use crate::typing::Checker;
use crate::{Result, Span, refuse};

/// `base + (first .. end - 1)`
struct Cells {
    base: Pointer,
    element: Arc<Type>,
    first: Term,
    end: Term,
}

impl Cells {
    fn at(&self, index: Term) -> Pointer {
        self.base.clone().offset(index, self.element.clone())
    }

    fn is_empty(&self) -> Term {
        self.first.clone().compare(CompareOp::Ge, self.end.clone())
    }
}

impl<'a> Checker<'a> {
    fn cells(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Cells> {
        let (base, first, last) = match &expr.kind {
            Kind::Address(inner) => match &inner.kind {
                Kind::Deref(cells) => return self.cells(cells, scope),
                _ => (expr, Term::Const(0), Term::Const(0)),
            },
            Kind::Arith(ArithOp::Add, base, index) => match &index.kind {
                Kind::Range(first, last) => {
                    (&**base, self.number(first, scope)?, self.number(last, scope)?)
                }
                _ => self.number(index, scope).map(|index| (&**base, index.clone(), index))?,
            },
            _ => (expr, Term::Const(0), Term::Const(0)),
        };
        match self.term(base, scope)? {
            Value::Pointer(base, element) => {
                Ok(Cells { base, element, first, end: successor(last) })
            }
            other => self.unexpected("a pointer or an array", &other, base.span),
        }
    }

    pub(super) fn valid(&mut self, set: &'a Expr, writes: bool, scope: &Scope<'a>) -> Result<Term> {
        if scope.state.is_some() {
            return refuse(set.span, "`\\valid` is supported only in the present state");
        }
        let cells = self.cells(set, scope)?;
        let size = Term::of_length(&self.size_of(&cells.element, set.span)?);
        let bytes = cells.end.clone().minus(cells.first.clone()).times(size).into();
        let start = cells.at(cells.first.clone()).into();
        Ok(cells.is_empty().or(Term::Read(Atom::Valid { start, bytes, writes })))
    }

    /// What the validity of these cells says of the array that a pointer in memory points to.
    pub(super) fn extent(&mut self, set: &'a Expr, scope: &Scope<'a>) -> Result<Option<Extent>> {
        let Cells { base: Pointer::Load(pointer), first, end, .. } = self.cells(set, scope)? else {
            return Ok(None);
        };
        Ok(Some(Extent { pointer, first, end }))
    }

    /// Two ranges overlap if one holds the start of the other.
    pub(super) fn separated(
        &mut self,
        a: &'a Expr,
        b: &'a Expr,
        scope: &Scope<'a>,
    ) -> Result<Term> {
        let (span, a, b) = (a.span, self.cells(a, scope)?, self.cells(b, scope)?);
        let mut avoids = |own: &Cells, other: &Cells| {
            let range = self.range("k", [own.first.clone(), own.end.clone()].map(Some), span);
            let start = other.at(other.first.clone());
            let differs = own.at(Term::Bound(range.binder)).compare(CompareOp::Ne, start);
            other.is_empty().or(differs.fold(FoldOp::Forall, range))
        };
        Ok(avoids(&a, &b).and(avoids(&b, &a)))
    }

    pub(super) fn state(&mut self, label: &Label, scope: &Scope<'a>) -> Result<State> {
        if let Some((_, state)) = scope.labels.iter().find(|own| own.0 == label.name) {
            return Ok(*state);
        }
        let (frame, name) = (&mut self.frame, label.name.as_str());
        frame.looks_back |= matches!(name, "Pre" | "Old");
        let (instant, lack) = match name {
            "Here" | "Post" => return Ok(None),
            "Pre" | "Old" => (frame.start, "can be used only in a function"),
            "LoopEntry" | "LoopCurrent" => {
                let own = frame.loops.last().map(|own| own[usize::from(name == "LoopCurrent")]);
                (own, "can be used only in a loop")
            }
            _ => (frame.instants.get(name).copied(), "is not a label that comes before this"),
        };
        instant.map_or_else(|| refuse(label.span, format!("`{name}` {lack}")), |own| Ok(Some(own)))
    }

    /// What a place holds in a state.
    pub(super) fn contents_at(
        &self,
        state: State,
        (place, ty): (Place, &Type),
        span: Span,
    ) -> Result<Value> {
        let Some(instant) = state else { return Ok(Value::contents(place, ty)) };
        let is_new = |object: ObjectId| {
            let is_static = self.program.symbols.objects[object].storage == Storage::Static;
            object.index() >= instant.objects && !is_static
        };
        if place.variable().is_some_and(is_new) {
            return refuse(span, "this variable did not exist yet in that state");
        }
        Ok(match Value::contents(place.clone(), ty) {
            Value::Int(_, ty) => Value::Int(Term::Read(Atom::Past(instant.id, place, ty)), ty),
            Value::Pointer(Pointer::Load(_), to) => {
                Value::Pointer(Pointer::Past(instant.id, place), to)
            }
            Value::Record(..) => {
                let message = "a whole struct in an earlier state is not supported; name a member";
                return refuse(span, message);
            }
            timeless => timeless,
        })
    }
}
