//! Reads clauses literally as a system: each predicate a location, and each clause a transition.
//!
//! One atom of a body is the transition's source, and the others are calls. But a predicate that
//! depends on no recursion is equal to the disjunction of its clauses, and may be inlined instead.

use super::clauses::{
    Atom, Clause, Clauses, Fresh, Predicate, PredicateId, location, transition, written_name,
};
use super::limits::{
    MAX_CASES_CHECKED_TOGETHER, MAX_INLINED, MAX_INLINING_DEPTH, SMALL_DEFINITION,
};
use super::model::Model;
use engine::{Invariant, System, Term, Transition};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

/// A use of a clause, with the uses that inlining put for its premises.
#[derive(Clone, Debug)]
pub(super) struct Rule {
    /// The clause's place in the file.
    pub(super) clause: usize,
    /// Each variable of the clause, and this use's copy of it.
    pub(super) copies: Vec<(Term, Term)>,
    /// For each atom of the clause's body, the rules that may derive it; none if it is a premise.
    pub(super) inlined: Vec<Vec<Rule>>,
    /// The atoms that are not inlined, the transition's source first.
    pub(super) premises: Vec<Atom>,
    pub(super) constraint: Term,
    pub(super) head: Option<Atom>,
}

/// Rule `i` is transition `i` of `system`.
#[derive(Debug)]
pub(super) struct Literal {
    pub(super) rules: Vec<Rule>,
    pub(super) system: System,
    /// For each inlined predicate, the rules that derive it at its parameters.
    summaries: Vec<Option<Vec<Rule>>>,
}

impl Literal {
    pub(super) fn new(read: &Clauses) -> Literal {
        let mut inliner = Inliner::new(read);
        let mut system = System::default();
        for (predicate, own) in read.predicates.iter().zip(parameters(read, &mut inliner.fresh)) {
            system.add_location(predicate.name.clone(), own);
        }
        let mut rules = Vec::new();
        for (place, clause) in read.clauses.iter().enumerate() {
            if !clause.head.as_ref().is_some_and(|head| inliner.inlined[head.predicate.0]) {
                let rule = inliner.rule(place, false);
                system.add_transition(rule.transition(&system));
                rules.push(rule);
            }
        }
        let mut summaries = vec![None; read.predicates.len()];
        for (place, summary) in summaries.iter_mut().enumerate() {
            if inliner.inlined[place] {
                let predicate = PredicateId(place);
                let arguments = system[location(predicate)].vars.clone();
                *summary = Some(inliner.inline(&Atom { predicate, arguments }, false));
            }
        }
        Literal { rules, system, summaries }
    }

    /// An invariant of `system` as a model of the clauses. An inlined predicate means that one of
    /// its rules applies, and their variables are its ghosts.
    pub(super) fn model(&self, mut invariant: Invariant) -> Model {
        let mut variables = Vec::new();
        for (place, summary) in self.summaries.iter().enumerate() {
            let pc = location(PredicateId(place));
            variables.push(self.system[pc].vars.clone());
            if let Some(rules) = summary {
                variables[place].extend(ghosts(rules));
                invariant[pc] = vec![any_applies(rules)];
            }
        }
        let mut rules: Vec<_> = self.summaries.iter().flatten().flatten().collect();
        rules.extend(&self.rules);
        rules.sort_by_key(|rule| rule.clause);
        let of_body = |rule: &Rule| rule.inlined.iter().map(|rules| ghosts(rules)).collect();
        let tables =
            self.summaries.iter().flatten().filter(|r| r.len() > MAX_CASES_CHECKED_TOGETHER);
        let cases = tables.flatten().map(|rule| (rule.clause, rule.constraint)).collect();
        Model { variables, invariant, cases, ghosts: rules.into_iter().map(of_body).collect() }
    }
}

impl Rule {
    fn transition(&self, system: &System) -> Transition {
        transition(system, &self.premises, self.constraint, self.head.as_ref().map(Atom::call))
    }
}

