//! From a proof to what a person would write on the board.
//!
//! Each edit keeps the invariant inductive, so the work can stop at any point. The result is shown
//! only if the checker accepts it too.

mod argument;
mod clauses;
mod rewrite;
#[cfg(test)]
mod tests;

use encoder::{Encoding, cases};
use engine::{Budget, Invariant, Pc, Proof, Stopped, System, Term, check};

use crate::tuning::{
    CLAUSES_ON_THE_BOARD, COST_OF_CASE, COST_OF_NAMELESS, COST_OF_QUANTIFIER, LARGEST_PLAIN_LIMIT,
    TIDYING, TIDYING_OF_LONG_PROOFS,
};
use argument::Argument;

/// What the user knows of a system's variables.
pub(crate) trait Vocabulary {
    /// Whether there is a name for a variable at a location.
    fn is_named(&self, pc: Pc, var: Term) -> bool;

    /// The number of cells along one axis of an array, if it can be stated at a location.
    fn length(&self, pc: Pc, array: Term, axis: usize) -> Option<Term>;

    /// Whether reports show the lemmas of a location.
    fn is_shown(&self, pc: Pc) -> bool;
}

impl Vocabulary for Encoding {
    fn is_named(&self, pc: Pc, var: Term) -> bool {
        self.is_expressible(pc, var)
    }

    fn length(&self, pc: Pc, array: Term, axis: usize) -> Option<Term> {
        Encoding::length(self, pc, array, axis)
    }

    fn is_shown(&self, pc: Pc) -> bool {
        Encoding::is_shown(self, pc)
    }
}

/// A proof of the same system with few and simple lemmas, each of them one clause to show.
pub(crate) fn readable(
    system: &System,
    proof: Proof,
    words: &dyn Vocabulary,
    budget: &Budget,
) -> Proof {
    let shown: Vec<_> = system.pcs().filter(|&pc| words.is_shown(pc)).collect();
    let Some(longest) =
        shown.iter().map(|&pc| proof.invariant()[pc].len()).max().filter(|&n| n > 0)
    else {
        return proof;
    };
    let work = if longest > CLAUSES_ON_THE_BOARD { TIDYING_OF_LONG_PROOFS } else { TIDYING };
    let mut argument = Argument::new(system, proof.invariant(), &budget.limited(work));
    // Running out only leaves the invariant longer.
    let _ = tidy(&mut argument, &shown, words);
    let untidy = || check(system, &grouped(system, proof.invariant()), budget).ok();
    argument.certified(budget).or_else(untidy).unwrap_or(proof)
}

/// Later loops go first, since each lemma that goes there asks less of the earlier ones.
fn tidy(argument: &mut Argument, shown: &[Pc], words: &dyn Vocabulary) -> Result<(), Stopped> {
    let ugliest_first = |argument: &Argument, pc: Pc| {
        let mut lemmas = argument.invariant()[pc].clone();
        let key = |&lemma: &Term| cost(lemma, &|var| words.is_named(pc, var));
        lemmas.sort_by_cached_key(|lemma| std::cmp::Reverse(key(lemma)));
        lemmas
    };
    let prune = |argument: &mut Argument, pc: Pc| -> Result<(), Stopped> {
        let lemmas = ugliest_first(argument, pc);
        lemmas.into_iter().try_for_each(|lemma| argument.replace(pc, &[lemma], &[]).map(drop))
    };
    argument.drop_unused()?;
    for &pc in shown {
        let lemmas = ugliest_first(argument, pc);
        if lemmas.len() > CLAUSES_ON_THE_BOARD {
            lemmas.into_iter().try_for_each(|lemma| argument.drop_if_implied(pc, lemma))?;
        }
    }
    for &pc in shown.iter().rev() {
        let is_named = |var| words.is_named(pc, var);
        for (old, new) in rewrite::renamings(&argument.invariant()[pc], &is_named) {
            argument.replace(pc, &[old], &[new])?;
        }
        prune(argument, pc)?;
    }
    for &pc in shown.iter().rev() {
        if simplify(argument, pc, words)? {
            prune(argument, pc)?;
        }
    }
    Ok(())
}

/// Applies the rewrites at a location for as long as one of them goes through.
fn simplify(argument: &mut Argument, pc: Pc, words: &dyn Vocabulary) -> Result<bool, Stopped> {
    let (mut tried, mut changed) = (Vec::new(), false);
    let length = |array, axis| words.length(pc, array, axis);
    'again: loop {
        for next in rewrite::simplifications(&argument.invariant()[pc], &length) {
            if !tried.contains(&next) {
                let is_done = argument.replace(pc, &next.old, &next.new)?;
                tried.push(next);
                if is_done {
                    changed = true;
                    continue 'again;
                }
            }
        }
        return Ok(changed);
    }
}

/// A few plain clauses for each location, out of all that a search has established. It needs no
/// solver, since the time is up by then.
pub(crate) fn digest(system: &System, established: &Invariant) -> Invariant {
    let mut kept = Invariant::default();
    for pc in system.pcs() {
        let mut lemmas = established[pc].clone();
        lemmas.sort_by_cached_key(|&lemma| cost(lemma, &|_| true));
        for is_about_cells in [false, true] {
            let own = lemmas.iter().filter(|lemma| lemma.reads().is_empty() != is_about_cells);
            let limit = kept[pc].len() + CLAUSES_ON_THE_BOARD / 2;
            for clause in own.flat_map(|&lemma| cases::clauses(lemma, false)) {
                if kept[pc].len() == limit {
                    break;
                }
                let facts: Vec<_> =
                    kept[pc].iter().copied().filter(|fact| fact.is_ground()).collect();
                let is_plain = is_about_cells == (clause.disjuncts().len() > 1)
                    && is_about_cells != clause.is_ground();
                if is_plain && !kept[pc].contains(&clause) && !cases::is_trivial(clause, &facts) {
                    kept[pc].push(clause);
                }
            }
        }
    }
    grouped(system, &kept)
}

/// How hard a lemma is to read.
fn cost(lemma: Term, named: &dyn Fn(Term) -> bool) -> usize {
    use engine::Node::*;
    let mut total = COST_OF_QUANTIFIER * lemma.arity();
    lemma.walk(|part| {
        total += match part.node() {
            Var(..) if !named(part) => COST_OF_NAMELESS,
            Or(cases) => COST_OF_CASE * cases.len(),
            Ite(..) | Div(..) | Mod(..) => COST_OF_CASE,
            Sum(sum) if sum.constant.abs() > LARGEST_PLAIN_LIMIT => COST_OF_QUANTIFIER,
            Sum(sum) => sum.parts.len() + usize::from(sum.constant.abs() > 1),
            _ => 1,
        };
        true
    });
    total
}

/// The same invariant with its lemmas joined into clauses, in the order for reading.
fn grouped(system: &System, invariant: &Invariant) -> Invariant {
    let mut grouped = Invariant::default();
    grouped.instantiation_terms.clone_from(&invariant.instantiation_terms);
    for pc in system.pcs() {
        grouped[pc] = clauses::group(&invariant[pc]);
        grouped[pc].sort_by_cached_key(|&clause| {
            let is_chain = clause.conjuncts().len() > 1;
            (clause.arity(), !clause.reads().is_empty(), !is_chain, cost(clause, &|_| true))
        });
    }
    grouped
}
