//! What only specifications ask of memory: whether it is valid, and what it held earlier.

use frontend::cfg::{Action, Cell, CheckKind, Expr, FoldOp, VarId};
use frontend::graph::Mode;
use frontend::typed::{Atom, Cells, InstantId, Place, Term};

use super::referents::{Referent, any, in_memory, is_where};
use super::slots::SlotId;
use super::target::{Target, Unknown};
use super::variables::Aspect;
use super::{Fact, Resolver};

/// When reading an atom would be at fault.
type Fault<'a> = &'a dyn Fn(&mut Resolver, &Atom) -> Expr;

impl Resolver {
    /// Checks that each place which a formula reads is in some object, and that what it asks about
    /// pointers is modelled.
    pub(super) fn inspect(&mut self, formula: &Term, is_assumed: bool) {
        let is_invalid =
            |target| matches!(target, Target::Null | Target::Unknown(Unknown::Invalid));
        let holds = self.avoids(formula, &|this, atom| this.reads_from(atom, &is_invalid), false);
        // To Frama-C, what is read there is some value that nothing is known of.
        let (kind, what) = match self.options.is_modular {
            true => (CheckKind::Unmodelled, "a formula that reads through an invalid pointer"),
            false => (CheckKind::Pointer, "the pointer is null or not valid"),
        };
        self.forbid(kind, holds.negated(), what);
        for why in [Unknown::Foreign, Unknown::Punned] {
            let is_bad = |target| match target {
                Target::Bytes { .. } => why == Unknown::Punned,
                _ => target == Target::Unknown(why),
            };
            let fault = |this: &mut Self, atom: &Atom| {
                this.reads_from(atom, &is_bad).or(this.asks_about(atom, &is_bad, is_assumed))
            };
            let holds = self.avoids(formula, &fault, true);
            self.forbid(
                CheckKind::Unmodelled,
                holds.negated(),
                why.construct().unwrap_or_default(),
            );
        }
        if is_assumed && self.site.call.is_some() {
            return;
        }
        let holds = self.avoids(formula, &Self::parts_unknown_cells, false);
        self.forbid(
            CheckKind::Unmodelled,
            holds.negated(),
            "`\\separated` of cells that are not valid",
        );
    }

    /// Whether no atom is at fault where its value matters, nor perhaps in `definitions`.
    fn avoids(&mut self, formula: &Term, fault: Fault, definitions: bool) -> Expr {
        let under = |this: &mut Self, condition: &Term, truth: bool, part: &Term| match this.avoids(
            part,
            fault,
            definitions,
        ) {
            holds @ Expr::Const(1) => holds,
            holds if truth => this.term(condition).implies(holds),
            holds => this.term(condition).or(holds),
        };
        let all = |this: &mut Self, parts: &mut dyn Iterator<Item = &Term>| {
            parts
                .fold(true.into(), |all: Expr, part| all.and(this.avoids(part, fault, definitions)))
        };
        match formula {
            Term::And(a, b) => self.avoids(a, fault, definitions).and(under(self, a, true, b)),
            Term::Or(a, b) => self.avoids(a, fault, definitions).and(under(self, a, false, b)),
            Term::Cond(test, a, b) => {
                let arms = under(self, test, true, a).and(under(self, test, false, b));
                self.avoids(test, fault, definitions).and(arms)
            }
            Term::Fold(fold) => {
                let range = fold.range.map(|limit| self.term(limit));
                let body = self.avoids(&fold.body, fault, definitions).fold(FoldOp::Forall, range);
                // A quantifier's limits come from its body, where they may be guarded.
                all(self, &mut formula.operands().take(if fold.op == FoldOp::Sum { 2 } else { 0 }))
                    .and(body)
            }
            Term::Apply(own) => {
                // The conditions in a definition are about its parameters, which have no value here.
                let mut atoms = Vec::new();
                let inner =
                    own.definition.iter().filter(|_| definitions).flat_map(|own| own.parts());
                inner.for_each(|part| part.for_each_read(&mut |atom| atoms.push(atom)));
                let faults: Vec<_> = atoms.into_iter().map(|atom| fault(self, atom)).collect();
                all(self, &mut own.arguments.iter()).and(any(faults).negated())
            }
            Term::Read(atom) => fault(self, atom).negated(),
            _ => all(self, &mut formula.operands()),
        }
    }

    fn reads_from(&mut self, atom: &Atom, is_bad: &dyn Fn(Target) -> bool) -> Expr {
        let mut faults = Vec::new();
        Term::Read(atom.clone()).all_loads(&mut |place: &Place| {
            faults.push(is_where(&self.place(place), is_bad));
            true
        });
        any(faults)
    }

