//! What the syntax alone says about a function or an expression. Names are not resolved, so what
//! holds of one variable is taken to hold of all that share its name.

use lang_c::ast::{self, BinaryOperator as Binary, UnaryOperator as Unary};
use lang_c::span::Span;
use lang_c::visit::{self, Visit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Expression, Statement, SyntaxId};

#[derive(Default)]
pub(super) struct Facts<'a> {
    pub assigned: FxHashSet<&'a str>,
    pub addressed: FxHashSet<&'a str>,
    pub called: FxHashSet<&'a str>,
    /// The identifiers that are used other than by being called.
    pub used: FxHashSet<&'a str>,
    /// For each label that is jumped to, the position of the last `goto`.
    pub gotos: FxHashMap<&'a str, usize>,
    /// The calls after which the function does nothing but return, and whom they call.
    pub tail_calls: FxHashMap<SyntaxId, &'a str>,
    /// Whether it declares a variable that outlives the call.
    pub declares_static: bool,
}

impl<'a> Facts<'a> {
    pub(super) fn of_function(function: &'a ast::FunctionDefinition, span: &'a Span) -> Self {
        let mut facts = Facts::default();
        facts.visit_function_definition(function, span);
        facts.last_statement(&function.statement);
        facts
    }

    pub(super) fn of_initialiser(initialiser: &'a ast::Initializer, span: &'a Span) -> Self {
        let mut facts = Facts::default();
        facts.visit_initializer(initialiser, span);
        facts
    }

    /// Whether a variable of this name may change after its declaration.
    pub(super) fn may_change(&self, name: &str) -> bool {
        self.assigned.contains(name) || self.addressed.contains(name)
    }

    fn last_statement(&mut self, statement: &'a Statement) {
        match &statement.node {
            ast::Statement::Expression(Some(expression)) => self.last_expression(expression),
            ast::Statement::Compound(items) => {
                if let Some(ast::BlockItem::Statement(last)) = items.last().map(|item| &item.node) {
                    self.last_statement(last);
                }
            }
            ast::Statement::If(branch) => {
                self.last_statement(&branch.node.then_statement);
                branch.node.else_statement.iter().for_each(|arm| self.last_statement(arm));
            }
            _ => {}
        }
    }

    fn last_expression(&mut self, expression: &'a Expression) {
        if let ast::Expression::Conditional(choice) = &expression.node {
            self.last_expression(&choice.node.then_expression);
            self.last_expression(&choice.node.else_expression);
        }
        if let ast::Expression::Call(call) = &expression.node
            && let Some(callee) = identifier(&call.node.callee)
        {
            self.tail_calls.insert(SyntaxId::of(&call.node), callee);
        }
    }
}

impl<'a> Visit<'a> for Facts<'a> {
    fn visit_expression(&mut self, expression: &'a ast::Expression, span: &'a Span) {
        match expression {
            ast::Expression::Identifier(name) => _ = self.used.insert(&name.node.name),
            ast::Expression::Call(call) => {
                if let Some(callee) = identifier(&call.node.callee) {
                    self.called.insert(callee);
                    let arguments = call.node.arguments.iter();
                    return arguments.for_each(|e| self.visit_expression(&e.node, &e.span));
                }
            }
            ast::Expression::UnaryOperator(e) if e.node.operator.node == Unary::Address => {
                self.addressed.extend(identifier(&e.node.operand));
            }
            _ => self.assigned.extend(assigned(expression).and_then(identifier)),
        }
        visit::visit_expression(self, expression, span);
    }

    fn visit_declaration(&mut self, declaration: &'a ast::Declaration, span: &'a Span) {
        use ast::StorageClassSpecifier::{Auto, Register, Typedef};
        self.declares_static |= declaration.specifiers.iter().any(|specifier| {
            matches!(&specifier.node, ast::DeclarationSpecifier::StorageClass(class)
                if !matches!(class.node, Auto | Register | Typedef))
        });
        visit::visit_declaration(self, declaration, span);
    }

    fn visit_statement(&mut self, statement: &'a ast::Statement, span: &'a Span) {
        match statement {
            ast::Statement::Goto(label) => _ = self.gotos.insert(&label.node.name, span.start),
            ast::Statement::Return(Some(value)) => self.last_expression(value),
            ast::Statement::Compound(items) => {
                for pair in items.windows(2) {
                    if let ast::BlockItem::Statement(first) = &pair[0].node
                        && let ast::BlockItem::Statement(second) = &pair[1].node
                        && second.node == ast::Statement::Return(None)
                    {
                        self.last_statement(first);
                    }
                }
            }
            _ => {}
        }
        visit::visit_statement(self, statement, span);
    }
}

pub(super) fn identifier(expression: &Expression) -> Option<&str> {
    match &expression.node {
        ast::Expression::Identifier(name) => Some(&name.node.name),
        _ => None,
    }
}

/// The operand that an assignment, increment or decrement writes.
fn assigned(expression: &ast::Expression) -> Option<&Expression> {
    use {Binary::*, Unary::*};
    match expression {
        ast::Expression::UnaryOperator(e) => match e.node.operator.node {
            PreIncrement | PreDecrement | PostIncrement | PostDecrement => Some(&e.node.operand),
            _ => None,
        },
        ast::Expression::BinaryOperator(e) => match e.node.operator.node {
            Assign | AssignPlus | AssignMinus | AssignMultiply | AssignDivide | AssignModulo
            | AssignShiftLeft | AssignShiftRight | AssignBitwiseAnd | AssignBitwiseOr
            | AssignBitwiseXor => Some(&e.node.lhs),
            _ => None,
        },
        _ => None,
    }
}

/// Calls a function on each subexpression, outermost first, and enters those that it accepts.
struct Walk<F>(F);

impl<'a, F: FnMut(&'a ast::Expression) -> bool> Visit<'a> for Walk<F> {
    fn visit_expression(&mut self, expression: &'a ast::Expression, span: &'a Span) {
        if self.0(expression) {
            visit::visit_expression(self, expression, span);
        }
    }
}

/// Whether evaluating an expression changes nothing and draws no input.
pub(super) fn is_pure(expression: &Expression) -> bool {
    use ast::Expression::*;
    let mut pure = true;
    let inspect = |e: &ast::Expression| {
        pure &= !matches!(e, Call(_) | Statement(_) | CompoundLiteral(_) | VaArg(_));
        pure &= assigned(e).is_none();
        pure
    };
    Walk(inspect).visit_expression(&expression.node, &expression.span);
    pure
}

/// The first `limit` distinct identifiers in an expression.
pub(super) fn identifiers<'a>(expression: &'a Expression, limit: usize) -> Vec<&'a str> {
    let mut names: Vec<&str> = Vec::new();
    let collect = |e: &'a ast::Expression| {
        match e {
            _ if names.len() == limit => return false,
            ast::Expression::Identifier(name) if !names.contains(&name.node.name.as_str()) => {
                names.push(&name.node.name);
            }
            _ => {}
        }
        true
    };
    Walk(collect).visit_expression(&expression.node, &expression.span);
    names
}

/// Whether a statement has a label of any kind inside it.
pub(super) fn has_label(statement: &Statement) -> bool {
    struct Search(bool);
    impl<'a> Visit<'a> for Search {
        fn visit_label(&mut self, _: &'a ast::Label, _: &'a Span) {
            self.0 = true;
        }
    }
    let mut search = Search(false);
    search.visit_statement(&statement.node, &statement.span);
    search.0
}
