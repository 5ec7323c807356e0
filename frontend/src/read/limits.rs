//! How much input is accepted. `docs/limits.md` states these figures.

use super::diagnostic::Diagnostic;
use super::lexer::Token;

/// Of a file as saved.
pub(super) const MAX_FILE_BYTES: usize = 16 << 20;
/// What macros and headers may add. The preprocessor writes a few megabytes a second.
pub(super) const MAX_GROWTH_BYTES: usize = 4 << 20;
/// After preprocessing. The syntax tree takes some hundred bytes a token.
pub(super) const MAX_TOKENS: usize = 1_000_000;
/// Address space for the system's preprocessor, which expands macro arguments in memory.
pub(super) const PREPROCESSOR_BYTES: u64 = 768 << 20;
const MAX_BRACKETS: usize = 1024;
/// Operators, labels and `else if`s nest in the syntax tree with no bracket to show it.
const MAX_DEPTH: usize = 4096;

/// Refuses what would exhaust the stack or the memory of the parser and of the later passes.
pub(super) fn check(tokens: &[Token]) -> Result<(), Diagnostic> {
    if let Some(token) = tokens.get(MAX_TOKENS) {
        let message = format!("the program has more than {MAX_TOKENS} tokens");
        return Err(Diagnostic::new(message).label(token.span, "the limit is reached here"));
    }
    // `depth` bounds the depth of the tree; `open` has its value inside each open bracket.
    let mut depth = 0;
    let mut open: Vec<usize> = Vec::new();
    let mut open_conditionals = 0_usize;
    for (index, token) in tokens.iter().enumerate() {
        let next = tokens.get(index + 1);
        let ends_item = match token.text {
            ";" | "}" if next.is_some_and(|next| next.text == "else") => false,
            ";" => true,
            "}" => next.is_some_and(|next| next.is_word() || next.text == "{"),
            "," => open_conditionals == 0,
            _ => false,
        };
        match token.text {
            "?" => open_conditionals += 1,
            ":" => open_conditionals = open_conditionals.saturating_sub(1),
            _ => {}
        }
        match token.text {
            "(" | "[" | "{" => {
                depth += 1;
                open.push(depth);
            }
            ")" | "]" | "}" => depth = open.pop().unwrap_or(0),
            "do" | "sizeof" => depth += 1,
            _ => depth += usize::from(token.is_punctuation()),
        }
        if ends_item {
            depth = open.last().copied().unwrap_or(0);
        }
        if open.len() > MAX_BRACKETS {
            return Err(too_deep(token, format!("{MAX_BRACKETS} open brackets")));
        }
        if depth > MAX_DEPTH {
            return Err(too_deep(token, format!("{MAX_DEPTH} chained operators or branches")));
        }
    }
    Ok(())
}

fn too_deep(token: &Token, limit: String) -> Diagnostic {
    Diagnostic::new("the program is nested too deeply")
        .label(token.span, format!("more than {limit}"))
        .note("split this into several statements or functions")
}
