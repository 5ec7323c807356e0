//! Single questions about lemmas, for those who edit an invariant and then have it checked.

use crate::budget::{Budget, Stopped};
use crate::check::{Flaw, Proof, Refusal, check};
use crate::instantiate::{Instance, Matcher, Pattern, Search};
use crate::model::Model;
use crate::solver::Solver;
use crate::system::{Invariant, System};
use crate::term::Term;
use crate::tuning::{CHECK_GENERATIONS, ENTAILMENT_PATIENCE};
use rustc_hash::FxHashMap;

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
    /// Each lemma's triggers and activation literal.
    prepared: FxHashMap<Term, (Pattern, Term)>,
    /// What is asserted in the solver's one open scope, which serves a run of questions.
    guard: Term,
    loaded: Vec<Term>,
    /// The terms at which lemmas were instantiated under each guard.
    indices: FxHashMap<Term, Vec<Term>>,
}

impl Prover {
    /// `instantiation_terms` are those of the invariant that the lemmas come from.
    pub fn new(instantiation_terms: &[Term], budget: &Budget) -> Prover {
        let mut solver = Solver::new(budget).with_patience(ENTAILMENT_PATIENCE);
        solver.push();
        let (instantiation_terms, prepared) = (instantiation_terms.to_vec(), FxHashMap::default());
        Prover {
            solver,
            instantiation_terms,
            prepared,
            guard: Term::bool(true),
            loaded: Vec::new(),
            indices: FxHashMap::default(),
        }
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
        let (mut lemmas, goal) = (lemmas.to_vec(), goal.skolemise());
        let mut matcher = Matcher::new(CHECK_GENERATIONS);
        matcher.add_instantiation_terms(&self.instantiation_terms);
        lemmas.iter().chain(spares).for_each(|&lemma| matcher.observe(lemma));
        matcher.assume(guard);
        matcher.observe(goal);
        loop {
            let answer = self.ask(&lemmas, guard, goal, &mut matcher)?;
            let Entailment::Fails(state) = &answer else { return Ok(answer) };
            let mut state = state.evaluator();
            let mut unused = spares.iter().filter(|spare| !lemmas.contains(spare));
            match unused.find(|&&spare| matcher.contradicts(&Pattern::new(spare), &mut state)) {
                Some(&spare) => lemmas.push(spare),
                None => return Ok(answer),
            }
        }
    }

    /// Has the checker confirm an invariant whose obligations were answered here. One question may
    /// have profited from the instances of another, so those are passed on where they are missed.
    pub fn certify(
        &self,
        system: &System,
        mut invariant: Invariant,
        budget: &Budget,
    ) -> Option<Proof> {
        loop {
            let (transition, lemma) = match check(system, &invariant, budget) {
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

    fn ask(
        &mut self,
        lemmas: &[Term],
        guard: Term,
        goal: Term,
        matcher: &mut Matcher,
    ) -> Result<Entailment, Stopped> {
        self.load(lemmas, guard);
        let prepared = lemmas.iter().map(|lemma| &self.prepared[lemma]);
        let (patterns, switches): (Vec<_>, Vec<_>) = prepared.map(|(p, on)| (p, *on)).unzip();
        let assumptions = [&switches[..], &[!goal]].concat();
        let mut used = Vec::new();
        let guarded = |instance: &Instance| {
            used.extend(&instance.values);
            switches[instance.lemma].implies(instance.formula)
        };
        let answer = matcher.search(&mut self.solver, &assumptions, &patterns, guarded)?;
        let indices = self.indices.entry(guard).or_default();
        for &value in used.iter().chain(matcher.assumed.iter().flat_map(|own| &own.values)) {
            indices.extend((!indices.contains(&value)).then_some(value));
        }
        Ok(match answer {
            Search::Refuted => {
                let core = self.solver.core();
                let used = lemmas.iter().zip(&switches).filter(|(_, on)| core.contains(on));
                Entailment::Follows(used.map(|(&lemma, _)| lemma).collect())
            }
            Search::Model(state) => Entailment::Fails(state),
            Search::Unknown => Entailment::Unknown,
        })
    }

    fn load(&mut self, lemmas: &[Term], guard: Term) {
        if guard != self.guard {
            self.solver.pop();
            self.solver.push();
            self.solver.assert(guard.ground_part());
            (self.guard, self.loaded) = (guard, Vec::new());
        }
        for &lemma in lemmas {
            if !self.loaded.contains(&lemma) {
                let prepare = || (Pattern::new(lemma), self.solver.activation_literal());
                let switch = self.prepared.entry(lemma).or_insert_with(prepare).1;
                self.solver.assert(switch.implies(lemma.skolemise()));
                self.loaded.push(lemma);
            }
        }
    }
}
