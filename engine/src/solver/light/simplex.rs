//! The simplex method of Dutertre and de Moura, for bounds that come and go.
//!
//! Every bound is an integer, and so is the value of every non-basic variable. A row has one
//! denominator, so there are no fractions to compute with.

use super::sat::{Conflict, Lit};
use crate::tuning::{MOST_PIVOTS, PIVOTS_BEFORE_BLAND};
use num_integer::Integer as _;
use std::collections::BTreeSet;

/// The problem is too hard for this solver, or its numbers are too long.
#[derive(Debug)]
pub(crate) struct Beyond;

pub(super) type Var = usize;
/// Coefficients by ascending variable. None is zero or `i64::MIN`.
pub(super) type Parts = Vec<(Var, i64)>;

pub(super) fn coefficient(value: i128) -> Result<i64, Beyond> {
    i64::try_from(value).ok().filter(|&value| value != i64::MIN).ok_or(Beyond)
}

/// `sum + factor · value`.
pub(super) fn add_product(sum: i128, factor: i64, value: i128) -> Result<i128, Beyond> {
    let product = match i64::try_from(value) {
        Ok(value) => i128::from(factor) * i128::from(value),
        Err(_) => value.checked_mul(factor.into()).ok_or(Beyond)?,
    };
    sum.checked_add(product).ok_or(Beyond)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Lower,
    Upper,
}

#[derive(Clone, Copy)]
struct Bound {
    value: i128,
    reason: Lit,
}

#[derive(Default)]
struct Variable {
    bounds: [Option<Bound>; 2],
    /// Its value, times the denominator if it is basic.
    value: i128,
    /// For a basic variable: `denominator · variable = Σ row`. Else this is zero.
    denominator: i64,
    row: Parts,
    /// For a non-basic variable: the basic ones whose rows have it.
    column: Vec<Var>,
    /// What a slack variable stands for. It is in the tableau only from when it gets a bound.
    definition: Parts,
    is_absent: bool,
}

impl Variable {
    fn bound(&self, side: Side) -> Option<Bound> {
        self.bounds[side as usize]
    }

    fn factor(&self, var: Var) -> i64 {
        self.row.binary_search_by_key(&var, |part| part.0).map_or(0, |at| self.row[at].1)
    }

    /// The bound that its value is past.
    fn violation(&self) -> Result<Option<(Side, Bound)>, Beyond> {
        for side in [Side::Lower, Side::Upper] {
            let Some(bound) = self.bound(side) else { continue };
            let limit = add_product(0, self.denominator.max(1), bound.value)?;
            if if side == Side::Lower { self.value < limit } else { self.value > limit } {
                return Ok(Some((side, bound)));
            }
        }
        Ok(None)
    }

    fn fixed(&self) -> Option<[Bound; 2]> {
        let [Some(lower), Some(upper)] = self.bounds else { return None };
        (lower.value == upper.value).then_some([lower, upper])
    }
}

#[derive(Default)]
pub(super) struct Simplex {
    variables: Vec<Variable>,
    /// The basic variables that may be past a bound.
    suspects: BTreeSet<Var>,
    /// Each replaced bound, after the time at which that happened.
    replaced: Vec<(usize, Var, Side, Option<Bound>)>,
    spare: Parts,
    pub(super) ticks: u64,
}

impl Simplex {
    /// A new variable. It is a slack variable if it has a `definition`, over others that have none.
    pub(super) fn fresh(&mut self, definition: Parts) -> Var {
        let is_absent = !definition.is_empty();
        self.variables.push(Variable { definition, is_absent, ..Variable::default() });
        self.variables.len() - 1
    }

    pub(super) fn definition(&self, var: Var) -> &[(Var, i64)] {
        &self.variables[var].definition
    }

    /// The value of a variable that is no slack, or else the integer below that.
    pub(super) fn integer(&self, var: Var) -> Result<i128, i128> {
        let Variable { value, denominator, .. } = self.variables[var];
        if denominator <= 1 {
            return Ok(value);
        }
        let (floor, rest) = value.div_mod_floor(&denominator.into());
        if rest == 0 { Ok(floor) } else { Err(floor) }
    }

    /// Roughly the value of any variable.
    pub(super) fn estimate(&self, var: Var) -> f64 {
        let own = &self.variables[var];
        if own.is_absent {
            return own.definition.iter().map(|part| part.1 as f64 * self.estimate(part.0)).sum();
        }
        let value = i64::try_from(own.value).map_or_else(|_| own.value as f64, |v| v as f64);
        value / own.denominator.max(1) as f64
    }

