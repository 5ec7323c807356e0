//! Which file of a batch defines a function that another one calls without a body.
//!
//! This only words a hint, so the text is scanned and neither preprocessed nor parsed.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::files;
use crate::terminal::printable;

pub(super) struct Definitions<'a> {
    files: &'a [PathBuf],
    /// The files that define each function; scanned when the first one is asked for.
    definers: OnceCell<FxHashMap<String, Vec<&'a Path>>>,
}

impl<'a> Definitions<'a> {
    pub(super) fn new(files: &'a [PathBuf]) -> Self {
        Definitions { files, definers: OnceCell::new() }
    }

    /// What to add to a `warning` of `caller`, if it is about a function that another file defines.
    pub(super) fn hint(&self, caller: &Path, warning: &str) -> Option<String> {
        let (function, _) = warning.strip_prefix('`')?.split_once("` has no body")?;
        let definers = self.definers.get_or_init(|| self.scan()).get(function)?;
        let others = definers.iter().filter(|&&file| file != caller);
        let nearest = others.min_by_key(|file| file.parent() != caller.parent())?;
        let [definer, caller] = [nearest, caller].map(|file| printable(&files::name(file)));
        Some(format!(
            "{definer} defines `{function}`, which {caller} calls, but they were checked apart; add --link"
        ))
    }

    fn scan(&self) -> FxHashMap<String, Vec<&'a Path>> {
        let mut definers: FxHashMap<_, Vec<&Path>> = FxHashMap::default();
        // Reading a pipe could wait for ever.
        for file in self.files.iter().filter(|file| file.is_file()) {
            for function in exported_functions(&files::read(file).unwrap_or_default()) {
                definers.entry(function.into()).or_default().push(file);
            }
        }
        definers
    }
}

/// Each `name(...) {` outside all braces, unless it is `static`.
fn exported_functions(text: &str) -> Vec<&str> {
    let (mut functions, mut declaration, mut depth) = (Vec::new(), Vec::new(), 0usize);
    for token in tokens(text) {
        match token {
            "{" if depth == 0 && declaration.last() == Some(&"(") => {
                let name = declaration.iter().rev().nth(1);
                functions.extend(name.filter(|_| !declaration.contains(&"static")));
                declaration.clear();
            }
            ";" if depth == 0 => declaration.clear(),
            _ if depth == 0 => declaration.push(token),
            _ => {}
        }
        match token {
            "{" | "(" => depth += 1,
            "}" | ")" => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    functions
}

/// Words and single marks, without comments, literals and directives.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    std::iter::from_fn(move || {
        loop {
            text = text.trim_start();
            let first = text.chars().next()?;
            text = match first {
                '/' if text.starts_with("/*") => text[2..].split_once("*/")?.1,
                '/' if text.starts_with("//") => after('\n', text)?,
                '#' => after('\n', text)?,
                '"' | '\'' => after(first, &text[1..])?,
                _ => {
                    let word = text.find(|c| !is_word(c)).unwrap_or(text.len());
                    let (token, rest) = text.split_at(word.max(first.len_utf8()));
                    text = rest;
                    return Some(token);
                }
            };
        }
    })
}

/// What follows the first `end` that no backslash escapes.
fn after(end: char, text: &str) -> Option<&str> {
    let mut characters = text.chars();
    loop {
        match characters.next()? {
            '\\' => _ = characters.next(),
            character if character == end => return Some(characters.as_str()),
            _ => {}
        }
    }
}
