//! The lemmas that the clauses of a loop amount to, read off the checks that follow its head.

use engine::{Invariant, Pc, Substitution, Term};
use frontend::Span;
use frontend::cfg::{
    Action, Cfg, CheckKind, CompareOp, Edge, Expr, InputKind, IntType, LoopKind, NodeId, Role,
};
use petgraph::visit::EdgeRef;

use crate::Encoding;
use crate::shape::is_join;

#[derive(Clone, Copy)]
pub(super) struct Given {
    pub pc: Pc,
    pub clause: Span,
    pub lemma: Term,
    /// If not, it may say more than the clause: it names an index for an `\exists`.
    pub is_exact: bool,
}

pub(super) fn given(encoding: &Encoding) -> Vec<Given> {
    let mut found = Vec::new();
    for pc in encoding.system.pcs() {
        let Some(own) = encoding.loop_at(pc).map(|id| &encoding.cfg.loops[id]) else { continue };
        let mut reader = Reader { encoding, values: Vec::new(), bound: 0 };
        let mut at = own.head;
        while let Some(node) = at
            && let Some((edge, _)) = exits(&encoding.cfg, node).first()
            && let Some(&clause) = own.given.iter().find(|clause| clause.contains(edge.site.span))
        {
            let lemma;
            (lemma, at) = reader.step(node);
            let is_branch = matches!(edge.action, Action::Branch(_));
            let known = |var: &Term| !var.is_ground() || encoding.system[pc].vars.contains(var);
            if let Some(lemma) = lemma.filter(|lemma| lemma.vars().iter().all(known)) {
                let has_witness =
                    lemma.vars().into_iter().any(|var| encoding.role(var) == Some(&Role::Witness));
                let is_exact = !is_branch && !has_witness;
                found.push(Given { pc, clause, lemma: renumbered(lemma), is_exact });
            }
            at = at.filter(|&next| Some(next) != own.head);
        }
    }
    found
}

/// The given lemmas, at their own loops and at the later ones that have their variables, and what
/// the user's assignments say of each witness.
pub(crate) fn hints(encoding: &Encoding) -> Invariant {
    if encoding.cfg.clauses.is_empty() {
        return Invariant::default();
    }
    let own = given(encoding).into_iter().map(|given| (given.pc, given.lemma));
    let origins = origins(encoding);
    let everywhere = encoding.system.pcs().flat_map(|pc| origins.iter().map(move |&at| (pc, at)));
    let mut hints: Invariant = own.chain(everywhere).collect();
    for pc in encoding.system.pcs() {
        let sources = encoding.system.incoming(pc).map(|(_, step)| step.source);
        let inherited: Vec<_> = sources.flat_map(|source| hints[source].clone()).collect();
        hints.extend(inherited.into_iter().map(|lemma| (pc, lemma)));
        hints[pc].retain(|&lemma| super::background::is_over(encoding, pc, lemma));
    }
    hints
}

/// `x == a[w]`, for each `w = i; x = a[i]` with a witness `w`.
fn origins(encoding: &Encoding) -> Vec<Term> {
    let cfg = &encoding.cfg;
    let mut found = Vec::new();
    for edge in cfg.graph.edge_references() {
        if let Action::Assign(ghost, _) = &edge.weight().action
            && cfg.vars[ghost.var].role == Role::Witness
            && let [(Edge { action: Action::Assign(to, Expr::Read(from)), .. }, _)] =
                exits(cfg, edge.target())[..]
            && to.indices.is_empty()
            && from.indices.len() == 1
        {
            let cell = encoding.value(from.var).select(encoding.value(ghost.var));
            found.push(encoding.value(to.var).equals(cell));
        }
    }
    found
}

fn exits(cfg: &Cfg, node: NodeId) -> Vec<(&Edge, NodeId)> {
    cfg.graph.edges(node).map(|edge| (edge.weight(), edge.target())).collect()
}

/// The same lemma with no gaps among its bound variables.
fn renumbered(lemma: Term) -> Term {
    let mut bound = lemma.find_all(|part| part.is_var() && !part.is_ground());
    bound.sort_by_key(|var| var.arity());
    Substitution::from_iter(bound.into_iter().zip((0..).map(Term::bound))).apply(lemma)
}

