//! Adding actions, branches and hidden loops to the graph.

use frontend::cfg::{
    Action, Cell, Check, CheckKind, CompareOp, Edge, Explanation, Expr, Input, InputKind, IntType,
    Loop, LoopKind, NodeId, VarId,
};

use super::Resolver;
use super::referents::Referent;
use crate::passes::limits;

impl Resolver {
    pub(super) fn node(&mut self) -> NodeId {
        self.cfg.graph.add_node(())
    }

    pub(super) fn is_full(&self) -> bool {
        self.cfg.graph.edge_count() > limits::MAX_RESOLVED_EDGES
    }

    pub(super) fn emit(&mut self, action: Action) {
        let Some(from) = self.at else { return };
        let to = self.node();
        self.cfg.graph.add_edge(from, to, Edge { action, site: self.site });
        self.at = Some(to).filter(|_| !self.is_full());
    }

    pub(super) fn jump(&mut self, to: NodeId) {
        if let Some(from) = self.at.take() {
            self.cfg.graph.add_edge(from, to, Edge { action: Action::Skip, site: self.site });
        }
    }

    /// Adds a check even if it plainly holds, so that reports can count it.
    pub(super) fn list_check(&mut self, kind: CheckKind, holds: Expr, explanation: Explanation) {
        if self.at.is_some() {
            let holds = self.guard.clone().implies(holds);
            if !self.is_asked && matches!(kind, CheckKind::Bounds | CheckKind::Pointer) {
                return self.emit(Action::Assume(holds));
            }
            let always_fails = holds.constant() == Some(0);
            let id = self.cfg.checks.push(Check { kind, site: self.site, explanation });
            self.emit(Action::Check(id, holds));
            self.at = self.at.filter(|_| !always_fails);
        }
    }

    /// Adds a check that `fault` does not happen, unless it plainly cannot.
    pub(super) fn forbid(&mut self, kind: CheckKind, fault: Expr, what: impl Into<String>) {
        if fault.constant() != Some(0) {
            self.list_check(kind, fault.negated(), Explanation::new(what, []));
        }
    }

    /// Ends every run that gets here at a construct that is not modelled.
    pub(super) fn unsupported(&mut self, what: impl Into<String>) {
        self.forbid(CheckKind::Unmodelled, true.into(), what);
    }

    pub(super) fn havoc(&mut self, var: VarId, ty: IntType, kind: &InputKind) {
        let input = self.cfg.inputs.push(Input { kind: kind.clone(), ty, span: self.site.span });
        self.emit(Action::Havoc(var, input));
    }

    /// The same value, safe from later writes.
    pub(super) fn pinned(&mut self, value: Expr) -> Expr {
        if value.constant().is_some() {
            return value;
        }
        let copy = self.temporary(IntType::Math);
        self.emit(Action::Assign(copy.into(), value));
        copy.into()
    }

    /// Makes assignments as if all at once.
    pub(super) fn assign_all(&mut self, mut assignments: Vec<(Cell, Expr)>) {
        assignments.retain(|(cell, value)| !matches!(value, Expr::Read(same) if same == cell));
        let mut written = Vec::new();
        for (cell, value) in &mut assignments {
            for expr in cell.indices.iter_mut().chain([value]) {
                let mut is_stale = false;
                expr.for_each_var(&mut |var| is_stale |= written.contains(&var));
                if is_stale {
                    *expr = self.pinned(expr.clone());
                }
            }
            written.push(cell.var);
        }
        assignments.into_iter().for_each(|(cell, value)| self.emit(Action::Assign(cell, value)));
    }

    /// Goes on where `condition` holds, and gives the node where it does not.
    pub(super) fn fork(&mut self, condition: Expr) -> Option<NodeId> {
        match condition.constant() {
            Some(0) => self.at.take(),
            Some(_) => None,
            None => {
                let from = self.at;
                self.emit(Action::Branch(condition.clone().negated()));
                let otherwise = std::mem::replace(&mut self.at, from);
                self.emit(Action::Branch(condition.truth()));
                otherwise
            }
        }
    }

    /// Lets the runs at another node continue from here too.
    pub(super) fn admit(&mut self, other: Option<NodeId>) {
        if let Some(other) = other {
            self.jump(other);
            self.at = Some(other);
        }
    }

    pub(super) fn when(&mut self, condition: Expr, then: impl FnOnce(&mut Self)) {
        self.either(condition, then, |_| {});
    }

    pub(super) fn either(
        &mut self,
        condition: Expr,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let no = self.fork(condition);
        if self.at.is_some() {
            then(self);
        }
        let after_then = std::mem::replace(&mut self.at, no);
        if self.at.is_some() {
            otherwise(self);
        }
        self.admit(after_then);
    }

    /// Acts on whichever of the referents applies, given that one does.
    pub(super) fn for_each_case(
        &mut self,
        referents: Vec<Referent>,
        mut act: impl FnMut(&mut Self, Referent),
    ) {
        let (count, mut end) = (referents.len(), None);
        for (position, referent) in referents.into_iter().enumerate() {
            let rest = if position + 1 < count { self.fork(referent.when.clone()) } else { None };
            if self.at.is_some() {
                act(self, Referent { when: true.into(), ..referent });
            }
            self.admit(end);
            end = std::mem::replace(&mut self.at, rest);
        }
        self.admit(end);
    }

    /// Runs `body` for each index from `first` up to but excluding `end`, which it must not change.
    pub(super) fn repeat(&mut self, first: Expr, end: Expr, body: impl FnMut(&mut Self, Expr)) {
        self.unroll_or_loop(first, end, limits::UNROLLED_ELEMENTS, body);
    }

    /// The same for all of an array inside something that is set as a whole.
    pub(super) fn repeat_for_member(&mut self, length: Expr, body: impl FnMut(&mut Self, Expr)) {
        self.unroll_or_loop(Expr::Const(0), length, limits::UNROLLED_MEMBER, body);
    }

    fn unroll_or_loop(
        &mut self,
        first: Expr,
        end: Expr,
        most: i128,
        mut body: impl FnMut(&mut Self, Expr),
    ) {
        if let (Some(first), Some(end)) = (first.constant(), end.constant())
            && end.saturating_sub(first).saturating_mul(self.copies) <= most
        {
            let outer = self.copies;
            self.copies *= (end - first).max(1);
            for index in first..end {
                if self.at.is_some() {
                    body(self, Expr::Const(index));
                }
            }
            self.copies = outer;
            return;
        }
        self.repeat_while(first, |index| index.compare(CompareOp::Lt, end), body);
    }

    /// Runs `body` for each index from `first` up, as long as it `goes_on`.
    pub(super) fn repeat_while(
        &mut self,
        first: Expr,
        goes_on: impl FnOnce(Expr) -> Expr,
        body: impl FnOnce(&mut Self, Expr),
    ) {
        let index = self.temporary(IntType::Math);
        self.emit(Action::Assign(index.into(), first));
        let (head, site) = (self.node(), self.site);
        self.admit(self.at.map(|_| head));
        let hidden =
            Loop { head: Some(head), kind: LoopKind::Hidden, site, scope: None, given: Vec::new() };
        self.site.within = Some(self.cfg.loops.push(hidden));
        let exit = self.fork(goes_on(index.into()));
        body(self, index.into());
        self.emit(Action::Assign(index.into(), Expr::from(index).plus(Expr::Const(1))));
        self.jump(head);
        (self.at, self.site) = (exit, site);
    }
}
