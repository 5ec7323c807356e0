//! Where verification starts: at one function, or at several, each by itself.

use frontend::cfg::ClauseKind;
use frontend::graph::{Function, Program};
use frontend::typed::FunctionId;
use frontend::{Diagnostic, Span};

/// A function or a lemma that gets a verdict of its own.
#[derive(Clone, Debug)]
pub struct Entry {
    /// That of a lemma is `lemma` and its own.
    pub name: String,
    pub span: Span,
    pub is_lemma: bool,
    /// For a lemma, whether the proof of some function can use it.
    pub is_used: bool,
}

impl Entry {
    pub fn of(function: &Function) -> Entry {
        Entry {
            name: function.name.clone(),
            span: function.span,
            is_lemma: is_lemma(function),
            is_used: function.is_used,
        }
    }
}

/// How a file is to be verified.
pub struct Plan {
    pub entries: Vec<Entry>,
    /// Whether each is checked against its contract, for all callers.
    pub is_modular: bool,
}

/// `None` if the program is verified as a whole, from one entry function.
pub fn plan(program: &Program, wanted: Option<&str>, is_modular: bool) -> Option<Plan> {
    if !is_modular && (wanted.is_some() || choose(program, None).is_ok()) {
        return None;
    }
    let is_specified = |own: &Function| is_lemma(own) || own.is_users && has_contract(own);
    let is_modular = is_modular || program.functions.values().any(is_specified);
    let is_due = |own: &Function| match wanted {
        Some(name) => own.is_users && own.name == name || is_lemma(own) && own.is_used,
        None if is_modular => is_specified(own) || own.is_users && is_local(program, own),
        None => own.is_users && is_local(program, own) && !own.is_used,
    };
    let entries: Vec<_> =
        in_order(program, is_due).into_iter().map(|own| Entry::of(own.1)).collect();
    let is_found = |own: &Entry| wanted.is_none_or(|name| own.name == name);
    entries.iter().any(is_found).then_some(Plan { entries, is_modular })
}

/// The function that is `wanted`, or else `main`, or else the only one that nothing calls.
pub fn choose(program: &Program, wanted: Option<&str>) -> Result<FunctionId, Diagnostic> {
    let name = wanted.unwrap_or("main");
    if let Some((id, _)) =
        in_order(program, |own| (own.is_users || is_lemma(own)) && own.name == name).first()
    {
        return Ok(*id);
    }
    let mut candidates = in_order(program, |own| own.is_users);
    if candidates.is_empty() {
        return Err(Diagnostic::new("the file defines no function to verify"));
    }
    candidates.retain(|(_, own)| is_local(program, own) && (wanted.is_some() || !own.is_used));
    if wanted.is_none() && candidates.iter().any(|own| has_contract(own.1)) {
        candidates.retain(|own| has_contract(own.1));
    }
    let names: Vec<_> = candidates.iter().map(|(_, own)| format!("`{}`", own.name)).collect();
    let choices = format!("choose with `--entry`: {}", names.join(", "));
    Err(match (wanted, candidates.as_slice()) {
        (None, [(only, _)]) => return Ok(*only),
        (Some(name), _) => {
            Diagnostic::new(format!("the file defines no function `{name}`")).note(choices)
        }
        (None, []) => Diagnostic::new("there is no `main`, and every function is called")
            .note("say where to start with `--entry NAME`"),
        (None, _) => {
            Diagnostic::new("there is no `main`, and several functions could be the entry")
                .note(choices)
        }
    })
}

fn in_order(program: &Program, test: impl Fn(&Function) -> bool) -> Vec<(FunctionId, &Function)> {
    let mut functions: Vec<_> = program.functions.iter().filter(|own| test(own.1)).collect();
    functions.sort_unstable_by_key(|(_, own)| own.span);
    functions
}

/// Whether it is defined in one of the files themselves, and not in a header.
fn is_local(program: &Program, function: &Function) -> bool {
    program.files.contains(&function.span.file)
}

fn has_contract(function: &Function) -> bool {
    function
        .clauses
        .iter()
        .any(|own| matches!(own.kind, ClauseKind::Requires | ClauseKind::Ensures))
}

pub(super) fn is_lemma(function: &Function) -> bool {
    function.clauses.iter().any(|own| own.kind == ClauseKind::Lemma)
}
