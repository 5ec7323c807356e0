//! The one query of Quic3: is `Q_{i-1} ∧ ¬m ∧ Tr ∧ m'_sk` satisfiable?
//!
//! It is asked one transition at a time, and a call is known by the same frame of its callee.
//! Refutations are remembered with the lemmas they used, and models until a lemma excludes them,
//! so that most attempts to push a lemma need no solver.

use super::frames::{Frames, LemmaId, Level};
use super::query::{Assumed, Entry, FrameSolver, Query, Reason, Reply};
use crate::budget::{Budget, Stopped};
use crate::induction;
use crate::instantiate::{Matcher, Pattern};
use crate::model::Model;
use crate::system::{Pc, System, TransitionId};
use crate::term::{Substitution, Term};
use crate::tuning::{RECALL_WORK, RECENT_MODELS, REMEMBERED_CUBES, SEARCH_GENERATIONS};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::VecDeque;
use std::rc::Rc;

/// The last refutation and the last model for one cube. They belong to different levels.
#[derive(Clone, Default)]
struct Memory {
    reason: Option<Reason>,
    model: Option<Rc<Model>>,
}

/// One transition, ready for queries.
struct Edge {
    effect: Substitution,
    /// The guard without its universal conjuncts, and those.
    guard: Term,
    assumptions: Vec<Pattern>,
    premises: Vec<Premise>,
    /// The paper's `σ`, of the obligations that its calls have led to.
    terms: Vec<Term>,
}

struct Premise {
    pc: Pc,
    /// Nothing for the source, whose lemmas serve as they are.
    binding: Option<Substitution>,
    bound: FxHashMap<LemmaId, Pattern>,
}

/// What queries about one transition have shown.
#[derive(Default)]
struct Replies {
    by_cube: FxHashMap<Term, Memory>,
    recent: VecDeque<Rc<Model>>,
}

impl Edge {
    /// Whether a step enters `cube`, with the premises from `first` on in `frame`.
    fn query<'a>(
        &'a mut self,
        frames: &'a Frames,
        first: usize,
        cube: &'a [Term],
        frame: Level,
    ) -> Query<'a> {
        let mut lemmas = Vec::new();
        for Premise { pc, binding, bound } in &mut self.premises[first..] {
            let ids = || frames.at(*pc, frame);
            let Some(binding) = binding else {
                lemmas.extend(ids().map(|id| Assumed {
                    id,
                    pattern: &frames[id].pattern,
                    instances: &frames[id].instances,
                }));
                continue;
            };
            for id in ids() {
                bound
                    .entry(id)
                    .or_insert_with(|| Pattern::new(binding.apply(frames[id].formula())));
            }
            let bound = &*bound;
            lemmas.extend(ids().map(|id| Assumed { id, pattern: &bound[&id], instances: &[] }));
        }
        lemmas.sort_by_key(|lemma| Reverse(frames[lemma.id].level));
        let goal = cube.iter().map(|literal| self.effect.apply(literal.skolemise())).collect();
        let (guard, assumptions, terms) = (self.guard, &self.assumptions, &self.terms);
        Query {
            frames,
            lemmas,
            guard,
            assumptions,
            terms,
            cube,
            goal,
            outside: Vec::new(),
            is_loop: false,
        }
    }

    /// That `lemma` holds of each premise at `pc`.
    fn hypotheses(&mut self, pc: Pc, lemma: Term) -> Vec<Pattern> {
        let own = self.premises.iter_mut().filter(|premise| premise.pc == pc);
        let bound = own.map(|own| own.binding.as_mut().map_or(lemma, |to| to.apply(lemma)));
        bound.map(Pattern::new).collect()
    }
}

/// Transitions with one source and no calls assume the same lemmas, and so share a solver.
type SolverKey = (Pc, Option<TransitionId>);

fn solver_key(system: &System, id: TransitionId) -> SolverKey {
    (system[id].source, (!system[id].calls.is_empty()).then_some(id))
}

