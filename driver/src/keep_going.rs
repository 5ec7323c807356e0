//! Decides the remaining checks after a first failure.

use std::collections::{BTreeSet, VecDeque};

use encoder::Goals;
use engine::Budget;
use frontend::cfg::{Action, Cfg, Edge, LoopKind};
use petgraph::visit::{Dfs, EdgeRef, Reversed, Walker};

use crate::finding::Finding;
use crate::places::{Place, Statuses, place};
use crate::search::Search;
use crate::tuning::FIRST_ROUND;
use crate::{Failure, Status};

/// Adds a failure for each other place that can fail, and returns the places that hold.
///
/// The checks are tried together. A group that resists is halved, so that one hard check does not
/// keep the others undecided.
pub(crate) fn decide_rest(
    search: &Search,
    goals: &Goals,
    failures: &mut Vec<Failure>,
    budget: &Budget,
) -> Statuses {
    let cfg = search.cfg;
    let enabled = cfg.checks.iter().filter(|(_, check)| goals.enabled.contains(check.kind));
    let all: BTreeSet<Place> = enabled.map(|(id, _)| place(cfg, id)).collect();
    let mut pending = VecDeque::from([(all, FIRST_ROUND)]);
    let mut statuses = Statuses::new();
    while let Some((mut group, allowance)) = pending.pop_front() {
        failures.iter().for_each(|failure| _ = group.remove(&place(cfg, failure.check)));
        if group.is_empty() {
            continue;
        }
        let is_cutoff = |id| cfg.checks[id].kind.is_cutoff();
        let asked = goals.only(|id| is_cutoff(id) || group.contains(&place(cfg, id)));
        let part = budget.limited(allowance);
        let decide = |goals: &Goals| Some(search.decide(goals, &part)?.0);
        let finding = match decide(&asked) {
            Some(Finding::Unmodelled { check, .. }) if !is_cutoff(check) => {
                group.remove(&place(cfg, check));
                pending.push_front((group, allowance));
                continue;
            }
            // Nothing can be proved past a cutoff, but other runs may still fail.
            Some(Finding::Cut(_) | Finding::Unmodelled { .. }) => {
                match decide(&asked.without_cutoffs(cfg)) {
                    Some(Finding::Proof(..)) => {
                        statuses.extend(
                            (&group - &past_cutoffs(cfg))
                                .into_iter()
                                .map(|own| (own, Status::Holds)),
                        );
                        continue;
                    }
                    Some(Finding::Failure(failure)) => Some(Finding::Failure(failure)),
                    _ => continue,
                }
            }
            finding => finding,
        };
        match finding {
            Some(Finding::Proof(..)) => statuses.extend(group.iter().map(|&p| (p, Status::Holds))),
            Some(Finding::Failure(failure)) => {
                failures.push(failure);
                pending.push_front((group, allowance));
            }
            _ if budget.is_stopped() => break,
            _ if group.len() > 1 => {
                let first: BTreeSet<_> = group.iter().copied().take(group.len() / 2).collect();
                pending.extend([(&group - &first, allowance), (first, allowance)]);
            }
            _ if part.is_stopped() => pending.push_back((group, allowance.saturating_mul(4))),
            _ => {}
        }
    }
    statuses
}

/// The places that a run might get to after a cutoff. The graph ends there, so only a check of the entry
/// function itself that lies before every cutoff, none of them in a loop, is sure not to be one.
fn past_cutoffs(cfg: &Cfg) -> BTreeSet<Place> {
    let check_on =
        |edge: &Edge| if let Action::Check(id, _) = edge.action { Some(id) } else { None };
    let edges =
        cfg.graph.edge_references().filter_map(|edge| Some((check_on(edge.weight())?, edge)));
    let mut early: BTreeSet<_> =
        cfg.checks.ids().filter(|&id| cfg.checks[id].site.call.is_none()).collect();
    let may_come_back = cfg.loops.values().any(|own| own.kind == LoopKind::Goto) || cfg.is_cut();
    for (_, cutoff) in edges.clone().filter(|own| cfg.checks[own.0].kind.is_cutoff()) {
        let backwards = Reversed(&cfg.graph);
        let before: BTreeSet<_> = Dfs::new(backwards, cutoff.source()).iter(backwards).collect();
        let earlier: BTreeSet<_> =
            edges.clone().filter(|own| before.contains(&own.1.target())).map(|own| own.0).collect();
        let is_once = !may_come_back && cutoff.weight().site.within.is_none();
        early.retain(|id| is_once && earlier.contains(id));
    }
    cfg.checks.ids().filter(|id| !early.contains(id)).map(|id| place(cfg, id)).collect()
}
