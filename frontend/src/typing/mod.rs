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
mod link;
mod literal;
mod logic_scope;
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
use link::Linker;
use scope::Frame;

type Expression = Node<ast::Expression>;

pub(crate) fn check(
    units: &[Unit],
    sources: &Sources,
    options: &Options,
    stop: &dyn Fn() -> bool,
) -> Result<Program> {
    let specifications = units.iter().map(|unit| specification(unit, options));
    let specifications = specifications.collect::<Result<Vec<_>>>()?;
    let units: Vec<_> = units.iter().zip(&specifications).collect();
    let Some(&(unit, specification)) = units.first() else {
        return Err(Error::Refused(Diagnostic::new("there is no file")));
    };
    let mut apart = Default::default();
    loop {
        let mut checker = Checker {
            unit,
            specification,
            sources,
            options,
            stop,
            program: empty_program(&units, options),
            linker: Linker::new(&units, apart),
            file: File::default(),
            frame: Frame::default(),
            logic: Default::default(),
            work: 0,
        };
        let declared = checker.file_scopes();
        if let Some(more) = checker.linker.more_apart() {
            apart = more;
            continue;
        }
        declared?;
        checker.function_bodies()?;
        for unit in 0..units.len() {
            checker.enter(unit);
            checker.lemmas()?;
        }
        checker.start_foreign_globals();
        checker.list_externals();
        checker.finish_linking()?;
        return Ok(checker.program);
    }
}

fn specification<'a>(unit: &'a Unit, options: &Options) -> Result<Specification<'a>> {
    match (&options.property, unit.annotations.first()) {
        (Some(_), Some(first)) => {
            let message = "annotations are no part of an SV-COMP property, and are ignored";
            let warnings = vec![Diagnostic::at(first.span, message)];
            Ok(Specification { warnings, ..Specification::default() })
        }
        _ => Specification::read(unit).map_err(Error::Refused),
    }
}

fn empty_program(units: &[(&Unit, &Specification)], options: &Options) -> Program {
    let annotations = units.iter().flat_map(|own| &own.0.annotations);
    let ghosts = annotations.filter(|own| own.is_ghost()).map(|own| own.span).collect();
    let mut warnings = Vec::new();
    for warning in units.iter().flat_map(|own| own.0.warnings.iter().chain(&own.1.warnings)) {
        warnings.extend((!warnings.contains(warning)).then(|| warning.clone()));
    }
    Program {
        symbols: Symbols { ghosts, ..Symbols::new(Types::new(options.data_model)) },
        functions: Default::default(),
        files: units.iter().map(|own| own.0.file).collect(),
        globals: Vec::new(),
        initialisers: Default::default(),
        strings: Default::default(),
        labels: Default::default(),
        locals: Default::default(),
        errno: None,
        support: Default::default(),
        externals: Vec::new(),
        warnings,
    }
}

struct Checker<'a> {
    /// The unit being typed.
    unit: &'a Unit,
    specification: &'a Specification<'a>,
    sources: &'a Sources,
    options: &'a Options,
    stop: &'a dyn Fn() -> bool,

    program: Program,
    linker: Linker<'a>,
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
