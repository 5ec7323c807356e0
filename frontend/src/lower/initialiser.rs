//! Initialisers, with designators and with braces left out.

use lang_c::ast::{self, Designator, Initializer, InitializerListItem};
use lang_c::span::Node;

use super::{Expression, Lowerer, Value, refuse};
use crate::ir::{ObjectId, Op, Place, Source, Term, Type};
use crate::{Result, Span};

type Items = [Node<InitializerListItem>];

/// An array or record being filled, and which of its parts comes next.
#[derive(Clone)]
struct Level {
    place: Place,
    ty: Type,
    next: i128,
}

impl<'a> Lowerer<'a> {
    /// Initialises an object, and gives its value if that is a constant.
    pub(super) fn initialise(
        &mut self,
        object: ObjectId,
        initialiser: &'a Node<Initializer>,
        span: Span,
    ) -> Result<Option<i128>> {
        let (place, ty) = (Place::Object(object), self.program.objects[object].ty.clone());
        match &initialiser.node {
            Initializer::List(items) => self.initialise_from_list(object, items, span)?,
            Initializer::Expression(expression) if is_string_for(&ty, expression) => {
                self.zero(place.clone(), span);
                let length = self.fill_string(&place, &ty, expression)?;
                self.complete(object, length, span)?;
            }
            Initializer::Expression(expression) => {
                self.require_complete(object, span)?;
                let value = self.value(expression)?;
                let value = self.convert(value, &ty, self.span(expression))?;
                let constant = value.constant();
                self.store(place, value, span);
                return Ok(constant);
            }
        }
        Ok(None)
    }

    pub(super) fn initialise_from_list(
        &mut self,
        object: ObjectId,
        items: &'a Items,
        span: Span,
    ) -> Result<()> {
        let (place, ty) = (Place::Object(object), self.program.objects[object].ty.clone());
        if !self.sets_every_field(&ty, items) {
            self.zero(place.clone(), span);
        }
        let length = self.fill(place, ty, items)?;
        self.complete(object, length, span)
    }

    /// Whether a list plainly leaves nothing of a struct to be zero.
    fn sets_every_field(&self, ty: &Type, items: &Items) -> bool {
        let Type::Record(record) = ty else { return false };
        let record = &self.types().records[*record];
        !record.is_union
            && record.fields.len() == items.len()
            && record.fields.iter().all(|field| !field.ty.is_aggregate())
            && items.iter().all(|item| {
                item.node.designation.is_empty()
                    && matches!(item.node.initializer.node, Initializer::Expression(_))
            })
    }

    pub(super) fn zero(&mut self, place: Place, span: Span) {
        self.emit(Op::Store(place, Source::Zero), span);
    }

    /// Gives an array that was declared without a length that of its initialiser.
    fn complete(&mut self, object: ObjectId, length: i128, span: Span) -> Result<()> {
        if let Type::Array(_, unknown @ None) = &mut self.program.objects[object].ty {
            *unknown = Some(Term::Const(length).into());
        }
        self.require_complete(object, span)
    }

    /// Stores a braced list in a place that is all zero. Gives the number of parts that it spans.
    fn fill(&mut self, place: Place, ty: Type, items: &'a Items) -> Result<i128> {
        if let [only] = items
            && only.node.designation.is_empty()
            && let Initializer::Expression(expression) = &only.node.initializer.node
            && is_string_for(&ty, expression)
        {
            return self.fill_string(&place, &ty, expression);
        }
        let mut levels = vec![Level { place, ty, next: 0 }];
        let mut length = 0;
        for item in items {
            let span = self.span(item);
            let repeats = self.designate(&mut levels, &item.node.designation)?;
            while levels.len() > 1 && levels.last().is_some_and(|last| self.part(last).is_none()) {
                levels.pop();
                self.advance(&mut levels);
            }
            let is_revisit = levels[0].next < length;
            let mut value = None;
            for _ in 0..repeats {
                length = length.max(levels[0].next + 1);
                let initialiser = &item.node.initializer.node;
                self.nested(span, |this| {
                    this.fill_part(&mut levels, initialiser, &mut value, is_revisit, span)
                })?;
                self.advance(&mut levels);
            }
        }
        Ok(length)
    }

