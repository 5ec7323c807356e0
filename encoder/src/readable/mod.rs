//! From a proof to what a person would write on the board.
//!
//! Each edit keeps the invariant inductive, so the work can stop at any point. The result is shown
//! only if the checker accepts it too.

mod argument;
mod clauses;
mod rewrite;
#[cfg(test)]
mod tests;

use engine::{Budget, Invariant, Pc, Proof, Stopped, System, Term, Work, check};

use argument::Argument;

/// The work that tidying may take, and the share of the search's work that it may take on top.
const ALLOWANCE: Work = 120_000;
const SHARE_OF_SEARCH: Work = 4;
/// How much worse than a plain operator these make a lemma look.
const COST_OF_CASE: usize = 6;
const COST_OF_QUANTIFIER: usize = 10;
const COST_OF_NAMELESS: usize = 100;
/// A number above this is probably the limit of a type.
const LARGEST_PLAIN_NUMBER: i128 = 1 << 30;

/// Whether the user has a name for a variable at a location.
pub(crate) type Nameable<'a> = &'a dyn Fn(Pc, Term) -> bool;

/// A proof of the same system with few and simple lemmas, each of them one clause to show.
pub(crate) fn readable(system: &System, proof: Proof, named: Nameable, budget: &Budget) -> Proof {
    if proof.invariant().iter().next().is_none() {
        return proof;
    }
    let allowance = budget.limited(ALLOWANCE + budget.spent() / SHARE_OF_SEARCH);
    let mut argument = Argument::new(system, proof.invariant(), &allowance);
    // Running out only leaves the invariant longer.
    let _ = tidy(&mut argument, named);
    let checked = |invariant: &Invariant| check(system, &grouped(system, invariant), budget).ok();
    checked(argument.invariant()).or_else(|| checked(proof.invariant())).unwrap_or(proof)
}

fn tidy(argument: &mut Argument, named: Nameable) -> Result<(), Stopped> {
    argument.drop_unused()?;
    for pc in argument.locations() {
        for (old, new) in rewrite::renamings(&argument.invariant()[pc], &|var| named(pc, var)) {
            argument.replace(pc, &[old], new)?;
        }
    }
    prune(argument, named)?;
    let mut changed = false;
    for pc in argument.locations() {
        changed |= simplify(argument, pc)?;
    }
    if changed { prune(argument, named) } else { Ok(()) }
}

/// Drops each lemma that the rest can do without: later loops first, and there the ugliest first.
fn prune(argument: &mut Argument, named: Nameable) -> Result<(), Stopped> {
    for pc in argument.locations().into_iter().rev() {
        let mut lemmas = argument.invariant()[pc].clone();
        lemmas.sort_by_cached_key(|&lemma| std::cmp::Reverse(cost(lemma, &|var| named(pc, var))));
        for lemma in lemmas {
            argument.replace(pc, &[lemma], Term::bool(true))?;
        }
    }
    Ok(())
}

/// Applies the rewrites at a location for as long as one of them goes through.
fn simplify(argument: &mut Argument, pc: Pc) -> Result<bool, Stopped> {
    let (mut tried, mut changed) = (Vec::new(), false);
    loop {
        let mut rewrites = rewrite::simplifications(&argument.invariant()[pc]).into_iter();
        let Some(next) = rewrites.find(|rewrite| !tried.contains(rewrite)) else {
            return Ok(changed);
        };
        changed |= argument.replace(pc, &next.old, next.new)?;
        tried.push(next);
    }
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
            Sum(sum) if sum.constant.abs() > LARGEST_PLAIN_NUMBER => COST_OF_QUANTIFIER,
            Sum(sum) => sum.parts.len() + usize::from(sum.constant.abs() > 1),
            _ => 1,
        };
        true
    });
    total
}

/// The same invariant with its lemmas joined into clauses, in the order for reading.
pub(crate) fn grouped(system: &System, invariant: &Invariant) -> Invariant {
    let mut grouped = Invariant::default();
    grouped.witnesses.clone_from(&invariant.witnesses);
    for pc in system.pcs() {
        grouped[pc] = clauses::group(&invariant[pc]);
        grouped[pc].sort_by_cached_key(|&clause| {
            let is_chain = clause.conjuncts().len() > 1;
            (clause.arity(), !clause.reads().is_empty(), !is_chain, cost(clause, &|_| true))
        });
    }
    grouped
}
