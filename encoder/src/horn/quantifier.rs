//! A quantifier over a range of constants, written out as its instances.

use super::normal::negation_normal;
use engine::{Integer, Linear, Node, Sort, Term};

/// `∃ vars. formula` without the quantifier; nothing if a variable has no constant bounds, or the
/// instances would have more subterms than `room`, which this uses up.
pub(super) fn expand_exists(vars: &[Term], formula: Term, room: &mut usize) -> Option<Term> {
    let formula = negation_normal(formula);
    let vars: Vec<_> = vars.iter().copied().filter(|&var| formula.contains(var)).collect();
    if vars.is_empty() {
        return Some(formula);
    }
    let size = formula.size();
    let (var, values) = vars.iter().find_map(|&var| Some((var, values(var, formula)?)))?;
    let instance = |value| {
        *room = room.checked_sub(size)?;
        expand_exists(&vars, formula.replace(var, value), room)
    };
    values.map(instance).collect::<Option<Vec<_>>>().map(Term::or)
}

/// The values of `var` outside which `formula` is false.
fn values(var: Term, formula: Term) -> Option<Box<dyn Iterator<Item = Term>>> {
    if var.sort() == Sort::Bool {
        return Some(Box::new([false, true].into_iter().map(Term::bool)));
    }
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for conjunct in formula.conjuncts() {
        let Node::AtMostZero(term) = conjunct.node() else { continue };
        let Linear { parts, constant } = term.linear();
        match parts[..] {
            [(only, Integer::MINUS_ONE)] if only == var => lower.push(constant),
            [(only, Integer::ONE)] if only == var => upper.push(-constant),
            _ => {}
        }
    }
    Some(Box::new(lower.into_iter().max()?.up_to(upper.into_iter().min()?).map(Term::int)))
}
