//! Adding instructions, branches and loops to the graph.

use super::Lowerer;
use crate::cfg::{BindingId, CheckKind, Explanation, Loop, LoopId, LoopKind, NodeId, Site};
use crate::graph::{Action, Instruction, Op, Region};
use crate::typed::Term;
use crate::{Result, Span};

impl Lowerer<'_> {
    pub(super) fn node(&mut self) -> NodeId {
        self.graph.edges.add_node(())
    }

    fn site(&self, span: Span) -> Site {
        Site { span, call: None, within: self.within }
    }

    pub(super) fn edge(&mut self, from: NodeId, to: NodeId, action: Action, span: Span) {
        let instruction = Instruction { action, site: self.site(span), guard: self.guard.clone() };
        self.graph.edges.add_edge(from, to, instruction);
    }

    /// Adds an action at the current node.
    pub(super) fn act(&mut self, action: Action, span: Span) {
        let to = self.node();
        self.edge(self.at, to, action, span);
        self.at = to;
    }

    pub(super) fn emit(&mut self, op: Op, span: Span) {
        self.act(Action::Do(op), span);
    }

    pub(super) fn take_for_granted(&mut self, assumption: impl Into<String>, span: Span) {
        self.act(Action::Assumption(assumption.into()), span);
    }

    /// Adds a check, unless it plainly holds.
    pub(super) fn check(
        &mut self,
        kind: CheckKind,
        condition: Term,
        span: Span,
        explain: impl FnOnce(&Self) -> Explanation<Term>,
    ) {
        if condition.constant().is_none_or(|value| value == 0) {
            self.emit(Op::Check(kind, condition, explain(self)), span);
        }
    }

    /// Ends every run that gets here at a construct that is not modelled.
    pub(super) fn unsupported(&mut self, what: impl Into<String>, span: Span) {
        self.check(CheckKind::Unmodelled, false.into(), span, |_| Explanation::new(what, []));
    }

    /// The current node, for the runs to go on from later. What follows is dead.
    pub(super) fn set_aside(&mut self) -> NodeId {
        let dead = self.node();
        std::mem::replace(&mut self.at, dead)
    }

    /// Goes on where a condition holds, and gives the node where it does not.
    pub(super) fn fork(&mut self, condition: Term, span: Span) -> NodeId {
        let (from, no) = (self.at, self.node());
        self.emit(Op::Branch(condition.clone(), true), span);
        self.edge(from, no, Action::Do(Op::Branch(condition, false)), span);
        no
    }

    /// Lets the runs at other nodes continue from here too.
    pub(super) fn admit(&mut self, others: impl IntoIterator<Item = NodeId>, span: Span) {
        self.emit(Op::Skip, span);
        for from in others {
            self.edge(from, self.at, Action::Do(Op::Skip), span);
        }
    }

    /// Moves to a new node that is the head of a loop.
    pub(super) fn loop_head(
        &mut self,
        kind: LoopKind,
        scope: Option<BindingId>,
        span: Span,
    ) -> LoopId {
        self.emit(Op::Skip, span);
        let kind = if self.is_library { LoopKind::Hidden } else { kind };
        let entry =
            Loop { head: Some(self.at), kind, site: self.site(span), scope, given: Vec::new() };
        self.graph.loops.push((entry, self.block))
    }

    /// Lowers an operand without effects, which is evaluated only if `condition` holds.
    pub(super) fn guarded<T>(
        &mut self,
        condition: Term,
        span: Span,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.guard.clone();
        self.guard = self.spill_term(outer.clone().and(condition), span);
        let result = lower(self);
        self.guard = outer;
        result
    }

    /// A region in which nothing can be refused.
    pub(super) fn sure_region(&mut self, lower: impl FnOnce(&mut Self)) -> Region {
        let entry = self.node();
        self.at = entry;
        lower(self);
        Region { entry, exit: self.at }
    }

    pub(super) fn region(&mut self, lower: impl FnOnce(&mut Self) -> Result<()>) -> Result<Region> {
        let mut outcome = Ok(());
        let region = self.sure_region(|this| outcome = lower(this));
        outcome.map(|()| region)
    }
}
