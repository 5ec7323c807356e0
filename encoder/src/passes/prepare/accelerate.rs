//! Closed forms for loops that only count, so that a run can take a billion turns at once.
//!
//! Where one path through a loop adds a constant to each counter, and its conditions are linear,
//! the number of times that a run will take it in a row can be computed at the head. A shortcut
//! there does all those turns but the last.

use engine::{Node, Substitution, Term};
use frontend::cfg::{
    Action, ArithOp, Cfg, CompareOp, Edge, Expr, IntType, Name, NodeId, Role, Site, Var, VarId,
};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use crate::shape::Shape;
use crate::translate::{Detail, Opaque, Symbols, Translator};
use crate::tuning::{MAX_SHORTCUTS, SHORTCUT_SEARCH, SHORTEST_SHORTCUT};

/// The same program with shortcuts, if any loop has one.
pub fn accelerate(cfg: &Cfg, shape: &Shape) -> Option<Cfg> {
    let finder = Finder { cfg, shape, symbols: Symbols::of(cfg) };
    let found = shape.heads().map(|head| (head, finder.shortcuts(head)));
    let found: Vec<_> = found.filter(|(_, shortcuts)| !shortcuts.is_empty()).collect();
    let span = found.first()?.1[0].site.span;
    let mut result = cfg.clone();
    let name = Name { root: "turns".into(), path: Vec::new() };
    let (ty, role) = (IntType::Math, Role::Temporary);
    let turns = result.vars.push(Var { ty, lengths: Vec::new(), name, role, span, call: None });
    result.graph.clear_edges();
    let mut bodies = FxHashMap::default();
    for (head, shortcuts) in found {
        let insert = |node, shortcut: Shortcut| shortcut.insert(&mut result, node, turns);
        bodies.insert(head, shortcuts.into_iter().fold(head, insert));
    }
    for edge in cfg.graph.edge_references() {
        let source = bodies.get(&edge.source()).copied().unwrap_or(edge.source());
        result.graph.add_edge(source, edge.target(), edge.weight().clone());
    }
    Some(result)
}

/// Part of one turn of a loop, in terms of the values at the head.
#[derive(Clone, Default)]
struct Turn {
    conditions: Vec<Term>,
    writes: Vec<(VarId, Term, Site)>,
}

struct Shortcut {
    site: Site,
    /// Whether the next turn takes the path.
    applies: Expr,
    /// Each is a number of turns after which one of the path's conditions still holds.
    limits: Vec<Expr>,
    counters: Vec<(VarId, i128, Site)>,
}

struct Finder<'a> {
    cfg: &'a Cfg,
    shape: &'a Shape,
    symbols: Symbols,
}

