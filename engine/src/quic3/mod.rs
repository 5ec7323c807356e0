//! Quic3: IC3 with universally quantified lemmas (Gurfinkel, Shoham and Vizel, 2018).
//!
//! | in the paper | here |
//! | --- | --- |
//! | `Quic3_Main`, Unfold, Safe | [`Quic3::run`] |
//! | `Quic3_MakeSafe`, Candidate, Cex | [`Quic3::make_safe`] |
//! | Predecessor, `pMBP` | [`Quic3::predecessor`], [`crate::mbp`] |
//! | NewLemma, `pItp` | [`Quic3::new_lemma`], [`interpolate`] |
//! | QGen | [`qgen`] |
//! | `Quic3_Push`, Push | [`Quic3::push`] |
//! | the trace `Q_i`, and `qi(Q_i)` in queries | [`frames`], [`oracle`] |
//!
//! Where a transition calls, the frames of the callee are its summaries, and [`calls`] adds
//! Spacer's rules for reachability [`facts`] (Komuravelli, Gurfinkel and Chaki, 2014).

mod calls;
mod conjecture;
mod counterexample;
mod facts;
mod frames;
mod interpolate;
mod oracle;
mod qgen;
mod query;
mod reached;

use crate::budget::{Budget, Stopped};
use crate::check::rehearse;
use crate::established::Established;
use crate::event::{Event, Observer};
use crate::outcome::Outcome;
use crate::system::{Invariant, Pc, System, Trace, TransitionId};
use crate::term::Term;
use crate::{cube, mbp};
use facts::FactId;
use frames::{Frames, Lemma, LemmaId, Level, Support};
use oracle::Oracle;
use query::{Entry, Reason, Reply};

/// Which quantified generalisations Quic3 uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum QGen {
    Off,
    Simple,
    #[default]
    All,
}

/// Searches until there is an answer; nothing if the solver gives up. A counterexample is a
/// shortest one. `known` holds inductive lemmas from other searches, and may grow meanwhile.
pub(crate) fn quic3(
    system: &System,
    qgen: QGen,
    known: &Established,
    budget: &Budget,
    observer: Observer,
) -> Result<Option<Outcome>, Stopped> {
    Quic3::new(system, qgen, known, budget, observer).run()
}

/// The paper's `⟨m, σ, i⟩`: no state of `∃m` at `pc` may be reachable within `level` steps.
struct Obligation {
    pc: Pc,
    cube: Vec<Term>,
    /// The term that each bound variable was abstracted from.
    sigma: Vec<Term>,
    level: Level,
    /// The step that leads on to the obligation that it came from.
    exit: Option<TransitionId>,
    /// Whether it is a guess, as opposed to a predecessor of the obligation before it.
    is_conjecture: bool,
}

impl Obligation {
    fn bad(level: Level) -> Obligation {
        let (cube, sigma) = (Vec::new(), Vec::new());
        Obligation { pc: Pc::BAD, cube, sigma, level, exit: None, is_conjecture: false }
    }

    fn formula(&self) -> Term {
        Term::and(self.cube.iter().copied())
    }
}

enum Progress {
    Blocked,
    /// `BAD` is reached, by this run if one can be made out.
    Reached(Option<Trace>),
    GaveUp,
}

struct Quic3<'a> {
    system: &'a System,
    qgen: QGen,
    known: &'a Established,
    /// The part of `known` that has joined the frames.
    given: Invariant,
    budget: &'a Budget,
    observer: Observer<'a>,
    frames: Frames,
    oracle: Oracle<'a>,
    history: qgen::History,
    conjectures: conjecture::Conjectures,
    reached: reached::Reached,
    /// Only for a system with calls. In any other, the queue is the whole of a counterexample.
    facts: Option<facts::Facts>,
    /// The paper's `N`.
    depth: Level,
}

impl<'a> Quic3<'a> {
    fn new(
        system: &'a System,
        qgen: QGen,
        known: &'a Established,
        budget: &'a Budget,
        observer: Observer<'a>,
    ) -> Self {
        let (frames, oracle) = (Frames::new(system.pcs()), Oracle::new(system, budget));
        let (given, history) = (Invariant::default(), qgen::History::new(system));
        let (conjectures, reached, depth) = (Default::default(), Default::default(), Level(0));
        Quic3 {
            system,
            qgen,
            known,
            given,
            budget,
            observer,
            frames,
            oracle,
            history,
            conjectures,
            reached,
            facts: system.has_calls().then(|| facts::Facts::new(system)),
            depth,
        }
    }

    fn run(&mut self) -> Result<Option<Outcome>, Stopped> {
        loop {
            self.depth = self.depth.next();
            (self.observer)(Event::Unfold { level: self.depth.0 });
            match self.make_safe()? {
                Progress::Blocked => (self.observer)(Event::Cleared { steps: self.depth.0 }),
                Progress::Reached(trace) => {
                    (self.observer)(Event::Cex);
                    return Ok(trace.map(Outcome::Unsafe));
                }
                Progress::GaveUp => return Ok(None),
            }
            self.push()?;
            let safety = self.frames.at(Pc::BAD, Level::INDUCTIVE).next();
            if let Some(safety) = safety {
                (self.observer)(Event::Safe);
                return Ok(self.conclude(safety));
            }
        }
    }

