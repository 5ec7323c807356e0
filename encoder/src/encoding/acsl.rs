//! Terms as ACSL text.

use engine::{Integer, Linear, Node, Sort, Term};
use frontend::DataModel;

use super::Obligation;
use super::floats::{Claim, Side, constant, restate};
use super::names::Names;
use super::relations::{Inequality, chains, implication, sides};
use crate::translate::{quotient, remainder};

pub(super) const TRUE: &str = "\\true";

/// A term with more parts than this is cut short. Shared parts could make its text enormous.
const MAX_PARTS: usize = 2_000;

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Choice,
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Sum,
    Product,
    Atom,
}

type Text = (String, Level);

pub(super) struct Printer<'a> {
    names: &'a Names<'a>,
    /// The name of each bound variable, and last that of the index of a sum.
    binders: Vec<(Term, String)>,
    /// What stands for the claims about floating-point numbers. `None` outside a formula.
    claims: Option<Vec<(Term, Text)>>,
    fuel: usize,
}

impl<'a> Printer<'a> {
    pub(super) fn new(names: &'a Names) -> Self {
        Printer { names, binders: Vec::new(), claims: None, fuel: MAX_PARTS }
    }

    /// The formula with its bound variables quantified.
    pub(super) fn closed(mut self, formula: Term) -> String {
        self.quantified("forall", formula, &[])
    }

    /// The states of a cube, and the term of `sigma` that each of its variables stands for.
    pub(super) fn obligation(mut self, cube: Term, sigma: &[Term]) -> Obligation {
        let states = self.quantified("exists", cube, sigma);
        let pairs = (0..).map(Term::bound).zip(sigma).filter(|&(bound, _)| cube.contains(bound));
        let spell = |(bound, &origin)| (self.text(bound).0, self.text(origin).0);
        Obligation { states, sigma: pairs.map(spell).collect() }
    }

    /// The bound names are new to the scope, to the formula and to the terms printed `beside` it.
    fn quantified(&mut self, quantifier: &str, formula: Term, beside: &[Term]) -> String {
        let mut bound = formula.find_all(|part| matches!(part.node(), Node::Bound(_)));
        bound.sort_by_key(|var| var.arity());
        let letters = if bound.len() > 1 { "jklmpqrs" } else { "kjlmpqrs" };
        let numbered = (1..).map(|number| format!("k{number}"));
        let fresh = letters.chars().map(String::from).chain(numbered);
        let printed = self.names.identifiers_in(&[beside, &[formula]].concat());
        let fresh = fresh.filter(|name| !self.names.is_taken(name) && !printed.contains(name));
        let witnesses = formula.find_all(|part| self.names.is_witness(part));
        // These depend on the bound variables, so they are quantified inside them.
        let own = formula.reads().into_iter().filter(|&read| self.names.is_own_witness(read));
        let own: Vec<_> = own.filter(|read| !read.contains(Term::cell())).collect();
        let all = [&bound[..], &witnesses, &own, &[Term::cell()]].concat();
        self.binders = all.into_iter().zip(fresh).collect();
        let formula =
            if formula.sort() == Sort::Bool { self.with_claims(formula) } else { formula };
        let mut text = self.text(formula).0;
        for (quantifier, vars) in [("exists", own), (quantifier, bound), ("exists", witnesses)] {
            let own = self.binders.iter().filter(|binder| vars.contains(&binder.0));
            let names: Vec<_> = own.map(|binder| binder.1.as_str()).collect();
            if !names.is_empty() {
                text = format!("\\{quantifier} integer {}; {text}", names.join(", "));
            }
        }
        text
    }

