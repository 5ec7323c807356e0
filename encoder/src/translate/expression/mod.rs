//! Expressions of the graph as terms.

mod binders;
mod functions;

use engine::{Bitwise, Term};
use frontend::cfg::{
    ArithOp, BinderId, Cfg, CompareOp, EdgeId, Expr, FloatOp, FloatType, FoldOp, IntType, VarId,
};

use super::floats::{Limits, widened};
use super::integers::{and_bounds, exact_and, fits, quotient, remainder, shift, simple_and, wrap};
use super::opaque::Opaque;
pub use binders::skolem;

/// How closely the operations of one expression are followed.
#[derive(Clone, Copy)]
pub(crate) struct Detail {
    pub(crate) ranges: bool,
    pub(crate) bits: bool,
    pub(crate) wraps: bool,
}

impl Detail {
    /// Nothing is approximated, and so there are no facts to add.
    pub(super) const EXACT: Detail = Detail { ranges: false, bits: true, wraps: true };
}

/// On which side the result of an operation may leave its type.
#[derive(Clone, Copy)]
enum Exit {
    Below,
    Above,
    Either,
}

/// The state in which expressions are translated.
pub(crate) trait Context {
    fn value(&self, var: VarId) -> Term;

    /// A formula that is the same in this state, and perhaps simpler.
    fn simplify(&self, formula: Term) -> Term {
        formula
    }

    /// Limits that a term probably has in this state.
    fn limits(&self, _term: Term) -> Option<Limits> {
        None
    }

    /// Whether there are no lemmas to guess, so that the form of terms does not matter.
    fn is_loop_free(&self) -> bool {
        false
    }
}

impl<F: Fn(VarId) -> Term> Context for F {
    fn value(&self, var: VarId) -> Term {
        self(var)
    }
}

/// Translates expressions in one state, and collects what the terms rest on.
pub(crate) struct Translator<'a> {
    cfg: &'a Cfg,
    state: &'a dyn Context,
    detail: Detail,
    opaque: &'a mut Opaque,
    /// Under which conditions the current subexpression is evaluated.
    context: Vec<Term>,
    /// The edge that the expressions are on, which names the inputs for their bound variables.
    edge: EdgeId,
    /// The values of the bound variables in scope, outermost first.
    bound: Vec<(BinderId, Term)>,
    /// Within the definition of a function: the parameters that its calls of itself pass on.
    captured: Option<Vec<Term>>,
    /// How many more cells of sums may be written out.
    cells_left: i128,
    /// The inputs that stand for existential variables.
    pub(super) skolems: Vec<Term>,
    /// What holds of the terms in every run of the program.
    pub(crate) facts: Vec<Term>,
    /// When a value wraps around that the terms take not to.
    pub(crate) overflows: Vec<Term>,
}

impl<'a> Translator<'a> {
    pub(crate) fn new(
        cfg: &'a Cfg,
        state: &'a dyn Context,
        detail: Detail,
        opaque: &'a mut Opaque,
    ) -> Self {
        Translator {
            cfg,
            state,
            detail,
            opaque,
            context: Vec::new(),
            edge: EdgeId::end(),
            bound: Vec::new(),
            captured: None,
            cells_left: binders::WRITTEN_OUT_CELLS,
            skolems: Vec::new(),
            facts: Vec::new(),
            overflows: Vec::new(),
        }
    }

    pub(super) fn on(self, edge: EdgeId) -> Self {
        Translator { edge, ..self }
    }

    pub(crate) fn truth(&mut self, expr: &Expr) -> Term {
        match expr {
            Expr::Fits(ty, value) => fits(self.int(value), *ty),
            Expr::Compare(op @ (CompareOp::Eq | CompareOp::Ne), a, b) => {
                let equal = match b.constant() {
                    Some(0) => !self.truth(a),
                    _ => self.int(a).equals(self.int(b)),
                };
                if *op == CompareOp::Eq { equal } else { !equal }
            }
            Expr::Compare(CompareOp::Lt, a, b) => self.int(a).less(self.int(b)),
            Expr::Compare(CompareOp::Le, a, b) => self.int(a).at_most(self.int(b)),
            Expr::Compare(CompareOp::Gt, a, b) => self.int(a).greater(self.int(b)),
            Expr::Compare(CompareOp::Ge, a, b) => self.int(a).at_least(self.int(b)),
            Expr::Not(a) => !self.truth(a),
            Expr::And(a, b) => {
                let first = self.truth(a);
                first & self.under(first, |this| this.truth(b))
            }
            Expr::Or(a, b) => {
                let first = self.truth(a);
                first | self.under(!first, |this| this.truth(b))
            }
            Expr::Cond(condition, a, b) => self.choice(condition, a, b, Self::truth),
            Expr::Fold(fold) if fold.op != FoldOp::Sum => self.named(fold),
            // Whether a remainder is zero does not depend on how division rounds.
            Expr::Arith(ArithOp::Rem, _, a, b) => !self.int(a).rem_euclid(self.int(b)).is_zero(),
            _ => !self.int(expr).is_zero(),
        }
    }

