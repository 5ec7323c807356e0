//! Time, and its fair division among searches that race each other.
//!
//! Every contender is ordinary straight-line code on a thread of its own, but only `jobs` threads
//! hold a turn at once. Turns pass on by counted work, never by the clock, so with one job a run
//! is deterministic.

use crate::contexts::Contexts;
use crate::model::newly_evaluated;
use crate::term::{Arena, newly_built};
use crate::tuning::{LANE_STACK, TERMS_PER_WORK, TURN, VALUES_PER_WORK, WATCH_INTERVAL, Work};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;
use std::{panic, thread};

/// Time or allowance ran out, or another contender won.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

#[derive(Clone)]
pub struct Budget {
    shared: Arc<Shared>,
    lane: Arc<Lane>,
    scope: Arc<Scope>,
}

/// One contender's place in the queue for turns.
struct Lane {
    /// Work done, times `cost`. The lane with the least goes next.
    clock: AtomicU64,
    turn_ends: AtomicU64,
    cost: u64,
    has_turn: Condvar,
}

/// A region that can be stopped as a whole, with the regions inside it.
#[derive(Default)]
struct Scope {
    parent: Option<Arc<Scope>>,
    stopped: AtomicBool,
    spent: AtomicU64,
    allowance: Option<Work>,
    deadline: Option<Instant>,
}

#[derive(Default)]
struct Shared {
    turns: Mutex<Turns>,
    queries: AtomicU64,
    contexts: Contexts,
}

type Interrupt = &'static (dyn Fn() + Sync);

#[derive(Default)]
struct Turns {
    free: usize,
    waiting: Vec<(Arc<Lane>, Arc<Scope>)>,
    in_solver: Vec<(Arc<Scope>, Interrupt)>,
}

type Run<'a, T> = Box<dyn FnOnce(&Budget) -> Option<T> + Send + 'a>;

/// An entrant of a race. It wins by returning something.
pub struct Contender<'a, T> {
    share: u64,
    delay: Work,
    run: Run<'a, T>,
}

impl<'a, T> Contender<'a, T> {
    /// Contenders get time in proportion to their `share`.
    pub fn new(share: u64, run: impl FnOnce(&Budget) -> Option<T> + Send + 'a) -> Self {
        Contender { share: share.max(1), delay: 0, run: Box::new(run) }
    }

    /// Lets the others do about this much work first, unless a core is idle.
    pub fn after(self, delay: Work) -> Self {
        Contender { delay, ..self }
    }
}

impl Scope {
    fn chain(&self) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(self), |scope| scope.parent.as_deref())
    }

    fn is_stopped(&self) -> bool {
        self.chain().any(|scope| {
            scope.stopped.load(Relaxed)
                || scope.allowance.is_some_and(|most| scope.spent.load(Relaxed) > most)
                || scope.deadline.is_some_and(|deadline| Instant::now() >= deadline)
        })
    }
}

impl Shared {
    fn turns(&self) -> MutexGuard<'_, Turns> {
        self.turns.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds `released` turns to the free ones and hands those out, to stopped lanes first.
    fn hand_out(&self, turns: &mut Turns, released: usize) {
        turns.free += released;
        while turns.free > 0 {
            let urgency = |(lane, scope): &(Arc<Lane>, Arc<Scope>)| {
                (!scope.is_stopped(), lane.clock.load(Relaxed))
            };
            let next = (0..turns.waiting.len()).min_by_key(|&i| urgency(&turns.waiting[i]));
            let Some(next) = next else { break };
            turns.waiting.remove(next).0.has_turn.notify_one();
            turns.free -= 1;
        }
    }
}

impl Lane {
    fn new(clock: u64, cost: u64) -> Arc<Lane> {
        let turn_ends = clock.saturating_add(TURN.saturating_mul(cost)).into();
        Arc::new(Lane { clock: clock.into(), turn_ends, cost, has_turn: Condvar::new() })
    }
}

/// The cost of the first lane: large, so that dividing it by shares loses little.
const BASE_COST: u64 = 64;

impl Budget {
    /// A budget that ends at `deadline`. The calling thread holds one of the `jobs` turns.
    pub fn new(deadline: Instant, jobs: usize) -> Budget {
        let shared = Arc::new(Shared { contexts: Contexts::new(jobs), ..Shared::default() });
        shared.turns().free = jobs.saturating_sub(1);
        let watched = Arc::downgrade(&shared);
        thread::spawn(move || {
            while let Some(shared) = watched.upgrade() {
                let turns = shared.turns();
                turns
                    .in_solver
                    .iter()
                    .filter(|query| query.0.is_stopped())
                    .for_each(|query| query.1());
                drop(turns);
                thread::sleep(WATCH_INTERVAL);
            }
        });
        let scope = Arc::new(Scope { deadline: Some(deadline), ..Scope::default() });
        Budget { shared, lane: Lane::new(0, BASE_COST), scope }
    }

