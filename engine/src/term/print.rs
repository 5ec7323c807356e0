//! Terms as SMT-LIB text.

use super::{Integer, Node, Sort, SumFunction, Term};
use rustc_hash::FxHashMap;
use std::fmt::{self, Debug, Display, Formatter};

/// Words that SMT-LIB or a solver gives a meaning of its own.
const RESERVED: &str = "and or not xor ite let forall exists match par as true false distinct \
    div mod rem abs select store const lambda assert push pop exit reset echo is is_int to_int \
    to_real divisible eqrange iand exp sin cos tan sqrt Int Bool Real Array";

/// `name` as an SMT-LIB symbol. Different names give different symbols.
pub fn symbol(name: &str) -> String {
    let mut text = String::new();
    for c in name.chars() {
        let fine = c == ' ' || c.is_ascii_graphic() && !"|\\~".contains(c);
        // Solvers keep the symbols that begin with these for themselves.
        if fine && !(text.is_empty() && "@.?".contains(c)) {
            text.push(c);
        } else {
            text += &format!("~{:x}~", u32::from(c));
        }
    }
    let word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    if RESERVED.split_whitespace().any(|word| word == name) || !name.contains(word) {
        text.push('~');
    }
    let simple = text.chars().all(|c| word(c) || "~!@$%.".contains(c));
    if simple && !text.starts_with(|c: char| c.is_ascii_digit()) {
        text
    } else {
        format!("|{text}|")
    }
}

impl Display for Sort {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Sort::Bool => f.write_str("Bool"),
            Sort::Int => f.write_str("Int"),
            Sort::Array(element) => write!(f, "(Array Int {element})"),
        }
    }
}

/// SMT-LIB, with a `let` for each large shared subterm. `Bound(i)` is `?vi`, `Skolem(i)` is `?ski`.
impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&self.to_smtlib(&mut |_, summand| format!("summation {summand}")))
    }
}

impl Debug for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// The functions that stand for summations in a script: `?sum0` and on, one for each shape of
/// summand. It also keeps the defined functions that the script mentions.
#[derive(Default)]
pub struct SumNames(Vec<SumFunction>, Vec<Term>);

impl SumNames {
    /// A term as SMT-LIB.
    pub fn text(&mut self, term: Term) -> String {
        for symbol in term.find_all(|part| part.as_function().is_some()) {
            if let Some(function) = symbol.as_function().filter(|_| !self.1.contains(&symbol)) {
                self.text(function.body);
                self.1.push(symbol);
            }
        }
        term.to_smtlib(&mut |_, summand| {
            let (function, arguments) = self.function(summand);
            arguments.iter().fold(function, |text, argument| format!("{text} {argument}"))
        })
    }

    /// The function that stands for summations of `summand`, and its arguments before the bound.
    pub(crate) fn function(&mut self, summand: Term) -> (String, Vec<Term>) {
        let own = SumFunction::of(summand);
        let arguments = own.arguments.clone();
        let number =
            self.0.iter().position(|known| known.shape == own.shape).unwrap_or_else(|| {
                self.0.push(own);
                self.0.len() - 1
            });
        (format!("?sum{number}"), arguments)
    }

    /// The functions met so far, uninterpreted.
    pub(crate) fn declarations(&self) -> String {
        let declare = |(number, SumFunction { shape, parameters, .. }): (usize, &SumFunction)| {
            let names: String = parameters.iter().map(|p| format!("{p} ")).collect();
            let sorts: String = parameters.iter().map(|p| format!("{} ", p.sort())).collect();
            format!(
                "\n; (?sum{number} {names}n) adds up {shape} for 0 <= ?k < n\n\
                 (declare-fun ?sum{number} ({sorts}Int) Int)\n"
            )
        };
        self.0.iter().enumerate().map(declare).collect()
    }

    /// The defined functions met so far: uninterpreted, or else with the definitions that they have.
    pub(crate) fn functions(&mut self, are_defined: bool) -> String {
        let mut text = String::new();
        for symbol in self.1.clone() {
            let Some(function) = symbol.as_function() else { continue };
            let each = |spell: fn(&Term) -> String| {
                function.parameters.iter().map(spell).collect::<Vec<_>>().join(" ")
            };
            let body = self.text(function.body.replace(Term::itself(), symbol));
            text += &if are_defined && !function.is_opaque {
                let parameters = each(|own| format!("({own} {})", own.sort()));
                format!("(define-fun-rec {symbol} ({parameters}) Int\n  {body})\n")
            } else {
                let (names, sorts) = (each(Term::to_string), each(|own| own.sort().to_string()));
                format!("\n; ({symbol} {names}) is {body}\n(declare-fun {symbol} ({sorts}) Int)\n")
            };
        }
        text
    }

