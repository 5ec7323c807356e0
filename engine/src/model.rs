//! Values, and the evaluation of terms under an assignment of them.

use crate::term::{Node, Sort, Term};
use crate::tuning::LONGEST_TOTAL;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(bool),
    Int(i128),
    Array(Arc<Table>),
}

/// An array that holds `default` wherever `cells` is silent. No entry of `cells` is the default.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    pub default: Value,
    pub cells: BTreeMap<i128, Value>,
}

impl Value {
    pub fn zero(sort: Sort) -> Value {
        match sort {
            Sort::Bool => Value::Bool(false),
            Sort::Int => Value::Int(0),
            Sort::Array(&element) => Value::fill(Value::zero(element)),
        }
    }

    pub fn fill(default: Value) -> Value {
        Value::Array(Arc::new(Table { default, cells: BTreeMap::new() }))
    }

    pub fn as_int(&self) -> Option<i128> {
        if let Value::Int(value) = self { Some(*value) } else { None }
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(value) = self { Some(*value) } else { None }
    }

    pub fn select(&self, index: i128) -> Option<&Value> {
        let Value::Array(table) = self else { return None };
        Some(table.cells.get(&index).unwrap_or(&table.default))
    }

    pub fn store(mut self, index: i128, value: Value) -> Option<Value> {
        let Value::Array(table) = &mut self else { return None };
        let table = Arc::make_mut(table);
        if value == table.default {
            table.cells.remove(&index);
        } else {
            table.cells.insert(index, value);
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
/// values that it chose for totals and for divisions by zero.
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

    /// Nothing if the term divides by zero or a number leaves `i128`.
    pub fn eval(&self, term: Term) -> Option<Value> {
        self.evaluator().eval(term)
    }

    pub fn int(&self, term: Term) -> Option<i128> {
        self.evaluator().int(term)
    }

    pub fn truth(&self, formula: Term) -> Option<bool> {
        self.evaluator().truth(formula)
    }

    /// For evaluating many terms that share subterms.
    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator { model: self, known: FxHashMap::default(), bound: Vec::new(), cell: 0 }
    }
}

pub struct Evaluator<'a> {
    model: &'a Model,
    known: FxHashMap<Term, Option<Value>>,
    bound: Vec<i128>,
    cell: i128,
}

impl Evaluator<'_> {
    /// Gives `Bound(i)` the value `values[i]`, in place of the model's.
    pub fn bind(&mut self, values: &[i128]) {
        values.clone_into(&mut self.bound);
    }

    pub fn int(&mut self, term: Term) -> Option<i128> {
        self.eval(term)?.as_int()
    }

    pub fn truth(&mut self, formula: Term) -> Option<bool> {
        self.eval(formula)?.as_bool()
    }

    pub fn eval(&mut self, term: Term) -> Option<Value> {
        let leaf = matches!(term.node(), Node::Int(_) | Node::Bool(_) | Node::Var(..));
        if leaf || !term.is_ground() || term.has_cell() {
            return self.compute(term);
        }
        if let Some(value) = self.known.get(&term) {
            return value.clone();
        }
        let value = self.compute(term);
        self.known.insert(term, value.clone());
        value
    }

    fn compute(&mut self, term: Term) -> Option<Value> {
        use Value::{Bool, Int};
        let chosen = || self.model.0.get(&term).cloned();
        Some(match *term.node() {
            Node::Bool(value) => Bool(value),
            Node::Int(value) => Int(value),
            Node::Bound(i) if (i as usize) < self.bound.len() => Int(self.bound[i as usize]),
            Node::Var(..) | Node::Skolem(_) | Node::Bound(_) => self.model.get(term),
            Node::Cell => Int(self.cell),
            Node::Sum(ref sum) => Int(sum.parts.iter().try_fold(sum.constant, |total, part| {
                total.checked_add(self.int(part.0)?.checked_mul(part.1)?)
            })?),
            Node::Product(ref factors) => {
                Int(factors.iter().try_fold(1i128, |all, &f| all.checked_mul(self.int(f)?))?)
            }
            Node::Div(a, b) => self.divide(term, a, b, i128::checked_div_euclid)?,
            Node::Mod(a, b) => self.divide(term, a, b, i128::checked_rem_euclid)?,
            Node::Total(summand, n) => chosen().or_else(|| self.total(summand, n).map(Int))?,
            Node::Ite(condition, then, otherwise) => {
                let branch = if self.truth(condition)? { then } else { otherwise };
                self.eval(branch)?
            }
            Node::Select(array, at) => self.eval(array)?.select(self.int(at)?)?.clone(),
            Node::Store(array, at, new) => {
                self.eval(array)?.store(self.int(at)?, self.eval(new)?)?
            }
            Node::Fill(value) => Value::fill(self.eval(value)?),
            Node::AtMostZero(a) => Bool(self.int(a)? <= 0),
            Node::IsZero(a) => Bool(self.int(a)? == 0),
            Node::Same(a, b) => Bool(self.eval(a)? == self.eval(b)?),
            Node::Not(a) => Bool(!self.truth(a)?),
            Node::And(ref parts) => Bool(!self.any_is(parts, false)?),
            Node::Or(ref parts) => Bool(self.any_is(parts, true)?),
        })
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
        by: fn(i128, i128) -> Option<i128>,
    ) -> Option<Value> {
        by(self.int(a)?, self.int(b)?).map(Value::Int).or_else(|| self.model.0.get(&term).cloned())
    }

    fn total(&mut self, summand: Term, n: Term) -> Option<i128> {
        let n = self.int(n).filter(|n| (-LONGEST_TOTAL..=LONGEST_TOTAL).contains(n))?;
        (n.min(0)..n.max(0)).try_fold(0i128, |total, cell| {
            self.cell = cell;
            total.checked_add(self.int(summand)?.checked_mul(n.signum())?)
        })
    }
}
