//! The path conditions of one stretch of code, as a tree that shares their prefixes.

use std::collections::BTreeMap;

use engine::{Call, Node, Term};

use crate::tuning::{CONTEXT_LINKS, FLOAT_LINKS};

/// A path condition: a link and all those before it. A parent is less than its children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Path(usize);

struct Link {
    parent: Path,
    /// Which way the branches went. Different ways to a node differ in this.
    decision: Term,
    /// The decision together with what was assumed on the way.
    condition: Term,
    /// The path up to the last call on this one, if there is any.
    last_call: Path,
}

/// The default path is the empty one, and has no link.
#[derive(Default)]
pub(super) struct Paths {
    links: Vec<Link>,
    /// The call that some paths end in, unless nothing is known of it.
    calls: BTreeMap<Path, Call>,
}

/// The end of a path, last link first, and what is carried along it.
struct Suffix<T> {
    decisions: Vec<Term>,
    conditions: Vec<Term>,
    load: T,
}

impl Paths {
    fn extend(&mut self, parent: Path, decision: Term, condition: Term) -> Option<Path> {
        match condition.as_bool() {
            Some(false) => None,
            Some(true) if decision == condition => Some(parent),
            _ => {
                self.links.push(Link {
                    parent,
                    decision,
                    condition,
                    last_call: self.last_call(parent),
                });
                Some(Path(self.links.len()))
            }
        }
    }

    /// Nothing if the condition is plainly false.
    pub(super) fn branch(&mut self, path: Path, condition: Term) -> Option<Path> {
        self.extend(path, condition, condition)
    }

    /// Nothing if the condition is plainly false.
    pub(super) fn assume(&mut self, path: Path, condition: Term) -> Option<Path> {
        self.extend(path, Term::bool(true), condition)
    }

    pub(super) fn call(&mut self, parent: Path, call: Option<Call>) -> Path {
        let (path, holds) = (Path(self.links.len() + 1), Term::bool(true));
        self.links.push(Link { parent, decision: holds, condition: holds, last_call: path });
        self.calls.extend(call.map(|call| (path, call)));
        path
    }

    /// Only paths that agree in this can be joined.
    pub(super) fn last_call(&self, path: Path) -> Path {
        self.link(path).map_or(Path::default(), |link| link.last_call)
    }

    /// The last call on a path, if it is known.
    pub(super) fn latest(&self, path: Path) -> Option<&Call> {
        self.calls.get(&self.last_call(path))
    }

    /// The calls on a path, in order.
    pub(super) fn calls(&self, path: Path) -> Vec<Call> {
        let before = |&call: &Path| Some(self.last_call(self.link(call)?.parent));
        let made = std::iter::successors(Some(self.last_call(path)), before);
        let mut calls: Vec<_> = made.filter_map(|path| self.calls.get(&path).cloned()).collect();
        calls.reverse();
        calls
    }

    fn link(&self, path: Path) -> Option<&Link> {
        path.0.checked_sub(1).map(|index| &self.links[index])
    }

    /// A formula that is the same on the path, without the parts that its latest links decide.
    pub(super) fn simplify(&self, path: Path, formula: Term) -> Term {
        match formula.node() {
            Node::And(parts) => Term::and(parts.iter().map(|&part| self.decide(path, part))),
            Node::Or(parts) => Term::or(parts.iter().map(|&part| self.decide(path, part))),
            _ => self.decide(path, formula),
        }
    }

    fn decide(&self, path: Path, literal: Term) -> Term {
        if literal.as_bool().is_some() {
            return literal;
        }
        let negation = !literal;
        let links = std::iter::successors(self.link(path), |link| self.link(link.parent));
        let mut facts = links.take(CONTEXT_LINKS).flat_map(|link| link.condition.conjuncts());
        let verdict = |fact| {
            [true, false]
                .into_iter()
                .find(|&holds| entails(fact, if holds { literal } else { negation }))
        };
        facts.find_map(verdict).map_or(literal, Term::bool)
    }

    /// The constants that the path compares a term with from below and from above, if it has both.
    pub(super) fn limits(&self, path: Path, term: Term) -> Option<(i128, i128)> {
        let links = std::iter::successors(self.link(path), |link| self.link(link.parent));
        let (mut low, mut high) = (None, None::<i128>);
        for fact in links.take(FLOAT_LINKS).flat_map(|link| link.condition.conjuncts()) {
            let &Node::AtMostZero(sum) = fact.node() else { continue };
            low = low.max((sum + term).as_int());
            high = (term - sum).as_int().into_iter().chain(high).min();
        }
        low.zip(high)
    }

    /// Whether `path` goes on from `prefix`, by a few links at most.
    pub(super) fn extends(&self, path: Path, prefix: Path) -> bool {
        let prefixes = std::iter::successors(Some(path), |&path| Some(self.link(path)?.parent));
        prefixes.take(CONTEXT_LINKS).any(|path| path == prefix)
    }

