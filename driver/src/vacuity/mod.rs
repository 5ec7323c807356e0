//! Finds the checks that hold only because no run gets to them, and what stops the runs.
//!
//! A barrier is an assumption, or an operation whose undefined behaviour is not checked. Runs end
//! there, outside the claim. Only a barrier that was seen to stop a run is ever blamed, so code
//! that is dead for any other reason draws no caveat.

mod probe;

use std::collections::{BTreeMap, BTreeSet};

use engine::Budget;
use frontend::cfg::{Action, Cfg, CheckId, CheckKind, ClauseKind, EdgeId, Site};
use frontend::{Diagnostic, Span};
use petgraph::Direction::Outgoing;
use petgraph::visit::{Dfs, EdgeFiltered, EdgeRef, Walker};

use crate::bugs::assuming_call;
use crate::places::{Place, Statuses, place};
use crate::search::Search;
use crate::{Caveat, Status};
use probe::Probe;

/// The most checks that a warning about a barrier points at.
const MAX_LABELS: usize = 2;

#[derive(Default)]
pub(super) struct Vacuity {
    /// The places that no run gets to.
    pub(super) statuses: Statuses,
    pub(super) caveats: Vec<Caveat>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// Examines the places that are known to hold.
pub(super) fn examine(search: &Search, holds: impl Fn(&Place) -> bool, budget: &Budget) -> Vacuity {
    let cfg = search.cfg;
    let is_held =
        |id| search.settings.checks.contains(cfg.checks[id].kind) && holds(&place(cfg, id));
    let mut checks: BTreeMap<_, _> =
        cfg.checks.ids().filter(|&id| is_held(id)).map(|id| (id, Vec::new())).collect();
    let (mut live, mut assumptions) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for edge in cfg.graph.edge_references() {
        match edge.weight().action {
            Action::Check(id, _) if is_held(id) => {
                checks.entry(id).or_default().push(edge.id());
                live.entry(place(cfg, id)).or_default().push(edge.id());
            }
            Action::Assume(_) => assumptions.push(edge.id()),
            _ => {}
        }
    }
    live.retain(|_, edges| !edges.iter().any(|&edge| is_meant_to_be_dead(cfg, edge)));
    let wanted: Vec<_> = live.values().flatten().copied().chain(assumptions).collect();
    let probe = Probe::new(search, &wanted, budget);
    let (lost, result) = Default::default();
    let mut examination = Examination { search, probe, checks, live, lost, result };
    examination.dead_ends();
    examination.behind_undefined_behaviour();
    examination.unexplained();
    examination.finish()
}

/// As `assert(0)` and `reach_error()` are.
fn is_meant_to_be_dead(cfg: &Cfg, edge: EdgeId) -> bool {
    let clause = cfg.clause_at(cfg.graph[edge].site.span);
    is_false(cfg, edge) && clause.is_none_or(|clause| clause.kind == ClauseKind::Assert)
}

fn is_false(cfg: &Cfg, edge: EdgeId) -> bool {
    let (Action::Check(_, holds) | Action::Assume(holds)) = &cfg.graph[edge].action else {
        return false;
    };
    holds.constant() == Some(0)
}

/// Sorts as the inlined program reads.
fn position(cfg: &Cfg, site: Site) -> Vec<Span> {
    let mut spans: Vec<_> = cfg.stack(site.call).map(|call| call.span.after()).collect();
    spans.reverse();
    spans.push(site.span.after());
    spans
}

struct Examination<'a> {
    search: &'a Search<'a>,
    probe: Probe<'a>,
    /// The checks that hold, with their edges. An assertion in plainly dead code has none.
    checks: BTreeMap<CheckId, Vec<EdgeId>>,
    /// The edges of each place that runs are meant to reach.
    live: BTreeMap<Place, Vec<EdgeId>>,
    /// The checks that no run gets to.
    lost: BTreeSet<CheckId>,
    result: Vacuity,
}

