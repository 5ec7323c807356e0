//! A look-alike of a system in which a symbol stands for each large size, so that short runs
//! reach every loop. It only inspires guesses: nothing rests on how faithful it is.

use super::distinct;
use super::shape::Shape;
use super::transitions::terms;
use super::tuning::{
    LARGE_SIZE, MAX_PERIOD, MAX_SIZE_MULTIPLE, MAX_SIZE_OFFSET, MAX_SIZES, TYPE_LIMIT,
};
use crate::system::{Pc, System};
use crate::term::{Integer, Node, Sort, Substitution, Term};
use crate::universal;
use rustc_hash::FxHashMap;

pub(super) struct Shrunk {
    /// It has the locations and transitions of the original, with the sizes as further variables.
    pub(super) system: System,
    /// Each symbol, with the value at which the two systems are the same.
    sizes: Vec<(Term, Integer)>,
}

impl Shrunk {
    /// Nothing if `system` has no large size.
    pub(super) fn of(system: &System) -> Option<Shrunk> {
        let shape = Shape::of(system);
        let depth = shape.depth();
        let large = LARGE_SIZE[depth.min(LARGE_SIZE.len() - 1)];
        let mut marks: Vec<_> = marks(&shape).into_iter().filter(|&mark| mark > large).collect();
        marks.sort_unstable();
        let period = period(&shape);
        // In a deep nest, even twice a small size makes a long run.
        let multiples = if depth > 2 { period } else { MAX_SIZE_MULTIPLE.into() };
        let mut symbols = Symbols { sizes: Vec::new(), multiples, seen: FxHashMap::default() };
        for &mark in &marks {
            if symbols.express(mark).as_integer().is_some() && symbols.sizes.len() < MAX_SIZES {
                let size = roundest(mark);
                let unit = if size / period > large { size / period } else { size };
                symbols
                    .sizes
                    .push((Term::var(&format!("#size{}", symbols.sizes.len()), Sort::Int), unit));
            }
        }
        let vars: Vec<_> = symbols.sizes.iter().map(|size| size.0).collect();
        let marks = marks
            .into_iter()
            .map(|mark| symbols.express(mark))
            .filter(|m| m.as_integer().is_none());
        let ascending: Vec<_> = [Term::int(1)].into_iter().chain(marks).collect();
        let order = Term::and(ascending.windows(2).map(|pair| pair[0].at_most(pair[1])));

        let mut system = system.clone();
        system.locations[2..].iter_mut().for_each(|location| location.vars.extend(&vars));
        for transition in &mut system.transitions {
            transition.guard = symbols.rewrite(transition.guard);
            transition.updates.iter_mut().for_each(|update| *update = symbols.rewrite(*update));
            if transition.target != Pc::BAD {
                transition.updates.extend(&vars);
            }
            if transition.source == Pc::INIT {
                transition.inputs.extend(&vars);
                transition.guard = transition.guard & order;
            }
        }
        (!vars.is_empty()).then_some(Shrunk { system, sizes: symbols.sizes })
    }

    /// Turns a formula about this system into one about the original.
    pub(super) fn back(&self) -> Substitution {
        self.sizes.iter().map(|&(var, value)| (var, Term::int(value))).collect()
    }
}

/// The magnitudes at which counters and ranges start, or with which they are compared.
fn marks(shape: &Shape) -> Vec<Integer> {
    let mut found = Vec::new();
    for nest in &shape.nests {
        let ends = nest.counters.iter().flat_map(|counter| {
            counter.limits.iter().chain(counter.start.iter().filter(|_| !counter.limits.is_empty()))
        });
        found.extend(ends.map(|end| end.linear().constant));
        for term in nest.inner.iter().flat_map(|&id| terms(&shape.system[id])) {
            term.walk(|part| {
                if let Node::AtMostZero(difference) | Node::IsZero(difference) = part.node() {
                    let sum = difference.linear();
                    let counts = sum.parts.iter().all(|part| nest.counter_of(part.0).is_some());
                    found.extend(counts.then_some(sum.constant));
                }
                true
            });
        }
    }
    let assumed = shape.system.transitions.iter().flat_map(|step| step.guard.universals());
    let ends = assumed.flat_map(universal::ends).map(|end| end.linear().constant);
    found.extend(ends.filter(|end| end.abs() < TYPE_LIMIT));
    distinct(found.into_iter().map(Integer::abs))
}

/// A common multiple of the small strides and divisors. A size keeps its remainder by this.
fn period(shape: &Shape) -> Integer {
    let counters = shape.nests.iter().flat_map(|nest| &nest.counters);
    let strides =
        counters.filter(|counter| !counter.limits.is_empty()).map(|counter| counter.step.abs());
    let divisor = |term: Term| match term.node() {
        Node::Div(dividend, divisor) | Node::Mod(dividend, divisor)
            if dividend.reads().is_empty() =>
        {
            divisor.as_integer()
        }
        _ => None,
    };
    let all = shape.system.transitions.iter().flat_map(terms);
    let divisors =
        all.flat_map(|term| term.find_all(|part| divisor(part).is_some())).filter_map(divisor);
    strides.chain(divisors).filter(|&step| step > 1 && step <= MAX_PERIOD).fold(
        Integer::ONE,
        |period, step| {
            Some(period * step / period.gcd(step))
                .filter(|&both| both <= MAX_PERIOD)
                .unwrap_or(period)
        },
    )
}

/// `N`, given `N - 1` or the like: the neighbour with the most factors of two and five.
fn roundest(mark: Integer) -> Integer {
    let roundness = |value: &Integer| value.gcd(10i128.pow(18).into());
    [mark - 2, mark + 2, mark - 1, mark + 1, mark].into_iter().max_by_key(roundness).unwrap_or(mark)
}

struct Symbols {
    sizes: Vec<(Term, Integer)>,
    multiples: Integer,
    seen: FxHashMap<Term, Term>,
}

impl Symbols {
    /// `value` in terms of a size, if it is close to a small multiple of one.
    fn express(&self, value: Integer) -> Term {
        let near = |&(var, unit): &(Term, Integer)| {
            let multiple = (value + unit / 2).div_euclid(unit);
            let offset = value - multiple * unit;
            let close = offset.abs() <= (unit / 16).clamp(2.into(), MAX_SIZE_OFFSET.into());
            (close && multiple != 0 && multiple.abs() <= self.multiples)
                .then(|| var * multiple + offset)
        };
        self.sizes.iter().rev().find_map(near).unwrap_or_else(|| Term::int(value))
    }

    fn rewrite(&mut self, term: Term) -> Term {
        if let Some(&image) = self.seen.get(&term) {
            return image;
        }
        let image = match *term.node() {
            Node::Int(value) => self.express(value),
            Node::Sum(ref sum) => {
                let parts: Vec<_> =
                    sum.parts.iter().map(|&(atom, factor)| (self.rewrite(atom), factor)).collect();
                Term::sum(parts) + self.express(sum.constant)
            }
            // Dividing by a symbol would not be linear.
            Node::Div(a, b) if b.as_integer().is_some() => self.rewrite(a).div_euclid(b),
            Node::Mod(a, b) if b.as_integer().is_some() => self.rewrite(a).rem_euclid(b),
            _ => term.map_children(|child| self.rewrite(child)),
        };
        self.seen.insert(term, image);
        image
    }
}
