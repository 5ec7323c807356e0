//! The paper's `pItp`: from a blocked cube to a weaker one that is still blocked.
//!
//! Unsatisfiable cores drop literals. They cannot turn `i >= n ∧ n >= 1` into `i >= 1`, as a
//! Farkas sum does, so sums of pairs of bounds are tried as well.

use super::frames::Level;
use super::query::{Reason, Reply};
use super::{Obligation, Quic3};
use crate::budget::Stopped;
use crate::cube::{self, as_bound, as_equation, is_scalar};
use crate::system::Pc;
use crate::term::{Integer, Term};
use crate::tuning::{LARGEST_MULTIPLIER, MOST_SUMS};

impl Quic3<'_> {
    pub(super) fn interpolate(
        &mut self,
        obligation: &Obligation,
        blocked: Reason,
    ) -> Result<Reason, Stopped> {
        let Obligation { pc, level, .. } = *obligation;
        let whole = cube::split_equations(&obligation.cube);
        let (mut best, level) = match self.blocked(pc, &whole, Level::INDUCTIVE)? {
            Some(reason) => (reason, Level::INDUCTIVE),
            None => (self.blocked(pc, &whole, level)?.unwrap_or(blocked), level),
        };
        best = self.drop_literals(pc, best, level, |literal| !is_scalar(literal))?;
        best = self.drop_literals(pc, best, level, is_scalar)?;
        best = self.add_up(pc, best, level)?;
        self.drop_idle_variables(pc, best, level)
    }

    /// Why `cube` is blocked at `level`, if it is, and if no state of it is known to be reachable.
    pub(super) fn blocked(
        &mut self,
        pc: Pc,
        cube: &[Term],
        level: Level,
    ) -> Result<Option<Reason>, Stopped> {
        let cube = cube::without_implied(cube.iter().copied());
        if self.reached.meets(pc, &cube) {
            return Ok(None);
        }
        let Reply::Blocked(mut reason) = self.oracle.ask(&self.frames, pc, &cube, level)? else {
            return Ok(None);
        };
        if self.reached.meets(pc, &reason.core) {
            reason.core = cube;
        }
        Ok(Some(reason))
    }

    /// Tries to do without each literal that is `eligible`.
    pub(super) fn drop_literals(
        &mut self,
        pc: Pc,
        mut best: Reason,
        level: Level,
        eligible: impl Fn(Term) -> bool,
    ) -> Result<Reason, Stopped> {
        for literal in best.core.clone() {
            if eligible(literal) && best.core.contains(&literal) {
                let rest: Vec<_> = best.core.iter().copied().filter(|&l| l != literal).collect();
                best = self.blocked(pc, &rest, level)?.unwrap_or(best);
            }
        }
        Ok(best)
    }

    /// Replaces pairs of literals by a consequence, for as long as the cube stays blocked.
    fn add_up(&mut self, pc: Pc, mut best: Reason, level: Level) -> Result<Reason, Stopped> {
        'weakened: loop {
            for cube in self.combinations(pc, &best.core).into_iter().take(MOST_SUMS) {
                if let Some(reason) = self.blocked(pc, &cube, level)? {
                    best = reason;
                    continue 'weakened;
                }
            }
            return Ok(best);
        }
    }

    /// Weaker cubes with fewer literals, the most promising first.
    fn combinations(&self, pc: Pc, cube: &[Term]) -> Vec<Vec<Term>> {
        let (mut steady, mut cancelled, mut plain) = (Vec::new(), Vec::new(), Vec::new());
        for (place, &first) in cube.iter().enumerate() {
            for &second in &cube[..place] {
                let (Some(a), Some(b)) = (as_bound(first), as_bound(second)) else { continue };
                let with = |sum: Term| {
                    let others = cube.iter().copied().filter(|&l| l != first && l != second);
                    sum.as_int().is_none().then(|| others.chain([sum.at_most_zero()]).collect())
                };
                cancelled.extend(cancelling_sums(a, b).into_iter().filter_map(with));
                if is_scalar(a) && is_scalar(b) {
                    steady.extend(self.steady_sums(pc, a, b).into_iter().filter_map(with));
                }
                if a.is_ground() && b.is_ground() && is_scalar(a + b) {
                    plain.extend(with(a + b));
                }
            }
        }
        let mut all = substitutions(cube);
        for cube in [steady, cancelled, plain].concat() {
            if !all.contains(&cube) {
                all.push(cube);
            }
        }
        all
    }

    /// Sums of two of `literals` that might hold for any number of turns of the loop at `pc`.
    pub(super) fn lasting_sums(&self, pc: Pc, literals: &[Term]) -> Vec<Term> {
        let bounds: Vec<_> = literals.iter().copied().filter_map(as_bound).collect();
        let (mut steady, mut others) = (Vec::new(), Vec::new());
        for (place, &a) in bounds.iter().enumerate() {
            for &b in &bounds[..place] {
                steady.extend(self.steady_sums(pc, a, b));
                if [a, b].iter().any(|&term| self.changes(pc, term).all(|by| by.is_none())) {
                    others.push(a + b);
                }
            }
        }
        steady.into_iter().chain(others).map(Term::at_most_zero).collect()
    }

    /// What each way round the loop at `pc` adds to `term`, where that is a number.
    fn changes(&self, pc: Pc, term: Term) -> impl Iterator<Item = Option<Integer>> {
        let turns = self.system.incoming(pc).filter(move |turn| turn.1.source == pc);
        turns.map(move |(_, turn)| cube::distance(self.system.effect(turn).apply(term), term))
    }

    /// The sums of two terms that a turn of the loop at `pc` leaves unchanged.
    fn steady_sums(&self, pc: Pc, a: Term, b: Term) -> Vec<Term> {
        let changes = self.changes(pc, a).zip(self.changes(pc, b));
        changes.filter_map(|(of_a, of_b)| balanced(a, of_a?, b, of_b?)).collect()
    }

    /// Eliminates the quantified variables that index nothing, since matching cannot find them.
    pub(super) fn drop_idle_variables(
        &mut self,
        pc: Pc,
        mut best: Reason,
        level: Level,
    ) -> Result<Reason, Stopped> {
        let whole = Term::and(best.core.iter().copied());
        let indices = cube::indices(whole);
        for var in cube::bound_vars(whole) {
            if !indices.iter().any(|index| index.contains(var)) {
                let (own, mut shadow): (Vec<_>, Vec<_>) =
                    best.core.iter().partition(|literal| literal.contains(var));
                let bounds: Vec<_> = own.into_iter().filter_map(as_bound).collect();
                for (&a, &b) in bounds.iter().flat_map(|a| bounds.iter().map(move |b| (a, b))) {
                    let sum = balanced(a, a.split(var).0, b, b.split(var).0);
                    shadow.extend(sum.map(Term::at_most_zero));
                }
                best = self.blocked(pc, &shadow, level)?.unwrap_or(best);
            }
        }
        Ok(best)
    }
}