impl Examination<'_> {
    /// Blames the barriers that no run gets past, the furthest first.
    fn dead_ends(&mut self) {
        let cfg = self.search.cfg;
        let mut examined = BTreeSet::new();
        while let Some(barrier) =
            { self.probe.coverage.barriers().rfind(|e| !examined.contains(e)) }
        {
            examined.insert(barrier);
            // Each turn of a loop may get past it, or none be needed, and yet no run leave the loop.
            for ways_on in [self.loop_exits(barrier), vec![barrier]] {
                if ways_on.is_empty()
                    || ways_on.iter().any(|&way| self.probe.coverage.is_taken(way))
                {
                    continue;
                }
                let mut cut_off = self.cut_off(barrier, &ways_on);
                cut_off.retain(|check| !self.lost.contains(check));
                if (!cut_off.is_empty() || ways_on == [barrier] && self.is_a_slip(barrier))
                    && (is_false(cfg, barrier) || self.probe.is_never_taken(&ways_on))
                {
                    self.blame(barrier, cut_off);
                    break;
                }
            }
        }
    }

    /// Whether a barrier that no run passes deserves blame even if no check is known to lie behind.
    /// `assume(0)` in a branch is meant to stop runs, and so may one case of a specification be.
    fn is_a_slip(&self, barrier: EdgeId) -> bool {
        let cfg = self.search.cfg;
        if is_false(cfg, barrier) {
            return cfg.graph.externals(Outgoing).count() == 1;
        }
        !matches!(cfg.graph[barrier].action, Action::Check(..))
            && cfg.clause_at(cfg.graph[barrier].site.span).is_none()
    }

    /// The edges out of the outermost loop that an edge lies in.
    fn loop_exits(&self, edge: EdgeId) -> Vec<EdgeId> {
        let shape = &self.search.program.shape;
        let ends = self.search.cfg.graph.edge_endpoints(edge);
        let stages = ends.map(|(source, target)| (shape.stage(source), shape.stage(target)));
        let is_inside = |node| stages == Some((shape.stage(node), shape.stage(node)));
        let edges = self.search.cfg.graph.edge_references();
        edges.filter(|e| is_inside(e.source()) && !is_inside(e.target())).map(|e| e.id()).collect()
    }

    /// The checks that only these edges lead to, but for those of the barrier's own clause.
    fn cut_off(&self, barrier: EdgeId, ways_on: &[EdgeId]) -> Vec<CheckId> {
        let cfg = self.search.cfg;
        let site = cfg.graph[barrier].site;
        let mut cut_off: Vec<_> = self.checks.keys().copied().collect();
        let clause = cfg.clause_at(site.span);
        cut_off.retain(|&id| clause.is_none_or(|own| !own.span.contains(cfg.checks[id].site.span)));
        if is_false(cfg, barrier) {
            // What follows has left the graph, and is known only by its place in the text.
            let position = |site| position(cfg, site);
            cut_off.retain(|&id| position(cfg.checks[id].site) > position(site));
            cut_off.sort_by_cached_key(|&id| position(cfg.checks[id].site));
            return cut_off.into_iter().take_while(|id| self.checks[id].is_empty()).collect();
        }
        let open = EdgeFiltered::from_fn(&cfg.graph, |edge| !ways_on.contains(&edge.id()));
        let nodes = Dfs::new(&open, cfg.entry).iter(&open);
        let reached: BTreeSet<_> = nodes.flat_map(|n| cfg.graph.edges(n)).map(|e| e.id()).collect();
        let is_cut_off = |edges: &[EdgeId]| edges.iter().all(|edge| !reached.contains(edge));
        cut_off.retain(|id| !self.checks[id].is_empty() && is_cut_off(&self.checks[id]));
        cut_off
    }

    /// Blames the operations that some runs get past, but none of those that lead to a check.
    fn behind_undefined_behaviour(&mut self) {
        let mut suspects = self.suspects();
        while self.probe.coverage.has_undefined_behaviour() && !suspects.is_empty() {
            let edges: Vec<_> = suspects.values().flatten().copied().collect();
            let Some((edge, barrier)) = self.probe.through_undefined(&edges) else { break };
            let Action::Check(check, _) = self.search.cfg.graph[edge].action else { break };
            let place = place(self.search.cfg, check);
            let Some(edges) = suspects.remove(&place) else { break };
            if self.probe.is_never_taken(&edges) {
                self.blame(barrier, self.copies(place));
            }
        }
    }

    /// Warns of the other assertions that no run gets to, and of a program where that is so of
    /// every check.
    fn unexplained(&mut self) {
        let suspects = self.suspects();
        let edges: Vec<_> = suspects.values().flatten().copied().collect();
        let count = suspects.keys().map(|&place| self.copies(place).len()).sum::<usize>();
        let is_all = count > 0
            && count + self.lost.len() == self.checks.len()
            && self.probe.is_never_taken(&edges);
        if is_all && self.result.caveats.is_empty() {
            self.result.caveats.push(Caveat::NothingReached);
        }
        for (place @ (span, kind), edges) in suspects {
            if is_all || kind == CheckKind::Assert && self.probe.is_never_taken(&edges) {
                self.lost.extend(self.copies(place));
                let what = if kind == CheckKind::Assert { "assertion" } else { "check" };
                self.result
                    .warnings
                    .push(Diagnostic::at(span, format!("no run reaches this {what}")).note(
                    "it holds only for that reason; look for conditions that contradict each other",
                ));
            }
        }
    }

    /// The places that no run was seen to reach, and that nothing is blamed for yet.
    fn suspects(&self) -> BTreeMap<Place, Vec<EdgeId>> {
        let mut suspects = self.live.clone();
        suspects.retain(|_, edges| !edges.iter().any(|&edge| self.probe.coverage.is_taken(edge)));
        self.lost.iter().for_each(|&check| _ = suspects.remove(&place(self.search.cfg, check)));
        suspects
    }

    fn copies(&self, own: Place) -> Vec<CheckId> {
        self.checks.keys().copied().filter(|&id| place(self.search.cfg, id) == own).collect()
    }

    /// Reports a barrier that keeps runs from the `lost` checks.
    fn blame(&mut self, barrier: EdgeId, lost: Vec<CheckId>) {
        let cfg = self.search.cfg;
        let edge = &cfg.graph[barrier];
        let clause = cfg.clause_at(edge.site.span);
        let is_required = clause.is_some_and(|clause| clause.kind == ClauseKind::Requires);
        let span = clause.map_or(edge.site.span, |clause| clause.span);
        let call =
            assuming_call(cfg, barrier).filter(|_| !matches!(edge.action, Action::Check(..)));
        let span = call.map_or(span, |call| call.span);
        let contradiction = "it contradicts itself, or what comes before it";
        let (caveat, message, note) = match edge.action {
            Action::Check(check, _) => (
                Caveat::Undefined(cfg.checks[check].kind, span),
                "some code is reached only through undefined behaviour",
                "a run counts only up to such an operation; add --check all to see one",
            ),
            _ if is_required => {
                (Caveat::Precondition(span), "no call satisfies this precondition", contradiction)
            }
            _ => (Caveat::Assumption(span), "no run gets past this assumption", contradiction),
        };
        if !self.result.caveats.contains(&caveat) {
            let reason = self.probe.coverage.explanation(barrier);
            let warning = Diagnostic::new(message).label(span, reason).note(note);
            let spans: BTreeSet<_> = lost.iter().map(|&id| cfg.checks[id].site.span).collect();
            let label = |warning: Diagnostic, span| warning.label(span, "so no run reaches this");
            self.result.warnings.push(spans.into_iter().take(MAX_LABELS).fold(warning, label));
            self.result.caveats.push(caveat);
        }
        self.lost.extend(lost);
    }

    /// A place is unreachable if all its copies are.
    fn finish(mut self) -> Vacuity {
        let place = |id: &CheckId| place(self.search.cfg, *id);
        self.result.statuses.extend(self.lost.iter().map(|id| (place(id), Status::Unreachable)));
        for id in self.checks.keys().filter(|id| !self.lost.contains(id)) {
            self.result.statuses.remove(&place(id));
        }
        self.result
    }
}
