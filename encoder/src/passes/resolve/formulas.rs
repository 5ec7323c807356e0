//! What only specifications ask of memory: whether it is valid, and what it held earlier.

use frontend::cfg::{Action, Cell, CheckKind, CompareOp, Explanation, Expr, FoldOp, VarId};
use frontend::graph::Mode;
use frontend::typed::{Atom, InstantId, Place, Pointer, Term};

use super::Resolver;
use super::referents::{Referent, any, in_memory, is_where};
use super::slots::SlotId;
use super::target::{Target, Unknown};
use super::variables::Aspect;

impl Resolver {
    /// Checks that each place which a formula reads is in some object.
    pub(super) fn inspect(&mut self, formula: &Term) {
        let is_invalid =
            |target| matches!(target, Target::Null | Target::Unknown(Unknown::Invalid));
        let holds = self.avoids(formula, &is_invalid, false);
        if holds.constant() != Some(1) {
            self.list_check(
                CheckKind::Pointer,
                holds,
                Explanation::new("the pointer is null or not valid", []),
            );
        }
        for why in [Unknown::Foreign, Unknown::Punned, Unknown::Summarised] {
            let holds = self.avoids(formula, &|target| target == Target::Unknown(why), true);
            self.forbid(
                CheckKind::Unmodelled,
                holds.negated(),
                why.construct().unwrap_or_default(),
            );
        }
    }

    /// Whether no target that `is_bad` is read where that matters, nor perhaps `asked` about.
    fn avoids(&mut self, formula: &Term, is_bad: &dyn Fn(Target) -> bool, asked: bool) -> Expr {
        let under = |this: &mut Self, condition: &Term, truth: bool, part: &Term| match this
            .avoids(part, is_bad, asked)
        {
            holds @ Expr::Const(1) => holds,
            holds if truth => this.term(condition).implies(holds),
            holds => this.term(condition).or(holds),
        };
        match formula {
            Term::And(a, b) => self.avoids(a, is_bad, asked).and(under(self, a, true, b)),
            Term::Or(a, b) => self.avoids(a, is_bad, asked).and(under(self, a, false, b)),
            Term::Cond(test, a, b) => {
                let arms = under(self, test, true, a).and(under(self, test, false, b));
                self.avoids(test, is_bad, asked).and(arms)
            }
            Term::Fold(fold) => {
                let range = fold.range.map(|limit| self.term(limit));
                let body = self.avoids(&fold.body, is_bad, asked).fold(FoldOp::Forall, range);
                // A quantifier's limits come from its body, where they may be guarded.
                let limits = formula.operands().take(if fold.op == FoldOp::Sum { 2 } else { 0 });
                limits.fold(body, |all, limit| self.avoids(limit, is_bad, asked).and(all))
            }
            Term::Read(atom) => {
                let mut faults = Vec::new();
                formula.all_loads(&mut |place: &Place| {
                    faults.push(is_where(&self.place(place), is_bad));
                    true
                });
                if let (Atom::Valid { start, .. }, true) = (atom, asked) {
                    faults.push(is_where(&self.pointer(start), is_bad));
                }
                any(faults).negated()
            }
            _ => formula
                .operands()
                .fold(true.into(), |all, part| all.and(self.avoids(part, is_bad, asked))),
        }
    }

    /// If a formula only claims, perhaps under conditions, that memory is valid: checks it as an
    /// access, whose failure says more.
    pub(super) fn check_validity(&mut self, mut formula: &Term) -> bool {
        let mut excuses = Vec::new();
        loop {
            formula = match formula {
                Term::Or(excuse, rest) => {
                    excuses.push(excuse);
                    rest
                }
                Term::Compare(CompareOp::Ne, claim, zero) if zero.constant() == Some(0) => claim,
                _ => break,
            };
        }
        let Term::Read(Atom::Valid { start, bytes, writes }) = formula else { return false };
        let applies =
            any(excuses.into_iter().map(|excuse| self.term(excuse)).collect::<Vec<_>>()).negated();
        self.guard = self.guard.clone().and(applies);
        let (referents, bytes) = (self.pointer(start), self.term(bytes));
        self.check_target(&referents);
        for referent in in_memory(referents) {
            for end in self.ends(referent, &bytes) {
                self.check_referent(&end, if *writes { Mode::Write } else { Mode::Read }, &[]);
            }
        }
        true
    }

    /// The first and the last of the elements that so many bytes lie in.
    fn ends(&mut self, start: Referent, bytes: &Expr) -> [Referent; 2] {
        let start = self.with_unit_for(start, bytes);
        let size = self.unit_size(start.target);
        let (count, is_whole) = self.count(bytes.clone(), size);
        [Expr::Const(0), count.minus(is_whole)].map(|index| self.nth(&start, index))
    }

    /// Whether an access to so many bytes would pass its checks.
    pub(super) fn is_valid(&mut self, start: &Pointer, bytes: &Term, writes: bool) -> Expr {
        let (bytes, mode) = (self.term(bytes), if writes { Mode::Write } else { Mode::Read });
        let mut cases = Vec::new();
        for referent in in_memory(self.pointer(start)) {
            let mut holds = referent.when.clone();
            for end in self.ends(referent, &bytes) {
                let needs = self
                    .requirements(&end, mode)
                    .into_iter()
                    .filter(|own| own.0 != CheckKind::Unmodelled);
                holds = needs.fold(holds, |all, (_, own, _)| all.and(bytes.clone().implies(own)));
            }
            cases.push(holds);
        }
        any(cases)
    }

    /// The value of an aspect, now or at an instant.
    pub(super) fn read_at(
        &mut self,
        instant: Option<InstantId>,
        slot: SlotId,
        aspect: Aspect,
        indices: &[Expr],
    ) -> Expr {
        match (self.read(slot, aspect, indices), instant) {
            (Expr::Read(cell), Some(instant)) => {
                self.known.has_grown |=
                    self.known.recalled.entry(instant).or_default().insert((slot, aspect));
                Expr::Read(Cell { var: self.past(instant, cell.var), ..cell })
            }
            (value, _) => value,
        }
    }

    /// The variable that keeps what another held at an instant.
    fn past(&mut self, instant: InstantId, var: VarId) -> VarId {
        *self
            .pasts
            .entry((var, instant))
            .or_insert_with(|| self.cfg.vars.push(self.cfg.vars[var].clone()))
    }

    /// Copies what a formula will look back to.
    pub(super) fn remember(&mut self, instant: InstantId) {
        self.known.places.insert(instant, self.site.span);
        for (slot, aspect) in self.known.recalled.get(&instant).cloned().unwrap_or_default() {
            let from = self.var(slot, aspect);
            let to = self.past(instant, from);
            self.emit(match self.cfg.vars[to].rank() {
                0 => Action::Assign(to.into(), from.into()),
                _ => Action::Copy { to, from },
            });
        }
    }
}
