//! The check that a measure falls in each turn of a cycle.

use frontend::cfg::{Action, Cfg, CheckId, CompareOp, EdgeId, Explanation, Expr, NodeId};
use petgraph::algo::has_path_connecting;
use petgraph::visit::{EdgeFiltered, EdgeRef};

use super::cycles::{Additions, Cycle};

#[derive(Clone, Debug, PartialEq)]
pub enum Measure {
    /// In each turn one of these falls from a value that is not negative, and none before it rises to one.
    Falls(Vec<Expr>),
    /// There are at most so many turns at a time.
    Turns(i128),
}

/// The graph with a check for each measure, and those checks.
pub fn with_measures(cfg: &Cfg, measures: &[(&Cycle, Measure)]) -> (Cfg, Vec<CheckId>) {
    let (mut result, mut added, mut checks) = (cfg.clone(), Additions::default(), Vec::new());
    for (cycle, measure) in measures {
        let holds = match measure {
            Measure::Falls(parts) => falls(cfg, &mut result, cycle, parts, &mut added),
            Measure::Turns(most) => {
                let turns = cycle.ghost(&mut result, "turns");
                added.after(cfg, &cycle.entries, &Action::Assign(turns.into(), Expr::Const(0)));
                added.after(
                    cfg,
                    &cycle.back,
                    &Action::Assign(turns.into(), Expr::from(turns).plus(Expr::Const(1))),
                );
                Expr::from(turns).compare(CompareOp::Le, Expr::Const(*most))
            }
        };
        let check =
            cycle.check(&mut result, holds, Explanation::new("the measure does not fall", []));
        added.after(cfg, &cycle.back, &check);
        checks.extend(if let Action::Check(id, _) = check { Some(id) } else { None });
    }
    added.apply(&mut result);
    (result, checks)
}

fn falls(
    cfg: &Cfg,
    result: &mut Cfg,
    cycle: &Cycle,
    parts: &[Expr],
    added: &mut Additions,
) -> Expr {
    let start = after_clauses(cfg, cycle);
    let mut holds = Expr::from(false);
    for part in parts.iter().rev() {
        let before = cycle.ghost(result, "variant");
        let remember = Action::Assign(before.into(), part.clone());
        added.at(start, remember.clone(), cycle.site);
        // Taking it again just before its only change keeps it out of the invariants of inner loops.
        if let Some(edge) = only_change(cfg, cycle, part) {
            added.at(cfg.graph.raw_edges()[edge.index()].source(), remember, cfg.graph[edge].site);
        }
        let is_natural = |value: Expr| value.compare(CompareOp::Ge, Expr::Const(0));
        let falls =
            is_natural(before.into()).and(part.clone().compare(CompareOp::Lt, before.into()));
        let stays = part
            .clone()
            .compare(CompareOp::Le, before.into())
            .or(is_natural(part.clone()).negated());
        holds = falls.or(stays.and(holds));
    }
    if cycle.is_regular(cfg) {
        return holds;
    }
    // A run that has jumped into the middle has no turn to compare with yet.
    let has_begun = cycle.ghost(result, "begun");
    added.after(cfg, &cycle.entries, &Action::Assign(has_begun.into(), false.into()));
    added.at(start, Action::Assign(has_begun.into(), true.into()), cycle.site);
    Expr::from(has_begun).implies(holds)
}

/// The node after the checks of the loop's own clauses, which have to follow its head at once.
fn after_clauses(cfg: &Cfg, cycle: &Cycle) -> NodeId {
    let (given, mut node) = (cycle.id.map_or(&[][..], |id| &cfg.loops[id].given), cycle.head);
    while let Some(edge) = cfg.graph.edges(node).next().filter(|edge| edge.target() != cycle.head)
        && given.iter().any(|clause| clause.contains(edge.weight().site.span))
        && matches!(edge.weight().action, Action::Check(..) | Action::Assume(_))
    {
        node = edge.target();
    }
    node
}

/// The one edge that changes a value, if a turn passes it at most once.
fn only_change(cfg: &Cfg, cycle: &Cycle, value: &Expr) -> Option<EdgeId> {
    let mut vars = Vec::new();
    value.for_each_var(&mut |var| vars.push(var));
    let changes =
        |edge: &&EdgeId| cfg.graph[**edge].action.target().is_some_and(|own| vars.contains(&own));
    let [&only] = cycle.inside.iter().filter(changes).collect::<Vec<_>>()[..] else { return None };
    let (from, to) = cfg.graph.edge_endpoints(only)?;
    let onwards = EdgeFiltered::from_fn(&cfg.graph, |edge| edge.target() != cycle.head);
    (to == cycle.head || !has_path_connecting(&onwards, to, from, None)).then_some(only)
}
