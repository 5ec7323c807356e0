//! CBMC's quantifiers, whose bodies are C. As in an annotation, no index in them is checked.

use super::Lowerer;
use crate::cfg::{BinderId, CompareOp, FloatOp, FloatType, FoldOp, IntType, Range};
use crate::graph::{Action, Op};
use crate::typed::{Atom, Quantified, Term, Value};
use crate::{Result, Span, refuse};

impl Lowerer<'_> {
    pub(super) fn quantified(&mut self, whole: &Quantified, span: Span) -> Result<Value> {
        let Quantified { op, variable, ty, body } = whole;
        let name = self.symbols.objects[*variable].identifier().unwrap_or("k").to_owned();
        let binder = self.symbols.binders.push((name, span));
        // What the body adds to the graph hangs from a dead node.
        let (before, first) = (self.set_aside(), self.graph.edges.edge_count());
        self.bound.push((*variable, binder));
        let body = self.integer(body);
        self.bound.pop();
        self.at = before;
        let body = body?.truth();
        let has_effect = self.graph.edges.edge_weights().skip(first).any(|own| {
            matches!(own.action, Action::Call(_) | Action::Do(Op::Store(..) | Op::Branch(..)))
        });
        let rounds = body.any(&mut |part| match part {
            Term::Float(op, ty, ..) => (*op, *ty) != (FloatOp::FromFloat, FloatType::Double),
            _ => false,
        });
        if has_effect || rounds {
            let message = "a quantifier cannot have calls, effects or floating-point arithmetic";
            return refuse(span, message);
        }
        let formula = fold(*op, binder, *ty, body);
        self.emit(Op::Inspect { formula: formula.clone(), is_assumed: false }, span);
        Ok(Value::int(formula))
    }
}

/// The body over the values of a type, within the limits that it sets itself.
fn fold(op: FoldOp, binder: BinderId, ty: IntType, body: Term) -> Term {
    let (mut limits, index) = ([None, None], Term::Bound(binder));
    find_limits(&body, op == FoldOp::Exists, &index, &mut limits);
    let is_in_type = |limit: &Option<(Term, i128)>| match limit {
        Some((Term::Const(value), _)) => ty.contains(*value),
        Some((Term::Read(Atom::Load(_, own)), _)) => ty.includes(*own),
        _ => false,
    };
    let in_type = if limits.iter().all(is_in_type) { true.into() } else { index.fits(ty) };
    let [low, end] = limits.map(|limit| limit.map(|(term, gap)| term.plus(Term::Const(gap))));
    let low = low.or(ty.range().map(|(least, _)| Term::Const(least)));
    let end = end.or(ty.range().map(|(_, greatest)| Term::Const(greatest + 1)));
    let body = if op == FoldOp::Forall { in_type.implies(body) } else { in_type.and(body) };
    body.fold(op, Range { binder, low, end })
}

/// The least value of the index and the end of its values, where a formula has this truth. Each is
/// a term and what to add to it.
fn find_limits(formula: &Term, holds: bool, index: &Term, limits: &mut [Option<(Term, i128)>; 2]) {
    match (formula, holds) {
        (Term::Not(inner), _) => find_limits(inner, !holds, index, limits),
        (Term::And(a, b), true) | (Term::Or(a, b), false) => {
            [a, b].into_iter().for_each(|part| find_limits(part, holds, index, limits));
        }
        (Term::Compare(op, a, b), _) => {
            let op = if holds { *op } else { op.negated() };
            let (op, own, other) = if **b == *index { (op.mirrored(), b, a) } else { (op, a, b) };
            let (side, gap) = match op {
                _ if **own != *index || other.any(&mut |part| part == index) => return,
                CompareOp::Ge => (0, 0),
                CompareOp::Gt => (0, 1),
                CompareOp::Lt => (1, 0),
                CompareOp::Le => (1, 1),
                CompareOp::Eq | CompareOp::Ne => return,
            };
            limits[side].get_or_insert((Term::clone(other), gap));
        }
        _ => {}
    }
}