    /// Shows that `BAD` is not reached within `depth` steps. The obligation with the lowest level
    /// goes first, so the queue is a stack, and it is always a path to `BAD`.
    fn make_safe(&mut self) -> Result<Progress, Stopped> {
        let mut queue = vec![Obligation::bad(self.depth)];
        while let Some(top) = queue.last() {
            self.adopt_known();
            match self.oracle.ask(&self.frames, top.pc, &top.cube, top.level)? {
                Reply::Blocked(reason) => {
                    self.new_lemma(top, reason)?;
                    queue.pop();
                }
                Reply::Entered(entry) => {
                    if let Some(end) = self.follow(&mut queue, entry)? {
                        return Ok(end);
                    }
                }
                Reply::Unknown if self.abandon(&mut queue, None)? => {}
                Reply::Unknown => return Ok(Progress::GaveUp),
            }
        }
        Ok(Progress::Blocked)
    }

    /// Goes on from a step into the top of `queue`: to one of its premises, if any is in doubt.
    fn follow(
        &mut self,
        queue: &mut Vec<Obligation>,
        entry: Entry,
    ) -> Result<Option<Progress>, Stopped> {
        let Some(top) = queue.last() else { return Ok(None) };
        let (entry, known) = self.cover(top, entry)?;
        let id = entry.transition;
        if known.len() < self.system.premises(&self.system[id]).len() {
            if let Some(next) = self.next_obligation(queue, &entry, &known) {
                queue.push(next);
                return Ok(None);
            }
        } else if self.facts.is_none() {
            if !self.abandon(queue, Some(id))? {
                return Ok(Some(Progress::Reached(self.run_along(id, queue)?)));
            }
            return Ok(None);
        } else if let Some(fact) = self.new_fact(&entry, known) {
            if top.pc == Pc::BAD {
                return Ok(Some(Progress::Reached(self.run_to(fact)?)));
            } else if !top.is_conjecture {
                queue.pop();
                return Ok(None);
            }
        }
        Ok((!self.abandon(queue, None)?).then_some(Progress::GaveUp))
    }

    /// What to show first, given that the top of `queue` is not blocked.
    fn next_obligation(
        &mut self,
        queue: &[Obligation],
        entry: &Entry,
        known: &[FactId],
    ) -> Option<Obligation> {
        if self.is_overdrawn(queue) {
            return None;
        }
        self.conjecture(queue).or_else(|| self.predecessor(queue.last()?, entry, known))
    }

    /// States, the entry's among them, that each have a step into the obligation. They are states
    /// of the first premise after those that are `known` to be reached.
    fn predecessor(
        &mut self,
        obligation: &Obligation,
        entry: &Entry,
        known: &[FactId],
    ) -> Option<Obligation> {
        let transition = &self.system[entry.transition];
        let (target, level) = (obligation.formula(), obligation.level.previous());
        let step = self.oracle.step(entry, target);
        let (pc, projection) = if transition.calls.is_empty() {
            let skolems = (0..).map(Term::skolem).take(target.arity());
            let hidden: Vec<_> = skolems.chain(transition.inputs.iter().copied()).collect();
            (transition.source, mbp::project(&hidden, step, &entry.model)?)
        } else {
            self.project_on_premise(step, entry, known, level)?
        };
        let cube = cube::with_aligned_indices(projection.cube, &self.history.counters[pc.0]);
        let cube = cube::abstracted(cube, &projection.kept);

        let (sigma, successor) = (projection.origins.clone(), (obligation.pc, target));
        (self.observer)(Event::Predecessor { pc, level: level.0, cube, sigma, successor });
        let (cube, sigma, exit) = (cube.conjuncts(), projection.origins, Some(entry.transition));
        Some(Obligation { pc, cube, sigma, level, exit, is_conjecture: false })
    }

