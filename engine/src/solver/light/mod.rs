//! A small solver for linear integer arithmetic with arrays, which settles most queries of a search
//! in a fraction of Z3's time and memory, and gives the others up. No proof rests on it.
//!
//! It is CDCL(T): `sat` learns clauses over the gates of `circuit`, `simplex` with branching
//! judges the bounds, `relevance` makes the decisions, and `lemmas` adds the other theories lazily.

mod circuit;
mod lemmas;
mod relevance;
mod sat;
mod simplex;

pub(super) use simplex::Beyond;

use super::reply::Reply;
use crate::model::Model;
use crate::term::{Node, Term};
use crate::tuning::{
    LIGHT_PATIENCE, MOST_BRANCHES, MOST_LEARNED, MOST_LINEARISATIONS, RECENT_CLAUSES,
    TICKS_PER_WORK, Work,
};
use circuit::{Circuit, Gate};
use lemmas::Candidate;
use relevance::Relevance;
use rustc_hash::FxHashMap;
use sat::{Conflict, Lit};
use simplex::Side;

pub(super) struct Light {
    circuit: Circuit,
    relevance: Relevance,
    /// A true literal for each assertion so far.
    assertions: Vec<Lit>,
    lemmas: FxHashMap<lemmas::Lemma, Lit>,
    /// How much of the trail the simplex has been told.
    told: usize,
    paid: u64,
}

/// What one query has come to.
#[derive(Default)]
struct Search {
    /// They all share level 1.
    assumptions: Vec<Lit>,
    lemmas: Vec<Lit>,
    conflicts: usize,
    branches: usize,
    linearisations: usize,
}

impl Light {
    pub(super) fn new() -> Light {
        let (relevance, assertions, lemmas, told, paid) = Default::default();
        Light { circuit: Circuit::new(), relevance, assertions, lemmas, told, paid }
    }

    /// The work since the last call.
    pub(super) fn work(&mut self) -> Work {
        let work = self.unpaid();
        self.paid += work;
        work
    }

    fn unpaid(&self) -> Work {
        (self.circuit.sat.ticks + self.circuit.simplex.ticks) / TICKS_PER_WORK - self.paid
    }

    /// Whether its learned clauses have become a burden.
    pub(super) fn is_worn(&self) -> bool {
        self.circuit.sat.learned() > MOST_LEARNED
    }

    /// `assertions` must start with those of the last call. After an error, it is of no more use.
    pub(super) fn check(
        &mut self,
        assertions: &[Term],
        assumptions: &[Term],
    ) -> Result<Reply, Beyond> {
        self.backtrack(0);
        for assertion in &assertions[self.assertions.len()..] {
            let root = self.circuit.assert_any(match assertion.node() {
                Node::Or(parts) => parts,
                _ => std::slice::from_ref(assertion),
            })?;
            self.assertions.push(root);
        }
        let lits = assumptions.iter().map(|&formula| self.circuit.formula(formula));
        let mut search =
            Search { assumptions: lits.collect::<Result<_, _>>()?, ..Search::default() };
        Ok(match self.search(&mut search)? {
            Ok(model) => Reply::Sat(model),
            Err(core) => {
                let pairs = assumptions.iter().zip(&search.assumptions);
                Reply::Unsat(pairs.filter(|pair| core.contains(pair.1)).map(|p| *p.0).collect())
            }
        })
    }

    /// A model, or a core of the assumptions.
    fn search(&mut self, search: &mut Search) -> Result<Result<Model, Vec<Lit>>, Beyond> {
        while self.unpaid() <= LIGHT_PATIENCE {
            let conflict = if let Some(conflict) = self.propagate()? {
                conflict
            } else if self.circuit.sat.level() == 0 {
                match self.assume(search) {
                    Some(core) => return Ok(Err(core)),
                    None => continue,
                }
            } else if let Some(lit) = self.decision(search) {
                self.decide(lit);
                continue;
            } else if let Some((var, floor)) = self.fraction() {
                let Some(conflict) = self.circuit.simplex.indivisible(var)? else {
                    search.branches += 1;
                    (search.branches <= MOST_BRANCHES).then_some(()).ok_or(Beyond)?;
                    let below = self.circuit.limit(var, floor);
                    self.decide(below.with(floor >= 0));
                    continue;
                };
                conflict
            } else {
                self.circuit.sat.ticks += 6 * self.relevance.numbers.len() as u64;
                let candidate = lemmas::examine(&self.circuit, &self.relevance)?;
                if candidate.lemmas.is_empty() {
                    return Ok(Ok(candidate.model));
                }
                self.exclude(candidate, search)?;
                continue;
            };
            search.conflicts += 1;
            if let Some(core) = self.resolve(conflict) {
                return Ok(Err(core));
            }
        }
        Err(Beyond)
    }

