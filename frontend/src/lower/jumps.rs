//! Statements that jump: `break`, `continue`, `switch` and `goto`.

use lang_c::ast;
use lang_c::span::Node;
use rustc_hash::FxHashMap;

use super::operators::promoted;
use super::scope::Locals;
use super::{Expression, Lowerer, Point, Statement, refuse};
use crate::cfg::{CompareOp, InputKind, IntType, LoopId, LoopKind};
use crate::ir::{BlockId, Storage, Term};
use crate::{Result, Span};

/// The jumps of one function that have yet to land.
#[derive(Default)]
pub(super) struct Jumps<'a> {
    breaks: Vec<Exit>,
    continues: Vec<Exit>,
    switches: Vec<Switch>,
    labels: FxHashMap<&'a str, Landing>,
    gotos: Vec<Goto<'a>>,
}

impl Jumps<'_> {
    pub(super) fn in_switch(&self) -> bool {
        !self.switches.is_empty()
    }
}

/// Where the runs gather that leave a statement early.
struct Exit {
    point: Point,
    locals: Locals,
}

/// A label, with what is in scope there.
#[derive(Clone, Copy)]
struct Landing {
    node: Point,
    locals: Locals,
    block: BlockId,
    /// The loop that a jump back to it forms, and the label's position in the text.
    cycle: Option<(LoopId, usize)>,
}

struct Goto<'a> {
    label: &'a Node<ast::Identifier>,
    from: Point,
    locals: Locals,
    within: Option<LoopId>,
    span: Span,
}

struct Switch {
    value: Term,
    ty: IntType,
    is_live: bool,
    cases: Vec<(Term, Landing, Span)>,
    default: Option<Landing>,
}

impl<'a> Lowerer<'a> {
    fn exit(&self) -> Exit {
        Exit { point: None, locals: self.frame.locals }
    }

    /// Lowers the body of a loop up to the end of a turn. Gives the point after its `break`s.
    pub(super) fn loop_body(&mut self, body: &'a Statement) -> Result<Point> {
        let (breaks, continues) = (self.exit(), self.exit());
        self.frame.jumps.breaks.push(breaks);
        self.frame.jumps.continues.push(continues);
        self.statement(body)?;
        let continues = self.frame.jumps.continues.pop().and_then(|exit| exit.point);
        self.admit(continues, self.span(body));
        Ok(self.frame.jumps.breaks.pop().and_then(|exit| exit.point))
    }

    pub(super) fn break_statement(&mut self, span: Span) -> Result<()> {
        let Some(exit) = self.frame.jumps.breaks.pop() else {
            return refuse(span, "`break` is outside any loop or switch");
        };
        let exit = self.take_exit(exit, span);
        self.frame.jumps.breaks.push(exit);
        Ok(())
    }

    pub(super) fn continue_statement(&mut self, span: Span) -> Result<()> {
        let Some(exit) = self.frame.jumps.continues.pop() else {
            return refuse(span, "`continue` is outside any loop");
        };
        let exit = self.take_exit(exit, span);
        self.frame.jumps.continues.push(exit);
        Ok(())
    }

    fn take_exit(&mut self, exit: Exit, span: Span) -> Exit {
        self.leave(exit.locals, span);
        let from = self.at.take();
        Exit { point: self.join(exit.point, from, span), ..exit }
    }

    pub(super) fn switch(&mut self, switch: &'a ast::SwitchStatement, span: Span) -> Result<()> {
        let (value, ty) = self.integer(&switch.expression)?;
        let (start, locals, exit) = (self.at.take(), self.frame.locals, self.exit());
        // The branches are added after the body, but the calls in it come after them.
        self.forks += usize::from(start.is_some() && value.constant().is_none());
        let (ty, is_live) = (promoted(ty), start.is_some());
        self.frame.jumps.switches.push(Switch { value, ty, is_live, cases: vec![], default: None });
        self.frame.jumps.breaks.push(exit);
        self.statement(&switch.statement)?;
        let breaks = self.frame.jumps.breaks.pop().and_then(|exit| exit.point);
        let end = self.join(self.at, breaks, span);

        let Some(Switch { cases, default, .. }) = self.frame.jumps.switches.pop() else {
            return Ok(());
        };
        self.at = start;
        for (matches, landing, span) in cases {
            let no;
            (self.at, no) = self.fork(matches, span);
            self.land(locals, landing, span)?;
            self.at = no;
        }
        if let Some(default) = default {
            self.land(locals, default, span)?;
        }
        self.admit(end, span);
        Ok(())
    }

