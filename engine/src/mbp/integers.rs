//! Elimination of integers, after Loos and Weispfenning: the model chooses the case.

use super::Projector;
use crate::cube::{self, as_bound, as_equation};
use crate::model::Value;
use crate::term::{Integer, Node, Term};
use crate::tuning::LARGEST_PERIOD;

impl Projector {
    pub(super) fn eliminate_integers(&mut self) -> Option<()> {
        loop {
            self.literals = cube::tidy(std::mem::take(&mut self.literals));
            let cube = self.cube();
            self.pending.retain(|&var| cube.contains(var));
            let is_write = |term: Term| matches!(term.node(), Node::Store(..) | Node::Fill(_));
            let indices = [cube::indices(cube), cube.find_all(is_write)].concat();
            let is_index = |var: Term| indices.iter().any(|index| index.contains(var));
            if let Some((var, value)) = self.definition(is_index) {
                self.substitute(var, value)?;
            } else if let Some(&var) = self.pending.iter().find(|&&var| !is_index(var)) {
                self.eliminate(var)?;
            } else {
                return Some(());
            }
        }
    }

    /// A variable and its value by some equation. Indices go last, as they may be worth keeping.
    fn definition(&self, is_index: impl Fn(Term) -> bool) -> Option<(Term, Term)> {
        let equations = self.literals.iter().copied().filter_map(as_equation);
        let solved = equations.flat_map(|equation| {
            self.pending.iter().filter_map(move |&var| Some((var, equation.solve_for(var)?)))
        });
        solved.min_by_key(|&(var, value)| (is_index(var), value.size()))
    }

    /// Eliminates `var`, or brings it one step closer to occurring in linear sums alone.
    fn eliminate(&mut self, var: Term) -> Option<()> {
        let hides = |term: Term| match term.node() {
            Node::Product(_) | Node::Div(..) | Node::Mod(..) => term.contains(var),
            _ => false,
        };
        let hiding = self.cube().find_all(hides).into_iter().min_by_key(|term| term.size());
        let Some(hiding) = hiding else { return self.eliminate_linear(var) };
        match *hiding.node() {
            Node::Div(dividend, divisor) | Node::Mod(dividend, divisor) => {
                match divisor.as_integer() {
                    Some(d) if d > LARGEST_PERIOD => self.fix_quotient(hiding, dividend, divisor),
                    Some(period) if period > 1 => self.fix_residue(var, period),
                    _ => self.fix(var),
                }
            }
            _ => self.fix(var),
        }
    }

    /// Writes `var` as `period · var + residue`, which takes it out of divisions by `period`.
    fn fix_residue(&mut self, var: Term, period: Integer) -> Option<()> {
        let value = self.model.integer(var)?;
        self.model.set(var, Value::Int(value.div_euclid(period)));
        self.substitute(var, var * period + value.rem_euclid(period))
    }

    /// For a large divisor, as in wrap-around, there are few quotients and many residues.
    fn fix_quotient(&mut self, division: Term, dividend: Term, divisor: Term) -> Option<()> {
        let quotient = Term::int(self.model.integer(dividend.div_euclid(divisor))?);
        let rest = dividend - quotient * divisor;
        let is_quotient = matches!(division.node(), Node::Div(..));
        self.substitute(division, if is_quotient { quotient } else { rest })?;
        self.assume(Term::int(0).at_most(rest) & rest.less(divisor))
    }

    fn eliminate_linear(&mut self, var: Term) -> Option<()> {
        let (own, others): (Vec<_>, Vec<_>) = self.literals.iter().partition(|l| l.contains(var));
        if let Some((coefficient, rest)) =
            own.iter().find_map(|&l| Some(as_equation(l)?.split(var)))
        {
            let (divisor, multiple) = (Term::int(coefficient.abs()), rest * -coefficient.signum());
            let scaled = |&literal: &Term| {
                literal.map_children(|side| scaled_at(side, var, coefficient.abs(), multiple))
            };
            self.literals = own.iter().map(scaled).chain(others).collect();
            return self.assume(multiple.rem_euclid(divisor).is_zero());
        }
        // Each bound as `limit <= var` or `var <= limit`.
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for literal in own.iter().filter_map(|&literal| as_bound(literal)) {
            match literal.split(var) {
                (factor, rest) if factor > 0 => upper.push((-rest).div_euclid(Term::int(factor))),
                (factor, rest) => lower.push(-(-rest).div_euclid(Term::int(-factor))),
            }
        }
        if lower.is_empty() || upper.is_empty() {
            self.literals = others;
            return Some(());
        }
        if let Some(&unequal) = own.iter().find(|&&literal| as_bound(literal).is_none()) {
            let difference = as_equation(!unequal)?;
            self.literals.retain(|&literal| literal != unequal);
            let sign = self.model.integer(difference)?.signum();
            return self.assume((difference * sign).greater(Term::int(0)));
        }
        // With a single bound on the chosen side, nothing is lost.
        let (limits, sign) = if upper.len() < lower.len() { (upper, -1) } else { (lower, 1) };
        let rank = |limit: Term| Some((self.model.integer(limit)? * sign, limit));
        let tightest =
            limits.into_iter().map(rank).collect::<Option<Vec<_>>>()?.into_iter().max()?;
        self.substitute(var, tightest.1)
    }
}

/// `factor · term`, given that `factor · var` is `multiple`. For an equation under a negation,
/// the same of its left side.
fn scaled_at(term: Term, var: Term, factor: Integer, multiple: Term) -> Term {
    if let Some(inner) = as_equation(term) {
        return scaled_at(inner, var, factor, multiple).is_zero();
    }
    let (coefficient, rest) = term.split(var);
    rest * factor + multiple * coefficient
}
