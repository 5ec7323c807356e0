//! What the variables of a system are called at a loop.

use engine::{Node, Pc, Sort, Term};
use frontend::DataModel;
use frontend::cfg::{FloatType, IntType, LoopId, Name, Role, VarId};
use rustc_hash::FxHashMap;

use super::Encoding;
use super::floats::restate;
use crate::procedure::RESULT;

pub(super) struct Names<'a> {
    encoding: &'a Encoding,
    /// Innermost first.
    visible: Vec<(VarId, &'a Name)>,
    by_term: FxHashMap<Term, &'a Name>,
    /// All that are in scope, whether or not they have a variable in the system.
    identifiers: Vec<&'a str>,
    is_exit: bool,
}

impl<'a> Names<'a> {
    pub(super) fn data_model(&self) -> DataModel {
        self.encoding.cfg.data_model
    }

    pub(super) fn at(encoding: &'a Encoding, pc: Pc) -> Names<'a> {
        Names {
            is_exit: encoding.exits.contains(&pc),
            ..Names::at_loop(encoding, encoding.loop_at(pc))
        }
    }

    pub(super) fn at_loop(encoding: &'a Encoding, id: Option<LoopId>) -> Names<'a> {
        let cfg = &encoding.cfg;
        let own = id.map(|id| &cfg.loops[id]);
        let mut visible = cfg.visible(own.and_then(|own| own.scope));
        visible.retain(|&(var, _)| match cfg.vars[var].role {
            Role::Value | Role::Offset { .. } | Role::Length => true,
            Role::Past { call, header, .. } => own.is_some_and(|own| {
                own.site.call == call && header.is_none_or(|header| header == own.site.span)
            }),
            Role::Witness | Role::Ghost | Role::Temporary => false,
        });
        let by_term = visible.iter().map(|&(var, name)| (encoding.symbols.term(var), name));
        let scope =
            std::iter::successors(own.and_then(|own| own.scope), |&id| cfg.bindings[id].previous);
        let identifiers = scope.map(|id| cfg.bindings[id].identifier.as_str()).collect();
        Names { encoding, by_term: by_term.collect(), visible, identifiers, is_exit: false }
    }

    /// Whether C code at the loop can speak of the variable.
    pub(super) fn is_visible(&self, term: Term) -> bool {
        let term = *self.encoding.olds.get(&term).unwrap_or(&term);
        let var = self.encoding.symbols.var(term).map(|var| &self.encoding.cfg.vars[var]);
        match self.encoding.role(term) {
            Some(Role::Witness) => true,
            Some(Role::Value) if self.is_exit && var.is_some_and(|var| var.name.root == RESULT) => {
                true
            }
            Some(Role::Value | Role::Past { .. }) => self.by_term.contains_key(&term),
            Some(Role::Offset { base: Some(base) }) => {
                let root = base.split(['[', '.', '-']).next().unwrap_or_default();
                self.by_term.contains_key(&term) && self.is_taken(root)
            }
            _ => false,
        }
    }

    /// The type of a variable or a cell that holds a floating-point number.
    pub(super) fn float_type(&self, term: Term) -> Option<FloatType> {
        let root = term.as_read().map_or(term, |own| own.0);
        let var = self.encoding.symbols.var(*self.encoding.olds.get(&root).unwrap_or(&root))?;
        if let IntType::Float(ty) = self.encoding.cfg.vars[var].ty { Some(ty) } else { None }
    }

    /// Whether C code at the loop can say what a formula does.
    pub(super) fn can_state(&self, formula: Term) -> bool {
        let formula = self.localise(formula);
        let mut claims = (0..).map(|number| Term::var(&format!("claim!{number}"), Sort::Bool));
        let rest = restate(formula, &|own| self.float_type(own), &mut |_| {
            claims.next().unwrap_or(formula)
        });
        formula.vars().iter().all(|&var| !var.is_ground() || self.is_visible(var))
            && (formula.sort() != Sort::Bool
                || rest.vars().iter().all(|&var| self.float_type(var).is_none()))
    }

    /// Whether the variable is spoken of with an `\exists`.
    pub(super) fn is_witness(&self, term: Term) -> bool {
        self.encoding.role(term) == Some(&Role::Witness)
    }

    /// Likewise for a cell of an array that has a witness for each index.
    pub(super) fn is_own_witness(&self, term: Term) -> bool {
        term.as_read().is_some_and(|(array, _)| self.encoding.witnesses.vars.contains(&array))
    }

    pub(super) fn is_taken(&self, identifier: &str) -> bool {
        self.identifiers.contains(&identifier)
    }

    /// The words with which the variables of these terms are spelt, in scope or not.
    pub(super) fn identifiers_in(&self, terms: &[Term]) -> Vec<String> {
        let vars = terms.iter().flat_map(|term| term.vars()).filter(|&var| !self.is_witness(var));
        let text = vars.map(|var| self.spell(var, &[]).0).collect::<Vec<_>>().join(" ");
        text.split(|c: char| !c.is_alphanumeric() && c != '_').map(String::from).collect()
    }

    /// Puts visible copies for what is out of scope, such as a parameter for the caller's variable.
    pub(super) fn localise(&self, mut formula: Term) -> Term {
        let Encoding { program, symbols, .. } = self.encoding;
        let is_hidden = |term: Term| term.vars().iter().any(|&var| !self.is_visible(var));
        let copies = self.visible.iter().filter(|(var, _)| program.copies.contains_key(var));
        let mut copies: Vec<_> =
            copies.map(|&(var, _)| (symbols.term(var), self.encoding.value(var))).collect();
        copies.retain(|&(copy, _)| self.is_visible(copy));
        copies.sort_by_key(|(_, value)| value.size());
        for (copy, value) in copies {
            let difference = value - copy;
            for (atom, _) in difference.linear().parts {
                if let Some(solution) = difference.solve_for(atom).filter(|_| is_hidden(atom)) {
                    formula = formula.replace(atom, solution);
                    break;
                }
            }
        }
        formula
    }

    /// A variable with these indices, and whether the text is a difference.
    pub(super) fn spell(&self, term: Term, indices: &[String]) -> (String, bool) {
        if let Some(&var) = self.encoding.olds.get(&term) {
            let text = self.spell(var, indices).0;
            return (
                if self.is_exit { format!("\\old({text})") } else { format!("\\at({text}, Pre)") },
                false,
            );
        }
        let Some(var) = self.encoding.symbols.var(term).map(|var| &self.encoding.cfg.vars[var])
        else {
            let name = if let Node::Var(name, _) = term.node() { name } else { "" };
            let root = name.split('!').next().unwrap_or_default();
            return (indices.iter().fold(root.into(), |text, i| format!("{text}[{i}]")), false);
        };
        let name = self.by_term.get(&term).copied().unwrap_or(&var.name);
        let mut text = name.spell(indices);
        if var.role == Role::Value && !self.by_term.contains_key(&term) && self.is_taken(&name.root)
        {
            // Here the name means something else.
            let cfg = &self.encoding.cfg;
            let owner = var.call.map_or(&cfg.function, |call| &cfg.calls[call].function);
            text = format!("{owner}::{text}");
        }
        if name.root == RESULT && !self.is_exit {
            text = "returned".into();
        }
        // A map may have more indices than its name has holes, as for a block made in a loop.
        let holes = name.path.iter().filter(|step| **step == frontend::cfg::Step::Index).count();
        text.extend(indices.iter().skip(holes).map(|index| format!("[{index}]")));
        match &var.role {
            Role::Offset { base: Some(base) } if *base != text => {
                (format!("{text} - {base}"), true)
            }
            Role::Offset { .. } => (format!("\\offset({text})"), false),
            Role::Length => (format!("\\length({text})"), false),
            Role::Past { label, .. } => (format!("\\at({text}, {label})"), false),
            Role::Value | Role::Witness | Role::Ghost | Role::Temporary => (text, false),
        }
    }
}
