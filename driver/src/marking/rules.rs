//! Hoare's rules, applied to the given invariants.

use std::collections::BTreeMap;

use encoder::given::{Effects, enclosing, hints, is_over};
use encoder::{Cause, Encoding, Given};
use engine::{Budget, Entailment, Invariant, Pc, Proof, Prover, Stopped, Term, Transition};
use frontend::cfg::{Cfg, Checks, ClauseKind, LoopId, LoopKind, Role};
use frontend::interpret::{Interpreter, Observer, State, Step};

use super::background::{propagate, sift, type_ranges};
use super::{Diagnosis, Example, Goal, Review, state};
use crate::Failure;

pub(crate) struct Marks {
    pub reviews: Vec<Review>,
    /// If the given invariants are enough.
    pub proof: Option<Proof>,
}

/// Marks the invariants. `found` are lemmas of the search, by loop, to draw the background from.
/// Unless `is_strict`, the loops that have no invariant are part of the background.
pub(crate) fn mark(
    encoding: &Encoding,
    found: &[(LoopId, Term)],
    is_strict: bool,
    budget: &Budget,
) -> Result<Marks, Stopped> {
    let (cfg, system) = (&*encoding.cfg, &encoding.system);
    let effects = Effects::of(cfg);
    let is_marked = |&id: &LoopId| {
        let own = &cfg.loops[id];
        let is_due = own.kind != LoopKind::Hidden && !effects.is_specification(cfg, id);
        !own.given.is_empty() || (is_strict && is_due)
    };
    let marked: Vec<_> = system.pcs().map(|pc| encoding.loop_at(pc).filter(is_marked)).collect();
    let written: Invariant = encoding.given.iter().map(|given| (given.pc, given.lemma)).collect();

    let mut known = hints(encoding);
    let claims =
        system.pcs().flat_map(|pc| encoding.witnesses.claims.iter().map(move |&c| (pc, c)));
    known.extend(claims.filter(|&(pc, claim)| is_over(encoding, pc, claim)));
    for pc in system.pcs() {
        let own = found
            .iter()
            .filter(|&&(id, l)| encoding.loop_at(pc) == Some(id) && is_over(encoding, pc, l));
        known.extend(own.map(|&(_, lemma)| (pc, lemma)));
    }
    propagate(encoding, &mut known);
    for (pc, id) in system.pcs().filter_map(|pc| Some((pc, marked[pc.0]?))) {
        // No invariant can speak of the bookkeeping for pointers, so that comes free as well.
        let changes = |term: Term| match encoding.symbols.var(term) {
            Some(var) => cfg.vars[var].role != Role::Ghost && effects.written(id).contains(&var),
            None => sets_ghost(encoding, id, term),
        };
        known[pc].retain(|lemma| !lemma.vars().into_iter().any(changes));
    }
    known.extend(type_ranges(encoding));
    let mut prover = Prover::new(&[], budget).confirmed().following_chains();
    sift(encoding, &written, &mut known, &mut prover)?;
    known.extend(written.iter());

    let mut marker = Marker {
        encoding,
        marked,
        known,
        prover,
        budget,
        faults: BTreeMap::new(),
        is_complete: true,
    };
    marker.run(&encoding.given)?;
    let certify = || marker.prover.claim(system, marker.known.clone(), budget)?.confirm(budget);
    let proof = marker.is_complete.then(certify).flatten();
    Ok(Marks { reviews: marker.reviews(proof.is_some()), proof })
}

/// Whether some transition within a loop changes a ghost.
fn sets_ghost(encoding: &Encoding, id: LoopId, ghost: Term) -> bool {
    let is_inside = |pc| enclosing(&encoding.cfg, encoding.loop_at(pc)).any(|own| own == id);
    let mut steps = encoding.system.transitions.iter();
    steps.any(|step| {
        is_inside(step.source)
            && is_inside(step.target)
            && encoding.system.effect(step).apply(ghost) != ghost
    })
}

struct Marker<'a> {
    encoding: &'a Encoding,
    /// The loop of each location, if it is one that is marked.
    marked: Vec<Option<LoopId>>,
    known: Invariant,
    prover: Prover,
    budget: &'a Budget,
    /// The first fault of each loop.
    faults: BTreeMap<LoopId, Diagnosis>,
    is_complete: bool,
}

