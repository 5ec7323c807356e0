//! Finite instantiation: reasoning from quantified lemmas with quantifier-free queries alone.
//!
//! The reads of a query are matched against the reads of each lemma, modulo linear arithmetic.
//! Of the instances that this suggests, only those that the solver's model violates are added.
//! The universal conjuncts of a guard are instantiated alike.

mod pattern;

pub(crate) use pattern::Pattern;

use crate::budget::Stopped;
use crate::induction;
use crate::model::{Evaluator, Model};
use crate::solver::{Answer, Solver};
use crate::term::{Bitwise, Integer, Node, SumFunction, Term};
use crate::tuning::{INSTANCES_PER_ROUND, MAX_ROUNDS, MAX_TUPLES, SEARCH_GENERATIONS};
use pattern::{Axis, compared_values, indices};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A lemma at particular values of its variables.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    /// The lemma's place among the patterns that were given.
    pub(crate) lemma: usize,
    pub(crate) values: Vec<Term>,
    pub(crate) formula: Term,
    generation: u32,
}

impl Instance {
    pub(crate) fn at_skolems(place: usize, lemma: Term) -> Instance {
        let values = (0..).map(Term::skolem).take(lemma.arity()).collect();
        Instance { lemma: place, values, formula: lemma.skolemise(), generation: 0 }
    }
}

/// The ground indices of one query. An index's generation counts the instances that led to it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Matcher {
    max_generation: u32,
    on_axis: FxHashMap<Axis, Vec<Term>>,
    all: Vec<Term>,
    generation: FxHashMap<Term, u32>,
    /// Tried for every variable, whatever it indexes.
    instantiation_terms: Vec<Term>,
    /// With an equality of arrays about, a read of one may be a read of any.
    arrays_alias: bool,
    summations: Vec<(Term, Term)>,
    /// For variables that no read suggests a value for: what summands compare cells with, and where
    /// the ranges of assumptions start and stop.
    landmarks: Vec<Term>,
    /// The applications of defined functions that are still to be unfolded, with their generations.
    applications: Vec<(Term, u32)>,
    /// The universal laws of those that have been.
    properties: Vec<Pattern>,
    /// The differences that the query itself compares with zero.
    compared: Vec<Term>,
    /// The instances of the laws of summations and functions that were handed out.
    pub(crate) laws: Vec<Term>,
    /// The universal conjuncts of the query's guard, and their instances that were asserted.
    assumptions: Vec<Pattern>,
    pub(crate) assumed: Vec<Instance>,
    /// That guard, until the laws of the means of its summations are handed out.
    guard: Option<Term>,
    /// Whether indirect patterns are instantiated even where the model satisfies them. The index
    /// that such an instance names may be the one that refutes an assumption.
    is_eager: bool,
    added: FxHashSet<Term>,
}

impl Matcher {
    pub(crate) fn new(max_generation: u32) -> Matcher {
        Matcher { max_generation, ..Matcher::default() }
    }

    /// Takes note of the ground indices of a formula of the query.
    pub(crate) fn observe(&mut self, formula: Term) {
        self.observe_at(formula, 0);
    }

    /// Takes note of a guard whose ground part the solver has. [`Self::search`] sees to the rest.
    pub(crate) fn assume(&mut self, guard: Term) {
        self.observe(guard);
        let assumptions = induction::assumptions(guard).into_iter();
        self.assumptions.extend(assumptions.map(Pattern::of_assumption));
        self.landmarks.extend(self.assumptions.iter().flat_map(Pattern::landmarks));
        self.guard = Some(guard);
    }

    pub(crate) fn add_instantiation_terms(&mut self, terms: &[Term]) {
        for &term in terms {
            self.generation.entry(term).or_insert(0);
            self.instantiation_terms.push(term);
        }
    }

    fn observe_at(&mut self, formula: Term, generation: u32) {
        for (axis, index) in indices(formula).into_iter().filter(|pair| pair.1.is_ground()) {
            self.note(index, generation);
            let known = self.on_axis.entry(axis).or_default();
            if !known.contains(&index) {
                known.push(index);
                if axis.0.has_cell() && axis.0.is_ground() {
                    self.summations.push((axis.0, index));
                    self.landmarks.extend(compared_values(axis.0));
                }
            }
        }
        formula.walk(|term| {
            match term.node() {
                Node::Same(array, _) => self.arrays_alias |= array.sort().is_array(),
                Node::Apply(..) if term.is_ground() && !term.has_cell() => {
                    self.applications.push((term, generation));
                }
                &Node::IsZero(difference)
                    if generation == 0 && term.is_ground() && !term.has_cell() =>
                {
                    self.compared.push(difference);
                }
                Node::Skolem(_) => self.note(term, generation),
                _ => {}
            }
            true
        });
    }

