//! A relation between two states, to guards and assignments.
//!
//! Equalities are solved for inputs and unit literals are propagated. What SeaHorn spreads over a
//! Boolean for each block is split into its paths, and the paths are joined again by their tests.
//! Every step keeps the relation exactly.

use super::edge::Command;
use super::limits::MAX_PATHS;
use engine::{Budget, Node, Sort, Substitution, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// Commands that together do just what `command` does, with as few inputs as we can manage.
pub(super) fn normalise(command: Command, state: &[Term], budget: &Budget) -> Vec<Command> {
    let solver = Simplifier { state: state.iter().copied().collect(), budget };
    let whole = solver.simplify(command);
    let (mut pending, mut paths) = (vec![whole.clone()], Vec::new());
    while let Some(path) = pending.pop() {
        if paths.len() + pending.len() >= MAX_PATHS || budget.is_stopped() {
            return vec![whole];
        }
        match solver.cases(&path) {
            Some(cases) => pending.extend(cases.into_iter().map(|case| {
                solver.simplify(Command { guard: path.guard & case, updates: path.updates.clone() })
            })),
            None => paths.extend((path.guard != Term::bool(false)).then_some(path)),
        }
    }
    join(paths)
}

/// Pushes negations down to literals.
pub(super) fn negation_normal(formula: Term) -> Term {
    fn push(formula: Term, holds: bool, known: &mut FxHashMap<(Term, bool), Term>) -> Term {
        if let Some(&normal) = known.get(&(formula, holds)) {
            return normal;
        }
        let mut below = |&part: &Term| push(part, holds, known);
        let normal = match (formula.node(), holds) {
            (&Node::Not(inner), _) => push(inner, !holds, known),
            (Node::And(parts), true) | (Node::Or(parts), false) => {
                Term::and(parts.iter().map(below))
            }
            (Node::Or(parts), true) | (Node::And(parts), false) => {
                Term::or(parts.iter().map(below))
            }
            (Node::Ite(test, then, otherwise), _) => test.ite(below(then), below(otherwise)),
            (_, true) => formula,
            (_, false) => !formula,
        };
        known.insert((formula, holds), normal);
        normal
    }
    push(formula, true, &mut FxHashMap::default())
}

struct Simplifier<'a> {
    state: FxHashSet<Term>,
    budget: &'a Budget,
}

impl Simplifier<'_> {
    fn is_input(&self, term: Term) -> bool {
        term.is_var() && !self.state.contains(&term)
    }

    fn simplify(&self, mut command: Command) -> Command {
        loop {
            command.guard = negation_normal(command.guard);
            let mut values = self.definitions(command.guard);
            if values.is_empty() {
                let before = command.guard;
                command = in_context(command);
                if command.guard != before && !self.budget.is_stopped() {
                    continue;
                }
                values = self.free_choices(&command);
            }
            if values.is_empty() || self.budget.is_stopped() {
                return command;
            }
            let mut values = Substitution::from_iter(values);
            command.guard = values.apply(command.guard);
            command.updates.iter_mut().for_each(|update| *update = values.apply(*update));
        }
    }

    /// Values that the guard's conjuncts force on inputs. No value mentions one of those inputs.
    fn definitions(&self, guard: Term) -> Vec<(Term, Term)> {
        let (mut defined, mut used) = (FxHashSet::default(), FxHashSet::default());
        let independent = |&(input, value): &(Term, Term)| {
            let vars = value.vars();
            let fits = !used.contains(&input)
                && !vars.iter().any(|var| defined.contains(var))
                && defined.insert(input);
            used.extend(vars.into_iter().filter(|_| fits));
            fits
        };
        let conjuncts = guard.conjuncts().into_iter();
        conjuncts.filter_map(|conjunct| self.definition(conjunct)).filter(independent).collect()
    }

    fn definition(&self, literal: Term) -> Option<(Term, Term)> {
        let oriented = |a: Term, b: Term| {
            [(a, b), (b, a)].into_iter().find(|&(x, value)| self.is_input(x) && !value.contains(x))
        };
        match *literal.node() {
            Node::Var(..) => oriented(literal, Term::bool(true)),
            Node::Same(a, b) => oriented(a, b),
            Node::Not(inner) => {
                let (input, value) = self.definition(inner)?;
                (input.sort() == Sort::Bool).then(|| (input, !value))
            }
            Node::IsZero(difference) => {
                // In `j = i + d` it is `j` that is meant to be assigned: the one alone on its side.
                let parts = difference.linear().parts;
                let company = |sign: i128| parts.iter().filter(|p| p.1.signum() == sign).count();
                let inputs = parts.iter().filter(|part| self.is_input(part.0));
                let solved = inputs
                    .filter_map(|&(x, sign)| Some((x, difference.solve_for(x)?, sign.signum())));
                solved.min_by_key(|found| company(found.2)).map(|(input, value, _)| (input, value))
            }
            _ => None,
        }
    }

    /// Literals that some input can make true at no cost, because it bears on nothing else.
    fn free_choices(&self, command: &Command) -> Vec<(Term, Term)> {
        let mut occurrences: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
        let mut pinned: FxHashSet<_> = command.updates.iter().flat_map(|u| u.vars()).collect();
        let mut literals = Vec::new();
        command.guard.walk(|term| {
            let junction = matches!(term.node(), Node::And(_) | Node::Or(_));
            literals.extend((!junction).then_some(term));
            junction
        });
        for &literal in &literals {
            for var in literal.vars() {
                occurrences.entry(var).or_default().push(literal);
            }
        }
        let mut choices = Vec::new();
        for &literal in &literals {
            let alone = |var: &Term| self.is_input(*var) && occurrences[var].len() == 1;
            let mut candidates = literal.vars().into_iter().filter(alone);
            let choice = candidates
                .find_map(|x| Some((x, satisfying(literal, x).filter(|_| !pinned.contains(&x))?)));
            if let Some(choice) = choice {
                pinned.extend(literal.vars());
                choices.push(choice);
            }
        }
        choices
    }

    /// Formulas that cover the guard, if telling them apart would define an input.
    fn cases(&self, command: &Command) -> Option<Vec<Term>> {
        let conjuncts = command.guard.conjuncts();
        let is_block = |term: &Term| {
            term.is_literal() && self.definition(*term).is_some_and(|d| d.1.as_bool().is_some())
        };
        let mut disjunctions: Vec<_> = conjuncts.iter().map(|part| part.disjuncts()).collect();
        disjunctions.sort_by_key(Vec::len);
        let parts = disjunctions.iter().flatten();
        if let Some(block) = parts.flat_map(|part| part.conjuncts()).find(is_block) {
            return Some(vec![block, !block]);
        }
        let assigned: FxHashSet<_> = command.updates.iter().flat_map(|u| u.vars()).collect();
        let assigns = |formula: Term| {
            let defines = |part| self.definition(part).is_some_and(|d| assigned.contains(&d.0));
            !formula.find_all(|part| !part.is_var() && defines(part)).is_empty()
        };
        let choice = conjuncts.into_iter().find(|&part| !part.is_literal() && assigns(part))?;
        if let Node::Ite(test, ..) = *choice.node() {
            let decided = command.guard.conjuncts().iter().any(|&c| c == test || c == !test);
            return (test.is_literal() && !decided).then(|| vec![test, !test]);
        }
        let test = choice.disjuncts().into_iter().find(|&d| d.is_literal() && !assigns(d));
        Some(test.map_or_else(|| choice.disjuncts(), |test| vec![test, !test]))
    }
}

