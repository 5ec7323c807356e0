//! Where the runs so far have been.

use std::collections::BTreeMap;

use engine::{Budget, Stopped};
use frontend::cfg::{Cfg, EdgeId, NodeId};
use frontend::interpret::{Inputs, Outcome, Request, Step};

use super::runner::{Plan, Runner};
use crate::Script;
use crate::tuning::RUN_LENGTHS;

pub(crate) struct Coverage {
    taken: Vec<bool>,
    /// The nodes at which a run left the claim. For undefined behaviour, what went wrong.
    barriers: BTreeMap<NodeId, Option<String>>,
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
        let note = |step: Step| self.taken[step.id.index()] = true;
        let run = runner.watch(&mut inputs, max_steps, budget, None, note)?;
        match run.outcome {
            Outcome::Finished => self.has_finished = true,
            Outcome::Discarded(_) => _ = self.barriers.insert(run.node, None),
            Outcome::Undefined(id) => {
                self.barriers.entry(run.node).or_insert_with(|| Some(run.explain(runner.cfg, id)));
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
        inputs: &Script,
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

    /// The nodes where a run ended at an assumption or in undefined behaviour, in order.
    pub(crate) fn barriers(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        self.barriers.keys().copied()
    }

    pub(crate) fn has_undefined_behaviour(&self) -> bool {
        self.barriers.values().any(Option::is_some)
    }

    /// What was undefined at a node; empty if nothing was.
    pub(crate) fn explanation(&self, node: NodeId) -> String {
        self.barriers.get(&node).cloned().flatten().unwrap_or_default()
    }
}
