//! Adding instructions, branches and loops to the graph.

use super::{Lowerer, Point};
use crate::Span;
use crate::cfg::{CheckKind, Explanation, InputKind, Loop, LoopId, LoopKind, NodeId};
use crate::ir::{BlockId, Instruction, Op, Source, Storage, Term};
use crate::table::Id;

impl Lowerer<'_> {
    pub(super) fn node(&mut self) -> NodeId {
        self.program.graph.add_node(())
    }

    fn edge(&mut self, from: NodeId, to: NodeId, op: Op, span: Span) {
        let (site, guard, ranges) = (self.site(span), self.guard.clone(), self.ranges.clone());
        self.program.graph.add_edge(from, to, Instruction { op, site, guard, ranges });
    }

    /// Adds an instruction at the current node.
    pub(super) fn emit(&mut self, op: Op, span: Span) {
        let Some(from) = self.at else { return };
        self.effects += usize::from(!self.is_local(&op));
        let to = self.node();
        self.edge(from, to, op, span);
        self.at = Some(to);
    }

    /// Whether an instruction leaves no trace once the current function has returned.
    fn is_local(&self, op: &Op) -> bool {
        match op {
            Op::Store(_, Source::Arbitrary(kind)) if *kind != InputKind::Uninitialised => false,
            Op::Store(place, _) => place.variable().is_some_and(|object| {
                matches!(self.program.objects[object].storage, Storage::Automatic(_))
            }),
            Op::Skip | Op::End(_) | Op::Remember(_) => true,
            _ => false,
        }
    }

    /// Adds a check, unless it plainly holds.
    pub(super) fn check(
        &mut self,
        kind: CheckKind,
        condition: Term,
        span: Span,
        explain: impl FnOnce(&Self) -> Explanation<Term>,
    ) {
        if self.at.is_some() && condition.constant().is_none_or(|value| value == 0) {
            self.emit(Op::Check(kind, condition, explain(self)), span);
        }
    }

    /// Ends every run that gets here with a gap in the model.
    pub(super) fn gap(&mut self, kind: CheckKind, what: impl Into<String>, span: Span) {
        self.check(kind, false.into(), span, |_| Explanation::new(what, []));
        if self.guard.constant() == Some(1) {
            self.at = None;
        }
    }

    /// Goes to `to`; what follows is dead.
    pub(super) fn jump(&mut self, to: NodeId, span: Span) {
        if let Some(from) = self.at.take() {
            self.edge(from, to, Op::Skip, span);
        }
    }

    /// The points where a condition holds and where it does not. What follows is dead.
    pub(super) fn fork(&mut self, condition: Term, span: Span) -> (Point, Point) {
        match (self.at.take(), condition.constant()) {
            (None, _) => (None, None),
            (at, Some(0)) => (None, at),
            (at, Some(_)) => (at, None),
            (Some(from), None) => {
                self.forks += 1;
                let (yes, no) = (self.node(), self.node());
                self.edge(from, yes, Op::Branch(condition.clone(), true), span);
                self.edge(from, no, Op::Branch(condition, false), span);
                (Some(yes), Some(no))
            }
        }
    }

    /// A point that both points lead to.
    pub(super) fn join(&mut self, a: Point, b: Point, span: Span) -> Point {
        let (Some(a), Some(b)) = (a, b) else { return a.or(b) };
        let joint = self.node();
        self.edge(a, joint, Op::Skip, span);
        self.edge(b, joint, Op::Skip, span);
        Some(joint)
    }

    /// Lets the runs at another point continue from here too.
    pub(super) fn admit(&mut self, other: Point, span: Span) {
        self.at = self.join(self.at, other, span);
    }

    /// Moves to a new node that later jumps can go to.
    pub(super) fn landing(&mut self, span: Span) -> NodeId {
        let node = self.node();
        self.jump(node, span);
        self.at = Some(node);
        node
    }

    /// Makes the current point the head of a loop.
    pub(super) fn loop_head(&mut self, kind: LoopKind, span: Span) -> (Point, LoopId) {
        let head = self.at.is_some().then(|| self.landing(span));
        let kind = if self.frame.library_call.is_some() { LoopKind::Hidden } else { kind };
        let entry = Loop {
            head,
            kind,
            site: self.site(span),
            scope: self.frame.binding,
            given: Vec::new(),
        };
        self.program.turns.push(BlockId::at(self.program.blocks.len()));
        (head, self.program.outline.loops.push(entry))
    }

    /// Lowers an operand without effects, which is evaluated only if `condition` holds.
    pub(super) fn guarded<T>(&mut self, condition: Term, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.guard.clone();
        self.guard = self.spill_term(outer.clone().and(condition));
        let result = lower(self);
        self.guard = outer;
        result
    }

    /// Lowers an operand for its type or its constant value alone.
    pub(super) fn unevaluated<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.at.take(), std::mem::replace(&mut self.is_unevaluated, true));
        let result = lower(self);
        (self.at, self.is_unevaluated) = outer;
        result
    }

    /// Lowers what happens once, before the entry function starts.
    pub(super) fn at_start<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.node();
        let at = self.at.replace(start);
        let guard = std::mem::replace(&mut self.guard, true.into());
        let (within, call, effects) = (self.within.take(), self.frame.call.take(), self.effects);
        let result = lower(self);
        self.file.prologue.push((start, self.at));
        (self.at, self.guard, self.within) = (at, guard, within);
        (self.frame.call, self.effects) = (call, effects);
        result
    }
}
