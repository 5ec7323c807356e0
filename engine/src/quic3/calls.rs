//! The rules for a transition with several premises.
//!
//! Its premises are settled from first to last. Those that are settled are known by reachability
//! facts, the next one becomes an obligation, and those after it are known by their frames. If
//! that obligation is blocked, the frames rule the step out. If it is reached, there is a new fact,
//! and one more premise is settled.

use super::facts::{Fact, FactId};
use super::frames::Level;
use super::query::{Entry, Reply};
use super::{Obligation, Quic3};
use crate::budget::Stopped;
use crate::cube;
use crate::event::Event;
use crate::mbp::{self, Projection};
use crate::system::Pc;
use crate::term::Term;

impl Quic3<'_> {
    /// A step into `obligation` by the same transition, of which as many of the first premises as
    /// possible lie in facts, and those facts.
    pub(super) fn cover(
        &mut self,
        obligation: &Obligation,
        mut entry: Entry,
    ) -> Result<(Entry, Vec<FactId>), Stopped> {
        let Some(facts) = &mut self.facts else { return Ok((entry, Vec::new())) };
        let (id, Obligation { cube, level, .. }) = (entry.transition, obligation);
        let mut known = facts.covering(id, &mut entry.model.evaluator());
        while known.len() < self.system.premises(&self.system[id]).len() {
            let wanted: Vec<_> =
                (0..=known.len()).map(|place| facts.state_any(id, place)).collect();
            if wanted.contains(&Term::bool(false)) {
                break;
            }
            let reply = self.oracle.ask_given(&self.frames, id, &wanted, cube, *level)?;
            let Reply::Entered(better) = reply else { break };
            let more = facts.covering(id, &mut better.model.evaluator());
            if more.len() <= known.len() {
                break;
            }
            (entry, known) = (better, more);
        }
        Ok((entry, known))
    }

    /// The states of the first premise that is not `known` from which `step` may be taken, for all
    /// that `frame` says of the later ones.
    pub(super) fn project_on_premise(
        &mut self,
        step: Term,
        entry: &Entry,
        known: &[FactId],
        frame: Level,
    ) -> Option<(Pc, Projection)> {
        let premise = self.system.premises(&self.system[entry.transition]).swap_remove(known.len());
        let step = step & self.facts.as_mut()?.state_all(entry.transition, known);
        let step = step & self.oracle.summaries(&self.frames, entry, known.len() + 1, frame, step);
        let vars = &self.system[premise.callee].vars;
        Some((premise.callee, mbp::project_on(vars, &premise.arguments, step, &entry.model)?))
    }

    /// Records states that the entry's transition reaches from facts about all its premises.
    pub(super) fn new_fact(&mut self, entry: &Entry, premises: Vec<FactId>) -> Option<FactId> {
        let (transition, facts) = (&self.system[entry.transition], self.facts.as_mut()?);
        let step = self.oracle.step(entry, Term::bool(true));
        let step = step & facts.state_all(entry.transition, &premises);
        let pc = transition.target;
        let image =
            mbp::project_on(&self.system[pc].vars, &transition.updates, step, &entry.model)?;
        let states = cube::abstracted(image.cube, &image.kept);
        (self.observer)(Event::Reached { pc, states });
        self.reached.add_step(self.system, transition, &entry.model);
        Some(facts.insert(pc, Fact { states, transition: entry.transition, premises }))
    }
}