/// A value of `var` that makes `literal` true whatever the other variables hold.
fn satisfying(literal: Term, var: Term) -> Option<Term> {
    match *literal.node() {
        Node::Var(..) => Some(Term::bool(true)),
        Node::AtMostZero(difference) | Node::IsZero(difference) => difference.solve_for(var),
        Node::Not(inner) => match *inner.node() {
            Node::Var(..) => Some(Term::bool(false)),
            Node::IsZero(difference) => Some(difference.solve_for(var)? + 1),
            _ => None,
        },
        _ => None,
    }
}

/// Simplifies each conjunct of the guard, and each update, by the other conjuncts.
fn in_context(command: Command) -> Command {
    let conjuncts = command.guard.conjuncts();
    if conjuncts.iter().any(|&fact| conjuncts.binary_search(&!fact).is_ok()) {
        return Command { guard: Term::bool(false), ..command };
    }
    let facts = conjuncts.iter().flat_map(|&fact| [(fact, true), (!fact, false)]);
    let mut known: Substitution = facts.map(|(fact, holds)| (fact, Term::bool(holds))).collect();
    let mut below = |term: Term| term.map_children(|child| known.apply(child));
    let guard = Term::and(conjuncts.iter().map(|&conjunct| match *conjunct.node() {
        Node::Not(atom) => !below(atom),
        _ => below(conjunct),
    }));
    Command { guard, updates: command.updates.iter().map(|&update| known.apply(update)).collect() }
}

/// Joins paths that a test tells apart into one command with conditional updates.
fn join(paths: Vec<Command>) -> Vec<Command> {
    let has = |path: &Command, test: Term| path.guard.conjuncts().contains(&test);
    let separates = |&test: &Term| {
        paths.iter().all(|path| has(path, test) != has(path, !test))
            && paths.iter().any(|path| has(path, !test))
    };
    let tests = paths.first().map(|path| path.guard.conjuncts()).unwrap_or_default();
    let Some(test) = tests.into_iter().find(separates) else { return paths };
    let (then, otherwise) = paths.into_iter().partition(|path| has(path, test));
    match (&join(then)[..], &join(otherwise)[..]) {
        ([then], [otherwise]) => {
            let common: Vec<_> =
                then.guard.conjuncts().into_iter().filter(|&part| has(otherwise, part)).collect();
            let own = |path: &Command| {
                let is_own =
                    |part: &Term| *part != test && *part != !test && !common.contains(part);
                Term::and(path.guard.conjuncts().into_iter().filter(is_own))
            };
            let guard = test.ite(own(then), own(otherwise)) & Term::and(common.iter().copied());
            let pairs = then.updates.iter().zip(&otherwise.updates);
            vec![Command { guard, updates: pairs.map(|(&a, &b)| test.ite(a, b)).collect() }]
        }
        (then, otherwise) => [then, otherwise].concat(),
    }
}
