//! An inductive invariant that knows why each of its lemmas holds, so that an edit has to prove
//! again only what rested on the lemmas that it takes away.

use engine::{Budget, Entailment, Invariant, Pc, Prover, Stopped, System, Term, TransitionId};
use rustc_hash::{FxHashMap, FxHashSet};

/// That a lemma holds after a transition. At `BAD` the lemma is false.
type Obligation = (TransitionId, Term);

pub(super) struct Argument<'a> {
    system: &'a System,
    prover: Prover,
    invariant: Invariant,
    incoming: Vec<Vec<TransitionId>>,
    outgoing: Vec<Vec<TransitionId>>,
    /// The lemmas of the source that an obligation rests on. Without an entry, all of them.
    supports: FxHashMap<Obligation, Vec<Term>>,
}

impl<'a> Argument<'a> {
    pub(super) fn new(system: &'a System, proved: &Invariant, budget: &Budget) -> Self {
        let parts = |(pc, lemma)| conjuncts(lemma).into_iter().map(move |part| (pc, part));
        let mut invariant: Invariant = proved.iter().flat_map(parts).collect();
        invariant.witnesses.clone_from(&proved.witnesses);
        let mut incoming = vec![Vec::new(); system.locations.len()];
        let mut outgoing = incoming.clone();
        for (id, transition) in system.steps() {
            incoming[transition.target.0].push(id);
            outgoing[transition.source.0].push(id);
        }
        let prover = Prover::new(&proved.witnesses, budget);
        Argument { system, prover, invariant, incoming, outgoing, supports: FxHashMap::default() }
    }

    pub(super) fn invariant(&self) -> &Invariant {
        &self.invariant
    }

    /// Those that have lemmas.
    pub(super) fn locations(&self) -> Vec<Pc> {
        self.system.pcs().filter(|&pc| !self.invariant[pc].is_empty()).collect()
    }

    /// Keeps only the lemmas that safety rests on, directly or not.
    pub(super) fn drop_unused(&mut self) -> Result<(), Stopped> {
        let mut needed = FxHashSet::default();
        let mut pending = vec![(Pc::BAD, Term::bool(false))];
        while let Some((pc, lemma)) = pending.pop() {
            for id in self.incoming[pc.0].clone() {
                let source = self.system[id].source;
                if !self.supports.contains_key(&(id, lemma)) {
                    let all = self.invariant[source].clone();
                    let support = self.prove((id, lemma), &all)?.unwrap_or(all);
                    self.supports.insert((id, lemma), support);
                }
                let used = self.supports[&(id, lemma)].iter().map(|&used| (source, used));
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

    /// Puts `new` for the lemmas `old` at `pc`, if the invariant stays inductive and safe.
    pub(super) fn replace(&mut self, pc: Pc, old: &[Term], new: Term) -> Result<bool, Stopped> {
        if !old.iter().all(|lemma| self.invariant[pc].contains(lemma)) {
            return Ok(false);
        }
        let mut lemmas = self.invariant[pc].clone();
        lemmas.retain(|lemma| !old.contains(lemma));
        let mut obligations = Vec::new();
        if new != Term::bool(true) && !lemmas.contains(&new) {
            lemmas.push(new);
            obligations.extend(self.incoming[pc.0].iter().map(|&id| (id, new)));
        }
        obligations.extend(self.resting_on(pc, old));

        let mut supports = Vec::new();
        for obligation in obligations {
            let source = self.system[obligation.0].source;
            let premises = if source == pc { &lemmas } else { &self.invariant[source] }.clone();
            let Some(support) = self.prove(obligation, &premises)? else { return Ok(false) };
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
                    && support.is_none_or(|used| used.iter().any(|lemma| lost.contains(lemma)))
            };
            found.extend(goals.iter().filter(is_affected).map(|&goal| (id, goal)));
        }
        found
    }

    fn prove(
        &mut self,
        (id, lemma): Obligation,
        from: &[Term],
    ) -> Result<Option<Vec<Term>>, Stopped> {
        let transition = &self.system[id];
        let goal = self.system.effect(transition).apply(lemma);
        Ok(match self.prover.entails(from, transition.guard, goal)? {
            Entailment::Follows(support) => Some(support),
            Entailment::Fails(_) | Entailment::Unknown => None,
        })
    }
}

/// Takes apart `p && q`, and `r ==> p && q`.
fn conjuncts(lemma: Term) -> Vec<Term> {
    let (joint, plain): (Vec<_>, Vec<_>) =
        lemma.disjuncts().into_iter().partition(|case| case.conjuncts().len() > 1);
    match joint[..] {
        [only] => {
            let rest = Term::or(plain);
            only.conjuncts().into_iter().flat_map(|part| conjuncts(rest | part)).collect()
        }
        _ => lemma.conjuncts(),
    }
}