    pub(super) fn label(&mut self, label: &'a Node<ast::Label>) -> Result<()> {
        let span = self.span(label);
        let range = match &label.node {
            ast::Label::Identifier(name) => return self.named_label(name),
            ast::Label::Case(value) => Some((&**value, &**value)),
            ast::Label::CaseRange(range) => Some((&*range.node.low, &*range.node.high)),
            ast::Label::Default => None,
        };
        let Some(mut switch) = self.frame.jumps.switches.pop() else {
            return refuse(span, "this label is outside any switch");
        };
        match range {
            Some((low, high)) => {
                let matches = self.case_condition(&switch, low, high)?;
                let is_live = switch.is_live && matches.constant() != Some(0);
                switch.cases.push((matches, self.landing_here(is_live, span), span));
            }
            None => {
                let is_decided = switch.cases.iter().any(|case| case.0.constant() == Some(1));
                switch.default = Some(self.landing_here(switch.is_live && !is_decided, span));
            }
        }
        self.frame.jumps.switches.push(switch);
        Ok(())
    }

    fn case_condition(
        &mut self,
        switch: &Switch,
        low: &'a Expression,
        high: &'a Expression,
    ) -> Result<Term> {
        let (low, high) =
            (switch.ty.wrap(self.constant(low)?), switch.ty.wrap(self.constant(high)?));
        let compared = |op, bound| switch.value.clone().compare(op, Term::Const(bound));
        Ok(if low == high {
            compared(CompareOp::Eq, low)
        } else {
            compared(CompareOp::Ge, low).and(compared(CompareOp::Le, high))
        })
    }

    fn landing_here(&mut self, is_target: bool, span: Span) -> Landing {
        let node = is_target.then(|| self.landing(span));
        Landing { node, locals: self.frame.locals, block: self.block(), cycle: None }
    }

    fn named_label(&mut self, label: &'a Node<ast::Identifier>) -> Result<()> {
        let (name, span) = (label.node.name.as_str(), self.span(label));
        let last_goto = self.frame.facts.gotos.get(name).copied();
        let mut landing = self.landing_here(last_goto.is_some() && !self.is_unevaluated, span);
        if last_goto > Some(label.span.start) {
            let (head, id) = self.loop_head(LoopKind::Goto, span);
            (landing.node, landing.cycle) = (head, Some((id, label.span.start)));
        }
        match self.frame.jumps.labels.insert(name, landing) {
            Some(_) => refuse(span, format!("the label `{name}` is defined twice")),
            None => Ok(()),
        }
    }

    pub(super) fn goto(&mut self, label: &'a Node<ast::Identifier>, span: Span) {
        let (from, locals, within) = (self.at.take(), self.frame.locals, self.within);
        self.frame.jumps.gotos.push(Goto { label, from, locals, within, span });
    }

    /// Connects the `goto`s of a function, once all its labels are known.
    pub(super) fn land_gotos(&mut self) -> Result<()> {
        let outer = (self.at, self.within);
        for Goto { label, from, locals, within, span } in
            std::mem::take(&mut self.frame.jumps.gotos)
        {
            let name = label.node.name.as_str();
            let Some(&landing) = self.frame.jumps.labels.get(name) else {
                return refuse(self.span(label), format!("there is no label `{name}`"));
            };
            let cycle = landing.cycle.filter(|&(_, position)| position < label.span.start);
            (self.at, self.within) = (from, cycle.map(|(id, _)| id).or(within));
            self.land(locals, landing, span)?;
        }
        (self.at, self.within) = outer;
        Ok(())
    }

    /// Jumps to a label from where `from` are in scope. The locals whose block is left die, and
    /// those whose declaration is skipped hold anything.
    fn land(&mut self, mut from: Locals, landing: Landing, span: Span) -> Result<()> {
        let mut to = landing.locals;
        while let Some(object) = from.max(to).filter(|_| from != to) {
            self.spend(span)?;
            let previous = self.variables[object].previous;
            if from > to {
                let lives_on = matches!(self.program.objects[object].storage,
                    Storage::Automatic(block) if self.program.encloses(block, landing.block));
                if !lives_on {
                    self.end_life(object, span);
                }
                from = previous;
            } else {
                self.make_arbitrary(object, InputKind::Uninitialised, span);
                to = previous;
            }
        }

        match landing.node {
            Some(node) => self.jump(node, span),
            None => self.at = None,
        }
        Ok(())
    }
}
