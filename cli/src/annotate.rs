//! `--annotate`: the source with its loop invariants and summaries as ACSL comments.

use std::fmt::Write;

use driver::{Analysis, Diagnosis, Safe, Verdict};
use encoder::Annotation;
use frontend::cfg::{Cfg, ExternalKind};
use frontend::read::{FileId, Unit};
use frontend::{Diagnostic, Sources};

/// Some text to put at an offset of the source.
pub(crate) type Insertion = (usize, String);

/// The text, and a warning for each loop whose invariant is not all in it.
pub(crate) fn write(
    analysis: &Analysis,
    unit: &Unit,
    sources: &Sources,
) -> (String, Vec<Diagnostic>) {
    let (insertions, warnings) = insertions(analysis, unit, sources);
    let (text, mut annotated, mut copied) = (sources.text(FileId::default()), String::new(), 0);
    for (offset, inserted) in insertions {
        let _ = write!(annotated, "{}{inserted}", &text[copied..offset]);
        copied = offset;
    }
    (annotated + &text[copied..], warnings)
}

/// What [`write`] adds to the source, in order, and its warnings.
pub(crate) fn insertions(
    analysis: &Analysis,
    unit: &Unit,
    sources: &Sources,
) -> (Vec<Insertion>, Vec<Diagnostic>) {
    let text = sources.text(FileId::default());
    let mut insertions = assumption_contracts(&analysis.cfg, text, unit);
    let mut warnings = Vec::new();
    for annotation in Annotation::merged(analysis.each().flat_map(missing).collect()) {
        let span = annotation.span;
        let keyword =
            sources.snippet(span).split(|c: char| !c.is_alphanumeric() && c != '_').next();
        let beyond = "part of it is about the caller, or has no name in C";
        let lack = if annotation.is_contract {
            let contract = above_function(&annotation, text, unit);
            let is_lost = contract.is_none() && !annotation.invariants.is_empty();
            insertions.extend(contract);
            is_lost
                .then_some("there is no place for it above the definition")
                .or(annotation.is_partial.then_some(beyond))
        } else if span.file != FileId::default() || !matches!(keyword, Some("for" | "while" | "do"))
        {
            (!annotation.invariants.is_empty()).then_some("it is in another file or a macro")
        } else {
            insertions.extend(above_loop(&annotation, text, unit));
            annotation.is_partial.then_some(beyond)
        };
        let what = if annotation.is_contract { "function's contract" } else { "loop's invariant" };
        let message = format!("`--annotate` cannot write all of this {what}");
        warnings.extend(lack.map(|why| Diagnostic::new(message).label(span, why)));
    }
    insertions.sort_by_key(|insertion| insertion.0);
    (insertions, warnings)
}

/// What a proof has to add to each loop.
fn missing(analysis: &Analysis) -> Vec<Annotation> {
    let mut all = of_proof(analysis);
    let Some(ending) = analysis.ending.as_deref() else { return all };
    for mut more in of_proof(ending) {
        let mut variants = ending.verdict.variants().iter().filter(|own| own.span == more.span);
        let first = variants
            .next()
            .filter(|first| first.is_acsl && variants.all(|own| own.text == first.text));
        match (first, more.is_contract) {
            (Some(own), true) => more.invariants.push(format!("decreases {}", own.text)),
            (own, _) => more.variant = own.map(|own| own.text.clone()),
        }
        match all.iter_mut().find(|own| own.span == more.span) {
            Some(known) => {
                more.invariants.retain(|own| !known.invariants.contains(own));
                known.invariants.append(&mut more.invariants);
                known.variant = more.variant;
            }
            None => all.push(Annotation { is_partial: false, ..more }),
        }
    }
    // ACSL wants a function's clauses in this order.
    let place = |clause: &String| {
        ["requires", "decreases"].iter().position(|own| clause.starts_with(own)).unwrap_or(2)
    };
    all.iter_mut().filter(|own| own.is_contract).for_each(|own| own.invariants.sort_by_key(place));
    all
}

fn of_proof(Analysis { verdict, cfg, reviews, .. }: &Analysis) -> Vec<Annotation> {
    let Verdict::Safe(Safe::Program(proved)) = verdict else { return Vec::new() };
    let mut all = proved.encoding.annotations(proved.proof.invariant(), cfg);
    for annotation in &mut all {
        let mut reviews =
            reviews.iter().filter(|own| cfg.loops[own.id].site.span == annotation.span);
        if reviews.any(|review| review.diagnosis == Diagnosis::Enough) {
            (annotation.invariants, annotation.is_partial) = (Vec::new(), false);
        }
    }
    all
}

