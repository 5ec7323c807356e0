//! Terms as gates over bounds on integer variables.
//!
//! Whatever is not linear gets a variable. A conditional or a division by a number is defined by
//! clauses. Reads, products and applications are left open, for `lemmas` to see to.

use super::sat::{Lit, Sat};
use super::simplex::{Beyond, Parts, Simplex, Var, add_product, coefficient};
use crate::term::{Integer, Node, Sort, Term};
use rustc_hash::FxHashMap;

/// What a Boolean variable stands for.
pub(super) enum Gate {
    /// A variable, or an equality of arrays.
    Atom(Term),
    AtMost(Var, i128),
    All(Box<[Lit]>),
}

/// What an integer variable stands for.
#[derive(Default)]
pub(super) struct Number {
    /// Nothing if it is defined by the others. A Boolean read is true if it is positive.
    pub(super) term: Option<Term>,
    /// The indices of a read, or the factors of a product, or a dividend and its divisor.
    pub(super) operands: Vec<Sum>,
    /// Clauses that always hold, and say what it is.
    pub(super) definition: Vec<Lit>,
    /// Its upper bounds that have a literal, in ascending order.
    limits: Vec<(i128, Lit)>,
}

#[derive(Clone)]
pub(super) struct Sum {
    pub(super) parts: Parts,
    pub(super) constant: i128,
}

impl Sum {
    fn of(var: Var) -> Sum {
        Sum { parts: vec![(var, 1)], constant: 0 }
    }

    /// Adds a multiple of a variable that is newer than those it has.
    fn plus(mut self, factor: i64, var: Var) -> Sum {
        self.parts.push((var, factor));
        self
    }

    pub(super) fn value(&self, simplex: &Simplex) -> Result<i128, Beyond> {
        self.parts.iter().try_fold(self.constant, |sum, &(var, factor)| {
            add_product(sum, factor, simplex.integer(var).or(Err(Beyond))?)
        })
    }
}

/// A number that leaves room to be negated and added to.
fn small(value: Integer) -> Result<i128, Beyond> {
    value.to_i128().filter(|value| value.unsigned_abs() < 1 << 120).ok_or(Beyond)
}

pub(super) struct Circuit {
    pub(super) sat: Sat,
    pub(super) simplex: Simplex,
    pub(super) gates: Vec<Gate>,
    pub(super) numbers: Vec<Number>,
    formulas: FxHashMap<Term, Lit>,
    atoms: FxHashMap<Term, Var>,
    slacks: FxHashMap<Parts, Var>,
    /// The quotient and the remainder for a dividend and a divisor.
    divisions: FxHashMap<(Term, Term), [Var; 2]>,
}

impl Circuit {
    pub(super) fn new() -> Circuit {
        let (simplex, numbers, formulas, atoms, slacks, divisions) = Default::default();
        let gates = vec![Gate::All(Box::default())];
        Circuit { sat: Sat::new(), simplex, gates, numbers, formulas, atoms, slacks, divisions }
    }

    /// Adds that one of `formulas` holds, at level 0. Gives a true literal that says so.
    pub(super) fn assert_any(&mut self, formulas: &[Term]) -> Result<Lit, Beyond> {
        let lits = self.formulas(formulas)?;
        Ok(self.clause(lits))
    }

    fn clause(&mut self, mut lits: Vec<Lit>) -> Lit {
        let none = self.gate(Gate::All(lits.iter().map(|&lit| !lit).collect()));
        self.sat.assume(!none);
        lits.sort_unstable();
        lits.dedup();
        if lits.windows(2).any(|pair| pair[0] == !pair[1]) {
            return !none;
        }
        self.sat.add(lits);
        !none
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        self.sat.ticks += 10;
        self.gates.push(gate);
        self.sat.fresh()
    }

