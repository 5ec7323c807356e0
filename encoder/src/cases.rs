//! Puts a lemma in the form of plain clauses, with no change of meaning and no solver.

use engine::{Integer, Node, Substitution, Term};

use crate::tuning::{MAX_CASES, MAX_LITERALS};

/// Takes apart `p && q` and `r ==> p && q`, and with `splits` also each `c ? x : y`.
pub fn clauses(lemma: Term, splits: bool) -> Vec<Term> {
    let mut found = Vec::new();
    let mut pending = vec![lemma];
    for _ in 0..MAX_CASES {
        let Some(next) = pending.pop() else { return found };
        match parts(next, splits) {
            Some(parts) => pending.extend(parts),
            None => found.extend(cleaned(next).filter(|clause| !found.contains(clause))),
        }
    }
    vec![lemma]
}

fn parts(lemma: Term, splits: bool) -> Option<Vec<Term>> {
    let cases = lemma.disjuncts();
    let without = |case: Term| Term::or(cases.iter().copied().filter(|&other| other != case));
    let negations = |parts: &[Term]| parts.iter().map(|&part| !part).collect::<Vec<_>>();
    for &case in &cases {
        let conjuncts = match *case.node() {
            Node::And(ref parts) => parts.to_vec(),
            Node::Ite(test, a, b) => vec![!test | a, test | b],
            Node::Not(inner) => match *inner.node() {
                Node::Or(ref parts) => negations(parts),
                Node::And(ref parts) => vec![Term::or(negations(parts))],
                Node::Ite(test, a, b) => vec![!test | !a, test | !b],
                _ => continue,
            },
            _ => continue,
        };
        return Some(conjuncts.into_iter().map(|part| without(case) | part).collect());
    }
    // A choice between two numbers reads well, and so does the one that stands for C's division.
    let divides = |term: Term| {
        !term.find_all(|t| matches!(t.node(), Node::Div(..) | Node::Mod(..))).is_empty()
    };
    let choices = lemma.find_all(|part| match *part.node() {
        Node::Ite(_, a, b) => a.as_int().and(b.as_int()).is_none() && !(divides(a) && divides(b)),
        _ => false,
    });
    let choice = *choices.first().filter(|_| splits && !lemma.has_summation())?;
    let &Node::Ite(test, a, b) = choice.node() else { return None };
    Some(vec![!test | lemma.replace(choice, a), test | lemma.replace(choice, b)])
}

/// What a literal's failure says, as a term that is at most zero.
fn denial(literal: Term) -> Option<Term> {
    if let Node::AtMostZero(side) = literal.node() { Some(Term::int(1) - *side) } else { None }
}

/// Whether `term <= 0` follows from one or two of `known`, which are all at most zero.
fn follows(term: Term, known: &[Term]) -> bool {
    let is_small = |rest: Term| rest.as_int().is_some_and(|rest| rest <= 0);
    let with = |first: &Term| {
        is_small(term - *first) || known.iter().any(|&second| is_small(term - *first - second))
    };
    known.len() <= MAX_LITERALS && known.iter().any(with)
}

/// Whether the comparisons of a clause cannot all fail, where the comparisons `facts` hold.
pub fn is_trivial(clause: Term, facts: &[Term]) -> bool {
    let literals = clause.disjuncts();
    let known: Vec<_> = literals
        .iter()
        .copied()
        .chain(facts.iter().map(|&fact| !fact))
        .filter_map(denial)
        .collect();
    let holds =
        |literal: &Term| matches!(*literal.node(), Node::AtMostZero(side) if follows(side, &known));
    clause.as_bool() == Some(true) || literals.iter().any(holds)
}

/// The same clause without idle parts; nothing if it is trivial.
fn cleaned(mut clause: Term) -> Option<Term> {
    while let Some(simpler) = shortened(clause) {
        clause = simpler;
    }
    (!is_trivial(clause, &[])).then(|| renumbered(centred(clause)))
}

/// Writes `a[k - 1]` or `a[n - k]` as `a[k]`, if the variable is used in no other index.
fn centred(clause: Term) -> Term {
    let bound = clause.find_all(|part| part.is_var() && !part.is_ground());
    bound.into_iter().fold(clause, |clause, var| {
        let reads = clause.reads().into_iter().filter_map(Term::as_read);
        let indices: Vec<_> = reads.flat_map(|read| read.1).filter(|i| i.contains(var)).collect();
        match indices.first().map(|index| index.split(var)) {
            Some((sign @ (Integer::ONE | Integer::MINUS_ONE), offset))
                if offset.is_ground() && indices.iter().all(|&i| i == indices[0]) =>
            {
                clause.replace(var, (var - offset) * sign)
            }
            _ => clause,
        }
    })
}

fn shortened(clause: Term) -> Option<Term> {
    let literals = clause.disjuncts();
    literals.iter().find_map(|&literal| {
        let others: Vec<_> = literals.iter().copied().filter(|&other| other != literal).collect();
        let (known, rest) =
            (others.iter().copied().filter_map(denial).collect::<Vec<_>>(), Term::or(others));
        let solved = |zero: Term| {
            let mut bound = zero.vars().into_iter().filter(|var| !var.is_ground());
            bound.find_map(|var| Some(rest.replace(var, zero.solve_for(var)?)))
        };
        match *literal.node() {
            // A premise that the others imply, or that makes an equation with another.
            Node::AtMostZero(_) => {
                let premise = denial(literal)?;
                let pinned = known.contains(&-premise).then(|| solved(premise)).flatten();
                pinned.or(follows(premise, &known).then_some(rest))
            }
            // `k != e` beside `k <= e` is `k < e`.
            Node::IsZero(zero) => [zero, -zero].into_iter().find_map(|side| {
                let strict = follows(side + 1, &known).then_some(rest);
                strict.or(known.contains(&side).then(|| rest | (-side).at_most_zero()))
            }),
            Node::Not(inner) => match *inner.node() {
                Node::IsZero(zero) => solved(zero),
                _ => None,
            },
            _ => None,
        }
    })
}

/// The same lemma with its bound variables numbered without gaps, the lesser before the greater.
pub(crate) fn renumbered(lemma: Term) -> Term {
    let premises: Vec<_> = lemma.disjuncts().into_iter().filter_map(denial).collect();
    let bound = lemma.find_all(|part| part.is_var() && !part.is_ground());
    let lesser = |var: Term| {
        bound.iter().filter(|&&other| other != var && follows(other - var, &premises)).count()
    };
    let mut ordered = bound.clone();
    ordered.sort_by_cached_key(|&var| (lesser(var), var.arity()));
    Substitution::from_iter(ordered.into_iter().zip((0..).map(Term::bound))).apply(lemma)
}