    /// The functions met so far, defined by recursion.
    pub fn definitions(&mut self) -> String {
        let functions = self.functions(true);
        let define = |(number, SumFunction { shape, parameters, .. }): (usize, &SumFunction)| {
            let names: String = parameters.iter().map(|p| format!(" {p}")).collect();
            let binders: String =
                parameters.iter().map(|p| format!("({p} {}) ", p.sort())).collect();
            let call = format!("?sum{number}{names}");
            format!(
                "(define-fun-rec ?sum{number} ({binders}(?n Int)) Int\n  \
                 (ite (= ?n 0) 0 (ite (> ?n 0)\n    \
                 (let ((?k (- ?n 1))) (+ ({call} ?k) {shape}))\n    \
                 (let ((?k ?n)) (- ({call} (+ ?k 1)) {shape})))))\n"
            )
        };
        self.0.iter().enumerate().map(define).chain([functions]).collect()
    }
}

/// Given a summation and its summand, gives its function and the arguments before the last.
type SumHead<'a> = dyn FnMut(Term, Term) -> String + 'a;

impl Term {
    fn to_smtlib(self, summation: &mut SumHead) -> String {
        let mut printer = Printer {
            summation,
            uses: FxHashMap::default(),
            texts: FxHashMap::default(),
            lets: Vec::new(),
        };
        self.walk(|term| {
            term.node().for_each_child(|child| *printer.uses.entry(child).or_default() += 1);
            true
        });
        let body = printer.text(self);
        format!("{}{body}{}", printer.lets.concat(), ")".repeat(printer.lets.len()))
    }
}

/// A shared subterm with a longer text gets a name.
const LONGEST_REPEATED: usize = 40;

struct Printer<'a, 'b> {
    summation: &'a mut SumHead<'b>,
    uses: FxHashMap<Term, usize>,
    texts: FxHashMap<Term, String>,
    lets: Vec<String>,
}

impl Printer<'_, '_> {
    fn text(&mut self, term: Term) -> String {
        if let Some(text) = self.texts.get(&term) {
            return text.clone();
        }
        let mut text = self.spell(term);
        if self.uses.get(&term).is_some_and(|&uses| uses > 1) {
            if text.len() > LONGEST_REPEATED && !term.is_var() && term.as_function().is_none() {
                let name = format!("?t{}", self.lets.len());
                self.lets.push(format!("(let (({name} {text})) "));
                text = name;
            }
            self.texts.insert(term, text.clone());
        }
        text
    }

    fn spell(&mut self, term: Term) -> String {
        let operator = match term.node() {
            Node::Bool(value) => return value.to_string(),
            Node::Int(value) => return number(*value),
            Node::Var(name, _) => return symbol(name),
            Node::Bound(index) => return format!("?v{index}"),
            Node::Skolem(index) => return format!("?sk{index}"),
            Node::Cell => return "?k".into(),
            Node::Sum(sum) => return self.sum(&sum.parts, sum.constant),
            Node::AtMostZero(difference) => return self.comparison("<=", *difference),
            Node::IsZero(difference) => return self.comparison("=", *difference),
            &Node::Summation(summand, n) => {
                return format!("({} {})", (self.summation)(term, summand), self.text(n));
            }
            Node::Function(function) => {
                let name = function.name.trim_start_matches('\\').split(['(', '{']).next();
                return format!("?{}.{:x}", name.unwrap_or_default(), term.0.get().hash);
            }
            Node::Apply(function, arguments) if arguments.is_empty() => {
                return self.text(*function);
            }
            Node::Apply(function, arguments) => {
                let texts: Vec<_> = arguments.iter().map(|&own| self.text(own)).collect();
                return format!("({function} {})", texts.join(" "));
            }
            Node::Fill(_) => &format!("(as const {})", term.sort()),
            Node::Product(_) => "*",
            Node::Div(..) => "div",
            Node::Mod(..) => "mod",
            Node::Ite(..) => "ite",
            Node::Select(..) => "select",
            Node::Store(..) => "store",
            Node::Same(..) => "=",
            Node::Not(_) => "not",
            Node::And(_) => "and",
            Node::Or(_) => "or",
        };
        let mut text = format!("({operator}");
        term.node().for_each_child(|child| text += &format!(" {}", self.text(child)));
        text + ")"
    }

    /// Moves the negative parts to the right.
    fn comparison(&mut self, operator: &str, difference: Term) -> String {
        let sum = difference.linear();
        let (left, mut right): (Vec<_>, Vec<_>) =
            sum.parts.into_iter().partition(|part| part.1 > 0);
        right.iter_mut().for_each(|part| part.1 = -part.1);
        let on_left = if left.is_empty() { sum.constant } else { Integer::ZERO };
        let (left, right) = (self.sum(&left, on_left), self.sum(&right, on_left - sum.constant));
        format!("({operator} {left} {right})")
    }

    fn sum(&mut self, parts: &[(Term, Integer)], constant: Integer) -> String {
        let part = |&(atom, coefficient): &(Term, Integer)| match coefficient {
            Integer::ONE => self.text(atom),
            _ => format!("(* {} {})", number(coefficient), self.text(atom)),
        };
        let mut texts: Vec<_> = parts.iter().map(part).collect();
        if constant != 0 || texts.is_empty() {
            texts.push(number(constant));
        }
        if texts.len() == 1 { texts.concat() } else { format!("(+ {})", texts.join(" ")) }
    }
}

fn number(value: Integer) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}
