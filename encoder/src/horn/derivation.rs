//! A trace of the reduced system to a derivation, evaluated on the clauses as read.

use super::clauses::{Atom, Clauses, PredicateId};
use super::emit::application;
use super::linear::Rule;
use super::reduce::Reduced;
use engine::{Answer, Budget, Model, Solver, Term, Trace, Value};
use frontend::Span;

/// One application of a clause.
#[derive(Clone, Debug)]
pub struct Inference {
    pub clause: Span,
    /// The places in the derivation of the inferences that gave its body.
    pub premises: Vec<usize>,
    /// The fact derived, in SMT-LIB: `false` for the query.
    pub conclusion: String,
}

type Fact = (PredicateId, Vec<Value>);

/// Nothing if the trace does not carry over, or the budget stops.
pub(super) fn derive(
    read: &Clauses,
    rules: &[Rule],
    reduced: &Reduced,
    trace: &Trace,
    budget: &Budget,
) -> Option<Vec<Inference>> {
    let mut replay = Replay { read, facts: Vec::new(), inferences: Vec::new() };
    let mut solver = Solver::new(budget).with_patience(u64::MAX);
    for (place, step) in trace.steps.iter().enumerate() {
        let path = &reduced.paths[step.transition.0];
        let rules: Vec<_> = path.iter().map(|&rule| &rules[rule]).collect();
        // Simplification forgot the clauses' variables, so the solver finds their values again.
        let mut arguments: Vec<_> = match replay.facts.last() {
            Some(Some((_, values))) => values.iter().map(Value::to_term).collect(),
            _ => Vec::new(),
        };
        solver.push();
        for rule in &rules {
            solver
                .assert(Term::and(rule.premise.iter().map(|p| p.at(&arguments))) & rule.constraint);
            arguments = rule.head.iter().flat_map(|head| head.arguments.clone()).collect();
        }
        if let Some(next) = trace.steps.get(place + 1) {
            let pc = reduced.system[next.transition].source;
            let places = &reduced.origins[pc.0].places;
            for (&var, &place) in reduced.system[pc].vars.iter().zip(places) {
                solver.assert(arguments.get(place)?.equals(next.values.get(var).to_term()));
            }
        }
        let Ok(Answer::Sat(model)) = solver.check(&[]) else { return None };
        solver.pop();
        for rule in rules {
            replay.infer(rule, &model)?;
        }
    }
    replay.facts.last()?.is_none().then_some(replay.inferences)
}

struct Replay<'a> {
    read: &'a Clauses,
    /// What each inference concluded; nothing stands for false.
    facts: Vec<Option<Fact>>,
    inferences: Vec<Inference>,
}

impl Replay<'_> {
    /// Applies the clause behind `rule` to the last fact and to facts derived for it on the way.
    fn infer(&mut self, rule: &Rule, model: &Model) -> Option<usize> {
        let clause = &self.read.clauses[rule.clause];
        let values: Model = rule.copies.iter().map(|&(var, copy)| (var, model.get(copy))).collect();
        let fact = |atom: &Atom| {
            let arguments = atom.arguments.iter().map(|&argument| values.eval(argument));
            Some((atom.predicate, arguments.collect::<Option<_>>()?))
        };
        let last = self.facts.len().checked_sub(1);
        let mut premises = Vec::new();
        for (atom, rules) in clause.body.iter().zip(&rule.inlined) {
            let premise = match rules.iter().find(|r| model.truth(r.constraint) == Some(true)) {
                Some(inlined) => self.infer(inlined, model)?,
                None => last?,
            };
            (self.facts[premise] == Some(fact(atom)?)).then(|| premises.push(premise))?;
        }
        values.truth(clause.constraint).filter(|&holds| holds)?;
        let derived = match &clause.head {
            Some(head) => Some(fact(head)?),
            None => None,
        };
        let conclusion = derived.as_ref().map_or("false".into(), |fact| self.text(fact));
        self.inferences.push(Inference { clause: clause.span, premises, conclusion });
        self.facts.push(derived);
        Some(self.facts.len() - 1)
    }

    fn text(&self, (predicate, values): &Fact) -> String {
        let name = &self.read.predicates[predicate.0].name;
        application(name, values.iter().map(Value::to_term))
    }
}
