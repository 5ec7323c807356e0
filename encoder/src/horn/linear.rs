//! Makes clauses linear, and reads them literally as a transition system.
//!
//! A predicate that depends on no recursion, such as a function's summary, is equal to the
//! disjunction of its clauses. Where a body has several predicates, those are inlined.

use super::clauses::{Atom, Clause, Clauses, PredicateId, local, vars_of, written_name};
use super::limits::{MAX_INLINED, MAX_INLINING_DEPTH};
use engine::{Pc, Substitution, System, Term, Transition};
use frontend::Diagnostic;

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
    /// The exact meaning of each inlined predicate, over its parameters and existential variables.
    pub(super) summaries: Vec<Option<Term>>,
}

pub(super) fn location(predicate: PredicateId) -> Pc {
    Pc(Pc::BAD.0 + 1 + predicate.0)
}

impl Linear {
    pub(super) fn new(read: &Clauses) -> Result<Linear, Diagnostic> {
        let mut system = System::default();
        for (predicate, parameters) in read.predicates.iter().zip(parameters(read)) {
            system.add_location(predicate.name.clone(), parameters);
        }
        let mut inliner = Inliner::new(read)?;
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
                *summary = Some(inliner.inline(&Atom { predicate, arguments }, 1)?.0);
            }
        }
        Ok(Linear { rules, system, summaries })
    }
}

impl Rule {
    fn transition(&self, system: &System) -> Transition {
        let source = self.premise.as_ref().map_or(Pc::INIT, |atom| location(atom.predicate));
        let target = self.head.as_ref().map_or(Pc::BAD, |atom| location(atom.predicate));
        let state = &system[source].vars;
        // An argument that is a variable becomes the parameter itself.
        let arguments = self.premise.iter().flat_map(|atom| &atom.arguments).copied();
        let mut renaming: Substitution =
            arguments.zip(state.iter().copied()).filter(|pair| pair.0.is_var()).collect();
        let matched = self.premise.iter().map(|atom| atom.at(state));
        let guard = renaming.apply(Term::and(matched) & self.constraint);
        let results = self.head.iter().flat_map(|atom| &atom.arguments);
        let updates: Vec<_> = results.map(|&result| renaming.apply(result)).collect();
        Transition { source, target, inputs: inputs(state, guard, &updates), guard, updates }
    }
}

/// The variables of a transition that are not its source's.
pub(super) fn inputs(state: &[Term], guard: Term, updates: &[Term]) -> Vec<Term> {
    let mut vars = vars_of(updates.iter().copied().chain([guard]));
    vars.retain(|var| !state.contains(var));
    vars
}

/// Variables for each predicate's arguments, named as in one of its applications.
fn parameters(read: &Clauses) -> Vec<Vec<Term>> {
    let mut examples = vec![None; read.predicates.len()];
    for atom in read.clauses.iter().flat_map(|clause| &clause.body) {
        examples[atom.predicate.0].get_or_insert(&atom.arguments);
    }
    let name_all = |(predicate, example): (&super::clauses::Predicate, Option<&Vec<Term>>)| {
        let mut names = rustc_hash::FxHashSet::default();
        let parameter = |(place, &sort)| {
            let written = example.and_then(|arguments| written_name(arguments[place]));
            let mut name = written.map_or_else(|| format!("x{place}"), String::from);
            while !names.insert(name.clone()) {
                name += &format!("_{place}");
            }
            Term::var(&name, sort)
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
        Ok(Inliner { read, definitions, inlined, copies: 0 })
    }

    /// The clause at `place`, with fresh variables if it is inlined at some `depth`.
    fn rule(&mut self, place: usize, depth: usize) -> Result<Rule, Diagnostic> {
        let clause @ Clause { span, body, constraint, head } = &self.read.clauses[place];
        self.copies += usize::from(depth > 0);
        if self.copies > MAX_INLINED || depth > MAX_INLINING_DEPTH {
            return Err(Diagnostic::at(*span, "inlining this clause makes the problem too large"));
        }
        let copy = |var: Term| match var.node() {
            engine::Node::Var(name, sort) if depth > 0 => (var, local(name, self.copies, *sort)),
            _ => (var, var),
        };
        let copies: Vec<_> = clause.vars().into_iter().map(copy).collect();
        let mut renaming: Substitution = copies.iter().copied().collect();
        let mut rule = Rule {
            clause: place,
            copies,
            inlined: Vec::new(),
            premise: None,
            constraint: renaming.apply(*constraint),
            head: head.as_ref().map(|head| head.substitute(&mut renaming)),
        };
        for atom in body.iter().map(|atom| atom.substitute(&mut renaming)) {
            if self.inlined[atom.predicate.0] {
                let (meaning, rules) = self.inline(&atom, depth + 1)?;
                rule.constraint = rule.constraint & meaning;
                rule.inlined.push(rules);
            } else {
                rule.premise = Some(atom);
                rule.inlined.push(Vec::new());
            }
        }
        Ok(rule)
    }

    /// What `atom` means, and a rule for each way to derive it.
    fn inline(&mut self, atom: &Atom, depth: usize) -> Result<(Term, Vec<Rule>), Diagnostic> {
        let mut rules = Vec::new();
        for place in self.definitions[atom.predicate.0].clone() {
            let mut rule = self.rule(place, depth)?;
            let matched = rule.head.iter().map(|head| head.at(&atom.arguments));
            rule.constraint = Term::and(matched) & rule.constraint;
            rules.push(rule);
        }
        Ok((Term::or(rules.iter().map(|rule| rule.constraint)), rules))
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
