//! Quantifiers, sums and recursive functions on a concrete state.
//!
//! A range that is too large to go through leaves a formula undetermined, unless the one value that
//! the run's inputs offer decides it. So truth has three values, and `None` is the third.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Machine, Observer};
use crate::cfg::{Application, Cell, Definition, Expr, Fold, FoldOp};
use crate::limits;

/// The calls that one application of a function leads to.
pub(super) struct Calls {
    definition: Arc<Definition<Cell>>,
    /// A call that is still in progress has no value, so one that needs itself gets none.
    values: FxHashMap<Vec<i128>, Option<i128>>,
    depth: usize,
}

impl<O: Observer> Machine<'_, O> {
    #[inline]
    pub(super) fn truth(&mut self, formula: &Expr) -> Option<bool> {
        match formula {
            Expr::Not(a) => self.truth(a).map(|holds| !holds),
            Expr::And(a, b) => self.junction(a, b, false),
            Expr::Or(a, b) => self.junction(a, b, true),
            _ => self.value(formula).map(|value| value != 0),
        }
    }

    /// One operand that is `decisive` is enough, whatever the other is.
    fn junction(&mut self, a: &Expr, b: &Expr, decisive: bool) -> Option<bool> {
        let first = self.truth(a);
        if first == Some(decisive) {
            return first;
        }
        self.truth(b).filter(|&second| second == decisive || first.is_some())
    }

    #[inline]
    fn value(&mut self, expr: &Expr) -> Option<i128> {
        let outer = std::mem::take(&mut self.is_undetermined);
        let value = self.evaluate(expr);
        (!std::mem::replace(&mut self.is_undetermined, outer)).then_some(value)
    }

    /// Leaves the variable of a quantifier at the value that decided it, for explanations.
    #[cold]
    pub(super) fn fold(&mut self, fold: &Fold<Cell>) -> Option<i128> {
        let mut limit = |limit: &Option<Expr>, none| match limit {
            Some(limit) => self.value(limit),
            None => Some(none),
        };
        let range = limit(&fold.range.low, i128::MIN)?..limit(&fold.range.end, i128::MAX)?;
        let is_whole = range.end.saturating_sub(range.start) <= limits::ENUMERATED;
        let indices = match fold.op {
            _ if is_whole => range,
            FoldOp::Sum => return None,
            FoldOp::Forall | FoldOp::Exists => {
                let candidate = self.candidate(fold);
                range.contains(&candidate).then(|| candidate..candidate + 1)?
            }
        };
        let mut result = is_whole.then_some(fold.op.unit());
        for index in indices {
            self.tick()?;
            self.state.bind(fold.range.binder, Some(index));
            self.enclosing.push(index);
            let value = match fold.op {
                FoldOp::Sum => self.value(&fold.body),
                FoldOp::Forall | FoldOp::Exists => self.truth(&fold.body).map(i128::from),
            };
            self.enclosing.pop();
            match value {
                _ if fold.op == FoldOp::Sum => result = result?.checked_add(value?),
                Some(value) if value != fold.op.unit() => return Some(value),
                _ => result = value.and(result),
            }
        }
        self.state.bind(fold.range.binder, None);
        result
    }

    #[cold]
    pub(super) fn apply(&mut self, application: &Application<Cell>) -> Option<i128> {
        let arguments = application.arguments.iter().map(|argument| self.value(argument));
        let arguments = arguments.collect::<Option<_>>()?;
        let Some(definition) = application.definition.clone() else { return self.call(arguments) };
        self.calls.push(Calls { definition, values: FxHashMap::default(), depth: 0 });
        let value = self.call(arguments);
        self.calls.pop();
        value
    }

    fn call(&mut self, arguments: Vec<i128>) -> Option<i128> {
        self.tick()?;
        let is_too_deep = self.calls.iter().map(|own| own.depth).sum::<usize>() > limits::CALLS;
        let calls = self.calls.last_mut().filter(|_| !is_too_deep)?;
        if let Some(&known) = calls.values.get(&arguments) {
            return known;
        }
        calls.values.insert(arguments.clone(), None);
        calls.depth += 1;
        let Definition { parameters, body, .. } = &*calls.definition.clone();
        let outer: Vec<_> = parameters.iter().map(|&own| self.state.bound(own)).collect();
        parameters.iter().zip(&arguments).for_each(|(&own, &new)| self.state.bind(own, Some(new)));
        let value = match body.is_boolean() {
            true => self.truth(body).map(i128::from),
            false => self.value(body),
        };
        parameters.iter().zip(outer).for_each(|(&own, old)| self.state.bind(own, old));
        let calls = self.calls.last_mut()?;
        calls.depth -= 1;
        calls.values.insert(arguments, value);
        value
    }

    fn candidate(&mut self, fold: &Fold<Cell>) -> i128 {
        let input = self.cfg.binders[fold.range.binder].candidate;
        let (occurrence, start) = (self.occurrences[input], self.indices.len());
        self.occurrences[input] += 1;
        self.indices.extend(&self.enclosing);
        let candidate = self.request(input, occurrence, start);
        self.indices.truncate(start);
        candidate
    }
}