fn any_applies(rules: &[Rule]) -> Term {
    Term::or(rules.iter().map(|rule| rule.constraint))
}

/// The variables of `rules`, in the same order for every copy of them.
fn ghosts(rules: &[Rule]) -> Vec<Term> {
    let of_rule = |rule: &Rule| -> Vec<_> {
        let inner = rule.inlined.iter().flat_map(|rules| ghosts(rules));
        rule.copies.iter().map(|copy| copy.1).chain(inner).collect()
    };
    rules.iter().flat_map(of_rule).collect()
}

/// Variables for each predicate's arguments, named as in one of its applications.
fn parameters(read: &Clauses, fresh: &mut Fresh) -> Vec<Vec<Term>> {
    let mut examples = vec![None; read.predicates.len()];
    for atom in read.clauses.iter().flat_map(|clause| &clause.body) {
        examples[atom.predicate.0].get_or_insert(&atom.arguments);
    }
    // A certificate may declare the parameters of two predicates side by side.
    let mut sorts = FxHashMap::default();
    let name_all = |(predicate, example): (&Predicate, Option<&Vec<Term>>)| {
        let mut names = FxHashSet::default();
        let parameter = |(place, &sort)| {
            let written = example.and_then(|arguments| written_name(&arguments[place]));
            let mut name = written.map_or_else(|| format!("x{place}"), String::from);
            while !names.insert(name.clone()) {
                name += &format!("_{place}");
            }
            let is_of_one_sort = *sorts.entry(name.clone()).or_insert(sort) == sort;
            if is_of_one_sort { Term::var(&name, sort) } else { fresh.var(&name, sort) }
        };
        predicate.sorts.iter().enumerate().map(parameter).collect()
    };
    read.predicates.iter().zip(examples).map(name_all).collect()
}

struct Inliner<'a> {
    read: &'a Clauses,
    /// For each predicate, the places of the clauses that derive it.
    definitions: Vec<Vec<usize>>,
    inlined: Vec<bool>,
    /// Predicates have the same number here if they depend on each other.
    components: Vec<usize>,
    fresh: Fresh,
}

impl<'a> Inliner<'a> {
    /// Inlines all that it can if that leaves no call, since most searches need a system without.
    /// Otherwise it takes only small definitions.
    fn new(read: &'a Clauses) -> Self {
        let count = read.predicates.len();
        let (mut definitions, mut graph) = (vec![Vec::new(); count], DiGraph::<(), ()>::new());
        let nodes: Vec<_> = (0..count).map(|_| graph.add_node(())).collect();
        for (place, Clause { body, head, .. }) in read.clauses.iter().enumerate() {
            let Some(head) = head.as_ref().map(|head| head.predicate.0) else { continue };
            definitions[head].push(place);
            graph.extend_with_edges(body.iter().map(|atom| (nodes[head], nodes[atom.predicate.0])));
        }
        // Each predicate comes after those that it uses, but for recursion, which is infinite here.
        let (mut components, mut expansions) = (vec![0; count], vec![Expansion::INFINITE; count]);
        for (number, component) in kosaraju_scc(&graph).into_iter().enumerate() {
            for predicate in component.into_iter().map(|node| node.index()) {
                components[predicate] = number;
                let clauses = definitions[predicate].iter().map(|&place| &read.clauses[place]);
                expansions[predicate] = Expansion::of(clauses, &expansions);
            }
        }
        let (inlined, fresh) = (vec![false; count], read.fresh.clone());
        let mut inliner = Inliner { read, definitions, inlined, components, fresh };
        let is_linear = |inlined: &Vec<bool>| {
            let kept =
                |clause: &Clause| clause.body.iter().filter(|a| !inlined[a.predicate.0]).count();
            read.clauses.iter().all(|clause| kept(clause) <= 1)
        };
        let chosen = inliner.choose(&expansions, MAX_INLINED).filter(is_linear);
        if let Some(chosen) = chosen.or_else(|| inliner.choose(&expansions, SMALL_DEFINITION)) {
            inliner.inlined = chosen;
        }
        inliner
    }

