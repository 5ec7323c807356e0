//! Initialisers, with designators and with braces left out, as the stores that they stand for.

use lang_c::ast::{self, Designator, Initializer, InitializerListItem};
use lang_c::span::Node;

use super::{Checker, Expression};
use crate::typed::{Expr, Kind, Length, Lvalue, LvalueKind, ObjectId, Statement, Type};
use crate::{Result, Span, refuse};

type Items = [Node<InitializerListItem>];

/// An array or record being filled, and which of its parts comes next.
struct Level {
    whole: Lvalue,
    next: i128,
}

/// One item of a list, which a range of indices uses several times.
struct Item<'a> {
    initialiser: &'a Initializer,
    /// What the next store takes, once the expression has been typed.
    value: Option<Expr>,
    /// Whether an earlier item may have written the same part.
    is_revisit: bool,
    span: Span,
}

impl<'a> Checker<'a> {
    pub(super) fn initialise(
        &mut self,
        object: ObjectId,
        initialiser: &'a Node<Initializer>,
        span: Span,
    ) -> Result<Vec<Statement>> {
        let whole = self.variable(object, span);
        match &initialiser.node {
            Initializer::List(items) => self.initialise_from_list(object, items, span),
            Initializer::Expression(expression) if is_string_for(&whole.ty, expression) => {
                let mut statements = vec![Statement::Zero(whole.clone())];
                let length = self.fill_string(&whole, expression, &mut statements)?;
                self.complete(object, length).map(|()| statements)
            }
            Initializer::Expression(expression) => {
                self.require_complete(object)?;
                let value = self.value(expression)?;
                let value = self.convert(value, &whole.ty)?;
                Ok(vec![Statement::Initialise(whole, value)])
            }
        }
    }

    pub(super) fn initialise_from_list(
        &mut self,
        object: ObjectId,
        items: &'a Items,
        span: Span,
    ) -> Result<Vec<Statement>> {
        let (whole, mut statements) = (self.variable(object, span), Vec::new());
        if !self.sets_every_field(&whole.ty, items) {
            statements.push(Statement::Zero(whole.clone()));
        }
        let length = self.fill(whole, items, &mut statements)?;
        self.complete(object, length).map(|()| statements)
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

    /// Gives an array that was declared without a length that of its initialiser.
    fn complete(&mut self, object: ObjectId, length: i128) -> Result<()> {
        if let Type::Array(_, unknown @ None) = &mut self.object(object).ty {
            *unknown = Some(Length::Const(length).into());
        }
        self.require_complete(object)
    }

    /// Stores a braced list in what is all zero. Gives the number of parts that it spans.
    fn fill(&mut self, whole: Lvalue, items: &'a Items, out: &mut Vec<Statement>) -> Result<i128> {
        if let [only] = items
            && only.node.designation.is_empty()
            && let Initializer::Expression(expression) = &only.node.initializer.node
            && is_string_for(&whole.ty, expression)
        {
            return self.fill_string(&whole, expression, out);
        }
        let mut levels = vec![Level { whole, next: 0 }];
        let mut length = 0;
        for written in items {
            let repeats = self.designate(&mut levels, &written.node.designation)?;
            while levels.len() > 1 && self.next_part(&levels).is_none() {
                levels.pop();
                self.advance(&mut levels);
            }
            let (initialiser, span) = (&written.node.initializer.node, self.span(written));
            let mut item =
                Item { initialiser, value: None, is_revisit: levels[0].next < length, span };
            for _ in 0..repeats {
                self.spend(span)?;
                length = length.max(levels[0].next + 1);
                self.fill_part(&mut levels, &mut item, out)?;
                self.advance(&mut levels);
            }
        }
        Ok(length)
    }

    /// Stores one item in the next part, or in the first part of that which it fits.
    fn fill_part(
        &mut self,
        levels: &mut Vec<Level>,
        item: &mut Item<'a>,
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        loop {
            let Some(part) = self.next_part(levels) else {
                return refuse(
                    item.span,
                    "there are more initialisers than the object has room for",
                );
            };
            let part = Lvalue { span: item.span, ..part };
            let expression = match item.initialiser {
                Initializer::Expression(value) if !is_string_for(&part.ty, value) => value,
                aggregate => {
                    out.extend(item.is_revisit.then(|| Statement::Zero(part.clone())));
                    return match aggregate {
                        Initializer::List(items) => self.fill(part, items, out),
                        Initializer::Expression(text) => self.fill_string(&part, text, out),
                    }
                    .map(drop);
                }
            };
            let is_string = matches!(expression.node, ast::Expression::StringLiteral(_));
            if item.value.is_none() && !(is_string && part.ty.is_aggregate()) {
                item.value = Some(self.value(expression)?);
            }
            match item.value.take_if(|value| !part.ty.is_aggregate() || value.ty == part.ty) {
                Some(value) => return self.store_part(part, value, item, out),
                None => levels.push(Level { whole: part, next: 0 }),
            }
        }
    }

    fn store_part(
        &mut self,
        part: Lvalue,
        value: Expr,
        item: &mut Item<'a>,
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let value = self.convert(value, &part.ty)?;
        // A range of indices has the expression's effects once.
        let stored = || Expr::new(Kind::Load(part.clone()), part.ty.clone(), item.span);
        item.value = Some(if value.is_pure { value.clone() } else { stored() });
        let is_set =
            matches!(part.kind, LvalueKind::Index(..)) && self.literal_value(&value) == Some(0);
        out.extend((item.is_revisit || !is_set).then_some(Statement::Initialise(part, value)));
        Ok(())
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
            let current = self.next_part(levels).filter(|_| !is_first);
            let ty = current.map_or(levels[0].whole.ty.clone(), |part| part.ty);
            let positions = match (&designator.node, &ty) {
                (Designator::Member(name), _) => {
                    let path = self.member_path(&ty, &name.node.name, self.span(name))?;
                    path.iter().map(|(at, _)| *at as i128).collect()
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
                } else if let Some(whole) = self.next_part(levels) {
                    levels.push(Level { whole, next });
                }
                if self.next_part(levels).is_none() {
                    return refuse(span, "this index is outside the array");
                }
            }
        }
        Ok(repeats)
    }

