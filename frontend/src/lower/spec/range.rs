//! The range of a quantified variable, and loops over it.

use super::term::integer;
use super::{Claim, Meaning, Scope};
use crate::acsl::{Binder, Expr, Kind};
use crate::cfg::{ArithOp, CompareOp, IntType, LoopKind};
use crate::ir::{Label, ObjectId, Place, Term, Type};
use crate::lower::Lowerer;
use crate::{Diagnostic, Error, Result, Span};

/// Signed types at least this wide count as `integer` for a quantified variable.
const WIDE: u8 = 32;

/// `lesser + gap <= greater`, where one conjunct of a quantifier's guard says so.
#[derive(Clone, Copy)]
struct Order<'a> {
    lesser: &'a Expr,
    greater: &'a Expr,
    gap: i128,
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
            let mut add = |lesser, greater, gap| orders.push(Order { lesser, greater, gap });
            match if is_positive { *op } else { op.negated() } {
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
    /// The least value and one past the greatest of the first of `binders` for which `claim` can
    /// hold, as far as its comparisons say.
    pub(super) fn ends(
        &mut self,
        binders: &'a [Binder],
        claim: &Claim<'a>,
    ) -> Result<[Option<Term>; 2]> {
        let mut orders = Vec::new();
        guard(claim.formula, claim.is_positive, &mut orders);
        let low = self.limit(&binders[0].name, false, &orders, binders, &claim.scope)?;
        let high = self.limit(&binders[0].name, true, &orders, binders, &claim.scope)?;
        let narrow = self.binder_type(&binders[0])?.range();
        let low = low.or(narrow.map(|(least, _)| Term::Const(least)));
        Ok([low, high.map(successor)])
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
                        return Ok(Some(self.number(other, scope)?.minus(distance)));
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

    /// `c`, if an expression is `name + c`.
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
        Ok(Some(Term::Const(0).arith(op, IntType::Math, self.number(rest, scope)?)))
    }

    pub(super) fn binder_type(&self, binder: &Binder) -> Result<IntType> {
        Ok(match self.logic_type(&binder.ty)?.integer() {
            Some(IntType::Signed(WIDE..)) | None => IntType::Math,
            Some(narrow) => narrow,
        })
    }

    /// Lowers `body` for each value of the variables at which `claim` can hold, and some others.
    pub(super) fn for_each_binding(
        &mut self,
        binders: &'a [Binder],
        claim: &Claim<'a>,
        body: &mut dyn FnMut(&mut Self, Claim<'a>, Term) -> Result<()>,
        in_type: Term,
    ) -> Result<()> {
        let Some((binder, rest)) = binders.split_first() else {
            return body(self, claim.clone(), in_type);
        };
        let [Some(low), Some(end)] = self.ends(binders, claim)? else {
            let name = &binder.name;
            let error =
                Diagnostic::at(binder.span, format!("`{name}` needs a lower and an upper limit"));
            return Err(Error::Refused(error.note(format!("such as `0 <= {name} < n`"))));
        };
        let ty = self.binder_type(binder)?;
        self.count(&binder.name, [low, end], &claim.scope, |this, index, scope| {
            let fits = match ty {
                IntType::Math => true.into(),
                IntType::Unsigned(WIDE..) => Term::Const(0).compare(CompareOp::Le, index),
                _ => index.fits(ty),
            };
            this.for_each_binding(rest, &claim.within(scope), body, in_type.clone().and(fits))
        })
    }

    /// `for (name = low; name < end; name++) body`, which reports do not show.
    fn count(
        &mut self,
        name: &'a str,
        [low, end]: [Term; 2],
        scope: &Scope<'a>,
        body: impl FnOnce(&mut Self, Term, Scope<'a>) -> Result<()>,
    ) -> Result<()> {
        let span = scope.span;
        let counter = Place::Object(self.ghost(Label::Temporary, span));
        let index = counter.clone().load(IntType::Math);
        self.store(counter.clone(), integer(low), span);
        let (head, id) = self.loop_head(LoopKind::Hidden, span);
        let outer = self.within.replace(id);
        let exit;
        (self.at, exit) = self.fork(index.clone().compare(CompareOp::Lt, end), span);
        body(self, index.clone(), scope.with(name, Meaning::Bound(integer(index.clone()))))?;
        self.store(counter, integer(index.plus(Term::Const(1))), span);
        match head.filter(|_| self.at.is_some()) {
            Some(head) => self.jump(head, span),
            None => self.program.outline.loops[id].head = None,
        }
        (self.within, self.at) = (outer, exit);
        Ok(())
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
        let place = Place::Object(self.ghost(Label::Temporary, scope.span));
        let total = place.clone().load(IntType::Math);
        self.store(place.clone(), integer(Term::Const(0)), scope.span);
        self.count(index, ends, scope, |this, _, scope| {
            let more = total.clone().plus(this.number(summand, &scope)?);
            this.store(place, integer(more), scope.span);
            Ok(())
        })?;
        Ok(total)
    }

    /// An integer variable that the program cannot see.
    pub(super) fn ghost(&mut self, label: Label, span: Span) -> ObjectId {
        let object = self.temporary(Type::Int(IntType::Math), span);
        self.program.objects[object].name = label;
        object
    }
}
