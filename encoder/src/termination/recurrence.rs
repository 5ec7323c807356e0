//! Runs that never end: one that comes back to a state, or one that gets into a set of states which it
//! cannot leave.

use std::collections::BTreeSet;

use frontend::cfg::{
    Action, Cfg, Check, CheckId, CheckKind, CompareOp, Crossing, Edge, EdgeId, Explanation, Expr,
    Input, InputId, InputKind, LoopKind, Role, Site, VarId,
};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cycles::{Additions, Cycle, is_overflow, target};
use crate::procedure::crossing;

/// The runs in which no call of a procedure returns. They are real ones, and recursion is a loop in them.
pub fn descending(cfg: &Cfg) -> Cfg {
    let mut result = Cfg { is_summarised: false, ..cfg.clone() };
    for edge in result.graph.edge_weights_mut() {
        match crossing(cfg, &edge.action) {
            Some((_, Crossing::Entry, var)) => {
                edge.action = Action::Assign(var.into(), true.into())
            }
            Some(_) => edge.action = Action::Assume(false.into()),
            None => {}
        }
    }
    let procedures = result.loops.values_mut().filter(|own| own.kind == LoopKind::Procedure);
    procedures.for_each(|own| own.kind = LoopKind::TailCall);
    result
}

/// The variables whose values at the head decide what a run does in a cycle, but for overflow.
pub fn relevant(cfg: &Cfg, cycle: &Cycle) -> BTreeSet<VarId> {
    let (mut vars, mut count) = (BTreeSet::new(), None);
    while count.replace(vars.len()) != Some(vars.len()) {
        for action in cycle.inside.iter().map(|&edge| &cfg.graph[edge].action) {
            if action.target().is_none_or(|var| vars.contains(&var)) && !is_overflow(cfg, action) {
                action.for_each_source(&mut |var| _ = vars.insert(var));
            }
        }
    }
    vars.retain(|var| cycle.live.contains(var));
    vars
}

/// The graph with a check that each cycle does not come back to a state. As in Brent's way of finding
/// cycles, the state is noted after 0, 1, 2, 4 and so on turns.
pub fn with_repeats(cfg: &Cfg, cycles: &[&Cycle]) -> (Cfg, Vec<CheckId>) {
    let (mut result, mut added, mut checks) = (cfg.clone(), Additions::default(), Vec::new());
    for cycle in cycles {
        let written = cycle.written(cfg);
        let changing = relevant(cfg, cycle).into_iter().filter(|var| written.contains(var));
        let (scalars, maps): (Vec<_>, Vec<_>) =
            changing.partition(|&var| cfg.vars[var].rank() == 0);
        let [turns, noted, has_changed] =
            ["turns", "noted", "changed"].map(|name| cycle.ghost(&mut result, name));
        let copies: Vec<_> =
            scalars.iter().map(|&var| (cycle.ghost(&mut result, "earlier"), var)).collect();
        let assign = |var: VarId, value: Expr| Action::Assign(var.into(), value);
        let first = [
            assign(turns, Expr::Const(0)),
            assign(noted, Expr::Const(0)),
            assign(has_changed, (!cycle.is_regular(cfg)).into()),
        ];
        for action in
            first.into_iter().chain(copies.iter().map(|&(copy, var)| assign(copy, var.into())))
        {
            added.after(cfg, &cycle.entries, &action);
        }
        for &edge in &cycle.inside {
            let Edge { action, site } = &cfg.graph[edge];
            let changes = match action {
                _ if action.target().is_none_or(|var| !maps.contains(&var)) => continue,
                Action::Assign(cell, value) => {
                    Expr::Read(cell.clone()).compare(CompareOp::Ne, value.clone())
                }
                _ => true.into(),
            };
            let source = cfg.graph.raw_edges()[edge.index()].source();
            added.at(source, assign(has_changed, changes.or(has_changed.into())), *site);
        }
        let differs =
            |&(copy, var): &(VarId, VarId)| Expr::from(copy).compare(CompareOp::Ne, var.into());
        let is_new = copies.iter().map(differs).fold(Expr::from(has_changed), Expr::or);
        let why = match cycle.takes_input(cfg) {
            true => "after turn {} all is as it was after turn {}, and the inputs can repeat",
            false => "after turn {} all is as it was after turn {}",
        };
        let explanation = Explanation {
            mentions: mentions(cfg, cycle),
            ..Explanation::new(why, [turns.into(), noted.into()])
        };
        let check = cycle.check(&mut result, is_new, explanation);
        checks.extend(if let Action::Check(id, _) = check { Some(id) } else { None });
        let is_due =
            Expr::from(turns).compare(CompareOp::Ge, Expr::from(noted).times(Expr::Const(2)));
        let when_due =
            |var: VarId, value: Expr| assign(var, is_due.clone().select(value, var.into()));
        let mut last = vec![assign(turns, Expr::from(turns).plus(Expr::Const(1))), check];
        last.extend(copies.iter().map(|&(copy, var)| when_due(copy, var.into())));
        last.push(when_due(has_changed, false.into()));
        last.push(when_due(noted, turns.into()));
        last.iter().for_each(|action| added.after(cfg, &cycle.back, action));
    }
    added.apply(&mut result);
    (result, checks)
}

