//! Makes clauses linear, and reads them literally as a transition system.
//!
//! A predicate that depends on no recursion, such as a function's summary, is equal to the
//! disjunction of its clauses. Where a body has several predicates, those are inlined.

use super::clauses::{
    Atom, Clause, Clauses, Fresh, Predicate, PredicateId, inputs, location, written_name,
};
use super::limits::{MAX_CASES_CHECKED_TOGETHER, MAX_INLINED, MAX_INLINING_DEPTH};
use super::model::Model;
use engine::{Invariant, Pc, Substitution, System, Term, Transition};
use frontend::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

/// A use of a clause, with the uses that inlining put for its premises.
#[derive(Clone, Debug)]
pub(super) struct Rule {
    /// The clause's place in the file.
    pub(super) clause: usize,
    /// Each variable of the clause, and this use's copy of it.
    pub(super) copies: Vec<(Term, Term)>,
    /// For each atom of the clause's body, the rules that may derive it; none if it is `premise`.
    pub(super) inlined: Vec<Vec<Rule>>,
    pub(super) premise: Option<Atom>,
    pub(super) constraint: Term,
    pub(super) head: Option<Atom>,
}

/// Linear clauses. Rule `i` is transition `i` of `system`.
#[derive(Debug)]
pub(super) struct Linear {
    pub(super) rules: Vec<Rule>,
    pub(super) system: System,
    /// For each inlined predicate, the rules that derive it at its parameters.
    summaries: Vec<Option<Vec<Rule>>>,
}

impl Linear {
    pub(super) fn new(read: &Clauses) -> Result<Linear, Diagnostic> {
        let mut inliner = Inliner::new(read)?;
        let mut system = System::default();
        for (predicate, own) in read.predicates.iter().zip(parameters(read, &mut inliner.fresh)) {
            system.add_location(predicate.name.clone(), own);
        }
        let mut rules = Vec::new();
        for (place, clause) in read.clauses.iter().enumerate() {
            if !clause.head.as_ref().is_some_and(|head| inliner.inlined[head.predicate.0]) {
                let rule = inliner.rule(place, 0)?;
                system.add_transition(rule.transition(&system));
                rules.push(rule);
            }
        }
        let mut summaries = vec![None; read.predicates.len()];
        for (place, summary) in summaries.iter_mut().enumerate() {
            if inliner.inlined[place] {
                let predicate = PredicateId(place);
                let arguments = system[location(predicate)].vars.clone();
                *summary = Some(inliner.inline(&Atom { predicate, arguments }, 0)?);
            }
        }
        Ok(Linear { rules, system, summaries })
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
        let source = self.premise.as_ref().map_or(Pc::INIT, |atom| location(atom.predicate));
        let target = self.head.as_ref().map_or(Pc::BAD, |atom| location(atom.predicate));
        let state = &system[source].vars;
        let (mut renaming, matched) = match &self.premise {
            Some(premise) => premise.unify(state),
            None => (Substitution::default(), Term::bool(true)),
        };
        let guard = matched & renaming.apply(self.constraint);
        let results = self.head.iter().flat_map(|atom| &atom.arguments);
        let updates: Vec<_> = results.map(|&result| renaming.apply(result)).collect();
        Transition::new(source, target, inputs(state, guard, &updates), guard, updates)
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
    copies: usize,
    fresh: Fresh,
}

impl<'a> Inliner<'a> {
    fn new(read: &'a Clauses) -> Result<Self, Diagnostic> {
        let mut definitions = vec![Vec::new(); read.predicates.len()];
        for (place, clause) in read.clauses.iter().enumerate() {
            clause.head.iter().for_each(|head| definitions[head.predicate.0].push(place));
        }
        let finite = free_of_recursion(read);
        let mut pending = Vec::new();
        for clause in read.clauses.iter().filter(|clause| clause.body.len() > 1) {
            let predicates = clause.body.iter().map(|atom| atom.predicate.0);
            let (summaries, recursive): (Vec<_>, Vec<_>) = predicates.partition(|&p| finite[p]);
            if let [a, b, ..] = recursive[..] {
                let [a, b] = [a, b].map(|place| &read.predicates[place].name);
                return Err(Diagnostic::at(clause.span, "non-linear clauses are not supported")
                    .note(format!("the body applies both `{a}` and `{b}`"))
                    .note("they depend on recursion, so neither can be inlined"));
            }
            pending.extend(summaries);
        }
        let mut inlined = vec![false; read.predicates.len()];
        while let Some(predicate) = pending.pop() {
            if !std::mem::replace(&mut inlined[predicate], true) {
                let bodies = definitions[predicate].iter().flat_map(|&c| &read.clauses[c].body);
                pending.extend(bodies.map(|atom| atom.predicate.0));
            }
        }
        Ok(Inliner { read, definitions, inlined, copies: 0, fresh: read.fresh.clone() })
    }

    /// The clause at `place`, with fresh variables if it is inlined at some `depth`.
    fn rule(&mut self, place: usize, depth: usize) -> Result<Rule, Diagnostic> {
        let clause = &self.read.clauses[place];
        self.copies += usize::from(depth > 0);
        if self.copies > MAX_INLINED || depth > MAX_INLINING_DEPTH {
            let message = "inlining this clause makes the problem too large";
            return Err(Diagnostic::at(clause.span, message));
        }
        let (Clause { body, constraint, head, .. }, copies) = match depth {
            0 => (clause.clone(), clause.vars().into_iter().map(|var| (var, var)).collect()),
            _ => clause.copy(&mut self.fresh),
        };
        let mut rule =
            Rule { clause: place, copies, inlined: Vec::new(), premise: None, constraint, head };
        for atom in body {
            if self.inlined[atom.predicate.0] {
                let rules = self.inline(&atom, depth + 1)?;
                rule.constraint = rule.constraint & any_applies(&rules);
                rule.inlined.push(rules);
            } else {
                rule.premise = Some(atom);
                rule.inlined.push(Vec::new());
            }
        }
        Ok(rule)
    }

    /// A rule for each way to derive `atom`.
    fn inline(&mut self, atom: &Atom, depth: usize) -> Result<Vec<Rule>, Diagnostic> {
        let mut rules = Vec::new();
        for place in self.definitions[atom.predicate.0].clone() {
            let mut rule = self.rule(place, depth)?;
            let matched = rule.head.iter().map(|head| head.at(&atom.arguments));
            rule.constraint = Term::and(matched) & rule.constraint;
            rules.push(rule);
        }
        Ok(rules)
    }
}

/// For each predicate, whether no cycle of clauses leads to it.
fn free_of_recursion(read: &Clauses) -> Vec<bool> {
    let mut users = vec![Vec::new(); read.predicates.len()];
    let mut waiting = vec![0; read.predicates.len()];
    for Clause { body, head, .. } in &read.clauses {
        let Some(head) = head else { continue };
        waiting[head.predicate.0] += body.len();
        body.iter().for_each(|atom| users[atom.predicate.0].push(head.predicate.0));
    }
    let mut ready: Vec<_> = (0..waiting.len()).filter(|&p| waiting[p] == 0).collect();
    while let Some(predicate) = ready.pop() {
        for &user in &users[predicate] {
            waiting[user] -= 1;
            ready.extend((waiting[user] == 0).then_some(user));
        }
    }
    waiting.into_iter().map(|count| count == 0).collect()
}
