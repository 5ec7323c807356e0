//! The memory of an unknown caller is valid only where the precondition says so.

use std::collections::BTreeSet;

use frontend::cfg::{Action, Cell, CheckKind, CompareOp, Explanation, Expr, FoldOp, Range};
use frontend::graph::Mode;
use frontend::typed::{Cells, Grant, InstantId, ObjectId};

use super::Resolver;
use super::access::Requirement;
use super::compare::agree;
use super::referents::{Referent, any};
use super::slots::SlotId;
use super::target::Target;

/// One case of some [`Cells`]: the elements from `low` up to `end` of the array that `base` is in.
#[derive(Clone)]
pub(super) struct Interval {
    pub base: Referent,
    pub low: Expr,
    pub end: Expr,
}

impl Interval {
    pub(super) fn is_empty(&self) -> Expr {
        self.low.clone().compare(CompareOp::Ge, self.end.clone())
    }

    fn is_same(&self, other: &Interval) -> bool {
        (self.base.target == other.base.target)
            && (&self.base.indices, &self.low, &self.end)
                == (&other.base.indices, &other.low, &other.end)
    }
}

/// An interval that is valid for all values of some bound variables.
pub(super) struct Granted {
    ranges: Vec<Range<Cell>>,
    cells: Interval,
    writes: bool,
}

impl Resolver {
    pub(super) fn intervals(&mut self, cells: &Cells) -> Vec<Interval> {
        let (first, end, base) =
            (self.term(&cells.first), self.term(&cells.end), self.pointer(&cells.base));
        let interval = |this: &Self, base: Referent| {
            let [low, end] = [&first, &end].map(|own| this.offset(&base).plus(own.clone()));
            Interval { base, low, end }
        };
        self.dereference(base, &cells.element)
            .into_iter()
            .map(|base| interval(self, base))
            .collect()
    }

    pub(super) fn grant(&mut self, Grant { ranges, cells, writes }: &Grant, since: InstantId) {
        let (ranges, cases) = self.as_of(Some(since), |this| {
            let ranges = ranges.iter().map(|own| own.map(|limit| this.term(limit)));
            (ranges.collect::<Vec<_>>(), this.intervals(cells))
        });
        for cells in cases {
            // What is no array of the caller's has a size of its own, and so limits the grant.
            let length = match (
                cells.base.target,
                cells.base.target.slot().and_then(|own| self.slots.array_of(own)),
            ) {
                (Target::Unknown(_), _) => None,
                (Target::Slot(_), Some(array))
                    if self.slots[array].parent.is_none() && self.is_outside(array) =>
                {
                    None
                }
                (Target::Slot(_), Some(array)) => self.length(array, &cells.base.indices),
                (Target::Slot(_), None) => Some(Expr::Const(1)),
                _ => Some(Expr::Const(0)),
            };
            if let Some(length) = length {
                let fits = Expr::Const(0)
                    .compare(CompareOp::Le, cells.low.clone())
                    .and(cells.end.clone().compare(CompareOp::Le, length));
                let holds = cells.base.when.clone().implies(cells.is_empty().or(fits));
                self.emit(Action::Assume(folded(&ranges, FoldOp::Forall, holds)));
            }
            self.grants.push(Granted { ranges: ranges.clone(), cells, writes: *writes });
        }
    }

    pub(super) fn part_cells(&mut self, both: &[Cells; 2], since: InstantId) {
        let [a, b] = self.as_of(Some(since), |this| both.each_ref().map(|own| this.intervals(own)));
        if let ([a], [b]) = (&a[..], &b[..]) {
            self.parted.extend([[a.clone(), b.clone()], [b.clone(), a.clone()]]);
        }
    }

    pub(super) fn is_outside(&self, slot: SlotId) -> bool {
        self.sharing.is_outside(self.slots[slot].object)
    }

    fn grants_of(&self, object: ObjectId) -> impl Iterator<Item = &Granted> + Clone {
        let is_own = move |own: &&Granted| {
            own.cells.base.target.slot().is_some_and(|slot| self.slots[slot].object == object)
        };
        self.grants.iter().filter(is_own)
    }

    /// The pairs of arrays of which each valid interval is said to be separate from each of the other.
    pub(super) fn separated_arrays(&self) -> BTreeSet<(ObjectId, ObjectId)> {
        let object = |own: &Interval| Some(self.slots[own.base.target.slot()?].object);
        let is_said = |a: &Granted, b: &Granted| {
            self.parted.iter().any(|[x, y]| x.is_same(&a.cells) && y.is_same(&b.cells))
        };
        let is_apart = |&(a, b): &(ObjectId, ObjectId)| {
            let (mut first, second) = (self.grants_of(a), self.grants_of(b));
            first.clone().next().and(second.clone().next()).is_some()
                && first.all(|a| second.clone().all(|b| is_said(a, b)))
        };
        self.parted.iter().filter_map(|[a, b]| object(a).zip(object(b))).filter(is_apart).collect()
    }