impl Marker<'_> {
    /// Faults are sought in the order in which one should mend them.
    fn run(&mut self, given: &[Given]) -> Result<(), Stopped> {
        let (cfg, system) = (&self.encoding.cfg, &self.encoding.system);
        let incoming =
            |&given: &Given| system.incoming(given.pc).map(move |(_, step)| (given, step));
        let is_turn = |(given, step): &(Given, &Transition)| {
            enclosing(cfg, self.encoding.loop_at(step.source))
                .any(|id| Some(id) == self.marked[given.pc.0])
        };
        let (turns, entries): (Vec<_>, Vec<_>) = given.iter().flat_map(incoming).partition(is_turn);
        for (given, step) in turns {
            self.preservation(given, step)?;
        }
        for (given, step) in entries {
            if !self.follows(step, given.lemma)? {
                match self.responsible(step.source) {
                    Some(id) => self.too_weak(id, Goal::Clause(given.clause), step, given.lemma)?,
                    None => self.fault(self.marked[given.pc.0], Diagnosis::Undecided(given.clause)),
                }
            }
        }
        let mut failures: Vec<_> = system
            .incoming(Pc::BAD)
            .flat_map(|(id, step)| {
                self.encoding.causes[id.0].iter().filter_map(move |cause| match cause {
                    Cause::Check(check) => Some((*check, step)),
                    Cause::Wrap(_) => None,
                })
            })
            .collect();
        failures.sort_by_key(|&(check, _)| (cfg.checks[check].kind, cfg.checks[check].site.span));
        for (check, step) in failures {
            if !self.follows(step, Term::bool(false))? {
                let span = cfg.checks[check].site.span;
                let owner = cfg.loops.iter().find(|(_, own)| own.given.contains(&span));
                match (owner, self.responsible(step.source)) {
                    (Some((id, _)), _) => self.fault(Some(id), Diagnosis::Undecided(span)),
                    (None, Some(id)) => {
                        self.too_weak(id, Goal::Check(check), step, Term::bool(false))?
                    }
                    (None, None) => {}
                }
            }
        }
        Ok(())
    }

    fn follows(&mut self, step: &Transition, lemma: Term) -> Result<bool, Stopped> {
        let goal = self.encoding.system.effect(step).apply(lemma);
        let answer = self.prover.entails(&self.known[step.source], step.guard, goal)?;
        let follows = matches!(answer, Entailment::Follows(_));
        self.is_complete &= follows;
        Ok(follows)
    }

    fn preservation(&mut self, given: Given, step: &Transition) -> Result<(), Stopped> {
        let (own, clause) = (self.marked[given.pc.0], given.clause);
        if self.follows(step, given.lemma)? || own.is_some_and(|id| self.faults.contains_key(&id)) {
            return Ok(());
        }
        let source = self.encoding.loop_at(step.source);
        let inner = source
            .filter(|&id| source != own && self.encoding.cfg.loops[id].kind != LoopKind::Hidden);
        let example = state::example(self.encoding, &self.known, step, given.lemma, self.budget)?;
        self.fault(
            own,
            match example {
                Some(example) => Diagnosis::NotPreserved { clause, inner, example },
                None => Diagnosis::Undecided(clause),
            },
        );
        Ok(())
    }

    fn too_weak(
        &mut self,
        id: LoopId,
        goal: Goal,
        step: &Transition,
        lemma: Term,
    ) -> Result<(), Stopped> {
        if !self.faults.contains_key(&id) {
            let is_at_loop = self.marked[step.source.0] == Some(id);
            let example = is_at_loop
                .then(|| state::example(self.encoding, &self.known, step, lemma, self.budget));
            let example =
                example.transpose()?.flatten().map(|own| Example { after: Vec::new(), ..own });
            self.fault(Some(id), Diagnosis::TooWeak { goal, example });
        }
        Ok(())
    }

    fn fault(&mut self, id: Option<LoopId>, diagnosis: Diagnosis) {
        id.into_iter().for_each(|id| _ = self.faults.entry(id).or_insert(diagnosis.clone()));
    }

    /// The nearest marked loop at or before a location.
    fn responsible(&self, pc: Pc) -> Option<LoopId> {
        let mut reached = vec![pc];
        let mut next = 0;
        while let Some(&pc) = reached.get(next) {
            if self.marked[pc.0].is_some() {
                return self.marked[pc.0];
            }
            for (_, step) in self.encoding.system.incoming(pc) {
                reached.extend(Some(step.source).filter(|source| !reached.contains(source)));
            }
            next += 1;
        }
        None
    }

    /// One for each loop of the source: that of an inlined copy with a fault, if there is one.
    /// An invariant is called enough only as part of a whole proof.
    fn reviews(mut self, is_proved: bool) -> Vec<Review> {
        let loops = &self.encoding.cfg.loops;
        for (id, _) in loops.iter().filter(|(_, own)| is_proved && !own.given.is_empty()) {
            self.faults.insert(id, Diagnosis::Enough);
        }
        let mut reviews: Vec<_> = self
            .faults
            .into_iter()
            .map(|(id, diagnosis)| Review { id, diagnosis, is_true: false })
            .collect();
        reviews.sort_by_key(|review| loops[review.id].site.span);
        reviews.dedup_by_key(|review| loops[review.id].site.span);
        reviews
    }
}

/// The review that a failing run amounts to, if what fails is a loop invariant.
pub(crate) fn refuted(cfg: &Cfg, checks: Checks, failure: &Failure) -> Option<Review> {
    struct Turns<'a>(&'a Cfg, LoopId, u64);
    impl Observer for Turns<'_> {
        fn step(&mut self, step: Step<'_>, _: &State) {
            let Turns(cfg, id, turns) = self;
            if cfg.loops[*id].head == Some(step.target) {
                let is_back = enclosing(cfg, step.edge.site.within).any(|own| own == *id);
                *turns = if is_back { *turns + 1 } else { 0 };
            }
        }
    }
    let site = cfg.checks[failure.check].site;
    let clause =
        cfg.clause_at(site.span).filter(|clause| clause.kind == ClauseKind::Invariant)?.span;
    let id = enclosing(cfg, site.within).find(|&id| cfg.loops[id].given.contains(&clause))?;
    let mut turns = Turns(cfg, id, 0);
    Interpreter::new(cfg, checks).run(&mut failure.inputs.player(), failure.steps + 1, &mut turns);
    let diagnosis = match turns.2 {
        0 => Diagnosis::FalseOnEntry(clause),
        count => Diagnosis::FalseOnRun(clause, count),
    };
    Some(Review { id, diagnosis, is_true: false })
}
