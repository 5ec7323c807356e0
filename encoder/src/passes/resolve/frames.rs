//! `assigns` clauses, as formulas: what is not listed holds what it held at the start.

use frontend::Id;
use frontend::cfg::{
    Action, ArithOp, Binder, BinderId, Cell, CheckKind, CompareOp, Explanation, Expr, FoldOp,
    Input, InputKind, IntType, Range, Site,
};
use frontend::graph::Keeper;
use frontend::typed::{Assigns, Locations, Storage};

use super::Resolver;
use super::aggregates::Filling;
use super::referents::{any, in_memory};
use super::slots::{Part, SlotId};
use super::target::Target;
use super::variables::Aspect;

impl Resolver {
    /// Gives any value to each of the locations, and perhaps to the rest of their arrays.
    pub(super) fn forget(&mut self, Locations { ranges, place, .. }: &Locations, kind: &InputKind) {
        let (cases, filling) = (self.place(place), Filling::Arbitrary(kind.clone()));
        self.take_as_written();
        self.for_each_case(cases, |this, case| match case.target {
            Target::Slot(slot) if !ranges.is_empty() => this.fill_all(slot, &filling),
            Target::Slot(_) => {
                let case = this.claim(case);
                this.fill(&case, &filling);
            }
            Target::Unknown(why) => {
                why.construct().into_iter().for_each(|what| this.unsupported(what))
            }
            _ => {}
        });
    }

    pub(super) fn keep(&mut self, assigns: &Assigns, keeper: Keeper) {
        self.frames.push((assigns.since, self.site, keeper));
        let applies = self.term(&assigns.applies);
        let mut sets = Vec::new();
        for Locations { ranges, place, .. } in &assigns.listed {
            let ranges: Vec<_> =
                ranges.iter().map(|own| own.map(|limit| self.term(limit))).collect();
            sets.extend(
                in_memory(self.place(place)).into_iter().map(|case| (ranges.clone(), case)),
            );
        }
        if keeper != Keeper::Promise {
            self.list_check(CheckKind::Assert, true.into(), Explanation::new("", []));
        }
        for (slot, aspect) in self.known.changed.get(&assigns.since).cloned().unwrap_or_default() {
            let (ranges, indices) = self.any_indices(slot);
            let whole =
                |own: SlotId| own == slot || self.slots.path(slot).iter().any(|step| step.0 == own);
            let near = sets.iter().filter(|(_, case)| case.target.slot().is_some_and(whole));
            let is_listed =
                any(near
                    .map(|(ranges, case)| is_member(&indices, ranges, &case.indices, &case.when)));
            let now = self.read(slot, aspect, &indices);
            let then = self.read_at(Some(assigns.since), slot, aspect, &indices);
            let shown = indices.into_iter().filter(|index| index.constant().is_none());
            let mut shown: Vec<_> = shown.collect();
            let name = self.name(slot).spell(&vec!["{}"; shown.len()]);
            let mut template = format!("`{name}` is not listed, but has changed");
            if aspect == Aspect::Value {
                template += " from {} to {}";
                shown.extend([then.clone(), now.clone()]);
            }
            let is_kept = is_listed.or(now.equals(then));
            let all = ranges
                .into_iter()
                .rev()
                .fold(is_kept, |body, range| body.fold(FoldOp::Forall, range));
            match (applies.clone().implies(all), keeper) {
                (Expr::Const(1), _) => {}
                (holds, Keeper::Promise) => self.emit(Action::Assume(holds)),
                (holds, _) => {
                    self.list_check(CheckKind::Assert, holds, Explanation::new(template, shown))
                }
            }
        }
    }

    /// A bound variable for each index of a slot that has a choice, and all of its indices.
    pub(super) fn any_indices(&mut self, slot: SlotId) -> (Vec<Range<Cell>>, Vec<Expr>) {
        let blocks = (0..self.slots[self.slots.root_of(slot)].rank).map(|_| None);
        let arrays = self.slots.path(slot).into_iter().filter(|step| step.1 == Part::Element);
        let (mut ranges, mut indices) = (Vec::new(), Vec::new());
        for array in blocks.chain(arrays.map(|step| Some(step.0))) {
            if array.is_some_and(|array| self.is_single(array)) {
                indices.push(Expr::Const(0));
                continue;
            }
            let end = array.and_then(|array| self.length(array, &indices));
            let low = array.filter(|_| end.is_some()).map(|array| self.first_index(array));
            let range = self.range(low, end);
            indices.push(Expr::Bound(range.binder));
            ranges.push(range);
        }
        (ranges, indices)
    }

