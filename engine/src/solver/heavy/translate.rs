//! Our terms to Z3's, and Z3's models to ours.
//!
//! Every call of Z3 here is sound for the same reasons: its owner has locked the context, and
//! each argument is counted in `held` or `lasting`, or is part of something that is.

use crate::contexts::{Binary, Ternary};
use crate::model::{Model, Value};
use crate::term::{Integer, Node, Sort, SumFunction, Term};
use rustc_hash::FxHashMap;
use std::ffi::{CStr, CString, c_uint};
use z3_sys::*;

type Variadic = unsafe extern "C" fn(Z3_context, c_uint, *const Z3_ast) -> Option<Z3_ast>;

const WELL_SORTED: &str = "constructors keep terms well sorted";

pub(super) struct Translator {
    context: Z3_context,
    known: FxHashMap<Term, Z3_ast>,
    /// The keys of `known`, oldest first.
    order: Vec<Term>,
    /// The terms whose values a model must give.
    free: Vec<Term>,
    /// What has been counted as a reference: until the end of its scope, or of this translator.
    held: Vec<Z3_ast>,
    lasting: Vec<Z3_ast>,
    /// The lengths of `order`, `free` and `held` at each `push`.
    marks: Vec<[usize; 3]>,
    sorts: FxHashMap<Sort, Z3_sort>,
    /// For a variable, a function or the shape of a summand, with its number of arguments.
    symbols: FxHashMap<(Term, c_uint), Z3_func_decl>,
}

impl Translator {
    pub(super) fn new(context: Z3_context) -> Translator {
        let (known, order, free, held, lasting, marks, sorts, symbols) = Default::default();
        Translator { context, known, order, free, held, lasting, marks, sorts, symbols }
    }

    pub(super) fn push(&mut self) {
        self.marks.push([self.order.len(), self.free.len(), self.held.len()]);
    }

    /// Forgets the terms of the scope, so that later models need not give their variables.
    pub(super) fn pop(&mut self) {
        let [order, free, held] = self.marks.pop().unwrap_or_default();
        self.order.drain(order..).for_each(|term| _ = self.known.remove(&term));
        self.free.truncate(free);
        self.release(held);
    }

    /// Gives up all its references.
    pub(super) fn clear(&mut self) {
        self.held.append(&mut self.lasting);
        self.release(0);
        *self = Translator::new(self.context);
    }

    fn hold(&mut self, ast: Option<Z3_ast>) -> Z3_ast {
        let ast = ast.expect(WELL_SORTED);
        unsafe { Z3_inc_ref(self.context, ast) };
        self.held.push(ast);
        ast
    }

    fn keep(&mut self, ast: Option<Z3_ast>) {
        self.hold(ast);
        self.lasting.extend(self.held.pop());
    }

    fn release(&mut self, kept: usize) {
        self.held.drain(kept..).for_each(|ast| unsafe { Z3_dec_ref(self.context, ast) });
    }

    fn sort(&mut self, sort: Sort) -> Z3_sort {
        if let Some(&known) = self.sorts.get(&sort) {
            return known;
        }
        let made = match sort {
            Sort::Bool => unsafe { Z3_mk_bool_sort(self.context) },
            Sort::Int => unsafe { Z3_mk_int_sort(self.context) },
            Sort::Array(&element) => unsafe {
                Z3_mk_array_sort(self.context, self.sort(Sort::Int), self.sort(element))
            },
        };
        let made = made.expect(WELL_SORTED);
        self.keep(unsafe { Z3_sort_to_ast(self.context, made) });
        self.sorts.insert(sort, made);
        made
    }

    fn number(&mut self, value: Integer) -> Z3_ast {
        let sort = self.sort(Sort::Int);
        self.hold(match value.to_i128().and_then(|value| i64::try_from(value).ok()) {
            Some(value) => unsafe { Z3_mk_int64(self.context, value, sort) },
            None => {
                let digits = CString::new(value.to_string()).expect("digits are not null");
                unsafe { Z3_mk_numeral(self.context, digits.as_ptr(), sort) }
            }
        })
    }

    fn binary(&mut self, make: Binary, a: Z3_ast, b: Z3_ast) -> Z3_ast {
        self.hold(unsafe { make(self.context, a, b) })
    }

    fn ternary(&mut self, make: Ternary, [a, b, c]: [Z3_ast; 3]) -> Z3_ast {
        self.hold(unsafe { make(self.context, a, b, c) })
    }

    fn variadic(&mut self, make: Variadic, parts: &[Z3_ast]) -> Z3_ast {
        self.hold(unsafe { make(self.context, parts.len() as c_uint, parts.as_ptr()) })
    }

