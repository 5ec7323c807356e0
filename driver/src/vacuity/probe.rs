//! Which edges no run takes: random runs clear most of suspicion, and a short search does the rest.

use std::sync::Arc;

use encoder::{Goals, Precision, Prepared};
use engine::{Budget, Stopped};
use frontend::Id;
use frontend::cfg::{Action, Cfg, Check, CheckId, CheckKind, Checks, Edge, EdgeId, Explanation};
use frontend::interpret::Outcome;
use petgraph::visit::EdgeRef;

use crate::bugs::{Coverage, Runner, Tester};
use crate::finding::Finding;
use crate::refine::{End, Refiner};
use crate::search::Search;
use crate::tuning::{FIRST_RUNS, LONG_COVERAGE_DIVISOR, REACHABILITY, REACHABILITY_DIVISOR};

pub(super) struct Probe<'a> {
    search: &'a Search<'a>,
    pub(super) coverage: Coverage,
    budget: Budget,
}

impl<'a> Probe<'a> {
    /// Makes runs until they have taken the `wanted` edges. The work is in proportion to what
    /// the verdict took.
    pub(super) fn new(search: &'a Search, wanted: &[EdgeId], budget: &Budget) -> Self {
        let spent = budget.spent();
        let mut tester = Tester::new(&search.runner);
        tester.cover(wanted, &budget.limited(FIRST_RUNS));
        if tester.needs_long_runs() {
            tester.cover(wanted, &budget.limited(spent / LONG_COVERAGE_DIVISOR));
        }
        let budget = budget.limited(REACHABILITY + spent / REACHABILITY_DIVISOR);
        Probe { search, coverage: tester.coverage, budget }
    }

    /// Whether it is proved that no run takes any of the edges.
    pub(super) fn is_never_taken(&mut self, edges: &[EdgeId]) -> bool {
        !edges.iter().any(|&edge| self.coverage.is_taken(edge))
            && (self.coverage.is_complete() || self.prove(edges) == Ok(true))
    }

    /// A run that is found instead adds to the coverage.
    fn prove(&mut self, edges: &[EdgeId]) -> Result<bool, Stopped> {
        self.budget.spend(0)?;
        let Search { cfg, runner, .. } = self.search;
        let cfg = with_traps(cfg, edges);
        let goals = Goals::new(&cfg, self.enabled()).only(|id| self.trapped(id, edges).is_some());
        let goals = goals.without_cutoffs(&cfg);
        let program = Arc::new(Prepared::new(cfg, &self.budget)?);
        let refiner = Refiner { listener: &|_, _| {}, ..self.search.refiner() };
        match refiner.refine(&program, &goals, Precision::default(), &self.budget)? {
            End::Settled(finding) => return Ok(matches!(finding, Finding::Proof(..))),
            End::Run(inputs) => self.coverage.repeat(runner, &inputs, &self.budget)?,
            End::Open => {}
        }
        Ok(false)
    }

    /// One of the edges that a run would take if it went on after undefined behaviour, and the
    /// check at which that run ends in fact.
    pub(super) fn through_undefined(&mut self, edges: &[EdgeId]) -> Option<(EdgeId, EdgeId)> {
        let Search { cfg, runner, .. } = self.search;
        let mut lenient = with_traps(cfg, edges);
        for edge in lenient.graph.edge_weights_mut() {
            if let Action::Check(id, _) = edge.action
                && self.trapped(id, edges).is_none()
                && !cfg.checks[id].kind.is_cutoff()
            {
                edge.action = Action::Skip;
            }
        }
        let trapped = |outcome: &Outcome| match *outcome {
            Outcome::Failed(check) => self.trapped(check, edges),
            _ => None,
        };
        let lenient = Runner::new(&lenient, self.enabled());
        let budget = self.budget.limited(FIRST_RUNS);
        let found = Tester::new(&lenient).find(|end| trapped(end).is_some(), &budget).ok()??;
        let edge = trapped(&found.run.outcome)?;
        self.coverage.repeat(runner, &found.vector, &self.budget).ok()?;
        let real = runner.repeat(&found.vector, found.run.steps, &self.budget).ok()?.run;
        let barrier = cfg.graph.edges(real.node).next()?.id();
        matches!(real.outcome, Outcome::Undefined(_)).then_some((edge, barrier))
    }

    /// The user's checks, and the traps.
    fn enabled(&self) -> Checks {
        let asked = self.search.settings.checks;
        let kinds = CheckKind::SELECTABLE.into_iter();
        kinds.filter(|&kind| kind == CheckKind::Assert || asked.contains(kind)).collect()
    }

    /// The edge that a check of [`with_traps`] follows.
    fn trapped(&self, check: CheckId, edges: &[EdgeId]) -> Option<EdgeId> {
        edges.get(check.index().checked_sub(self.search.cfg.checks.len())?).copied()
    }
}

/// The graph with a new assertion, which is false, after each of the edges.
fn with_traps(cfg: &Cfg, edges: &[EdgeId]) -> Cfg {
    let mut result = cfg.clone();
    result.graph.clear_edges();
    let mut targets: Vec<_> = cfg.graph.edge_references().map(|edge| edge.target()).collect();
    for &id in edges {
        let (site, trap) = (cfg.graph[id].site, result.graph.add_node(()));
        let explanation = Explanation::new("", []);
        let check = result.checks.push(Check { kind: CheckKind::Assert, site, explanation });
        let target = std::mem::replace(&mut targets[id.index()], trap);
        let action = Action::Check(check, false.into());
        result.graph.add_edge(trap, target, Edge { action, site });
    }
    for (edge, target) in cfg.graph.edge_references().zip(targets) {
        result.graph.add_edge(edge.source(), target, edge.weight().clone());
    }
    result
}
