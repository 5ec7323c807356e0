//! `\valid`, `\separated`, and reading an earlier state.

use std::rc::Rc;

use super::range::successor;
use super::term::integer;
use super::{Claim, Scope};
use crate::acsl::{Expr, Kind, Moment};
use crate::cfg::{ArithOp, CompareOp, FoldOp, IntType};
use crate::ir::{Atom, Label, Mode, ObjectId, Op, Place, Pointer, Storage, Term, Type};
use crate::lower::{Lowerer, Value, refuse};
use crate::table::Id;
use crate::{Diagnostic, Error, Result, Span};

/// `base + (first .. last)`
struct Cells {
    base: Pointer,
    element: Rc<Type>,
    first: Term,
    last: Term,
}

impl Cells {
    fn at(&self, index: Term) -> Pointer {
        self.base.clone().offset(index, self.element.clone())
    }

    fn is_inhabited(&self) -> Term {
        self.first.clone().compare(CompareOp::Le, self.last.clone())
    }
}

impl<'a> Lowerer<'a> {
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
            Value::Pointer(base, element) => Ok(Cells { base, element, first, last }),
            other => self.expected("a pointer or an array", &other, base.span),
        }
    }

    /// Checks an access to the first cell and to the last.
    pub(super) fn assert_valid(&mut self, cells: &'a Expr, claim: &Claim<'a>) -> Result<()> {
        forbid_denial(claim)?;
        let cells = self.cells(cells, &claim.scope)?;
        self.provided(cells.is_inhabited(), |this| {
            for index in [&cells.first, &cells.last] {
                let place = Place::Deref(cells.at(index.clone()).into(), cells.element.clone());
                this.emit(Op::Access(place, Mode::Read, Vec::new()), claim.formula.span);
            }
        });
        Ok(())
    }

    /// Where two sets overlap, the first cell of one lies in the other.
    pub(super) fn assert_separated(
        &mut self,
        sets: [&'a Expr; 2],
        claim: &Claim<'a>,
    ) -> Result<()> {
        forbid_denial(claim)?;
        let (a, b) = (self.cells(sets[0], &claim.scope)?, self.cells(sets[1], &claim.scope)?);
        for (own, other) in [(&a, &b), (&b, &a)] {
            let ends = [own.first.clone(), successor(own.last.clone())].map(Some);
            let range = self.range("k", ends, claim.scope.span);
            let start = other.at(other.first.clone());
            let differs = own.at(Term::Bound(range.binder)).compare(CompareOp::Ne, start);
            let holds = other.is_inhabited().implies(differs.fold(FoldOp::Forall, range));
            let explanation = self.explanation(claim);
            self.assert(holds, explanation, claim.scope.span);
        }
        Ok(())
    }

    /// The array of the entry function's parameter, in a precondition that speaks of its cells.
    fn argument(&mut self, set: &'a Expr, claim: &Claim<'a>) -> Result<(ObjectId, Cells)> {
        forbid_denial(claim)?;
        let cells = self.cells(set, &claim.scope)?;
        let mut arrays =
            self.arguments.iter().filter(|_| self.frame.is_entry() && claim.scope.result.is_none());
        match arrays.find(|argument| cells.base == Pointer::Load(Place::Object(argument.0))) {
            Some(&(_, array)) => Ok((array, cells)),
            None => Err(misplaced(claim)),
        }
    }

    /// Makes the array of a parameter just long enough.
    pub(super) fn assume_valid(&mut self, set: &'a Expr, claim: &Claim<'a>) -> Result<()> {
        let (array, cells) = self.argument(set, claim)?;
        let Type::Array(element, known) = self.program.objects[array].ty.clone() else {
            return Ok(());
        };
        let (span, name) = (claim.scope.span, self.name_of(array));
        let needed = successor(cells.last.clone());
        let mut length = self.guard.clone().select(needed, Term::Const(0));
        if let Some(known) = known.as_deref().filter(|known| **known != length) {
            length =
                length.clone().compare(CompareOp::Gt, known.clone()).select(length, known.clone());
        }
        let is_fixed =
            &mut |place: &Place| place.variable().is_some_and(|id| self.variables[id].is_fixed);
        if !length.all_loads(is_fixed) {
            let object = self.temporary(Type::Int(IntType::Math), span);
            self.program.objects[object].name = Label::LengthOf(name.clone());
            let place = Place::Object(object);
            self.store(place.clone(), integer(length), span);
            length = place.load(IntType::Math);
        }
        self.program.objects[array].ty = Type::Array(element, Some(length.into()));
        if cells.first.constant() != Some(0) {
            self.assume_globally(format!("that the valid cells of `{name}` start at index 0"));
        }
        Ok(())
    }

    /// Each parameter is an array of its own anyway.
    pub(super) fn assume_separated(
        &mut self,
        sets: [&'a Expr; 2],
        claim: &Claim<'a>,
    ) -> Result<()> {
        if self.argument(sets[0], claim)?.0 == self.argument(sets[1], claim)?.0 {
            return refuse(
                claim.formula.span,
                "assuming `\\separated` of one array is not supported",
            );
        }
        Ok(())
    }

    pub(in crate::lower) fn name_of(&self, object: ObjectId) -> String {
        match &self.program.objects[object].name {
            Label::Source(name) => name.clone(),
            _ => String::new(),
        }
    }

    /// What a place held at a moment.
    pub(super) fn contents_at(
        &mut self,
        moment: Moment,
        place: Place,
        ty: &Type,
        span: Span,
    ) -> Result<Value> {
        if place.variable().is_none() && !matches!(ty, Type::Array(..)) {
            self.emit(Op::Inspect(place.clone()), span);
        }
        let context = &self.frame.context;
        let epoch = match moment {
            Moment::Here => return Ok(self.contents(place, ty)),
            Moment::Pre => context.pre.as_ref(),
            Moment::LoopEntry => context.loop_entry.as_ref(),
        };
        let Some(epoch) = epoch else {
            return refuse(span, "`LoopEntry` can be used only in a loop invariant");
        };
        let existed = |object: ObjectId| {
            object.index() < epoch.objects
                || self.program.objects[object].storage == Storage::Static
        };
        let (id, variable) = (epoch.id, place.variable());
        if variable.is_some_and(|object| !existed(object)) {
            return refuse(span, "this variable did not exist yet in that state");
        }
        if variable.is_some_and(|object| self.variables[object].is_fixed) {
            return Ok(self.contents(place, ty));
        }
        Ok(match self.contents(place.clone(), ty) {
            Value::Int(Term::Read(Atom::Load(..)), ty) => {
                Value::Int(Term::Read(Atom::Past(id, place, ty)), ty)
            }
            pointer @ Value::Pointer(Pointer::Load(_), _) => {
                if !place.all_loads(&mut |part| part.variable().is_none_or(existed)) {
                    return refuse(span, "this pointer in an earlier state is not supported");
                }
                self.saved(moment, pointer, span)
            }
            timeless => timeless,
        })
    }

    /// A value, as it is computed in the gap that an epoch left.
    fn saved(&mut self, moment: Moment, value: Value, span: Span) -> Value {
        let swap = |this: &mut Self| {
            let context = &mut this.frame.context;
            let epoch =
                if moment == Moment::Pre { &mut context.pre } else { &mut context.loop_entry };
            epoch.iter_mut().for_each(|epoch| std::mem::swap(&mut epoch.end, &mut this.at));
        };
        swap(self);
        let saved = self.snapshot(value, span);
        swap(self);
        saved
    }
}

/// The error for `\valid` or `\separated` where it would have to be true or false.
pub(super) fn misplaced(claim: &Claim) -> Error {
    let refusal = Diagnostic::at(claim.formula.span, "this cannot be assumed");
    let note = "a precondition can describe a parameter, as in `\\valid(a + (0 .. n-1))`";
    forbid_denial(claim).err().unwrap_or(Error::Refused(refusal.note(note)))
}

fn forbid_denial(claim: &Claim) -> Result<()> {
    match claim.is_positive && claim.scope.moment == Moment::Here {
        true => Ok(()),
        false => refuse(
            claim.formula.span,
            "this is supported only as a plain fact about the present state",
        ),
    }
}