    /// A part of this budget that also stops after `allowance`.
    pub fn limited(&self, allowance: Work) -> Budget {
        self.within(Some(allowance))
    }

    fn within(&self, allowance: Option<Work>) -> Budget {
        let scope = Scope { parent: Some(self.scope.clone()), allowance, ..Scope::default() };
        Budget { scope: Arc::new(scope), ..self.clone() }
    }

    /// Stops everything that runs on this budget. Any thread may call it.
    pub fn stop(&self) {
        self.scope.stopped.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.scope.is_stopped()
    }

    pub fn spent(&self) -> Work {
        self.scope.spent.load(Relaxed)
    }

    /// The solver queries made so far, by anyone.
    pub fn queries(&self) -> u64 {
        self.shared.queries.load(Relaxed)
    }

    pub(crate) fn count_query(&self) {
        self.shared.queries.fetch_add(1, Relaxed);
    }

    /// Gets Z3 ready for its first query, for a caller that has nothing else to do.
    pub fn warm_up(&self) {
        self.contexts().get().lock().ask_nothing();
    }

    pub(crate) fn contexts(&self) -> &Contexts {
        &self.shared.contexts
    }

    /// Accounts for `work`, and lets other contenders have their turn. Hold no lock across it.
    pub fn spend(&self, work: Work) -> Result<(), Stopped> {
        self.scope.chain().for_each(|scope| _ = scope.spent.fetch_add(work, Relaxed));
        // Building and evaluating terms takes time that no search counts by itself.
        self.give_way(work + newly_built() / TERMS_PER_WORK + newly_evaluated() / VALUES_PER_WORK)
    }

    /// Lets the other contenders catch up with `work`, which no allowance is charged for.
    pub(crate) fn give_way(&self, work: Work) -> Result<(), Stopped> {
        let ticks = work.saturating_mul(self.lane.cost);
        let clock = self.lane.clock.fetch_add(ticks, Relaxed).saturating_add(ticks);
        if clock > self.lane.turn_ends.load(Relaxed) {
            self.queue_up(1);
            self.await_turn();
        }
        if self.is_stopped() { Err(Stopped) } else { Ok(()) }
    }

    fn queue_up(&self, released: usize) {
        let mut turns = self.shared.turns();
        turns.waiting.push((self.lane.clone(), self.scope.clone()));
        self.shared.hand_out(&mut turns, released);
    }

    fn await_turn(&self) {
        let waits = |turns: &mut Turns| turns.waiting.iter().any(|w| Arc::ptr_eq(&w.0, &self.lane));
        drop(self.lane.has_turn.wait_while(self.shared.turns(), waits));
        let length = TURN.saturating_mul(self.lane.cost);
        self.lane.turn_ends.store(self.lane.clock.load(Relaxed).saturating_add(length), Relaxed);
    }

    /// Runs a solver query, during which `interrupt` is called if this budget stops.
    pub(crate) fn interruptible<T>(
        &self,
        interrupt: &(dyn Fn() + Sync),
        run: impl FnOnce() -> T,
    ) -> T {
        struct Watch<'a>(&'a Shared, Interrupt);
        impl Drop for Watch<'_> {
            fn drop(&mut self) {
                self.0.turns().in_solver.retain(|query| !std::ptr::addr_eq(query.1, self.1));
            }
        }
        // SAFETY: the reference is used only under the lock, and `Watch` withdraws it, under the
        // same lock, before this function returns or unwinds.
        let interrupt = unsafe { std::mem::transmute::<&(dyn Fn() + Sync), Interrupt>(interrupt) };
        let _watch = Watch(&self.shared, interrupt);
        self.shared.turns().in_solver.push((self.scope.clone(), interrupt));
        run()
    }

    /// The first result of any contender; the others are stopped. Races may nest.
    /// The first contender starts at once, on this thread.
    pub fn race<T: Send>(&self, contenders: Vec<Contender<T>>) -> Option<T> {
        let scope = self.within(None);
        let shares: u64 = contenders.iter().map(|contender| contender.share).sum();
        let (start, cost) = (self.lane.clock.load(Relaxed), self.lane.cost);
        let entrant = |Contender { share, delay, run }| {
            let clock = start.saturating_add(delay.saturating_mul(cost));
            let lane = Lane::new(clock, cost.saturating_mul(shares) / share);
            (Budget { lane, ..scope.clone() }, run)
        };
        let mut entrants: VecDeque<_> = contenders.into_iter().map(entrant).collect();
        let (first, run) = entrants.pop_front()?;
        entrants.make_contiguous().sort_by_key(|entrant| entrant.0.lane.clock.load(Relaxed));
        let race = Race {
            entrants: Mutex::new(entrants),
            running: AtomicU64::new(1),
            winner: Mutex::new(None),
            terms: Arena::with_current(Arc::clone),
        };
        thread::scope(|threads| race.compete(threads, first, run));
        self.lane.clock.fetch_add(scope.spent().saturating_mul(cost), Relaxed);
        let result = race.winner.into_inner().unwrap_or_else(PoisonError::into_inner)?;
        Some(result.unwrap_or_else(|fault| panic::resume_unwind(fault)))
    }
}

