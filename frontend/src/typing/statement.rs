//! Statements. Each jump gets the label that it leads to.

use lang_c::ast::{self, BlockItem, ForInitializer};
use lang_c::span::Node;

use super::operators::promoted;
use super::scope::Switch;
use super::{Checker, Expression};
use crate::cfg::IntType;
use crate::typed::{Case, Expr, Kind, Label, LabelId, Loop, Naming, Statement, Type};
use crate::{Result, Span, refuse};

type Syntax = Node<ast::Statement>;

/// The parts that the three kinds of loop are made of, but for the body.
#[derive(Default)]
struct Header<'a> {
    start: Option<&'a ForInitializer>,
    test_before: Option<&'a Expression>,
    step: Option<&'a Expression>,
    test_after: Option<&'a Expression>,
}

impl<'a> Checker<'a> {
    fn statement(&mut self, syntax: &'a Syntax, out: &mut Vec<Statement>) -> Result<()> {
        let (position, span) = (syntax.span.start, self.span(syntax));
        self.spend(span)?;
        self.assertions_at(position, out)?;
        self.contracted((position, span), out, |this, out| this.bare_statement(syntax, out))
    }

    fn bare_statement(&mut self, syntax: &'a Syntax, out: &mut Vec<Statement>) -> Result<()> {
        use ast::Statement::*;
        let span = self.span(syntax);
        let statement = match &syntax.node {
            Expression(None) => return Ok(()),
            Expression(Some(expression)) => Statement::Effect(self.value(expression)?),
            Compound(_) => self.scoped(span, |this, out| this.block_items(syntax, out))?,
            If(Node { node, .. }) => {
                let condition = self.condition(&node.condition)?;
                let then = vec![self.substatement(&node.then_statement)?];
                let otherwise = node.else_statement.iter().map(|arm| self.substatement(arm));
                Statement::If(condition, then, otherwise.collect::<Result<_>>()?)
            }
            While(Node { node, .. }) => {
                let header = Header { test_before: Some(&node.expression), ..Header::default() };
                self.any_loop(syntax, &header, &node.statement)?
            }
            DoWhile(Node { node, .. }) => {
                let header = Header { test_after: Some(&node.expression), ..Header::default() };
                self.any_loop(syntax, &header, &node.statement)?
            }
            For(Node { node, .. }) => {
                let (test_before, step) = (node.condition.as_deref(), node.step.as_deref());
                let start = Some(&node.initializer.node);
                let header = Header { start, test_before, step, test_after: None };
                self.any_loop(syntax, &header, &node.statement)?
            }
            Switch(switch) => return self.switch(&switch.node, span, out),
            Labeled(labelled) => {
                out.push(Statement::Label(self.label(&labelled.node.label)?));
                return self.statement(&labelled.node.statement, out);
            }
            Goto(name) => Statement::Goto(self.goto(name, span), span),
            Break => match self.frame.breaks.last() {
                Some(&label) => Statement::Goto(label, span),
                None => return refuse(span, "`break` is outside any loop or switch"),
            },
            Continue => match self.frame.continues.last() {
                Some(&label) => Statement::Goto(label, span),
                None => return refuse(span, "`continue` is outside any loop"),
            },
            Return(value) => self.return_statement(value.as_deref(), span)?,
            Asm(_) => Statement::Unmodelled("inline assembly", span),
        };
        if let (Statement::Goto(label, _), Break | Continue) = (&statement, &syntax.node) {
            self.stay_in_ghost(span, self.program.labels[*label].span)?;
        }
        out.push(statement);
        Ok(())
    }

    /// Refuses a jump into or out of ghost code, which would change what the real code does.
    pub(super) fn stay_in_ghost(&self, jump: Span, target: Span) -> Result<()> {
        let symbols = &self.program.symbols;
        match symbols.is_ghost(jump) == symbols.is_ghost(target) {
            true => Ok(()),
            false => refuse(jump, "ghost code cannot change which real code runs"),
        }
    }

