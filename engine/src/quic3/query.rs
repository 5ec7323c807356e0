//! One query about one transition, and the long-lived solver that answers it.

use super::frames::{Frames, LemmaId};
use crate::budget::{Budget, Stopped};
use crate::instantiate::{Matcher, Pattern};
use crate::model::{Evaluator, Model};
use crate::solver::{Answer, Solver};
use crate::system::TransitionId;
use crate::term::Term;
use crate::tuning::{MAX_ROUNDS, SEARCH_GENERATIONS, STALE_ASSERTIONS};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Why no step enters a cube.
#[derive(Clone, Debug, Default)]
pub(super) struct Reason {
    /// The literals of the cube that are enough.
    pub(super) core: Vec<Term>,
    pub(super) support: Vec<LemmaId>,
}

/// A step into a cube.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) transition: TransitionId,
    /// The state before it, its inputs, and the cube's variables as Skolem constants.
    pub(super) model: Rc<Model>,
}

#[derive(Clone, Debug)]
pub(super) enum Reply {
    Blocked(Reason),
    Entered(Entry),
    Unknown,
}

/// A lemma of a frame, as a query assumes it: of the source, or of a callee at its arguments.
pub(super) struct Assumed<'a> {
    pub(super) id: LemmaId,
    pub(super) pattern: &'a Pattern,
    /// The members of the paper's `qi(Q)` that come from it.
    pub(super) instances: &'a [Term],
}

impl Assumed<'_> {
    fn key(&self) -> (LemmaId, Term) {
        (self.id, self.pattern.lemma)
    }
}

pub(super) struct Query<'a> {
    pub(super) frames: &'a Frames,
    pub(super) lemmas: Vec<Assumed<'a>>,
    pub(super) guard: Term,
    pub(super) assumptions: &'a [Pattern],
    /// Terms at which the lemmas of callees are tried, whatever the query reads.
    pub(super) terms: &'a [Term],
    pub(super) cube: &'a [Term],
    /// Each literal of the cube, primed.
    pub(super) goal: Vec<Term>,
    /// The induction hypothesis, for each premise that is at the cube's own location.
    pub(super) outside: Vec<Pattern>,
    /// Whether the source is one of those.
    pub(super) is_loop: bool,
}

impl Query<'_> {
    /// A refutation that needs no solver.
    pub(super) fn plain_reason(&self) -> Option<Reason> {
        let is_kept = |(literal, &primed): (&Term, &Term)| literal.skolemise() == primed;
        if self.is_loop && self.cube.iter().zip(&self.goal).all(is_kept) {
            return Some(Reason::default());
        }
        if let Some(place) = self.goal.iter().position(|&primed| primed == Term::bool(false)) {
            return Some(Reason { core: vec![self.cube[place]], support: Vec::new() });
        }
        let unreached = self.lemmas.iter().find(|lemma| self.frames[lemma.id].cube.is_empty())?;
        Some(Reason { core: Vec::new(), support: vec![unreached.id] })
    }

    pub(super) fn matcher(&self) -> Matcher {
        let mut matcher = Matcher::new(SEARCH_GENERATIONS);
        matcher.add_instantiation_terms(self.terms);
        matcher.observe(Term::and(self.goal.iter().copied().chain([self.guard])));
        self.assumptions.iter().for_each(|assumption| matcher.observe(assumption.lemma));
        matcher
    }

    fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        let lemmas = self.lemmas.iter().map(|lemma| lemma.pattern);
        lemmas.chain(&self.outside).chain(self.assumptions)
    }

    /// The members of the paper's `qi(Q)` that `model` violates.
    fn violated_instances(&self, model: &mut Evaluator) -> Vec<(&Assumed<'_>, Term)> {
        let all = self.lemmas.iter().flat_map(|own| own.instances.iter().map(move |&i| (own, i)));
        all.filter(|&(_, instance)| model.truth(instance) == Some(false)).collect()
    }

    pub(super) fn holds_in(&self, model: &Model) -> bool {
        let mut model = model.evaluator();
        let ground = self.patterns().map(|p| p.lemma).filter(|lemma| lemma.is_ground());
        let mut formulas = self.goal.iter().copied().chain([self.guard]).chain(ground);
        if !formulas.all(|formula| model.truth(formula) == Some(true)) {
            return false;
        }
        let mut quantified = self.patterns().filter(|p| !p.lemma.is_ground()).peekable();
        quantified.peek().is_none() || {
            let matcher = self.matcher();
            !quantified.any(|pattern| matcher.contradicts(pattern, &mut model))
                && self.violated_instances(&mut model).is_empty()
        }
    }
}