    /// The part that comes next, unless the last level is full. A scalar is its own only part.
    fn next_part(&self, levels: &[Level]) -> Option<Lvalue> {
        let Level { whole, next } = levels.last()?;
        let position = usize::try_from(*next).ok()?;
        match &whole.ty {
            Type::Array(element, length) => {
                let is_open = matches!(whole.kind, LvalueKind::Object(_)) && length.is_none();
                let has_room = is_open || *next < length.as_ref()?.constant()?;
                let index = Expr::new(Kind::Int(*next), Type::Int(self.types().long()), whole.span);
                has_room.then(|| whole.clone().index(index, Type::clone(element)))
            }
            Type::Record(record) => {
                let field = self.types().records[*record].fields.get(position)?;
                Some(whole.clone().field(position, field.ty.clone()))
            }
            _ => (position == 0).then(|| whole.clone()),
        }
    }

    fn advance(&self, levels: &mut [Level]) {
        let Some(level) = levels.last_mut() else { return };
        level.next = match level.whole.ty {
            Type::Record(record) if self.types().records[record].is_union => i64::MAX.into(),
            _ => level.next + 1,
        };
    }

    /// Stores a string in a character array that is all zero. Gives the length that it needs.
    fn fill_string(
        &mut self,
        array: &Lvalue,
        string: &'a Expression,
        out: &mut Vec<Statement>,
    ) -> Result<i128> {
        let span = self.span(string);
        let (ast::Expression::StringLiteral(literal), Type::Array(element, room)) =
            (&string.node, &array.ty)
        else {
            return refuse(span, "expected a string");
        };
        let bytes = self.string_bytes(literal)?;
        let length = bytes.len() as i128;
        if room.as_ref().is_some_and(|room| room.constant().is_none_or(|room| room < length)) {
            return refuse(span, "this string is too long for its array");
        }
        self.store_bytes(&Lvalue { span, ..array.clone() }, element, &bytes, out)?;
        Ok(length + 1)
    }
}

fn is_string_for(ty: &Type, expression: &Expression) -> bool {
    matches!(ty, Type::Array(element, _) if element.is_character())
        && matches!(expression.node, ast::Expression::StringLiteral(_))
}