    fn propagate(&mut self) -> Result<Option<Conflict>, Beyond> {
        let Circuit { sat, simplex, gates, .. } = &mut self.circuit;
        if let Some(conflict) = sat.propagate() {
            return Ok(Some(conflict));
        }
        while let Some(&lit) = sat.trail().get(self.told) {
            if let Gate::AtMost(var, limit) = gates[lit.var()] {
                let bound = match lit.is_positive() {
                    true => (var, Side::Upper, limit),
                    false => (var, Side::Lower, limit.checked_add(1).ok_or(Beyond)?),
                };
                if let Some(conflict) = simplex.restrict(bound, lit, self.told)? {
                    return Ok(Some(conflict));
                }
            }
            self.told += 1;
        }
        simplex.check()
    }

    /// Opens level 1. Gives a core if the assumptions plainly contradict each other.
    fn assume(&mut self, search: &Search) -> Option<Vec<Lit>> {
        let sat = &mut self.circuit.sat;
        sat.open_level();
        self.relevance.open_level();
        for &lit in &search.assumptions {
            match sat.value(lit) {
                Some(true) => continue,
                Some(false) if sat.level_of(lit) == 0 => return Some(vec![lit]),
                Some(false) => return Some([sat.core(vec![lit]), vec![lit]].concat()),
                None => sat.assume(lit),
            }
            if let Some(conflict) = sat.propagate() {
                return Some(sat.core(conflict));
            }
        }
        let roots = search.assumptions.iter().rev().chain(&self.assertions).chain(&search.lemmas);
        self.relevance.start(&self.circuit, roots.copied());
        None
    }

    /// The latest conflicts come first, as in BerkMin.
    fn decision(&mut self, search: &Search) -> Option<Lit> {
        let active = self.circuit.sat.most_active(search.conflicts.min(RECENT_CLAUSES));
        active.or_else(|| self.relevance.decision(&mut self.circuit))
    }

    fn decide(&mut self, lit: Lit) {
        self.relevance.open_level();
        self.circuit.sat.open_level();
        self.circuit.sat.assume(lit);
    }

    /// A variable that the query needs, and the integer below its value, which is none.
    fn fraction(&self) -> Option<(simplex::Var, i128)> {
        let simplex = &self.circuit.simplex;
        let plain =
            self.relevance.numbers.iter().filter(|&&var| simplex.definition(var).is_empty());
        plain.copied().find_map(|var| Some((var, simplex.integer(var).err()?)))
    }

    /// Starts again, with the lemmas that rule out a candidate.
    fn exclude(&mut self, candidate: Candidate, search: &mut Search) -> Result<(), Beyond> {
        search.linearisations += usize::from(candidate.is_nonlinear);
        self.backtrack(0);
        let known = search.lemmas.len();
        for lemma in candidate.lemmas {
            self.circuit.sat.ticks += 50;
            let root = match self.lemmas.get(&lemma) {
                Some(&root) => root,
                None => self.circuit.assert_any(&lemma)?,
            };
            self.lemmas.insert(lemma, root);
            if !search.lemmas.contains(&root) {
                search.lemmas.push(root);
            }
        }
        let goes_on = search.lemmas.len() > known && search.linearisations <= MOST_LINEARISATIONS;
        goes_on.then_some(()).ok_or(Beyond)
    }

    /// Learns from a conflict and jumps back. Gives a core if there is nowhere to jump to.
    fn resolve(&mut self, conflict: Conflict) -> Option<Vec<Lit>> {
        let sat = &mut self.circuit.sat;
        let level = conflict.iter().map(|&lit| sat.level_of(lit)).max().unwrap_or(0);
        if level <= 1 {
            return Some(sat.core(conflict));
        }
        let clause = sat.analyse(&conflict, level);
        let earlier = clause.get(1).map_or(0, |&lit| sat.level_of(lit));
        self.backtrack(earlier);
        self.circuit.sat.learn(&clause);
        None
    }

    fn backtrack(&mut self, level: usize) {
        self.circuit.sat.backtrack(level);
        self.relevance.backtrack(level);
        self.told = self.told.min(self.circuit.sat.trail().len());
        self.circuit.simplex.backtrack(self.told);
    }
}
