//! Maps and inputs as words. A read is spelt out by cases, so the solver sees nothing but bits.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use engine::{Assignment, Word};
use frontend::cfg::{InputId, IntType};
use rustc_hash::FxHashMap;

use crate::Choice;

/// The contents of a map. Copies share what was written before they parted.
#[derive(Clone)]
pub(super) struct Map(Rc<Layer>);

struct Layer {
    /// What was written at known indices: by all but the last, and then by that.
    rows: BTreeMap<Vec<i128>, BTreeMap<i128, Word>>,
    below: Below,
}

enum Below {
    Constant(i128),
    Input(Rc<Havoc>),
    Shared(Map),
    Store { map: Map, indices: Vec<Word>, value: Word },
    Join { condition: Word, then: Map, otherwise: Map },
}

/// One execution of a havoc, with the cells that have been read of it.
pub(super) struct Havoc {
    pub(super) input: InputId,
    /// Whether the run passes it.
    pub(super) is_passed: Word,
    ty: IntType,
    cells: RefCell<Vec<(Vec<Word>, Word)>>,
}

impl Havoc {
    pub(super) fn new(input: InputId, ty: IntType, is_passed: Word) -> Rc<Havoc> {
        Rc::new(Havoc { input, is_passed, ty, cells: RefCell::default() })
    }

    /// A cell, or with no indices the scalar. `size` counts the cases that it takes.
    pub(super) fn read(&self, indices: &[Word], size: &mut usize) -> Word {
        let mut cells = self.cells.borrow_mut();
        if let Some((_, value)) = cells.iter().find(|cell| cell.0 == indices) {
            return value.clone();
        }
        let mut value = match self.ty {
            IntType::Float(ty) => {
                let any = Word::any((-(1 << (ty.bits() - 1)), (1 << (ty.bits() - 1)) - 1));
                any.is_within((-ty.infinity(), ty.infinity())).select(&any, &ty.nan().into())
            }
            ty => Word::any(ty.range().unwrap_or((i64::MIN.into(), i64::MAX.into()))),
        };
        for (earlier, own) in cells.iter() {
            let is_same = same(earlier, indices);
            *size += usize::from(is_same.constant().is_none());
            value = is_same.select(own, &value);
        }
        *size += 1;
        cells.push((indices.to_vec(), value.clone()));
        value
    }

    pub(super) fn choices(&self, occurrence: u64, assignment: &Assignment) -> Vec<Choice> {
        let choice = |(indices, value): &(Vec<Word>, Word)| {
            let indices = indices.iter().map(|i| assignment.value(i)).collect::<Option<_>>()?;
            Some(Choice { input: self.input, occurrence, indices, value: assignment.value(value)? })
        };
        self.cells.borrow().iter().filter_map(choice).collect()
    }
}

fn same(a: &[Word], b: &[Word]) -> Word {
    a.iter().zip(b).fold(1.into(), |all: Word, (a, b)| all.and(&a.equals(b)))
}

/// The row and the place in it, if all the indices are known.
fn known(indices: &[Word]) -> Option<(Vec<i128>, i128)> {
    let (last, outer) = indices.split_last()?;
    Some((outer.iter().map(Word::constant).collect::<Option<_>>()?, last.constant()?))
}

impl Map {
    fn over(below: Below) -> Map {
        Map(Rc::new(Layer { rows: BTreeMap::new(), below }))
    }

    pub(super) fn filled(value: i128) -> Map {
        Map::over(Below::Constant(value))
    }

    pub(super) fn arbitrary(havoc: Rc<Havoc>) -> Map {
        Map::over(Below::Input(havoc))
    }

    /// Becomes `then` in the runs where the condition holds.
    pub(super) fn join(&mut self, condition: &Word, then: Map) {
        if !Rc::ptr_eq(&self.0, &then.0) {
            let (condition, otherwise) = (condition.clone(), self.clone());
            *self = Map::over(Below::Join { condition, then, otherwise });
        }
    }

    pub(super) fn write(&mut self, indices: Vec<Word>, value: Word, size: &mut usize) {
        match (known(&indices), Rc::get_mut(&mut self.0)) {
            (Some((row, place)), Some(own)) => {
                own.rows.entry(row).or_default().insert(place, value);
            }
            (Some(_), None) => {
                *size += 1;
                *self = Map::over(Below::Shared(self.clone()));
                self.write(indices, value, size);
            }
            (None, _) => {
                *size += 1;
                *self = Map::over(Below::Store { map: self.clone(), indices, value });
            }
        }
    }

    /// Nothing if that takes the `size` past `limit`.
    pub(super) fn read(&self, indices: &[Word], size: &mut usize, limit: usize) -> Option<Word> {
        Read { indices, size, limit, seen: FxHashMap::default() }.of(self)
    }
}

/// A read in progress.
struct Read<'a> {
    indices: &'a [Word],
    size: &'a mut usize,
    limit: usize,
    seen: FxHashMap<*const Layer, Word>,
}

impl Read<'_> {
    fn of(&mut self, Map(layer): &Map) -> Option<Word> {
        let place = known(self.indices);
        let written = place.as_ref().and_then(|(row, place)| layer.rows.get(row)?.get(place));
        if let Some(value) = written.or_else(|| self.seen.get(&Rc::as_ptr(layer))) {
            return Some(value.clone());
        }
        let mut value = match &layer.below {
            Below::Constant(value) => (*value).into(),
            Below::Input(havoc) => havoc.read(self.indices, self.size),
            Below::Shared(map) => self.of(map)?,
            Below::Store { map, indices, value } => {
                let otherwise = self.of(map)?;
                self.case(&same(indices, self.indices), value, &otherwise)?
            }
            Below::Join { condition, then, otherwise } => {
                let (then, otherwise) = (self.of(then)?, self.of(otherwise)?);
                self.case(condition, &then, &otherwise)?
            }
        };
        if place.is_none() {
            value = self.written(layer, value)?;
        }
        self.seen.insert(Rc::as_ptr(layer), value.clone());
        Some(value)
    }

    fn case(&mut self, condition: &Word, then: &Word, otherwise: &Word) -> Option<Word> {
        *self.size += usize::from(then != otherwise);
        (*self.size <= self.limit).then(|| condition.select(then, otherwise))
    }

    /// What the layer's own cells hold at an unknown place. Neighbours whose values rise in equal
    /// steps are one case, so most tables take few.
    fn written(&mut self, layer: &Layer, mut value: Word) -> Option<Word> {
        let (index, outer) = self.indices.split_last()?;
        let (min, max) = index.range();
        for (row, cells) in &layer.rows {
            let is_row = same(&Vec::from_iter(row.iter().map(|&index| Word::from(index))), outer);
            let mut cells = cells.range(min..=max).peekable();
            while let Some((&first, start)) = cells.next() {
                let rise = |word: &Word| word.constant()?.checked_sub(start.constant()?);
                let step = cells.peek().and_then(|next| rise(next.1)).unwrap_or(0);
                let mut last = first;
                while let Some((&place, _)) = cells.next_if(|&(&place, word)| {
                    let expected = step.checked_mul(place - first);
                    place == last + 1 && expected.is_some() && rise(word) == expected
                }) {
                    last = place;
                }
                let step = Word::from(if last == first { 0 } else { step });
                let own = start.plus(&index.minus(&first.into()).times(&step));
                value = self.case(&is_row.and(&index.is_within((first, last))), &own, &value)?;
            }
        }
        Some(value)
    }
}
