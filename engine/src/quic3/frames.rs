//! The quantified trace `Q_0, Q_1, …`, kept for each value of `pc`.
//!
//! A lemma is stored once, at its highest level, with the lemmas that its proof used.

use crate::cube;
use crate::instantiate::Pattern;
use crate::system::{Invariant, Pc};
use crate::term::Term;
use rustc_hash::FxHashSet;
use std::ops::{Index, IndexMut};

/// The index of a frame. Frame `i` holds in every state that is at most `i` steps from `INIT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Level(pub(super) usize);

impl Level {
    /// Above all frames: where lemmas go that are known to be inductive.
    pub(super) const INDUCTIVE: Level = Level(usize::MAX);

    pub(super) fn next(self) -> Level {
        Level(self.0.saturating_add(1))
    }

    pub(super) fn previous(self) -> Level {
        if self == Level::INDUCTIVE { self } else { Level(self.0.saturating_sub(1)) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct LemmaId(usize);

/// Why a lemma holds up to its level.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Support {
    /// It says that a location is not reached in no steps.
    Initial,
    /// Another search has proved it.
    Given,
    /// Each step keeps it, given these lemmas and itself.
    Lemmas(Vec<LemmaId>),
    /// This lemma implies it, and has taken its place.
    Subsumed(LemmaId),
}

pub(super) struct Lemma {
    pub(super) pc: Pc,
    /// The states that it excludes.
    pub(super) cube: Vec<Term>,
    pub(super) pattern: Pattern,
    /// Ground consequences that block obligations: the paper's `ℓσ`.
    pub(super) instances: Vec<Term>,
    pub(super) level: Level,
    pub(super) support: Support,
}

impl Lemma {
    pub(super) fn new(pc: Pc, formula: Term, level: Level, support: Support) -> Lemma {
        let (cube, pattern) = ((!formula).conjuncts(), Pattern::new(formula));
        Lemma { pc, cube, pattern, instances: Vec::new(), level, support }
    }

    pub(super) fn formula(&self) -> Term {
        self.pattern.lemma
    }
}

pub(super) struct Frames {
    lemmas: Vec<Lemma>,
    /// For each location, its lemmas that are not subsumed.
    current: Vec<Vec<LemmaId>>,
}

impl Frames {
    /// `Q_0` is `Init`: every other location is false.
    pub(super) fn new(pcs: impl Iterator<Item = Pc>) -> Frames {
        let mut frames = Frames { lemmas: Vec::new(), current: Vec::new() };
        for pc in pcs {
            frames.current.push(Vec::new());
            if pc != Pc::INIT {
                frames.insert(Lemma::new(pc, Term::bool(false), Level(0), Support::Initial));
            }
        }
        frames
    }

    pub(super) fn insert(&mut self, lemma: Lemma) -> LemmaId {
        let id = LemmaId(self.lemmas.len());
        self.current[lemma.pc.0].push(id);
        self.lemmas.push(lemma);
        id
    }

    /// The lemmas of frame `level` at `pc`, oldest first.
    pub(super) fn at(&self, pc: Pc, level: Level) -> impl Iterator<Item = LemmaId> {
        self.current[pc.0].iter().copied().filter(move |&id| self[id].level >= level)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = LemmaId> {
        self.current.iter().flatten().copied()
    }

    /// The highest lemma that plainly excludes all of `cube`.
    pub(super) fn excluding(&self, pc: Pc, cube: &[Term]) -> Option<LemmaId> {
        let excludes = |id: &LemmaId| cube::includes(&self[*id].cube, cube);
        self.at(pc, Level(0)).filter(excludes).max_by_key(|&id| self[id].level)
    }

    /// The lemma that stands for `id` today.
    pub(super) fn heir(&self, mut id: LemmaId) -> LemmaId {
        while let Support::Subsumed(stronger) = self[id].support {
            id = stronger;
        }
        id
    }

    /// The highest level for a lemma that rests on `support`.
    pub(super) fn level_above(&self, support: &[LemmaId]) -> Level {
        let levels = support.iter().map(|&id| self[self.heir(id)].level.next());
        levels.min().unwrap_or(Level::INDUCTIVE)
    }

    /// Removes and returns the lemmas that `id` makes redundant in all their frames.
    pub(super) fn remove_subsumed(&mut self, id: LemmaId) -> Vec<LemmaId> {
        let Lemma { pc, ref cube, level, .. } = self[id];
        let is_weaker = |&other: &LemmaId| {
            other != id && self[other].level <= level && cube::includes(cube, &self[other].cube)
        };
        let weaker: Vec<_> = self.at(pc, Level(0)).filter(is_weaker).collect();
        for &other in &weaker {
            self[other].support = Support::Subsumed(id);
            let instances = std::mem::take(&mut self[other].instances);
            if !self[id].formula().is_ground() {
                self[id].instances.extend(instances);
            }
        }
        self.current[pc.0].retain(|other| !weaker.contains(other));
        weaker
    }

    /// The lemmas below `INDUCTIVE` that rest on each other and on inductive ones alone. When two
    /// frames are equal, these are all the lemmas above them.
    pub(super) fn self_supporting(&self) -> Vec<LemmaId> {
        let mut found: Vec<_> =
            self.all().filter(|&id| self[id].level < Level::INDUCTIVE).collect();
        loop {
            let members: FxHashSet<_> = found.iter().copied().collect();
            let stands = |id| self[id].level == Level::INDUCTIVE || members.contains(&id);
            found.retain(|&id| match &self[id].support {
                Support::Lemmas(used) => used.iter().all(|&used| stands(self.heir(used))),
                _ => false,
            });
            if found.len() == members.len() {
                return found;
            }
        }
    }

    /// All that the proof of `goal` rests on. A given lemma may rest on any of `given`.
    pub(super) fn invariant(&self, goal: LemmaId, given: &Invariant) -> Invariant {
        let (mut needed, mut seen) = (vec![goal], FxHashSet::from_iter([goal]));
        let mut done = 0;
        while let Some(&id) = needed.get(done) {
            if let Support::Lemmas(used) = &self[id].support {
                needed.extend(used.iter().map(|&id| self.heir(id)).filter(|&id| seen.insert(id)));
            }
            done += 1;
        }
        needed.sort_unstable();
        let own = needed.iter().map(|&id| (self[id].pc, self[id].formula()));
        let mut invariant: Invariant = own.filter(|lemma| lemma.0 != Pc::BAD).collect();
        if needed.iter().any(|&id| self[id].support == Support::Given) {
            invariant.extend(given.iter());
        }
        invariant
    }
}

impl Index<LemmaId> for Frames {
    type Output = Lemma;
    fn index(&self, id: LemmaId) -> &Lemma {
        &self.lemmas[id.0]
    }
}

impl IndexMut<LemmaId> for Frames {
    fn index_mut(&mut self, id: LemmaId) -> &mut Lemma {
        &mut self.lemmas[id.0]
    }
}
