//! The strongest inductive lemmas of the form "under this test, these equations and bounds hold".
//!
//! They start out false. Each state that is seen, in a sample or as the solver's model of a step
//! that breaks them, weakens them just enough: to the affine hull, and to the bounds that survive.

use super::vocabulary::Vocabulary;
use crate::budget::{Budget, Stopped};
use crate::cube::{self, as_equation};
use crate::model::{Evaluator, Model};
use crate::solver::{Answer, Solver};
use crate::system::{Invariant, Pc, System, Transition};
use crate::term::{Integer, Node, Sort, Term};
use crate::tuning::ENTAILMENT_PATIENCE;
use std::collections::VecDeque;

/// The most comparisons that serve as tests, and the most Booleans whose values are told apart.
const MOST_TESTS: usize = 10;
const MOST_FLAGS: usize = 4;
/// The most integers that are compared pairwise: always, and under each test.
const MOST_COMPARED: usize = 16;
const MOST_COMPARED_UNDER_TESTS: usize = 5;
/// An equation with a larger factor is an accident of too few states, and is slow to reason with.
const LARGEST_FACTOR: i128 = 100;
/// A larger number in a test is the limit of a type.
const LARGEST_TESTED: i128 = 1 << 24;

/// Lemmas that are inductive given those `known`, and of which none follows from the others.
pub(super) fn inductive(
    system: &System,
    words: &Vocabulary,
    samples: &[Vec<Model>],
    known: &Invariant,
    is_conditional: bool,
    budget: &Budget,
) -> Result<Invariant, Stopped> {
    let mut all: Vec<_> =
        system.pcs().map(|pc| Cases::new(system, pc, words, is_conditional)).collect();
    for (cases, states) in all.iter_mut().zip(samples) {
        for state in states {
            cases.admit(state);
            budget.spend(cases.tests.len() as u64)?;
        }
    }
    let mut solver = Solver::new(budget).with_patience(ENTAILMENT_PATIENCE);
    let steps = || system.transitions.iter().enumerate().filter(|step| step.1.target != Pc::BAD);
    let mut pending: VecDeque<_> = steps().map(|step| step.0).collect();
    while let Some(place) = pending.pop_front() {
        let step = &system.transitions[place];
        if weaken(system, step, &mut all, known, &mut solver)? {
            let rests_on =
                |next: &Transition| system.premises(next).iter().any(|p| p.callee == step.target);
            let affected = steps().filter(|next| rests_on(next.1) && !pending.contains(&next.0));
            pending.extend(Vec::from_iter(affected.map(|next| next.0)));
        }
    }
    let mut found = Invariant::default();
    for pc in system.pcs().filter(|&pc| pc > Pc::BAD) {
        solver.push();
        solver.assert(plain(&known[pc]));
        for lemma in all[pc.0].lemmas() {
            if solver.check(&[!lemma])? != Answer::Unsat {
                solver.assert(lemma);
                found[pc].push(lemma);
            }
        }
        solver.pop();
    }
    Ok(found)
}

fn plain(lemmas: &[Term]) -> Term {
    Term::and(lemmas.iter().copied().filter(|lemma| lemma.is_plain()))
}

/// Admits states at the target until `step`, from its premises as they were, leads to no other.
fn weaken(
    system: &System,
    step: &Transition,
    all: &mut [Cases],
    known: &Invariant,
    solver: &mut Solver,
) -> Result<bool, Stopped> {
    solver.push();
    solver.assert(step.guard.ground_part());
    for premise in system.premises(step) {
        let lemmas = plain(&known[premise.callee]) & all[premise.callee.0].formula();
        solver.assert(system.binding(&premise).apply(lemmas));
    }
    let (target, mut effect, mut changed) = (&mut all[step.target.0], system.effect(step), false);
    loop {
        let before = target.formula();
        solver.push();
        solver.assert(!effect.apply(before));
        let answer = solver.check(&[])?;
        solver.pop();
        match answer {
            Answer::Unsat => break,
            Answer::Sat(model) => {
                let (mut model, vars) = (model.evaluator(), &system[step.target].vars);
                let state =
                    vars.iter().zip(&step.updates).map(|(&v, &new)| Some((v, model.eval(new)?)));
                state.collect::<Option<Model>>().inspect(|state| target.admit(state));
            }
            Answer::Unknown => target.drop_products(),
        }
        changed = true;
        if target.formula() == before {
            target.is_lost = true;
            break;
        }
    }
    solver.pop();
    Ok(changed)
}

/// What has been seen of one location.
struct Cases {
    flags: Vec<Term>,
    integers: Vec<Term>,
    /// Each test, with the bounds that are tried under it.
    tests: Vec<(Term, Vec<Term>)>,
    /// For each value of the flags that was seen, a hull for each test that was seen to pass.
    seen: Vec<(Term, Vec<Option<Hull>>)>,
    /// Whether the solver failed on it, so that nothing is claimed.
    is_lost: bool,
}

/// Terms that are zero, each with a variable that is in none of the others, and literals that hold.
struct Hull {
    equations: Vec<Term>,
    bounds: Vec<Term>,
}