    /// Adds a bound that holds while `reason` does, from `time` on.
    pub(super) fn restrict(
        &mut self,
        (var, side, value): (Var, Side, i128),
        reason: Lit,
        time: usize,
    ) -> Result<Option<Conflict>, Beyond> {
        let own = &mut self.variables[var];
        let is_tighter =
            |old: Bound| if side == Side::Lower { value > old.value } else { value < old.value };
        if !own.bound(side).is_none_or(is_tighter) {
            return Ok(None);
        }
        if let Some(opposite) = own.bounds[1 - side as usize].filter(|&other| is_tighter(other)) {
            return Ok(Some(vec![!reason, !opposite.reason]));
        }
        let old = own.bounds[side as usize].replace(Bound { value, reason });
        self.replaced.push((time, var, side, old));
        if own.is_absent {
            self.add_row(var)?;
        }
        if self.variables[var].violation()?.is_none() {
        } else if self.variables[var].denominator == 0 {
            self.shift(var, value)?;
        } else {
            self.suspects.insert(var);
        }
        Ok(None)
    }

    /// Takes back the bounds from `time` on. The values stay.
    pub(super) fn backtrack(&mut self, time: usize) {
        while let Some((_, var, side, old)) = self.replaced.pop_if(|change| change.0 >= time) {
            self.variables[var].bounds[side as usize] = old;
        }
    }

    fn add_row(&mut self, slack: Var) -> Result<(), Beyond> {
        let own = &mut self.variables[slack];
        (own.row, own.denominator, own.is_absent) = (own.definition.clone(), 1, false);
        for place in 0..own.row.len() {
            let var = self.variables[slack].row[place].0;
            self.variables[var].column.push(slack);
        }
        for place in 0..self.variables[slack].definition.len() {
            let var = self.variables[slack].definition[place].0;
            if self.variables[var].denominator != 0 {
                self.variables[var].column.clear();
                self.substitute(slack, var)?;
            }
        }
        self.evaluate(slack)
    }

    fn drop_row(&mut self, slack: Var) {
        for (var, _) in std::mem::take(&mut self.variables[slack].row) {
            self.unlink(var, slack);
        }
        (self.variables[slack].denominator, self.variables[slack].is_absent) = (0, true);
    }

    fn unlink(&mut self, var: Var, basic: Var) {
        let column = &mut self.variables[var].column;
        if let Some(place) = column.iter().position(|&own| own == basic) {
            column.swap_remove(place);
        }
    }

    /// Gives a non-basic variable a new value.
    fn shift(&mut self, var: Var, value: i128) -> Result<(), Beyond> {
        let change = value.checked_sub(self.variables[var].value).ok_or(Beyond)?;
        self.variables[var].value = value;
        for place in 0..self.variables[var].column.len() {
            let basic = self.variables[var].column[place];
            let own = &mut self.variables[basic];
            own.value = add_product(own.value, own.factor(var), change)?;
            self.suspect(basic)?;
        }
        Ok(())
    }

    fn evaluate(&mut self, basic: Var) -> Result<(), Beyond> {
        let add =
            |sum, &(var, factor): &(Var, i64)| add_product(sum, factor, self.variables[var].value);
        self.variables[basic].value = self.variables[basic].row.iter().try_fold(0, add)?;
        self.suspect(basic)
    }

    fn suspect(&mut self, basic: Var) -> Result<(), Beyond> {
        self.ticks += 2;
        if self.variables[basic].violation()?.is_some() {
            self.suspects.insert(basic);
        }
        Ok(())
    }

    /// Puts the row of `var` in its place in the row of `basic`. The caller sees to its column.
    fn substitute(&mut self, basic: Var, var: Var) -> Result<(), Beyond> {
        let factor = self.variables[basic].factor(var);
        let scale = self.variables[var].denominator;
        let times = |a: i64, b: i64| coefficient(i128::from(a) * i128::from(b));
        let old = std::mem::take(&mut self.variables[basic].row);
        let added = std::mem::take(&mut self.variables[var].row);
        let mut row = std::mem::take(&mut self.spare);
        row.clear();
        self.ticks += 4 + (old.len() + added.len()) as u64;
        let mut kept = old.iter().filter(|part| part.0 != var).peekable();
        for &(other, own) in &added {
            while let Some(part) = kept.next_if(|part| part.0 < other) {
                row.push((part.0, times(part.1, scale)?));
            }
            let before = kept.next_if(|part| part.0 == other).map_or(0, |part| part.1);
            match coefficient(add_product(times(before, scale)?.into(), factor, own.into())?)? {
                0 => self.unlink(other, basic),
                sum => row.push((other, sum)),
            }
            if before == 0 {
                self.variables[other].column.push(basic);
            }
        }
        for part in kept {
            row.push((part.0, times(part.1, scale)?));
        }
        let mut denominator = times(self.variables[basic].denominator, scale)?;
        let common = |all: i64, part: &(Var, i64)| (all > 1).then(|| all.gcd(&part.1));
        if let Some(divisor) = row.iter().try_fold(denominator, common).filter(|&own| own > 1) {
            row.iter_mut().for_each(|part| part.1 /= divisor);
            denominator /= divisor;
        }
        (self.spare, self.variables[var].row) = (old, added);
        (self.variables[basic].row, self.variables[basic].denominator) = (row, denominator);
        Ok(())
    }

