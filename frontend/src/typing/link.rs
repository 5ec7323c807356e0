//! Several files as one program. Each is typed with its own names, and they share what has external
//! linkage, and the structs that they define alike.

use lang_c::ast::{ExternalDeclaration, StorageClassSpecifier as Class};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarator::declared_name;
use super::file::{Own, agree, twice};
use super::specifiers::Specifiers;
use super::{Checker, acsl};
use crate::acsl::Specification;
use crate::read::Unit;
use crate::typed::{Body, FunctionId, ObjectId, RecordId, Type};
use crate::{Diagnostic, Error, Result, Span};

/// The tags that mean another type in some unit than in an earlier one.
pub(super) type Apart<'a> = FxHashSet<(usize, &'a str)>;

pub(super) struct Linker<'a> {
    units: &'a [(&'a Unit, &'a Specification<'a>)],
    current: usize,
    /// What belongs to each unit but the current one.
    resting: Vec<(Own<'a>, acsl::Logic)>,
    /// The first declaration of each external name, and its unit.
    declarations: FxHashMap<&'a str, (usize, Type, Span)>,
    /// The unit of each body, and of each variable's definition with whether that has a value.
    homes: FxHashMap<FunctionId, usize>,
    definitions: FxHashMap<ObjectId, (usize, bool, Span)>,
    /// The structs and unions at file scope, by their names, and those that have none.
    tagged: FxHashMap<String, RecordId>,
    anonymous: Vec<(usize, RecordId)>,
    apart: Apart<'a>,
    has_more_apart: bool,
    /// What no linker would accept, whether or not a run gets to it.
    clash: Option<Error>,
}

impl<'a> Linker<'a> {
    pub(super) fn new(units: &'a [(&'a Unit, &'a Specification<'a>)], apart: Apart<'a>) -> Self {
        let (declarations, homes, definitions, tagged, anonymous) = Default::default();
        Linker {
            units,
            current: 0,
            resting: units.iter().map(|_| Default::default()).collect(),
            declarations,
            homes,
            definitions,
            tagged,
            anonymous,
            apart,
            has_more_apart: false,
            clash: None,
        }
    }

    /// If some struct was wrongly taken for another file's, what to start again with.
    pub(super) fn more_apart(&mut self) -> Option<Apart<'a>> {
        self.has_more_apart.then(|| std::mem::take(&mut self.apart))
    }

    pub(super) fn note_body(&mut self, function: FunctionId) {
        self.homes.insert(function, self.current);
    }
}

/// The functions that a unit defines, each with whether it says `static`.
fn defined_in(unit: &Unit) -> impl Iterator<Item = (&str, bool)> {
    unit.ast.0.iter().filter_map(|item| {
        let ExternalDeclaration::FunctionDefinition(own) = &item.node else { return None };
        let storage = Specifiers::of_declaration(&own.node.specifiers).storage;
        Some((&*declared_name(&own.node.declarator)?.node.name, storage == Some(&Class::Static)))
    })
}

impl<'a> Checker<'a> {
    pub(super) fn enter(&mut self, unit: usize) {
        for slot in [self.linker.current, unit] {
            let (own, logic) = &mut self.linker.resting[slot];
            std::mem::swap(own, &mut self.file.own);
            std::mem::swap(logic, &mut self.logic);
        }
        self.linker.current = unit;
        (self.unit, self.specification) = self.linker.units[unit];
    }

    pub(super) fn file_scopes(&mut self) -> Result<()> {
        let units = self.linker.units;
        let exported: Vec<_> =
            units.iter().flat_map(|own| defined_in(own.0)).filter(|own| !own.1).collect();
        for unit in 0..units.len() {
            self.enter(unit);
            let defined = defined_in(self.unit).chain(exported.iter().copied());
            self.file.own.defined = defined.map(|own| own.0).collect();
            self.file_scope()?;
        }
        self.finish_globals();
        Ok(())
    }

    /// The places of the clauses that the current unit gives a function.
    fn clauses_of(&self, function: FunctionId) -> Vec<Span> {
        self.contracts(function).flat_map(|own| &own.clauses).map(|own| own.span).collect()
    }

    /// Goes to the unit that has the body of a function, or else its contract.
    pub(super) fn enter_home_of(&mut self, function: FunctionId) -> Result<()> {
        if self.linker.units.len() == 1 {
            return Ok(());
        }
        let mut said = Vec::new();
        for unit in 0..self.linker.units.len() {
            self.enter(unit);
            said.extend(self.clauses_of(function).into_iter().map(|clause| (unit, clause)));
        }
        let home = self.linker.homes.get(&function).copied();
        self.enter(home.or(said.first().map(|own| own.0)).unwrap_or(0));
        let known = self.clauses_of(function);
        let Some(&(_, stray)) = said.iter().find(|own| !known.contains(&own.1)) else {
            return Ok(());
        };
        let (name, file) =
            (&self.program.functions[function].name, self.sources.name(self.unit.file));
        let error =
            Diagnostic::at(stray, format!("`{file}` does not see this contract of `{name}`"));
        Err(Error::Refused(error.note("put it in a header that both files include")))
    }

