//! Quantifiers and sums, and the ranges of their variables.

use super::term::integer;
use super::{Claim, Meaning, Scope};
use crate::acsl::{Binder, Expr, Kind};
use crate::cfg::{self, ArithOp, CompareOp, FoldOp, Input, InputKind, IntType, Range};
use crate::ir::{Atom, Term};
use crate::lower::{Lowerer, Value};
use crate::{Result, Span};

/// `lesser + gap <= greater`, where one conjunct of a quantifier's guard says so.
#[derive(Clone, Copy)]
struct Order<'a> {
    lesser: &'a Expr,
    greater: &'a Expr,
    gap: i128,
    is_equation: bool,
}

/// The conjuncts that hold wherever a formula does, or else wherever it does not.
fn guard<'a>(formula: &'a Expr, is_positive: bool, orders: &mut Vec<Order<'a>>) {
    use CompareOp::*;
    match (&formula.kind, is_positive) {
        (Kind::Not(inner), _) => guard(inner, !is_positive, orders),
        (Kind::And(a, b), true) | (Kind::Or(a, b), false) => {
            [a, b].into_iter().for_each(|part| guard(part, is_positive, orders));
        }
        (Kind::Implies(a, b), false) => {
            guard(a, true, orders);
            guard(b, false, orders);
        }
        (Kind::Compare(op, a, b), _) => {
            let op = if is_positive { *op } else { op.negated() };
            let is_equation = op == Eq;
            let mut add =
                |lesser, greater, gap| orders.push(Order { lesser, greater, gap, is_equation });
            match op {
                Lt => add(a, b, 1),
                Le => add(a, b, 0),
                Gt => add(b, a, 1),
                Ge => add(b, a, 0),
                Eq => [(a, b), (b, a)].into_iter().for_each(|(a, b)| add(a, b, 0)),
                Ne => {}
            }
        }
        _ => {}
    }
}

/// `last + 1`, which is `n` for `n - 1`.
pub(super) fn successor(last: Term) -> Term {
    match last {
        Term::Arith(ArithOp::Sub, _, end, one) if one.constant() == Some(1) => Term::clone(&end),
        _ => last.plus(Term::Const(1)),
    }
}

fn mentions(expr: &Expr, binders: &[Binder]) -> bool {
    let is_bound = |name: &String| binders.iter().any(|binder| binder.name == *name);
    expr.any(&mut |kind| matches!(kind, Kind::Name(name) if is_bound(name)))
}

