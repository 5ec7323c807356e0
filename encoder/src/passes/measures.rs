//! That loops end. One that must, and has no `loop variant`, gets a measure that is guessed from
//! its conditions and then checked like a variant.

use frontend::Span;
use frontend::cfg::{
    Action, CallId, Cfg, Check, CheckKind, ClauseKind, CompareOp, Edge, EdgeId, Explanation, Expr,
    IntType, LoopId, LoopKind, Name, NodeId, Role, Site, Var, VarId,
};
use petgraph::Direction::Incoming;
use petgraph::algo::is_cyclic_directed;
use petgraph::visit::{EdgeFiltered, EdgeRef};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::given::enclosing;

/// A call that has to end, or the entry function.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    pub call: Option<CallId>,
    /// The `terminates` clause that says so.
    pub clause: Span,
    /// Whether it says so of this function and under no condition.
    pub is_certain: bool,
}

/// `refuted` says how many guesses have failed for the loop at each span.
pub(super) fn add_measures(cfg: &mut Cfg, demands: &[Demand], refuted: &FxHashMap<Span, usize>) {
    let Some(first) = demands.first() else { return };
    let is_head = |node| cfg.loops.values().any(|own| own.head == Some(node));
    if is_cyclic_directed(&EdgeFiltered::from_fn(&cfg.graph, |edge| !is_head(edge.target()))) {
        cfg.endless.get_or_insert(first.clause);
    }
    for id in cfg.loops.ids() {
        let (site, kind) = (cfg.loops[id].site, cfg.loops[id].kind);
        let calls: Vec<_> =
            std::iter::successors(Some(site.call), |call| Some(cfg.calls[(*call)?].caller))
                .collect();
        let demand =
            demands.iter().filter(|own| calls.contains(&own.call)).max_by_key(|own| own.is_certain);
        let Some(demand) = demand.filter(|_| kind != LoopKind::Hidden && !has_variant(cfg, id))
        else {
            continue;
        };
        let Some(turn) = Turn::of(cfg, id) else { continue };
        match turn.guesses(cfg).into_iter().nth(refuted.get(&site.span).copied().unwrap_or(0)) {
            Some(measure) => turn.check_measure(cfg, measure),
            None => {
                cfg.endless.get_or_insert(site.span);
                if demand.is_certain {
                    turn.check_change(cfg, demand.clause);
                }
            }
        }
    }
}

fn has_variant(cfg: &Cfg, id: LoopId) -> bool {
    let is_variant = |span| cfg.clause_at(span).is_some_and(|own| own.kind == ClauseKind::Variant);
    cfg.checks.values().any(|check| check.site.within == Some(id) && is_variant(check.site.span))
}

/// The edges of one loop.
struct Turn {
    id: LoopId,
    head: NodeId,
    inside: Vec<EdgeId>,
    written: FxHashSet<VarId>,
}

impl Turn {
    /// Nothing if no run goes round the loop.
    fn of(cfg: &Cfg, id: LoopId) -> Option<Turn> {
        let is_inside =
            |edge: &EdgeId| enclosing(cfg, cfg.graph[*edge].site.within).any(|own| own == id);
        let (head, inside) =
            (cfg.loops[id].head?, cfg.graph.edge_indices().filter(is_inside).collect::<Vec<_>>());
        cfg.graph.edges_directed(head, Incoming).find(|edge| inside.contains(&edge.id()))?;
        let written = inside.iter().filter_map(|&edge| cfg.graph[edge].action.target()).collect();
        Some(Turn { id, head, inside, written })
    }

    /// The distances that its conditions compare, first the loop's own test, and last their opposites.
    fn guesses(&self, cfg: &Cfg) -> Vec<Expr> {
        let mut edges = self.inside.clone();
        edges.retain(|&edge| cfg.graph[edge].site.within == Some(self.id));
        // The arm on which a condition of the source holds has the greater id.
        edges.sort_by_key(|&edge| (cfg.graph[edge].site.span, std::cmp::Reverse(edge)));
        let (mut tests, mut limits) = (Vec::new(), Vec::new());
        for edge in edges {
            match &cfg.graph[edge].action {
                Action::Branch(condition) => {
                    let start = tests.len();
                    distances(condition, &mut tests);
                    let sum = tests[start..].iter().cloned().reduce(Expr::plus);
                    tests.extend(sum.filter(|_| start == 0));
                }
                Action::Check(check, holds) if cfg.checks[*check].kind == CheckKind::Bounds => {
                    distances(holds, &mut limits);
                }
                _ => {}
            }
        }
        let visible: FxHashSet<_> =
            cfg.visible(cfg.loops[self.id].scope).into_iter().map(|own| own.0).collect();
        let mut guesses = Vec::new();
        for guess in tests.into_iter().chain(limits) {
            let (mut moves, mut is_known) = (false, true);
            guess.for_each_var(&mut |var| {
                moves |= self.written.contains(&var);
                is_known &= visible.contains(&var) || !self.written.contains(&var);
            });
            guesses.extend((moves && is_known && !guesses.contains(&guess)).then_some(guess));
        }
        guesses
    }