    /// An arm or a body, which is a block even without braces.
    fn substatement(&mut self, syntax: &'a Syntax) -> Result<Statement> {
        self.scoped(self.span(syntax), |this, out| this.statement(syntax, out))
    }

    /// The items between braces, and the assertions before the closing one.
    pub(super) fn block_items(
        &mut self,
        block: &'a Syntax,
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let ast::Statement::Compound(items) = &block.node else { return Ok(()) };
        self.items(items, out)?;
        self.assertions_at(block.span.end - 1, out)
    }

    fn items(&mut self, items: &'a [Node<BlockItem>], out: &mut Vec<Statement>) -> Result<()> {
        items.iter().try_for_each(|item| match &item.node {
            BlockItem::Declaration(declaration) => {
                self.assertions_at(item.span.start, out)?;
                self.declaration(&declaration.node, out)
            }
            BlockItem::StaticAssert(assertion) => {
                self.assertions_at(item.span.start, out)?;
                self.static_assertion(assertion)
            }
            BlockItem::Statement(statement) => self.statement(statement, out),
        })
    }

    /// gcc's `({ ...; value; })`.
    pub(super) fn statement_expression(&mut self, block: &'a Syntax) -> Result<Expr> {
        let span = self.span(block);
        if self.block().is_none() || self.frame.is_static {
            return refuse(span, "a statement is outside any function");
        }
        let holder = self.local(Naming::Temporary, Type::Void, span);
        let outer = std::mem::take(&mut self.frame.lengths);
        let statement = self.scoped(span, |this, out| {
            if let ast::Statement::Compound(items) = &block.node
                && let Some((Node { node: BlockItem::Statement(last), .. }, first)) =
                    items.split_last()
                && let ast::Statement::Expression(Some(result)) = &last.node
            {
                this.items(first, out)?;
                let value = this.value(result)?;
                this.object(holder).ty = value.ty.clone();
                out.push(Statement::Initialise(this.variable(holder, span), value));
                return Ok(());
            }
            this.block_items(block, out)
        })?;
        self.frame.lengths = outer;
        let holder = self.variable(holder, span);
        Ok(Expr::new(Kind::Load(holder.clone()), holder.ty, span).after(vec![statement], span))
    }

    fn return_statement(&mut self, value: Option<&'a Expression>, span: Span) -> Result<Statement> {
        let Some(function) = self.frame.function else {
            return refuse(span, "`return` is outside any function");
        };
        self.stay_in_ghost(span, self.program.functions[function].span)?;
        let returns = self.program.functions[function].signature.returns.clone();
        let value = value.map(|value| self.value(value)).transpose()?;
        Ok(Statement::Return(value.map(|value| self.convert(value, &returns)).transpose()?, span))
    }

    fn any_loop(
        &mut self,
        whole: &Syntax,
        header: &Header<'a>,
        body: &'a Syntax,
    ) -> Result<Statement> {
        let position = whole.span.start;
        let span = self.span(&Node::new((), lang_c::span::Span::span(position, body.span.start)));
        self.scoped(self.span(whole), |this, out| {
            match header.start {
                None | Some(ForInitializer::Empty) => {}
                Some(ForInitializer::Expression(start)) => {
                    out.push(Statement::Effect(this.value(start)?));
                }
                Some(ForInitializer::Declaration(start)) => this.declaration(&start.node, out)?,
                Some(ForInitializer::StaticAssert(start)) => this.static_assertion(start)?,
            }
            let (scope, annotations) = (this.frame.binding, this.open_loop(position)?);
            let test_before = header.test_before.map(|test| this.condition(test)).transpose()?;
            let (end, next) = (this.new_label(span), this.new_label(span));
            this.frame.breaks.push(end);
            this.frame.continues.push(next);
            let mut body = vec![this.substatement(body)?, Statement::Label(next)];
            this.frame.breaks.pop();
            this.frame.continues.pop();
            this.frame.loops.pop_if(|_| annotations.is_some());
            body.extend(
                header.step.map(|step| this.value(step)).transpose()?.map(Statement::Effect),
            );
            let test_after = header.test_after.map(|test| this.condition(test)).transpose()?;
            let whole = Loop { header: span, scope, annotations, test_before, body, test_after };
            out.extend([Statement::Loop(whole.into()), Statement::Label(end)]);
            Ok(())
        })
    }