    /// Sets `leaving` to `value`, and makes `entering` basic in its place.
    fn pivot(&mut self, leaving: Var, entering: Var, value: i128) -> Result<(), Beyond> {
        let own = &mut self.variables[leaving];
        let (factor, denominator) = (own.factor(entering), own.denominator);
        let mut row = std::mem::take(&mut own.row);
        (own.value, own.denominator) = (value, 0);
        row.retain(|part| part.0 != entering);
        row.iter().for_each(|part| self.unlink(part.0, leaving));
        row.iter_mut().for_each(|part| part.1 *= -factor.signum());
        let place = row.partition_point(|part| part.0 < leaving);
        row.insert(place, (leaving, denominator * factor.signum()));
        row.iter().for_each(|part| self.variables[part.0].column.push(entering));
        (self.variables[entering].row, self.variables[entering].denominator) = (row, factor.abs());
        self.evaluate(entering)?;
        for basic in std::mem::take(&mut self.variables[entering].column) {
            let own = &self.variables[basic];
            if basic == leaving {
            } else if !own.definition.is_empty() && matches!(own.bounds, [None, None]) {
                self.drop_row(basic);
            } else {
                self.substitute(basic, entering)?;
                self.evaluate(basic)?;
            }
        }
        Ok(())
    }

    /// Finds rational values within all bounds, or the bounds that rule that out.
    pub(super) fn check(&mut self) -> Result<Option<Conflict>, Beyond> {
        let mut pivots = 0;
        while let Some(basic) = self.suspects.pop_first() {
            let own = &self.variables[basic];
            let Some((side, bound)) = own.violation()? else { continue };
            // The bound that a variable of the row runs into as it moves to mend this.
            let obstacle = |&(var, factor): &(Var, i64)| {
                let rises = (factor > 0) == (side == Side::Lower);
                let other = &self.variables[var];
                let bound = other.bound(if rises { Side::Upper } else { Side::Lower });
                bound.filter(|bound| bound.value == other.value)
            };
            let cost = |&&(var, factor): &&(Var, i64)| {
                let other = &self.variables[var];
                let bounds = other.bounds.iter().flatten().count();
                let cost = (own.denominator % factor != 0, bounds > 0, other.column.len());
                (pivots < PIVOTS_BEFORE_BLAND).then_some(cost)
            };
            self.ticks += own.row.len() as u64;
            let Some(part) =
                own.row.iter().filter(|part| obstacle(part).is_none()).min_by_key(cost)
            else {
                let bounds = own.row.iter().filter_map(obstacle).chain([bound]);
                let conflict = bounds.map(|bound| !bound.reason).collect();
                self.suspects.insert(basic);
                return Ok(Some(conflict));
            };
            self.pivot(basic, part.0, bound.value)?;
            pivots += 1;
            if pivots > MOST_PIVOTS {
                return Err(Beyond);
            }
        }
        Ok(None)
    }

    /// The GCD test: the fixed variables in the row of `basic` may leave it no integer value.
    pub(super) fn indivisible(&self, basic: Var) -> Result<Option<Conflict>, Beyond> {
        let own = &self.variables[basic];
        let (mut divisor, mut sum, mut conflict) = (own.denominator, 0, Vec::new());
        for &(var, factor) in &own.row {
            match self.variables[var].fixed() {
                Some(bounds) => {
                    sum = add_product(sum, factor, bounds[0].value)?;
                    conflict.extend(bounds.map(|bound| !bound.reason));
                }
                None => divisor = divisor.gcd(&factor),
            }
        }
        Ok((sum % i128::from(divisor) != 0).then_some(conflict))
    }
}
