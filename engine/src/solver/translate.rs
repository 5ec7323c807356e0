//! Our terms to Z3's, and Z3's models to ours.

use crate::model::{Model, Value};
use crate::term::{Integer, Node, Sort, SumFunction, Term};
use rustc_hash::FxHashMap;
use z3::ast::{Array, Ast, Bool, Dynamic, Int};
use z3::{AstKind, DeclKind, FuncDecl};

#[derive(Default)]
pub(super) struct Translator {
    known: FxHashMap<Term, Dynamic>,
    /// The keys of `known`, oldest first, and their number at each `push`.
    order: Vec<Term>,
    marks: Vec<usize>,
    /// The terms whose values a model must give, each with its place in `order`.
    free: Vec<(usize, Term)>,
    switches: FxHashMap<Term, Dynamic>,
    constants: FxHashMap<Term, Dynamic>,
    functions: FxHashMap<Term, FuncDecl>,
}

fn sort(sort: Sort) -> z3::Sort {
    match sort {
        Sort::Bool => z3::Sort::bool(),
        Sort::Int => z3::Sort::int(),
        Sort::Array(&element) => z3::Sort::array(&z3::Sort::int(), &self::sort(element)),
    }
}

fn number(value: Integer) -> Int {
    match value.to_i128().and_then(|value| i64::try_from(value).ok()) {
        Some(value) => Int::from_i64(value),
        None => value.to_string().parse().expect("Z3 reads decimal numbers"),
    }
}

fn integer(ast: &Dynamic) -> Option<Integer> {
    if let Some(value) = ast.as_int()?.as_i64() {
        return Some(i128::from(value).into());
    }
    // Z3 prints a negative number as `(- 7)`.
    let text = (ast.kind() == AstKind::Numeral).then(|| ast.to_string())?;
    text.replace(|c: char| c.is_whitespace() || "()".contains(c), "").parse().ok()
}

impl Translator {
    pub(super) fn activation_literal(&mut self) -> Term {
        let name = format!("#on{}", self.switches.len());
        let literal = Term::var(&name, Sort::Bool);
        self.switches.insert(literal, Bool::new_const(name).into());
        literal
    }

    pub(super) fn push(&mut self) {
        self.marks.push(self.order.len());
    }

    /// Forgets the terms of the scope, so that later models need not give their variables.
    pub(super) fn pop(&mut self) {
        let mark = self.marks.pop().unwrap_or(0);
        self.order.drain(mark..).for_each(|term| _ = self.known.remove(&term));
        self.free.retain(|free| free.0 < mark);
    }

    pub(super) fn formula(&mut self, term: Term) -> Bool {
        self.term(term).as_bool().expect("constructors keep terms well sorted")
    }

    fn int(&mut self, term: Term) -> Int {
        self.term(term).as_int().expect("constructors keep terms well sorted")
    }

    fn array(&mut self, term: Term) -> Array {
        self.term(term).as_array().expect("constructors keep terms well sorted")
    }

    fn term(&mut self, term: Term) -> Dynamic {
        if let Some(ast) = self.known.get(&term).or_else(|| self.switches.get(&term)) {
            return ast.clone();
        }
        let ast = self.build(term);
        let free = match term.node() {
            Node::Div(_, divisor) | Node::Mod(_, divisor) => {
                divisor.as_integer().is_none_or(|d| d == 0)
            }
            Node::Summation(..) | Node::Apply(..) => true,
            _ => term.is_var(),
        };
        self.free.extend(free.then_some((self.order.len(), term)));
        self.order.push(term);
        self.known.insert(term, ast.clone());
        ast
    }

