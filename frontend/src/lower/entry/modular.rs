//! What stands for any caller that keeps the contract: pointers may alias, and memory is valid only
//! where the precondition says so.

use super::Lowerer;
use crate::cfg::{InputKind, IntType};
use crate::graph::{Op, Source};
use crate::typed::{Atom, Definition, FunctionId, Place, Pointer, Storage, Term, Type};
use crate::{Result, Span};

impl Lowerer<'_> {
    pub(in crate::lower) fn any_caller(
        &mut self,
        id: FunctionId,
        definition: &Definition,
    ) -> Result<()> {
        let (span, contract) = (self.program.functions[id].span, &definition.contract);
        let mut aimed = Vec::new();
        for &global in &contract.globals {
            self.receive(Place::Object(global), &mut aimed);
        }
        for formal in &definition.parameters {
            self.statements(&formal.lengths)?;
            let object = &self.symbols.objects[formal.object];
            if outside_element(&object.ty).is_none() {
                self.make_arbitrary(formal.object, InputKind::Parameter, object.span);
            }
            self.receive(Place::Object(formal.object), &mut aimed);
        }
        let clauses = contract.requires.iter().filter(|own| own.is_assumed);
        let conjuncts = clauses.flat_map(|own| own.conjuncts.iter().map(|part| (part, own.span)));
        let mut grants: Vec<_> =
            conjuncts.clone().filter_map(|(own, span)| Some((own.grant.clone()?, span))).collect();
        for mut grant in contract.optional.iter().cloned() {
            let is_given = self.arbitrary(IntType::BOOL, InputKind::Overlap, span);
            grant.cells.end = is_given.select(grant.cells.end, grant.cells.first.clone());
            grants.push((grant, span));
        }
        grants.iter().for_each(|(grant, _)| self.receive_behind(&grant.cells.base, &mut aimed));
        for (conjunct, _) in conjuncts.clone() {
            conjunct.formula.all_loads(&mut |place| {
                self.receive_behind(&place.clone().address(), &mut aimed);
                true
            });
        }
        self.list_separations(&aimed, definition, span);
        self.emit(Op::Remember(definition.start), span);
        for (grant, span) in grants {
            self.emit(Op::Grant(grant, definition.start), span);
        }
        for (conjunct, span) in conjuncts.filter(|own| own.0.grant.is_none()) {
            if let Some(Atom::Separated(both)) = conjunct.formula.as_atom() {
                self.emit(Op::Part(both.clone(), definition.start), span);
                self.emit(Op::Assume(conjunct.formula.clone()), span);
            } else {
                super::refuse_validity(conjunct, span)?;
                self.assume(conjunct, span);
            }
        }
        Ok(())
    }

    /// Says which overlaps are left out, as they are in Frama-C's WP.
    fn list_separations(&mut self, pointers: &[Place], definition: &Definition, span: Span) {
        let types: Vec<_> =
            pointers.iter().filter_map(|own| Some(self.described(own)?.1)).collect();
        if types.iter().any(|ty| *ty != types[0]) {
            self.take_for_granted("that cells of different types do not overlap", span);
        }
        let is_variable = |&own: &_| {
            !self.symbols.objects[own].is_constant && self.symbols.objects[own].is_named()
        };
        if !types.is_empty() && definition.statics.keys().any(is_variable) {
            let assumption = "that an argument points to a global only if that is a scalar whose address is taken";
            self.take_for_granted(assumption, span);
        }
    }

    /// Gives arrays to the pointers that must be read to get at what a pointer points to.
    fn receive_behind(&mut self, pointer: &Pointer, aimed: &mut Vec<Place>) {
        let mut place = match pointer {
            Pointer::Offset(base, ..) => return self.receive_behind(base, aimed),
            Pointer::Load(place) | Pointer::Address(place) => place,
            _ => return,
        };
        let whole = place;
        while let Place::Field(outer, _) | Place::Index(outer, _) = place {
            place = outer;
        }
        if let Place::Deref(inner, _) = place {
            self.receive_behind(inner, aimed);
        }
        let is_ground = !whole.any(&mut |part| matches!(part, Term::Bound(_)));
        if matches!(pointer, Pointer::Load(_)) && is_ground {
            self.receive(whole.clone(), aimed);
        }
    }

    /// Makes a place, if it holds a pointer, point to an array of the caller's.
    fn receive(&mut self, place: Place, aimed: &mut Vec<Place>) {
        let Some((name, ty, span)) = self.described(&place).filter(|_| !aimed.contains(&place))
        else {
            return;
        };
        let Some(element) = outside_element(&ty) else { return };
        let object = place.object().map(|own| &self.symbols.objects[own]);
        if object.is_some_and(|own| own.is_constant) {
            return;
        }
        let is_global = object.is_some_and(|own| own.storage == Storage::Static);
        let kind = if is_global { InputKind::Global } else { InputKind::Parameter };
        let array = self.array(&name, element.array(None), span);
        self.emit(Op::Store(place.clone(), Source::Outside(array, kind)), span);
        aimed.push(place);
    }

    /// How to write a place, its type, and where the variable is that it starts from.
    fn described(&self, place: &Place) -> Option<(String, Type, Span)> {
        let behind = |pointer: &Pointer| match pointer {
            Pointer::Load(holder) => self.described(holder),
            Pointer::Offset(base, ..) => match &**base {
                Pointer::Load(holder) => self.described(holder),
                _ => None,
            },
            _ => None,
        };
        match place {
            Place::Object(object) => {
                let object = &self.symbols.objects[*object];
                Some((object.identifier()?.into(), object.ty.clone(), object.span))
            }
            Place::Deref(pointer, ty) => {
                behind(pointer).map(|(name, _, span)| (format!("(*{name})"), Type::clone(ty), span))
            }
            Place::Field(record, position) => {
                let (name, Type::Record(id), span) = self.described(record)? else { return None };
                let field = &self.symbols.types.records[id].fields[*position];
                let whole = match name.strip_prefix("(*").and_then(|own| own.strip_suffix(')')) {
                    Some(pointer) => format!("{pointer}->"),
                    None => name + ".",
                };
                Some((whole + field.name.as_deref().unwrap_or_default(), field.ty.clone(), span))
            }
            Place::Index(array, _) => match self.described(array)? {
                (name, Type::Array(element, _), span) => {
                    Some((name + "[]", Type::clone(&element), span))
                }
                _ => None,
            },
        }
    }
}

/// What the array is made of that a pointer of this type points into.
fn outside_element(ty: &Type) -> Option<Type> {
    match &**ty.target()? {
        Type::Function(_) => None,
        Type::Void => Some(Type::CHAR),
        element => Some(element.clone()),
    }
}
