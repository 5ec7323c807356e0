//! Expressions that bind a variable.

use engine::{Sort, Term};
use frontend::Id;
use frontend::cfg::{BinderId, Cell, Cfg, EdgeId, Expr, Fold, FoldOp};

use super::{Detail, Translator};
use crate::translate::formula::{either, indexed, sum};

/// Where no loop remains, sums of up to this many cells in all are written out.
pub(super) const WRITTEN_OUT_CELLS: i128 = 10_000;

/// The input that stands for a bound variable on an edge, as a function of `rank` others.
pub fn skolem(cfg: &Cfg, edge: EdgeId, binder: BinderId, rank: usize) -> Term {
    input(&cfg.binders[binder].name, edge, binder, Sort::Int, rank)
}

fn input(name: &str, edge: EdgeId, binder: BinderId, element: Sort, rank: usize) -> Term {
    let name = format!("{name}!{}.{}.{rank}", edge.index(), binder.index());
    Term::var(&name, indexed(element, rank))
}

impl Translator<'_> {
    /// A guard for an expression's being true, or else false: its universal variables are bound,
    /// and its existential ones are inputs. Those are added to [`Self::skolems`].
    pub(crate) fn claim(&mut self, expr: &Expr, holds: bool) -> Term {
        match expr {
            Expr::Not(a) => self.claim(a, !holds),
            Expr::And(a, b) | Expr::Or(a, b) if expr.has_fold() => {
                let (a, b) = (self.claim(a, holds), self.claim(b, holds));
                if matches!(expr, Expr::And(..)) == holds { a & b } else { either(a, b) }
            }
            Expr::Fold(fold) if fold.op != FoldOp::Sum => self.quantifier(fold, holds),
            _ if holds => self.truth(expr),
            _ => !self.truth(expr),
        }
    }

    fn quantifier(&mut self, Fold { op, range, body }: &Fold<Cell>, holds: bool) -> Term {
        let is_universal = (*op == FoldOp::Forall) == holds;
        let index = if is_universal {
            // Laws are part of what a function is, so they must not depend on where it is applied.
            let number =
                if self.captured.is_some() { self.bound.len() } else { range.binder.index() };
            Term::bound(number as u32)
        } else {
            let universals = self.universals();
            let input = skolem(self.cfg, self.edge, range.binder, universals.len());
            self.skolems.push(input);
            input.select_at(&universals)
        };
        let above = range.low.as_ref().map(|low| self.int(low).at_most(index));
        let below = range.end.as_ref().map(|end| index.less(self.int(end)));
        let within = Term::and(above.into_iter().chain(below));
        let (body, facts) = self.bind(range.binder, index, |this| this.claim(body, holds));
        match is_universal {
            true => either(!within, body) & (!within | facts),
            false => within & body & facts,
        }
    }

    /// The name of a quantifier that is part of a term or a condition.
    pub(super) fn named(&mut self, fold: &Fold<Cell>) -> Term {
        if self.captured.is_some() {
            return !self.quoted(fold).is_zero();
        }
        let name = self.unknown(fold, Sort::Bool);
        if self.bound.is_empty() {
            let meanings =
                self.exactly(|this| [false, true].map(|holds| this.quantifier(fold, holds)));
            self.opaque.quantifiers.define(name, meanings);
        }
        name
    }

    pub(super) fn sum(&mut self, fold: &Fold<Cell>) -> Term {
        let Fold { range, body, .. } = fold;
        let (Some(low), Some(end)) = (&range.low, &range.end) else {
            return self.unknown(fold, Sort::Int);
        };
        let (low, end) = (self.int(low), self.int(end));
        let count = (end - low).as_int().filter(|&count| count <= self.cells_left);
        if let Some(count) = count.filter(|_| self.state.is_loop_free()) {
            self.cells_left -= count.max(0);
            let term = |at| {
                let (value, facts) = self.bind(range.binder, low + at, |this| this.int(body));
                self.facts.push(facts);
                (value, 1)
            };
            return Term::sum((0..count).map(term).collect::<Vec<_>>());
        }
        // A summation has one variable, so it cannot lie in another.
        if self.bound.iter().any(|&(_, value)| value == Term::cell()) {
            return self.unknown(fold, Sort::Int);
        }
        let (summand, _) = self.bind(range.binder, Term::cell(), |this| this.int(body));
        self.state.simplify(low.at_most(end)).ite(sum(summand, low, end), Term::int(0))
    }

    pub(super) fn bound(&self, binder: BinderId) -> Term {
        let known = self.bound.iter().rfind(|own| own.0 == binder);
        known.map_or_else(|| skolem(self.cfg, self.edge, binder, 0), |own| own.1)
    }

    /// The value of a fold as an input, of which nothing is known.
    fn unknown(&mut self, fold: &Fold<Cell>, sort: Sort) -> Term {
        if self.captured.is_some() {
            return self.quoted(fold);
        }
        let indices: Vec<_> = self.bound.iter().map(|own| own.1).collect();
        input("fold!", self.edge, fold.range.binder, sort, indices.len()).select_at(&indices)
    }

    fn universals(&self) -> Vec<Term> {
        let values = self.bound.iter().map(|own| own.1);
        values.filter(|value| value.is_var() && !value.is_ground()).collect()
    }

    /// Translates with a value for a variable. The facts found meanwhile come second.
    pub(super) fn bind(
        &mut self,
        binder: BinderId,
        value: Term,
        translate: impl FnOnce(&mut Self) -> Term,
    ) -> (Term, Term) {
        let known = self.facts.len();
        self.bound.push((binder, value));
        let term = self.exactly(translate);
        self.bound.pop();
        (term, Term::and(self.facts.split_off(known)))
    }

    /// An approximation would need an input or a failure for each value of a bound variable.
    fn exactly<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.detail;
        self.detail = Detail { bits: true, wraps: true, ..outer };
        let result = translate(self);
        self.detail = outer;
        result
    }
}