pub(super) struct Oracle<'a> {
    system: &'a System,
    budget: &'a Budget,
    incoming: Vec<Vec<TransitionId>>,
    edges: Vec<Edge>,
    replies: Vec<Replies>,
    solvers: FxHashMap<SolverKey, FrameSolver>,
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
            let source = (transition.source != Pc::INIT).then_some((transition.source, None));
            let calls = transition.calls.iter().map(|c| (c.callee, Some(system.binding(c))));
            let premise = |(pc, binding)| Premise { pc, binding, bound: FxHashMap::default() };
            let premises = source.into_iter().chain(calls).map(premise).collect();
            edges.push(Edge { effect, guard, assumptions, premises, terms: Vec::new() });
        }
        // The ways into a loop come before its turns: they are cheaper, and closer to `INIT`.
        for ways in &mut incoming {
            ways.sort_by_key(|&id| {
                (system[id].calls.len(), system[id].source == system[id].target)
            });
        }
        let (solvers, instantiation_terms) = Default::default();
        let replies = edges.iter().map(|_| Replies::default()).collect();
        Oracle { system, budget, incoming, edges, replies, solvers, instantiation_terms }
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

    /// What `frame` says of an entry's premises from `first` on, as far as it bears on `step`.
    pub(super) fn summaries(
        &mut self,
        frames: &Frames,
        entry: &Entry,
        first: usize,
        frame: Level,
        step: Term,
    ) -> Term {
        let query = self.edges[entry.transition.0].query(frames, first, &[], frame);
        let (mut matcher, mut model) = (query.matcher(), entry.model.evaluator());
        matcher.observe(step);
        let instances = |lemma: &Assumed| matcher.suggested(lemma.pattern, &mut model);
        let mut parts: Vec<_> = query.lemmas.iter().flat_map(instances).collect();
        parts.retain(|&part| model.truth(part) == Some(true));
        Term::and(parts)
    }

    /// Has the lemmas of the callees of `transition` tried at `terms` from now on.
    pub(super) fn instantiate_calls(&mut self, transition: TransitionId, terms: &[Term]) {
        let known = &mut self.edges[transition.0].terms;
        known.extend(Vec::from_iter(terms.iter().filter(|term| !known.contains(term))));
    }

    /// Whether `transition` can enter `cube` with its first premises as `facts` say, one formula
    /// for each, and the others in the frame below `level`.
    pub(super) fn ask_given(
        &mut self,
        frames: &Frames,
        transition: TransitionId,
        facts: &[Term],
        cube: &[Term],
        level: Level,
    ) -> Result<Reply, Stopped> {
        let mut query = self.edges[transition.0].query(frames, facts.len(), cube, level.previous());
        query.guard = query.guard & Term::and(facts.iter().copied());
        let solver = self.solvers.entry(solver_key(self.system, transition));
        let solver = solver.or_insert_with(|| FrameSolver::new(self.budget));
        solver.note_passing();
        solver.solve(transition, &query, &mut self.instantiation_terms)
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
            self.replies[transition.0].by_cube.entry(key).or_default().reason = Some(reason);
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
        let (replies, key) = (&mut self.replies[id.0], Term::and(cube.iter().copied()));
        let Memory { reason, model: earlier } =
            replies.by_cube.get(&key).cloned().unwrap_or_default();
        if let Some(reason) = reason.filter(|r| frames.level_above(&r.support) >= frame.next()) {
            return Ok(Reply::Blocked(reason));
        }
        let edge = &mut self.edges[id.0];
        let outside = edge.hypotheses(self.system[id].target, !key);
        let is_loop = self.system[id].source == self.system[id].target;
        let query = Query { outside, is_loop, ..edge.query(frames, 0, cube, frame) };

        let mut models = earlier.iter().chain(&replies.recent);
        let reply = if let Some(reason) = query.plain_reason() {
            Reply::Blocked(reason)
        } else if let Some(model) = models.find(|model| query.holds_in(model)) {
            Reply::Entered(Entry { transition: id, model: model.clone() })
        } else {
            let solver = self.solvers.entry(solver_key(self.system, id));
            let solver = solver.or_insert_with(|| FrameSolver::new(self.budget));
            let reply = solver.solve(id, &query, &mut self.instantiation_terms)?;
            if let Reply::Entered(entry) = &reply {
                replies.recent.truncate(RECENT_MODELS - 1);
                replies.recent.push_front(entry.model.clone());
            }
            reply
        };
        if replies.by_cube.len() > REMEMBERED_CUBES {
            replies.by_cube.clear();
        }
        let memory = replies.by_cube.entry(key).or_default();
        match &reply {
            Reply::Blocked(reason) => memory.reason = Some(reason.clone()),
            Reply::Entered(entry) => memory.model = Some(entry.model.clone()),
            Reply::Unknown => {}
        }
        Ok(reply)
    }
}
