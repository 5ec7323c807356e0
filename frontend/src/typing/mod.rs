//! From the syntax tree and the annotations to the typed program. Each function is typed once.

mod acsl;
mod call;
mod constant;
mod declaration;
mod declarator;
mod expression;
mod file;
mod function;
mod initialiser;
mod library;
mod literal;
mod nondet;
mod operators;
mod scope;
mod specifiers;
mod statement;

use lang_c::ast;
use lang_c::span::Node;

use crate::acsl::Specification;
use crate::read::Unit;
use crate::typed::{Program, Symbols, Types};
use crate::{Diagnostic, Error, Options, Result, Sources, Span, limits};
use file::File;
use scope::Frame;

type Expression = Node<ast::Expression>;

pub(crate) fn check(
    unit: &Unit,
    sources: &Sources,
    options: &Options,
    stop: &dyn Fn() -> bool,
) -> Result<Program> {
    let specification = match (&options.property, unit.annotations.first()) {
        (Some(_), Some(first)) => {
            let message = "annotations are no part of an SV-COMP property, and are ignored";
            let warnings = vec![Diagnostic::at(first.span, message)];
            Specification { warnings, ..Specification::default() }
        }
        _ => Specification::read(unit).map_err(Error::Refused)?,
    };
    let ghosts = unit.annotations.iter().filter(|own| own.is_ghost()).map(|own| own.span).collect();
    let program = Program {
        symbols: Symbols { ghosts, ..Symbols::new(Types::new(options.data_model)) },
        functions: Default::default(),
        globals: Vec::new(),
        initialisers: Default::default(),
        strings: Default::default(),
        labels: Default::default(),
        locals: Default::default(),
        errno: None,
        support: Default::default(),
        externals: Vec::new(),
        warnings: [&unit.warnings[..], &specification.warnings].concat(),
    };
    let (specification, (file, frame, logic)) = (&specification, Default::default());
    let mut checker = Checker {
        unit,
        specification,
        sources,
        options,
        stop,
        program,
        file,
        frame,
        logic,
        work: 0,
    };
    checker.file_scope()?;
    checker.function_bodies()?;
    checker.lemmas()?;
    checker.start_foreign_globals();
    checker.list_externals();
    Ok(checker.program)
}

struct Checker<'a> {
    unit: &'a Unit,
    specification: &'a Specification<'a>,
    sources: &'a Sources,
    options: &'a Options,
    stop: &'a dyn Fn() -> bool,

    program: Program,
    file: File<'a>,
    /// The function being typed.
    frame: Frame<'a>,
    logic: acsl::Logic,
    work: usize,
}

impl<'a> Checker<'a> {
    fn types(&self) -> &Types {
        &self.program.symbols.types
    }

    /// Where the user wrote a node. The library has no place.
    fn span<T>(&self, node: &Node<T>) -> Span {
        if self.frame.is_library { Span::default() } else { self.unit.span(node.span) }
    }

    /// Accounts for one unit of work.
    fn spend(&mut self, span: Span) -> Result<()> {
        self.work += 1;
        if self.work.is_multiple_of(limits::POLL_INTERVAL) && (self.stop)() {
            Err(Error::Stopped)
        } else if self.work > limits::MAX_TYPED {
            Err(limits::exceeded(span, limits::MAX_TYPED, "expressions and initialisers"))
        } else {
            Ok(())
        }
    }

    /// Types something that is no part of the current function.
    fn within<T>(&mut self, frame: Frame<'a>, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = check(self);
        self.frame = outer;
        result
    }
}
