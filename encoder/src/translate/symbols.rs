//! The engine's variables for those of the graph.

use engine::{Node, Sort, Term};
use frontend::Table;
use frontend::cfg::{Cfg, EdgeId, Role, Var, VarId};
use rustc_hash::FxHashMap;

use super::formula::indexed;

/// One term for each variable, the same at every location.
#[derive(Debug)]
pub struct Symbols {
    terms: Table<VarId, Term>,
    vars: FxHashMap<Term, VarId>,
}

impl Symbols {
    pub(crate) fn of(cfg: &Cfg) -> Symbols {
        let mut uses: FxHashMap<String, usize> = FxHashMap::default();
        let terms = cfg.vars.map(|var| {
            let name = base_name(var);
            let count = uses.entry(name.clone()).or_default();
            *count += 1;
            let sort = indexed(Sort::Int, var.rank());
            Term::var(&if *count == 1 { name } else { format!("{name}@{count}") }, sort)
        });
        let vars = terms.iter().map(|(var, &term)| (term, var)).collect();
        Symbols { terms, vars }
    }

    pub(crate) fn term(&self, var: VarId) -> Term {
        self.terms[var]
    }

    pub fn var(&self, term: Term) -> Option<VarId> {
        self.vars.get(&term).copied()
    }

    /// The value that the havoc on an edge gives to its variable.
    pub fn input(&self, edge: EdgeId, var: VarId) -> Term {
        let term = self.terms[var];
        let name = if let Node::Var(name, _) = term.node() { name } else { "" };
        Term::var(&format!("{name}!{}", edge.index()), term.sort())
    }
}

fn base_name(var: &Var) -> String {
    let name = var.name.to_string().replace(['@', '!', '\\'], "");
    match &var.role {
        Role::Offset { .. } => format!("{name}.offset"),
        Role::Length => format!("{name}.length"),
        Role::Past { label, .. } => format!("{name}.{label}"),
        _ if name.is_empty() => "tmp".into(),
        Role::Value | Role::Witness | Role::Ghost | Role::Temporary => name,
    }
}