    /// The formula with a term for each claim about floating-point numbers. A comparison gets one
    /// that reads a cell, so that it is what an implication concludes.
    fn with_claims(&mut self, formula: Term) -> Term {
        let (names, mut claims) = (self.names, Vec::new());
        let formula = restate(formula, &|term| names.float_type(term), &mut |claim| {
            let text = match claim {
                Claim::IsNan(x) => (format!("\\is_NaN({})", self.text(x).0), Level::Atom),
                Claim::Compare(x, symbol, Side::Term(y)) => {
                    self.infix(x, symbol, y, Level::Comparison, Level::Sum)
                }
                Claim::Compare(x, symbol, Side::Constant(ty, ordinal)) => (
                    format!("{} {symbol} {}", self.text(x).0, constant(ty, ordinal)),
                    Level::Comparison,
                ),
            };
            let term = match claim {
                Claim::IsNan(_) => Term::var(&text.0, Sort::Bool),
                _ => Term::var(&text.0, Term::fill(Term::int(0)).sort())
                    .select(Term::int(0))
                    .is_zero(),
            };
            claims.push((term, text));
            term
        });
        self.claims = Some(claims);
        formula
    }

    fn claim(&self, term: Term) -> Option<Text> {
        self.claims.iter().flatten().find(|own| own.0 == term).map(|own| own.1.clone())
    }

    /// The text of a term that binds at least as tightly as `level`.
    fn at(&mut self, level: Level, term: Term) -> String {
        enclosed(level, self.text(term))
    }

    fn infix(&mut self, a: Term, operator: &str, b: Term, level: Level, sides: Level) -> Text {
        (format!("{} {operator} {}", self.at(sides, a), self.at(sides, b)), level)
    }

    fn text(&mut self, term: Term) -> Text {
        let Some(fuel) = self.fuel.checked_sub(1) else { return ("...".into(), Level::Atom) };
        self.fuel = fuel;
        let atom = |text: String| (text, Level::Atom);
        if let Some((_, name)) = self.binders.iter().find(|binder| binder.0 == term) {
            return atom(name.clone());
        } else if let Some(text) = self.claim(term) {
            return text;
        }
        match *term.node() {
            Node::Bool(holds) => atom(if holds { TRUE } else { "\\false" }.into()),
            Node::Int(value) => atom(value.to_string()),
            Node::Bound(_) | Node::Cell => atom(term.to_string()),
            Node::Skolem(index) => atom(format!("sk{index}")),
            Node::Var(..) | Node::Select(..) => self.cell(term),
            Node::Sum(ref sum) => self.sum(sum),
            Node::Product(ref factors) => {
                let mut texts: Vec<_> = factors.iter().map(|&f| self.at(Level::Atom, f)).collect();
                texts.sort();
                (texts.join(" * "), Level::Product)
            }
            Node::Div(a, b) => self.infix(a, "/", b, Level::Product, Level::Atom),
            Node::Mod(a, b) => {
                match b.as_int().and_then(|own| unsigned_type(own, self.names.data_model())) {
                    Some(name) => atom(format!("({name}){}", self.at(Level::Atom, a))),
                    None => self.infix(a, "%", b, Level::Product, Level::Atom),
                }
            }
            Node::Ite(condition, a, b) => self.truncating(term).unwrap_or_else(|| {
                let [test, a, b] = [condition, a, b].map(|t| self.at(Level::Disjunction, t));
                (format!("{test} ? {a} : {b}"), Level::Choice)
            }),
            Node::Store(array, index, value) => {
                let [array, index, value] = [array, index, value].map(|t| self.text(t).0);
                atom(format!("{{{array} \\with [{index}] = {value}}}"))
            }
            Node::Fill(value) => atom(format!("{{[..] = {}}}", self.text(value).0)),
            Node::Summation(summand, end) => self.summation(summand, Term::int(0), end),
            Node::Function(ref function) => atom(function.name.to_string()),
            Node::Apply(function, ref arguments) => atom(self.application(function, arguments)),
            Node::AtMostZero(sum) => (self.chain(&[Inequality::of(sum)]), Level::Comparison),
            Node::IsZero(sum) => self.equation(sum, "=="),
            Node::Same(a, b) => self.infix(a, "==", b, Level::Comparison, Level::Sum),
            Node::Not(inner) => match *inner.node() {
                Node::IsZero(sum) if self.claim(inner).is_none() => self.equation(sum, "!="),
                _ => atom(format!("!{}", self.at(Level::Atom, inner))),
            },
            Node::And(ref parts) => self.conjunction(parts),
            Node::Or(ref parts) => self.disjunction(parts),
        }
    }

