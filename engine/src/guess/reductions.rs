//! Finds the variables into which a loop folds cells by a minimum, a maximum or a bit operation.

use super::nest::Nest;
use super::transitions::assignments;
use crate::system::System;
use crate::term::{Bitwise, Node, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Minimum,
    Maximum,
    Bits(Bitwise),
}

/// A variable that one loop combines with a cell in each turn.
#[derive(Clone, Copy)]
pub(super) struct Fold {
    pub(super) var: Term,
    pub(super) operation: Operation,
    /// Over `Cell`.
    pub(super) operand: Term,
    pub(super) counter: Term,
    /// What it starts from, unless that is the cell before the first turn.
    pub(super) seed: Option<Term>,
    /// The cells that it takes in.
    pub(super) range: (Term, Term),
}

impl Operation {
    /// The operation by which `update` combines `var` with something, and that.
    fn of(var: Term, update: Term) -> Option<(Operation, Term)> {
        let (operation, operands) = match *update.node() {
            Node::Ite(_, a, b) => match update.picks_greater()? {
                true => (Operation::Maximum, [a, b]),
                false => (Operation::Minimum, [a, b]),
            },
            _ => Bitwise::of(update).map(|(op, operands)| (Operation::Bits(op), operands))?,
        };
        Some((operation, operands[1 - operands.iter().position(|&own| own == var)?]))
    }
}

impl Fold {
    pub(super) fn all(system: &System, nest: &Nest) -> Vec<Fold> {
        let mut folds = Vec::new();
        for counter in nest.counters.iter().filter(|counter| counter.step.abs() == 1) {
            let fold = |(var, update)| {
                let (operation, operand) = Operation::of(var, update)?;
                let operand = operand.replace(counter.var, Term::cell());
                let seed = nest.start_of(system, var).filter(|seed| seed.reads().is_empty());
                let start = counter.start? - if seed.is_some() { 0.into() } else { counter.step };
                let range = counter.range(start, *counter.limits.first()?);
                let fold = Fold { var, operation, operand, counter: counter.var, seed, range };
                (operand.has_cell() && !nest.moves(operand)).then_some(fold)
            };
            let turn =
                counter.steady_on.into_iter().flat_map(|id| assignments(system, &system[id]));
            folds.extend(turn.filter_map(fold));
        }
        folds
    }
}