    /// Stores one item in the next part, or in the first part of that which it fits. `value` keeps
    /// the item's value for the rest of a range of indices.
    fn fill_part(
        &mut self,
        levels: &mut Vec<Level>,
        initialiser: &'a Initializer,
        value: &mut Option<Value>,
        is_revisit: bool,
        span: Span,
    ) -> Result<()> {
        loop {
            let Some((place, ty)) = levels.last().and_then(|level| self.part(level)) else {
                return refuse(span, "there are more initialisers than the object has room for");
            };
            let expression = match initialiser {
                Initializer::Expression(expression) if !is_string_for(&ty, expression) => {
                    expression
                }
                _ => {
                    if is_revisit {
                        self.zero(place.clone(), span);
                    }
                    return match initialiser {
                        Initializer::List(items) => self.fill(place, ty, items).map(drop),
                        Initializer::Expression(text) => {
                            self.fill_string(&place, &ty, text).map(drop)
                        }
                    };
                }
            };
            let is_string = matches!(expression.node, ast::Expression::StringLiteral(_));
            if value.is_none() && !(is_string && ty.is_aggregate()) {
                *value = Some(self.value(expression)?);
            }
            match value.clone().filter(|value| !ty.is_aggregate() || value.ty() == ty) {
                Some(value) => {
                    let value = self.convert(value, &ty, span)?;
                    let is_set = matches!(place, Place::Index(..)) && value.constant() == Some(0);
                    if is_revisit || !is_set {
                        self.store(place, value, span);
                    }
                    return Ok(());
                }
                None => levels.push(Level { place, ty, next: 0 }),
            }
        }
    }

    /// Moves to the part that designators name. Gives the length of their range, or else 1.
    fn designate(&mut self, levels: &mut Vec<Level>, path: &'a [Node<Designator>]) -> Result<i128> {
        let mut repeats = 1;
        if !path.is_empty() {
            levels.truncate(1);
        }
        let mut is_first = true;
        for designator in path {
            let span = self.span(designator);
            if repeats > 1 {
                return refuse(span, "a designator after a range is not supported");
            }
            let current = levels.last().and_then(|level| self.part(level));
            let ty = current.filter(|_| !is_first).map_or(levels[0].ty.clone(), |(_, ty)| ty);
            let positions = match (&designator.node, &ty) {
                (Designator::Member(name), _) => {
                    self.member_path(&ty, name)?.iter().map(|(at, _)| *at as i128).collect()
                }
                (Designator::Index(index), Type::Array(..)) => vec![self.constant(index)?],
                (Designator::Range(range), Type::Array(..)) => {
                    let from = self.constant(&range.node.from)?;
                    repeats = self.constant(&range.node.to)? - from + 1;
                    vec![from]
                }
                _ => return refuse(span, "only an array can be initialised by index"),
            };
            for next in positions {
                if std::mem::take(&mut is_first) {
                    levels[0].next = next;
                } else if let Some((place, ty)) = levels.last().and_then(|level| self.part(level)) {
                    levels.push(Level { place, ty, next });
                }
                if levels.last().and_then(|level| self.part(level)).is_none() {
                    return refuse(span, "this index is outside the array");
                }
            }
        }
        Ok(repeats)
    }

    /// The part that comes next, unless the level is full. A scalar is its own only part.
    fn part(&self, Level { place, ty, next }: &Level) -> Option<(Place, Type)> {
        let position = usize::try_from(*next).ok()?;
        match ty {
            Type::Array(element, length) => {
                let is_open = matches!(place, Place::Object(_)) && length.is_none();
                let has_room = is_open || *next < length.as_ref()?.constant()?;
                has_room.then(|| (place.clone().index(Term::Const(*next)), Type::clone(element)))
            }
            Type::Record(record) => {
                let field = self.types().records[*record].fields.get(position)?;
                Some((place.clone().field(position), field.ty.clone()))
            }
            _ => (position == 0).then(|| (place.clone(), ty.clone())),
        }
    }

    fn advance(&self, levels: &mut [Level]) {
        let Some(level) = levels.last_mut() else { return };
        level.next = match level.ty {
            Type::Record(record) if self.types().records[record].is_union => i64::MAX.into(),
            _ => level.next + 1,
        };
    }

    /// Stores a string in a character array that is all zero. Gives the length that it needs.
    fn fill_string(&mut self, array: &Place, ty: &Type, string: &'a Expression) -> Result<i128> {
        let span = self.span(string);
        let (ast::Expression::StringLiteral(literal), Type::Array(element, room)) =
            (&string.node, ty)
        else {
            return refuse(span, "expected a string");
        };
        let bytes = self.string_bytes(literal)?;
        let length = bytes.len() as i128;
        if room.as_ref().is_some_and(|room| room.constant().is_none_or(|room| room < length)) {
            return refuse(span, "this string is too long for its array");
        }
        if let Some(ty) = element.integer() {
            self.store_bytes(array, ty, &bytes, span)?;
        }
        Ok(length + 1)
    }
}

fn is_string_for(ty: &Type, expression: &Expression) -> bool {
    matches!(ty, Type::Array(element, _) if element.is_character())
        && matches!(expression.node, ast::Expression::StringLiteral(_))
}