    fn check_measure(&self, cfg: &mut Cfg, measure: Expr) {
        let before = self.remember(cfg, measure.clone());
        // Taking it again just before its only change keeps it out of the invariants of inner loops.
        let mut vars = Vec::new();
        measure.for_each_var(&mut |var| vars.push(var));
        let changes = |edge: &&EdgeId| {
            cfg.graph[**edge].action.target().is_some_and(|own| vars.contains(&own))
        };
        if let (&[&only], Expr::Read(copy)) =
            (&self.inside.iter().filter(changes).collect::<Vec<_>>()[..], &before)
            && cfg.graph[only].site.within == Some(self.id)
            && let Some((node, _)) = cfg.graph.edge_endpoints(only)
        {
            let site = cfg.graph[only].site;
            insert_after(
                cfg,
                node,
                Edge { action: Action::Assign(copy.clone(), measure.clone()), site },
            );
        }
        let is_natural = before.clone().compare(CompareOp::Ge, Expr::Const(0));
        let falls = is_natural.and(measure.clone().compare(CompareOp::Lt, before));
        self.check_at_end(cfg, falls, cfg.loops[self.id].site.span, "the measure does not fall");
        cfg.measures.push((self.id, measure));
    }

    /// A turn that takes no input and changes nothing is repeated for ever.
    fn check_change(&self, cfg: &mut Cfg, clause: Span) {
        let takes_input =
            self.inside.iter().any(|&own| matches!(cfg.graph[own].action, Action::Havoc(..)));
        if takes_input || self.written.iter().any(|&var| cfg.vars[var].rank() > 0) {
            return;
        }
        let mut written = Vec::from_iter(self.written.iter().copied());
        written.sort_unstable();
        let differs =
            |var: VarId| self.remember(cfg, var.into()).compare(CompareOp::Ne, var.into());
        let changes = written.into_iter().map(differs).fold(false.into(), Expr::or);
        self.check_at_end(
            cfg,
            changes,
            clause,
            "a turn of the loop changes nothing, so it never ends",
        );
    }

    /// A value as it is at the start of each turn. It is taken after the loop's own clauses.
    fn remember(&self, cfg: &mut Cfg, value: Expr) -> Expr {
        let own = &cfg.loops[self.id];
        let (site, name) = (
            Site { within: Some(self.id), ..own.site },
            Name { root: "tmp".into(), path: Vec::new() },
        );
        let mut node = self.head;
        while let Some(edge) =
            cfg.graph.edges(node).next().filter(|edge| edge.target() != self.head)
            && own.given.iter().any(|clause| clause.contains(edge.weight().site.span))
        {
            node = edge.target();
        }
        let (ty, role) = (IntType::Math, Role::Temporary);
        let var = cfg.vars.push(Var {
            ty,
            lengths: Vec::new(),
            name,
            role,
            span: site.span,
            call: site.call,
        });
        insert_after(cfg, node, Edge { action: Action::Assign(var.into(), value), site });
        var.into()
    }

    fn check_at_end(&self, cfg: &mut Cfg, holds: Expr, span: Span, why: &str) {
        let site = Site { span, within: Some(self.id), ..cfg.loops[self.id].site };
        let is_back = |edge: &Edge| enclosing(cfg, edge.site.within).any(|own| own == self.id);
        let back =
            cfg.graph.edges_directed(self.head, Incoming).filter(|edge| is_back(edge.weight()));
        let back: Vec<_> = back.map(|edge| edge.id()).collect();
        let check = cfg.checks.push(Check {
            kind: CheckKind::Assert,
            site,
            explanation: Explanation::new(why, []),
        });
        let end = cfg.graph.add_node(());
        reconnect(cfg, |edge, source, target| {
            (source, if back.contains(&edge) { end } else { target })
        });
        cfg.graph.add_edge(end, self.head, Edge { action: Action::Check(check, holds), site });
    }
}

fn insert_after(cfg: &mut Cfg, node: NodeId, edge: Edge) {
    let after = cfg.graph.add_node(());
    reconnect(cfg, |_, source, target| (if source == node { after } else { source }, target));
    cfg.graph.add_edge(node, after, edge);
}

/// Gives the edges other ends, and keeps their ids.
fn reconnect(cfg: &mut Cfg, ends: impl Fn(EdgeId, NodeId, NodeId) -> (NodeId, NodeId)) {
    let edges = cfg.graph.edge_references();
    let edges: Vec<_> = edges
        .map(|own| (ends(own.id(), own.source(), own.target()), own.weight().clone()))
        .collect();
    cfg.graph.clear_edges();
    edges
        .into_iter()
        .for_each(|((source, target), edge)| _ = cfg.graph.add_edge(source, target, edge));
}

/// What is not negative as long as the comparisons in a condition hold.
fn distances(condition: &Expr, found: &mut Vec<Expr>) {
    let mut between = |low: &Expr, high: &Expr| found.push(high.clone().minus(low.clone()));
    match condition {
        Expr::Compare(CompareOp::Lt | CompareOp::Le, a, b)
        | Expr::Compare(CompareOp::Gt | CompareOp::Ge, b, a) => between(a, b),
        Expr::Compare(CompareOp::Ne, a, b) => {
            [(b, a), (a, b)].into_iter().for_each(|(a, b)| between(a, b))
        }
        Expr::And(a, b) | Expr::Or(a, b) => {
            [a, b].into_iter().for_each(|part| distances(part, found))
        }
        _ => {}
    }
}