struct Race<'a, T> {
    /// Those without a thread, in the order of their first turns.
    entrants: Mutex<VecDeque<(Budget, Run<'a, T>)>>,
    running: AtomicU64,
    winner: Mutex<Option<thread::Result<T>>>,
    terms: Arc<Arena>,
}

impl<'a, T: Send> Race<'a, T> {
    fn compete<'s>(&'s self, threads: &'s thread::Scope<'s, '_>, budget: Budget, run: Run<T>) {
        budget.await_turn();
        if !budget.is_stopped() {
            self.enlist(threads);
            let attempt = panic::catch_unwind(panic::AssertUnwindSafe(|| run(&budget)));
            if let Some(result) = attempt.transpose() {
                self.winner.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(result);
                // The lanes of a race share its scope.
                budget.stop();
            }
        }
        // The last to finish leaves its turn to the caller.
        if self.running.fetch_sub(1, Relaxed) > 1 {
            budget.shared.hand_out(&mut budget.shared.turns(), 1);
        }
    }

    /// Gives the next entrant a thread. Most races are over before the later ones need theirs.
    fn enlist<'s>(&'s self, threads: &'s thread::Scope<'s, '_>) {
        let next = || self.entrants.lock().unwrap_or_else(PoisonError::into_inner).pop_front();
        while let Some((budget, run)) = next() {
            let (shared, lane) = (budget.shared.clone(), budget.lane.clone());
            self.running.fetch_add(1, Relaxed);
            budget.queue_up(0);
            let compete = move || self.terms.enter(|| self.compete(threads, budget, run));
            if thread::Builder::new().stack_size(LANE_STACK).spawn_scoped(threads, compete).is_ok()
            {
                return;
            }
            // Short of memory for a thread, the race goes on without this contender.
            let mut turns = shared.turns();
            let place = turns.waiting.iter().position(|w| Arc::ptr_eq(&w.0, &lane));
            let had_turn = place.map(|place| turns.waiting.remove(place)).is_none();
            self.running.fetch_sub(1, Relaxed);
            shared.hand_out(&mut turns, usize::from(had_turn));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    fn budget(jobs: usize) -> Budget {
        Budget::new(Instant::now() + Duration::from_secs(600), jobs)
    }

    /// Wins with `name` after `turns` turns of work.
    fn worker(share: u64, turns: u64, name: &'static str) -> Contender<'static, &'static str> {
        Contender::new(share, move |budget| {
            (0..turns).try_for_each(|_| budget.spend(TURN)).ok().map(|()| name)
        })
    }

    #[test]
    fn counted_work_decides_a_race_on_one_job() {
        assert_eq!(
            budget(1).race(vec![worker(1, 40, "long"), worker(1, 10, "short")]),
            Some("short")
        );
        assert_eq!(
            budget(1).race(vec![worker(1, 10, "poor"), worker(20, 40, "rich")]),
            Some("rich")
        );
    }

    #[test]
    fn a_winner_stops_an_endless_rival() {
        for jobs in [1, 2] {
            assert_eq!(
                budget(jobs).race(vec![worker(1, u64::MAX, "endless"), worker(1, 3, "quick")]),
                Some("quick")
            );
        }
    }

    #[test]
    fn an_allowance_stops_only_its_own_part() {
        let whole = budget(1);
        assert_eq!(whole.limited(10).spend(11), Err(Stopped));
        assert_eq!(whole.spend(11), Ok(()));
    }
}
