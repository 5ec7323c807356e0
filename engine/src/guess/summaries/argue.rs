//! The filter, led by the goal: it tries only the guesses that a proof turns out to rest on.

use crate::budget::{Budget, Stopped};
use crate::check::Claim;
use crate::entail::Prover;
use crate::system::{Invariant, Pc, System, TransitionId};
use crate::term::Term;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// After so many guesses have failed, those that follow get no weaker one in their place.
const MOST_REPLACED: usize = 16;

/// Gives guesses for a location, if it can only such as a test accepts.
pub(super) type Propose<'a> = &'a dyn Fn(Pc, &dyn Fn(Term) -> bool) -> Result<Vec<Term>, Stopped>;

/// A lemma at its location.
type Placed = (Pc, Term);

pub(super) struct Arguer<'a> {
    system: &'a System,
    budget: &'a Budget,
    prover: Prover,
    /// The lemmas from which a lemma follows after a transition.
    supports: FxHashMap<(TransitionId, Term), Vec<Placed>>,
}

impl<'a> Arguer<'a> {
    pub(super) fn new(system: &'a System, budget: &'a Budget) -> Self {
        Arguer { system, budget, prover: Prover::new(&[], budget), supports: FxHashMap::default() }
    }

    /// A proof from lemmas that are `known` to be inductive, and from those guesses that are. When
    /// a guess fails, `propose` is asked again, and may give a weaker one in its place.
    pub(super) fn prove(
        &mut self,
        known: &Invariant,
        propose: Propose,
    ) -> Result<Option<Claim>, Stopped> {
        let (mut lemmas, mut refuted) = (known.clone(), FxHashSet::default());
        for pc in self.system.pcs() {
            lemmas.extend(propose(pc, &|_| true)?.into_iter().map(|guess| (pc, guess)));
        }
        loop {
            match self.needed(known, &lemmas)? {
                Ok(needed) => return Ok(self.prover.claim(self.system, needed, self.budget)),
                Err((Pc::BAD, _)) => return Ok(None),
                Err((pc, guess)) => {
                    refuted.insert((pc, guess));
                    if refuted.len() <= MOST_REPLACED {
                        let weaker = propose(pc, &|guess| !refuted.contains(&(pc, guess)))?;
                        lemmas.extend(weaker.into_iter().map(|guess| (pc, guess)));
                    }
                    lemmas[pc].retain(|&lemma| !refuted.contains(&(pc, lemma)));
                }
            }
        }
    }

    /// Those of `lemmas` that safety rests on, or the first that does not follow from the others.
    fn needed(
        &mut self,
        known: &Invariant,
        lemmas: &Invariant,
    ) -> Result<Result<Invariant, Placed>, Stopped> {
        let (system, mut needed) = (self.system, Invariant::default());
        // Guesses go first, so that no work is spent on known lemmas that they would have needed.
        let mut pending = VecDeque::from([(Pc::BAD, Term::bool(false))]);
        while let Some((pc, lemma)) = pending.pop_front() {
            for (id, transition) in system.incoming(pc) {
                let is_known = known[pc].contains(&lemma);
                let available = if is_known { known } else { lemmas };
                let stands =
                    |used: &Vec<Placed>| used.iter().all(|own| available[own.0].contains(&own.1));
                if !self.supports.get(&(id, lemma)).is_some_and(stands) {
                    let at = |pc: Pc| available[pc].iter().map(move |&lemma| (pc, lemma));
                    let premises = system.premises(transition);
                    let all: Vec<_> = premises.iter().flat_map(|own| at(own.callee)).collect();
                    let support = match self.prover.after_step(system, id, lemma, &all, &[])? {
                        Some(support) => support,
                        None if is_known => all,
                        None => return Ok(Err((pc, lemma))),
                    };
                    self.supports.insert((id, lemma), support);
                }
                for &(pc, used) in &self.supports[&(id, lemma)] {
                    if !needed[pc].contains(&used) {
                        needed[pc].push(used);
                        match known[pc].contains(&used) {
                            true => pending.push_back((pc, used)),
                            false => pending.push_front((pc, used)),
                        }
                    }
                }
            }
        }
        Ok(Ok(needed))
    }
}
