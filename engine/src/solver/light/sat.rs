//! Clauses with two watched literals, the trail of assignments, and what a conflict teaches.

use std::ops::Not;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Lit(u32);

impl Lit {
    pub(super) const TRUE: Lit = Lit(0);

    pub(super) fn var(self) -> usize {
        self.0 as usize / 2
    }

    pub(super) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// This literal if `truth`, and else its negation.
    pub(super) fn with(self, truth: bool) -> Lit {
        if truth { self } else { !self }
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Literals that are all false, though one of them must hold.
pub(super) type Conflict = Vec<Lit>;

/// A stretch of `Sat::literals`. The first two are watched, and the first is the one it implies.
#[derive(Clone, Copy, Default)]
struct Clause {
    start: u32,
    end: u32,
}

impl Clause {
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy)]
struct Watch {
    clause: Clause,
    /// Another literal of the clause, which spares a look at it while true.
    blocker: Lit,
}

#[derive(Clone, Copy, Default)]
struct Variable {
    level: u32,
    /// Empty for a decision or an assumption.
    reason: Clause,
    /// The value that it had last.
    phase: bool,
    is_seen: bool,
    /// The number of the latest conflict that it had a part in.
    activity: u32,
}

#[derive(Default)]
pub(super) struct Sat {
    values: Vec<Option<bool>>,
    variables: Vec<Variable>,
    watches: Vec<Vec<Watch>>,
    literals: Vec<Lit>,
    learned: Vec<Clause>,
    trail: Vec<Lit>,
    /// Where each level after the first starts in the trail, and how much of it is propagated.
    starts: Vec<usize>,
    head: usize,
    conflicts: u32,
    is_refuted: bool,
    pub(super) ticks: u64,
}

impl Sat {
    pub(super) fn new() -> Sat {
        let mut sat = Sat::default();
        let truth = sat.fresh();
        sat.assume(truth);
        sat
    }

    pub(super) fn fresh(&mut self) -> Lit {
        let lit = Lit(self.values.len() as u32);
        self.values.extend([None; 2]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.variables.push(Variable::default());
        lit
    }

    pub(super) fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.index()]
    }

    /// Whether `lit` was true when it last had a value.
    pub(super) fn phase(&self, lit: Lit) -> bool {
        self.variables[lit.var()].phase == lit.is_positive()
    }

    pub(super) fn level(&self) -> usize {
        self.starts.len()
    }

    pub(super) fn level_of(&self, lit: Lit) -> usize {
        self.variables[lit.var()].level as usize
    }

    pub(super) fn trail(&self) -> &[Lit] {
        &self.trail
    }

    pub(super) fn learned(&self) -> usize {
        self.learned.len()
    }

    pub(super) fn open_level(&mut self) {
        self.starts.push(self.trail.len());
    }

    /// Makes an open literal true at the current level, without a reason.
    pub(super) fn assume(&mut self, lit: Lit) {
        self.assign(lit, Clause::default());
    }

    fn assign(&mut self, lit: Lit, reason: Clause) {
        (self.values[lit.index()], self.values[(!lit).index()]) = (Some(true), Some(false));
        let variable = &mut self.variables[lit.var()];
        (variable.level, variable.phase) = (self.starts.len() as u32, lit.is_positive());
        variable.reason = reason;
        self.trail.push(lit);
    }

