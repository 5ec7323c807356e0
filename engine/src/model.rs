//! Values, and the evaluation of terms under an assignment of them.

use crate::term::{Integer, Node, Sort, TYPICAL_SIZE, Term};
use crate::tuning::{DEEPEST_APPLICATION, LONGEST_PRODUCT, LONGEST_SUMMATION};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(bool),
    Int(Integer),
    Array(Arc<Table>),
}

/// An array that holds `default` wherever `cells` is silent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    pub default: Value,
    /// By ascending index, and none of them the default. A list is much quicker to copy than a tree.
    cells: Vec<(Integer, Value)>,
}

impl Table {
    /// Where it differs from its default.
    pub(crate) fn indices(&self) -> impl Iterator<Item = Integer> + Clone {
        self.cells.iter().map(|cell| cell.0)
    }

    fn place(&self, index: Integer) -> Result<usize, usize> {
        self.cells.binary_search_by(|cell| cell.0.cmp(&index))
    }
}

impl Value {
    pub fn zero(sort: Sort) -> Value {
        match sort {
            Sort::Bool => Value::Bool(false),
            Sort::Int => Value::int(0),
            Sort::Array(&element) => Value::fill(Value::zero(element)),
        }
    }

    pub fn int(value: impl Into<Integer>) -> Value {
        Value::Int(value.into())
    }

    pub fn fill(default: Value) -> Value {
        Value::Array(Arc::new(Table { default, cells: Vec::new() }))
    }

    /// Nothing for a number past `i128`, too.
    pub fn as_int(&self) -> Option<i128> {
        self.as_integer()?.to_i128()
    }

    pub fn as_integer(&self) -> Option<Integer> {
        if let Value::Int(value) = self { Some(*value) } else { None }
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(value) = self { Some(*value) } else { None }
    }

    pub fn select(&self, index: impl Into<Integer>) -> Option<&Value> {
        let Value::Array(table) = self else { return None };
        Some(table.place(index.into()).map_or(&table.default, |place| &table.cells[place].1))
    }

    pub fn store(mut self, index: impl Into<Integer>, value: Value) -> Option<Value> {
        let Value::Array(table) = &mut self else { return None };
        let (table, index) = (Arc::make_mut(table), index.into());
        match (table.place(index), value == table.default) {
            (Ok(place), true) => _ = table.cells.remove(place),
            (Ok(place), false) => table.cells[place].1 = value,
            (Err(_), true) => {}
            (Err(place), false) => table.cells.insert(place, (index, value)),
        }
        Some(self)
    }

    pub fn to_term(&self) -> Term {
        match self {
            Value::Bool(value) => Term::bool(*value),
            Value::Int(value) => Term::int(*value),
            Value::Array(table) => table
                .cells
                .iter()
                .fold(Term::fill(table.default.to_term()), |array, (at, value)| {
                    array.store(Term::int(*at), value.to_term())
                }),
        }
    }
}

/// Values for variables; one that has none counts as zero. A solver's model also holds the
/// values that it chose for summations and for divisions by zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model(FxHashMap<Term, Value>);

impl FromIterator<(Term, Value)> for Model {
    fn from_iter<I: IntoIterator<Item = (Term, Value)>>(pairs: I) -> Model {
        Model(pairs.into_iter().collect())
    }
}

impl Model {
    pub fn set(&mut self, var: Term, value: Value) {
        self.0.insert(var, value);
    }

    pub fn get(&self, var: Term) -> Value {
        self.0.get(&var).cloned().unwrap_or_else(|| Value::zero(var.sort()))
    }

    /// The terms that have been given a value.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> {
        self.0.keys().copied()
    }

    /// Nothing if the term divides by zero, or is too costly to work out.
    pub fn eval(&self, term: Term) -> Option<Value> {
        self.evaluator().eval(term)
    }

    pub fn integer(&self, term: Term) -> Option<Integer> {
        self.evaluator().integer(term)
    }

    /// Nothing for a number past `i128`, too.
    pub fn int(&self, term: Term) -> Option<i128> {
        self.evaluator().int(term)
    }

    pub fn truth(&self, formula: Term) -> Option<bool> {
        self.evaluator().truth(formula)
    }

    /// For evaluating many terms that share subterms.
    pub fn evaluator(&self) -> Evaluator<'_> {
        let (known, bound, cell, applied, depth) = Default::default();
        Evaluator { model: self, known, bound, cell, applied, depth }
    }
}