    fn all(&mut self, mut lits: Vec<Lit>) -> Lit {
        lits.sort_unstable();
        lits.dedup();
        if lits.windows(2).any(|pair| pair[0] == !pair[1]) {
            return !Lit::TRUE;
        }
        let all = self.gate(Gate::All(lits.as_slice().into()));
        self.sat.add(lits.iter().map(|&lit| !lit).chain([all]));
        lits.iter().for_each(|&lit| self.sat.add([!all, lit]));
        all
    }

    fn choice(&mut self, test: Lit, then: Lit, otherwise: Lit) -> Lit {
        let cases = vec![!self.all(vec![test, then]), !self.all(vec![!test, otherwise])];
        !self.all(cases)
    }

    fn formulas(&mut self, formulas: &[Term]) -> Result<Vec<Lit>, Beyond> {
        formulas.iter().map(|&formula| self.formula(formula)).collect()
    }

    /// Only at level 0.
    pub(super) fn formula(&mut self, formula: Term) -> Result<Lit, Beyond> {
        if let Some(&lit) = self.formulas.get(&formula) {
            return Ok(lit);
        }
        let lit = match *formula.node() {
            Node::Bool(value) => Lit::TRUE.with(value),
            Node::Not(inner) => !self.formula(inner)?,
            Node::And(ref parts) => {
                let lits = self.formulas(parts)?;
                self.all(lits)
            }
            Node::Or(ref parts) => {
                let lits = self.formulas(parts)?;
                !self.all(lits.into_iter().map(|lit| !lit).collect())
            }
            Node::Ite(test, a, b) => {
                let (test, a, b) = (self.formula(test)?, self.formula(a)?, self.formula(b)?);
                self.choice(test, a, b)
            }
            Node::Same(a, b) if a.sort() == Sort::Bool => {
                let (a, b) = (self.formula(a)?, self.formula(b)?);
                self.choice(a, b, !b)
            }
            Node::AtMostZero(difference) => {
                let sum = self.sum(difference)?;
                self.at_most(sum, 0)
            }
            Node::IsZero(difference) => {
                let sum = self.sum(difference)?;
                self.is_zero(sum)
            }
            Node::Select(..) => {
                let var = self.atom(formula)?;
                !self.limit(var, 0)
            }
            Node::Var(..) | Node::Same(..) => self.gate(Gate::Atom(formula)),
            _ => return Err(Beyond),
        };
        self.formulas.insert(formula, lit);
        Ok(lit)
    }

    fn is_zero(&mut self, sum: Sum) -> Lit {
        let bounds = vec![self.at_most(sum.clone(), 0), !self.at_most(sum, -1)];
        self.all(bounds)
    }

    fn at_most(&mut self, Sum { mut parts, constant }: Sum, most: i128) -> Lit {
        let Some(&(_, first)) = parts.first() else { return Lit::TRUE.with(constant <= most) };
        let mut limit = most - constant;
        if first < 0 {
            parts.iter_mut().for_each(|part| part.1 = -part.1);
            limit = -limit - 1;
        }
        let var = match (&parts[..], self.slacks.get(&parts)) {
            (&[(var, 1)], _) | (_, Some(&var)) => var,
            _ => {
                let slack = self.number(parts.clone(), Number::default());
                self.slacks.insert(parts, slack);
                slack
            }
        };
        self.limit(var, limit).with(first > 0)
    }

    /// That `var` is at most `limit`. Past level 0, the bounds so far must leave that open.
    pub(super) fn limit(&mut self, var: Var, limit: i128) -> Lit {
        let place = match self.numbers[var].limits.binary_search_by_key(&limit, |own| own.0) {
            Ok(place) => return self.numbers[var].limits[place].1,
            Err(place) => place,
        };
        let lit = self.gate(Gate::AtMost(var, limit));
        let limits = &mut self.numbers[var].limits;
        if let Some(below) = limits[..place].last() {
            self.sat.add([!below.1, lit]);
        }
        if let Some(above) = limits.get(place) {
            self.sat.add([!lit, above.1]);
        }
        limits.insert(place, (limit, lit));
        lit
    }