    /// Compares a declaration with the one that another file has.
    pub(super) fn note_declaration(&mut self, name: &'a str, ty: &Type, span: Span) {
        let Linker { current, declarations, clash, .. } = &mut self.linker;
        let (unit, first, place) = declarations.entry(name).or_insert((*current, ty.clone(), span));
        let agrees = match (&*first, ty) {
            (Type::Function(a), Type::Function(b)) => {
                let lists = a.parameters.as_ref().zip(b.parameters.as_ref());
                agree(&a.returns, &b.returns)
                    && lists.is_none_or(|(a, b)| {
                        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(&a.ty, &b.ty))
                    })
            }
            _ => agree(first, ty),
        };
        if unit != current && !agrees {
            let error = Diagnostic::at(span, format!("`{name}` has another type in another file"));
            clash.get_or_insert(Error::Refused(error.label(*place, "declared here too")));
        }
    }

    /// Definitions in several files are one variable if at most one has a value, as with `-fcommon`.
    pub(super) fn note_definition(&mut self, object: ObjectId, has_value: bool, span: Span) {
        let Linker { current, definitions, clash, .. } = &mut self.linker;
        let (unit, had_value, first) = definitions.entry(object).or_insert((*current, false, span));
        let name = self.program.symbols.objects[object].identifier().unwrap_or_default();
        if unit != current && *had_value && has_value {
            clash.get_or_insert(twice(name, span, *first));
        } else if unit != current {
            let warning = Diagnostic::at(span, format!("`{name}` is defined in several files"));
            let advice = "they are taken for one variable; gcc needs `extern` in all but one";
            self.program.warnings.push(warning.note(advice));
        }
        (*unit, *had_value) = (*current, *had_value || has_value);
    }

    /// A struct or union for a tag that is new in its scope.
    pub(super) fn record_named(
        &mut self,
        name: String,
        tag: Option<&'a str>,
        is_union: bool,
    ) -> RecordId {
        let is_shared = self.block().is_none()
            && tag.is_some_and(|tag| !self.linker.apart.contains(&(self.linker.current, tag)));
        let types = &mut self.program.symbols.types;
        match is_shared {
            true => *self
                .linker
                .tagged
                .entry(name.clone())
                .or_insert_with(|| types.declare(name, is_union)),
            false => types.declare(name, is_union),
        }
    }

    /// What the struct `declared` is, now that it has been defined as `own`.
    pub(super) fn linked_record(
        &mut self,
        tag: Option<&'a str>,
        declared: RecordId,
        own: RecordId,
    ) -> RecordId {
        let is_global = self.block().is_none();
        let (linker, records) = (&mut self.linker, &self.program.symbols.types.records);
        let is_alike = |other: RecordId| {
            let (a, b) = (&records[own], &records[other]);
            (&a.name, &a.fields, a.size) == (&b.name, &b.fields, b.size)
        };
        match tag {
            Some(tag) if !is_alike(declared) => {
                linker.has_more_apart |= linker.apart.insert((linker.current, tag));
            }
            None if is_global => {
                let mut earlier = linker.anonymous.iter().filter(|other| other.0 != linker.current);
                if let Some(&(_, twin)) = earlier.find(|other| is_alike(other.1)) {
                    return twin;
                }
                linker.anonymous.push((linker.current, own));
            }
            _ => {}
        }
        declared
    }

    /// Reports a clash, and puts the file before the name of a `static` function that has a namesake.
    pub(super) fn finish_linking(&mut self) -> Result<()> {
        let mut counts = FxHashMap::<String, usize>::default();
        let functions = &mut self.program.functions;
        let mut bodies: Vec<_> = self.linker.homes.iter().map(|(id, unit)| (*id, *unit)).collect();
        bodies.retain(|own| matches!(functions[own.0].body, Body::Defined(_)));
        bodies
            .iter()
            .for_each(|own| *counts.entry(functions[own.0].name.clone()).or_default() += 1);
        for (id, unit) in bodies {
            let (name, unit) = (&mut functions[id].name, self.linker.units[unit].0);
            if counts[name] > 1 && !defined_in(unit).any(|own| own == (name, false)) {
                *name = format!("{}:{name}", self.sources.name(unit.file));
            }
        }
        self.linker.clash.take().map_or(Ok(()), Err)
    }
}
