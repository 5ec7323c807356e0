//! What the entry function is called with in a run.

use frontend::cfg::{Action, Cfg, Edge, InputId, InputKind, VarId};
use frontend::interpret::State;
use frontend::read::Label;
use frontend::{Sources, Span, Table};
use rustc_hash::FxHashMap;

use super::arrays::{Cells, spell_cells};
use super::values::is_shown;
use crate::phrases::listed;

const MAX_ARGUMENTS: usize = 5;

pub(super) struct Argument {
    /// The parameter's name.
    pub span: Span,
    /// As in `a = [1, 0]`.
    pub text: String,
    pub is_array: bool,
}

/// The variable that each parameter of the entry function, or the array behind it, is held in.
pub(crate) fn parameters(cfg: &Cfg) -> FxHashMap<InputId, VarId> {
    let parameter = |edge: &Edge| {
        let Action::Havoc(var, input) = edge.action else { return None };
        (cfg.inputs[input].kind == InputKind::Parameter).then_some((input, var))
    };
    cfg.graph.edge_weights().filter_map(parameter).collect()
}

/// The parameters that the run has `read` anything of. `state` gives the lengths of arrays.
pub(super) fn spell(cfg: &Cfg, read: &Table<InputId, Cells>, state: &State) -> Vec<Argument> {
    let variables = parameters(cfg);
    let argument = |(input, cells): (_, &Cells)| {
        if let InputKind::Alias(words) = &cfg.inputs[input].kind {
            let value = *cells.values().next().filter(|&&own| own != 0 || words.contains("{}"))?;
            let sign = if value < 0 { '-' } else { '+' };
            let offset =
                if value == 0 { String::new() } else { format!(" {sign} {}", value.abs()) };
            let text = words.replace(" + {}", &offset);
            return Some(Argument { span: cfg.inputs[input].span, text, is_array: false });
        }
        let id = *variables.get(&input).filter(|&&id| is_shown(&cfg.vars[id]))?;
        let text = format!("{} = {}", cfg.vars[id].name, spell_cells(cfg, id, state, cells));
        Some(Argument { span: cfg.inputs[input].span, text, is_array: cfg.vars[id].rank() > 0 })
    };
    read.iter().filter(|(_, cells)| !cells.is_empty()).filter_map(argument).collect()
}

/// One label for them all, under the list of parameters or the variables of a lemma.
pub(super) fn label(cfg: &Cfg, arguments: &[Argument], sources: &Sources) -> Option<Label> {
    let mut texts: Vec<_> = arguments.iter().map(|own| own.text.clone()).collect();
    if texts.len() > MAX_ARGUMENTS {
        texts.splice(MAX_ARGUMENTS.., ["more".into()]);
    }
    let spans = arguments.iter().map(|own| own.span);
    let names = spans.clone().min()?.to(spans.max()?);
    let (source, range) = (sources.text(names.file), names.range());
    let start = source[..range.start].rfind('(').map_or(range.start, |open| open + 1);
    let end = range.end + source[range.end..].find(')').unwrap_or(0);
    let (span, words) = match cfg.clause_at(names) {
        Some(_) => (names, "for"),
        None => (Span::new(names.file, start..end), "called with"),
    };
    Some(Label { span, text: format!("{words} {}", listed(&texts, "and")) })
}