    fn of_two(&mut self, make: Binary, a: Term, b: Term) -> Z3_ast {
        let (a, b) = (self.term(a), self.term(b));
        self.binary(make, a, b)
    }

    fn of_three(&mut self, make: Ternary, parts: [Term; 3]) -> Z3_ast {
        let parts = parts.map(|part| self.term(part));
        self.ternary(make, parts)
    }

    fn of_many(&mut self, make: Variadic, parts: &[Term]) -> Z3_ast {
        let parts = self.terms(parts);
        self.variadic(make, &parts)
    }

    pub(super) fn terms(&mut self, terms: &[Term]) -> Vec<Z3_ast> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    pub(super) fn term(&mut self, term: Term) -> Z3_ast {
        if let Some(&ast) = self.known.get(&term) {
            return ast;
        }
        let ast = self.build(term);
        let is_free = match term.node() {
            Node::Div(_, divisor) | Node::Mod(_, divisor) => {
                divisor.as_integer().is_none_or(|d| d == 0)
            }
            Node::Summation(..) | Node::Apply(..) => true,
            _ => term.is_var(),
        };
        self.free.extend(is_free.then_some(term));
        self.order.push(term);
        self.known.insert(term, ast);
        ast
    }

    fn build(&mut self, term: Term) -> Z3_ast {
        let context = self.context;
        match *term.node() {
            Node::Bool(true) => self.hold(unsafe { Z3_mk_true(context) }),
            Node::Bool(false) => self.hold(unsafe { Z3_mk_false(context) }),
            Node::Int(value) => self.number(value),
            Node::Var(..) | Node::Bound(_) | Node::Skolem(_) | Node::Cell | Node::Function(_) => {
                self.uninterpreted(term, &[], term.sort())
            }
            Node::Sum(ref sum) => self.sum(&sum.parts, sum.constant),
            Node::Product(ref factors) => self.of_many(Z3_mk_mul, factors),
            Node::Div(a, b) => self.of_two(Z3_mk_div, a, b),
            Node::Mod(a, b) if b.as_integer().is_some() => self.of_two(Z3_mk_mod, a, b),
            // An index that wraps around once needs no non-linear reasoning.
            Node::Mod(a, b) => {
                [a - b, a].into_iter().fold(self.of_two(Z3_mk_mod, a, b), |otherwise, value| {
                    let is_within = self.term(Term::int(0).at_most(value) & value.less(b));
                    let value = self.term(value);
                    self.ternary(Z3_mk_ite, [is_within, value, otherwise])
                })
            }
            Node::Ite(test, a, b) => self.of_three(Z3_mk_ite, [test, a, b]),
            Node::Select(array, at) => self.of_two(Z3_mk_select, array, at),
            Node::Store(array, at, new) => self.of_three(Z3_mk_store, [array, at, new]),
            Node::Fill(value) => {
                let (index, value) = (self.sort(Sort::Int), self.term(value));
                self.hold(unsafe { Z3_mk_const_array(context, index, value) })
            }
            Node::AtMostZero(difference) => self.comparison(Z3_mk_le, difference),
            Node::IsZero(difference) => {
                let sum = difference.linear();
                match sum.parts[..] {
                    // A plain equality is one that congruence closure can use.
                    [(a, Integer::ONE), (b, Integer::MINUS_ONE)] if sum.constant == 0 => {
                        self.of_two(Z3_mk_eq, a, b)
                    }
                    _ => self.comparison(Z3_mk_eq, difference),
                }
            }
            Node::Same(a, b) => self.of_two(Z3_mk_eq, a, b),
            Node::Not(a) => {
                let a = self.term(a);
                self.hold(unsafe { Z3_mk_not(context, a) })
            }
            Node::And(ref parts) => self.of_many(Z3_mk_and, parts),
            Node::Or(ref parts) => self.of_many(Z3_mk_or, parts),
            Node::Summation(summand, n) => {
                let SumFunction { shape, arguments, .. } = SumFunction::of(summand);
                self.uninterpreted(shape, &[&arguments[..], &[n]].concat(), Sort::Int)
            }
            Node::Apply(function, ref arguments) => {
                self.uninterpreted(function, arguments, Sort::Int)
            }
        }
    }

    fn comparison(&mut self, make: Binary, difference: Term) -> Z3_ast {
        let sum = difference.linear();
        let (left, right) = (self.sum(&sum.parts, Integer::ZERO), self.number(-sum.constant));
        self.binary(make, left, right)
    }