impl Finder<'_> {
    fn shortcuts(&self, head: NodeId) -> Vec<Shortcut> {
        let mut shortcuts = Vec::new();
        let edges = |node, turn: Turn| self.cfg.graph.edges(node).map(move |e| (e, turn.clone()));
        let mut pending: Vec<_> = edges(head, Turn::default()).collect();
        for _ in 0..SHORTCUT_SEARCH {
            let Some((edge, turn)) = pending.pop() else { break };
            let target = edge.target();
            let stays = self.shape.stage(target) == self.shape.stage(head);
            match stays.then(|| self.extend(turn, edge.weight())).flatten() {
                Some(turn) if target == head => shortcuts.extend(self.shortcut(&turn)),
                Some(turn) if !self.shape.is_head(target) => pending.extend(edges(target, turn)),
                _ => {}
            }
        }
        shortcuts.truncate(MAX_SHORTCUTS);
        shortcuts
    }

    /// Nothing if the edge takes an input or writes to a map.
    fn extend(&self, mut turn: Turn, edge: &Edge) -> Option<Turn> {
        let written = |var| turn.writes.iter().find(|write| write.0 == var).map(|write| write.1);
        let value = |var| written(var).unwrap_or_else(|| self.symbols.term(var));
        let detail = Detail { ranges: false, bits: true, wraps: false };
        let mut opaque = Opaque::default();
        let mut translator = Translator::new(self.cfg, &value, detail, &mut opaque);
        let (condition, write) = match &edge.action {
            Action::Skip => (Term::bool(true), None),
            Action::Branch(e) | Action::Assume(e) | Action::Check(_, e) => {
                (translator.truth(e), None)
            }
            Action::Assign(cell, value) if cell.indices.is_empty() => {
                (Term::bool(true), Some((cell.var, translator.int(value), edge.site)))
            }
            _ => return None,
        };
        let condition = condition & !Term::or(translator.overflows);
        turn.conditions.extend(condition.conjuncts());
        turn.writes.retain(|old| write.is_none_or(|new| new.0 != old.0));
        turn.writes.extend(write);
        Some(turn)
    }

    fn shortcut(&self, turn: &Turn) -> Option<Shortcut> {
        let (mut counters, mut others) = (Vec::new(), Vec::new());
        for &(var, value, site) in &turn.writes {
            match (value - self.symbols.term(var)).as_int() {
                Some(0) => {}
                Some(step) => counters.push((var, step, site)),
                None => others.push(self.symbols.term(var)),
            }
        }
        // The last turn sets the other variables, provided that no turn reads their old values.
        let mut used = turn.conditions.iter().chain(turn.writes.iter().map(|write| &write.1));
        if used.any(|term| others.iter().any(|&other| term.contains(other))) {
            return None;
        }
        let next = |&(var, step, _): &(VarId, i128, Site)| {
            (self.symbols.term(var), self.symbols.term(var) + step)
        };
        let mut advance = Substitution::from_iter(counters.iter().map(next));
        let (mut applies, mut limits) = (Expr::from(true), Vec::new());
        for &condition in &turn.conditions {
            applies = applies.and(self.expr(condition)?);
            if advance.apply(condition) != condition {
                limits.extend(self.limit(condition, &mut advance)?);
            }
        }
        let site = counters.first()?.2;
        (!limits.is_empty()).then_some(Shortcut { site, applies, limits, counters })
    }

    /// For how many more turns a condition that holds now is sure to; no number if for ever.
    fn limit(&self, condition: Term, advance: &mut Substitution) -> Option<Option<Expr>> {
        let mut slope = |sum: Term| (advance.apply(sum) - sum).as_int();
        let per =
            |room: Expr, step: i128| room.arith(ArithOp::Div, IntType::Math, Expr::Const(step));
        match (condition.node(), (!condition).node()) {
            (&Node::AtMostZero(sum), _) => match slope(sum)? {
                ..=0 => Some(None),
                step => Some(Some(per(self.expr(-sum)?, step))),
            },
            (_, &Node::IsZero(sum)) => {
                let step = slope(sum).filter(|&step| step != 0)?;
                let distance = sum * -step.signum();
                let approaches = self.expr(distance.greater(Term::int(0)))?;
                let room = per(self.expr(distance - 1)?, step.abs());
                Some(Some(approaches.select(room, Expr::Const(u64::MAX.into()))))
            }
            _ => None,
        }
    }

    /// The term as an expression, if it is linear in scalars but for remainders.
    fn expr(&self, term: Term) -> Option<Expr> {
        let zero = Expr::Const(0);
        Some(match *term.node() {
            Node::Int(value) => Expr::Const(value.to_i128()?),
            Node::Var(..) => self.symbols.var(term)?.into(),
            Node::Sum(ref sum) => {
                sum.parts.iter().try_fold(Expr::Const(sum.constant.to_i128()?), |all, p| {
                    Some(all.plus(self.expr(p.0)?.times(Expr::Const(p.1.to_i128()?))))
                })?
            }
            Node::Mod(dividend, divisor) => {
                let divisor = Expr::Const(divisor.as_int().filter(|&divisor| divisor > 0)?);
                let rest = |e: Expr| e.arith(ArithOp::Rem, IntType::Math, divisor.clone());
                rest(rest(self.expr(dividend)?).plus(divisor.clone()))
            }
            Node::AtMostZero(sum) => self.expr(sum)?.compare(CompareOp::Le, zero),
            Node::IsZero(sum) => self.expr(sum)?.equals(zero),
            Node::Not(inner) => self.expr(inner)?.negated(),
            _ => return None,
        })
    }
}

impl Shortcut {
    /// Adds the shortcut as a conditional after `start`. Returns the node where it ends.
    fn insert(self, cfg: &mut Cfg, start: NodeId, turns: VarId) -> NodeId {
        let Shortcut { site, applies, limits, counters } = self;
        let is_long =
            |limit: &Expr| limit.clone().compare(CompareOp::Ge, Expr::Const(SHORTEST_SHORTCUT));
        let test = limits.iter().map(is_long).fold(applies, Expr::and);
        let mut edges = vec![Edge { action: Action::Branch(test.clone()), site }];
        for (place, limit) in limits.into_iter().enumerate() {
            let is_tighter = limit.clone().compare(CompareOp::Lt, turns.into());
            let least = if place == 0 { limit } else { is_tighter.select(limit, turns.into()) };
            edges.push(Edge { action: Action::Assign(turns.into(), least), site });
        }
        for (var, step, site) in counters {
            let value = Expr::from(var).plus(Expr::Const(step).times(turns.into()));
            edges.push(Edge { action: Action::Assign(var.into(), value), site });
        }
        let end = edges.into_iter().fold(start, |source, edge| {
            let target = cfg.graph.add_node(());
            cfg.graph.add_edge(source, target, edge);
            target
        });
        cfg.graph.add_edge(start, end, Edge { action: Action::Branch(test.negated()), site });
        end
    }
}