/// The lemmas that some transitions assume, each behind an activation literal.
pub(super) struct FrameSolver {
    solver: Solver,
    /// A lemma keeps its literal for good, since a new one would fill the arena with new terms.
    switches: FxHashMap<(LemmaId, Term), Term>,
    /// Those whose lemmas the solver has.
    loaded: FxHashSet<Term>,
    assertions: usize,
}

impl FrameSolver {
    pub(super) fn new(budget: &Budget) -> FrameSolver {
        let mut solver = Solver::new(budget);
        solver.push();
        let (switches, loaded, assertions) = Default::default();
        FrameSolver { solver, switches, loaded, assertions }
    }

    fn assert(&mut self, lemma: &Assumed, formula: Term) {
        self.solver.assert(self.switches[&lemma.key()].implies(formula));
        self.assertions += 1;
    }

    /// Counts a formula that one query assumes, and that burdens the solver from then on.
    pub(super) fn note_passing(&mut self) {
        self.assertions += 1;
    }

    /// The activation literal of each of the query's lemmas.
    fn activate(&mut self, query: &Query) -> Vec<Term> {
        // Old lemmas and instances cost time in every query, so now and then we start afresh.
        if self.assertions > 2 * query.lemmas.len() + STALE_ASSERTIONS {
            self.solver.pop();
            self.solver.push();
            self.loaded.clear();
            self.assertions = 0;
        }
        let load = |lemma: &Assumed| {
            let fresh = || self.solver.activation_literal();
            let switch = *self.switches.entry(lemma.key()).or_insert_with(fresh);
            if self.loaded.insert(switch) && lemma.pattern.lemma.is_ground() {
                self.assert(lemma, lemma.pattern.lemma);
            }
            switch
        };
        query.lemmas.iter().map(load).collect()
    }

    /// Adds the instances that a model violates, until there is no model or none is violated.
    pub(super) fn solve(
        &mut self,
        transition: TransitionId,
        query: &Query,
        instantiation_terms: &mut FxHashSet<Term>,
    ) -> Result<Reply, Stopped> {
        let switches = self.activate(query);
        let mut premises = vec![query.guard];
        premises.extend(query.outside.iter().map(|pattern| pattern.lemma.skolemise()));
        let mut matcher = query.matcher();
        for _ in 0..MAX_ROUNDS {
            let model =
                match self.solver.check(&[&premises[..], &switches, &query.goal].concat())? {
                    Answer::Unsat => return Ok(Reply::Blocked(self.reason(query, &premises))),
                    Answer::Sat(model) => model,
                    Answer::Unknown => break,
                };
            let mut violated = Vec::new();
            let known = premises.len();
            for instance in matcher.violated(query.patterns(), &model) {
                instantiation_terms.extend(instance.values);
                match query.lemmas.get(instance.lemma) {
                    Some(lemma) => violated.push((lemma, instance.formula)),
                    None => premises.push(instance.formula),
                }
            }
            if violated.is_empty() && premises.len() == known {
                violated = query.violated_instances(&mut model.evaluator());
                if violated.is_empty() {
                    // Thousands of models are remembered.
                    let state = model.terms().filter(|term| !self.loaded.contains(term));
                    let model = Rc::new(state.map(|term| (term, model.get(term))).collect());
                    return Ok(Reply::Entered(Entry { transition, model }));
                }
            }
            violated.into_iter().for_each(|(lemma, instance)| self.assert(lemma, instance));
        }
        Ok(Reply::Unknown)
    }

    fn reason(&self, query: &Query, premises: &[Term]) -> Reason {
        let mut used: FxHashSet<_> = self.solver.core().into_iter().collect();
        premises.iter().for_each(|premise| _ = used.remove(premise));
        let support = query.lemmas.iter().filter(|own| used.contains(&self.switches[&own.key()]));
        let support = support.map(|lemma| lemma.id).collect();
        let literals = query.cube.iter().zip(&query.goal);
        Reason {
            core: literals.filter(|pair| used.remove(pair.1)).map(|p| *p.0).collect(),
            support,
        }
    }
}
