//! The values that a failing run ends with, at each mention of their variables.

use frontend::cfg::{Cfg, Var};
use frontend::interpret::State;
use frontend::{Sources, Span};

use super::outline::Definition;
use crate::trace::{is_shown, spell_array, spell_value};

pub(super) fn mentions(
    cfg: &Cfg,
    state: &State,
    functions: &[Definition],
    sources: &Sources,
) -> Vec<(Span, String)> {
    let is_global = |var: &Var| !functions.iter().any(|own| own.span.contains(var.span));
    let mut found = Vec::new();
    let has_run = |own: &&Definition| {
        own.name == cfg.function || cfg.calls.values().any(|call| call.function == own.name)
    };
    for function in functions.iter().filter(has_run) {
        let is_local = |var: &Var| function.span.contains(var.span);
        let visible =
            cfg.vars.iter().filter(|(_, var)| is_shown(var) && (is_local(var) || is_global(var)));
        let visible: Vec<_> = visible.map(|(id, var)| (var.name.to_string(), id, var)).collect();
        for word in words(function.span, sources) {
            let name = sources.snippet(word);
            let named = || visible.iter().filter(|own| own.0 == name && own.2.span <= word);
            // The latest declaration, and of its inlined copies the last that has run.
            let declaration = named().map(|own| own.2.span).max();
            let mut copies = named().rev().filter(|own| Some(own.2.span) == declaration);
            let value = copies.find_map(|&(_, id, var)| match var.rank() {
                0 => state.get(id, &[]).map(|value| spell_value(var, value)),
                _ => spell_array(cfg, id, state),
            });
            found.extend(value.map(|value| (word, format!("{name} = {value}"))));
        }
    }
    found
}

/// The words in a span, other than the names of members.
fn words(span: Span, sources: &Sources) -> Vec<Span> {
    let (text, mut words, mut start) = (sources.snippet(span), Vec::new(), 0);
    for (end, gap) in text.match_indices(|c: char| !c.is_ascii_alphanumeric() && c != '_') {
        if start < end && !text[..start].ends_with('.') && !text[..start].ends_with("->") {
            words.push(Span::new(span.file, span.range().start + start..span.range().start + end));
        }
        start = end + gap.len();
    }
    words
}
