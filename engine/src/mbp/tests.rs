//! The five conditions of the paper's section 2, on seeded random formulas.

use super::{Projection, project};
use crate::budget::Budget;
use crate::model::Model;
use crate::solver::{Answer, Solver};
use crate::term::{Node, Sort, Substitution, Term};
use fastrand::Rng;
use std::time::{Duration, Instant};

fn int(name: &str) -> Term {
    Term::var(name, Sort::Int)
}

fn array(name: &str) -> Term {
    Term::var(name, Sort::array_of(Sort::Int))
}

fn hidden() -> [Term; 4] {
    [int("x"), int("y"), array("h"), Term::var("p", Sort::Bool)]
}

struct Generator(Rng);

impl Generator {
    fn int(&mut self, depth: u32) -> Term {
        let below = depth.saturating_sub(1);
        match self.0.u32(..if depth == 0 { 5 } else { 14 }) {
            0 => Term::int(self.0.i128(-3..=3)),
            choice @ 1..5 => int(["x", "y", "i", "n"][choice as usize - 1]),
            5..8 => self.int(below) * self.0.i128(-3..=3) + self.int(below),
            8..11 => self.array(below).select(self.int(below)),
            11 => self.formula(0).ite(self.int(below), self.int(below)),
            12 => self.int(below).div_euclid(Term::int(self.0.i128(2..=3))),
            _ => self.int(below).rem_euclid(Term::int(self.0.i128(2..=3))),
        }
    }

    fn array(&mut self, depth: u32) -> Term {
        let plain = array(if self.0.bool() { "a" } else { "h" });
        if depth > 0 && self.0.bool() { plain.store(self.int(0), self.int(0)) } else { plain }
    }

    fn formula(&mut self, depth: u32) -> Term {
        let size = depth.min(1) + u32::from(depth > 0 && self.0.bool());
        match self.0.u32(..if depth == 0 { 7 } else { 12 }) {
            0..4 => self.int(size).at_most(self.int(size)),
            4..6 => self.int(size).equals(self.int(size)),
            6 => hidden()[3],
            7 => array("a").equals(array("h").store(self.int(0), self.int(0))),
            8..10 => !self.formula(depth - 1),
            _ => self.formula(depth - 1) | self.formula(depth - 1),
        }
    }

    fn conjunction(&mut self) -> Term {
        Term::and((0..self.0.u32(2..6)).map(|_| self.formula(2)).collect::<Vec<_>>())
    }
}

fn solver() -> Solver {
    Solver::new(&Budget::new(Instant::now() + Duration::from_secs(600), 1)).with_patience(20_000)
}

fn solve(solver: &mut Solver, formula: Term) -> Answer {
    solver.push();
    let answer = solver.check(&[formula]).unwrap();
    solver.pop();
    answer
}

fn model(solver: &mut Solver, formula: Term) -> Option<Model> {
    if let Answer::Sat(model) = solve(solver, formula) { Some(model) } else { None }
}

#[test]
fn a_projection_is_a_cube_of_the_model_that_implies_the_formula() {
    let mut solver = solver();
    let mut projected = 0;
    for seed in 0..300 {
        let mut generator = Generator(Rng::with_seed(seed));
        let formula = generator.conjunction();
        let Some(given) = model(&mut solver, formula) else { continue };
        let Projection { cube, kept, origins } = project(&hidden(), formula, &given).unwrap();
        projected += 1;

        let is_branch = |term: Term| matches!(term.node(), Node::Or(_) | Node::Ite(..));
        assert_eq!(cube.find_all(is_branch), [], "1: {cube} is no cube");
        let is_free = |var: &Term| formula.contains(*var) && !hidden().contains(var);
        assert!(cube.vars().iter().all(|var| is_free(var) || kept.contains(var)), "2: {cube}");
        assert!(kept.iter().all(|var| var.sort() == Sort::Int), "2: {cube} keeps an array");
        let mut origin: Substitution = kept.iter().copied().zip(origins).collect();
        assert_eq!(given.truth(origin.apply(cube)), Some(true), "4: {formula} to {cube}");

        // Other states of the cube must extend to models of the formula as well.
        for _ in 0..3 {
            let Some(other) = model(&mut solver, cube & generator.formula(1)) else { continue };
            let free = formula.vars().into_iter().filter(is_free);
            let mut state: Substitution = free.map(|var| (var, other.get(var).to_term())).collect();
            let answer = solve(&mut solver, state.apply(formula));
            assert_ne!(answer, Answer::Unsat, "3: {formula} to {cube}");
        }
    }
    assert!(projected > 150);
}

#[test]
fn finitely_many_projections_cover_a_formula() {
    let mut solver = solver();
    for seed in 0..60 {
        let mut generator = Generator(Rng::with_seed(seed));
        let formula = generator.formula(1) & generator.formula(1);
        let mut uncovered = formula;
        let finished = (0..100).any(|_| {
            let answer = solve(&mut solver, uncovered);
            let Answer::Sat(given) = answer else { return answer == Answer::Unsat };
            let Projection { cube, kept, origins } = project(&hidden(), formula, &given).unwrap();
            uncovered =
                uncovered & !Substitution::from_iter(kept.into_iter().zip(origins)).apply(cube);
            false
        });
        assert!(finished, "5: {formula}");
    }
}

#[test]
fn an_index_is_kept_in_place_of_its_value() {
    let (a, j, size) = (array("a"), int("j"), int("sz"));
    let formula = Term::int(0).at_most(j) & j.less(size) & !a.select(j).is_zero();
    let given = model(&mut solver(), formula).unwrap();
    let projection = project(&[j], formula, &given).unwrap();
    assert_eq!((projection.cube, projection.kept), (formula, vec![j]));
}

#[test]
fn wrap_around_is_split_into_its_cases() {
    let (x, y) = (int("x"), int("y"));
    let formula = y.equals((x + 1).rem_euclid(Term::int(256))) & y.at_most(x);
    let given = model(&mut solver(), formula & x.equals(Term::int(255))).unwrap();
    let cube = project(&[y], formula, &given).unwrap().cube;
    assert_eq!(cube, Term::int(255).at_most(x) & x.at_most(Term::int(510)));
}
