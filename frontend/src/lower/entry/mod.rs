//! What stands for the caller of the entry function: arbitrary arguments that meet its precondition.

mod modular;
mod overlap;

use super::Lowerer;
use crate::cfg::{CompareOp, InputKind, IntType};
use crate::graph::{Op, Source};
use crate::typed::{
    Conjunct, Definition, Formal, FunctionId, Length, Naming, Object, ObjectId, Place, Pointer,
    Storage, Term, Type, Value,
};
use crate::{Diagnostic, Error, Result, Span};
use overlap::Overlap;

/// The arrays that have been made up, each with the pointer to it.
type Arrays = Vec<(Place, ObjectId)>;

impl Lowerer<'_> {
    pub(super) fn caller(&mut self, id: FunctionId, definition: &Definition) -> Result<()> {
        let function = &self.program.functions[id];
        let (name, span, mut arrays) = (&function.name, function.span, Arrays::new());
        let mut count = None;
        for &object in definition.contract.globals.iter().filter(|_| name != "main") {
            let global = Formal { object, lengths: Vec::new(), length: None };
            self.argument(&global, None, &mut arrays);
            let name = self.symbols.objects[object].identifier().unwrap_or_default();
            self.take_for_granted(format!("any value for `{name}`"), span);
        }
        for formal in &definition.parameters {
            self.statements(&formal.lengths)?;
            match (self.contents(formal.object), name.as_str()) {
                (Value::Int(argc, _), "main") => count = Some(self.argument_count(formal, argc)),
                _ => self.argument(formal, count.take(), &mut arrays),
            }
        }
        if name != "main" && !definition.parameters.is_empty() {
            self.take_for_granted(format!("any values for the parameters of `{name}`"), span);
        }
        let requires = definition.contract.requires.iter().filter(|own| own.is_assumed);
        let conjuncts: Vec<_> = requires.clone().flat_map(|own| &own.conjuncts).collect();
        let overlaps = self.overlap(&arrays, &conjuncts);
        self.emit(Op::Remember(definition.start), span);
        for clause in requires {
            self.take_for_granted(format!("the precondition of `{name}`"), span);
            for conjunct in &clause.conjuncts {
                if let Some((array, extent)) = extent(conjunct, &arrays) {
                    self.lengthen(array, extent, clause.span);
                } else {
                    refuse_validity(conjunct, clause.span)?;
                    self.assume(conjunct, clause.span);
                }
            }
        }
        overlaps.iter().for_each(|overlap| self.accommodate(overlap, span));
        for (_, array) in arrays.into_iter().filter(|_| name != "main") {
            self.describe(array, overlaps.iter().find(|overlap| overlap.own == array), span);
        }
        Ok(())
    }

    /// Sets `argc`, and gives the length of `argv`.
    fn argument_count(&mut self, formal: &Formal, argc: Term) -> Length {
        let span = self.symbols.objects[formal.object].span;
        self.make_arbitrary(formal.object, InputKind::Parameter, span);
        self.emit(Op::Assume(argc.clone().compare(CompareOp::Ge, Term::Const(1))), span);
        self.length_of("argv", argc.plus(Term::Const(1)), span)
    }

    /// A length that has this value from here on.
    fn length_of(&mut self, array: &str, value: Term, span: Span) -> Length {
        if let Some(constant) = value.constant() {
            return Length::Const(constant);
        }
        let object = self.temporary(Type::Int(IntType::Math), span);
        self.symbols.objects[object].name = Naming::LengthOf(array.into());
        self.store(Place::Object(object), Value::Int(value, IntType::Math), span);
        Length::Read(object)
    }

    /// `argv` has a `count` of cells, of which the last is null.
    fn argument(&mut self, formal: &Formal, count: Option<Length>, arrays: &mut Arrays) {
        let object = &self.symbols.objects[formal.object];
        let (ty, span, place) = (object.ty.clone(), object.span, Place::Object(formal.object));
        let name = object.identifier().unwrap_or_default().to_owned();
        let is_global = object.storage == Storage::Static;
        let kind = if is_global { InputKind::Global } else { InputKind::Parameter };
        let Some(element) = ty.target().filter(|to| !matches!(***to, Type::Function(_))) else {
            self.make_arbitrary(formal.object, kind.clone(), span);
            return self.point_members((place, &ty), &format!("{name}."), kind, span, arrays);
        };
        let element = if **element == Type::Void { &Type::CHAR } else { &**element };
        let array =
            self.array(&name, element.clone().array(count.clone().or(formal.length.clone())), span);
        arrays.push((place.clone(), array));
        if let Some(row) = plain_array(element) {
            let rows = self.array(&name, row, span);
            self.emit(Op::Store(Place::Object(array), Source::Rows(rows)), span);
            self.make_arbitrary(rows, kind, span);
            let assumption = format!("that each `{name}[i]` is an array of its own, {IN_BOUNDS}");
            self.take_for_granted(assumption, span);
        } else {
            self.make_arbitrary(array, kind.clone(), span);
            let first = Place::Object(array).index(Term::Const(0));
            self.point_members((first, element), &format!("{name}->"), kind, span, arrays);
        }
        if let (Some(count), Type::Pointer(_)) = (count, element) {
            let last = Place::Object(array).index(Term::of_length(&count).minus(Term::Const(1)));
            self.emit(Op::Store(last, Source::Zero), span);
        }
        self.store(place, self.contents(array), span);
    }

    fn array(&mut self, name: &str, ty: Type, span: Span) -> ObjectId {
        self.symbols.objects.push(Object::new(
            Naming::Source(name.into()),
            ty,
            Storage::Argument,
            span,
        ))
    }

    /// Gives each member of a struct that points to numbers an array of its own.
    fn point_members(
        &mut self,
        (place, ty): (Place, &Type),
        prefix: &str,
        kind: InputKind,
        span: Span,
        arrays: &mut Arrays,
    ) {
        let Type::Record(record) = ty else { return };
        let record = &self.symbols.types.records[*record];
        let fields = if record.is_union { Vec::new() } else { record.fields.clone() };
        for (position, field) in fields.into_iter().enumerate() {
            let (Some(ty), Some(member)) = (plain_array(&field.ty), field.name) else { continue };
            let (array, pointer) =
                (self.array(&format!("{prefix}{member}"), ty, span), place.clone().field(position));
            self.make_arbitrary(array, kind.clone(), span);
            self.store(pointer.clone(), self.contents(array), span);
            arrays.push((pointer, array));
        }
    }

    /// The first index of an array and the one after its last, if its length is known.
    fn bounds(&self, array: ObjectId) -> Option<[Term; 2]> {
        let Object { ty: Type::Array(_, Some(end)), first, .. } = &self.symbols.objects[array]
        else {
            return None;
        };
        Some([first.as_ref().map_or(Term::Const(0), Term::of_length), Term::of_length(end)])
    }

    /// Makes an array just long enough for what the precondition says is valid.
    fn lengthen(&mut self, array: ObjectId, [mut first, mut end]: [Term; 2], span: Span) {
        let object = &self.symbols.objects[array];
        let name = object.identifier().unwrap_or_default().to_owned();
        let Type::Array(element, _) = object.ty.clone() else { return };
        if let Some([start, known]) = self.bounds(array) {
            if start != first {
                let assumption =
                    format!("that the valid cells of `{name}` have no gap between them");
                self.take_for_granted(assumption, span);
            }
            first = first.clone().compare(CompareOp::Lt, start.clone()).select(first, start);
            end = end.clone().compare(CompareOp::Gt, known.clone()).select(end, known);
        }
        let first =
            Some(self.length_of(&name, first, span)).filter(|own| own.constant() != Some(0));
        let ty = Type::Array(element, Some(self.length_of(&name, end, span).into()));
        let object = &mut self.symbols.objects[array];
        (object.first, object.ty) = (first, ty);
    }

    /// Lists what is assumed of the pointer that an array was made for.
    fn describe(&mut self, array: ObjectId, overlap: Option<&Overlap>, span: Span) {
        let name_of = |array| self.symbols.objects[array].identifier().unwrap_or_default();
        let extent = if self.bounds(array).is_some() { "of the length given" } else { IN_BOUNDS };
        let own = format!("is an array of its own, {extent}");
        let inside = |overlap: &Overlap| format!("points into `{}`", name_of(overlap.host));
        let claim = match overlap {
            Some(overlap) if overlap.is_shared.constant().is_some() => inside(overlap),
            Some(overlap) => format!("{} or {own}", inside(overlap)),
            None => own,
        };
        self.take_for_granted(format!("that `{}` {claim}", name_of(array)), span);
    }
}