    /// Adds a clause of distinct variables. Past level 0, it must be true or have no false literal.
    pub(super) fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let start = self.literals.len();
        for lit in clause {
            match self.value(lit) {
                Some(true) => return self.literals.truncate(start),
                Some(false) => {}
                None => self.literals.push(lit),
            }
        }
        match self.literals[start..] {
            [] => self.is_refuted = true,
            [unit] => self.assume(unit),
            _ => _ = self.watch(start),
        }
    }

    /// Makes a clause of the literals from `start` on.
    fn watch(&mut self, start: usize) -> Clause {
        let clause = Clause { start: start as u32, end: self.literals.len() as u32 };
        let (first, second) = (self.literals[start], self.literals[start + 1]);
        self.watches[first.index()].push(Watch { clause, blocker: second });
        self.watches[second.index()].push(Watch { clause, blocker: first });
        clause
    }

    pub(super) fn propagate(&mut self) -> Option<Conflict> {
        if self.is_refuted {
            return Some(Vec::new());
        }
        while let Some(&lit) = self.trail.get(self.head) {
            self.head += 1;
            let mut watches = std::mem::take(&mut self.watches[(!lit).index()]);
            self.ticks += 1 + watches.len() as u64;
            let mut conflict = None;
            watches.retain_mut(|watch| {
                conflict.is_some()
                    || self.value(watch.blocker) == Some(true)
                    || self.visit(!lit, watch, &mut conflict)
            });
            self.watches[(!lit).index()] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Looks at a clause of which `falsified` was watched. True if it still is.
    fn visit(&mut self, falsified: Lit, watch: &mut Watch, found: &mut Option<Conflict>) -> bool {
        let (clause, values) = (&mut self.literals[watch.clause.range()], &self.values);
        if clause[0] == falsified {
            clause.swap(0, 1);
        }
        let other = clause[0];
        watch.blocker = other;
        if values[other.index()] == Some(true) {
            return true;
        }
        if let Some(place) = (2..clause.len()).find(|&at| values[clause[at].index()] != Some(false))
        {
            clause.swap(1, place);
            self.watches[clause[1].index()].push(*watch);
            return false;
        }
        match values[other.index()] {
            None => self.assign(other, watch.clause),
            Some(_) => *found = Some(clause.to_vec()),
        }
        true
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.starts.get(level) else { return };
        for lit in self.trail.drain(start..) {
            (self.values[lit.index()], self.values[(!lit).index()]) = (None, None);
        }
        self.starts.truncate(level);
        self.head = self.head.min(start);
    }

    /// Resolves a conflict as far as the first unique implication point at its `level`. The clause
    /// has that literal first, and then the one of the highest level.
    pub(super) fn analyse(&mut self, conflict: &[Lit], level: usize) -> Vec<Lit> {
        self.conflicts += 1;
        let (mut clause, mut open) = (vec![Lit::TRUE], 0);
        let (mut causes, mut place) = (conflict.to_vec(), self.trail.len());
        loop {
            for lit in causes.drain(..) {
                let variable = &mut self.variables[lit.var()];
                if !variable.is_seen && variable.level > 0 {
                    (variable.is_seen, variable.activity) = (true, self.conflicts);
                    if variable.level as usize == level { open += 1 } else { clause.push(lit) }
                }
            }
            let is_seen = |lit: &Lit| self.variables[lit.var()].is_seen;
            place = self.trail[..place].iter().rposition(is_seen).expect("a cause is on the trail");
            let pivot = self.trail[place];
            self.variables[pivot.var()].is_seen = false;
            open -= 1;
            if open == 0 {
                clause[0] = !pivot;
                break;
            }
            causes.extend(self.causes(pivot));
        }
        let is_implied = |lit: &Lit| {
            let is_known =
                |own: &Lit| self.variables[own.var()].is_seen || self.level_of(*own) == 0;
            !self.causes(*lit).is_empty() && self.causes(*lit).iter().all(is_known)
        };
        let mut short = vec![clause[0]];
        short.extend(clause[1..].iter().filter(|lit| !is_implied(lit)));
        clause.iter().for_each(|lit| self.variables[lit.var()].is_seen = false);
        if let Some(highest) = (1..short.len()).max_by_key(|&at| self.level_of(short[at])) {
            short.swap(1, highest);
        }
        self.ticks += (self.trail.len() - place + 4 * clause.len()) as u64;
        short
    }

    /// The false literals that gave this variable its value.
    fn causes(&self, lit: Lit) -> &[Lit] {
        self.literals[self.variables[lit.var()].reason.range()].get(1..).unwrap_or_default()
    }

    /// Adds what `analyse` gave, at the level where it implies its first literal.
    pub(super) fn learn(&mut self, clause: &[Lit]) {
        if let [unit] = *clause {
            return self.assume(unit);
        }
        let start = self.literals.len();
        self.literals.extend(clause);
        let reason = self.watch(start);
        self.learned.push(reason);
        self.assign(clause[0], reason);
    }

    /// The most active open literal of the newest among so many learned clauses that is not true.
    pub(super) fn most_active(&mut self, recent: usize) -> Option<Lit> {
        let clauses = self.learned.iter().rev().take(recent);
        let open = clauses.map(|clause| &self.literals[clause.range()]).find(|clause| {
            self.ticks += 2;
            clause.iter().all(|lit| self.values[lit.index()] != Some(true))
        })?;
        let open = open.iter().copied().filter(|&lit| self.value(lit).is_none());
        open.max_by_key(|lit| self.variables[lit.var()].activity)
    }

    /// The assumptions behind a conflict in which no decision has a part.
    pub(super) fn core(&mut self, mut conflict: Conflict) -> Vec<Lit> {
        let (mut seen, mut core) = (Vec::new(), Vec::new());
        while let Some(lit) = conflict.pop() {
            let variable = &mut self.variables[lit.var()];
            if variable.level > 0 && !std::mem::replace(&mut variable.is_seen, true) {
                seen.push(lit);
                match self.causes(lit) {
                    [] => core.push(!lit),
                    causes => conflict.extend(causes),
                }
            }
        }
        seen.iter().for_each(|lit| self.variables[lit.var()].is_seen = false);
        self.is_refuted |= core.is_empty();
        core
    }
}