    /// A new bound variable.
    pub(super) fn range(&mut self, low: Option<Expr>, end: Option<Expr>) -> Range<Cell> {
        let input = Input { kind: InputKind::Quantified, ty: IntType::Math, span: self.site.span };
        let candidate = self.cfg.inputs.push(input);
        Range { binder: self.cfg.binders.push(Binder { name: "k".into(), candidate }), low, end }
    }

    /// Finds what the function or the loop of each clause writes, of what was there at its start.
    pub(super) fn learn_changes(&mut self) {
        for (since, site, keeper) in std::mem::take(&mut self.frames) {
            let mut is_written = vec![false; self.cfg.vars.len()];
            for edge in
                self.cfg.graph.edge_weights().filter(|edge| self.is_inside(edge.site, site, keeper))
            {
                edge.action.target().into_iter().for_each(|var| is_written[var.index()] = true);
            }
            let is_shown = |aspect| matches!(aspect, Aspect::Value | Aspect::Tag | Aspect::Offset);
            let written =
                self.vars.iter().filter(|(own, var)| is_written[var.index()] && is_shown(own.1));
            let older =
                written.map(|(own, _)| *own).filter(|own| self.is_older(own.0, site, keeper));
            for changed in older.collect::<Vec<_>>() {
                self.known.has_grown |=
                    self.known.changed.entry(since).or_default().insert(changed);
            }
        }
    }

    /// Whether a site lies in the loop, or else in the call, of a clause at `own`.
    fn is_inside(&self, site: Site, own: Site, keeper: Keeper) -> bool {
        match keeper {
            Keeper::Loop => {
                let mut loops =
                    std::iter::successors(site.within, |&id| self.cfg.loops[id].site.within);
                loops.any(|id| Some(id) == own.within)
            }
            Keeper::Statement(span) => {
                let outer = self.cfg.stack(site.call).map(|call| (call.span, call.caller));
                let mut places = [(site.span, site.call)].into_iter().chain(outer);
                places.any(|(place, call)| call == own.call && span.contains(place))
            }
            _ => {
                let mut calls = std::iter::successors(site.call, |&id| self.cfg.calls[id].caller);
                own.call.is_none() || calls.any(|id| Some(id) == own.call)
            }
        }
    }

    /// Whether a slot is part of something that the user can name and that was there at the start.
    fn is_older(&self, slot: SlotId, own: Site, keeper: Keeper) -> bool {
        let (id, object) = (self.slots[slot].object, self.object_of(slot));
        match (self.allocations.get(&id), object.storage, own.within) {
            (Some(allocation), ..) => !self.is_inside(allocation.site, own, keeper),
            _ if !object.is_named() => false,
            (_, Storage::Automatic(block), Some(cycle)) if keeper == Keeper::Loop => {
                self.program.symbols.encloses(block, self.program.surroundings[cycle])
            }
            (_, Storage::Automatic(_), _) => !self.is_inside(
                Site { span: object.span, call: self.program.owners[id], ..own },
                own,
                keeper,
            ),
            _ => true,
        }
    }
}

/// Whether some values in the ranges make `when` hold, and make `indices` start with `listed`.
fn is_member(indices: &[Expr], ranges: &[Range<Cell>], listed: &[Expr], when: &Expr) -> Expr {
    let agree = listed.iter().zip(indices).map(|(a, b)| a.clone().equals(b.clone()));
    ranges.iter().rev().fold(agree.fold(when.clone(), Expr::and), |body, range| {
        let own = Expr::Bound(range.binder);
        let solved = listed.iter().zip(indices).find_map(|(listed, index)| match listed {
            _ if *listed == own => Some((Expr::Const(0), index)),
            Expr::Arith(ArithOp::Add, _, base, last) if **last == own => {
                Some((Expr::clone(base), index))
            }
            _ => None,
        });
        let Some((base, index)) = solved else {
            return body.fold(FoldOp::Exists, range.clone());
        };
        let [is_above, is_below] =
            [(&range.low, CompareOp::Le), (&range.end, CompareOp::Gt)].map(|(limit, op)| {
                limit.clone().map_or(true.into(), |limit| {
                    base.clone().plus(limit).compare(op, index.clone())
                })
            });
        is_above.and(is_below).and(bind(&body, range.binder, &index.clone().minus(base)))
    })
}

fn bind(expr: &Expr, binder: BinderId, value: &Expr) -> Expr {
    match expr {
        Expr::Bound(own) if *own == binder => value.clone(),
        Expr::Read(Cell { var, indices }) => {
            let indices = indices.iter().map(|index| bind(index, binder, value)).collect();
            Expr::Read(Cell { var: *var, indices })
        }
        _ => expr.map_operands(|operand| bind(operand, binder, value)),
    }
}
