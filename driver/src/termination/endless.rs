//! Looking for a run that never ends.

use std::sync::Arc;

use encoder::Goals;
use encoder::termination::{Cycle, Trap, descending, with_repeats};
use engine::Work;
use frontend::cfg::CheckKind;
use frontend::interpret::Outcome;

use super::{Ending, Prover};
use crate::bugs::{Runner, smallest_failure};
use crate::finding::Finding;
use crate::readable::readable;
use crate::tuning::{FIRST_SAMPLED_RUNS, SAMPLED_STEPS, SEARCH_OF_MEASURE, TRIED_TRAPS};
use crate::{Failure, TestVector};

impl Prover<'_> {
    /// Only a cycle that certainly has to end can be at fault.
    pub(super) fn endless_run(&self, allowance: Work) -> Option<Ending> {
        if self.cfg.is_summarised {
            let cfg = descending(self.cfg);
            let mut prover = Prover::new(&cfg, self.settings, self.budget);
            prover.sample(FIRST_SAMPLED_RUNS);
            return prover.endless_run(allowance);
        }
        self.repeating_run(SEARCH_OF_MEASURE)
            .or_else(|| self.trapped_run())
            .or_else(|| self.repeating_run(Some(allowance).filter(|&own| own > SEARCH_OF_MEASURE)?))
    }

    fn repeating_run(&self, allowance: Work) -> Option<Ending> {
        let suspects: Vec<_> =
            self.tasks.iter().filter(|own| own.demand.is_certain && !own.is_proved).collect();
        let (cfg, checks) =
            with_repeats(self.cfg, &Vec::from_iter(suspects.iter().map(|own| &own.cycle)));
        let goals = Goals::new(&cfg, self.settings.checks)
            .without_cutoffs(&cfg)
            .only(|id| checks.contains(&id));
        let cfg = Arc::new(cfg);
        let Finding::Failure(failure) =
            self.search(&cfg, &goals, allowance).filter(|_| !checks.is_empty())?
        else {
            return None;
        };
        let task = suspects[checks.iter().position(|&own| own == failure.check)?];
        let replayable = failure.replayable && !task.cycle.takes_input(self.cfg);
        Some(Ending::Refuted(cfg, Failure { replayable, ..failure }))
    }

    /// The invariant that keeps a run in a cycle is a recurrent set, which the checker has confirmed.
    fn trapped_run(&self) -> Option<Ending> {
        // A counter that grows for ever overflows, and that is then the failure to report.
        if self.settings.checks.contains(CheckKind::Overflow) {
            return None;
        }
        for (task, turns) in self.tasks.iter().zip(&self.sampler.turns) {
            let mut traps: Vec<_> = turns
                .lingering
                .iter()
                .filter(|_| task.demand.is_certain && task.cycle.is_regular(self.cfg))
                .collect();
            traps.sort_by_key(|own| {
                own.0.state.iter().map(|own| own.1.unsigned_abs()).fold(0, u128::saturating_add)
            });
            traps.dedup_by_key(|own| &own.0);
            let found = traps
                .into_iter()
                .take(TRIED_TRAPS)
                .find_map(|(trap, inputs)| self.confirm(&task.cycle, trap, inputs));
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn confirm(&self, cycle: &Cycle, trap: &Trap, inputs: &TestVector) -> Option<Ending> {
        let inside = Arc::new(trap.escapes(self.cfg, cycle));
        let goals = Goals::new(&inside, self.settings.checks);
        let Finding::Proof(encoding, proof) =
            self.search(&inside, &goals, SEARCH_OF_MEASURE / 2)?
        else {
            return None;
        };
        let proof = readable(&encoding.system, proof, &*encoding, self.budget);
        let own =
            encoding.invariants(proof.invariant()).into_iter().find(|own| Some(own.id) == cycle.id);
        let set = own.map_or(String::new(), |own| {
            format!(": {} holds in every turn", own.clauses.join(" && "))
        });
        let proviso = match (cycle.takes_input(self.cfg), cycle.can_overflow(self.cfg)) {
            (true, true) => " if the inputs repeat, short of an overflow",
            (true, false) => " if the inputs repeat",
            (false, true) => ", short of an overflow",
            (false, false) => "",
        };
        let (cfg, check) = trap.forbidden(
            self.cfg,
            cycle,
            format!("nothing leads out of it{proviso}{}", set.replace("{}", "{ }")),
        );
        let runner = Runner::new(&cfg, self.settings.checks);
        let run = runner.repeat(inputs, 2 * SAMPLED_STEPS, self.budget).ok()?;
        let failure = (run.run.outcome == Outcome::Failed(check))
            .then(|| smallest_failure(&runner, run, check, self.budget))?;
        Some(Ending::Refuted(Arc::new(cfg), Failure { replayable: false, ..failure }))
    }
}
