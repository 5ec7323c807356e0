//! Polynomials by cases: made simple with the help of samples, and summed symbolically.

use super::grid::{Grid, Points};
use super::tuning::{MAX_PERIOD, MAX_PIECEWISE_SIZE, MAX_SUMMED_DEGREE};
use crate::term::{Integer, Node, Term};

/// Chooses one value for some points, from terms that have no cases left.
pub(super) type Choice<'a> = &'a dyn Fn(&mut Grid, &Points, &[Term]) -> Option<Term>;

/// The comparisons in `term` that have neither a cell nor a conditional in them.
pub(super) fn tests(term: Term) -> Vec<Term> {
    let is_nested = |part: Term| matches!(part.node(), Node::Ite(..) | Node::Select(..));
    term.find_all(|part| {
        matches!(part.node(), Node::AtMostZero(_) | Node::IsZero(_))
            && part.find_all(is_nested).is_empty()
    })
}

fn assuming(term: Term, test: Term, holds: bool) -> Term {
    term.replace(test, Term::bool(holds))
}

/// A tree of conditionals over the tests of `terms`, with what `choose` makes of them at each leaf.
/// It has no case that `points` can do without.
pub(super) fn tree(
    grid: &mut Grid,
    points: &Points,
    terms: &[Term],
    choose: Choice,
) -> Option<Term> {
    if terms.iter().any(|term| term.size() > MAX_PIECEWISE_SIZE) {
        return None;
    }
    let Some(test) = terms.iter().flat_map(|&term| tests(term)).min_by_key(|test| test.size())
    else {
        return choose(grid, points, terms);
    };
    let passing = &grid.truth(test) & points;
    let failing = &passing ^ points;
    let mut branch = |points: &Points, holds| {
        let terms: Vec<_> = terms.iter().map(|&term| assuming(term, test, holds)).collect();
        tree(grid, points, &terms, choose)
    };
    if passing.is_clear() || failing.is_clear() {
        return branch(points, failing.is_clear());
    }
    let (then, otherwise) = (branch(&passing, true)?, branch(&failing, false)?);
    // Cells may agree by chance.
    let agree = grid.truth(then.equals(otherwise));
    Some(match then.reads().is_empty() && otherwise.reads().is_empty() {
        true if passing.is_subset(&agree) => otherwise,
        true if failing.is_subset(&agree) => then,
        _ => test.ite(then, otherwise),
    })
}

/// A tree with the value of `term` at `points`.
pub(super) fn simplified(grid: &mut Grid, points: &Points, term: Term) -> Option<Term> {
    tree(grid, points, &[term], &|_, _, terms| Some(terms[0]))
}

/// The leaves of a tree, each with the condition that leads to it.
pub(super) fn cases(tree: Term) -> Vec<(Term, Term)> {
    let &Node::Ite(test, then, otherwise) = tree.node() else {
        return vec![(Term::bool(true), tree)];
    };
    let under = |test: Term, branch| cases(branch).into_iter().map(move |c| (test & c.0, c.1));
    under(test, then).chain(under(!test, otherwise)).collect()
}

/// A term that grows by `summand` from `k` to `k + 1`. Nothing if that needs a fraction, or the sum
/// of a range of cells.
pub(super) fn antidifference(summand: Term, k: Term) -> Option<Term> {
    if summand.size() > MAX_PIECEWISE_SIZE {
        return None;
    }
    let is_linear = |test: &Term| match test.node() {
        Node::AtMostZero(side) | Node::IsZero(side) => !side.split(k).1.contains(k),
        _ => false,
    };
    let Some(test) = tests(summand).into_iter().find(is_linear) else {
        return periodic(summand, k).or_else(|| polynomial(summand, k));
    };
    let (then, otherwise) = (assuming(summand, test, true), assuming(summand, test, false));
    let (Node::AtMostZero(side) | Node::IsZero(side)) = *test.node() else { return None };
    let (factor, rest) = side.split(k);
    let usual = antidifference(otherwise, k)?;
    if factor == 0 {
        return Some(test.ite(antidifference(then, k)?, usual));
    }
    let (multiple, divisor) = (rest * -factor.signum(), Term::int(factor.abs()));
    if let Node::IsZero(_) = test.node() {
        let at = multiple.div_euclid(divisor);
        let is_past = multiple.rem_euclid(divisor).is_zero() & at.less(k);
        return Some(usual + is_past.ite((then - otherwise).replace(k, at), Term::int(0)));
    }
    let special = antidifference(then, k)?;
    let (turn, before, after) = match factor > 0 {
        true => (multiple.div_euclid(divisor) + 1, special, usual),
        false => ((multiple - 1).div_euclid(divisor) + 1, usual, special),
    };
    Some(k.at_most(turn).ite(before, after + (before - after).replace(k, turn)))
}