    /// The predicates of at most `largest` copies that share a body with another, and those that
    /// they use. Nothing if that is too much in all.
    fn choose(&self, expansions: &[Expansion], largest: usize) -> Option<Vec<bool>> {
        let clauses = &self.read.clauses;
        let shared = clauses.iter().filter(|clause| clause.body.len() > 1);
        let mut pending: Vec<_> = shared.flat_map(|c| &c.body).map(|a| a.predicate.0).collect();
        pending.retain(|&p| {
            expansions[p].copies <= largest && expansions[p].depth <= MAX_INLINING_DEPTH
        });
        let mut inlined = vec![false; expansions.len()];
        while let Some(predicate) = pending.pop() {
            if !std::mem::replace(&mut inlined[predicate], true) {
                let bodies = self.definitions[predicate].iter().flat_map(|&c| &clauses[c].body);
                pending.extend(bodies.map(|atom| atom.predicate.0));
            }
        }
        let uses = clauses.iter().flat_map(|clause| &clause.body).map(|atom| atom.predicate.0);
        let copies: usize = uses.filter(|&p| inlined[p]).map(|p| expansions[p].copies).sum();
        (copies <= MAX_INLINED).then_some(inlined)
    }

    /// The clause at `place`, with fresh variables if it `is_copy`.
    fn rule(&mut self, place: usize, is_copy: bool) -> Rule {
        let clause = &self.read.clauses[place];
        let (Clause { body, constraint, head, .. }, copies) = match is_copy {
            true => clause.copy(&mut self.fresh),
            false => (clause.clone(), clause.vars().into_iter().map(|var| (var, var)).collect()),
        };
        let (inlined, premises) = Default::default();
        let mut rule = Rule { clause: place, copies, inlined, premises, constraint, head };
        for atom in body {
            if self.inlined[atom.predicate.0] {
                let rules = self.inline(&atom, true);
                rule.constraint = rule.constraint & any_applies(&rules);
                rule.inlined.push(rules);
            } else {
                rule.premises.push(atom);
                rule.inlined.push(Vec::new());
            }
        }
        // A premise that leads round to the head again is most like the last turn of a loop.
        if let Some(PredicateId(head)) = rule.head.as_ref().map(|head| head.predicate) {
            let distance = |atom: &Atom| {
                (
                    self.components[atom.predicate.0] != self.components[head],
                    atom.predicate.0 != head,
                )
            };
            rule.premises.sort_by_key(distance);
        }
        rule
    }

    /// A rule for each way to derive `atom`.
    fn inline(&mut self, atom: &Atom, is_copy: bool) -> Vec<Rule> {
        let places = self.definitions[atom.predicate.0].clone();
        let rule = |place| {
            let mut rule = self.rule(place, is_copy);
            let matched = rule.head.iter().map(|head| head.at(&atom.arguments));
            rule.constraint = Term::and(matched) & rule.constraint;
            rule
        };
        places.into_iter().map(rule).collect()
    }
}

/// What it takes to inline a predicate once.
#[derive(Clone, Copy)]
struct Expansion {
    copies: usize,
    depth: usize,
}

impl Expansion {
    const INFINITE: Expansion = Expansion { copies: usize::MAX, depth: usize::MAX };

    fn of<'a>(clauses: impl Iterator<Item = &'a Clause>, known: &[Expansion]) -> Expansion {
        let (mut copies, mut depth): (usize, usize) = (0, 0);
        for clause in clauses {
            copies = copies.saturating_add(1);
            for below in clause.body.iter().map(|atom| known[atom.predicate.0]) {
                (copies, depth) = (copies.saturating_add(below.copies), depth.max(below.depth));
            }
        }
        Expansion { copies, depth: depth.saturating_add(1) }
    }
}
