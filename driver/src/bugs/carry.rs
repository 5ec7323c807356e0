//! Carries a failure that was found at a small size to the real size.

use std::collections::BTreeMap;

use encoder::{SIZE_SLACK, Size};
use engine::{Budget, Stopped};
use frontend::cfg::InputId;
use frontend::interpret::{Outcome, Request};
use rustc_hash::FxHashMap;

use super::runner::{Recording, Runner};
use crate::TestVector;
use crate::tuning::CARRIED_STEPS;

/// How a short series of values becomes a long one.
#[derive(Clone, Copy)]
enum Padding {
    RepeatLast,
    /// The series moves to the end.
    RepeatFirst,
    /// The series keeps both its ends.
    RepeatMiddle,
    Cycle,
    /// Each further value differs from the one before as the last two do.
    Extrapolate,
}

/// A run of the real program that `is_wanted` accepts, with inputs like those of `small`.
pub(crate) fn carry(
    runner: &Runner,
    small: &TestVector,
    sizes: &[Size],
    is_wanted: impl Fn(&Outcome) -> bool,
    budget: &Budget,
) -> Result<Option<Recording>, Stopped> {
    let mut series: FxHashMap<InputId, BTreeMap<i128, i128>> = FxHashMap::default();
    for choice in &small.0 {
        let position = choice.indices.last().copied().unwrap_or(choice.occurrence.into());
        series.entry(choice.input).or_default().insert(position, choice.value);
    }
    let chosen = |size: &Size| Some((*series.get(&size.input)?.get(&0)?, size.real));
    let sizes: Vec<_> = sizes.iter().filter_map(chosen).collect();
    // What a number near a small size becomes.
    let grown = |value: i128| {
        let nearest = sizes.iter().min_by_key(|(small, _)| (value - small).abs());
        let near = nearest.filter(|(small, _)| (value - small).abs() <= SIZE_SLACK);
        near.map_or(value, |(small, real)| value - small + real)
    };
    use Padding::*;
    for padding in [RepeatLast, RepeatFirst, RepeatMiddle, Extrapolate, Cycle] {
        for grows_values in [false, true] {
            let mut inputs = |request: Request| {
                let Some(values) = series.get(&request.input) else { return 0 };
                let position = request.indices.last().copied().unwrap_or(request.occurrence.into());
                let value = padding.value(values, position, grown);
                // A lone value may be an index or a length.
                if grows_values && values.len() == 1 { grown(value) } else { value }
            };
            let found = runner.run(&mut inputs, CARRIED_STEPS, budget)?;
            if is_wanted(&found.run.outcome) {
                return Ok(Some(found));
            }
            if found.vector.0.is_empty() {
                return Ok(None);
            }
        }
    }
    Ok(None)
}

impl Padding {
    fn value(
        self,
        values: &BTreeMap<i128, i128>,
        position: i128,
        grown: impl Fn(i128) -> i128,
    ) -> i128 {
        let Some((&last, &end)) = values.last_key_value() else { return 0 };
        let at = |position: i128| {
            let before = values.range(..=position).next_back();
            before.or(values.first_key_value()).map_or(0, |(_, &value)| value)
        };
        let from_end = position - (grown(last) - last);
        match self {
            Padding::RepeatLast => at(position),
            Padding::RepeatFirst => at(from_end),
            Padding::RepeatMiddle => at(position.min(last / 2).max(from_end)),
            Padding::Cycle => at(position.rem_euclid(last.max(0) + 1)),
            Padding::Extrapolate if position <= last => at(position),
            Padding::Extrapolate => {
                end.saturating_add((end - at(last - 1)).saturating_mul(position - last))
            }
        }
    }
}
