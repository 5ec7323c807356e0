//! Comparisons of ordinals as comparisons of floating-point numbers, which are false of NaN.

use engine::{Integer, Node, Term};
use frontend::cfg::FloatType;

/// A term, or the ordinal of a constant.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Term(Term),
    Constant(FloatType, i128),
}

/// What a formula about numbers is made of.
#[derive(Clone, Copy)]
pub(super) enum Claim {
    IsNan(Term),
    Compare(Term, &'static str, Side),
}

/// As ACSL.
pub(super) fn constant(ty: FloatType, ordinal: i128) -> String {
    match ty.spell(ordinal) {
        text if text == "inf" => "\\plus_infinity".into(),
        text if text == "-inf" => "\\minus_infinity".into(),
        text if ty == FloatType::Single => text + "f",
        text if ty.has(&text) => text,
        text => text + "d",
    }
}

/// The formula with what `claim` gives in place of each comparison of two numbers, or of one with a
/// constant. `type_of` knows the terms that are such numbers.
pub(super) fn restate(
    formula: Term,
    type_of: &dyn Fn(Term) -> Option<FloatType>,
    claim: &mut dyn FnMut(Claim) -> Term,
) -> Term {
    let atoms =
        formula.find_all(|part| matches!(part.node(), Node::AtMostZero(_) | Node::IsZero(_)));
    atoms.into_iter().fold(formula, |formula, atom| match restated(atom, type_of, claim) {
        Some(claims) => formula.replace(atom, claims),
        None => formula,
    })
}

fn restated(
    atom: Term,
    type_of: &dyn Fn(Term) -> Option<FloatType>,
    claim: &mut dyn FnMut(Claim) -> Term,
) -> Option<Term> {
    use Claim::{Compare, IsNan};
    let (Node::AtMostZero(sum) | Node::IsZero(sum)) = *atom.node() else { return None };
    let (is_equation, sum) = (matches!(atom.node(), Node::IsZero(_)), sum.linear());
    let (ty, gap) = (type_of(sum.parts.first()?.0)?, sum.constant.to_i128()?);
    let (x, is_upper) = match sum.parts[..] {
        [(x, Integer::ONE)] => (x, true),
        [(x, Integer::MINUS_ONE)] => (x, false),
        [(x, Integer::ONE), (y, Integer::MINUS_ONE)]
        | [(y, Integer::MINUS_ONE), (x, Integer::ONE)]
            if type_of(x) == type_of(y) =>
        {
            let [x_is_nan, y_is_nan] = [x, y].map(|own| claim(IsNan(own)));
            return Some(match (is_equation, gap) {
                (true, 0) => claim(Compare(x, "==", Side::Term(y))) | x_is_nan & y_is_nan,
                (false, 0) => claim(Compare(x, "<=", Side::Term(y))) | y_is_nan,
                (false, 1) => claim(Compare(x, "<", Side::Term(y))) | y_is_nan & !x_is_nan,
                _ => return None,
            });
        }
        _ => return None,
    };
    let (limit, is_nan, infinity) =
        (if is_upper { -gap } else { gap }, claim(IsNan(x)), ty.infinity());
    let mut compare = |forms: &[(&'static str, i128)]| {
        let forms = forms.iter().filter(|own| own.1.abs() <= infinity);
        let shortest = forms.min_by_key(|own| ty.spell(own.1).len());
        shortest.map(|&(symbol, limit)| claim(Compare(x, symbol, Side::Constant(ty, limit))))
    };
    match (is_equation, is_upper) {
        (true, _) | (false, false) if limit == ty.nan() => Some(is_nan),
        (true, _) => compare(&[("==", limit)]),
        (false, true) if limit >= infinity => Some(!is_nan | Term::bool(limit > infinity)),
        (false, true) => compare(&[("<=", limit), ("<", limit + 1)]),
        (false, false) if limit <= -infinity => Some(Term::bool(true)),
        (false, false) => Some(compare(&[(">=", limit), (">", limit - 1)])? | is_nan),
    }
}
