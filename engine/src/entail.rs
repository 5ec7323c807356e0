//! Single questions about lemmas, for those who filter or edit an invariant and then have it checked.

use crate::budget::{Budget, Stopped};
use crate::check::{Claim, Flaw, Refusal, rehearse};
use crate::induction::chained;
use crate::instantiate::{Instance, Matcher, Pattern};
use crate::model::Model;
use crate::solver::{Answer, Solver};
use crate::system::{Invariant, Pc, System, TransitionId};
use crate::term::Term;
use crate::tuning::{CHECK_GENERATIONS, ENTAILMENT_PATIENCE};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// Whether a goal follows from some lemmas.
#[derive(Clone, Debug)]
pub enum Entailment {
    /// It follows from these of them.
    Follows(Vec<Term>),
    /// It fails in this state, with its variables as Skolems. The lemmas hold of the cells that
    /// the goal and the guard are about, but perhaps not of all others.
    Fails(Model),
    Unknown,
}

pub struct Prover {
    solver: Solver,
    instantiation_terms: Vec<Term>,
    /// Each lemma's triggers and activation literal, and the triggers of its chain if it has one.
    prepared: FxHashMap<Term, (Pattern, Term, Option<Pattern>)>,
    /// What is asserted in the solver's one open scope, which serves a run of questions.
    guard: Term,
    loaded: FxHashSet<Term>,
    /// The terms at which lemmas were instantiated under each guard.
    indices: FxHashMap<Term, BTreeSet<Term>>,
    follows_chains: bool,
}

impl Prover {
    /// `instantiation_terms` are those of the invariant that the lemmas come from.
    pub fn new(instantiation_terms: &[Term], budget: &Budget) -> Prover {
        let mut solver = Solver::new(budget).with_patience(ENTAILMENT_PATIENCE);
        solver.push();
        let (instantiation_terms, guard) = (instantiation_terms.to_vec(), Term::bool(true));
        let (prepared, loaded, indices) = Default::default();
        Prover {
            solver,
            instantiation_terms,
            prepared,
            guard,
            loaded,
            indices,
            follows_chains: false,
        }
    }

    /// Lets an order between neighbouring cells extend to any two, as the checker does. Among many
    /// guesses that costs more than it gives.
    pub fn following_chains(self) -> Prover {
        Prover { follows_chains: true, ..self }
    }

    /// Makes it say that a goal follows only where Z3 does, for answers that no checker will see.
    pub fn confirmed(self) -> Prover {
        Prover { solver: self.solver.confirmed(), ..self }
    }

    /// Whether `lemmas` and `guard` imply `goal`.
    pub fn entails(
        &mut self,
        lemmas: &[Term],
        guard: Term,
        goal: Term,
    ) -> Result<Entailment, Stopped> {
        self.entails_with_spares(lemmas, &[], guard, goal)
    }

    /// The same with more lemmas, of which the first that helps is taken, one at a time.
    pub fn entails_with_spares(
        &mut self,
        lemmas: &[Term],
        spares: &[Term],
        guard: Term,
        goal: Term,
    ) -> Result<Entailment, Stopped> {
        if lemmas.contains(&goal) || spares.contains(&goal) {
            return Ok(Entailment::Follows(vec![goal]));
        }
        if goal.as_bool() == Some(true) {
            return Ok(Entailment::Follows(Vec::new()));
        }
        if guard != self.guard {
            self.assume(guard);
        }
        let (mut lemmas, goal) = (lemmas.to_vec(), goal.skolemise());
        let mut matcher = Matcher::new(CHECK_GENERATIONS);
        matcher.add_instantiation_terms(&self.instantiation_terms);
        lemmas.iter().chain(spares).for_each(|&lemma| matcher.observe(lemma));
        matcher.assume(guard);
        loop {
            let answer = self.ask(&lemmas, goal, &mut matcher)?;
            let Entailment::Fails(state) = &answer else { return Ok(answer) };
            let mut state = state.evaluator();
            let mut unused = spares.iter().filter(|spare| !lemmas.contains(spare));
            match unused.find(|&&spare| matcher.contradicts(&Pattern::new(spare), &mut state)) {
                Some(&spare) => lemmas.push(spare),
                None => return Ok(answer),
            }
        }
    }

