//! The filter: of a set of guesses, keep the largest subset that is inductive (Houdini).

use super::nest::Nest;
use super::subsume::{strongest, subsumes};
use super::tuning::FILTER_PATIENCE;
use crate::budget::{Budget, Stopped};
use crate::instantiate::{Instance, Matcher, Pattern, Search};
use crate::model::Model;
use crate::solver::Solver;
use crate::system::{Invariant, Pc, System, Transition, TransitionId};
use crate::term::{Integer, Node, Substitution, Term};
use crate::tuning::SEARCH_GENERATIONS;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;

pub(super) struct Filter<'a> {
    system: &'a System,
    solver: Solver,
    /// Guesses speak of shrunk sizes. This puts the real ones back.
    back: Substitution,
    /// The guess that each lemma came from.
    origins: FxHashMap<Term, Term>,
    /// The lemmas that have passed.
    established: Invariant,
    dropped: FxHashSet<(Pc, Term)>,
    /// Each lemma's triggers and activation literal.
    prepared: FxHashMap<Term, (Rc<Pattern>, Term)>,
}

/// The questions about one transition, asked in one scope of the solver.
struct Scope {
    matcher: Matcher,
    loaded: FxHashSet<Term>,
}

impl<'a> Filter<'a> {
    pub(super) fn new(
        system: &'a System,
        established: Invariant,
        back: Substitution,
        budget: &Budget,
    ) -> Filter<'a> {
        let solver = Solver::new(budget).with_patience(FILTER_PATIENCE);
        Filter {
            system,
            solver,
            back,
            origins: FxHashMap::default(),
            established,
            dropped: FxHashSet::default(),
            prepared: FxHashMap::default(),
        }
    }

    pub(super) fn has_established(&self, pc: Pc, guess: Term) -> bool {
        let lemma = self.back.clone().apply(guess);
        lemma.as_bool() == Some(true)
            || self.established[pc].iter().any(|&other| subsumes(other, lemma))
    }

    pub(super) fn has_dropped(&self, pc: Pc, guess: Term) -> bool {
        self.dropped.contains(&(pc, self.back.clone().apply(guess)))
    }

    /// The guesses that have passed at `pc`.
    pub(super) fn passed(&self, pc: Pc) -> impl Iterator<Item = Term> {
        self.established[pc].iter().map(|lemma| *self.origins.get(lemma).unwrap_or(lemma))
    }

    /// Establishes those of `guesses`, all in `nest`, that are inductive together, and returns them.
    pub(super) fn sift(&mut self, nest: &Nest, guesses: Invariant) -> Result<Invariant, Stopped> {
        let mut back = self.back.clone();
        self.origins.extend(guesses.iter().map(|(_, guess)| (back.apply(guess), guess)));
        let mut guesses: Invariant =
            guesses.iter().map(|(pc, guess)| (pc, back.apply(guess))).collect();
        let mut pending: VecDeque<_> = nest.entries.iter().chain(&nest.inner).copied().collect();
        while let Some(id) = pending.pop_front() {
            let transition = &self.system[id];
            if self.within(transition, |filter, scope| {
                filter.settle(transition, &mut guesses, scope)
            })? {
                let affected = |&&next: &&TransitionId| {
                    next != id
                        && self.system[next].source == transition.target
                        && !pending.contains(&next)
                };
                pending.extend(nest.inner.iter().filter(affected).collect::<Vec<_>>());
            }
        }
        self.established.extend(guesses.iter());
        for &pc in &nest.pcs {
            self.established[pc] = strongest(&self.established[pc], |_| true);
        }
        Ok(guesses)
    }

    fn within<T>(
        &mut self,
        transition: &Transition,
        ask: impl FnOnce(&mut Self, &mut Scope) -> T,
    ) -> T {
        let mut scope =
            Scope { matcher: Matcher::new(SEARCH_GENERATIONS), loaded: FxHashSet::default() };
        self.solver.push();
        self.solver.assert(transition.guard.ground_part());
        scope.matcher.assume(transition.guard);
        let answer = ask(self, &mut scope);
        self.solver.pop();
        answer
    }

    /// Drops guesses at the target until `transition` preserves the rest. True if it dropped any.
    fn settle(
        &mut self,
        transition: &Transition,
        guesses: &mut Invariant,
        scope: &mut Scope,
    ) -> Result<bool, Stopped> {
        let (source, target) = (transition.source, transition.target);
        let mut effect = self.system.effect(transition);
        let mut changed = false;
        loop {
            let premises = [&self.established[source][..], &guesses[source]].concat();
            let after = guesses[target].iter().map(|&guess| (guess, effect.apply(guess)));
            let goals: Vec<_> = after
                .filter(|goal| !premises.contains(&goal.1))
                .map(|(guess, goal)| (guess, goal.skolemise()))
                .collect();
            let (broken, model) = self.broken(&premises, &goals, scope)?;
            if broken.is_empty() {
                return Ok(changed);
            }
            changed = true;
            guesses[target].retain(|guess| !broken.contains(guess));
            self.dropped.extend(broken.iter().map(|&guess| (target, guess)));
            let combined =
                model.map(|model| combinations(&broken, |term| model.integer(effect.apply(term))));
            let fresh = combined
                .into_iter()
                .flatten()
                .filter(|equation| !self.established[target].contains(equation));
            guesses.extend(fresh.map(|equation| (target, equation)));
        }
    }

    /// Some of the guesses whose goals do not follow, with the model that shows it.
    /// Those that the solver cannot decide count among them.
    fn broken(
        &mut self,
        premises: &[Term],
        goals: &[(Term, Term)],
        scope: &mut Scope,
    ) -> Result<(Vec<Term>, Option<Model>), Stopped> {
        match self.entails(premises, Term::and(goals.iter().map(|goal| goal.1)), scope)? {
            Search::Refuted => return Ok((Vec::new(), None)),
            Search::Model(model) => {
                let mut state = model.evaluator();
                let failing = goals.iter().filter(|goal| state.truth(goal.1) != Some(true));
                let broken: Vec<_> = failing.map(|goal| goal.0).collect();
                if !broken.is_empty() {
                    return Ok((broken, Some(model)));
                }
            }
            Search::Unknown => {}
        }
        if let [only] = goals {
            return Ok((vec![only.0], None));
        }
        let (first, second) = goals.split_at(goals.len() / 2);
        let (mut broken, _) = self.broken(premises, first, scope)?;
        broken.extend(self.broken(premises, second, scope)?.0);
        Ok((broken, None))
    }

    fn entails(
        &mut self,
        premises: &[Term],
        goal: Term,
        scope: &mut Scope,
    ) -> Result<Search, Stopped> {
        if goal.as_bool() == Some(true) {
            return Ok(Search::Refuted);
        }
        let mut prepare = |&lemma: &Term| {
            let entry = self.prepared.entry(lemma).or_insert_with(|| {
                (Rc::new(Pattern::new(lemma)), self.solver.activation_literal())
            });
            if scope.loaded.insert(lemma) {
                scope.matcher.observe(lemma);
                // Most proofs need a lemma at the very cell that the goal is about.
                self.solver.assert(entry.1.implies(lemma.skolemise()));
            }
            entry.clone()
        };
        let prepared: Vec<_> = premises.iter().map(&mut prepare).collect();
        let (patterns, switches): (Vec<_>, Vec<_>) =
            prepared.iter().filter(|p| !p.0.lemma.is_ground()).map(|p| (&*p.0, p.1)).unzip();
        let assumptions: Vec<_> = prepared.iter().map(|p| p.1).chain([!goal]).collect();
        scope.matcher.observe(goal);
        let guarded = |instance: &Instance| switches[instance.lemma].implies(instance.formula);
        scope.matcher.search(&mut self.solver, &assumptions, &patterns, guarded)
    }

    /// The established lemmas from which `lemma` follows after `transition`, if it does.
    fn support(
        &mut self,
        transition: &Transition,
        lemma: Term,
    ) -> Result<Option<Vec<Term>>, Stopped> {
        let mut premises = self.established[transition.source].clone();
        // The solver's cores lean towards the assumptions that come first.
        premises.sort_by_cached_key(|premise| (premise.arity(), premise.size()));
        let goal = self.system.effect(transition).apply(lemma);
        if premises.contains(&goal) || goal.as_bool() == Some(true) {
            return Ok(Some(premises.into_iter().filter(|&premise| premise == goal).collect()));
        }
        self.within(transition, |filter, scope| {
            let Search::Refuted = filter.entails(&premises, goal.skolemise(), scope)? else {
                return Ok(None);
            };
            let core = filter.solver.core();
            Ok(Some(
                premises
                    .into_iter()
                    .filter(|premise| core.contains(&filter.prepared[premise].1))
                    .collect(),
            ))
        })
    }

    /// If the established lemmas rule out every failure: those that it takes.
    pub(super) fn proof(&mut self) -> Result<Option<Invariant>, Stopped> {
        let mut needed = Invariant::default();
        let mut pending = VecDeque::from([(Pc::BAD, Term::bool(false))]);
        while let Some((pc, lemma)) = pending.pop_front() {
            for (_, transition) in self.system.incoming(pc) {
                let source = transition.source;
                let support = match self.support(transition, lemma)? {
                    Some(support) => support,
                    None if pc == Pc::BAD => return Ok(None),
                    None => self.established[source].clone(),
                };
                pending.extend(
                    support.iter().filter(|l| !needed[source].contains(l)).map(|&l| (source, l)),
                );
                needed.extend(support.into_iter().map(|lemma| (source, lemma)));
            }
        }
        Ok(Some(needed))
    }
}

/// The combinations of broken equations in which their errors cancel. Repeating this finds the
/// affine hull of the reachable states, as Karr's analysis does.
fn combinations(broken: &[Term], mut error: impl FnMut(Term) -> Option<Integer>) -> Vec<Term> {
    const LARGEST_FACTOR: i128 = 1 << 12;
    let with_error = |guess: &Term| match *guess.node() {
        Node::IsZero(side)
            if guess.is_ground() && !guess.has_summation() && guess.reads().is_empty() =>
        {
            error(side).filter(|&error| error != 0).map(|error| (side, error))
        }
        _ => None,
    };
    let mut equations: Vec<_> = broken.iter().filter_map(with_error).collect();
    equations.sort_by_key(|equation| equation.1.abs());
    let Some((&(pivot, unit), rest)) = equations.split_first() else { return Vec::new() };
    let combine = |&(side, error): &(Term, Integer)| {
        let divisor = error.gcd(unit);
        let equation = (side * (unit / divisor)).equals(pivot * (error / divisor));
        ((error / divisor).abs() < LARGEST_FACTOR && equation.as_bool().is_none())
            .then_some(equation)
    };
    rest.iter().filter_map(combine).collect()
}
