//! `\valid`, `\separated`, and reading an earlier state.

use super::term::Operand;
use super::{Scope, State, successor};
use crate::acsl::{Expr, Kind, Label};
use crate::cfg::{ArithOp, IntType};
use crate::table::Id;
use crate::typed::{Atom, Cells, Locations, ObjectId, Place, Pointer, Storage, Term, Type, Value};
use crate::typing::Checker;
use crate::{Result, Span, refuse};

impl<'a> Checker<'a> {
    pub(super) fn cells(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Cells> {
        let (base, first, last) = match &expr.kind {
            Kind::Address(inner) => match &inner.kind {
                Kind::Deref(cells) => return self.cells(cells, scope),
                _ => (expr, Term::Const(0), Term::Const(0)),
            },
            Kind::Arith(ArithOp::Add, base, index) => match &index.kind {
                Kind::Range(first, last) => {
                    (&**base, self.number(first, scope)?, self.number(last, scope)?)
                }
                _ => match self.term(index, scope)? {
                    Value::Int(index, _) => (&**base, index.clone(), index),
                    _ => (expr, Term::Const(0), Term::Const(0)),
                },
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
        let cells = self.cells(set, scope)?;
        self.size_of(&cells.element, set.span)?;
        let (is_empty, instant) = (cells.is_empty(), scope.state.map(|own| own.id));
        Ok(is_empty.or(Term::Read(Atom::Valid { cells: cells.into(), writes, instant })))
    }

    pub(super) fn separated(
        &mut self,
        a: &'a Expr,
        b: &'a Expr,
        scope: &Scope<'a>,
    ) -> Result<Term> {
        Ok(Term::Read(Atom::Separated([self.cells(a, scope)?, self.cells(b, scope)?].into())))
    }

    /// The places that a part of an `assigns` or a `reads` clause names.
    pub(super) fn locations(&mut self, set: &'a Expr, scope: &Scope<'a>) -> Result<Locations> {
        let outer = self.frame.ranges.replace(Vec::new());
        let operand = self.logic_operand(set, scope);
        let ranges = std::mem::replace(&mut self.frame.ranges, outer).unwrap_or_default();
        match operand? {
            Operand::Place(place, ty, _) => Ok(Locations { ranges, place, ty }),
            Operand::Value(_) => refuse(set.span, "expected a variable, an element or a member"),
        }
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
            Value::Float(_, ty) => {
                Value::Float(Term::Read(Atom::Past(instant.id, place, IntType::Float(ty))), ty)
            }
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