    fn cell(&mut self, term: Term) -> Text {
        let (root, indices) = term.as_read().unwrap_or((term, Vec::new()));
        let indices: Vec<_> = indices.into_iter().map(|index| self.text(index).0).collect();
        let (text, is_difference) = self.names.spell(root, &indices);
        if self.claims.is_some() && self.names.float_type(term).is_some() {
            return (format!("ordinal({text})"), Level::Atom);
        }
        (text, if is_difference { Level::Sum } else { Level::Atom })
    }

    /// The arrays come after the arguments that the user wrote, where each has only its offset.
    fn application(&mut self, function: Term, arguments: &[Term]) -> String {
        let mut text = self.text(function).0;
        let arrays: Vec<_> = arguments.iter().filter(|own| own.sort().is_array()).collect();
        let (mut pointers, mut label) = (0, String::new());
        for &argument in arguments {
            let holes = ["{}", "{*}"].map(|hole| text.find(hole).map(|at| (at, hole)));
            let Some((at, hole)) = holes.into_iter().flatten().min() else { break };
            let level = if text.starts_with('(') { Level::Sum } else { Level::Choice };
            let mut spelt = self.at(level, argument);
            if let (Some(&&array), "{*}") = (arrays.get(pointers).or(arrays.last()), hole) {
                pointers += 1;
                let mut array = self.text(array).0;
                let past = array.strip_prefix("\\at(").and_then(|own| own.split_once(", "));
                if let Some((now, then)) = past {
                    (array, label) = (now.into(), format!("{{{}}}", then.trim_end_matches(')')));
                }
                spelt = if spelt == "0" { array } else { format!("{array} + ({spelt})") };
            }
            text.replace_range(at..at + hole.len(), &spelt);
        }
        text.replace("{@}", &label)
    }

    /// C's `/` or `%`, if the conditional is the encoding of one.
    fn truncating(&mut self, term: Term) -> Option<Text> {
        let &Node::Ite(test, then, _) = term.node() else { return None };
        let &Node::AtMostZero(negated) = test.node() else { return None };
        let divisors = then.linear().parts.into_iter().filter_map(|part| match *part.0.node() {
            Node::Div(_, divisor) | Node::Mod(_, divisor) => Some(divisor),
            _ => None,
        });
        let a = -negated;
        let found = divisors.flat_map(|b| [("/", b, quotient(a, b)), ("%", b, remainder(a, b))]);
        let (operator, b, _) = { found }.find(|candidate| candidate.2 == term)?;
        Some(self.infix(a, operator, b, Level::Product, Level::Atom))
    }

    /// The sum or the count over `start <= Cell < end`.
    fn summation(&mut self, summand: Term, start: Term, end: Term) -> Text {
        let (name, summand) = match *summand.node() {
            Node::Ite(test, a, b) => match (a.as_int(), b.as_int()) {
                (Some(1), Some(0)) => ("numof", test),
                (Some(0), Some(1)) => ("numof", !test),
                _ => ("sum", summand),
            },
            _ => ("sum", summand),
        };
        let [start, last, index, summand] =
            [start, end - 1, Term::cell(), summand].map(|term| self.text(term).0);
        (format!("\\{name}({start}, {last}, \\lambda integer {index}; {summand})"), Level::Atom)
    }

