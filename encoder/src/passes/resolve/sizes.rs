//! From numbers of bytes to numbers of elements, so that `n * sizeof(int)` gives plain `n`.

use frontend::cfg::{ArithOp, Expr, IntType};
use frontend::typed::{Length, Term, Type};

use super::Resolver;

impl Resolver {
    pub(super) fn extent_of(&mut self, length: &Length) -> Expr {
        self.term(&Term::of_length(length))
    }

    pub(super) fn size(&mut self, ty: &Type) -> Expr {
        self.program.symbols.types.size(ty).map_or(Expr::Const(1), |size| self.extent_of(&size))
    }

    /// How many times `size` goes into `bytes`, and whether nothing is left over.
    pub(super) fn divided(&self, bytes: Expr, size: Expr) -> (Expr, Expr) {
        if let Some(quotient) = exact_quotient(&bytes, &size) {
            return (quotient, true.into());
        }
        if size.constant() == Some(0) {
            return (Expr::Const(0), bytes.negated());
        }
        let rest = bytes.clone().arith(ArithOp::Rem, IntType::Math, size.clone());
        (bytes.arith(ArithOp::Div, IntType::Math, size), rest.negated())
    }

    /// [`Self::divided`] for a `size_t`. A negative count stands for more than memory can hold.
    pub(super) fn count(&self, bytes: Expr, size: Expr) -> (Expr, Expr) {
        let size_t = self.program.symbols.types.size_t();
        let ideal = unwrapped(&bytes, size_t);
        let Some(quotient) = exact_quotient(&ideal, &size) else {
            return self.divided(bytes, size);
        };
        let half = 1 << (self.program.symbols.types.model.pointer_bits() - 1);
        if ideal == bytes || self.magnitude(&ideal) <= half {
            return (quotient, true.into());
        }
        let divides_range = size.constant().is_some_and(|size| half as i128 % size == 0);
        let (wrapped, is_whole) = self.divided(bytes, size);
        let fits = ideal.fits(size_t);
        (fits.clone().select(quotient, wrapped), fits.or(is_whole).or(divides_range.into()))
    }

    /// Whether the form of a `size_t` shows it to be a multiple of `size`, short of wrapping.
    pub(super) fn is_multiple(&self, bytes: &Expr, size: &Expr) -> bool {
        exact_quotient(&unwrapped(bytes, self.program.symbols.types.size_t()), size).is_some()
    }

    /// A bound on the absolute value.
    fn magnitude(&self, expr: &Expr) -> u128 {
        let of_type = |ty: IntType| {
            ty.range().map_or(u128::MAX, |(min, max)| min.unsigned_abs().max(max.unsigned_abs()))
        };
        match expr {
            Expr::Const(value) => value.unsigned_abs(),
            Expr::Read(cell) => of_type(self.cfg.vars[cell.var].ty),
            Expr::Arith(ArithOp::Mul, IntType::Math, a, b) => {
                self.magnitude(a).saturating_mul(self.magnitude(b))
            }
            Expr::Arith(ArithOp::Add | ArithOp::Sub, IntType::Math, a, b) => {
                self.magnitude(a).saturating_add(self.magnitude(b))
            }
            Expr::Arith(_, ty, ..) | Expr::Convert { to: ty, .. } => of_type(*ty),
            Expr::Cond(_, a, b) => self.magnitude(a).max(self.magnitude(b)),
            _ if expr.is_boolean() => 1,
            _ => u128::MAX,
        }
    }
}

/// What an expression would be if `size_t` did not wrap around.
fn unwrapped(expr: &Expr, size_t: IntType) -> Expr {
    match expr {
        Expr::Convert { to, value, .. } if *to == size_t => Expr::clone(value),
        Expr::Arith(op @ (ArithOp::Add | ArithOp::Sub | ArithOp::Mul), ty, a, b)
            if *ty == size_t || *ty == IntType::Math =>
        {
            unwrapped(a, size_t).arith(*op, IntType::Math, unwrapped(b, size_t))
        }
        _ => expr.clone(),
    }
}

/// The quotient, if the form of the operands shows that the division is exact.
fn exact_quotient(dividend: &Expr, divisor: &Expr) -> Option<Expr> {
    match (dividend, divisor) {
        (_, Expr::Const(0)) => None,
        (_, Expr::Const(1)) | (Expr::Const(0), _) => Some(dividend.clone()),
        _ if dividend == divisor => Some(Expr::Const(1)),
        (Expr::Const(a), Expr::Const(b)) => (a % b == 0).then(|| Expr::Const(a / b)),
        (_, Expr::Arith(ArithOp::Mul, IntType::Math, a, b)) => {
            exact_quotient(&exact_quotient(dividend, a)?, b)
        }
        (Expr::Arith(_, IntType::Unsigned(_), ..), _) => None,
        (Expr::Arith(ArithOp::Mul, _, a, b), _) => match exact_quotient(b, divisor) {
            Some(b) => Some(Expr::clone(a).times(b)),
            None => Some(exact_quotient(a, divisor)?.times(Expr::clone(b))),
        },
        (Expr::Arith(op @ (ArithOp::Add | ArithOp::Sub), _, a, b), _) => {
            Some(exact_quotient(a, divisor)?.arith(*op, IntType::Math, exact_quotient(b, divisor)?))
        }
        _ => None,
    }
}