/// Follows the code of some clauses.
struct Reader<'a> {
    encoding: &'a Encoding,
    /// The variables that it has set, and their values.
    values: Vec<(Term, Term)>,
    bound: u32,
}

impl Reader<'_> {
    fn term(&self, expr: &Expr) -> Term {
        Substitution::from_iter(self.values.iter().copied()).apply(self.encoding.term(expr))
    }

    fn truth(&self, expr: &Expr) -> Term {
        Substitution::from_iter(self.values.iter().copied()).apply(self.encoding.truth(expr))
    }

    fn set(&mut self, var: Term, value: Term) {
        self.values.retain(|pair| pair.0 != var);
        self.values.push((var, value));
    }

    /// What is claimed at a node, and where the clauses go on.
    fn step(&mut self, node: NodeId) -> (Option<Term>, Option<NodeId>) {
        let cfg = &self.encoding.cfg;
        let exits = exits(cfg, node);
        let (edge, next) = exits[0];
        match &edge.action {
            Action::Check(check, holds) if cfg.checks[*check].kind == CheckKind::Assert => {
                return (Some(self.in_types(self.truth(holds))), Some(next));
            }
            Action::Havoc(var, input) if cfg.inputs[*input].kind == InputKind::Quantified => {
                self.set(self.encoding.symbols.term(*var), Term::bound(self.bound));
                self.bound += 1;
            }
            Action::Assign(cell, value) if cell.indices.is_empty() => {
                self.set(self.encoding.symbols.term(cell.var), self.term(value));
            }
            Action::Branch(_) if self.encoding.program.shape.is_head(node) => {
                return (None, self.sum(node));
            }
            // One arm passes by the side branch in which the clause fails.
            Action::Branch(_) => {
                let main = exits
                    .iter()
                    .find(|(_, next)| is_join(cfg, *next) && !self.is_hidden_head(*next));
                let Some((Edge { action: Action::Branch(shown), .. }, next)) = main else {
                    return (None, None);
                };
                let shown = self.truth(shown);
                let is_choice = shown.vars().iter().all(|var| !var.is_ground());
                return ((!is_choice).then(|| self.in_types(shown)), Some(*next));
            }
            _ => {}
        }
        (None, Some(next))
    }

    fn is_hidden_head(&self, node: NodeId) -> bool {
        let cfg = &self.encoding.cfg;
        cfg.loops.values().any(|own| own.head == Some(node) && own.kind == LoopKind::Hidden)
    }

    /// A lemma for those values of its variables that their C types allow.
    fn in_types(&self, lemma: Term) -> Term {
        let limit = |&(var, value): &(Term, Term)| {
            let ty = self.encoding.cfg.vars[self.encoding.symbols.var(var)?].ty;
            let (least, greatest) =
                ty.range().filter(|_| !value.is_ground() && lemma.contains(value))?;
            let is_wide = ty.includes(IntType::Unsigned(31));
            let below = if is_wide { Term::bool(true) } else { value.at_most(Term::int(greatest)) };
            Some(Term::int(least).at_most(value) & below)
        };
        Term::and(self.values.iter().filter_map(limit)).implies(lemma)
    }

    /// Passes over `for (; k < end; k++) total += summand`, and gives the node after it.
    fn sum(&mut self, head: NodeId) -> Option<NodeId> {
        let cfg = &self.encoding.cfg;
        let arms = exits(cfg, head);
        let stays = |arm: &&(&Edge, NodeId)| {
            matches!(arm.0.action, Action::Branch(Expr::Compare(CompareOp::Lt, ..)))
        };
        let (test, body) = *arms.iter().find(stays)?;
        let Action::Branch(Expr::Compare(_, counter, end)) = &test.action else { return None };
        let [(Edge { action: Action::Assign(total, more), .. }, _)] = exits(cfg, body)[..] else {
            return None;
        };
        let (first, end) = (self.term(counter), self.term(end));
        let (total, counter) = (self.encoding.value(total.var), self.encoding.term(counter));
        self.set(counter, Term::cell());
        self.set(total, Term::int(0));
        let summand = self.term(more);
        let whole = Term::total(summand, end) - Term::total(summand, first);
        self.set(total, first.at_most(end).ite(whole, Term::int(0)));
        arms.iter().find(|arm| !stays(arm)).map(|arm| arm.1)
    }
}
