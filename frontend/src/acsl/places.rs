//! Where in the C text each kind of clause may stand.

use lang_c::ast::{self, DerivedDeclarator, ExternalDeclaration, Statement};
use lang_c::span::{Node, Span};
use lang_c::visit::{self, Visit};
use rustc_hash::FxHashMap;

/// What starts at a position of the parsed text.
#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    /// A prototype or a definition.
    Function(&'a Node<ast::Declarator>),
    Loop,
    /// Any other statement.
    Statement,
    /// A local declaration, or the closing brace of a block.
    Between,
}

pub(super) fn places(unit: &ast::TranslationUnit) -> FxHashMap<usize, Place<'_>> {
    let mut places = Places::default();
    for item in &unit.0 {
        let declarator = match &item.node {
            ExternalDeclaration::FunctionDefinition(Node { node, .. }) => {
                places.visit_statement(&node.statement.node, &node.statement.span);
                // Nothing may come between a function's head and its body.
                places.0.remove(&node.statement.span.start);
                &node.declarator
            }
            ExternalDeclaration::Declaration(Node { node, .. }) => match &node.declarators[..] {
                [only] => &only.node.declarator,
                _ => continue,
            },
            ExternalDeclaration::StaticAssert(_) => continue,
        };
        let is_call = |part: &Node<DerivedDeclarator>| {
            matches!(part.node, DerivedDeclarator::Function(_) | DerivedDeclarator::KRFunction(_))
        };
        if declarator.node.derived.iter().any(is_call) {
            places.0.insert(item.span.start, Place::Function(declarator));
        }
    }
    places.0
}

#[derive(Default)]
struct Places<'a>(FxHashMap<usize, Place<'a>>);

impl<'a> Visit<'a> for Places<'a> {
    fn visit_statement(&mut self, statement: &'a Statement, span: &'a Span) {
        let place = match statement {
            Statement::While(_) | Statement::DoWhile(_) | Statement::For(_) => Place::Loop,
            Statement::Compound(items) => {
                let starts = items.iter().map(|item| item.span.start).chain([span.end - 1]);
                self.0.extend(starts.map(|start| (start, Place::Between)));
                Place::Statement
            }
            _ => Place::Statement,
        };
        self.0.insert(span.start, place);
        visit::visit_statement(self, statement, span);
    }

    /// The statements of gcc's `({ ... })` are no place for a clause.
    fn visit_expression(&mut self, _: &'a ast::Expression, _: &'a Span) {}
}
