//! Statements, and the lives of the variables in the blocks that they enter and leave.

use super::{Landing, Lowerer};
use crate::cfg::{CheckKind, CompareOp, Explanation, InputKind, LoopKind};
use crate::graph::{Action, Keeper, Op, Reach, Source};
use crate::typed::{
    BlockId, Case, Expr, LabelId, Local, Loop, LoopAnnotations, ObjectId, Place, Pointer,
    Statement, Storage, Term, Type,
};
use crate::{Result, Span};

impl<'a> Lowerer<'a> {
    pub(super) fn statements(&mut self, statements: &[Statement]) -> Result<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Effect(expression) => self.effect(expression)?,
            Statement::Initialise(target, value) => {
                let (place, value) = (self.place(target)?, self.value(value)?);
                self.store(place, value, target.span);
            }
            Statement::Zero(target) => {
                let place = self.place(target)?;
                self.emit(Op::Store(place, Source::Zero), target.span);
            }
            Statement::Arbitrary(object, kind) => self.start_arbitrary(*object, kind.clone()),
            Statement::Length { object, value, must_be_positive } => {
                self.length(*object, value, *must_be_positive)?;
            }
            Statement::Block(block, statements, span) => {
                let outer = std::mem::replace(&mut self.block, *block);
                self.begin_lives(*block);
                self.statements(statements)?;
                self.end_lives(*block, *span);
                self.block = outer;
            }
            Statement::If(condition, then, otherwise) => {
                let no = self.branch(condition)?;
                self.statements(then)?;
                let after_then = std::mem::replace(&mut self.at, no);
                self.statements(otherwise)?;
                self.admit([after_then], condition.span);
            }
            Statement::Loop(whole) => self.repeat(whole)?,
            Statement::Switch(value, cases, otherwise) => self.switch(value, cases, *otherwise)?,
            Statement::Label(label) => self.label(*label),
            Statement::Goto(label, span) => self.goto(*label, *span),
            Statement::Return(value, span) => self.return_statement(value.as_ref(), *span)?,
            Statement::Assert(clause) => {
                self.assert_clauses(std::slice::from_ref(clause), Action::Do)
            }
            Statement::Remember(instant, span) => self.emit(Op::Remember(*instant), *span),
            Statement::Contracted(contract, statements, span) => {
                self.assert_clauses(&contract.requires, Action::Do);
                self.assert_clauses(&contract.cases, Action::Secondary);
                self.statements(statements)?;
                self.assert_clauses(&contract.ensures, Action::Do);
                self.keep(&contract.assigns, Keeper::Statement(*span));
            }
            Statement::Disturb(object) => self.disturb(*object),
            Statement::Unmodelled(what, span) => self.unsupported(*what, *span),
        }
        Ok(())
    }

    fn disturb(&mut self, id: ObjectId) {
        let (object, place) = (&self.symbols.objects[id], Place::Object(id));
        let pointer = match (object.storage, &object.ty) {
            (Storage::Static, _) if !object.is_constant => place.address(),
            (Storage::Automatic(_), Type::Pointer(_)) => Pointer::Load(place),
            _ => return,
        };
        self.emit(
            Op::Clobber { pointer, reach: Reach::Object, kind: InputKind::Global },
            object.span,
        );
    }

    fn start_arbitrary(&mut self, object: ObjectId, kind: InputKind) {
        let own = &self.symbols.objects[object];
        let (span, name) = (own.span, own.identifier().unwrap_or_default().to_owned());
        if matches!(own.ty, Type::Array(_, None)) {
            self.take_for_granted(
                format!("that every access to `{name}` is within its bounds"),
                span,
            );
        }
        self.make_arbitrary(object, kind, span);
    }

    fn length(&mut self, object: ObjectId, value: &Expr, must_be_positive: bool) -> Result<()> {
        let length = self.integer(value)?;
        if must_be_positive {
            let is_positive = length.clone().compare(CompareOp::Gt, Term::Const(0));
            self.check(CheckKind::Bounds, is_positive, value.span, |_| {
                Explanation::new(
                    "the length of an array must be positive, but is {}",
                    [length.clone()],
                )
            });
        }
        self.store(Place::Object(object), Self::typed(length, &value.ty), value.span);
        Ok(())
    }

    fn repeat(&mut self, whole: &Loop) -> Result<()> {
        let span = whole.header;
        let said = whole.annotations.as_ref();
        said.into_iter().for_each(|said| self.emit(Op::Remember(said.entry), span));
        let id = self.loop_head(LoopKind::Statement, whole.scope, span);
        let (head, outer) = (self.at, self.within.replace(id));
        if let Some(LoopAnnotations { turn, invariants, assigns, .. }) = said {
            // By itself, `loop assigns` is no attempt at an invariant.
            let frames = assigns.iter().map(|own| own.span).filter(|_| !invariants.is_empty());
            self.graph.loops[id].0.given =
                invariants.iter().map(|own| own.span).chain(frames).collect();
            self.assert_clauses(invariants, Action::Do);
            self.keep(assigns, Keeper::Loop);
            self.emit(Op::Remember(*turn), span);
        }
        let before = whole.test_before.as_ref().map(|test| self.branch(test)).transpose()?;
        self.statements(&whole.body)?;
        let after = whole.test_after.as_ref().map(|test| self.branch(test)).transpose()?;
        self.assert_clauses(said.map_or(&[], |said| &said.variants), Action::Secondary);
        let end = self.set_aside();
        self.edge(end, head, Action::Do(Op::Skip), span);
        self.within = outer;
        self.at = before.or(after).unwrap_or(self.at);
        Ok(())
    }

    fn switch(&mut self, value: &Expr, cases: &[Case], otherwise: LabelId) -> Result<()> {
        let chosen = self.integer(value)?;
        for Case { values, label, span } in cases {
            let compared = |op, bound: &i128| chosen.clone().compare(op, Term::Const(*bound));
            let matches = match values.start() == values.end() {
                true => compared(CompareOp::Eq, values.start()),
                false => compared(CompareOp::Ge, values.start())
                    .and(compared(CompareOp::Le, values.end())),
            };
            let no = self.fork(matches, *span);
            self.goto(*label, *span);
            self.at = no;
        }
        self.goto(otherwise, value.span);
        Ok(())
    }

    fn label(&mut self, id: LabelId) {
        let label = self.program.labels[id];
        if let Some(Landing::Ahead(waiting)) = self.labels.remove(&id) {
            self.admit(waiting, label.span);
        }
        if label.is_loop {
            let cycle = self.loop_head(LoopKind::Goto, label.scope, label.span);
            self.labels.insert(id, Landing::Behind(self.at, cycle));
        }
        label.instant.into_iter().for_each(|instant| self.emit(Op::Remember(instant), label.span));
    }

    fn goto(&mut self, label: LabelId, span: Span) {
        let outer = self.within;
        if let Some(Landing::Behind(_, cycle)) = self.labels.get(&label) {
            self.within = Some(*cycle);
        }
        self.change_blocks(self.program.labels[label].block, span);
        let from = self.set_aside();
        match self.labels.entry(label).or_insert(Landing::Ahead(Vec::new())) {
            Landing::Ahead(waiting) => waiting.push(from),
            &mut Landing::Behind(head, _) => self.edge(from, head, Action::Do(Op::Skip), span),
        }
        self.within = outer;
    }

    fn return_statement(&mut self, value: Option<&Expr>, span: Span) -> Result<()> {
        match (value.map(|value| self.value(value)).transpose()?, self.result) {
            (Some(value), Some(result)) => self.store(Place::Object(result), value, span),
            (None, Some(result)) if self.symbols.objects[result].ty != Type::Void => {
                self.make_arbitrary(result, InputKind::Uninitialised, span);
            }
            _ => {}
        }
        self.change_blocks(None, span);
        let from = self.set_aside();
        self.returns.push(from);
        Ok(())
    }

    /// Leaves the blocks that a jump into `target` leaves, and enters those that it enters.
    fn change_blocks(&mut self, mut target: Option<BlockId>, span: Span) {
        let (mut source, mut entered) = (Some(self.block), Vec::new());
        while let Some(inner) = source.max(target).filter(|_| source != target) {
            if source > target {
                self.end_lives(inner, span);
                source = self.symbols.blocks[inner];
            } else {
                entered.push(inner);
                target = self.symbols.blocks[inner];
            }
        }
        entered.into_iter().for_each(|block| self.begin_lives(block));
    }

    fn locals(&self, block: BlockId) -> &'a [Local] {
        self.program.locals.get(&block).map_or(&[], Vec::as_slice)
    }

    /// A variable lives from the start of its block, which shows only if its declaration is passed by.
    pub(super) fn begin_lives(&mut self, block: BlockId) {
        for local in self.locals(block).iter().filter(|local| local.is_bypassed) {
            self.start_arbitrary(local.object, InputKind::Uninitialised);
        }
    }

    pub(super) fn end_lives(&mut self, block: BlockId, span: Span) {
        for local in self.locals(block).iter().rev() {
            let object = &self.symbols.objects[local.object];
            let may_hold_block = self.options.checks.contains(CheckKind::Leak)
                && self.symbols.types.holds_pointer(&object.ty);
            if object.is_addressed || may_hold_block {
                self.emit(Op::End(local.object), span);
            }
        }
    }
}
