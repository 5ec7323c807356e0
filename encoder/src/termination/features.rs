//! What a measure may be made of: above all the distances that a cycle's conditions compare.

use frontend::cfg::{Action, ArithOp, Cfg, CheckKind, CompareOp, Expr, IntType, Role};

use super::Cycle;

/// An integer that has a value at the head of a cycle.
#[derive(Clone, Debug)]
pub struct Feature {
    pub value: Expr,
    /// The lower, the likelier that it is part of a measure, and the plainer to a reader.
    pub cost: usize,
    /// Whether its opposite is as likely.
    pub is_variable: bool,
}

/// The likeliest first.
pub fn features(cfg: &Cfg, cycle: &Cycle) -> Vec<Feature> {
    let (written, mut edges) = (cycle.written(cfg), cycle.inside.clone());
    // The arm on which a condition of the source holds has the greater id.
    edges.sort_by_key(|&edge| {
        let site = cfg.graph[edge].site;
        (site.within != cycle.id, site.call != cycle.site.call, site.span, std::cmp::Reverse(edge))
    });
    let (mut tests, mut limits, mut read) = (Vec::new(), Vec::new(), Vec::new());
    let mut first = None;
    for action in edges.iter().map(|&edge| &cfg.graph[edge].action) {
        match action {
            Action::Branch(condition) | Action::Assume(condition) => {
                distances(condition, &mut tests);
                first = first.or((!tests.is_empty()).then_some(tests.len()));
            }
            Action::Check(id, holds) if cfg.checks[*id].kind == CheckKind::Bounds => {
                distances(holds, &mut limits)
            }
            _ => {}
        }
        action.for_each_source(&mut |var| read.push(var));
    }
    let (own, rest) = tests.split_at(first.unwrap_or(0));
    let pick =
        |op, [a, b]: [&Expr; 2]| a.clone().compare(op, b.clone()).select(a.clone(), b.clone());
    let mut all: Vec<_> = own.iter().map(|value| (value.clone(), 1, false)).collect();
    all.extend(rest.iter().chain(&limits).map(|value| (value.clone(), 2, false)));
    let scalars =
        cycle.live.iter().copied().filter(|&var| cfg.vars[var].rank() == 0 && read.contains(&var));
    for var in scalars {
        let (value, is_moved) = (Expr::from(var), written.contains(&var));
        let is_shown =
            matches!(cfg.vars[var].role, Role::Value | Role::Offset { .. } | Role::Length);
        all.push((value.clone(), 2 + usize::from(!is_moved) + 2 * usize::from(!is_shown), true));
        if let (true, Some((least, greatest))) = (is_moved, cfg.vars[var].ty.range()) {
            let opposite = Expr::Const(0).minus(value.clone());
            all.extend((least < 0).then(|| (pick(CompareOp::Ge, [&value, &opposite]), 5, false)));
            // A signed `int` does not get to its limit, since overflow is not defined.
            all.extend(
                (least == 0 || greatest < 1 << 16)
                    .then(|| (Expr::Const(greatest).minus(value), 5, false)),
            );
        }
    }
    if let [a, b, ..] = own {
        all.extend([CompareOp::Le, CompareOp::Ge].map(|op| (pick(op, [a, b]), 4, false)));
    }
    let mut features: Vec<Feature> = Vec::new();
    all.sort_by_key(|own| own.1);
    for (value, cost, is_variable) in all {
        let mut is_known = is_plain(&value) && value.constant().is_none();
        value.for_each_var(&mut |var| {
            is_known &= !matches!(cfg.vars[var].ty, IntType::Float(_)) && cycle.live.contains(&var);
        });
        match features.iter_mut().find(|own| own.value == value) {
            Some(same) => same.is_variable |= is_variable,
            None => features.extend(is_known.then_some(Feature { value, cost, is_variable })),
        }
    }
    features
}

fn is_plain(value: &Expr) -> bool {
    !matches!(
        value,
        Expr::Float(..)
            | Expr::Fold(_)
            | Expr::Apply(_)
            | Expr::Arith(ArithOp::BitAnd | ArithOp::BitOr | ArithOp::BitXor, ..)
    ) && value.operands().all(is_plain)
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
        Expr::Not(inner) => {
            inner.operands().for_each(|part| distances(&part.clone().negated(), found));
        }
        _ => {}
    }
}
