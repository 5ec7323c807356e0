//! Linear relations among columns of samples. With monomials for columns they are polynomial.
//!
//! Elimination runs modulo a large prime, and small fractions are recovered afterwards.

use super::grid::{Grid, Points};
use super::tuning::{MAX_POLYNOMIAL_VARS, SPARE_POINTS};
use crate::term::Term;
use rustc_hash::FxHashSet;

const PRIME: i128 = (1 << 61) - 1;
/// Numerators and denominators up to this size are recovered uniquely.
const RECOVERABLE: i128 = 1 << 30;

/// The products of two to `degree` of the first few of `vars`, lowest degree first.
pub(super) fn monomials(vars: &[Term], degree: usize) -> Vec<Term> {
    let vars = &vars[..vars.len().min(MAX_POLYNOMIAL_VARS[degree])];
    let mut all = Vec::new();
    let mut last = vars.to_vec();
    for _ in 1..degree {
        last = super::distinct(last.iter().flat_map(|&low| vars.iter().map(move |&var| low * var)));
        all.extend(&last);
    }
    all
}

/// For each feature that is, on `points`, a constant plus a combination of earlier features:
/// that feature and its equation.
pub(super) fn relations(grid: &mut Grid, points: &Points, features: &[Term]) -> Vec<(Term, Term)> {
    let features = [&[Term::int(1)], features].concat();
    let columns: Vec<_> = features.iter().map(|&feature| grid.column(feature)).collect();
    let mut seen = FxHashSet::default();
    let row =
        |at: usize| columns.iter().map(|column| column[at].rem_euclid(PRIME)).collect::<Vec<_>>();
    // Neighbouring points come from one state, so take them in a scattered order.
    let mut order: Vec<_> = points.ones().collect();
    fastrand::Rng::with_seed(0).shuffle(&mut order);
    let rows = order.into_iter().map(row).filter(|row| seen.insert(row.clone()));
    let mut rows: Vec<_> = rows.take(2 * features.len() + 24).collect();

    let mut pivots: Vec<usize> = Vec::new();
    let mut found = Vec::new();
    for column in 0..features.len() {
        let rank = pivots.len();
        if let Some(row) = (rank..rows.len()).find(|&row| rows[row][column] != 0) {
            rows.swap(rank, row);
            eliminate(&mut rows, rank, column);
            pivots.push(column);
        } else if rank == 1 || rows.len() >= rank + SPARE_POINTS {
            let parts =
                pivots.iter().zip(&rows).map(|(&pivot, row)| (features[pivot], row[column]));
            let equation =
                equation(features[column], parts).filter(|&e| points.is_subset(&grid.truth(e)));
            found.extend(equation.map(|equation| (features[column], equation)));
        }
    }
    found
}

/// Makes `column` one in row `pivot` and zero in the others.
fn eliminate(rows: &mut [Vec<i128>], pivot: usize, column: usize) {
    let scale = inverse(rows[pivot][column]);
    let unit: Vec<_> = rows[pivot].iter().map(|&value| times(value, scale)).collect();
    for row in rows.iter_mut() {
        let factor = PRIME - row[column];
        for (value, &by) in row.iter_mut().zip(&unit).skip(column) {
            *value = reduce(*value + factor * by);
        }
    }
    rows[pivot] = unit;
}

/// Modulo a Mersenne prime, the high bits just add to the low ones.
fn reduce(value: i128) -> i128 {
    let folded = (value & PRIME) + (value >> 61);
    let folded = (folded & PRIME) + (folded >> 61);
    if folded >= PRIME { folded - PRIME } else { folded }
}

fn times(a: i128, b: i128) -> i128 {
    reduce(a * b)
}

fn inverse(value: i128) -> i128 {
    euclid(value, 1).1.rem_euclid(PRIME)
}

/// The first `(r, t)` of Euclid's algorithm with `r = t · value` modulo the prime and `r <= small`.
fn euclid(value: i128, small: i128) -> (i128, i128) {
    let (mut before, mut now) = ((PRIME, 0), (value, 1));
    while now.0 > small {
        let quotient = before.0 / now.0;
        (before, now) = (now, (before.0 - quotient * now.0, before.1 - quotient * now.1));
    }
    now
}

/// `target = Σ residue · feature`, with the residues as fractions over a common denominator.
fn equation(target: Term, parts: impl Iterator<Item = (Term, i128)>) -> Option<Term> {
    const LARGEST_DENOMINATOR: i128 = 64;
    let (mut sum, mut scale) = (Term::int(0), 1);
    for (feature, residue) in parts {
        let (numerator, denominator) = euclid(times(residue, scale), RECOVERABLE);
        scale = Some(scale * denominator.abs()).filter(|&scale| scale <= LARGEST_DENOMINATOR)?;
        sum = sum * denominator.abs() + feature * (numerator * denominator.signum());
    }
    Some((target * scale).equals(sum))
}
