//! Terms and predicates, by precedence climbing.

use super::Result;
use super::parser::{Parser, tree};
use super::sets::membership;
use super::syntax::{Kind, Quantifier, Tree};
use crate::cfg::{ArithOp, CompareOp};
use crate::{Diagnostic, Span};

#[derive(Clone, Copy)]
enum Infix {
    Iff,
    Implies,
    Or,
    Xor,
    And,
    In,
    Compare(CompareOp),
    Arith(ArithOp),
}

/// An operator and how tightly it binds. Unlike in C, all comparisons are on one level.
fn infix(text: &str) -> Option<(Infix, u8)> {
    use {ArithOp::*, CompareOp::*, Infix::*};
    Some(match text {
        "<==>" => (Iff, 1),
        "==>" => (Implies, 2),
        "||" => (Or, 3),
        "^^" => (Xor, 4),
        "&&" => (And, 5),
        "|" => (Arith(BitOr), 6),
        "^" => (Arith(BitXor), 7),
        "&" => (Arith(BitAnd), 8),
        "\\in" => (In, 9),
        "==" => (Compare(Eq), 9),
        "!=" => (Compare(Ne), 9),
        "<" => (Compare(Lt), 9),
        "<=" => (Compare(Le), 9),
        ">" => (Compare(Gt), 9),
        ">=" => (Compare(Ge), 9),
        "<<" => (Arith(Shl), 10),
        ">>" => (Arith(Shr), 10),
        "+" => (Arith(Add), 11),
        "-" => (Arith(Sub), 11),
        "*" => (Arith(Mul), 12),
        "/" => (Arith(Div), 12),
        "%" => (Arith(Rem), 12),
        _ => return None,
    })
}