impl Cases {
    fn new(system: &System, pc: Pc, words: &Vocabulary, is_conditional: bool) -> Cases {
        let of_sort = |sort| system[pc].vars.iter().copied().filter(move |var| var.sort() == sort);
        let (flags, integers) =
            (of_sort(Sort::Bool).take(MOST_FLAGS).collect(), Vec::from_iter(of_sort(Sort::Int)));
        let comparisons = &words.comparisons[pc.0];
        let outcomes = |&atom: &Term| match as_equation(atom) {
            Some(side) => vec![
                atom,
                !atom,
                side.at_most_zero(),
                (-side).at_most_zero(),
                !side.at_most_zero(),
                !(-side).at_most_zero(),
            ],
            None => vec![atom, !atom],
        };
        let bounds = |most: usize| {
            let mut bounds: Vec<_> =
                comparisons.iter().chain(&words.generalised[pc.0]).flat_map(outcomes).collect();
            let others = integers.iter().copied().filter(|_| integers.len() <= most);
            let sides: Vec<_> = others.chain([Term::int(0)]).collect();
            for (&a, &b) in integers.iter().flat_map(|a| sides.iter().map(move |b| (a, b))) {
                bounds.extend([a.less(b), a.at_most(b), b.less(a), b.at_most(a), b.at_most(a + 1)]);
            }
            crate::guess::distinct(bounds.into_iter().filter(|bound| bound.as_bool().is_none()))
        };
        let is_test = |atom: &&Term| {
            let is_limit = |part: Term| matches!(part.node(), Node::Sum(sum) if sum.constant.abs() > LARGEST_TESTED);
            is_conditional && atom.find_all(is_limit).is_empty()
        };
        let tested =
            comparisons.iter().filter(is_test).take(MOST_TESTS).flat_map(|&atom| [atom, !atom]);
        let mut tests = vec![(Term::bool(true), bounds(MOST_COMPARED))];
        tests.extend(tested.map(|test| (test, bounds(MOST_COMPARED_UNDER_TESTS))));
        Cases { flags, integers, tests, seen: Vec::new(), is_lost: false }
    }

    fn admit(&mut self, state: &Model) {
        let mut state = state.evaluator();
        let value = |&flag: &Term| if state.truth(flag) == Some(true) { flag } else { !flag };
        let flags = Term::and(Vec::from_iter(self.flags.iter().map(value)));
        if self.seen.iter().all(|seen| seen.0 != flags) {
            self.seen.push((flags, self.tests.iter().map(|_| None).collect()));
        }
        let hulls =
            self.seen.iter_mut().filter(|seen| seen.0 == flags).flat_map(|seen| &mut seen.1);
        for ((test, bounds), hull) in self.tests.iter().zip(hulls) {
            if state.truth(*test) != Some(false) {
                let first = || {
                    let at = |&var: &Term| Some(var - state.integer(var)?);
                    Hull {
                        equations: self.integers.iter().filter_map(at).collect(),
                        bounds: bounds.clone(),
                    }
                };
                hull.get_or_insert_with(first).admit(&mut state);
            }
        }
    }

    fn drop_products(&mut self) {
        let is_product = |part: Term| matches!(part.node(), Node::Product(_));
        for hull in self.seen.iter_mut().flat_map(|seen| &mut seen.1).flatten() {
            hull.bounds.retain(|bound| bound.find_all(is_product).is_empty());
        }
    }

    /// Each condition with what holds under it, less what holds anyway.
    fn implications(&self) -> Vec<(Term, Vec<Term>)> {
        let mut found =
            vec![(Term::bool(true), vec![Term::or(self.seen.iter().map(|seen| seen.0))])];
        for (flags, hulls) in &self.seen {
            let facts =
                |hull: &Option<Hull>| hull.as_ref().map_or(vec![Term::bool(false)], Hull::facts);
            let always = facts(&hulls[0]);
            for (place, ((test, _), hull)) in self.tests.iter().zip(hulls).enumerate() {
                let mut facts = facts(hull);
                facts.retain(|fact| place == 0 || fact != test && !always.contains(fact));
                found.push((*flags & *test, facts));
            }
        }
        if self.is_lost { Vec::new() } else { found }
    }

    fn formula(&self) -> Term {
        Term::and(self.implications().into_iter().map(|(when, all)| when.implies(Term::and(all))))
    }

    /// The same as clauses, the plainest and strongest first.
    fn lemmas(&self) -> Vec<Term> {
        let mut lemmas = Vec::new();
        for (when, facts) in self.implications() {
            let rank = |fact: Term| (when.size(), as_equation(fact).is_none(), fact.size());
            lemmas.extend(
                cube::without_implied(facts)
                    .into_iter()
                    .map(|fact| (rank(fact), when.implies(fact))),
            );
        }
        lemmas.sort_by_key(|&((when, is_bound, size), _)| (when > 1, is_bound, when + size));
        lemmas.into_iter().map(|ranked| ranked.1).collect()
    }
}

impl Hull {
    /// Karr's step: the first equation that fails cancels the errors of the others, and goes.
    fn admit(&mut self, state: &mut Evaluator) {
        self.bounds.retain(|&bound| state.truth(bound) == Some(true));
        let mut pivot: Option<(Term, Integer)> = None;
        let combine = |side: Term| match (state.integer(side)?, pivot) {
            (error, _) if error == 0 => Some(side),
            (error, Some((first, unit))) => as_equation((side * unit - first * error).is_zero()),
            (error, None) => {
                pivot = Some((side, error));
                None
            }
        };
        self.equations =
            std::mem::take(&mut self.equations).into_iter().filter_map(combine).collect();
    }

    fn facts(&self) -> Vec<Term> {
        let is_small =
            |side: &&Term| side.linear().parts.iter().all(|part| part.1.abs() <= LARGEST_FACTOR);
        let equations = self.equations.iter().filter(is_small).map(|side| side.is_zero());
        equations.chain(self.bounds.iter().copied()).collect()
    }
}