    /// Whether two paths differ only in their last link.
    pub(super) fn are_siblings(&self, a: Path, b: Path) -> bool {
        self.link(a).map(|link| link.parent) == self.link(b).map(|link| link.parent)
    }

    pub(super) fn condition(&self, path: Path) -> Term {
        let links = std::iter::successors(self.link(path), |link| self.link(link.parent));
        Term::and(links.map(|link| link.condition))
    }

    /// The union of several paths. `choose(selector, a, b)` merges their loads, where the
    /// selector holds on the paths of `a` and not on those of `b`.
    pub(super) fn join<T>(
        &mut self,
        arrivals: Vec<(Path, T)>,
        mut choose: impl FnMut(Term, T, T) -> T,
    ) -> Option<(Path, T)> {
        let mut pending: BTreeMap<Path, Suffix<T>> = BTreeMap::new();
        let mut put = |pending: &mut BTreeMap<_, _>, path, mut suffix: Suffix<T>| {
            if let Some(other) = pending.remove(&path) {
                suffix = suffix.merge(other, &mut choose);
            }
            pending.insert(path, suffix);
        };
        for (path, load) in arrivals {
            put(&mut pending, path, Suffix { decisions: Vec::new(), conditions: Vec::new(), load });
        }
        loop {
            let (path, mut suffix) = pending.pop_last()?;
            let Some(link) = self.link(path).filter(|_| !pending.is_empty()) else {
                let (decision, condition) =
                    (Term::and(suffix.decisions), Term::and(suffix.conditions));
                return Some((self.extend(path, decision, condition)?, suffix.load));
            };
            suffix.decisions.extend(link.decision.as_bool().is_none().then_some(link.decision));
            suffix.conditions.push(link.condition);
            put(&mut pending, link.parent, suffix);
        }
    }
}

impl<T> Suffix<T> {
    fn merge(self, other: Self, choose: &mut impl FnMut(Term, T, T) -> T) -> Self {
        let all = |terms: &[Term]| Term::and(terms.iter().copied());
        let selector = match fork(&self.decisions, &other.decisions) {
            Some(test) => test,
            None if self.decisions.len() >= other.decisions.len() => all(&self.decisions),
            None => !all(&other.decisions),
        };
        let either = |a: &[Term], b: &[Term]| {
            let union = match fork(a, b) {
                Some(test) => test.ite(all(&a[..a.len() - 1]), all(&b[..b.len() - 1])),
                None => all(a) | all(b),
            };
            if is_tautology(union) { Vec::new() } else { vec![union] }
        };
        Suffix {
            decisions: either(&self.decisions, &other.decisions),
            conditions: either(&self.conditions, &other.conditions),
            load: choose(selector, self.load, other.load),
        }
    }
}

/// Whether `goal` is `fact`, or a weaker bound on the same sum.
fn entails(fact: Term, goal: Term) -> bool {
    let (&Node::AtMostZero(known), &Node::AtMostZero(wanted)) = (fact.node(), goal.node()) else {
        return fact == goal;
    };
    let (known, wanted) = (known.linear(), wanted.linear());
    known.parts == wanted.parts && known.constant >= wanted.constant
}

/// The test at which two suffixes part, if they begin with its two outcomes.
fn fork(a: &[Term], b: &[Term]) -> Option<Term> {
    let (&first, &second) = (a.last()?, b.last()?);
    (first == !second).then_some(first)
}

/// Whether a small formula holds by its propositional structure, as where the arms of
/// `if ((a || b) && c)` meet again.
fn is_tautology(formula: Term) -> bool {
    truth_table(formula, &mut Vec::new(), &mut 64) == Some(u64::MAX)
}

/// One bit for each assignment to at most six atoms.
fn truth_table(formula: Term, atoms: &mut Vec<Term>, fuel: &mut u32) -> Option<u64> {
    *fuel = fuel.checked_sub(1)?;
    let mut table = |part: &Term| truth_table(*part, atoms, fuel);
    Some(match formula.node() {
        Node::Bool(holds) => u64::MAX * u64::from(*holds),
        Node::Not(inner) => !table(inner)?,
        Node::And(parts) => {
            parts.iter().try_fold(u64::MAX, |all, part| Some(all & table(part)?))?
        }
        Node::Or(parts) => parts.iter().try_fold(0, |any, part| Some(any | table(part)?))?,
        Node::Ite(test, a, b) => {
            let test = table(test)?;
            test & table(a)? | !test & table(b)?
        }
        Node::AtMostZero(_) if !formula < formula => !table(&!formula)?,
        _ => {
            if !atoms.contains(&formula) {
                atoms.push(formula);
            }
            let column = atoms.iter().take(6).position(|&atom| atom == formula)?;
            (0..64).filter(|row| row >> column & 1 == 1).map(|row| 1 << row).sum()
        }
    })
}