    fn sum(&mut self, parts: &[(Term, Integer)], constant: Integer) -> Z3_ast {
        let part = |&(atom, coefficient): &(Term, Integer)| match coefficient {
            Integer::ONE => self.term(atom),
            _ => {
                let factors = [self.number(coefficient), self.term(atom)];
                self.variadic(Z3_mk_mul, &factors)
            }
        };
        let mut parts: Vec<_> = parts.iter().map(part).collect();
        parts.extend((constant != 0).then(|| self.number(constant)));
        if let [only] = parts[..] { only } else { self.variadic(Z3_mk_add, &parts) }
    }

    /// An application of the function that `key` stands for.
    fn uninterpreted(&mut self, key: Term, arguments: &[Term], sort: Sort) -> Z3_ast {
        let (context, values) = (self.context, self.terms(arguments));
        let count = values.len() as c_uint;
        if !self.symbols.contains_key(&(key, count)) {
            let domain: Vec<_> = arguments.iter().map(|own| self.sort(own.sort())).collect();
            let (number, range) = (self.symbols.len() as i32, self.sort(sort));
            let name = unsafe { Z3_mk_int_symbol(context, number) }.expect("Z3 makes a symbol");
            let symbol = unsafe { Z3_mk_func_decl(context, name, count, domain.as_ptr(), range) };
            let symbol = symbol.expect(WELL_SORTED);
            self.keep(unsafe { Z3_func_decl_to_ast(context, symbol) });
            self.symbols.insert((key, count), symbol);
        }
        self.hold(unsafe {
            Z3_mk_app(context, self.symbols[&(key, count)], count, values.as_ptr())
        })
    }

    pub(super) fn model(&mut self, model: Z3_model) -> Option<Model> {
        let (held, free) = (self.held.len(), std::mem::take(&mut self.free));
        let entry = |&term: &Term| {
            let mut ast = self.known[&term];
            unsafe { Z3_model_eval(self.context, model, ast, true, &mut ast) }.then_some(())?;
            self.hold(Some(ast));
            Some((term, self.value(model, ast, term.sort())?))
        };
        let model = free.iter().map(entry).collect();
        self.free = free;
        self.release(held);
        model
    }

    fn value(&self, model: Z3_model, ast: Z3_ast, sort: Sort) -> Option<Value> {
        let context = self.context;
        let element = match sort {
            Sort::Bool => {
                let truth = unsafe { Z3_get_bool_value(context, ast) };
                return (truth != Z3_L_UNDEF).then_some(Value::Bool(truth == Z3_L_TRUE));
            }
            Sort::Int => return self.integer(ast).map(Value::Int),
            Sort::Array(&element) => element,
        };
        let application = unsafe { Z3_is_app(context, ast).then(|| Z3_to_app(context, ast)) }??;
        let child = |index| unsafe { Z3_get_app_arg(context, application, index) };
        match unsafe { Z3_get_decl_kind(context, Z3_get_app_decl(context, application)?) } {
            DeclKind::ConstArray => self.value(model, child(0)?, element).map(Value::fill),
            DeclKind::Store => self
                .value(model, child(0)?, sort)?
                .store(self.integer(child(1)?)?, self.value(model, child(2)?, element)?),
            DeclKind::AsArray => unsafe {
                let function = Z3_get_as_array_func_decl(context, ast)?;
                let table = Z3_model_get_func_interp(context, model, function)?;
                Z3_func_interp_inc_ref(context, table);
                let array = self.table(model, table, element);
                Z3_func_interp_dec_ref(context, table);
                array
            },
            _ => None,
        }
    }

    fn table(&self, model: Z3_model, table: Z3_func_interp, element: Sort) -> Option<Value> {
        let context = self.context;
        let default = unsafe { Z3_func_interp_get_else(context, table) }?;
        let default = Value::fill(self.value(model, default, element)?);
        let mut places = 0..unsafe { Z3_func_interp_get_num_entries(context, table) };
        places.try_fold(default, |array, place| {
            let (index, value) = unsafe {
                let entry = Z3_func_interp_get_entry(context, table, place)?;
                Z3_func_entry_inc_ref(context, entry);
                let index = Z3_func_entry_get_arg(context, entry, 0);
                let value = Z3_func_entry_get_value(context, entry);
                Z3_func_entry_dec_ref(context, entry);
                (index?, value?)
            };
            array.store(self.integer(index)?, self.value(model, value, element)?)
        })
    }

    fn integer(&self, ast: Z3_ast) -> Option<Integer> {
        let (context, mut value) = (self.context, 0);
        unsafe { Z3_is_numeral_ast(context, ast) }.then_some(())?;
        if unsafe { Z3_get_numeral_int64(context, ast, &mut value) } {
            return Some(i128::from(value).into());
        }
        unsafe { CStr::from_ptr(Z3_get_numeral_string(context, ast)) }.to_str().ok()?.parse().ok()
    }
}