    /// Adds lemmas that exclude a blocked obligation.
    fn new_lemma(&mut self, obligation: &Obligation, reason: Reason) -> Result<(), Stopped> {
        let Obligation { pc, level, .. } = *obligation;
        let cube = obligation.formula();
        let mut blocking = self.frames.excluding(pc, &obligation.cube);
        if let Some(old) = blocking {
            self.push_lemma(old, level)?;
            blocking = Some(self.frames.heir(old)).filter(|&id| self.frames[id].level >= level);
        }
        if blocking.is_none() {
            let interpolant = self.interpolate(obligation, reason)?;
            let mut reasons = self.qgen(obligation, &interpolant)?;
            // An inductive generalisation leaves no use for the lemma that it came from.
            if reasons.iter().all(|r| self.frames.level_above(&r.support) < Level::INDUCTIVE) {
                reasons.push(interpolant);
            }
            for reason in reasons {
                let id = self.add_lemma(pc, cube, reason)?;
                self.conjectures.note(obligation, self.frames[id].formula());
                blocking = Some(id);
            }
        }
        // This instance keeps the same predecessor from coming up again.
        if let Some(id) = blocking.filter(|&id| !self.frames[id].formula().is_ground()) {
            match obligation.exit.filter(|&exit| !self.system[exit].calls.is_empty()) {
                Some(exit) => self.oracle.instantiate_calls(exit, &obligation.sigma),
                None => self.frames[id].instances.push(!cube.instantiate(&obligation.sigma)),
            }
            self.oracle.instantiation_terms.extend(&obligation.sigma);
        }
        Ok(())
    }

    /// Adds the lemma that excludes the core of `reason`, to as many frames as it holds in.
    fn add_lemma(&mut self, pc: Pc, cube: Term, reason: Reason) -> Result<LemmaId, Stopped> {
        let excluded = Term::and(cube::tidy(reason.core));
        let excluded = cube::abstracted(excluded, &cube::bound_vars(excluded));
        let (lemma, level) = (!excluded, self.frames.level_above(&reason.support));
        let old = self.frames.excluding(pc, &excluded.conjuncts());
        if let Some(old) = old.filter(|&old| self.frames[old].level >= level) {
            return Ok(old);
        }
        (self.observer)(Event::NewLemma { pc, level: level.min(self.depth).0, cube, lemma });
        let id = self.frames.insert(Lemma::new(pc, lemma, level, Support::Lemmas(reason.support)));
        self.settle(id, level);
        self.push_lemma(id, self.depth)?;
        Ok(self.frames.heir(id))
    }

    /// Moves every lemma up as far as it goes, and marks those that turn out to be inductive.
    fn push(&mut self) -> Result<(), Stopped> {
        for level in (0..=self.depth.0).map(Level) {
            let at_level = |&id: &LemmaId| self.frames[id].level == level;
            for id in self.frames.all().filter(at_level).collect::<Vec<_>>() {
                self.push_lemma(id, level.next())?;
            }
        }
        for id in self.frames.self_supporting() {
            if self.frames.heir(id) == id {
                self.settle(id, Level::INDUCTIVE);
            }
        }
        Ok(())
    }

    /// Applies the rule Push to one lemma until it fails or the lemma is in frame `goal`.
    fn push_lemma(&mut self, id: LemmaId, goal: Level) -> Result<(), Stopped> {
        while self.frames[id].level < goal && self.frames.heir(id) == id {
            let Lemma { pc, ref cube, level, .. } = self.frames[id];
            let Reply::Blocked(reason) = self.oracle.ask(&self.frames, pc, cube, level.next())?
            else {
                break;
            };
            let mut support = reason.support;
            support.retain(|&used| self.frames.heir(used) != id);
            let (level, lemma) = (self.frames.level_above(&support), self.frames[id].formula());
            (self.observer)(Event::Push { pc, level: level.min(self.depth.next()).0, lemma });
            self.frames[id].support = Support::Lemmas(support);
            self.settle(id, level);
        }
        Ok(())
    }

    /// Puts a lemma at `level`, in place of those that it subsumes there.
    fn settle(&mut self, id: LemmaId, level: Level) {
        self.frames[id].level = level;
        let (pc, lemma) = (self.frames[id].pc, self.frames[id].formula());
        if level == Level::INDUCTIVE && pc != Pc::BAD && self.frames[id].support != Support::Given {
            (self.observer)(Event::Established { pc, lemma });
        }
        for weaker in self.frames.remove_subsumed(id) {
            let weaker = self.frames[weaker].formula();
            if weaker != lemma {
                (self.observer)(Event::Subsumed { pc, lemma: weaker });
            }
        }
    }

    /// Takes in what other searches have proved since the last call.
    fn adopt_known(&mut self) {
        let Some(known) = self.known.newer_than(&self.given) else { return };
        let before = std::mem::replace(&mut self.given, known.clone());
        for (pc, lemma) in known.iter() {
            if !lemma.has_summation() && !before[pc].contains(&lemma) {
                let id = self.frames.insert(Lemma::new(pc, lemma, Level(0), Support::Given));
                self.settle(id, Level::INDUCTIVE);
            }
        }
    }

    /// Hands the invariant to the checker, if need be with the terms that we instantiated it at.
    fn conclude(&self, safety: LemmaId) -> Option<Outcome> {
        let mut invariant = self.frames.invariant(safety, &self.given);
        Outcome::of_claim(rehearse(self.system, &invariant, self.budget)).or_else(|| {
            invariant.instantiation_terms.extend(&self.oracle.instantiation_terms);
            Outcome::of_claim(rehearse(self.system, &invariant, self.budget))
        })
    }
}
