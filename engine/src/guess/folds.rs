//! Guesses about the folds that are no sums: minima, maxima, and `&`, `|` and `^` of many cells.
//!
//! Each is a count in disguise. A maximum reaches `v` if some cell does, and `^` leaves a bit set if
//! an odd number of cells have it. So the laws of counts carry a fold past a store or a shift.

use super::grid::Grid;
use super::nest::Counter;
use super::reductions::{Fold, Operation};
use super::space::Range;
use super::{Effort, Site, distinct};
use crate::budget::Stopped;
use crate::term::{Bitwise, Term};

impl Operation {
    /// What the result inherits from its operands, for any value of the bound variable.
    fn mark(self, value: Term) -> Term {
        let v = Term::bound(0);
        match self {
            Operation::Minimum => value.at_most(v),
            Operation::Maximum => value.at_least(v),
            Operation::Bits(Bitwise::And) => !value.has_bit(v),
            Operation::Bits(_) => value.has_bit(v),
        }
    }
}

impl Fold {
    /// One for a value with the mark, and else zero.
    fn weight(&self, value: Term) -> Term {
        self.operation.mark(value).ite(Term::int(1), Term::int(0))
    }

    /// All its cells, and in its own loop those so far.
    fn ranges(&self, site: &Site) -> impl Iterator<Item = Range> {
        let (lo, hi) = self.range;
        let so_far = |counter: &Counter| match counter.step > 0 {
            true => (lo, counter.var),
            false => (counter.var + 1, hi),
        };
        [self.range].into_iter().chain(site.nest.counter_of(self.counter).map(so_far))
    }

    /// The marked cells of each range, and of all with a value put back into a hole.
    fn counts(&self, site: &Site, held: &[Term]) -> Vec<Term> {
        let up_to = |end| Term::summation(self.weight(self.operand), end);
        let mut counts: Vec<_> = self.ranges(site).map(|(lo, hi)| up_to(hi) - up_to(lo)).collect();
        for counter in site.nest.counters.iter().filter(|_| site.nest.moves(self.operand)) {
            let rest = counts[0] - self.weight(self.operand.replace(Term::cell(), counter.var));
            counts.extend(held.iter().map(|&held| rest + self.weight(held)));
        }
        counts
    }

    /// That each cell of a range leaves its bits in `result`. Other proposers say so of an extreme.
    fn absorbs(&self, result: Term, (lo, hi): Range) -> Option<Term> {
        let (Fold { operation, operand, .. }, k) = (*self, Term::bound(1));
        let is_marked = operation.mark(operand.replace(Term::cell(), k));
        let premise =
            Term::bound(0).at_least(Term::int(0)) & lo.at_most(k) & k.less(hi) & is_marked;
        matches!(operation, Operation::Bits(Bitwise::And | Bitwise::Or))
            .then(|| premise.implies(operation.mark(result)))
    }

    /// That `result` is this fold of the cells in `count`.
    fn gives(&self, result: Term, count: Term) -> Term {
        let Fold { operation, seed, .. } = *self;
        let seeded = seed.map_or(Term::bool(false), |seed| operation.mark(seed));
        let claim = operation.mark(result).equals(match operation {
            Operation::Bits(Bitwise::Xor) => {
                seeded.equals(count.rem_euclid(Term::int(2)).is_zero())
            }
            _ => seeded | count.greater(Term::int(0)),
        });
        match operation {
            Operation::Bits(_) => Term::bound(0).at_least(Term::int(0)).implies(claim),
            _ => claim,
        }
    }
}

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    let folds = &site.shape.folds;
    let is_compared =
        |own: &Fold| folds.iter().filter(|f| f.operation == own.operation).count() > 1;
    // An extreme has a plainer invariant, unless it is to be compared with another.
    let is_due = |fold: &&Fold| match fold.operation {
        Operation::Bits(_) => site.effort > Effort::Direct,
        _ => site.effort > Effort::Plain && is_compared(fold),
    };
    let mut guesses = Vec::new();
    for fold in folds.iter().filter(is_due).filter(|_| site.has_samples()) {
        let mut values: Vec<_> = site.shape.quantities(site.pc).collect();
        values.retain(|var| !site.shape.positions.contains(var));
        let held = values.iter().copied().filter(|&var| folds.iter().all(|own| own.var != var));
        let counts = fold.counts(site, &held.collect::<Vec<_>>());
        // A checksum is kept just past the cells that it is of.
        let stored = fold.operand.replace(Term::cell(), fold.range.1);
        for result in values.into_iter().chain([stored]).filter(|&own| site.knows(own)) {
            let telling = match fold.operation {
                Operation::Bits(_) => (Term::int(0), Term::int(3)),
                _ => (result - 1, result + 1),
            };
            let mut grids =
                [&[telling][..], &[telling, fold.range]].map(|own| Grid::dense(site.samples, own));
            let claims = counts.iter().map(|&count| fold.gives(result, count));
            let ranges =
                fold.ranges(site).filter(|_| site.effort > Effort::Plain || !is_compared(fold));
            let claims = claims.chain(ranges.filter_map(|own| fold.absorbs(result, own)));
            guesses.extend(
                claims.filter(|&own| site.knows(own) && grids[own.arity() / 2].always(own)),
            );
            site.budget.spend(grids.iter().map(Grid::work).sum())?;
        }
    }
    Ok(distinct(guesses))
}