    /// Whether `lemma` holds after a transition, given `lemmas` and `spares` of each of its premises
    /// at their locations. If so, those of them that it takes.
    pub fn after_step(
        &mut self,
        system: &System,
        id: TransitionId,
        lemma: Term,
        lemmas: &[(Pc, Term)],
        spares: &[(Pc, Term)],
    ) -> Result<Option<Vec<(Pc, Term)>>, Stopped> {
        let (transition, mut origins) = (&system[id], FxHashMap::default());
        let mut premises: Vec<_> = system
            .premises(transition)
            .iter()
            .map(|own| (own.callee, system.binding(own)))
            .collect();
        let [lemmas, spares] = [lemmas, spares].map(|placed| {
            let mut stated = Vec::new();
            for &(pc, lemma) in placed {
                for (_, binding) in premises.iter_mut().filter(|own| own.0 == pc) {
                    let formula = binding.apply(lemma);
                    origins.entry(formula).or_insert_with(|| {
                        stated.push(formula);
                        (pc, lemma)
                    });
                }
            }
            stated
        });
        let goal = system.effect(transition).apply(lemma);
        Ok(match self.entails_with_spares(&lemmas, &spares, transition.guard, goal)? {
            Entailment::Follows(used) => Some(used.iter().map(|own| origins[own]).collect()),
            Entailment::Fails(_) | Entailment::Unknown => None,
        })
    }

    /// Has the checker rehearse an invariant whose obligations were answered here. One question may
    /// have profited from the instances of another, so those are passed on where they are missed.
    pub fn claim(
        &self,
        system: &System,
        mut invariant: Invariant,
        budget: &Budget,
    ) -> Option<Claim> {
        loop {
            let (transition, lemma) = match rehearse(system, &invariant, budget) {
                Err(Refusal::Undecided(Some(Flaw::Broken { transition, lemma, .. }))) => {
                    (transition, lemma)
                }
                other => return other.ok(),
            };
            let used = self.indices.get(&system[transition].guard)?.iter().copied();
            let mut more: Vec<_> =
                used.chain((0..).map(Term::skolem).take(lemma.arity())).collect();
            more.retain(|index| !invariant.instantiation_terms.contains(index));
            more.first()?;
            invariant.instantiation_terms.extend(more);
        }
    }

    /// Forgets the questions so far, and assumes the ground part of `guard` in those to come.
    pub(crate) fn assume(&mut self, guard: Term) {
        self.solver.pop();
        self.solver.push();
        self.solver.assert(guard.ground_part());
        (self.guard, self.loaded) = (guard, FxHashSet::default());
    }

    /// Whether a ground goal follows by the instances that `matcher` suggests.
    pub(crate) fn ask(
        &mut self,
        lemmas: &[Term],
        goal: Term,
        matcher: &mut Matcher,
    ) -> Result<Entailment, Stopped> {
        if goal.as_bool() == Some(true) {
            return Ok(Entailment::Follows(Vec::new()));
        }
        for &lemma in lemmas.iter().filter(|&&lemma| self.loaded.insert(lemma)) {
            let prepare = || {
                (
                    Pattern::new(lemma),
                    self.solver.activation_literal(),
                    chained(lemma).map(Pattern::new),
                )
            };
            let switch = self.prepared.entry(lemma).or_insert_with(prepare).1;
            // Most proofs need a lemma at the very cell that the goal is about.
            self.solver.assert(switch.implies(lemma.skolemise()));
            matcher.observe(lemma);
        }
        matcher.observe(goal);
        let prepared = || lemmas.iter().map(|lemma| &self.prepared[lemma]);
        let assumptions: Vec<_> = prepared().map(|own| own.1).chain([!goal]).collect();
        let quantified = prepared().filter(|own| !own.0.lemma.is_ground());
        // Order along one line is guessed for any two cells. That in a heap or a matrix is not.
        let chains = prepared()
            .filter_map(|own| Some((own.2.as_ref()?, own.1)))
            .filter(|own| self.follows_chains || own.0.lemma.arity() != 2);
        let (patterns, switches): (Vec<_>, Vec<_>) =
            quantified.map(|own| (&own.0, own.1)).chain(chains).unzip();
        let used = self.indices.entry(self.guard).or_default();
        let guarded = |instance: &Instance| {
            used.extend(&instance.values);
            switches[instance.lemma].implies(instance.formula)
        };
        let answer = matcher.search(&mut self.solver, &assumptions, &patterns, guarded)?;
        used.extend(matcher.assumed.iter().flat_map(|instance| &instance.values));
        Ok(match answer {
            Answer::Unsat => {
                let core = self.solver.core();
                let used = prepared().filter(|own| core.contains(&own.1));
                Entailment::Follows(used.map(|own| own.0.lemma).collect())
            }
            Answer::Sat(state) => Entailment::Fails(state),
            Answer::Unknown => Entailment::Unknown,
        })
    }
}
