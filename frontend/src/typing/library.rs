//! The part of the C library that `library.c` models. An item is read when it is first needed.

use std::sync::{LazyLock, OnceLock};

use lang_c::ast::ExternalDeclaration;
use lang_c::span::Node;
use rustc_hash::FxHashMap;

use super::Checker;
use super::declarator::Lengths;
use super::scope::{Frame, Symbol};
use super::specifiers::Specifiers;
use crate::read::{self, Unit};
use crate::typed::{Body, Builtin, Naming, Storage, Type};
use crate::{Diagnostic, Error, Result, Sources, Span};

const LIBRARY: &str = include_str!("library.c");

struct Item {
    text: &'static str,
    unit: OnceLock<std::result::Result<Unit, Diagnostic>>,
}

/// Each item starts with a letter in the first column, and is named before its first `(` or `;`.
static ITEMS: LazyLock<FxHashMap<&str, Item>> = LazyLock::new(|| {
    let lines = LIBRARY.match_indices('\n').map(|(at, _)| at + 1);
    let starts = lines.filter(|&at| LIBRARY[at..].starts_with(char::is_alphabetic));
    let starts: Vec<_> = starts.chain([LIBRARY.len()]).collect();
    let item = |text: &'static str| {
        let name = text.split(['(', ';']).next()?.rsplit([' ', '*']).next()?;
        Some((name, Item { text, unit: OnceLock::new() }))
    };
    starts.windows(2).filter_map(|pair| item(&LIBRARY[pair[0]..pair[1]])).collect()
});

impl<'a> Checker<'a> {
    /// What an identifier stands for here.
    pub(super) fn resolve(&mut self, name: &str) -> Result<Option<Symbol>> {
        match self.lookup(name) {
            None if self.frame.is_library => self.library_symbol(name),
            known => Ok(known.cloned()),
        }
    }

    /// The library's function or variable of this name.
    pub(super) fn library_symbol(&mut self, name: &str) -> Result<Option<Symbol>> {
        let Some((&name, item)) = ITEMS.get_key_value(name) else { return Ok(None) };
        if !self.file.library.symbols.contains_key(name) {
            let unit = item.unit.get_or_init(|| {
                let mut sources = Sources::default();
                let file = sources.add("library.c", item.text);
                read::parse(&mut sources, file, &read::Options::default(), &|| false)
            });
            for item in &unit.as_ref().map_err(|error| Error::Refused(error.clone()))?.ast.0 {
                let frame = Frame { is_library: true, ..Frame::default() };
                self.within(frame, |this| this.declare_library_item(name, &item.node))?;
            }
        }
        Ok(self.file.library.symbols.get(name).cloned())
    }

    fn declare_library_item(&mut self, name: &'a str, item: &'a ExternalDeclaration) -> Result<()> {
        let (specifiers, declarator, body) = match item {
            ExternalDeclaration::FunctionDefinition(body @ Node { node, .. }) => {
                (&node.specifiers, Some(&node.declarator), Some(body))
            }
            ExternalDeclaration::Declaration(Node { node, .. }) => {
                (&node.specifiers, node.declarators.first().map(|own| &own.node.declarator), None)
            }
            ExternalDeclaration::StaticAssert(_) => return Ok(()),
        };
        let specifiers = Specifiers::of_declaration(specifiers);
        let base = self.base_type(&specifiers)?;
        let symbol = match self.declared(&specifiers, base, declarator, Lengths::Constant)?.ty {
            Type::Function(signature) => {
                let id = self.add_function(name, signature, Span::default());
                self.file.bodies.extend(body.map(|body| (id, (body, true))));
                if let (None, Some(builtin)) = (body, Builtin::named(name)) {
                    self.program.functions[id].body = Body::Builtin(builtin);
                }
                Symbol::Function(id)
            }
            ty => {
                let naming = Naming::Source(name.into());
                let object = self.new_object(naming, ty, Storage::Static, Span::default());
                self.start_static(object, false, None)?;
                if name == "errno" {
                    self.object(object).is_assigned = true;
                    self.program.errno = Some(object);
                }
                Symbol::Object(object)
            }
        };
        self.file.library.symbols.insert(name, symbol);
        Ok(())
    }

    /// Makes ready the functions that lowering builds a call of `builtin` from.
    pub(super) fn need_support(&mut self, builtin: Builtin) -> Result<()> {
        let names: &[&'static str] = match builtin {
            Builtin::Scan(_) => &["__scan_text"],
            Builtin::Parse => &["__parse_character", "__parse_number", "__parse_text"],
            Builtin::Format(_) => &["__put", "__put_text", "__put_number", "__put_end"],
            _ => &[],
        };
        for &name in names {
            if let Some(Symbol::Function(id)) = self.library_symbol(name)? {
                self.program.support.insert(name, id);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::typed::Body;
    use crate::{Options, Sources, read};

    #[test]
    fn every_function_of_the_library_is_well_typed() {
        let names =
            super::ITEMS.iter().filter(|(name, item)| item.text.contains(&format!("{name}(")));
        let text: String =
            names.map(|(name, _)| format!("int {name}(); void *p{name} = {name};")).collect();
        let mut sources = Sources::default();
        let file = sources.add("all.c", text);
        let unit = read::parse(&mut sources, file, &Default::default(), &|| false).unwrap();
        let program =
            super::super::check(&[unit], &sources, &Options::default(), &|| false).unwrap();
        let bodies = program.functions.values().filter_map(|function| match &function.body {
            Body::Defined(definition) => Some((&function.name, definition.as_ref().as_ref().err())),
            _ => None,
        });
        let (typed, refused): (Vec<_>, Vec<_>) = bodies.partition(|(_, error)| error.is_none());
        assert!(typed.len() > 40 && refused.is_empty(), "{refused:?}");
    }
}
