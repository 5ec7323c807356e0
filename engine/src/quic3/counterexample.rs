//! A path of obligations, or a tree of facts, to a concrete run.

use super::facts::FactId;
use super::{Obligation, Quic3};
use crate::bmc;
use crate::budget::Stopped;
use crate::model::{Model, Value};
use crate::solver::{Answer, Solver};
use crate::system::{Pc, Step, Trace, TransitionId};
use crate::term::{Substitution, Term};
use rustc_hash::FxHashSet;

impl Quic3<'_> {
    /// Every state of an obligation has a step into the next, so each step is found on its own.
    /// That is not so where guards have formulas, of which obligations know only a part.
    pub(super) fn run_along(
        &mut self,
        first: TransitionId,
        path: &[Obligation],
    ) -> Result<Option<Trace>, Stopped> {
        if self.system.has_formulas() {
            let rest = path.iter().rev().map_while(|obligation| obligation.exit);
            return bmc::along(self.system, [first].into_iter().chain(rest), self.budget);
        }
        let mut solver = Solver::new(self.budget);
        let (mut steps, mut state, mut next) = (Vec::new(), Model::default(), Some(first));
        for obligation in path.iter().rev() {
            let Some(id) = std::mem::replace(&mut next, obligation.exit) else { break };
            let transition = &self.system[id];
            let vars = &self.system[transition.source].vars;
            let mut fixed: Substitution =
                vars.iter().map(|&v| (v, state.get(v).to_term())).collect();
            let target = self.oracle.primed(id, obligation.formula());
            solver.push();
            let answer = solver.check(&[fixed.apply(transition.guard & target)])?;
            solver.pop();
            let Answer::Sat(mut values) = answer else { return Ok(None) };
            vars.iter().for_each(|&var| values.set(var, state.get(var)));
            let Some(after) = self.system.successor(transition, &values) else { return Ok(None) };
            state = after;
            steps.push(Step { transition: id, values });
        }
        Ok(Some(Trace { steps }))
    }

    /// A tree of steps to a fact about `BAD`, found from the root. Every state of a fact has a step
    /// from the facts about its premises. A state that is needed again is derived once.
    pub(super) fn run_to(&mut self, failure: FactId) -> Result<Option<Trace>, Stopped> {
        enum Task {
            Derive(FactId, Vec<Value>),
            Emit(Step, (Pc, Vec<Value>)),
        }
        let Some(facts) = &mut self.facts else { return Ok(None) };
        let (mut solver, mut steps) = (Solver::new(self.budget), Vec::new());
        let (mut tasks, mut derived) =
            (vec![Task::Derive(failure, Vec::new())], FxHashSet::default());
        while let Some(task) = tasks.pop() {
            let (fact, state) = match task {
                Task::Derive(fact, state) => (fact, state),
                Task::Emit(step, state) => {
                    steps.extend(derived.insert(state).then_some(step));
                    continue;
                }
            };
            let (id, premises) = (facts[fact].transition, facts[fact].premises.clone());
            let transition = &self.system[id];
            let state = (transition.target, state);
            if derived.contains(&state) {
                continue;
            }
            let pairs = transition.updates.iter().zip(&state.1);
            let arrives = Term::and(pairs.map(|(update, value)| update.equals(value.to_term())));
            let step = transition.guard.ground_part() & arrives & facts.state_all(id, &premises);
            solver.push();
            let answer = solver.check(&[step])?;
            solver.pop();
            let Answer::Sat(values) = answer else { return Ok(None) };
            let calls = self.system.premises(transition).into_iter().zip(premises).rev();
            let before = calls.map(|(call, fact)| {
                let state = call.arguments.iter().map(|&argument| values.eval(argument));
                Some(Task::Derive(fact, state.collect::<Option<_>>()?))
            });
            let Some(before) = before.collect::<Option<Vec<_>>>() else { return Ok(None) };
            tasks.push(Task::Emit(Step { transition: id, values }, state));
            tasks.extend(before);
        }
        Ok(Some(Trace { steps }))
    }
}
