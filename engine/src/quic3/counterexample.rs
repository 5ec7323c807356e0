//! A path of obligations to a concrete run.

use super::{Obligation, Quic3};
use crate::bmc;
use crate::budget::Stopped;
use crate::model::Model;
use crate::solver::{Answer, Solver};
use crate::system::{Step, Trace, TransitionId};
use crate::term::Substitution;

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
}