const IN_BOUNDS: &str = "and every access to it is within bounds";

/// No assumption can make memory valid that is not.
fn refuse_validity(conjunct: &Conjunct, span: Span) -> Result<()> {
    let note = "a precondition can describe a parameter, as in `\\valid(a + (0 .. n-1))`";
    let refusal = || Error::Refused(Diagnostic::at(span, "this cannot be assumed").note(note));
    if conjunct.formula.is_about_validity() { Err(refusal()) } else { Ok(()) }
}

/// The array that a conjunct gives limits to, and those.
fn extent(conjunct: &Conjunct, arrays: &Arrays) -> Option<(ObjectId, [Term; 2])> {
    let cells = &conjunct.grant.as_ref().filter(|own| own.ranges.is_empty())?.cells;
    let Pointer::Load(pointer) = &cells.base else { return None };
    Some((array_behind(pointer, arrays)?, [cells.first.clone(), cells.end.clone()]))
}

/// The array that a parameter points to, or a member of what one points to.
fn array_behind(pointer: &Place, arrays: &Arrays) -> Option<ObjectId> {
    let mut pointer = pointer.clone();
    if let Place::Field(record, position) = &pointer
        && let Place::Deref(address, _) = &**record
        && let Pointer::Load(outer) = &**address
    {
        pointer =
            Place::Object(array_behind(outer, arrays)?).index(Term::Const(0)).field(*position);
    }
    arrays.iter().find(|own| own.0 == pointer).map(|own| own.1)
}

/// The type of the array behind a pointer to numbers.
fn plain_array(pointer: &Type) -> Option<Type> {
    let to =
        pointer.target().filter(|to| to.number().is_some() || matches!(***to, Type::Opaque(_)))?;
    Some(Type::clone(to).array(None))
}