/// For a summand that divides `k` by a constant: one polynomial for each remainder.
fn periodic(summand: Term, k: Term) -> Option<Term> {
    let divisor = |part: Term| match *part.node() {
        Node::Div(a, b) | Node::Mod(a, b) if a.contains(k) => b.as_int(),
        _ => None,
    };
    let period = summand.find_all(|_| true).into_iter().filter_map(divisor).max();
    let period = period.filter(|period| (2..=MAX_PERIOD).contains(period))?;
    let class = |residue| {
        let own = summand.replace(k, k * period + residue);
        let is_plain = own.find_all(|part| divisor(part).is_some()).is_empty();
        antidifference(Some(own).filter(|_| is_plain)?, k)
    };
    let classes: Vec<_> = (0..period).map(class).collect::<Option<_>>()?;
    let total = |residue: i128| {
        let ahead = |(own, sum): (i128, &Term)| (sum.replace(k, k + i128::from(own < residue)), 1);
        at_quotient(Term::sum((0..).zip(&classes).map(ahead)), k, k - residue, period)
    };
    (1..period).try_fold(total(0)?, |others, residue| {
        let is_own = k.rem_euclid(Term::int(period)).equals(Term::int(residue));
        Some(is_own.ite(total(residue)?, others))
    })
}

/// `term` with `dividend / divisor`, which is exact, for `k`.
fn at_quotient(term: Term, k: Term, dividend: Term, divisor: i128) -> Option<Term> {
    if let Some(&test) = tests(term).first() {
        let inner = test.replace(k, dividend.div_euclid(Term::int(divisor)));
        let branch = |holds| at_quotient(assuming(term, test, holds), k, dividend, divisor);
        return Some(inner.ite(branch(true)?, branch(false)?));
    }
    let sum = term.linear();
    let part = |(monomial, factor): (Term, Integer)| {
        let degree = match monomial.node() {
            Node::Product(factors) => factors.iter().filter(|&&own| own == k).count(),
            _ => usize::from(monomial == k),
        };
        divided(monomial.replace(k, dividend) * factor, divisor.pow(degree as u32))
    };
    sum.parts.into_iter().try_fold(Term::int(sum.constant), |all, own| Some(all + part(own)?))
}

/// Newton's series: the differences of the summand at zero, each times a binomial coefficient.
fn polynomial(mut summand: Term, k: Term) -> Option<Term> {
    let (mut sum, mut falling, mut factorial) = (Term::int(0), Term::int(1), 1);
    for degree in 0..=MAX_SUMMED_DEGREE {
        (falling, factorial) = (falling * (k - degree), factorial * (degree + 1));
        sum = sum + divided(summand.replace(k, Term::int(0)), factorial)? * falling;
        summand = summand.replace(k, k + 1) - summand;
        if summand.as_int() == Some(0) {
            return Some(sum);
        }
    }
    None
}

/// Nothing unless every coefficient is a multiple of the divisor.
fn divided(term: Term, divisor: i128) -> Option<Term> {
    let quotient = term.div_euclid(Term::int(divisor));
    (quotient * divisor == term).then_some(quotient)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Model, Value};
    use crate::term::Sort;

    #[test]
    fn an_antidifference_grows_by_its_summand() {
        let [k, n] = ["k", "n"].map(|name| Term::var(name, Sort::Int));
        let (zero, third) = (Term::int(0), k.rem_euclid(Term::int(3)));
        for summand in [
            k * k - n,
            k.less(n).ite(n - k, k * k),
            (k * 2).at_least(n).ite(k, zero),
            (k * 2).equals(n - 1).ite(n * k, Term::int(1)),
            third.is_zero().ite(k, n),
            (k.greater(n) & third.is_zero()).ite(Term::int(1), zero),
        ] {
            let summand = tests(summand).into_iter().fold(summand * 216, |scaled, test| {
                test.ite(assuming(scaled, test, true), assuming(scaled, test, false))
            });
            let sum = antidifference(summand, k).unwrap();
            for (at, size) in (-4..9).flat_map(|at| (-3..7).map(move |size| (at, size))) {
                let state = Model::from_iter([(k, Value::int(at)), (n, Value::int(size))]);
                assert_eq!(state.int(sum.replace(k, k + 1) - sum), state.int(summand), "{summand}");
            }
        }
    }
}