/// The words that start a cast. Any other type is known by what follows its parenthesis.
#[rustfmt::skip]
const TYPE_WORDS: &[&str] = &[
    "_Bool", "char", "const", "int", "integer", "long", "short", "signed", "struct", "unsigned",
    "void",
];

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self) -> Result<Tree> {
        self.nested(|this| {
            // A name such as `sorted:` is a comment.
            while (this.is_word(0) || this.peek(0).starts_with('"')) && this.peek(1) == ":" {
                this.rest = &this.rest[2..];
            }
            this.conditional()
        })
    }

    fn conditional(&mut self) -> Result<Tree> {
        let start = self.here();
        let condition = self.operators(0)?;
        if !self.accept("?") {
            return Ok(condition);
        }
        let then = self.nested(Self::conditional)?;
        self.expect(":")?;
        let otherwise = self.nested(Self::conditional)?;
        choice(condition, then, otherwise, start.to(self.previous))
    }

    /// An expression whose operators bind at least as tightly as `least`.
    fn operators(&mut self, least: u8) -> Result<Tree> {
        let start = self.here();
        let mut left = self.prefixed()?;
        while let Some((op, level)) = infix(self.peek(0)).filter(|found| found.1 >= least) {
            if let Infix::Compare(_) = op {
                left = self.chain(left, level)?;
                continue;
            }
            self.take();
            let next = level + u8::from(!matches!(op, Infix::Implies));
            let right = self.nested(|this| this.operators(next))?;
            left = combine(op, left, right, start.to(self.previous))?;
        }
        Ok(left)
    }

    /// `a <= b < c` is `a <= b && b < c`.
    fn chain(&mut self, first: Tree, level: u8) -> Result<Tree> {
        use CompareOp::*;
        let (mut whole, mut left, mut used) = (None::<Tree>, first.clone(), Vec::new());
        while let Some((Infix::Compare(op), _)) = infix(self.peek(0)) {
            used.push(op);
            let has = |ops: &[CompareOp]| used.iter().any(|op| ops.contains(op));
            if (has(&[Lt, Le]) && has(&[Gt, Ge])) || (has(&[Ne]) && used.len() > 1) {
                return Err(Diagnostic::at(self.here(), "these comparisons do not form a chain")
                    .note("a chain runs one way and has no `!=`; join its parts with `&&`"));
            }
            self.take();
            let right = self.nested(|this| this.operators(level + 1))?;
            let link = self.node(Kind::Compare(op, left.clone(), right.clone()), left.span)?;
            whole = Some(match whole {
                Some(before) => self.node(Kind::And(before, link), first.span)?,
                None => link,
            });
            left = right;
        }
        Ok(whole.unwrap_or(first))
    }

    fn prefixed(&mut self) -> Result<Tree> {
        let start = self.here();
        let minus =
            |from, operand| Ok(Kind::Arith(ArithOp::Sub, tree(Kind::Int(from), start)?, operand));
        let kind = match self.peek(0) {
            "!" => Kind::Not(self.operand()?),
            "*" => Kind::Deref(self.operand()?),
            "&" => Kind::Address(self.operand()?),
            "-" => minus(0, self.operand()?)?,
            "~" => minus(-1, self.operand()?)?,
            "+" => return self.operand(),
            "\\forall" => self.quantified(Quantifier::Forall)?,
            "\\exists" => self.quantified(Quantifier::Exists)?,
            "\\let" => self.binding()?,
            "forall" | "exists" if self.is_word(1) => {
                let message = format!("write `\\{}`, with a backslash", self.peek(0));
                return Err(Diagnostic::at(start, message));
            }
            "(" if self.starts_cast() => {
                self.take();
                let ty = self.type_name(false)?;
                self.expect(")")?;
                Kind::Cast(ty, self.nested(Self::prefixed)?)
            }
            _ => return self.postfixed(),
        };
        self.node(kind, start)
    }

    /// What follows a prefix operator.
    fn operand(&mut self) -> Result<Tree> {
        self.take();
        self.nested(Self::prefixed)
    }

    fn starts_cast(&self) -> bool {
        let starts_operand = |c: char| c.is_ascii_alphanumeric() || "_(\\".contains(c);
        TYPE_WORDS.contains(&self.peek(1))
            || (self.is_word(1) && self.peek(2) == "*" && self.peek(3) == ")")
            || (self.is_word(1) && self.peek(2) == ")" && self.peek(3).starts_with(starts_operand))
    }

    fn quantified(&mut self, quantifier: Quantifier) -> Result<Kind> {
        self.take();
        let mut binders = self.binders()?;
        self.expect(";")?;
        let mut body = self.expression()?;
        if let Kind::Quantified(same, inner, rest) = &body.kind
            && *same == quantifier
        {
            binders.extend_from_slice(inner);
            body = rest.clone();
        }
        Ok(Kind::Quantified(quantifier, binders, body))
    }

    fn binding(&mut self) -> Result<Kind> {
        self.take();
        let name = self.word("a name")?;
        self.expect("=")?;
        let value = self.expression()?;
        self.expect(";")?;
        Ok(Kind::Let(name.into(), value, self.expression()?))
    }

    fn postfixed(&mut self) -> Result<Tree> {
        let start = self.here();
        let mut base = self.primary()?;
        loop {
            let kind = if self.accept("[") {
                let index = self.range()?;
                self.expect("]")?;
                Kind::Deref(self.node(Kind::Arith(ArithOp::Add, base, index), start)?)
            } else if self.accept(".") {
                Kind::Member(base, self.word("the name of a member")?.into())
            } else if self.accept("->") {
                let record = self.node(Kind::Deref(base), start)?;
                Kind::Member(record, self.word("the name of a member")?.into())
            } else {
                return Ok(base);
            };
            base = self.node(kind, start)?;
        }
    }

    /// An expression, or two with `..` between them.
    pub(super) fn range(&mut self) -> Result<Tree> {
        let end = |this: &mut Self, next: &[&str]| match next.contains(&this.peek(0)) {
            true => tree(Kind::Open, this.here()),
            false => this.expression(),
        };
        let low = end(self, &[".."])?;
        if !self.accept("..") {
            return Ok(low);
        }
        let (start, high) = (low.span, end(self, &["]", ")"])?);
        self.node(Kind::Range(low, high), start)
    }
}

fn combine(op: Infix, left: Tree, right: Tree, span: Span) -> Result<Tree> {
    let not = |operand: &Tree| tree(Kind::Not(operand.clone()), operand.span);
    let kind = match op {
        Infix::Iff if left.is_quantified || right.is_quantified => {
            let forth = tree(Kind::Implies(left.clone(), right.clone()), span)?;
            Kind::And(forth, tree(Kind::Implies(right, left), span)?)
        }
        Infix::Iff => Kind::Iff(left, right),
        Infix::In => return membership(&left, &right, span),
        Infix::Xor => return combine(Infix::Iff, not(&left)?, right, span),
        Infix::Implies => Kind::Implies(left, right),
        Infix::Or => Kind::Or(left, right),
        Infix::And => Kind::And(left, right),
        Infix::Compare(op) => Kind::Compare(op, left, right),
        Infix::Arith(op) => Kind::Arith(op, left, right),
    };
    tree(kind, span)
}

/// `condition ? then : otherwise`
pub(super) fn choice(condition: Tree, then: Tree, otherwise: Tree, span: Span) -> Result<Tree> {
    if !(condition.is_quantified || then.is_quantified || otherwise.is_quantified) {
        return tree(Kind::Cond(condition, then, otherwise), span);
    }
    let denied = tree(Kind::Not(condition.clone()), condition.span)?;
    let first = tree(Kind::Implies(condition, then), span)?;
    tree(Kind::And(first, tree(Kind::Implies(denied, otherwise), span)?), span)
}
