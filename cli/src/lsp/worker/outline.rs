//! The functions of a text, and the lines that the verdict on each depends on.
//!
//! A line counts for an entry unless it lies in a function that only other entries reach, or is
//! blank or a plain comment. So declarations, macros and the order of it all are covered.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use frontend::graph::{Action, Program};
use frontend::read::{Annotation, FileId, Unit};
use frontend::typed::FunctionId;
use frontend::{Sources, Span};
use lang_c::ast::ExternalDeclaration;

use super::places::range;
use crate::lsp::remark::Entry;

/// The words with which an annotation above a function is its contract, and not a definition.
const CONTRACT: [&str; 8] = [
    "requires",
    "ensures",
    "assigns",
    "behavior",
    "terminates",
    "decreases",
    "complete",
    "disjoint",
];

/// A function in the text.
pub(super) struct Definition {
    id: FunctionId,
    pub name: String,
    /// From its contract to its closing brace.
    pub span: Span,
}

pub(super) fn definitions(unit: &Unit, program: &Program) -> Vec<Definition> {
    let is_contract = |own: &&Annotation| {
        let text = own.text.trim_start_matches(|c: char| c.is_whitespace() || c == '@');
        CONTRACT.iter().any(|word| text.starts_with(word))
    };
    let definition = |parsed: lang_c::span::Span| {
        let code = unit.span(parsed);
        let (id, function) = program.functions.iter().find(|(_, own)| code.contains(own.span))?;
        let above = unit.annotations.iter().rev().filter(|own| own.position == parsed.start);
        let span = above.take_while(is_contract).fold(code, |span, own| span.to(own.span));
        Some(Definition { id, name: function.name.clone(), span })
    };
    let nodes = unit.ast.0.iter();
    let functions =
        nodes.filter(|own| matches!(own.node, ExternalDeclaration::FunctionDefinition(_)));
    let all = functions.filter_map(|own| definition(own.span));
    all.filter(|own| own.span.file == FileId::default()).collect()
}

/// `options` is all that bears on a verdict and is in no file.
pub(super) fn entries(
    mut roots: Vec<FunctionId>,
    definitions: &[Definition],
    program: &Program,
    sources: &Sources,
    options: &str,
) -> Vec<Entry> {
    roots.retain(|&root| program.functions[root].span.file == FileId::default());
    roots.sort_by_key(|&root| program.functions[root].span);
    let reached: Vec<_> = roots.iter().map(|&root| reached_from(root, program)).collect();
    let by_any: BTreeSet<_> = reached.iter().flatten().collect();
    let text: Vec<_> = sources.text(FileId::default()).split('\n').collect();
    let mut owners = vec![None; text.len()];
    for own in definitions.iter().filter(|own| by_any.contains(&own.id)) {
        owners[own_lines(own.span, sources)].fill(Some(own.id));
    }

    let mut common = DefaultHasher::new();
    options.hash(&mut common);
    sources
        .files()
        .skip(1)
        .for_each(|file| (sources.name(file), sources.text(file)).hash(&mut common));
    let is_users = |&file: &FileId| {
        !sources.name(file).starts_with(['<']) && !sources.name(file).starts_with("/usr/")
    };
    let counts_lines =
        sources.files().filter(is_users).any(|file| sources.text(file).contains("__LINE__"));
    let entry = |(&root, reached): (&FunctionId, &BTreeSet<_>)| {
        let root = &program.functions[root];
        let is_foreign = |line: usize| owners[line].is_some_and(|id| !reached.contains(&id));
        let lines = (0..text.len()).filter(|&line| !is_foreign(line) && !is_idle(&text, line));
        let (lines, mut hasher): (Vec<_>, _) = (lines.collect(), common.clone());
        root.name.hash(&mut hasher);
        lines.iter().for_each(|&line| (text[line], counts_lines.then_some(line)).hash(&mut hasher));
        Entry {
            name: root.name.clone(),
            range: range(sources, root.span),
            lines: lines.into_iter().map(|line| line as u32).collect(),
            fingerprint: hasher.finish(),
        }
    };
    roots.iter().zip(&reached).map(entry).collect()
}

fn reached_from(root: FunctionId, program: &Program) -> BTreeSet<FunctionId> {
    let (mut reached, mut pending) = (BTreeSet::from([root]), vec![root]);
    while let Some(function) = pending.pop() {
        let edges =
            program.code(function).into_iter().flat_map(|code| code.graph.edges.edge_weights());
        for edge in edges {
            if let Action::Call(call) = &edge.action
                && reached.insert(call.function)
            {
                pending.push(call.function);
            }
        }
    }
    reached
}

/// The lines, from 0, that hold nothing but a function. None if a directive in it may act on others.
fn own_lines(function: Span, sources: &Sources) -> std::ops::Range<usize> {
    let (text, code) = (sources.text(function.file), sources.snippet(function));
    if ["#", "%:", "_Pragma", "__COUNTER__"].iter().any(|directive| code.contains(directive)) {
        return 0..0;
    }
    let before = text[..function.range().start].rsplit('\n').next().unwrap_or_default();
    let after = text[function.range().end..].split('\n').next().unwrap_or_default();
    let first = sources.line(function) - usize::from(matches!(before.trim(), "" | "/*@" | "//@"));
    first..(sources.line(function.after()) - usize::from(!after.trim().is_empty())).max(first)
}

/// Whether a line is blank or a `//` comment, and would mean nothing even within another comment.
fn is_idle(text: &[&str], line: usize) -> bool {
    let own = text[line].trim();
    let is_comment = own.starts_with("//") && !own.contains(['@', '\\']) && !own.contains("*/");
    let is_continued = line > 0 && text[line - 1].trim_end().ends_with('\\');
    (own.is_empty() || is_comment) && !is_continued
}