    fn note(&mut self, index: Term, generation: u32) {
        let known = self.generation.entry(index).or_insert_with(|| {
            self.all.push(index);
            generation
        });
        *known = generation.min(*known);
    }

    /// The instances of `patterns` that `model` violates, among those that matching suggests.
    /// The caller is to assert them, so their indices join the query's.
    pub(crate) fn violated<'a>(
        &mut self,
        patterns: impl IntoIterator<Item = &'a Pattern>,
        model: &Model,
    ) -> Vec<Instance> {
        let mut evaluator = model.evaluator();
        let mut found = Vec::new();
        for (place, pattern) in patterns.into_iter().enumerate() {
            self.violations(place, pattern, &mut evaluator, &mut found);
        }
        for instance in &found {
            self.observe_at(instance.formula, instance.generation + 1);
        }
        found
    }

    /// Whether `model` violates a suggested instance of `pattern`.
    pub(crate) fn contradicts(&self, pattern: &Pattern, model: &mut Evaluator) -> bool {
        let mut found = false;
        self.for_each_violation(pattern, model, |_| {
            found = true;
            false
        });
        found
    }

    /// An instance of `pattern` for each tuple of values in `model` that matching suggests.
    pub(crate) fn suggested(&self, pattern: &Pattern, model: &mut Evaluator) -> Vec<Term> {
        let mut found = Vec::new();
        self.for_each_tuple(pattern, model, |tuple, _| {
            found.push(
                pattern.lemma.instantiate(&Vec::from_iter(tuple.iter().map(Candidate::term))),
            );
            true
        });
        found
    }

    fn violations(
        &mut self,
        lemma: usize,
        pattern: &Pattern,
        model: &mut Evaluator,
        found: &mut Vec<Instance>,
    ) {
        let mut added = std::mem::take(&mut self.added);
        let enough = found.len() + INSTANCES_PER_ROUND;
        self.for_each_violation(pattern, model, |tuple| {
            let values: Vec<_> = tuple.iter().map(Candidate::term).collect();
            let formula = pattern.lemma.instantiate(&values);
            if added.insert(formula) {
                let generation = tuple.iter().map(|value| value.generation).max().unwrap_or(0);
                found.push(Instance { lemma, values, formula, generation });
            }
            found.len() < enough
        });
        self.added = added;
    }

    /// Calls `report` on violating tuples for as long as it returns true.
    fn for_each_violation(
        &self,
        pattern: &Pattern,
        model: &mut Evaluator,
        mut report: impl FnMut(&[Candidate]) -> bool,
    ) {
        self.for_each_tuple(pattern, model, |tuple, model| {
            // A summation's value in a model is the solver's choice, which only it can judge.
            let is_due = pattern.lemma.has_summation() || self.is_eager && pattern.is_indirect;
            !is_due && model.truth(pattern.lemma) == Some(true) || report(tuple)
        });
    }

    /// Binds each tuple that matching suggests in turn, for as long as `visit` returns true.
    fn for_each_tuple(
        &self,
        pattern: &Pattern,
        model: &mut Evaluator,
        mut visit: impl FnMut(&[Candidate], &mut Evaluator) -> bool,
    ) {
        let sources = pattern.triggers.iter().zip(&pattern.seeds);
        let choices: Vec<_> = sources
            .map(|(triggers, seeds)| self.candidates(triggers, seeds, pattern.is_indirect, model))
            .collect();
        let count =
            choices.iter().fold(1, |count: usize, choice| count.saturating_mul(choice.len()));
        let (mut tuple, mut values) = (Vec::new(), Vec::new());
        for mut rank in 0..count.min(MAX_TUPLES) {
            tuple.clear();
            for choice in &choices {
                tuple.push(choice[rank % choice.len()]);
                rank /= choice.len();
            }
            values.clear();
            values.extend(tuple.iter().map(|candidate| candidate.value));
            model.bind(&values);
            if !visit(&tuple, model) {
                return;
            }
        }
    }

    /// The terms worth trying for one variable, one for each value that they have in the model.
    fn candidates(
        &self,
        triggers: &[(Axis, Integer, Term)],
        seeds: &[Term],
        is_indirect: bool,
        model: &mut Evaluator,
    ) -> Vec<Candidate> {
        let mut found: Vec<Candidate> = Vec::new();
        let mut offer = |indices: &[Term], coefficient: Integer, offset: Term| {
            for &index in indices {
                let generation = self.generation.get(&index).copied().unwrap_or(0);
                let value = (|| Some(model.integer(index)? - model.integer(offset)?))();
                let Some(value) =
                    value.filter(|&v| v % coefficient == 0 && generation <= self.max_generation)
                else {
                    continue;
                };
                let new = Candidate {
                    index,
                    coefficient,
                    offset,
                    value: value / coefficient,
                    generation,
                };
                match found.iter_mut().find(|old| old.value == new.value) {
                    Some(old) if old.generation > generation => *old = new,
                    Some(_) => {}
                    None => found.push(new),
                }
            }
        };
        for &(axis, coefficient, offset) in triggers {
            let everywhere = self.arrays_alias || !axis.0.is_ground();
            let indices = if everywhere { Some(&self.all) } else { self.on_axis.get(&axis) };
            offer(indices.map_or(&[], Vec::as_slice), coefficient, offset);
        }
        if triggers.is_empty() {
            offer(&self.all, Integer::ONE, Term::int(0));
        }
        if triggers.is_empty() || is_indirect {
            offer(&self.landmarks, Integer::ONE, Term::int(0));
        }
        offer(&self.instantiation_terms, Integer::ONE, Term::int(0));
        offer(seeds, Integer::ONE, Term::int(0));
        found
    }

    /// The laws of summations, at the bounds met so far, that have not been handed out yet.
    fn new_laws(&mut self) -> Vec<Term> {
        let mut laws = Vec::new();
        for (summand, n) in self.summations.clone() {
            let generation = self.generation[&n];
            if generation < self.max_generation {
                let others =
                    self.on_axis[&(summand, 0)].iter().copied().filter(|m| self.generation[m] == 0);
                let pairs = others
                    .chain([Term::int(0)])
                    .flat_map(|m| [(m, n), (n, m)])
                    .filter(|_| generation == 0);
                let spreads: Vec<_> =
                    pairs.filter_map(|(m, n)| SumFunction::spread(summand, m, n)).collect();
                for law in [n, n - 1]
                    .into_iter()
                    .flat_map(|at| SumFunction::laws(summand, at))
                    .chain(spreads)
                {
                    if law.as_bool().is_none() && self.added.insert(law) {
                        self.observe_at(law, generation + 1);
                        laws.push(law);
                    }
                }
            }
        }
        self.laws.extend(&laws);
        laws
    }

    /// The definitions of functions, at the applications met so far that have not been unfolded.
    fn unfoldings(&mut self) -> Vec<Term> {
        let mut laws = Vec::new();
        for (application, generation) in std::mem::take(&mut self.applications) {
            // A recursion on numbers costs the solver nothing.
            let is_known = application.vars().is_empty() && laws.len() < INSTANCES_PER_ROUND;
            // Nor do the laws of bit operations lead on for ever.
            let is_known = is_known || Bitwise::of(application).is_some();
            if (generation < self.max_generation || is_known) && self.added.insert(application) {
                let unfolding = application.unfolding();
                self.observe_at(unfolding, generation + 1);
                self.properties.extend(unfolding.universals().into_iter().map(Pattern::new));
                laws.push(unfolding.ground_part());
            }
        }
        self.laws.extend(&laws);
        laws
    }

    /// For two summations that differ only in what they read: that they grow alike where their
    /// summands agree, between each two ends that are neighbours in a model.
    fn agreements(&mut self, model: &Model) -> Vec<Term> {
        let is_early = |own: &&(Term, Term)| self.generation[&own.1] == 0;
        let summations: Vec<_> = self.summations.iter().filter(is_early).copied().collect();
        let summands = BTreeSet::from_iter(summations.iter().map(|own| own.0));
        let (mut laws, mut state) = (Vec::new(), model.evaluator());
        for (place, &f) in summands.iter().enumerate() {
            for &g in summands.iter().skip(place + 1).filter(|&&g| are_alike(f, g)) {
                let ends =
                    summations.iter().filter(|own| own.0 == f || own.0 == g).map(|own| own.1);
                let mut ends: Vec<_> =
                    ends.chain([Term::int(0)]).map(|end| (state.integer(end), end)).collect();
                ends.sort_unstable();
                ends.dedup_by_key(|end| end.0);
                laws.extend(
                    ends.windows(2).map(|pair| induction::agreement([f, g], pair[0].1, pair[1].1)),
                );
            }
        }
        laws.retain(|&law| self.added.insert(law));
        laws.iter().for_each(|&law| self.observe_at(law, 1));
        self.laws.extend(&laws);
        laws
    }

    /// Where the query speaks of bits: that the values which it compares and a model tells apart
    /// differ in one.
    fn differing_bits(&mut self, model: &Model) -> Vec<Term> {
        let Some((_, words)) = self.on_axis.iter().find(|own| own.0.1 == 0 && own.0.0.picks_bit())
        else {
            return Vec::new();
        };
        let is_word = |side: Term| words.contains(&side) || side.as_int().is_some();
        let law = |&difference: &Term| {
            let a = Term::sum(difference.linear().parts.into_iter().filter(|part| part.1 > 0));
            let b = a - difference;
            let is_due = is_result(a) || is_result(b) || is_word(a) && is_word(b);
            (is_due && model.integer(difference)? != 0).then(|| induction::differing_bit(a, b))
        };
        let mut laws: Vec<_> = self.compared.iter().filter_map(law).collect();
        laws.retain(|&law| self.added.insert(law));
        laws.iter().for_each(|&law| self.observe_at(law, 1));
        self.laws.extend(&laws);
        laws
    }

    fn mean_values(&mut self) -> Vec<Term> {
        let laws = self.guard.take().map_or(Vec::new(), induction::mean_values);
        laws.iter().for_each(|&law| self.observe_at(law, 1));
        self.laws.extend(&laws);
        laws
    }

    /// What to assert against a model, the likeliest kind of formula first. Nothing if it stands.
    fn against(
        &mut self,
        model: &Model,
        patterns: &[&Pattern],
        on_instance: &mut impl FnMut(&Instance) -> Term,
    ) -> Vec<Term> {
        let instances = self.violated(patterns.iter().copied(), model);
        let assumptions = std::mem::take(&mut self.assumptions);
        let assumed = self.violated(&assumptions, model);
        self.assumptions = assumptions;
        let mut new: Vec<_> = instances.iter().map(&mut *on_instance).collect();
        new.extend(assumed.iter().map(|instance| instance.formula));
        self.assumed.extend(assumed);
        let properties = std::mem::take(&mut self.properties);
        let laws = self.violated(&properties, model);
        self.properties = properties;
        new.extend(laws.iter().map(|instance| instance.formula));
        self.laws.extend(laws.iter().map(|instance| instance.formula));
        for laws in [Self::unfoldings, Self::new_laws, Self::mean_values] {
            if new.is_empty() {
                new = laws(self);
            }
        }
        if new.is_empty() {
            new = self.differing_bits(model);
        }
        if new.is_empty() && self.max_generation > SEARCH_GENERATIONS {
            new = self.agreements(model);
        }
        let is_indirect = patterns.iter().any(|pattern| pattern.is_indirect);
        if new.is_empty() && !self.is_eager && (!self.assumptions.is_empty() || is_indirect) {
            self.is_eager = true;
            new = self.against(model, patterns, on_instance);
            self.is_eager = false;
        }
        new
    }

    /// Checks `assumptions`, and asserts violated instances until none is left, so a model satisfies
    /// those that matching suggests. `on_instance` gives what to assert for each, such as the
    /// instance behind its lemma's activation literal.
    pub(crate) fn search(
        &mut self,
        solver: &mut Solver,
        assumptions: &[Term],
        patterns: &[&Pattern],
        mut on_instance: impl FnMut(&Instance) -> Term,
    ) -> Result<Answer, Stopped> {
        for _ in 0..MAX_ROUNDS {
            let model = match solver.check(assumptions)? {
                Answer::Unsat => return Ok(Answer::Unsat),
                Answer::Sat(model) => model,
                Answer::Unknown => break,
            };
            let new = self.against(&model, patterns, &mut on_instance);
            if new.is_empty() {
                return Ok(Answer::Sat(model));
            }
            new.into_iter().for_each(|formula| solver.assert(formula));
        }
        Ok(Answer::Unknown)
    }
}

/// Whether `value` may be the result of a bit operation.
fn is_result(value: Term) -> bool {
    let mut found = false;
    value.walk(|part| {
        found |= Bitwise::of(part).is_some();
        matches!(part.node(), Node::Ite(..))
    });
    found
}

/// Whether two summands could be one but for the arrays that they read.
fn are_alike(f: Term, g: Term) -> bool {
    let scalars = |own: Term| {
        BTreeSet::from_iter(own.vars().into_iter().filter(|var| !var.sort().is_array()))
    };
    f.size() == g.size() && scalars(f) == scalars(g)
}

/// The solution `v` of `coefficient · v + offset = index`.
#[derive(Clone, Copy)]
struct Candidate {
    index: Term,
    coefficient: Integer,
    offset: Term,
    value: Integer,
    generation: u32,
}

impl Candidate {
    fn term(&self) -> Term {
        ((self.index - self.offset) * self.coefficient.signum())
            .div_euclid(Term::int(self.coefficient.abs()))
    }
}