/// The positive combination of `a` and `b` in which their weights, of opposite signs, cancel.
fn balanced(a: Term, weight_a: Integer, b: Term, weight_b: Integer) -> Option<Term> {
    let opposite = weight_a.signum() * weight_b.signum() < 0;
    let common = opposite.then(|| weight_a.gcd(weight_b))?;
    let (times_a, times_b) = (weight_b.abs() / common, weight_a.abs() / common);
    (times_a.max(times_b) <= LARGEST_MULTIPLIER).then(|| a * times_a + b * times_b)
}

/// The positive combinations of `a` and `b` in which an atom cancels.
pub(super) fn cancelling_sums(a: Term, b: Term) -> Vec<Term> {
    let other = b.linear();
    let parts = a.linear().parts.into_iter();
    parts.filter_map(|(atom, weight)| balanced(a, weight, b, other.coefficient(atom))).collect()
}

/// The cubes that result from solving one equation and forgetting it.
pub(super) fn substitutions(cube: &[Term]) -> Vec<Vec<Term>> {
    let cube = cube::tidy(cube.iter().copied());
    let mut found = Vec::new();
    for (&literal, equation) in cube.iter().filter_map(|l| Some((l, as_equation(*l)?))) {
        let others = Term::and(cube.iter().copied().filter(|&other| other != literal));
        for (atom, _) in equation.linear().parts {
            if let Some(value) = equation.solve_for(atom).filter(|_| others.contains(atom)) {
                found.push(cube::split_equations(&others.replace(atom, value).conjuncts()));
            }
        }
    }
    found
}