    fn sum(&mut self, sum: &Linear) -> Text {
        let mut parts = sum.parts.clone();
        let mut addends = Vec::new();
        while let Some((atom, factor)) = parts.pop() {
            let summation = |term: Term| match *term.node() {
                Node::Summation(summand, end) => Some((summand, end)),
                _ => None,
            };
            // Two summations of one summand with opposite signs are one sum over a range.
            let range = summation(atom).and_then(|(summand, end)| {
                let opposite = |&(other, coefficient): &(Term, Integer)| {
                    coefficient == -factor && summation(other).is_some_and(|t| t.0 == summand)
                };
                let start = summation(parts.remove(parts.iter().position(opposite)?).0)?.1;
                Some(if factor > 0 { (summand, start, end) } else { (summand, end, start) })
            });
            addends.push(match range {
                Some((summand, start, end)) => (self.summation(summand, start, end), factor.abs()),
                None => (self.text(atom), factor),
            });
        }
        addends.sort_by(|a, b| (a.1 < 0, &a.0.0).cmp(&(b.1 < 0, &b.0.0)));
        let signed = |(text, factor): (Text, Integer)| match factor {
            Integer::ONE => (false, enclosed(Level::Sum, text)),
            Integer::MINUS_ONE => (true, enclosed(Level::Product, text)),
            _ => (factor < 0, format!("{} * {}", factor.abs(), enclosed(Level::Atom, text))),
        };
        let mut addends: Vec<_> = addends.into_iter().map(signed).collect();
        if sum.constant != 0 {
            let leads = sum.constant > 0 && addends.iter().all(|addend| addend.0);
            let place = if leads { 0 } else { addends.len() };
            addends.insert(place, (sum.constant < 0, sum.constant.abs().to_string()));
        }
        let mut text = String::new();
        for (is_negative, addend) in addends {
            text += match (text.is_empty(), is_negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &addend;
        }
        (text, Level::Sum)
    }

    fn equation(&mut self, sum: Term, operator: &str) -> Text {
        let (a, b) = sides(sum);
        let prominence = |side: Term| {
            (matches!(side.node(), Node::Select(..)), side.is_var(), side.as_int().is_none())
        };
        let (a, b) = if prominence(b) > prominence(a) { (b, a) } else { (a, b) };
        self.infix(a, operator, b, Level::Comparison, Level::Sum)
    }

    fn chain(&mut self, links: &[Inequality]) -> String {
        if let [Inequality { left, is_strict, right }] = *links
            && left.as_int().is_some()
        {
            let operator = if is_strict { ">" } else { ">=" };
            return self.infix(right, operator, left, Level::Comparison, Level::Sum).0;
        }
        let mut text = self.at(Level::Sum, links[0].left);
        for link in links {
            text += if link.is_strict { " < " } else { " <= " };
            text += &self.at(Level::Sum, link.right);
        }
        text
    }

    fn conjunction(&mut self, parts: &[Term]) -> Text {
        let (mut inequalities, mut others) = (Vec::new(), Vec::new());
        for &part in parts {
            match *part.node() {
                Node::AtMostZero(sum) => inequalities.push(Inequality::of(sum)),
                _ => others.push(self.at(Level::Comparison, part)),
            }
        }
        let mut texts: Vec<_> = chains(inequalities).iter().map(|c| self.chain(c)).collect();
        texts.sort_by_key(|text| (text.contains('['), text.clone()));
        texts.append(&mut others);
        (texts.join(" && "), Level::Conjunction)
    }

    fn disjunction(&mut self, parts: &[Term]) -> Text {
        let (premises, conclusions) = implication(parts);
        let texts: Vec<_> = conclusions.iter().map(|&c| self.at(Level::Conjunction, c)).collect();
        let conclusion = texts.join(" || ");
        if premises.is_empty() {
            return (conclusion, Level::Disjunction);
        }
        (format!("{} ==> {conclusion}", self.conjunction(&premises).0), Level::Implication)
    }
}

/// The type that has this many values.
fn unsigned_type(modulus: i128, model: DataModel) -> Option<&'static str> {
    let types = [
        (8, "unsigned char"),
        (16, "unsigned short"),
        (32, "unsigned"),
        (model.pointer_bits(), "unsigned long"),
        (64, "unsigned long long"),
    ];
    types.into_iter().find(|(bits, _)| modulus == 1 << bits).map(|(_, name)| name)
}

fn enclosed(level: Level, (text, own): Text) -> String {
    if own < level { format!("({text})") } else { text }
}
