//! The declarations at file scope, as far as their tokens show them without a parser.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::expansion::{Expansion, Origin};
use super::lexer::{Kind, Token, group_length};

struct Declaration {
    tokens: Range<usize>,
    /// Where the body starts, if it defines a function.
    body: Option<usize>,
}

/// Cuts tokens after each `;` outside brackets, and after each body of a function.
fn declarations<'t>(tokens: &'t [Token]) -> impl Iterator<Item = Declaration> + 't {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (start, mut body) = (at, None);
        // A body comes first if its parameters were declared in the old style.
        let (mut follows_parameters, mut follows_extension) = (true, false);
        while let Some(token) = tokens.get(at).filter(|_| body.is_none()) {
            let length = group_length(&tokens[at..]);
            let is_unclosed = length == 1 && matches!(token.text, "(" | "[" | "{");
            body = (token.text == "{" && follows_parameters).then_some(at);
            at = if is_unclosed { tokens.len() } else { at + length };
            match token.text {
                ";" => break,
                _ if matches!(token.kind, Kind::Annotation | Kind::Directive) => {}
                "[" => {}
                text => follows_parameters = text == "(" && !follows_extension,
            }
            follows_extension = is_extension(token);
        }
        (start < at).then_some(Declaration { tokens: start..at, body })
    })
}

/// A keyword that parentheses follow, as they do the name of a function.
fn is_extension(token: &Token) -> bool {
    let word = token.text.trim_matches('_');
    matches!(word, "asm" | "typeof")
        || word != token.text && matches!(word, "attribute" | "Alignas" | "Atomic")
}

/// Every name that a declaration may introduce, and the names of the types that it starts with.
fn outer_names<'a>(declaration: &[Token<'a>]) -> Vec<&'a str> {
    let has_enum = declaration.iter().any(|token| token.text == "enum");
    let text = |at: usize| declaration.get(at).map_or("", |token| token.text);
    let (mut names, mut braces, mut at) = (Vec::new(), 0, 0);
    while let Some(token) = declaration.get(at) {
        braces += i32::from(token.text == "{") - i32::from(token.text == "}");
        if token.is_name() && !is_extension(token) {
            names.extend((braces == 0 || has_enum || text(at + 1) == "{").then_some(token.text));
        }
        // Parameters and attributes declare nothing here, but `(*f)` and `(f)(int)` do.
        let length = if token.text == "(" { group_length(&declaration[at..]) } else { 1 };
        let is_declarator = text(at + 1) == "*" || matches!(text(at + length), "(" | "[");
        at += if is_declarator { 1 } else { length };
    }
    names
}

/// Drops the declarations of system headers that neither the program nor its `annotations` lead to,
/// which would take longer to parse than most programs take to verify. The rest lose their `asm`
/// labels, by which the C library chooses among versions of one function.
pub(super) fn drop_unused<'s>(
    expansion: &mut Expansion,
    annotations: impl Iterator<Item = &'s str>,
) {
    let Expansion { tokens, lines, macros, .. } = &*expansion;
    fn words(text: &str) -> impl Iterator<Item = &str> {
        text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
    }
    let mut wanted = FxHashSet::default();
    let mut pending: Vec<&str> = annotations.flat_map(words).collect();
    while let Some(word) = pending.pop() {
        if let (true, Some(definition)) = (wanted.insert(word), macros.get(word)) {
            pending.extend(words(definition.body));
        }
    }
    let is_system = |range: &Range<usize>| {
        lines[range.clone()].iter().all(|(origin, _)| matches!(origin, Origin::System(_)))
            && tokens[range.clone()].iter().all(|token| token.kind != Kind::Directive)
    };
    let words_in =
        |range: Range<usize>| tokens[range].iter().filter(|t| t.is_word()).map(|t| t.text);
    let mut types = FxHashSet::default();
    let mut optional = Vec::new();
    for Declaration { tokens: range, .. } in declarations(tokens) {
        if !is_system(&range) {
            wanted.extend(words_in(range));
            continue;
        }
        let declaration = &tokens[range.clone()];
        let mut names = outer_names(declaration);
        // A tag may be spelt like a type.
        let is_tag = |name| {
            let tags = |pair: &[Token]| matches!(pair[0].text, "struct" | "union" | "enum");
            declaration.windows(2).any(|pair| pair[1].text == name && tags(pair))
        };
        let last = names.last().copied();
        names.retain(|&name| !types.contains(name) || Some(name) == last || is_tag(name));
        if declaration.iter().any(|token| token.text == "typedef") {
            types.extend(last);
        }
        optional.push((range, names));
    }

    let mut kept = vec![true; tokens.len()];
    // A struct may be completed after the declaration that leads to it.
    loop {
        let count = optional.len();
        for index in (0..count).rev() {
            if optional[index].1.iter().any(|name| wanted.contains(name)) {
                let (range, _) = optional.swap_remove(index);
                let label =
                    |&at: &usize| tokens[at].text == "__asm__" && tokens[at - 1].text == ")";
                let is_prototype = tokens[range.end - 1].text == ";";
                if let Some(at) = range.clone().skip(1).find(label).filter(|_| is_prototype) {
                    kept[at..=at + group_length(&tokens[at + 1..])].fill(false);
                }
                wanted.extend(words_in(range));
            }
        }
        if optional.len() == count {
            break;
        }
    }
    optional.into_iter().for_each(|(range, _)| kept[range].fill(false));
    let (mut first, mut second) = (kept.iter(), kept.iter());
    expansion.tokens.retain(|_| first.next() == Some(&true));
    expansion.lines.retain(|_| second.next() == Some(&true));
}

