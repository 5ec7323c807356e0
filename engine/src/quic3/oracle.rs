//! The one query of Quic3: is `Q_{i-1} ∧ ¬m ∧ Tr ∧ m'_sk` satisfiable?
//!
//! It is asked one transition at a time, of a long-lived solver for the transition's source.
//! Refutations are remembered with the lemmas they used, and models until a lemma excludes them,
//! so that most attempts to push a lemma need no solver.

use super::frames::{Frames, LemmaId, Level};
use crate::budget::{Budget, Stopped};
use crate::induction;
use crate::instantiate::{Matcher, Pattern};
use crate::model::{Evaluator, Model};
use crate::solver::{Answer, Solver};
use crate::system::{Pc, System, TransitionId};
use crate::term::{Substitution, Term};
use crate::tuning::{
    MAX_ROUNDS, RECALL_WORK, RECENT_MODELS, REMEMBERED_CUBES, SEARCH_GENERATIONS, STALE_ASSERTIONS,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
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

/// The last refutation and the last model for one cube. They belong to different levels.
#[derive(Clone, Default)]
struct Memory {
    reason: Option<Reason>,
    model: Option<Rc<Model>>,
}

/// What is known about one transition.
struct Edge {
    effect: Substitution,
    /// The guard without its universal conjuncts, and those.
    guard: Term,
    assumptions: Rc<[Pattern]>,
    replies: FxHashMap<Term, Memory>,
    recent: VecDeque<Rc<Model>>,
}

pub(super) struct Oracle<'a> {
    system: &'a System,
    budget: &'a Budget,
    incoming: Vec<Vec<TransitionId>>,
    edges: Vec<Edge>,
    solvers: FxHashMap<Pc, FrameSolver>,
    /// Every term at which a lemma was instantiated.
    pub(super) instantiation_terms: FxHashSet<Term>,
}

impl<'a> Oracle<'a> {
    pub(super) fn new(system: &'a System, budget: &'a Budget) -> Self {
        let mut incoming = vec![Vec::new(); system.locations.len()];
        let mut edges = Vec::new();
        for (id, transition) in system.steps() {
            incoming[transition.target.0].push(id);
            let effect = system.effect(transition);
            let guard = transition.guard.ground_part();
            let universals = induction::assumptions(transition.guard).into_iter();
            let assumptions = universals.map(Pattern::of_assumption).collect();
            let (replies, recent) = Default::default();
            edges.push(Edge { effect, guard, assumptions, replies, recent });
        }
        // The ways into a loop come before its turns: they are cheaper, and closer to `INIT`.
        for ways in &mut incoming {
            ways.sort_by_key(|&id| system[id].source == system[id].target);
        }
        let (solvers, instantiation_terms) = Default::default();
        Oracle { system, budget, incoming, edges, solvers, instantiation_terms }
    }

    /// The paper's `m'_sk`, over the state before `transition`.
    pub(super) fn primed(&mut self, transition: TransitionId, formula: Term) -> Term {
        self.edges[transition.0].effect.apply(formula.skolemise())
    }

    /// A ground formula for the step of an entry into `target`, which the entry's model satisfies.
    /// It has the instances of the guard that matching suggests, and leaves summations out.
    pub(super) fn step(&mut self, entry: &Entry, target: Term) -> Term {
        let after = self.primed(entry.transition, target);
        let Edge { guard, assumptions, .. } = &self.edges[entry.transition.0];
        let (mut parts, mut model) = ((*guard & after).conjuncts(), entry.model.evaluator());
        if !assumptions.is_empty() {
            let mut matcher = Matcher::new(SEARCH_GENERATIONS);
            matcher.observe(self.system[entry.transition].guard & after);
            parts.extend(assumptions.iter().flat_map(|own| matcher.suggested(own, &mut model)));
            parts.retain(|&part| model.truth(part) == Some(true));
        }
        Term::and(parts.into_iter().filter(|part| !part.has_summation()))
    }

