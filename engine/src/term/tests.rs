//! The constructors normalise, and must not change a value in doing so.

use super::{Sort, Term};
use crate::model::{Model, Value};
use fastrand::Rng;

const SCALARS: [(&str, i128); 3] = [("x", 3), ("y", -2), ("z", 0)];

/// Builds random terms together with the values that they should have.
struct Builder(Rng);

type Cells = Vec<(i128, i128)>;

fn cell(cells: &Cells, at: i128) -> i128 {
    cells.iter().rev().find(|cell| cell.0 == at).map_or(7, |cell| cell.1)
}

fn model() -> Model {
    let scalars = SCALARS.map(|(name, value)| (Term::var(name, Sort::Int), Value::Int(value)));
    let array = Value::fill(Value::Int(7)).store(1, Value::Int(-4)).unwrap();
    scalars.into_iter().chain([(Term::var("a", Sort::array_of(Sort::Int)), array)]).collect()
}

impl Builder {
    fn int(&mut self, depth: u32) -> (Term, i128) {
        if depth == 0 {
            let (name, value) = SCALARS[self.0.usize(..3)];
            let number = self.0.i128(-4..=4);
            return if self.0.bool() {
                (Term::var(name, Sort::Int), value)
            } else {
                (Term::int(number), number)
            };
        }
        let lower = self.0.u32(..depth);
        let ((a, x), (b, y)) = (self.int(depth - 1), self.int(lower));
        match self.0.u8(..8) {
            0 => (a - b, x - y),
            1 => (a * b, x * y),
            2 if y != 0 => (a.div_euclid(b), x.div_euclid(y)),
            3 if y != 0 => (a.rem_euclid(b), x.rem_euclid(y)),
            4 => {
                let (test, holds) = self.formula(depth - 1);
                (test.ite(a, b), if holds { x } else { y })
            }
            5 => {
                let (array, cells) = self.array(depth - 1);
                (array.select(a), cell(&cells, x))
            }
            6 if x.abs() < 20 => {
                let (array, cells) = self.array(lower);
                let total = (x.min(0)..x.max(0)).map(|at| cell(&cells, at) + y).sum::<i128>();
                (Term::total(array.select(Term::cell()) + b, a), total * x.signum())
            }
            _ => (a + b, x + y),
        }
    }

    fn array(&mut self, depth: u32) -> (Term, Cells) {
        if depth == 0 {
            return (Term::var("a", Sort::array_of(Sort::Int)), vec![(1, -4)]);
        }
        let ((array, mut cells), (at, x), (value, y)) =
            (self.array(depth - 1), self.int(depth - 1), self.int(0));
        let (test, holds) = self.formula(depth - 1);
        cells.extend(holds.then_some((x, y)));
        (test.ite(array.store(at, value), array), cells)
    }

    fn formula(&mut self, depth: u32) -> (Term, bool) {
        if depth == 0 || self.0.bool() {
            let ((a, x), (b, y)) = (self.int(depth), self.int(0));
            return [(a.less(b), x < y), (a.at_most(b), x <= y), (a.equals(b), x == y)]
                [self.0.usize(..3)];
        }
        let ((a, x), (b, y)) = (self.formula(depth - 1), self.formula(depth - 1));
        [(!a, !x), (a & b, x && y), (a | b, x || y), (a.equals(b), x == y), (a.ite(b, !b), x == y)]
            [self.0.usize(..5)]
    }
}

#[test]
fn normal_forms_keep_their_values() {
    let model = model();
    for seed in 0..3_000 {
        let mut builder = Builder(Rng::with_seed(seed));
        let (term, value) = builder.int(3);
        assert_eq!(model.int(term), Some(value), "seed {seed}: {term}");
        let (formula, holds) = builder.formula(3);
        assert_eq!(model.truth(formula), Some(holds), "seed {seed}: {formula}");
    }
}

#[test]
fn substitution_agrees_with_assignment() {
    let x = Term::var("x", Sort::Int);
    for seed in 0..1_000 {
        let mut builder = Builder(Rng::with_seed(seed));
        let ((term, _), (image, value)) = (builder.int(3), builder.int(1));
        let mut assigned = model();
        assigned.set(x, Value::Int(value));
        if let (Some(expected), Some(found)) =
            (assigned.int(term), model().int(term.replace(x, image)))
        {
            assert_eq!(found, expected, "seed {seed}: {term}");
        }
    }
}

#[test]
fn equal_polynomials_are_one_term() {
    let (x, y) = (Term::var("x", Sort::Int), Term::var("y", Sort::Int));
    assert_eq!((x + y) * (x - y), x * x - y * y);
    assert_eq!((x * 2).less(y * 2 + 1), x.at_most(y));
}

#[test]
fn huge_numbers_do_not_wrap() {
    let huge = Term::int(i128::MAX / 8);
    assert_eq!((huge * huge * huge).as_int(), None);
    assert_eq!((huge * 64).at_most_zero().as_bool(), None);
}
