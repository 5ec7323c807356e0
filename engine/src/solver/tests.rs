//! The light solver against Z3 and the evaluator, on random formulas.

use super::*;
use fastrand::Rng;
use std::time::{Duration, Instant};

struct Formulas(Rng);

impl Formulas {
    fn var(&mut self, prefix: &str, sort: Sort) -> Term {
        Term::var(&format!("{prefix}{}", self.0.u8(..3)), sort)
    }

    fn array(&mut self, depth: u32) -> Term {
        let (row, below) = (Sort::array_of(Sort::Int), depth.saturating_sub(1));
        match self.0.u8(..if depth == 0 { 1 } else { 7 }) {
            0..3 => self.var("a", row),
            3 => self.array(below).store(self.number(below), self.number(below)),
            4 => self.formula(below).ite(self.array(below), self.array(below)),
            5 => self.var("m", Sort::array_of(row)).select(self.number(below)),
            _ => Term::fill(self.number(below)),
        }
    }

    fn number(&mut self, depth: u32) -> Term {
        let below = depth.saturating_sub(1);
        match self.0.u8(..if depth == 0 { 3 } else { 14 }) {
            0 => Term::int(self.0.i128(-4..=4)),
            1 | 2 => self.var("x", Sort::Int),
            3..7 => self.number(below) * self.0.i128(-3..=3) + self.number(below),
            7..10 => self.array(below).select(self.number(below)),
            10 => self.formula(below).ite(self.number(below), self.number(below)),
            11 => self.number(below).div_euclid(Term::int(self.0.i128(2..5))),
            12 => self.number(below).rem_euclid(Term::int(self.0.i128(2..5))),
            _ => self.number(0) * self.number(0),
        }
    }

    fn formula(&mut self, depth: u32) -> Term {
        let below = depth.saturating_sub(1);
        let formula = match self.0.u8(..if depth == 0 { 6 } else { 13 }) {
            0 => self.var("p", Sort::Bool),
            1..4 => self.number(depth).at_most(self.number(depth)),
            4 | 5 => self.number(depth).equals(self.number(depth)),
            6..9 => self.formula(below) | self.formula(below),
            9 => self.formula(below).equals(self.formula(below)),
            10 => self.formula(below).ite(self.formula(below), self.formula(below)),
            11 => self.var("s", Sort::array_of(Sort::Bool)).select(self.number(below)),
            _ => self.array(below).equals(self.array(below)),
        };
        if self.0.bool() { formula } else { !formula }
    }
}

fn solver() -> Solver {
    Solver::new(&Budget::new(Instant::now() + Duration::from_secs(600), 1)).with_patience(20_000)
}

#[test]
fn light_models_are_models_and_z3_refutes_light_cores() {
    let (mut solver, mut random) = (solver(), Formulas(Rng::with_seed(1)));
    let (mut models, mut cores) = (0, 0);
    for _ in 0..150 {
        solver.push();
        for _ in 0..8 {
            solver.assert(random.formula(2));
            let assumptions = [(); 4].map(|()| random.formula(2));
            match solver.ask_light(&assumptions).unwrap() {
                Reply::Sat(model) => {
                    for &formula in solver.assertions.iter().chain(&assumptions) {
                        assert_eq!(model.truth(formula), Some(true), "{formula} in {model:?}");
                    }
                    models += 1;
                }
                Reply::Unsat(core) => {
                    let reply = solver.ask_heavy(&core).unwrap();
                    assert!(!matches!(reply, Reply::Sat(_)), "{:?} {core:?}", solver.assertions);
                    cores += 1;
                }
                Reply::Unknown => {}
            }
        }
        solver.pop();
    }
    assert!(models > 400 && cores > 200, "{models} models and {cores} cores");
}

#[test]
fn z3_keeps_track_of_scopes_that_it_was_not_asked_in() {
    let (mut solver, x) = (solver().confirmed(), Term::var("x", Sort::Int));
    let is = |value: i128| x.equals(Term::int(value));
    solver.assert(x.at_least(Term::int(0)));
    for value in [1, 2] {
        solver.push();
        solver.push();
        solver.assert(is(value));
        assert_eq!(solver.check(&[is(3)]), Ok(Answer::Unsat));
        solver.pop();
        assert!(matches!(solver.ask_heavy(&[is(3)]), Ok(Reply::Sat(_))));
        solver.pop();
    }
    assert_eq!(solver.check(&[is(-1)]), Ok(Answer::Unsat));
}

#[test]
fn a_product_moves_every_scope_to_the_new_simplex() {
    let (mut solver, [x, y]) = (solver(), ["x", "y"].map(|name| Term::var(name, Sort::Int)));
    solver.assert(x.equals(y + 1));
    solver.push();
    solver.assert(y.at_least(Term::int(3)));
    assert_eq!(solver.check_by_z3(&[x.rem_euclid(Term::int(2)).greater(y)]), Ok(Answer::Unsat));
    assert!(solver.simplex == Simplex::Old);
    let is_small = (x * y).less(Term::int(12));
    assert_eq!(solver.check_by_z3(&[is_small]), Ok(Answer::Unsat));
    assert!(solver.simplex == Simplex::New);
    solver.pop();
    assert!(matches!(solver.check_by_z3(&[is_small]), Ok(Answer::Sat(_))));
}

#[test]
fn long_numbers_go_to_z3() {
    let (x, large) = (Term::var("x", Sort::Int), Term::int(1 << 100) * Term::int(-1 << 100));
    let Ok(Answer::Sat(model)) = solver().check(&[x.equals(large)]) else { panic!("no model") };
    assert_eq!(model.integer(x), large.as_integer());
}