    /// Whether a step from the frame below `level` can enter `cube` at `pc` from outside it.
    pub(super) fn ask(
        &mut self,
        frames: &Frames,
        pc: Pc,
        cube: &[Term],
        level: Level,
    ) -> Result<Reply, Stopped> {
        if Term::and(cube.iter().copied()) == Term::bool(false) {
            return Ok(Reply::Blocked(Reason { core: cube.to_vec(), support: Vec::new() }));
        }
        let mut reasons = Vec::new();
        for transition in self.incoming[pc.0].clone() {
            match self.ask_edge(frames, transition, cube, level.previous())? {
                Reply::Blocked(reason) => reasons.push((transition, reason)),
                other => return Ok(other),
            }
        }
        let is_used = |literal: &&Term| reasons.iter().any(|r| r.1.core.contains(literal));
        let core: Vec<_> = cube.iter().filter(is_used).copied().collect();
        let mut support: Vec<_> = reasons.iter().flat_map(|r| r.1.support.clone()).collect();
        support.sort_unstable();
        support.dedup();
        let key = Term::and(core.iter().copied());
        for (transition, reason) in reasons {
            self.edges[transition.0].replies.entry(key).or_default().reason = Some(reason);
        }
        Ok(Reply::Blocked(Reason { core, support }))
    }

    fn ask_edge(
        &mut self,
        frames: &Frames,
        id: TransitionId,
        cube: &[Term],
        frame: Level,
    ) -> Result<Reply, Stopped> {
        self.budget.spend(RECALL_WORK)?;
        let (transition, key) = (&self.system[id], Term::and(cube.iter().copied()));
        let Memory { reason, model: earlier } =
            self.edges[id.0].replies.get(&key).cloned().unwrap_or_default();
        if let Some(reason) = reason.filter(|r| frames.level_above(&r.support) >= frame.next()) {
            return Ok(Reply::Blocked(reason));
        }
        let goal: Vec<_> = cube.iter().map(|&literal| self.primed(id, literal)).collect();
        let mut lemmas: Vec<_> = frames.at(transition.source, frame).collect();
        lemmas.sort_by_key(|&lemma| std::cmp::Reverse(frames[lemma].level));
        let is_loop = transition.source == transition.target;
        let outside = is_loop.then(|| Pattern::new(!key));
        let edge = &mut self.edges[id.0];
        let (guard, assumptions) = (edge.guard, edge.assumptions.clone());
        let query = Query { frames, lemmas, guard, assumptions, cube, goal, outside };

        let mut models = earlier.iter().chain(&edge.recent);
        let reply = if let Some(reason) = query.plain_reason() {
            Reply::Blocked(reason)
        } else if let Some(model) = models.find(|model| query.holds_in(model)) {
            Reply::Entered(Entry { transition: id, model: model.clone() })
        } else {
            let solver = self.solvers.entry(transition.source);
            let solver = solver.or_insert_with(|| FrameSolver::new(self.budget));
            let reply = solver.solve(id, &query, &mut self.instantiation_terms)?;
            if let Reply::Entered(entry) = &reply {
                edge.recent.truncate(RECENT_MODELS - 1);
                edge.recent.push_front(entry.model.clone());
            }
            reply
        };
        if edge.replies.len() > REMEMBERED_CUBES {
            edge.replies.clear();
        }
        let memory = edge.replies.entry(key).or_default();
        match &reply {
            Reply::Blocked(reason) => memory.reason = Some(reason.clone()),
            Reply::Entered(entry) => memory.model = Some(entry.model.clone()),
            Reply::Unknown => {}
        }
        Ok(reply)
    }
}

struct Query<'a> {
    frames: &'a Frames,
    lemmas: Vec<LemmaId>,
    guard: Term,
    assumptions: Rc<[Pattern]>,
    cube: &'a [Term],
    /// Each literal of the cube, primed.
    goal: Vec<Term>,
    /// On a self-loop, the induction hypothesis.
    outside: Option<Pattern>,
}

