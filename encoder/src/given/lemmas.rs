//! The lemmas that the clauses of a loop amount to, read off the checks that follow its head.

use engine::{Invariant, Pc, Term};
use frontend::Span;
use frontend::cfg::{Action, Edge, Expr, NodeId, Role};
use petgraph::visit::EdgeRef;

use super::background::is_over;
use super::reader::{Quantifier, Reader, exits};
use crate::Encoding;
use crate::readable::renumbered;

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
        for (edge, lemma) in own.head.into_iter().flat_map(|head| claims(encoding, head)) {
            let clause = own.given.iter().find(|clause| clause.contains(edge.site.span));
            if let Some(&clause) = clause.filter(|_| is_over(encoding, pc, lemma)) {
                let is_witness = |var| encoding.role(var) == Some(&Role::Witness);
                let is_exact = !matches!(edge.action, Action::Branch(_))
                    && !lemma.vars().into_iter().any(is_witness);
                found.push(Given { pc, clause, lemma, is_exact });
            }
        }
    }
    found
}

/// What the clauses that follow a node say of the state there, each with the edge that says it.
fn claims(encoding: &Encoding, start: NodeId) -> Vec<(&Edge, Term)> {
    let (cfg, shape) = (&*encoding.cfg, &encoding.program.shape);
    let (mut reader, mut at, mut found) = (Reader::new(encoding), Some(start), Vec::new());
    while let Some(node) = at
        && let Some(&(edge, _)) = exits(cfg, node).first()
        && cfg.clause_at(edge.site.span).is_some()
    {
        let (claim, next) = reader.step(node);
        found.extend(claim.map(|claim| (edge, renumbered(claim))));
        at = next.filter(|&next| shape.place(next) > shape.place(node));
    }
    found
}

/// The given lemmas and what the loops of quantifiers establish, there and at the later loops that
/// have their variables; and what the user's assignments say of each witness.
pub(crate) fn hints(encoding: &Encoding) -> Invariant {
    if encoding.cfg.clauses.is_empty() {
        return Invariant::default();
    }
    let own = given(encoding).into_iter().map(|given| (given.pc, given.lemma));
    let origins = origins(encoding);
    let everywhere = encoding.system.pcs().flat_map(|pc| origins.iter().map(move |&at| (pc, at)));
    let mut hints: Invariant = own.chain(everywhere).collect();
    for pc in encoding.system.pcs() {
        let head = encoding.loop_at(pc).and_then(|id| encoding.cfg.loops[id].head);
        if let Some(quantifier) = head.and_then(|head| Quantifier::at(&encoding.cfg, head)) {
            hints[pc].extend(Reader::new(encoding).progress(&quantifier));
            hints[pc].extend(
                head.into_iter().flat_map(|head| claims(encoding, head)).map(|claim| claim.1),
            );
        }
        let sources = encoding.system.incoming(pc).map(|(_, step)| step.source);
        let inherited: Vec<_> = sources.flat_map(|source| hints[source].clone()).collect();
        hints.extend(inherited.into_iter().map(|lemma| (pc, lemma)));
        hints[pc].retain(|&lemma| is_over(encoding, pc, lemma));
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
