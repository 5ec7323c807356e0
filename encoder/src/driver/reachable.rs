//! Finds the assertions that hold only because no run gets to them.

use std::collections::BTreeMap;
use std::sync::Arc;

use engine::Budget;
use frontend::cfg::{Action, Cfg, CheckId, CheckKind, ClauseKind};

use super::search::{Finding, Search};
use super::{Place, Statuses, place};
use crate::Status;
use crate::bugs::Tester;
use crate::translate::{Goals, Precision};
use crate::tuning::{FIRST_RUNS, REACHABILITY};

/// Of the places that are known to hold, those that a short search proves unreachable.
pub(super) fn unreachable_assertions(
    search: &Search,
    holds: impl Fn(&Place) -> bool,
    budget: &Budget,
) -> Statuses {
    let cfg = search.cfg;
    let mut suspects = assertions(cfg);
    suspects.retain(|place, _| holds(place));
    let mut tester = Tester::new(&search.runner);
    let copies: Vec<_> = suspects.values().flatten().copied().collect();
    if !search.settings.checks.contains(CheckKind::Assert)
        || tester.covers(&copies, &budget.limited(FIRST_RUNS))
    {
        return Statuses::new();
    }
    suspects.retain(|_, copies| !copies.iter().any(|&check| tester.passed[check]));
    let budget = budget.limited(REACHABILITY);
    suspects.retain(|_, copies| is_unreachable(search, copies, &budget));
    suspects.into_keys().map(|place| (place, Status::Unreachable)).collect()
}

/// The copies of each assertion, but for `assert(0)` and its like, which are meant to be dead.
fn assertions(cfg: &Cfg) -> BTreeMap<Place, Vec<CheckId>> {
    let mut assertions: BTreeMap<_, Vec<_>> = BTreeMap::new();
    let mut dead = Vec::new();
    for edge in cfg.graph.edge_weights() {
        if let Action::Check(id, condition) = &edge.action
            && cfg.checks[*id].kind == CheckKind::Assert
        {
            assertions.entry(place(cfg, *id)).or_default().push(*id);
            let clause = cfg.clause_at(edge.site.span);
            let is_plain = clause.is_none_or(|clause| clause.kind == ClauseKind::Assert);
            dead.extend((is_plain && condition.constant() == Some(0)).then(|| place(cfg, *id)));
        }
    }
    dead.iter().for_each(|place| _ = assertions.remove(place));
    assertions
}

/// Whether the program is still safe with these assertions made false.
fn is_unreachable(search: &Search, copies: &[CheckId], budget: &Budget) -> bool {
    if budget.is_stopped() {
        return false;
    }
    let mut cfg = Cfg::clone(search.cfg);
    for edge in cfg.graph.edge_weights_mut() {
        match &mut edge.action {
            Action::Check(id, condition) if copies.contains(id) => *condition = false.into(),
            _ => {}
        }
    }
    let cfg = Arc::new(cfg);
    let goals = Goals::new(&cfg, search.settings.checks).only(|id| copies.contains(&id));
    let probe = Search::new(&cfg, search.settings, &|_, _| {}, budget);
    let finding = probe.and_then(|p| p.prove(&p.program, &goals, Precision::default(), budget));
    matches!(finding, Ok(Some(Finding::Proof(..))))
}