/// The user's scalars that decide what a cycle does.
fn mentions(cfg: &Cfg, cycle: &Cycle) -> Vec<(String, Expr)> {
    let relevant = relevant(cfg, cycle);
    let visible = cfg.visible(cycle.id.and_then(|id| cfg.loops[id].scope)).into_iter().rev();
    let shown = visible.filter(|(var, _)| {
        relevant.contains(var) && cfg.vars[*var].rank() == 0 && cfg.vars[*var].role == Role::Value
    });
    shown.map(|(var, name)| (name.to_string(), var.into())).collect()
}

/// Values with which a run has entered a cycle, and that it has drawn there, from which it may never
/// get out. Other variables may hold anything.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trap {
    pub state: Vec<(VarId, i128)>,
    pub inputs: FxHashMap<InputId, i128>,
}

impl Trap {
    /// A graph that starts in the trap, and fails a check if it leaves the cycle in any way. Signed
    /// integers do not overflow in it.
    pub fn escapes(&self, cfg: &Cfg, cycle: &Cycle) -> Cfg {
        let (mut result, site) = (cfg.clone(), cycle.site);
        result.graph.clear_edges();
        let escape = result.checks.push(Check {
            kind: CheckKind::Termination,
            site,
            explanation: Explanation::new("", []),
        });
        let (inside, end): (FxHashSet<EdgeId>, _) =
            (cycle.inside.iter().copied().collect(), result.graph.add_node(()));
        let nodes: FxHashSet<_> = inside.iter().map(|&edge| target(cfg, edge)).collect();
        let out = result.graph.add_node(());
        for edge in cfg.graph.edge_references().filter(|edge| nodes.contains(&edge.source())) {
            let action = match &edge.weight().action {
                action if is_overflow(cfg, action) => Action::Skip,
                Action::Assume(holds) | Action::Check(_, holds) => {
                    Action::Check(escape, holds.clone())
                }
                Action::Havoc(var, input)
                    if cfg.vars[*var].rank() == 0 && self.inputs.contains_key(input) =>
                {
                    Action::Assign((*var).into(), Expr::Const(self.inputs[input]))
                }
                other => other.clone(),
            };
            let to = if inside.contains(&edge.id()) { edge.target() } else { out };
            result.graph.add_edge(edge.source(), to, Edge { action, site: edge.weight().site });
        }
        result.graph.add_edge(out, end, Edge { action: Action::Check(escape, false.into()), site });
        result.entry = cycle.live.iter().fold(cycle.head, |next, &var| {
            let action = match self.state.iter().find(|own| own.0 == var) {
                Some(&(_, value)) => Action::Assign(var.into(), Expr::Const(value)),
                None => {
                    let input =
                        Input { kind: InputKind::Parameter, ty: cfg.vars[var].ty, span: site.span };
                    Action::Havoc(var, result.inputs.push(input))
                }
            };
            let node = result.graph.add_node(());
            result.graph.add_edge(node, next, Edge { action, site: Site { within: None, ..site } });
            node
        });
        let start = result.graph.add_node(());
        result.graph.add_edge(start, result.entry, Edge { action: Action::Skip, site });
        result.entry = start;
        for own in result.loops.values_mut() {
            own.head.take_if(|head| !nodes.contains(head));
            own.given.clear();
        }
        result
    }

    /// The graph with a check that no run enters the cycle in this state.
    pub fn forbidden(&self, cfg: &Cfg, cycle: &Cycle, why: String) -> (Cfg, CheckId) {
        let (mut result, mut added) = (cfg.clone(), Additions::default());
        let differs = |&(var, value): &(VarId, i128)| {
            Expr::from(var).compare(CompareOp::Ne, Expr::Const(value))
        };
        let is_other = self.state.iter().map(differs).fold(false.into(), Expr::or);
        let explanation =
            Explanation { mentions: mentions(cfg, cycle), ..Explanation::new(why, []) };
        let id = result.checks.push(Check {
            kind: CheckKind::Termination,
            site: cycle.site,
            explanation,
        });
        added.after(cfg, &cycle.entries, &Action::Check(id, is_other));
        added.apply(&mut result);
        (result, id)
    }
}
