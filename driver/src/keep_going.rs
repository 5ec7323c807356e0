//! Decides the remaining checks after a first failure.

use std::collections::{BTreeSet, VecDeque};

use encoder::Goals;
use engine::Budget;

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
            // Nothing can be proved past a cutoff, but other runs may still fail.
            Some(Finding::Cut(_) | Finding::Unmodelled(_)) => {
                match decide(&asked.without_cutoffs(cfg)) {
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
