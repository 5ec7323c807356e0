//! Quantifiers and sums, and the ranges of their variables.

use super::{Scope, integer, successor};
use crate::acsl::{Binder, Expr, Kind, Quantifier};
use crate::cfg::{ArithOp, CompareOp, FoldOp, IntType, Range};
use crate::typed::{Atom, Grant, Term, Value};
use crate::typing::Checker;
use crate::{Result, Span, refuse};

/// The variables of one quantifier, outermost first, each with when it is of its C type.
pub(super) struct Bound(Vec<(Range<Atom>, Term)>);

impl Bound {
    /// The cells of a grant for all values of these variables.
    pub(super) fn extend(&self, Grant { ranges, mut cells, writes }: Grant) -> Grant {
        let in_types = self.0.iter().fold(true.into(), |all: Term, own| all.and(own.1.clone()));
        cells.end = in_types.select(cells.end, cells.first.clone());
        let ranges = self.0.iter().map(|own| own.0.clone()).chain(ranges).collect();
        Grant { ranges, cells, writes }
    }

    pub(super) fn fold(&self, op: FoldOp, body: Term) -> Term {
        self.0.iter().rev().cloned().fold(body, |body, (range, in_type)| {
            let body = if op == FoldOp::Forall { in_type.implies(body) } else { in_type.and(body) };
            body.fold(op, range)
        })
    }
}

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

fn mentions(expr: &Expr, binders: &[&Binder]) -> bool {
    let is_bound = |name: &String| binders.iter().any(|binder| binder.name == *name);
    expr.any(&mut |kind| matches!(kind, Kind::Name(name) if is_bound(name)))
}

/// Bounds on a limit, by the types of its variables.
fn extremes(limit: &Term, ranges: &[Range<Atom>]) -> (i128, i128) {
    let known = match limit {
        Term::Const(value) => Some((*value, *value)),
        Term::Read(Atom::Load(_, ty) | Atom::Past(_, _, ty)) => ty.range(),
        Term::Bound(binder) => ranges.iter().find(|own| own.binder == *binder).and_then(|own| {
            Some((extremes(own.low.as_ref()?, ranges).0, extremes(own.end.as_ref()?, ranges).1))
        }),
        Term::Arith(op @ (ArithOp::Add | ArithOp::Sub), IntType::Math, a, b) => {
            let (a, b) = (extremes(a, ranges), extremes(b, ranges));
            Some(match op {
                ArithOp::Add => (a.0.saturating_add(b.0), a.1.saturating_add(b.1)),
                _ => (a.0.saturating_sub(b.1), a.1.saturating_sub(b.0)),
            })
        }
        _ => None,
    };
    known.unwrap_or((i128::MIN, i128::MAX))
}

impl<'a> Checker<'a> {
    /// The variables of a quantifier with the limits that its body shows, and the scope of that body.
    pub(super) fn bind_all(
        &mut self,
        quantifier: Quantifier,
        binders: &[&'a Binder],
        body: &'a Expr,
        scope: &Scope<'a>,
    ) -> Result<(Bound, Scope<'a>)> {
        let (mut orders, mut bound, mut scope) = (Vec::new(), Vec::new(), scope.clone());
        guard(body, quantifier == Quantifier::Exists, &mut orders);
        // An equation leaves the shortest range.
        orders.sort_by_key(|order| !order.is_equation);
        for (position, Binder { name, ty, span }) in binders.iter().enumerate() {
            let Some(ty) = self.logic_type(ty)?.integer() else {
                return refuse(ty.span, "expected an integer type, such as `integer`");
            };
            let mut limit =
                |is_upper| self.limit(name, is_upper, &orders, &binders[position..], &scope);
            let (mut low, mut last) = (limit(false)?, limit(true)?);
            let mut cuts = Vec::new();
            if let Some((least, greatest)) = ty.range() {
                if extremes(low.get_or_insert(Term::Const(least)), &scope.ranges).0 < least {
                    cuts.push((CompareOp::Ge, least));
                }
                if extremes(last.get_or_insert(Term::Const(greatest)), &scope.ranges).1 > greatest {
                    cuts.push((CompareOp::Le, greatest));
                }
            }
            let range = self.range(name, [low, last.map(successor)], *span);
            let index = Term::Bound(range.binder);
            let cut = |(op, limit)| index.clone().compare(op, Term::Const(limit));
            bound.push((range.clone(), cuts.into_iter().map(cut).fold(true.into(), Term::and)));
            scope = scope.with(name, Value::Int(index, ty));
            scope.ranges.push(range);
        }
        Ok((Bound(bound), scope))
    }

    pub(super) fn sum(
        &mut self,
        [low, high]: [&'a Expr; 2],
        index: &'a str,
        summand: &'a Expr,
        scope: &Scope<'a>,
    ) -> Result<Term> {
        let ends = [self.number(low, scope)?, successor(self.number(high, scope)?)];
        let range = self.range(index, ends.map(Some), summand.span);
        let scope = scope.with(index, integer(Term::Bound(range.binder)));
        Ok(self.number(summand, &scope)?.fold(FoldOp::Sum, range))
    }

    /// A new bound variable.
    pub(super) fn range(
        &mut self,
        name: &str,
        [low, end]: [Option<Term>; 2],
        span: Span,
    ) -> Range<Atom> {
        Range { binder: self.binder(name, span), low, end }
    }

    /// A limit on a variable in terms of none of `binders`, perhaps by way of one, as in `i < j < n`.
    fn limit(
        &mut self,
        name: &str,
        is_upper: bool,
        orders: &[Order<'a>],
        binders: &[&Binder],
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
        binders: &[&Binder],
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
