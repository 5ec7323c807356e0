//! Asks the engine about a coarse system, and adds the precision that its traces turn out to lack.

use std::sync::Arc;

use encoder::given::hints;
use encoder::{Encoding, Goals, Precision, Prepared, translate};
use engine::{Budget, Event, Options, Outcome, Pc, QGen, Stopped, Strategy, Term, Trace};
use frontend::cfg::EdgeId;
use frontend::interpret;

use crate::bugs::replay;
use crate::finding::Finding;
use crate::observer::Listener;
use crate::progress::Progress;
use crate::{Origin, TestVector};

pub(crate) enum End {
    Settled(Finding),
    /// The inputs with which the prepared program fails a goal.
    Run(TestVector),
    Open,
}

pub(crate) struct Refiner<'a> {
    pub(crate) engine: Strategy,
    pub(crate) qgen: QGen,
    pub(crate) listener: Listener<'a>,
    /// Where the main search keeps what it has found.
    pub(crate) progress: Option<&'a Progress>,
}

impl Refiner<'_> {
    pub(crate) fn refine(
        &self,
        program: &Arc<Prepared>,
        goals: &Goals,
        precision: Precision,
        budget: &Budget,
    ) -> Result<End, Stopped> {
        let encoding = translate(program, goals, &precision, &[], budget)?;
        self.resume(Arc::new(encoding), goals, precision, budget)
    }

    /// Likewise, from an encoding that has been made for these goals at this precision.
    pub(crate) fn resume(
        &self,
        mut encoding: Arc<Encoding>,
        goals: &Goals,
        mut precision: Precision,
        budget: &Budget,
    ) -> Result<End, Stopped> {
        let Refiner { engine: strategy, qgen, progress, .. } = *self;
        loop {
            progress.inspect(|progress| progress.begin(&encoding));
            let observer = |event: Event| {
                progress.inspect(|progress| progress.hear(&event));
                (self.listener)(Origin::Program(&encoding), &event);
            };
            let mut options =
                Options { strategy, qgen, hints: hints(&encoding), ..Options::default() };
            options.hints.extend(headroom(&encoding));
            let claims = |pc| encoding.witnesses.claims.iter().map(move |&claim| (pc, claim));
            options.hints.extend(encoding.system.pcs().flat_map(claims));
            let trace = match engine::solve(&encoding.system, &options, budget, &observer) {
                Outcome::Safe(claim) => {
                    let settled = |proof| End::Settled(Finding::Proof(encoding, proof));
                    return Ok(claim.confirm(budget).map_or(End::Open, settled));
                }
                Outcome::Unsafe(trace) => trace,
                Outcome::Unknown => return Ok(End::Open),
                Outcome::Rejected(flaw) => {
                    let fault = format!("a proof fails its own check: {flaw:?}");
                    return Ok(End::Settled(Finding::Fault(fault)));
                }
            };
            let before = precision.clone();
            // A tree of calls is no run of the graph.
            if !encoding.system.has_calls() {
                let replay = replay(&encoding, &trace, goals.enabled, budget)?;
                let outcome = replay.recording.run.outcome;
                if goals.is_settled_by(&outcome) {
                    return Ok(End::Run(replay.recording.vector));
                }
                precision.ranges |= replay.is_out_of_range;
                if let (interpret::Outcome::Undefined(check), false) =
                    (outcome, replay.is_out_of_range)
                {
                    precision.assumed.add([check]);
                }
            }
            precision.wraps.add(wrapping_edges(&encoding, &trace));
            if precision == before && !precision.escalate() {
                progress.inspect(|progress| progress.note_imprecision());
                return Ok(End::Open);
            }
            encoding = Arc::new(translate(&encoding.program, goals, &precision, &[], budget)?);
        }
    }
}

/// Guesses why nothing wraps where one unsigned counter rises as another falls: their sum fits.
fn headroom(encoding: &Encoding) -> Vec<(Pc, Term)> {
    let mut lemmas = Vec::new();
    let system = &encoding.system;
    for turn in system.transitions.iter().filter(|step| step.source == step.target) {
        let pc = turn.source;
        let moving = |sign: i128| {
            let changes = system[pc].vars.iter().zip(&turn.updates);
            changes.filter_map(move |(&var, &update)| {
                let declared = &encoding.cfg.vars[encoding.symbols.var(var)?];
                let (0, max) = declared.ty.range().filter(|_| declared.rank() == 0)? else {
                    return None;
                };
                ((update - var).as_int()?.signum() == sign).then_some((var, max))
            })
        };
        if !encoding.overflows[pc.0].is_empty() {
            for (rising, max) in moving(1) {
                lemmas.extend(
                    moving(-1).map(|(falling, _)| (pc, (rising + falling).at_most(Term::int(max)))),
                );
            }
        }
    }
    lemmas
}

/// The edges on which a value of the trace wraps around, though the system takes none to.
fn wrapping_edges(encoding: &Encoding, trace: &Trace) -> Vec<EdgeId> {
    let mut edges = Vec::new();
    for step in &trace.steps {
        let mut values = step.values.evaluator();
        let candidates = &encoding.overflows[encoding.system[step.transition].source.0];
        let wrapping = candidates.iter().filter(|(_, when)| values.truth(*when) != Some(false));
        edges.extend(wrapping.map(|(edge, _)| edge));
    }
    edges
}
