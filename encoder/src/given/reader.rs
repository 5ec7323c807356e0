//! Reads formulas back from the code that the front end makes of a clause.

use engine::{Substitution, Term};
use frontend::cfg::{
    Action, Cfg, CheckKind, CompareOp, Edge, Expr, InputKind, IntType, LoopKind, NodeId, Role,
};
use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;

use crate::Encoding;
use crate::readable::plain_clauses;
use crate::shape::is_join;

pub(super) fn exits(cfg: &Cfg, node: NodeId) -> Vec<(&Edge, NodeId)> {
    cfg.graph.edges(node).map(|edge| (edge.weight(), edge.target())).collect()
}

/// `for (counter = first; counter < end; counter++)`, the loop of an assumed `\forall` or a `\sum`.
pub(super) struct Quantifier<'a> {
    head: NodeId,
    counter: Expr,
    first: &'a Expr,
    end: &'a Expr,
    body: NodeId,
    exit: NodeId,
}

impl<'a> Quantifier<'a> {
    pub(super) fn at(cfg: &'a Cfg, head: NodeId) -> Option<Self> {
        let arms = exits(cfg, head);
        let own = &cfg.loops[arms.first()?.0.site.within?];
        cfg.clause_at(own.site.span)
            .filter(|_| own.kind == LoopKind::Hidden && own.head == Some(head))?;
        let (end, body) = arms.iter().find_map(|&(edge, body)| match &edge.action {
            Action::Branch(Expr::Compare(CompareOp::Lt, _, end)) => Some((&**end, body)),
            _ => None,
        })?;
        let mut entry = cfg
            .graph
            .edges_directed(head, Incoming)
            .find(|edge| edge.weight().site.within == own.site.within)?;
        while entry.weight().action == Action::Skip {
            entry = cfg.graph.edges_directed(entry.source(), Incoming).next()?;
        }
        let Action::Assign(counter, first) = &entry.weight().action else { return None };
        let exit = arms.iter().find(|arm| arm.1 != body)?.1;
        Some(Quantifier { head, counter: counter.var.into(), first, end, body, exit })
    }
}

#[derive(Clone)]
pub(super) struct Reader<'a> {
    encoding: &'a Encoding,
    /// The variables that it has set, and their values.
    values: Vec<(Term, Term)>,
    bound: u32,
}

impl<'a> Reader<'a> {
    pub(super) fn new(encoding: &'a Encoding) -> Self {
        Reader { encoding, values: Vec::new(), bound: 0 }
    }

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
    pub(super) fn step(&mut self, node: NodeId) -> (Option<Term>, Option<NodeId>) {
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
                return (None, Quantifier::at(cfg, node).and_then(|own| self.add_up(&own)));
            }
            // One arm passes by the side branch in which the clause fails.
            Action::Branch(_) => {
                let main = exits
                    .iter()
                    .find(|(_, next)| is_join(cfg, *next) && Quantifier::at(cfg, *next).is_none());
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

    /// Passes over the loop of a `\sum`, and gives the node after it.
    fn add_up(&mut self, own: &Quantifier) -> Option<NodeId> {
        let (total, summand) = self.summand(own)?;
        let (first, end) = (self.term(own.first), self.term(own.end));
        let whole = Term::total(summand, end) - Term::total(summand, first);
        self.set(total, first.at_most(end).ite(whole, Term::int(0)));
        Some(own.exit)
    }

    /// The variable that the loop of a `\sum` adds to, and what it adds.
    fn summand(&self, own: &Quantifier) -> Option<(Term, Term)> {
        let cfg = &self.encoding.cfg;
        let Action::Assign(total, more) = &exits(cfg, own.body).first()?.0.action else {
            return None;
        };
        let (counter, mut inner) = (self.encoding.term(&own.counter), self.clone());
        let is_temporary = cfg.vars[total.var].role == Role::Temporary;
        let total = self.encoding.value(total.var);
        inner.set(counter, Term::cell());
        inner.set(total, Term::int(0));
        (is_temporary && total != counter && self.encoding.term(more).contains(total))
            .then(|| (total, inner.term(more)))
    }

    /// What holds at the head of a quantifier's loop, and what holds after it.
    pub(super) fn progress(&self, own: &Quantifier) -> Vec<Term> {
        let [counter, first, end] = [&own.counter, own.first, own.end].map(|expr| self.term(expr));
        let mut facts = vec![first.at_most(counter)];
        if let Some((total, summand)) = self.summand(own) {
            facts.push(counter.at_most(end) | counter.equals(first));
            facts.push(total.equals(Term::total(summand, counter) - Term::total(summand, first)));
        }
        [facts, self.assumed(own, counter), self.assumed(own, end)].concat()
    }

    /// What the loop has assumed once its counter is at `end`.
    fn assumed(&self, own: &Quantifier, end: Term) -> Vec<Term> {
        let (cfg, index) = (&self.encoding.cfg, Term::bound(self.bound));
        let range = self.term(own.first).at_most(index) & index.less(end);
        let mut inner = Reader { bound: self.bound + 1, ..self.clone() };
        inner.set(self.encoding.term(&own.counter), index);
        let (mut node, mut facts) = (own.body, Vec::new());
        let shape = &self.encoding.program.shape;
        while shape.place(node) > shape.place(own.head) {
            node = match (Quantifier::at(cfg, node), &exits(cfg, node)[..]) {
                (Some(nested), _) => {
                    facts.extend(inner.assumed(&nested, inner.term(nested.end)));
                    nested.exit
                }
                (None, &[(edge, next)])
                    if shape.place(next) > shape.place(node) || next == own.head =>
                {
                    if let Action::Assume(holds) = &edge.action {
                        facts.extend(inner.truth(holds).conjuncts());
                    }
                    next
                }
                _ => break,
            };
        }
        // The body repeats the test of the range, which need not be said twice.
        facts.into_iter().flat_map(|fact| plain_clauses(range.implies(fact))).collect()
    }
}