impl Query<'_> {
    /// A refutation that needs no solver.
    fn plain_reason(&self) -> Option<Reason> {
        let is_kept = |(literal, &primed): (&Term, &Term)| literal.skolemise() == primed;
        if self.outside.is_some() && self.cube.iter().zip(&self.goal).all(is_kept) {
            return Some(Reason::default());
        }
        if let Some(place) = self.goal.iter().position(|&primed| primed == Term::bool(false)) {
            return Some(Reason { core: vec![self.cube[place]], support: Vec::new() });
        }
        let unreached = self.lemmas.iter().find(|&&id| self.frames[id].cube.is_empty())?;
        Some(Reason { core: Vec::new(), support: vec![*unreached] })
    }

    fn matcher(&self) -> Matcher {
        let mut matcher = Matcher::new(SEARCH_GENERATIONS);
        matcher.observe(Term::and(self.goal.iter().copied().chain([self.guard])));
        self.assumptions.iter().for_each(|assumption| matcher.observe(assumption.lemma));
        matcher
    }

    fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        let lemmas = self.lemmas.iter().map(|&id| &self.frames[id].pattern);
        lemmas.chain(&self.outside).chain(&*self.assumptions)
    }

    /// The members of the paper's `qi(Q)` that `model` violates.
    fn violated_instances(&self, model: &mut Evaluator) -> Vec<(LemmaId, Term)> {
        let instances = |&id: &LemmaId| self.frames[id].instances.iter().map(move |&i| (id, i));
        let all = self.lemmas.iter().flat_map(instances);
        all.filter(|&(_, instance)| model.truth(instance) == Some(false)).collect()
    }

    fn holds_in(&self, model: &Model) -> bool {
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

/// The lemmas of one location, each behind an activation literal.
struct FrameSolver {
    solver: Solver,
    switches: FxHashMap<LemmaId, Term>,
    assertions: usize,
}

impl FrameSolver {
    fn new(budget: &Budget) -> FrameSolver {
        let mut solver = Solver::new(budget);
        solver.push();
        FrameSolver { solver, switches: FxHashMap::default(), assertions: 0 }
    }

    fn assert(&mut self, lemma: LemmaId, formula: Term) {
        self.solver.assert(self.switches[&lemma].implies(formula));
        self.assertions += 1;
    }

    /// The activation literal of each of the query's lemmas.
    fn activate(&mut self, query: &Query) -> Vec<Term> {
        // Old lemmas and instances cost time in every query, so now and then we start afresh.
        if self.assertions > 2 * query.lemmas.len() + STALE_ASSERTIONS {
            self.solver.pop();
            self.solver.push();
            self.switches.clear();
            self.assertions = 0;
        }
        for &id in &query.lemmas {
            if !self.switches.contains_key(&id) {
                self.switches.insert(id, self.solver.activation_literal());
                if query.frames[id].formula().is_ground() {
                    self.assert(id, query.frames[id].formula());
                }
            }
        }
        query.lemmas.iter().map(|id| self.switches[id]).collect()
    }

    /// Adds the instances that a model violates, until there is no model or none is violated.
    fn solve(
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
                    Some(&id) => violated.push((id, instance.formula)),
                    None => premises.push(instance.formula),
                }
            }
            if violated.is_empty() && premises.len() == known {
                violated = query.violated_instances(&mut model.evaluator());
                if violated.is_empty() {
                    return Ok(Reply::Entered(Entry { transition, model: Rc::new(model) }));
                }
            }
            violated.into_iter().for_each(|(id, instance)| self.assert(id, instance));
        }
        Ok(Reply::Unknown)
    }

    fn reason(&self, query: &Query, premises: &[Term]) -> Reason {
        let mut used: FxHashSet<_> = self.solver.core().into_iter().collect();
        premises.iter().for_each(|premise| _ = used.remove(premise));
        let support = query.lemmas.iter().filter(|id| used.contains(&self.switches[id]));
        let support = support.copied().collect();
        let literals = query.cube.iter().zip(&query.goal);
        Reason {
            core: literals.filter(|pair| used.remove(pair.1)).map(|p| *p.0).collect(),
            support,
        }
    }
}