/// A new comment, or more clauses in the one that is there, since Frama-C allows only one.
fn above_loop(annotation: &Annotation, text: &str, unit: &Unit) -> Option<Insertion> {
    let start = annotation.span.range().start;
    let existing = comment_before(start, text, unit).filter(|own| own.text.contains("loop "));
    let has = |clause: &str| existing.is_some_and(|own| own.text.contains(clause));
    let invariants = annotation.invariants.iter().map(|clause| format!("loop invariant {clause};"));
    let assigns = annotation.assigns.as_ref().filter(|_| !has("loop assigns")).map(|places| {
        let places = if places.is_empty() { "\\nothing".into() } else { places.join(", ") };
        format!("loop assigns {places};")
    });
    let variant = annotation.variant.iter().map(|measure| format!("loop variant {measure};"));
    let clauses: Vec<_> =
        invariants.chain(assigns).chain(variant).filter(|clause| !has(clause)).collect();
    clauses.first()?;

    let indent = indentation(text, start);
    let joined = clauses.join(&format!("\n{indent}    "));
    Some(match existing.map(|own| own.span.range().start) {
        Some(inside) if text[..inside].ends_with("//@") => {
            (inside, format!(" {}", clauses.join(" ")))
        }
        Some(inside) => (inside, format!(" {joined}\n{indent}   ")),
        None => (start, format!("/*@ {joined} */\n{indent}")),
    })
}

/// A contract above a definition that has none, and whose first line is plain to see.
fn above_function(annotation: &Annotation, text: &str, unit: &Unit) -> Option<Insertion> {
    annotation.invariants.first().filter(|_| annotation.span.file == FileId::default())?;
    let before = &text[..annotation.span.range().start];
    let is_of_type = |own: char| own.is_alphanumeric() || "_* \t".contains(own);
    // The name may start a line of its own.
    let head = before.strip_suffix('\n').unwrap_or(before).trim_end_matches(is_of_type);
    if !(head.is_empty() || head.ends_with('\n'))
        || comment_before(head.len(), text, unit).is_some()
    {
        return None;
    }
    Some((head.len(), format!("/*@ {}; */\n", annotation.invariants.join(";\n    "))))
}

fn comment_before<'a>(
    offset: usize,
    text: &str,
    unit: &'a Unit,
) -> Option<&'a frontend::read::Annotation> {
    unit.annotations.iter().filter(|own| own.span.file == FileId::default()).find(|own| {
        let between = text.get(own.span.range().end..offset);
        between.is_some_and(|between| between.trim_start_matches("*/").trim().is_empty())
    })
}

/// White space as wide as what precedes an offset on its line.
fn indentation(text: &str, offset: usize) -> String {
    let line = text[..offset].rsplit('\n').next().unwrap_or_default();
    line.chars().map(|character| if character == '\t' { '\t' } else { ' ' }).collect()
}

/// Tells other tools what `void assume(int);` does.
fn assumption_contracts(cfg: &Cfg, text: &str, unit: &Unit) -> Vec<Insertion> {
    let mut insertions = Vec::new();
    for external in cfg.externals.iter().filter(|own| own.kind == ExternalKind::Assume) {
        let opening = format!("void {}(", external.name);
        let Some((before, rest)) = text.split_once(&opening) else { continue };
        let line = before.rfind('\n').map_or(0, |newline| newline + 1);
        let Some((parameter, _)) = rest.split_once(");") else { continue };
        if !matches!(before[line..].trim(), "" | "extern")
            || comment_before(line, text, unit).is_some()
        {
            continue;
        }
        let name = match parameter.split_whitespace().collect::<Vec<_>>()[..] {
            ["int" | "_Bool" | "bool", name] => name,
            ["int" | "_Bool" | "bool"] => {
                insertions.push((before.len() + opening.len() + parameter.len(), " holds".into()));
                "holds"
            }
            _ => continue,
        };
        insertions.push((line, format!("/*@ assigns \\nothing; ensures {name} != 0; */\n")));
    }
    insertions
}