    fn build(&mut self, term: Term) -> Dynamic {
        match *term.node() {
            Node::Bool(value) => Bool::from_bool(value).into(),
            Node::Int(value) => number(value).into(),
            Node::Var(..) | Node::Bound(_) | Node::Skolem(_) | Node::Cell | Node::Function(_) => {
                let fresh = self.constants.len() as u32;
                self.constants
                    .entry(term)
                    .or_insert_with(|| Dynamic::new_const(fresh, &sort(term.sort())))
                    .clone()
            }
            Node::Sum(ref sum) => self.sum(&sum.parts, sum.constant).into(),
            Node::Product(ref factors) => {
                Int::mul(&factors.iter().map(|&f| self.int(f)).collect::<Vec<_>>()).into()
            }
            Node::Div(a, b) => self.int(a).div(self.int(b)).into(),
            Node::Mod(a, b) if b.as_integer().is_some() => self.int(a).modulo(self.int(b)).into(),
            // An index that wraps around once needs no non-linear reasoning.
            Node::Mod(a, b) => {
                let within = |value: Term| Term::int(0).at_most(value) & value.less(b);
                let general = self.int(a).modulo(self.int(b));
                let wrapped = self.formula(within(a - b)).ite(&self.int(a - b), &general);
                self.formula(within(a)).ite(&self.int(a), &wrapped).into()
            }
            Node::Ite(test, a, b) => self.formula(test).ite(&self.term(a), &self.term(b)),
            Node::Select(array, at) => self.array(array).select(&self.term(at)),
            Node::Store(array, at, new) => {
                self.array(array).store(&self.term(at), &self.term(new)).into()
            }
            Node::Fill(value) => Array::const_array(&z3::Sort::int(), &self.term(value)).into(),
            Node::AtMostZero(difference) => {
                let sum = difference.linear();
                self.sum(&sum.parts, Integer::ZERO).le(number(-sum.constant)).into()
            }
            Node::IsZero(difference) => {
                let sum = difference.linear();
                match sum.parts[..] {
                    // A plain equality is one that congruence closure can use.
                    [(a, Integer::ONE), (b, Integer::MINUS_ONE)] if sum.constant == 0 => {
                        self.int(a).eq(self.int(b)).into()
                    }
                    _ => self.sum(&sum.parts, Integer::ZERO).eq(number(-sum.constant)).into(),
                }
            }
            Node::Same(a, b) => self.term(a).eq(self.term(b)).into(),
            Node::Not(a) => self.formula(a).not().into(),
            Node::And(ref parts) => Bool::and(&self.formulas(parts)).into(),
            Node::Or(ref parts) => Bool::or(&self.formulas(parts)).into(),
            Node::Summation(summand, n) => {
                let SumFunction { shape, arguments, .. } = SumFunction::of(summand);
                self.uninterpreted(shape, &[&arguments[..], &[n]].concat())
            }
            Node::Apply(function, ref arguments) => self.uninterpreted(function, arguments),
        }
    }

    fn formulas(&mut self, parts: &[Term]) -> Vec<Bool> {
        parts.iter().map(|&part| self.formula(part)).collect()
    }

    fn sum(&mut self, parts: &[(Term, Integer)], constant: Integer) -> Int {
        let part = |&(atom, coefficient): &(Term, Integer)| match coefficient {
            Integer::ONE => self.int(atom),
            _ => Int::mul(&[number(coefficient), self.int(atom)]),
        };
        let mut parts: Vec<_> = parts.iter().map(part).collect();
        parts.extend((constant != 0).then(|| number(constant)));
        if parts.len() == 1 { parts.remove(0) } else { Int::add(&parts) }
    }

    /// An application of the function that `key` stands for.
    fn uninterpreted(&mut self, key: Term, arguments: &[Term]) -> Dynamic {
        let values: Vec<_> = arguments.iter().map(|&argument| self.term(argument)).collect();
        let name = format!("?f{}", self.functions.len());
        let function = self.functions.entry(key).or_insert_with(|| {
            let domain: Vec<_> = values.iter().map(Ast::get_sort).collect();
            FuncDecl::new(name, &domain.iter().collect::<Vec<_>>(), &z3::Sort::int())
        });
        function.apply(&values.iter().map(|value| value as &dyn Ast).collect::<Vec<_>>())
    }

    pub(super) fn model(&self, model: &z3::Model) -> Option<Model> {
        let entry = |&(_, term): &(usize, Term)| {
            Some((term, value(model, &model.eval(&self.known[&term], true)?, term.sort())?))
        };
        self.free.iter().map(entry).collect()
    }
}

fn value(model: &z3::Model, ast: &Dynamic, sort: Sort) -> Option<Value> {
    let element = match sort {
        Sort::Bool => return ast.as_bool()?.as_bool().map(Value::Bool),
        Sort::Int => return integer(ast).map(Value::Int),
        Sort::Array(&element) => element,
    };
    let child = |index, sort| value(model, &ast.nth_child(index)?, sort);
    match ast.safe_decl().ok()?.kind() {
        DeclKind::ConstArray => child(0, element).map(Value::fill),
        DeclKind::Store => child(0, sort)?.store(integer(&ast.nth_child(1)?)?, child(2, element)?),
        DeclKind::AsArray => {
            let table = model.get_func_interp(&ast.as_array()?.as_array_func_decl()?)?;
            let default = Value::fill(value(model, &table.get_else()?, element)?);
            table.get_entries().iter().try_fold(default, |array, entry| {
                array.store(
                    integer(entry.get_args().first()?)?,
                    value(model, &entry.get_value(), element)?,
                )
            })
        }
        _ => None,
    }
}