/// The parameters that may hide a type, each with the index of the token that ends its function's
/// declarator.
pub(super) fn parameters_named_like_types<'a>(tokens: &[Token<'a>]) -> Vec<(usize, Token<'a>)> {
    let (mut types, mut found) = (FxHashSet::default(), Vec::new());
    for Declaration { tokens: range, body } in declarations(tokens) {
        let declaration = &tokens[range.clone()];
        let Some(body) = body else {
            if declaration.iter().any(|token| token.text == "typedef") {
                types.extend(outer_names(declaration));
            }
            continue;
        };
        let head = &tokens[range.start..body];
        let Some(end) = head.iter().rposition(|token| matches!(token.text, ")" | "]")) else {
            continue;
        };
        let hiding = parameters(head).into_iter().filter(|name| types.contains(name.text));
        found.extend(hiding.map(|name| (range.start + end, name)));
    }
    found
}

/// The names of the parameters in the head of a function's definition.
fn parameters<'a>(head: &[Token<'a>]) -> Vec<Token<'a>> {
    let head = without_attributes(head);
    let opens_list = |at: &usize| {
        head[*at].text == "("
            && (head[at - 1].is_name() || head[at - 1].text == ")")
            && head.get(at + 1).is_some_and(|next| next.text != "*")
    };
    let Some(open) = (1..head.len()).find(opens_list) else { return Vec::new() };
    let (mut names, mut name, mut has_type) = (Vec::new(), None, false);
    let (mut at, end) = (open + 1, open + group_length(&head[open..]));
    while at < end {
        let token = head[at];
        let is_tag = matches!(head[at - 1].text, "struct" | "union" | "enum");
        match token.text {
            "," => {
                names.extend(name.take());
                has_type = false;
            }
            "[" | "{" => at += group_length(&head[at..]) - 1,
            "(" if name.is_some() => at += group_length(&head[at..]) - 1,
            "const" | "volatile" | "register" | "__const" | "__restrict" | "__restrict__" => {}
            _ if token.is_name() && has_type && !is_tag => name = name.or(Some(token)),
            _ => has_type |= token.is_word(),
        }
        at += 1;
    }
    names.extend(name);
    names
}

/// Also without annotations, and without the operands of `typeof` and its like.
fn without_attributes<'a>(mut tokens: &[Token<'a>]) -> Vec<Token<'a>> {
    let mut kept = Vec::new();
    while let [first, rest @ ..] = tokens {
        let has_operand = is_extension(first) && rest.first().is_some_and(|next| next.text == "(");
        tokens = &rest[if has_operand { group_length(rest) } else { 0 }..];
        if has_operand && !first.text.contains("attribute") {
            kept.push(Token { text: "int", ..*first });
        } else if !has_operand && first.kind != Kind::Annotation {
            kept.push(*first);
        }
    }
    kept
}
