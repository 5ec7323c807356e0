//! Statements that nest: blocks, `if` and the loops.

use lang_c::ast::{self, BlockItem, ForInitializer};
use lang_c::span::Node;

use super::facts::has_label;
use super::{Expression, Lowerer, Statement, Value};
use crate::cfg::{CheckKind, LoopKind};
use crate::{Result, Span};

/// The parts that the three kinds of loop are made of.
struct LoopSyntax<'a> {
    /// Where the statement starts in the parsed text.
    position: usize,
    header: Span,
    test_before: Option<&'a Expression>,
    body: &'a Statement,
    step: Option<&'a Expression>,
    test_after: Option<&'a Expression>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn statement(&mut self, statement: &'a Statement) -> Result<()> {
        use ast::Statement::*;
        let span = self.span(statement);
        self.assertions_at(statement.span.start)?;
        self.nested(span, |this| match &statement.node {
            Expression(None) => Ok(()),
            Expression(Some(expression)) => this.effect(expression),
            Compound(items) => this.scoped(span, |this| this.block_items(items, statement)),
            If(branch) => this.if_statement(&branch.node, span),
            While(_) | DoWhile(_) | For(_) => this.scoped(span, |this| this.any_loop(statement)),
            Switch(switch) => this.switch(&switch.node, span),
            Labeled(labelled) => {
                this.label(&labelled.node.label)?;
                this.statement(&labelled.node.statement)
            }
            Goto(label) => {
                this.goto(label, span);
                Ok(())
            }
            Break => this.break_statement(span),
            Continue => this.continue_statement(span),
            Return(value) => this.return_statement(value.as_deref(), span),
            Asm(_) => {
                this.gap(CheckKind::Unmodelled, "inline assembly", span);
                Ok(())
            }
        })
    }

    fn scoped<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.open_scope();
        let result = lower(self);
        self.close_scope(span);
        result
    }

    /// The items of `block`, and the assertions before its closing brace.
    pub(super) fn block_items(
        &mut self,
        items: &'a [Node<BlockItem>],
        block: &Statement,
    ) -> Result<()> {
        self.items(items)?;
        self.assertions_at(block.span.end - 1)
    }

    fn items(&mut self, items: &'a [Node<BlockItem>]) -> Result<()> {
        items.iter().try_for_each(|item| match &item.node {
            BlockItem::Declaration(declaration) => {
                self.assertions_at(item.span.start)?;
                self.declaration(&declaration.node)
            }
            BlockItem::StaticAssert(assertion) => {
                self.assertions_at(item.span.start)?;
                self.static_assertion(assertion)
            }
            BlockItem::Statement(statement) => self.statement(statement),
        })
    }

    /// gcc's `({ ...; value; })`.
    pub(super) fn statement_expression(&mut self, block: &'a Statement) -> Result<Value> {
        if let ast::Statement::Compound(items) = &block.node
            && let Some((Node { node: BlockItem::Statement(last), .. }, first)) = items.split_last()
            && let ast::Statement::Expression(Some(result)) = &last.node
        {
            let (span, outer) = (self.span(block), self.block());
            return self.scoped(span, |this| {
                this.items(first)?;
                let value = this.value(result)?;
                Ok(this.snapshot_in(outer, value, span))
            });
        }
        self.statement(block).map(|()| Value::Void)
    }

    fn if_statement(&mut self, branch: &'a ast::IfStatement, span: Span) -> Result<()> {
        let (yes, no) = self.branch(&branch.condition)?;
        self.at = yes;
        self.statement(&branch.then_statement)?;
        let after_then = std::mem::replace(&mut self.at, no);
        if let Some(otherwise) = &branch.else_statement {
            self.statement(otherwise)?;
        }
        self.admit(after_then, span);
        Ok(())
    }

    fn any_loop(&mut self, statement: &'a Statement) -> Result<()> {
        let syntax = |this: &Self, body: &'a Statement| {
            let header = lang_c::span::Span::span(statement.span.start, body.span.start);
            let header = this.span(&Node::new((), header));
            LoopSyntax {
                position: statement.span.start,
                header,
                test_before: None,
                body,
                step: None,
                test_after: None,
            }
        };
        let syntax = match &statement.node {
            ast::Statement::While(Node { node, .. }) => {
                LoopSyntax { test_before: Some(&node.expression), ..syntax(self, &node.statement) }
            }
            ast::Statement::DoWhile(Node { node, .. }) => {
                LoopSyntax { test_after: Some(&node.expression), ..syntax(self, &node.statement) }
            }
            ast::Statement::For(Node { node, .. }) => {
                match &node.initializer.node {
                    ForInitializer::Empty => {}
                    ForInitializer::Expression(expression) => self.effect(expression)?,
                    ForInitializer::Declaration(declaration) => {
                        self.declaration(&declaration.node)?
                    }
                    ForInitializer::StaticAssert(assertion) => self.static_assertion(assertion)?,
                }
                let (test_before, step) = (node.condition.as_deref(), node.step.as_deref());
                LoopSyntax { test_before, step, ..syntax(self, &node.statement) }
            }
            _ => return Ok(()),
        };
        self.repeat(&syntax)
    }

    fn repeat(&mut self, syntax: &LoopSyntax<'a>) -> Result<()> {
        let span = syntax.header;
        if self.at.is_none() && has_label(syntax.body) {
            self.at = Some(self.node());
        }
        let mut invariants = self.enter_loop(syntax.position, span);
        let (head, id) = self.loop_head(LoopKind::Statement, span);
        let outer = self.within.replace(id);
        self.check_invariants(id, &mut invariants)?;
        let mut exit = None;
        if let Some(test) = syntax.test_before {
            (self.at, exit) = self.branch(test)?;
        }
        let breaks = self.loop_body(syntax.body)?;
        if let Some(step) = syntax.step {
            self.effect(step)?;
        }
        if let Some(test) = syntax.test_after {
            (self.at, exit) = self.branch(test)?;
        }
        match head.filter(|_| self.at.is_some()) {
            Some(head) => self.jump(head, span),
            // As in `do { ... } while (0)`, there is no second turn.
            None => self.program.outline.loops[id].head = None,
        }
        self.within = outer;
        self.leave_loop(invariants, span);
        self.at = self.join(exit, breaks, span);
        Ok(())
    }
}