    fn number(&mut self, definition: Parts, number: Number) -> Var {
        self.sat.ticks += 10;
        self.numbers.push(number);
        self.simplex.fresh(definition)
    }

    fn sum(&mut self, term: Term) -> Result<Sum, Beyond> {
        match term.node() {
            Node::Int(value) => Ok(Sum { parts: Vec::new(), constant: small(*value)? }),
            Node::Sum(sum) => {
                let part = |&(atom, factor): &(Term, Integer)| {
                    Ok((self.atom(atom)?, coefficient(small(factor)?)?))
                };
                let mut parts = sum.parts.iter().map(part).collect::<Result<Parts, _>>()?;
                parts.sort_unstable();
                Ok(Sum { parts, constant: small(sum.constant)? })
            }
            _ => self.atom(term).map(Sum::of),
        }
    }

    fn atom(&mut self, term: Term) -> Result<Var, Beyond> {
        if let Some(&var) = self.atoms.get(&term) {
            return Ok(var);
        }
        let is_number = |divisor: Term| divisor.as_integer().is_some_and(|value| value > 0);
        let var = match *term.node() {
            Node::Ite(test, a, b) => self.conditional(test, a, b)?,
            Node::Div(a, b) if is_number(b) => self.division(a, b)?[0],
            Node::Mod(a, b) if is_number(b) => self.division(a, b)?[1],
            Node::Div(a, b) | Node::Mod(a, b) => self.open(term, &[a, b])?,
            Node::Product(ref factors) => self.open(term, factors)?,
            Node::Select(..) => {
                let (_, indices) = term.as_read().filter(|read| read.0.is_var()).ok_or(Beyond)?;
                self.open(term, &indices)?
            }
            Node::Var(..) | Node::Bound(_) | Node::Skolem(_) => self.open(term, &[])?,
            Node::Summation(..) | Node::Apply(..) => self.open(term, &[])?,
            _ => return Err(Beyond),
        };
        self.atoms.insert(term, var);
        Ok(var)
    }

    fn open(&mut self, term: Term, operands: &[Term]) -> Result<Var, Beyond> {
        let operands = operands.iter().map(|&own| self.sum(own)).collect::<Result<_, _>>()?;
        Ok(self.number(Vec::new(), Number { term: Some(term), operands, ..Number::default() }))
    }

    fn conditional(&mut self, test: Term, then: Term, otherwise: Term) -> Result<Var, Beyond> {
        let test = self.formula(test)?;
        let cases = [(test, self.sum(then)?), (!test, self.sum(otherwise)?)];
        let var = self.number(Vec::new(), Number::default());
        let define = |(case, value): (Lit, Sum)| {
            let is_equal = self.is_zero(value.plus(-1, var));
            self.clause(vec![is_equal, !case])
        };
        self.numbers[var].definition = cases.map(define).into();
        Ok(var)
    }

    fn division(&mut self, dividend: Term, divisor: Term) -> Result<[Var; 2], Beyond> {
        if let Some(&known) = self.divisions.get(&(dividend, divisor)) {
            return Ok(known);
        }
        let (sum, by) = (self.sum(dividend)?, coefficient(self.sum(divisor)?.constant)?);
        let [quotient, rest] = [(); 2].map(|()| self.number(Vec::new(), Number::default()));
        let facts = [
            self.is_zero(sum.plus(-by, quotient).plus(-1, rest)),
            !self.limit(rest, -1),
            self.limit(rest, i128::from(by) - 1),
        ];
        let definition = facts.map(|fact| self.clause(vec![fact]));
        self.numbers[quotient].definition = definition.into();
        self.numbers[rest].definition = definition.into();
        self.divisions.insert((dividend, divisor), [quotient, rest]);
        Ok([quotient, rest])
    }
}