    /// An unknown pointer is not null. An assumption may also take it to lie outside all objects.
    fn asks_about(
        &mut self,
        atom: &Atom,
        is_bad: &dyn Fn(Target) -> bool,
        is_assumed: bool,
    ) -> Expr {
        let (a, b) = match atom {
            Atom::Valid { cells, .. } => return is_where(&self.pointer(&cells.base), is_bad),
            Atom::Compare(_, a, b) | Atom::Difference(a, b, _) => {
                (self.pointer(a), self.pointer(b))
            }
            Atom::Separated(both) if !is_assumed => {
                (self.pointer(&both[0].base), self.pointer(&both[1].base))
            }
            _ => return false.into(),
        };
        let is_other =
            |target| matches!(target, Target::Unknown(_)) || !is_assumed && target != Target::Null;
        any([(&a, &b), (&b, &a)].map(|(a, b)| is_where(a, is_bad).and(is_where(b, is_other))))
    }

    /// Two arrays of the caller's are known to be apart only where they are valid.
    fn parts_unknown_cells(&mut self, atom: &Atom) -> Expr {
        let Atom::Separated(both) = atom else { return false.into() };
        let (first, second, mut faults) =
            (self.intervals(&both[0]), self.intervals(&both[1]), Vec::new());
        for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
            let Some((x, y)) = a.base.target.slot().zip(b.base.target.slot()) else { continue };
            self.note_pair(a.base.target, b.base.target, Fact::Parted);
            if self.sharing.are_apart(self.slots[x].object, self.slots[y].object) {
                let applies = a
                    .base
                    .when
                    .clone()
                    .and(b.base.when.clone())
                    .and(a.is_empty().or(b.is_empty()).negated());
                faults.push(applies.and(
                    self.is_all_granted(a, false).and(self.is_all_granted(b, false)).negated(),
                ));
            }
        }
        any(faults)
    }

    /// If a formula only claims, perhaps under conditions, that memory is valid: checks it as an
    /// access, whose failure says more.
    pub(super) fn check_validity(&mut self, mut formula: &Term) -> bool {
        let mut excuses = Vec::new();
        while let Term::Or(excuse, rest) = formula {
            excuses.push(excuse);
            formula = rest;
        }
        let Some(&Atom::Valid { ref cells, writes, instant: None }) = formula.as_atom() else {
            return false;
        };
        let applies =
            any(excuses.into_iter().map(|excuse| self.term(excuse)).collect::<Vec<_>>()).negated();
        self.guard = self.guard.clone().and(applies);
        let (referents, bytes) = (self.pointer(&cells.start()), self.bytes_in(cells));
        self.check_target(&referents);
        for referent in in_memory(referents) {
            for end in self.ends(referent, &bytes) {
                self.check_referent(&end, if writes { Mode::Write } else { Mode::Read }, &[]);
            }
        }
        let gap = self.gap(cells, writes);
        self.forbid(
            CheckKind::Bounds,
            gap,
            "the precondition does not make all of these cells valid",
        );
        true
    }

    fn bytes_in(&mut self, cells: &Cells) -> Expr {
        self.term(&cells.end.clone().minus(cells.first.clone())).times(self.size(&cells.element))
    }

    fn gap(&mut self, cells: &Cells, writes: bool) -> Expr {
        let cases = self.intervals(cells);
        any(cases
            .iter()
            .map(|own| own.base.when.clone().and(self.has_no_gap(own, writes).negated())))
    }

    /// The first and the last of the elements that so many bytes lie in.
    fn ends(&mut self, start: Referent, bytes: &Expr) -> [Referent; 2] {
        let start = self.with_unit_for(start, bytes);
        let size = self.unit_size(start.target);
        let (count, is_whole) = self.count(bytes.clone(), size);
        [Expr::Const(0), count.minus(is_whole)].map(|index| self.nth(&start, index))
    }

    /// Whether an access to some cells would pass its checks, now or at an instant.
    pub(super) fn is_valid(
        &mut self,
        cells: &Cells,
        writes: bool,
        instant: Option<InstantId>,
    ) -> Expr {
        let (bytes, mode) = (self.bytes_in(cells), if writes { Mode::Write } else { Mode::Read });
        let mut cases = Vec::new();
        for referent in in_memory(self.pointer(&cells.start())) {
            let mut holds = referent.when.clone();
            for end in self.ends(referent, &bytes) {
                let needs = self
                    .as_of(instant, |this| this.requirements(&end, mode))
                    .into_iter()
                    .filter(|own| own.0 != CheckKind::Unmodelled);
                holds = needs.fold(holds, |all, (_, own, _)| all.and(bytes.clone().implies(own)));
            }
            cases.push(holds);
        }
        any(cases).and(self.gap(cells, writes).negated())
    }

    /// Reads memory as it was at an instant, if one is given.
    pub(super) fn as_of<T>(
        &mut self,
        instant: Option<InstantId>,
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.instant;
        self.instant = instant.or(outer);
        let result = read(self);
        self.instant = outer;
        result
    }

    /// The value of an aspect, now or at an instant.
    pub(super) fn read_at(
        &mut self,
        instant: Option<InstantId>,
        slot: SlotId,
        aspect: Aspect,
        indices: &[Expr],
    ) -> Expr {
        let instant = instant.or(self.instant.filter(|_| !self.object_of(slot).is_fixed()));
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
        self.has_started = true;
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