    fn switch(
        &mut self,
        switch: &'a ast::SwitchStatement,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let value = self.integer(&switch.expression)?;
        let (ty, end) = (value.ty.integer().map_or(IntType::INT, promoted), self.new_label(span));
        self.frame.switches.push(Switch { ty, cases: Vec::new(), default: None });
        self.frame.breaks.push(end);
        let body = self.substatement(&switch.statement)?;
        self.frame.breaks.pop();
        if let Some(Switch { cases, default, .. }) = self.frame.switches.pop() {
            let labels = cases.iter().map(|case| case.label).chain(default);
            self.frame.jumps.extend(labels.map(|label| (label, self.frame.binding, span)));
            let choice = Statement::Switch(value, cases, default.unwrap_or(end));
            out.extend([choice, body, Statement::Label(end)]);
        }
        Ok(())
    }

    /// A label in the current scope.
    fn new_label(&mut self, span: Span) -> LabelId {
        let label = self.label_here(span);
        self.program.labels.push(label)
    }

    fn label_here(&self, span: Span) -> Label {
        Label {
            span,
            block: self.block(),
            scope: self.frame.binding,
            is_loop: false,
            instant: None,
        }
    }

    fn label(&mut self, syntax: &'a Node<ast::Label>) -> Result<LabelId> {
        let span = self.span(syntax);
        let ends = match &syntax.node {
            ast::Label::Identifier(name) => return self.named_label(name),
            ast::Label::Case(value) => Some([self.constant(value)?; 2]),
            ast::Label::CaseRange(Node { node, .. }) => {
                Some([self.constant(&node.low)?, self.constant(&node.high)?])
            }
            ast::Label::Default => None,
        };
        let label = self.new_label(span);
        let Some(switch) = self.frame.switches.last_mut() else {
            return refuse(span, "this label is outside any switch");
        };
        match ends.map(|ends| ends.map(|end| switch.ty.wrap(end))) {
            Some([low, high]) => switch.cases.push(Case { values: low..=high, label, span }),
            None => switch.default = Some(label),
        }
        Ok(label)
    }

    fn named_label(&mut self, identifier: &'a Node<ast::Identifier>) -> Result<LabelId> {
        let (name, span) = (identifier.node.name.as_str(), self.span(identifier));
        let label = match self.frame.labels.get(name) {
            Some((_, None)) => return refuse(span, format!("the label `{name}` is defined twice")),
            Some(&(label, _)) => label,
            None => self.new_label(span),
        };
        let instant = self.instant(name);
        self.frame.instants.insert(name, instant);
        self.program.labels[label] = Label { instant: Some(instant.id), ..self.label_here(span) };
        self.frame.labels.insert(name, (label, None));
        Ok(label)
    }

    fn goto(&mut self, identifier: &'a Node<ast::Identifier>, span: Span) -> LabelId {
        let unknown = Some(self.span(identifier));
        let declare = || (self.program.labels.push(Label::default()), unknown);
        let (label, unknown) =
            *self.frame.labels.entry(&identifier.node.name).or_insert_with(declare);
        self.program.labels[label].is_loop |= unknown.is_none();
        self.frame.jumps.push((label, self.frame.binding, span));
        label
    }

    /// Refuses a `goto` that leads nowhere, once a body has been typed.
    pub(super) fn require_labels(&self) -> Result<()> {
        let missing = self.frame.labels.iter().filter_map(|(name, own)| Some((own.1?, name)));
        missing
            .min()
            .map_or(Ok(()), |(span, name)| refuse(span, format!("there is no label `{name}`")))
    }
}
