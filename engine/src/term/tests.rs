//! The constructors normalise, and must not change a value in doing so.

use super::{Arena, Integer, Sort, Term, with_own_terms};
use crate::budget::Contender;
use crate::check::tests::budget;
use crate::model::{Model, Value};
use crate::solver::{Answer, Solver};
use fastrand::Rng;
use num_bigint::BigInt;
use std::sync::Arc;

const SCALARS: [(&str, i128); 3] = [("x", 3), ("y", -2), ("z", 0)];

/// Builds random terms together with the values that they should have.
struct Builder(Rng);

type Cells = Vec<(i128, i128)>;

fn cell(cells: &Cells, at: i128) -> i128 {
    cells.iter().rev().find(|cell| cell.0 == at).map_or(7, |cell| cell.1)
}

fn model() -> Model {
    let scalars = SCALARS.map(|(name, value)| (Term::var(name, Sort::Int), Value::int(value)));
    let array = Value::fill(Value::int(7)).store(1, Value::int(-4)).unwrap();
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
                let summation = (x.min(0)..x.max(0)).map(|at| cell(&cells, at) + y).sum::<i128>();
                (Term::summation(array.select(Term::cell()) + b, a), summation * x.signum())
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
        assigned.set(x, Value::int(value));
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
fn integers_compute_exactly_on_both_sides_of_the_machine_range() {
    let mut random = Rng::with_seed(0);
    let mut draw = || {
        let power = BigInt::from(1) << random.choice([0, 3, 63, 64, 126, 127, 128, 300]).unwrap();
        let value: BigInt = (power + random.i8(-1..=1)) * random.choice([1, -1]).unwrap();
        (value.to_string().parse::<Integer>().unwrap(), value)
    };
    for _ in 0..2_000 {
        let ((a, x), (b, y)) = (draw(), draw());
        let mut results = vec![(a + b, &x + &y), (a - b, &x - &y), (a * b, &x * &y), (-a, -&x)];
        if b != 0 {
            results.extend([(a / b, &x / &y), (a % b, &x % &y)]);
            let (quotient, rest) = (a.div_euclid(b), a.rem_euclid(b));
            assert!(quotient * b + rest == a && rest >= 0 && rest < b.abs(), "{a} and {b}");
            assert_eq!((a / a.gcd(b)).gcd(b / a.gcd(b)), 1, "{a} and {b}");
        }
        for (found, expected) in results {
            assert_eq!(Ok(found), expected.to_string().parse::<Integer>(), "{a} and {b}");
        }
        assert_eq!(a.cmp(&b), x.cmp(&y));
    }
}

#[test]
fn large_numbers_go_to_the_solver_and_back() {
    let (x, a) = (Term::var("x", Sort::Int), Term::var("a", Sort::array_of(Sort::Int)));
    let large = Integer::from(i128::MIN) * i128::MAX * 3;
    let mut solver = Solver::new(&budget());
    solver.assert((x * large + x).equals(Term::int(large) * Term::int(large + 1)));
    solver.assert(a.select(x).equals(-x) & a.select(x + 1).equals(x));
    let Ok(Answer::Sat(model)) = solver.check(&[]) else { panic!("no model") };
    assert_eq!(model.integer(x), Some(large));
    assert_eq!(model.integer(a.select(x)), Some(-large));
    assert_eq!((model.int(x), Term::int(large).as_int()), (None, None));
}

#[test]
fn repeated_squaring_stops_short_of_filling_the_memory() {
    let power = (0..10).fold(Term::int(i128::MAX), |power, _| power * power);
    assert_eq!((power.as_integer(), Model::default().eval(power)), (None, None));
}

#[test]
fn terms_are_freed_with_their_verification() {
    let arena = with_own_terms(|| {
        let x = Term::var("x", Sort::Int);
        let lose = Contender::new(1, |_| None);
        let other_thread = Contender::new(1, |_| Some(Term::var("x", Sort::Int) + 1));
        assert_eq!(budget().race(vec![lose, other_thread]), Some(x + 1));
        Arena::with_current(Arc::downgrade)
    });
    assert!(arena.upgrade().is_none());
}

#[test]
#[should_panic = "outside its verification"]
fn a_term_that_outlives_its_verification_is_caught() {
    with_own_terms(|| Term::int(1)).sort();
}
