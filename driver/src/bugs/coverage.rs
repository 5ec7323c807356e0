//! Where the runs so far have been.

use std::collections::BTreeMap;

use engine::{Budget, Stopped};
use frontend::cfg::{Call, Cfg, EdgeId};
use frontend::interpret::{Inputs, Outcome, Request, Step};
use petgraph::visit::EdgeRef;

use super::runner::{Plan, Runner};
use crate::TestVector;
use crate::tuning::RUN_LENGTHS;

pub(crate) struct Coverage {
    taken: Vec<bool>,
    /// The edges before which a run left the claim. For undefined behaviour, what went wrong.
    barriers: BTreeMap<EdgeId, Option<String>>,
    has_finished: bool,
    is_complete: bool,
}

/// What there is to say of a run whose inputs were not kept.
pub(super) struct Summary {
    pub(super) outcome: Outcome,
    pub(super) steps: u64,
    /// Whether it asked for no input.
    pub(super) is_closed: bool,
}

impl Coverage {
    pub(super) fn new(cfg: &Cfg) -> Coverage {
        let taken = vec![false; cfg.graph.edge_count()];
        Coverage { taken, barriers: BTreeMap::new(), has_finished: false, is_complete: false }
    }

    /// Adds a run.
    pub(super) fn run(
        &mut self,
        runner: &Runner,
        mut values: impl Inputs,
        max_steps: u64,
        budget: &Budget,
    ) -> Result<Summary, Stopped> {
        let mut is_closed = true;
        let mut inputs = |request: Request| {
            is_closed = false;
            values.value(request)
        };
        let (cfg, mut last) = (runner.cfg, None);
        let note = |step: Step| self.taken[last.insert(step.id).index()] = true;
        let run = runner.watch(&mut inputs, max_steps, budget, None, note)?;
        match run.outcome {
            Outcome::Finished => match last.and_then(|last| failed_assumption(cfg, last)) {
                Some(edge) => _ = self.barriers.insert(edge, None),
                None => self.has_finished = true,
            },
            Outcome::Discarded(edge) => _ = self.barriers.insert(edge, None),
            Outcome::Undefined(check) => {
                for edge in cfg.graph.edges(run.node) {
                    self.barriers.entry(edge.id()).or_insert_with(|| Some(run.explain(cfg, check)));
                }
            }
            _ => {}
        }
        self.is_complete |= is_closed && (self.has_finished || !self.barriers.is_empty());
        Ok(Summary { outcome: run.outcome, steps: run.steps, is_closed })
    }

    /// Adds the run with these inputs, as far as it is short.
    pub(crate) fn repeat(
        &mut self,
        runner: &Runner,
        inputs: &TestVector,
        budget: &Budget,
    ) -> Result<(), Stopped> {
        self.run(runner, Plan::of(inputs), RUN_LENGTHS[0], budget).map(drop)
    }

    pub(crate) fn is_taken(&self, edge: EdgeId) -> bool {
        self.taken[edge.index()]
    }

    /// Whether runs have taken all these edges, and one has got to the end.
    pub(super) fn includes(&self, edges: &[EdgeId]) -> bool {
        self.has_finished && edges.iter().all(|&edge| self.is_taken(edge))
    }

    /// Whether the program has one run only, and that is known.
    pub(crate) fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The assumptions and the checks for undefined behaviour that have ended a run, in order.
    pub(crate) fn barriers(&self) -> impl DoubleEndedIterator<Item = EdgeId> {
        self.barriers.keys().copied()
    }

    pub(crate) fn has_undefined_behaviour(&self) -> bool {
        self.barriers.values().any(Option::is_some)
    }

    /// What was undefined at an edge; empty if nothing was.
    pub(crate) fn explanation(&self, edge: EdgeId) -> String {
        self.barriers.get(&edge).cloned().flatten().unwrap_or_default()
    }
}

/// The call that an edge lies in of a function that the program defines to make an assumption, as
/// SV-COMP's tasks do with `assume_abort_if_not`.
pub(crate) fn assuming_call(cfg: &Cfg, edge: EdgeId) -> Option<&Call> {
    cfg.stack(cfg.graph[edge].site.call).filter(|call| call.function.contains("assume")).last()
}

/// The other arm, if the last edge of a run is a branch by which such a function exits.
fn failed_assumption(cfg: &Cfg, last: EdgeId) -> Option<EdgeId> {
    assuming_call(cfg, last)?;
    let (source, _) = cfg.graph.edge_endpoints(last)?;
    cfg.graph.edges(source).map(|edge| edge.id()).find(|&edge| edge != last)
}
