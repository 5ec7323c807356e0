//! Comparisons as a person would write them: sides without minus signs, and ranges as chains.

use engine::{Integer, Linear, Node, Term};

/// `left < right` or `left <= right`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Inequality {
    pub(super) left: Term,
    pub(super) is_strict: bool,
    pub(super) right: Term,
}

/// Writes `sum` as `left - right`. A cell, a bound variable or the holder of a summation stands
/// alone if it can.
pub(super) fn sides(sum: Term) -> (Term, Term) {
    let Linear { parts, constant } = sum.linear();
    let rank = |atom: Term| match atom.node() {
        Node::Bound(index) => Some(*index + 1),
        Node::Select(..) => Some(u32::MAX),
        Node::Var(..) if sum.has_summation() => Some(0),
        _ => None,
    };
    let highest = parts.iter().filter_map(|part| rank(part.0)).max();
    let subjects: Vec<_> =
        parts.iter().filter(|p| highest.is_some() && rank(p.0) == highest).collect();
    match subjects[..] {
        [&(subject, Integer::ONE)] => (subject, subject - sum),
        [&(subject, Integer::MINUS_ONE)] => (sum + subject, subject),
        _ => {
            let left = Term::sum(parts.iter().copied().filter(|part| part.1 > 0));
            let is_bare = left.as_int().is_some();
            let left = if is_bare || constant > 0 && sum - left != Term::int(constant) {
                left + constant
            } else {
                left
            };
            (left, left - sum)
        }
    }
}

impl Inequality {
    /// `sum <= 0`, strict where that saves a constant or makes a range half-open.
    pub(super) fn of(sum: Term) -> Inequality {
        let form = |is_strict: bool| {
            let (left, right) = sides(sum - i128::from(is_strict));
            Inequality { left, is_strict, right }
        };
        let clutter = |form: &Inequality| {
            let constant = |side: Term| side.linear().constant;
            let is_open = form.right.as_int().is_some() && !form.left.is_ground();
            match (constant(form.left), constant(form.right)) {
                (Integer::ZERO, Integer::ZERO) => (0, false),
                (a, b) if (a - b) % 10 == 0 => (1, false),
                (a, b) if (a - b).abs() == 1 && form.right.as_int().is_none() => (2, false),
                _ => (3, form.is_strict != is_open),
            }
        };
        std::cmp::min_by_key(form(false), form(true), clutter)
    }
}

/// Links inequalities into chains, such as `0 <= j < k < n`.
pub(super) fn chains(mut loose: Vec<Inequality>) -> Vec<Vec<Inequality>> {
    let links = |a: &Inequality, b: &Inequality| a.right == b.left && a.right.as_int().is_none();
    // After `0 <= i`, the link `i + 1 < n` is better put as `i < n - 1`.
    let (tops, bottoms): (Vec<_>, Vec<_>) =
        loose.iter().map(|link| (link.right, link.left)).unzip();
    for link in
        loose.iter_mut().filter(|link| !tops.contains(&link.left) && !bottoms.contains(&link.right))
    {
        let constant = link.left.linear().constant;
        if link.left.as_int().is_none() && tops.contains(&(link.left - constant)) {
            (link.left, link.right) = (link.left - constant, link.right - constant);
        }
    }
    // Links between bound variables make the longest chains, so they go first.
    loose.sort_by_key(|link| (link.left.is_ground(), link.right.is_ground()));
    let mut chains = Vec::new();
    while !loose.is_empty() {
        let mut chain = vec![loose.remove(0)];
        while let Some(next) = loose.iter().position(|link| links(&chain[chain.len() - 1], link)) {
            chain.push(loose.remove(next));
        }
        while let Some(previous) = loose.iter().position(|link| links(link, &chain[0])) {
            chain.insert(0, loose.remove(previous));
        }
        chains.push(chain);
    }
    chains
}

/// Splits a disjunction into what it assumes and what it concludes.
pub(super) fn implication(disjuncts: &[Term]) -> (Vec<Term>, Vec<Term>) {
    let interest = |part: Term| {
        let is_equality = matches!(part.node(), Node::IsZero(_) | Node::And(_));
        let is_denial = matches!(part.node(), Node::Not(_));
        (!part.reads().is_empty() || part.has_summation(), is_equality, !is_denial)
    };
    let best = disjuncts.iter().map(|&part| interest(part)).max();
    let (mut conclusions, mut denied): (Vec<Term>, Vec<Term>) =
        disjuncts.iter().partition(|&&part| Some(interest(part)) == best);
    // Of several comparisons between indices, one is concluded from the others.
    if best.is_some_and(|(is_about_cells, is_equality, _)| !is_about_cells && !is_equality) {
        conclusions.sort_by_key(|part| std::cmp::Reverse(part.size()));
        denied.extend(conclusions.split_off(1));
    }
    (denied.into_iter().map(|part| !part).collect(), conclusions)
}