impl<'a> Lowerer<'a> {
    /// A quantifier over what `lower` makes of its body.
    pub(super) fn quantify(
        &mut self,
        op: FoldOp,
        binders: &'a [Binder],
        body: Claim<'a>,
        lower: fn(&mut Self, &Claim<'a>) -> Result<Term>,
    ) -> Result<Term> {
        let Some((Binder { name, ty, span }, rest)) = binders.split_first() else {
            return lower(self, &body);
        };
        let ty = self.logic_type(ty)?.integer().unwrap_or(IntType::Math);
        let mut orders = Vec::new();
        guard(body.formula, body.is_positive == (op == FoldOp::Exists), &mut orders);
        // An equation leaves the shortest range.
        orders.sort_by_key(|order| !order.is_equation);
        // A limit is evaluated outside the guard that it comes from, so its reads are not checked.
        let mut limit = |is_upper| {
            self.provided(false.into(), |this| {
                this.limit(name, is_upper, &orders, binders, &body.scope)
            })
        };
        let (mut low, mut last) = (limit(false)?, limit(true)?);
        let mut cuts = Vec::new();
        if let Some((least, greatest)) = ty.range() {
            if self.extremes(low.get_or_insert(Term::Const(least))).0 < least {
                cuts.push((CompareOp::Ge, least));
            }
            if self.extremes(last.get_or_insert(Term::Const(greatest))).1 > greatest {
                cuts.push((CompareOp::Le, greatest));
            }
        }
        let range = self.range(name, [low, last.map(successor)], *span);
        let index = Term::Bound(range.binder);
        let cut = |(op, limit)| index.clone().compare(op, Term::Const(limit));
        let in_type = cuts.into_iter().map(cut).fold(true.into(), Term::and);
        let body = body.within(body.scope.with(name, Meaning::Value(Value::Int(index, ty))));
        self.fold(op, range, |this| {
            let holds =
                this.provided(in_type.clone(), |this| this.quantify(op, rest, body, lower))?;
            Ok(if op == FoldOp::Forall { in_type.implies(holds) } else { in_type.and(holds) })
        })
    }

    pub(super) fn sum(
        &mut self,
        low: &'a Expr,
        high: &'a Expr,
        index: &'a str,
        summand: &'a Expr,
        scope: &Scope<'a>,
    ) -> Result<Term> {
        let ends = [self.number(low, scope)?, successor(self.number(high, scope)?)];
        let range = self.range(index, ends.map(Some), scope.span);
        let scope = scope.with(index, Meaning::Value(integer(Term::Bound(range.binder))));
        self.fold(FoldOp::Sum, range, |this| this.number(summand, &scope))
    }

    /// A new bound variable.
    pub(super) fn range(
        &mut self,
        name: &str,
        [low, end]: [Option<Term>; 2],
        span: Span,
    ) -> Range<Atom> {
        let outline = &mut self.program.outline;
        let candidate =
            outline.inputs.push(Input { kind: InputKind::Quantified, ty: IntType::Math, span });
        Range {
            binder: outline.binders.push(cfg::Binder { name: name.into(), candidate }),
            low,
            end,
        }
    }

    /// The checks that `body` adds apply to the whole range.
    fn fold(
        &mut self,
        op: FoldOp,
        range: Range<Atom>,
        body: impl FnOnce(&mut Self) -> Result<Term>,
    ) -> Result<Term> {
        let outer = std::mem::replace(&mut self.guard, true.into());
        self.ranges.push((outer.clone(), range.clone()));
        let body = body(self);
        self.ranges.pop();
        self.guard = outer;
        Ok(body?.fold(op, range))
    }

    /// Bounds on a limit, by the types of its variables.
    fn extremes(&self, limit: &Term) -> (i128, i128) {
        let known = match limit {
            Term::Const(value) => Some((*value, *value)),
            Term::Read(Atom::Load(_, ty) | Atom::Past(_, _, ty)) => ty.range(),
            Term::Bound(binder) => {
                let own = self.ranges.iter().find(|(_, range)| range.binder == *binder);
                own.and_then(|(_, Range { low, end, .. })| {
                    Some((self.extremes(low.as_ref()?).0, self.extremes(end.as_ref()?).1))
                })
            }
            Term::Arith(op @ (ArithOp::Add | ArithOp::Sub), IntType::Math, a, b) => {
                let (a, b) = (self.extremes(a), self.extremes(b));
                Some(match op {
                    ArithOp::Add => (a.0.saturating_add(b.0), a.1.saturating_add(b.1)),
                    _ => (a.0.saturating_sub(b.1), a.1.saturating_sub(b.0)),
                })
            }
            _ => None,
        };
        known.unwrap_or((i128::MIN, i128::MAX))
    }

    /// A limit on a variable in terms of none of `binders`, perhaps by way of one, as in `i < j < n`.
    fn limit(
        &mut self,
        name: &str,
        is_upper: bool,
        orders: &[Order<'a>],
        binders: &[Binder],
        scope: &Scope<'a>,
    ) -> Result<Option<Term>> {
        // Each variable is reached once, with the distance from `name` to it.
        let mut reached = vec![(name, Term::Const(0))];
        let mut next = 0;
        while let Some((name, distance)) = reached.get(next).cloned() {
            next += 1;
            for order in orders {
                let (own, other, gap) = match is_upper {
                    true => (order.lesser, order.greater, order.gap),
                    false => (order.greater, order.lesser, -order.gap),
                };
                let Some(offset) = self.offset_from(name, own, binders, scope)? else { continue };
                let distance = distance.clone().plus(offset).plus(Term::Const(gap));
                match other.as_name() {
                    _ if !mentions(other, binders) => {
                        if let Value::Int(limit, _) = self.term(other, scope)? {
                            return Ok(Some(limit.minus(distance)));
                        }
                    }
                    Some(further) if reached.iter().all(|(seen, _)| *seen != further) => {
                        reached.push((further, distance));
                    }
                    _ => {}
                }
            }
        }
        Ok(None)
    }

    /// `c`, if an expression is `name + c` for an integer `c`.
    fn offset_from(
        &mut self,
        name: &str,
        expr: &'a Expr,
        binders: &[Binder],
        scope: &Scope<'a>,
    ) -> Result<Option<Term>> {
        let is_it = |expr: &Expr| expr.as_name() == Some(name);
        let (op, rest) = match &expr.kind {
            _ if is_it(expr) => return Ok(Some(Term::Const(0))),
            Kind::Arith(op @ (ArithOp::Add | ArithOp::Sub), a, b) if is_it(a) => (*op, b),
            Kind::Arith(ArithOp::Add, a, b) if is_it(b) => (ArithOp::Add, a),
            _ => return Ok(None),
        };
        if mentions(rest, binders) {
            return Ok(None);
        }
        Ok(match self.term(rest, scope)? {
            Value::Int(offset, _) => Some(Term::Const(0).arith(op, IntType::Math, offset)),
            _ => None,
        })
    }
}