    pub(crate) fn int(&mut self, expr: &Expr) -> Term {
        match expr {
            Expr::Const(value) => Term::int(*value),
            Expr::Read(cell) => {
                let read = self.state.value(cell.var).select_at(&self.all(&cell.indices));
                if self.detail.ranges && !cell.indices.is_empty() {
                    self.facts.push(fits(read, self.cfg.vars[cell.var].ty));
                }
                read
            }
            Expr::Arith(op, ty, a, b) => {
                let (a, b) = (self.int(a), self.int(b));
                self.arithmetic(*op, *ty, a, b)
            }
            Expr::Float(op, ty, a, b) => {
                let operands = [self.int(a), self.int(b)];
                self.float(*op, *ty, operands)
            }
            Expr::Convert { from, to, value } => {
                let value = self.int(value);
                let (Some(source), Some(target)) = (from.range(), to.range()) else {
                    return self.wrapped(value, *to, Exit::Either);
                };
                let exit = match (source.0 < target.0, source.1 > target.1) {
                    (true, false) => Exit::Below,
                    (false, true) => Exit::Above,
                    _ => Exit::Either,
                };
                self.wrapped(value, *to, exit)
            }
            Expr::Cond(condition, a, b) => self.choice(condition, a, b, Self::int),
            Expr::Bound(binder) => self.bound(*binder),
            Expr::Fold(fold) if fold.op == FoldOp::Sum => self.sum(fold),
            Expr::Apply(application) => self.apply(application),
            Expr::Fits(..)
            | Expr::Compare(..)
            | Expr::Not(_)
            | Expr::And(..)
            | Expr::Or(..)
            | Expr::Fold(_) => self.truth(expr).ite(Term::int(1), Term::int(0)),
        }
    }

    pub(crate) fn all(&mut self, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.int(expr)).collect()
    }

    fn choice(
        &mut self,
        test: &Expr,
        a: &Expr,
        b: &Expr,
        arm: fn(&mut Self, &Expr) -> Term,
    ) -> Term {
        let test = self.truth(test);
        let then = self.under(test, |this| arm(this, a));
        test.ite(then, self.under(!test, |this| arm(this, b)))
    }

    fn under(&mut self, condition: Term, translate: impl FnOnce(&mut Self) -> Term) -> Term {
        self.context.push(condition);
        let term = translate(self);
        self.context.pop();
        term
    }

    fn arithmetic(&mut self, op: ArithOp, ty: IntType, a: Term, b: Term) -> Term {
        let constant = a.as_int().zip(b.as_int()).and_then(|(a, b)| op.apply(ty, a, b));
        if let Some(value) = constant {
            return Term::int(value);
        }
        let is_unsigned = matches!(ty, IntType::Unsigned(_));
        let is_natural =
            || is_unsigned || self.state.simplify(a.at_least(Term::int(0))) == Term::bool(true);
        let modulus = if is_unsigned { ty } else { IntType::Math };
        match op {
            ArithOp::Add => match b.as_int().zip(modulus.range()) {
                // This is how `x + -1` arrives at an unsigned type.
                Some((addend, (_, max))) if addend > max / 2 => {
                    self.wrapped(a + b - (max + 1), modulus, Exit::Below)
                }
                _ => self.wrapped(a + b, modulus, Exit::Above),
            },
            ArithOp::Sub => self.wrapped(a - b, modulus, Exit::Below),
            ArithOp::Mul => self.wrapped(a * b, modulus, Exit::Above),
            ArithOp::Div if is_natural() => a.div_euclid(b),
            ArithOp::Rem if is_natural() => a.rem_euclid(b),
            ArithOp::Div => quotient(a, b),
            ArithOp::Rem => remainder(a, b),
            ArithOp::Shl => self.wrapped(shift(b, ty, |power| a * power), ty, Exit::Either),
            ArithOp::Shr => shift(b, ty, |power| a.div_euclid(power)),
            ArithOp::BitAnd | ArithOp::BitOr | ArithOp::BitXor => self.bitwise(op, ty, a, b),
        }
    }

    fn float(&mut self, op: FloatOp, ty: FloatType, [a, b]: [Term; 2]) -> Term {
        match a.as_int().zip(b.as_int()) {
            Some((a, b)) => Term::int(op.apply(ty, a, b)),
            None if (op, ty) == (FloatOp::FromFloat, FloatType::Double) => widened(a),
            None => {
                let known = |term| self.state.limits(term);
                let (result, laws) = self.opaque.floats.apply(self.cfg, (op, ty, [a, b]), &known);
                self.facts.push(laws);
                result
            }
        }
    }

    fn wrapped(&mut self, value: Term, ty: IntType, exit: Exit) -> Term {
        let Some((min, max)) = ty.range() else { return value };
        let fitting = match exit {
            Exit::Below => value.at_least(Term::int(min)),
            Exit::Above => value.at_most(Term::int(max)),
            Exit::Either => fits(value, ty),
        };
        match self.state.simplify(fitting) {
            fitting if fitting == Term::bool(true) => value,
            fitting if fitting == Term::bool(false) || self.detail.wraps => wrap(value, ty),
            fitting => {
                self.overflows.push(Term::and(self.context.iter().copied().chain([!fitting])));
                value
            }
        }
    }

    /// `a | b` is `a + b - (a & b)`, and `a ^ b` takes the common bits away once more.
    fn bitwise(&mut self, op: ArithOp, ty: IntType, a: Term, b: Term) -> Term {
        let times = if op == ArithOp::BitXor { 2 } else { 1 };
        let has_laws = self.opaque.has_laws;
        let and = match self.detail.bits {
            true if has_laws && self.bound.is_empty() => None,
            true => simple_and(a, b, ty).or_else(|| Some(exact_and(a, b, ty))),
            false => simple_and(a, b, ty),
        };
        if let Some(and) = and {
            return if op == ArithOp::BitAnd { and } else { a + b - and * times };
        }
        let result = match op {
            ArithOp::BitAnd if has_laws => return Bitwise::And.apply(a, b),
            ArithOp::BitOr if has_laws => return Bitwise::Or.apply(a, b),
            ArithOp::BitXor if has_laws => return Bitwise::Xor.apply(a, b),
            _ => self.opaque.apply(op, a, b),
        };
        let common = if op == ArithOp::BitAnd { result } else { a + b - result };
        self.facts.push(and_bounds(a * times, b * times, common));
        result
    }
}
