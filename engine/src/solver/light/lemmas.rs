//! From values that satisfy the circuit to a model, or to the lemmas that they violate: about
//! reads, equalities of arrays, applications and products.

use super::circuit::{Circuit, Gate, Sum};
use super::relevance::Relevance;
use super::simplex::Beyond;
use crate::model::{Evaluator, Model, Value};
use crate::term::{Integer, Node, Sort, SumFunction, Term};
use rustc_hash::FxHashMap;

/// A valid disjunction. Its first part is the one to try first.
pub(super) type Lemma = Vec<Term>;

/// The current values, and what is wrong with them.
#[derive(Default)]
pub(super) struct Candidate {
    pub(super) model: Model,
    pub(super) lemmas: Vec<Lemma>,
    /// Whether those only say what a product or a quotient is at the current values.
    pub(super) is_nonlinear: bool,
}

pub(super) fn examine(circuit: &Circuit, relevant: &Relevance) -> Result<Candidate, Beyond> {
    let (mut model, mut lemmas) = (Model::default(), Vec::new());
    let (mut cells, mut arrays) = (FxHashMap::default(), FxHashMap::default());
    let (mut reads, mut applications, mut nonlinear) = (Vec::new(), Vec::new(), Vec::new());
    for &var in &relevant.numbers {
        let Some(term) = circuit.numbers[var].term else { continue };
        let number = circuit.simplex.integer(var).or(Err(Beyond))?;
        let operands = circuit.numbers[var].operands.iter();
        let operands = operands.map(|sum| Sum::value(sum, &circuit.simplex));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        let is_truth = term.sort() == Sort::Bool;
        let value = if is_truth { Value::Bool(number > 0) } else { Value::int(number) };
        match term.node() {
            Node::Select(..) => {
                let array = root(term);
                let first = cells.entry((array, operands)).or_insert_with_key(|(_, at)| {
                    let old = arrays.remove(&array).unwrap_or_else(|| Value::zero(array.sort()));
                    arrays.extend(stored(old, at, value.clone()).map(|new| (array, new)));
                    (term, value.clone())
                });
                if first.1 != value {
                    lemmas.push(congruence([first.0, term], indices));
                }
                reads.push(term);
            }
            Node::Product(_) | Node::Div(..) | Node::Mod(..) => {
                nonlinear.push((term, operands, number));
            }
            _ => {
                applications.extend((!term.is_var()).then_some(term));
                model.set(term, value);
            }
        }
    }
    arrays.into_iter().for_each(|(array, value)| model.set(array, value));
    let mut equalities = Vec::new();
    for lit in &relevant.lits {
        match circuit.gates[lit.var()] {
            Gate::Atom(var) if var.is_var() => model.set(var, Value::Bool(lit.is_positive())),
            Gate::Atom(equality) => equalities.push((equality, lit.is_positive())),
            _ => {}
        }
    }
    if lemmas.is_empty() {
        let mut state = model.evaluator();
        for (equality, holds) in equalities {
            lemmas.extend(extensionality(equality, holds, &reads, &mut state)?);
        }
        lemmas.extend(functionality(&applications, &mut state)?);
    }
    let is_nonlinear = lemmas.is_empty() && !nonlinear.is_empty();
    if is_nonlinear {
        for (term, operands, value) in nonlinear {
            lemmas.extend(linearisation(term, &operands, value)?);
        }
    }
    Ok(Candidate { model, lemmas, is_nonlinear })
}

fn root(read: Term) -> Term {
    if let Node::Select(array, _) = *read.node() { root(array) } else { read }
}

fn indices(read: Term) -> Vec<Term> {
    read.as_read().map_or(Vec::new(), |read| read.1)
}

fn stored(array: Value, at: &[i128], value: Value) -> Option<Value> {
    let Some((&index, rest)) = at.split_first() else { return Some(value) };
    let row = stored(array.select(index)?.clone(), rest, value)?;
    array.store(index, row)
}

