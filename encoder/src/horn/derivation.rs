//! A trace of the reduced system to a derivation, evaluated on the clauses as read.

use super::clauses::{Atom, Clauses, PredicateId};
use super::emit::application;
use super::literal::Rule;
use super::reduce::Reduced;
use engine::{Answer, Budget, Model, Pc, Solver, Step, Term, Trace, Value};
use frontend::Span;
use rustc_hash::FxHashMap;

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
    let mut replay = Replay { read, known: FxHashMap::default(), inferences: Vec::new() };
    let mut solver = Solver::new(budget).with_patience(u64::MAX);
    // For each state of the reduced system, all the arguments of a fact that it stands for.
    let mut whole: FxHashMap<(Pc, Vec<Value>), Vec<Term>> = FxHashMap::default();
    for Step { transition: id, values } in &trace.steps {
        let (transition, mut values) = (&reduced.system[*id], values.evaluator());
        let mut state =
            |terms: &[Term]| terms.iter().map(|&t| values.eval(t)).collect::<Option<Vec<_>>>();
        let rules: Vec<_> = reduced.paths[id.0].iter().map(|&rule| &rules[rule]).collect();
        let mut premises = Vec::new();
        for premise in reduced.system.premises(transition) {
            premises.push(whole.get(&(premise.callee, state(&premise.arguments)?))?.clone());
        }
        let mut premises = premises.into_iter();
        // Simplification forgot the clauses' variables, so the solver finds their values again.
        solver.push();
        let mut last = None;
        for rule in &rules {
            for premise in &rule.premises {
                solver.assert(premise.at(&last.take().or_else(|| premises.next())?));
            }
            solver.assert(rule.constraint);
            last = rule.head.as_ref().map(|head| head.arguments.clone());
        }
        let (arguments, after) = (last.unwrap_or_default(), state(&transition.updates)?);
        for (&place, value) in reduced.origins[transition.target.0].places.iter().zip(&after) {
            solver.assert(arguments.get(place)?.equals(value.to_term()));
        }
        let Ok(Answer::Sat(model)) = solver.check(&[]) else { return None };
        solver.pop();
        rules.into_iter().try_for_each(|rule| replay.infer(rule, &model))?;
        let arguments = arguments.into_iter().map(|term| Some(model.eval(term)?.to_term()));
        whole.insert((transition.target, after), arguments.collect::<Option<_>>()?);
    }
    replay.known.contains_key(&None).then_some(replay.inferences)
}

struct Replay<'a> {
    read: &'a Clauses,
    /// The place of the inference that concluded each fact; nothing stands for false.
    known: FxHashMap<Option<Fact>, usize>,
    inferences: Vec<Inference>,
}

impl Replay<'_> {
    /// Applies the clause behind `rule` to known facts, and to facts derived for it on the way.
    fn infer(&mut self, rule: &Rule, model: &Model) -> Option<()> {
        let clause = &self.read.clauses[rule.clause];
        let values: Model = rule.copies.iter().map(|&(var, copy)| (var, model.get(copy))).collect();
        let fact = |atom: &Atom| {
            let arguments = atom.arguments.iter().map(|&argument| values.eval(argument));
            Some((atom.predicate, arguments.collect::<Option<_>>()?))
        };
        let derived = match &clause.head {
            Some(head) => Some(fact(head)?),
            None => None,
        };
        if self.known.contains_key(&derived) {
            return Some(());
        }
        let mut premises = Vec::new();
        for (atom, rules) in clause.body.iter().zip(&rule.inlined) {
            if let Some(inlined) = rules.iter().find(|r| model.truth(r.constraint) == Some(true)) {
                self.infer(inlined, model)?;
            }
            premises.push(*self.known.get(&Some(fact(atom)?))?);
        }
        values.truth(clause.constraint).filter(|&holds| holds)?;
        let conclusion = derived.as_ref().map_or("false".into(), |fact| self.text(fact));
        self.known.insert(derived, self.inferences.len());
        self.inferences.push(Inference { clause: clause.span, premises, conclusion });
        Some(())
    }

    fn text(&self, (predicate, values): &Fact) -> String {
        let name = &self.read.predicates[predicate.0].name;
        application(name, values.iter().map(Value::to_term))
    }
}