thread_local!(static EVALUATED: Cell<u64> = const { Cell::new(0) });

/// How many numbers this thread has worked out since it last asked.
pub(crate) fn newly_evaluated() -> u64 {
    EVALUATED.take()
}

pub struct Evaluator<'a> {
    model: &'a Model,
    known: FxHashMap<Term, Option<Value>>,
    bound: Vec<Integer>,
    cell: i128,
    /// The values of functions so far, and how many applications are in progress.
    applied: FxHashMap<(Term, Vec<Value>), Option<Value>>,
    depth: usize,
}

impl Evaluator<'_> {
    /// Gives `Bound(i)` the value `values[i]`, in place of the model's.
    pub fn bind(&mut self, values: &[impl Into<Integer> + Copy]) {
        self.bound.clear();
        self.bound.extend(values.iter().map(|&value| value.into()));
    }

    /// What takes no longer to work out than to look up is not remembered, here and in `truth`.
    pub fn integer(&mut self, term: Term) -> Option<Integer> {
        EVALUATED.set(EVALUATED.get() + 1);
        match *term.node() {
            Node::Int(value) => Some(value),
            Node::Bound(i) if (i as usize) < self.bound.len() => Some(self.bound[i as usize]),
            Node::Var(_, Sort::Int) | Node::Skolem(_) | Node::Bound(_) => {
                self.model.0.get(&term).map_or(Some(Integer::ZERO), Value::as_integer)
            }
            Node::Cell => Some(self.cell.into()),
            Node::Sum(ref sum) => {
                let mut total = sum.constant;
                for &(atom, factor) in &sum.parts {
                    total = total + self.integer(atom)? * factor;
                }
                Some(total)
            }
            _ => self.recall(term)?.as_integer(),
        }
    }

    /// Nothing for a number past `i128`, too.
    pub fn int(&mut self, term: Term) -> Option<i128> {
        self.eval(term)?.as_int()
    }

    pub fn truth(&mut self, formula: Term) -> Option<bool> {
        match *formula.node() {
            Node::Bool(value) => Some(value),
            Node::AtMostZero(a) => Some(self.integer(a)? <= 0),
            Node::IsZero(a) => Some(self.integer(a)? == 0),
            Node::Not(a) => Some(!self.truth(a)?),
            _ => self.recall(formula)?.as_bool(),
        }
    }

    pub fn eval(&mut self, term: Term) -> Option<Value> {
        match term.sort() {
            Sort::Bool => self.truth(term).map(Value::Bool),
            Sort::Int => self.integer(term).map(Value::Int),
            Sort::Array(_) => self.recall(term),
        }
    }

    fn recall(&mut self, term: Term) -> Option<Value> {
        if term.is_var() || !term.is_ground() || term.has_cell() {
            return self.compute(term);
        }
        if let Some(value) = self.known.get(&term) {
            return value.clone();
        }
        // Most evaluators are short-lived, and would spend much of their time on growing.
        self.known.reserve(TYPICAL_SIZE.saturating_sub(self.known.len()));
        let value = self.compute(term);
        self.known.insert(term, value.clone());
        value
    }

    fn compute(&mut self, term: Term) -> Option<Value> {
        use Value::{Bool, Int};
        let chosen = || self.model.0.get(&term).cloned();
        Some(match *term.node() {
            Node::Var(..) => self.model.get(term),
            Node::Int(_) | Node::Bound(_) | Node::Skolem(_) | Node::Cell | Node::Sum(_) => {
                Int(self.integer(term)?)
            }
            Node::Bool(_) | Node::AtMostZero(_) | Node::IsZero(_) | Node::Not(_) => {
                Bool(self.truth(term)?)
            }
            Node::Product(ref factors) => {
                Int(factors.iter().try_fold(Integer::ONE, |all, &f| {
                    Some(
                        all * self
                            .integer(f)
                            .filter(|f| all.bits() + f.bits() <= LONGEST_PRODUCT)?,
                    )
                })?)
            }
            Node::Div(a, b) => self.divide(term, a, b, Integer::div_euclid)?,
            Node::Mod(a, b) => self.divide(term, a, b, Integer::rem_euclid)?,
            Node::Summation(summand, n) => {
                chosen().or_else(|| self.summation(summand, n).map(Int))?
            }
            Node::Function(_) => return None,
            Node::Apply(function, ref arguments) => {
                chosen().or_else(|| self.unfold(function, arguments))?
            }
            Node::Ite(condition, then, otherwise) => {
                let branch = if self.truth(condition)? { then } else { otherwise };
                self.eval(branch)?
            }
            Node::Select(array, at) => match self.model.0.get(&array) {
                Some(known) => known.select(self.integer(at)?)?.clone(),
                None => self.eval(array)?.select(self.integer(at)?)?.clone(),
            },
            Node::Store(array, at, new) => {
                self.eval(array)?.store(self.integer(at)?, self.eval(new)?)?
            }
            Node::Fill(value) => Value::fill(self.eval(value)?),
            Node::Same(a, b) => Bool(self.eval(a)? == self.eval(b)?),
            Node::And(ref parts) => Bool(!self.any_is(parts, false)?),
            Node::Or(ref parts) => Bool(self.any_is(parts, true)?),
        })
    }

    /// The value that a function's definition gives, if it gives one soon enough.
    pub(crate) fn unfold(&mut self, symbol: Term, arguments: &[Term]) -> Option<Value> {
        if let (Some(compute), &[a, b]) = (symbol.on_bits(), arguments) {
            return Some(Value::int(compute(self.int(a)?, self.int(b)?)));
        }
        let function = symbol.as_function().filter(|own| !own.is_opaque)?;
        let values: Vec<_> = arguments.iter().map(|&own| self.eval(own)).collect::<Option<_>>()?;
        let call: Model = function.parameters.iter().copied().zip(values.clone()).collect();
        let key = (symbol, values);
        if let Some(known) = self.applied.get(&key) {
            return known.clone();
        }
        if self.depth == DEEPEST_APPLICATION || self.applied.len() as i128 > LONGEST_SUMMATION {
            return None;
        }
        self.applied.insert(key.clone(), None);
        let (applied, depth) = (std::mem::take(&mut self.applied), self.depth + 1);
        let mut inner = Evaluator { applied, depth, ..call.evaluator() };
        let value = inner.eval(function.body.replace(Term::itself(), symbol));
        self.applied = inner.applied;
        self.applied.insert(key, value.clone());
        value
    }

    /// One deciding part is enough, even if others have no value.
    fn any_is(&mut self, parts: &[Term], wanted: bool) -> Option<bool> {
        let mut answer = Some(false);
        for &part in parts {
            match self.truth(part) {
                Some(value) if value == wanted => return Some(true),
                Some(_) => {}
                None => answer = None,
            }
        }
        answer
    }

    fn divide(
        &mut self,
        term: Term,
        a: Term,
        b: Term,
        by: fn(Integer, Integer) -> Integer,
    ) -> Option<Value> {
        match (self.integer(a)?, self.integer(b)?) {
            (_, Integer::ZERO) => self.model.0.get(&term).cloned(),
            (a, b) => Some(Value::Int(by(a, b))),
        }
    }

    fn summation(&mut self, summand: Term, n: Term) -> Option<Integer> {
        let n = self.int(n).filter(|n| (-LONGEST_SUMMATION..=LONGEST_SUMMATION).contains(n))?;
        (n.min(0)..n.max(0)).try_fold(Integer::ZERO, |sum, cell| {
            self.cell = cell;
            Some(sum + self.integer(summand)? * n.signum())
        })
    }
}