    /// Whether the pointer to an array cannot be null.
    pub(super) fn is_surely_valid(&self, array: SlotId) -> bool {
        self.valid_limits(array)
            .is_some_and(|[low, end]| low.compare(CompareOp::Lt, end).constant() == Some(1))
    }

    /// The limits of an array of the caller's, if one interval is all that is valid.
    pub(super) fn valid_limits(&self, array: SlotId) -> Option<[Expr; 2]> {
        let object = self.slots[array].object;
        let mut grants = self.grants_of(object).filter(|_| self.is_outside(array));
        let Granted { ranges, cells, .. } = grants.next()?;
        let is_whole = self.slots[array].parent.is_none()
            && self.slots.array_of(cells.base.target.slot()?) == Some(array);
        let is_plain = ranges.is_empty() && !self.sharing.is_shared(object);
        (is_whole && is_plain && grants.all(|own| own.cells.is_same(cells)))
            .then(|| [cells.low.clone(), cells.end.clone()])
    }

    /// Gives the variables of the caller's arrays their lengths, which were not known in time.
    pub(super) fn show_extents(&mut self) {
        for (&(slot, _), &var) in &self.vars {
            let root = self.slots.root_of(slot);
            if let Some([Expr::Const(0), end]) =
                self.valid_limits(root).filter(|_| slot != root && !self.is_single(root))
            {
                let pasts = self.pasts.iter().filter(|own| own.0.0 == var).map(|own| *own.1);
                for var in pasts.chain([var]) {
                    self.cfg.vars[var]
                        .lengths
                        .iter_mut()
                        .take(1)
                        .for_each(|own| *own = Some(end.clone()));
                }
            }
        }
    }

    /// That the precondition allows an access, unless the limits of the array say as much.
    pub(super) fn is_allowed(&self, referent: &Referent, mode: Mode) -> Vec<Requirement> {
        let Some(slot) = referent.target.slot().filter(|&slot| self.is_outside(slot)) else {
            return Vec::new();
        };
        let root = self.slots.root_of(slot);
        let shown =
            &referent.indices[usize::from(self.is_single(root)).min(referent.indices.len())..];
        let name = self.name(slot).spell(&vec!["{}"; shown.len()]);
        let fault = |what| {
            Explanation::new(format!("the precondition does not make `{name}` {what}"), shown)
        };
        let mut all = Vec::new();
        if self.valid_limits(root).is_none() {
            all.push((CheckKind::Bounds, self.is_granted(referent, false), fault("valid")));
        }
        if mode != Mode::Read && self.grants_of(self.slots[slot].object).any(|own| !own.writes) {
            all.push((
                CheckKind::Bounds,
                self.is_granted(referent, true),
                fault("valid for writing"),
            ));
        }
        all
    }

    fn is_granted(&self, referent: &Referent, writes: bool) -> Expr {
        let Some(slot) = referent.target.slot() else { return false.into() };
        let around: Vec<_> =
            self.slots.path(slot).into_iter().map(|step| step.0).chain([slot]).collect();
        let applies = |own: &&Granted| {
            (own.writes || !writes)
                && own.cells.base.target.slot().is_some_and(|own| around.contains(&own))
        };
        any(self.grants.iter().filter(applies).map(|Granted { ranges, cells, .. }| {
            let outer = self.outer_count(cells.base.target);
            let index = referent.indices.get(outer).filter(|_| self.is_in_array(cells.base.target));
            let index = index.cloned().unwrap_or(Expr::Const(0));
            let within = cells
                .low
                .clone()
                .compare(CompareOp::Le, index.clone())
                .and(index.compare(CompareOp::Lt, cells.end.clone()));
            let is_there =
                cells.base.when.clone().and(agree(&cells.base.indices[..outer], &referent.indices));
            folded(ranges, FoldOp::Exists, is_there.and(within))
        }))
    }

    /// That no gap lies in an interval whose two ends are valid.
    pub(super) fn has_no_gap(&mut self, cells: &Interval, writes: bool) -> Expr {
        let Some(slot) = cells.base.target.slot().filter(|&slot| self.is_outside(slot)) else {
            return true.into();
        };
        let mut grants = self.grants_of(self.slots[slot].object);
        if grants.next().is_none_or(|only| only.ranges.is_empty() && grants.next().is_none()) {
            return true.into();
        }
        drop(grants);
        self.is_all_granted(cells, writes)
    }

    pub(super) fn is_all_granted(&mut self, cells: &Interval, writes: bool) -> Expr {
        let range = self.range(Some(cells.low.clone()), Some(cells.end.clone()));
        let mut cell = cells.base.clone();
        if let Some(last) = cell.indices.last_mut().filter(|_| self.is_in_array(cell.target)) {
            *last = Expr::Bound(range.binder);
        }
        self.is_granted(&cell, writes).fold(FoldOp::Forall, range)
    }
}

fn folded(ranges: &[Range<Cell>], op: FoldOp, body: Expr) -> Expr {
    ranges.iter().rev().fold(body, |body, range| body.fold(op, range.clone()))
}