/// Equal arguments give equal results. Moving the arguments apart gives the more telling models.
fn congruence([a, b]: [Term; 2], arguments: fn(Term) -> Vec<Term>) -> Lemma {
    let differences = arguments(a).into_iter().zip(arguments(b)).map(|(x, y)| !x.equals(y));
    differences.chain([a.equals(b)]).collect()
}

/// The function, and then its arguments.
fn call(application: Term) -> Vec<Term> {
    match *application.node() {
        Node::Summation(summand, end) => {
            let SumFunction { shape, arguments, .. } = SumFunction::of(summand);
            [&[shape], &arguments[..], &[end]].concat()
        }
        Node::Apply(function, ref arguments) => [&[function], &arguments[..]].concat(),
        _ => vec![application],
    }
}

fn functionality(applications: &[Term], state: &mut Evaluator) -> Result<Vec<Lemma>, Beyond> {
    let (mut known, mut lemmas) = (FxHashMap::default(), Vec::new());
    for &application in applications {
        let parts = call(application);
        let values: Option<Vec<_>> = parts[1..].iter().map(|&own| state.eval(own)).collect();
        let first = *known.entry((parts[0], values.ok_or(Beyond)?)).or_insert(application);
        if state.eval(first) != state.eval(application) {
            lemmas.push(congruence([first, application], |own| call(own).split_off(1)));
        }
    }
    Ok(lemmas)
}

/// Equal arrays agree at each index, and others differ at one.
fn extensionality(
    equality: Term,
    holds: bool,
    reads: &[Term],
    state: &mut Evaluator,
) -> Result<Vec<Lemma>, Beyond> {
    let Node::Same(a, b) = *equality.node() else { return Err(Beyond) };
    let agree = |index: Term| a.select(index).equals(b.select(index));
    let (x, y) = state.eval(a).zip(state.eval(b)).ok_or(Beyond)?;
    if (x == y) == holds {
        return Ok(Vec::new());
    } else if !holds {
        let witness = Term::var(&format!("#differ{}", equality.key()), Sort::Int);
        return Ok(vec![vec![!agree(witness), equality]]);
    }
    let (mut places, arrays) = (Vec::new(), equality.vars());
    equality.walk(|part| {
        if let Node::Store(_, index, _) = *part.node() {
            places.push(index);
        }
        true
    });
    let reads = reads.iter().filter(|&&read| arrays.contains(&root(read)));
    places.extend(reads.flat_map(|&read| indices(read)));
    let mut seen = Vec::new();
    places.retain(|&index| {
        let at = state.integer(index).filter(|at| !seen.contains(at));
        seen.extend(at);
        at.is_some_and(|at| x.select(at) != y.select(at))
    });
    // Else they differ in the cells that no term names, which are all zero here.
    places.first().ok_or(Beyond)?;
    Ok(places.into_iter().map(|index| vec![agree(index), !equality]).collect())
}

/// With all its operands but one at their current values, a term is linear.
fn linearisation(term: Term, operands: &[i128], value: i128) -> Result<Option<Lemma>, Beyond> {
    let mut values = operands.iter().map(|&own| Integer::from(own));
    let (exact, linear, fixed) = match (term.node(), values.next_back().ok_or(Beyond)?) {
        (Node::Product(factors), last) => {
            let others = values.fold(Integer::ONE, |all, own| all * own);
            let fixed = factors.iter().copied().zip(operands).take(factors.len() - 1);
            (others * last, factors[factors.len() - 1] * others, fixed.collect())
        }
        (_, Integer::ZERO) => return Err(Beyond),
        (&Node::Div(a, b), by) => {
            let exact = Integer::from(operands[0]).div_euclid(by);
            (exact, a.div_euclid(Term::int(by)), vec![(b, &operands[1])])
        }
        (&Node::Mod(a, b), by) => {
            let exact = Integer::from(operands[0]).rem_euclid(by);
            (exact, a.rem_euclid(Term::int(by)), vec![(b, &operands[1])])
        }
        _ => return Err(Beyond),
    };
    let moved = fixed.into_iter().map(|(operand, &at)| !operand.equals(Term::int(at)));
    Ok((exact != value).then(|| [term.equals(linear)].into_iter().chain(moved).collect()))
}
