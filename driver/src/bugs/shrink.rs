//! Makes the inputs of a failing run small, so that a reader can follow it by hand.

use std::collections::BTreeSet;

use engine::{Budget, Stopped};
use frontend::cfg::{CheckId, FloatType, InputId, IntType};
use frontend::interpret::Outcome;

use super::runner::{Plan, Recording, Runner};
use crate::tuning::SHRINKING;
use crate::{Choice, Failure};

/// The report of a run that fails `check`, or of one that fails at the same place with smaller
/// inputs and is no longer.
pub(crate) fn smallest_failure(
    runner: &Runner,
    best: Recording,
    check: CheckId,
    budget: &Budget,
) -> Failure {
    let mut shrinker = Shrinker { runner, best, budget: budget.limited(SHRINKING) };
    while shrinker.round() == Ok(true) {}
    let Recording { run, vector } = shrinker.best;
    let check = if let Outcome::Failed(check) = run.outcome { check } else { check };
    Failure {
        check,
        explanation: run.explain(runner.cfg, check),
        inputs: vector,
        steps: run.steps,
        replayable: run.uninitialised.is_none(),
        is_abridged: false,
    }
}

struct Shrinker<'a> {
    runner: &'a Runner<'a>,
    best: Recording,
    budget: Budget,
}

/// Values that are nearer to zero, or as near and positive, are simpler.
fn complexity(value: i128) -> u128 {
    value.unsigned_abs().saturating_mul(2).saturating_add(u128::from(value < 0))
}

impl Shrinker<'_> {
    /// A floating-point number is as simple as the integer that it is, or else as its decimal is short.
    fn complexity(&self, choice: &Choice) -> u128 {
        let IntType::Float(ty) = self.runner.cfg.inputs[choice.input].ty else {
            return complexity(choice.value);
        };
        match ty.number(choice.value) {
            number if number.fract() == 0.0 && number.abs() < 1e9 => complexity(number as i128),
            _ => (ty.spell(choice.value).len() as u128) << 32,
        }
    }

    /// What stands for a whole number among the values of an input.
    fn whole(&self, input: InputId, value: i128) -> i128 {
        let IntType::Float(ty) = self.runner.cfg.inputs[input].ty else { return value };
        ty.ordinal(value as f64)
    }

    /// Moves a floating-point number to a small one, or to one with fewer digits.
    fn round_off(&mut self, position: usize, ty: FloatType) -> Result<bool, Stopped> {
        let number = ty.number(self.best.vector.0[position].value);
        let rounded = (0..8).filter_map(|digits| format!("{number:.digits$e}").parse().ok());
        for simpler in [0.0, 1.0, -1.0, 2.0, 3.0, 0.5].into_iter().chain(rounded) {
            let new = ty.ordinal(simpler);
            if self
                .attempt(|_, place, choice| if place == position { new } else { choice.value })?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether anything became simpler.
    fn round(&mut self) -> Result<bool, Stopped> {
        let mut has_shrunk = false;
        let inputs: BTreeSet<_> = self.best.vector.0.iter().map(|choice| choice.input).collect();
        for input in inputs.into_iter().map(Some).chain([None]) {
            has_shrunk |= self.compress(input)?;
        }
        let mut position = 0;
        while position < self.best.vector.0.len() {
            has_shrunk |= self.lower(position)?;
            position += 1;
        }
        Ok(has_shrunk)
    }

    /// Replaces the values of one input, or of all, by small ones in the same order.
    fn compress(&mut self, input: Option<InputId>) -> Result<bool, Stopped> {
        let applies = |choice: &Choice| input.is_none_or(|input| choice.input == input);
        let choices = self.best.vector.0.iter().filter(|choice| applies(choice));
        let values = Vec::from_iter(choices.map(|choice| choice.value).collect::<BTreeSet<_>>());
        let rank = |value: i128| values.partition_point(|&other| other < value) as i128;
        let around_zero = -rank(0) + i128::from(!values.contains(&0) && rank(0) == 0);
        for (scale, shift) in [(0, 0), (1, 0), (1, around_zero)] {
            let new = |this: &Self, _, own: &Choice| match applies(own) {
                true => this.whole(own.input, scale * rank(own.value) + shift),
                false => own.value,
            };
            if self.attempt(new)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves one value towards zero: to a tiny one if it can, and otherwise by bisection.
    fn lower(&mut self, position: usize) -> Result<bool, Stopped> {
        let Choice { input, value, .. } = self.best.vector.0[position];
        if let IntType::Float(ty) = self.runner.cfg.inputs[input].ty {
            return self.round_off(position, ty);
        }
        let mut attempt = |new: i128| {
            self.attempt(|_, place, choice| if place == position { new } else { choice.value })
        };
        for tiny in [0, 1, -1, 2, 3, -value] {
            if complexity(tiny) < complexity(value) && attempt(tiny)? {
                return Ok(true);
            }
        }
        let (mut passes, mut fails) = (0, value);
        while (fails - passes).abs() > 1 {
            let middle = passes + (fails - passes) / 2;
            *(if attempt(middle)? { &mut fails } else { &mut passes }) = middle;
        }
        Ok(fails != value)
    }

    /// Adopts the run with new values if they are simpler and it fails alike.
    fn attempt(&mut self, new: impl Fn(&Self, usize, &Choice) -> i128) -> Result<bool, Stopped> {
        let total = |choices: &[Choice]| {
            choices.iter().fold(0u128, |sum, choice| sum.saturating_add(self.complexity(choice)))
        };
        let mut vector = self.best.vector.clone();
        vector.0.iter_mut().enumerate().for_each(|(place, c)| c.value = new(self, place, c));
        self.budget.spend(vector.0.len() as u64 / 8)?;
        if total(&vector.0) >= total(&self.best.vector.0) {
            return Ok(false);
        }
        let next =
            self.runner.run(&mut Plan::of(&vector), self.best.run.steps + 1, &self.budget)?;
        let place = |found: &Recording| match found.run.outcome {
            Outcome::Failed(id) => {
                let check = &self.runner.cfg.checks[id];
                Some((check.kind, check.site.span))
            }
            _ => None,
        };
        let is_replayable = |found: &Recording| found.run.uninitialised.is_none();
        let is_better =
            place(&next) == place(&self.best) && is_replayable(&next) >= is_replayable(&self.best);
        if is_better {
            self.best = next;
        }
        Ok(is_better)
    }
}
