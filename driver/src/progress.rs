//! What the main search has found so far, for a report on an unknown verdict.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use encoder::{Cause, Encoding};
use engine::{Budget, Event, Invariant, Pc, Term};
use frontend::cfg::{CheckId, CheckKind, LoopId, LoopKind};

use crate::readable::digest;
use crate::verdict::Lemmas;
use crate::{Reason, Unknown};

#[derive(Default)]
pub(crate) struct Progress(Mutex<Known>);

#[derive(Default)]
struct Known {
    encoding: Option<Arc<Encoding>>,
    /// No trace of this many steps fails.
    cleared: usize,
    established: Invariant,
    /// What was established of the encodings before this one.
    earlier: Vec<(LoopId, Term)>,
    /// How many lemmas Quic3 has needed at each location.
    effort: Vec<usize>,
    /// Where the latest failure that Quic3 had to rule out starts.
    threatened: Option<Pc>,
    is_imprecise: bool,
}

impl Progress {
    fn known(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The events from now on speak of this encoding.
    pub(crate) fn begin(&self, encoding: &Arc<Encoding>) {
        let effort = vec![0; encoding.system.locations.len()];
        let earlier = self.known().all();
        *self.known() =
            Known { encoding: Some(encoding.clone()), earlier, effort, ..Known::default() };
    }

    pub(crate) fn hear(&self, event: &Event) {
        let mut known = self.known();
        match *event {
            Event::Cleared { steps } => known.cleared = known.cleared.max(steps),
            Event::Established { pc, lemma } => known.established.extend([(pc, lemma)]),
            Event::NewLemma { pc, .. } => known.effort[pc.0] += 1,
            Event::Predecessor { pc, successor: (Pc::BAD, _), .. } => known.threatened = Some(pc),
            _ => {}
        }
    }

    pub(crate) fn established(&self) -> Vec<(LoopId, Term)> {
        self.known().by_loop()
    }

    pub(crate) fn note_imprecision(&self) {
        self.known().is_imprecise = true;
    }

    pub(crate) fn reason(&self, budget: &Budget) -> Reason {
        match (budget.is_stopped(), self.known().is_imprecise) {
            (true, _) => Reason::Stopped,
            (false, true) => Reason::Imprecise,
            (false, false) => Reason::GaveUp,
        }
    }

    pub(crate) fn unknown(&self, reason: Reason) -> Unknown {
        let known = self.known();
        let encoding = known.encoding.as_deref();
        // The system leaves out the runs past a call that was not inlined, and its lemmas need not
        // hold once a value has wrapped around.
        let whole = encoding.filter(|encoding| !encoding.cfg.is_cut());
        let exact = whole.filter(|encoding| encoding.overflows.iter().all(Vec::is_empty));
        Unknown {
            cleared: whole.and_then(|encoding| turns_within(encoding, known.cleared)),
            established: exact
                .map(|e| e.invariants(&digest(&e.system, &known.established)))
                .unwrap_or_default(),
            resisting_loop: encoding.and_then(|encoding| known.resisting_loop(encoding)),
            resisting_check: encoding.and_then(|encoding| known.resisting_check(encoding)),
            lemmas: whole.map(|encoding| {
                let certain = exact.map(|_| known.by_loop()).unwrap_or_default();
                let likely = known.all().into_iter().filter(|own| !certain.contains(own)).collect();
                Lemmas { program: encoding.program.clone(), certain, likely }
            }),
            ..reason.into()
        }
    }
}

/// A number of loop turns such that a failing run with no more of them has at most `steps` steps.
/// A step is no turn if it enters a loop, or goes round one that the user did not write.
fn turns_within(encoding: &Encoding, steps: usize) -> Option<usize> {
    let is_written = |id| encoding.cfg.loops[id].kind != LoopKind::Hidden;
    // The fewest turns with which a run gets to each location, in so many steps.
    let mut fewest = BTreeMap::from([(Pc::INIT, 0_usize)]);
    for _ in 0..steps {
        let before = std::mem::take(&mut fewest);
        for step in encoding.system.transitions.iter().filter(|step| step.target != Pc::BAD) {
            let Some(turns) = before.get(&step.source) else { continue };
            let is_turn =
                step.target <= step.source && encoding.loop_at(step.target).is_some_and(is_written);
            let least = fewest.entry(step.target).or_insert(usize::MAX);
            *least = (turns + usize::from(is_turn)).min(*least);
        }
    }
    fewest.into_values().min()?.checked_sub(1)
}

impl Known {
    fn by_loop(&self) -> Vec<(LoopId, Term)> {
        self.encoding.as_ref().map(|own| own.by_loop(&self.established)).unwrap_or_default()
    }

    fn all(&self) -> Vec<(LoopId, Term)> {
        [self.by_loop(), self.earlier.clone()].concat()
    }

    fn resisting_loop(&self, encoding: &Encoding) -> Option<LoopId> {
        let loops = encoding.system.pcs().filter_map(|pc| Some((pc, encoding.loop_at(pc)?)));
        let written = loops.filter(|&(_, id)| encoding.cfg.loops[id].kind != LoopKind::Hidden);
        written.max_by_key(|(pc, _)| self.effort[pc.0]).map(|(_, id)| id)
    }

    /// Assertions are harder than other checks, as a rule.
    fn resisting_check(&self, encoding: &Encoding) -> Option<CheckId> {
        let mut candidates = Vec::new();
        for (id, transition) in encoding.system.incoming(Pc::BAD) {
            for cause in &encoding.causes[id.0] {
                let Cause::Check(check) = *cause else { continue };
                let kind = encoding.cfg.checks[check].kind;
                let is_threatened = self.threatened == Some(transition.source);
                if !kind.is_cutoff() {
                    candidates.push((is_threatened, kind == CheckKind::Assert, check));
                }
            }
        }
        candidates.into_iter().max().map(|(.., check)| check)
    }
}
