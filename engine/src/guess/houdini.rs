//! The filter: of a set of guesses, keep the largest subset that is inductive (Houdini).

use super::nest::Nest;
use super::subsume::{strongest, subsumes};
use crate::budget::{Budget, Stopped};
use crate::entail::{Entailment, Prover};
use crate::instantiate::Matcher;
use crate::model::Model;
use crate::system::{Invariant, Pc, System, Transition, TransitionId};
use crate::term::{Integer, Node, Substitution, Term};
use crate::tuning::SEARCH_GENERATIONS;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::collections::VecDeque;

pub(super) struct Filter<'a> {
    system: &'a System,
    prover: Prover,
    /// Guesses speak of shrunk sizes. This puts the real ones back.
    back: RefCell<Substitution>,
    /// The guess that each lemma came from.
    origins: FxHashMap<Term, Term>,
    /// The lemmas that have passed.
    established: Invariant,
    dropped: FxHashSet<(Pc, Term)>,
}

impl<'a> Filter<'a> {
    pub(super) fn new(
        system: &'a System,
        established: Invariant,
        back: Substitution,
        budget: &Budget,
    ) -> Filter<'a> {
        let (back, (origins, dropped)) = (back.into(), Default::default());
        Filter { system, prover: Prover::new(&[], budget), back, origins, established, dropped }
    }

    pub(super) fn has_established(&self, pc: Pc, guess: Term) -> bool {
        let lemma = self.back.borrow_mut().apply(guess);
        lemma.as_bool() == Some(true)
            || self.established[pc].iter().any(|&other| subsumes(other, lemma))
    }

    pub(super) fn has_dropped(&self, pc: Pc, guess: Term) -> bool {
        self.dropped.contains(&(pc, self.back.borrow_mut().apply(guess)))
    }

    /// The guesses that have passed at `pc`.
    pub(super) fn passed(&self, pc: Pc) -> impl Iterator<Item = Term> {
        self.established[pc].iter().map(|lemma| *self.origins.get(lemma).unwrap_or(lemma))
    }

    /// Establishes those of `guesses`, all in `nest`, that are inductive together, and returns them.
    pub(super) fn sift(&mut self, nest: &Nest, guesses: Invariant) -> Result<Invariant, Stopped> {
        let back = self.back.get_mut();
        self.origins.extend(guesses.iter().map(|(_, guess)| (back.apply(guess), guess)));
        let mut guesses: Invariant =
            guesses.iter().map(|(pc, guess)| (pc, back.apply(guess))).collect();
        let mut pending: VecDeque<_> = nest.entries.iter().chain(&nest.inner).copied().collect();
        while let Some(id) = pending.pop_front() {
            let transition = &self.system[id];
            if self.settle(transition, &mut guesses)? {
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

    /// Starts a run of questions about `transition`, which share their instances.
    fn turn_to(&mut self, transition: &Transition) -> Matcher {
        let mut matcher = Matcher::new(SEARCH_GENERATIONS);
        matcher.assume(transition.guard);
        self.prover.assume(transition.guard);
        matcher
    }

    /// Drops guesses at the target until `transition` preserves the rest. True if it dropped any.
    fn settle(
        &mut self,
        transition: &Transition,
        guesses: &mut Invariant,
    ) -> Result<bool, Stopped> {
        let (source, target) = (transition.source, transition.target);
        let mut effect = self.system.effect(transition);
        let (mut matcher, mut changed) = (self.turn_to(transition), false);
        loop {
            let premises = [&self.established[source][..], &guesses[source]].concat();
            let after = guesses[target].iter().map(|&guess| (guess, effect.apply(guess)));
            let goals: Vec<_> = after
                .filter(|goal| !premises.contains(&goal.1))
                .map(|(guess, goal)| (guess, goal.skolemise()))
                .collect();
            let (broken, model) = self.broken(&premises, &goals, &mut matcher)?;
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
        matcher: &mut Matcher,
    ) -> Result<(Vec<Term>, Option<Model>), Stopped> {
        match self.prover.ask(premises, Term::and(goals.iter().map(|goal| goal.1)), matcher)? {
            Entailment::Follows(_) => return Ok((Vec::new(), None)),
            Entailment::Fails(model) => {
                let mut state = model.evaluator();
                let failing = goals.iter().filter(|goal| state.truth(goal.1) != Some(true));
                let broken: Vec<_> = failing.map(|goal| goal.0).collect();
                if !broken.is_empty() {
                    return Ok((broken, Some(model)));
                }
            }
            Entailment::Unknown => {}
        }
        if let [only] = goals {
            return Ok((vec![only.0], None));
        }
        let (first, second) = goals.split_at(goals.len() / 2);
        let (mut broken, _) = self.broken(premises, first, matcher)?;
        broken.extend(self.broken(premises, second, matcher)?.0);
        Ok((broken, None))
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
        let mut matcher = self.turn_to(transition);
        let mut used_of = |lemmas: &[Term]| {
            let answer = self.prover.ask(lemmas, goal.skolemise(), &mut matcher)?;
            Ok(if let Entailment::Follows(used) = answer { Some(used) } else { None })
        };
        let Some(used) = used_of(&premises)? else { return Ok(None) };
        // A goal that was carried back through branches would ask for a larger one at each step.
        let is_conditional = |part: Term| matches!(part.node(), Node::Ite(..));
        let is_simple =
            |lemma: &Term| !lemma.is_plain() || lemma.find_all(is_conditional).is_empty();
        if used.iter().all(is_simple) {
            return Ok(Some(used));
        }
        premises.retain(is_simple);
        Ok(used_of(&premises)?.or(Some(used)))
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
