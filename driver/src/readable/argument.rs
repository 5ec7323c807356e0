//! An inductive invariant that knows why each of its lemmas holds, so that an edit has to prove
//! again only what rested on the lemmas that it takes away.

use std::collections::BTreeSet;

use encoder::cases::clauses;
use engine::{
    Budget, Entailment, Invariant, Pc, Proof, Prover, Stopped, System, Term, TransitionId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{cost, grouped};

/// That a lemma holds after a transition. At `BAD` the lemma is false.
type Obligation = (TransitionId, Term);

/// A lemma at its location.
type Placed = (Pc, Term);

pub(super) struct Argument<'a> {
    system: &'a System,
    prover: Prover,
    invariant: Invariant,
    incoming: Vec<Vec<TransitionId>>,
    /// The transitions that start at each location or call it.
    outgoing: Vec<Vec<TransitionId>>,
    /// The lemmas of its premises that an obligation rests on. Without an entry, all of them.
    supports: FxHashMap<Obligation, Vec<Placed>>,
}

impl<'a> Argument<'a> {
    pub(super) fn new(system: &'a System, proved: &Invariant, budget: &Budget) -> Self {
        let parts = |(pc, lemma)| clauses(lemma, false).into_iter().map(move |part| (pc, part));
        let mut invariant: Invariant = proved.iter().flat_map(parts).collect();
        invariant.instantiation_terms.clone_from(&proved.instantiation_terms);
        let mut incoming = vec![Vec::new(); system.locations.len()];
        let mut outgoing = incoming.clone();
        for (id, transition) in system.steps() {
            incoming[transition.target.0].push(id);
            premises(system, id).into_iter().for_each(|pc| outgoing[pc.0].push(id));
        }
        let prover = Prover::new(&proved.instantiation_terms, budget);
        Argument { system, prover, invariant, incoming, outgoing, supports: FxHashMap::default() }
    }

    pub(super) fn invariant(&self) -> &Invariant {
        &self.invariant
    }

    /// The invariant in clauses, if the checker accepts it.
    pub(super) fn certified(&self, budget: &Budget) -> Option<Proof> {
        self.prover
            .claim(self.system, grouped(self.system, &self.invariant), budget)?
            .confirm(budget)
    }

    /// Keeps only the lemmas that safety rests on, directly or not, and prefers simple ones.
    pub(super) fn drop_unused(&mut self) -> Result<(), Stopped> {
        let mut needed = FxHashSet::default();
        let mut pending = vec![(Pc::BAD, Term::bool(false))];
        while let Some((pc, lemma)) = pending.pop() {
            for id in self.incoming[pc.0].clone() {
                if !self.supports.contains_key(&(id, lemma)) {
                    let all = self.assumed(id);
                    let is_free = |other: &Placed| other.1 == lemma || needed.contains(other);
                    let is_cheap = |(_, other): &Placed| {
                        other.is_ground() && other.is_literal() && other.reads().is_empty()
                    };
                    let (first, mut spares): (Vec<_>, Vec<_>) =
                        all.iter().partition(|l| is_free(l) || is_cheap(l));
                    spares.sort_by_cached_key(|spare: &Placed| cost(spare.1, &|_| true));
                    let support = self.prove((id, lemma), &first, &spares)?.unwrap_or(all);
                    self.supports.insert((id, lemma), support);
                }
                let used = self.supports[&(id, lemma)].iter().copied();
                pending.extend(used.filter(|&used| needed.insert(used)));
            }
        }
        for pc in self.system.pcs() {
            self.invariant[pc].retain(|&lemma| needed.contains(&(pc, lemma)));
        }
        let system = self.system;
        self.supports.retain(|&(id, lemma), _| {
            system[id].target == Pc::BAD || needed.contains(&(system[id].target, lemma))
        });
        Ok(())
    }

    /// Drops a lemma if the others at its location imply it, which is quick to find out.
    pub(super) fn drop_if_implied(&mut self, pc: Pc, lemma: Term) -> Result<(), Stopped> {
        let mut others = self.invariant[pc].clone();
        others.retain(|&other| other != lemma);
        if let Entailment::Follows(_) = self.prover.entails(&others, Term::bool(true), lemma)? {
            self.invariant[pc] = others;
            self.supports.retain(|_, used| !used.contains(&(pc, lemma)));
        }
        Ok(())
    }

    /// Puts `new` for the lemmas `old` at `pc`, if the invariant stays inductive and safe.
    pub(super) fn replace(&mut self, pc: Pc, old: &[Term], new: &[Term]) -> Result<bool, Stopped> {
        if !old.iter().all(|lemma| self.invariant[pc].contains(lemma)) {
            return Ok(false);
        }
        let mut lemmas = self.invariant[pc].clone();
        lemmas.retain(|lemma| !old.contains(lemma));
        let mut obligations = Vec::new();
        for &lemma in new {
            if !lemmas.contains(&lemma) {
                lemmas.push(lemma);
                obligations.extend(self.incoming[pc.0].iter().map(|&id| (id, lemma)));
            }
        }
        obligations.extend(self.resting_on(pc, old));

        let mut supports = Vec::new();
        for obligation in obligations {
            let mut assumed = self.assumed(obligation.0);
            if self.outgoing[pc.0].contains(&obligation.0) {
                assumed.retain(|own| own.0 != pc);
                assumed.extend(lemmas.iter().map(|&lemma| (pc, lemma)));
            }
            let Some(support) = self.prove(obligation, &assumed, &[])? else { return Ok(false) };
            supports.push((obligation, support));
        }
        self.invariant[pc] = lemmas;
        self.supports.extend(supports);
        self.drop_unused().map(|()| true)
    }

    /// The obligations that would lose a premise, other than those of the lost lemmas themselves.
    fn resting_on(&self, pc: Pc, lost: &[Term]) -> Vec<Obligation> {
        let mut found = Vec::new();
        for &id in &self.outgoing[pc.0] {
            let target = self.system[id].target;
            let goals =
                if target == Pc::BAD { &[Term::bool(false)] } else { &self.invariant[target][..] };
            let is_affected = |&&goal: &&Term| {
                let support = self.supports.get(&(id, goal));
                !(target == pc && lost.contains(&goal))
                    && support.is_none_or(|used| {
                        used.iter().any(|own| own.0 == pc && lost.contains(&own.1))
                    })
            };
            found.extend(goals.iter().filter(is_affected).map(|&goal| (id, goal)));
        }
        found
    }

    /// All the lemmas that the obligations of a transition may rest on.
    fn assumed(&self, id: TransitionId) -> Vec<Placed> {
        let at = |pc: Pc| self.invariant[pc].iter().map(move |&lemma| (pc, lemma));
        premises(self.system, id).into_iter().flat_map(at).collect()
    }

    fn prove(
        &mut self,
        (id, lemma): Obligation,
        from: &[Placed],
        spares: &[Placed],
    ) -> Result<Option<Vec<Placed>>, Stopped> {
        self.prover.after_step(self.system, id, lemma, from, spares)
    }
}

/// The source of a transition and its callees, each once.
fn premises(system: &System, id: TransitionId) -> BTreeSet<Pc> {
    system.premises(&system[id]).into_iter().map(|premise| premise.callee).collect()
}
